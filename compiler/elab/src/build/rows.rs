//! Operations on rows, and the types that they need.

use mlc_ir::{self as ir, Arm, Element, Kind, Pattern, Position, Term, Type, Var};
use mlc_solver::{Bound, Label, Shape, Sort};

use super::Builder;
use super::places::Subject;
use crate::env::RowFunction;
use crate::matches::Derivation;
use crate::typed::{Exp, RowOp};

impl<'t, 'ir> Builder<'_, 't, 'ir> {
    pub(super) fn kind(&mut self, bound: Bound) -> Kind {
        match (bound.sort, bound.equality) {
            (Sort::Field, false) => Kind::Field,
            (Sort::Field, true) => Kind::EqField,
            (Sort::Flag, _) => Kind::Flag,
            (Sort::FieldRow, false) => self.row_kind(Element::Field, bound.lacks),
            (Sort::FieldRow, true) => self.row_kind(Element::EqField, bound.lacks),
            (Sort::TypeRow, _) => self.row_kind(Element::Type, bound.lacks),
            (_, false) => Kind::Type,
            (_, true) => Kind::Eq,
        }
    }

    fn row_kind(&mut self, of: Element, lacks: Shape) -> Kind {
        Kind::Row { of, lacks: self.shape(lacks, &[]).0 }
    }

    fn labels(&mut self, labels: &[Label]) -> &'ir [ir::Label] {
        self.out.arena.alloc_slice_fill_iter(labels.iter().map(|&label| self.label(label)))
    }

    /// It may add to the current block.
    pub(super) fn row_op(&mut self, op: &RowOp<'t>) -> Term<'ir> {
        match *op {
            RowOp::Extend { record, fields: [], .. } => self.exp(record),
            RowOp::Extend { record, fields, record_last } => {
                // The IR evaluates the record first, so a field that must come before it is named beforehand.
                let reorder = record_last && !matches!(record, Exp::Value(_));
                let fields = self.out.arena.alloc_slice_fill_iter(fields.iter().map(|(label, exp, ty)| {
                    let mut value = self.exp(exp);
                    if reorder && !matches!(value, Term::Var(_) | Term::Literal(_) | Term::Lambda { .. }) {
                        let ty = self.ty(*ty);
                        let var = self.temporary(ty);
                        value = self.define(var, value);
                    }
                    ir::Field { label: self.label(*label), value }
                }));
                Term::Extend { record: self.boxed(record), fields }
            }
            RowOp::Restrict { record, labels } => {
                Term::Restrict { record: self.boxed(record), labels: self.labels(labels) }
            }
            RowOp::Swap { record, labels } => {
                Term::Swap { record: self.boxed(record), labels: labels.map(|label| self.label(label)) }
            }
            RowOp::Total { default } => Term::Total { value: self.boxed(default) },
            RowOp::Inject { label, payload, ty } => {
                Term::Inject { label: self.label(label), payload: self.boxed(payload), ty: self.ty(ty) }
            }
            RowOp::Keep { record, flags } => {
                let mut record = self.tail(record);
                for &(label, flag) in flags {
                    record = match self.presence(flag) {
                        Term::Presence(true) => record,
                        Term::Presence(false) => {
                            Term::Restrict { record: self.alloc(record), labels: self.labels(&[label]) }
                        }
                        known => Term::Keep {
                            record: self.alloc(record),
                            label: self.label(label),
                            presence: self.alloc(known),
                        },
                    };
                }
                record
            }
        }
    }

    fn boxed(&mut self, exp: &Exp<'t>) -> &'ir Term<'ir> {
        let term = self.exp(exp);
        self.alloc(term)
    }

    /// A function of the structure `Row`, at type `ty` and with these type arguments.
    pub(super) fn row_function(&mut self, function: RowFunction, ty: Type, arguments: &[Type]) -> Term<'ir> {
        let rest = self.argument(ty, 1);
        let (first, second) = (self.parameter_of(ty), self.parameter_of(rest));
        let (left, right) = (self.alloc(Term::Var(first)), self.alloc(Term::Var(second)));
        let body = match function {
            RowFunction::Apply => Term::Pointwise {
                functions: left,
                arguments: right,
                rows: self.out.arena.alloc([arguments[0], arguments[1]]),
            },
            RowFunction::Dispatch => {
                Term::Dispatch { handlers: left, variant: right, row: arguments[0], ty: arguments[1] }
            }
        };
        self.lambda(first, self.lambda(second, body))
    }

    /// A record without some fields, or a variant at a type without the tags that it is known not to have.
    pub(super) fn derived(
        &mut self,
        (mut whole, own): Subject<'ir>,
        derivation: &Derivation,
    ) -> Subject<'ir> {
        let (ty, labels) = (self.ty(derivation.ty), self.labels(&derivation.without));
        if self.solver.is_subtyping() {
            whole = self.before_removal((whole, own), ty, labels);
        }
        if labels.is_empty() {
            return (whole, ty);
        }
        if !derivation.of_variant {
            return (Term::Restrict { record: self.alloc(whole), labels }, ty);
        }
        let rest = self.temporary(ty);
        let arms = self.out.arena.alloc_slice_fill_with(labels.len() + 1, |index| match labels.get(index) {
            Some(&label) => Arm {
                pattern: Pattern::Tag { label, payload: None },
                body: self.raise(Var::MATCH, ty, Position::NONE),
            },
            None => Arm { pattern: Pattern::Rest(rest), body: Term::Var(rest) },
        });
        (Term::Case { scrutinee: self.alloc(whole), arms }, ty)
    }
}
