//! Finding which of an annotation's constraints stands for each condition and comparison of the body.
//!
//! The IR's checker does not search: a condition on a rigid variable must be assumed in the same words, and values that
//! have no common type with equality of their own must be compared at one of the annotation's variables. So those choices
//! are made here. They wait until the scope has all its other constraints, when a wrong one most likely fails at once.

use super::{End, Role};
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

    /// Changes the last choice that is to blame and has another alternative, if any has (conflict-directed backjumping).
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

impl Solver {
    /// If no choices will do, fails as the last of the attempts that went furthest did.
    pub(super) fn match_assumptions(&mut self, site: Site) -> Result<(), Failure> {
        let sides = self.subtyping.scope.assumptions.given.iter().flat_map(|&(lower, upper)| [lower, upper]);
        // An annotation's variables are made before those of the body.
        let Some(first) = sides.filter(|side| side.is_node()).map(Ty::index).min() else { return Ok(()) };
        let (scope, derived) = (self.subtyping.scope.clone(), self.subtyping.derived.len());
        let nodes = self.graph.nodes[first..].to_vec();
        let (mut path, mut furthest) = (Path::default(), Path::default());
        for _ in 0..MOST_ATTEMPTS {
            match self.attempt(&mut path, site) {
                Err(failure) if failure.cause != Cause::TooLarge && !self.is_exhausted() => {}
                outcome => return outcome,
            }
            let blamed = self.subtyping.scope.assumptions.blamed;
            self.subtyping.pending.clear();
            self.subtyping.scope = scope.clone();
            self.subtyping.derived.truncate(derived);
            self.graph.nodes[first..][..nodes.len()].copy_from_slice(&nodes);
            if path.made >= furthest.choices.len() {
                furthest.choices.clone_from(&path.choices);
            }
            if !path.advance(blamed) {
                break;
            }
        }
        self.attempt(&mut furthest, site)
    }

    fn attempt(&mut self, path: &mut Path, site: Site) -> Result<(), Failure> {
        loop {
            // What a choice brings about is decided next, so that a wrong one is the last made when it fails.
            while self.decide_comparisons(path, site)? {}
            let Some((subject, condition)) = self.subtyping.scope.assumptions.undecided.pop() else {
                return Ok(());
            };
            self.decide_condition(subject, condition, path);
            self.close_bounds(site)?;
        }
    }

    /// Gives an assumed type to each comparison whose values have no join that admits equality. Says whether it found any.
    fn decide_comparisons(&mut self, path: &mut Path, site: Site) -> Result<bool, Failure> {
        if self.subtyping.scope.comparable.is_empty() {
            return Ok(false);
        }
        let (automaton, mut failures) = (self.automaton(&[], 0, site)?, Vec::new());
        for &comparison in &automaton.comparisons {
            failures.extend(self.compared_states(&automaton, comparison).err().map(|it| (comparison.0, it)));
        }
        for &(variable, failure) in &failures {
            if self.link(variable.ty).is_some() {
                continue;
            }
            let types = self.assumed_comparable(variable);
            if types.is_empty() {
                self.subtyping.scope.assumptions.blamed = Choices::MAX;
                return Err(failure);
            }
            // Any choice so far may have brought the values that made this one necessary.
            let ty = types[path.choose(types.len()).0];
            self.take_as_assumed(variable.ty, End { ty, because: Choices::MAX, ..variable });
            self.close_bounds(site).map_err(|it| if it.cause == Cause::TooLarge { it } else { failure })?;
        }
        Ok(!failures.is_empty())
    }

    pub(super) fn take_as_assumed(&mut self, variable: Ty, assumed: End) {
        *self.subtyping.scope.assumptions.chosen.entry(assumed.ty).or_default() |= assumed.because;
        self.substitute_variable(variable, assumed);
    }

    /// The variables and base types of the assumptions that admit equality, and have the sort of `variable`.
    fn assumed_comparable(&mut self, variable: End) -> Vec<Ty> {
        let mut types = indexmap::IndexSet::new();
        for (lower, upper) in self.subtyping.scope.assumptions.given.clone() {
            for ty in [upper, lower].map(|side| self.find(side)) {
                let has_equality = match self.role(ty) {
                    Role::Rigid => self.bound(ty).equality,
                    _ => self.is_base(ty) && self.admits_equality(ty, |_| {}),
                };
                types.extend((has_equality && self.sort_of(ty) == self.sort_of(variable.ty)).then_some(ty));
            }
        }
        types.into_iter().collect()
    }
}
