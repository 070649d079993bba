//! Writing a simplified automaton as a type with constraints.
//!
//! A state is a variable only if it must be. One with a single bound is that bound; one with nothing but a single flow
//! is the state at the other end. That leaves most ML programs with their ML types.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::automaton::{Automaton, StateId, Symbol, Transition};
use super::garbage::collect_garbage;
use super::located_structure;
use super::notation::shows_sides;
use super::variance::Variance;
use crate::core::graph::State;
use crate::{Bound, Failure, Head, Site, Solver, Sort, Ty, with_stack};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    Scheme,
    /// Only what a scope needs of its environment, over flexible variables of the scope around it.
    Needs,
    /// It is only to be shown, so no origin matters and a conclusion needs no variables of its own.
    Summary,
}

/// A head, its arguments, and its origin where that tells structures apart.
type Structure = (Head, SmallVec<[Ty; 2]>, Option<Site>);

/// A scheme being written.
pub(super) struct Writer<'w> {
    solver: &'w mut Solver,
    automaton: Automaton,
    live: Vec<bool>,
    /// By state: the one that stands for all those equivalent to it.
    representatives: Vec<StateId>,
    rank: u32,
    purpose: Purpose,
    /// By representative: the one that it is written as, whether it must be a variable, and what it has been written
    /// as.
    written_as: Vec<StateId>,
    is_variable: Vec<bool>,
    types: Vec<Option<Ty>>,
    is_open: Vec<bool>,
    unbounded: Vec<StateId>,
    pub structures: FxHashMap<Structure, Ty>,
    conditions: FxHashMap<(Symbol, StateId, StateId), Ty>,
    pub variables: Vec<Ty>,
    pub constraints: Vec<(Ty, Ty)>,
}

impl<'w> Writer<'w> {
    pub fn new(
        solver: &'w mut Solver,
        mut automaton: Automaton,
        rank: u32,
        purpose: Purpose,
    ) -> Result<Self, Failure> {
        let live = collect_garbage(solver, &mut automaton)?;
        // A scheme without flows is never copied, so it can afford to remember where each of its parts comes from.
        let by_origin = purpose != Purpose::Summary
            && automaton.states.iter().zip(&live).all(|it| !it.1 || it.0.flows.is_empty());
        let (representatives, count) = (automaton.minimise(&live, by_origin), live.len());
        let mut writer = Writer {
            solver,
            automaton,
            live,
            representatives,
            rank,
            purpose,
            written_as: (0..count).collect(),
            is_variable: vec![false; count],
            types: vec![None; count],
            is_open: vec![false; count],
            unbounded: Vec::new(),
            structures: FxHashMap::default(),
            conditions: FxHashMap::default(),
            variables: Vec::new(),
            constraints: Vec::new(),
        };
        writer.shorten_flows();
        Ok(writer)
    }

    fn shorten_flows(&mut self) {
        let (states, representatives) = (&mut self.automaton.states, &self.representatives);
        let ids: Vec<StateId> = (0..states.len()).filter(|&id| representatives[id] == id).collect();
        let mut sources = vec![0; states.len()];
        for &id in &ids {
            let mut flows: Vec<StateId> =
                states[id].flows.iter().map(|&target| representatives[target]).collect();
            flows.sort_unstable();
            flows.dedup();
            // From a state below `int` to one above it, a flow says nothing.
            let symbol = |transition: &Transition| match transition.symbol {
                Symbol::Atom(atom) => {
                    self.solver.head(self.solver.resolve(atom)).map_or(transition.symbol, Symbol::Head)
                }
                symbol => symbol,
            };
            let bounds = || {
                states[id].transitions.iter().filter(|transition| transition.children.is_empty()).map(symbol)
            };
            flows.retain(|&target| {
                !states[target]
                    .transitions
                    .iter()
                    .any(|transition| bounds().any(|own| own == symbol(transition)))
            });
            flows.iter().for_each(|&target| sources[target] += 1);
            states[id].flows = flows;
        }
        for id in ids {
            if let (&[target], []) = (&states[id].flows[..], &states[id].transitions[..]) {
                (self.written_as[id], self.is_variable[target]) = (target, true);
                continue;
            }
            for target in std::mem::take(&mut states[id].flows) {
                self.is_variable[id] = true;
                if sources[target] == 1 && states[target].transitions.is_empty() {
                    self.written_as[target] = id;
                } else {
                    self.is_variable[target] = true;
                    states[id].flows.push(target);
                }
            }
        }
    }

    pub fn constrain(&mut self, (lower, upper): (Ty, Ty)) {
        let is_trivial =
            self.solver.head(lower) == Some(Head::Bottom) || self.solver.head(upper) == Some(Head::Top);
        self.constraints.extend((!is_trivial && lower != upper).then_some((lower, upper)));
    }

    fn variable(&mut self, sort: Bound) -> Ty {
        if self.purpose == Purpose::Needs {
            return self.solver.variable(sort, self.rank - 1, self.solver.age());
        }
        let variable = self.solver.graph.push(State::Rigid(sort), self.rank, 0);
        self.variables.push(variable);
        variable
    }

