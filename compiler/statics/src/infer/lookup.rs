//! Looking up short and long identifiers. A failure is reported here, so callers only have to carry on.

use mlc_syntax::ast::Name;
use mlc_syntax::{Diagnostic, Span, Symbol};

use crate::infer::context::Context;
use crate::infer::failed_bindings::may_be_replicated;
use crate::infer::hooks;
use crate::infer::noting::{facts, note_name, note_name_in};
use crate::infer::suggestions::{errors_here, similar_component, unbound_advice};
use crate::store::{Binding, Component, EnvId, Space, TypeId, ValueId};

/// Finds a name without reporting its absence.
#[inline(always)]
pub fn probe(cx: &mut Context<'_, '_>, space: Space, name: Symbol) -> Option<Binding> {
    find_component(cx, space, name).map(|component| component.binding)
}

#[inline(always)]
pub fn find_component(cx: &mut Context<'_, '_>, space: Space, name: Symbol) -> Option<Component> {
    cx.scope.get_near(space, name).or_else(|| find_further(cx, space, name))
}

#[inline(never)]
fn find_further(cx: &mut Context<'_, '_>, space: Space, name: Symbol) -> Option<Component> {
    match cx.symbols.parts(name) {
        [] if space == Space::Structure => outer_structure(cx, name),
        [] => cx.scope.get(cx.tables, cx.solver, space, name),
        [first, rest @ ..] => {
            let start = outer_structure(cx, *first)?;
            descend(cx, start.binding, rest, space).ok()
        }
    }
}

pub fn outer_structure(cx: &mut Context<'_, '_>, name: Symbol) -> Option<Component> {
    let found = cx.scope.get(cx.tables, cx.solver, Space::Structure, name);
    found.or_else(|| {
        Some(Component { name, binding: Binding::Structure(hooks::predefined_structure(cx, name)?), at: 0 })
    })
}

/// Follows `parts` from a structure. A failure gives the last structure found, and how many parts were.
fn descend(
    cx: &mut Context<'_, '_>,
    start: Binding,
    parts: &[Symbol],
    space: Space,
) -> Result<Component, (EnvId, usize)> {
    let mut component = Component { name: Symbol::EMPTY, binding: start, at: 0 };
    for (index, &part) in parts.iter().enumerate() {
        let Binding::Structure(env) = component.binding else { return Err((EnvId::UNKNOWN, index)) };
        let space = if index + 1 == parts.len() { space } else { Space::Structure };
        component = cx.tables.lookup(cx.solver, env, space, part).ok_or((env, index))?;
    }
    Ok(component)
}

#[inline]
pub fn lookup(cx: &mut Context<'_, '_>, space: Space, name: Name) -> Option<Binding> {
    note_name(cx, space, name);
    let binding = probe(cx, space, name.symbol);
    if binding.is_none() {
        report_unbound(cx, space, name);
    }
    binding
}

/// Finds a short or long name among the components of `env`.
pub fn lookup_in(cx: &mut Context<'_, '_>, env: EnvId, space: Space, name: Name) -> Option<Binding> {
    let parts = match cx.symbols.parts(name.symbol) {
        [] => std::slice::from_ref(&name.symbol),
        parts => parts,
    };
    if facts(cx).is_some() {
        note_name_in(cx, Some(Binding::Structure(env)), space, name);
    }
    match descend(cx, Binding::Structure(env), parts, space) {
        Ok(component) => Some(component.binding),
        Err((EnvId::UNKNOWN, _)) => None,
        Err(_) => {
            let message = format!("the signature specifies no {} `{}`", space.noun(), cx.text(name.symbol));
            cx.error(unbound_code(space), name.span, message);
            None
        }
    }
}

#[inline]
pub fn lookup_value(cx: &mut Context<'_, '_>, name: Name) -> Option<ValueId> {
    let Binding::Value(value) = lookup(cx, Space::Value, name)? else { return None };
    cx.tables[value].is_unused = false;
    Some(value)
}

