//! The occurs check, put off until a scheme or a solution is needed: one depth-first search of the graph.

use smallvec::SmallVec;

use super::graph::{Node, State};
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
    let mut path = SmallVec::<[Step; 16]>::new();
    let mut next = 0;
    while let Some(index) = next_to_search(solver, next, done) {
        next = index + 1;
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

/// The first structure from `first` on that needs a search. Nodes are mostly made after their parts, so most are `done`
/// at a glance.
#[inline]
fn next_to_search(solver: &mut Solver, first: usize, done: u32) -> Option<usize> {
    for index in first..solver.node_count() {
        let (nodes, args) = (&solver.graph.nodes[..], &solver.graph.args[..]);
        let is_done = |&(mut ty): &Ty| {
            // A long chain of links is left to the search, which shortens it.
            for _ in 0..4 {
                match ty.is_node().then(|| &nodes[ty.index()]) {
                    Some(Node { state: State::Link { target, .. }, .. }) => ty = *target,
                    None | Some(Node { state: State::Var(_) | State::Rigid(_), .. }) => return true,
                    Some(node) => return node.mark == done,
                }
            }
            false
        };
        match nodes[index].state {
            State::Link { .. } | State::Var(_) | State::Rigid(_) => {}
            State::App { first_arg, arg_count, .. }
                if args[first_arg as usize..][..arg_count as usize].iter().all(is_done) =>
            {
                solver.graph.nodes[index].mark = done
            }
            _ if nodes[index].mark != done && forbids_cycle_through(solver, Ty::node(index)) => {
                return Some(index);
            }
            _ => {}
        }
    }
    None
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
