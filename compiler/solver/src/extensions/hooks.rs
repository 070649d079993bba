//! The only places where the core calls an extension.
//!
//! Each hook says what the core may assume, and which extensions use it. With none of them in use, a hook costs one
//! test of a flag or a head, or is not reached at all.

use super::coercions::{self, EdgeGraph};
use super::subtyping::{self, Subtyping};
use super::{binders, recursive_types, rows, traits};
use crate::core::graph::POLYMORPHIC;
use crate::core::instantiate::Copying;
use crate::predicates::records::Flexible;
use crate::{
    Bound, Bounds, Cause, Constraint, Cycles, Failure, Head, Let, Relations, Site, Solver, Sort, Traits, Ty,
};

// Heads

impl Head {
    /// How many constructors must exist for this head to be in scope. No variable may stand for a quantified type.
    #[inline]
    pub(crate) fn age(self) -> u32 {
        match self {
            Head::Con(con) => con.0 + 1,
            Head::Forall(_) | Head::Exists(_) => POLYMORPHIC,
            _ => 0,
        }
    }

    /// Whether different terms with this head may be equal types. Such a term is copied into nodes to be unified.
    #[inline]
    pub(crate) fn has_laws(self) -> bool {
        use Head::*;
        matches!(
            self,
            Open | Variant
                | Present
                | Optional
                | Row(_)
                | Uniform
                | LiftedPresent
                | LiftedArrow
                | Recursive(_)
                | Alias(_)
        )
    }

    /// How many variables it binds in its arguments. `count` gives the length of a list of bounds.
    #[inline]
    pub(crate) fn binds(self, count: impl FnOnce(Bounds) -> usize) -> u32 {
        match self {
            Head::Forall(variables) | Head::Exists(variables) => count(variables) as u32,
            Head::System(components) => components,
            _ => 0,
        }
    }

    /// How many variables must be bound around it: one more than its index, if it is a bound variable.
    #[inline]
    pub(crate) fn loose_indices(self) -> u32 {
        if let Head::Bound(index) = self { index + 1 } else { 0 }
    }
}

// Constraints

/// Solves a constraint that is not the core's.
pub(crate) fn solve(solver: &mut Solver, constraint: Constraint) -> Result<(), Failure> {
    match constraint {
        Constraint::HasRowField { record, label, field, site } => {
            rows::has_row_field(solver, record, label, field, site)
        }
        Constraint::Inequality(inequality) => subtyping::solve_inequality(solver, inequality),
        Constraint::Coercion(coercion) => coercions::solve_coercion(solver, coercion),
        Constraint::Qualification(qualification) => traits::solve_qualification(solver, qualification),
        _ => Ok(()),
    }
}

/// Leaves such a constraint unsolved, but still opens or closes its scope.
pub(crate) fn pass_over(solver: &mut Solver, constraint: Constraint) {
    match constraint {
        Constraint::Inequality(inequality) => subtyping::pass_over_inequality(solver, inequality),
        Constraint::Coercion(coercion) => solver.coercions.pass_over(coercion),
        Constraint::Qualification(qualification) => traits::pass_over(solver, qualification),
        _ => {}
    }
}

/// Follows every constraint. Coercions revisit the edges of the variables that it has changed, which may fail.
#[inline(always)]
pub(crate) fn after_step(
    solver: &mut Solver,
    outcome: Result<(), Failure>,
    step: Constraint,
) -> Result<(), Failure> {
    if solver.has_coercions() { coercions::after_step(solver, outcome, step) } else { outcome }
}

// Unification

/// Whether an extension keeps constraints on variables outside their bounds. If not, the core may skip
/// [`before_binding`] and [`further_quantifiers`].
#[inline(always)]
pub(crate) fn watches_variables(solver: &Solver) -> bool {
    solver.has_coercions()
}

/// `variable` is about to stand for the resolved type `ty`. Coercions refuse a type outside its domain.
#[inline(always)]
pub(crate) fn before_binding(solver: &mut Solver, variable: Ty, ty: Ty) -> Result<(), Cause> {
    if solver.has_coercions() { coercions::before_binding(solver, variable, ty) } else { Ok(()) }
}

/// The bound of `variable` has grown, or it is about to be replaced without unification.
#[inline]
pub(crate) fn variable_changes(solver: &mut Solver, variable: Ty) {
    if solver.has_coercions() {
        solver.coercions.variable_changes(variable);
    }
}

/// An error has made `node` unknown, so nothing is required of it any more.
pub(crate) fn abandon(solver: &mut Solver, node: Ty) {
    solver.coercions.abandon(node);
}

/// An error has cut short the context of the constraints from `site` on.
pub(crate) fn abandon_since(solver: &mut Solver, site: Site) {
    solver.traits.goals.abandon_since(site);
}

/// Unifies a flexible record with the resolved structure `into`, if that is a record over a row.
pub(crate) fn unify_flexible(
    solver: &mut Solver,
    from: (Ty, Flexible),
    into: Ty,
    site: Site,
) -> Option<Result<(), Cause>> {
    (solver.head(into) == Some(Head::Open)).then(|| rows::unify_flexible_with_row(solver, from, into, site))
}

/// Unifies two resolved structures, if a law lets them be equal other than argument by argument. Rows have such laws.
#[inline]
pub(crate) fn unify_structures(
    solver: &mut Solver,
    expected: Ty,
    found: Ty,
    site: Site,
) -> Option<Result<(), Cause>> {
    rows::mutate(solver, expected, found, site)
}

/// Makes a resolved type satisfy what `bound` asks besides equality and overloading: its traits.
#[inline(always)]
pub(crate) fn require(solver: &mut Solver, ty: Ty, bound: Bound) -> Result<(), Cause> {
    if bound.traits == Traits::NONE { Ok(()) } else { traits::require_traits(solver, ty, bound.traits) }
}

