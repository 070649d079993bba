//! The source files of a run: each is lexed, parsed and checked, unless what an earlier run made of it still holds.

use std::path::PathBuf;
use std::rc::Rc;
use std::thread;

use mlc_ir::Arena;
use mlc_statics::store::Visible;
use mlc_statics::{Checker, Files, MOST_ERRORS, Request, Unit};
use mlc_syntax::ast;
use mlc_syntax::project::{Plan, Settings, Source};
use mlc_syntax::{
    Cut, Declared, Diagnostic, FileId, Fixities, Parsed, SecondHalf, Severity, Snapshot, Sources, Symbol,
    Symbols, Tokens,
};
use rustc_hash::{FxHashMap, FxHashSet};
use self_cell::self_cell;

use super::Goal;
use super::trees::{Parser, Trees};
use crate::threads::{Helper, Threads};

self_cell!(
    /// A file's tokens, with the arena of their literals.
    pub(super) struct Lexed {
        owner: Arena,
        #[covariant]
        dependent: Tokens,
    }
);

/// A source as the last run has left it.
pub(super) struct KeptFile {
    pub source: Source,
    lexed: Rc<Lexed>,
    pub syntax: Syntax,
    /// Its messages include the syntax errors.
    pub unit: Unit,
}

/// What parsing a file has depended on, and what it has found besides a tree.
#[derive(Clone, Default)]
pub(super) struct Syntax {
    pub fixities: Snapshot,
    pub declared: Declared,
    pub modules: Vec<Symbol>,
}

/// The tokens of each of the plan's sources, and what is kept of it if its text and settings are the same.
type LexedSources = (Vec<Rc<Lexed>>, Vec<Option<KeptFile>>);

pub(super) fn lex(
    plan: &Plan<'_>,
    sources: &Sources,
    symbols: &mut Symbols,
    kept: Vec<KeptFile>,
) -> LexedSources {
    let mut by_file: FxHashMap<FileId, Vec<KeptFile>> = FxHashMap::default();
    kept.into_iter().rev().for_each(|file| by_file.entry(file.source.file).or_default().push(file));
    let each = |source: &Source| {
        // A file that is named twice declares everything twice, so a unit serves only once.
        let kept = by_file
            .get_mut(&source.file)
            .and_then(|all| Some(all.remove(all.iter().rposition(|kept| kept.source == *source)?)));
        let mut lex = || Lexed::new(Arena::new(), |arena| source.lex(arena, sources, symbols));
        (kept.as_ref().map(|kept| Rc::clone(&kept.lexed)).unwrap_or_else(|| Rc::new(lex())), kept)
    };
    plan.sources.iter().map(each).unzip()
}

/// The same for a run that keeps nothing, with a helper for the second half.
pub(super) fn lex_in_halves(
    plan: &Plan<'_>,
    (sources, symbols): (&Sources, &mut Symbols),
    threads: Threads,
) -> Option<LexedSources> {
    let (all, cut, mut literals) = (&plan.sources, Cut::of(&plan.sources, sources)?, Arena::new());
    let literals = &mut literals;
    thread::scope(|scope| {
        let helper = Helper::start(scope, threads)?;
        let mut pending = Some(helper.run(move || SecondHalf::lex(literals, all, sources, cut)));
        let mut half: Option<SecondHalf<'_>> = None;
        let each = |(index, source): (usize, &Source)| {
            let lexed = Lexed::new(Arena::new(), |arena| {
                match (pending.take_if(|_| index == cut.source), &mut half) {
                    (Some(pending), _) => {
                        let tokens;
                        (tokens, half) =
                            SecondHalf::join(arena, (source, cut), (sources, symbols), || pending.wait());
                        tokens
                    }
                    (None, Some(half)) => half.take(arena, source),
                    (None, None) => source.lex(arena, sources, symbols),
                }
            });
            (Rc::new(lexed), None)
        };
        Some(all.iter().enumerate().map(each).unzip())
    })
}

/// Checks the sources as the project comes to them.
pub(super) struct SourceChecker<'t, 'g> {
    pub goal: &'t mut Goal<'g>,
    pub parser: Parser<'t>,
    pub arena: &'t Arena,
    pub sources: &'t Sources,
    pub symbols: &'t Symbols,
    pub request: Request,
    pub lexed: &'t [Rc<Lexed>],
    pub trees: Trees<'t>,
    pub kept: Vec<Option<KeptFile>>,
    pub results: Results,
}

