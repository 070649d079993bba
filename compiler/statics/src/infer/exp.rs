//! Expressions.
//!
//! A form whose type comes from its parts is *inferred*. A form that only passes its type on to its parts, such as
//! `if`, is *checked* against what the context wants. Both give the same constraints up to order; checking puts each
//! equation at the smallest phrase, which is where its error belongs.

use mlc_ir::with_stack;
use mlc_solver::{Constraint, Head, Label, Ty};
use mlc_syntax::Span;
use mlc_syntax::ast::{self, ExpKind, Name};
use mlc_syntax::project::Report;
use smallvec::SmallVec;

use crate::infer::context::{Context, Expected, Typed};
use crate::infer::foreign::infer_foreign;
use crate::infer::hooks;
use crate::infer::literals::literal_type;
use crate::infer::lookup::lookup_value;
use crate::infer::pat::shaped_as;
use crate::infer::resolve_scope::check_inner_dec;
use crate::infer::rules::{check_case, check_function, check_handle};
use crate::infer::solve::note_part;
use crate::infer::ty::annotated_type;
use crate::messages::{Event, Reason};
use crate::store::{ValueId, ValueType, solver_label};
use crate::typed::{Dec, Exp, Use};

#[inline]
pub fn infer<'t>(cx: &mut Context<'_, 't>, exp: &ast::Exp<'_>) -> Typed<'t> {
    let typed = hooks::infer(cx, exp).unwrap_or_else(|| infer_standard(cx, exp));
    cx.note(|| Event::Phrase { span: exp.span, ty: typed.1 });
    cx.note_span(typed.0, exp.span);
    typed
}

#[inline]
pub fn infer_standard<'t>(cx: &mut Context<'_, 't>, exp: &ast::Exp<'_>) -> Typed<'t> {
    match exp.kind {
        ExpKind::Name(symbol) => infer_name(cx, Name { symbol, span: exp.span }),
        _ => with_stack(|| infer_compound(cx, exp)),
    }
}

