//! The occurs check, put off until a scheme or a solution is needed: one depth-first search of the graph.

use crate::graph::State;
use crate::{Bound, Cause, Failure, Head, Site, Solver, Ty};

/// Which recursive types a solution may hold.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Cycles {
    #[default]
    Forbidden,
    /// Those in which each cycle passes through a variant, or a record whose labels are not 1 to n.
    Guarded,
    Any,
}

/// A structure on the search's path.
struct Step {
    node: Ty,
    next_child: usize,
    /// The argument that leads here, through any links.
    edge: Ty,
}

impl Solver {
    /// Sets which recursive types the next [`Solver::settle`] allows.
    pub fn allow_cycles(&mut self, cycles: Cycles) {
        self.cycles = cycles;
    }

    /// Whether a cycle may pass through a structure with this head.
    #[inline]
    pub fn guards(&self, head: Head) -> bool {
        match (self.cycles, head) {
            // Only a type can be recursive, and a cycle of these alone has none on it.
            (Cycles::Forbidden, _) | (_, Head::LiftedArrow | Head::Row(_)) => false,
            (Cycles::Any, _) | (_, Head::Open | Head::Variant) => true,
            (_, Head::Record(shape)) => {
                let labels = self.labels(shape);
                labels.len() < 2 || labels.last().is_some_and(|last| last.0 as usize != labels.len())
            }
            _ => false,
        }
    }

    /// Whether the search goes on through a resolved type.
    #[inline(always)]
    fn is_unguarded(&self, ty: Ty) -> bool {
        match self.state(ty) {
            Some(State::App { head, .. }) => !self.node(ty).recursive && !self.guards(head),
            Some(State::Flexible(_)) => true,
            _ => false,
        }
    }

    /// Finds a cycle that is not allowed, if there is one, and cuts it. The blame goes to the constraint that closed it.
    pub(crate) fn occurs_check(&mut self) -> Result<(), Failure> {
        let done = self.graph.next_round();
        let under_way = done + 1;
        let mut path: Vec<Step> = Vec::new();
        for index in 0..self.node_count() {
            if !self.is_unguarded(Ty::node(index)) || self.graph.nodes[index].mark == done {
                continue;
            }
            // Nodes are mostly made after their parts, so most need no search.
            if let State::App { first_arg, arg_count, .. } = self.graph.nodes[index].state
                && (first_arg..first_arg + arg_count).all(|at| {
                    let arg = self.find(self.graph.args[at as usize]);
                    !self.is_unguarded(arg) || self.node(arg).mark == done
                })
            {
                self.graph.nodes[index].mark = done;
                continue;
            }
            self.graph.nodes[index].mark = under_way;
            path.push(Step { node: Ty::node(index), next_child: 0, edge: Ty::node(index) });
            while let Some(step) = path.last_mut() {
                let Some(edge) = self.child(step.node, step.next_child) else {
                    self.node_mut(step.node).mark = done;
                    path.pop();
                    continue;
                };
                step.next_child += 1;
                let child = self.find(edge);
                if !self.is_unguarded(child) || self.node(child).mark == done {
                    continue;
                }
                if self.node(child).mark == under_way {
                    let around = path.iter().rev().take_while(|other| other.node != child);
                    let (mut node, mut site) = (child, self.latest_link(edge));
                    for other in around {
                        if self.latest_link(other.edge) > site {
                            (node, site) = (other.node, self.latest_link(other.edge));
                        }
                    }
                    return Err(self.cut(node).at(site));
                }
                self.node_mut(child).mark = under_way;
                path.push(Step { node: child, next_child: 0, edge });
            }
        }
        Ok(())
    }

    /// The last constraint that had a part in resolving `ty`.
    fn latest_link(&self, mut ty: Ty) -> Site {
        let mut latest = Site(0);
        while let Some((target, site)) = self.link(ty) {
            (ty, latest) = (target, latest.max(site));
        }
        latest
    }

    /// Makes a variable of `node`, and gives what it was, which now holds that variable in place of itself.
    fn cut(&mut self, node: Ty) -> Cause {
        self.abandon_record(node);
        let before = *self.node(node);
        let structure = self.graph.push(before.state, before.rank, before.age);
        if let State::Flexible(record) = before.state {
            self.records.relocate(record, structure);
        }
        self.node_mut(node).state = State::Var(Bound::NONE);
        Cause::Cycle { variable: node, structure }
    }
}