/// How many first arguments of a structure with an extension's head must admit equality; `None` if it never does.
pub(crate) fn equality_arguments(solver: &Solver, ty: Ty, head: Head) -> Option<usize> {
    if head.is_quantifier() { None } else { rows::equality_arguments(solver, ty, head) }
}

/// Whether terms must enter constraints without their abbreviations. Both kinds of subtyping know a type by its handle.
#[inline]
pub(crate) fn needs_expanded_terms(solver: &Solver) -> bool {
    solver.has_coercions() || solver.is_subtyping()
}

// Cycles

#[inline]
pub(crate) fn forbids_cycles(solver: &Solver) -> bool {
    solver.recursion.allowed() == Cycles::Forbidden
}

/// Whether the occurs check lets a cycle pass through `node`, a structure with this head.
#[inline(always)]
pub(crate) fn allows_cycle_through(solver: &Solver, node: Ty, head: Head) -> bool {
    solver.node(node).allows_cycle || solver.guards(head)
}

/// Makes finite terms of the allowed cycles that can be reached from the nodes after the first `older`.
#[inline]
pub(crate) fn finish_cycles(solver: &mut Solver, older: usize) {
    if solver.recursion.may_have_cycles() {
        recursive_types::fold_cycles(solver, older);
    }
}

// Schemes

/// The variables that a `let` must quantify besides those of its type, which are `quantifiers`. Coercions give it the
/// relations on those here.
pub(crate) fn further_quantifiers(solver: &mut Solver, binding: Let, quantifiers: Vec<Ty>) -> Vec<Ty> {
    coercions::attach_relations(solver, binding, quantifiers)
}

#[inline]
pub(crate) fn relations_of(solver: &Solver, binding: Let) -> Relations {
    solver.let_relations(binding)
}

/// The instance of a structure, if it is not just the same head over instances. A recursive type becomes a cycle.
#[inline]
pub(crate) fn copy(solver: &mut Solver, ty: Ty, head: Head, copying: &Copying) -> Option<Ty> {
    let Head::Recursive(index) = head else { return None };
    Some(recursive_types::copy_as_cycle(solver, ty, index, copying))
}

/// [`Solver::substitute`], if a binder of the template could capture a bound variable of `args`.
#[inline]
pub(crate) fn substitute(solver: &mut Solver, template: Ty, args: &[Ty]) -> Option<Ty> {
    args.iter().any(|&arg| solver.is_polytype(arg)).then(|| binders::substitute_loose(solver, template, args))
}

/// What a variable stands for when nothing determines it. Rows add the sorts other than that of types.
#[inline]
pub(crate) fn default_for(solver: &mut Solver, sort: Sort) -> Ty {
    solver.default_for(sort)
}

// The end of a solution

/// Overloaded variables are about to take their defaults. Coercions choose their atoms first.
#[inline]
pub(crate) fn before_defaults(solver: &mut Solver) {
    if solver.has_coercions() {
        coercions::choose_atoms(solver);
    }
    if !solver.traits.goals.is_empty() {
        traits::choose_defaults(solver);
    }
}

/// The flexible records are about to become plain ones. Rows may have more to say of their labels.
#[inline]
pub(crate) fn before_completing_records(solver: &mut Solver, failures: &mut dyn FnMut(&Solver, Failure)) {
    if !solver.records.over_rows.is_empty() {
        rows::share_waiting_labels(solver, failures);
    }
}

/// Solves what had to wait for the flexible records, and says whether that may have unified anything.
#[inline]
pub(crate) fn after_settling(
    solver: &mut Solver,
    older: usize,
    failures: &mut dyn FnMut(&Solver, Failure),
) -> bool {
    (!solver.traits.goals.is_empty()).then(|| traits::settle_goals(solver, older, failures)).is_some()
}

/// Solves whatever an extension has left open.
#[inline]
pub(crate) fn before_settling(solver: &mut Solver, failures: &mut dyn FnMut(&Solver, Failure)) {
    if solver.has_coercions() {
        coercions::settle_edges(solver, failures);
    }
}

/// Forgets all that refers to nodes.
#[inline]
pub(crate) fn reset(solver: &mut Solver) {
    if solver.has_coercions() {
        solver.coercions.reset();
    }
    if solver.traits.is_in_use() {
        solver.traits.forget_nodes();
    }
    solver.subtyping.reset();
    solver.recursion.reset();
}

/// Forgets what a program has declared: its instances and its subtypes.
pub(crate) fn start_program(solver: &mut Solver) {
    solver.traits.forget_instances();
    solver.coercions.forget_subtypes();
}

/// The extensions' part of a [`Solution`](crate::Solution).
#[derive(Debug, Default)]
pub(crate) struct SetAside {
    edges: EdgeGraph,
    subtyping: Subtyping,
    assumptions: traits::Assumptions,
    /// Whether it has ever been given anything.
    is_used: bool,
}

/// Removes the solution's rigid variables from what outlasts it.
pub(crate) fn before_setting_aside(solver: &mut Solver) {
    solver.coercions.end_assumptions(0);
}

#[inline]
pub(crate) fn swap_solution(solver: &mut Solver, other: &mut SetAside) {
    other.is_used |= solver.has_coercions() || solver.is_subtyping() || solver.has_qualifiers();
    if other.is_used {
        std::mem::swap(&mut solver.traits.assumptions, &mut other.assumptions);
        solver.coercions.swap_graph(&mut other.edges);
        std::mem::swap(&mut solver.subtyping, &mut other.subtyping);
    }
}