pub fn infer_compound<'t>(cx: &mut Context<'_, 't>, exp: &ast::Exp<'_>) -> Typed<'t> {
    let arena = cx.arena;
    match exp.kind {
        ExpKind::Literal(literal) => {
            let ty = literal_type(cx, literal, None, exp.span);
            (Exp::Literal { literal: cx.keep_literal(literal), ty }.stored(cx.arena), ty)
        }
        ExpKind::Tuple(parts) => infer_tuple(cx, parts),
        ExpKind::Record(fields) => infer_record(cx, fields),
        ExpKind::RecordOp(_) | ExpKind::Tag(..) | ExpKind::Quantified(_) => hooks::infer_form(cx, exp),
        ExpKind::Selector(label) => {
            let (label, record) = (solver_label(cx.symbols, label), cx.solver.fresh());
            let field = field_of(cx, record, label, exp.span);
            (Exp::Selector { label, record }.stored(cx.arena), cx.solver.arrow(record, field))
        }
        ExpKind::Apply(&ast::Exp { kind: ExpKind::Selector(label), .. }, record) => {
            let (label, (record, ty)) = (solver_label(cx.symbols, label), infer(cx, record));
            (Exp::Select { label, record }.stored(arena), field_of(cx, ty, label, exp.span))
        }
        // Rule 8.
        ExpKind::Apply(function, argument) => {
            let (callee, ty) = infer(cx, function);
            let reason = Reason::Applied(argument.span);
            let (parameter, result) = function_parts(cx, ty, function.span, reason);
            let argument = check(cx, argument, Expected::new(parameter, Reason::Argument(function.span)));
            (Exp::Apply([callee, argument]).stored(arena), result)
        }
        ExpKind::Infix(ast::Infix { operator, operands }) => {
            let callee = infer_name(cx, *operator);
            let (callee, ty) = hooks::operator(cx, callee, operator.span);
            cx.note(|| Event::Phrase { span: operator.span, ty });
            cx.note_span(callee, operator.span);
            let (parameter, result) = function_parts(cx, ty, operator.span, Reason::Applied(exp.span));
            let expected = Expected::new(parameter, Reason::Operand(operator.span));
            let argument = check_tuple(cx, operands, expected, exp.span);
            (Exp::Apply([callee, argument]).stored(arena), result)
        }
        ExpKind::Typed(inner, annotation) if let Some(typed) = hooks::annotated(cx, inner, annotation) => {
            typed
        }
        // Rule 9.
        ExpKind::Typed(inner, annotation) => {
            let ty = annotated_type(cx, annotation);
            (check(cx, inner, Expected::new(ty, Reason::Annotation(annotation.span))), ty)
        }
        ExpKind::AndAlso(left, right) => {
            let parts = [check_condition(cx, left), check_condition(cx, right), &Exp::Bool(false)];
            (Exp::If(arena.alloc(parts)).stored(arena), cx.builtins.bool)
        }
        ExpKind::OrElse(left, right) => {
            let parts = [check_condition(cx, left), &Exp::Bool(true), check_condition(cx, right)];
            (Exp::If(arena.alloc(parts)).stored(arena), cx.builtins.bool)
        }
        ExpKind::While(condition, body) => {
            let (condition, (body, body_ty)) = (check_condition(cx, condition), infer(cx, body));
            (Exp::While { parts: [condition, body], body_ty }.stored(arena), Ty::UNIT)
        }
        ExpKind::Fn(rules) => {
            let (parameter, result) = (hooks::fn_parameter_type(cx, rules, exp.span), hooks::phrase_type(cx));
            let function =
                check_function(cx, rules, parameter, Expected::new(result, Reason::Free), exp.span);
            (function, cx.solver.arrow(parameter, result))
        }
        ExpKind::Vector(items) => {
            let (list, ty) = infer_compound(cx, &ast::Exp { kind: ExpKind::List(items), ..*exp });
            let element = cx.solver.args(ty)[0];
            let ty = cx.solver.app(Head::Con(cx.builtins.vector), &[element]);
            (Exp::Vector { list, element }.stored(arena), ty)
        }
        ExpKind::Foreign(foreign) => infer_foreign(cx, foreign, exp.span),
        ExpKind::List(items) => {
            let element = hooks::element_type(cx, exp.span);
            let ty = cx.solver.app(Head::Con(cx.builtins.list), &[element]);
            (check_list(cx, items, Expected::new(element, Reason::Free), ty), ty)
        }
        ExpKind::Name(_)
        | ExpKind::Sequence(_)
        | ExpKind::Let(_)
        | ExpKind::Handle(_)
        | ExpKind::Raise(_)
        | ExpKind::If(_)
        | ExpKind::Case(_) => {
            let ty = hooks::phrase_type(cx);
            (check(cx, exp, Expected::new(ty, Reason::Free)), ty)
        }
    }
}

#[inline]
pub fn check<'t>(cx: &mut Context<'_, 't>, exp: &ast::Exp<'_>, expected: Expected) -> &'t Exp<'t> {
    cx.note(|| Event::Phrase { span: exp.span, ty: expected.ty });
    let typed = hooks::check(cx, exp, expected).unwrap_or_else(|| check_standard(cx, exp, expected));
    cx.note_span(typed, exp.span);
    typed
}

#[inline]
pub fn check_standard<'t>(cx: &mut Context<'_, 't>, exp: &ast::Exp<'_>, expected: Expected) -> &'t Exp<'t> {
    match exp.kind {
        ExpKind::Literal(literal) => {
            let ty = literal_type(cx, literal, Some(expected.ty), exp.span);
            hooks::subsume(
                cx,
                (Exp::Literal { literal: cx.keep_literal(literal), ty }.stored(cx.arena), ty),
                expected,
                exp.span,
            )
        }
        ExpKind::Name(_) | ExpKind::Apply(..) | ExpKind::Infix(_) => infer_and_equate(cx, exp, expected),
        _ => with_stack(|| check_compound(cx, exp, expected)),
    }
}

pub fn infer_and_equate<'t>(cx: &mut Context<'_, 't>, exp: &ast::Exp<'_>, expected: Expected) -> &'t Exp<'t> {
    let inferred = infer(cx, exp);
    hooks::subsume(cx, inferred, expected, exp.span)
}

