//! Rows, and their unification by the mutation rules (Pottier and Rémy, 10.8 and figure 10-14).
//!
//! A row gives an element for every label outside a finite set, the labels it *lacks*. The tail of `Row(labels)` lacks
//! those labels too, so two rows with one tail name the same labels. That keeps a label from occurring twice, and makes
//! unification stop. Rows are taken many labels at a time, and the paper's rules become the cases of
//! [`Solver::take`]: S-MUTATE-LL for a row, DL for a uniform one, GL for a lifted constructor. GD is in
//! [`Solver::unify_tails`].

use crate::graph::State;
use crate::{Bound, Cause, Failure, Head, Label, Shape, Site, Solver, Sort, Ty, with_stack};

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

    /// `field` must be a variable made for this constraint: the new row variable takes its rank and age.
    pub(crate) fn has_row_field(
        &mut self,
        record: Ty,
        label: Label,
        field: Ty,
        site: Site,
    ) -> Result<(), Failure> {
        let record = self.find(record);
        if let Some(Head::Record(_)) = self.head(record) {
            return self.has_field(record, Some((label, field)), site);
        }
        let bound = Bound::of_sort(Sort::FieldRow, self.shape(&[label]));
        let rest = self.variable(bound, self.node(field).rank, self.node(field).age);
        let present = self.app(Head::Present, &[field]);
        let row = self.row(vec![(label, present)], rest);
        let open = self.app(Head::Open, &[row]);
        self.equate(open, record, site)
    }

    /// Unifies two resolved structures, if a law of rows lets them be equal other than argument by argument.
    pub(crate) fn mutate(&mut self, expected: Ty, found: Ty, site: Site) -> Option<Result<(), Cause>> {
        use Head::{
            Absent, LiftedArrow, LiftedPresent, Open, Optional, Present, Record, Row, Uniform, Variant,
        };
        Some(match (self.head(expected), self.head(found)) {
            (Some(Open), Some(Open | Record(_)))
            | (Some(Record(_)), Some(Open))
            | (Some(Variant), Some(Variant)) => self.unify_containers(expected, found, site),
            (Some(Row(_)), Some(Row(_) | Uniform | LiftedPresent | LiftedArrow))
            | (Some(Uniform | LiftedPresent | LiftedArrow), Some(Row(_))) => {
                self.unify_rows([expected, found], [expected, found], site).map(|_| ())
            }
            (Some(Uniform), Some(LiftedPresent | LiftedArrow))
            | (Some(LiftedPresent | LiftedArrow), Some(Uniform)) => {
                self.unify_tails(expected, found);
                Ok(())
            }
            (Some(Optional), Some(Present | Absent)) | (Some(Present | Absent), Some(Optional)) => {
                let [expected, found] = [expected, found].map(|field| self.flag_and_type(field));
                self.unifier.pending.push((expected.0, found.0));
                self.unifier.pending.extend(expected.1.zip(found.1));
                Ok(())
            }
            _ => return None,
        })
    }

    pub(crate) fn flag_and_type(&mut self, field: Ty) -> (Ty, Option<Ty>) {
        match *self.args(field) {
            [flag, ty] => (flag, Some(ty)),
            [ty] => (self.term(Head::Flag(true), &[]), Some(ty)),
            _ => (self.term(Head::Flag(false), &[]), None),
        }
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

    pub(crate) fn row_of(&mut self, container: Ty) -> Ty {
        let Some(Head::Record(shape)) = self.head(container) else { return self.args(container)[0] };
        let count = self.args(container).len();
        let field =
            |index| (self.labels(shape)[index], self.app(Head::Present, &[self.args(container)[index]]));
        let fields = (0..count).map(field).collect::<Vec<_>>();
        let tail = self.empty_row();
        self.row(fields, tail)
    }

    /// The plain record that a resolved record over a closed row equals, once its open flags are taken as present.
    /// The equation between them joins the work list.
    pub(crate) fn as_plain_record(&mut self, ty: Ty) -> Option<Ty> {
        let (elements, tail) = (self.head(ty)? == Head::Open).then(|| self.flatten(self.args(ty)[0]))?;
        if self.head(tail)? != Head::Uniform || self.presence(self.args(tail)[0])? {
            return None;
        }
        let (mut labels, mut types) = (Vec::new(), Vec::new());
        for (label, field) in elements.into_iter().filter(|field| self.presence(field.1) != Some(false)) {
            labels.push(label);
            types.push(*self.args(self.resolve(field)).last()?);
        }
        let shape = self.shape(&labels);
        let record = self.app(Head::Record(shape), &types);
        self.unifier.pending.push((record, ty));
        Some(record)
    }

    /// Two records or two variants. A plain record stays the representative, so that plain code sees no rows.
    fn unify_containers(&mut self, expected: Ty, found: Ty, site: Site) -> Result<(), Cause> {
        let rows = [self.row_of(expected), self.row_of(found)];
        let remembered = self.unify_rows(rows, [expected, found], site)?;
        let is_plain = |ty| matches!(self.head(ty), Some(Head::Record(_)));
        let (from, mut into) = if is_plain(found) { (expected, found) } else { (found, expected) };
        if let Some(row) = remembered.filter(|_| !is_plain(into)) {
            let (rank, age) =
                (self.rank(from).min(self.rank(into)), self.age_of(from).min(self.age_of(into)));
            let union = self.app(Head::Open, &[row]);
            self.lower(union, rank, age)?;
            self.merge(into, union, site);
            into = union;
        }
        self.merge(from, into, site);
        Ok(())
    }

    /// If a field has a flag, gives a row with the fields of both: one that is forgotten still keeps its type
    /// (Rémy's records paper, section 3).
    fn unify_rows(&mut self, rows: [Ty; 2], within: [Ty; 2], site: Site) -> Result<Option<Ty>, Cause> {
        let named = rows.map(|row| self.flatten(row).0);
        let mut labels: Vec<Label> = named.iter().flatten().map(|element| element.0).collect();
        labels.sort();
        labels.dedup();
        let missing =
            |side: usize| move |label| Cause::Presence { label, has: within[1 - side], lacks: within[side] };
        let (left, left_rest) = self.take(rows[0], &labels, site).map_err(missing(0))?;
        let (right, right_rest) = self.take(rows[1], &labels, site).map_err(missing(1))?;
        for (&label, (&left, &right)) in labels.iter().zip(left.iter().zip(&right)) {
            if let (Some(expected), Some(found)) = (self.presence(left), self.presence(right))
                && expected != found
            {
                return Err(missing(usize::from(expected))(label));
            }
        }
        self.unifier.pending.push((left_rest, right_rest));
        self.unifier.pending.extend(left.iter().copied().zip(right.iter().copied()).rev());

        let is_flagged = |&field: &Ty| self.head(self.resolve(field)) == Some(Head::Optional);
        if !left.iter().chain(&right).any(is_flagged) {
            return Ok(None);
        }
        let richer =
            left.iter().zip(&right).map(|(left, right)| if is_flagged(left) { *left } else { *right });
        let union = labels.iter().copied().zip(richer).collect();
        Ok(Some(self.row(union, left_rest)))
    }

    /// The elements of `row` at some sorted labels, and the row without them. Fails with a label that a rigid tail
    /// would have to give.
    pub(crate) fn take(&mut self, row: Ty, labels: &[Label], site: Site) -> Result<(Vec<Ty>, Ty), Label> {
        let (mut named, tail) = self.flatten(row);
        let place = |named: &Elements, label| named.binary_search_by_key(&label, |element| element.0).ok();
        let wanted: Vec<Label> =
            labels.iter().copied().filter(|&label| place(&named, label).is_none()).collect();
        let (more, rest) =
            if wanted.is_empty() { (Vec::new(), tail) } else { self.split(tail, &wanted, site)? };
        let mut more = more.into_iter();
        let element = |&label| {
            place(&named, label).map(|at| named[at].1).or_else(|| more.next()).unwrap_or(Ty::UNKNOWN)
        };
        let elements = labels.iter().map(element).collect();
        named.retain(|element| labels.binary_search(&element.0).is_err());
        Ok((elements, self.row(named, rest)))
    }

    fn split(&mut self, tail: Ty, labels: &[Label], site: Site) -> Result<(Vec<Ty>, Ty), Label> {
        match (self.state(tail), self.head(tail)) {
            (Some(State::Var(bound)), _) => {
                let (rank, age) = (self.node(tail).rank, self.node(tail).age);
                let sort = if bound.sort == Sort::FieldRow { Sort::Field } else { Sort::Type };
                let element = Bound { sort, lacks: Shape::EMPTY, ..bound };
                let elements: Vec<Ty> = labels.iter().map(|_| self.variable(element, rank, age)).collect();
                let mut lacks = [self.labels(bound.lacks), labels].concat();
                lacks.sort();
                let lacks = self.shape(&lacks);
                let rest = self.variable(Bound { lacks, ..bound }, rank, age);
                let target = self.row(labels.iter().copied().zip(elements.iter().copied()).collect(), rest);
                self.wake(tail);
                self.node_mut(tail).state = State::Link { target, site };
                Ok((elements, rest))
            }
            (_, Some(Head::Uniform)) => Ok((vec![self.args(tail)[0]; labels.len()], tail)),
            (_, head) if head == Some(Head::Unknown) || self.is_bottomless(tail) => {
                Ok((vec![Ty::UNKNOWN; labels.len()], tail))
            }
            (_, Some(lifted @ (Head::LiftedPresent | Head::LiftedArrow))) => {
                let mut parts = Vec::new();
                for index in 0..self.args(tail).len() {
                    parts.push(with_stack(|| self.take(self.args(tail)[index], labels, site))?);
                }
                let element =
                    |at| self.app(unlifted(lifted), &parts.iter().map(|part| part.0[at]).collect::<Vec<_>>());
                let elements = (0..labels.len()).map(element).collect();
                Ok((elements, self.app(lifted, &parts.iter().map(|part| part.1).collect::<Vec<_>>())))
            }
            _ => Err(labels[0]),
        }
    }

    /// A lifted constructor equals a uniform row when each of its arguments is uniform.
    fn unify_tails(&mut self, expected: Ty, found: Ty) {
        let forward = self.head(expected) == Some(Head::Uniform);
        let (uniform, lifted) = if forward { (expected, found) } else { (found, expected) };
        if self.is_bottomless(lifted) {
            return;
        }
        let ordered =
            |of_uniform, of_lifted| if forward { (of_uniform, of_lifted) } else { (of_lifted, of_uniform) };
        let (rank, age) =
            (self.rank(uniform).max(self.rank(lifted)), self.age_of(uniform).max(self.age_of(lifted)));
        let mut parts = Vec::new();
        for index in 0..self.args(lifted).len() {
            let part = self.variable(Bound::NONE, rank, age);
            let row = self.app(Head::Uniform, &[part]);
            self.unifier.pending.push(ordered(row, self.args(lifted)[index]));
            parts.push(part);
        }
        let element = self.app(self.head(lifted).map_or(Head::Unknown, unlifted), &parts);
        self.unifier.pending.push(ordered(self.args(uniform)[0], element));
    }

    /// Whether a row is made of itself, as `'r = 'r each -> 's each` is. Taking it apart would never end, so it is left
    /// as it is for the occurs check, which allows no such cycle.
    fn is_bottomless(&self, row: Ty) -> bool {
        self.has_cycle(&[row], |head, args| match head {
            Head::LiftedPresent | Head::LiftedArrow => args,
            Head::Row(_) => &args[args.len() - 1..],
            _ => &[],
        })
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

pub(crate) fn unlifted(head: Head) -> Head {
    match head {
        Head::LiftedPresent => Head::Present,
        Head::LiftedArrow => Head::Arrow,
        _ => head,
    }
}
