//! Constrained schemes: which edges a `let` takes with it, and what its uses must satisfy.
//!
//! Related variables have one shape, so they are generalised together or not at all: a component that touches an older
//! variable becomes as old as that one. The relations of a scheme are therefore among its own quantifiers and atoms.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::simplify::Simplifier;
use super::{Literal, Side};
use crate::{Failure, Head, Instance, Let, Site, Solver, Ty};

/// `lower <: upper`, where each is a variable or an atom.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Relation {
    pub lower: Ty,
    pub upper: Ty,
}

/// The relations that the parameters of a scheme must satisfy.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Relations(u32);

impl Relations {
    pub const NONE: Relations = Relations(0);
}

/// Relations that some rigid variables are taken to satisfy.
#[derive(Clone, Copy, Debug)]
pub struct Assumption(u32);

#[derive(Debug, Default)]
pub(super) struct Table(IndexSet<Box<[Relation]>, FxBuildHasher>);

/// How long some lists were at a [`Coercion::Open`](super::Coercion::Open).
#[derive(Clone, Copy, Debug, Default)]
struct Scope {
    pool: usize,
    edges: usize,
    assumed: usize,
}

#[derive(Debug, Default)]
pub(super) struct Schemes {
    scopes: Vec<Scope>,
    pub kept: Vec<Let>,
    /// The rigid variables that are atoms now.
    assumed: Vec<Ty>,
    /// A scheme that quantifies any variable of a group takes the whole group.
    groups: Vec<Vec<Relation>>,
    group_of: FxHashMap<Ty, u32>,
    of_let: FxHashMap<Let, Relations>,
}

impl Solver {
    /// Relations over [`Head::Param`]s and atoms.
    pub fn relations(&self, relations: Relations) -> &[Relation] {
        relations.0.checked_sub(1).map_or(&[], |index| &self.coercions.relations.0[index as usize])
    }

    /// Interns `relations`, with a parameter for each of `variables`.
    pub fn relations_over(&mut self, relations: &[Relation], variables: &[Ty]) -> Relations {
        if relations.is_empty() {
            return Relations::NONE;
        }
        let places: FxHashMap<Ty, u32> = variables.iter().copied().zip(0..).collect();
        let mut template = |ty| places.get(&ty).map_or(ty, |&index| self.term(Head::Param(index), &[]));
        let relation = |old: &Relation| Relation { lower: template(old.lower), upper: template(old.upper) };
        let relations = relations.iter().map(relation).collect();
        Relations(self.coercions.relations.0.insert_full(relations).0 as u32 + 1)
    }

    /// `relations` with `args` for their parameters.
    pub fn relations_at(&self, relations: Relations, args: &[Ty]) -> Vec<Relation> {
        let at = |ty| match self.head(ty) {
            Some(Head::Param(index)) => args.get(index as usize).copied().unwrap_or(Ty::UNKNOWN),
            _ => ty,
        };
        self.relations(relations)
            .iter()
            .map(|old| Relation { lower: at(old.lower), upper: at(old.upper) })
            .collect()
    }

    /// Those that the binding's quantifiers must satisfy.
    #[inline]
    pub fn let_relations(&self, binding: Let) -> Relations {
        self.coercions.graph.schemes.of_let.get(&binding).copied().unwrap_or_default()
    }

    /// Relations among atoms and rigid variables of one `let`, which its scheme will have.
    pub fn assumption(&mut self, relations: Vec<Relation>) -> Assumption {
        let group = self.coercions.graph.schemes.groups.len() as u32;
        let ends = relations.iter().flat_map(|relation| [relation.lower, relation.upper]);
        self.coercions
            .graph
            .schemes
            .group_of
            .extend(ends.filter(|end| end.is_node()).map(|end| (end, group)));
        self.coercions.graph.schemes.groups.push(relations);
        Assumption(group)
    }

