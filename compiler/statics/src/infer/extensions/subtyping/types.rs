//! The type expressions of `subtyping`, and the constraints of a written scheme.
//!
//! Six more words have a meaning unless a type has that name: `top`, `bottom`, `t either` for a field,
//! `(t, u) range` for an invariant argument, and `(t, u) ifPresent` and `(t, u) ifAbsent` above a `<:`.

use mlc_ir::with_stack;
use mlc_solver::{Bound, Head, Scheme, Shape, Ty};
use mlc_syntax::ast::{self, Predicate, Quantified, TyKind};
use mlc_syntax::{Diagnostic, Extension, Span};

use crate::infer::context::Context;
use crate::infer::extensions::quantifiers::scheme_of;
use crate::infer::extensions::quantifiers::schemes::bind_free_variables;
use crate::infer::extensions::rows::types::{row_of_types, special_word};
use crate::infer::extensions::subtyping::variances::find_variances;
use crate::infer::lookup::lookup_type;
use crate::infer::ty::{annotated_type, elaborate_type, explicit_variable};

fn subtyping_word<'a>(
    cx: &Context<'_, '_>,
    ty: &ast::Ty<'a>,
    word: &str,
    arity: usize,
) -> Option<&'a [ast::Ty<'a>]> {
    cx.extensions.has(Extension::Subtyping).then(|| special_word(cx, ty, word, arity)).flatten()
}

/// The template of `top`, of `bottom`, or of a type with a `range` among its arguments.
pub fn bounded_type(cx: &mut Context<'_, '_>, ty: &ast::Ty<'_>) -> Option<Ty> {
    let extremes = [("top", Head::Top), ("bottom", Head::Bottom)];
    if let Some((_, head)) =
        extremes.into_iter().find(|extreme| subtyping_word(cx, ty, extreme.0, 0).is_some())
    {
        return Some(cx.solver.term(head, &[]));
    }
    let TyKind::Apply(name, args) = ty.kind else { return None };
    args.iter().find(|arg| subtyping_word(cx, arg, "range", 2).is_some())?;
    let def = lookup_type(cx, name).filter(|&def| cx.tables[def].arity as usize == args.len())?;
    let argument = |arg| match subtyping_word(cx, arg, "range", 2) {
        Some([lower, upper]) => {
            let ends = [elaborate_type(cx, lower), elaborate_type(cx, upper)];
            cx.solver.term(Head::Range, &ends)
        }
        _ => elaborate_type(cx, arg),
    };
    let args: Vec<Ty> = with_stack(|| args.iter().map(argument).collect());
    find_variances(cx);
    Some(cx.solver.substitute_ranges(cx.tables[def].body, &args))
}

pub fn is_either(cx: &Context<'_, '_>, ty: &ast::Ty<'_>) -> bool {
    subtyping_word(cx, ty, "either", 1).is_some()
}

/// `bottom field`, which unlike a field of type `bottom` is below an absent one too.
fn least_field(cx: &mut Context<'_, '_>, ty: &ast::Ty<'_>) -> Option<Ty> {
    subtyping_word(cx, &subtyping_word(cx, ty, "field", 1)?[0], "bottom", 0)?;
    Some(cx.solver.term(Head::Bottom, &[]))
}

/// The template of the field `t either`, or of the least one.
pub fn either_field(cx: &mut Context<'_, '_>, ty: &ast::Ty<'_>) -> Option<Ty> {
    if let Some(least) = least_field(cx, ty) {
        return Some(least);
    }
    let content = elaborate_type(cx, &subtyping_word(cx, ty, "either", 1)?[0]);
    Some(cx.solver.term(Head::Either, &[content]))
}

/// The template of the row `_ : t either` or of the least one, after the labels `written`.
pub fn either_row(cx: &mut Context<'_, '_>, ty: &ast::Ty<'_>, written: Shape) -> Option<Ty> {
    if let Some(least) = least_field(cx, ty) {
        return Some(least);
    }
    let types = row_of_types(cx, &subtyping_word(cx, ty, "either", 1)?[0], written);
    Some(cx.solver.term(Head::Either, &[types]))
}

