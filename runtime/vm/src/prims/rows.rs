//! Operations on records whose labels are known only at run time.
//!
//! They go by the labels that a record's header names, and never by its type. What an operation does with
//! records of given shapes is worked out once, as a *plan*; after that it only copies fields.

use mlc_ir::{Label, Names};
use rustc_hash::FxHashMap;

use crate::heap::{Full, Heap};
use crate::layout::{PAIR, Shapes, Tables};
use crate::value::{Kind, Value};

/// An operation on up to three values, `a`, `b` and `c`.
pub enum RowOperation {
    /// The fields of `b`, and the other fields of `a`.
    Override,
    /// `a` without these fields, which are in order.
    Without(Box<[Label]>),
    Swap([Label; 2]),
    /// The field of `a` that the variant's tag `b` names.
    Handler,
    /// The list of the pairs of fields of the total records `a` and `b`: at each label of either, then at the rest.
    Zip,
    /// The total record with the labels of `Zip`, and the fields in the list `c`.
    Gather,
}

/// The tag of a record, and whether it is total.
type Layout = (u32, bool);

/// Which of two records a field comes from, and its place there.
type Source = (usize, usize);

struct Plan {
    tag: u32,
    /// One for each field of the result; for `Zip`, two.
    sources: Vec<Source>,
}

pub struct Rows<'m> {
    names: &'m Names,
    tables: &'m Tables,
    /// Those of `tables`, and those made since.
    shapes: Shapes,
    /// For each selection, the tag of the last record that it met, and the place that it found.
    last_selected: Vec<(u32, u32)>,
    places: FxHashMap<(u32, Label), usize>,
    /// By the number of the operation, and the headers of its records.
    plans: FxHashMap<(usize, [(u32, usize); 2]), Plan>,
}

impl<'m> Rows<'m> {
    pub fn new(names: &'m Names, tables: &'m Tables) -> Self {
        Rows {
            names,
            tables,
            shapes: tables.shapes.clone(),
            last_selected: vec![(0, 0); tables.labels.len()],
            places: FxHashMap::default(),
            plans: FxHashMap::default(),
        }
    }

    /// The field of `record` with the label of this number, which its type says is present.
    #[inline(never)]
    pub fn select(&mut self, record: Value, label: usize) -> Value {
        let tag = record.header().tag();
        if self.last_selected[label].0 != tag {
            self.last_selected[label] = (tag, self.place(tag, self.tables.labels[label]) as u32);
        }
        record.fields()[self.last_selected[label].1 as usize]
    }

    /// A label that the tag does not name has the place after those that it does, which a total record fills.
    fn place(&mut self, tag: u32, label: Label) -> usize {
        *self.places.entry((tag, label)).or_insert_with(|| {
            let labels = self.shapes.labels(tag);
            labels.binary_search_by(|&other| self.names.compare(other, label)).unwrap_or(labels.len())
        })
    }

    #[inline(never)]
    pub fn perform(
        &mut self,
        heap: &mut Heap,
        number: usize,
        a: Value,
        b: Value,
        c: Value,
    ) -> Result<Value, Full> {
        let operation = &self.tables.row_operations[number];
        let records = match operation {
            RowOperation::Handler => {
                let label = self.tables.variant_tags[b.to_int() as usize];
                return Ok(a.fields()[self.place(a.header().tag(), label)]);
            }
            RowOperation::Without(_) | RowOperation::Swap(_) => [a, Value::UNIT],
            RowOperation::Override | RowOperation::Zip | RowOperation::Gather => [a, b],
        };
        let header =
            |record: Value| record.is_object().then(|| (record.header().tag(), record.header().length()));
        let plan = self
            .plans
            .entry((number, records.map(|record| header(record).unwrap_or_default())))
            .or_insert_with(|| {
                let layouts = records.map(|record| match header(record) {
                    Some((tag, length)) => (tag, length > self.shapes.labels(tag).len()),
                    None => (self.shapes.tag(&[]), false),
                });
                Plan::new(operation, layouts, self.names, &mut self.shapes)
            });
        let field = |&(record, place): &Source| records[record].field(place);
        match operation {
            RowOperation::Zip => plan.sources.chunks(2).try_rfold(Value::UNIT, |rest, sources| {
                let pair = heap.record(PAIR, &[field(&sources[0]), field(&sources[1])])?;
                heap.record(PAIR, &[pair, rest])
            }),
            RowOperation::Gather => heap.object(Kind::Record, plan.tag, plan.sources.len() / 2, c.elements()),
            _ if plan.sources.is_empty() => Ok(Value::UNIT),
            _ => heap.object(Kind::Record, plan.tag, plan.sources.len(), plan.sources.iter().map(field)),
        }
    }
}

impl Plan {
    fn new(operation: &RowOperation, layouts: [Layout; 2], names: &Names, shapes: &mut Shapes) -> Plan {
        let own = layouts.map(|(tag, _)| shapes.labels(tag));
        let places = own.map(|labels| labels.iter().copied().zip(0..).collect::<FxHashMap<Label, usize>>());
        let rest = |record: usize| layouts[record].1.then_some((record, own[record].len()));
        let source =
            |record: usize, label| places[record].get(&label).map(|&place| (record, place)).or(rest(record));
        let has =
            |labels: &[Label], label| labels.binary_search_by(|&other| names.compare(other, label)).is_ok();

        let mut labels = own.concat();
        if let RowOperation::Swap(swapped) = operation {
            labels.extend(swapped);
        }
        labels.sort_by(|&left, &right| names.compare(left, right));
        labels.dedup();
        let is_paired = matches!(operation, RowOperation::Zip | RowOperation::Gather);
        let mut sources = Vec::new();
        labels.retain(|&label| {
            let found = match *operation {
                RowOperation::Override => source(1, label).or(source(0, label)),
                RowOperation::Without(ref dropped) if has(dropped, label) => None,
                RowOperation::Swap([first, second]) if label == first => source(0, second),
                RowOperation::Swap([first, second]) if label == second => source(0, first),
                _ => source(0, label),
            };
            sources.extend(found.into_iter().chain(source(1, label).filter(|_| is_paired)));
            found.is_some()
        });
        sources.extend(rest(0).into_iter().chain(rest(1).filter(|_| is_paired)));
        Plan { tag: shapes.tag(&labels), sources }
    }
}
