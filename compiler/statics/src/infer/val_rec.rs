//! `val rec` and `fun`, whose names are in scope in their own definitions.

use mlc_solver::{Constraint, Ty};
use mlc_syntax::ast::{self, Name, PatKind, TyVars, ValBind};
use mlc_syntax::project::Report;
use mlc_syntax::{Diagnostic, Span, Symbol};
use smallvec::SmallVec;

use crate::infer::context::{Context, Expected};
use crate::infer::exp::check;
use crate::infer::hooks;
use crate::infer::noting::note_variable;
use crate::infer::pat::{bind_once, bind_variable, constructor_named};
use crate::infer::rules::{check_clauses, pattern_rows};
use crate::infer::solve::note_part;
use crate::infer::ty::{annotated_type, with_rigids};
use crate::infer::val::{Bindings, make_polymorphic, value_declaration};
use crate::messages::Reason;
use crate::store::{Binding, Mark, Path, ValueId, ValueType};
use crate::typed::Dec;

/// What the pattern of a `val rec` says.
struct Heading {
    value: ValueId,
    expected: Expected,
    /// Those of its annotation, if that is a scheme.
    variables: Vec<(Symbol, Ty)>,
}

pub fn fun_dec<'t>(
    cx: &mut Context<'_, 't>,
    tyvars: TyVars<'_>,
    functions: &[ast::Function<'_>],
    span: Span,
    out: &mut Vec<Dec<'t>>,
) {
    value_declaration(cx, tyvars, span, |cx, bound| {
        cx.solver.enter();
        let start = cx.scope.mark();
        // For each function: the types of its parameters, then that of its result.
        let mut parts: SmallVec<[Ty; 8]> = SmallVec::new();
        for function in functions {
            let first = parts.len();
            function_heading(cx, function, &mut parts);
            let ty = curried_type(cx, &parts[first..]);
            warn_of_constructor(cx, function.name);
            let value = bind_variable(cx, function.name, ValueType::Mono(ty), start);
            bound.names.push((function.name, value));
        }
        let (arena, mut rest) = (cx.arena, &parts[..]);
        let typed =
            arena.alloc_slice_fill_iter(functions.iter().zip(&bound.names).map(|(function, &(_, value))| {
                let arity = function.clauses[0].params.len();
                let own;
                let first = cx.group.constraints.len();
                (own, rest) = rest.split_at(arity + 1);
                hooks::before_function(cx, value, function, own);
                let exp = check_clauses(
                    cx,
                    function,
                    &own[..arity],
                    Expected::new(own[arity], Reason::Result(function.name.span)),
                );
                note_part(cx.group, first, own.iter().copied());
                hooks::after_function(cx, value, own);
                hooks::defined(cx, value, exp);
                (value, exp)
            }));
        typed.iter().for_each(|&(value, _)| make_polymorphic(cx, value, bound));
        cx.solver.leave();
        out.push(Dec::Recursive(typed));
    });
}

fn warn_of_constructor(cx: &mut Context<'_, '_>, name: Name) {
    let report = cx.around.checks.rebound_constructor;
    if report != Report::Ignore && constructor_named(cx, name.symbol).is_some() {
        let message = format!("`{}` was a constructor, and this makes it a function", cx.text(name.symbol));
        cx.warn(report, Diagnostic::warning("name::rebound_constructor", name.span, message));
    }
}

fn function_heading(cx: &mut Context<'_, '_>, function: &ast::Function<'_>, parts: &mut SmallVec<[Ty; 8]>) {
    for index in 0..function.clauses[0].params.len() {
        parts.push(hooks::parameter_type(cx, function.clauses.iter().map(|clause| &clause.params[index])));
    }
    parts.push(hooks::result_type(cx, function.clauses[0].result));
}

/// The function from each of `parts` to the next.
pub fn curried_type(cx: &mut Context<'_, '_>, parts: &[Ty]) -> Ty {
    parts.iter().rev().copied().reduce(|result, param| cx.solver.arrow(param, result)).unwrap_or(Ty::UNKNOWN)
}

