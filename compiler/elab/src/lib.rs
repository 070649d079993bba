//! Elaboration: reading System F off typed trees and their solutions (Rémy's course, 5.3.4).
//!
//! Nothing is decided here. A `let`'s quantifiers become a type abstraction, an instance's arguments a type application,
//! and each type is decoded as the solver left it. A functor's body is built once for each application: see `frames`.
//! The files at this level know Standard ML alone, and reach the `extensions` only through `hooks`.
//!
//! This crate is internal to `mlc`: its interface may change in any release.

mod builder;
mod dec;
mod exp;
mod exports;
mod extensions;
mod frames;
mod hooks;
mod origins;
mod overloads;
mod places;
mod rules;
mod scratch;
mod shared_rules;
mod types;
mod value;

use std::rc::Rc;

use mlc_ir::{Arena, Binding, Decl, Name, Program};
use mlc_statics::Export;
use mlc_statics::store::Store;
use mlc_statics::typed::Group;
use mlc_syntax::{Diagnostic, Sources, Symbols};

use crate::builder::{Builder, Output};
use crate::exports::build_exports;
use crate::frames::{build_group, report_faults};
pub use crate::origins::{Origin, Origins};
pub use crate::scratch::Scratch;

/// Hears of the program each time that a declaration at top level has been added to it.
pub type Progress<'p, 'ir> = &'p mut dyn FnMut(&Program<'ir>);

/// Builds one program from its groups of declarations, which must come in order.
pub struct Elaborator<'e, 'ir> {
    symbols: &'e Symbols,
    sources: &'e Sources,
    progress: Progress<'e, 'ir>,
    out: Output<'ir>,
    /// The groups since one that has left a type for later ones to settle.
    waiting: Vec<Rc<Group>>,
    /// How many of the program's declarations are the Basis Library's code.
    library_end: usize,
}

impl<'e, 'ir> Elaborator<'e, 'ir> {
    /// `size` is the bytes of source. Without `has_library_code`, what the program uses of the library is declared `extern`.
    pub fn new(
        arena: &'ir Arena,
        (symbols, sources): (&'e Symbols, &'e Sources),
        size: usize,
        has_library_code: bool,
        progress: Progress<'e, 'ir>,
    ) -> Self {
        let out = Output::new(arena, Program::for_source_size(size), has_library_code);
        Elaborator { symbols, sources, progress, out, waiting: Vec::new(), library_end: 0 }
    }

    /// From now on it notes where each term comes from. The groups must have noted their facts.
    pub fn note_origins(&mut self) {
        self.out.origins = Some(Box::default());
    }

    /// Builds what is left, and gives what has been noted, if anything.
    pub fn take_origins(&mut self, store: &mut Store) -> Option<Origins> {
        self.build_waiting(store);
        self.out.origins.take().map(|tracker| tracker.finish(&self.out.program))
    }

    pub fn add(&mut self, store: &mut Store, group: &Rc<Group>) {
        self.waiting.push(Rc::clone(group));
        if !store.has_open_types() {
            self.build_waiting(store);
        }
    }

    /// The program, less the parts of the library that it does not need; or why there is none.
    pub fn finish(mut self, store: &mut Store, exports: &[Export]) -> Result<Program<'ir>, Vec<Diagnostic>> {
        self.build_waiting(store);
        if self.out.errors.is_empty() && !exports.is_empty() {
            // Exported types are closed, so they need no solution.
            self.with_builder(store, &Rc::default(), |cx| {
                build_exports(cx, exports);
                report_faults(cx);
            });
        }
        let (Output { mut program, errors, .. }, library_end) = (self.out, self.library_end);
        if !errors.is_empty() {
            return Err(errors);
        }
        if library_end > 0 {
            // The library names all that it does not evaluate for an effect.
            program.retain_reachable(|program, index| match program.decls[index] {
                _ if index >= library_end => true,
                Decl::Binding(Binding::Value(definition)) => program[definition.var].name == Name::NONE,
                _ => false,
            });
        }
        hooks::finish_program(store.features, &mut program);
        Ok(program)
    }

    fn build_waiting(&mut self, store: &mut Store) {
        let mut waiting = std::mem::take(&mut self.waiting);
        for group in waiting.drain(..) {
            group.swap_solution(&mut store.solver);
            self.with_builder(store, &group, build_group);
            group.swap_solution(&mut store.solver);
            if group.is_library {
                self.library_end = self.out.program.decls.len();
            }
        }
        self.waiting = waiting;
    }

    fn with_builder(
        &mut self,
        store: &mut Store,
        group: &Rc<Group>,
        build: impl FnOnce(&mut Builder<'_, 'ir>),
    ) {
        let Store { solver, tables, builtins, features, .. } = store;
        let (out, progress) = (&mut self.out, &mut *self.progress);
        let (symbols, sources, features) = (self.symbols, self.sources, *features);
        build(&mut Builder { out, solver, tables, builtins, symbols, sources, features, group, progress });
    }
}
