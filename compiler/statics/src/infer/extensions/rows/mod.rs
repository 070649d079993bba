//! The expressions and patterns of `rows`, `forget` and `variants` (Pottier and Rémy, 10.8).

pub mod parameters;
pub mod recursive_types;
pub mod tag_matches;
pub mod types;

use mlc_solver::{Bound, Constraint, Head, Label, Sort, Ty};
use mlc_syntax::ast::{self, Field, RecordOp, RecordRest};
use mlc_syntax::{Extension, Span, Symbol, Symbols};

use crate::infer::context::{Context, Expected, Typed};
use crate::infer::exp::{check, infer};
use crate::infer::extensions::quantifiers::fields::{
    PolyFields, Wanted, fields_at, infer_towards, quantified_at, quantified_fields,
};
use crate::infer::extensions::rows::tag_matches::note_tag;
use crate::infer::extensions::subtyping::at_exact_type;
use crate::infer::extensions::subtyping::matches::accurate_tag_pattern;
use crate::infer::extensions::subtyping::row_functions::note_total_record;
use crate::infer::pat::check_pattern;
use crate::messages::Reason;
use crate::store::{Derivation, Key, Mark, Place, solver_label};
use crate::typed::{Exp, RowOp};

use crate::infer::extensions::coercions::widen;
use crate::infer::hooks;

pub type Fields = Vec<(Label, Ty)>;

/// The record that an operation starts from.
struct Operand<'t> {
    record: &'t Exp<'t>,
    /// The fields that the operation names, those with a quantifier, and the row of all others.
    named: Fields,
    quantified: PolyFields,
    tail: Ty,
}

fn labels_of<T>(symbols: &Symbols, fields: &[Field<T>]) -> Vec<Label> {
    fields.iter().map(|field| solver_label(symbols, field.label)).collect()
}

pub fn tag_label(symbols: &Symbols, tag: Symbol) -> Label {
    solver_label(symbols, ast::Label::Name(tag))
}

/// A row of fields that says nothing about these labels.
pub fn row_variable(cx: &mut Context<'_, '_>, labels: &[Label]) -> Ty {
    let mut labels = labels.to_vec();
    labels.sort_unstable();
    labels.dedup();
    let lacks = cx.solver.shape(&labels);
    cx.solver.fresh_with(Bound::of_sort(Sort::FieldRow, lacks))
}

pub fn variable_of(cx: &mut Context<'_, '_>, sort: Sort) -> Ty {
    cx.solver.fresh_with(Bound::of_sort(sort, mlc_solver::Shape::EMPTY))
}

/// A record or a variant.
pub fn over_row(cx: &mut Context<'_, '_>, head: Head, fields: Fields, tail: Ty) -> Ty {
    let row = cx.solver.row(fields, tail);
    cx.solver.app(head, &[row])
}

/// A record or a variant with these fields, and the row of its others.
pub fn with_others(cx: &mut Context<'_, '_>, head: Head, fields: Fields) -> (Ty, Ty) {
    let tail = row_variable(cx, &fields.iter().map(|field| field.0).collect::<Vec<_>>());
    (over_row(cx, head, fields, tail), tail)
}

pub fn present_field(cx: &mut Context<'_, '_>, ty: Ty) -> Ty {
    cx.solver.app(Head::Present, &[ty])
}

fn absent_fields(cx: &mut Context<'_, '_>, labels: &[Label]) -> Fields {
    let absent = cx.solver.term(Head::Absent, &[]);
    labels.iter().map(|&label| (label, absent)).collect()
}

fn row_exp<'t>(cx: &Context<'_, 't>, op: RowOp<'t>) -> &'t Exp<'t> {
    Exp::Row(cx.arena.alloc(op)).stored(cx.arena)
}

pub fn field_values<'t>(
    cx: &mut Context<'_, 't>,
    fields: &[Field<ast::Exp<'_>>],
    (wanted, reason): Wanted<'_>,
) -> &'t [(Label, &'t Exp<'t>, Ty)] {
    cx.arena.alloc_slice_fill_iter(fields.iter().map(|field| {
        let label = solver_label(cx.symbols, field.label);
        let (exp, ty) = match quantified_at(cx, wanted, label) {
            Some(ty) => (check(cx, &field.value, Expected::new(ty, reason)), ty),
            None => infer(cx, &field.value),
        };
        (label, exp, ty)
    }))
}

/// The type of `record`, which has just been given these fields beside its others. Under `forget` each has a flag.
pub fn with_fields<'t>(
    cx: &mut Context<'_, 't>,
    record: &'t Exp<'t>,
    types: Fields,
    (carried, tail): (&PolyFields, Ty),
) -> Typed<'t> {
    if !cx.extensions.has(Extension::Forget) {
        let fields = types.into_iter().map(|(label, ty)| (label, present_field(cx, ty))).collect();
        return (record, over_row(cx, Head::Open, carried.beside(fields), tail));
    }
    cx.extensions.features.uses_evidence = true;
    let arena = cx.arena;
    let flags = arena.alloc_slice_fill_iter(types.iter().map(|field| (field.0, variable_of(cx, Sort::Flag))));
    let optional = |(&(label, ty), &(_, flag))| (label, cx.solver.app(Head::Optional, &[flag, ty]));
    let fields = types.iter().zip(&*flags).map(optional).collect();
    (row_exp(cx, RowOp::Keep { record, flags }), over_row(cx, Head::Open, carried.beside(fields), tail))
}

