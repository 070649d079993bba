//! The message for a token that the grammar cannot take.

use super::hints;
use super::layout::nesting;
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
            _ => false,
        }
    }

    pub fn explain(self, state: &State) -> Diagnostic {
        if let Some(error) = self.position.checked_sub(1).and_then(|last| hints::foreign_comment(state, last))
        {
            return error;
        }
        let (kind, span) = (state.tokens.kind(self.position), state.tokens.span(self.position));
        let (expected, found) = (self.expected.describe(), self.found(state));
        let help = hints::help(self, state);
        let error = match (self.expected, self.opener) {
            (Expected::Closer(closer, _), Some(opener))
                if help.is_none() && ends_phrase(kind) && may_be_missing(closer, state) =>
            {
                let opener = if closer == Kind::End { self.lacks_end(opener, state) } else { opener };
                let (opening, closer) = (state.tokens.span(opener), Expected::Token(closer).describe());
                let message = format!("this `{}` has no matching {closer}", state.text(opener));
                Diagnostic::error("syntax::unclosed", opening, message)
                    .label(opening, "opened here")
                    .label(span, format!("expected {closer} before {found}"))
            }
            (_, opener) => {
                let error = Diagnostic::error(
                    "syntax::unexpected",
                    span,
                    format!("expected {expected}, found {found}"),
                );
                match opener
                    .filter(|_| matches!(self.expected, Expected::Closer(..)) || kind == Kind::EndOfFile)
                {
                    Some(opener) => error
                        .label(state.tokens.span(opener), format!("inside this `{}`", state.text(opener))),
                    None if self.is_cut_short(state) => {
                        error.label(state.tokens.span(self.position - 1), "something is missing after this")
                    }
                    None => error,
                }
            }
        };
        Diagnostic { help, ..error }
    }

    /// Whether the fault is at the end of the line before, rather than in the token that was found.
    fn is_cut_short(self, state: &State) -> bool {
        self.position > 0
            && self.expected != Expected::Declaration
            && state.indentation(self.position).is_some()
            && ends_phrase(state.tokens.kind(self.position))
    }

    fn found(self, state: &State) -> String {
        let text = state.text(self.position);
        match state.tokens.kind(self.position) {
            Kind::EndOfFile => "the end of the file".to_owned(),
            Kind::String => "a string".to_owned(),
            Kind::Char => "a character".to_owned(),
            _ => match text.char_indices().nth(40) {
                Some((cut, _)) => format!("`{}...`", &text[..cut]),
                None => format!("`{text}`"),
            },
        }
    }

    /// A phrase that lacks its `end` takes that of the phrase around it, which then seems to be the open one.
    /// Indentation tells: the culprit is the first whose `end` is indented less than the line that opened it.
    fn lacks_end(self, opener: usize, state: &State) -> usize {
        let (mut open, mut indentation) = (Vec::new(), state.margin(opener));
        for position in opener + 1..self.position {
            indentation = state.indentation(position).unwrap_or(indentation);
            match nesting(state.tokens.kind(position)).0 {
                1 => open.push((position, indentation)),
                -1 => {
                    if let Some((inner, _)) = open.pop().filter(|&(_, opened_at)| indentation < opened_at) {
                        return inner;
                    }
                }
                _ => {}
            }
        }
        opener
    }
}

fn may_be_missing(closer: Kind, state: &State) -> bool {
    match nesting(closer) {
        (0, 0) => true,
        (0, _) => !state.balance().brackets && !state.balance().spare_brackets,
        _ => !state.balance().ends && !state.balance().spare_ends,
    }
}

/// Whether the token belongs to what follows a phrase, so that the phrase was more likely left open than
/// miswritten.
fn ends_phrase(kind: Kind) -> bool {
    use Kind::*;
    super::dec::starts_dec(kind)
        || matches!(kind, EndOfFile | End | In | CloseParen | CloseBracket | CloseBrace | Then | Else)
        || matches!(
            kind,
            Structure | Signature | Functor | Infix | Infixr | Nonfix | Class | Instance | Subtype
        )
}
