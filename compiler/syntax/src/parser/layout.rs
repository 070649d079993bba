//! What the text says about a program's shape when the grammar has failed: its lines, and whether its brackets
//! pair up.

use super::state::State;
use crate::lexer::{Kind, Tokens};

/// How many `end`s a token calls for, and how many closing brackets. A closer counts as minus one.
pub(super) fn nesting(kind: Kind) -> (isize, isize) {
    use Kind::*;
    match kind {
        Let | Local | Struct | Sig | Abstype | Bas | Ann => (1, 0),
        End => (-1, 0),
        OpenParen | OpenBracket | OpenBrace => (0, 1),
        CloseParen | CloseBracket | CloseBrace => (0, -1),
        _ => (0, 0),
    }
}

/// Which kinds of opener and closer pair up over a whole file.
#[derive(Clone, Copy)]
pub(super) struct Balance {
    pub ends: bool,
    pub brackets: bool,
    /// Whether the closers outnumber the openers, so that it is an opener that is missing.
    pub spare_ends: bool,
    pub spare_brackets: bool,
}

impl Balance {
    pub fn of(tokens: &Tokens) -> Self {
        let deeper = |depth: isize, &kind| Some(depth + nesting(kind).1).filter(|&depth| depth >= 0);
        let brackets = tokens.kinds.iter().try_fold(0, deeper) == Some(0);
        let (spare_ends, spare_brackets) = (
            tokens.kinds.iter().map(|&kind| nesting(kind).0).sum::<isize>() < 0,
            tokens.kinds.iter().map(|&kind| nesting(kind).1).sum::<isize>() < 0,
        );
        let balance = |ends| Balance { ends, brackets, spare_ends, spare_brackets };
        // An `end` has to be inside the same brackets as its opener.
        let (mut open, mut depth) = (Vec::new(), 0);
        for &kind in &tokens.kinds {
            match nesting(kind) {
                (1, _) => open.push(depth),
                (-1, _) if open.pop() != Some(depth) => return balance(false),
                (_, step) if brackets => depth += step,
                _ => {}
            }
        }
        balance(open.is_empty())
    }
}

/// The column after `text`, if that starts in `column`.
pub(super) fn advance(column: usize, text: &str) -> usize {
    text.chars().fold(column, |column, character| match character {
        '\n' => 0,
        '\t' => (column | 7) + 1,
        _ => column + 1,
    })
}

impl State<'_, '_> {
    /// The column of a token that is the first on its line, counting from 0.
    pub fn indentation(&self, position: usize) -> Option<usize> {
        let Some(previous) = position.checked_sub(1) else { return Some(self.column(0)) };
        let gap = self.source(self.tokens.span(previous).end, self.tokens.span(position).start);
        gap.rsplit_once('\n').map(|(_, margin)| advance(0, margin))
    }

    /// The indentation of the line that a token is on.
    pub fn margin(&self, position: usize) -> usize {
        (0..=position).rev().find_map(|at| self.indentation(at)).unwrap_or(0)
    }

    pub fn column(&self, position: usize) -> usize {
        let before = self.source(self.base, self.tokens.span(position).start);
        advance(0, before.rsplit('\n').next().unwrap_or_default())
    }

    /// A token's position, then those of the nearest tokens before it on its line.
    pub fn back_along_line(&self, position: usize) -> impl Iterator<Item = usize> {
        const REACH: usize = 64;
        let previous = |&at: &usize| self.indentation(at).is_none().then(|| at - 1);
        std::iter::successors(Some(position), previous).take(REACH)
    }
}
