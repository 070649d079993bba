//! Types in Standard ML's notation.

use std::fmt::Write;
use std::ops::Range;

use mlc_ir::with_stack;
use mlc_solver::{Bound, Class, Con, Head, Label, Ty, View};
use mlc_syntax::{Symbol, ast};
use rustc_hash::FxHashMap;

use super::Reporter;
use crate::elaborator::source_label;
use crate::env::ValueType;

/// A type in a message is cut short after about this many characters.
const MESSAGE_WIDTH: usize = 240;

/// How tightly the context of a type binds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Arrow,
    Tuple,
    Operand,
}

/// The long name that each type name goes by in a printed signature.
pub type Naming = FxHashMap<Con, Vec<Symbol>>;

pub struct Printer<'r> {
    from: Reporter<'r>,
    out: String,
    pub width: usize,
    /// For a signature: the names of types, and the structure that they are seen from.
    pub naming: Option<(&'r Naming, &'r [Symbol])>,
    variables: FxHashMap<Ty, String>,
    next_letter: usize,
    /// The bounds of the parameters of the scheme being shown.
    bounds: &'r [Bound],
    /// Whether variables that were not generalised are marked as such.
    marks_weak: bool,
    /// The type names shown so far, to tell apart two with one spelling.
    pub cons: Vec<(String, Con)>,
    /// Where the last type differs from the one it was compared with.
    pub differences: Vec<Range<usize>>,
}

impl<'r> Reporter<'r> {
    pub(super) fn printer(self) -> Printer<'r> {
        Printer {
            from: self,
            out: String::new(),
            width: MESSAGE_WIDTH,
            naming: None,
            variables: FxHashMap::default(),
            next_letter: 0,
            bounds: &[],
            marks_weak: false,
            cons: Vec::new(),
            differences: Vec::new(),
        }
    }

    pub(super) fn label_text(self, label: Label) -> String {
        match source_label(label) {
            ast::Label::Index(index) => index.to_string(),
            ast::Label::Name(name) => self.symbols.text(name).to_string(),
        }
    }

    /// The fields of a record type in the order they are shown in: numbers, then names alphabetically.
    pub(super) fn fields(self, record: Ty) -> Vec<(Label, Ty)> {
        let record = self.solver.resolve(record);
        let mut fields = match self.solver.view(record) {
            View::Flexible(fields) => fields,
            View::App(Head::Record(shape)) => self
                .solver
                .labels(shape)
                .iter()
                .copied()
                .zip(self.solver.args(record).iter().copied())
                .collect(),
            _ => Vec::new(),
        };
        fields.sort_by_key(|field| match source_label(field.0) {
            ast::Label::Index(index) => (None, index),
            ast::Label::Name(name) => (Some(self.symbols.text(name)), 0),
        });
        fields
    }

    /// The number of components, if `ty` is a tuple.
    pub(super) fn tuple_width(self, ty: Ty) -> Option<usize> {
        let Some(Head::Record(shape)) = self.solver.head(self.solver.resolve(ty)) else { return None };
        let labels = self.solver.labels(shape);
        (labels.len() > 1 && labels.last() == Some(&Label(labels.len() as u32))).then_some(labels.len())
    }
}

/// `a` to `z`, then `a1` and so on.
pub fn letter(index: usize) -> String {
    let letter = char::from(b'a' + (index % 26) as u8);
    if index < 26 { letter.to_string() } else { format!("{letter}{}", index / 26) }
}

