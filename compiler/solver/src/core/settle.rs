//! Finishing a solution, so that it can be read and its graph reused.
//!
//! A declaration may leave something open for later ones: an overloaded operator, a flexible record, or a variable
//! that the value restriction kept from being generalised. The graph lasts until all of those are closed.

use super::graph::State;
use super::occurs_check::occurs_check;
use crate::extensions::hooks;
use crate::predicates::records::{Records, complete_records_since};
use crate::{Failure, Solver, Sort, Ty, with_stack};

/// Cycles are searched for afresh after each one found, so the search gives up after this many.
const MOST_CYCLES: usize = 20;

impl Solver {
    /// Notes that later declarations can see `ty`.
    pub fn watch(&mut self, ty: Ty) {
        self.graph.watched.push(ty);
    }

    /// Whether no later declaration can change the solution. Over many calls, each node is visited once.
    pub fn is_determined(&mut self) -> bool {
        while let Some(ty) = self.graph.watched.pop() {
            let ty = self.find(ty);
            let Some(state) = self.state(ty) else { continue };
            if matches!(state, State::Var(_) | State::Flexible(_)) && self.rank(ty) == 0 {
                self.graph.watched.push(ty);
                return false;
            }
            if !std::mem::replace(&mut self.node_mut(ty).watched, true) {
                for index in 0.. {
                    let Some(child) = self.child(ty, index) else { break };
                    self.graph.watched.push(child);
                }
            }
        }
        self.records.all_known()
    }

    /// Which of `types` hold a variable that is neither generalised nor determined. Call it after
    /// [`Solver::settle`].
    pub fn undetermined(&mut self, types: &[Ty]) -> Vec<bool> {
        let round = self.graph.next_round();
        types.iter().map(|&ty| is_undetermined(self, ty, round)).collect()
    }

    /// Applies the defaults, completes the flexible records and does the occurs check. Says whether the graph is
    /// free of cycles now, as it must be to be read.
    pub fn settle(&mut self, failures: &mut dyn FnMut(&Solver, Failure)) -> bool {
        let acyclic = self.settle_since(0, failures);
        if acyclic {
            hooks::finish_cycles(self, 0);
        }
        acyclic
    }

    /// Like [`Solver::settle`], but solving can go on, and flexible records among the first `older` nodes may stay
    /// open.
    #[doc(hidden)]
    pub fn settle_since(&mut self, older: usize, failures: &mut dyn FnMut(&Solver, Failure)) -> bool {
        hooks::before_settling(self, failures);
        self.apply_defaults();
        let acyclic = break_cycles(self, failures);
        complete_records_since(self, older, failures);
        acyclic && (!hooks::after_settling(self, older, failures) || break_cycles(self, failures))
    }

    /// Forgets all nodes, `let`s and instances. Terms and schemes stay.
    pub fn reset(&mut self) {
        hooks::reset(self);
        self.apply_defaults();
        self.graph.nodes.clear();
        self.graph.args.clear();
        self.lets.clear();
        self.instances.clear();
        self.records = Records::default();
        self.graph.watched.clear();
        self.graph.aliases.clear();
        self.weak.forget_nodes();
    }
}

/// Reports each cycle, and says whether none is left.
fn break_cycles(solver: &mut Solver, failures: &mut dyn FnMut(&Solver, Failure)) -> bool {
    (0..MOST_CYCLES).any(|_| occurs_check(solver).map_err(|cycle| failures(solver, cycle)).is_ok())
}

fn is_undetermined(solver: &mut Solver, ty: Ty, round: u32) -> bool {
    let ty = solver.find(ty);
    match solver.state(ty) {
        None => false,
        Some(State::Var(bound)) => solver.rank(ty) == 0 && bound.sort == Sort::Type,
        Some(_) => {
            // The image is the node itself for "yes".
            let image = solver.recall(ty, round).unwrap_or_else(|| {
                let mut args = 0..solver.args(ty).len();
                let open = with_stack(|| args.any(|at| is_undetermined(solver, solver.args(ty)[at], round)));
                solver.remember(ty, round, if open { ty } else { Ty::UNIT })
            });
            image == ty
        }
    }
}