fn extend_record<'t>(
    cx: &mut Context<'_, 't>,
    operand: Operand<'t>,
    fields: &'t [(Label, &'t Exp<'t>, Ty)],
    last: bool,
) -> Typed<'t> {
    let exp = row_exp(cx, RowOp::Extend { record: operand.record, fields, record_last: last });
    let types = fields.iter().map(|field| (field.0, field.2)).collect();
    with_fields(cx, exp, types, (&operand.quantified, operand.tail))
}

/// Checks that `record` has the fields that `named` gives, once its quantified ones are known.
fn check_operand<'t>(
    cx: &mut Context<'_, 't>,
    record: &ast::Exp<'_>,
    wanted: Wanted<'_>,
    named: impl FnOnce(&mut Context<'_, 't>, &PolyFields) -> Fields,
) -> Operand<'t> {
    let may_have_quantifiers = (cx.extensions.features.has_polytypes || cx.extensions.has(Extension::Forall))
        && !cx.solver.is_subtyping();
    let inferred = may_have_quantifiers.then(|| infer_towards(cx, record, wanted));
    let quantified = inferred.map(|(_, ty)| quantified_fields(cx, Head::Open, ty)).unwrap_or_default();
    let named = named(cx, &quantified);
    let (ty, tail) = with_others(cx, Head::Open, quantified.beside(named.clone()));
    let expected = Expected::new(ty, Reason::Extended);
    let record = match inferred {
        Some(inferred) => hooks::subsume(cx, inferred, expected, record.span),
        None => check(cx, record, expected),
    };
    Operand { record: at_exact_type(cx, record, expected), named, quantified, tail }
}

pub fn record_op<'t>(cx: &mut Context<'_, 't>, op: &RecordOp<'_>) -> Typed<'t> {
    record_op_towards(cx, op, (&PolyFields::default(), Reason::Free))
}

pub fn record_op_towards<'t>(cx: &mut Context<'_, 't>, op: &RecordOp<'_>, wanted: Wanted<'_>) -> Typed<'t> {
    match op {
        RecordOp::Extend { fields, rest } => {
            let (values, labels) = (field_values(cx, fields, wanted), labels_of(cx.symbols, fields));
            let others = (&wanted.0.without(labels.iter().copied()), wanted.1);
            let operand = check_operand(cx, rest, others, |cx, _| absent_fields(cx, &labels));
            extend_record(cx, operand, values, true)
        }
        RecordOp::With { record, fields } => {
            let labels = labels_of(cx.symbols, fields);
            let others = (&wanted.0.without(labels.iter().copied()), wanted.1);
            let operand = check_operand(cx, record, others, |cx, known| fields_at(cx, &labels, known));
            let values = field_values(cx, fields, wanted);
            extend_record(cx, operand, values, false)
        }
        RecordOp::Without { record, labels } => {
            let labels = &*cx.arena.alloc_slice_copy(&labels_of(cx.symbols, labels));
            let Operand { record, quantified, tail, .. } =
                check_operand(cx, record, wanted, |cx, known| fields_at(cx, labels, known));
            let after = quantified.beside(absent_fields(cx, labels));
            (row_exp(cx, RowOp::Restrict { record, labels }), over_row(cx, Head::Open, after, tail))
        }
        RecordOp::Swap { record, labels } => {
            let labels = labels.map(|field| solver_label(cx.symbols, field.label));
            let before = (&wanted.0.swapped(labels), wanted.1);
            let Operand { record, named, quantified, tail } =
                check_operand(cx, record, before, |cx, known| fields_at(cx, &labels, known));
            let after = quantified.beside(vec![(labels[0], named[1].1), (labels[1], named[0].1)]);
            (row_exp(cx, RowOp::Swap { record, labels }), over_row(cx, Head::Open, after, tail))
        }
        RecordOp::Total { fields, default } => {
            note_total_record(cx, default.span);
            let (fields, inferred) = (field_values(cx, fields, wanted), infer(cx, default));
            let (default, ty) = widen(cx, inferred, default.span);
            let others = present_field(cx, ty);
            let tail = cx.solver.app(Head::Uniform, &[others]);
            let record = row_exp(cx, RowOp::Total { default });
            let types = fields.iter().map(|field| (field.0, present_field(cx, field.2))).collect();
            (
                row_exp(cx, RowOp::Extend { record, fields, record_last: true }),
                over_row(cx, Head::Open, types, tail),
            )
        }
    }
}

/// The variants that have this tag, with a payload of this type, and the other tags of `known`.
fn variant_with(cx: &mut Context<'_, '_>, label: Label, payload: Ty, known: &PolyFields) -> Ty {
    let fields = vec![(label, present_field(cx, payload))];
    if cx.solver.is_subtyping() {
        let tail = cx.solver.empty_row();
        return over_row(cx, Head::Variant, fields, tail);
    }
    with_others(cx, Head::Variant, known.beside(fields)).0
}

