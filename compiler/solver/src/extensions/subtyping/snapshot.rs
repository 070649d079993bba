//! Undoing a choice that has turned out to be wrong.

use super::scope::Scope;
use crate::Solver;
use crate::core::graph::Node;

/// The current scope, and the nodes from some one on. Solving must leave the older nodes alone until it is restored.
pub(super) struct Snapshot {
    scope: Scope,
    derived: usize,
    first: usize,
    nodes: Vec<Node>,
}

impl Snapshot {
    pub fn take(solver: &Solver, first: usize) -> Snapshot {
        let (scope, derived) = (solver.subtyping.scope.clone(), solver.subtyping.derived.len());
        Snapshot { scope, derived, first, nodes: solver.graph.nodes[first..].to_vec() }
    }

    /// About how much work it is to take or to restore.
    pub fn size(&self) -> usize {
        self.nodes.len() + self.scope.seen.len()
    }

    pub fn restore(&self, solver: &mut Solver) {
        solver.subtyping.pending.clear();
        solver.subtyping.scope = self.scope.clone();
        solver.subtyping.derived.truncate(self.derived);
        solver.graph.nodes[self.first..][..self.nodes.len()].copy_from_slice(&self.nodes);
    }
}
