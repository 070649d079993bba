//! Comments in the style of other languages. Their marks are identifiers and their prose is taken for code, so
//! whatever goes wrong on such a line has one cause.

use crate::Diagnostic;
use crate::lexer::Kind;
use crate::parser::state::State;

/// The error for such a comment, if the token at `position` seems to be in one.
pub(in crate::parser) fn foreign_comment(state: &State, position: usize) -> Option<Diagnostic> {
    let is_mark = |&at: &usize| {
        state.tokens.kind(at) == Kind::Symbolic
            && ["--", "//", "/*"].iter().any(|mark| state.text(at).starts_with(mark))
            && state.text(at).bytes().all(|byte| b"-/*".contains(&byte))
    };
    let mark =
        state.back_along_line(position).filter(is_mark).last().filter(|&mark| !is_defined(state, mark))?;
    let message = format!("`{}` does not start a comment", &state.text(mark)[..2]);
    let error = Diagnostic::error("syntax::comment", state.tokens.span(mark), message);
    Some(error.help("a comment is written `(* like this *)`"))
}

/// Whether the program has an operator of this name.
fn is_defined(state: &State, mark: usize) -> bool {
    let (tokens, symbol) = (state.tokens, state.tokens.symbol(mark));
    let is_bound_at = |position: usize| {
        let before = tokens.kinds[..position].iter().rev().take(16);
        let mut before = before.skip_while(|kind| matches!(kind, Kind::Symbolic | Kind::Int));
        matches!(before.next(), Some(Kind::Infix | Kind::Infixr | Kind::Op | Kind::Fun | Kind::Val))
    };
    let mut uses = (0..tokens.kinds.len())
        .filter(|&at| tokens.kind(at) == Kind::Symbolic && tokens.symbol(at) == symbol);
    state.fixities.is_infix(symbol) || uses.any(is_bound_at)
}
