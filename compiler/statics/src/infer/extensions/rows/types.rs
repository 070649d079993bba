//! The type expressions of `rows`, `variants` and `rectypes`.
//!
//! A type variable's sort is that of its first use. A row variable lacks every label that stands beside it anywhere in
//! its scope, and where one of those is not written, it is absent: `{... : 'r} -> {a : int, ... : 'r}` adds a field.
//! Four words have a meaning in rows unless a type has that name: `absent`, `'f field`, `('p, t) optional`, `'r each`.

use mlc_ir::with_stack;
use mlc_solver::{Bound, Head, Label, Shape, Sort, Ty};
use mlc_syntax::ast::{self, Field, Name, RowTail, TyKind};
use mlc_syntax::{Diagnostic, Extension, Span};

use crate::infer::context::Context;
use crate::infer::extensions::subtyping::types::{either_field, either_row, is_either};
use crate::infer::lookup::probe;
use crate::infer::ty::{elaborate_type, type_variable};
use crate::store::{Binding, Space, solver_label};

/// An explicit type variable of a file that has extensions.
#[derive(Clone, Copy, Debug)]
pub struct Sorting {
    /// Where its uses are looked for, to find the labels that it lacks.
    pub scope: Span,
    pub is_sorted: bool,
}

fn describe(sort: Sort) -> &'static str {
    match sort {
        Sort::Field => "a field",
        Sort::Flag => "a field's presence",
        Sort::FieldRow => "the other fields of a record or variant",
        Sort::TypeRow => "a type for each other field",
        _ => "a type",
    }
}

/// The arguments of `ty`, if it applies the special word `word` to this many.
pub fn special_word<'a>(
    cx: &Context<'_, '_>,
    ty: &ast::Ty<'a>,
    word: &str,
    arity: usize,
) -> Option<&'a [ast::Ty<'a>]> {
    let TyKind::Apply(name, args) = ty.kind else { return None };
    let is_special = cx.text(name.symbol) == word && args.len() == arity;
    (is_special && cx.scope.peek(cx.tables, Space::Type, name.symbol).is_none()).then_some(args)
}

