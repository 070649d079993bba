//! The one door through which the rules for quantifiers look at the solution before their declaration ends.
//!
//! They need it to learn the scheme of a local function. The constraints are solved in their usual order, only sooner.

use mlc_solver::Failure;

use crate::infer::context::Context;

/// How far the constraints of the current declaration are solved.
#[derive(Default)]
pub struct EarlySolving {
    next: usize,
    /// Those before `next` that were passed over, because a match that is still open will rewrite them.
    postponed: Vec<usize>,
    /// The failure of the constraint at `next`. Nothing more is solved until the declaration ends.
    failure: Option<Failure>,
    /// The same, while the failures of the declaration are being reported.
    reported: Option<Failure>,
}

impl EarlySolving {
    /// Whether a type that the rules asked for may have been missing.
    pub fn has_failed(&self) -> bool {
        self.failure.is_some()
    }
}

/// Solves the constraints that have been stated so far, and says whether they hold.
pub fn solve_so_far(cx: &mut Context<'_, '_>) -> bool {
    let (state, tags, constraints) = (&mut cx.extensions.early, &cx.extensions.tags, &cx.group.constraints);
    while state.failure.is_none()
        && let Some(index) = state.postponed.pop_if(|index| !tags.has_reserved(*index))
    {
        if let Err(failure) = cx.solver.solve_early(constraints[index]) {
            // Solving goes on after the constraint that has failed, so the last one that was solved takes the blame.
            (state.next, state.failure) = (state.next - 1, Some(failure));
        }
    }
    while state.failure.is_none() && state.next < constraints.len() {
        if tags.has_reserved(state.next) {
            state.postponed.push(state.next);
        } else if let Err(failure) = cx.solver.solve_early(constraints[state.next]) {
            state.failure = Some(failure);
            break;
        }
        state.next += 1;
    }
    state.failure.is_none()
}

/// Ends a declaration. Gives the first constraint that is not solved, and its failure if it has had one.
pub fn finish_early_solving(cx: &mut Context<'_, '_>) -> (usize, Option<Failure>) {
    if !cx.extensions.early.postponed.is_empty() {
        solve_so_far(cx);
    }
    let EarlySolving { next, failure, .. } = std::mem::take(&mut cx.extensions.early);
    cx.extensions.early.reported = failure;
    (next, failure)
}

/// Whether `failure` may be due to a quantifier that an earlier failure has hidden from the rules.
pub fn lacks_early_solution(cx: &Context<'_, '_>, failure: Failure) -> bool {
    cx.extensions.early.reported.is_some_and(|first| first.site != failure.site)
        && failure
            .sides
            .is_some_and(|(one, other)| cx.solver.is_polytype(one) || cx.solver.is_polytype(other))
}
