//! Explicit quantifiers, and higher ranks by bidirectional checking (Rémy's course, 5.4 and 5.7.2).
//!
//! Solving never makes a variable stand for a polytype, so where the quantifiers are is known while constraints are
//! generated. An inferred `forall` is instantiated at once. An expected one is opened with rigid variables, for a value
//! only. Inner quantifiers that are not where they are expected are left to `containment`.

pub mod arity;
pub mod bindings;
pub mod containment;
pub mod early_solving;
pub mod existentials;
pub mod fields;
pub mod schemes;

use mlc_ir::with_stack;
use mlc_solver::Predicate as Qualifier;
use mlc_solver::{Bound, Bounds, Constraint, Head, Let, RecursionFault, Ty, View};
use mlc_syntax::ast::{self, ExpKind, Name, Predicate, Quantified, TyKind};
use mlc_syntax::{Diagnostic, Extension, Span, Symbol};

use crate::infer::context::{Context, Expected, Typed};
use crate::infer::exp::{check, check_standard, infer, infer_compound, use_value};
use crate::infer::extensions::classes::{
    assume_qualifiers, class_predicate, holding, refuse_ambiguous, require_qualifiers,
};
use crate::infer::extensions::coercions::relations::{assume_predicates, refuse_relations};
use crate::infer::extensions::impredicative::{follow_plan, is_impredicative, look_at, take_plan};
use crate::infer::extensions::quantifiers::arity::{parameters_to_take, value_at};
use crate::infer::extensions::subtyping::types::refuse_quantifier;
use crate::infer::hooks;
use crate::infer::lookup::probe;
use crate::infer::nonexpansive::is_nonexpansive;
use crate::infer::noting::note_name;
use crate::infer::ty::{annotated_type, elaborate_type, explicit_variable, with_rigids};
use crate::messages::{Event, Reason};
use crate::store::{Binding, Path, Space, ValueId, ValueType};
use crate::typed::{Abstraction, Dec, Exp, Instantiation};

/// The quantifier of an annotation that is a type scheme.
pub fn scheme_of<'t>(annotation: &ast::Ty<'t>) -> Option<&'t Quantified<'t, ast::Ty<'t>>> {
    match annotation.kind {
        TyKind::Quantified(quantified) if quantified.universal => Some(quantified),
        _ => None,
    }
}

fn quantified_variables(cx: &mut Context<'_, '_>, names: &[Name], rigid: bool, scope: Span) -> Vec<Ty> {
    if cx.solver.is_subtyping() {
        refuse_quantifier(cx, scope);
    }
    names.iter().map(|&name| explicit_variable(cx, name, rigid, scope)).collect()
}

/// Binds a quantifier's variables, and puts its predicates into their bounds or among the qualifiers that it gives.
pub fn bind_quantifier<T>(
    cx: &mut Context<'_, '_>,
    quantified: &Quantified<'_, T>,
    rigid: bool,
    scope: Span,
) -> (Vec<Ty>, Vec<Qualifier>) {
    let variables = quantified_variables(cx, quantified.vars, rigid, scope);
    let qualifiers = check_predicates(cx, quantified.predicates, &variables);
    (variables, qualifiers)
}

/// The same for the outermost quantifier of a value's scheme, which may also relate its variables.
pub fn assumed_quantifier<T>(
    cx: &mut Context<'_, '_>,
    quantified: &Quantified<'_, T>,
    scope: Span,
) -> Vec<Ty> {
    let variables = quantified_variables(cx, quantified.vars, true, scope);
    let qualifiers = class_predicates(cx, quantified.predicates, &variables);
    assume_qualifiers(cx, &qualifiers, &variables);
    assume_predicates(cx, quantified.predicates, &variables);
    variables
}

/// The same for a quantifier in a type.
pub fn type_quantifier(
    cx: &mut Context<'_, '_>,
    scheme: &Quantified<'_, ast::Ty<'_>>,
    scope: Span,
) -> (Vec<Ty>, Vec<Qualifier>) {
    refuse_inaccessible(cx, scheme);
    bind_quantifier(cx, scheme, true, scope)
}

/// No use could choose the instance for a variable that is not in the type (Rémy's course, 7.3).
pub fn refuse_inaccessible(cx: &mut Context<'_, '_>, scheme: &Quantified<'_, ast::Ty<'_>>) {
    // A subtyping constraint may tie it to one that is.
    if !scheme.predicates.iter().any(|predicate| matches!(predicate, Predicate::Subtype { .. })) {
        refuse_ambiguous(cx, scheme);
    }
}

