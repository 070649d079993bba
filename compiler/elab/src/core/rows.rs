//! The expressions and patterns of `rows`, `forget` and `variants` (Pottier and Rémy, 10.8).

use mlc_solver::{Bound, Head, Label, Sort, Ty};
use mlc_syntax::ast::{self, Field, RecordOp, RecordRest};
use mlc_syntax::{Extension, Span, Symbol};

use crate::elaborator::{Elaborator, Expected, solver_label};
use crate::env::Mark;
use crate::matches::{Derivation, Key, Place};
use crate::report::Reason;
use crate::typed::{Exp, RowOp};

type Fields = Vec<(Label, Ty)>;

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

    fn variable_of(&mut self, sort: Sort) -> Ty {
        self.solver.fresh_with(Bound::of_sort(sort, mlc_solver::Shape::EMPTY))
    }

    /// A record or a variant.
    pub fn over_row(&mut self, head: Head, fields: Fields, tail: Ty) -> Ty {
        let row = self.solver.row(fields, tail);
        self.solver.app(head, &[row])
    }

    pub fn present(&mut self, ty: Ty) -> Ty {
        self.solver.app(Head::Present, &[ty])
    }

    /// A field for each label, which may or may not be there.
    pub fn unknown_fields(&mut self, labels: &[Label]) -> Fields {
        labels.iter().map(|&label| (label, self.variable_of(Sort::Field))).collect()
    }

    fn absent_fields(&mut self, labels: &[Label]) -> Fields {
        let absent = self.solver.term(Head::Absent, &[]);
        labels.iter().map(|&label| (label, absent)).collect()
    }

    fn row_exp(&self, op: RowOp<'t>) -> Exp<'t> {
        Exp::Row(self.arena.alloc(op))
    }

    fn field_values(&mut self, fields: &'t [Field<ast::Exp<'t>>]) -> &'t [(Label, Exp<'t>, Ty)] {
        self.arena.alloc_slice_fill_iter(fields.iter().map(|field| {
            let (exp, ty) = self.infer(&field.value);
            (solver_label(field.label), exp, ty)
        }))
    }

    /// The type of `record`, which has just been given these fields before `tail`. Under `forget` each has a flag.
    pub fn with_fields(&mut self, record: Exp<'t>, types: Fields, tail: Ty) -> (Exp<'t>, Ty) {
        if !self.has(Extension::Forget) {
            let fields = types.into_iter().map(|(label, ty)| (label, self.present(ty))).collect();
            return (record, self.over_row(Head::Open, fields, tail));
        }
        self.emitter.uses_evidence = true;
        let arena = self.arena;
        let flags =
            arena.alloc_slice_fill_iter(types.iter().map(|field| (field.0, self.variable_of(Sort::Flag))));
        let optional = |(&(label, ty), &(_, flag))| (label, self.solver.app(Head::Optional, &[flag, ty]));
        let fields = types.iter().zip(&*flags).map(optional).collect();
        (self.row_exp(RowOp::Keep { record, flags }), self.over_row(Head::Open, fields, tail))
    }

    fn extended(
        &mut self,
        record: Exp<'t>,
        fields: &'t [(Label, Exp<'t>, Ty)],
        last: bool,
        tail: Ty,
    ) -> (Exp<'t>, Ty) {
        let exp = self.row_exp(RowOp::Extend { record, fields, record_last: last });
        self.with_fields(exp, fields.iter().map(|field| (field.0, field.2)).collect(), tail)
    }

    /// Checks that `record` has these fields, and gives the row of its others.
    fn operand(&mut self, record: &'t ast::Exp<'t>, fields: Fields) -> (Exp<'t>, Ty) {
        let tail = self.row_variable(&fields.iter().map(|field| field.0).collect::<Vec<_>>());
        let ty = self.over_row(Head::Open, fields, tail);
        let expected = Expected::new(ty, Reason::Extended);
        let record = self.check(record, expected);
        (self.exactly(record, expected), tail)
    }

    pub fn record_op(&mut self, op: &'t RecordOp<'t>) -> (Exp<'t>, Ty) {
        match op {
            RecordOp::Extend { fields, rest } => {
                let (values, absent) = (self.field_values(fields), self.absent_fields(&labels_of(fields)));
                let (record, tail) = self.operand(rest, absent);
                self.extended(record, values, true, tail)
            }
            RecordOp::With { record, fields } => {
                let before = self.unknown_fields(&labels_of(fields));
                let (record, tail) = self.operand(record, before);
                let values = self.field_values(fields);
                self.extended(record, values, false, tail)
            }
            RecordOp::Without { record, labels } => {
                let labels = self.arena.alloc_slice_copy(&labels_of(labels));
                let (before, after) = (self.unknown_fields(labels), self.absent_fields(labels));
                let (record, tail) = self.operand(record, before);
                (self.row_exp(RowOp::Restrict { record, labels }), self.over_row(Head::Open, after, tail))
            }
            RecordOp::Swap { record, labels } => {
                let labels = labels.map(|field| solver_label(field.label));
                let before = self.unknown_fields(&labels);
                let after = vec![(labels[0], before[1].1), (labels[1], before[0].1)];
                let (record, tail) = self.operand(record, before);
                (self.row_exp(RowOp::Swap { record, labels }), self.over_row(Head::Open, after, tail))
            }
            RecordOp::Total { fields, default } => {
                self.note_total_record(default.span);
                let (fields, inferred) = (self.field_values(fields), self.infer(default));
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

    /// The variants that have this tag, with a payload of this type.
    fn variant_with(&mut self, label: Label, payload: Ty) -> Ty {
        let tail =
            if self.solver.is_subtyping() { self.solver.empty_row() } else { self.row_variable(&[label]) };
        let field = self.present(payload);
        self.over_row(Head::Variant, vec![(label, field)], tail)
    }

    pub fn tag(&mut self, tag: Symbol, payload: Option<&'t ast::Exp<'t>>) -> (Exp<'t>, Ty) {
        let (payload, payload_ty) = payload.map_or((Exp::Tuple(&[]), Ty::UNIT), |payload| {
            let inferred = self.infer(payload);
            self.widen(inferred, payload.span)
        });
        let label = tag_label(tag);
        let ty = self.variant_with(label, payload_ty);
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
        let (label, ty) = (tag_label(tag), payload.map_or(Ty::UNIT, |_| self.solver.fresh()));
        let variant = self.variant_with(label, ty);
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
        let labels = labels_of(pat.fields);
        let (tail, absent) = (self.row_variable(&labels), self.absent_fields(&labels));
        let types: Vec<Ty> = labels.iter().map(|_| self.solver.fresh()).collect();
        let fields = labels.iter().zip(&types).map(|(&label, &ty)| (label, self.present(ty))).collect();
        let whole = self.over_row(Head::Open, fields, tail);
        self.equate(expected, whole, span);
        let place = self.matcher.record(place);
        for (field, ty) in pat.fields.iter().zip(types) {
            let place = self.matcher.field(place, solver_label(field.label));
            self.pattern(&field.value, expected.part(ty), place, start);
        }
        let ty = self.over_row(Head::Open, absent, tail);
        let place = self.matcher.places.derive(place, Derivation { of_variant: false, without: labels, ty });
        self.pattern(&pat.rest, expected.part(ty), place, start);
    }
}
