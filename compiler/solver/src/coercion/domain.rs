//! Satisfiability, and least solutions.
//!
//! A variable that edges connect to an atom or to an overloaded variable has a *domain*: the atoms that it may still
//! be. Each edge narrows the domains at its ends until every member of one has a partner in the other. In a forest two
//! types with a common supertype have a least one, so that is enough: if no domain is empty, any member of any of them
//! is part of a solution. Only equality, overloading, classes and assumptions can spoil this, by cutting holes in the
//! order, and then a wrong choice is a type error.

use rustc_hash::FxHashSet;

use super::order::Set;
use super::{Edge, Side, apart};
use crate::graph::State;
use crate::{Bound, Cause, Class, Failure, Site, Solver, Traits, Ty};

impl Solver {
    pub(super) fn domain(&self, variable: Ty) -> Option<Set> {
        self.coercions.graph.vertices.get(&variable)?.domain
    }

    /// The atoms that a resolved end of an edge may be, unless it may have any shape.
    fn candidates(&mut self, end: Ty) -> Option<Set> {
        if !self.is_variable(end) {
            return self.is_atom(end).then(|| self.coercions.order.single(end));
        }
        let class = self.bound(end).class;
        self.domain(end).or_else(|| {
            let members = (class != Class::ANY).then(|| self.members(class).collect())?;
            Some(self.coercions.order.set(members))
        })
    }

    /// Whether `variable` could be unified with `atom`, its edges aside.
    pub(super) fn admits(&mut self, variable: Ty, atom: Ty) -> bool {
        let Bound { equality, class, traits, .. } = self.bound(variable);
        let has_trait = |&wanted| match self.head(atom) {
            Some(head) => self.instance_context(wanted, head).is_some(),
            None => self.traits(self.bound(atom).traits).iter().any(|&has| self.implies(has, wanted)),
        };
        self.rank(atom) <= self.rank(variable)
            && self.age_of(atom) <= self.age_of(variable)
            && (class == Class::ANY || self.members(class).any(|member| member == atom))
            && self.traits(traits).iter().all(has_trait)
            && (!equality || self.admits_equality(atom, |_| {}))
    }

    fn admitted(&mut self, variable: Ty, set: Set) -> Set {
        let (bound, order) = (self.bound(variable), &self.coercions.order);
        let has_rigid = order.members(set).last().is_some_and(|atom| atom.is_node());
        let is_plain = !bound.equality && bound.class == Class::ANY && bound.traits == Traits::NONE;
        if is_plain && !has_rigid && self.age_of(variable) >= order.age {
            return set;
        }
        let mut members = order.members(set).to_vec();
        members.retain(|&atom| (!atom.is_node() || self.is_atom(atom)) && self.admits(variable, atom));
        self.coercions.order.set(members)
    }

    /// Keeps a variable within `set`. Changes nothing, and says so, if that would leave it no atom.
    fn narrow(&mut self, variable: Ty, set: Set) -> bool {
        let old = self.domain(variable);
        let new = old.map_or(set, |old| self.coercions.order.meet(old, set));
        let new = self.admitted(variable, new);
        let is_possible = !self.coercions.order.members(new).is_empty();
        if is_possible && old != Some(new) {
            self.vertex(variable).domain = Some(new);
            self.coercions.graph.narrowed.push(variable);
        }
        is_possible
    }

    /// Narrows each end of an edge by the other.
    pub(super) fn revise(&mut self, index: u32) -> Result<(), Cause> {
        let Edge { ends, site, is_live } = self.coercions.graph.edges[index as usize];
        let ends = ends.map(|end| self.find(end));
        for side in [Side::Above, Side::Below] {
            let (end, other) = (ends[side as usize], ends[side.opposite() as usize]);
            if is_live
                && self.is_variable(end)
                && let Some(others) = self.candidates(other)
            {
                let allowed = self.coercions.order.reach(others, side);
                if !self.narrow(end, allowed) {
                    return Err(self.conflict(ends, site));
                }
            }
        }
        Ok(())
    }

    /// Why two ends cannot be related: what unifying their likeliest atoms says.
    fn conflict(&mut self, ends: [Ty; 2], site: Site) -> Cause {
        let [found, expected] = ends.map(|end| self.guess(end));
        self.identify([found, expected], site).err().unwrap_or(Cause::Clash { expected, found })
    }

