//! Interned spellings and record labels.

use std::cmp::Ordering;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use hashbrown::HashTable;

use crate::hash::{short_hash, spread};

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

/// Spellings by number, end to end.
#[derive(Clone, Debug, Default)]
pub(crate) struct Table {
    text: String,
    ends: Vec<usize>,
}

impl Table {
    fn push(&mut self, text: &str) {
        self.text.push_str(text);
        self.ends.push(self.text.len());
    }

    #[inline]
    fn text(&self, index: usize) -> &str {
        &self.text[index.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[index]]
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.ends.len()).map(|index| self.text(index))
    }
}

/// Every spelling so far. A program's [`Types`](crate::Types) share it with its [`Names`], since substitution merges
/// rows and must keep their labels in order.
#[derive(Clone, Debug, Default)]
pub(crate) struct Spellings(Arc<Mutex<Table>>);

impl Spellings {
    fn lock(&self) -> MutexGuard<'_, Table> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The order of [`Names::compare`]. No name can be interned until it is dropped.
    pub fn order(&self) -> impl Fn(Label, Label) -> Ordering + '_ {
        let table = self.lock();
        move |left, right| {
            let spelling = |name: Name| (name.index() < table.ends.len()).then(|| table.text(name.index()));
            compare(left, right, |name| (spelling(name), name.0))
        }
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
    known: Known,
    pub(crate) shared: Spellings,
}

#[derive(Clone, Debug, Default)]
struct Known {
    table: Table,
    /// Each entry keeps its hash, so that growing does not revisit the spellings.
    interned: HashTable<(Name, u32)>,
}

impl Known {
    fn find(&self, text: &str, hash: u32) -> Option<Name> {
        let same = |&(name, other): &(Name, u32)| other == hash && self.table.text(name.index()) == text;
        self.interned.find(spread(hash), same).map(|found| found.0)
    }

    fn push(&mut self, text: &str, hash: u32) -> Name {
        let name = Name(self.table.ends.len() as u32);
        self.table.push(text);
        self.interned.insert_unique(spread(hash), (name, hash), |&(_, hash)| spread(hash));
        name
    }
}

impl Default for Names {
    fn default() -> Self {
        let mut names = Names { known: Known::default(), shared: Spellings::default() };
        names.intern("");
        names
    }
}

impl Names {
    pub fn intern(&mut self, text: &str) -> Name {
        let hash = short_hash(text);
        if let Some(name) = self.known.find(text, hash) {
            return name;
        }
        let mut shared = self.shared.lock();
        for index in self.known.table.ends.len()..shared.ends.len() {
            let other = shared.text(index);
            let name = self.known.push(other, short_hash(other));
            if other == text {
                return name;
            }
        }
        shared.push(text);
        self.known.push(text, hash)
    }

    #[inline]
    pub fn text(&self, name: Name) -> &str {
        self.known.table.text(name.index())
    }

    pub(crate) fn count(&self) -> usize {
        self.known.table.ends.len()
    }

    /// The spellings after the first `count`.
    pub(crate) fn since(&self, count: usize) -> Table {
        let Table { text, ends } = &self.known.table;
        let start = ends[..count].last().copied().unwrap_or(0);
        Table { text: text[start..].to_owned(), ends: ends[count..].iter().map(|end| end - start).collect() }
    }

    /// The order of fields in a record type: numbers by value, then names by their bytes.
    #[inline]
    pub fn compare(&self, left: Label, right: Label) -> Ordering {
        compare(left, right, |name| self.text(name))
    }
}
