//! The syntactic restrictions that need no environment (Definition, sections 2.9 and 3.5).

use std::hash::Hash;

use super::state::State;
use crate::ast::{Clause, Exp, ExpKind, Field, Label, Name};
use crate::seen::Seen;
use crate::{Diagnostic, Span, Symbol};

/// The first key that is repeated, with its first and second places.
fn first_repeat<K: Copy + Eq + Hash>(
    keys: impl Iterator<Item = (K, Span)> + Clone,
) -> Option<(K, Span, Span)> {
    keys.clone().nth(1)?;
    let mut seen = Seen::new();
    let (key, second) = keys.clone().find(|&(key, _)| !seen.insert(key))?;
    let (_, first) = keys.into_iter().find(|&(other, _)| other == key)?;
    Some((key, first, second))
}

fn twice(code: &'static str, message: String, first: Span, second: Span) -> Diagnostic {
    Diagnostic::error(code, second, message).label(first, "first here").label(second, "again here")
}

#[inline(never)]
pub(super) fn distinct(state: &mut State, what: &str, names: impl Iterator<Item = Name> + Clone) {
    if let Some((symbol, first, second)) = first_repeat(names.map(|name| (name.symbol, name.span))) {
        let message =
            format!("the {what} `{}` is bound twice in one declaration", state.symbols.text(symbol));
        let mut error = twice("syntax::duplicate_name", message, first, second);
        if what == "function" {
            error = error.help("the clauses of one function are joined by `|`, not `and`");
        }
        state.report(error);
    }
}

#[inline(never)]
pub(super) fn distinct_labels<T>(state: &mut State, fields: &[Field<T>]) {
    distinct_fields(state, fields, "label", "record");
}

pub(super) fn distinct_tags<T>(state: &mut State, cases: &[Field<T>]) {
    distinct_fields(state, cases, "tag", "variant type");
}

fn distinct_fields<T>(state: &mut State, fields: &[Field<T>], what: &str, whole: &str) {
    if let Some((label, first, second)) =
        first_repeat(fields.iter().map(|field| (field.label, field.label_span)))
    {
        let label = match label {
            Label::Index(index) => index.to_string(),
            Label::Name(symbol) => state.symbols.text(symbol).to_owned(),
        };
        let message = format!("the {what} `{label}` occurs twice in one {whole}");
        state.report(twice("syntax::duplicate_label", message, first, second));
    }
}

pub(super) fn bindable_value(state: &mut State, name: Name) {
    use Symbol as S;
    if matches!(name.symbol, S::TRUE | S::FALSE | S::NIL | S::CONS | S::REF | S::EQUALS) {
        let message = format!("`{}` is built in, and cannot be defined again", state.spelling(name));
        let mut error = Diagnostic::error("syntax::reserved_name", name.span, message);
        if name.symbol == S::CONS {
            error = error
                .help("a list pattern that is a parameter needs parentheses, as in `fun f (x :: xs) = ...`");
        }
        state.report(error);
    }
}

pub(super) fn bindable_constructor(state: &mut State, name: Name) {
    bindable_value(state, name);
    if name.symbol == Symbol::IT {
        let error = Diagnostic::error("syntax::reserved_name", name.span, "`it` cannot be a constructor");
        state.report(error.help("`it` names the value of the last top-level expression"));
    }
}

pub(super) fn recursive_value(state: &mut State, exp: Exp) {
    let mut bare = &exp;
    while let ExpKind::Typed(inner, _) = bare.kind {
        bare = inner;
    }
    if !matches!(bare.kind, ExpKind::Fn(_)) {
        let error = Diagnostic::error(
            "syntax::recursive_value",
            exp.span,
            "`val rec` can only bind a `fn` expression",
        );
        state.report(error.help("only functions can be recursive: write `fn x => ...`, or leave out `rec`"));
    }
}

#[inline(never)]
pub(super) fn clauses_agree(
    state: &mut State,
    (name, first): (Name, &Clause),
    (other_name, other): (Name, &Clause),
) -> bool {
    let parameters = |clause: &Clause| match clause.params.len() {
        1 => "1 parameter".to_owned(),
        count => format!("{count} parameters"),
    };
    let error = if other_name.symbol != name.symbol {
        let (defined, other) = (state.spelling(name), state.spelling(other_name));
        let message = format!("this clause defines `{other}`, but the first one defines `{defined}`");
        Diagnostic::error("syntax::clause", other_name.span, message)
            .help("the clauses joined by `|` define one function; start another with `fun` or `and`")
    } else if other.params.len() != first.params.len() {
        let message =
            format!("this clause has {}, but the first one has {}", parameters(other), parameters(first));
        Diagnostic::error("syntax::clause", other_name.span, message)
            .help("a constructor and its argument need parentheses to be one parameter, as in `f (SOME x)`")
    } else {
        return true;
    };
    state.report(error.label(name.span, "the first clause"));
    false
}

pub(super) fn not_a_parameter(state: &mut State, tyvar: Name, tycon: Name) {
    let (variable, name) = (state.spelling(tyvar), state.spelling(tycon));
    let message = format!("the type variable `{variable}` is not a parameter of `{name}`");
    let help = format!("parameters come before the type's name, as in `{variable} {name}`");
    state.report(Diagnostic::error("syntax::unbound_type_variable", tyvar.span, message).help(help));
}

pub(super) fn misplaced_existentials(state: &mut State) {
    while let Some(span) = state.existentials.pop() {
        let message = "an `exists` type can only be the whole argument of a constructor";
        let help = "declare a datatype for it, as in `datatype t = Pack of exists 'a. 'a * ('a -> int)`";
        state.report(Diagnostic::error("syntax::existential", span, message).help(help));
    }
}
