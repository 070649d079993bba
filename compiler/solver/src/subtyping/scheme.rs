//! Writing a simplified automaton as a type with constraints.
//!
//! A state is a variable only if it must be. One with a single bound is that bound; one with nothing but a single flow
//! is the state at the other end. That leaves most ML programs with their ML types.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::automaton::{Automaton, Edge, Id, Symbol};
use super::notation::shows_sides;
use super::variance::Variance;
use super::{End, Role};
use crate::graph::State;
use crate::{Bound, Cause, Failure, Head, Let, Site, Solver, Sort, Ty, with_stack};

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
    classes: Vec<Id>,
    rank: u32,
    purpose: Purpose,
    /// By class: the one that it is written as, whether it must be a variable, and what it has been written as.
    aliases: Vec<Id>,
    is_variable: Vec<bool>,
    types: Vec<Option<Ty>>,
    is_open: Vec<bool>,
    unbounded: Vec<Id>,
    pub structures: FxHashMap<Structure, Ty>,
    conditions: FxHashMap<(Symbol, Id, Id), Ty>,
    pub variables: Vec<Ty>,
    pub constraints: Vec<(Ty, Ty)>,
}

impl Solver {
    pub(super) fn simplify_scope(
        &mut self,
        binding: Let,
        is_specified: bool,
        site: Site,
    ) -> Result<(), Failure> {
        self.match_assumptions(site)?;
        let (scope, rank) = (&self.subtyping.scope, self.subtyping.scope.rank);
        let sides = [(&scope.sources, false), (&scope.sinks, true)];
        let outer: Vec<(Ty, Ty, bool)> = sides
            .iter()
            .flat_map(|&(side, is_sink)| side.iter().map(move |it| (*it.0, *it.1, is_sink)))
            .collect();
        let ty = self.let_type(binding);
        let mut roots = vec![(End::new(if is_specified { Ty::UNIT } else { ty }, site), true)];
        roots.extend(outer.iter().map(|&(_, local, is_sink)| (End::new(local, site), is_sink)));
        let given = scope.assumptions.given.clone();
        let automaton = self.automaton(&roots, 0, site)?;

        let (roots, own) = (automaton.roots.clone(), self.quantifiers(binding).to_vec());
        let is_own = |&atom: &Ty| self.role(self.resolve(atom)) == Role::Rigid && self.rank(atom) >= rank;
        let stray = automaton.atoms(&roots).into_iter().filter(is_own).find(|atom| !own.contains(atom));
        if let Some(rigid) = stray.or_else(|| automaton.atoms(&roots[1..]).into_iter().find(is_own)) {
            return Err(Cause::EscapingRigid(rigid).at(site));
        }

        let mut writer =
            Writer::new(self, automaton, rank, if is_specified { Purpose::Needs } else { Purpose::Scheme })?;
        let body = if is_specified { ty } else { writer.ty(roots[0]) };
        for (&(variable, _, is_sink), &root) in outer.iter().zip(&roots[1..]) {
            let bound = writer.ty(root);
            writer.constrain(if is_sink { (bound, variable) } else { (variable, bound) });
        }
        writer.finish();
        writer.pin();
        let Writer { variables, constraints, structures, .. } = writer;
        let (mut variables, constraints) = ([own, variables].concat(), [&given[..], &constraints].concat());
        if variables.is_empty() && !constraints.is_empty() {
            // The IR assumes constraints only under a quantifier.
            variables.push(self.graph.push(State::Rigid(Bound::NONE), rank, 0));
        }
        let scheme = self.constrained(&constraints, body);
        self.set_scheme(binding, scheme, &variables);
        let has_origin = |&part: &Ty| self.rank(part) >= rank && self.subtyping.origins.contains_key(&part);
        let generic: Vec<Ty> = structures.into_values().chain(variables).filter(has_origin).collect();
        self.subtyping.structures.insert(scheme, generic);

        self.leave_scope();
        let mut is_satisfiable = given.is_empty();
        self.independently(constraints, |this, (lower, upper)| {
            let is_outer = this.rank(this.resolve(lower)).max(this.rank(this.resolve(upper))) < rank;
            is_satisfiable &= is_outer || outer.is_empty();
            if is_outer { this.below(lower, upper, site) } else { Ok(()) }
        })?;
        self.subtyping.satisfiable.extend(is_satisfiable.then_some(scheme));
        Ok(())
    }
}

