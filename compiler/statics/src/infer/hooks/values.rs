//! Hooks for value declarations, and the values that meet a specification.

use mlc_solver::{Coercion, Constraint, Let, Scheme, Solver, Ty};
use mlc_syntax::ast::ValBind;
use mlc_syntax::{Extension, Span, Symbol, ast};
use smallvec::SmallVec;

use super::operator;
use super::{has_polytypes, is_active};
use crate::infer::context::{Context, Typed};
use crate::infer::extensions::classes::{close_qualified, open_qualified};
use crate::infer::extensions::coercions::{coerces, simplify_schemes, takes_anything, widen};
use crate::infer::extensions::impredicative::{is_impredicative, look_at_clauses};
use crate::infer::extensions::quantifiers::arity::note_arity;
use crate::infer::extensions::quantifiers::bindings::{
    Annotated, componentwise, keeps_quantifiers, recursive_polytype,
};
use crate::infer::extensions::quantifiers::existentials::refuse_packages;
use crate::infer::extensions::quantifiers::fields::has_quantifier;
use crate::infer::extensions::quantifiers::{infer_polymorphic, scheme_of, within_scheme};
use crate::infer::extensions::signature_coercions::{Fit, fit_to_specification};
use crate::infer::extensions::subtyping::summaries::{generalisation_of, summarise_type, summarise_values};
use crate::infer::extensions::subtyping::values::constrained_dec;
use crate::infer::val_rec::curried_type;
use crate::matches::Started;
use crate::store::{Features, Tables, ValueId, ValueType};
use crate::typed::{Dec, Exp};

/// Takes over a `val` or `fun` declaration.
#[inline]
pub fn value_declaration<'t>(cx: &mut Context<'_, 't>, dec: &ast::Dec<'_>, out: &mut Vec<Dec<'t>>) -> bool {
    cx.solver.is_subtyping().then(|| constrained_dec(cx, dec, out)).is_some()
}

/// Whether a declaration generalises its own bindings, or leaves that to the hook above.
#[inline]
pub fn generalises_in_place(cx: &Context<'_, '_>) -> bool {
    !cx.solver.is_subtyping()
}

/// Starts declarations whose constraints are simplified together.
#[inline]
pub fn open_schemes(cx: &mut Context<'_, '_>) {
    if cx.solver.has_coercions() {
        cx.constrain(Constraint::Coercion(Coercion::Open));
    }
    if is_active(cx) {
        open_qualified(cx);
    }
}

/// Ends them, outside their `let`s and just before `bindings` are generalised.
#[inline]
pub fn close_schemes(cx: &mut Context<'_, '_>, bindings: &[Let], span: Span) {
    if cx.solver.has_coercions() {
        simplify_schemes(cx, bindings, span);
    }
    if is_active(cx) {
        close_qualified(cx, bindings);
    }
}

/// The written scheme of a `val rec` is about to be generalised, ahead of its definition.
pub fn before_written_scheme(cx: &mut Context<'_, '_>, binding: Let) {
    open_qualified(cx);
    close_qualified(cx, &[binding]);
}

/// A declaration scopes this explicit type variable. Its class constraints are inferred.
#[inline]
pub fn scoped_variable(cx: &mut Context<'_, '_>, rigid: Ty) {
    if !cx.tables.classes.is_empty() {
        cx.solver.infer_predicates_of(rigid);
    }
}

/// The bindings that `val pat = exp` is taken for.
#[inline]
pub fn separate_bindings<'s>(
    cx: &mut Context<'_, '_>,
    bind: &'s ValBind<'s>,
) -> SmallVec<[(&'s ast::Pat<'s>, &'s ast::Exp<'s>); 1]> {
    let splits = is_active(cx) && (cx.extensions.has(Extension::Forall) || coerces(cx));
    if splits { componentwise(cx, bind) } else { SmallVec::from_buf([(&bind.pat, &bind.exp)]) }
}

/// Whether a binding that is not generalised must or must not have a `let` of its own.
#[inline]
pub fn binding_has_own_let(
    cx: &mut Context<'_, '_>,
    (pat, annotation): Annotated<'_>,
    source: &ast::Exp<'_>,
) -> Option<bool> {
    if annotation.and_then(scheme_of).is_some() {
        return Some(!keeps_quantifiers(cx, pat, source));
    }
    // These look at ranks before the binding is solved.
    let needs_ranks = has_polytypes(cx)
        || cx.extensions.has(Extension::Forall)
        || cx.solver.has_coercions()
        || cx.solver.is_subtyping();
    needs_ranks.then_some(false)
}

