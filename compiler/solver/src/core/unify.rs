//! First-order unification on the graph (Pottier and Rémy, figure 10-10).
//!
//! Two structures are merged before their arguments are, so shared parts are compared once and cycles do no harm.

use super::graph::{Node, POLYMORPHIC, State};
use crate::extensions::hooks;
use crate::predicates::records::{abandon_record, unify_flexible};
use crate::predicates::require_bound;
use crate::{Bound, Cause, Con, Failure, Head, Site, Solver, Ty};

/// Work lists, kept to save their allocation.
#[derive(Debug, Default)]
pub(crate) struct Unifier {
    pub pending: Vec<(Ty, Ty)>,
    lowering: Vec<Ty>,
    /// The structures merged by the current equation. A failure separates them again, so both sides can be shown.
    pub merged: Vec<(Ty, State)>,
    /// That of the current equation.
    pub site: Option<Site>,
}

impl Solver {
    #[inline]
    pub(crate) fn equate(&mut self, expected: Ty, found: Ty, site: Site) -> Result<(), Failure> {
        let (expected, found) = (self.find(expected), self.find(found));
        if expected == found || bind_plainly(self, expected, found, site) {
            return Ok(());
        }
        equate_fully(self, expected, found, site)
    }

    /// Merges two structures whose parts are about to be unified.
    pub(crate) fn merge(&mut self, from: Ty, into: Ty, site: Site) {
        let Node { rank, age, allows_cycle, .. } = *self.node(from);
        if into.is_node() {
            // The parts' ranks and ages will meet, so the lower of each pair holds for both.
            let node = self.node_mut(into);
            (node.rank, node.age) = (node.rank.min(rank), node.age.min(age));
            node.allows_cycle |= allows_cycle;
        }
        let before = std::mem::replace(&mut self.node_mut(from).state, State::Link { target: into, site });
        self.unifier.merged.push((from, before));
    }

    /// Brings the rank and age of a resolved type, and of all beneath it, down to at most these.
    #[inline]
    pub(crate) fn lower(&mut self, ty: Ty, rank: u32, age: u32) -> Result<(), Cause> {
        if self.rank(ty) <= rank && self.age_of(ty) <= age {
            return Ok(());
        }
        self.unifier.lowering.clear();
        self.unifier.lowering.push(ty);
        while let Some(ty) = self.unifier.lowering.pop() {
            let ty = self.find(ty);
            if self.rank(ty) <= rank && self.age_of(ty) <= age {
                continue;
            }
            match self.state(ty) {
                _ if self.age_of(ty) == POLYMORPHIC && age != POLYMORPHIC => {
                    return Err(Cause::Impredicative);
                }
                None => return Err(Cause::EscapingCon(Con(self.age_of(ty) - 1))),
                Some(State::Rigid(_)) => return Err(Cause::EscapingRigid(ty)),
                Some(State::App { head: Head::Con(con), .. }) if con.0 >= age => {
                    return Err(Cause::EscapingCon(con));
                }
                Some(_) => {}
            }
            let node = self.node_mut(ty);
            (node.rank, node.age) = (node.rank.min(rank), node.age.min(age));
            for index in 0.. {
                let Some(child) = self.child(ty, index) else { break };
                self.unifier.lowering.push(child);
            }
        }
        Ok(())
    }

    /// Makes a type unknown wherever it is mentioned by this handle, whatever it has been unified with.
    pub fn abandon(&mut self, ty: Ty) {
        if ty.is_node() {
            abandon_record(self, ty);
            hooks::abandon(self, ty);
            self.graph.redirect(ty, Ty::UNKNOWN, Site(0));
        }
    }
}

/// The commonest equation: a variable with no predicates takes a type that already lies within its scope.
#[inline(always)]
fn bind_plainly(solver: &mut Solver, expected: Ty, found: Ty, site: Site) -> bool {
    let (variable, ty) = match (solver.state(expected), solver.state(found)) {
        (Some(State::Var(_)), Some(State::Var(_))) if found.index() > expected.index() => (found, expected),
        (Some(State::Var(_)), _) => (expected, found),
        (_, Some(State::Var(_))) => (found, expected),
        _ => return false,
    };
    let node = solver.node(variable);
    let is_plain = matches!(node.state, State::Var(Bound::NONE)) && !hooks::watches_variables(solver);
    if is_plain && solver.rank(ty) <= node.rank && solver.age_of(ty) <= node.age {
        solver.graph.redirect(variable, ty, site);
        return true;
    }
    false
}

#[inline(never)]
fn equate_fully(solver: &mut Solver, expected: Ty, found: Ty, site: Site) -> Result<(), Failure> {
    solver.unifier.merged.clear();
    solver.unifier.site = Some(site);
    let mut outcome = unify_resolved(solver, expected, found, site);
    while outcome.is_ok()
        && let Some((expected, found)) = solver.unifier.pending.pop()
    {
        let (expected, found) = (solver.find(expected), solver.find(found));
        if expected != found && !bind_plainly(solver, expected, found, site) {
            outcome = unify_resolved(solver, expected, found, site);
        }
    }
    if outcome.is_ok() {
        solver.unifier.merged.clear();
    }
    outcome.map_err(|cause| {
        solver.unifier.pending.clear();
        while let Some((ty, state)) = solver.unifier.merged.pop() {
            solver.node_mut(ty).state = state;
        }
        Failure { site: Some(site), cause, sides: Some((expected, found)) }
    })
}

