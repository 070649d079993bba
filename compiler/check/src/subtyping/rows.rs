//! An inequality between rows holds if it does at each label.

use mlc_ir::{Head, Label, Type, with_stack};
use rustc_hash::{FxHashMap, FxHashSet};

use super::closure::Pending;
use super::variance::CONTRAVARIANT;
use crate::context::Checker;

/// What has been worked out for lifted rows, which may share their parts.
#[derive(Default)]
pub(super) struct Known {
    elements: FxHashMap<(Type, Label, bool), Type>,
    unnamed: FxHashMap<Type, Type>,
}

pub(super) fn unlifted(head: Head) -> Head {
    match head {
        Head::LiftedPresent => Head::Present,
        Head::LiftedArrow => Head::Arrow,
        _ => head,
    }
}

/// Whether a row with this head is made of other rows, label by label.
fn is_lifted(head: Head) -> bool {
    matches!(head, Head::LiftedPresent | Head::LiftedArrow | Head::Either | Head::IfPresent | Head::IfAbsent)
}

/// How promising it is to compare types with these heads, the lower the better; `None` if it is hopeless.
pub(super) fn distance(lower: Head, upper: Head) -> Option<u32> {
    use Head::*;
    match (lower, upper) {
        _ if lower == upper => Some(0),
        (Top, Either | Uniform | Row(_)) | (Uniform | Row(_), Bottom) => Some(3),
        (Top, _) | (_, Bottom) => None,
        (Record(_), OpenRecord) | (OpenRecord, Record(_)) | (Absent | Present | LiftedPresent, Either) => {
            Some(1)
        }
        (Uniform | Row(_), _) | (_, Uniform | Row(_)) => Some(2),
        _ => None,
    }
}

impl Checker<'_, '_> {
    /// Adds the labels that `ty` names, if it is a row.
    pub(super) fn named_labels(&mut self, ty: Type, labels: &mut Vec<Label>) {
        if self.unnamed(ty) == ty {
            return;
        }
        let (mut work, mut seen) = (vec![ty], FxHashSet::default());
        while let Some(row) = work.pop() {
            if seen.insert(row) && self.unnamed(row) != row && self.affords(self.args(row).len()) {
                let (own, _, tail) = self.program.types.row_parts(row);
                labels.extend(own);
                if is_lifted(self.head(tail)) {
                    work.extend(self.args(tail).iter().rev());
                }
            }
        }
    }

    /// Splits the inequality if either side names a label, and says whether one does.
    pub(super) fn label_by_label(&mut self, lower: Type, upper: Type, pending: &mut Pending) -> bool {
        let mut labels = Vec::new();
        // Whatever `lower` has at the other labels is below a tail that is `%top`.
        if self.head(self.program.types.row_parts(upper).2) != Head::Top {
            self.named_labels(lower, &mut labels);
        }
        self.named_labels(upper, &mut labels);
        for &label in &labels {
            if !self.affords(1) {
                break;
            }
            pending.push((self.element_at(lower, label, true), self.element_at(upper, label, false)));
        }
        if !labels.is_empty() {
            pending.push((self.unnamed(lower), self.unnamed(upper)));
        }
        !labels.is_empty()
    }

    /// What `row` has at `label`. Where a variable hides that, the worst is assumed for the row's side.
    pub(super) fn element_at(&mut self, row: Type, label: Label, is_lower: bool) -> Type {
        let types = &self.program.types;
        if let Some(element) = types.row_field(&self.program.names, row, label) {
            return element;
        }
        let tail = types.row_parts(row).2;
        match self.head(tail) {
            Head::Top | Head::Bottom => tail,
            _ if let Some(&known) = self.subtyping.rows.elements.get(&(tail, label, is_lower)) => known,
            head if is_lifted(head) && !self.program.types.is_exhausted() => {
                let mut parts = self.args(tail).to_vec();
                for (place, part) in parts.iter_mut().enumerate() {
                    let is_lower = is_lower != (self.variance(head, place) == CONTRAVARIANT);
                    *part = with_stack(|| self.element_at(*part, label, is_lower));
                }
                let element = self.make(unlifted(head), &parts);
                self.subtyping.rows.elements.insert((tail, label, is_lower), element);
                element
            }
            _ => self.make(if is_lower { Head::Top } else { Head::Bottom }, &[]),
        }
    }

    /// What `row` has at the labels that it does not name.
    pub(super) fn unnamed(&mut self, row: Type) -> Type {
        let tail = self.program.types.row_parts(row).2;
        if !is_lifted(self.head(tail)) {
            return tail;
        } else if let Some(&known) = self.subtyping.rows.unnamed.get(&tail) {
            return known;
        }
        let mut parts = self.args(tail).to_vec();
        with_stack(|| parts.iter_mut().for_each(|part| *part = self.unnamed(*part)));
        let unnamed = self.make(self.head(tail), &parts);
        self.subtyping.rows.unnamed.insert(tail, unnamed);
        unnamed
    }

    /// The row of a variant, in which a tag that is absent is below one that is present.
    pub(super) fn tags(&mut self, row: Type) -> Type {
        match self.head(row) {
            Head::Absent => self.make(Head::Bottom, &[]),
            Head::Uniform if self.program.types.is_empty_row(row) => self.make(Head::Bottom, &[]),
            head @ Head::Row(_) => {
                let parts: Vec<Type> =
                    self.args(row).to_vec().into_iter().map(|part| self.tags(part)).collect();
                self.make(head, &parts)
            }
            _ => row,
        }
    }
}
