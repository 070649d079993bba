//! Matching (Jategaonkar, 4.3): giving related types the same shape, and reducing a constraint to edges.
//!
//! `'a <: int -> 'b` makes `'a` a function `'c -> 'd`, and leaves `int <: 'c` and `'d <: 'b`. All the variables that
//! edges connect to `'a` take that shape at once, each with leaves of its own. If one of them occurs in the shape, no
//! finite type would do. The two sides are then unified, and the occurs check has the last word: so a recursive type is
//! related only to itself.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{Edge, Side};
use crate::graph::State;
use crate::{Bound, Cause, Head, Site, Solver, Ty, with_stack};

/// The side on which argument `index` of a subtype lies from the same argument of its supertype. `None` if they
/// must be equal.
pub(super) fn variance(head: Head, index: usize) -> Option<Side> {
    match head {
        Head::Arrow if index == 0 => Some(Side::Above),
        Head::Arrow | Head::Record(_) | Head::Open | Head::Row(_) | Head::Present => Some(Side::Below),
        _ => None,
    }
}

/// Matching unshares types, so it could take exponential space. Past this many new variables at once, or half
/// the solver's limit in all, it unifies instead.
const MOST_LEAVES: usize = 10_000;

/// By part of a shape: how many of its leaves may vary, or `CIRCULAR`.
type Parts = FxHashMap<Ty, usize>;
/// The part holds itself, or a variable that is to take the shape.
const CIRCULAR: usize = usize::MAX;

impl Solver {
    pub(super) fn relate_anew(&mut self, ends: [Ty; 2], site: Site) -> Result<(), Cause> {
        self.forget_pairs();
        self.relate(ends, site)
    }

    /// A pair that was related before may since have become a cycle.
    pub(super) fn forget_pairs(&mut self) {
        let pairs = &mut self.coercions.graph.pairs;
        pairs.clear();
        pairs.shrink_to(32);
    }

    /// Makes the first type a subtype of the second.
    pub(super) fn relate(&mut self, ends: [Ty; 2], site: Site) -> Result<(), Cause> {
        let ends @ [lower, upper] = ends.map(|end| self.find(end));
        if lower == upper {
            return Ok(());
        }
        let is_leaf = ends.map(|end| self.is_variable(end) || self.is_atom(end));
        match ends.map(|end| self.is_variable(end)) {
            [false, false]
                if is_leaf == [true; 2] && self.coercions.order.lies(upper, Side::Above, lower) =>
            {
                Ok(())
            }
            [false, false] => with_stack(|| self.relate_structures(ends, site)),
            _ if is_leaf == [true; 2] => self.add_edge(ends, site),
            [true, _] => self.give_shape(lower, upper, ends, site),
            _ => self.give_shape(upper, lower, ends, site),
        }
    }

    /// Whether two related types are the same already, so that the coercion between them will be the identity.
    pub fn are_identical(&self, lower: Ty, upper: Ty) -> bool {
        let (mut pending, mut seen) = (vec![[lower, upper]], FxHashSet::default());
        while let Some(ends) = pending.pop() {
            let [lower, upper] = ends.map(|end| self.resolve(end));
            if lower != upper && seen.insert([lower, upper]) {
                if self.head(lower).is_none() || self.head(lower) != self.head(upper) {
                    return false;
                }
                pending.extend(
                    self.args(lower).iter().zip(self.args(upper)).map(|(&left, &right)| [left, right]),
                );
            }
        }
        true
    }

    pub(super) fn identify(&mut self, [lower, upper]: [Ty; 2], site: Site) -> Result<(), Cause> {
        self.equate(upper, lower, site).map_err(|failure| failure.cause)
    }

