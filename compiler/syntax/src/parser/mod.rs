//! The grammar, in `chumsky`.
//!
//! # No backtracking
//!
//! Each rule is a function that returns a parser. A rule with alternatives is a `custom` parser that picks one
//! by the next token or two, and never returns to try another. Three things follow. Parsing is linear. The
//! grammar costs nothing to build, since no rule holds another on the heap. And every failure is an error: it
//! is noted in the [`State`] where it happens, so chumsky's own error type can be the empty one, and it ends all
//! phrases up to the nearest sequence of declarations, where [`recovery`] takes over and leaves an error node.
//!
//! `or`, `or_not` and `repeated` would swallow such a failure: use the forms in [`combinators`] instead.

mod batches;
mod causes;
mod combinators;
mod dec;
mod definitions;
mod exp;
mod failure;
mod foreign;
mod function;
mod gate;
mod hints;
mod infix;
mod layout;
pub(crate) mod mlb;
mod module;
mod name;
mod omissions;
mod pat;
mod quantifier;
mod record;
mod recovery;
mod restrictions;
mod sequence;
mod signature;
mod skipped;
mod state;
mod steer;
mod ty;
mod type_dec;
mod unsupported;

use std::cell::Cell;

use bumpalo::Bump;
use chumsky::Parser;

pub use self::batches::{Batch, parse_in_batches};
use self::combinators::{Extra, Rule, token};
pub use self::hints::mistaken_word;
use self::state::State;
use crate::ast::{TopDec, Unit};
use crate::lexer::{Kind, Tokens, lex};
use crate::{Diagnostic, Extensions, FileId, Fixities, Sources, Symbols};

/// Lexes and parses a file that must have no errors. Its top-level fixity declarations are added to `fixities`.
pub fn parse<'a>(
    arena: &'a Bump,
    sources: &Sources,
    file: FileId,
    symbols: &mut Symbols,
    fixities: &mut Fixities,
) -> Result<Unit<'a>, Vec<Diagnostic>> {
    let tokens = lex(arena, sources, file, symbols, Extensions::default());
    let Parsed { unit, errors, .. } = parse_tokens(arena, sources, &tokens, symbols, fixities);
    if errors.is_empty() { Ok(unit) } else { Err(errors) }
}

#[derive(Clone, Debug)]
pub struct Parsed<'a> {
    pub unit: Unit<'a>,
    /// In source order. There is one if the unit has an error node; a bad escape in a string leaves no such node.
    pub errors: Vec<Diagnostic>,
    /// From this offset on, the tree may not mean what its author meant.
    trusted_until: u32,
}

/// A file that has been lexed.
#[derive(Clone, Copy)]
pub struct File<'t> {
    pub sources: &'t Sources,
    pub tokens: &'t Tokens<'t>,
    pub symbols: &'t Symbols,
}

/// Parses a file, and adds its top-level fixity declarations to `fixities`.
pub fn parse_tokens<'a>(
    arena: &'a Bump,
    sources: &Sources,
    tokens: &Tokens<'a>,
    symbols: &Symbols,
    fixities: &mut Fixities,
) -> Parsed<'a> {
    let mut state = start(arena, sources, tokens, symbols, fixities);
    let (mut decs, mut position) = (Vec::new(), Some(0));
    while position.is_some() {
        decs.extend_from_slice(next_batch(&mut state, &mut position));
    }
    finish(state, arena.alloc_slice_copy(&decs), fixities)
}

fn start<'t, 'a>(
    arena: &'a Bump,
    sources: &'t Sources,
    tokens: &'t Tokens<'a>,
    symbols: &'t Symbols,
    fixities: &mut Fixities,
) -> State<'t, 'a> {
    let mut state = State::new(arena, sources, tokens, symbols, std::mem::take(fixities));
    if state.fixities.is_incomplete() {
        state.distrust_from(0);
    }
    state
}

/// Parses the batch at `position`, which it moves to the next one.
fn next_batch<'t, 'a: 't>(state: &mut State<'t, 'a>, position: &mut Option<usize>) -> &'a [TopDec<'a>] {
    let (first, tokens) = (position.unwrap_or_default(), state.tokens);
    // The verdict is on the whole input, which `lazy` would walk to its end for each batch. So the output comes this way.
    let output = Cell::default();
    let batch = module::batch().map(|batch| output.set(batch)).with_ctx(first);
    Parser::<_, _, Extra<'t, 'a>>::parse_with_state(&batch, &tokens.kinds[first..], state);
    let decs;
    (decs, *position) = output.get();
    decs
}

fn finish<'a>(mut state: State<'_, 'a>, decs: &'a [TopDec<'a>], fixities: &mut Fixities) -> Parsed<'a> {
    let unit = Unit {
        decs,
        modules: state.arena.alloc_slice_copy(&state.modules),
        open_rows: state.arena.alloc_slice_copy(&state.open_rows),
        declares_subtype: decs.iter().any(|dec| matches!(dec, TopDec::Subtype(_))),
        ..Unit::before_parsing(state.tokens)
    };
    let errors = state.take_errors();
    *fixities = state.fixities;
    Parsed { unit, errors, trusted_until: state.trusted_until }
}

impl Unit<'_> {
    /// All that checking needs to know in advance, unless the tokens [must be parsed whole](Tokens::must_be_parsed_whole).
    pub fn before_parsing(tokens: &Tokens<'_>) -> Self {
        Unit { extensions: tokens.extensions, start: tokens.span(0), ..Unit::default() }
    }
}

/// For a file whose grammar has no error nodes.
fn run<'t, 'a: 't, T>(file: impl Rule<'t, 'a, T>, state: &mut State<'t, 'a>) -> Result<T, Vec<Diagnostic>> {
    let whole = file.then_ignore(token(Kind::EndOfFile));
    let output = whole.parse_with_state(&state.tokens.kinds, state).into_output();
    let errors = state.take_errors();
    output.filter(|_| errors.is_empty()).ok_or(errors)
}
