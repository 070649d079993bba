//! Incremental closure (Pottier, definition 19).
//!
//! Lower bounds travel up the inequalities between variables, and are compared with each upper bound that they meet.
//! The constraints have a solution as long as no comparison fails.

use smallvec::SmallVec;

use super::assumptions::{by_assumption, is_assumed_of_outer, is_compared_as_itself};
use super::rows::{label_by_label, row_within, watch_rows};
use super::scope::{Role, bounds_of, fresh_local, proxy_for, role_of};
use super::variance::Variance;
use super::{End, Subtyping, resolve_unfolded};
use crate::core::graph::State;
use crate::extensions::rows::unlifted;
use crate::predicates::equality::require_equality;
use crate::{Bound, Cause, Failure, Head, Site, Solver, Ty};

/// How many inequalities one scope may derive, for each type that the size limit allows.
const INEQUALITIES_PER_TYPE: usize = 4;

impl Subtyping {
    #[inline]
    pub(super) fn enqueue(&mut self, lower: End, upper: End) {
        self.pending.push((lower, upper));
    }
}

/// Goes through the pending inequalities, which the constraint at `site` has brought about.
pub(super) fn close_bounds(solver: &mut Solver, site: Site) -> Result<(), Failure> {
    while let Some((lower, upper)) = solver.subtyping.pending.pop() {
        let (mut lower, mut upper) = (with_origin(solver, lower), with_origin(solver, upper));
        let because = solver.subtyping.scope.assumptions.grounds([lower, upper]);
        (lower.because, upper.because) = (because, because);
        compare(solver, lower, upper, site).map_err(|cause| cause.at(site))?;
        if solver.subtyping.scope.seen.len() > INEQUALITIES_PER_TYPE * solver.size_limit() {
            return Err(Cause::TooLarge.at(site));
        }
    }
    Ok(())
}

/// The resolved end, at the site where its type was made if that is known.
pub(super) fn with_origin(solver: &mut Solver, end: End) -> End {
    let ty = resolve_unfolded(solver, end.ty);
    let origin = ty.is_node().then(|| solver.subtyping.origins.get(&ty)).flatten();
    End { ty, site: origin.copied().unwrap_or(end.site), ..end }
}

fn compare(solver: &mut Solver, mut lower: End, mut upper: End, site: Site) -> Result<(), Cause> {
    let is_trivial = lower.ty == upper.ty
        || matches!(solver.head(lower.ty), Some(Head::Bottom | Head::Unknown))
        || matches!(solver.head(upper.ty), Some(Head::Top | Head::Unknown));
    if is_trivial || label_by_label(solver, lower, upper) {
        return Ok(());
    }
    (lower.ty, upper.ty) = (proxy_for(solver, lower.ty, true), proxy_for(solver, upper.ty, false));
    // A scheme's `int` is a node of its own, to have an origin; that is no reason to compare it again.
    let key = (canonical_form(solver, lower.ty), canonical_form(solver, upper.ty));
    if !solver.subtyping.scope.seen.insert(key) || is_assumed_of_outer(solver, lower.ty, upper.ty) {
        return Ok(());
    }
    let clash = Cause::NotBelow {
        lower: lower.ty,
        upper: upper.ty,
        made: lower.site,
        used: upper.site,
        label: lower.label.or(upper.label),
    };
    let holds = match (role_of(solver, lower.ty), role_of(solver, upper.ty)) {
        (Role::Flexible, above) => {
            watch_rows(solver, lower, upper);
            if above == Role::Flexible {
                bounds_of(solver, upper.ty, upper.site);
            }
            let bounds = bounds_of(solver, lower.ty, lower.site);
            bounds.upper.push(upper);
            let known: SmallVec<[End; 4]> = SmallVec::from_slice(&bounds.lower);
            known.into_iter().rev().for_each(|known| solver.subtyping.enqueue(known, upper));
            true
        }
        (_, Role::Flexible) => return add_lower_bound(solver, lower, upper, site),
        (Role::Rigid, _) | (_, Role::Rigid) => by_assumption(solver, lower, upper),
        (_, Role::Structure(condition @ (Head::IfPresent | Head::IfAbsent))) => {
            if may_meet(solver, lower.ty, condition) {
                conclude(solver, upper);
            }
            true
        }
        (Role::Structure(below), Role::Structure(above)) => {
            // The rows under one lifted constructor must come to name the same labels.
            watch_rows(solver, lower, upper);
            decompose_below(solver, (lower, below), (upper, above))
        }
        _ => same_base(solver, lower.ty, upper.ty, site),
    };
    if holds { Ok(()) } else { Err(clash) }
}

