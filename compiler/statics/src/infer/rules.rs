//! The forms that match values against rules: `fn`, `case`, `handle` and the clauses of `fun`.

use mlc_solver::Ty;
use mlc_syntax::ast::{self, ExpKind, PatKind};
use mlc_syntax::{Diagnostic, Span};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::infer::context::{Context, Expected};
use crate::infer::exp::{check, infer};
use crate::infer::hooks;
use crate::infer::matches::compile_match;
use crate::infer::noting::{facts, note_clauses, note_end_of_match};
use crate::infer::pat::check_pattern;
use crate::infer::ty::annotated_type;
use crate::matches::{MatchKind, Row, Rows, Started};
use crate::messages::{Event, Reason};
use crate::store::{Binding, Place, Value, ValueId, ValueType};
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

/// Rule 12.
pub fn check_function<'t>(
    cx: &mut Context<'_, 't>,
    rules: &[ast::Rule<'_>],
    parameter: Ty,
    result: Expected,
    span: Span,
) -> &'t Exp<'t> {
    let (subject, spans) = (Expected::new(parameter, Reason::Parameter), [span; 2]);
    let rules = check_rules(cx, rules.iter().map(Clause::of_rule), &[subject], result, MatchKind::Fn, spans);
    Exp::Fn(cx.arena.alloc(rules)).stored(cx.arena)
}

/// The clauses of a `fun`, whose parameters and result have these types.
pub fn check_clauses<'t>(
    cx: &mut Context<'_, 't>,
    function: &ast::Function<'_>,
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
    note_clauses(cx, function);
    Exp::Fn(cx.arena.alloc(check_rules(
        cx,
        clauses,
        &subjects,
        result,
        kind,
        [function.name.span, function.span],
    )))
    .stored(cx.arena)
}

pub fn check_case<'s, 't>(
    cx: &mut Context<'_, 't>,
    cases: &'s ast::Cases<'s>,
    result: Expected,
    span: Span,
) -> &'t Exp<'t> {
    // The components of `case (a, b) of (p, q) => ...` are matched as they are: the tuple is never built.
    let parts = match cases.subject.kind {
        ExpKind::Tuple(parts) if parts.len() > 1 => parts,
        _ => &[],
    };
    let components = |rule: &ast::Rule<'s>| match rule.pat.kind {
        PatKind::Tuple(patterns) if patterns.len() == parts.len() => Some(patterns),
        PatKind::Wildcard => Some(&[][..]),
        _ => None,
    };
    let split = !parts.is_empty() && cases.rules.iter().all(|rule| components(rule).is_some());
    let parts = if split { parts } else { std::slice::from_ref(&cases.subject) };

    let mut expected: SmallVec<[Expected; 4]> = SmallVec::new();
    let subjects = cx.arena.alloc_slice_fill_iter(parts.iter().map(|part| {
        let inferred = infer(cx, part);
        let (exp, ty) = hooks::subject(cx, inferred, part.span);
        expected.push(Expected::new(ty, Reason::Subject(part.span)));
        exp
    }));
    let clauses = cases.rules.iter().map(|rule| match components(rule) {
        Some(patterns) if split => Clause { patterns, ..Clause::of_rule(rule) },
        _ => Clause::of_rule(rule),
    });
    let rules =
        check_rules(cx, clauses, &expected, result, MatchKind::Case, [span.to(cases.subject.span), span]);
    Exp::Case(cx.arena.alloc(Case { subjects, rules })).stored(cx.arena)
}

/// Rule 10.
pub fn check_handle<'t>(
    cx: &mut Context<'_, 't>,
    cases: &ast::Cases<'_>,
    result: Expected,
    span: Span,
) -> &'t Exp<'t> {
    let subjects = cx.arena.alloc([check(cx, &cases.subject, result)]);
    let exception = Expected::new(cx.builtins.exn, Reason::Handled);
    let clauses = cases.rules.iter().map(Clause::of_rule);
    let rules = check_rules(
        cx,
        clauses,
        &[exception],
        result.after(cases.subject.span),
        MatchKind::Handle,
        [span; 2],
    );
    Exp::Handle(cx.arena.alloc(Case { subjects, rules })).stored(cx.arena)
}

/// Checks the patterns of one rule and binds their variables. Each way through its or-patterns gives a row.
#[inline]
pub fn pattern_rows<'t>(
    cx: &mut Context<'_, 't>,
    patterns: &[ast::Pat<'_>],
    subjects: &[Expected],
    span: Span,
    started: Started,
) -> Rows<'t> {
    let (start, mut rows) = (cx.scope.mark(), Rows::new());
    loop {
        cx.matcher.start_row(started, rows.len());
        hooks::in_patterns(cx, true);
        for (index, (pat, &subject)) in patterns.iter().zip(subjects).enumerate() {
            let place = cx.tables.places.root(index);
            check_pattern(cx, pat, subject, place, start);
        }
        hooks::in_patterns(cx, false);
        rows.push(cx.matcher.finish_row(cx.arena, span));
        if !cx.matcher.next_alternative() || cx.log.has_halted {
            break;
        }
        if rows.len() == MOST_ALTERNATIVES {
            let message =
                format!("these or-patterns make more than the limit of {MOST_ALTERNATIVES} combinations");
            cx.log.halt(Diagnostic::error("limit::match", span, message));
        }
        cx.scope.restore(start);
    }
    if let [others @ .., last] = &mut rows[..] {
        others.iter_mut().for_each(|row| share_variables(cx, row, last));
    }
    rows
}

