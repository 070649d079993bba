//! Expressions.
//!
//! A form whose type comes from its parts is *inferred*. A form that only passes its type on to its parts, such as
//! `if`, is *checked* against what the context wants. Both give the same constraints up to order; checking puts each
//! equation at the smallest phrase, which is where its error belongs.

use mlc_ir::with_stack;
use mlc_solver::{Bound, Constraint, Head, Ty};
use mlc_syntax::ast::{self, ExpKind, Literal, Name};
use mlc_syntax::{Extension, Span};
use smallvec::SmallVec;

use super::forall::scheme_of;
use crate::elaborator::{Elaborator, Expected, solver_label};
use crate::env::{ValueId, ValueType};
use crate::report::{Event, Reason};
use crate::typed::{Dec, Exp, Use};

impl<'t> Elaborator<'t, '_> {
    #[inline]
    pub fn infer(&mut self, exp: &'t ast::Exp<'t>) -> (&'t Exp<'t>, Ty) {
        let inferred = match exp.kind {
            ExpKind::Name(symbol) => self.value(Name { symbol, span: exp.span }),
            _ if self.solver.is_subtyping() => self.infer_with_origin(exp),
            _ => with_stack(|| self.infer_compound(exp)),
        };
        if self.has_polytypes { self.instantiate_outer(inferred, exp.span) } else { inferred }
    }

    pub fn infer_compound(&mut self, exp: &'t ast::Exp<'t>) -> (&'t Exp<'t>, Ty) {
        let arena = self.arena;
        match exp.kind {
            ExpKind::Literal(literal) => {
                let ty = self.literal(literal, None, exp.span);
                (Exp::Literal { literal, ty }.stored(self.arena), ty)
            }
            ExpKind::Tuple(parts) => self.infer_tuple(parts),
            ExpKind::Record(fields) => self.record(fields),
            ExpKind::RecordOp(op) => self.record_op(op),
            ExpKind::Tag(tag, payload) => self.tag(tag, payload),
            ExpKind::Quantified(quantified) => self.quantified_exp(quantified, exp.span),
            ExpKind::Typed(inner, annotation) if let Some(scheme) = scheme_of(annotation) => {
                self.scheme_annotated(inner, scheme, annotation.span)
            }
            ExpKind::Selector(label) => {
                let (label, record) = (solver_label(label), self.solver.fresh());
                let field = self.field_of(record, label, exp.span);
                (Exp::Selector { label, record }.stored(self.arena), self.solver.arrow(record, field))
            }
            ExpKind::Apply(&ast::Exp { kind: ExpKind::Selector(label), .. }, record) => {
                let (label, (record, ty)) = (solver_label(label), self.infer(record));
                (Exp::Select { label, record }.stored(arena), self.field_of(ty, label, exp.span))
            }
            // Rule 8.
            ExpKind::Apply(function, argument) => {
                let (callee, ty) = self.infer(function);
                let reason = Reason::Applied(argument.span);
                let (parameter, result) = self.function_parts(ty, function.span, reason);
                let argument =
                    self.check(argument, Expected::new(parameter, Reason::Argument(function.span)));
                (Exp::Apply([callee, argument]).stored(arena), result)
            }
            ExpKind::Infix(ast::Infix { operator, operands }) => {
                let callee = self.value(*operator);
                let (callee, ty) =
                    if self.has_polytypes { self.instantiate_outer(callee, operator.span) } else { callee };
                let (parameter, result) = self.function_parts(ty, operator.span, Reason::Applied(exp.span));
                let expected = Expected::new(parameter, Reason::Operand(operator.span));
                let argument = self.check_tuple(operands, expected, exp.span);
                (Exp::Apply([callee, argument]).stored(arena), result)
            }
            // Rule 9.
            ExpKind::Typed(inner, annotation) => {
                let ty = self.annotation(annotation);
                (self.check(inner, Expected::new(ty, Reason::Annotation(annotation.span))), ty)
            }
            ExpKind::AndAlso(left, right) => {
                let parts = [self.condition(left), self.condition(right), &Exp::Bool(false)];
                (Exp::If(arena.alloc(parts)).stored(arena), self.builtins.bool)
            }
            ExpKind::OrElse(left, right) => {
                let parts = [self.condition(left), &Exp::Bool(true), self.condition(right)];
                (Exp::If(arena.alloc(parts)).stored(arena), self.builtins.bool)
            }
            ExpKind::While(condition, body) => {
                let (condition, (body, body_ty)) = (self.condition(condition), self.infer(body));
                (Exp::While { parts: [condition, body], body_ty }.stored(arena), Ty::UNIT)
            }
            ExpKind::Fn(rules) => {
                let (parameter, result) =
                    (self.parameter_type(rules.iter().map(|rule| &rule.pat)), self.hole());
                let function = self.function(rules, parameter, Expected::new(result, Reason::Free), exp.span);
                (function, self.solver.arrow(parameter, result))
            }
            ExpKind::List(items) => {
                let element = self.solver.fresh();
                let ty = self.solver.app(Head::Con(self.builtins.list), &[element]);
                (self.list(items, Expected::new(element, Reason::Free), ty), ty)
            }
            ExpKind::Name(_)
            | ExpKind::Sequence(_)
            | ExpKind::Let(_)
            | ExpKind::Handle(_)
            | ExpKind::Raise(_)
            | ExpKind::If(_)
            | ExpKind::Case(_) => {
                let ty = self.hole();
                (self.check(exp, Expected::new(ty, Reason::Free)), ty)
            }
        }
    }

    #[inline]
    pub fn check(&mut self, exp: &'t ast::Exp<'t>, expected: Expected) -> &'t Exp<'t> {
        if !self.has_polytypes {
            return self.check_unquantified(exp, expected);
        }
        if let Some(typed) = self.already_polymorphic(exp, expected) {
            return typed;
        }
        let is_value = |this: &mut Self| this.is_nonexpansive(exp);
        self.under_quantifiers(expected, (exp.span, &is_value), |this, expected| {
            this.check_unquantified(exp, expected)
        })
    }

    #[inline]
    fn check_unquantified(&mut self, exp: &'t ast::Exp<'t>, expected: Expected) -> &'t Exp<'t> {
        match exp.kind {
            ExpKind::Literal(literal) => {
                let ty = self.literal(literal, Some(expected.ty), exp.span);
                self.subsume((Exp::Literal { literal, ty }.stored(self.arena), ty), expected, exp.span)
            }
            ExpKind::Name(_) | ExpKind::Apply(..) | ExpKind::Infix(_) => self.infer_and_equate(exp, expected),
            _ => with_stack(|| self.check_compound(exp, expected)),
        }
    }

    fn infer_and_equate(&mut self, exp: &'t ast::Exp<'t>, expected: Expected) -> &'t Exp<'t> {
        let inferred = self.infer(exp);
        self.subsume(inferred, expected, exp.span)
    }

    fn check_compound(&mut self, exp: &'t ast::Exp<'t>, expected: Expected) -> &'t Exp<'t> {
        let arena = self.arena;
        match exp.kind {
            ExpKind::Tuple(parts) => self.check_tuple(parts, expected, exp.span),
            ExpKind::Record(fields) if self.is_polytype(expected.ty) => {
                self.polytype_record(fields, expected, exp.span)
            }
            ExpKind::RecordOp(_) | ExpKind::Tag(..) if self.is_polytype(expected.ty) => {
                self.polytype_row(exp, expected)
            }
            ExpKind::List(items)
                if let Some(ty) = self.known(expected.ty, Head::Con(self.builtins.list))
                    && !self.is_polytype(ty) =>
            {
                self.list(items, expected.part(self.solver.args(ty)[0]), ty)
            }
            ExpKind::Fn(rules) if let Some(ty) = self.known(expected.ty, Head::Arrow) => {
                if self.coerces() {
                    return self.coerced_function(rules, expected.part(ty), exp.span);
                }
                let (parameter, result) = (self.solver.args(ty)[0], self.solver.args(ty)[1]);
                self.function(rules, parameter, expected.part(result), exp.span)
            }
            ExpKind::Fn(rules) if self.is_open_to_function(expected) => {
                let ty = self.shaped(expected, Head::Arrow, 2, exp.span);
                self.coerced_function(rules, expected.part(ty), exp.span)
            }
            ExpKind::If([condition, yes, no]) => {
                let condition = self.condition(condition);
                let parts = [condition, self.check(yes, expected), self.check(no, expected.after(yes.span))];
                Exp::If(arena.alloc(parts)).stored(arena)
            }
            ExpKind::Sequence([effects @ .., last]) => {
                let decs = arena.alloc_slice_fill_iter(effects.iter().map(|effect| {
                    let first = self.group.constraints.len();
                    let (exp, ty) = self.infer(effect);
                    self.note_part(first, |_| Vec::new());
                    Dec::Discard { exp, ty, at: effect.span.start }
                }));
                Exp::block(decs, self.check(last, expected), arena)
            }
            // Rule 4. The expected type is older than the types declared here, so none of them can escape into it.
            ExpKind::Let(ast::Let { decs, body }) => self.scoped(|this| {
                let mut typed = Vec::with_capacity(decs.len());
                let was_nested = std::mem::replace(&mut this.group.is_nested, true);
                decs.iter().for_each(|dec| this.dec(dec, &mut typed));
                this.group.is_nested = was_nested;
                let decs = arena.alloc_slice_copy(&typed);
                Exp::block(decs, this.check(body, expected), arena)
            }),
            // Rule 11.
            ExpKind::Raise(exception) => {
                let exception = self.check(exception, Expected::new(self.builtins.exn, Reason::Raised));
                Exp::Raise { exception, ty: expected.ty, at: exp.span.start }.stored(arena)
            }
            ExpKind::Case(cases) => self.case(cases, expected, exp.span),
            ExpKind::Handle(cases) => self.handle(cases, expected, exp.span),
            _ => self.infer_and_equate(exp, expected),
        }
    }

    fn condition(&mut self, exp: &'t ast::Exp<'t>) -> &'t Exp<'t> {
        self.check(exp, Expected::new(self.builtins.bool, Reason::Condition))
    }

    /// Rule 2.
    fn value(&mut self, name: Name) -> (&'t Exp<'t>, Ty) {
        let Some(value) = self.lookup_value(name) else { return (&Exp::Error, Ty::UNKNOWN) };
        let used = self.use_value(value, name.span);
        (Exp::Value(used).stored(self.arena), used.ty)
    }

    #[inline(always)]
    pub fn use_value(&mut self, value: ValueId, span: Span) -> Use {
        if self.solver.is_subtyping()
            && let Some(used) = self.constrained_use(value, span)
        {
            self.note(|| Event::Use { value, ty: used.ty, span });
            return used;
        }
        let (instance, ty) = match self.tables[value].ty {
            ValueType::Mono(ty) => (None, ty),
            ValueType::Closed(scheme) if scheme.is_monomorphic() && self.solver.is_ground(scheme.body) => {
                (None, scheme.body)
            }
            ValueType::Closed(scheme) => {
                let (instance, ty) = self.solver.instantiate(scheme);
                (Some(instance), ty)
            }
            ValueType::Let(binding) => {
                let (instance, ty) = self.solver.new_instance(binding);
                self.constrain(Constraint::Instantiate(instance));
                (Some(instance), if self.has_polytypes { self.with_skeleton(binding, ty, span) } else { ty })
            }
        };
        self.note(|| Event::Use { value, ty, span });
        if let (Some(instance), true) = (instance, self.solver.has_coercions()) {
            self.satisfy_relations(self.tables[value].ty, instance, span);
        }
        Use { value, instance, ty, at: span.start }
    }

    /// The type of a constant. Integers and words are overloaded, unless `hint` settles the matter.
    pub fn literal(&mut self, literal: &'t Literal<'t>, hint: Option<Ty>, span: Span) -> Ty {
        let (class, default, small) = match *literal {
            Literal::Real(_) => return self.builtins.real,
            Literal::Char(_) => return self.builtins.char,
            Literal::String(_) => return self.builtins.string,
            Literal::Int(value) => (self.builtins.ints, self.builtins.int, i32::try_from(value).is_ok()),
            Literal::BigInt(_) => (self.builtins.ints, self.builtins.int, false),
            Literal::Word(value) => (self.builtins.words, self.builtins.word, value <= u8::MAX.into()),
        };
        let ty = if hint == Some(default) { default } else { self.solver.fresh_with(Bound::within(class)) };
        if !small {
            self.group.large_literals.push((literal, ty, span));
        }
        if self.solver.has_coercions() && ty != default {
            self.note_literal(*literal, ty, default);
        }
        ty
    }

    /// The parameter and result of `ty`, the type of the function at `span`.
    #[inline]
    pub fn function_parts(&mut self, ty: Ty, span: Span, reason: Reason) -> (Ty, Ty) {
        if let Some(known) = self.known(ty, Head::Arrow) {
            return (self.solver.args(known)[0], self.solver.args(known)[1]);
        }
        let (parameter, result) = (self.solver.fresh(), self.solver.fresh());
        let function = self.solver.arrow(parameter, result);
        self.equate(Expected::new(function, reason), ty, span);
        (parameter, result)
    }

    /// The parameter and result of the type that a function at `span` is expected to have.
    pub fn arrow_parts(&mut self, expected: Expected, span: Span) -> (Ty, Ty) {
        let ty = self.shaped(expected, Head::Arrow, 2, span);
        (self.solver.args(ty)[0], self.solver.args(ty)[1])
    }

    pub fn field_of(&mut self, record: Ty, label: mlc_solver::Label, span: Span) -> Ty {
        if self.solver.is_subtyping() {
            return self.field_below(record, label, span);
        }
        if let Some(field) = self.polytype_field(record, label, span) {
            return field;
        }
        let (field, site) = (self.solver.fresh(), self.site(span, Reason::Field));
        self.constrain(if self.has(Extension::Rows) {
            Constraint::HasRowField { record, label, field, site }
        } else {
            Constraint::HasField { record, field: Some((label, field)), site }
        });
        field
    }

    fn infer_tuple(&mut self, parts: &'t [ast::Exp<'t>]) -> (&'t Exp<'t>, Ty) {
        let mut types: SmallVec<[Ty; 8]> = SmallVec::new();
        let typed = self.arena.alloc_slice_fill_iter(parts.iter().map(|part| {
            let (exp, ty) = self.infer(part);
            types.push(ty);
            exp
        }));
        let head = self.tuple_head(parts.len());
        (Exp::Tuple(typed).stored(self.arena), self.solver.app(head, &types))
    }

    fn check_tuple(&mut self, parts: &'t [ast::Exp<'t>], expected: Expected, span: Span) -> &'t Exp<'t> {
        let head = self.tuple_head(parts.len());
        let Some(ty) = self.known(expected.ty, head) else {
            let inferred = self.infer_tuple(parts);
            return self.subsume(inferred, expected, span);
        };
        let arena = self.arena;
        let check = |(index, part)| self.check(part, expected.part(self.solver.args(ty)[index]));
        Exp::Tuple(arena.alloc_slice_fill_iter(parts.iter().enumerate().map(check))).stored(arena)
    }

    /// Rules 3 and 6.
    fn record(&mut self, fields: &'t [ast::Field<ast::Exp<'t>>]) -> (&'t Exp<'t>, Ty) {
        let mut types = Vec::with_capacity(fields.len());
        let typed = self.arena.alloc_slice_fill_iter(fields.iter().map(|field| {
            let (label, (exp, ty)) = (solver_label(field.label), self.infer(&field.value));
            types.push((label, ty));
            (label, exp)
        }));
        self.record_of(Exp::Record(typed).stored(self.arena), types)
    }

    /// The type of a record expression with these fields.
    #[inline]
    pub fn record_of(
        &mut self,
        record: &'t Exp<'t>,
        types: Vec<(mlc_solver::Label, Ty)>,
    ) -> (&'t Exp<'t>, Ty) {
        let is_tuple = types.len() != 1 && types.iter().all(|field| field.0.0 as usize <= types.len());
        if self.has(Extension::Forget) && !is_tuple {
            let tail = self.solver.empty_row();
            return self.with_fields(record, types, (&Default::default(), tail));
        }
        let (head, types) = self.record_parts(types);
        (record, self.solver.app(head, &types))
    }

    fn list(&mut self, items: &'t [ast::Exp<'t>], mut element: Expected, ty: Ty) -> &'t Exp<'t> {
        let items = self.arena.alloc_slice_fill_iter(items.iter().map(|item| {
            let typed = self.check(item, element);
            if let Reason::Free = element.reason {
                element.reason = Reason::Element(item.span);
            }
            typed
        }));
        Exp::List { items, ty }.stored(self.arena)
    }
}