    pub fn ty(&mut self, id: StateId) -> Ty {
        let id = self.written_as[self.representatives[id]];
        if let Some(ty) = self.types[id] {
            return ty;
        }
        let state = &self.automaton.states[id];
        let is_bound = |transition: &Transition| {
            let head = self.solver.head(self.solver.resolve(transition.example.ty));
            transition.symbol != Symbol::Uses && !matches!(head, Some(Head::IfPresent | Head::IfAbsent))
                || matches!(transition.symbol, Symbol::Head(Head::Row(_)))
        };
        let ty = match &state.transitions[..] {
            [] if !self.is_variable[id] => {
                self.solver.term(if state.is_positive { Head::Bottom } else { Head::Top }, &[])
            }
            [transition] if is_bound(transition) && !self.is_variable[id] && !self.is_open[id] => {
                self.is_open[id] = true;
                let transition = transition.clone();
                let ty = with_stack(|| self.transition(&transition));
                // If the state turned up inside itself, it has become a variable after all.
                match self.types[id] {
                    Some(variable) if self.purpose == Purpose::Summary => {
                        self.solver.graph.redirect(variable, ty, Site(0));
                        variable
                    }
                    known => known.unwrap_or(ty),
                }
            }
            _ => {
                // A summary shows a recursive type as such.
                self.unbounded.extend((!self.is_open[id] || self.purpose != Purpose::Summary).then_some(id));
                self.variable(state.sort)
            }
        };
        self.types[id] = Some(ty);
        ty
    }

    fn transition(&mut self, transition: &Transition) -> Ty {
        let head = match transition.symbol {
            Symbol::Atom(atom) => return self.solver.resolve(atom),
            Symbol::Uses => return self.ty(transition.children[0]),
            Symbol::Head(head) => head,
        };
        let (mut children, mut args) = (transition.children.iter(), SmallVec::new());
        while let Some(&child) = children.next() {
            let mut arg = self.ty(child);
            if self.solver.subtyping.variance(head, args.len()) == Variance::Invariant
                && let Some(upper) =
                    children.next().map(|&child| self.ty(child)).filter(|&upper| upper != arg)
            {
                arg =
                    self.structure(Head::Range, SmallVec::from_slice(&[arg, upper]), transition.example.site);
            }
            args.push(arg);
        }
        match (head, args.first().and_then(|&arg| self.solver.head(arg))) {
            (Head::Uniform, Some(Head::Top | Head::Bottom)) | (Head::Either, Some(Head::Top)) => args[0],
            _ => self.structure(head, args, transition.example.site),
        }
    }

    fn structure(&mut self, head: Head, args: SmallVec<[Ty; 2]>, origin: Site) -> Ty {
        let known =
            self.structures.entry((head, args.clone(), (self.purpose != Purpose::Summary).then_some(origin)));
        *known.or_insert_with(|| located_structure(self.solver, head, &args, origin))
    }

    fn condition_key(&self, transition: &Transition) -> (Symbol, StateId, StateId) {
        (
            transition.symbol,
            self.representatives[transition.children[0]],
            self.representatives[transition.children[1]],
        )
    }

    fn condition(&mut self, transition: &Transition, subject: Sort) -> Ty {
        let key @ (Symbol::Head(head), lower, upper) = self.condition_key(transition) else {
            return Ty::UNKNOWN;
        };
        if let Some(&known) = self.conditions.get(&key) {
            return known;
        }
        let (sort, mut sides) = (self.automaton.states[lower].sort, [self.ty(lower), self.ty(upper)]);
        if self.purpose != Purpose::Summary || shows_sides(subject, sort.sort) {
            let [lower, upper] = std::mem::replace(&mut sides, [self.variable(sort), self.variable(sort)]);
            self.constraints.extend([(lower, sides[0]), (sides[1], upper)]);
        }
        let condition = self.structure(head, SmallVec::from_slice(&sides), transition.example.site);
        self.conditions.insert(key, condition);
        condition
    }

    /// Writes the bounds of the variables.
    pub fn finish(&mut self) {
        for index in 0..self.automaton.comparisons.len() {
            let (comparison, id) = self.automaton.comparisons[index];
            let variable = self.ty(id);
            self.solver.subtyping.origins.insert(variable, comparison.site);
        }
        let (mut next, mut written) = (0, FxHashSet::default());
        let mut ends: Vec<StateId> = (0..self.live.len()).filter(|&id| self.is_variable[id]).collect();
        loop {
            while let Some(&id) = self.unbounded.get(next) {
                let (variable, state) = (self.ty(id), self.automaton.states[id].clone());
                for transition in &state.transitions {
                    let bound = if transition.is_condition() {
                        self.condition(transition, state.sort.sort)
                    } else {
                        self.transition(transition)
                    };
                    let is_below = state.is_positive && transition.symbol != Symbol::Uses;
                    let constraint = if is_below { (bound, variable) } else { (variable, bound) };
                    written.insert(constraint).then(|| self.constrain(constraint));
                }
                for &target in &state.flows {
                    let target = self.ty(target);
                    self.constrain((variable, target));
                }
                next += 1;
            }
            let Some(end) = ends.pop() else { return };
            self.ty(end);
        }
    }

    /// What a state has been written as, if it has.
    pub fn written(&self, id: StateId) -> Option<Ty> {
        self.types[*self.written_as.get(self.representatives[id])?]
    }

    /// Makes the scope's own comparisons and conclusions the very variables of the scheme, so that the IR's checker can
    /// find them among the assumptions without search.
    pub fn link_to_scheme(&mut self) {
        let mut links: Vec<(Ty, Ty)> = Vec::new();
        for (variable, id) in self.automaton.comparisons.clone() {
            links.push((variable.ty, self.ty(id)));
        }
        let states = self.automaton.states.iter().zip(&self.live).filter(|state| *state.1);
        for transition in
            states.flat_map(|state| &state.0.transitions).filter(|transition| transition.is_condition())
        {
            if let Some(&condition) = self.conditions.get(&self.condition_key(transition)) {
                let own =
                    self.solver.args(transition.example.ty).iter().map(|&side| self.solver.resolve(side));
                links.extend(own.zip(self.solver.args(condition).iter().copied()));
            }
        }
        for (variable, target) in links {
            self.solver.graph.redirect(variable, target, Site(0));
        }
    }
}
