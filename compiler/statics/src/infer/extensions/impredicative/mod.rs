//! The extension `impredicative`, after Serrano, Hage, Peyton Jones and Vytiniotis, "A quick look at impredicativity".
//!
//! The solver stays predicative. Before a nest of applications is checked, a *quick look* at its parts finds the type
//! variables that must stand for polytypes, and leaves a *plan* at each use of a polymorphic value. For `length ids`,
//! with `ids : (forall 'b. 'b -> 'b) list`:
//!
//! 1. `look` gives `length` the type `?1 list -> int`, and asks that `ids` fit `?1 list`.
//! 2. `goals` finds `?1 = forall 'b. 'b -> 'b`, which becomes the plan for that use of `length`.
//! 3. The ordinary rules make an instance of `length`, whose variable is filled from the plan before anything else.
//!
//! A look states no constraint and reports no error. The ordinary rules check all that it has chosen.

mod goals;
mod look;
mod patterns;
mod rows;

use std::collections::VecDeque;

use mlc_solver::{Bound, Head, Ty};
use mlc_syntax::ast::{self, ExpKind};
use mlc_syntax::{Extension, Span};
use rustc_hash::FxHashMap;

use self::goals::Relation;
use self::look::Look;
use crate::infer::context::{Context, Expected};
use crate::infer::exp::instantiate_value;
use crate::infer::extensions::quantifiers::containment::{Side, needs_quantifier};
use crate::infer::extensions::quantifiers::early_solving::solve_so_far;
use crate::infer::extensions::quantifiers::{fill_hole, is_hole, known_forall};
use crate::messages::Reason;
use crate::store::{ValueId, ValueType};
use crate::typed::Use;

/// What looks have found, by phrase.
#[derive(Default)]
pub struct Plans(FxHashMap<Span, Plan>);

struct Plan {
    /// It holds only for a phrase that is checked under this many `let`s, since its variables were made there.
    depth: u32,
    /// Whether the phrase was known to stand where a `forall` is expected.
    is_for_forall: bool,
    /// The type arguments of the phrase's scheme, and then those of each outer quantifier. Only polytypes count.
    instances: VecDeque<Vec<Ty>>,
}

#[inline]
pub fn is_impredicative(cx: &Context<'_, '_>) -> bool {
    cx.extensions.has(Extension::Impredicative)
}

fn plan_for<'c>(cx: &'c mut Context<'_, '_>, phrase: Span) -> Option<&'c mut Plan> {
    cx.extensions.plans.0.get_mut(&phrase).filter(|plan| plan.depth == cx.solver.depth())
}

/// Takes a quick look at an expression that is about to be checked or inferred, unless an earlier look has covered it.
pub fn look_at(cx: &mut Context<'_, '_>, exp: &ast::Exp<'_>, expected: Option<Ty>) {
    let has_plan_to_gain = match exp.kind {
        _ if !is_impredicative(cx) => false,
        ExpKind::Apply(..) | ExpKind::Infix(_) | ExpKind::List(_) | ExpKind::Vector(_) => true,
        ExpKind::Name(_) => expected.is_some_and(|ty| cx.solver.is_polytype(ty)),
        ExpKind::If(_) | ExpKind::Case(_) | ExpKind::Handle(_) => expected.is_some_and(|ty| is_hole(cx, ty)),
        _ => false,
    };
    let is_for_forall = has_plan_to_gain && expected.is_some_and(|ty| known_forall(cx, ty).is_some());
    if !has_plan_to_gain || plan_for(cx, exp.span).is_some_and(|plan| plan.is_for_forall || !is_for_forall) {
        return;
    }
    let mut look = Look::new(cx);
    match expected {
        Some(ty) if !is_hole(cx, ty) => {
            look.check(cx, exp, ty);
            look.finish(cx);
        }
        Some(hole) if matches!(exp.kind, ExpKind::If(_) | ExpKind::Case(_) | ExpKind::Handle(_)) => {
            let result = look.goals.unknown(cx);
            look.check(cx, exp, result);
            finish_branches(cx, look, [result, hole], exp.span);
        }
        _ => {
            look.infer(cx, exp);
            look.finish(cx);
        }
    }
}

