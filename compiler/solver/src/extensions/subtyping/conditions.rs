//! Conditional constraints that a scheme can do without: those whose conclusion holds anyway, and those whose
//! conclusion asks nothing until the condition is met.

use super::End;
use super::automaton::{Automaton, StateId, Symbol, Transition, build_automaton};
use super::closure::{close_bounds, conclude};
use super::garbage::collect_garbage;
use crate::{Failure, Head, Solver, Sort};

/// How far into its two sides a conclusion is followed, and how many conditions deep a summary is cleared.
const DEPTH: usize = 4;

impl Automaton {
    /// Drops the flows into dead states, and the conditions that conclude nothing. Says whether there was such a one.
    pub(super) fn drop_idle_conditions(&mut self, live: &[bool]) -> bool {
        self.states.iter_mut().for_each(|state| state.flows.retain(|&target| live[target]));
        let (has_inflow, mut dropped) = (self.flow_targets(live), false);
        for id in (0..live.len()).filter(|&id| live[id]) {
            for at in (0..self.states[id].transitions.len()).rev() {
                let transition = &self.states[id].transitions[at];
                if transition.is_condition()
                    && self.is_in_order([transition.children[0], transition.children[1]], &has_inflow, DEPTH)
                {
                    self.states[id].transitions.remove(at);
                    dropped = true;
                }
            }
        }
        dropped
    }

    /// Whether the positive one of two states is below the negative one in every instance.
    fn is_in_order(&self, sides: [StateId; 2], has_inflow: &[bool], depth: usize) -> bool {
        let bounds = sides.map(|id| {
            (self.states[id].flows.is_empty() && !has_inflow[id]).then(|| &self.states[id].transitions[..])
        });
        match bounds {
            [Some([]), _] | [_, Some([])] => true,
            [Some([left]), Some([right])] if left.symbol == right.symbol && depth > 0 => {
                let mut parts = left.children.iter().zip(&right.children);
                parts.all(|(&left, &right)| self.is_in_order([left, right], has_inflow, depth - 1))
            }
            _ => false,
        }
    }

    /// The conditions whose lower side has nothing in it but the subject's own value, as in `'a <: ('a, t) ifPresent`.
    fn needless_conditions(&self, live: &[bool]) -> Vec<End> {
        let (mut sources, mut parents) = (vec![Vec::new(); live.len()], vec![0; live.len()]);
        let ids = || (0..live.len()).filter(|&id| live[id]);
        for id in ids() {
            self.states[id].flows.iter().for_each(|&target| sources[target].push(id));
            self.states[id]
                .transitions
                .iter()
                .flat_map(|transition| &transition.children)
                .for_each(|&child| parents[child] += 1);
        }
        let holds_only =
            |id: StateId, source: StateId| self.states[id].transitions.is_empty() && sources[id] == [source];
        let content = |transition: &Transition, head| {
            (transition.symbol == Symbol::Head(head)).then(|| transition.children[0])
        };
        let is_needless = |subject: StateId, [lower, upper]: [StateId; 2]| {
            let [own, from, to] = [subject, lower, upper].map(|id| &self.states[id]);
            match (own.sort.sort, &from.transitions[..], &to.transitions[..]) {
                (Sort::Type, ..) => holds_only(lower, subject),
                // Only what the field holds is passed on, to a place that does not mind a field being there.
                (Sort::Field, [given], [wanted]) if sources[lower].is_empty() && to.flows.is_empty() => {
                    let held =
                        own.transitions.iter().find_map(|transition| content(transition, Head::Either));
                    let pair = content(given, Head::Present).zip(held);
                    matches!(wanted.symbol, Symbol::Head(Head::Present | Head::Either))
                        && pair.is_some_and(|(given, held)| parents[held] == 1 && holds_only(given, held))
                }
                _ => false,
            }
        };
        let transitions =
            ids().flat_map(|id| self.states[id].transitions.iter().map(move |transition| (id, transition)));
        transitions
            .filter(|(_, transition)| transition.symbol == Symbol::Head(Head::IfPresent))
            .filter(|(id, transition)| is_needless(*id, [transition.children[0], transition.children[1]]))
            .map(|(_, transition)| transition.example)
            .collect()
    }
}

/// The automaton of a type that is to be shown, with each needless condition replaced by its conclusion.
pub(super) fn without_needless_conditions(solver: &mut Solver, root: End) -> Result<Automaton, Failure> {
    for _ in 0..DEPTH {
        let mut automaton = build_automaton(solver, &[(root, true)], 0, root.site)?;
        if !automaton.states.iter().flat_map(|state| &state.transitions).any(Transition::is_condition) {
            return Ok(automaton);
        }
        let live = collect_garbage(solver, &mut automaton)?;
        let needless = automaton.needless_conditions(&live);
        if needless.is_empty() {
            break;
        }
        needless.into_iter().for_each(|condition| conclude(solver, condition));
        close_bounds(solver, root.site)?;
    }
    build_automaton(solver, &[(root, true)], 0, root.site)
}
