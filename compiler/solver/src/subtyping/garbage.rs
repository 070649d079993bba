//! Garbage collection (Pottier, A.6): of the inequalities between variables, only those from a negative state to a
//! positive one are kept. So are only the comparisons and conditions that an instance could still affect.

use rustc_hash::FxHashMap;

use super::Role;
use super::automaton::{Automaton, Edge, Id, Symbol};
use crate::{Failure, Solver, Ty};

impl Solver {
    /// Finds the flows, and says which states are still needed.
    pub(super) fn collect_garbage(&mut self, automaton: &mut Automaton) -> Result<Vec<bool>, Failure> {
        automaton.find_flows();
        let mut settled = Vec::new();
        self.independently(std::mem::take(&mut automaton.comparisons), |this, comparison| {
            this.compared_states(automaton, comparison).map(|states| settled.push((comparison, states)))
        })?;
        let mut live = vec![false; automaton.states.len()];
        automaton.reach(&automaton.roots, &mut live);
        loop {
            let (fed, before) = (automaton.fed(&live), settled.len());
            let is_outer = |edge: &Edge| matches!(edge.symbol, Symbol::Atom(atom) if self.role(self.resolve(atom)) == Role::Outer);
            let is_open = |&id: &Id| fed[id] || automaton.states[id].edges.iter().any(is_outer);
            let open: Vec<_> = settled.extract_if(.., |it| it.1.iter().any(is_open)).map(|it| it.0).collect();
            automaton.reach(&open.iter().map(|comparison| comparison.1).collect::<Vec<_>>(), &mut live);
            automaton.comparisons.extend(open);
            if settled.len() == before {
                break;
            }
        }
        while automaton.drop_idle_conditions(&live) {
            live.fill(false);
            automaton.reach(&automaton.roots, &mut live);
            automaton.reach(&automaton.comparisons.iter().map(|it| it.1).collect::<Vec<_>>(), &mut live);
        }
        Ok(live)
    }
}

impl Automaton {
    fn find_flows(&mut self) {
        let mut holders: FxHashMap<Ty, Vec<Id>> = FxHashMap::default();
        let mut owners = FxHashMap::default();
        for (id, state) in self.states.iter().enumerate().filter(|state| state.1.is_positive) {
            state.variables.iter().for_each(|&variable| holders.entry(variable).or_default().push(id));
            let uses = state.edges.iter().filter(|edge| edge.symbol == Symbol::Uses);
            owners.extend(uses.map(|edge| (edge.children[0], id)));
        }
        for (id, state) in self.states.iter_mut().enumerate().filter(|state| !state.1.is_positive) {
            state.flows = state
                .variables
                .iter()
                .filter_map(|variable| holders.get(variable))
                .flatten()
                .copied()
                .collect();
            state.flows.retain(|target| owners.get(&id) != Some(target));
            state.flows.sort_unstable();
            state.flows.dedup();
        }
    }

    /// Which states a live one flows into.
    pub(super) fn fed(&self, live: &[bool]) -> Vec<bool> {
        let mut fed = vec![false; self.states.len()];
        let sources = self.states.iter().zip(live).filter(|state| *state.1);
        sources.flat_map(|state| &state.0.flows).for_each(|&target| fed[target] = true);
        fed
    }
}
