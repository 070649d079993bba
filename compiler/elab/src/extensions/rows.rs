//! Operations on rows, and the types that they need.

use mlc_ir::{self as ir, Arm, Element, Kind, Pattern, Position, Term, Type, Var};
use mlc_solver::{Bound, Label, Shape, Sort};
use mlc_statics::store::{Derivation, RowFunction};
use mlc_statics::typed::{Exp, RowOp};
use rustc_hash::FxHashSet;

use crate::builder::Builder;
use crate::exp::{build_exp, build_tail};
use crate::extensions::evidence::presence_of;
use crate::extensions::subtyping::before_removal;
use crate::places::Subject;
use crate::rules::raise_tag;
use crate::types::ir_shape;

/// The kind of a variable that stands for a part of a row.
pub fn row_part_kind(cx: &mut Builder<'_, '_>, bound: Bound) -> Kind {
    match (bound.sort, bound.equality) {
        (Sort::Field, false) => Kind::Field,
        (Sort::Field, true) => Kind::EqField,
        (Sort::FieldRow, false) => row_kind(cx, Element::Field, bound.lacks),
        (Sort::FieldRow, true) => row_kind(cx, Element::EqField, bound.lacks),
        (Sort::TypeRow, _) => row_kind(cx, Element::Type, bound.lacks),
        _ => Kind::Flag,
    }
}

fn row_kind(cx: &mut Builder<'_, '_>, of: Element, lacks: Shape) -> Kind {
    Kind::Row { of, lacks: ir_shape(cx, lacks, &[]).0 }
}

fn ir_labels<'ir>(cx: &mut Builder<'_, 'ir>, labels: &[Label]) -> &'ir [ir::Label] {
    cx.out.arena.alloc_slice_fill_iter(labels.iter().map(|&label| cx.label(label)))
}

/// It may add to the current block.
pub fn row_op<'ir>(cx: &mut Builder<'_, 'ir>, op: &RowOp<'_>) -> Term<'ir> {
    match *op {
        RowOp::Extend { record, fields: [], .. } => build_exp(cx, record),
        RowOp::Extend { record, fields, record_last } => {
            // The IR evaluates the record first, so a field that must come before it is named beforehand.
            let reorder = record_last && !matches!(record, Exp::Value(_));
            let fields = cx.out.arena.alloc_slice_fill_iter(fields.iter().map(|(label, exp, ty)| {
                let mut value = build_exp(cx, exp);
                if reorder && !matches!(value, Term::Var(_) | Term::Literal(_) | Term::Lambda { .. }) {
                    let ty = cx.ty(*ty);
                    let var = cx.temporary(ty);
                    value = cx.define(var, value);
                }
                ir::Field { label: cx.label(*label), value }
            }));
            Term::Extend { record: boxed_exp(cx, record), fields }
        }
        RowOp::Restrict { record, labels } => {
            Term::Restrict { record: boxed_exp(cx, record), labels: ir_labels(cx, labels) }
        }
        RowOp::Swap { record, labels } => {
            Term::Swap { record: boxed_exp(cx, record), labels: labels.map(|label| cx.label(label)) }
        }
        RowOp::Total { default } => Term::Total { value: boxed_exp(cx, default) },
        RowOp::Inject { label, payload, ty } => {
            Term::Inject { label: cx.label(label), payload: boxed_exp(cx, payload), ty: cx.ty(ty) }
        }
        RowOp::Keep { record, flags } => {
            let mut record = build_tail(cx, record);
            for &(label, flag) in flags {
                record = match presence_of(cx, flag) {
                    Term::Presence(true) => record,
                    Term::Presence(false) => {
                        Term::Restrict { record: cx.alloc(record), labels: ir_labels(cx, &[label]) }
                    }
                    known => Term::Keep {
                        record: cx.alloc(record),
                        label: cx.label(label),
                        presence: cx.alloc(known),
                    },
                };
            }
            record
        }
    }
}

fn boxed_exp<'ir>(cx: &mut Builder<'_, 'ir>, exp: &Exp<'_>) -> &'ir Term<'ir> {
    let term = build_exp(cx, exp);
    cx.alloc(term)
}

/// A function of the structure `Row`, at type `ty` and with these type arguments.
pub fn row_function<'ir>(
    cx: &mut Builder<'_, 'ir>,
    function: RowFunction,
    ty: Type,
    arguments: &[Type],
) -> Term<'ir> {
    let rest = cx.argument(ty, 1);
    let (first, second) = (cx.parameter_of(ty), cx.parameter_of(rest));
    let (left, right) = (cx.alloc(Term::Var(first)), cx.alloc(Term::Var(second)));
    let body = match function {
        RowFunction::Apply => Term::Pointwise {
            functions: left,
            arguments: right,
            rows: cx.out.arena.alloc([arguments[0], arguments[1]]),
        },
        RowFunction::Dispatch => {
            Term::Dispatch { handlers: left, variant: right, row: arguments[0], ty: arguments[1] }
        }
    };
    cx.lambda(first, cx.lambda(second, body))
}

/// A record without some fields, or a variant at a type without the tags that it is known not to have.
pub fn derived_term<'ir>(
    cx: &mut Builder<'_, 'ir>,
    (mut whole, own): Subject<'ir>,
    derivation: &Derivation,
) -> Subject<'ir> {
    let (ty, labels) = (cx.ty(derivation.ty), ir_labels(cx, &derivation.without));
    if cx.solver.is_subtyping() {
        whole = before_removal(cx, (whole, own), ty, labels);
    }
    if labels.is_empty() {
        return (whole, ty);
    }
    if !derivation.of_variant {
        return (Term::Restrict { record: cx.alloc(whole), labels }, ty);
    }
    let rest = cx.temporary(ty);
    let arms = cx.out.arena.alloc_slice_fill_with(labels.len() + 1, |index| match labels.get(index) {
        Some(&label) => Arm {
            pattern: Pattern::Tag { label, payload: None },
            body: raise_tag(cx, Var::MATCH, ty, Position::NONE),
        },
        None => Arm { pattern: Pattern::Rest(rest), body: Term::Var(rest) },
    });
    (Term::Case { scrutinee: cx.alloc(whole), arms }, ty)
}

/// Sets the kind of each parameter of `ty` that ends the row of a record or a variant.
pub fn find_row_parameters(types: &mut ir::Types, ty: Type, kinds: &mut [Kind]) {
    let (mut pending, mut seen) = (vec![(ty, 0)], FxHashSet::default());
    while let Some((ty, depth)) = pending.pop() {
        if types.loose(ty) <= depth || !seen.insert((ty, depth)) {
            continue;
        }
        if let (ir::Head::OpenRecord | ir::Head::Variant, &[row]) = (types.head(ty), types.args(ty)) {
            let (lacks, tail) = match (types.head(row), types.args(row)) {
                (ir::Head::Row(labels), &[.., tail]) => (labels, tail),
                _ => (types.shape(&[]), row),
            };
            if let ir::Head::Bound(index) = types.head(tail)
                && let Some(param) = index.checked_sub(depth)
            {
                kinds[param as usize] = Kind::Row { of: ir::Element::Field, lacks };
            }
        }
        pending.extend(types.args(ty).iter().map(|&arg| (arg, depth + types.binds(types.head(ty)))));
    }
}
