//! The occurs check, put off until a scheme or a solution is needed: one depth-first search of the graph.

use super::graph::State;
use crate::extensions::hooks;
use crate::predicates::records::abandon_record;
use crate::{Bound, Cause, Failure, Site, Solver, Ty};

/// A structure on the search's path.
struct Step {
    node: Ty,
    next_child: usize,
    /// The argument that leads here, through any links.
    edge: Ty,
}

/// Whether a resolved type is a structure that no cycle may pass through.
#[inline(always)]
fn forbids_cycle_through(solver: &Solver, ty: Ty) -> bool {
    match solver.state(ty) {
        Some(State::App { head, .. }) => !hooks::allows_cycle_through(solver, ty, head),
        Some(State::Flexible(_)) => true,
        _ => false,
    }
}

/// Finds a cycle that is not allowed, if there is one, and cuts it. The blame goes to the constraint that closed it.
pub(super) fn occurs_check(solver: &mut Solver) -> Result<(), Failure> {
    let done = solver.graph.next_round();
    let under_way = done + 1;
    let mut path: Vec<Step> = Vec::new();
    for index in 0..solver.node_count() {
        if !forbids_cycle_through(solver, Ty::node(index)) || solver.graph.nodes[index].mark == done {
            continue;
        }
        // Nodes are mostly made after their parts, so most need no search.
        if let State::App { first_arg, arg_count, .. } = solver.graph.nodes[index].state
            && (first_arg..first_arg + arg_count).all(|at| {
                let arg = solver.find(solver.graph.args[at as usize]);
                !forbids_cycle_through(solver, arg) || solver.node(arg).mark == done
            })
        {
            solver.graph.nodes[index].mark = done;
            continue;
        }
        solver.graph.nodes[index].mark = under_way;
        path.push(Step { node: Ty::node(index), next_child: 0, edge: Ty::node(index) });
        while let Some(step) = path.last_mut() {
            let Some(edge) = solver.child(step.node, step.next_child) else {
                solver.node_mut(step.node).mark = done;
                path.pop();
                continue;
            };
            step.next_child += 1;
            let child = solver.find(edge);
            if !forbids_cycle_through(solver, child) || solver.node(child).mark == done {
                continue;
            }
            if solver.node(child).mark == under_way {
                let around = path.iter().rev().take_while(|other| other.node != child);
                let (mut node, mut site) = (child, latest_link(solver, edge));
                for other in around {
                    if latest_link(solver, other.edge) > site {
                        (node, site) = (other.node, latest_link(solver, other.edge));
                    }
                }
                return Err(cut_cycle(solver, node).at(site));
            }
            solver.node_mut(child).mark = under_way;
            path.push(Step { node: child, next_child: 0, edge });
        }
    }
    Ok(())
}

impl Solver {
    /// The last constraint that had a part in resolving `ty`, if any but that at `Site(0)` had.
    #[doc(hidden)]
    pub fn bound_at(&self, ty: Ty) -> Option<Site> {
        Some(latest_link(self, ty)).filter(|&site| site != Site(0))
    }
}

/// The last constraint that had a part in resolving `ty`.
fn latest_link(solver: &Solver, mut ty: Ty) -> Site {
    let mut latest = Site(0);
    while let Some((target, site)) = solver.link(ty) {
        (ty, latest) = (target, latest.max(site));
    }
    latest
}

/// Breaks a cycle by turning `node` into a variable. The cause holds that variable and the structure that it was.
fn cut_cycle(solver: &mut Solver, node: Ty) -> Cause {
    abandon_record(solver, node);
    let before = *solver.node(node);
    let structure = solver.graph.push(before.state, before.rank, before.age);
    if let State::Flexible(record) = before.state {
        solver.records.relocate(record, structure);
    }
    solver.node_mut(node).state = State::Var(Bound::NONE);
    Cause::Cycle { variable: node, structure }
}