/// Makes one alternative bind the very variables that another does.
fn share_variables<'t>(cx: &mut Context<'_, 't>, row: &mut Row<'t>, model: &Row<'t>) {
    let by_name = |row: &Row<'t>| -> FxHashMap<_, _> {
        row.variables.iter().map(|&bound| (cx.tables[bound.0].name, bound)).collect()
    };
    let (own, wanted) = (by_name(row), by_name(model));
    let is_shared = |value: &&Value| own.contains_key(&value.name) && wanted.contains_key(&value.name);
    let mut all = row.variables.iter().chain(model.variables).map(|bound| &cx.tables[bound.0]);
    if let Some(odd) = all.find(|value| !is_shared(value)) {
        let message =
            format!("`{}` is bound in only some alternatives of this or-pattern", cx.text(odd.name));
        cx.error("pattern::alternatives", odd.span, message);
        // The body may use any of them without a further error.
        return own.iter().for_each(|(&name, bound)| cx.scope.bind(name, Binding::Value(bound.0)));
    }
    let arena = cx.arena;
    row.variables = arena.alloc_slice_fill_iter(model.variables.iter().map(|&(value, _)| {
        let (twin, place) = own[&cx.tables[value].name];
        // The twin stands for the same variable, so it is not unused.
        cx.note(|| Event::Use { value: twin, ty: Ty::UNKNOWN, span: Span::default() });
        let twins = [value, twin].map(|value| cx.tables[value].span);
        facts(cx).into_iter().for_each(|facts| facts.links.push(twins));
        if let (ValueType::Mono(expected), ValueType::Mono(found)) = (cx.tables[value].ty, cx.tables[twin].ty)
        {
            let reason = Reason::Alternative(cx.tables[value].span);
            cx.equate(Expected::new(expected, reason), found, cx.tables[twin].span);
        }
        (value, place)
    }));
}

/// Keeps the fields that a rule names but never uses out of the IR.
#[inline]
fn drop_unused_fields<'t>(cx: &Context<'_, 't>, row: &mut Row<'t>) {
    // A warning may have to point out a variable that looks like a constructor.
    let is_dropped = |&(value, place): &(ValueId, Place)| {
        cx.tables.is_unused_field(value, place)
            && !cx.text(cx.tables[value].name).starts_with(char::is_uppercase)
    };
    if row.variables.iter().any(is_dropped) {
        let kept: SmallVec<[_; 8]> =
            row.variables.iter().copied().filter(|bound| !is_dropped(bound)).collect();
        row.variables = cx.arena.alloc_slice_copy(&kept);
    }
}

/// Rules 13 and 14. A warning is placed at `span`.
fn check_rules<'s, 't>(
    cx: &mut Context<'_, 't>,
    clauses: impl Iterator<Item = Clause<'s>>,
    subjects: &[Expected],
    mut result: Expected,
    kind: MatchKind,
    [span, whole]: [Span; 2],
) -> Match<'t> {
    let (started, mut last) = (cx.matcher.start(), None);
    for clause in clauses {
        let start = cx.scope.mark();
        let mut rows = pattern_rows(cx, clause.patterns, subjects, clause.span, started);
        let expected = clause.result.map_or(result, |annotation| {
            let ty = annotated_type(cx, annotation);
            cx.equate(result, ty, annotation.span);
            Expected::new(ty, Reason::Annotation(annotation.span))
        });
        if let ExpKind::Case(&ast::Cases { rules, .. })
        | ExpKind::Handle(&ast::Cases { rules, .. })
        | ExpKind::Fn(rules) = clause.body.kind
            && rules.len() > 1
            && !matches!(kind, MatchKind::Fun(_))
        {
            cx.group.notes.add_trailing_rules(rules);
        }
        let body = hooks::rule_body(cx, &mut rows, clause.body, expected)
            .unwrap_or_else(|| check(cx, clause.body, expected));
        cx.scope.restore(start);
        rows.iter_mut().for_each(|row| drop_unused_fields(cx, row));
        cx.matcher.add_rows(rows, body, started);
        (result, last) = (result.after(clause.body.span), Some(clause));
    }
    let subjects = cx.arena.alloc_slice_fill_iter(subjects.iter().map(|subject| subject.ty));
    let compiled = compile_match(cx, started, subjects, result.ty, kind, span);
    last.into_iter().for_each(|last| note_end_of_match(cx, span, last.span.to(whole), last.body));
    compiled
}
