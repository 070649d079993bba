//! The message for a token that the grammar cannot take.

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
    pub fn explain(self, state: &State) -> Diagnostic {
        let span = state.tokens.span(self.position);
        let message = format!("expected {}, found `{}`", self.expected.describe(), state.text(self.position));
        Diagnostic::error("syntax::unexpected", span, message)
    }
}
