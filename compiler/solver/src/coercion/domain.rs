//! Satisfiability.
//!
//! A variable that edges connect to an atom or to an overloaded variable has a *domain*: the atoms that it may still
//! be. Each edge narrows the domains at its ends until every member of one has a partner in the other. In a forest two
//! types with a common supertype have a least one, so that is enough: if no domain is empty, any member of any of them
//! is part of a solution. Only equality, overloading, classes and assumptions can spoil this, by cutting holes in the
//! order, and then a wrong choice is a type error.

use super::order::Set;
use super::{Edge, Literal, Side};
use crate::{Bound, Cause, Class, Site, Solver, Traits, Ty};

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

    pub(super) fn admitted(&mut self, variable: Ty, set: Set) -> Set {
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
            if self.coercions.graph.literals.contains_key(&variable) {
                self.coercions.graph.literals.insert(ty, Literal::Shared);
            }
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
}
