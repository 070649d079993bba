//! Hooks for expressions.

use mlc_solver::{Head, Label, Ty};
use mlc_syntax::ast::{ExpKind, Literal};
use mlc_syntax::{Extension, Span, ast};

use super::refused_form;
use super::{has_polytypes, is_active};
use crate::infer::context::{Context, Expected, Typed};
use crate::infer::exp::{infer_and_equate, infer_standard, instantiate_value, note_use};
use crate::infer::extensions::classes::unqualified_use;
use crate::infer::extensions::coercions::{
    coerced_function, coerces, is_open_to_function, note_literal, satisfy_relations,
};
use crate::infer::extensions::impredicative::{is_impredicative, look_at, planned_part, planned_use};
use crate::infer::extensions::quantifiers::containment::function_at_own_parameter;
use crate::infer::extensions::quantifiers::fields::{
    annotated_polytype, has_quantifier, pattern_polytype, polytype_field, polytype_record, polytype_row,
    polytype_selector,
};
use crate::infer::extensions::quantifiers::{
    check_quantified, instantiate_outer, may_yield_polytype, new_hole, quantified_exp, scheme_annotated,
    scheme_of, with_skeleton,
};
use crate::infer::extensions::rows::{forgetful_record, infer_tag, record_op, row_field};
use crate::infer::extensions::subtyping::{constrained_use, field_below, infer_with_origin};
use crate::infer::pat::shaped_as;
use crate::store::{ValueId, ValueType};
use crate::typed::{Exp, Use};

#[inline]
pub fn infer<'t>(cx: &mut Context<'_, 't>, exp: &ast::Exp<'_>) -> Option<Typed<'t>> {
    is_active(cx).then(|| {
        look_at(cx, exp, None);
        let has_origin = cx.solver.is_subtyping() && !matches!(exp.kind, ExpKind::Name(_));
        let inferred = if has_origin { infer_with_origin(cx, exp) } else { infer_standard(cx, exp) };
        operator(cx, inferred, exp.span)
    })
}

/// The operator of an infix expression, which is not inferred like other expressions.
#[inline]
pub fn operator<'t>(cx: &mut Context<'_, 't>, inferred: Typed<'t>, span: Span) -> Typed<'t> {
    if has_polytypes(cx) { instantiate_outer(cx, inferred, span) } else { inferred }
}

/// An expression that only an extension has.
pub fn infer_form<'t>(cx: &mut Context<'_, 't>, exp: &ast::Exp<'_>) -> Typed<'t> {
    match exp.kind {
        ExpKind::RecordOp(op) if is_active(cx) => record_op(cx, op),
        ExpKind::Tag(tag, payload) if is_active(cx) => infer_tag(cx, tag, payload),
        ExpKind::Quantified(quantified) if is_active(cx) => quantified_exp(cx, quantified, exp.span),
        _ => refused_form(cx),
    }
}

/// `exp : annotation`
#[inline]
pub fn annotated<'t>(
    cx: &mut Context<'_, 't>,
    exp: &ast::Exp<'_>,
    annotation: &ast::Ty<'_>,
) -> Option<Typed<'t>> {
    let scheme = scheme_of(annotation).filter(|_| !may_yield_polytype(cx, exp))?;
    Some(scheme_annotated(cx, exp, scheme, annotation.span))
}

#[inline]
pub fn check<'t>(cx: &mut Context<'_, 't>, exp: &ast::Exp<'_>, expected: Expected) -> Option<&'t Exp<'t>> {
    (is_active(cx) && (has_polytypes(cx) || is_impredicative(cx)))
        .then(|| check_quantified(cx, exp, expected))
}

/// An expression that an extension checks in its own way, once the expected type has no outer quantifier.
#[inline]
pub fn check_form<'t>(
    cx: &mut Context<'_, 't>,
    exp: &ast::Exp<'_>,
    expected: Expected,
) -> Option<&'t Exp<'t>> {
    match exp.kind {
        _ if !is_active(cx) => None,
        ExpKind::Record(fields) if has_quantifier(cx, expected.ty) => {
            Some(polytype_record(cx, fields, expected, exp.span))
        }
        ExpKind::RecordOp(_) | ExpKind::Tag(..) if has_quantifier(cx, expected.ty) => {
            Some(polytype_row(cx, exp, expected))
        }
        ExpKind::List(_) if has_quantifier(cx, expected.ty) && !is_impredicative(cx) => {
            Some(infer_and_equate(cx, exp, expected))
        }
        ExpKind::Selector(label) if has_quantifier(cx, expected.ty) => {
            polytype_selector(cx, label, expected, exp.span)
        }
        ExpKind::Fn(rules)
            if has_quantifier(cx, expected.ty)
                && let Some(function) = function_at_own_parameter(cx, rules, expected, exp.span) =>
        {
            Some(function)
        }
        ExpKind::Fn(rules) if coerces(cx) => {
            let known = cx.known(expected.ty, Head::Arrow);
            let arrow = known.or_else(|| {
                is_open_to_function(cx, expected).then(|| shaped_as(cx, expected, Head::Arrow, 2, exp.span))
            })?;
            Some(coerced_function(cx, rules, expected.part(arrow), exp.span))
        }
        _ => None,
    }
}

