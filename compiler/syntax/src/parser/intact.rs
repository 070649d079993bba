//! The declarations before a file's first syntax error, whose own errors can still be found.

use super::state::State;
use crate::Diagnostic;
use crate::ast::{TopDec, Unit};

/// A file that has syntax errors.
pub(crate) struct Faulty<'a> {
    pub errors: Vec<Diagnostic>,
    /// Its declarations before them.
    pub intact: Unit<'a>,
}

/// The top-level declarations so far.
#[derive(Default)]
pub(super) struct TopLevel<'a> {
    pub decs: Vec<TopDec<'a>>,
    /// The offset of each keyword that starts one before any failure, and how many come before it. A semicolon is no
    /// such boundary, since it may be meant to be inside brackets.
    pub boundaries: Vec<(u32, usize)>,
}

impl<'a> State<'_, 'a> {
    pub fn whole_unit(&self) -> Unit<'a> {
        Unit {
            decs: self.arena.alloc_slice_copy(&self.top.decs),
            modules: self.arena.alloc_slice_copy(&self.modules),
            extensions: self.tokens.extensions,
            start: self.tokens.span(0),
            open_rows: self.arena.alloc_slice_copy(&self.open_rows),
            is_cut_short: false,
        }
    }

    pub fn faulty(&self, errors: Vec<Diagnostic>) -> Faulty<'a> {
        let whole = self.whole_unit();
        let labels = errors.iter().flat_map(|error| &error.labels).map(|label| label.0);
        let first = errors.iter().map(|error| error.span).chain(labels).map(|span| span.start).min();
        let boundary = self.top.boundaries.iter().rfind(|&&(offset, _)| Some(offset) <= first);
        // A missing opener may belong in any earlier declaration, and an extension changes what all of them mean.
        let is_doubtful =
            self.balance().spare_ends || self.balance().spare_brackets || self.misses_extension();
        let count = boundary.filter(|_| !is_doubtful).map_or(0, |boundary| boundary.1);
        Faulty { errors, intact: Unit { decs: &whole.decs[..count], is_cut_short: true, ..whole } }
    }
}
