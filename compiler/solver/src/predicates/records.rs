//! The predicate "is a record with this field", for records whose labels the context must settle.
//!
//! # Label sets
//!
//! In `let get = #a in (get {a = 1, b = 2}, get {a = "x", b = true})` the *types* of the fields are generalised,
//! even of `b`, which is not yet known when `get` is. The set of *labels* is not. So every copy of a flexible record
//! has fields of its own but shares one *label set*, a variable that stands for the labels. Once all label sets are
//! known, [`Solver::complete_records`] turns each flexible record into a plain one, with a new variable for each field
//! that it had not heard of.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::equality::require_equality;
use crate::core::generalize::requantify;
use crate::core::graph::State;
use crate::extensions::hooks;
use crate::{Bound, Cause, Failure, Head, Label, Shape, Site, Solver, Ty};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Flexible(u32);

#[derive(Clone, Debug)]
struct Record {
    node: Ty,
    fields: IndexMap<Label, Ty, FxBuildHasher>,
    label_set: u32,
    equality: bool,
    site: Site,
}

#[derive(Clone, Copy, Debug)]
enum LabelSet {
    Open,
    Same(u32),
    Known(Shape),
    /// It need never be known, as when it has met an unknown type.
    Abandoned,
}

#[derive(Debug, Default)]
pub(crate) struct Records {
    records: Vec<Record>,
    label_sets: Vec<LabelSet>,
    /// The label sets below this one are no longer open.
    first_open: usize,
    /// Those that an extension has made equal to a type whose labels are not known yet either.
    pub over_rows: Vec<(Flexible, Ty, Site)>,
}

impl Records {
    pub fn fields(&self, record: Flexible) -> impl Iterator<Item = (Label, Ty)> {
        self.records[record.0 as usize].fields.iter().map(|(&label, &ty)| (label, ty))
    }

    pub fn field_at(&self, record: Flexible, index: usize) -> Option<Ty> {
        self.records[record.0 as usize].fields.get_index(index).map(|(_, &ty)| ty)
    }

    pub fn set_field_at(&mut self, record: Flexible, index: usize, ty: Ty) {
        self.records[record.0 as usize].fields[index] = ty;
    }

    pub fn relocate(&mut self, record: Flexible, node: Ty) {
        self.records[record.0 as usize].node = node;
    }

    /// Makes the record admit equality, and says whether it did not have to before.
    pub fn require_equality(&mut self, record: Flexible) -> bool {
        !std::mem::replace(&mut self.records[record.0 as usize].equality, true)
    }

    pub fn needs_equality(&self, record: Flexible) -> bool {
        self.records[record.0 as usize].equality
    }

    pub fn known_labels(&mut self, record: Flexible) -> Option<Shape> {
        let label_set = self.label_set_of(record);
        if let LabelSet::Known(shape) = self.label_sets[label_set] { Some(shape) } else { None }
    }

    pub fn learn_labels(&mut self, record: Flexible, shape: Shape) -> Result<(), Cause> {
        let label_set = self.label_set_of(record);
        self.learn(label_set, LabelSet::Known(shape))
    }

    /// Its labels need never be known.
    pub fn release_labels(&mut self, record: Flexible) {
        let label_set = self.label_set_of(record);
        self.label_sets[label_set] = LabelSet::Abandoned;
    }

    /// A record for `node` with the same label set and, for now, the same fields.
    pub fn copy(&mut self, record: Flexible, node: Ty) -> Flexible {
        self.records.push(Record { node, ..self.records[record.0 as usize].clone() });
        Flexible(self.records.len() as u32 - 1)
    }

    pub fn all_known(&mut self) -> bool {
        while self.first_open < self.label_sets.len() {
            let root = self.root(self.first_open as u32);
            if matches!(self.label_sets[root], LabelSet::Open) {
                return false;
            }
            self.first_open += 1;
        }
        true
    }

    pub(super) fn is_open(&mut self, record: Flexible) -> bool {
        let label_set = self.label_set_of(record);
        matches!(self.label_sets[label_set], LabelSet::Open)
    }