pub fn check_predicates(
    cx: &mut Context<'_, '_>,
    predicates: &[Predicate<'_>],
    variables: &[Ty],
) -> Vec<Qualifier> {
    let qualifiers = class_predicates(cx, predicates, variables);
    refuse_relations(cx, predicates);
    qualifiers
}

pub fn class_predicates(
    cx: &mut Context<'_, '_>,
    predicates: &[Predicate<'_>],
    variables: &[Ty],
) -> Vec<Qualifier> {
    let qualifier = |predicate: &Predicate<'_>| match *predicate {
        Predicate::Class { args, class } => class_predicate(cx, args, class, variables),
        Predicate::Subtype { .. } => None,
    };
    predicates.iter().filter_map(qualifier).collect()
}

pub fn bounds_of(cx: &mut Context<'_, '_>, variables: &[Ty]) -> Bounds {
    let bounds: Vec<Bound> = variables.iter().map(|&variable| cx.solver.bound(variable)).collect();
    cx.solver.intern_bounds(&bounds)
}

/// `forall 'a. t` or `exists 'a. t`, inside a type.
pub fn quantified_type(cx: &mut Context<'_, '_>, quantified: &Quantified<'_, ast::Ty<'_>>, span: Span) -> Ty {
    if cx.extensions.has(Extension::Coercions) && !cx.extensions.has(Extension::Forall) {
        let message = "a quantifier inside a type needs the extension `forall`".to_string();
        cx.error("syntax::extension", span, message);
        return Ty::UNKNOWN;
    }
    let ((variables, qualifiers), body) = cx.scoped(|cx| {
        (type_quantifier(cx, quantified, span), with_stack(|| elaborate_type(cx, &quantified.body)))
    });
    let body = cx.solver.qualify(&qualifiers, body);
    quantify(cx, if quantified.universal { Head::Forall } else { Head::Exists }, &variables, body, span)
}

pub fn quantify(
    cx: &mut Context<'_, '_>,
    quantifier: fn(Bounds) -> Head,
    variables: &[Ty],
    body: Ty,
    span: Span,
) -> Ty {
    if variables.is_empty() {
        return body;
    }
    cx.extensions.features.has_polytypes = true;
    let (head, body) = (quantifier(bounds_of(cx, variables)), cx.solver.close(body, variables));
    let quantified = cx.solver.term(head, &[body]);
    unless_faulty(cx, quantified, span)
}

/// `template`, unless it is or binds a variable of a recursive type that recurs under a quantifier in a way that
/// the solver cannot hold.
pub fn unless_faulty(cx: &mut Context<'_, '_>, template: Ty, span: Span) -> Ty {
    let message = match cx.solver.recursion_fault(template) {
        None => return template,
        Some(RecursionFault::NotClosed) => {
            "a type that recurs under a quantifier cannot mention a variable of a quantifier or recursive type around it"
        }
        Some(RecursionFault::Nested) => {
            "a recursive type under a quantifier cannot mention a recursive type around that quantifier"
        }
    };
    let help = "declare one of them as a `datatype`";
    cx.report(Diagnostic::error("type::circular", span, message).help(help));
    Ty::UNKNOWN
}

pub fn known_forall(cx: &mut Context<'_, '_>, ty: Ty) -> Option<(Ty, Vec<Bound>)> {
    let ty = cx.solver.find(ty);
    let Some(Head::Forall(bounds)) = cx.solver.head(ty) else { return None };
    Some((ty, cx.solver.bounds(bounds).to_vec()))
}

/// The body of a quantifier at `args`, without its class constraints.
pub fn open_forall(cx: &mut Context<'_, '_>, forall: Ty, args: &[Ty]) -> Ty {
    let qualified = open_qualified_forall(cx, forall, args);
    cx.solver.unqualified(qualified)
}

fn open_qualified_forall(cx: &mut Context<'_, '_>, forall: Ty, args: &[Ty]) -> Ty {
    let body = cx.solver.open(cx.solver.args(forall)[0], args);
    cx.solver.apply(body, &[])
}

/// A template without the outer quantifiers that an abbreviation gave it, and rigid variables for theirs.
pub fn open_abbreviated(cx: &mut Context<'_, '_>, mut template: Ty) -> (Vec<Ty>, Ty) {
    let mut variables = Vec::new();
    while let Some((forall, bounds)) = known_forall(cx, template) {
        let first = variables.len();
        variables.extend(bounds.into_iter().map(|bound| cx.solver.rigid(bound)));
        template = cx.solver.open(cx.solver.args(forall)[0], &variables[first..]);
    }
    (variables, template)
}

/// Instantiates the outer quantifiers of the type inferred for the phrase at `span`, as its plan says if it has one.
pub fn instantiate_outer<'t>(cx: &mut Context<'_, 't>, mut typed: Typed<'t>, span: Span) -> Typed<'t> {
    while known_forall(cx, typed.1).is_some() {
        let planned = take_plan(cx, span).unwrap_or_default();
        typed = instantiate(cx, typed, &planned, span);
    }
    typed
}

