//! Patterns. Checking one binds its variables and adds its tests to the current row of the match.

use mlc_ir::with_stack;
use mlc_solver::{Constraint, Head, Label, Ty};
use mlc_syntax::ast::{self, Name, PatKind};
use mlc_syntax::{Diagnostic, Span, Symbol};
use smallvec::SmallVec;

use crate::infer::context::{Context, Expected};
use crate::infer::exp::{field_of, function_parts, use_value};
use crate::infer::failed_bindings::{looks_like_constructor, may_be_constructor};
use crate::infer::hooks;
use crate::infer::literals::literal_type;
use crate::infer::lookup::{lookup_value, probe};
use crate::infer::noting::{facts, note_name, note_variable};
use crate::infer::ty::annotated_type;
use crate::messages::{Event, Reason};
use crate::store::{
    Binding, Def, EnvId, FamilyId, Key, Mark, Path, Place, Space, Status, Step, ValueId, ValueType,
    solver_label,
};

const NIL: Key<'static> = Key::Constructor { family: FamilyId::LIST, index: 0 };
const CONS: Key<'static> = Key::Constructor { family: FamilyId::LIST, index: 1 };

/// Rules 32 to 43, for the value at `place`. The variables bound since `start` belong to the same pattern.
#[inline]
pub fn check_pattern(
    cx: &mut Context<'_, '_>,
    pat: &ast::Pat<'_>,
    expected: Expected,
    place: Place,
    start: Mark,
) {
    cx.note(|| Event::Phrase { span: pat.span, ty: expected.ty });
    match pat.kind {
        PatKind::Wildcard => {}
        PatKind::Name(symbol) => name_pattern(cx, Name { symbol, span: pat.span }, expected, place, start),
        _ => with_stack(|| compound_pattern(cx, pat, expected, place, start)),
    }
}

