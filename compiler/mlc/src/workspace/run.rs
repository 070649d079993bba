//! One run, from source files to a program. For a large one, one helper thread parses ahead of inference, and another
//! verifies behind elaboration.
//!
//! Nothing depends on their timing. Declarations are checked in order, with a wait if need be, and what goes into
//! each instalment for the verifier depends on the program alone.

use std::path::Path;
use std::rc::Rc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;
use std::time::{Duration, Instant};

use mlc_elab::Elaborator;
use mlc_ir::{Arena, Extent, Instalment, Program};
use mlc_statics::store::Store;
use mlc_statics::typed::Group;
use mlc_statics::{Checker, MOST_ERRORS};
use mlc_syntax::project::{self, Input};
use mlc_syntax::{Diagnostic, Tokens};

use super::files::{self, Results, SourceChecker};
use super::library::{self, Needed};
use super::trees::{self, Parser, Trees};
use super::{State, Workspace};
use crate::Phase;
use crate::compiler::Read;
use crate::threads::{Helper, Pending, Threads};

/// Below this many bytes of source, a thread costs more than it saves.
const LEAST_FOR_HELPER: usize = 128 << 10;
/// An instalment has about this many variables: enough to be worth waking a thread for.
const INSTALMENT: usize = 1000;

/// How far a run must go.
pub(crate) enum Goal<'g> {
    Program,
    /// The messages of all files, or of those before the moment when this says to stop.
    Messages(&'g mut dyn FnMut() -> bool),
    /// The messages of the files up to the one with this path.
    Until(&'g Path),
}

pub(crate) enum Elaborated<'a> {
    Unchecked(Program<'a>),
    Checked(Program<'a>),
}

#[derive(Default)]
pub(crate) struct Outcome<'a> {
    /// Absent if there is an error.
    pub program: Option<Elaborated<'a>>,
    pub diagnostics: Vec<Diagnostic>,
    pub signature: String,
    pub constraints: String,
    /// Whether a limit was reached.
    pub(super) has_halted: bool,
    /// Whether the goal has left some files unchecked.
    pub(super) is_partial: bool,
}

/// The syntax trees are gone when it returns, and their memory serves the later phases.
pub(super) fn run<'a>(
    workspace: &mut Workspace,
    arena: &'a Arena,
    inputs: Vec<Input>,
    read: Read<'_>,
    phases: &mut Vec<Phase>,
    goal: &mut Goal<'_>,
) -> Outcome<'a> {
    let Workspace { options, request, state, origins } = workspace;
    let State {
        symbols,
        sources,
        store,
        library: kept_library,
        files: kept_files,
        current,
        around,
        ending,
        checked,
        ..
    } = state;
    let (trees, mut helper_trees, started) = (Arena::new(), Arena::new(), Instant::now());
    checked.clear();
    *current = None;
    let plan = project::plan(&trees, sources, symbols, inputs, &options.project, read);
    if !plan.is_sound() {
        return Outcome { diagnostics: plan.diagnostics, ..Outcome::default() };
    }
    let source_size: usize = plan.sources.iter().map(|source| sources.text(source.file).len()).sum();
    symbols.reserve_for_source(if request.is_kept { 0 } else { source_size });
    let (lexed, mut kept) = files::lex(&plan, sources, symbols, std::mem::take(kept_files));
    let tokens: Vec<&Tokens<'_>> = lexed.iter().map(|lexed| lexed.borrow_dependent()).collect();
    let (parser, mut results) = (Parser { plan: &plan, tokens: &tokens }, Results::default());
    results.report(plan.diagnostics.iter().cloned());

    thread::scope(|scope| {
        // Without the trees, parts of the Basis Library are loaded that may not be needed. Their code must not show.
        let may_overlap = !options.whole_program && !request.is_kept && source_size >= LEAST_FOR_HELPER;
        let threads = if may_overlap { options.threads } else { Threads::Never };
        let (helper, (departures, arrivals)) = (Helper::start(scope, threads), trees::line());
        let (parsed, mut basis_errors) = match helper {
            Some(_) => (Trees::Arriving(arrivals), Vec::new()),
            None => parser.parse_all(&trees, (sources, symbols), &mut kept, request.is_kept),
        };
        let parse_phase = phases.len();
        phases.push(Phase::since(started, "parse", trees.allocated_bytes(), "bytes of syntax trees"));

        let started = Instant::now();
        let modules = [
            parsed.modules().unwrap_or_else(|| library::possible_modules(&plan.libraries, symbols)),
            plan.modules.clone(),
        ]
        .concat();
        let mut modules = library::internal_names(&plan.libraries, &modules, symbols);
        if options.sees_private_modules {
            modules.extend(library::private_modules(symbols));
        }
        let needed =
            match Needed::find(&trees, (sources, symbols), kept_library, &modules, options.whole_program) {
                Ok(needed) => needed,
                Err(diagnostics) => return Outcome { diagnostics, ..Outcome::default() },
            };
        phases.push(Phase::since(started, "basis", needed.parts.len(), "units parsed"));

        let (size, started) = (source_size + needed.size, Instant::now());
        let store = store.get_or_insert_with(|| Store::new(symbols, size, options.default_word()));
        let (sources, symbols, helper_trees) = (&*sources, &*symbols, &mut helper_trees);
        let parsing = helper.as_ref().map(|helper| {
            helper.run(move || {
                let (trees, started) = (&*helper_trees, Instant::now());
                (
                    parser.deliver_all(trees, (sources, symbols), departures),
                    started.elapsed(),
                    trees.allocated_bytes(),
                )
            })
        });
        // An extension may need features of the IR, which are known only at the end. And the verifier's copy numbers its
        // types in another way, which must not show in what a pass makes.
        let is_plain =
            tokens.iter().all(|tokens| tokens.extensions().is_plain()) && options.passes.is_empty();
        let verifier = is_plain.then(|| Helper::start(scope, threads)).flatten();
        let (mut outlet, verifying) = verifier.map(|helper| start_verifier(&helper, size)).unzip();
        let mut progress =
            |program: &Program<'a>| outlet.iter_mut().for_each(|outlet| outlet.send(program, INSTALMENT));
        let mut elaborator =
            Elaborator::new(arena, (symbols, sources), size, options.whole_program, &mut progress);
        if origins.is_some() {
            elaborator.note_origins();
        }
        let mut sink = |store: &mut Store, group: &Rc<Group>| elaborator.add(store, group);

        let mut checker =
            Checker::new(store, symbols, sources, size, (!request.is_kept).then_some(&mut sink));
        let mut library_errors = Vec::new();
        if !needed.check(&mut checker, kept_library, request.is_kept, &mut library_errors) {
            return Outcome { has_halted: true, ..Outcome::default() };
        }
        results.report(library_errors);
        checker.adopt_library_types(
            needed.parts.iter().flat_map(|part| mlc_basis::UNITS[part.0].defines).copied(),
        );
        let libraries = checker.close_library(&plan.libraries, options.sees_private_modules);
        if request.notes_facts {
            checker.note_facts_between_files();
        }
        let wants_program = matches!(goal, Goal::Program);
        let mut files = SourceChecker {
            goal,
            parser,
            arena: &trees,
            sources,
            symbols,
            request: *request,
            lexed: &lexed,
            trees: parsed,
            kept,
            results,
        };
        checker.project(&plan, &libraries, &mut files);
        // A parser that is still at work then stops waiting for the checker.
        drop(files.trees);
        let (mut results, unreached) = (files.results, files.kept.into_iter().flatten());
        *ending = checker.finish(*request);
        let wants_exports = wants_program && !options.omits_exports;
        let declared = (options.signature || wants_exports).then(|| checker.declared(libraries[0]));
        let has_halted = checker.has_halted() && results.errors < MOST_ERRORS;
        drop(checker);
        // What is open where a run stops early may yet be settled.
        let is_partial = results.is_stopped;
        results.report(std::mem::take(&mut ending.diagnostics).into_iter().filter(|_| !is_partial));
        if let Some((errors, time, size)) = parsing.map(Pending::wait) {
            (basis_errors, phases[parse_phase].time, phases[parse_phase].size) =
                (errors, phases[parse_phase].time + time, size);
        }
        results.report(basis_errors);
        (*current, *around) = (Some(results.files.len()), results.around);
        (*kept_files, *checked) = (results.files, results.checked);
        kept_files.extend(unreached);

        let Results { diagnostics, constraints, errors, .. } = results;
        let mut outcome = Outcome { diagnostics, constraints, has_halted, is_partial, ..Outcome::default() };
        // Some mistakes with classes and coercions show only when the evidence for them is built.
        if errors > 0 || !(wants_program || store.features.uses_evidence && !is_partial) {
            return outcome;
        }
        let library_units =
            needed.parts.iter().filter_map(|part| kept_library.get(&part.0)).map(|kept| &kept.1);
        let units = library_units.chain(kept_files.iter().map(|file| &file.unit)).chain([&*ending]);
        units.flat_map(|unit| &unit.groups).for_each(|group| elaborator.add(store, group));
        *origins = elaborator.take_origins(store);
        let exports =
            declared.as_ref().filter(|_| wants_exports).map(|declared| declared.exports(store, symbols));
        if let (Some(None), Some(last)) = (&exports, plan.sources.last()) {
            outcome.diagnostics.push(too_many_exports(sources.span(last.file).start));
        }
        match elaborator.finish(store, &exports.flatten().unwrap_or_default()) {
            Err(errors) => outcome.diagnostics.extend(errors),
            Ok(program) => {
                outcome.signature = declared
                    .filter(|_| options.signature)
                    .map_or_else(String::new, |declared| declared.show(store, symbols, sources));
                phases.push(Phase::since(started, "elaborate", arena.allocated_bytes(), "bytes of terms"));
                outlet.into_iter().for_each(|mut outlet| outlet.send(&program, 0));
                // A refusal is left for the ordinary check to find again, which places it in the whole program.
                outcome.program = Some(verifying.and_then(Pending::wait).map_or(
                    Elaborated::Unchecked(program),
                    |(program, time)| {
                        let (size, unit) = (program.types.count(), "distinct types, on a second thread");
                        phases.push(Phase { name: "check", time, size, unit });
                        Elaborated::Checked(program)
                    },
                ));
            }
        }
        outcome
    })
}

