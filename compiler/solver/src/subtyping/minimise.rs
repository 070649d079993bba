//! Minimisation (Pottier, A.8): states with the same flows, and the same heads over equivalent states, are merged.

use rustc_hash::FxHashMap;

use super::automaton::{Automaton, Id, Symbol};
use crate::{Bound, Site};

type Signature = (bool, Bound, Vec<Id>, Vec<(Vec<Id>, Symbol, Option<Site>)>);

impl Automaton {
    /// For each live state, the one that stands for its class. With `by_origin`, bounds from different places differ.
    pub fn minimise(&self, live: &[bool], by_origin: bool) -> Vec<Id> {
        let ids = || (0..self.states.len()).filter(|&id| live[id]);
        let mut neighbours: Vec<Vec<Id>> = self.states.iter().map(|state| state.flows.clone()).collect();
        let (mut parents, mut waiting) = (vec![Vec::new(); live.len()], vec![0; live.len()]);
        for id in ids() {
            self.states[id].flows.iter().for_each(|&target| neighbours[target].push(id));
            for &child in self.states[id].edges.iter().flat_map(|edge| &edge.children) {
                parents[child].push(id);
                waiting[id] += 1;
            }
        }
        let signature = |id: Id, classes: &[Id]| -> Signature {
            let state = &self.states[id];
            let mut edges: Vec<_> = (state.edges.iter())
                .map(|edge| {
                    let children: Vec<Id> = edge.children.iter().map(|&child| classes[child]).collect();
                    (children, edge.symbol, by_origin.then_some(edge.example.site))
                })
                .collect();
            edges.sort_by(|left, right| left.0.cmp(&right.0));
            edges.dedup();
            (state.is_positive, state.sort, neighbours[id].clone(), edges)
        };

        // A state that reaches no cycle has its class as soon as its children have theirs.
        let (mut classes, mut first) = (vec![Id::MAX; live.len()], FxHashMap::default());
        let mut ready: Vec<Id> = ids().filter(|&id| waiting[id] == 0).collect();
        while let Some(id) = ready.pop() {
            classes[id] = *first.entry(signature(id, &classes)).or_insert(id);
            for &parent in &parents[id] {
                waiting[parent] -= 1;
                ready.extend((waiting[parent] == 0).then_some(parent));
            }
        }
        // The others start in one class, which is refined until it is stable.
        let cyclic: Vec<Id> = ids().filter(|&id| waiting[id] > 0).collect();
        loop {
            let mut first = FxHashMap::default();
            let refined: Vec<Id> = cyclic
                .iter()
                .map(|&id| *first.entry((classes[id], signature(id, &classes))).or_insert(id))
                .collect();
            if cyclic.iter().zip(&refined).all(|(&id, &class)| classes[id] == class) {
                return classes;
            }
            cyclic.iter().zip(refined).for_each(|(&id, class)| classes[id] = class);
        }
    }
}