    fn add_edge(&mut self, ends: [Ty; 2], site: Site) -> Result<(), Cause> {
        for side in Side::BOTH {
            let (end, other) = (ends[side as usize], side.opposite());
            if !self.is_variable(end) {
                let single = self.coercions.order.single(end);
                if self.coercions.order.reach(single, other) == single {
                    return self.identify(ends, site);
                }
            }
        }
        let index = self.coercions.graph.edges.len() as u32;
        self.coercions.graph.edges.push(Edge { ends, site, is_live: true });
        for side in Side::BOTH {
            if self.is_variable(ends[side as usize]) {
                self.vertex(ends[side as usize]).edges[side.opposite() as usize].push(index);
            }
        }
        self.revise(index)
    }

    /// Brings the edges of a vertex up to date with what it stands for now.
    pub(super) fn revisit(&mut self, variable: Ty, site: Site) -> Result<(), Cause> {
        let target = self.find(variable);
        if self.is_variable(target) {
            return self.merge_vertices(variable, target, site);
        }
        let edges = self.remove_vertex(variable);
        edges.into_iter().try_for_each(|edge| self.relate(edge.ends, edge.site.max(site)))
    }

    fn relate_structures(&mut self, ends: [Ty; 2], site: Site) -> Result<(), Cause> {
        if ends.iter().any(|&end| self.is_polytype(end)) {
            return self.identify(ends, site);
        }
        match self.coercions.graph.pairs.insert(ends, true) {
            None => self.relate_parts(ends, site)?,
            Some(true) => self.identify(ends, site)?,
            Some(false) => {}
        }
        self.coercions.graph.pairs.insert(ends, false);
        Ok(())
    }

    fn relate_parts(&mut self, ends: [Ty; 2], site: Site) -> Result<(), Cause> {
        use Head::{Open, Optional, Present, Record, Row, Uniform};
        let [lower, upper] = ends;
        match ends.map(|end| self.head(end)) {
            [Some(head @ (Head::Arrow | Record(_))), Some(other)] if head == other => {
                // A cycle beneath may merge these very nodes.
                let [lefts, rights] = ends.map(|end| SmallVec::<[Ty; 8]>::from_slice(self.args(end)));
                lefts.into_iter().zip(rights).enumerate().try_for_each(|(index, (left, right))| {
                    let is_covariant = variance(head, index) == Some(Side::Below);
                    self.relate(if is_covariant { [left, right] } else { [right, left] }, site)
                })
            }
            [Some(Open), Some(Open | Record(_))] | [Some(Record(_)), Some(Open)] => {
                let rows = ends.map(|end| self.row_of(end));
                self.relate_rows(rows, ends, site)
            }
            [Some(Row(_)), Some(Row(_) | Uniform)] | [Some(Uniform), Some(Row(_))] => {
                self.relate_rows(ends, ends, site)
            }
            // A field can be coerced only if it is known to be there.
            [Some(Present), Some(Present | Optional)] | [Some(Optional), Some(Present)] => {
                let [(left_flag, left), (right_flag, right)] = ends.map(|end| self.flag_and_type(end));
                self.identify([left_flag, right_flag], site)?;
                left.zip(right).map_or(Ok(()), |(left, right)| self.relate([left, right], site))
            }
            [None, Some(Record(_))] if self.is_flexible(lower) => {
                self.complete_like(lower, upper, ends, site)
            }
            [Some(Record(_)), None] if self.is_flexible(upper) => {
                self.complete_like(upper, lower, ends, site)
            }
            _ => self.identify(ends, site),
        }
    }

    pub(super) fn is_flexible(&self, ty: Ty) -> bool {
        matches!(self.state(ty), Some(State::Flexible(_)))
    }

    /// A flexible record learns its labels from `model`, but not the types of its fields.
    fn complete_like(&mut self, flexible: Ty, model: Ty, ends: [Ty; 2], site: Site) -> Result<(), Cause> {
        let Some(head @ Head::Record(shape)) = self.head(model) else { return Ok(()) };
        if let crate::View::Flexible(known) = self.view(flexible)
            && known.iter().any(|field| self.labels(shape).binary_search(&field.0).is_err())
        {
            return self.identify(ends, site);
        }
        let (rank, age) = (self.node(flexible).rank, self.node(flexible).age);
        let fields: Vec<Ty> =
            (0..self.args(model).len()).map(|_| self.variable(Bound::NONE, rank, age)).collect();
        let record = self.app(head, &fields);
        self.identify([flexible, record], site)?;
        self.relate(ends, site)
    }

