//! Solving declarations one at a time, and building their IR once nothing about them can change.
//!
//! `val cell = ref []` or `fun twice x = x + x` leaves a type for later declarations to determine. A *group* is the
//! declarations since the last moment when nothing was open; most often it is just one. Finishing a group closes
//! the schemes of its values and empties the solver's graph.

use mlc_ir::Builtin;
use mlc_solver::{Constraint, Failure, Head, Scheme, Site, Ty};
use mlc_syntax::ast::{self, Literal};
use mlc_syntax::{Diagnostic, Sources, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::build::Builder;
use crate::core::Sorting;
use crate::elaborator::Elaborator;
use crate::env::{Binding, Rep, ValueId, ValueType, View, ViewId};
use crate::report::{Reason, Reporter, Trace};
use crate::typed::Dec;

/// How many types may exist at once: far more than a program of this size needs, unless its types explode.
pub fn type_limit(sources: &Sources) -> usize {
    1_000_000 + 2 * sources.total_size()
}

/// With this many nodes a group no longer fits the processor's caches.
pub const LARGE_GROUP: usize = 6_000;

/// Whether overloading may be resolved before its context ends, to keep groups small. If the program is then accepted,
/// it has the types that it would have had anyway.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Haste {
    #[default]
    Forbidden,
    Allowed,
    Used,
}

#[derive(Default)]
pub struct Group<'t> {
    /// Those of the declaration being generated.
    pub constraints: Vec<Constraint>,
    pub warnings: Vec<Diagnostic>,
    /// The rules of each match that ends the last rule of another, and may have been meant for that one.
    pub trailing_rules: Vec<&'t [ast::Rule<'t>]>,
    pub trace: Option<Trace>,
    pub haste: Haste,
    /// Whether generation is inside a `let`, where names are not components of a structure.
    pub is_nested: bool,
    /// The rest lasts as long as the group. A [`Site`] indexes `sites`.
    pub sites: Vec<(Span, Reason)>,
    pub decs: Vec<Dec<'t>>,
    /// Literals that some of their possible types cannot hold.
    pub large_literals: Vec<(&'t Literal<'t>, Ty, Span)>,
    pub views: Vec<ViewId>,
    /// The source names of rigid variables, for messages.
    pub rigid_names: Vec<(Ty, ast::Name)>,
    /// For one that has no name, the phrase whose quantified type it opens.
    pub opened_for: Vec<(Ty, Span)>,
    pub sortings: FxHashMap<Ty, Sorting>,
    /// Gathers the variables that a bare `...` stands for, in a type that may have some.
    pub anonymous_rows: Option<Vec<Ty>>,
    /// The variables that may yet become polytypes; see [`Elaborator::hole`].
    pub holes: FxHashSet<Ty>,
    /// The values that later declarations may see, and whether each deserves a warning if its type stays open.
    visible: Vec<(ValueId, bool)>,
    /// The declaration being elaborated, or the last one.
    pub span: Span,
}