impl Printer<'_> {
    pub fn show(&mut self, ty: Ty) -> String {
        self.compare(ty, None)
    }

    /// Shows `ty`, and notes where it differs from `other`.
    pub fn compare(&mut self, ty: Ty, other: Option<Ty>) -> String {
        self.differences.clear();
        self.ty(ty, other, Level::Arrow);
        std::mem::take(&mut self.out)
    }

    pub fn value_type(&mut self, ty: ValueType) -> String {
        let solver = self.from.solver;
        self.marks_weak = true;
        (self.next_letter, self.bounds) = (0, &[]);
        match ty {
            ValueType::Closed(scheme) => {
                self.bounds = solver.bounds(scheme);
                self.show(scheme.body)
            }
            ValueType::Let(binding) => self.show(solver.let_type(binding)),
            ValueType::Mono(ty) => self.show(ty),
        }
    }

    fn ty(&mut self, ty: Ty, other: Option<Ty>, level: Level) {
        if self.out.len() > self.width {
            return self.out.push_str("...");
        }
        let solver = self.from.solver;
        let (ty, start) = (solver.resolve(ty), self.out.len());
        let other = other.map(|other| solver.resolve(other)).filter(|&other| other != ty);
        let differs = other.is_some_and(|other| self.clashes(ty, other));
        let other = other.filter(|&other| !differs && solver.head(other).is_some());
        with_stack(|| match solver.view(ty) {
            View::Var(bound) | View::Rigid(bound) => self.variable(ty, bound),
            View::App(Head::Param(index)) => {
                let bound = self.bounds.get(index as usize).copied().unwrap_or(Bound::NONE);
                self.out.push_str(if bound.equality { "''" } else { "'" });
                self.out.push_str(&letter(index as usize));
            }
            View::App(Head::Arrow) => self.bracketed(level > Level::Arrow, |this| {
                this.argument(ty, other, 0, Level::Tuple);
                this.out.push_str(" -> ");
                this.argument(ty, other, 1, Level::Arrow);
            }),
            View::App(Head::Con(con)) => {
                match solver.args(ty).len().min(self.from.tables[con].arity as usize) {
                    0 => return self.con(con),
                    1 => self.argument(ty, other, 0, Level::Operand),
                    count => self.bracketed(true, |this| {
                        this.list(count, ", ", |this, index| this.argument(ty, other, index, Level::Arrow));
                    }),
                }
                self.out.push(' ');
                self.con(con);
            }
            View::App(Head::Record(_)) if ty == Ty::UNIT => self.out.push_str("unit"),
            View::App(Head::Record(_)) if let Some(width) = self.from.tuple_width(ty) => {
                self.bracketed(level > Level::Tuple, |this| {
                    this.list(width, " * ", |this, index| this.argument(ty, other, index, Level::Operand));
                });
            }
            View::App(Head::Record(_)) => self.record(ty, other, "}"),
            View::Flexible(fields) => {
                self.record(ty, None, if fields.is_empty() { "...}" } else { ", ...}" })
            }
            _ => self.out.push('_'),
        });
        if differs {
            self.differences.push(start..self.out.len());
        }
    }

    /// Whether two distinct, resolved types cannot be equal whatever their arguments are.
    fn clashes(&self, left: Ty, right: Ty) -> bool {
        let solver = self.from.solver;
        let admits = |bound: Bound, ty| {
            bound.class == Class::ANY
                || solver.members(bound.class).any(|member| member == ty)
                || matches!(solver.view(ty), View::Var(other) if other.class.overlaps(bound.class))
        };
        match (solver.view(left), solver.view(right)) {
            (View::App(Head::Unknown), _) | (_, View::App(Head::Unknown)) => false,
            (View::Var(bound), other) if !matches!(other, View::Var(_)) => !admits(bound, right),
            (_, View::Var(bound)) => !admits(bound, left),
            (View::App(left), View::App(right)) => left != right,
            _ => true,
        }
    }

    fn argument(&mut self, ty: Ty, other: Option<Ty>, index: usize, level: Level) {
        let solver = self.from.solver;
        self.ty(
            solver.args(ty)[index],
            other.and_then(|other| solver.args(other).get(index).copied()),
            level,
        );
    }

    fn bracketed(&mut self, needed: bool, inside: impl FnOnce(&mut Self)) {
        self.out.extend(needed.then_some('('));
        inside(self);
        self.out.extend(needed.then_some(')'));
    }

    fn list(&mut self, count: usize, separator: &str, mut item: impl FnMut(&mut Self, usize)) {
        for index in 0..count {
            if index > 0 {
                self.out.push_str(separator);
            }
            if self.out.len() > self.width {
                return self.out.push_str("...");
            }
            item(self, index);
        }
    }

    fn record(&mut self, ty: Ty, other: Option<Ty>, end: &str) {
        let (fields, others) = (self.from.fields(ty), other.map(|other| self.from.fields(other)));
        self.out.push('{');
        self.list(fields.len(), ", ", |this, index| {
            let _ = write!(this.out, "{} : ", this.from.label_text(fields[index].0));
            let other = others.as_ref().and_then(|others| others.get(index)).map(|field| field.1);
            this.ty(fields[index].1, other, Level::Arrow);
        });
        self.out.push_str(end);
    }

    fn variable(&mut self, ty: Ty, bound: Bound) {
        let Reporter { solver, symbols, group, .. } = self.from;
        if bound.class != Class::ANY {
            return self.ty(solver.members(bound.class).next().unwrap_or(Ty::UNKNOWN), None, Level::Operand);
        }
        if !self.variables.contains_key(&ty) {
            let written = group.rigid_names.iter().filter(|rigid| rigid.1.span.start >= group.span.start);
            let name = match written.clone().find(|rigid| rigid.0 == ty) {
                Some(rigid) => symbols.text(rigid.1.symbol).to_string(),
                None => loop {
                    let name = letter(self.next_letter);
                    self.next_letter += 1;
                    if !written
                        .clone()
                        .any(|rigid| symbols.text(rigid.1.symbol).trim_start_matches('\'') == name)
                    {
                        let weak = if self.marks_weak && solver.rank(ty) == 0 { "_" } else { "" };
                        break format!("{}{weak}{name}", if bound.equality { "''" } else { "'" });
                    }
                },
            };
            self.variables.insert(ty, name);
        }
        self.out.push_str(&self.variables[&ty]);
    }

    fn con(&mut self, con: Con) {
        let Reporter { tables, symbols, .. } = self.from;
        let declared = tables.long_name(symbols, tables[con].path, tables[con].name);
        let name = match self.naming {
            Some((naming, within)) => match naming.get(&con) {
                Some(path) => {
                    let shared = path
                        .iter()
                        .zip(within)
                        .take(path.len() - 1)
                        .take_while(|pair| pair.0 == pair.1)
                        .count();
                    path[shared..].iter().map(|&part| symbols.text(part)).collect::<Vec<_>>().join(".")
                }
                None if self.from.is_library(con) => declared,
                // No name reaches it any more.
                None => format!("?.{declared}"),
            },
            None => {
                if !self.cons.iter().any(|shown| shown.1 == con) {
                    self.cons.push((declared.clone(), con));
                }
                match self.cons.iter().filter(|shown| shown.0 == declared).position(|shown| shown.1 == con) {
                    Some(earlier @ 1..) => format!("{declared}/{}", earlier + 1),
                    _ => declared,
                }
            }
        };
        self.out.push_str(&name);
    }
}