    /// Whether some atoms could stand for the variables of `relations`.
    pub fn are_satisfiable(&mut self, relations: &[Relation]) -> bool {
        let (mut domains, order) = (FxHashMap::default(), &mut self.coercions.order);
        for atom in relations.iter().flat_map(|relation| [relation.lower, relation.upper]) {
            domains.extend((!atom.is_node()).then(|| (atom, order.single(atom))));
        }
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for &Relation { lower, upper } in relations {
                for (end, side, other) in [(lower, Side::Below, upper), (upper, Side::Above, lower)] {
                    let Some(&others) = domains.get(&other) else { continue };
                    let allowed = order.reach(others, side);
                    let domain = domains.get(&end).map_or(allowed, |&old| order.meet(old, allowed));
                    has_changed |= domains.insert(end, domain) != Some(domain);
                }
            }
        }
        domains.values().all(|&domain| !order.members(domain).is_empty())
    }

    pub(super) fn add_group(&mut self, relations: Vec<Relation>) {
        let group = self.coercions.graph.schemes.groups.len() as u32;
        for end in relations.iter().flat_map(|relation| [relation.lower, relation.upper]) {
            if self.is_variable(end) {
                self.coercions.graph.schemes.group_of.insert(end, group);
            }
        }
        self.coercions.graph.schemes.groups.push(relations);
    }

    pub(super) fn assume(&mut self, assumption: Assumption) {
        let (schemes, order) = (&mut self.coercions.graph.schemes, &mut self.coercions.order);
        for &Relation { lower, upper } in &schemes.groups[assumption.0 as usize] {
            order.add([lower, upper]);
            schemes.assumed.extend([lower, upper].into_iter().filter(|end| end.is_node()));
        }
    }

    pub(super) fn open_scope(&mut self) {
        let graph = &mut self.coercions.graph;
        let scope =
            Scope { pool: graph.pool.len(), edges: graph.edges.len(), assumed: graph.schemes.assumed.len() };
        graph.schemes.scopes.push(scope);
    }

    pub(super) fn abandon_scopes(&mut self) {
        let schemes = &mut self.coercions.graph.schemes;
        schemes.scopes.clear();
        schemes.kept.clear();
        schemes.assumed.drain(..).for_each(|rigid| self.coercions.order.remove(rigid));
    }

    pub(super) fn close_scope(&mut self, rank: u32, site: Site) -> Result<(), Failure> {
        let scope = self.coercions.graph.schemes.scopes.pop().unwrap_or_default();
        self.discharge(scope)?;
        let (graph, mut seen) = (&mut self.coercions.graph, FxHashSet::default());
        let kept = std::mem::take(&mut graph.schemes.kept);
        if kept.is_empty() || graph.pool.len() <= scope.pool {
            return Ok(());
        }
        let mut pool = graph.pool.split_off(scope.pool);
        let young =
            |this: &Self, at: &Ty| this.coercions.graph.vertices.contains_key(at) && this.rank(*at) >= rank;
        if pool.iter().any(|variable| young(self, variable)) {
            let types: Vec<Ty> = kept.iter().map(|&binding| self.let_type(binding)).collect();
            let mut task =
                Simplifier { polarities: self.polarities(&types, rank), is_shared: kept.len() > 1, site };
            let is_function = types.iter().all(|&ty| self.head(self.resolve(ty)) == Some(Head::Arrow));
            let (mut pending, mut closed): (Vec<Ty>, Vec<Vec<Ty>>) =
                (pool.iter().rev().copied().collect(), Vec::new());
            while let Some(variable) = pending.pop() {
                if !young(self, &variable) || seen.contains(&variable) {
                    continue;
                }
                let (members, lowest) = self.component(variable, rank, &mut seen);
                if lowest < rank && is_function && self.release(&members, rank, &task)? {
                    members.iter().for_each(|member| _ = seen.remove(member));
                    pending.extend(members);
                    continue;
                }
                for &member in &members {
                    self.lower(member, lowest, u32::MAX).map_err(|cause| cause.at(site))?;
                }
                closed.extend((lowest == rank).then_some(members));
            }
            closed.into_iter().try_for_each(|members| self.simplify(members, &mut task))?;
        }
        pool.retain(|&at| self.coercions.graph.vertices.contains_key(&at) && self.rank(at) < rank);
        let (outermost, inner): (Vec<Ty>, Vec<Ty>) = pool.into_iter().partition(|&at| self.rank(at) == 0);
        let graph = &mut self.coercions.graph;
        graph.pool.truncate(scope.pool);
        graph.pool.extend(inner);
        graph.outermost.extend(outermost);
        Ok(())
    }

    /// If only literals keep a component from being generalised, and they meet the caller's types in the function's own,
    /// gives them their default: `fn l => 0 :: l` works on a list of any supertype of `int`. Says whether it did.
    fn release(&mut self, members: &[Ty], rank: u32, task: &Simplifier) -> Result<bool, Failure> {
        let ends = members.iter().flat_map(|&at| Side::BOTH.map(|side| self.neighbours(at, side))).flatten();
        let older: Vec<Ty> = ends.filter(|&end| self.is_variable(end) && self.rank(end) < rank).collect();
        let is_literal = |&end: &Ty| {
            let default = self.members(self.bound(end).class).next();
            self.coercions.graph.literals.get(&end) == Some(&Literal::Alone)
                && default.is_some_and(|default| self.coercions.order.has_supertype(default))
        };
        let is_chosen = |&at: &Ty| task.polarities.of(at)[Side::Below as usize];
        let shows_literal = |&at: &Ty| task.polarities.of(at).contains(&true) && self.has_source(at);
        if !(older.iter().all(is_literal)
            && members.iter().any(is_chosen)
            && members.iter().any(shows_literal))
        {
            return Ok(false);
        }
        older.iter().try_for_each(|&literal| self.default_literal(literal))?;
        Ok(older.iter().any(|&literal| !self.is_variable(literal)))
    }

    /// Ends the assumptions of a scope, once the variables that depend on them have their atoms.
    fn discharge(&mut self, scope: Scope) -> Result<(), Failure> {
        let (graph, order) = (&self.coercions.graph, &self.coercions.order);
        let ending = &graph.schemes.assumed[scope.assumed..];
        if ending.is_empty() {
            return Ok(());
        }
        let mut dependent = Vec::new();
        for edge in graph.edges[scope.edges..].iter().filter(|edge| edge.is_live) {
            let ends = edge.ends.map(|end| self.resolve(end));
            let may_be =
                |end, rigid| end == rigid || self.domain(end).is_some_and(|set| order.has(set, rigid));
            if ending.iter().any(|&rigid| ends.iter().any(|&end| may_be(end, rigid))) {
                // An overloaded variable is never a rigid one, and can wait unless it is next to one.
                let can_wait =
                    |&end: &Ty| self.rank(end) == 0 && !ends.iter().any(|end| ending.contains(end));
                dependent.extend(ends.into_iter().filter(|end| !can_wait(end)));
            }
        }
        self.choose(&dependent)?;
        let ending = self.coercions.graph.schemes.assumed.drain(scope.assumed..);
        ending.for_each(|rigid| self.coercions.order.remove(rigid));
        Ok(())
    }

    /// Gives a `let` the relations on the variables of its type, `quantifiers`. Answers with the other variables in them.
    pub(crate) fn qualify(&mut self, binding: Let, mut quantifiers: Vec<Ty>) -> Vec<Ty> {
        let (schemes, own) = (&self.coercions.graph.schemes, quantifiers.len());
        let groups: IndexSet<u32, FxBuildHasher> =
            quantifiers.iter().filter_map(|variable| schemes.group_of.get(variable).copied()).collect();
        if groups.is_empty() {
            return Vec::new();
        }
        let relations: Vec<Relation> =
            groups.iter().flat_map(|&at| schemes.groups[at as usize].clone()).collect();
        let mut known: FxHashSet<Ty> = quantifiers.iter().copied().collect();
        for end in relations.iter().flat_map(|relation| [relation.lower, relation.upper]) {
            let is_own = schemes.group_of.get(&end).is_some_and(|group| groups.contains(group));
            quantifiers.extend((is_own && known.insert(end)).then_some(end));
        }
        let relations = self.relations_over(&relations, &quantifiers);
        self.coercions.graph.schemes.of_let.insert(binding, relations);
        quantifiers.split_off(own)
    }

    pub(super) fn satisfy(&mut self, instance: Instance, site: Site) -> Result<(), Failure> {
        let relations = self.instance_binding(instance).map_or(Relations::NONE, |at| self.let_relations(at));
        for Relation { lower, upper } in self.relations_at(relations, self.arguments(instance)) {
            self.subtype(upper, lower, site)?;
        }
        Ok(())
    }
}
