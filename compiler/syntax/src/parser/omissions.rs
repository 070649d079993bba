//! Where a missing `end`, bracket or `then` belongs, judging by the indentation.
//!
//! A phrase that lacks its closer takes that of the phrase around it, which takes the next one, and so on. The grammar
//! notices only at the outermost of them:
//!
//! ```text
//! structure S = struct        the grammar finds this open at the end of the file,
//!   fun f x =
//!     let val y = x           but this is the one that lacks its `end`
//!     in y
//! end
//! ```
//!
//! So each way of pairing openers with closers gets a *misfit*, which says how badly it agrees with the indentation. The
//! phrase to blame is the one whose own closer would lower the misfit most.

use super::dec::starts_dec;
use super::exp::starts_open_form;
use super::layout::{advance, nesting};
use super::state::State;
use crate::lexer::Kind;
use crate::{Diagnostic, Span};

/// The misfit of a line that is left of the line that opened its phrase, and of one that is level with it.
const OUTDENTED: i32 = 4;
const LEVEL: i32 = 1;
/// How many tokens a condition is searched back for its `if`.
const LONGEST_CONDITION: usize = 4096;
/// The most tokens that the parameters of a clause are taken to have.
const LONGEST_HEAD: usize = 64;

pub(super) struct Omission {
    pub opener: usize,
    /// The token that the missing one should come before.
    pub before: usize,
}

/// A bracket, or a keyword that calls for `end`.
struct Opener {
    position: usize,
    kind: Kind,
    column: usize,
    /// The indentation of its line.
    margin: usize,
    parent: usize,
    /// Whether its closer may come yet, which for `let` is after `in`.
    may_close: bool,
    column_of_in: Option<usize>,
    /// Its contents are right of this column.
    edge: usize,
    /// That of the first token of its contents, which for `let` and `local` are those after `in`.
    first_column: Option<usize>,
    /// Whether its contents are not indented, so that their indentation says nothing.
    is_flat: bool,
    /// The line of its own that fits worst: its misfit, and its first token.
    outdent: Option<(i32, usize)>,
    closer: usize,
    /// How much the misfit falls if its closer goes to its parent; none if the grammar forbids that.
    gain: Option<i32>,
    /// The phrases in it that have ended since its last line began.
    just_closed: Vec<usize>,
}

impl Opener {
    fn holds_declarations(&self) -> bool {
        matches!(self.kind, Kind::Struct | Kind::Sig | Kind::Local | Kind::Abstype)
    }

    /// The misfit of closing it now, with a token that has this column if it starts its line.
    fn misfit(&self, closer: Option<usize>) -> i32 {
        let of_lines = self.outdent.map_or(0, |outdent| outdent.0);
        match closer {
            None => of_lines,
            Some(column) if column == self.column || Some(column) == self.column_of_in => of_lines.min(LEVEL),
            Some(column) if column == self.margin => of_lines + LEVEL,
            Some(column) if column + 1 >= self.margin => of_lines + 2 * LEVEL,
            Some(_) => of_lines + OUTDENTED,
        }
    }

    /// Notes a line that starts directly in it. Says whether its indentation shows that it is meant to be inside.
    fn add_line(&mut self, state: &State, position: usize, column: usize) -> bool {
        let kind = state.tokens.kind(position);
        if !self.may_close || self.holds_declarations() && !starts_item(kind) {
            return false;
        }
        let is_under_bracket = column == self.column && closer_of(self.kind) != Kind::End;
        if column > self.edge || is_under_bracket && matches!(kind, Kind::Comma | Kind::Semicolon) {
            // A stray declaration at the left edge does not end a block that goes on after it.
            if self.holds_declarations() && Some(column) == self.first_column {
                self.outdent = None;
            }
            return true;
        }
        self.is_flat |= !may_end_with(state, position - 1) || self.first_column == Some(column);
        let misfit = if column < self.margin { OUTDENTED } else { LEVEL };
        if !self.is_flat && self.outdent.is_none_or(|earlier| earlier.0 < misfit) {
            self.outdent = Some((misfit, position));
        }
        false
    }
}

