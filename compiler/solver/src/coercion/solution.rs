//! Choosing a solution for the edges that no scheme takes: the least one, as far as any value can tell.

use rustc_hash::FxHashSet;

use super::order::Set;
use super::{Edge, Side, apart};
use crate::graph::State;
use crate::{Class, Failure, Site, Solver, Ty};

impl Solver {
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

    /// Gives an atom to every variable that must be one.
    pub(crate) fn choose_atoms(&mut self) {
        let mut pool = std::mem::take(&mut self.coercions.graph.pool);
        pool.append(&mut self.coercions.graph.outermost);
        let outcome = self.choose(&pool);
        self.note_late(outcome);
        pool.retain(|variable| self.coercions.graph.vertices.contains_key(variable));
        self.coercions.graph.pool.extend(pool);
    }

    /// Chooses atoms for the edges made since the last time. A component with nothing but overloading in it becomes one
    /// overloaded variable instead, as it would be without subtyping, and later constraints may still resolve it.
    pub(super) fn commit(&mut self) -> Result<(), Failure> {
        let graph = &mut self.coercions.graph;
        let recent = &graph.edges[std::mem::replace(&mut graph.committed, graph.edges.len())..];
        let ends: Vec<Ty> = recent.iter().filter(|edge| edge.is_live).flat_map(|edge| edge.ends).collect();
        let mut seen = FxHashSet::default();
        for end in ends {
            let end = self.find(end);
            if self.domain(end).is_some() && !seen.contains(&end) {
                let members = self.component(end, 0, &mut seen).0;
                if self.can_wait(&members) { self.make_equal(&members)? } else { self.choose(&members)? }
            }
        }
        Ok(())
    }

    /// Whether no atom bounds a component, and one default would do for all of it.
    fn can_wait(&self, members: &[Ty]) -> bool {
        let mut ends =
            members.iter().flat_map(|&at| Side::BOTH.map(|side| self.neighbours(at, side))).flatten();
        let fits =
            |member: &Ty, atom| self.domain(*member).is_none_or(|set| self.coercions.order.has(set, atom));
        let classes: FxHashSet<Class> = members.iter().map(|&member| self.bound(member).class).collect();
        let mut defaults = classes
            .into_iter()
            .filter(|&class| class != Class::ANY)
            .filter_map(|class| self.members(class).next());
        ends.all(|end| self.is_variable(end))
            && defaults.any(|atom| members.iter().all(|member| fits(member, atom)))
    }

    /// Gives a literal its default, if it can have that.
    pub(super) fn default_literal(&mut self, variable: Ty) -> Result<(), Failure> {
        let domain = self.domain(variable).filter(|_| self.coercions.graph.literals.contains_key(&variable));
        domain
            .and_then(|set| self.default_within(variable, set, false))
            .map_or(Ok(()), |atom| self.decide(variable, atom))
    }

    /// After the literals, gives each of these variables that has a domain the least atom above its lower bounds. One that
    /// nothing flows into takes its upper bound instead, which needs no coercion; failing that, its default.
    pub(super) fn choose(&mut self, variables: &[Ty]) -> Result<(), Failure> {
        variables.iter().try_for_each(|&variable| self.default_literal(self.resolve(variable)))?;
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
        self.make_equal(variables)
    }

    fn make_equal(&mut self, variables: &[Ty]) -> Result<(), Failure> {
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
    pub(super) fn guess(&mut self, ty: Ty) -> Ty {
        let Some(target) = self.is_variable(ty).then(|| self.likeliest(ty)).flatten() else { return ty };
        self.remove_vertex(ty);
        self.coercions.graph.guessed.push(ty);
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