/// Refuses a quantifier that is not that of a value's whole type.
pub fn refuse_quantifier(cx: &mut Context<'_, '_>, span: Span) {
    let message = "under `subtyping`, a quantifier stands only outermost in the type of a `val`";
    cx.log.halt(Diagnostic::error("type::predicate", span, message));
}

/// Binds the variables of a written scheme, and gives them with the template of its body and its constraints.
pub fn written_scheme(
    cx: &mut Context<'_, '_>,
    scheme: &Quantified<'_, ast::Ty<'_>>,
    span: Span,
) -> (Vec<Ty>, Ty, Vec<(Ty, Ty)>) {
    let mut variables: Vec<Ty> =
        scheme.vars.iter().map(|&name| explicit_variable(cx, name, true, span)).collect();
    let (body, mut constraints) = (elaborate_type(cx, &scheme.body), Vec::new());
    let mut conditions = rustc_hash::FxHashMap::default();
    for predicate in scheme.predicates {
        let Predicate::Subtype { lower, upper } = predicate else { continue };
        let words = [("ifPresent", Head::IfPresent), ("ifAbsent", Head::IfAbsent)];
        let condition =
            words.into_iter().find_map(|(word, head)| Some((head, subtyping_word(cx, upper, word, 2)?)));
        let subject = annotated_type(cx, lower);
        let own = if let Some((head, [from, to])) = condition {
            let templates = [elaborate_type(cx, from), elaborate_type(cx, to)];
            let conclusion = templates.map(|side| cx.solver.apply(side, &[]));
            // One condition that is put on several variables is one to the body, too.
            cx.solver.conditional(subject, head, conclusion).map(|own| {
                let sort = cx.solver.bound(own[1].1);
                let known = *conditions.entry((head, templates, sort)).or_insert(own[0].1);
                variables.extend(cx.solver.args(own[0].1).iter().filter(|_| known == own[0].1));
                if known == own[0].1 { own.to_vec() } else { vec![(own[0].0, known)] }
            })
        } else {
            let sides = [subject, annotated_type(cx, upper)];
            cx.solver.unwrap_sides(sides).map(|[lower, upper]| vec![(lower, upper)])
        };
        if own.is_none() {
            let message = "one side of a constraint must be a variable, of the same sort as the other side";
            let help = "a field is written `{1 : 'f field}`, and a row `{... : 'r}` or `{_ : 'a each}`; \
                        rows must lack the same labels, as `a` is lacking in `{a : absent, ... : 'r}`";
            cx.report(Diagnostic::error("type::predicate", lower.span.to(upper.span), message).help(help));
        }
        constraints.extend(own.into_iter().flatten());
    }
    (variables, body, constraints)
}

/// The scheme of a specification, if it has constraints.
pub fn constrained_specification(cx: &mut Context<'_, '_>, ty: &ast::Ty<'_>) -> Option<Scheme> {
    let scheme = scheme_of(ty).filter(|_| cx.extensions.has(Extension::Subtyping))?;
    let (variables, body, constraints) = cx.scoped(|cx| {
        let free = bind_free_variables(cx, ty, ty.span);
        let (variables, body, constraints) = written_scheme(cx, scheme, ty.span);
        ([free, variables].concat(), body, constraints)
    });
    let mut sides: Vec<Ty> = constraints.into_iter().flat_map(|(lower, upper)| [lower, upper]).collect();
    if cx.solver.has_cycle(&sides, |_, args| args) {
        let message = "a constraint in a signature cannot hold a recursive type";
        let help = "let a variable stand for it, as in `'a <: {next : 'a}`";
        cx.report(Diagnostic::error("type::predicate", ty.span, message).help(help));
        sides.clear();
    }
    cx.solver.freeze(&variables, &mut sides);
    let (mut body, has_constraints) = (cx.solver.parameterize(body, &variables, 0), !sides.is_empty());
    if has_constraints {
        sides.push(body);
        body = cx.solver.term(Head::Constrained, &sides);
    }
    let bounds: Vec<Bound> = variables.iter().map(|&variable| cx.solver.bound(variable)).collect();
    Some(cx.solver.scheme(&bounds, body))
}
