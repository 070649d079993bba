//! Incremental closure (Pottier, definition 19).
//!
//! Lower bounds travel up the inequalities between variables, and are compared with each upper bound that they meet.
//! The constraints have a solution as long as no comparison fails.

use smallvec::SmallVec;

use super::variance::Variance;
use super::{End, Role};
use crate::graph::State;
use crate::row::unlifted;
use crate::{Bound, Cause, Failure, Head, Site, Solver, Ty};

/// How many inequalities one scope may derive, for each type that the size limit allows.
const INEQUALITIES_PER_TYPE: usize = 4;

impl Solver {
    /// Goes through the pending inequalities, which the constraint at `site` has brought about.
    pub(super) fn close_bounds(&mut self, site: Site) -> Result<(), Failure> {
        while let Some((lower, upper)) = self.subtyping.pending.pop() {
            let (mut lower, mut upper) = (self.located(lower), self.located(upper));
            let because = self.subtyping.scope.assumptions.grounds([lower, upper]);
            (lower.because, upper.because) = (because, because);
            self.compare(lower, upper, site).map_err(|cause| cause.at(site))?;
            if self.subtyping.scope.seen.len() > INEQUALITIES_PER_TYPE * self.size_limit() {
                return Err(Cause::TooLarge.at(site));
            }
        }
        Ok(())
    }

    pub(super) fn located(&mut self, end: End) -> End {
        let ty = self.look(end.ty);
        let origin = ty.is_node().then(|| self.subtyping.origins.get(&ty)).flatten();
        End { ty, site: origin.copied().unwrap_or(end.site), ..end }
    }

    pub(super) fn later(&mut self, lower: End, upper: End) {
        self.subtyping.pending.push((lower, upper));
    }

    fn compare(&mut self, mut lower: End, mut upper: End, site: Site) -> Result<(), Cause> {
        let is_trivial = lower.ty == upper.ty
            || matches!(self.head(lower.ty), Some(Head::Bottom | Head::Unknown))
            || matches!(self.head(upper.ty), Some(Head::Top | Head::Unknown));
        if is_trivial || self.label_by_label(lower, upper) {
            return Ok(());
        }
        (lower.ty, upper.ty) = (self.stand_in(lower.ty, true), self.stand_in(upper.ty, false));
        // A scheme's `int` is a node of its own, to have an origin; that is no reason to compare it again.
        let key = (self.canonical(lower.ty), self.canonical(upper.ty));
        if !self.subtyping.scope.seen.insert(key) || self.is_assumed_of_outer(lower.ty, upper.ty) {
            return Ok(());
        }
        let clash = Cause::NotBelow {
            lower: lower.ty,
            upper: upper.ty,
            made: lower.site,
            used: upper.site,
            label: lower.label.or(upper.label),
        };
        let holds = match (self.role(lower.ty), self.role(upper.ty)) {
            (Role::Flexible, above) => {
                self.watch_rows(lower, upper);
                if above == Role::Flexible {
                    self.bounds_mut(upper.ty, upper.site);
                }
                let bounds = self.bounds_mut(lower.ty, lower.site);
                bounds.upper.push(upper);
                let known: SmallVec<[End; 4]> = SmallVec::from_slice(&bounds.lower);
                known.into_iter().rev().for_each(|known| self.later(known, upper));
                true
            }
            (_, Role::Flexible) => return self.arrive(lower, upper, site),
            (Role::Rigid, _) | (_, Role::Rigid) => self.by_assumption(lower, upper),
            (_, Role::Structure(condition @ (Head::IfPresent | Head::IfAbsent))) => {
                if self.may_meet(lower.ty, condition) {
                    self.conclude(upper);
                }
                true
            }
            (Role::Structure(below), Role::Structure(above)) => {
                // The rows under one lifted constructor must come to name the same labels.
                self.watch_rows(lower, upper);
                self.decompose_below((lower, below), (upper, above))
            }
            _ => self.same_base(lower.ty, upper.ty, site),
        };
        if holds { Ok(()) } else { Err(clash) }
    }

    fn canonical(&mut self, ty: Ty) -> Ty {
        match self.state(ty) {
            Some(State::App { head, arg_count: 0, .. }) => self.term(head, &[]),
            _ => ty,
        }
    }

    /// The source or the sink of an outer variable; any other type stands for itself.
    fn stand_in(&mut self, ty: Ty, is_source: bool) -> Ty {
        if self.role(ty) != Role::Outer {
            return ty;
        }
        let scope = &self.subtyping.scope;
        (if is_source { &scope.sources } else { &scope.sinks }).get(&ty).copied().unwrap_or_else(|| {
            let (local, scope) = (self.local(self.sort_of(ty)), &mut self.subtyping.scope);
            (if is_source { &mut scope.sources } else { &mut scope.sinks }).insert(ty, local);
            local
        })
    }

    /// Whether `ty` is overloaded, or a type name without arguments.
    pub(super) fn is_base(&self, ty: Ty) -> bool {
        match self.role(ty) {
            Role::Structure(Head::Con(_)) => self.args(ty).is_empty(),
            role => role == Role::Overloaded,
        }
    }

    /// Unifies two resolved base types, and says whether they can be one.
    pub(super) fn same_base(&mut self, left: Ty, right: Ty, site: Site) -> bool {
        let [left, right] = [left, right].map(|ty| self.canonical(ty));
        self.is_base(left) && self.is_base(right) && self.equate(left, right, site).is_ok()
    }

