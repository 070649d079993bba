//! A flexible record of plain Standard ML that meets a record over a row, which a file with `rows` has made.
//!
//! The row must have the fields that the flexible record has. If that is an instance of a generalised one, as in a use
//! of `fun age r = #age r`, then all the instances need the same labels, so the row must be closed in the end.

use super::as_plain_record;
use crate::predicates::equality::require_equality;
use crate::predicates::records::Flexible;
use crate::{Bound, Cause, Failure, Head, Site, Solver, Sort, Ty};

/// Unifies `from`, which is the flexible `record`, with `into`, a resolved record over a row.
pub(crate) fn unify_flexible_with_row(
    solver: &mut Solver,
    (from, record): (Ty, Flexible),
    into: Ty,
    site: Site,
) -> Result<(), Cause> {
    let (rank, age) = (solver.node(from).rank, solver.node(from).age);
    let mut fields: Vec<_> = solver.records.fields(record).collect();
    fields.sort_unstable_by_key(|field| field.0);
    let lacks = solver.shape(&Vec::from_iter(fields.iter().map(|field| field.0)));
    let rest = solver.variable(Bound::of_sort(Sort::FieldRow, lacks), rank, age);
    let fields = fields.into_iter().map(|(label, ty)| (label, solver.app(Head::Present, &[ty]))).collect();
    let row = solver.row(fields, rest);
    let open = solver.app(Head::Open, &[row]);
    solver.unifier.pending.push((open, into));
    solver.lower(into, rank, age)?;
    if solver.records.needs_equality(record) {
        require_equality(solver, into)?;
    }
    solver.merge(from, into, site);
    if !solver.has_other_copies(record) {
        solver.records.release_labels(record);
    } else if !share_labels(solver, record, into)? {
        // Its labels will be settled after any `let` here has been generalised.
        solver.lower(into, 0, age)?;
        solver.records.over_rows.push((record, into, site));
    }
    Ok(())
}

/// Gives `record` and `ty` the same labels, if those of either are known. The equations join the work list.
fn share_labels(solver: &mut Solver, record: Flexible, ty: Ty) -> Result<bool, Cause> {
    let ty = solver.find(ty);
    let plain = as_plain_record(solver, ty).unwrap_or(ty);
    if let Some(Head::Record(shape)) = solver.head(plain) {
        return solver.records.learn_labels(record, shape).map(|()| true);
    }
    let Some(shape) = solver.records.known_labels(record) else { return Ok(false) };
    let (rank, age, count) = (solver.rank(ty), solver.age_of(ty), solver.labels(shape).len());
    let fields: Vec<Ty> = (0..count).map(|_| solver.variable(Bound::NONE, rank, age)).collect();
    let plain = solver.app(Head::Record(shape), &fields);
    solver.unifier.pending.push((plain, ty));
    Ok(true)
}

/// Tries again each that had to wait, just before the flexible records are completed.
pub(crate) fn share_waiting_labels(solver: &mut Solver, failures: &mut dyn FnMut(&Solver, Failure)) {
    let mut count = 0;
    while count != solver.records.over_rows.len() {
        count = solver.records.over_rows.len();
        for waiting @ (record, ty, site) in std::mem::take(&mut solver.records.over_rows) {
            let outcome = share_labels(solver, record, ty).map_err(|cause| cause.at(site));
            let equation = solver.unifier.pending.pop();
            let outcome = outcome.and_then(|is_shared| {
                solver.records.over_rows.extend((!is_shared).then_some(waiting));
                equation.map_or(Ok(()), |(expected, found)| solver.equate(expected, found, site))
            });
            outcome.unwrap_or_else(|failure| failures(solver, failure));
        }
    }
}