pub fn lookup_type(cx: &mut Context<'_, '_>, name: Name) -> Option<TypeId> {
    if let Binding::Type(def) = lookup(cx, Space::Type, name)? { Some(def) } else { None }
}

pub fn lookup_structure(cx: &mut Context<'_, '_>, name: Name) -> EnvId {
    if let Some(Binding::Structure(env)) = lookup(cx, Space::Structure, name) { env } else { EnvId::UNKNOWN }
}

#[cold]
fn report_unbound(cx: &mut Context<'_, '_>, space: Space, name: Name) {
    let parts = cx.symbols.parts(name.symbol);
    let failure = parts.split_first().and_then(|(&first, rest)| {
        let start = outer_structure(cx, first)?;
        descend(cx, start.binding, rest, space).err()
    });
    // `index` is that of the part of the name that is not found.
    let (space, message, index, advice) = match failure {
        _ if cx.log.is_muted || cx.log.has_halted => return,
        Some((EnvId::UNKNOWN, _)) => return,
        Some((env, found)) => {
            let space = if found + 2 == parts.len() { space } else { Space::Structure };
            if space == Space::Value && may_be_replicated(cx, Some(env), parts[found + 1]) {
                return;
            }
            let owner: Vec<&str> = parts[..=found].iter().map(|&part| cx.text(part)).collect();
            let (owner, missing) = (owner.join("."), parts[found + 1]);
            let message = format!("structure `{owner}` has no {} `{}`", space.noun(), cx.text(missing));
            (space, message, found + 1, similar_component(cx, env, space, missing))
        }
        None if cx.scope.is_uncertain() => return,
        None if space == Space::Value && may_be_replicated(cx, None, name.symbol) => return,
        // It was meant to be bound by `x : xs`.
        None if space == Space::Value
            && errors_here(cx, "name::unbound_type")
                .any(|span| cx.sources.slice(span) == cx.text(name.symbol)) =>
        {
            return;
        }
        None => {
            let (space, missing) =
                parts.first().map_or((space, name.symbol), |&first| (Space::Structure, first));
            let message = format!("the {} `{}` is not defined", space.noun(), cx.text(missing));
            (space, message, 0, unbound_advice(cx, space, Name { symbol: missing, ..name }))
        }
    };
    let mut error = Diagnostic::error(unbound_code(space), name.span, message);
    if let Some(right) = advice.as_ref().and_then(|advice| advice.replacement.as_ref()) {
        error.details.replacements.push((span_of_part(cx, name, index), right.clone()));
        error.labels.extend(similar_binding(cx, space, right).filter(|_| parts.is_empty()));
    }
    cx.report(Diagnostic { help: advice.map(|advice| advice.help), ..error });
}

/// The place of one part of a long name, or of a short name without its `op`.
fn span_of_part(cx: &Context<'_, '_>, name: Name, index: usize) -> Span {
    let (text, end) = (cx.text(name.symbol), name.span.end);
    let before: usize = text.split('.').take(index).map(|part| part.len() + 1).sum();
    let start = end.saturating_sub((text.len() - before) as u32);
    Span { start, end: start + text.split('.').nth(index).map_or(0, str::len) as u32 }
}

/// A label for the program's own value of this name, since the slip may just as well be there.
fn similar_binding(cx: &Context<'_, '_>, space: Space, name: &str) -> Option<(Span, String)> {
    let Binding::Value(value) = cx.scope.peek(cx.tables, space, cx.symbols.get(name)?)? else { return None };
    let span = cx.tables[value].span;
    (!cx.reporter().is_predefined(span)).then(|| (span, format!("`{name}` is bound here")))
}

fn unbound_code(space: Space) -> &'static str {
    match space {
        Space::Value => "name::unbound_value",
        Space::Type => "name::unbound_type",
        Space::Class => "name::unbound_class",
        Space::Structure | Space::Signature | Space::Functor | Space::Basis => "name::unbound_module",
    }
}