    fn root(&mut self, label_set: u32) -> usize {
        let mut label_set = label_set as usize;
        while let LabelSet::Same(parent) = self.label_sets[label_set] {
            if let LabelSet::Same(_) = self.label_sets[parent as usize] {
                self.label_sets[label_set] = self.label_sets[parent as usize];
            }
            label_set = parent as usize;
        }
        label_set
    }

    fn label_set_of(&mut self, record: Flexible) -> usize {
        self.root(self.records[record.0 as usize].label_set)
    }

    /// Adds what `known` says to a root label set.
    fn learn(&mut self, label_set: usize, known: LabelSet) -> Result<(), Cause> {
        match (self.label_sets[label_set], known) {
            (LabelSet::Known(first), LabelSet::Known(second)) if first != second => {
                return Err(Cause::TwoShapes { first, second });
            }
            (LabelSet::Open, _) => self.label_sets[label_set] = known,
            _ => {}
        }
        Ok(())
    }
}

impl Solver {
    /// No error is reported for a flexible record made from `site` on whose labels stay unknown: an earlier error has
    /// cut its context short.
    pub fn abandon_records_since(&mut self, site: Site) {
        for index in 0..self.records.records.len() {
            if self.records.records[index].site >= site {
                self.records.release_labels(Flexible(index as u32));
            }
        }
        hooks::abandon_since(self, site);
    }

    /// Whether a record that is still flexible shares its labels with `record`, which no longer is.
    pub(crate) fn has_other_copies(&mut self, record: Flexible) -> bool {
        let label_set = self.records.label_set_of(record);
        (0..self.records.records.len()).any(|index| {
            matches!(self.state(self.records.records[index].node), Some(State::Flexible(_)))
                && self.records.label_set_of(Flexible(index as u32)) == label_set
        })
    }

    /// Whether the labels of some flexible record are still unknown.
    pub fn has_open_records(&mut self) -> bool {
        !self.records.all_known()
    }

    /// Turns every flexible record into a plain one, or into an unknown type where that fails.
    pub fn complete_records(&mut self, failures: &mut dyn FnMut(&Solver, Failure)) {
        complete_records_since(self, 0, failures);
    }
}

pub(crate) fn has_field(
    solver: &mut Solver,
    record: Ty,
    field: Option<(Label, Ty)>,
    site: Site,
) -> Result<(), Failure> {
    let record = solver.find(record);
    if let Some(Head::Record(shape)) = solver.head(record) {
        let Some((label, ty)) = field else { return Ok(()) };
        let known = field_of(solver, record, shape, label).map_err(|cause| cause.at(site))?;
        return solver.equate(ty, known, site);
    }
    let (rank, age) = field.map_or((0, 0), |(_, ty)| {
        let ty = solver.find(ty);
        (solver.rank(ty), solver.age_of(ty))
    });
    let flexible = Flexible(solver.records.records.len() as u32);
    let (rank, age) = (rank.max(solver.rank(record)), age.max(solver.age_of(record)));
    let node = solver.graph.push(State::Flexible(flexible), rank, age);
    let label_set = solver.records.label_sets.len() as u32;
    solver.records.label_sets.push(LabelSet::Open);
    solver.records.records.push(Record {
        node,
        fields: field.into_iter().collect(),
        label_set,
        equality: false,
        site,
    });
    solver.equate(node, record, site)
}

fn field_of(solver: &Solver, record: Ty, shape: Shape, label: Label) -> Result<Ty, Cause> {
    let place =
        solver.labels(shape).binary_search(&label).map_err(|_| Cause::MissingField { record, label })?;
    Ok(solver.args(record)[place])
}

