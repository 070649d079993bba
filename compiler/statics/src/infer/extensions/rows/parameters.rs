//! Abbreviations with a parameter that stands for a row, as in `type 'r named = {name : string, ... : 'r}`.
//!
//! The template itself says which parameters those are and what labels they lack, so a signature or a functor has
//! nothing more to carry along. The argument for one is a row variable, or a record or variant type that lends its row.

use mlc_ir::with_stack;
use mlc_solver::{Head, Shape, Sort, Ty};
use mlc_syntax::ast::{self, Name, RowTail, TyKind};
use mlc_syntax::{Diagnostic, Span};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::infer::context::Context;
use crate::infer::extensions::rows::types::{row_after, shape_of};
use crate::infer::lookup::{lookup_type, probe};
use crate::infer::ty::{elaborate_type, explicit_variable, free_variables};
use crate::store::{Binding, Space, solver_label};

/// The template of an abbreviation, whose parameters take their sorts from their uses.
pub fn sorted_abbreviation(cx: &mut Context<'_, '_>, params: &[Name], ty: &ast::Ty<'_>) -> Ty {
    let (variables, body) = cx.scoped(|cx| {
        let variables: Vec<Ty> =
            params.iter().map(|&name| explicit_variable(cx, name, true, ty.span)).collect();
        (variables, elaborate_type(cx, ty))
    });
    for (name, &variable) in params.iter().zip(&variables) {
        match cx.solver.bound(variable).sort {
            Sort::Type => {}
            Sort::FieldRow => cx.extensions.features.has_row_parameters = true,
            _ => {
                let message = "a type's parameter can stand only for a type, or for what follows `... :`";
                cx.error("type::sort", name.span, message.to_string());
                return Ty::UNKNOWN;
            }
        }
    }
    cx.solver.parameterize(body, &variables, 0)
}

/// The parameters of `template` that are rows, with the labels that each lacks.
fn row_parameters(cx: &mut Context<'_, '_>, template: Ty) -> FxHashMap<u32, Shape> {
    let (mut pending, mut seen, mut rows) = (vec![template], FxHashSet::default(), FxHashMap::default());
    while let Some(ty) = pending.pop() {
        if let Some(Head::Open | Head::Variant) = cx.solver.head(ty)
            && let (elements, tail) = cx.solver.flatten(cx.solver.args(ty)[0])
            && let Some(Head::Param(index)) = cx.solver.head(tail)
        {
            rows.insert(index, shape_of(cx, elements.iter().map(|element| element.0).collect()));
        }
        pending.extend(cx.solver.args(ty).iter().filter(|&&arg| seen.insert(arg)));
    }
    rows
}

/// The arguments of the type constructor `name`, if any of them is a row.
pub fn arguments_with_rows(
    cx: &mut Context<'_, '_>,
    name: Name,
    args: &[ast::Ty<'_>],
) -> Option<SmallVec<[Ty; 4]>> {
    if !cx.extensions.features.has_row_parameters || args.is_empty() {
        return None;
    }
    let def = cx.muted(true, |cx| lookup_type(cx, name))?;
    let rows = Some(row_parameters(cx, cx.tables[def].body)).filter(|rows| !rows.is_empty())?;
    let argument = |(index, arg)| match rows.get(&index) {
        Some(&lacks) => row_argument(cx, arg, lacks),
        None => elaborate_type(cx, arg),
    };
    Some(with_stack(|| (0..).zip(args).map(argument).collect()))
}

fn row_argument(cx: &mut Context<'_, '_>, arg: &ast::Ty<'_>, lacks: Shape) -> Ty {
    let (fields, tail) = match arg.kind {
        TyKind::Var(symbol) if cx.extensions.has_any() => {
            (&[][..], RowTail::Open(Some(Name { symbol, span: arg.span })))
        }
        TyKind::Record(fields) => (fields, RowTail::Closed),
        TyKind::Row(row) => (row.fields, row.tail),
        _ => {
            let message = "this argument stands for the other fields of a record or variant";
            let help =
                "write them out in braces or brackets, or, under `rows` or `variants`, give a type variable";
            cx.report(Diagnostic::error("type::sort", arg.span, message).help(help));
            return Ty::UNKNOWN;
        }
    };
    if fields.iter().any(|field| cx.solver.labels(lacks).contains(&solver_label(cx.symbols, field.label))) {
        cx.error("type::sort", arg.span, "this names a label that the type has already".to_string());
        return Ty::UNKNOWN;
    }
    row_after(cx, lacks, fields, &tail, arg.span)
}

/// `template`, if an abstract type can stand for it: its arguments are all types, and a variable may stand for it.
pub fn realisation_of_abstract(cx: &mut Context<'_, '_>, template: Ty, span: Span) -> Ty {
    if !cx.extensions.has(mlc_syntax::Extension::Impredicative) && cx.solver.is_polytype(template) {
        let message = "an abstract type cannot stand for a polymorphic type";
        let help =
            "wrap it in a constructor such as `C of forall 'a. ...`, or use the extension `impredicative`";
        cx.report(Diagnostic::error("type::impredicative", span, message).help(help));
        return Ty::UNKNOWN;
    }
    if !cx.extensions.features.has_row_parameters || row_parameters(cx, template).is_empty() {
        return template;
    }
    let message = "an abstract type cannot stand for one with a row parameter";
    cx.report(Diagnostic::error("type::sort", span, message).help("give its definition in the signature"));
    Ty::UNKNOWN
}

/// The explicit type variables in scope that can be parameters of a datatype: not those that stand for parts of rows, or
/// may yet.
pub fn rigid_types(cx: &mut Context<'_, '_>, datatypes: ast::Datatypes<'_>) -> Vec<Ty> {
    let payloads = datatypes.binds.iter().flat_map(|bind| bind.constructors).filter_map(|bind| bind.payload);
    let names = payloads.chain(datatypes.withtype.iter().map(|bind| &bind.ty)).flat_map(free_variables);
    let mentioned: Vec<Binding> = names.filter_map(|name| probe(cx, Space::Type, name.symbol)).collect();
    let is_type = |variable: &Ty| match cx.extensions.sortings.get(variable) {
        Some(sorting) if !sorting.is_sorted => mentioned.contains(&Binding::TyVar(*variable)),
        _ => cx.solver.bound(*variable).sort == Sort::Type,
    };
    cx.around.rigids.iter().copied().filter(is_type).collect()
}

pub fn refuse_hidden_rows(cx: &mut Context<'_, '_>, bind: &ast::DataBind<'_>, payloads: &[Option<Ty>]) {
    let is_row = |variable: &Ty| cx.solver.bound(*variable).sort != Sort::Type;
    let rows: Vec<Ty> = cx.around.rigids.iter().copied().filter(is_row).collect();
    for (variant, &payload) in bind.constructors.iter().zip(payloads).filter(|_| !rows.is_empty()) {
        if payload.is_some_and(|payload| cx.solver.parameterize(payload, &rows, 0) != payload) {
            let message = "a datatype cannot mention a row variable of the declaration around it";
            let help = "give the datatype a parameter that stands for the whole record or variant";
            cx.report(Diagnostic::error("type::sort", variant.name.span, message).help(help));
        }
    }
}
