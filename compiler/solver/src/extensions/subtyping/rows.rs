//! An inequality between rows holds if it does at each label (Pottier, definition 6).
//!
//! A flexible row that meets a label is *split*: it is replaced by a row with a variable for that label and another
//! for the rest. Its inequalities are then gone through again, which splits its neighbours. So the bounds of a
//! variable never name a label, and each conditional constraint on a row is copied to each label as that turns up.

use super::End;
use super::scope::{Role, bounds_of, fresh_local, role_of};
use super::variance::Variance;
use crate::core::graph::State;
use crate::extensions::rows::{row_of, unlifted};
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

/// The type that `make` derives from `ty`, which is made only the first time.
pub(super) fn derive_once(
    solver: &mut Solver,
    ty: Ty,
    how: Derivation,
    make: impl FnOnce(&mut Solver) -> Ty,
) -> Ty {
    let derived = solver.subtyping.derived.get(&(ty, how)).copied().unwrap_or_else(|| {
        let made = with_stack(|| make(solver));
        solver.subtyping.derived.insert((ty, how), made);
        made
    });
    solver.find(derived)
}

/// The row of a record or a variant. A tag that is absent is below one that is present, so it becomes the bottom.
pub(super) fn row_within(solver: &mut Solver, container: Ty) -> Ty {
    derive_once(solver, container, Derivation::Row, |solver| match solver.head(container) {
        Some(Head::Variant) => {
            let (mut elements, mut tail) = solver.flatten(solver.args(container)[0]);
            let bottom = solver.term(Head::Bottom, &[]);
            let is_absent = |ty| solver.head(solver.resolve(ty)) == Some(Head::Absent);
            elements.iter_mut().filter(|element| is_absent(element.1)).for_each(|element| element.1 = bottom);
            if solver.head(tail) == Some(Head::Uniform) && is_absent(solver.args(tail)[0]) {
                tail = bottom;
            }
            solver.row(elements, tail)
        }
        _ => row_of(solver, container),
    })
}

/// Visits the labels that `ty` names and the variables that it ends in, if it is a row.
fn collect_row(solver: &Solver, ty: Ty, labels: &mut Vec<Label>, tails: &mut Vec<Ty>) {
    let ty = solver.resolve(ty);
    match solver.head(ty) {
        Some(Head::Row(shape)) => {
            labels.extend(solver.labels(shape));
            with_stack(|| collect_row(solver, solver.args(ty)[solver.labels(shape).len()], labels, tails));
        }
        Some(head) if is_lifted(head) => {
            with_stack(|| solver.args(ty).iter().for_each(|&part| collect_row(solver, part, labels, tails)))
        }
        None if is_row(solver.bound(ty).sort) && role_of(solver, ty) == Role::Flexible => tails.push(ty),
        _ => {}
    }
}

/// Notes an inequality with a flexible variable for a side, in case a row in it is split.
pub(super) fn watch_rows(solver: &mut Solver, lower: End, upper: End) {
    let mut tails = Vec::new();
    [lower, upper].iter().for_each(|end| collect_row(solver, end.ty, &mut Vec::new(), &mut tails));
    tails.into_iter().for_each(|tail| bounds_of(solver, tail, upper.site).on_split.push((lower, upper)));
}

/// Makes these rows name the same labels, and gives those. Says whether it had to split any.
pub(super) fn align(solver: &mut Solver, rows: impl Iterator<Item = Ty>) -> (Vec<Label>, bool) {
    let (mut labels, mut tails, mut has_split) = (Vec::new(), Vec::new(), false);
    rows.for_each(|row| collect_row(solver, row, &mut labels, &mut tails));
    labels.sort_unstable();
    labels.dedup();
    for tail in tails {
        let Some(State::Var(bound)) = solver.state(tail) else { continue };
        let is_missing = |label: &&Label| solver.labels(bound.lacks).binary_search(label).is_err();
        let missing: Vec<Label> = labels.iter().filter(is_missing).copied().collect();
        if !missing.is_empty() {
            split_row(solver, tail, bound, &missing);
            has_split = true;
        }
    }
    (labels, has_split)
}

pub(super) fn with_lacking(solver: &mut Solver, bound: Bound, labels: &[Label]) -> Bound {
    let mut lacks = [solver.labels(bound.lacks), labels].concat();
    lacks.sort_unstable();
    lacks.dedup();
    Bound { lacks: solver.shape(&lacks), ..bound }
}

fn split_row(solver: &mut Solver, row: Ty, bound: Bound, labels: &[Label]) {
    solver.subtyping.outdate_comparisons(row);
    solver.subtyping.scope.assumptions.splits |= solver.subtyping.scope.assumptions.blamed;
    let element = Bound { sort: element_sort(bound.sort), lacks: Shape::EMPTY, ..bound };
    let elements = labels.iter().map(|&label| (label, fresh_local(solver, element))).collect();
    let rest = with_lacking(solver, bound, labels);
    let rest = fresh_local(solver, rest);
    let target = solver.row(elements, rest);
    solver.graph.redirect(row, target, Site(0));
    let bounds = solver.subtyping.scope.variables.remove(&row).unwrap_or_default();
    solver.subtyping.pending.extend(bounds.on_split);
}

