//! Type inference for Standard ML, and its elaboration to System F.
//!
//! Each structure-level declaration goes through three steps:
//!
//! 1. `core` resolves its names and describes it as constraints, leaving a `typed` tree; `matches` compiles its
//!    patterns on the way.
//! 2. `mlc-solver` solves the constraints; `report` puts a failure into words.
//! 3. Once nothing is left open (see `group`), `build` reads the IR off the typed tree and the solution.
//!
//! `modules` interprets structures, signatures and functors statically, as operations on the environments of `env`.
//!
//! This crate is internal to `mlc`: its interface may change in any release.

mod build;
mod core;
mod elaborator;
mod env;
mod group;
mod initial;
mod matches;
mod modules;
mod report;
mod typed;

use mlc_ir::{Arena, Program};
use mlc_syntax::ast::Unit;
use mlc_syntax::project::Project;
use mlc_syntax::{Diagnostic, Sources, Symbols};

use crate::elaborator::Elaborator;

pub struct Input<'t> {
    /// The parts of the Basis Library that the program needs, the prelude first.
    pub library: &'t [Unit<'t>],
    pub project: &'t Project<'t>,
    pub sources: &'t Sources,
    pub symbols: &'t mut Symbols,
    /// Whether the IR holds the Basis code that the program reaches, rather than declarations of it.
    pub whole_program: bool,
    /// Whether to fill in [`Output::signature`].
    pub signature: bool,
}

pub struct Output<'ir> {
    /// Absent if there is an error.
    pub program: Option<Program<'ir>>,
    pub diagnostics: Vec<Diagnostic>,
    /// What the program declares, as Standard ML specifications.
    pub signature: String,
}

pub fn elaborate<'ir>(input: Input<'_>, arena: &'ir Arena) -> Output<'ir> {
    let trees = Arena::new();
    let mut elaborator = Elaborator::new(&trees, arena, input.sources, input.symbols);
    elaborator.library(input.library, input.whole_program);
    let library_end = elaborator.emitter.program.decls.len();
    let declared = elaborator.project(input.project);
    let succeeded = elaborator.errors == 0;
    let signature =
        if input.signature && succeeded { elaborator.show_program(declared) } else { String::new() };
    let program = succeeded.then(|| elaborator.emitter.finish(library_end));
    Output { program, diagnostics: elaborator.diagnostics, signature }
}
