//! Existential constructors: `C of exists 'b. t`.

use mlc_solver::{Bounds, Head, Scheme, Ty};
use mlc_syntax::{Diagnostic, Span};

use crate::infer::context::{Context, Expected};
use crate::infer::exp::function_parts;
use crate::infer::extensions::impredicative::{follow_plan, take_plan};
use crate::matches::Started;
use crate::messages::Reason;
use crate::store::{Key, Place, ValueId, ValueType, params};

/// What an existential constructor hides is a further parameter of its scheme.
pub fn existential_scheme(cx: &mut Context<'_, '_>, result: Scheme, payload: Ty) -> Option<Scheme> {
    let Some(Head::Exists(hidden)) = cx.solver.head(payload) else { return None };
    let bounds = [cx.solver.bounds(result.params), cx.solver.bounds(hidden)].concat();
    let all = params(cx.solver, bounds.len() as u32);
    let payload = cx.solver.open(cx.solver.args(payload)[0], &all[cx.solver.bounds(result.params).len()..]);
    let body = cx.solver.term(Head::Arrow, &[payload, result.body]);
    Some(cx.solver.scheme(&bounds, body))
}

/// The place and the type of the payload in a pattern, if its constructor is existential.
pub fn open_existential(
    cx: &mut Context<'_, '_>,
    (value, key): (ValueId, Key<'static>),
    name: Span,
    expected: Expected,
    place: Place,
    span: Span,
) -> Option<(Place, Ty)> {
    let hidden = cx.tables.hidden_by(cx.solver, cx.tables[value].def)?;
    let ValueType::Closed(scheme) = cx.tables[value].ty else { return None };
    let place = cx.matcher.test_with_payload(&mut cx.tables.places, place, key);
    let planned = take_plan(cx, name).unwrap_or_default();
    let (hidden, bounds) = (open_package(cx, place, hidden, name), cx.solver.bounds(scheme.params).to_vec());
    let own = &bounds[..bounds.len().saturating_sub(hidden.len())];
    let older = cx.solver.node_count();
    let own: Vec<Ty> = own.iter().map(|&bound| cx.solver.fresh_with(bound)).collect();
    let ty = cx.solver.apply(scheme.body, &[&own, hidden].concat());
    follow_plan(cx, (&own, older), &planned, name);
    let (payload, result) = function_parts(cx, ty, name, Reason::Free);
    cx.equate(expected, result, span);
    Some((place, cx.solver.assume_qualifiers(payload, hidden)))
}

/// The rigid variables for what the package at `place` hides. They are one rank deeper than the match, so they
/// cannot leave it, and all its rules share them.
fn open_package<'t>(cx: &mut Context<'_, 't>, place: Place, hidden: Bounds, span: Span) -> &'t [Ty] {
    let packages = cx.matcher.packages(cx.matcher.current);
    if let Some(package) = packages.iter().find(|package| package.0 == place) {
        return package.1;
    }
    if packages.is_empty() {
        cx.solver.enter();
    }
    let (bounds, arena) = (cx.solver.bounds(hidden).to_vec(), cx.arena);
    let rigids = &*arena.alloc_slice_fill_iter(bounds.into_iter().map(|bound| cx.solver.rigid(bound)));
    cx.group.notes.opened_for.extend(rigids.iter().map(|&rigid| (rigid, span)));
    cx.matcher.add_package(place, rigids);
    rigids
}

/// The packages that a match has opened. Their scope ends here.
pub fn close_packages<'t>(cx: &mut Context<'_, 't>, started: Started) -> &'t [(Place, &'t [Ty])] {
    if !cx.matcher.packages(started).is_empty() {
        cx.solver.leave();
    }
    cx.arena.alloc_slice_copy(cx.matcher.packages(started))
}

pub fn refuse_packages(cx: &mut Context<'_, '_>, started: Started, span: Span) {
    if !cx.matcher.packages(started).is_empty() {
        let message = "`val` cannot open an existential constructor: its hidden type would have no scope";
        cx.report(Diagnostic::error("type::existential", span, message).help("use `case` instead"));
    }
}

pub fn refuse_existential_exception(cx: &mut Context<'_, '_>, payload: Ty, span: Span) {
    if let Some(Head::Exists(_)) = cx.solver.head(payload) {
        let message = "an exception cannot hide a type; let it carry a datatype that does".to_string();
        cx.error("type::existential", span, message);
    }
}
