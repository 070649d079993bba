//! Solving the constraints of a declaration, and going on after a failure.
//!
//! A *part* is a binding, a function, or an expression before a `;`. After a failure, solving leaves out the rest of the
//! innermost part around it, and forgets the types that the part defines. What is solved from there on is a subset of the
//! constraints, none of which depends on that part, so a further failure is a further mistake.

use std::ops::Range;

use mlc_solver::{Failure, Let, Ty};
use mlc_syntax::Span;
use mlc_syntax::ast::Dec;

use crate::infer::context::{Context, OpenGroup};
use crate::infer::hooks;
use crate::infer::suggestions::follows_from_unbound;
use crate::messages::{Declaration, Notes};
use crate::store::ValueId;

/// Each failure costs a search of the graph, so a declaration has at most this many.
const MOST_FAILURES: usize = 20;

/// The parts of the declaration being checked, innermost first.
#[derive(Default)]
pub struct Parts {
    /// The constraints of each, and its stretch of `types`.
    extents: Vec<(Range<u32>, Range<u32>)>,
    types: Vec<Ty>,
    /// The variables that the value restriction applies to. It made a difference if the `let` has quantifiers.
    pub restricted: Vec<(ValueId, Let)>,
}

/// Notes that the constraints from `start` on are a part, which defines `types`.
#[inline]
pub fn note_part(group: &mut OpenGroup, start: usize, types: impl IntoIterator<Item = Ty>) {
    let parts = &mut group.parts;
    let first = parts.types.len() as u32;
    parts.types.extend(types);
    parts.extents.push((start as u32..group.constraints.len() as u32, first..parts.types.len() as u32));
}

/// Solves the constraints generated since the last call, and stops at a failure.
pub fn solve_constraints(cx: &mut Context<'_, '_>) -> Result<(), Failure> {
    hooks::before_solving(cx);
    let (next, early) = hooks::solved_so_far(cx);
    let outcome = match early {
        Some(failure) => {
            cx.group.constraints[next + 1..].iter().for_each(|&skipped| cx.solver.pass_over(skipped));
            Err(failure)
        }
        None => cx.solver.solve(&cx.group.constraints[next..]),
    };
    cx.group.constraints.clear();
    hooks::after_solving(cx, outcome)
}

/// The same for a declaration, whose failures are reported. Says whether there was none.
pub fn solve_declaration(cx: &mut Context<'_, '_>, tree: Option<&Dec<'_>>) -> bool {
    hooks::before_solving(cx);
    let (mut next, mut early) = hooks::solved_so_far(cx);
    let (mut constraints, mut blamed) = (std::mem::take(&mut cx.group.constraints), Vec::new());
    while let Some((index, failure)) = early
        .take()
        .map(|failure| (0, failure))
        .or_else(|| cx.solver.solve_until_failure(&constraints[next..]).err())
    {
        blame(cx, tree.map(|tree| Declaration { tree, constraints: &constraints }), failure, &mut blamed);
        let (failed, goes_on) = (next + index, blamed.len() < MOST_FAILURES && !cx.log.has_halted);
        next = goes_on.then(|| abandon_part(cx, failed)).flatten().unwrap_or(constraints.len());
        constraints[failed + 1..next].iter().for_each(|&skipped| cx.solver.pass_over(skipped));
    }
    if let Err(failure) = hooks::after_solving(cx, Ok(())) {
        blame(cx, None, failure, &mut blamed);
    }
    note_restrictions(cx);
    constraints.clear();
    cx.group.constraints = constraints;
    cx.group.parts.extents.clear();
    cx.group.parts.types.clear();
    cx.group.parts.restricted.clear();
    blamed.is_empty()
}

fn note_restrictions(cx: &mut Context<'_, '_>) {
    for &(value, binding) in &cx.group.parts.restricted {
        cx.tables[value].is_restricted = !cx.solver.quantifiers(binding).is_empty();
    }
}

/// Where a failure was placed, and where its value was made and used if the solver knows.
struct Blame {
    span: Span,
    flow: Option<[Span; 2]>,
}

#[cold]
fn blame(
    cx: &mut Context<'_, '_>,
    declaration: Option<Declaration<'_>>,
    first: Failure,
    blamed: &mut Vec<Blame>,
) {
    note_restrictions(cx);
    for failure in std::iter::once(first).chain(cx.solver.further_failures()).take(MOST_FAILURES) {
        let diagnostic = cx.reporter().failure_in(declaration, failure);
        let blame = Blame { span: diagnostic.span, flow: cx.reporter().flow(failure, diagnostic.span) };
        if cx.solver.is_exhausted() {
            cx.log.halt(diagnostic);
        } else if !follows_from_unbound(cx, &diagnostic)
            && !hooks::follows_from_refusal(cx, failure)
            && !blamed.iter().any(|earlier| is_same_mistake(cx, earlier, &blame))
        {
            cx.report(diagnostic);
        }
        blamed.push(blame);
    }
    cx.solver.forget_guesses();
}

/// A value that this declaration makes and then misuses twice is most likely the wrong one.
fn is_same_mistake(cx: &Context<'_, '_>, first: &Blame, second: &Blame) -> bool {
    let is_same_value = first.flow.zip(second.flow).is_some_and(|(first, second)| {
        first == second || first[0] == second[0] && first[0].start >= cx.group.notes.span.start
    });
    first.span == second.span || is_same_value || is_same_variable(cx, first.span, second.span)
}

/// A variable that is blamed twice most likely got the wrong type once, before both.
fn is_same_variable(cx: &Context<'_, '_>, first: Span, second: Span) -> bool {
    let Notes { uses, span, .. } = &cx.group.notes;
    let used_at = |place| uses.iter().find(|used| used.0 == place).map(|used| used.1);
    let is_defined_here = |value: ValueId| (span.start..span.end).contains(&cx.tables[value].span.start);
    used_at(first).is_some_and(|value| used_at(second) == Some(value) && is_defined_here(value))
}

/// Forgets what the innermost part around a constraint defines, and gives the end of that part.
fn abandon_part(cx: &mut Context<'_, '_>, constraint: usize) -> Option<usize> {
    let Parts { extents, types, .. } = &cx.group.parts;
    let (constraints, own) = extents.iter().find(|part| part.0.contains(&(constraint as u32)))?;
    types[own.start as usize..own.end as usize].iter().for_each(|&ty| cx.solver.abandon(ty));
    Some(constraints.end as usize)
}
