//! The goals about records and variants, whose rows may be unknowns too.

use mlc_solver::{Bound, Head, Label, Sort, Ty};

use crate::infer::context::Context;
use crate::infer::extensions::impredicative::goals::{Goal, Goals, Relation};
use crate::infer::extensions::rows::{Fields, over_row, present_field};

impl Goals {
    /// An unknown row that says nothing about these labels.
    pub fn unknown_row(&mut self, cx: &mut Context<'_, '_>, labels: impl Iterator<Item = Label>) -> Ty {
        let mut labels: Vec<Label> = labels.collect();
        labels.sort_unstable();
        labels.dedup();
        let lacks = cx.solver.shape(&labels);
        self.unknown_for(cx, Bound::of_sort(Sort::FieldRow, lacks))
    }

    /// A record or a variant that has a value of type `ty` at `label`, and any other fields.
    pub fn with_field(&mut self, cx: &mut Context<'_, '_>, kind: Head, label: Label, ty: Ty) -> Ty {
        let (field, tail) = (present_field(cx, ty), self.unknown_row(cx, [label].into_iter()));
        over_row(cx, kind, vec![(label, field)], tail)
    }

    pub(super) fn field(&mut self, cx: &mut Context<'_, '_>, goal: Goal, label: Label) {
        match cx.solver.head(goal.found) {
            _ if self.is_unknown(goal.found) => self.wait(cx, goal),
            Some(Head::Record(shape)) if let Ok(index) = cx.solver.labels(shape).binary_search(&label) => {
                self.ready.push(goal.part(Relation::Equal, cx.solver.args(goal.found)[index], goal.wanted))
            }
            Some(Head::Open) => {
                let record = self.with_field(cx, Head::Open, label, goal.wanted);
                self.ready.push(goal.part(Relation::Equal, goal.found, record));
            }
            _ => {}
        }
    }

    /// Takes apart an equation between two records, variants or fields, and says whether it was one.
    pub(super) fn equal_rows(
        &mut self,
        cx: &mut Context<'_, '_>,
        goal @ Goal { found, wanted, .. }: Goal,
    ) -> bool {
        use Head::{Open, Optional, Present, Record, Variant};
        match [found, wanted].map(|ty| cx.solver.head(ty)) {
            [Some(Present | Optional), Some(Present | Optional)] => {
                let contents = |field| cx.solver.args(field).last().copied().unwrap_or(Ty::UNKNOWN);
                self.ready.push(goal.part(Relation::Equal, contents(found), contents(wanted)));
            }
            [Some(Open | Record(_)), Some(Open)]
            | [Some(Open), Some(Record(_))]
            | [Some(Variant), Some(Variant)] => {
                let rows = [found, wanted].map(|ty| self.row_of(cx, ty));
                self.equal_fields(cx, goal, &rows);
            }
            _ => return false,
        }
        true
    }

    /// The sorted fields of a record or a variant, and the row of its others if that is an unknown.
    fn row_of(&mut self, cx: &mut Context<'_, '_>, ty: Ty) -> (Fields, Option<Ty>) {
        if let Some(Head::Record(shape)) = cx.solver.head(ty) {
            let fields = cx.solver.labels(shape).to_vec().into_iter().zip(cx.solver.args(ty).to_vec());
            return (fields.map(|(label, ty)| (label, present_field(cx, ty))).collect(), None);
        }
        let (mut fields, mut tail) = (Fields::new(), self.resolve(cx, cx.solver.args(ty)[0]));
        while let Some(Head::Row(_)) = cx.solver.head(tail) {
            let (more, rest) = cx.solver.flatten(tail);
            fields.extend(more);
            tail = self.resolve(cx, rest);
        }
        fields.sort_unstable_by_key(|field| field.0);
        (fields, self.is_unknown(tail).then_some(tail))
    }

    /// Fields with one label are equal, and an unknown tail takes those that only the other row names.
    fn equal_fields(&mut self, cx: &mut Context<'_, '_>, goal: Goal, rows: &[(Fields, Option<Ty>); 2]) {
        let at = |fields: &Fields, label| fields.binary_search_by_key(&label, |field| field.0).ok();
        let [(left, _), (right, _)] = rows;
        if rows[0].1 != rows[1].1 {
            let rest = self.unknown_row(cx, left.iter().chain(right).map(|field| field.0));
            for ((own, tail), other) in rows.iter().zip([right, left]) {
                let Some(tail) = *tail else { continue };
                let lacking = other.iter().copied().filter(|field| at(own, field.0).is_none()).collect();
                self.ready.push(goal.part(Relation::Equal, tail, cx.solver.row(lacking, rest)));
            }
        }
        let common = left.iter().filter_map(|&(label, field)| Some((field, right[at(right, label)?].1)));
        self.ready.extend(common.map(|(found, wanted)| goal.part(Relation::Equal, found, wanted)));
    }
}