    /// Refuses to unify a variable with what its domain rules out, and otherwise wakes its edges.
    pub(crate) fn before_binding(&mut self, variable: Ty, ty: Ty) -> Result<(), Cause> {
        if let Some(domain) = self.domain(variable) {
            let fits = match self.candidates(ty) {
                Some(others) => {
                    let both = self.coercions.order.meet(domain, others);
                    !self.coercions.order.members(both).is_empty()
                }
                None => self.is_variable(ty) || ty == Ty::UNKNOWN || self.coercions.order.has(domain, ty),
            };
            if !fits {
                return Err(Cause::Clash { expected: self.guess(ty), found: self.guess(variable) });
            }
        }
        self.wake(variable);
        if self.is_variable(ty) {
            // Its bound may just have grown.
            self.wake(ty);
        }
        Ok(())
    }

    /// `variable` has been unified with the variable `target`, or is that one.
    pub(super) fn merge_vertices(&mut self, variable: Ty, target: Ty, site: Site) -> Result<(), Cause> {
        let own = self.domain(variable);
        if variable != target
            && let Some(vertex) = self.coercions.graph.vertices.remove(&variable)
        {
            for (mut edges, into) in vertex.edges.into_iter().zip(&mut self.vertex(target).edges) {
                if edges.len() > into.len() {
                    std::mem::swap(&mut edges, into);
                }
                into.extend(edges);
            }
        }
        let Some(set) = own.or_else(|| self.candidates(target)) else { return Ok(()) };
        if !self.narrow(target, set) {
            let atom = self.coercions.order.extreme(set, Side::Below);
            return Err(self.conflict([atom, target], site));
        }
        if self.domain(target) != own {
            self.coercions.graph.narrowed.push(target);
        }
        Ok(())
    }

    /// Works until every edge is between variables and atoms again, and every domain is as narrow as they make it.
    pub(super) fn propagate(&mut self, site: Site) -> Result<(), Cause> {
        loop {
            if let Some(variable) = self.coercions.graph.woken.pop() {
                self.forget_pairs();
                self.revisit(variable, site)?;
            } else if let Some(variable) = self.coercions.graph.narrowed.pop() {
                let Some(domain) = self.domain(variable) else { continue };
                if let [only] = *self.coercions.order.members(domain) {
                    self.identify([variable, only], site)?;
                } else {
                    let edges = self.vertex(variable).edges.concat();
                    edges.into_iter().try_for_each(|index| self.revise(index))?;
                }
            } else {
                return Ok(());
            }
        }
    }

    /// The latest constraint that a vertex has had a part in.
    fn site_of(&self, variable: Ty) -> Site {
        let graph = &self.coercions.graph;
        let last = |at: &super::Vertex| at.edges.iter().filter_map(|side| side.last()).max().copied();
        graph.vertices.get(&variable).and_then(last).map_or(Site(0), |index| graph.edges[index as usize].site)
    }

    fn decide(&mut self, variable: Ty, ty: Ty) -> Result<(), Failure> {
        let site = self.site_of(variable);
        self.identify([variable, ty], site).and_then(|()| self.propagate(site)).map_err(|c| apart(c, site))
    }

    /// The default of an overloaded variable, if its domain holds that; otherwise any `other` member of its class.
    fn default_within(&self, variable: Ty, domain: Set, others: bool) -> Option<Ty> {
        let class = Some(self.bound(variable).class).filter(|&class| class != Class::ANY)?;
        let members = self.members(class).take(if others { usize::MAX } else { 1 });
        members.into_iter().find(|&member| self.coercions.order.has(domain, member))
    }

    /// Gives an atom to every variable that must be one. Literals go first.
    pub(crate) fn choose_atoms(&mut self) {
        for literal in std::mem::take(&mut self.coercions.graph.literals) {
            let literal = self.find(literal);
            if let Some(default) =
                self.domain(literal).and_then(|set| self.default_within(literal, set, false))
            {
                let outcome = self.decide(literal, default);
                self.note_late(outcome);
            }
        }
        let mut pool = std::mem::take(&mut self.coercions.graph.pool);
        let outcome = self.choose(&pool);
        self.note_late(outcome);
        pool.retain(|variable| self.coercions.graph.vertices.contains_key(variable));
        self.coercions.graph.pool.extend(pool);
    }