    /// Gives a flexible variable a lower bound that is not one.
    fn arrive(&mut self, lower: End, variable: End, site: Site) -> Result<(), Cause> {
        let is_base = self.is_base(lower.ty);
        self.outdate_comparisons(variable.ty);
        if self.bound(variable.ty).equality && self.is_compared_as_itself(lower.ty) {
            let incomparable = Cause::Incomparable { ty: lower.ty, made: lower.site, used: variable.site };
            self.require_equality(lower.ty).map_err(|_| incomparable)?;
            self.substitute_variable(variable.ty, lower);
            return Ok(());
        }
        // Overloaded types that meet are taken to be the same, as they would be in Standard ML.
        if is_base && let Some(base) = self.bounds_mut(variable.ty, variable.site).base.replace(lower.ty) {
            let base = self.find(base);
            if self.same_base(base, lower.ty, site) {
                return Ok(());
            }
        }
        self.watch_rows(lower, variable);
        let bounds = self.bounds_mut(variable.ty, variable.site);
        bounds.lower.push(lower);
        let known: SmallVec<[End; 4]> = SmallVec::from_slice(&bounds.upper);
        known.into_iter().rev().for_each(|known| self.later(lower, known));
        Ok(())
    }

    /// Makes a flexible variable stand for `by`, which takes over its bounds.
    pub(super) fn substitute_variable(&mut self, variable: Ty, by: End) {
        self.outdate_comparisons(variable);
        self.node_mut(variable).state = State::Link { target: by.ty, site: by.site };
        let bounds = self.subtyping.scope.variables.remove(&variable).unwrap_or_default();
        bounds.lower.into_iter().for_each(|lower| self.later(lower, by));
        bounds.upper.into_iter().for_each(|upper| self.later(by, upper));
        self.subtyping.pending.extend(bounds.on_split);
    }

    /// Whether something at or below `ty` may satisfy the condition.
    pub(super) fn may_meet(&self, ty: Ty, condition: Head) -> bool {
        match self.head(ty) {
            Some(Head::Uniform) => self.may_meet(self.resolve(self.args(ty)[0]), condition),
            Some(Head::Bottom) => false,
            Some(Head::Absent) => condition == Head::IfAbsent,
            Some(Head::Present | Head::LiftedPresent) => condition == Head::IfPresent,
            _ => true,
        }
    }

    pub(super) fn conclude(&mut self, condition: End) {
        let [lower, upper] = [0, 1].map(|side| condition.with(self.args(condition.ty)[side]));
        self.later(lower, upper);
    }

    /// Adds the inequalities between the parts of two structures, unless their heads are out of order.
    fn decompose_below(&mut self, (lower, below): (End, Head), (upper, above): (End, Head)) -> bool {
        use Head::*;
        let [from, to] = [lower, upper].map(|end| SmallVec::<[Ty; 4]>::from_slice(self.args(end.ty)));
        match (below, above) {
            (Uniform, Uniform) => self.later(lower.with(from[0]), upper.with(to[0])),
            (Present | LiftedPresent, Either) => self.later(lower.part(from[0]), upper.part(to[0])),
            (Uniform, _) => self.with_uniform(lower.with(from[0]), (upper, above), true),
            (_, Uniform) => self.with_uniform(upper.with(to[0]), (lower, below), false),
            (Absent, Either) => {}
            (Top, Either) => self.later(lower, upper.part(to[0])),
            (Record(_), Open) | (Open, Record(_)) | (Variant, Variant) => {
                let rows = [lower, upper].map(|end| end.part(self.row_within(end.ty)));
                self.later(rows[0], rows[1]);
            }
            _ if below == above => {
                for (place, (from, to)) in from.into_iter().zip(to).enumerate().rev() {
                    let (variance, from, to) =
                        (self.variance(below, place), self.range(from), self.range(to));
                    if variance != Variance::Covariant {
                        self.later(upper.part(to[0]), lower.part(from[0]));
                    }
                    if variance != Variance::Contravariant {
                        self.later(lower.part(from[1]), upper.part(to[1]));
                    }
                }
            }
            _ => return false,
        }
        true
    }

    /// Compares the row that is `element` at every label with a lifted constructor or an extreme.
    fn with_uniform(&mut self, element: End, (other, head): (End, Head), is_below: bool) {
        let ordered = |own, other, forward| if forward { (own, other) } else { (other, own) };
        if matches!(self.head(self.resolve(element.ty)), Some(Head::Top | Head::Bottom | Head::Absent)) {
            return self.subtyping.pending.push(ordered(element, other, is_below));
        }
        // All uniform rows on one side of `other` share their parts, or a row that bounds itself would make new ones forever.
        if let Some(&unlifted) = self.subtyping.scope.unlifted.get(&(other.ty, is_below)) {
            return self.subtyping.pending.push(ordered(element, other.with(unlifted), is_below));
        }
        let mut parts = Vec::new();
        for (place, row) in self.args(other.ty).to_vec().into_iter().enumerate() {
            let part = self.local(Bound::NONE);
            let uniform = self.app(Head::Uniform, &[part]);
            let forward = is_below == (self.variance(head, place) == Variance::Covariant);
            self.subtyping.pending.push(ordered(element.part(uniform), other.part(row), forward));
            parts.push(part);
        }
        let unlifted = self.app(unlifted(head), &parts);
        self.subtyping.scope.unlifted.insert((other.ty, is_below), unlifted);
        self.subtyping.pending.push(ordered(element, other.with(unlifted), is_below));
    }

    /// The least and the greatest type that an argument may be.
    pub(super) fn range(&self, argument: Ty) -> [Ty; 2] {
        let argument = self.resolve(argument);
        match (self.head(argument), self.args(argument)) {
            (Some(Head::Range), &[lower, upper]) => [lower, upper],
            _ => [argument; 2],
        }
    }
}