/// Instantiates the outermost quantifier with new variables, or with the polytypes among `planned`.
pub fn instantiate<'t>(
    cx: &mut Context<'_, 't>,
    (exp, ty): Typed<'t>,
    planned: &[Ty],
    span: Span,
) -> Typed<'t> {
    let Some((forall, bounds)) = known_forall(cx, ty) else { return (exp, ty) };
    let (arena, older) = (cx.arena, cx.solver.node_count());
    let args = arena.alloc_slice_fill_iter(bounds.into_iter().map(|bound| cx.solver.fresh_with(bound)));
    let qualified = open_qualified_forall(cx, forall, args);
    follow_plan(cx, (args, older), planned, span);
    let instance = require_qualifiers(cx, qualified, span, Reason::Free);
    cx.note(|| Event::Instantiate { forall, instance });
    (
        Exp::Instantiate(arena.alloc(Instantiation { exp, forall, args, at: span.start })).stored(arena),
        instance,
    )
}

/// Checks a phrase with `body`, under the outer quantifiers of the expected type.
pub fn under_quantifiers<'t>(
    cx: &mut Context<'_, 't>,
    expected: Expected,
    (span, is_value): (Span, &dyn Fn(&mut Context<'_, 't>) -> bool),
    body: impl FnOnce(&mut Context<'_, 't>, Expected) -> &'t Exp<'t>,
) -> &'t Exp<'t> {
    let (mut ty, mut bindings) = (expected.ty, Vec::new());
    while let Some((forall, bounds)) = known_forall(cx, ty) {
        cx.solver.enter();
        let rank = cx.solver.depth();
        cx.note(|| Event::Enter { rank });
        let rigids: Vec<Ty> = bounds.into_iter().map(|bound| cx.solver.rigid(bound)).collect();
        cx.group
            .notes
            .opened_for
            .extend(rigids.iter().map(|&rigid| (rigid, expected.reason.origin().unwrap_or(span))));
        ty = open_qualified_forall(cx, forall, &rigids);
        bindings.push(cx.solver.new_let_over(ty, &rigids));
        ty = cx.solver.assume_qualifiers(ty, &rigids);
    }
    if !bindings.is_empty() && !is_value(cx) {
        not_a_value(cx, span);
    }
    let exp = body(cx, expected.part(ty));
    bindings.into_iter().rfold(exp, |exp, binding| {
        cx.solver.leave();
        cx.note(|| Event::Leave);
        Exp::Generalize(cx.arena.alloc(Abstraction { binding, exp, at: span.start })).stored(cx.arena)
    })
}

fn value_named(cx: &mut Context<'_, '_>, name: Symbol) -> Option<ValueId> {
    if let Binding::Value(value) = probe(cx, Space::Value, name)? { Some(value) } else { None }
}

/// Whether `exp` is no value, but may be polymorphic already. The value restriction then has nothing to forbid. Without
/// `impredicative`, that takes a call of or a selection from a variable that has a quantifier in its type.
pub fn may_yield_polytype(cx: &mut Context<'_, '_>, exp: &ast::Exp<'_>) -> bool {
    if is_impredicative(cx) {
        return !is_nonexpansive(cx, exp);
    }
    let mut head = exp;
    let name = loop {
        match head.kind {
            ExpKind::Apply(ast::Exp { kind: ExpKind::Selector(_), .. }, inner) | ExpKind::Apply(inner, _) => {
                head = inner
            }
            ExpKind::Infix(infix) => break infix.operator.symbol,
            ExpKind::Name(symbol) => break symbol,
            _ => return false,
        }
    };
    value_named(cx, name).is_some_and(|value| cx.solver.is_polytype(cx.tables[value].ty.body(cx.solver)))
        && !is_nonexpansive(cx, exp)
}