/// The term for a structure without arguments; any other type stays as it is.
pub(super) fn canonical_form(solver: &mut Solver, ty: Ty) -> Ty {
    match solver.state(ty) {
        Some(State::App { head, arg_count: 0, .. }) => solver.term(head, &[]),
        _ => ty,
    }
}

/// Whether `ty` is overloaded, or a type name without arguments.
pub(super) fn is_base(solver: &Solver, ty: Ty) -> bool {
    match role_of(solver, ty) {
        Role::Structure(Head::Con(_)) => solver.args(ty).is_empty(),
        role => role == Role::Overloaded,
    }
}

/// Unifies two resolved base types, and says whether they can be one.
pub(super) fn same_base(solver: &mut Solver, left: Ty, right: Ty, site: Site) -> bool {
    let [left, right] = [left, right].map(|ty| canonical_form(solver, ty));
    is_base(solver, left) && is_base(solver, right) && solver.equate(left, right, site).is_ok()
}

/// Gives a flexible variable a lower bound that is not one.
fn add_lower_bound(solver: &mut Solver, lower: End, variable: End, site: Site) -> Result<(), Cause> {
    let is_base = is_base(solver, lower.ty);
    solver.subtyping.outdate_comparisons(variable.ty);
    if solver.bound(variable.ty).equality && is_compared_as_itself(solver, lower.ty) {
        let incomparable = Cause::Incomparable { ty: lower.ty, made: lower.site, used: variable.site };
        require_equality(solver, lower.ty).map_err(|_| incomparable)?;
        substitute_variable(solver, variable.ty, lower);
        return Ok(());
    }
    // Overloaded types that meet are taken to be the same, as they would be in Standard ML.
    if is_base && let Some(base) = bounds_of(solver, variable.ty, variable.site).base.replace(lower.ty) {
        let base = solver.find(base);
        if same_base(solver, base, lower.ty, site) {
            return Ok(());
        }
    }
    watch_rows(solver, lower, variable);
    let bounds = bounds_of(solver, variable.ty, variable.site);
    bounds.lower.push(lower);
    let known: SmallVec<[End; 4]> = SmallVec::from_slice(&bounds.upper);
    known.into_iter().rev().for_each(|known| solver.subtyping.enqueue(lower, known));
    Ok(())
}

/// Makes a flexible variable stand for `by`, which takes over its bounds.
pub(super) fn substitute_variable(solver: &mut Solver, variable: Ty, by: End) {
    solver.subtyping.outdate_comparisons(variable);
    solver.graph.redirect(variable, by.ty, by.site);
    let bounds = solver.subtyping.scope.variables.remove(&variable).unwrap_or_default();
    bounds.lower.into_iter().for_each(|lower| solver.subtyping.enqueue(lower, by));
    bounds.upper.into_iter().for_each(|upper| solver.subtyping.enqueue(by, upper));
    solver.subtyping.pending.extend(bounds.on_split);
}

/// Whether something at or below `ty` may satisfy the condition.
pub(super) fn may_meet(solver: &Solver, ty: Ty, condition: Head) -> bool {
    match solver.head(ty) {
        Some(Head::Uniform) => may_meet(solver, solver.resolve(solver.args(ty)[0]), condition),
        Some(Head::Bottom) => false,
        Some(Head::Absent) => condition == Head::IfAbsent,
        Some(Head::Present | Head::LiftedPresent) => condition == Head::IfPresent,
        _ => true,
    }
}