/// Whether a phrase may end with this token, or just before it if it is a `;`.
fn may_end_with(state: &State, position: usize) -> bool {
    let kind = state.tokens.kind(position);
    is_operand(state, position)
        || nesting(kind) < (0, 0)
        || matches!(kind, Kind::Semicolon | Kind::Underscore | Kind::TyVar)
}

fn is_operand(state: &State, position: usize) -> bool {
    match state.tokens.kind(position) {
        kind if kind.is_identifier() => !state.fixities.is_infix(state.tokens.symbol(position)),
        kind => kind == Kind::Long || kind.is_literal(),
    }
}

/// Whether a declaration or a specification of any level starts with this token.
pub(super) fn starts_item(kind: Kind) -> bool {
    use Kind::*;
    starts_dec(kind)
        || matches!(kind, Structure | Signature | Functor | Infix | Infixr | Nonfix | Eqtype | Include)
        || matches!(kind, Class | Instance | Subtype)
}

pub(super) fn closer_of(opener: Kind) -> Kind {
    match opener {
        Kind::OpenParen => Kind::CloseParen,
        Kind::OpenBracket => Kind::CloseBracket,
        Kind::OpenBrace => Kind::CloseBrace,
        _ => Kind::End,
    }
}

/// The phrase that lacks its closer, given that the one at `outer` is still open at the token `stuck`.
pub(super) fn unclosed_phrase(state: &State, outer: usize, stuck: usize) -> Omission {
    let openers = survey(state, outer, stuck);
    // A parent comes before its children. If a child takes no closer, each phrase around it takes an earlier one.
    let mut totals = vec![Some(0); openers.len()];
    for (index, opener) in openers.iter().enumerate().skip(1) {
        totals[index] = totals[opener.parent].zip(opener.gain).map(|(above, own)| above + own);
    }
    let best =
        (0..openers.len()).rev().max_by_key(|&index| totals[index]).map_or(&openers[0], |it| &openers[it]);
    let before = best.outdent.map_or(best.closer, |outdent| outdent.1);
    let follows_semicolon = state.tokens.kind(before - 1) == Kind::Semicolon
        && (!best.holds_declarations() || state.indentation(before - 1).is_some());
    Omission { opener: best.position, before: if follows_semicolon { before - 1 } else { before } }
}

/// All the openers from `outer` up to `stuck`, in order.
fn survey(state: &State, outer: usize, stuck: usize) -> Vec<Opener> {
    let (mut openers, mut open) = (Vec::<Opener>::new(), 0);
    let (mut column, mut margin) = (state.column(outer), state.margin(outer));
    for position in outer..stuck {
        let kind = state.tokens.kind(position);
        let line = state.indentation(position).filter(|_| position > outer);
        margin = line.unwrap_or(margin);
        if let Some(opener) = openers.get_mut(open).filter(|opener| opener.may_close) {
            opener.first_column.get_or_insert(column);
        }
        if nesting(kind) < (0, 0) && open > 0 {
            let (own, parent) = (&openers[open], &openers[openers[open].parent]);
            let may_pass_on = parent.may_close && closer_of(parent.kind) == kind;
            let gain = may_pass_on.then(|| own.misfit(line) - parent.misfit(line));
            (openers[open].gain, openers[open].closer) = (gain, position);
            let closed = open;
            open = openers[open].parent;
            openers[open].just_closed.push(closed);
        } else if matches!(kind, Kind::In | Kind::With) && !openers[open].may_close {
            let opener = &mut openers[open];
            (opener.may_close, opener.column_of_in, opener.edge) = (true, line, line.unwrap_or(opener.edge));
        } else if let Some(line) = line {
            let is_inside = openers[open].add_line(state, position, line);
            // The phrase goes on, so it did not end with one of those before.
            let penalty = if openers[open].holds_declarations() { OUTDENTED } else { LEVEL };
            for closed in std::mem::take(&mut openers[open].just_closed).into_iter().filter(|_| is_inside) {
                openers[closed].gain = openers[closed].gain.map(|gain| gain - penalty);
            }
        }
        if nesting(kind) > (0, 0) {
            openers.push(Opener {
                position,
                kind,
                column,
                margin,
                parent: open,
                may_close: !matches!(kind, Kind::Let | Kind::Local | Kind::Abstype),
                column_of_in: None,
                edge: margin,
                first_column: None,
                is_flat: false,
                outdent: None,
                closer: stuck,
                gain: None,
                just_closed: Vec::new(),
            });
            open = openers.len() - 1;
        }
        let [start, next] = [position, position + 1].map(|at| state.tokens.span(at).start);
        column = advance(column, state.source(start, next));
    }
    openers
}