fn too_many_exports(at: u32) -> Diagnostic {
    let message = format!(
        "the IR lists no exports, since their names take more than the limit of {} MiB",
        mlc_statics::MOST_EXPORTED >> 20
    );
    Diagnostic::warning("limit::exports", mlc_syntax::Span { start: at, end: at }, message)
}

/// Where the program goes in instalments, and how much of it has gone.
struct Outlet<'a>(Sender<Instalment<'a>>, Extent);

impl<'a> Outlet<'a> {
    /// Sends what is new in the program, if that is at least this many variables.
    fn send(&mut self, program: &Program<'a>, least: usize) {
        if program.var_count() >= self.1.var_count() + least {
            // The verifier stops listening once it has refused something.
            let _ = self.0.send(program.instalment_since(std::mem::replace(&mut self.1, program.extent())));
        }
    }
}

type Verified<'a> = Option<(Program<'a>, Duration)>;

fn start_verifier<'s, 'a: 's>(
    helper: &Helper<'s>,
    source_size: usize,
) -> (Outlet<'a>, Pending<Verified<'a>>) {
    let (outlet, instalments) = mpsc::channel();
    (Outlet(outlet, Program::default().extent()), helper.run(move || verify(instalments, source_size)))
}

/// The program that the instalments make, if it is well typed, and the time taken when not waiting for them.
fn verify(instalments: Receiver<Instalment<'_>>, source_size: usize) -> Verified<'_> {
    let (started, mut idle) = (Instant::now(), Duration::ZERO);
    let next = || {
        let since = Instant::now();
        let instalment = instalments.recv().ok();
        idle += since.elapsed();
        instalment
    };
    let program =
        mlc_check::check_instalments(Program::for_source_size(source_size), std::iter::from_fn(next)).ok()?;
    Some((program, started.elapsed().saturating_sub(idle)))
}