pub fn recursive_bindings<'t>(
    cx: &mut Context<'_, 't>,
    binds: &[ValBind<'_>],
    bound: &mut Bindings,
) -> Dec<'t> {
    cx.solver.enter();
    let start = cx.scope.mark();
    let heads: Vec<Heading> =
        binds.iter().map(|bind| recursive_pattern(cx, &bind.pat, start, bound)).collect();
    let arena = cx.arena;
    let typed = arena.alloc_slice_fill_iter(binds.iter().zip(&heads).map(|(bind, heading)| {
        let first = cx.group.constraints.len();
        let exp = cx.scoped(|cx| {
            heading
                .variables
                .iter()
                .for_each(|&(name, variable)| cx.scope.bind(name, Binding::TyVar(variable)));
            let rigids: Vec<Ty> = heading.variables.iter().map(|variable| variable.1).collect();
            with_rigids(cx, &rigids, |cx| check(cx, &bind.exp, heading.expected))
        });
        note_part(cx.group, first, [heading.expected.ty]);
        hooks::defined(cx, heading.value, exp);
        (heading.value, exp)
    }));
    typed.iter().for_each(|&(value, _)| make_polymorphic(cx, value, bound));
    cx.solver.leave();
    Dec::Recursive(typed)
}

/// A pattern that a function can match gives it any number of names, which need not have been variables before.
fn recursive_pattern(
    cx: &mut Context<'_, '_>,
    mut pat: &ast::Pat<'_>,
    start: Mark,
    bound: &mut Bindings,
) -> Heading {
    let value = cx.tables.add_variable(Symbol::EMPTY, pat.span, Path::TOP, ValueType::Mono(Ty::UNKNOWN));
    let (mut annotated, mut variables, whole) = (None, Vec::new(), pat.span);
    loop {
        let (name, inner) = match pat.kind {
            PatKind::Wildcard => (None, None),
            PatKind::Name(symbol) if cx.symbols.parts(symbol).is_empty() => {
                (Some(Name { symbol, span: pat.span }), None)
            }
            PatKind::Layered(name, inner) => (Some(name), Some(inner)),
            PatKind::Typed(inner, annotation) => {
                let ty = hooks::recursive_annotation(cx, annotation, &mut variables)
                    .unwrap_or_else(|| annotated_type(cx, annotation));
                if let Some(outer) = annotated {
                    cx.equate(outer, ty, pat.span);
                }
                annotated = Some(Expected::new(ty, Reason::Annotation(annotation.span)));
                (None, Some(inner))
            }
            _ => {
                let message = "`val rec` binds a function, which this pattern cannot match".to_string();
                cx.error("pattern::recursive", pat.span, message);
                unknown_variables(cx, pat, bound);
                (None, None)
            }
        };
        if let Some(name) = name {
            (cx.tables[value].name, cx.tables[value].span) = (name.symbol, name.span);
            warn_of_constructor(cx, name);
            bind_once(cx, name, value, start);
            bound.names.push((name, value));
        }
        let Some(inner) = inner else { break };
        pat = inner;
    }
    let expected = annotated.unwrap_or_else(|| Expected::new(cx.solver.fresh(), Reason::Result(whole)));
    cx.tables[value].ty = ValueType::Mono(expected.ty);
    note_variable(cx, value, expected.ty);
    if !variables.is_empty() {
        // Polymorphic recursion: the scheme is known already, so the body may take instances of it.
        let binding = cx.solver.new_let(expected.ty);
        hooks::before_written_scheme(cx, binding);
        cx.constrain(Constraint::Generalize(binding));
        cx.tables[value].ty = ValueType::Let(binding);
    }
    Heading { value, expected, variables }
}

/// Binds the variables of a pattern that is out of place, so that their uses are not blamed.
fn unknown_variables(cx: &mut Context<'_, '_>, pat: &ast::Pat<'_>, bound: &mut Bindings) {
    let (started, unknown) = (cx.matcher.start(), Expected::new(Ty::UNKNOWN, Reason::Free));
    let rows = pattern_rows(cx, std::slice::from_ref(pat), &[unknown], pat.span, started);
    hooks::abandon_match(cx, started);
    cx.matcher.finish(started);
    for &(value, _) in rows[0].variables {
        cx.tables[value].ty = ValueType::unknown();
        bound.names.push((Name { symbol: cx.tables[value].name, span: cx.tables[value].span }, value));
    }
}