/// Checks `exp` against a type that may start with quantifiers.
pub fn check_quantified<'t>(cx: &mut Context<'_, 't>, exp: &ast::Exp<'_>, expected: Expected) -> &'t Exp<'t> {
    if let ExpKind::Name(symbol) = exp.kind
        && cx.solver.is_polytype(expected.ty)
        && let Some(value) = value_named(cx, symbol)
        && parameters_to_take(cx, value, expected.ty).is_some()
    {
        note_name(cx, Space::Value, Name { symbol, span: exp.span });
        return value_at(cx, value, expected, exp.span);
    }
    if known_forall(cx, expected.ty).is_some() && may_yield_polytype(cx, exp) {
        return already_polymorphic(cx, exp, expected);
    }
    let is_value = |cx: &mut Context<'_, 't>| is_nonexpansive(cx, exp);
    under_quantifiers(cx, expected, (exp.span, &is_value), |cx, expected| {
        look_at(cx, exp, Some(expected.ty));
        check_standard(cx, exp, expected)
    })
}

/// Such an expression where a `forall` is expected. Each branch of it is a value or is polymorphic already.
fn already_polymorphic<'t>(cx: &mut Context<'_, 't>, exp: &ast::Exp<'_>, expected: Expected) -> &'t Exp<'t> {
    // What comes after an effect is never generalised, as in Standard ML.
    let is_generalised = match exp.kind {
        ExpKind::If(_) | ExpKind::Case(_) | ExpKind::Handle(_) | ExpKind::Raise(_) => false,
        ExpKind::Sequence([.., ast::Exp { kind: ExpKind::Name(name), .. }]) => value_named(cx, *name)
            .is_some_and(|value| known_forall(cx, cx.tables[value].ty.body(cx.solver)).is_none()),
        ExpKind::Let(ast::Let { body: ast::Exp { kind: ExpKind::Name(_), .. }, .. }) => false,
        ExpKind::Sequence([.., last]) | ExpKind::Let(ast::Let { body: last, .. }) => {
            is_nonexpansive(cx, last)
        }
        _ => {
            let typed = infer_polymorphic(cx, exp, Some(expected.ty));
            if cx.solver.is_polytype(typed.1) || typed.1 == Ty::UNKNOWN {
                return hooks::subsume(cx, typed, expected, exp.span);
            }
            not_a_value(cx, exp.span);
            return typed.0;
        }
    };
    if is_generalised {
        not_a_value(cx, exp.span);
    }
    check_standard(cx, exp, if is_generalised { expected.part(Ty::UNKNOWN) } else { expected })
}

/// Infers the type of an expression that is no value, and keeps its outer quantifiers.
pub fn infer_polymorphic<'t>(
    cx: &mut Context<'_, 't>,
    exp: &ast::Exp<'_>,
    expected: Option<Ty>,
) -> Typed<'t> {
    look_at(cx, exp, expected);
    let typed = with_stack(|| infer_compound(cx, exp));
    cx.note(|| Event::Phrase { span: exp.span, ty: typed.1 });
    cx.note_span(typed.0, exp.span);
    typed
}

fn not_a_value(cx: &mut Context<'_, '_>, span: Span) {
    if cx.extensions.early.has_failed() {
        return;
    }
    let message = "this must be polymorphic, but it is not a value";
    let help =
        "only values are polymorphic (the value restriction); make it a function, with `fn x => ... x`";
    cx.report(Diagnostic::error("type::value_restriction", span, message).help(help));
}

/// A variable for the type of a phrase that has not been looked at. It may yet turn out to be a polytype.
#[inline]
pub fn new_hole(cx: &mut Context<'_, '_>) -> Ty {
    let ty = cx.solver.fresh();
    if cx.extensions.features.has_polytypes || cx.extensions.has(Extension::Forall) {
        cx.extensions.holes.insert(ty);
    }
    ty
}

/// Whether `ty` is such a variable, of which nothing is known yet.
pub fn is_hole(cx: &Context<'_, '_>, ty: Ty) -> bool {
    cx.extensions.holes.contains(&ty)
        && cx.solver.resolve(ty) == ty
        && cx.solver.view(ty) == View::Var(Bound::NONE)
        && cx.solver.rank(ty) == cx.solver.depth()
}

