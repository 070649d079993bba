//! Interned spellings and record labels.

use std::cmp::Ordering;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

/// A spelling from the source, such as `x` or `List.map`. Many binders may share one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Name(u32);

impl Name {
    /// The empty spelling, for binders that the source did not name.
    pub const NONE: Name = Name(0);

    /// A dense index, for side tables.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A record label. A tuple is the record with labels `Index(1)` to `Index(n)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Label {
    Index(u32),
    Name(Name),
}

/// The spellings of one program.
#[derive(Clone, Debug)]
pub struct Names(IndexSet<Box<str>, FxBuildHasher>);

impl Default for Names {
    fn default() -> Self {
        Names([Box::from("")].into_iter().collect())
    }
}

impl Names {
    pub fn intern(&mut self, text: &str) -> Name {
        let index = self.0.get_index_of(text).unwrap_or_else(|| self.0.insert_full(text.into()).0);
        Name(index as u32)
    }

    pub fn text(&self, name: Name) -> &str {
        &self.0[name.index()]
    }

    /// The order of fields in a record type: numbers by value, then names by their bytes.
    #[inline]
    pub fn compare(&self, left: Label, right: Label) -> Ordering {
        match (left, right) {
            (Label::Index(left), Label::Index(right)) => left.cmp(&right),
            (Label::Index(_), Label::Name(_)) => Ordering::Less,
            (Label::Name(_), Label::Index(_)) => Ordering::Greater,
            (Label::Name(left), Label::Name(right)) => self.text(left).cmp(self.text(right)),
        }
    }
}