/// Adds the conclusion of a condition that has been met.
pub(super) fn conclude(solver: &mut Solver, condition: End) {
    let [lower, upper] = [0, 1].map(|side| condition.with(solver.args(condition.ty)[side]));
    solver.subtyping.enqueue(lower, upper);
}

/// Adds the inequalities between the parts of two structures, unless their heads are out of order.
fn decompose_below(solver: &mut Solver, (lower, below): (End, Head), (upper, above): (End, Head)) -> bool {
    use Head::*;
    let [from, to] = [lower, upper].map(|end| SmallVec::<[Ty; 4]>::from_slice(solver.args(end.ty)));
    match (below, above) {
        (Uniform, Uniform) => solver.subtyping.enqueue(lower.with(from[0]), upper.with(to[0])),
        (Present | LiftedPresent, Either) => solver.subtyping.enqueue(lower.part(from[0]), upper.part(to[0])),
        (Uniform, _) => with_uniform(solver, lower.with(from[0]), (upper, above), true),
        (_, Uniform) => with_uniform(solver, upper.with(to[0]), (lower, below), false),
        (Absent, Either) => {}
        (Top, Either) => solver.subtyping.enqueue(lower, upper.part(to[0])),
        (Record(_), Open) | (Open, Record(_)) | (Variant, Variant) => {
            let rows = [lower, upper].map(|end| end.part(row_within(solver, end.ty)));
            solver.subtyping.enqueue(rows[0], rows[1]);
        }
        _ if below == above => {
            for (place, (from, to)) in from.into_iter().zip(to).enumerate().rev() {
                let (variance, from, to) =
                    (solver.subtyping.variance(below, place), range_of(solver, from), range_of(solver, to));
                if variance != Variance::Covariant {
                    solver.subtyping.enqueue(upper.part(to[0]), lower.part(from[0]));
                }
                if variance != Variance::Contravariant {
                    solver.subtyping.enqueue(lower.part(from[1]), upper.part(to[1]));
                }
            }
        }
        _ => return false,
    }
    true
}

/// Compares the row that is `element` at every label with a lifted constructor or an extreme.
fn with_uniform(solver: &mut Solver, element: End, (other, head): (End, Head), is_below: bool) {
    let ordered = |own, other, forward| if forward { (own, other) } else { (other, own) };
    if matches!(solver.head(solver.resolve(element.ty)), Some(Head::Top | Head::Bottom | Head::Absent)) {
        return solver.subtyping.pending.push(ordered(element, other, is_below));
    }
    // All uniform rows on one side of `other` share their parts, or a row that bounds itself would make new ones
    // forever.
    if let Some(&unlifted) = solver.subtyping.scope.unlifted.get(&(other.ty, is_below)) {
        return solver.subtyping.pending.push(ordered(element, other.with(unlifted), is_below));
    }
    let mut parts = Vec::new();
    for (place, row) in solver.args(other.ty).to_vec().into_iter().enumerate() {
        let part = fresh_local(solver, Bound::NONE);
        let uniform = solver.app(Head::Uniform, &[part]);
        let forward = is_below == (solver.subtyping.variance(head, place) == Variance::Covariant);
        solver.subtyping.pending.push(ordered(element.part(uniform), other.part(row), forward));
        parts.push(part);
    }
    let unlifted = solver.app(unlifted(head), &parts);
    solver.subtyping.scope.unlifted.insert((other.ty, is_below), unlifted);
    solver.subtyping.pending.push(ordered(element, other.with(unlifted), is_below));
}

/// The least and the greatest type that an argument may be.
pub(super) fn range_of(solver: &Solver, argument: Ty) -> [Ty; 2] {
    let argument = solver.resolve(argument);
    match (solver.head(argument), solver.args(argument)) {
        (Some(Head::Range), &[lower, upper]) => [lower, upper],
        _ => [argument; 2],
    }
}