impl<'w> Writer<'w> {
    pub fn new(
        solver: &'w mut Solver,
        mut automaton: Automaton,
        rank: u32,
        purpose: Purpose,
    ) -> Result<Self, Failure> {
        let live = solver.collect_garbage(&mut automaton)?;
        // A scheme without flows is never copied, so it can afford to remember where each of its parts comes from.
        let by_origin = purpose != Purpose::Summary
            && automaton.states.iter().zip(&live).all(|it| !it.1 || it.0.flows.is_empty());
        let (classes, count) = (automaton.minimise(&live, by_origin), live.len());
        let mut writer = Writer {
            solver,
            automaton,
            live,
            classes,
            rank,
            purpose,
            aliases: (0..count).collect(),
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
        let (states, classes) = (&mut self.automaton.states, &self.classes);
        let ids: Vec<Id> = (0..states.len()).filter(|&id| classes[id] == id).collect();
        let mut sources = vec![0; states.len()];
        for &id in &ids {
            let mut flows: Vec<Id> = states[id].flows.iter().map(|&target| classes[target]).collect();
            flows.sort_unstable();
            flows.dedup();
            // From a state below `int` to one above it, a flow says nothing.
            let symbol = |edge: &Edge| match edge.symbol {
                Symbol::Atom(atom) => {
                    self.solver.head(self.solver.resolve(atom)).map_or(edge.symbol, Symbol::Head)
                }
                symbol => symbol,
            };
            let bounds = || states[id].edges.iter().filter(|edge| edge.children.is_empty()).map(symbol);
            flows.retain(|&target| {
                !states[target].edges.iter().any(|edge| bounds().any(|own| own == symbol(edge)))
            });
            flows.iter().for_each(|&target| sources[target] += 1);
            states[id].flows = flows;
        }
        for id in ids {
            if let (&[target], []) = (&states[id].flows[..], &states[id].edges[..]) {
                (self.aliases[id], self.is_variable[target]) = (target, true);
                continue;
            }
            for target in std::mem::take(&mut states[id].flows) {
                self.is_variable[id] = true;
                if sources[target] == 1 && states[target].edges.is_empty() {
                    self.aliases[target] = id;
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

    pub fn ty(&mut self, id: Id) -> Ty {
        let id = self.aliases[self.classes[id]];
        if let Some(ty) = self.types[id] {
            return ty;
        }
        let state = &self.automaton.states[id];
        let is_bound = |edge: &Edge| {
            let head = self.solver.head(self.solver.resolve(edge.example.ty));
            edge.symbol != Symbol::Uses && !matches!(head, Some(Head::IfPresent | Head::IfAbsent))
                || matches!(edge.symbol, Symbol::Head(Head::Row(_)))
        };
        let ty = match &state.edges[..] {
            [] if !self.is_variable[id] => {
                self.solver.term(if state.is_positive { Head::Bottom } else { Head::Top }, &[])
            }
            [edge] if is_bound(edge) && !self.is_variable[id] && !self.is_open[id] => {
                self.is_open[id] = true;
                let edge = edge.clone();
                let ty = with_stack(|| self.edge(&edge));
                // If the state turned up inside itself, it has become a variable after all.
                match self.types[id] {
                    Some(variable) if self.purpose == Purpose::Summary => {
                        self.solver.node_mut(variable).state = State::Link { target: ty, site: Site(0) };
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

    fn edge(&mut self, edge: &Edge) -> Ty {
        let head = match edge.symbol {
            Symbol::Atom(atom) => return self.solver.resolve(atom),
            Symbol::Uses => return self.ty(edge.children[0]),
            Symbol::Head(head) => head,
        };
        let (mut children, mut args) = (edge.children.iter(), SmallVec::new());
        while let Some(&child) = children.next() {
            let mut arg = self.ty(child);
            if self.solver.variance(head, args.len()) == Variance::Invariant
                && let Some(upper) =
                    children.next().map(|&child| self.ty(child)).filter(|&upper| upper != arg)
            {
                arg = self.structure(Head::Range, SmallVec::from_slice(&[arg, upper]), edge.example.site);
            }
            args.push(arg);
        }
        match (head, args.first().and_then(|&arg| self.solver.head(arg))) {
            (Head::Uniform, Some(Head::Top | Head::Bottom)) | (Head::Either, Some(Head::Top)) => args[0],
            _ => self.structure(head, args, edge.example.site),
        }
    }

    fn structure(&mut self, head: Head, args: SmallVec<[Ty; 2]>, origin: Site) -> Ty {
        let known =
            self.structures.entry((head, args.clone(), (self.purpose != Purpose::Summary).then_some(origin)));
        *known.or_insert_with(|| self.solver.located_structure(head, &args, origin))
    }

    fn condition_key(&self, edge: &Edge) -> (Symbol, Id, Id) {
        (edge.symbol, self.classes[edge.children[0]], self.classes[edge.children[1]])
    }

    fn condition(&mut self, edge: &Edge, subject: Sort) -> Ty {
        let key @ (Symbol::Head(head), lower, upper) = self.condition_key(edge) else { return Ty::UNKNOWN };
        if let Some(&known) = self.conditions.get(&key) {
            return known;
        }
        let (sort, mut sides) = (self.automaton.states[lower].sort, [self.ty(lower), self.ty(upper)]);
        if self.purpose != Purpose::Summary || shows_sides(subject, sort.sort) {
            let [lower, upper] = std::mem::replace(&mut sides, [self.variable(sort), self.variable(sort)]);
            self.constraints.extend([(lower, sides[0]), (sides[1], upper)]);
        }
        let condition = self.structure(head, SmallVec::from_slice(&sides), edge.example.site);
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
        let (mut next, mut written) = (0, rustc_hash::FxHashSet::default());
        let mut ends: Vec<Id> = (0..self.live.len()).filter(|&id| self.is_variable[id]).collect();
        loop {
            while let Some(&id) = self.unbounded.get(next) {
                let (variable, state) = (self.ty(id), self.automaton.states[id].clone());
                for edge in &state.edges {
                    let bound = if edge.is_condition() {
                        self.condition(edge, state.sort.sort)
                    } else {
                        self.edge(edge)
                    };
                    let is_below = state.is_positive && edge.symbol != Symbol::Uses;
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

    /// The variables that stand for some of the first `count` nodes.
    pub fn variables_among(&self, count: usize) -> Vec<Ty> {
        let is_among = |&id: &Id| {
            self.live[id] && self.automaton.states[id].variables.iter().any(|it| it.index() < count)
        };
        let types =
            (0..self.live.len()).filter(is_among).filter_map(|id| self.types[self.aliases[self.classes[id]]]);
        types.filter(|&ty| self.solver.head(ty).is_none()).collect()
    }

    /// Makes the scope's own comparisons and conclusions the very variables of the scheme, so that the IR's checker can
    /// find them among the assumptions without search.
    fn pin(&mut self) {
        let mut pins: Vec<(Ty, Ty)> = Vec::new();
        for (variable, id) in self.automaton.comparisons.clone() {
            pins.push((variable.ty, self.ty(id)));
        }
        let states = self.automaton.states.iter().zip(&self.live).filter(|state| *state.1);
        for edge in states.flat_map(|state| &state.0.edges).filter(|edge| edge.is_condition()) {
            if let Some(&condition) = self.conditions.get(&self.condition_key(edge)) {
                let own = self.solver.args(edge.example.ty).iter().map(|&side| self.solver.resolve(side));
                pins.extend(own.zip(self.solver.args(condition).iter().copied()));
            }
        }
        for (variable, target) in pins {
            self.solver.node_mut(variable).state = State::Link { target, site: Site(0) };
        }
    }
}
