//! The arena of typed trees, which is emptied and used again between groups of declarations.
//!
//! On 100,000 lines that saves a fifth of the memory, and the page faults for it. It takes `unsafe` because the trees
//! share their lifetime with the syntax trees that they point into.

use std::cell::UnsafeCell;

use bumpalo::Bump;

use crate::elaborator::Elaborator;

#[derive(Default)]
pub struct Trees(UnsafeCell<Bump>);

#[allow(unsafe_code)]
impl Trees {
    /// For [`Elaborator::arena`] alone.
    pub fn arena(&self) -> &Bump {
        // SAFETY: the only unique reference is the one in `recycle_trees`, which does not outlast that call.
        unsafe { &*self.0.get() }
    }
}

impl Elaborator<'_, '_> {
    /// Empties the arena if no tree is waiting for its IR. Call it only between declarations at structure level.
    #[allow(unsafe_code)]
    pub fn recycle_trees(&mut self) {
        if self.group.decs.is_empty() && self.matcher.is_idle() {
            self.matcher.places.trim();
            // SAFETY: nothing points into the arena. Between declarations at structure level no caller holds a tree
            // or the arena, the elaborator keeps trees only in `group.decs` and the matcher, and `self.arena` is
            // replaced before it is used again.
            unsafe { (*self.trees.0.get()).reset() };
            self.arena = self.trees.arena();
        }
    }
}