#[inline]
pub fn use_value(cx: &mut Context<'_, '_>, value: ValueId, span: Span) -> Option<Use> {
    is_active(cx).then(|| extended_use(cx, value, span))
}

#[inline(never)]
fn extended_use(cx: &mut Context<'_, '_>, value: ValueId, span: Span) -> Use {
    // An extension may have found the value without looking it up.
    cx.tables[value].is_unused = false;
    if let Some(used) = cx.solver.is_subtyping().then(|| constrained_use(cx, value, span)).flatten() {
        return note_use(cx, used, span);
    }
    let (planned, ty) = (planned_use(cx, value, span), cx.tables[value].ty);
    let mut used = planned.unwrap_or_else(|| instantiate_value(cx, value, span));
    if cx.solver.has_qualifiers() {
        used.ty = unqualified_use(cx, ty, used.ty, span);
    }
    if let (ValueType::Let(binding), true) = (ty, has_polytypes(cx) && planned.is_none()) {
        used.ty = with_skeleton(cx, binding, used.ty, span);
    }
    note_use(cx, used, span);
    if let (Some(instance), true) = (used.instance, cx.solver.has_coercions()) {
        satisfy_relations(cx, ty, instance, span);
    }
    used
}

#[inline]
pub fn overloaded_literal(cx: &mut Context<'_, '_>, literal: &Literal<'_>, ty: Ty, default: Ty) {
    if cx.solver.has_coercions() && ty != default {
        note_literal(cx, *literal, ty, default);
    }
}

/// Whether a constant has its usual type, and is converted or subsumed from that where another is wanted.
#[inline]
pub fn converts_constants(cx: &Context<'_, '_>) -> bool {
    cx.solver.has_coercions() || cx.solver.is_subtyping()
}

/// The type of a field of `record`.
#[inline]
pub fn field_of(cx: &mut Context<'_, '_>, record: Ty, label: Label, span: Span) -> Option<Ty> {
    if !is_active(cx) {
        None
    } else if cx.solver.is_subtyping() {
        Some(field_below(cx, record, label, span))
    } else {
        polytype_field(cx, record, label, span)
            .or_else(|| cx.extensions.has(Extension::Rows).then(|| row_field(cx, record, label, span)))
    }
}

/// A record expression with fields of these types.
#[inline]
pub fn record<'t>(cx: &mut Context<'_, 't>, record: &'t Exp<'t>, types: &[(Label, Ty)]) -> Option<Typed<'t>> {
    cx.extensions.has(Extension::Forget).then(|| forgetful_record(cx, record, types))?
}

/// A variable for the type of a phrase that has not been looked at.
#[inline]
pub fn phrase_type(cx: &mut Context<'_, '_>) -> Ty {
    if is_active(cx) { new_hole(cx) } else { cx.solver.fresh() }
}

/// The same for a parameter with these patterns.
#[inline]
pub fn parameter_type<'s>(cx: &mut Context<'_, '_>, patterns: impl Iterator<Item = &'s ast::Pat<'s>>) -> Ty {
    let annotated = cx.extensions.has(Extension::Forall).then(|| pattern_polytype(cx, patterns.collect()));
    annotated.flatten().unwrap_or_else(|| cx.solver.fresh())
}

/// The same for the parameter of the `fn` at `span`.
#[inline]
pub fn fn_parameter_type(cx: &mut Context<'_, '_>, rules: &[ast::Rule<'_>], span: Span) -> Ty {
    let own = parameter_type(cx, rules.iter().map(|rule| &rule.pat));
    if has_polytypes(cx) && !cx.solver.is_polytype(own) { planned_part(cx, span).unwrap_or(own) } else { own }
}

/// The same for the elements of the list at `span`.
#[inline]
pub fn element_type(cx: &mut Context<'_, '_>, span: Span) -> Ty {
    let planned = if has_polytypes(cx) { planned_part(cx, span) } else { None };
    planned.unwrap_or_else(|| cx.solver.fresh())
}

/// The same for the result of a `fun`.
#[inline]
pub fn result_type(cx: &mut Context<'_, '_>, annotation: Option<&ast::Ty<'_>>) -> Ty {
    let annotation = annotation.filter(|_| cx.extensions.has(Extension::Forall));
    annotation.and_then(|annotation| annotated_polytype(cx, annotation)).unwrap_or_else(|| phrase_type(cx))
}
