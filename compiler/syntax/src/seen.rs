//! A set for spotting repeats, which allocates only when it is large.

use std::hash::Hash;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

const FEW: usize = 16;

pub(crate) struct Seen<T> {
    first: SmallVec<[T; FEW]>,
    rest: FxHashSet<T>,
}

impl<T: Copy + Eq + Hash> Seen<T> {
    pub fn new() -> Self {
        Seen { first: SmallVec::new(), rest: FxHashSet::default() }
    }

    /// Whether the item is new.
    pub fn insert(&mut self, item: T) -> bool {
        if self.first.contains(&item) {
            false
        } else if self.first.len() < FEW {
            self.first.push(item);
            true
        } else {
            self.rest.insert(item)
        }
    }
}