/// One step on two resolved types; equations between their parts join the work list.
#[inline]
fn unify_resolved(solver: &mut Solver, expected: Ty, found: Ty, site: Site) -> Result<(), Cause> {
    if expected == found {
        return Ok(());
    }
    match (solver.state(expected), solver.state(found)) {
        // The newer of two variables is bound to the older. If their sorts differ, `expected` is the one bound.
        (Some(State::Var(own)), Some(State::Var(bound)))
            if found.index() > expected.index() && own.sort == bound.sort =>
        {
            require_bound(solver, expected, bound)?;
            bind_variable(solver, found, expected, site)
        }
        (Some(State::Var(bound)), _) => {
            require_bound(solver, found, bound)?;
            bind_variable(solver, expected, found, site)
        }
        (_, Some(State::Var(bound))) => {
            require_bound(solver, expected, bound)?;
            bind_variable(solver, found, expected, site)
        }
        (Some(State::App { head, .. }), None | Some(State::App { .. }))
        | (None, Some(State::App { head, .. }))
            if !head.has_laws()
                && solver.head(expected) == solver.head(found)
                && !has_alias(solver, expected)
                && !has_alias(solver, found) =>
        {
            decompose_plainly(solver, expected, found, site);
            Ok(())
        }
        _ if expected == Ty::UNKNOWN || found == Ty::UNKNOWN => {
            make_parts_unknown(solver, if expected == Ty::UNKNOWN { found } else { expected });
            Ok(())
        }
        (Some(State::Flexible(_)), _) | (_, Some(State::Flexible(_))) => {
            unify_flexible(solver, expected, found, site)
        }
        _ => hooks::unify_structures(solver, expected, found, site)
            .unwrap_or_else(|| decompose(solver, expected, found, site)),
    }
}

#[inline]
fn has_alias(solver: &Solver, ty: Ty) -> bool {
    ty.is_node() && solver.node(ty).has_alias
}

/// The commonest case of [`decompose`]: the heads agree, one side is a node, and no node has an alias.
#[inline]
fn decompose_plainly(solver: &mut Solver, expected: Ty, found: Ty, site: Site) {
    let (left, right) =
        (solver.graph.args_of(&solver.terms, expected), solver.graph.args_of(&solver.terms, found));
    for (&left, &right) in left.iter().zip(right).rev() {
        if left != right {
            solver.unifier.pending.push((left, right));
        }
    }
    // A term or else the older node stays, whose links tell a message where its parts came from.
    let (from, into) = if found.0 > expected.0 { (found, expected) } else { (expected, found) };
    solver.merge(from, into, site);
}

fn decompose(solver: &mut Solver, expected: Ty, found: Ty, site: Site) -> Result<(), Cause> {
    if solver.head(expected).is_none() || solver.head(expected) != solver.head(found) {
        return Err(Cause::Clash { expected, found });
    }
    if !expected.is_node() && !found.is_node() {
        // Distinct ground terms differ somewhere. Follow the first difference alone, since they cannot be merged.
        let mut pairs = solver.args(expected).iter().copied().zip(solver.args(found).iter().copied());
        let differing = pairs.find(|&(left, right)| solver.expanded(left) != solver.expanded(right));
        solver.unifier.pending.extend(differing);
        return Ok(());
    }
    for index in (0..solver.args(expected).len()).rev() {
        solver.unifier.pending.push((solver.args(expected)[index], solver.args(found)[index]));
    }
    let (mut from, mut into) = if found.is_node() { (found, expected) } else { (expected, found) };
    if solver.alias(from).is_some() {
        // A node with an abbreviation stays the representative, unless both nodes have one.
        if !into.is_node() {
            return Ok(());
        } else if solver.alias(into).is_none() {
            (from, into) = (into, from);
        }
    }
    solver.merge(from, into, site);
    Ok(())
}

#[inline]
fn bind_variable(solver: &mut Solver, variable: Ty, ty: Ty, site: Site) -> Result<(), Cause> {
    hooks::before_binding(solver, variable, ty)?;
    solver.lower(ty, solver.node(variable).rank, solver.node(variable).age)?;
    solver.graph.redirect(variable, ty, site);
    Ok(())
}

/// Makes the variables of a type that has met an unknown one unknown too, so that they cause no further error.
fn make_parts_unknown(solver: &mut Solver, ty: Ty) {
    if matches!(solver.state(ty), Some(State::App { .. } | State::Flexible(_))) {
        for index in 0.. {
            let Some(child) = solver.child(ty, index) else { break };
            solver.unifier.pending.push((Ty::UNKNOWN, child));
        }
        abandon_record(solver, ty);
        solver.merge(ty, Ty::UNKNOWN, Site(0));
    }
}
