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
mod doubts;
mod elaborator;
mod env;
mod group;
mod initial;
mod matches;
mod modules;
mod prefetch;
mod recovery;
mod report;
mod trees;
mod typed;

use std::sync::mpsc::Sender;

use mlc_ir::{Arena, Instalment, Program};
use mlc_syntax::ast::{TopDec, Unit};
use mlc_syntax::project::Project;
use mlc_syntax::{Diagnostic, Severity, Sources, Symbols};
use rustc_hash::FxHashSet;

use crate::elaborator::Elaborator;
use crate::group::Haste;
use crate::report::Trace;

pub struct Input<'t> {
    /// The parts of the Basis Library that the program needs, the prelude first.
    pub library: &'t [Unit<'t>],
    /// The names of all its modules, needed or not.
    pub library_modules: &'t [&'t str],
    pub project: &'t Project<'t>,
    /// Plain SML that follows `project` and may still be being parsed: each batch of declarations by its number.
    pub later: &'t dyn Fn(usize) -> Option<&'t [TopDec<'t>]>,
    pub sources: &'t Sources,
    pub symbols: &'t mut Symbols,
    /// Whether the IR holds the Basis code that the program reaches, rather than declarations of it.
    pub whole_program: bool,
    /// Whether to fill in [`Output::signature`].
    pub signature: bool,
    /// Whether to fill in [`Output::constraints`].
    pub constraints: bool,
    /// Whether to warn of variables that are never used.
    pub unused: bool,
}

pub struct Output<'ir> {
    /// Absent if there is an error.
    pub program: Option<Program<'ir>>,
    /// Whether the instalments that were sent make up exactly that program.
    pub is_delivered: bool,
    pub diagnostics: Vec<Diagnostic>,
    /// What the program declares, as Standard ML specifications.
    pub signature: String,
    /// Each declaration's constraint and its solved form, as far as elaboration went.
    pub constraints: String,
}

/// The program also goes to `outlet` as it grows, for as long as it is plain SML without the library's code.
pub fn elaborate<'ir>(
    mut input: Input<'_>,
    arena: &'ir Arena,
    outlet: Option<Sender<Instalment<'ir>>>,
) -> Output<'ir> {
    let (lists, finds_unused) = (input.constraints, input.unused);
    let trace = || {
        (lists || finds_unused).then(|| Trace {
            listing: lists.then(String::new),
            finds_unused,
            ..Trace::default()
        })
    };
    let (mut output, haste, _) = run(&mut input, (arena, outlet), trace(), Haste::Allowed);
    let has = |output: &Output<'_>, prefix: &str| {
        output.diagnostics.iter().any(|found| found.code.starts_with(prefix))
    };
    if haste == Haste::Used && output.program.is_none() && !has(&output, "limit::") {
        output = run(&mut input, (arena, None), trace(), Haste::Forbidden).0;
    }

    // Keeping abbreviations and going on after a failure cost time, so they wait until there is an error to explain.
    let is_ill_typed = output.program.is_none() && (has(&output, "type::") || has(&output, "class::"));
    if is_ill_typed && !has(&output, "limit::") {
        let trace = Trace { explains: true, ..Trace::default() };
        let (explained, _, further) = run(&mut input, (arena, None), Some(trace), Haste::Forbidden);
        improve(&mut output.diagnostics, &explained.diagnostics, further);
    }
    // A module that is missing is one mistake, however often it is used.
    let mut missing = FxHashSet::default();
    output
        .diagnostics
        .retain(|found| found.code != "name::unbound_module" || missing.insert(found.message.clone()));
    output
}

/// Takes the better wording of each mismatch from the pass that explains, and the errors that only it has found.
fn improve(diagnostics: &mut Vec<Diagnostic>, explained: &[Diagnostic], further: Vec<Diagnostic>) {
    for found in diagnostics.iter_mut().filter(|found| found.code == "type::mismatch") {
        if let Some(better) =
            explained.iter().find(|other| (other.code, other.span) == (found.code, found.span))
        {
            found.clone_from(better);
        }
    }
    let errors = diagnostics.iter().filter(|found| found.severity == Severity::Error).count();
    for error in further.into_iter().take(elaborator::MOST_ERRORS.saturating_sub(errors)) {
        if diagnostics.iter().all(|found| found.span != error.span) {
            let before = diagnostics.iter().rposition(|found| found.span.start <= error.span.start);
            diagnostics.insert(before.map_or(0, |before| before + 1), error);
        }
    }
}

fn run<'ir>(
    input: &mut Input<'_>,
    (arena, outlet): (&'ir Arena, Option<Sender<Instalment<'ir>>>),
    trace: Option<Trace>,
    haste: Haste,
) -> (Output<'ir>, Haste, Vec<Diagnostic>) {
    let trees = trees::Trees::default();
    let mut elaborator = Elaborator::new(&trees, arena, input.sources, input.symbols);
    elaborator.emitter.outlet = outlet.map(|outlet| (outlet, elaborator.emitter.program.extent()));
    elaborator.library_modules = input.library_modules;
    let explains = trace.as_ref().is_some_and(|trace| trace.explains);
    elaborator.library(input.library, input.whole_program && !explains);
    let library_end = elaborator.emitter.program.decls.len();
    (elaborator.group.trace, elaborator.group.haste, elaborator.mode.emits) = (trace, haste, !explains);
    elaborator.subtyping.summarises = input.signature;
    let later = (0..).map_while(input.later).flat_map(|batch| batch.iter());
    let start = elaborator.scope.mark();
    elaborator.project(input.project, later);
    let succeeded = elaborator.errors == 0 && !explains;
    let declared = (input.signature && succeeded).then(|| elaborator.collect(start));
    let signature = declared.map_or_else(String::new, |declared| elaborator.show_program(declared));
    let Trace { listing, further, .. } = elaborator.group.trace.unwrap_or_default();
    let constraints = listing.unwrap_or_default();
    let is_delivered = succeeded && library_end == 0 && elaborator.emitter.deliver(0);
    elaborator.emitter.outlet = None;
    let program = succeeded.then(|| elaborator.emitter.finish(library_end));
    (
        Output { program, is_delivered, diagnostics: elaborator.diagnostics, signature, constraints },
        elaborator.group.haste,
        further,
    )
}
