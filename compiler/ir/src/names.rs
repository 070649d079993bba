//! Interned spellings and record labels.

use std::cmp::Ordering;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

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

/// Every spelling so far, by number. A program's [`Types`](crate::Types) share it with its [`Names`], since
/// substitution merges rows and must keep their labels in order.
#[derive(Clone, Debug, Default)]
pub(crate) struct Spellings(Arc<Mutex<Vec<Arc<str>>>>);

impl Spellings {
    fn lock(&self) -> MutexGuard<'_, Vec<Arc<str>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The order of [`Names::compare`]. No name can be interned until it is dropped.
    pub fn order(&self) -> impl Fn(Label, Label) -> Ordering + '_ {
        let spellings = self.lock();
        move |left, right| compare(left, right, |name| (spellings.get(name.index()), name.0))
    }
}

#[inline]
fn compare<T: Ord>(left: Label, right: Label, spelling: impl Fn(Name) -> T) -> Ordering {
    match (left, right) {
        (Label::Index(left), Label::Index(right)) => left.cmp(&right),
        (Label::Index(_), Label::Name(_)) => Ordering::Less,
        (Label::Name(_), Label::Index(_)) => Ordering::Greater,
        (Label::Name(left), Label::Name(right)) => spelling(left).cmp(&spelling(right)),
    }
}

/// The spellings of one program. Clones go on numbering their spellings alike.
#[derive(Clone, Debug)]
pub struct Names {
    /// A prefix of `shared`.
    known: IndexSet<Arc<str>, FxBuildHasher>,
    pub(crate) shared: Spellings,
}

impl Default for Names {
    fn default() -> Self {
        let mut names = Names { known: IndexSet::default(), shared: Spellings::default() };
        names.intern("");
        names
    }
}

impl Names {
    pub fn intern(&mut self, text: &str) -> Name {
        let index = self.known.get_index_of(text).unwrap_or_else(|| {
            let mut shared = self.shared.lock();
            self.known.extend(shared[self.known.len()..].iter().cloned());
            let (index, is_new) = self.known.insert_full(text.into());
            if is_new {
                shared.push(self.known[index].clone());
            }
            index
        });
        Name(index as u32)
    }

    pub fn text(&self, name: Name) -> &str {
        &self.known[name.index()]
    }

    /// The order of fields in a record type: numbers by value, then names by their bytes.
    #[inline]
    pub fn compare(&self, left: Label, right: Label) -> Ordering {
        compare(left, right, |name| self.text(name))
    }
}