pub fn infer_tag<'t>(cx: &mut Context<'_, 't>, tag: Symbol, payload: Option<&ast::Exp<'_>>) -> Typed<'t> {
    tag_towards(cx, tag, payload, (&PolyFields::default(), Reason::Free))
}

pub fn tag_towards<'t>(
    cx: &mut Context<'_, 't>,
    tag: Symbol,
    payload: Option<&ast::Exp<'_>>,
    (wanted, reason): Wanted<'_>,
) -> Typed<'t> {
    let label = tag_label(cx.symbols, tag);
    let (payload, payload_ty) = match (payload, quantified_at(cx, wanted, label)) {
        (None, _) => (&Exp::Tuple(&[]), Ty::UNIT),
        (Some(payload), Some(ty)) => (check(cx, payload, Expected::new(ty, reason)), ty),
        (Some(payload), None) => {
            let inferred = infer(cx, payload);
            widen(cx, inferred, payload.span)
        }
    };
    let ty = variant_with(cx, label, payload_ty, wanted);
    (row_exp(cx, RowOp::Inject { label, payload, ty }), ty)
}

pub fn tag_pattern(
    cx: &mut Context<'_, '_>,
    (tag, payload): (Symbol, Option<&ast::Pat<'_>>),
    span: Span,
    expected: Expected,
    place: Place,
    start: Mark,
) {
    if cx.solver.is_subtyping() {
        return accurate_tag_pattern(cx, (tag_label(cx.symbols, tag), payload), span, expected, place, start);
    }
    let (label, known) = (tag_label(cx.symbols, tag), quantified_fields(cx, Head::Variant, expected.ty));
    let ty =
        payload.map_or(Ty::UNIT, |_| quantified_at(cx, &known, label).unwrap_or_else(|| cx.solver.fresh()));
    let variant = variant_with(cx, label, ty, &known);
    cx.equate(expected, variant, span);
    note_tag(cx, place, label, payload.is_some(), expected, span);
    match payload {
        None => cx.matcher.test(place, Key::Tag(label)),
        Some(payload) => {
            let place = cx.matcher.test_with_payload(&mut cx.tables.places, place, Key::Tag(label));
            let reason = Reason::Payload(Span { end: span.start + 1 + cx.text(tag).len() as u32, ..span });
            check_pattern(cx, payload, Expected::new(ty, reason), place, start);
        }
    }
}

/// `{a = p, ... = rest}`
pub fn rest_pattern(
    cx: &mut Context<'_, '_>,
    pat: &RecordRest<'_>,
    span: Span,
    expected: Expected,
    place: Place,
    start: Mark,
) {
    let (labels, known) = (labels_of(cx.symbols, pat.fields), quantified_fields(cx, Head::Open, expected.ty));
    let type_at = |&label| quantified_at(cx, &known, label).unwrap_or_else(|| cx.solver.fresh());
    let types: Vec<Ty> = labels.iter().map(type_at).collect();
    let fields = labels.iter().zip(&types).map(|(&label, &ty)| (label, present_field(cx, ty))).collect();
    let (whole, tail) = with_others(cx, Head::Open, known.beside(fields));
    cx.equate(expected, whole, span);
    let place = cx.matcher.record(&mut cx.tables.places, place);
    for (field, ty) in pat.fields.iter().zip(types) {
        let place = cx.tables.places.field(place, solver_label(cx.symbols, field.label));
        check_pattern(cx, &field.value, expected.part(ty), place, start);
    }
    let absent = absent_fields(cx, &labels);
    let ty = over_row(cx, Head::Open, known.beside(absent), tail);
    let place = cx.tables.places.derive(place, Derivation { of_variant: false, without: labels, ty });
    check_pattern(cx, &pat.rest, expected.part(ty), place, start);
}

/// The type of a field of `record`, whatever other fields it has.
pub fn row_field(cx: &mut Context<'_, '_>, record: Ty, label: Label, span: Span) -> Ty {
    let (field, site) = (cx.solver.fresh(), cx.site(span, Reason::Field));
    cx.constrain(Constraint::HasRowField { record, label, field, site });
    field
}

/// The pattern `{...}`.
pub fn any_record(cx: &mut Context<'_, '_>, expected: Expected, span: Span) {
    let fields = quantified_fields(cx, Head::Open, expected.ty).beside(Vec::new());
    let (ty, _) = with_others(cx, Head::Open, fields);
    cx.equate(expected, ty, span);
}

/// A record expression under `forget`, unless it is a tuple.
pub fn forgetful_record<'t>(
    cx: &mut Context<'_, 't>,
    record: &'t Exp<'t>,
    types: &[(Label, Ty)],
) -> Option<Typed<'t>> {
    let is_tuple = types.len() != 1 && types.iter().all(|field| field.0.0 as usize <= types.len());
    (!is_tuple).then(|| {
        let tail = cx.solver.empty_row();
        with_fields(cx, record, types.to_vec(), (&PolyFields::default(), tail))
    })
}