fn check_compound<'t>(cx: &mut Context<'_, 't>, exp: &ast::Exp<'_>, expected: Expected) -> &'t Exp<'t> {
    let arena = cx.arena;
    match exp.kind {
        _ if let Some(typed) = hooks::check_form(cx, exp, expected) => typed,
        ExpKind::Tuple(parts) => check_tuple(cx, parts, expected, exp.span),
        ExpKind::List(items) if let Some(ty) = cx.known(expected.ty, Head::Con(cx.builtins.list)) => {
            check_list(cx, items, expected.part(cx.solver.args(ty)[0]), ty)
        }
        ExpKind::Fn(rules) if let Some(ty) = cx.known(expected.ty, Head::Arrow) => {
            let (parameter, result) = (cx.solver.args(ty)[0], cx.solver.args(ty)[1]);
            check_function(cx, rules, parameter, expected.part(result), exp.span)
        }
        ExpKind::If([condition, yes, no]) => {
            let condition = check_condition(cx, condition);
            let parts = [condition, check(cx, yes, expected), check(cx, no, expected.after(yes.span))];
            Exp::If(arena.alloc(parts)).stored(arena)
        }
        ExpKind::Sequence([effects @ .., last]) => {
            let decs = arena.alloc_slice_fill_iter(effects.iter().map(|effect| {
                let first = cx.group.constraints.len();
                let (exp, ty) = infer(cx, effect);
                note_part(cx.group, first, []);
                if cx.around.checks.sequence_non_unit != Report::Ignore {
                    cx.group.discarded.push((ty, effect.span));
                }
                Dec::Discard { exp, ty, at: effect.span.start }
            }));
            Exp::block(decs, check(cx, last, expected), arena)
        }
        // Rule 4. The expected type is older than the types declared here, so none of them can escape into it.
        ExpKind::Let(ast::Let { decs, body }) => cx.scoped(|cx| {
            let mut typed = Vec::with_capacity(decs.len());
            let was_nested = std::mem::replace(&mut cx.around.is_in_let, true);
            decs.iter().for_each(|dec| check_inner_dec(cx, dec, &mut typed));
            cx.around.is_in_let = was_nested;
            let decs = arena.alloc_slice_copy(&typed);
            Exp::block(decs, check(cx, body, expected), arena)
        }),
        // Rule 11.
        ExpKind::Raise(exception) => {
            let exception = check(cx, exception, Expected::new(cx.builtins.exn, Reason::Raised));
            Exp::Raise { exception, ty: expected.ty, at: exp.span.start }.stored(arena)
        }
        ExpKind::Case(cases) => check_case(cx, cases, expected, exp.span),
        ExpKind::Handle(cases) => check_handle(cx, cases, expected, exp.span),
        _ => infer_and_equate(cx, exp, expected),
    }
}

fn check_condition<'t>(cx: &mut Context<'_, 't>, exp: &ast::Exp<'_>) -> &'t Exp<'t> {
    check(cx, exp, Expected::new(cx.builtins.bool, Reason::Condition))
}

/// Rule 2.
pub fn infer_name<'t>(cx: &mut Context<'_, 't>, name: Name) -> Typed<'t> {
    let Some(value) = lookup_value(cx, name) else { return (&Exp::Error, Ty::UNKNOWN) };
    let used = use_value(cx, value, name.span);
    (Exp::Value(used).stored(cx.arena), used.ty)
}

#[inline(always)]
pub fn use_value(cx: &mut Context<'_, '_>, value: ValueId, span: Span) -> Use {
    hooks::use_value(cx, value, span).unwrap_or_else(|| {
        let used = instantiate_value(cx, value, span);
        note_use(cx, used, span)
    })
}

#[inline(always)]
pub fn instantiate_value(cx: &mut Context<'_, '_>, value: ValueId, span: Span) -> Use {
    let (instance, ty) = match cx.tables[value].ty {
        ValueType::Mono(ty) => (None, ty),
        ValueType::Closed(scheme) if scheme.is_monomorphic() && cx.solver.is_ground(scheme.body) => {
            (None, cx.solver.admitted_form(scheme.body))
        }
        ValueType::Closed(scheme) => {
            let (instance, ty) = cx.solver.instantiate(scheme);
            (Some(instance), ty)
        }
        ValueType::Let(binding) => {
            let (instance, ty) = cx.solver.new_instance(binding);
            cx.constrain(Constraint::Instantiate(instance));
            (Some(instance), ty)
        }
    };
    Use { value, instance, ty, at: span.start }
}

