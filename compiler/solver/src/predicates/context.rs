//! Ending the context of one overloaded variable or flexible record, in the middle of a conjunction.

use crate::core::graph::State;
use crate::{Cause, Class, Failure, Site, Solver, Ty};

impl Solver {
    /// How many overloaded variables wait for [`Solver::apply_defaults`].
    #[doc(hidden)]
    pub fn overloaded_count(&self) -> usize {
        self.predicates.overloaded.len()
    }

    /// Takes those after the first `count`. The caller must end the context of each with a constraint.
    #[doc(hidden)]
    pub fn take_overloaded(&mut self, count: usize) -> Vec<Ty> {
        self.predicates.overloaded.split_off(count.min(self.overloaded_count()))
    }
}

#[cold]
pub(crate) fn end(solver: &mut Solver, ty: Ty, site: Site) -> Result<(), Failure> {
    let ty = solver.find(ty);
    match solver.state(ty) {
        Some(State::Var(bound)) if bound.class != Class::ANY => {
            let default = solver.members(bound.class).next().unwrap_or(Ty::UNKNOWN);
            solver.equate(ty, default, site)
        }
        Some(State::Flexible(record)) if solver.records.is_open(record) => {
            Err(Cause::UnresolvedRecord(ty).at(site))
        }
        _ => Ok(()),
    }
}
