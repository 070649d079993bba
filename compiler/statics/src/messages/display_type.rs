//! A type as it is to be shown: a small graph, with rows flattened, flags resolved and equal cycles merged.

use mlc_ir::with_stack;
use mlc_solver::{Bound, Con, Head, Label, Ty, View};
use mlc_syntax::Symbol;
use rustc_hash::FxHashMap;

use crate::messages::Reporter;

pub type Id = usize;

/// The templates that go by the name of an abbreviation with this many parameters, being long when written out.
pub type LongTypes = FxHashMap<Ty, (Symbol, u32)>;

const TOP: Form = Form::Word("top");
const BOTTOM: Form = Form::Word("bottom");
const RANGE: Form = Form::Word("range");
pub const EITHER: Form = Form::Word("either");
/// Over `bottom`: the field that is below all others, even the absent one.
pub const FIELD: Form = Form::Word("field");

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Form {
    Unknown,
    /// The type is too large to show any more of.
    Cut,
    Var {
        ty: Ty,
        bound: Bound,
        rigid: bool,
    },
    Param(u32),
    /// A variable of a quantifier; the number tells it from the others.
    Quantified(usize, Bound),
    Con(Con),
    /// An abbreviation, over its arguments.
    Alias(u32),
    /// One of the [`LongTypes`].
    Named(Symbol),
    Arrow,
    /// Over the body of a scheme, then its qualifiers.
    Qualified,
    /// Over the body, then the variables, then the qualifiers.
    Quantifier {
        universal: bool,
    },
    /// Over a field for each label, then the tail unless that is closed.
    Row {
        kind: RowKind,
        labels: Vec<Label>,
        tail: Tail,
    },
    Absent,
    /// A field of this type that is there; any other form but these three is a variable for a field.
    Present,
    Optional,
    Flag(bool),
    /// One of the words of `subtyping`, over its arguments.
    Word(&'static str),
    /// Over the two sides of each constraint, then the body.
    Constrained,
    /// Another type for each label, from the row beneath.
    Each,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum RowKind {
    Record,
    Variant,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Tail {
    Closed,
    /// A flexible record of Standard ML's, or under `subtyping` any other fields.
    Unsettled,
    Variable,
    /// Every other label has the type of the last child.
    Total,
}

#[derive(Clone, Debug)]
pub struct Part {
    pub form: Form,
    pub children: Vec<Id>,
}

/// What the bound variables at some point stand for: the innermost binder's, then those of the frame around it.
struct Frame {
    variables: Vec<Variable>,
    outer: Option<usize>,
}

#[derive(Clone, Copy)]
enum Variable {
    Shown(Id),
    /// A body of the frame's own system.
    Body(Ty),
}

/// A row's elements, and what all other labels have: the same element, or each its own.
struct Row {
    elements: Vec<(Label, Id)>,
    others: Id,
    is_uniform: bool,
}

pub struct Picture<'r> {
    from: Reporter<'r>,
    pub parts: Vec<Part>,
    known: FxHashMap<(Ty, Option<usize>), Id>,
    params: FxHashMap<u32, Id>,
    frames: Vec<Frame>,
    systems: FxHashMap<(Ty, Option<usize>), usize>,
    /// The quantifiers being drawn. One that turns up inside itself is closed, and so the same in any frame.
    quantifiers: FxHashMap<Ty, Id>,
    long_types: Option<&'r LongTypes>,
    limit: usize,
    keeps_aliases: bool,
    /// Whether some part was met again while it was being drawn.
    pub is_cyclic: bool,
}

impl<'r> Picture<'r> {
    /// Draws about `size` parts of each type.
    pub fn new<const N: usize>(
        from: Reporter<'r>,
        types: [Ty; N],
        size: usize,
        keeps_aliases: bool,
        long_types: Option<&'r LongTypes>,
    ) -> (Self, [Id; N]) {
        let (parts, known, params, frames, systems, quantifiers) = Default::default();
        let mut picture = Picture {
            from,
            parts,
            known,
            params,
            frames,
            systems,
            quantifiers,
            long_types,
            limit: 0,
            keeps_aliases,
            is_cyclic: false,
        };
        let mut roots = types.map(|ty| {
            picture.limit = picture.parts.len() + size;
            picture.draw(ty, None)
        });
        if picture.is_cyclic {
            picture.minimise(&mut roots);
        }
        (picture, roots)
    }

    fn add(&mut self, form: Form, children: Vec<Id>) -> Id {
        self.parts.push(Part { form, children });
        self.parts.len() - 1
    }

    fn draw(&mut self, ty: Ty, frame: Option<usize>) -> Id {
        let solver = self.from.solver;
        let ty = solver.resolve(ty);
        let ty = if self.keeps_aliases { ty } else { solver.expanded(ty) };
        let (view, args) = (solver.view(ty), solver.args(ty));
        let is_base =
            |ty| matches!(solver.view(ty), View::App(_)) && solver.args(solver.resolve(ty)).is_empty();
        match view {
            _ if let Some(&(name, arity)) = self.long_types.and_then(|types| types.get(&ty)) => {
                let params = (0..arity).map(|index| self.param(index)).collect();
                return self.add(Form::Named(name), params);
            }
            View::App(Head::Param(index)) => return self.param(index),
            View::App(Head::Range)
                if args[0] == args[1] || is_base(args[0]) && solver.view(args[0]) == solver.view(args[1]) =>
            {
                return with_stack(|| self.draw(args[0], frame));
            }
            View::App(Head::Bound(index)) => return self.bound(index as usize, frame),
            View::App(Head::Con(con)) if let Some(settled) = solver.settlement(con) => {
                return with_stack(|| self.draw(settled, frame));
            }
            View::App(Head::Recursive(index)) => {
                let system = solver.resolve(args[0]);
                let inner = *self.systems.entry((system, frame)).or_insert_with(|| {
                    let variables = solver.args(system).iter().map(|&body| Variable::Body(body)).collect();
                    self.frames.push(Frame { variables, outer: frame });
                    self.frames.len() - 1
                });
                return self.bound(index as usize, Some(inner));
            }
            _ => {}
        }
        let key = (ty, frame.filter(|_| !args.is_empty()));
        if let Some(&id) = self.known.get(&key).or(self.quantifiers.get(&ty)) {
            self.is_cyclic |= self.parts[id].form == Form::Cut;
            return id;
        }
        let id = self.add(Form::Cut, Vec::new());
        if id < self.limit {
            self.known.insert(key, id);
            if ty.is_node() && matches!(view, View::App(head) if head.is_quantifier()) {
                self.quantifiers.insert(ty, id);
            }
            self.parts[id] = with_stack(|| self.part(ty, view, frame));
            self.quantifiers.remove(&ty);
        }
        id
    }

    /// The type under any class constraints that `ty` starts with, and each of those as a name over its arguments.
    fn qualified(&mut self, ty: Ty, frame: Option<usize>) -> (Id, Vec<Id>) {
        let Reporter { solver, tables, .. } = self.from;
        let (predicates, body) = solver.qualifiers(ty);
        let body = self.draw(body, frame);
        let draw = |predicate: mlc_solver::Predicate| {
            let args =
                solver.trait_arguments(predicate).into_iter().map(|arg| self.draw(arg, frame)).collect();
            self.add(Form::Named(tables.classes[predicate.0.index()].name.symbol), args)
        };
        (body, predicates.into_iter().map(draw).collect())
    }

    fn param(&mut self, index: u32) -> Id {
        let known = self.params.get(&index).copied();
        let id = known.unwrap_or_else(|| self.add(Form::Param(index), Vec::new()));
        self.params.insert(index, id);
        id
    }

    fn bound(&mut self, mut index: usize, mut frame: Option<usize>) -> Id {
        while let Some(current) = frame {
            match self.frames[current].variables.get(index) {
                Some(&Variable::Shown(id)) => return id,
                Some(&Variable::Body(body)) => return with_stack(|| self.draw(body, frame)),
                None => {
                    (index, frame) =
                        (index - self.frames[current].variables.len(), self.frames[current].outer)
                }
            }
        }
        self.add(Form::Quantified(index, Bound::NONE), Vec::new())
    }

    fn part(&mut self, ty: Ty, view: View, frame: Option<usize>) -> Part {
        let (Reporter { solver, tables, .. }, args) = (self.from, self.from.solver.args(ty));
        let alias = solver.alias(ty).filter(|_| self.keeps_aliases);
        let mut over = |form, args: &[Ty]| Part {
            form,
            children: args.iter().map(|&arg| self.draw(arg, frame)).collect(),
        };
        match view {
            _ if let Some((alias, args)) = alias => over(Form::Alias(alias), args),
            View::Var(bound) => over(Form::Var { ty, bound, rigid: false }, &[]),
            View::Rigid(bound) => over(Form::Var { ty, bound, rigid: true }, &[]),
            View::App(Head::Top) => over(TOP, args),
            View::App(Head::Bottom) => over(BOTTOM, args),
            View::App(Head::Either) => over(EITHER, args),
            View::App(Head::Range) => over(RANGE, args),
            View::App(Head::IfPresent) => over(Form::Word("ifPresent"), args),
            View::App(Head::IfAbsent) => over(Form::Word("ifAbsent"), args),
            View::App(Head::Constrained) => over(Form::Constrained, args),
            View::App(Head::Qualified(_)) => {
                let (body, qualifiers) = self.qualified(ty, frame);
                Part { form: Form::Qualified, children: [vec![body], qualifiers].concat() }
            }
            View::App(Head::Arrow) => over(Form::Arrow, args),
            View::App(Head::Con(con)) if let Some((bound, _)) = solver.open_weak(con) => {
                over(Form::Var { ty, bound, rigid: false }, &[])
            }
            View::App(Head::Con(con)) => {
                over(Form::Con(con), &args[..args.len().min(tables[con].arity as usize)])
            }
            View::App(Head::Flag(present)) => over(Form::Flag(present), &[]),
            View::App(Head::Absent | Head::Present | Head::Optional) => match solver.presence(ty) {
                Some(false) => over(Form::Absent, &[]),
                Some(true) => over(Form::Present, &args[args.len() - 1..]),
                None => over(Form::Optional, args),
            },
            View::App(head @ (Head::Forall(bounds) | Head::Exists(bounds))) => {
                let variable = |&bound| self.add(Form::Quantified(self.parts.len(), bound), Vec::new());
                let variables: Vec<Id> = solver.bounds(bounds).iter().map(variable).collect();
                self.frames.push(Frame {
                    variables: variables.iter().map(|&id| Variable::Shown(id)).collect(),
                    outer: frame,
                });
                let (body, qualifiers) = self.qualified(args[0], Some(self.frames.len() - 1));
                let form = Form::Quantifier { universal: matches!(head, Head::Forall(_)) };
                Part { form, children: [vec![body], variables, qualifiers].concat() }
            }
            View::App(Head::Record(_)) | View::Flexible(_) => {
                let tail = if let View::Flexible(_) = view { Tail::Unsettled } else { Tail::Closed };
                let (labels, types): (Vec<Label>, Vec<Ty>) = self.from.fields(ty).into_iter().unzip();
                let field = |ty| {
                    let ty = self.draw(ty, frame);
                    self.add(Form::Present, vec![ty])
                };
                Part {
                    children: types.into_iter().map(field).collect(),
                    form: Form::Row { kind: RowKind::Record, labels, tail },
                }
            }
            View::App(Head::Open) => self.container(RowKind::Record, args[0], frame),
            View::App(Head::Variant) => self.container(RowKind::Variant, args[0], frame),
            View::App(Head::Row(_) | Head::Uniform | Head::LiftedPresent) => {
                self.container(RowKind::Record, ty, frame)
            }
            _ => over(Form::Unknown, &[]),
        }
    }

    fn container(&mut self, kind: RowKind, row: Ty, frame: Option<usize>) -> Part {
        let mut row = self.row(row, frame);
        let is_open = self.parts[row.others].form == TOP;
        row.is_uniform |= self.parts[row.others].form == BOTTOM;
        row.elements.retain(|element| !(is_open && self.parts[element.1].form == TOP));
        for field in row.elements.iter_mut().map(|element| &mut element.1).chain([&mut row.others]) {
            *field = match self.parts[*field].form {
                TOP => self.add(EITHER, vec![*field]),
                BOTTOM if kind == RowKind::Variant => self.add(Form::Absent, Vec::new()),
                BOTTOM => self.add(FIELD, vec![*field]),
                _ => *field,
            };
        }
        let others = self.parts[row.others].clone();
        let (tail, last) = match others.form {
            _ if is_open => (Tail::Unsettled, None),
            EITHER | FIELD => (Tail::Total, Some(row.others)),
            Form::Absent => (Tail::Closed, None),
            Form::Present => (Tail::Total, Some(others.children[0])),
            _ => (Tail::Variable, Some(row.others)),
        };
        // A field that is like all the others says nothing.
        let is_usual = |part: &Part| part.form == others.form && part.children == others.children;
        row.elements.retain(|element| !(row.is_uniform && is_usual(&self.parts[element.1])));
        self.row_part(kind, row.elements, tail, last)
    }

    fn row_part(&self, kind: RowKind, mut elements: Vec<(Label, Id)>, tail: Tail, last: Option<Id>) -> Part {
        elements.sort_by_key(|element| self.from.label_order(element.0));
        let (labels, mut children): (Vec<Label>, Vec<Id>) = elements.into_iter().unzip();
        children.extend(last);
        Part { form: Form::Row { kind, labels, tail }, children }
    }

    fn row(&mut self, row: Ty, frame: Option<usize>) -> Row {
        let solver = self.from.solver;
        let (elements, tail) = solver.flatten(row);
        let mut row = match solver.head(tail) {
            Some(Head::Uniform) => {
                Row { elements: Vec::new(), others: self.draw(solver.args(tail)[0], frame), is_uniform: true }
            }
            Some(Head::LiftedPresent) => self.lifted(Form::Present, solver.args(tail), frame),
            Some(Head::Either) => self.lifted(EITHER, solver.args(tail), frame),
            Some(Head::LiftedArrow) => self.lifted(Form::Arrow, solver.args(tail), frame),
            _ => Row { elements: Vec::new(), others: self.draw(tail, frame), is_uniform: false },
        };
        row.elements.extend(elements.into_iter().map(|(label, element)| (label, self.draw(element, frame))));
        row
    }

    /// Applies `form` at each label that all of these rows of types have an element for.
    fn lifted(&mut self, form: Form, rows: &[Ty], frame: Option<usize>) -> Row {
        let rows: Vec<Row> = rows.iter().map(|&row| with_stack(|| self.row(row, frame))).collect();
        let at = |row: &Row, label| {
            row.elements
                .iter()
                .find(|element| element.0 == label)
                .map(|element| element.1)
                .or(row.is_uniform.then_some(row.others))
        };
        let mut elements: Vec<(Label, Id)> = Vec::new();
        for &(label, _) in rows.iter().flat_map(|row| &row.elements) {
            if let Some(children) = rows.iter().map(|row| at(row, label)).collect()
                && elements.iter().all(|element| element.0 != label)
            {
                elements.push((label, self.add(form.clone(), children)));
            }
        }
        let is_uniform = rows.iter().all(|row| row.is_uniform);
        let mut children = Vec::new();
        for mut row in rows {
            let is_variable =
                !row.is_uniform && !matches!(self.parts[row.others].form, Form::Arrow | Form::Word(_));
            let mut others = if is_variable { self.add(Form::Each, vec![row.others]) } else { row.others };
            row.elements.retain(|own| elements.iter().all(|element| element.0 != own.0));
            if !row.elements.is_empty() {
                let fields = row
                    .elements
                    .iter()
                    .map(|&(label, ty)| (label, self.add(Form::Present, vec![ty])))
                    .collect();
                let Part { form, children } =
                    self.row_part(RowKind::Record, fields, Tail::Total, Some(others));
                let record = self.add(form, children);
                others = self.add(Form::Each, vec![record]);
            }
            children.push(others);
        }
        Row { elements, others: self.add(form, children), is_uniform }
    }

    /// Merges the parts that unfold to the same tree, by refining a partition until it is stable.
    fn minimise(&mut self, roots: &mut [Id]) {
        let mut classes = vec![0; self.parts.len()];
        loop {
            let mut first: FxHashMap<(&Form, Vec<Id>), Id> = FxHashMap::default();
            let signature = |part: &Part| part.children.iter().map(|&child| classes[child]).collect();
            let parts = self.parts.iter().enumerate();
            let refined: Vec<Id> =
                parts.map(|(id, part)| *first.entry((&part.form, signature(part))).or_insert(id)).collect();
            if refined == classes {
                break;
            }
            classes = refined;
        }
        // A range between two types that have turned out to be the same is that type.
        let ends = |part: &Part| (part.form == RANGE).then(|| [0, 1].map(|end| classes[part.children[end]]));
        let class =
            |(part, &own): (&Part, &Id)| ends(part).filter(|it| it[0] == it[1]).map_or(own, |it| it[0]);
        let classes: Vec<Id> = self.parts.iter().zip(&classes).map(class).collect();
        let children = self.parts.iter_mut().flat_map(|part| &mut part.children);
        children.chain(roots).for_each(|id| *id = classes[*id]);
    }
}
