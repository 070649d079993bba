//! The expressions and patterns of `rows`, `forget` and `variants` (Pottier and Rémy, 10.8).

use mlc_solver::{Bound, Head, Label, Sort, Ty};
use mlc_syntax::ast::{self, Field, RecordOp, RecordRest};
use mlc_syntax::{Extension, Span, Symbol};

use super::polytype_rows::{PolyFields, Wanted};
use crate::elaborator::{Elaborator, Expected, solver_label};
use crate::env::Mark;
use crate::matches::{Derivation, Key, Place};
use crate::report::Reason;
use crate::typed::{Exp, RowOp};

pub type Fields = Vec<(Label, Ty)>;

/// The record that an operation starts from.
struct Operand<'t> {
    record: &'t Exp<'t>,
    /// The fields that the operation names, those with a quantifier, and the row of all others.
    named: Fields,
    quantified: PolyFields,
    tail: Ty,
}

fn labels_of<T>(fields: &[Field<T>]) -> Vec<Label> {
    fields.iter().map(|field| solver_label(field.label)).collect()
}

pub fn tag_label(tag: Symbol) -> Label {
    solver_label(ast::Label::Name(tag))
}

impl<'t> Elaborator<'t, '_> {
    /// A row of fields that says nothing about these labels.
    pub fn row_variable(&mut self, labels: &[Label]) -> Ty {
        let mut labels = labels.to_vec();
        labels.sort_unstable();
        labels.dedup();
        let lacks = self.solver.shape(&labels);
        self.solver.fresh_with(Bound::of_sort(Sort::FieldRow, lacks))
    }

    pub fn variable_of(&mut self, sort: Sort) -> Ty {
        self.solver.fresh_with(Bound::of_sort(sort, mlc_solver::Shape::EMPTY))
    }

    /// A record or a variant.
    pub fn over_row(&mut self, head: Head, fields: Fields, tail: Ty) -> Ty {
        let row = self.solver.row(fields, tail);
        self.solver.app(head, &[row])
    }

    /// A record or a variant with these fields, and the row of its others.
    pub fn with_others(&mut self, head: Head, fields: Fields) -> (Ty, Ty) {
        let tail = self.row_variable(&fields.iter().map(|field| field.0).collect::<Vec<_>>());
        (self.over_row(head, fields, tail), tail)
    }

    pub fn present(&mut self, ty: Ty) -> Ty {
        self.solver.app(Head::Present, &[ty])
    }

    fn absent_fields(&mut self, labels: &[Label]) -> Fields {
        let absent = self.solver.term(Head::Absent, &[]);
        labels.iter().map(|&label| (label, absent)).collect()
    }

    fn row_exp(&self, op: RowOp<'t>) -> &'t Exp<'t> {
        Exp::Row(self.arena.alloc(op)).stored(self.arena)
    }

    pub fn field_values(
        &mut self,
        fields: &'t [Field<ast::Exp<'t>>],
        (wanted, reason): Wanted<'_>,
    ) -> &'t [(Label, &'t Exp<'t>, Ty)] {
        self.arena.alloc_slice_fill_iter(fields.iter().map(|field| {
            let label = solver_label(field.label);
            let (exp, ty) = match self.quantified_at(wanted, label) {
                Some(ty) => (self.check(&field.value, Expected::new(ty, reason)), ty),
                None => self.infer(&field.value),
            };
            (label, exp, ty)
        }))
    }

    /// The type of `record`, which has just been given these fields beside its others. Under `forget` each has a flag.
    pub fn with_fields(
        &mut self,
        record: &'t Exp<'t>,
        types: Fields,
        (carried, tail): (&PolyFields, Ty),
    ) -> (&'t Exp<'t>, Ty) {
        if !self.has(Extension::Forget) {
            let fields = types.into_iter().map(|(label, ty)| (label, self.present(ty))).collect();
            return (record, self.over_row(Head::Open, carried.beside(fields), tail));
        }
        self.emitter.uses_evidence = true;
        let arena = self.arena;
        let flags =
            arena.alloc_slice_fill_iter(types.iter().map(|field| (field.0, self.variable_of(Sort::Flag))));
        let optional = |(&(label, ty), &(_, flag))| (label, self.solver.app(Head::Optional, &[flag, ty]));
        let fields = types.iter().zip(&*flags).map(optional).collect();
        (self.row_exp(RowOp::Keep { record, flags }), self.over_row(Head::Open, carried.beside(fields), tail))
    }

    fn extended(
        &mut self,
        operand: Operand<'t>,
        fields: &'t [(Label, &'t Exp<'t>, Ty)],
        last: bool,
    ) -> (&'t Exp<'t>, Ty) {
        let exp = self.row_exp(RowOp::Extend { record: operand.record, fields, record_last: last });
        let types = fields.iter().map(|field| (field.0, field.2)).collect();
        self.with_fields(exp, types, (&operand.quantified, operand.tail))
    }

    /// Checks that `record` has the fields that `named` gives, once its quantified ones are known.
    fn operand(
        &mut self,
        record: &'t ast::Exp<'t>,
        wanted: Wanted<'_>,
        named: impl FnOnce(&mut Self, &PolyFields) -> Fields,
    ) -> Operand<'t> {
        let may_have_quantifiers =
            (self.has_polytypes || self.has(Extension::Forall)) && !self.solver.is_subtyping();
        let inferred = may_have_quantifiers.then(|| self.infer_towards(record, wanted));
        let quantified = inferred.map(|(_, ty)| self.quantified_fields(Head::Open, ty)).unwrap_or_default();
        let named = named(self, &quantified);
        let (ty, tail) = self.with_others(Head::Open, quantified.beside(named.clone()));
        let expected = Expected::new(ty, Reason::Extended);
        let record = match inferred {
            Some(inferred) => self.subsume(inferred, expected, record.span),
            None => self.check(record, expected),
        };
        Operand { record: self.exactly(record, expected), named, quantified, tail }
    }

    pub fn record_op(&mut self, op: &'t RecordOp<'t>) -> (&'t Exp<'t>, Ty) {
        self.record_op_towards(op, (&PolyFields::default(), Reason::Free))
    }

    pub fn record_op_towards(&mut self, op: &'t RecordOp<'t>, wanted: Wanted<'_>) -> (&'t Exp<'t>, Ty) {
        match op {
            RecordOp::Extend { fields, rest } => {
                let (values, labels) = (self.field_values(fields, wanted), labels_of(fields));
                let others = (&wanted.0.without(labels.iter().copied()), wanted.1);
                let operand = self.operand(rest, others, |this, _| this.absent_fields(&labels));
                self.extended(operand, values, true)
            }
            RecordOp::With { record, fields } => {
                let labels = labels_of(fields);
                let others = (&wanted.0.without(labels.iter().copied()), wanted.1);
                let operand = self.operand(record, others, |this, known| this.fields_at(&labels, known));
                let values = self.field_values(fields, wanted);
                self.extended(operand, values, false)
            }
            RecordOp::Without { record, labels } => {
                let labels = &*self.arena.alloc_slice_copy(&labels_of(labels));
                let Operand { record, quantified, tail, .. } =
                    self.operand(record, wanted, |this, known| this.fields_at(labels, known));
                let after = quantified.beside(self.absent_fields(labels));
                (self.row_exp(RowOp::Restrict { record, labels }), self.over_row(Head::Open, after, tail))
            }
            RecordOp::Swap { record, labels } => {
                let labels = labels.map(|field| solver_label(field.label));
                let before = (&wanted.0.swapped(labels), wanted.1);
                let Operand { record, named, quantified, tail } =
                    self.operand(record, before, |this, known| this.fields_at(&labels, known));
                let after = quantified.beside(vec![(labels[0], named[1].1), (labels[1], named[0].1)]);
                (self.row_exp(RowOp::Swap { record, labels }), self.over_row(Head::Open, after, tail))
            }
            RecordOp::Total { fields, default } => {
                self.note_total_record(default.span);
                let (fields, inferred) = (self.field_values(fields, wanted), self.infer(default));
                let (default, ty) = self.widen(inferred, default.span);
                let others = self.present(ty);
                let tail = self.solver.app(Head::Uniform, &[others]);
                let record = self.row_exp(RowOp::Total { default });
                let types = fields.iter().map(|field| (field.0, self.present(field.2))).collect();
                (
                    self.row_exp(RowOp::Extend { record, fields, record_last: true }),
                    self.over_row(Head::Open, types, tail),
                )
            }
        }
    }

    /// The variants that have this tag, with a payload of this type, and the other tags of `known`.
    fn variant_with(&mut self, label: Label, payload: Ty, known: &PolyFields) -> Ty {
        let fields = vec![(label, self.present(payload))];
        if self.solver.is_subtyping() {
            let tail = self.solver.empty_row();
            return self.over_row(Head::Variant, fields, tail);
        }
        self.with_others(Head::Variant, known.beside(fields)).0
    }

    pub fn tag(&mut self, tag: Symbol, payload: Option<&'t ast::Exp<'t>>) -> (&'t Exp<'t>, Ty) {
        self.tag_towards(tag, payload, (&PolyFields::default(), Reason::Free))
    }

    pub fn tag_towards(
        &mut self,
        tag: Symbol,
        payload: Option<&'t ast::Exp<'t>>,
        (wanted, reason): Wanted<'_>,
    ) -> (&'t Exp<'t>, Ty) {
        let label = tag_label(tag);
        let (payload, payload_ty) = match (payload, self.quantified_at(wanted, label)) {
            (None, _) => (&Exp::Tuple(&[]), Ty::UNIT),
            (Some(payload), Some(ty)) => (self.check(payload, Expected::new(ty, reason)), ty),
            (Some(payload), None) => {
                let inferred = self.infer(payload);
                self.widen(inferred, payload.span)
            }
        };
        let ty = self.variant_with(label, payload_ty, wanted);
        (self.row_exp(RowOp::Inject { label, payload, ty }), ty)
    }

    pub fn tag_pattern(
        &mut self,
        (tag, payload): (Symbol, Option<&'t ast::Pat<'t>>),
        span: Span,
        expected: Expected,
        place: Place,
        start: Mark,
    ) {
        if self.solver.is_subtyping() {
            return self.accurate_tag_pattern((tag_label(tag), payload), span, expected, place, start);
        }
        let (label, known) = (tag_label(tag), self.quantified_fields(Head::Variant, expected.ty));
        let ty = payload
            .map_or(Ty::UNIT, |_| self.quantified_at(&known, label).unwrap_or_else(|| self.solver.fresh()));
        let variant = self.variant_with(label, ty, &known);
        self.equate(expected, variant, span);
        self.matcher.note_tag(place, label, payload.is_some(), expected, span);
        match payload {
            None => self.matcher.test(place, Key::Tag(label)),
            Some(payload) => {
                let place = self.matcher.test_with_payload(place, Key::Tag(label));
                let reason =
                    Reason::Payload(Span { end: span.start + 1 + self.text(tag).len() as u32, ..span });
                self.pattern(payload, Expected::new(ty, reason), place, start);
            }
        }
    }

    /// `{a = p, ... = rest}`
    pub fn rest_pattern(
        &mut self,
        pat: &'t RecordRest<'t>,
        span: Span,
        expected: Expected,
        place: Place,
        start: Mark,
    ) {
        let (labels, known) = (labels_of(pat.fields), self.quantified_fields(Head::Open, expected.ty));
        let type_at = |&label| self.quantified_at(&known, label).unwrap_or_else(|| self.solver.fresh());
        let types: Vec<Ty> = labels.iter().map(type_at).collect();
        let fields = labels.iter().zip(&types).map(|(&label, &ty)| (label, self.present(ty))).collect();
        let (whole, tail) = self.with_others(Head::Open, known.beside(fields));
        self.equate(expected, whole, span);
        let place = self.matcher.record(place);
        for (field, ty) in pat.fields.iter().zip(types) {
            let place = self.matcher.field(place, solver_label(field.label));
            self.pattern(&field.value, expected.part(ty), place, start);
        }
        let absent = self.absent_fields(&labels);
        let ty = self.over_row(Head::Open, known.beside(absent), tail);
        let place = self.matcher.places.derive(place, Derivation { of_variant: false, without: labels, ty });
        self.pattern(&pat.rest, expected.part(ty), place, start);
    }
}