    /// Gives each of these variables that has a domain the least atom above its lower bounds. One that nothing flows
    /// into takes its upper bound instead, which needs no coercion; failing that, its default.
    pub(super) fn choose(&mut self, variables: &[Ty]) -> Result<(), Failure> {
        let mut open: Vec<Ty> = variables.iter().map(|&variable| self.resolve(variable)).collect();
        open.retain(|&variable| self.domain(variable).is_some());
        let mut waiting: FxHashSet<Ty> = open.iter().copied().collect();
        // By side: the variables with an atom there.
        let mut bounded = Side::BOTH.map(|side| {
            let has_atom = |&variable: &Ty| self.neighbours(variable, side).any(|end| !self.is_variable(end));
            open.iter().copied().filter(has_atom).collect::<Vec<Ty>>()
        });
        open.sort_by_key(|&variable| self.bound(variable).class != Class::ANY);
        // Propagation settles some variables unasked, and their neighbours count as bounded too.
        let mut known_edges = self.coercions.graph.edges.len();
        loop {
            let next =
                Side::BOTH.into_iter().find_map(|side| Some((bounded[side as usize].pop()?, Some(side))));
            let Some((variable, side)) = next.or_else(|| Some((open.pop()?, None))) else { return Ok(()) };
            let Some(domain) = self.domain(variable).filter(|_| waiting.remove(&variable)) else { continue };
            let domain = self.admitted(variable, domain);
            let default = self.default_within(variable, domain, true).filter(|_| side.is_none());
            let atom = match *self.coercions.order.members(domain) {
                [] => self.likeliest(variable).unwrap_or(Ty::UNKNOWN),
                _ => default
                    .unwrap_or_else(|| self.coercions.order.extreme(domain, side.unwrap_or(Side::Below))),
            };
            self.decide(variable, atom)?;
            for edge in &self.coercions.graph.edges[known_edges..] {
                for side in Side::BOTH {
                    bounded[side as usize].push(self.resolve(edge.ends[side.opposite() as usize]));
                }
            }
            known_edges = self.coercions.graph.edges.len();
        }
    }

    /// Solves the edges of these variables for good: with atoms where they must be, and otherwise by making them equal.
    pub(super) fn collapse(&mut self, variables: &[Ty]) -> Result<(), Failure> {
        self.choose(variables)?;
        for &variable in variables {
            let variable = self.find(variable);
            for Edge { ends, site, .. } in self.remove_vertex(variable) {
                self.identify(ends, site).and_then(|()| self.propagate(site)).map_err(|c| apart(c, site))?;
            }
        }
        Ok(())
    }

    /// Whether an atom or an overloaded variable lies below `variable`, however far.
    pub(super) fn has_source(&self, variable: Ty) -> bool {
        let (mut pending, mut seen) = (vec![variable], FxHashSet::default());
        while let Some(ty) = pending.pop() {
            if !self.is_variable(ty) || (ty != variable && self.bound(ty).class != Class::ANY) {
                return true;
            }
            pending.extend(self.neighbours(ty, Side::Below).filter(|&below| seen.insert(below)));
        }
        false
    }

    fn likeliest(&mut self, variable: Ty) -> Option<Ty> {
        let domain = self.domain(variable)?;
        let is_free = self.neighbours(variable, Side::Above).next().is_none();
        let side = if self.has_source(variable) || is_free { Side::Below } else { Side::Above };
        let default = self.default_within(variable, domain, true);
        Some(default.unwrap_or_else(|| self.coercions.order.extreme(domain, side)))
    }

    /// After a failure: makes a variable the atom that it would most likely have become, so that it shows as that.
    fn guess(&mut self, ty: Ty) -> Ty {
        let Some(target) = self.is_variable(ty).then(|| self.likeliest(ty)).flatten() else { return ty };
        self.remove_vertex(ty);
        self.node_mut(ty).state = State::Link { target, site: Site(0) };
        target
    }

    pub(super) fn guess_within(&mut self, types: [Ty; 2]) {
        /// A message shows no more of a type than this.
        const MOST_PARTS: usize = 1000;
        let (mut pending, mut seen) = (types.to_vec(), FxHashSet::default());
        while let Some(ty) = pending.pop().filter(|_| seen.len() < MOST_PARTS) {
            let ty = self.find(ty);
            if ty.is_node() && seen.insert(ty) {
                self.guess(ty);
                pending.extend((0..).map_while(|index| self.child(ty, index)));
            }
        }
    }
}