/// The same for the clauses of a `fun`, whose parameters and result have the types `parts`.
pub fn look_at_clauses(cx: &mut Context<'_, '_>, function: &ast::Function<'_>, parts: &[Ty]) {
    let Some((&hole, parameters)) = parts.split_last().filter(|parts| is_hole(cx, *parts.0)) else { return };
    let mut look = Look::new(cx);
    let result = look.goals.unknown(cx);
    for clause in function.clauses {
        look.rule(cx, clause.params.iter().zip(parameters.iter().copied()), &clause.body, result);
    }
    finish_branches(cx, look, [result, hole], function.span);
}

/// Gives the hole for some branches their type now, since the first of them may not show its quantifiers.
fn finish_branches(cx: &mut Context<'_, '_>, look: Look, [result, hole]: [Ty; 2], span: Span) {
    let has_seen_all = look.has_seen_all;
    look.finish(cx);
    let result = cx.solver.find(result);
    // A part of a tuple or a function that the look has not seen may bring a quantifier of its own.
    let is_complete = match cx.solver.head(result) {
        Some(Head::Con(_)) => true,
        Some(Head::Forall(_)) => false,
        _ => has_seen_all,
    };
    if is_complete && needs_quantifier(cx, result, Side::Found) {
        fill_hole(cx, hole, result, span);
    }
}

/// The same for a value that is about to be used at `span`.
pub fn look_at_value(cx: &mut Context<'_, '_>, value: ValueId, expected: Ty, span: Span) {
    if is_impredicative(cx) && cx.solver.is_polytype(expected) {
        let mut look = Look::new(cx);
        let ty = look.value(cx, value, Some(span));
        look.goals.add(cx, Relation::Use(Some(span)), ty, expected);
        look.finish(cx);
    }
}

/// The same for a constructor in a pattern for a value of type `expected`.
pub fn look_at_constructor(cx: &mut Context<'_, '_>, constructor: ValueId, expected: Ty, span: Span) {
    if is_impredicative(cx) && cx.solver.is_polytype(expected) {
        let mut look = Look::new(cx);
        look.constructor(cx, constructor, Some(span), expected);
        look.finish(cx);
    }
}

/// The type of a pattern, if the annotations under its constructors give it a quantifier.
pub fn constructed_polytype(cx: &mut Context<'_, '_>, pat: &ast::Pat<'_>) -> Option<Ty> {
    let mut look = is_impredicative(cx).then(|| Look::new(cx))?;
    let ty = look.goals.unknown(cx);
    look.pattern(cx, pat, ty, &mut Vec::new());
    look.finish(cx);
    cx.solver.is_polytype(ty).then_some(ty)
}

/// The next type arguments that a look has chosen for a phrase, if any of them is a polytype.
pub fn take_plan(cx: &mut Context<'_, '_>, phrase: Span) -> Option<Vec<Ty>> {
    let planned = plan_for(cx, phrase)?.instances.pop_front()?;
    planned.iter().any(|&ty| cx.solver.is_polytype(ty)).then_some(planned)
}

/// The polytype that a look has chosen for the elements of a list, or the parameter of a `fn`.
pub fn planned_part(cx: &mut Context<'_, '_>, phrase: Span) -> Option<Ty> {
    take_plan(cx, phrase)?.pop()
}

/// Makes the variables of a new instance stand for the polytypes that are planned for them. The solver had `older`
/// nodes before the instance.
pub fn follow_plan(cx: &mut Context<'_, '_>, (variables, older): (&[Ty], usize), planned: &[Ty], span: Span) {
    for (&variable, &ty) in variables.iter().zip(planned) {
        if !cx.solver.is_polytype(ty) || !variable.is_node() {
            continue;
        }
        let bound = cx.solver.bound(variable);
        cx.solver.fill(variable, ty);
        if bound != Bound::of_sort(bound.sort, bound.lacks) {
            let required = cx.solver.polytype_variable(bound);
            cx.equate(Expected::new(required, Reason::Free), ty, span);
        }
    }
    if !planned.is_empty() {
        cx.solver.note_polytypes(older);
    }
}

/// A use of `value` at `span`, if a polytype is planned for it.
pub fn planned_use(cx: &mut Context<'_, '_>, value: ValueId, span: Span) -> Option<Use> {
    let (planned, older) = (take_plan(cx, span)?, cx.solver.node_count());
    let used = instantiate_value(cx, value, span);
    if let Some(instance) = used.instance
        && (!matches!(cx.tables[used.value].ty, ValueType::Let(_)) || solve_so_far(cx))
    {
        let variables = cx.solver.arguments(instance).to_vec();
        follow_plan(cx, (&variables, older), &planned, span);
    }
    Some(used)
}
