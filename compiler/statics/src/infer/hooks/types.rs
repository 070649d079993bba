//! Hooks for names and type expressions.

use mlc_solver::{Con, Head, Scheme, Shape, Sort, Ty};
use mlc_syntax::ast::{DataBind, Datatypes, Name, RowTail, TyKind};
use mlc_syntax::{Extension, Span, Symbol, ast};
use smallvec::SmallVec;

use super::is_active;
use crate::infer::context::Context;
use crate::infer::extensions::quantifiers::existentials::{existential_scheme, refuse_existential_exception};
use crate::infer::extensions::quantifiers::quantified_type;
use crate::infer::extensions::quantifiers::schemes::scheme_with_predicates;
use crate::infer::extensions::rows::parameters::{
    arguments_with_rows, realisation_of_abstract, refuse_hidden_rows, rigid_types, sorted_abbreviation,
};
use crate::infer::extensions::rows::recursive_types::{recursive_type, type_with_definitions};
use crate::infer::extensions::rows::types::{
    Sorting, has_special_field, row_type, sorted_variable, with_anonymous_rows,
};
use crate::infer::extensions::subtyping::types::{bounded_type, constrained_specification};
use crate::infer::extensions::subtyping::variances::note_specified_datatypes;
use crate::store::EnvId;

/// A structure that is there unless the program has its own.
pub fn predefined_structure(cx: &Context<'_, '_>, name: Symbol) -> Option<EnvId> {
    (cx.extensions.has(Extension::Rows) && cx.text(name) == "Row")
        .then(|| cx.extensions.subtyping.row.unwrap_or(cx.builtins.row))
}

#[inline]
pub fn type_form(cx: &mut Context<'_, '_>, ty: &ast::Ty<'_>) -> Option<Ty> {
    match ty.kind {
        _ if !cx.extensions.has_any() => None,
        TyKind::Var(symbol) => {
            Some(sorted_variable(cx, Name { symbol, span: ty.span }, Sort::Type, Shape::EMPTY))
        }
        TyKind::Row(row) => Some(row_type(
            cx,
            if row.variant { Head::Variant } else { Head::Open },
            row.fields,
            &row.tail,
            ty.span,
        )),
        TyKind::Record(fields) if cx.extensions.has(Extension::Rows) && has_special_field(cx, fields) => {
            Some(row_type(cx, Head::Open, fields, &RowTail::Closed, ty.span))
        }
        TyKind::As(inner, name) => Some(recursive_type(cx, inner, name, ty.span)),
        TyKind::Where(inner) => Some(type_with_definitions(cx, &inner.body, inner.definitions, ty.span)),
        TyKind::Quantified(quantified) => Some(quantified_type(cx, quantified, ty.span)),
        TyKind::Apply(..) if cx.extensions.has(Extension::Subtyping) => bounded_type(cx, ty),
        _ => None,
    }
}

#[inline]
pub fn type_arguments(
    cx: &mut Context<'_, '_>,
    name: Name,
    args: &[ast::Ty<'_>],
) -> Option<SmallVec<[Ty; 4]>> {
    is_active(cx).then(|| arguments_with_rows(cx, name, args))?
}

/// The template of an annotation.
#[inline]
pub fn annotation(cx: &mut Context<'_, '_>, ty: &ast::Ty<'_>) -> Option<Ty> {
    is_active(cx).then(|| with_anonymous_rows(cx, ty).0)
}

/// The template of `type params t = ty`.
pub fn abbreviation(cx: &mut Context<'_, '_>, params: &[Name], ty: &ast::Ty<'_>) -> Option<Ty> {
    (cx.extensions.has(Extension::Rows) || cx.extensions.has(Extension::Variants))
        .then(|| sorted_abbreviation(cx, params, ty))
}

pub fn specified_scheme(cx: &mut Context<'_, '_>, ty: &ast::Ty<'_>) -> Option<Scheme> {
    cx.extensions
        .has_any()
        .then(|| constrained_specification(cx, ty).unwrap_or_else(|| scheme_with_predicates(cx, ty)))
}

/// An explicit type variable has come into scope, and its uses lie within `scope`.
pub fn explicit_variable(cx: &mut Context<'_, '_>, variable: Ty, scope: Span) {
    if cx.extensions.has_any() {
        cx.extensions.sortings.insert(variable, Sorting { scope, is_sorted: false });
    }
}

/// What an abstract type stands for, given the type function that the program has for it.
#[inline]
pub fn abstract_type(cx: &mut Context<'_, '_>, function: Ty, span: Span) -> Ty {
    if is_active(cx) { realisation_of_abstract(cx, function, span) } else { function }
}

/// A signature's `flexible` type names have new `names` in `shape`. A later file may ask about them under `subtyping`.
pub fn renamed_signature(cx: &mut Context<'_, '_>, flexible: &[Con], names: &[Con], shape: EnvId) {
    note_specified_datatypes(cx, flexible, names, shape);
}

/// The type variables around a datatype that become its hidden arguments.
pub fn hidden_arguments(cx: &mut Context<'_, '_>, datatypes: Datatypes<'_>) -> Option<Vec<Ty>> {
    (cx.extensions.has_any() && !cx.around.rigids.is_empty()).then(|| rigid_types(cx, datatypes))
}

/// Whether each binding of a `withtype` sees those before it.
pub fn has_sequential_withtype(cx: &Context<'_, '_>) -> bool {
    cx.extensions.on.allows(mlc_syntax::Form::SequentialWithtype)
}

pub fn datatype_payloads(cx: &mut Context<'_, '_>, bind: &DataBind<'_>, payloads: &[Option<Ty>]) {
    if is_active(cx) {
        refuse_hidden_rows(cx, bind, payloads);
    }
}

pub fn constructor_scheme(cx: &mut Context<'_, '_>, result: Scheme, payload: Ty) -> Option<Scheme> {
    is_active(cx).then(|| existential_scheme(cx, result, payload))?
}

pub fn exception_payload(cx: &mut Context<'_, '_>, payload: Ty, span: Span) {
    refuse_existential_exception(cx, payload, span);
}
