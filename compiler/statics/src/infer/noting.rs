//! Noting the facts that an editor asks about. Unless they are wanted, each of these tests one flag.

use mlc_solver::Ty;
use mlc_syntax::ast::{self, ExpKind, Name};
use mlc_syntax::{Span, Symbol};
use rustc_hash::FxHashMap;

use crate::facts::{Facts, Occurrence, declaration, identifier, last_identifier};
use crate::infer::context::Context;
use crate::infer::lookup::{find_component, outer_structure};
use crate::messages::Event;
use crate::store::{Binding, Component, Def, FamilyId, Space, ValueId};

#[inline(always)]
pub fn facts<'c>(cx: &'c mut Context<'_, '_>) -> Option<&'c mut Facts> {
    cx.group.trace.as_mut()?.facts.as_mut()
}

#[inline(always)]
pub fn note_scope(cx: &mut Context<'_, '_>, offset: u32) {
    if let Some(facts) = cx.group.trace.as_mut().and_then(|trace| trace.facts.as_mut()) {
        facts.note_scope(cx.scope, (cx.tables, cx.symbols, cx.sources), offset);
    }
}

/// A new variable, as yet at one type.
#[inline(always)]
pub fn note_variable(cx: &mut Context<'_, '_>, value: ValueId, ty: Ty) {
    if cx.group.trace.is_some() {
        let (name, span) = (cx.tables[value].name, cx.tables[value].span);
        let span = last_identifier(cx.symbols, name, span);
        cx.note(|| Event::Def { value, ty });
        if let Some(facts) = facts(cx).filter(|_| name != Symbol::EMPTY) {
            facts.declare(span, Binding::Value(value));
            cx.note(|| Event::Phrase { span, ty });
        }
    }
}

/// A use of a name that is looked up in the scope, whether or not it is there.
#[inline(always)]
pub fn note_name(cx: &mut Context<'_, '_>, space: Space, name: Name) {
    if facts(cx).is_some() {
        note_scope(cx, name.span.start);
        note_name_in(cx, None, space, name);
    }
}

/// Notes each part of a name, as far as they are found from the structure `outer` or else in the scope.
#[cold]
pub fn note_name_in(cx: &mut Context<'_, '_>, mut outer: Option<Binding>, space: Space, name: Name) {
    let parts = match cx.symbols.parts(name.symbol) {
        [] => std::slice::from_ref(&name.symbol),
        parts => parts,
    };
    let mut start = name.span.end.saturating_sub(cx.text(name.symbol).len() as u32);
    for (index, &part) in parts.iter().enumerate() {
        let (space, span) = (
            if index + 1 == parts.len() { space } else { Space::Structure },
            identifier(cx.symbols, part, start),
        );
        let (found, original) = match outer {
            Some(Binding::Structure(env)) => (
                cx.tables.lookup(cx.solver, env, space, part),
                cx.tables.original_component(env, space, part),
            ),
            None if space == Space::Structure => (outer_structure(cx, part), None),
            _ => (find_component(cx, space, part), None),
        };
        // A derived form may use a name that is not written, and a type variable often has no declaration.
        let Some(component) = found
            .filter(|it| cx.sources.slice(span) == cx.text(part) && !matches!(it.binding, Binding::TyVar(_)))
        else {
            return;
        };
        let [declared, defined] = [component, original.unwrap_or(component)].map(|it| declared_at(cx, it));
        let occurrence = Occurrence { span, declared, defined, binding: component.binding };
        facts(cx).into_iter().for_each(|facts| facts.occurrences.push(occurrence));
        (start, outer) = (span.end + 1, Some(component.binding));
    }
}

fn declared_at(cx: &Context<'_, '_>, component: Component) -> Span {
    last_identifier(cx.symbols, component.name, declaration(cx.tables, cx.symbols, component))
}

/// The pair of declarations for [`Facts::links`].
pub fn link(cx: &Context<'_, '_>, components: [Component; 2]) -> [Span; 2] {
    components.map(|component| declared_at(cx, component))
}

/// The later clauses of a function repeat its name.
#[inline(always)]
pub fn note_clauses(cx: &mut Context<'_, '_>, function: &ast::Function<'_>) {
    if facts(cx).is_some() {
        for clause in function.clauses.iter().skip(1) {
            note_name(cx, Space::Value, Name { span: clause.name, ..function.name });
            facts(cx).into_iter().for_each(|facts| facts.clauses.push(clause.name));
        }
    }
}

/// What is written before the constructors of each datatype that has been named since `start`, such as `Tree.`.
pub fn qualifiers<'c>(cx: &Context<'c, '_>, start: u32) -> FxHashMap<FamilyId, &'c str> {
    let (sources, facts) = (cx.sources, cx.group.trace.iter().flat_map(|trace| &trace.facts));
    let recent = facts.flat_map(|facts| facts.occurrences.iter().rev()).filter(|it| !it.is_declaration());
    let qualifier = |occurrence: &Occurrence| {
        let Binding::Value(value) = occurrence.binding else { return None };
        let Def::Constructor { family, .. } = cx.tables[value].def else { return None };
        let before = sources.slice(Span { start, end: occurrence.span.start });
        let is_part = |it: char| it.is_ascii_alphanumeric() || "._'".contains(it);
        Some((
            family,
            if before.ends_with('.') { &before[before.trim_end_matches(is_part).len()..] } else { "" },
        ))
    };
    recent.take_while(|occurrence| occurrence.span.start >= start).filter_map(qualifier).collect()
}

/// Says where the match with a warning at `span` ends, if it has a gap. `last` is its last rule's body.
#[inline(always)]
pub fn note_end_of_match(cx: &mut Context<'_, '_>, span: Span, last_rule: Span, last: &ast::Exp<'_>) {
    if let Some(gap) = facts(cx).and_then(|facts| facts.gaps.last_mut()).filter(|gap| gap.span == span) {
        (gap.last_rule, gap.inner) =
            (last_rule, trailing_match(last).filter(|inner| inner.end == last_rule.end));
    }
}

fn trailing_match(mut exp: &ast::Exp<'_>) -> Option<Span> {
    loop {
        exp = match exp.kind {
            ExpKind::Case(_) | ExpKind::Fn(_) | ExpKind::Handle(_) => return Some(exp.span),
            ExpKind::If([_, _, last])
            | ExpKind::Raise(last)
            | ExpKind::While(_, last)
            | ExpKind::AndAlso(_, last)
            | ExpKind::OrElse(_, last) => last,
            _ => return None,
        };
    }
}