fn compound_pattern<'t>(
    cx: &mut Context<'_, 't>,
    pat: &ast::Pat<'_>,
    expected: Expected,
    place: Place,
    start: Mark,
) {
    match pat.kind {
        PatKind::Wildcard | PatKind::Name(_) => check_pattern(cx, pat, expected, place, start),
        PatKind::Tag(..) | PatKind::RecordRest(_) => hooks::pattern_form(cx, pat, expected, place, start),
        PatKind::Or(alternatives) => {
            let chosen = cx.matcher.choose(alternatives.len());
            check_pattern(cx, &alternatives[chosen], expected, place, start);
        }
        PatKind::Literal(literal) => {
            let ty = literal_type(cx, literal, Some(expected.ty), pat.span);
            cx.equate(expected, ty, pat.span);
            cx.matcher.test_literal(place, cx.keep_literal(literal), ty);
        }
        PatKind::Tuple(parts) => {
            let head = cx.tuple_head(parts.len());
            let ty = shaped_as(cx, expected, head, parts.len(), pat.span);
            let place = cx.matcher.tuple(&mut cx.tables.places, place, parts.len());
            for (index, part) in parts.iter().enumerate() {
                let place = cx.tables.places.field(place, Label(index as u32 + 1));
                check_pattern(cx, part, expected.part(cx.solver.args(ty)[index]), place, start);
            }
        }
        PatKind::Record { fields, flexible } => {
            let labels: SmallVec<[Label; 8]> =
                fields.iter().map(|field| solver_label(cx.symbols, field.label)).collect();
            let types =
                hooks::record_pattern(cx, &labels, flexible, expected, pat.span).unwrap_or_else(|| {
                    if flexible {
                        return flexible_fields(cx, &labels, expected.ty, pat.span);
                    }
                    let types = labels.iter().map(|_| cx.solver.fresh()).collect();
                    exact_fields(cx, &labels, types, expected, pat.span)
                });
            note_puns(cx, fields);
            let place = cx.matcher.record(&mut cx.tables.places, place);
            for (field, ty) in fields.iter().zip(types) {
                let place = cx.tables.places.field(place, solver_label(cx.symbols, field.label));
                check_pattern(cx, &field.value, expected.part(ty), place, start);
            }
        }
        PatKind::List(items) => {
            let ty = shaped_as(cx, expected, Head::Con(cx.builtins.list), 1, pat.span);
            let mut rest = place;
            for item in items {
                let cell = cx.matcher.test_with_payload(&mut cx.tables.places, rest, CONS);
                let head = cx.tables.places.field(cell, Label(1));
                check_pattern(cx, item, expected.part(cx.solver.args(ty)[0]), head, start);
                rest = cx.tables.places.field(cell, Label(2));
            }
            cx.matcher.test(rest, NIL);
        }
        PatKind::Vector(items) => {
            let ty = shaped_as(cx, expected, Head::Con(cx.builtins.vector), 1, pat.span);
            let place = cx.matcher.test_with_payload(&mut cx.tables.places, place, Key::Name);
            let length = cx.matcher.test_with_payload(&mut cx.tables.places, place, Key::Length);
            cx.matcher.test_literal(
                length,
                cx.keep_literal(&ast::Literal::Int(items.len() as i64)),
                cx.builtins.int,
            );
            for (index, item) in (0..).zip(items) {
                let place = cx.tables.places.child(place, Step::Element(index));
                check_pattern(cx, item, expected.part(cx.solver.args(ty)[0]), place, start);
            }
        }
        PatKind::Construct(name, argument) => {
            let (place, payload) = constructor_pattern(cx, name, argument, expected, place, pat.span);
            check_pattern(cx, argument, Expected::new(payload, Reason::Payload(name.span)), place, start);
        }
        PatKind::Typed(inner, annotation) => {
            let (place, left) = hooks::annotated_pattern(cx, inner, place, expected.ty);
            let ty = annotated_type(cx, annotation);
            cx.equate(expected.part(left), ty, pat.span);
            check_pattern(cx, inner, Expected::new(ty, Reason::Annotation(annotation.span)), place, start);
        }
        PatKind::Layered(name, inner) => {
            if constructor_named(cx, name.symbol).is_some() {
                let message = format!("`{}` is a constructor, so `as` cannot bind it", cx.text(name.symbol));
                cx.error("pattern::constructor_bound", name.span, message);
            } else {
                variable_pattern(cx, name, expected.ty, place, start);
            }
            check_pattern(cx, inner, expected, place, start);
        }
    }
}

