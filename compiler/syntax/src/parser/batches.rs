//! Parsing a file piece by piece, so that each piece can be checked and its memory used again before the file has ended.

use std::marker::PhantomData;

use bumpalo::Bump;
use self_cell::self_cell;

use super::definitions::REACH;
use super::{File, Parsed, finish, next_batch, start};
use crate::ast::TopDec;
use crate::{Fixities, Span};

/// They have the offsets from that of their first token to that of the next batch's.
type Declarations<'a> = (&'a [TopDec<'a>], Span);

/// The trees point at the literals of tokens that live for `'t`.
struct Memory<'t>(Bump, PhantomData<&'t ()>);

self_cell!(
    /// Some consecutive top-level declarations, in an arena of their own.
    pub struct Batch<'t> {
        owner: Memory<'t>,
        #[covariant]
        dependent: Declarations,
    }
);

impl Batch<'_> {
    pub fn declarations(&self) -> &[TopDec<'_>] {
        self.borrow_dependent().0
    }

    /// Whether no message about `later`, or about what follows it, points into this batch.
    pub fn is_out_of_reach(&self, later: &Batch<'_>) -> bool {
        later.borrow_dependent().1.start.saturating_sub(self.borrow_dependent().1.end) > REACH
    }

    /// Its arena, emptied.
    pub fn into_arena(self) -> Bump {
        let Memory(mut arena, _) = self.into_owner();
        arena.reset();
        arena
    }
}

/// Like [`parse_tokens`](super::parse_tokens), but the declarations go to `deliver` and not into the result. Each batch is
/// made in the `spare` arena, and `deliver` gives the one that takes its place.
pub fn parse_in_batches<'t>(
    arena: &'t Bump,
    file: File<'t>,
    fixities: &mut Fixities,
    spare: &mut Bump,
    mut deliver: impl FnMut(Batch<'t>) -> Bump,
) -> Parsed<'t> {
    let (mut state, mut position) =
        (start(arena, file.sources, file.tokens, file.symbols, fixities), Some(0));
    while position.is_some() {
        let mut after = None;
        let batch = Batch::new(Memory(std::mem::take(spare), PhantomData), |memory| {
            let mut state = state.moved_to(&memory.0, &file);
            let offset = |position: Option<usize>| position.map_or(u32::MAX, |at| file.tokens.span(at).start);
            let start = offset(position);
            let decs = (next_batch(&mut state, &mut position), Span { start, end: offset(position) });
            after = Some(state.moved_to(arena, &file));
            decs
        });
        state = after.expect("making a batch runs its closure");
        *spare = deliver(batch);
    }
    finish(state, &[], fixities)
}
