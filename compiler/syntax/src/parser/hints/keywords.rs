//! A line that was meant as a declaration or a clause, but lacks its `val`, `fun` or `|`. It reads as more arguments
//! for the line above and then a comparison, so only its layout gives it away.

use std::ops::Range;

use crate::lexer::Kind;
use crate::parser::dec::starts_dec;
use crate::parser::layout::nesting;
use crate::parser::state::State;

/// How many tokens back the line's declaration may start.
const REACH: usize = 4096;

pub(in crate::parser) struct Headless {
    /// The tokens of the line before its `=`.
    pub head: Range<usize>,
    /// The keyword of the declaration that it continues; none if it starts a top-level expression.
    pub owner: Option<usize>,
    pub keyword: &'static str,
}

impl Headless {
    /// The line of the token at `position`, if it looks so and the token is not past its `=`.
    pub fn at(state: &State, position: usize) -> Option<Headless> {
        use Kind::*;
        let kind = |position| state.tokens.kind(position);
        let first = state.back_along_line(position).last()?;
        let (indentation, head) = (state.indentation(first)?, first..end_of_head(state, first)?);
        let has_parameters = kind(first) == Alphanumeric && !matches!(kind(first + 1), Equals | Colon);
        let keyword = if has_parameters { "fun" } else { "val" };
        if position > head.end || !matches!(kind(first), Alphanumeric | OpenParen | Underscore) {
            return None;
        }
        match first.checked_sub(1).map(kind) {
            None | Some(Semicolon) => {
                return (indentation == 0).then_some(Headless { head, owner: None, keyword });
            }
            Some(Alphanumeric | Long | CloseParen | CloseBracket | CloseBrace | End) => {}
            Some(previous) if previous.is_literal() => {}
            Some(_) => return None,
        }
        let owner = owner(state, first)?;
        let body = (owner..first).find(|&at| kind(at) == Equals)? + 1;
        let is_beside = indentation <= state.column(owner + 1) && indentation < state.column(body);
        let is_clause = has_parameters && state.text(owner + 1) == state.text(first);
        is_beside.then_some(Headless {
            head,
            owner: Some(owner),
            keyword: if is_clause { "|" } else { keyword },
        })
    }

    pub fn help(&self) -> String {
        match self.keyword {
            "|" => "each clause of a function after the first starts with `|`".to_owned(),
            keyword => format!("to make a declaration of this line, start it with `{keyword}`"),
        }
    }
}

/// The position of the `=` on a line that has only patterns before it.
fn end_of_head(state: &State, first: usize) -> Option<usize> {
    use Kind::*;
    let mut depth = 0;
    for position in (first..state.tokens.kinds.len()).take(super::REACH) {
        match state.tokens.kind(position) {
            _ if depth < 0 || position > first && state.indentation(position).is_some() => return None,
            Equals if depth == 0 => return Some(position),
            Equals | Alphanumeric | Long | TyVar | Star | Underscore | Colon | Arrow | Ellipsis | As | Op => {
            }
            Comma | Symbolic if depth > 0 => {}
            kind if kind.is_literal() || nesting(kind).1 != 0 => depth += nesting(kind).1,
            _ => return None,
        }
    }
    None
}

/// The keyword of the declaration that a token stands in, if no bracket or `let` is open between them.
fn owner(state: &State, position: usize) -> Option<usize> {
    let mut depth = 0;
    for at in (0..position).rev().take(REACH) {
        let kind = state.tokens.kind(at);
        depth -= nesting(kind).0 + nesting(kind).1;
        match kind {
            _ if depth < 0 || depth == 0 && kind == Kind::In => return None,
            _ if depth == 0 && nesting(kind) == (0, 0) && (starts_dec(kind) || kind == Kind::And) => {
                return Some(at);
            }
            _ => {}
        }
    }
    None
}
