//! Hooks for stating and solving constraints.

use mlc_solver::{Coercion, Constraint, Failure, Ty};
use mlc_syntax::Span;

use super::{has_polytypes, is_active};
use crate::infer::context::{Context, Expected, Typed};
use crate::infer::extensions::classes::lacks_failed_instance;
use crate::infer::extensions::coercions::declarations::lacks_failed_subtype;
use crate::infer::extensions::coercions::{coerce, coerces};
use crate::infer::extensions::quantifiers::containment::eta_expanded;
use crate::infer::extensions::quantifiers::early_solving::{finish_early_solving, lacks_early_solution};
use crate::infer::extensions::quantifiers::fill_hole;
use crate::infer::extensions::subtyping::state_inequality;
use crate::infer::extensions::subtyping::variances::find_variances;
use crate::typed::Exp;

/// After the last constraint of a declaration at structure level.
#[inline]
pub fn end_declaration(cx: &mut Context<'_, '_>) {
    if cx.solver.has_coercions() {
        cx.constrain(Constraint::Coercion(Coercion::Commit));
    }
}

#[inline]
pub fn before_solving(cx: &mut Context<'_, '_>) {
    if cx.solver.is_subtyping() {
        find_variances(cx);
    }
}

/// The first constraint that no rule has had solved already, and its failure if one has tried.
#[inline]
pub fn solved_so_far(cx: &mut Context<'_, '_>) -> (usize, Option<Failure>) {
    if is_active(cx) { finish_early_solving(cx) } else { (0, None) }
}

#[inline]
pub fn after_solving(cx: &mut Context<'_, '_>, outcome: Result<(), Failure>) -> Result<(), Failure> {
    if !cx.solver.is_subtyping() {
        return outcome;
    }
    // With no constraints, this checks the comparisons outside all `let`s.
    outcome.and(cx.solver.solve_inequalities(&[]))
}

/// Whether a declaration that was refused might have prevented this failure.
pub fn follows_from_refusal(cx: &Context<'_, '_>, failure: Failure) -> bool {
    lacks_failed_instance(cx, failure)
        || lacks_failed_subtype(cx, failure)
        || lacks_early_solution(cx, failure)
}

/// Takes over an equation between the type that a phrase has and the one that is expected.
#[inline]
pub fn equate(cx: &mut Context<'_, '_>, expected: Expected, found: Ty, span: Span) -> bool {
    is_active(cx)
        && (has_polytypes(cx) && fill_hole(cx, expected.ty, found, span)
            || state_inequality(cx, expected, found, span))
}

/// Like [`Context::equate`], for an expression, which an η-expansion or a coercion may bring to the expected type.
#[inline]
pub fn subsume<'t>(
    cx: &mut Context<'_, 't>,
    typed: Typed<'t>,
    expected: Expected,
    span: Span,
) -> &'t Exp<'t> {
    let expanded = if has_polytypes(cx) { eta_expanded(cx, typed, expected, span) } else { None };
    expanded.unwrap_or_else(|| subsume_as_it_is(cx, typed, expected, span))
}

/// The same where the quantifiers must be in the same places.
#[inline]
pub fn subsume_as_it_is<'t>(
    cx: &mut Context<'_, 't>,
    (exp, found): Typed<'t>,
    expected: Expected,
    span: Span,
) -> &'t Exp<'t> {
    if is_active(cx) && coerces(cx) {
        return coerce(cx, (exp, found), expected, span);
    }
    cx.equate(expected, found, span);
    exp
}