    /// Relates `ends`, which are `variable` and the structure `model` in some order.
    fn give_shape(&mut self, variable: Ty, model: Ty, ends: [Ty; 2], site: Site) -> Result<(), Cause> {
        if !self.can_vary(model) || self.domain(variable).is_some() || self.is_crowded() {
            return self.identify(ends, site);
        }
        let members = self.component(variable, 0, &mut FxHashSet::default()).0;
        let mut parts: Parts = members.iter().map(|&member| (member, CIRCULAR)).collect();
        if !(1..=MOST_LEAVES).contains(&self.survey(model, &mut parts).saturating_mul(members.len())) {
            self.identify(ends, site)?;
            return members.iter().try_for_each(|&member| self.identify([member, model], site));
        }
        for &member in &members {
            let (rank, age) = (self.node(member).rank, self.node(member).age);
            let copy = self.same_shape(model, &parts, (rank, age));
            self.identify([member, copy], site)?;
        }
        with_stack(|| {
            members.iter().try_for_each(|&member| self.revisit(member, site))?;
            self.relate(ends, site)
        })
    }

    /// Whether subtyping goes on beneath a resolved type.
    pub(super) fn can_vary(&self, ty: Ty) -> bool {
        self.head(ty).is_some_and(|head| variance(head, 0).is_some()) && !self.is_polytype(ty)
    }

    fn survey(&mut self, ty: Ty, parts: &mut Parts) -> usize {
        let ty = self.find(ty);
        if let Some(&known) = parts.get(&ty) {
            return known;
        }
        if !self.can_vary(ty) {
            return usize::from(self.is_variable(ty) || self.is_atom(ty));
        }
        parts.insert(ty, CIRCULAR);
        let args = 0..self.args(ty).len();
        let leaves = with_stack(|| {
            args.map(|at| self.survey(self.args(ty)[at], parts)).fold(0, usize::saturating_add)
        });
        parts.insert(ty, leaves);
        leaves
    }

    /// A copy of `model` with a new variable for each leaf that may vary.
    fn same_shape(&mut self, model: Ty, parts: &Parts, (rank, age): (u32, u32)) -> Ty {
        let model = self.find(model);
        match (parts.get(&model), self.head(model)) {
            _ if self.is_exhausted() => Ty::UNKNOWN,
            (Some(1..), Some(head)) => {
                let mut args: SmallVec<[Ty; 8]> = SmallVec::from_slice(self.args(model));
                with_stack(|| {
                    args.iter_mut().for_each(|arg| *arg = self.same_shape(*arg, parts, (rank, age)))
                });
                self.app(head, &args)
            }
            _ if self.is_variable(model) || self.is_atom(model) => {
                self.variable(self.sort_of(model), rank, age)
            }
            _ => model,
        }
    }

    /// The variables of at least this rank that edges connect to `start`, and the lowest rank among their neighbours.
    pub(super) fn component(&self, start: Ty, rank: u32, seen: &mut FxHashSet<Ty>) -> (Vec<Ty>, u32) {
        let (mut members, mut lowest) = (vec![start], rank);
        seen.insert(start);
        for index in 0.. {
            let Some(&member) = members.get(index) else { break };
            let neighbours = Side::BOTH.into_iter().flat_map(|side| self.neighbours(member, side));
            for other in neighbours.filter(|&other| self.is_variable(other)) {
                lowest = lowest.min(self.rank(other));
                if self.rank(other) >= rank && seen.insert(other) {
                    members.push(other);
                }
            }
        }
        (members, lowest)
    }
}
