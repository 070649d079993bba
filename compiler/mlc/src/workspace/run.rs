//! One run, from source files to a program. For a large one, one helper thread parses ahead of inference, and another
//! verifies behind elaboration.
//!
//! Nothing depends on their timing. Declarations are checked in order, with a wait if need be, and what goes into
//! each instalment for the verifier depends on the program alone.

use std::path::Path;
use std::rc::Rc;

use std::thread;
use std::time::Instant;

use mlc_elab::Elaborator;
use mlc_ir::{Arena, Program};
use mlc_statics::store::Store;
use mlc_statics::typed::Group;
use mlc_statics::{Checker, MOST_ERRORS};
use mlc_syntax::project::{self, Input};
use mlc_syntax::{Diagnostic, Tokens};

use super::files::{self, Results, SourceChecker};
use super::library::{self, Needed};
use super::trees::{self, Parser, Trees};
use super::verifying::{Elaborated, Verifier};
use super::{State, Workspace};
use crate::Phase;
use crate::compiler::Read;
use crate::threads::{Helper, Pending, Threads};

/// Below this many bytes of source, a thread costs more than it saves.
const LEAST_FOR_HELPER: usize = 128 << 10;
/// Likewise for lexing, which is soon done.
const LEAST_FOR_HALVES: usize = 1 << 20;

/// How far a run must go.
pub(crate) enum Goal<'g> {
    Program,
    /// The messages of all files, or of those before the moment when this says to stop.
    Messages(&'g mut dyn FnMut() -> bool),
    /// The messages of the files up to the one with this path.
    Until(&'g Path),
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
    let usage = plan.warns_of_unused().then(Default::default);
    if usage.is_some() && !std::mem::replace(&mut request.notes_facts, true) {
        kept_files.clear();
    }
    let source_size: usize = plan.sources.iter().map(|source| sources.text(source.file).len()).sum();
    symbols.reserve_for_source(if request.is_kept { 0 } else { source_size });
    let saves_memory = options.saves_memory_from.is_some_and(|least| source_size >= least);
    let is_worth_cutting = source_size >= LEAST_FOR_HALVES || options.threads == Threads::Always;
    let (lexed, mut kept) = (is_worth_cutting && !request.is_kept && !saves_memory)
        .then(|| files::lex_in_halves(&plan, (sources, symbols), options.threads))
        .flatten()
        .unwrap_or_else(|| files::lex(&plan, sources, symbols, std::mem::take(kept_files)));
    let tokens: Vec<&Tokens<'_>> = lexed.iter().map(|lexed| lexed.borrow_dependent()).collect();
    let (parser, mut results) = (Parser { plan: &plan, tokens: &tokens }, Results::default());
    results.report(plan.diagnostics.iter().cloned());
    results.usage = usage;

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
        if options.sees_private_modules {
            store.builtins.lift_overloading_of_externs();
        }
        let (sources, symbols, helper_trees) = (&*sources, &*symbols, &mut helper_trees);
        let parsing = helper.as_ref().map(|helper| {
            helper.run(move || parser.deliver_all(helper_trees, (sources, symbols), departures))
        });
        let is_plain = tokens.iter().all(|tokens| tokens.extensions().is_plain());
        let (mut outlet, mut verifier) =
            Verifier::choose(scope, options, threads, [is_plain && !request.is_kept, saves_memory], size);
        let mut progress = |program: &Program<'a>| outlet.offer(program);
        let mut elaborator =
            Elaborator::new(arena, (symbols, sources), size, options.whole_program, &mut progress);
        if origins.is_some() {
            elaborator.note_origins();
        }
        let mut sink = |store: &mut Store, group: &Rc<Group>| verifier.add(&mut elaborator, store, group);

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
        if let Some(mut usage) = results.usage.take().filter(|_| !is_partial && results.errors == 0) {
            usage.add(&ending.facts, false);
            results.report(usage.warnings((&store.tables, symbols, sources), &results.diagnostics));
        }
        if let Some((errors, time)) = parsing.map(Pending::wait) {
            let (time, size) =
                (phases[parse_phase].time + time, tokens.iter().map(|tokens| tokens.count()).sum());
            (basis_errors, phases[parse_phase]) =
                (errors, Phase { name: "parse", time, size, unit: "tokens" });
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
                outcome.program = Some(verifier.finish(outlet, program, phases));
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