/// The `|` before the token `stuck`, if a clause of a function follows it rather than a rule of a match.
pub(super) fn swallowed_clause(state: &State, opener: usize, stuck: usize) -> Option<usize> {
    let kind = |position| state.tokens.kind(position);
    let bar = (opener..stuck).rev().take(LONGEST_HEAD).find(|&at| kind(at) == Kind::Bar)?;
    let mut depth = 0;
    let separator = (bar..bar + LONGEST_HEAD).map(kind).find(|&kind| {
        depth += nesting(kind).1;
        depth == 0 && matches!(kind, Kind::Equals | Kind::DoubleArrow)
    });
    (separator == Some(Kind::Equals) && kind(bar + 1).is_identifier() && kind(bar + 2) != Kind::Equals)
        .then_some(bar)
}

/// The `if` whose condition has run on to the token `stuck`, and the line of it that looks like a branch, if one does.
pub(super) fn missing_then(state: &State, stuck: usize) -> Option<(usize, Option<usize>)> {
    let (mut depth, mut inner_ifs, mut branch) = (0, 0, None);
    for position in (0..=stuck).rev().take(LONGEST_CONDITION) {
        let kind = state.tokens.kind(position);
        if position < stuck {
            depth -= nesting(kind).0 + nesting(kind).1;
            match kind {
                Kind::Then if depth == 0 => inner_ifs += 1,
                Kind::If if depth == 0 && inner_ifs == 0 => {
                    return Some((position, branch.map(|(_, at)| at)));
                }
                Kind::If if depth == 0 => inner_ifs -= 1,
                _ => {}
            }
        }
        if depth == 0 && position > 0 && is_juxtaposed(state, position) {
            let line = state.indentation(position).or(starts_open_form(kind).then_some(0));
            branch = branch.into_iter().chain(line.map(|line| (line, position))).min();
        }
    }
    None
}

/// Whether an expression starts at a token, straight after one that has ended.
fn is_juxtaposed(state: &State, position: usize) -> bool {
    let (previous, kind) = (state.tokens.kind(position - 1), state.tokens.kind(position));
    (is_operand(state, position - 1) || nesting(previous) < (0, 0))
        && (is_operand(state, position)
            || nesting(kind) > (0, 0)
            || starts_open_form(kind)
            || kind == Kind::Hash)
}

/// Adds the labels that show where `missing` belongs: before the token at `position`, and after the `phrase`.
pub(super) fn show_gap(
    state: &State,
    error: Diagnostic,
    position: usize,
    phrase: &str,
    missing: &str,
) -> Diagnostic {
    let (last, next) = (state.tokens.span(position - 1), state.tokens.span(position));
    let before_next = format!("expected {missing} before {}", state.describe(position));
    let is_last = state.tokens.kind(position) == Kind::EndOfFile;
    let gap = if is_last { state.source_from(last.end) } else { state.source(last.end, next.start) };
    let Some((rest_of_line, below)) = gap.split_once('\n').filter(|gap| !is_last || !gap.1.is_empty()) else {
        return error.label(next, before_next);
    };
    let error = match error.labels.iter().any(|label| label.0 == last) {
        true => error,
        false => error.label(last, format!("{phrase} seems to end here")),
    };
    // The next token may be far down, past comments and empty lines.
    let is_in_comment = rest_of_line.matches("(*").count() > rest_of_line.matches("*)").count();
    // These two are written on the same line as the `end` before them.
    let shares_line = match state.tokens.kind(position) {
        Kind::Semicolon => {
            state.tokens.kind(position + 1) == Kind::EndOfFile || state.indentation(position + 1).is_some()
        }
        kind => kind == Kind::Equals,
    };
    if is_in_comment || shares_line || !is_last && !below.contains('\n') {
        return error.label(next, before_next);
    }
    let start = last.end + rest_of_line.len() as u32 + 1;
    error.label(Span { start, end: start }, format!("expected {missing} here"))
}
