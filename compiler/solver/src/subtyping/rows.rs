//! An inequality between rows holds if it does at each label (Pottier, definition 6).
//!
//! A flexible row that meets a label is *split*: it is replaced by a row with a variable for that label and another
//! for the rest. Its inequalities are then gone through again, which splits its neighbours. So the bounds of a
//! variable never name a label, and each conditional constraint on a row is copied to each label as that turns up.

use super::variance::Variance;
use super::{End, Role};
use crate::graph::State;
use crate::row::unlifted;
use crate::{Bound, Head, Label, Shape, Site, Solver, Sort, Ty, with_stack};

/// A type that is made from another. It is made once, so that sets of types can be told to be the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Derivation {
    Unfolded,
    Row,
    Element(Label, bool),
    Unnamed(Shape, bool),
}

/// Whether a row with this head is made of other rows, label by label.
pub(super) fn is_lifted(head: Head) -> bool {
    matches!(head, Head::LiftedPresent | Head::LiftedArrow | Head::Either | Head::IfPresent | Head::IfAbsent)
}

pub(super) fn is_row(sort: Sort) -> bool {
    matches!(sort, Sort::FieldRow | Sort::TypeRow)
}

pub(super) fn element_sort(row: Sort) -> Sort {
    if row == Sort::FieldRow { Sort::Field } else { Sort::Type }
}

impl Solver {
    pub(super) fn derive(&mut self, ty: Ty, how: Derivation, make: impl FnOnce(&mut Self) -> Ty) -> Ty {
        let derived = self.subtyping.derived.get(&(ty, how)).copied().unwrap_or_else(|| {
            let made = with_stack(|| make(self));
            self.subtyping.derived.insert((ty, how), made);
            made
        });
        self.find(derived)
    }

    /// The row of a record or a variant. A tag that is absent is below one that is present, so it becomes the bottom.
    pub(super) fn row_within(&mut self, container: Ty) -> Ty {
        self.derive(container, Derivation::Row, |this| match this.head(container) {
            Some(Head::Variant) => {
                let (mut elements, mut tail) = this.flatten(this.args(container)[0]);
                let bottom = this.term(Head::Bottom, &[]);
                let is_absent = |ty| this.head(this.resolve(ty)) == Some(Head::Absent);
                elements
                    .iter_mut()
                    .filter(|element| is_absent(element.1))
                    .for_each(|element| element.1 = bottom);
                if this.head(tail) == Some(Head::Uniform) && is_absent(this.args(tail)[0]) {
                    tail = bottom;
                }
                this.row(elements, tail)
            }
            _ => this.row_of(container),
        })
    }

    /// Visits the labels that `ty` names and the variables that it ends in, if it is a row.
    fn survey_row(&self, ty: Ty, labels: &mut Vec<Label>, tails: &mut Vec<Ty>) {
        let ty = self.resolve(ty);
        match self.head(ty) {
            Some(Head::Row(shape)) => {
                labels.extend(self.labels(shape));
                with_stack(|| self.survey_row(self.args(ty)[self.labels(shape).len()], labels, tails));
            }
            Some(head) if is_lifted(head) => {
                with_stack(|| self.args(ty).iter().for_each(|&part| self.survey_row(part, labels, tails)))
            }
            None if is_row(self.bound(ty).sort) && self.role(ty) == Role::Flexible => tails.push(ty),
            _ => {}
        }
    }

    /// Notes an inequality with a flexible variable for a side, in case a row in it is split.
    pub(super) fn watch_rows(&mut self, lower: End, upper: End) {
        let mut tails = Vec::new();
        [lower, upper].iter().for_each(|end| self.survey_row(end.ty, &mut Vec::new(), &mut tails));
        tails.into_iter().for_each(|tail| self.bounds_mut(tail, upper.site).on_split.push((lower, upper)));
    }

    /// Makes these rows name the same labels, and gives those. Says whether it had to split any.
    pub(super) fn align(&mut self, rows: impl Iterator<Item = Ty>) -> (Vec<Label>, bool) {
        let (mut labels, mut tails, mut has_split) = (Vec::new(), Vec::new(), false);
        rows.for_each(|row| self.survey_row(row, &mut labels, &mut tails));
        labels.sort_unstable();
        labels.dedup();
        for tail in tails {
            let Some(State::Var(bound)) = self.state(tail) else { continue };
            let is_missing = |label: &&Label| self.labels(bound.lacks).binary_search(label).is_err();
            let missing: Vec<Label> = labels.iter().filter(is_missing).copied().collect();
            if !missing.is_empty() {
                self.split_row(tail, bound, &missing);
                has_split = true;
            }
        }
        (labels, has_split)
    }

