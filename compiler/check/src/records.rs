//! The typing rules of the operations on open and total records.

use mlc_ir::{Builtin, Element, Feature, Field, Head, Kind, Label, Term, Type};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::context::Checker;
use crate::error::{Checked, refuse};
use crate::values::Expansive;

/// What is known of rows, so that an operation on a wide one that changes nothing costs only its own size.
#[derive(Default)]
pub(crate) struct Rows {
    /// The row of each record type, and the record type of each row.
    of_records: FxHashMap<Type, Type>,
    records: FxHashMap<Type, Type>,
    /// For two variant types, some tags outside which they are equal.
    pub differences: FxHashMap<(Type, Type), Vec<Label>>,
}

impl<'a> Checker<'_, 'a> {
    #[inline(never)]
    pub fn record_operation(&mut self, term: &'a Term<'a>) -> Checked<'a, Type> {
        self.require(Feature::Rows, "an operation on rows")?;
        let row = match *term {
            Term::Extend { record, fields } => self.extend(record, fields)?,
            Term::Restrict { record, labels } => {
                let (row, absent) = (self.row_of(record)?, self.make(Head::Absent, &[]));
                self.replace(row, labels.iter().map(|&label| (label, absent)).collect())?
            }
            Term::Swap { record, labels: [first, second] } => {
                let row = self.row_of(record)?;
                self.replace(
                    row,
                    vec![(first, self.element(row, second)?), (second, self.element(row, first)?)],
                )?
            }
            Term::Total { value } => {
                self.note_total_record()?;
                let ty = self.term(value, None)?;
                let field = self.make(Head::Present, &[ty]);
                self.make(Head::Uniform, &[field])
            }
            Term::Keep { record, label, presence } => self.keep(record, label, presence)?,
            Term::Presence(is_present) => {
                let flag = self.make(Head::Flag(is_present), &[]);
                return Ok(self.make(Head::Builtin(Builtin::Presence), &[flag]));
            }
            Term::Pointwise { functions, arguments, rows: &[parameters, results] } => {
                self.expansive = Some(Expansive::Term("an application", term));
                self.row_of_types(parameters)?;
                self.row_of_types(results)?;
                self.total_functions(functions, parameters, results)?;
                let expected = self.all_present(Head::OpenRecord, parameters);
                self.term(arguments, Some(expected))?;
                self.make(Head::LiftedPresent, &[results])
            }
            Term::Dispatch { handlers, variant, row, ty } => {
                self.expansive = Some(Expansive::Term("an application", term));
                self.row_of_types(row)?;
                self.ty(ty)?;
                let results = self.make(Head::Uniform, &[ty]);
                self.total_functions(handlers, row, results)?;
                let expected = self.all_present(Head::Variant, row);
                self.term(variant, Some(expected))?;
                return Ok(ty);
            }
            _ => refuse!(Feature, "this checker does not know this form of term"),
        };
        Ok(self.record_of(row))
    }

    fn record_of(&mut self, row: Type) -> Type {
        *self.rows.records.entry(row).or_insert_with(|| self.program.types.make(Head::OpenRecord, &[row]))
    }

    pub fn make(&mut self, head: Head, args: &[Type]) -> Type {
        self.program.types.make(head, args)
    }

    /// The type of the field `label`, which must be present in the record type `ty`.
    #[inline]
    pub fn select(&mut self, ty: Type, label: Label) -> Checked<'a, Type> {
        match self.program.types.field(&self.program.names, ty, label) {
            Some((_, field)) => Ok(field),
            None => self.select_from_row(ty, label),
        }
    }

    #[inline(never)]
    fn select_from_row(&mut self, ty: Type, label: Label) -> Checked<'a, Type> {
        let record = self.unfold(ty);
        match self.program.types.present_field(&self.program.names, record, label) {
            Some(field) if self.head(record) != Head::Variant => Ok(field),
            _ => refuse!(
                Field,
                "`{}` has no field `{}`{}",
                self.show(ty),
                self.label(label),
                self.missing_application(ty)
            ),
        }
    }

    /// The row of a record type. That of a plain one is made once.
    pub fn record_row(&mut self, ty: Type) -> Option<Type> {
        let row = self.rows.of_records.get(&ty).copied().or_else(|| self.program.types.record_row(ty))?;
        Some(*self.rows.of_records.entry(ty).or_insert(row))
    }

    fn row_of(&mut self, record: &'a Term<'a>) -> Checked<'a, Type> {
        let ty = self.term(record, None)?;
        match self.record_row(ty) {
            Some(row) => Ok(row),
            None => self.blame(record, |this| {
                refuse!(NotRecord, "a term of type `{}` is used as a record", this.show(ty))
            }),
        }
    }

    pub fn element(&self, row: Type, label: Label) -> Checked<'a, Type> {
        match self.program.types.row_field(&self.program.names, row, label) {
            Some(element) => Ok(element),
            None => refuse!(
                HiddenField,
                "the row `{}` does not show the label `{}`",
                self.show(row),
                self.label(label)
            ),
        }
    }

    /// `row` with other fields at some distinct labels, which it must show.
    pub fn replace(&mut self, row: Type, entries: Vec<(Label, Type)>) -> Checked<'a, Type> {
        let (mut labels, mut is_same) = (FxHashSet::default(), true);
        for &(label, element) in &entries {
            is_same &= self.element(row, label)? == element;
            if !labels.insert(label) {
                refuse!(Labels, "the label `{}` stands twice in an operation on a record", self.label(label));
            }
        }
        Ok(if is_same { row } else { self.program.types.row_with(row, entries) })
    }

    fn extend(&mut self, record: &'a Term<'a>, fields: &'a [Field<'a>]) -> Checked<'a, Type> {
        let (row, mut entries) = (self.row_of(record)?, Vec::with_capacity(fields.len()));
        for field in fields {
            let ty = self.term(&field.value, None)?;
            entries.push((field.label, self.make(Head::Present, &[ty])));
        }
        self.replace(row, entries)
    }

    fn keep(&mut self, record: &'a Term<'a>, label: Label, presence: &'a Term<'a>) -> Checked<'a, Type> {
        let row = self.row_of(record)?;
        let record = self.record_of(row);
        let ty = self.select(record, label)?;
        let evidence = self.term(presence, None)?;
        let evidence = self.unfold(evidence);
        let (Head::Builtin(Builtin::Presence), &[flag]) = (self.head(evidence), self.args(evidence)) else {
            refuse!(NotPresence, "a term of type `{}` is used as evidence of presence", self.show(evidence));
        };
        let field = self.make(Head::Optional, &[flag, ty]);
        self.replace(row, vec![(label, field)])
    }

    fn row_of_types(&mut self, row: Type) -> Checked<'a, ()> {
        let lacks = self.program.types.shape(&[]);
        self.has_kind(row, Kind::Row { of: Element::Type, lacks })
    }

    /// The record or variant type in which every label is present, with the types in `row`.
    fn all_present(&mut self, head: Head, row: Type) -> Type {
        let fields = self.make(Head::LiftedPresent, &[row]);
        self.make(head, &[fields])
    }

    /// Checks a total record of functions that are about to be called.
    fn total_functions(
        &mut self,
        functions: &'a Term<'a>,
        parameters: Type,
        results: Type,
    ) -> Checked<'a, ()> {
        let are_closures = self.program.features.contains(Feature::ClosedCode);
        let arrows = self
            .make(if are_closures { Head::LiftedClosure } else { Head::LiftedArrow }, &[parameters, results]);
        let expected = self.all_present(Head::OpenRecord, arrows);
        self.term(functions, Some(expected)).map(drop)
    }
}
