//! Steps that add inequalities, and are undone if those cannot hold.

use super::closure::close_bounds;
use super::equality::check_comparisons;
use super::snapshot::Snapshot;
use crate::{Site, Solver};

/// Each step that fails costs a copy of the scope. Together they may come to this many nodes and inequalities.
const MOST_COPIED: usize = 20_000_000;

pub(super) struct Trials {
    /// The steps change no node before this one.
    first: usize,
    copied: usize,
}

impl Trials {
    pub fn new(first: usize) -> Trials {
        Trials { first, copied: 0 }
    }

    /// Takes each of `steps` that is possible after those before it, and gives the others. `take` may refuse one itself.
    pub fn take_possible<'s, T>(
        &mut self,
        solver: &mut Solver,
        mut steps: &'s [T],
        take: impl Fn(&mut Solver, &T) -> bool,
    ) -> Vec<&'s T> {
        let mut refused = Vec::new();
        while !steps.is_empty() {
            let before = Snapshot::take(solver, self.first);
            let Some(failed) = steps.iter().position(|step| !(take(solver, step) && is_consistent(solver)))
            else {
                break;
            };
            before.restore(solver);
            if !steps[..failed].iter().all(|step| take(solver, step) && is_consistent(solver)) {
                // Only the limit on size can fail what has succeeded once.
                before.restore(solver);
                refused.extend(steps);
                break;
            }
            self.copied += before.size();
            let count = if self.copied > MOST_COPIED { steps.len() - failed } else { 1 };
            refused.extend(&steps[failed..][..count]);
            steps = &steps[failed + count..];
        }
        refused
    }
}

/// Goes through the pending inequalities, and says whether the constraints still have a solution.
pub(super) fn is_consistent(solver: &mut Solver) -> bool {
    let holds = close_bounds(solver, Site(0)).and_then(|()| check_comparisons(solver)).is_ok();
    solver.subtyping.scope.compared = solver.subtyping.scope.comparable.len();
    holds && !solver.is_exhausted()
}