#[derive(Default)]
pub(super) struct Results {
    pub files: Vec<KeptFile>,
    pub checked: Vec<PathBuf>,
    pub diagnostics: Vec<Diagnostic>,
    pub constraints: String,
    /// Whether the goal has been reached before the last file, and what was in scope at the file that it names.
    pub is_stopped: bool,
    pub around: Vec<Visible>,
    /// How many of the diagnostics are errors.
    pub errors: usize,
    /// What is declared and what is used, if some file has `warnUnused true`.
    pub usage: Option<mlc_statics::facts::Usage>,
    /// A module that is missing is one mistake, however often it is used.
    missing_modules: FxHashSet<String>,
}

impl Results {
    pub fn report(&mut self, diagnostics: impl IntoIterator<Item = Diagnostic>) {
        for diagnostic in diagnostics {
            let is_new = diagnostic.code != "name::unbound_module"
                || self.missing_modules.insert(diagnostic.message.clone());
            if is_new && self.errors < MOST_ERRORS {
                self.errors += usize::from(diagnostic.severity == Severity::Error);
                self.diagnostics.push(diagnostic);
            }
        }
    }
}

impl Files for SourceChecker<'_, '_> {
    fn source(&mut self, checker: &mut Checker<'_>, index: usize) {
        if self.results.errors >= MOST_ERRORS || self.results.is_stopped {
            return;
        }
        let path = |source: &Source| self.sources.path(source.file);
        let (own, later) = (&self.parser.plan.sources[index], &self.parser.plan.sources[index + 1..]);
        let is_last = matches!(*self.goal, Goal::Until(last) if path(own) == last && later.iter().all(|other| path(other) != last));
        if is_last {
            self.results.around = checker.visible();
        }
        let file = self.kept[index]
            .take()
            .filter(|kept| checker.reuse(&kept.unit))
            .unwrap_or_else(|| self.check(checker, index));
        self.results.report(file.unit.diagnostics.iter().cloned());
        let is_annotated = own.settings.checks.warns_of_unused();
        self.results.usage.iter_mut().for_each(|usage| usage.add(&file.unit.facts, is_annotated));
        self.results.constraints += &file.unit.constraints;
        if self.results.errors > 0 {
            checker.close_sink();
        }
        self.results.files.extend(self.request.is_kept.then_some(file));
        self.results.is_stopped = match self.goal {
            Goal::Messages(is_interrupted) => is_interrupted(),
            _ => is_last,
        } && !later.is_empty();
    }

    fn report(&mut self, errors: Vec<Diagnostic>) {
        // A build file may name what the files that were left out declare.
        if !self.results.is_stopped {
            self.results.report(errors);
        }
    }
}

impl SourceChecker<'_, '_> {
    fn check(&mut self, checker: &mut Checker<'_>, index: usize) -> KeptFile {
        let (source, tokens) = (&self.parser.plan.sources[index], self.parser.tokens[index]);
        let Settings { checks, resolve_scope, .. } = source.settings;
        let finds_unused = checks.unused.unwrap_or(self.request.finds_unused);
        let request = Request { checks, resolve_scope, finds_unused, ..self.request };
        let check_whole = |checker: &mut Checker<'_>, parsed: &Parsed<'_>| {
            if !parsed.errors.is_empty() {
                checker.close_sink();
            }
            checker.check(&parsed.unit, request)
        };
        let declarations;
        let (mut unit, parsed, syntax) = match &mut self.trees {
            Trees::Ready(trees) => {
                let (parsed, syntax) = std::mem::take(&mut trees[index]);
                let parsed = parsed.unwrap_or_else(|| {
                    let mut fixities = Fixities::from(&syntax.fixities);
                    mlc_syntax::parse_tokens(self.arena, self.sources, tokens, self.symbols, &mut fixities)
                });
                (check_whole(checker, &parsed), parsed, syntax)
            }
            Trees::Arriving(arrivals) if tokens.must_be_parsed_whole() => {
                let parsed = arrivals.next_file(&mut |_| false);
                (check_whole(checker, &parsed), parsed, Syntax::default())
            }
            Trees::Arriving(arrivals) => {
                let (heading, mut parsed) = (ast::Unit::before_parsing(tokens), None);
                let unit = checker.check_in_batches(&heading, request, &mut |check| {
                    parsed = Some(arrivals.next_file(check))
                });
                let mut parsed = parsed.expect("the checker asks for the batches");
                declarations = if unit.diagnostics.is_empty() { Vec::new() } else { arrivals.declarations() };
                parsed.unit.decs = &declarations;
                (unit, parsed, Syntax::default())
            }
        };
        unit.diagnostics =
            parsed.merge_messages(self.sources, self.symbols, tokens, std::mem::take(&mut unit.diagnostics));
        unit.diagnostics.retain(|message| !checks.is_quiet || message.severity == Severity::Error);
        self.results.checked.push(self.sources.path(source.file).to_owned());
        KeptFile { source: source.clone(), lexed: Rc::clone(&self.lexed[index]), syntax, unit }
    }
}