#[inline(always)]
pub fn note_use(cx: &mut Context<'_, '_>, used: Use, span: Span) -> Use {
    cx.group.notes.uses.push((span, used.value));
    cx.note(|| Event::Use { value: used.value, ty: used.ty, span });
    used
}

/// The parameter and result of `ty`, the type of the function at `span`.
#[inline]
pub fn function_parts(cx: &mut Context<'_, '_>, ty: Ty, span: Span, reason: Reason) -> (Ty, Ty) {
    if let Some(known) = cx.known(ty, Head::Arrow) {
        return (cx.solver.args(known)[0], cx.solver.args(known)[1]);
    }
    let (parameter, result) = (cx.solver.fresh(), cx.solver.fresh());
    let function = cx.solver.arrow(parameter, result);
    cx.equate(Expected::new(function, reason), ty, span);
    (parameter, result)
}

/// The parameter and result of the type that a function at `span` is expected to have.
pub fn arrow_parts(cx: &mut Context<'_, '_>, expected: Expected, span: Span) -> (Ty, Ty) {
    let ty = shaped_as(cx, expected, Head::Arrow, 2, span);
    (cx.solver.args(ty)[0], cx.solver.args(ty)[1])
}

pub fn field_of(cx: &mut Context<'_, '_>, record: Ty, label: Label, span: Span) -> Ty {
    hooks::field_of(cx, record, label, span).unwrap_or_else(|| {
        let (field, site) = (cx.solver.fresh(), cx.site(span, Reason::Field));
        cx.constrain(Constraint::HasField { record, field: Some((label, field)), site });
        field
    })
}

fn infer_tuple<'t>(cx: &mut Context<'_, 't>, parts: &[ast::Exp<'_>]) -> Typed<'t> {
    let mut types: SmallVec<[Ty; 8]> = SmallVec::new();
    let typed = cx.arena.alloc_slice_fill_iter(parts.iter().map(|part| {
        let (exp, ty) = infer(cx, part);
        types.push(ty);
        exp
    }));
    let head = cx.tuple_head(parts.len());
    (Exp::Tuple(typed).stored(cx.arena), cx.solver.app(head, &types))
}

fn check_tuple<'t>(
    cx: &mut Context<'_, 't>,
    parts: &[ast::Exp<'_>],
    expected: Expected,
    span: Span,
) -> &'t Exp<'t> {
    let head = cx.tuple_head(parts.len());
    let Some(ty) = cx.known(expected.ty, head) else {
        let inferred = infer_tuple(cx, parts);
        return hooks::subsume(cx, inferred, expected, span);
    };
    let arena = cx.arena;
    let check = |(index, part)| check(cx, part, expected.part(cx.solver.args(ty)[index]));
    Exp::Tuple(arena.alloc_slice_fill_iter(parts.iter().enumerate().map(check))).stored(arena)
}

/// Rules 3 and 6.
fn infer_record<'t>(cx: &mut Context<'_, 't>, fields: &[ast::Field<ast::Exp<'_>>]) -> Typed<'t> {
    let mut types = Vec::with_capacity(fields.len());
    let typed = cx.arena.alloc_slice_fill_iter(fields.iter().map(|field| {
        let (label, (exp, ty)) = (solver_label(cx.symbols, field.label), infer(cx, &field.value));
        types.push((label, ty));
        (label, exp)
    }));
    record_of(cx, Exp::Record(typed).stored(cx.arena), types)
}

/// The type of a record expression with these fields.
#[inline]
pub fn record_of<'t>(cx: &mut Context<'_, 't>, record: &'t Exp<'t>, types: Vec<(Label, Ty)>) -> Typed<'t> {
    if let Some(typed) = hooks::record(cx, record, &types) {
        return typed;
    }
    let (head, types) = cx.record_parts(types);
    (record, cx.solver.app(head, &types))
}

fn check_list<'t>(
    cx: &mut Context<'_, 't>,
    items: &[ast::Exp<'_>],
    mut element: Expected,
    ty: Ty,
) -> &'t Exp<'t> {
    let items = cx.arena.alloc_slice_fill_iter(items.iter().map(|item| {
        let typed = check(cx, item, element);
        if let Reason::Free = element.reason {
            element.reason = Reason::Element(item.span);
        }
        typed
    }));
    Exp::List { items, ty }.stored(cx.arena)
}
