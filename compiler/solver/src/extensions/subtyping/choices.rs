//! Finding which of an annotation's constraints stands for each condition and comparison of the body.
//!
//! The IR's checker does not search: a condition on a rigid variable must be assumed in the same words, and values that
//! have no common type with equality of their own must be compared at one of the annotation's variables. So those
//! choices are made here. They wait until the scope has all its other constraints, when a wrong one most likely fails
//! at once.

use super::End;
use super::assumptions::decide_condition;
use super::automaton::build_automaton;
use super::closure::{close_bounds, is_base, substitute_variable};
use super::equality::compared_states;
use super::scope::{Role, role_of};
use super::snapshot::Snapshot;
use crate::extensions::rows::sort_of;
use crate::{Cause, Failure, Site, Solver, Ty};

/// How many wrong choices an annotation may cost. Each starts again from a copy of the scope.
const MOST_ATTEMPTS: usize = 2_000;

/// A set of the choices of a [`Path`], by their places modulo its width. That can only make it larger.
pub(super) type Choices = u64;

#[derive(Clone)]
struct Choice {
    index: usize,
    alternatives: usize,
    /// What the failures of the alternatives before this one rested on.
    blamed: Choices,
}

/// The choices of one attempt, in order.
#[derive(Clone, Default)]
pub(super) struct Path {
    choices: Vec<Choice>,
    made: usize,
}

fn only(place: usize) -> Choices {
    1 << (place % Choices::BITS as usize)
}

impl Path {
    /// The index of an alternative, and the set of just this choice.
    pub fn choose(&mut self, alternatives: usize) -> (usize, Choices) {
        let place = self.made;
        if place == self.choices.len() {
            self.choices.push(Choice { index: 0, alternatives, blamed: 0 });
        }
        self.made += 1;
        (self.choices[place].index, only(place))
    }

    /// Changes the last choice that is to blame and has another alternative, if any has (conflict-directed
    /// backjumping).
    fn advance(&mut self, mut blamed: Choices) -> bool {
        self.choices.truncate(std::mem::take(&mut self.made));
        while let Some(last) = self.choices.pop() {
            if blamed & only(self.choices.len()) != 0 {
                blamed |= last.blamed;
                if last.index + 1 < last.alternatives {
                    self.choices.push(Choice { index: last.index + 1, blamed, ..last });
                    return true;
                }
            }
        }
        false
    }
}

/// If no choices will do, fails as the last of the attempts that went furthest did.
pub(super) fn match_assumptions(solver: &mut Solver, site: Site) -> Result<(), Failure> {
    let sides = solver.subtyping.scope.assumptions.given.iter().flat_map(|&(lower, upper)| [lower, upper]);
    // An annotation's variables are made before those of the body.
    let Some(first) = sides.filter(|side| side.is_node()).map(Ty::index).min() else { return Ok(()) };
    let before = Snapshot::take(solver, first);
    let (mut path, mut furthest) = (Path::default(), Path::default());
    for _ in 0..MOST_ATTEMPTS {
        match try_choices(solver, &mut path, site) {
            Err(failure) if failure.cause != Cause::TooLarge && !solver.is_exhausted() => {}
            outcome => return outcome,
        }
        let blamed = solver.subtyping.scope.assumptions.blamed;
        before.restore(solver);
        if path.made >= furthest.choices.len() {
            furthest.choices.clone_from(&path.choices);
        }
        if !path.advance(blamed) {
            break;
        }
    }
    try_choices(solver, &mut furthest, site)
}

fn try_choices(solver: &mut Solver, path: &mut Path, site: Site) -> Result<(), Failure> {
    loop {
        // What a choice brings about is decided next, so that a wrong one is the last made when it fails.
        while decide_comparisons(solver, path, site)? {}
        let Some((subject, condition)) = solver.subtyping.scope.assumptions.undecided.pop() else {
            return Ok(());
        };
        decide_condition(solver, subject, condition, path);
        close_bounds(solver, site)?;
    }
}

/// Gives an assumed type to each comparison whose values have no join that admits equality. Says whether it found any.
fn decide_comparisons(solver: &mut Solver, path: &mut Path, site: Site) -> Result<bool, Failure> {
    if solver.subtyping.scope.comparable.is_empty() {
        return Ok(false);
    }
    let (automaton, mut failures) = (build_automaton(solver, &[], 0, site)?, Vec::new());
    for &comparison in &automaton.comparisons {
        failures.extend(compared_states(solver, &automaton, comparison).err().map(|it| (comparison.0, it)));
    }
    for &(variable, failure) in &failures {
        if solver.link(variable.ty).is_some() {
            continue;
        }
        let types = assumed_comparable(solver, variable);
        if types.is_empty() {
            solver.subtyping.scope.assumptions.blamed = Choices::MAX;
            return Err(failure);
        }
        // Any choice so far may have brought the values that made this one necessary.
        let ty = types[path.choose(types.len()).0];
        take_as_assumed(solver, variable.ty, End { ty, because: Choices::MAX, ..variable });
        close_bounds(solver, site).map_err(|it| if it.cause == Cause::TooLarge { it } else { failure })?;
    }
    Ok(!failures.is_empty())
}

pub(super) fn take_as_assumed(solver: &mut Solver, variable: Ty, assumed: End) {
    *solver.subtyping.scope.assumptions.chosen.entry(assumed.ty).or_default() |= assumed.because;
    substitute_variable(solver, variable, assumed);
}

/// The variables and base types of the assumptions that admit equality, and have the sort of `variable`.
fn assumed_comparable(solver: &mut Solver, variable: End) -> Vec<Ty> {
    let mut types = indexmap::IndexSet::new();
    for (lower, upper) in solver.subtyping.scope.assumptions.given.clone() {
        for ty in [upper, lower].map(|side| solver.find(side)) {
            let has_equality = match role_of(solver, ty) {
                Role::Rigid => solver.bound(ty).equality,
                _ => is_base(solver, ty) && solver.admits_equality(ty, |_| {}),
            };
            types.extend((has_equality && sort_of(solver, ty) == sort_of(solver, variable.ty)).then_some(ty));
        }
    }
    types.into_iter().collect()
}