pub fn has_special_field(cx: &Context<'_, '_>, fields: &[Field<ast::Ty<'_>>]) -> bool {
    let words = [("absent", 0), ("field", 1), ("optional", 2)];
    fields.iter().any(|field| {
        is_either(cx, &field.value)
            || words.iter().any(|&(word, arity)| special_word(cx, &field.value, word, arity).is_some())
    })
}

/// The variable `name`, which must be of this sort.
pub fn sorted_variable(cx: &mut Context<'_, '_>, name: Name, sort: Sort, lacks: Shape) -> Ty {
    let variable = type_variable(cx, name);
    let bound = cx.solver.bound(variable);
    let is_new = cx
        .extensions
        .sortings
        .get_mut(&variable)
        .is_some_and(|known| !std::mem::replace(&mut known.is_sorted, true));
    let text = cx.text(name.symbol);
    let (message, help) = if is_new {
        let mut sorted = bound;
        (sorted.sort, sorted.lacks) = (sort, lacks);
        cx.solver.set_bound(variable, sorted);
        return variable;
    } else if variable == Ty::UNKNOWN || (bound.sort, bound.lacks) == (sort, lacks) {
        return variable;
    } else if !variable.is_node() {
        let help = "let the parameter stand for the whole record or variant";
        (format!("`{text}` is a parameter of a datatype, so it cannot stand for {}", describe(sort)), help)
    } else if bound.sort == sort {
        (
            format!("`{text}` stands beside other labels here than where it is first used"),
            "name those labels there too, as in `{a : absent, ... : 'r}`",
        )
    } else {
        (
            format!(
                "`{text}` stands for {} here, but elsewhere for {}",
                describe(sort),
                describe(bound.sort)
            ),
            "use another variable",
        )
    };
    cx.report(Diagnostic::error("type::sort", name.span, message).help(help));
    Ty::UNKNOWN
}

fn variable_argument(cx: &mut Context<'_, '_>, ty: &ast::Ty<'_>, sort: Sort, lacks: Shape) -> Ty {
    let TyKind::Var(symbol) = ty.kind else {
        cx.error("type::sort", ty.span, format!("only a type variable can stand for {}", describe(sort)));
        return Ty::UNKNOWN;
    };
    sorted_variable(cx, Name { symbol, span: ty.span }, sort, lacks)
}

fn field_template(cx: &mut Context<'_, '_>, ty: &ast::Ty<'_>) -> Ty {
    if special_word(cx, ty, "absent", 0).is_some() {
        cx.solver.term(Head::Absent, &[])
    } else if let Some(field) = either_field(cx, ty) {
        field
    } else if let Some([field]) = special_word(cx, ty, "field", 1) {
        variable_argument(cx, field, Sort::Field, Shape::EMPTY)
    } else if let Some([flag, ty]) = special_word(cx, ty, "optional", 2) {
        cx.extensions.features.uses_evidence = true;
        let parts = [variable_argument(cx, flag, Sort::Flag, Shape::EMPTY), elaborate_type(cx, ty)];
        cx.solver.term(Head::Optional, &parts)
    } else {
        let ty = elaborate_type(cx, ty);
        cx.solver.term(Head::Present, &[ty])
    }
}

fn row_template(cx: &mut Context<'_, '_>, elements: Vec<(Label, Ty)>, tail: Ty) -> Ty {
    let (Head::Record(shape), mut args) = cx.record_parts(elements) else { return tail };
    if args.is_empty() {
        return tail;
    }
    args.push(tail);
    cx.solver.term(Head::Row(shape), &args)
}

pub fn shape_of(cx: &mut Context<'_, '_>, mut labels: Vec<Label>) -> Shape {
    labels.sort_unstable();
    labels.dedup();
    cx.solver.shape(&labels)
}

/// A record or variant type over a row.
pub fn row_type(
    cx: &mut Context<'_, '_>,
    head: Head,
    fields: &[Field<ast::Ty<'_>>],
    tail: &RowTail<'_>,
    span: Span,
) -> Ty {
    let row = row_after(cx, Shape::EMPTY, fields, tail, span);
    cx.solver.term(head, &[row])
}

/// The row that goes on from the labels `before`.
pub fn row_after(
    cx: &mut Context<'_, '_>,
    before: Shape,
    fields: &[Field<ast::Ty<'_>>],
    tail: &RowTail<'_>,
    span: Span,
) -> Ty {
    let field = |field: &Field<ast::Ty<'_>>| {
        (solver_label(cx.symbols, field.label), field_template(cx, &field.value))
    };
    let mut elements: Vec<(Label, Ty)> = with_stack(|| fields.iter().map(field).collect());
    let labels = elements.iter().map(|element| element.0).chain(cx.solver.labels(before).iter().copied());
    let written = shape_of(cx, labels.collect());
    let absent = cx.solver.term(Head::Absent, &[]);
    let tail = match tail {
        RowTail::Closed => cx.solver.term(Head::Uniform, &[absent]),
        RowTail::Open(None) if cx.extensions.has(Extension::Subtyping) => cx.solver.term(Head::Top, &[]),
        RowTail::Open(None) => anonymous_row(cx, written, span),
        RowTail::Open(Some(name)) => {
            let lacks = labels_beside(cx, *name, written);
            let is_written = |label: &&Label| cx.solver.labels(written).binary_search(label).is_ok();
            elements.extend(
                cx.solver
                    .labels(lacks)
                    .iter()
                    .filter(|label| !is_written(label))
                    .map(|&label| (label, absent)),
            );
            sorted_variable(cx, *name, Sort::FieldRow, lacks)
        }
        RowTail::Total(ty) if let Some(row) = either_row(cx, ty, written) => row,
        RowTail::Total(ty) => {
            let types = row_of_types(cx, ty, written);
            match cx.solver.head(types) {
                Some(Head::Uniform) => {
                    let field = cx.solver.term(Head::Present, &[cx.solver.args(types)[0]]);
                    cx.solver.term(Head::Uniform, &[field])
                }
                _ => cx.solver.term(Head::LiftedPresent, &[types]),
            }
        }
    };
    row_template(cx, elements, tail)
}

/// A bare `...` is a variable of its own, where the type may have one.
fn anonymous_row(cx: &mut Context<'_, '_>, lacks: Shape, span: Span) -> Ty {
    let variable = cx.solver.fresh_with(Bound::of_sort(Sort::FieldRow, lacks));
    let Some(anonymous) = &mut cx.extensions.anonymous_rows else {
        let message = "a declared type must be complete, so `...` cannot stand in it".to_string();
        cx.error("type::sort", span, message);
        return Ty::UNKNOWN;
    };
    anonymous.push(variable);
    variable
}

fn labels_beside(cx: &mut Context<'_, '_>, name: Name, written: Shape) -> Shape {
    let mut labels = cx.solver.labels(written).to_vec();
    if let Some(Binding::TyVar(variable)) = probe(cx, Space::Type, name.symbol)
        && let Some(&Sorting { scope, is_sorted }) = cx.extensions.sortings.get(&variable)
    {
        labels.extend(cx.solver.labels(cx.solver.bound(variable).lacks));
        let rows = &cx.extensions.open_rows;
        let rows = &rows[rows.partition_point(|row| row.0.span.start < scope.start)..];
        let within = rows.iter().take_while(|row| !is_sorted && row.0.span.start < scope.end);
        labels.extend(within.filter(|row| row.0.symbol == name.symbol).flat_map(|row| &row.1));
    }
    shape_of(cx, labels)
}

/// What follows `_ :`. It is one type for all labels, but for its parts marked `each`.
pub fn row_of_types(cx: &mut Context<'_, '_>, ty: &ast::Ty<'_>, lacks: Shape) -> Ty {
    if let Some([each]) = special_word(cx, ty, "each", 1) {
        let TyKind::Row(ast::RowTy { fields, tail: RowTail::Total(others), variant: false }) = each.kind
        else {
            return variable_argument(cx, each, Sort::TypeRow, lacks);
        };
        let field = |field: &Field<ast::Ty<'_>>| {
            (solver_label(cx.symbols, field.label), elaborate_type(cx, &field.value))
        };
        let elements: Vec<(Label, Ty)> = fields.iter().map(field).collect();
        let labels = cx.solver.labels(lacks).iter().copied().chain(elements.iter().map(|element| element.0));
        let (count, inner) = (cx.solver.labels(lacks).len() + elements.len(), shape_of(cx, labels.collect()));
        if cx.solver.labels(inner).len() < count {
            cx.error(
                "type::sort",
                each.span,
                "this row names a label that its record names already".to_string(),
            );
            return Ty::UNKNOWN;
        }
        let tail = with_stack(|| row_of_types(cx, others, inner));
        return row_template(cx, elements, tail);
    }
    let element = match ty.kind {
        TyKind::Arrow(parameter, result) => {
            let rows = with_stack(|| [row_of_types(cx, parameter, lacks), row_of_types(cx, result, lacks)]);
            if rows.iter().any(|&row| cx.solver.head(row) != Some(Head::Uniform)) {
                return cx.solver.term(Head::LiftedArrow, &rows);
            }
            cx.solver.term(Head::Arrow, &rows.map(|row| cx.solver.args(row)[0]))
        }
        _ => elaborate_type(cx, ty),
    };
    cx.solver.term(Head::Uniform, &[element])
}

/// A template, and the variable for each bare `...` in it.
pub fn with_anonymous_rows(cx: &mut Context<'_, '_>, ty: &ast::Ty<'_>) -> (Ty, Vec<Ty>) {
    cx.extensions.anonymous_rows = Some(Vec::new());
    (elaborate_type(cx, ty), cx.extensions.anonymous_rows.take().unwrap_or_default())
}