pub fn note_puns(cx: &mut Context<'_, '_>, fields: &[ast::Field<ast::Pat<'_>>]) {
    if let Some(facts) = facts(cx) {
        let puns = fields.iter().filter(|field| field.label_span.start == field.value.span.start);
        facts.puns.extend(puns.map(|field| field.label_span.start));
    }
}

/// The types of the fields that `{a, b, ...}` names.
fn flexible_fields(cx: &mut Context<'_, '_>, labels: &[Label], record: Ty, span: Span) -> SmallVec<[Ty; 8]> {
    if labels.is_empty() {
        let site = cx.site(span, Reason::Field);
        cx.constrain(Constraint::HasField { record, field: None, site });
    }
    labels.iter().map(|&label| field_of(cx, record, label, span)).collect()
}

/// Says that the expected type is the record of just these fields, and gives their types back.
pub fn exact_fields(
    cx: &mut Context<'_, '_>,
    labels: &[Label],
    types: SmallVec<[Ty; 8]>,
    expected: Expected,
    span: Span,
) -> SmallVec<[Ty; 8]> {
    let (head, sorted) = cx.record_parts(labels.iter().copied().zip(types.iter().copied()).collect());
    let ty = cx.solver.app(head, &sorted);
    cx.equate(expected, ty, span);
    types
}

/// A type with this head, equal to the expected one.
pub fn shaped_as(cx: &mut Context<'_, '_>, expected: Expected, head: Head, arity: usize, span: Span) -> Ty {
    cx.known(expected.ty, head).unwrap_or_else(|| {
        let args: SmallVec<[Ty; 8]> = (0..arity).map(|_| cx.solver.fresh()).collect();
        let ty = cx.solver.app(head, &args);
        cx.equate(expected, ty, span);
        ty
    })
}

/// The constructor or exception that a name stands for, if it stands for one.
#[inline]
pub fn constructor_named(cx: &mut Context<'_, '_>, name: Symbol) -> Option<ValueId> {
    match probe(cx, Space::Value, name)? {
        Binding::Value(value) if cx.tables[value].status != Status::Variable => Some(value),
        _ => None,
    }
}

/// What to test for, and whether a payload comes with it.
fn constructor_key(cx: &Context<'_, '_>, value: ValueId) -> (Key<'static>, bool) {
    match cx.tables[value].def {
        Def::Constructor { family, index } => {
            let carries = cx.tables[family].constructors[index as usize].payload.is_some();
            (Key::Constructor { family, index }, carries)
        }
        Def::Exception { tag, carries } => (Key::Exception(tag), carries),
        _ => (Key::Ref, true),
    }
}

/// Rules 34 and 35.
fn name_pattern(cx: &mut Context<'_, '_>, name: Name, expected: Expected, place: Place, start: Mark) {
    let Some(value) = constructor_named(cx, name.symbol) else {
        if !cx.symbols.parts(name.symbol).is_empty() {
            not_a_constructor(cx, name);
        } else if may_be_constructor(cx, name.symbol) {
            cx.failed.has_unknown_test = true;
        } else {
            variable_pattern(cx, name, expected.ty, place, start);
        }
        return;
    };
    note_name(cx, Space::Value, name);
    let (key, carries) = constructor_key(cx, value);
    if carries {
        let text = cx.text(name.symbol);
        let message = format!("the constructor `{text}` needs an argument in this pattern");
        let help = format!("write `{text} _` to ignore it; as a parameter of `fun` that needs parentheses");
        // The argument may have been meant to bind any name.
        cx.scope.open_in_place(EnvId::UNKNOWN);
        return cx.report(Diagnostic::error("pattern::missing_argument", name.span, message).help(help));
    }
    hooks::before_constructor(cx, value, expected, name.span);
    let ty = use_value(cx, value, name.span).ty;
    cx.equate(expected, ty, name.span);
    cx.matcher.test(place, key);
}

/// Rule 41. Gives the place and the type of the payload.
fn constructor_pattern(
    cx: &mut Context<'_, '_>,
    name: Name,
    argument: &ast::Pat<'_>,
    expected: Expected,
    place: Place,
    span: Span,
) -> (Place, Ty) {
    let Some(value) = constructor_named(cx, name.symbol) else {
        not_a_constructor(cx, name);
        return (place, Ty::UNKNOWN);
    };
    note_name(cx, Space::Value, name);
    let (key, carries) = constructor_key(cx, value);
    if !carries {
        if matches!(cx.tables[value].ty, ValueType::Closed(scheme) if scheme.body == Ty::UNKNOWN) {
            cx.failed.has_unknown_test = true;
            return (place, Ty::UNKNOWN);
        }
        let message = format!("the constructor `{}` takes no argument", cx.text(name.symbol));
        cx.error("pattern::extra_argument", span, message);
        return (place, Ty::UNKNOWN);
    }
    hooks::before_constructor(cx, value, expected, name.span);
    if let Some(opened) = hooks::existential_pattern(cx, (value, key), name.span, expected, place, span) {
        return opened;
    }
    let ty = use_value(cx, value, name.span).ty;
    let (payload, result) = function_parts(cx, ty, name.span, Reason::Free);
    let expected = hooks::tested_at(cx, place, expected, result);
    cx.equate(expected, result, span);
    if let PatKind::Wildcard = argument.kind {
        cx.matcher.test(place, key);
        return (place, payload);
    }
    (cx.matcher.test_with_payload(&mut cx.tables.places, place, key), payload)
}

fn not_a_constructor(cx: &mut Context<'_, '_>, name: Name) {
    cx.failed.has_unknown_test = true;
    let before = cx.sources.slice(Span { start: name.span.start.saturating_sub(4), end: name.span.start });
    let text = cx.text(name.symbol);
    let help = match before {
        _ if text == "@" => {
            Some("a pattern cannot split a list in two; `x :: rest` takes off its first element".to_string())
        }
        _ if text == "^" => Some(
            "a pattern cannot split a string; match on `explode s`, or use `String.isPrefix`".to_string(),
        ),
        "val " => Some(format!("to declare a function, write `fun {text} ... = ...`")),
        _ if before.ends_with("fn ") => {
            Some("`fn` takes one parameter: write `fn x => fn y => ...` or `fn (x, y) => ...`".to_string())
        }
        _ if cx.scope.peek(cx.tables, Space::Value, name.symbol).is_none() && !text.contains('.') => {
            Some("if it is a variable, a comma or `::` is missing after it".to_string())
        }
        _ => None,
    };
    if let Some(help) = help.filter(|_| matches!(text, "@" | "^") || !looks_like_constructor(cx, name.symbol))
    {
        let message = format!("`{text}` is not a constructor, so it cannot take an argument in a pattern");
        cx.report(Diagnostic::error("pattern::not_a_constructor", name.span, message).help(help));
        // Its uses are not to blame.
        bind_variable(cx, name, ValueType::Mono(Ty::UNKNOWN), cx.scope.mark());
    } else if lookup_value(cx, name).is_some() {
        let message =
            format!("`{}` is not a constructor, so a pattern cannot match on it", cx.text(name.symbol));
        cx.error("pattern::not_a_constructor", name.span, message);
    }
}

#[inline]
fn variable_pattern(cx: &mut Context<'_, '_>, name: Name, ty: Ty, place: Place, start: Mark) {
    let (place, ty) = hooks::variable(cx, place, ty, name.span);
    let value = bind_variable(cx, name, ValueType::Mono(ty), start);
    cx.matcher.variable(place, value);
}

/// Binds a new variable, which none since `start` may share its name with.
#[inline]
pub fn bind_variable(cx: &mut Context<'_, '_>, name: Name, ty: ValueType, start: Mark) -> ValueId {
    let value = cx.tables.add_variable(name.symbol, name.span, Path::TOP, ty);
    cx.tables[value].is_unused = true;
    if let ValueType::Mono(ty) = ty {
        note_variable(cx, value, ty);
    }
    bind_once(cx, name, value, start);
    value
}

#[inline]
pub fn bind_once(cx: &mut Context<'_, '_>, name: Name, value: ValueId, start: Mark) {
    let special = [Symbol::TRUE, Symbol::FALSE, Symbol::NIL, Symbol::CONS, Symbol::REF, Symbol::EQUALS];
    if special.contains(&name.symbol) {
        let message = format!("`{}` has a fixed meaning and cannot be bound", cx.text(name.symbol));
        return cx.error("name::reserved", name.span, message);
    }
    if cx.scope.is_bound_since(start, Space::Value, name.symbol) {
        let message = format!("`{}` is bound twice here", cx.text(name.symbol));
        let mut diagnostic = Diagnostic::error("name::duplicate", name.span, message);
        if let Some(Binding::Value(first)) = cx.scope.peek(cx.tables, Space::Value, name.symbol) {
            diagnostic =
                diagnostic.label(name.span, "bound again").label(cx.tables[first].span, "first bound");
        }
        cx.report(diagnostic);
        // A use may mean either.
        cx.tables[value].ty = ValueType::unknown();
    }
    cx.scope.bind(name.symbol, Binding::Value(value));
}
