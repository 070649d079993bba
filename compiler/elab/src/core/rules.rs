//! The forms that match values against rules: `fn`, `case`, `handle` and the clauses of `fun`.

use mlc_solver::Ty;
use mlc_syntax::ast::{self, ExpKind, PatKind};
use mlc_syntax::{Diagnostic, Span};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::elaborator::{Elaborator, Expected};
use crate::env::{Binding, Value, ValueType};
use crate::matches::{MatchKind, Row, Rows, Started};
use crate::report::{Event, Reason};
use crate::typed::{Case, Exp, Match};

/// The most rows that the or-patterns of one rule may make.
const MOST_ALTERNATIVES: usize = 4096;

/// One rule of any of these forms, with a pattern for each subject.
#[derive(Clone, Copy)]
struct Clause<'t> {
    patterns: &'t [ast::Pat<'t>],
    /// All of `patterns`, for messages.
    span: Span,
    result: Option<&'t ast::Ty<'t>>,
    body: &'t ast::Exp<'t>,
}

impl<'t> Clause<'t> {
    fn of_rule(rule: &'t ast::Rule<'t>) -> Self {
        Clause {
            patterns: std::slice::from_ref(&rule.pat),
            span: rule.pat.span,
            result: None,
            body: &rule.body,
        }
    }
}