/// Unifies two resolved types, neither a variable and at least one a flexible record.
pub(crate) fn unify_flexible(solver: &mut Solver, expected: Ty, found: Ty, site: Site) -> Result<(), Cause> {
    let size = |solver: &Solver, ty| match solver.state(ty) {
        Some(State::Flexible(record)) => solver.records.records[record.0 as usize].fields.len(),
        _ => usize::MAX,
    };
    let forward = size(solver, expected) <= size(solver, found);
    let (from, into) = if forward { (expected, found) } else { (found, expected) };
    let Some(State::Flexible(record)) = solver.state(from) else { return Ok(()) };
    let label_set = solver.records.label_set_of(record);
    let fields: SmallVec<[(Label, Ty); 4]> = solver.records.fields(record).collect();
    let ordered = |own, other| if forward { (own, other) } else { (other, own) };

    match (solver.state(into), solver.head(into)) {
        (Some(State::Flexible(other)), _) => {
            let other_label_set = solver.records.label_set_of(other);
            if label_set != other_label_set {
                solver.records.learn(other_label_set, solver.records.label_sets[label_set])?;
                solver.records.label_sets[label_set] = LabelSet::Same(other_label_set as u32);
            }
            solver.lower(from, solver.node(into).rank, solver.node(into).age)?;
            if solver.records.records[other.0 as usize].equality {
                require_equality(solver, from)?;
            }
            for (label, ty) in fields {
                let known = *solver.records.records[other.0 as usize].fields.entry(label).or_insert(ty);
                solver.unifier.pending.push(ordered(ty, known));
            }
        }
        (_, Some(Head::Record(shape))) => {
            for (label, ty) in fields {
                let known = field_of(solver, into, shape, label)?;
                solver.unifier.pending.push(ordered(ty, known));
            }
            solver.records.learn(label_set, LabelSet::Known(shape))?;
        }
        _ => {
            return hooks::unify_flexible(solver, (from, record), into, site)
                .unwrap_or(Err(Cause::Clash { expected, found }));
        }
    }
    solver.lower(into, solver.node(from).rank, solver.node(from).age)?;
    if solver.records.records[record.0 as usize].equality {
        require_equality(solver, into)?;
    }
    solver.merge(from, into, site);
    Ok(())
}

/// If `ty` is a flexible record, no error is reported should its labels never be known.
pub(crate) fn abandon_record(solver: &mut Solver, ty: Ty) {
    if let Some(State::Flexible(record)) = solver.state(ty) {
        solver.records.release_labels(record);
    }
}

/// Those among the first `older` nodes whose labels are not known yet stay as they are.
pub(crate) fn complete_records_since(
    solver: &mut Solver,
    older: usize,
    failures: &mut dyn FnMut(&Solver, Failure),
) {
    hooks::before_completing_records(solver, failures);
    let mut is_complete = true;
    for index in 0..solver.records.records.len() {
        let Record { node, site, .. } = solver.records.records[index];
        if !matches!(solver.state(node), Some(State::Flexible(_))) {
            continue;
        }
        let label_set = solver.records.label_set_of(Flexible(index as u32));
        let outcome = match solver.records.label_sets[label_set] {
            LabelSet::Known(shape) => complete_record(solver, index, shape),
            LabelSet::Abandoned => Ok(Ty::UNKNOWN),
            _ if node.index() < older => {
                is_complete = false;
                continue;
            }
            _ => Err(Cause::UnresolvedRecord(node)),
        };
        let target = outcome.unwrap_or_else(|cause| {
            failures(solver, cause.at(site));
            solver.records.label_sets[label_set] = LabelSet::Abandoned;
            Ty::UNKNOWN
        });
        solver.graph.redirect(node, target, site);
    }
    if is_complete {
        solver.records = Records::default();
    }
    requantify(solver);
}

fn complete_record(solver: &mut Solver, index: usize, shape: Shape) -> Result<Ty, Cause> {
    let Record { node, equality, .. } = solver.records.records[index];
    let mut known = std::mem::take(&mut solver.records.records[index].fields);
    let (rank, age) = (solver.node(node).rank, solver.node(node).age);
    let bound = if equality { Bound::EQUALITY } else { Bound::NONE };
    let mut fields = Vec::new();
    for place in 0..solver.labels(shape).len() {
        let field = known.swap_remove(&solver.labels(shape)[place]);
        fields.push(field.unwrap_or_else(|| solver.variable(bound, rank, age)));
    }
    let record = solver.app(Head::Record(shape), &fields);
    known.first().map_or(Ok(record), |(&label, _)| Err(Cause::MissingField { record, label }))
}
