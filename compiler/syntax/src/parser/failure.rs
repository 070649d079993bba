//! The message for a token that the grammar cannot take.

use super::hints;
use super::layout::nesting;
use super::omissions::{
    Omission, closer_of, missing_then, show_gap, starts_item, swallowed_clause, unclosed_phrase,
};
use super::state::State;
use crate::Diagnostic;
use crate::lexer::Kind;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Expected {
    Token(Kind),
    /// A token that ends a phrase or a part of it, and all that could stand there.
    Closer(Kind, &'static str),
    Name(&'static str),
    Label,
    Tag,
    Expression,
    Pattern,
    Parameter,
    Type,
    /// The name after `(t1, t2)`.
    AppliedType,
    Declaration,
    /// The `;` after a top-level expression.
    EndOfExpression,
}

#[derive(Clone, Copy)]
pub(super) struct Failure {
    pub position: usize,
    pub expected: Expected,
    /// The position of the innermost bracket or keyword that is still open.
    pub opener: Option<usize>,
}

impl Expected {
    fn describe(self) -> &'static str {
        match self {
            Expected::Token(kind) => kind.quoted().unwrap_or("the end of the file"),
            Expected::Closer(_, text) | Expected::Name(text) => text,
            Expected::Label => "a label",
            Expected::Tag => "a tag",
            Expected::Expression => "an expression",
            Expected::Pattern => "a pattern",
            Expected::Parameter => "a parameter",
            Expected::Type => "a type",
            Expected::AppliedType => "a type name to apply to these types",
            Expected::Declaration => "a declaration",
            Expected::EndOfExpression => "`;` after the expression",
        }
    }
}

impl Failure {
    /// Whether an error that has been reported is the likely cause.
    pub fn follows_on(self, state: &State) -> bool {
        match state.tokens.kind(self.position) {
            Kind::Invalid => true,
            Kind::End | Kind::In => {
                state.lost_count
                    && matches!(
                        self.expected,
                        Expected::Declaration | Expected::Closer(Kind::End | Kind::In, _)
                    )
            }
            Kind::EndOfFile => {
                state.lost_count && matches!(self.expected, Expected::Closer(Kind::End | Kind::In, _))
            }
            _ => false,
        }
    }

    pub fn explain(self, state: &State) -> Diagnostic {
        if let Some(error) = self.position.checked_sub(1).and_then(|last| hints::foreign_comment(state, last))
        {
            return error;
        }
        let help = hints::help(self, state);
        if let Some(omission) = self.unclosed(state, help.is_some()) {
            let Omission { opener, before } = omission;
            let closer = Expected::Token(closer_of(state.tokens.kind(opener))).describe();
            return show_gap(state, unmatched(state, opener, closer), before, "the phrase", closer);
        }
        let (kind, span) = (state.tokens.kind(self.position), state.tokens.span(self.position));
        let (expected, found) = (self.expected.describe(), state.describe(self.position));
        let error =
            Diagnostic::error("syntax::unexpected", span, format!("expected {expected}, found {found}"));
        let error = match (self.expected, self.opener) {
            (Expected::Closer(closer @ (Kind::In | Kind::With), _), Some(opener))
                if help.is_none() && ends_phrase(kind) =>
            {
                let closer = Expected::Token(closer).describe();
                unmatched(state, opener, closer).label(span, format!("expected {closer} before {found}"))
            }
            (Expected::Token(Kind::Then), _)
                if let Some((keyword, branch)) = missing_then(state, self.position) =>
            {
                let error = error.label(state.tokens.span(keyword), "this `if` has no `then`");
                match branch {
                    Some(branch) => show_gap(state, error, branch, "the condition", "`then`"),
                    None => {
                        error.label(state.tokens.span(self.position - 1), "the condition runs on to here")
                    }
                }
            }
            (expected, Some(opener))
                if matches!(expected, Expected::Closer(..)) || kind == Kind::EndOfFile =>
            {
                error.label(state.tokens.span(opener), format!("inside this `{}`", state.text(opener)))
            }
            _ if self.is_cut_short(state) => {
                error.label(state.tokens.span(self.position - 1), "something is missing after this")
            }
            _ => error,
        };
        Diagnostic { help, ..error }
    }

    /// The phrase that was left open, if that is the likely cause.
    fn unclosed(self, state: &State, has_other_cause: bool) -> Option<Omission> {
        use Kind::*;
        let opener = self.opener.filter(|&opener| opener < self.position)?;
        let (closer, found) = (closer_of(state.tokens.kind(opener)), state.tokens.kind(self.position));
        if !is_lacking(closer, state) {
            return None;
        }
        let is_between_phrases = match self.expected {
            Expected::Closer(expected, _) if expected != closer => return None,
            Expected::Closer(..) => true,
            // A `;` that was meant to end the declaration, or `()` without its second half.
            Expected::Expression => {
                matches!(state.tokens.kind(self.position - 1), Semicolon | OpenParen | OpenBracket)
            }
            _ => false,
        };
        let may_follow =
            matches!(found, And | Bar | Of | Comma | Semicolon | Equals | DoubleArrow) && !has_other_cause;
        if is_between_phrases && (ends_phrase(found) || may_follow) {
            return Some(unclosed_phrase(state, opener, self.position));
        } else if matches!(state.tokens.kind(opener), Struct | Sig | Local) {
            return None;
        }
        // An expression that is left open may take in what follows it, and fail somewhere in that.
        let clause = swallowed_clause(state, opener, self.position)
            .filter(|_| self.expected == Expected::Token(DoubleArrow));
        Some(unclosed_phrase(state, opener, clause.unwrap_or(self.position)))
            .filter(|it| it.before < self.position)
    }

    /// Whether the fault is at the end of the line before, rather than in the token that was found.
    fn is_cut_short(self, state: &State) -> bool {
        self.position > 0
            && self.expected != Expected::Declaration
            && state.indentation(self.position).is_some()
            && ends_phrase(state.tokens.kind(self.position))
    }
}

fn unmatched(state: &State, opener: usize, closer: &str) -> Diagnostic {
    let (span, message) =
        (state.tokens.span(opener), format!("this `{}` has no matching {closer}", state.text(opener)));
    Diagnostic::error("syntax::unclosed", span, message).label(span, "opened here")
}

/// Whether the file has too few closers of this kind.
fn is_lacking(closer: Kind, state: &State) -> bool {
    let balance = state.balance();
    if closer == Kind::End {
        !balance.ends && !balance.spare_ends
    } else {
        !balance.brackets && !balance.spare_brackets
    }
}

/// Whether the token belongs to what follows a phrase, so that the phrase was more likely left open than
/// miswritten.
fn ends_phrase(kind: Kind) -> bool {
    starts_item(kind)
        || nesting(kind) < (0, 0)
        || matches!(kind, Kind::EndOfFile | Kind::In | Kind::Then | Kind::Else)
}