/// The right side of a binding.
#[inline]
pub fn bound_expression<'t>(
    cx: &mut Context<'_, 't>,
    (pat, annotation): Annotated<'_>,
    source: &ast::Exp<'_>,
    is_value: bool,
) -> Option<Typed<'t>> {
    if !is_active(cx) {
        return None;
    }
    let is_polymorphic = keeps_quantifiers(cx, pat, source);
    let typed = match annotation {
        Some(annotation) if let Some(scheme) = scheme_of(annotation).filter(|_| !is_polymorphic) => {
            within_scheme(cx, (scheme, annotation.span), |cx, expected| {
                (crate::infer::exp::check(cx, source, expected), expected.ty)
            })
        }
        None if is_polymorphic => infer_polymorphic(cx, source, None),
        None if coerces(cx) && !takes_anything(cx, pat) => {
            let inferred = crate::infer::exp::infer(cx, source);
            widen(cx, inferred, source.span)
        }
        _ => crate::infer::val::bound_expression(cx, annotation, source),
    };
    // Quantifiers that an abbreviation gave the type become those of the variable's scheme.
    Some(if is_value { operator(cx, typed, source.span) } else { typed })
}

#[inline]
pub fn after_val_pattern(cx: &mut Context<'_, '_>, started: Started, span: Span) {
    if is_active(cx) {
        refuse_packages(cx, started, span);
    }
}

/// A further scheme for a polymorphic `val` whose pattern can fail.
pub fn scheme_for_test(cx: &mut Context<'_, '_>) -> Option<Let> {
    // The test takes an instance too, and like a value of this type has no coercion to give it.
    cx.solver.has_coercions().then(|| cx.solver.new_let(Ty::UNIT))
}

/// The type that an annotation gives a `val rec`. The variables of a scheme are added to `variables`.
pub fn recursive_annotation(
    cx: &mut Context<'_, '_>,
    annotation: &ast::Ty<'_>,
    variables: &mut Vec<(Symbol, Ty)>,
) -> Option<Ty> {
    is_active(cx).then(|| recursive_polytype(cx, annotation, variables))
}

/// `value` is defined as `exp`.
#[inline]
pub fn defined(cx: &mut Context<'_, '_>, value: ValueId, exp: &Exp<'_>) {
    if cx.extensions.has(Extension::Forall) {
        note_arity(cx, value, exp);
    }
}

/// Before the clauses of a `fun`, whose parameters and result have the types `parts`.
#[inline]
pub fn before_function(cx: &mut Context<'_, '_>, value: ValueId, function: &ast::Function<'_>, parts: &[Ty]) {
    if is_impredicative(cx) {
        look_at_clauses(cx, function, parts);
        after_function(cx, value, parts);
    }
}

/// After them.
#[inline]
pub fn after_function(cx: &mut Context<'_, '_>, function: ValueId, parts: &[Ty]) {
    if parts.last().is_some_and(|&result| has_quantifier(cx, result)) {
        // The result was a hole when the arrows were made, so they do not know of its quantifier.
        cx.tables[function].ty = ValueType::Mono(curried_type(cx, parts));
    }
}

/// Whether meeting a specification may take more than type arguments.
#[inline]
pub fn may_replace_values(cx: &Context<'_, '_>) -> bool {
    let Features { has_polytypes, uses_evidence, .. } = cx.extensions.features;
    has_polytypes || uses_evidence || cx.solver.is_subtyping()
}

/// A value that needs only type arguments to have the scheme `specified`: `actual`, or one that is declared in `out`.
pub fn meet_specification<'t>(
    cx: &mut Context<'_, 't>,
    actual: ValueId,
    specified: Scheme,
    span: Span,
    out: &mut Vec<Dec<'t>>,
) -> Fit {
    fit_to_specification(cx, actual, specified, span, out)
}

/// The schemes to show for `values`, once the program is finished and its last solution is in the solver.
pub fn shown_schemes(solver: &mut Solver, tables: &Tables, values: &[ValueId]) -> Option<Vec<Scheme>> {
    solver.is_subtyping().then(|| summarise_values(solver, tables, values))
}

/// What an editor shows in place of `ty`, whose solution is in the solver.
pub fn shown_type(solver: &mut Solver, ty: ValueType) -> ValueType {
    solver.is_subtyping().then(|| summarise_type(solver, ty)).flatten().map_or(ty, ValueType::Closed)
}

/// The value to show in place of `value`, if the rest of the program knows it as another.
pub fn shown_value(solver: &Solver, tables: &Tables, value: ValueId) -> Option<ValueId> {
    solver.is_subtyping().then(|| generalisation_of(tables, value))?
}
