//! A variable that must admit equality stands for the join of its lower bounds, so that is what must admit it.

use super::automaton::{Automaton, Edge, Id, Symbol};
use super::variance::Variance;
use super::{End, Role};
use crate::{Cause, Equality, Failure, Head, Solver};

impl Solver {
    /// Checks the comparisons outside all `let`s that are new, or that a new value has reached.
    pub(super) fn check_comparisons(&mut self) -> Result<(), Failure> {
        let first = self.subtyping.scope.compared;
        let Some(&(_, site)) = self.subtyping.scope.comparable.get(first) else { return Ok(()) };
        let automaton = self.automaton(&[], first, site)?;
        self.independently(&automaton.comparisons, |this, &comparison| {
            for id in this.compared_states(&automaton, comparison)? {
                for &variable in &automaton.states[id].variables {
                    let watcher = &mut this.bounds_mut(variable, site).compared_from;
                    *watcher = Some(watcher.map_or(first, |earlier| earlier.min(first)));
                }
            }
            Ok(())
        })
    }

    /// Notes that `variable` is about to change, and with it the verdict on any comparison that has looked at it.
    pub(super) fn outdate_comparisons(&mut self, variable: crate::Ty) {
        let scope = &mut self.subtyping.scope;
        if let Some(first) = scope.variables.get(&variable).and_then(|known| known.compared_from) {
            scope.compared = scope.compared.min(first);
        }
    }

    /// The states that a comparison of values of the state `root` looks into, which must all admit equality.
    pub(super) fn compared_states(
        &mut self,
        automaton: &Automaton,
        (variable, root): (End, Id),
    ) -> Result<Vec<Id>, Failure> {
        let (mut states, mut seen, mut next) = (vec![root], rustc_hash::FxHashSet::default(), 0);
        while let Some(&id) = states.get(next) {
            let is_known = |edge: &&Edge| match edge.symbol {
                Symbol::Atom(atom) => self.role(self.resolve(atom)) != Role::Outer,
                symbol => symbol != Symbol::Uses,
            };
            let edges: Vec<&Edge> = automaton.states[id].edges.iter().filter(is_known).collect();
            for (index, edge) in edges.into_iter().enumerate() {
                let Some(parts) = self.compared_children(automaton, edge).filter(|_| index == 0) else {
                    let (ty, made, used) = (edge.example.ty, edge.example.site, variable.site);
                    return Err(Cause::Incomparable { ty, made, used }.at(used));
                };
                states.extend(
                    parts.iter().filter(|&&part| automaton.states[part].is_positive && seen.insert(part)),
                );
            }
            next += 1;
        }
        Ok(states)
    }

    fn compared_children<'e>(&mut self, automaton: &Automaton, edge: &'e Edge) -> Option<&'e [Id]> {
        let head = match edge.symbol {
            Symbol::Head(head) => head,
            _ => return self.require_equality(edge.example.ty).ok().map(|()| &[][..]),
        };
        match head {
            Head::Top | Head::Arrow | Head::LiftedPresent | Head::LiftedArrow => None,
            // A total record has infinitely many fields to compare.
            Head::Uniform => {
                let mut edges = automaton.states[edge.children[0]].edges.iter();
                edges.all(|edge| edge.symbol == Symbol::Head(Head::Absent)).then_some(&edge.children[..])
            }
            Head::Con(con) => match self.equality(con) {
                Equality::Never => None,
                Equality::Always => Some(&[]),
                Equality::WithArgs(count) => {
                    let width = |place| 1 + usize::from(self.variance(head, place) == Variance::Invariant);
                    edge.children.get(..(0..count as usize).map(width).sum())
                }
            },
            _ => Some(&edge.children),
        }
    }
}