    pub(super) fn lacking(&mut self, bound: Bound, labels: &[Label]) -> Bound {
        let mut lacks = [self.labels(bound.lacks), labels].concat();
        lacks.sort_unstable();
        lacks.dedup();
        Bound { lacks: self.shape(&lacks), ..bound }
    }

    fn split_row(&mut self, row: Ty, bound: Bound, labels: &[Label]) {
        self.outdate_comparisons(row);
        self.subtyping.scope.assumptions.splits |= self.subtyping.scope.assumptions.blamed;
        let element = Bound { sort: element_sort(bound.sort), lacks: Shape::EMPTY, ..bound };
        let elements = labels.iter().map(|&label| (label, self.local(element))).collect();
        let rest = self.lacking(bound, labels);
        let rest = self.local(rest);
        let target = self.row(elements, rest);
        self.node_mut(row).state = State::Link { target, site: Site(0) };
        let bounds = self.subtyping.scope.variables.remove(&row).unwrap_or_default();
        self.subtyping.pending.extend(bounds.on_split);
    }

    /// Splits the inequality if either side names a label, and says whether one does.
    pub(super) fn label_by_label(&mut self, lower: End, upper: End) -> bool {
        let may_name =
            |end: End| self.head(end.ty).is_some_and(|head| matches!(head, Head::Row(_)) || is_lifted(head));
        if !may_name(lower) && !may_name(upper) {
            return false;
        }
        let (labels, _) = self.align([lower.ty, upper.ty].into_iter());
        if labels.is_empty() {
            return false;
        }
        let lower = End { because: lower.because | self.subtyping.scope.assumptions.splits, ..lower };
        let shape = self.shape(&labels);
        let rests = [self.unnamed(lower.ty, shape, true), self.unnamed(upper.ty, shape, false)];
        self.later(lower.part(rests[0]), upper.part(rests[1]));
        for &label in labels.iter().rev() {
            let [lower, upper] = [(lower, true), (upper, false)].map(|(end, is_lower)| End {
                ty: self.element_at(end.ty, label, is_lower),
                label: Some(label),
                ..end
            });
            self.later(lower, upper);
        }
        true
    }

    fn worst(&mut self, is_lower: bool) -> Ty {
        self.term(if is_lower { Head::Top } else { Head::Bottom }, &[])
    }

    /// Applies `part` to each row under a lifted constructor, with the side that it is on.
    fn lifted_parts(&mut self, row: Ty, is_lower: bool, part: impl Fn(&mut Self, Ty, bool) -> Ty) -> Vec<Ty> {
        let (head, parts) = (self.head(row).unwrap_or(Head::Unknown), self.args(row).to_vec());
        let each = |(place, row)| {
            let is_lower = is_lower == (self.variance(head, place) == Variance::Covariant);
            part(self, row, is_lower)
        };
        parts.into_iter().enumerate().map(each).collect()
    }

    /// What an aligned row has at `label`. Where a rigid variable hides that, the worst is assumed for the row's side.
    pub(super) fn element_at(&mut self, row: Ty, label: Label, is_lower: bool) -> Ty {
        let mut row = self.find(row);
        while let Some(Head::Row(shape)) = self.head(row) {
            match self.labels(shape).binary_search(&label) {
                Ok(place) => return self.args(row)[place],
                Err(_) => row = self.find(self.args(row)[self.labels(shape).len()]),
            }
        }
        match self.head(row) {
            Some(Head::Uniform) => self.args(row)[0],
            Some(head) if is_lifted(head) => self.derive(row, Derivation::Element(label, is_lower), |this| {
                let parts =
                    this.lifted_parts(row, is_lower, |this, row, side| this.element_at(row, label, side));
                this.app(unlifted(head), &parts)
            }),
            Some(_) => row,
            None => self.worst(is_lower),
        }
    }

    /// What an aligned row has at all labels but those `named`.
    pub(super) fn unnamed(&mut self, row: Ty, named: Shape, is_lower: bool) -> Ty {
        let mut row = self.find(row);
        while let Some(Head::Row(shape)) = self.head(row) {
            row = self.find(self.args(row)[self.labels(shape).len()]);
        }
        let lacks = self.labels(self.bound(row).lacks);
        match self.head(row) {
            Some(head) if is_lifted(head) => self.derive(row, Derivation::Unnamed(named, is_lower), |this| {
                let parts =
                    this.lifted_parts(row, is_lower, |this, row, side| this.unnamed(row, named, side));
                this.app(head, &parts)
            }),
            None if self.labels(named).iter().any(|label| lacks.binary_search(label).is_err()) => {
                self.worst(is_lower)
            }
            _ => row,
        }
    }
}
