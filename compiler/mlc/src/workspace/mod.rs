//! The files of a program, from their text to IR. A workspace can keep its checked units from one run to the next.

mod editing;
mod files;

mod library;
mod phrases;
mod run;
mod trees;
mod verifying;

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use mlc_ir::Arena;
use mlc_statics::store::{Store, Visible};
use mlc_statics::{Analysis, Request, Unit};
use mlc_syntax::project::Input;
use mlc_syntax::{Sources, Symbols};

use self::files::KeptFile;
use self::library::KeptLibrary;
pub(crate) use self::phrases::Noted;
pub(crate) use self::run::{Goal, Outcome};
pub(crate) use self::verifying::Elaborated;
use crate::compiler::Read;
use crate::{Compilation, Compiler, Level, Phase, levels};

/// Compiles one program again and again as its files change, and checks only those that a change can affect. Each
/// result is the one that [`Compiler::compile_files`] would give.
#[doc(hidden)]
pub struct Workspace {
    pub(crate) options: Compiler,
    request: Request,
    state: State,
    /// Where the terms of the last run came from, if that is to be noted.
    pub(crate) origins: Option<mlc_elab::Origins>,
}

/// What the runs so far have left. A file that has changed leaves its old entries behind, until all is started afresh.
#[derive(Default)]
struct State {
    symbols: Symbols,
    sources: Sources,
    store: Option<Store>,
    library: KeptLibrary,
    /// The sources of the last run in order, and what had to wait for the end of the program.
    files: Vec<KeptFile>,
    ending: Unit,
    /// How many of `files` the last run has come to, if it has come to any. The others are left from earlier runs.
    current: Option<usize>,
    /// What was in scope before the file that it was to end with.
    around: Vec<Visible>,
    /// The sources that the last run has checked.
    checked: Vec<PathBuf>,
    /// What [`State::size`] was after the first run.
    first_size: usize,
}

impl State {
    fn size(&self) -> usize {
        self.sources.total_size() + self.store.as_ref().map_or(0, |store| 16 * store.tables.size())
    }
}

impl Workspace {
    /// With `notes_facts`, its [`Workspace::analysis`] can answer an editor's questions.
    pub fn new(options: &Compiler, notes_facts: bool) -> Self {
        let once = Workspace::for_one_run(options);
        Workspace { request: Request { is_kept: true, notes_facts, ..once.request }, ..once }
    }

    /// It keeps nothing, so each declaration's memory serves the next.
    pub fn for_one_run(options: &Compiler) -> Self {
        let finds_unused = levels::level_of(&options.levels, levels::UNUSED) != Level::Allow;
        let request = Request { lists_constraints: options.constraints, finds_unused, ..Request::default() };
        Workspace { options: options.clone(), request, state: State::default(), origins: None }
    }

    /// Like [`Compiler::compile_files`]. A file has changed if `read` gives other bytes for it than last time.
    pub fn compile<'a>(
        &mut self,
        arena: &'a Arena,
        paths: &[impl AsRef<Path>],
        mut read: impl FnMut(&Path) -> io::Result<Vec<u8>>,
    ) -> Compilation<'a> {
        let paths: Vec<&Path> = paths.iter().map(AsRef::as_ref).collect();
        crate::compiler::compile(self, arena, &paths, &mut read)
    }

    /// The source files that the last compilation had to check.
    pub fn checked(&self) -> &[PathBuf] {
        &self.state.checked
    }

    /// What the last compilation has noted, unless it has not got as far as any source file.
    pub fn analysis(&mut self) -> Option<Analysis<'_>> {
        let State { symbols, sources, store, files, current, around, ending, .. } = &mut self.state;
        let units = files[..(*current)?].iter().map(|file| (file.source.file, &file.unit)).collect();
        Some(Analysis { store: store.as_mut()?, symbols, sources, units, ending, around })
    }

    /// Reads the files that `#line` directives name at the places of these messages.
    pub(crate) fn read_origins(&mut self, messages: &[mlc_syntax::Diagnostic], read: Read<'_>) {
        mlc_syntax::project::read_origins(&mut self.state.sources, messages, read);
    }

    pub(crate) fn sources(&self) -> Arc<Sources> {
        Arc::new(self.state.sources.clone())
    }

    pub(crate) fn run<'a>(
        &mut self,
        arena: &'a Arena,
        inputs: Vec<Input>,
        read: Read<'_>,
        phases: &mut Vec<Phase>,
        mut goal: Goal<'_>,
    ) -> Outcome<'a> {
        // Starting afresh costs one whole check, after changes that have cost more together. It is best done when
        // nobody is waiting for one file.
        let most = if matches!(goal, Goal::Until(_)) { 4 } else { 3 };
        if self.state.size() > most * self.state.first_size + (1 << 16) {
            self.state = State::default();
        }
        if self.state.store.is_some() {
            let outcome = run::run(self, arena, inputs.clone(), read, phases, &mut goal);
            if !outcome.has_halted {
                return outcome;
            }
            // What earlier runs have left behind must not count against a limit.
            self.state = State::default();
        }
        // Only a whole run shows how much memory the program needs. The run for the goal then finds every unit kept.
        let again = matches!(goal, Goal::Until(_)).then(|| inputs.clone());
        let outcome = match goal {
            Goal::Program => run::run(self, arena, inputs, read, phases, &mut goal),
            _ => run::run(self, arena, inputs, read, phases, &mut Goal::Messages(&mut || false)),
        };
        self.state.first_size = if outcome.has_halted { 0 } else { self.state.size() };
        again
            .filter(|_| !outcome.has_halted)
            .map_or(outcome, |inputs| run::run(self, arena, inputs, read, phases, &mut goal))
    }
}
