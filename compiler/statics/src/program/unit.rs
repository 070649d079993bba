//! A file as a unit: checking it is a function of its tree and of the names that it imports.
//!
//! A unit notes what each name that it looked up outside itself stood for. As long as they all stand for the same, it need
//! not be checked again. Two things reach later files without a name: a type that the value restriction left open, and the
//! instances and subtypes of the extensions. A file that leaves one of those is checked anew each time, with all after it.

use std::rc::Rc;

use mlc_syntax::ast::TopDec;
use mlc_syntax::project::{Checks, ResolveScope};
use mlc_syntax::{Diagnostic, Extensions, Sources, Symbols, ast};

use crate::facts::{Facts, Scopes};
use crate::infer::context::{Around, Role};
use crate::infer::hooks;
use crate::messages::{Trace, Work};
use crate::modules::checker::{Checker, Sink};
use crate::modules::groups::{end_phrase, finish_group, finish_if_possible};
use crate::modules::structure::check_top_dec;
use crate::modules::weak_types::warn_of_open_types;
use crate::store::{Component, EnvId, Features, Imports, Path, Scope, Store, Visible};
use crate::typed::Group;

/// It is told after each batch whether the file has an error so far.
type Batches<'b> = &'b mut dyn FnMut(&mut dyn FnMut(&[TopDec<'_>]) -> bool);

/// What is wanted of a file, besides its messages.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Request {
    pub role: Role,
    pub checks: Checks,
    pub resolve_scope: ResolveScope,
    pub lists_constraints: bool,
    pub finds_unused: bool,
    /// The type of each phrase, and the definition of each name.
    pub notes_facts: bool,
    /// The unit is to hold its groups, and to be used again if it can be.
    pub is_kept: bool,
}

#[derive(Default)]
pub struct Unit {
    exports: Vec<Component>,
    /// Whether an error has hidden what else it exports.
    is_open_ended: bool,
    pub diagnostics: Vec<Diagnostic>,
    /// Syntax errors count, though the parser has their messages.
    pub has_errors: bool,
    pub groups: Vec<Rc<Group>>,
    /// Each declaration's constraint and its solved form.
    pub constraints: String,
    /// Empty unless they were requested.
    pub facts: Facts,
    conditions: Option<Conditions>,
}

/// What a unit has relied on, and what it has done besides binding names.
struct Conditions {
    imports: Imports,
    was_uncertain: bool,
    features: [Features; 2],
    extensions: Extensions,
    work: Work,
}

impl<'c> Checker<'c> {
    /// Starts a program of `size` bytes, with only the built-in names in scope.
    pub fn new(
        store: &'c mut Store,
        symbols: &'c Symbols,
        sources: &'c Sources,
        size: usize,
        sink: Option<Sink<'c>>,
    ) -> Self {
        store.start_program(size);
        let (mut scope, log, failed, extensions, groups): (Scope, _, _, _, _) = Default::default();
        scope.copy(&mut store.tables, &mut store.solver, store.builtins.env);
        let around = Around {
            role: Role::Program,
            checks: Checks::default(),
            resolve_scope: ResolveScope::default(),
            functor: None,
            path: Path::TOP,
            is_in_let: false,
            rigids: Vec::new(),
        };
        Checker {
            store,
            symbols,
            sources,
            sink,
            scope,
            log,
            failed,
            extensions,
            around,
            groups,
            is_entangled: false,
        }
    }

    /// Checks a file, and brings what it exports into scope.
    pub fn check(&mut self, file: &ast::Unit<'_>, request: Request) -> Unit {
        self.check_in_batches(file, request, &mut |check| _ = check(file.decs))
    }

    /// The same for declarations that `batches` hands over as they are parsed, in place of those of `file`.
    pub fn check_in_batches(&mut self, file: &ast::Unit<'_>, request: Request, batches: Batches<'_>) -> Unit {
        let around = self.groups.open.trace.as_mut().and_then(|trace| trace.facts.take());
        let (start, features, work) = (self.scope.mark(), self.extensions.features, self.log.work);
        let was_uncertain = self.scope.is_uncertain();
        self.start_unit(request);
        if request.is_kept {
            self.scope.start_imports();
        }
        if self.infer(|cx, _| hooks::start_file(cx, file)) {
            self.give_up_open_types();
            self.store.take_open_types().into_iter().for_each(|weak| self.store.solver.default_weak(weak));
        }
        batches(&mut |decs| {
            decs.iter().for_each(|dec| check_top_dec(self, dec));
            self.log.errors > 0
        });
        end_phrase(self);
        finish_if_possible(self);

        let mut unit = self.end_unit();
        self.groups.open.trace.iter_mut().zip(around).for_each(|(trace, facts)| trace.facts = Some(facts));
        let Store { solver, tables, .. } = self.store;
        // Exports that are bound one by one, and are not wanted again, can stay where they are.
        let is_exported = request.is_kept || self.scope.has_opened_since(start);
        unit.is_open_ended = is_exported
            && !self.scope.visit_since(tables, solver, start, |component| unit.exports.push(component));
        self.is_entangled |= hooks::binds_later_files(solver, tables)
            || !self.failed.is_empty()
            || self.store.has_open_types();
        let imports = self.scope.finish_imports().filter(|_| !self.is_entangled && !self.log.has_halted);
        unit.conditions = imports.map(|imports| Conditions {
            imports,
            was_uncertain,
            features: [features, self.extensions.features],
            extensions: file.extensions,
            work: Work {
                modules: self.log.work.modules - work.modules,
                matches: self.log.work.matches - work.matches,
            },
        });
        if is_exported {
            self.scope.restore(start);
        }
        self.import(&unit);
        unit
    }

    /// Brings what `unit` exports into scope, if checking its file again here would give the same. Says whether it did.
    pub fn reuse(&mut self, unit: &Unit) -> bool {
        let Some(conditions) = unit.conditions.as_ref().filter(|_| !self.is_entangled) else { return false };
        let Store { solver, tables, .. } = self.store;
        let (spent, limit) = (self.log.work, Work::limit(tables.program_size));
        let work = Work {
            modules: spent.modules + conditions.work.modules,
            matches: spent.matches + conditions.work.matches,
        };
        let holds = conditions.features[0] == self.extensions.features
            && conditions.was_uncertain == self.scope.is_uncertain()
            && (work.modules <= limit.modules && work.matches <= limit.matches)
            && conditions
                .imports
                .iter()
                .all(|(&(space, name), &was)| self.scope.get(tables, solver, space, name) == was);
        if holds {
            (self.log.work, self.extensions.features, self.store.features) =
                (work, conditions.features[1], conditions.features[1]);
            hooks::skip_file(&mut self.extensions, conditions.extensions);
            self.import(unit);
        }
        holds
    }

    /// Notes facts about the names in build files too. They go to the unit that [`Checker::finish`] gives.
    pub fn note_facts_between_files(&mut self) {
        // Their scopes are of no use, and those of the sources have been noted.
        let facts = Facts { scopes: Scopes::above(usize::MAX / 2), ..Facts::default() };
        self.groups.open.trace.get_or_insert_default().facts = Some(facts);
    }

    /// All that is in scope, innermost first.
    pub fn visible(&self) -> Vec<Visible> {
        (0..self.scope.height()).rev().filter_map(|index| self.scope.visible_at(index)).collect()
    }

    /// Whether a limit has been reached, so that no more files are checked.
    pub fn has_halted(&self) -> bool {
        self.log.has_halted
    }

    /// No more groups go to the sink.
    pub fn close_sink(&mut self) {
        self.sink = None;
    }

    /// Ends the program. The result has the messages and the group that had to wait for that.
    pub fn finish(&mut self, request: Request) -> Unit {
        self.start_unit(request);
        finish_group(self);
        self.give_up_open_types();
        self.end_unit()
    }

    fn give_up_open_types(&mut self) {
        warn_of_open_types(self, 0, |_, _| true);
    }

    fn start_unit(&mut self, request: Request) {
        (self.around.role, self.around.checks, self.around.resolve_scope) =
            (request.role, request.checks, request.resolve_scope);
        self.groups.kept = request.is_kept.then(Vec::new);
        let Request { lists_constraints, finds_unused, notes_facts, .. } = request;
        let Trace { phrases, facts, .. } = self.groups.open.trace.take().unwrap_or_default();
        let new = || Facts { scopes: Scopes::above(self.scope.height()), ..Facts::default() };
        // A group that goes on from an earlier file has phrases of that file.
        let (listing, facts) = (lists_constraints.then(String::new), facts.or_else(|| notes_facts.then(new)));
        let trace = Trace { listing, finds_unused, facts, phrases, ..Trace::default() };
        self.groups.open.trace = (lists_constraints || finds_unused || notes_facts).then_some(trace);
    }

    fn end_unit(&mut self) -> Unit {
        let (errors, trace) = (std::mem::take(&mut self.log.errors), self.groups.open.trace.as_mut());
        let (constraints, facts) =
            trace.map_or((None, None), |trace| (trace.listing.take(), trace.facts.take()));
        let mut facts = facts.unwrap_or_default();
        facts.finish();
        self.store.features = self.extensions.features;
        Unit {
            diagnostics: std::mem::take(&mut self.log.diagnostics),
            has_errors: errors > 0,
            groups: self.groups.kept.take().unwrap_or_default(),
            constraints: constraints.unwrap_or_default(),
            facts,
            ..Unit::default()
        }
    }

    fn import(&mut self, unit: &Unit) {
        if unit.has_errors {
            // What is open might have been settled by what failed.
            self.close_sink();
            self.groups.open_values.clear();
        }
        if unit.is_open_ended {
            self.scope.open_in_place(EnvId::UNKNOWN);
        }
        unit.exports.iter().for_each(|&component| self.scope.add(component));
    }
}
