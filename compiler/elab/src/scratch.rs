//! Building declarations only to have them looked at, in memory that is then used again.

use std::mem::{replace, take};
use std::rc::Rc;

use mlc_ir::{Arena, Program};
use mlc_statics::store::Store;
use mlc_statics::typed::Group;

use crate::Elaborator;
use crate::builder::Output;

#[derive(Default)]
pub struct Scratch<'ir> {
    arena: Arena,
    /// What the elaborator holds while its own output is in the arena.
    placeholder: Option<Output<'ir>>,
}

impl<'ir> Elaborator<'_, 'ir> {
    /// Like [`Elaborator::add`], but the program loses its declarations once `inspect` has seen them. It must be plain
    /// Standard ML, without the library's code.
    pub fn add_and_forget(
        &mut self,
        store: &mut Store,
        group: &Rc<Group>,
        scratch: &mut Scratch<'ir>,
        inspect: impl FnOnce(&mut Program<'_>),
    ) {
        let Elaborator { symbols, sources, library_end, out: Output { arena, .. }, .. } = *self;
        let placeholder =
            scratch.placeholder.take().unwrap_or_else(|| Output::new(arena, Program::default(), false));
        let (out, waiting) =
            (replace(&mut self.out, placeholder).moved_to(&scratch.arena), take(&mut self.waiting));
        let mut passing = Elaborator { symbols, sources, progress: &mut |_| {}, out, waiting, library_end };
        passing.add(store, group);
        if passing.out.errors.is_empty() {
            inspect(&mut passing.out.program);
        }
        self.waiting = passing.waiting;
        scratch.placeholder = Some(replace(&mut self.out, passing.out.moved_to(arena)));
        scratch.arena.reset();
    }
}