/// Says whether `expected` was a hole, and is now the polytype `found`.
pub fn fill_hole(cx: &mut Context<'_, '_>, expected: Ty, found: Ty, span: Span) -> bool {
    let fills = cx.solver.is_polytype(found) && is_hole(cx, expected);
    cx.extensions.holes.remove(&expected);
    if fills {
        for [older, part] in cx.solver.scope_equations(expected, found) {
            cx.equate(Expected::new(older, Reason::Free), part, span);
        }
        cx.solver.fill(expected, found);
    }
    fills
}

/// The type `instance` of a use of `binding`, with the quantifiers that it will have already in place.
pub fn with_skeleton(cx: &mut Context<'_, '_>, binding: Let, instance: Ty, span: Span) -> Ty {
    if !cx.solver.is_polytype(cx.solver.let_type(binding)) {
        return instance;
    }
    let skeleton = cx.solver.skeleton(cx.solver.unqualified(cx.solver.let_type(binding)));
    cx.equate(Expected::new(skeleton, Reason::Free), instance, span);
    skeleton
}

/// Runs `work` with the variables of a scheme in scope as rigid ones, and gives it the scheme's body.
pub fn within_scheme<'t, R>(
    cx: &mut Context<'_, 't>,
    (scheme, span): (&Quantified<'_, ast::Ty<'_>>, Span),
    work: impl FnOnce(&mut Context<'_, 't>, Expected) -> R,
) -> R {
    cx.scoped(|cx| {
        refuse_inaccessible(cx, scheme);
        let variables = assumed_quantifier(cx, scheme, span);
        let ty = annotated_type(cx, &scheme.body);
        with_rigids(cx, &variables, |cx| work(cx, Expected::new(ty, Reason::Annotation(span))))
    })
}

/// `exp : forall 'a. t`
pub fn scheme_annotated<'t>(
    cx: &mut Context<'_, 't>,
    exp: &ast::Exp<'_>,
    scheme: &Quantified<'_, ast::Ty<'_>>,
    span: Span,
) -> Typed<'t> {
    generalize_expression(cx, exp, |cx| {
        within_scheme(cx, (scheme, span), |cx, expected| (check(cx, exp, expected), expected.ty))
    })
}

/// `forall 'a. e` or `exists 'a. e`
pub fn quantified_exp<'t>(
    cx: &mut Context<'_, 't>,
    quantified: &Quantified<'_, ast::Exp<'_>>,
    span: Span,
) -> Typed<'t> {
    let body = |cx: &mut Context<'_, 't>| {
        cx.scoped(|cx| {
            let variables = if quantified.universal {
                assumed_quantifier(cx, quantified, span)
            } else {
                let (variables, qualifiers) = bind_quantifier(cx, quantified, false, span);
                let qualified = holding(cx, &qualifiers);
                require_qualifiers(cx, qualified, span, Reason::Free);
                variables
            };
            with_rigids(cx, &variables, |cx| infer(cx, &quantified.body))
        })
    };
    if quantified.universal { generalize_expression(cx, &quantified.body, body) } else { body(cx) }
}

/// `let x = exp in x`, where `body` types `exp` under rigid variables of its own (5.4.1).
fn generalize_expression<'t>(
    cx: &mut Context<'_, 't>,
    exp: &ast::Exp<'_>,
    body: impl FnOnce(&mut Context<'_, 't>) -> Typed<'t>,
) -> Typed<'t> {
    let is_value = is_nonexpansive(cx, exp);
    hooks::open_schemes(cx);
    cx.solver.enter();
    let rank = cx.solver.depth();
    cx.note(|| Event::Open { rank });
    let (typed, ty) = body(cx);
    let binding = cx.solver.new_let(ty);
    cx.solver.leave();
    if !is_value {
        let site = cx.site(exp.span, Reason::Expansive);
        cx.constrain(Constraint::Restrict { binding, site });
        hooks::close_schemes(cx, &[], exp.span);
        cx.note(|| Event::Close { values: Vec::new() });
        return (typed, ty);
    }
    hooks::close_schemes(cx, &[binding], exp.span);
    cx.constrain(Constraint::Generalize(binding));
    let value = cx.tables.add_variable(Symbol::EMPTY, exp.span, Path::TOP, ValueType::Let(binding));
    cx.note(|| Event::Close { values: vec![value] });
    let (decs, used) =
        (cx.arena.alloc([Dec::Variable { value, exp: typed }]), use_value(cx, value, exp.span));
    (Exp::block(decs, Exp::Value(used).stored(cx.arena), cx.arena), used.ty)
}
