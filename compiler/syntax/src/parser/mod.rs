//! The grammar, in `chumsky`.
//!
//! # No backtracking
//!
//! Each rule is a function that returns a parser. A rule with alternatives is a `custom` parser that picks one
//! by the next token or two, and never returns to try another. Three things follow. Parsing is linear. The
//! grammar costs nothing to build, since no rule holds another on the heap. And every failure is an error: it
//! is noted in the [`State`] where it happens, so chumsky's own error type can be the empty one, and it ends all
//! phrases up to the nearest sequence of declarations, where [`recovery`] takes over.
//!
//! `or`, `or_not` and `repeated` would swallow such a failure: use the forms in [`combinators`] instead.

mod combinators;
mod dec;
mod exp;
mod failure;
mod function;
mod gate;
mod hindsight;
mod hints;
mod infix;
mod intact;
mod layout;
pub(crate) mod mlb;
mod module;
mod name;
mod pat;
mod quantifier;
mod record;
mod recovery;
mod restrictions;
mod signature;
mod state;
mod steer;
mod ty;
mod type_dec;

use bumpalo::Bump;
use chumsky::Parser;

use self::combinators::{Rule, token};
pub use self::hindsight::trace_to_causes;
pub use self::hints::mistaken_word;
use self::intact::Faulty;
use self::state::State;
use crate::ast::{TopDec, Unit};
use crate::lexer::{Kind, Tokens, lex};
use crate::{Diagnostic, Extensions, FileId, Fixities, Sources, Symbols};

/// Parses a file. Its top-level fixity declarations are added to `fixities`.
pub fn parse<'a>(
    arena: &'a Bump,
    sources: &Sources,
    file: FileId,
    symbols: &mut Symbols,
    fixities: &mut Fixities,
) -> Result<Unit<'a>, Vec<Diagnostic>> {
    let tokens = lex(arena, sources, file, symbols, Extensions::default());
    parse_tokens(arena, sources, file, &tokens, symbols, fixities, None).map_err(|faulty| faulty.errors)
}

/// Is given the top-level declarations in batches, for as long as there is no error.
pub(crate) type Sink<'s, 'a> = &'s mut dyn FnMut(&'a [TopDec<'a>]);

pub(crate) fn parse_tokens<'a>(
    arena: &'a Bump,
    sources: &Sources,
    file: FileId,
    tokens: &Tokens<'a>,
    symbols: &Symbols,
    fixities: &mut Fixities,
    sink: Option<Sink<'_, 'a>>,
) -> Result<Unit<'a>, Faulty<'a>> {
    let mut state = State::new(arena, sources, file, tokens, symbols, fixities);
    state.sink = sink.map(|sink| sink as _);
    let outcome =
        if tokens.is_unreadable { Err(tokens.errors.clone()) } else { run(module::unit(), &mut state) };
    outcome.map(|()| state.whole_unit()).map_err(|errors| state.faulty(errors))
}

fn run<'t, 'a: 't, T>(file: impl Rule<'t, 'a, T>, state: &mut State<'t, 'a>) -> Result<T, Vec<Diagnostic>> {
    let whole = file.then_ignore(token(Kind::EndOfFile));
    let output = whole.parse_with_state(&state.tokens.kinds, state).into_output();
    let errors = state.take_errors();
    output.filter(|_| errors.is_empty()).ok_or(errors)
}
