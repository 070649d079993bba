//! Tying the cycles that recursive types leave in the graph, so that a solution reads as finite terms.
//!
//! Each strongly connected component becomes one [`Head::System`]. Its bodies are those of a few members that lie on
//! every cycle between them, and each of those becomes a [`Head::Recursive`] over the system. So a component stays as
//! small as it was, which nested `mu` binders would not.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::graph::State;
use crate::{Head, Site, Solver, Sort, Ty, with_stack};

/// Tarjan's algorithm, which also notes the targets of back edges: every cycle has one.
struct Search {
    /// By node: its number in the order of visits, from 1; `DONE` once its component is known.
    numbers: Vec<u32>,
    on_path: Vec<bool>,
    is_cut: Vec<bool>,
    stack: Vec<Ty>,
    visited: u32,
}

const DONE: u32 = u32::MAX;

impl Solver {
    pub(crate) fn tie_knots(&mut self) {
        let count = self.node_count();
        let (numbers, on_path, is_cut) = (vec![0; count], vec![false; count], vec![false; count]);
        let mut search = Search { numbers, on_path, is_cut, stack: Vec::new(), visited: 0 };
        for index in 0..count {
            self.search(Ty::node(index), &mut search);
        }
    }

    /// Gives the lowest number that `ty` reaches among the nodes whose component is still open.
    fn search(&mut self, ty: Ty, search: &mut Search) -> u32 {
        let ty = self.find(ty);
        let index = ty.index();
        if !matches!(self.state(ty), Some(State::App { .. })) || index >= search.numbers.len() {
            return DONE;
        }
        if search.numbers[index] != 0 {
            search.is_cut[index] |= search.on_path[index];
            return search.numbers[index];
        }
        search.visited += 1;
        let (number, start) = (search.visited, search.stack.len());
        (search.numbers[index], search.on_path[index]) = (number, true);
        search.stack.push(ty);
        let arity = self.args(ty).len();
        let lowest =
            with_stack(|| (0..arity).map(|at| self.search(self.args(ty)[at], search)).min()).unwrap_or(DONE);
        search.on_path[index] = false;
        if lowest < number {
            return lowest;
        }
        let members = search.stack.split_off(start);
        members.iter().for_each(|member| search.numbers[member.index()] = DONE);
        if lowest == number {
            self.tie(&members, search);
        }
        DONE
    }

    fn tie(&mut self, members: &[Ty], search: &Search) {
        // Only a type can be recursive. A cycle through a field or a row goes on through a type just beneath it.
        let mut cuts = Vec::new();
        let mut images: FxHashMap<Ty, Option<Ty>> = members.iter().map(|&member| (member, None)).collect();
        let mut pending: Vec<Ty> =
            members.iter().copied().filter(|member| search.is_cut[member.index()]).collect();
        let mut seen: FxHashSet<Ty> = pending.iter().copied().collect();
        while let Some(member) = pending.pop() {
            if self.sort_of(member).sort == Sort::Type {
                images.insert(member, Some(self.term(Head::Bound(cuts.len() as u32), &[])));
                cuts.push(member);
            } else {
                let beneath = self.args(member).iter().map(|&arg| self.resolve(arg));
                pending.extend(beneath.filter(|arg| images.contains_key(arg) && seen.insert(*arg)));
            }
        }
        let bodies: Vec<Ty> = cuts.iter().map(|&cut| self.body(cut, &mut images)).collect();
        let system = self.app(Head::System(cuts.len() as u32), &bodies);
        if system.is_node() {
            // It binds all its indices, so it is no polytype.
            self.node_mut(system).age = 0;
        }
        for (index, cut) in (0..).zip(cuts) {
            let target = self.app(Head::Recursive(index), &[system]);
            self.node_mut(cut).state = State::Link { target, site: Site(0) };
        }
    }

    /// A copy of a member, with bound variables where it reaches a cut.
    fn body(&mut self, member: Ty, images: &mut FxHashMap<Ty, Option<Ty>>) -> Ty {
        let mut args: SmallVec<[Ty; 8]> = self.args(member).iter().map(|&arg| self.resolve(arg)).collect();
        for arg in &mut args {
            if let Some(&known) = images.get(arg) {
                let image = known.unwrap_or_else(|| with_stack(|| self.body(*arg, images)));
                images.insert(*arg, Some(image));
                *arg = image;
            }
        }
        self.app(self.head(member).unwrap_or(Head::Unknown), &args)
    }
}
