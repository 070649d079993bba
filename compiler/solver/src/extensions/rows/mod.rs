//! Rows, which extensible records and variants are made of (Pottier and Rémy, 10.8).
//!
//! A row gives an element for every label outside a finite set, the labels it *lacks*. The tail of `Row(labels)` lacks
//! those labels too, so two rows with one tail name the same labels. That keeps a label from occurring twice, and makes
//! unification stop.
//!
//! The type of `#a`, `{a : 'a, ...} -> 'a`, has the parameter `Open(Row([a])(Present('a), 'r))`, where `'r` lacks `a`.

mod flexible;
mod unify;

pub(crate) use self::flexible::{share_waiting_labels, unify_flexible_with_row};
pub(crate) use self::unify::{has_row_field, mutate, take_labels};
use crate::{Bound, Head, Label, Shape, Solver, Sort, Ty};

type Elements = Vec<(Label, Ty)>;

impl Solver {
    /// The row with these elements, in any order, before `tail`.
    pub fn row(&mut self, mut elements: Elements, tail: Ty) -> Ty {
        if elements.is_empty() {
            return tail;
        }
        elements.sort_unstable_by_key(|element| element.0);
        let (labels, mut args): (Vec<Label>, Vec<Ty>) = elements.into_iter().unzip();
        args.push(tail);
        let shape = self.shape(&labels);
        self.app(Head::Row(shape), &args)
    }

    /// The row in which every field is absent.
    pub fn empty_row(&mut self) -> Ty {
        let absent = self.term(Head::Absent, &[]);
        self.app(Head::Uniform, &[absent])
    }

    /// The sorted elements that a row names, and the resolved tail after them.
    pub fn flatten(&self, row: Ty) -> (Vec<(Label, Ty)>, Ty) {
        let (mut elements, mut row) = (Vec::new(), self.resolve(row));
        while let (Some(Head::Row(shape)), Some((&tail, args))) =
            (self.head(row), self.args(row).split_last())
        {
            elements.extend(self.labels(shape).iter().copied().zip(args.iter().copied()));
            row = self.resolve(tail);
        }
        elements.sort_by_key(|element| element.0);
        (elements, row)
    }

    /// Whether a field is present, if that is known.
    pub fn presence(&self, field: Ty) -> Option<bool> {
        let field = self.resolve(field);
        match self.head(field)? {
            Head::Present => Some(true),
            Head::Absent => Some(false),
            Head::Flag(present) => Some(present),
            Head::Optional => self.presence(self.args(field)[0]),
            _ => None,
        }
    }

    /// What a variable of this sort stands for when nothing determines it.
    pub fn default_for(&mut self, sort: Sort) -> Ty {
        match sort {
            Sort::Type => Ty::UNIT,
            Sort::Field => self.term(Head::Absent, &[]),
            Sort::Flag => self.term(Head::Flag(true), &[]),
            Sort::FieldRow | Sort::TypeRow => {
                let element = self.default_for(if sort == Sort::FieldRow { Sort::Field } else { Sort::Type });
                self.term(Head::Uniform, &[element])
            }
        }
    }
}

/// The bound of a variable that could stand for the resolved type `ty`, and says no more than that.
pub(crate) fn sort_of(solver: &Solver, ty: Ty) -> Bound {
    let sort = match solver.head(ty) {
        None => return Bound::of_sort(solver.bound(ty).sort, solver.bound(ty).lacks),
        Some(Head::Absent | Head::Present | Head::Optional) => Sort::Field,
        Some(Head::Flag(_)) => Sort::Flag,
        Some(Head::Row(_) | Head::Uniform | Head::LiftedPresent) => Sort::FieldRow,
        Some(Head::LiftedArrow) => Sort::TypeRow,
        Some(_) => Sort::Type,
    };
    Bound::of_sort(sort, Shape::EMPTY)
}

/// Whether a resolved field is present, as a flag, and its type if it has one.
pub(crate) fn flag_and_type(solver: &mut Solver, field: Ty) -> (Ty, Option<Ty>) {
    match *solver.args(field) {
        [flag, ty] => (flag, Some(ty)),
        [ty] => (solver.term(Head::Flag(true), &[]), Some(ty)),
        _ => (solver.term(Head::Flag(false), &[]), None),
    }
}

/// The row of a resolved record or variant. A plain record gets a closed one.
pub(crate) fn row_of(solver: &mut Solver, container: Ty) -> Ty {
    let Some(Head::Record(shape)) = solver.head(container) else { return solver.args(container)[0] };
    let count = solver.args(container).len();
    let field =
        |index| (solver.labels(shape)[index], solver.app(Head::Present, &[solver.args(container)[index]]));
    let fields = (0..count).map(field).collect::<Vec<_>>();
    let tail = solver.empty_row();
    solver.row(fields, tail)
}

/// The fields that are not absent, if `ty` is a resolved record over a closed row.
pub(crate) fn closed_fields(solver: &Solver, ty: Ty) -> Option<Elements> {
    let (mut elements, tail) =
        (solver.head(ty)? == Head::Open).then(|| solver.flatten(solver.args(ty)[0]))?;
    elements.retain(|field| solver.presence(field.1) != Some(false));
    (solver.head(tail)? == Head::Uniform && !solver.presence(solver.args(tail)[0])?).then_some(elements)
}

/// The plain record that a resolved record over a closed row equals, once its open flags are taken as present.
/// The equation between them joins the work list.
pub(crate) fn as_plain_record(solver: &mut Solver, ty: Ty) -> Option<Ty> {
    let (mut labels, mut types) = (Vec::new(), Vec::new());
    for (label, field) in closed_fields(solver, ty)? {
        labels.push(label);
        types.push(*solver.args(solver.resolve(field)).last()?);
    }
    let shape = solver.shape(&labels);
    let record = solver.app(Head::Record(shape), &types);
    solver.unifier.pending.push((record, ty));
    Some(record)
}

/// Puts a field or a row into a record. [`Solver::unwrap_sides`] takes it out.
pub(crate) fn wrap_in_record(solver: &mut Solver, ty: Ty, sort: Bound) -> Ty {
    let absent = solver.term(Head::Absent, &[]);
    let lacking = solver.labels(sort.lacks).iter().map(|&label| (label, absent)).collect();
    let (elements, tail) = match sort.sort {
        Sort::Field => (vec![(Label(1), ty)], solver.empty_row()),
        Sort::FieldRow => (lacking, ty),
        Sort::TypeRow => (lacking, solver.app(Head::LiftedPresent, &[ty])),
        _ => return ty,
    };
    let row = solver.row(elements, tail);
    solver.app(Head::Open, &[row])
}

/// How many first arguments of a structure must admit equality for it to do so; `None` if it never does.
pub(crate) fn equality_arguments(solver: &Solver, ty: Ty, head: Head) -> Option<usize> {
    match head {
        Head::LiftedPresent | Head::LiftedArrow => None,
        // A total record has infinitely many fields to compare.
        Head::Uniform => (solver.presence(solver.args(ty)[0]) == Some(false)).then_some(0),
        Head::Optional if solver.presence(ty) == Some(false) => Some(0),
        _ => Some(solver.args(ty).len()),
    }
}

/// The head that a lifted one has at each label.
pub(crate) fn unlifted(head: Head) -> Head {
    match head {
        Head::LiftedPresent => Head::Present,
        Head::LiftedArrow => Head::Arrow,
        _ => head,
    }
}