/// Splits the inequality if either side names a label, and says whether one does.
pub(super) fn label_by_label(solver: &mut Solver, lower: End, upper: End) -> bool {
    let may_name =
        |end: End| solver.head(end.ty).is_some_and(|head| matches!(head, Head::Row(_)) || is_lifted(head));
    if !may_name(lower) && !may_name(upper) {
        return false;
    }
    let labels = selected_labels(solver, lower.ty, upper.ty)
        .unwrap_or_else(|| align(solver, [lower.ty, upper.ty].into_iter()).0);
    if labels.is_empty() {
        return false;
    }
    let lower = End { because: lower.because | solver.subtyping.scope.assumptions.splits, ..lower };
    let shape = solver.shape(&labels);
    let rests = [unnamed_part(solver, lower.ty, shape, true), unnamed_part(solver, upper.ty, shape, false)];
    solver.subtyping.enqueue(lower.part(rests[0]), upper.part(rests[1]));
    for &label in labels.iter().rev() {
        let [lower, upper] = [(lower, true), (upper, false)].map(|(end, is_lower)| End {
            ty: element_at(solver, end.ty, label, is_lower),
            label: Some(label),
            ..end
        });
        solver.subtyping.enqueue(lower, upper);
    }
    true
}

/// The labels of `upper`, if it asks nothing of the others and `lower` names them all. So selecting a field takes no
/// longer from a wide record.
fn selected_labels(solver: &Solver, lower: Ty, upper: Ty) -> Option<Vec<Label>> {
    let (Head::Row(has), Head::Row(wanted)) = (solver.head(lower)?, solver.head(upper)?) else { return None };
    let (has, wanted) = (solver.labels(has), solver.labels(wanted));
    let is_open = solver.head(solver.resolve(solver.args(upper)[wanted.len()])) == Some(Head::Top);
    (is_open && wanted.iter().all(|label| has.binary_search(label).is_ok())).then(|| wanted.to_vec())
}

/// The type that makes an inequality hardest to satisfy, on its lower or its upper side.
fn worst_case(solver: &mut Solver, is_lower: bool) -> Ty {
    solver.term(if is_lower { Head::Top } else { Head::Bottom }, &[])
}

/// Applies `part` to each row under a lifted constructor, with the side that it is on.
fn lifted_parts(
    solver: &mut Solver,
    row: Ty,
    is_lower: bool,
    part: impl Fn(&mut Solver, Ty, bool) -> Ty,
) -> Vec<Ty> {
    let (head, parts) = (solver.head(row).unwrap_or(Head::Unknown), solver.args(row).to_vec());
    let each = |(place, row)| {
        let is_lower = is_lower == (solver.subtyping.variance(head, place) == Variance::Covariant);
        part(solver, row, is_lower)
    };
    parts.into_iter().enumerate().map(each).collect()
}

/// What an aligned row has at `label`. Where a rigid variable hides that, the worst is assumed for the row's side.
pub(super) fn element_at(solver: &mut Solver, row: Ty, label: Label, is_lower: bool) -> Ty {
    let mut row = solver.find(row);
    while let Some(Head::Row(shape)) = solver.head(row) {
        match solver.labels(shape).binary_search(&label) {
            Ok(place) => return solver.args(row)[place],
            Err(_) => row = solver.find(solver.args(row)[solver.labels(shape).len()]),
        }
    }
    match solver.head(row) {
        Some(Head::Uniform) => solver.args(row)[0],
        Some(head) if is_lifted(head) => {
            derive_once(solver, row, Derivation::Element(label, is_lower), |solver| {
                let parts = lifted_parts(solver, row, is_lower, |solver, row, side| {
                    element_at(solver, row, label, side)
                });
                solver.app(unlifted(head), &parts)
            })
        }
        Some(_) => row,
        None => worst_case(solver, is_lower),
    }
}

/// What an aligned row has at all labels but those `named`.
pub(super) fn unnamed_part(solver: &mut Solver, row: Ty, named: Shape, is_lower: bool) -> Ty {
    let mut row = solver.find(row);
    while let Some(Head::Row(shape)) = solver.head(row) {
        row = solver.find(solver.args(row)[solver.labels(shape).len()]);
    }
    let lacks = solver.labels(solver.bound(row).lacks);
    match solver.head(row) {
        Some(head) if is_lifted(head) => {
            derive_once(solver, row, Derivation::Unnamed(named, is_lower), |solver| {
                let parts = lifted_parts(solver, row, is_lower, |solver, row, side| {
                    unnamed_part(solver, row, named, side)
                });
                solver.app(head, &parts)
            })
        }
        None if solver.labels(named).iter().any(|label| lacks.binary_search(label).is_err()) => {
            worst_case(solver, is_lower)
        }
        _ => row,
    }
}