impl<'t> Elaborator<'t, '_> {
    /// Rule 12.
    pub fn function(
        &mut self,
        rules: &'t [ast::Rule<'t>],
        parameter: Ty,
        result: Expected,
        span: Span,
    ) -> &'t Exp<'t> {
        let subject = Expected::new(parameter, Reason::Parameter);
        let rules = self.rules(rules.iter().map(Clause::of_rule), &[subject], result, MatchKind::Fn, span);
        Exp::Fn(self.arena.alloc(rules)).stored(self.arena)
    }

    /// The clauses of a `fun`, whose parameters and result have these types.
    pub fn clauses(
        &mut self,
        function: &'t ast::Function<'t>,
        parameters: &[Ty],
        result: Expected,
    ) -> &'t Exp<'t> {
        let clauses = function.clauses.iter().map(|clause| {
            let span =
                clause.params.iter().map(|param| param.span).reduce(Span::to).unwrap_or(function.name.span);
            Clause { patterns: clause.params, span, result: clause.result, body: &clause.body }
        });
        let subjects: SmallVec<[Expected; 4]> =
            parameters.iter().map(|&ty| Expected::new(ty, Reason::Parameter)).collect();
        let kind = MatchKind::Fun(function.name.symbol);
        Exp::Fn(self.arena.alloc(self.rules(clauses, &subjects, result, kind, function.name.span)))
            .stored(self.arena)
    }

    pub fn case(&mut self, cases: &'t ast::Cases<'t>, result: Expected, span: Span) -> &'t Exp<'t> {
        // The components of `case (a, b) of (p, q) => ...` are matched as they are: the tuple is never built.
        let parts = match cases.subject.kind {
            ExpKind::Tuple(parts) if parts.len() > 1 => parts,
            _ => &[],
        };
        let components = |rule: &ast::Rule<'t>| match rule.pat.kind {
            PatKind::Tuple(patterns) if patterns.len() == parts.len() => Some(patterns),
            PatKind::Wildcard => Some(&[][..]),
            _ => None,
        };
        let split = !parts.is_empty() && cases.rules.iter().all(|rule| components(rule).is_some());
        let parts = if split { parts } else { std::slice::from_ref(&cases.subject) };

        let mut expected: SmallVec<[Expected; 4]> = SmallVec::new();
        let subjects = self.arena.alloc_slice_fill_iter(parts.iter().map(|part| {
            let inferred = self.infer(part);
            let (exp, ty) = self.widen(inferred, part.span);
            expected.push(Expected::new(ty, Reason::Subject(part.span)));
            exp
        }));
        let clauses = cases.rules.iter().map(|rule| match components(rule) {
            Some(patterns) if split => Clause { patterns, ..Clause::of_rule(rule) },
            _ => Clause::of_rule(rule),
        });
        let rules = self.rules(clauses, &expected, result, MatchKind::Case, span.to(cases.subject.span));
        Exp::Case(self.arena.alloc(Case { subjects, rules })).stored(self.arena)
    }

    /// Rule 10.
    pub fn handle(&mut self, cases: &'t ast::Cases<'t>, result: Expected, span: Span) -> &'t Exp<'t> {
        let subjects = self.arena.alloc([self.check(&cases.subject, result)]);
        let exception = Expected::new(self.builtins.exn, Reason::Handled);
        let clauses = cases.rules.iter().map(Clause::of_rule);
        let rules =
            self.rules(clauses, &[exception], result.after(cases.subject.span), MatchKind::Handle, span);
        Exp::Handle(self.arena.alloc(Case { subjects, rules })).stored(self.arena)
    }

    /// Checks the patterns of one rule and binds their variables. Each way through its or-patterns gives a row.
    #[inline]
    pub fn rows(
        &mut self,
        patterns: &'t [ast::Pat<'t>],
        subjects: &[Expected],
        span: Span,
        started: Started,
    ) -> Rows<'t> {
        let (start, mut rows) = (self.scope.mark(), Rows::new());
        loop {
            self.matcher.start_row(started, rows.len());
            self.subtyping.start_patterns();
            for (index, (pat, &subject)) in patterns.iter().zip(subjects).enumerate() {
                let place = self.matcher.root(index);
                self.pattern(pat, subject, place, start);
            }
            self.subtyping.in_pattern = false;
            rows.push(self.matcher.finish_row(self.arena, span));
            if !self.matcher.next_alternative() || self.halted {
                break;
            }
            if rows.len() == MOST_ALTERNATIVES {
                let message =
                    format!("these or-patterns make more than the limit of {MOST_ALTERNATIVES} combinations");
                self.halt(Diagnostic::error("limit::match", span, message));
            }
            self.scope.restore(start);
        }
        if let [others @ .., last] = &mut rows[..] {
            others.iter_mut().for_each(|row| self.share_variables(row, last));
        }
        rows
    }

    /// Makes one alternative bind the very variables that another does.
    fn share_variables(&mut self, row: &mut Row<'t>, model: &Row<'t>) {
        let by_name = |row: &Row<'t>| -> FxHashMap<_, _> {
            row.variables.iter().map(|&bound| (self.tables[bound.0].name, bound)).collect()
        };
        let (own, wanted) = (by_name(row), by_name(model));
        let is_shared = |value: &&Value| own.contains_key(&value.name) && wanted.contains_key(&value.name);
        let mut all = row.variables.iter().chain(model.variables).map(|bound| &self.tables[bound.0]);
        if let Some(odd) = all.find(|value| !is_shared(value)) {
            let message =
                format!("`{}` is bound in only some alternatives of this or-pattern", self.text(odd.name));
            self.error("pattern::alternatives", odd.span, message);
            // The body may use any of them without a further error.
            return own.iter().for_each(|(&name, bound)| self.scope.bind(name, Binding::Value(bound.0)));
        }
        let arena = self.arena;
        row.variables = arena.alloc_slice_fill_iter(model.variables.iter().map(|&(value, _)| {
            let (twin, place) = own[&self.tables[value].name];
            // The twin stands for the same variable, so it is not unused.
            self.note(|| Event::Use { value: twin, ty: Ty::UNKNOWN, span: Span::default() });
            if let (ValueType::Mono(expected), ValueType::Mono(found)) =
                (self.tables[value].ty, self.tables[twin].ty)
            {
                let reason = Reason::Alternative(self.tables[value].span);
                self.equate(Expected::new(expected, reason), found, self.tables[twin].span);
            }
            (value, place)
        }));
    }

    /// Rules 13 and 14.
    fn rules(
        &mut self,
        clauses: impl Iterator<Item = Clause<'t>>,
        subjects: &[Expected],
        mut result: Expected,
        kind: MatchKind,
        span: Span,
    ) -> Match<'t> {
        let started = self.matcher.start();
        for clause in clauses {
            let start = self.scope.mark();
            let mut rows = self.rows(clause.patterns, subjects, clause.span, started);
            let expected = clause.result.map_or(result, |annotation| {
                let ty = self.annotation(annotation);
                self.equate(result, ty, annotation.span);
                Expected::new(ty, Reason::Annotation(annotation.span))
            });
            if let ExpKind::Case(&ast::Cases { rules, .. })
            | ExpKind::Handle(&ast::Cases { rules, .. })
            | ExpKind::Fn(rules) = clause.body.kind
                && rules.len() > 1
                && !matches!(kind, MatchKind::Fun(_))
            {
                self.group.trailing_rules.push(rules);
            }
            let body = match self.solver.is_subtyping() {
                false => self.check(clause.body, expected),
                true => self.guarded_body(&mut rows, clause.body, expected),
            };
            self.scope.restore(start);
            self.matcher.add_rows(rows, body, started);
            result = result.after(clause.body.span);
        }
        let subjects = self.arena.alloc_slice_fill_iter(subjects.iter().map(|subject| subject.ty));
        self.compile_match(started, subjects, result.ty, kind, span)
    }
}