impl<'t> Elaborator<'t, '_> {
    /// Generates the constraints of a declaration at structure level, and solves them.
    pub fn outer_dec(&mut self, span: Span, generate: impl FnOnce(&mut Self, &mut Vec<Dec<'t>>)) {
        let (mark, errors, queued) = (self.scope.mark(), self.errors, self.group.decs.len());
        self.group.span = span;
        self.group.trailing_rules.clear();
        if let Some(trace) = &mut self.group.trace {
            trace.events.clear();
            trace.older_nodes = self.solver.node_count();
        }
        let first_site = Site(self.group.sites.len() as u32);
        let mut decs = std::mem::take(&mut self.group.decs);
        generate(self, &mut decs);
        if !self.mode.emits {
            decs.truncate(queued);
        }
        self.group.decs = decs;

        if self.solver.has_coercions() {
            self.constrain(Constraint::Coercion(mlc_solver::Coercion::Commit));
        }
        let variables = self.list_constraint(span);
        let solved = if self.recovers() {
            self.solve_part_by_part(mark)
        } else {
            let outcome = self.solve();
            self.review_events(mark);
            outcome.map_err(|failure| self.report_failure(failure)).is_ok()
        };
        if let Some(variables) = variables {
            self.list_solution(variables, mark, solved);
        }
        if std::mem::take(&mut self.doubts.has_unknown_test) || !solved || self.errors > errors {
            self.solver.abandon_records_since(first_site);
            self.group.warnings.clear();
        }
        for warning in std::mem::take(&mut self.group.warnings) {
            self.report(warning);
        }
        for (_, binding) in self.scope.bound_since(mark) {
            let Binding::Value(value) = binding else { continue };
            let ty = match self.tables[value].ty {
                ValueType::Closed(_) => continue,
                ValueType::Let(binding) => self.solver.let_type(binding),
                ValueType::Mono(ty) => ty,
            };
            if solved && self.errors == errors {
                self.solver.watch(ty);
                self.group.visible.push((value, self.mode.warns));
            } else {
                self.tables[value].ty = ValueType::Closed(Scheme::monomorphic(Ty::UNKNOWN));
            }
        }
        self.finish_if_determined();
        if self.group.haste != Haste::Forbidden && self.solver.node_count() > LARGE_GROUP {
            self.group.haste = Haste::Used;
            self.end_overloading();
        }
    }

    /// Adds the declaration of a value that has no name in scope, but that a structure will hold.
    pub fn add_hidden(&mut self, value: ValueId, dec: Dec<'t>) {
        self.group.decs.extend(self.mode.emits.then_some(dec));
        self.group.visible.push((value, false));
    }

    /// Solves the constraints generated since the last call.
    pub fn solve(&mut self) -> Result<(), Failure> {
        if self.solver.is_subtyping() {
            return self.solve_inequalities();
        }
        let outcome = self.solver.solve(&self.group.constraints);
        self.group.constraints.clear();
        outcome
    }

    /// Ends a run of Core declarations, which is as far as the context of an overloaded operator reaches.
    pub fn end_overloading(&mut self) {
        self.solver.apply_defaults();
        self.finish_if_determined();
    }

    /// A top-level semicolon ends the context of flexible records too.
    pub fn end_phrase(&mut self) {
        if self.solver.has_open_records() {
            self.with_reporter(|solver, report| solver.complete_records(report));
        }
        self.end_overloading();
    }

    fn finish_if_determined(&mut self) {
        if !self.solver.is_subtyping() && self.solver.is_determined() {
            self.finish_group();
        }
    }

    pub fn finish_group(&mut self) {
        if self.halted {
            return;
        }
        if !self.with_reporter(|solver, report| solver.settle(report)) {
            self.halted = true;
            return;
        }
        self.check_literals();
        self.warn_of_undetermined_types();
        for view in std::mem::take(&mut self.group.views) {
            self.tables[view] = View::Ready(self.view_arguments(view));
        }
        if self.errors == 0 {
            let mut builder = Builder {
                out: &mut self.emitter,
                solver: &mut self.solver,
                tables: &self.tables,
                places: &self.matcher.places,
                sources: self.sources,
                symbols: self.symbols,
            };
            if !builder.declarations(&self.group.decs) {
                self.halt(self.too_large());
            }
            for fault in self.emitter.take_faults() {
                self.report(self.reporter().fault(fault));
            }
        }
        if self.solver.is_subtyping() {
            self.summarise(self.group.visible.iter().map(|visible| visible.0).collect());
        }
        for (value, _) in self.group.visible.drain(..) {
            let scheme = match self.tables[value].ty {
                ValueType::Closed(scheme) => scheme,
                ValueType::Let(binding) => self.solver.export(binding),
                ValueType::Mono(ty) => {
                    let mut body = [ty];
                    self.solver.freeze(&[], &mut body);
                    Scheme::monomorphic(body[0])
                }
            };
            self.tables[value].ty = ValueType::Closed(scheme);
        }
        if self.solver.is_exhausted() {
            self.halt(self.too_large());
        }
        self.group.decs.clear();
        self.group.sites.clear();
        self.group.rigid_names.clear();
        self.group.opened_for.clear();
        if self.emitter.is_extended {
            (self.group.sortings, self.group.holes) = Default::default();
        }
        self.solver.reset();
    }

    /// Runs a step of the solver that may find several failures, and reports each.
    fn with_reporter<R>(
        &mut self,
        step: impl FnOnce(&mut mlc_solver::Solver, &mut dyn FnMut(&mlc_solver::Solver, Failure)) -> R,
    ) -> R {
        let mut found = Vec::new();
        let result = step(&mut self.solver, &mut |solver, failure| {
            let reporter = Reporter {
                solver,
                tables: &self.tables,
                symbols: self.symbols,
                sources: self.sources,
                builtins: &self.builtins,
                group: &self.group,
            };
            found.push(reporter.failure(failure));
        });
        found.into_iter().for_each(|diagnostic| self.report(diagnostic));
        result
    }

    fn view_arguments(&mut self, view: ViewId) -> Vec<Ty> {
        let View::Pending { instance, params, inner } = &self.tables[view] else { return Vec::new() };
        let mut arguments = instance.map_or(Vec::new(), |instance| self.solver.arguments(instance).to_vec());
        self.solver.freeze(params, &mut arguments);
        match inner.map(|inner| &self.tables[inner]) {
            Some(View::Ready(inner)) => {
                inner.iter().map(|&ty| self.solver.substitute(ty, &arguments)).collect()
            }
            _ => arguments,
        }
    }

    fn check_literals(&mut self) {
        for (literal, ty, span) in std::mem::take(&mut self.group.large_literals) {
            let Some(Head::Con(con)) = self.solver.head(self.solver.resolve(ty)) else { continue };
            let Rep::Builtin(builtin) = self.tables[con].rep else { continue };
            if let Some(range) = range_exceeded(*literal, builtin) {
                let message = format!("this constant is too large for type `{}`", self.reporter().show(ty));
                self.report(Diagnostic::error("type::literal_range", span, message).help(range));
            }
        }
    }

    fn warn_of_undetermined_types(&mut self) {
        if self.errors > 0 || self.solver.is_subtyping() || self.solver.is_determined() {
            return;
        }
        let type_of = |&(value, warns): &(ValueId, bool)| match self.tables[value].ty {
            ValueType::Let(binding) if warns => self.solver.let_type(binding),
            ValueType::Mono(ty) if warns => ty,
            _ => Ty::UNIT,
        };
        let types: Vec<Ty> = self.group.visible.iter().map(type_of).collect();
        for (index, open) in self.solver.undetermined(&types).into_iter().enumerate() {
            if open {
                let warning = self.reporter().undetermined(self.group.visible[index].0, types[index]);
                self.diagnostics.push(warning);
            }
        }
    }
}

/// The range of `ty` in words, if `literal` lies outside it.
pub fn range_exceeded(literal: Literal<'_>, ty: Builtin) -> Option<String> {
    let bits = ty.bits()?;
    match literal {
        Literal::Word(value) => {
            let most = u64::MAX >> (64 - bits);
            (value > most).then(|| format!("the largest value of that type is 0w{most}"))
        }
        _ => {
            let most = i64::MAX >> (64 - bits);
            let fits = matches!(literal, Literal::Int(value) if (-most - 1..=most).contains(&value));
            (!fits).then(|| {
                format!("that type ranges from ~{} to {most}; `IntInf.int` has no bounds", most as u64 + 1)
            })
        }
    }
}
