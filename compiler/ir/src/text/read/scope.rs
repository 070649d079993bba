//! Resolving names.
//!
//! Scope is the checker's to judge. A name with no binder around it therefore means the last binder of that
//! name, or failing that the next, and is an error only if there is none at all.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

#[derive(Clone, Copy)]
enum State {
    InScope,
    OutOfScope,
    /// Used at this token, before any binder.
    Awaited(usize),
}

pub(super) struct Scope<'t, T> {
    entries: IndexMap<&'t str, (T, State), FxBuildHasher>,
    /// For each open binder, its entry and what it hides.
    open: Vec<(usize, Option<T>)>,
}

impl<'t, T: Copy> Scope<'t, T> {
    pub fn new() -> Self {
        Scope { entries: IndexMap::default(), open: Vec::new() }
    }

    #[inline]
    pub fn get(&self, name: &str) -> Option<T> {
        self.entries.get(name).map(|entry| entry.0)
    }

    /// Makes `name` mean a `placeholder` that its next binder is to fill in.
    pub fn await_binder(&mut self, name: &'t str, placeholder: T, token: usize) {
        self.entries.insert(name, (placeholder, State::Awaited(token)));
    }

    /// The placeholder for `name`, if one awaits its binder.
    pub fn awaited(&self, name: &str) -> Option<T> {
        self.entries.get(name).filter(|entry| matches!(entry.1, State::Awaited(_))).map(|entry| entry.0)
    }

    /// The first token whose name never got a binder.
    pub fn first_unbound(&self) -> Option<usize> {
        self.entries.values().find_map(|entry| match entry.1 {
            State::Awaited(token) => Some(token),
            _ => None,
        })
    }

    /// Notes a binder whose scope has not begun.
    pub fn announce(&mut self, name: &'t str, meaning: T) {
        let entry = self.entries.entry(name).or_insert((meaning, State::OutOfScope));
        if !matches!(entry.1, State::InScope) {
            *entry = (meaning, State::OutOfScope);
        }
    }

    pub fn bind(&mut self, name: &'t str, meaning: T) {
        let (index, old) = self.entries.insert_full(name, (meaning, State::InScope));
        self.open.push((index, old.filter(|old| matches!(old.1, State::InScope)).map(|old| old.0)));
    }

    pub fn depth(&self) -> usize {
        self.open.len()
    }

    /// Ends the scope of the binders since [`Scope::depth`] gave `depth`.
    pub fn close(&mut self, depth: usize) {
        for (index, hidden) in self.open.drain(depth..).rev() {
            match hidden {
                Some(meaning) => self.entries[index].0 = meaning,
                None => self.entries[index].1 = State::OutOfScope,
            }
        }
    }
}
