//! Functions and calls.
//!
//! A named function becomes a *worker*, which takes its curried arguments at once, and the fields of a record
//! in place of the record. Calls that supply every argument go straight to it. As a value, a curried function
//! is a chain of *wrappers* that collect the arguments one by one.

use mlc_ir::{Binding, Definition, Label, Term, Var};
use smallvec::SmallVec;

use super::{Destination, Lowerer, erase};
use crate::flow::{Atom, Atoms, Function, Inst, Local, Op};
use crate::layout;
use crate::value::Kind;

const MAX_CURRIED: usize = 10;
const MAX_SPREAD: usize = 12;
/// The widest tuple that is spread even though the function may have to rebuild it.
const MAX_REBUILT: usize = 4;

/// For each curried argument, how many fields it is spread into.
type Widths = SmallVec<[Option<u32>; 4]>;

pub(super) struct Known {
    worker: Local,
    widths: Widths,
    is_called: bool,
    is_used_as_value: bool,
}

/// A curried function's parameters, each with the selections that follow it, and its body.
struct Clause<'p> {
    params: SmallVec<[(Var, &'p [Binding<'p>]); 4]>,
    body: &'p Term<'p>,
}

impl<'p> Clause<'p> {
    fn of(mut body: &'p Term<'p>, limit: usize) -> Self {
        let mut params = SmallVec::new();
        while let (&Term::Lambda { param, body: inner }, true) = (erase(body), params.len() < limit) {
            let (selections, rest) = match *erase(inner) {
                Term::Let { bindings, body } if bindings.iter().all(is_selection) => (bindings, body),
                _ => (&[][..], inner),
            };
            params.push((param, selections));
            body = rest;
        }
        Clause { params, body }
    }
}

/// Whether the binding only names part of a value, so that it can wait for later arguments.
fn is_selection(binding: &Binding) -> bool {
    let Binding::Value(definition) = binding else { return false };
    matches!(definition.value, Term::Var(_) | Term::Select { record: Term::Var(_), .. })
}

impl<'a, 'p> Lowerer<'a, 'p> {
    pub(super) fn variable(&mut self, var: Var) -> Atom {
        let value = self.values[var.index()];
        if let Some(known) = value.local().and_then(|local| self.known.get_mut(&local)) {
            known.is_used_as_value = true;
        }
        value
    }

    fn width(&self, param: Var) -> Option<u32> {
        let labels = layout::labels(self.program, self.program[param].ty);
        let is_small_tuple = labels.len() <= MAX_REBUILT && matches!(labels.last()?, Label::Index(_));
        let pays = !self.usage.is_used_whole(param) || is_small_tuple && self.usage.is_selected_from(param);
        (pays && labels.len() <= MAX_SPREAD).then_some(labels.len() as u32)
    }

    pub(super) fn define(&mut self, group: &[Function<'a>], recursive: bool) {
        self.out.push(Inst::Functions { group: self.arena.alloc_slice_copy(group), recursive });
    }

    pub(super) fn take_body(&mut self, start: usize) -> &'a [Inst<'a>] {
        self.arena.alloc_slice_fill_iter(self.out.drain(start..))
    }

    /// Runs a top-level term for its effects, in a function of its own so that its locals are not globals.
    pub(super) fn statement(&mut self, term: &'p Term<'p>) {
        let (name, start) = (self.local(), self.out.len());
        self.finish(term, Destination::Return);
        let body = self.take_body(start);
        self.define(&[Function { name, params: &[], body, spread: false, pinned: true }], false);
        self.emit(Op::Call, &[Atom::Local(name)]);
    }

    pub(super) fn lambda(&mut self, term: &'p Term<'p>) -> Atom {
        let name = self.local();
        let function = self.worker(name, &Clause::of(term, 1));
        self.define(&[function], false);
        Atom::Local(name)
    }

    pub(super) fn functions(&mut self, definitions: &[Definition<'p>]) {
        let mut members: SmallVec<[(Local, Local, Clause); 1]> = SmallVec::new();
        for definition in definitions {
            let clause = Clause::of(definition.value, MAX_CURRIED);
            let widths: Widths = clause.params.iter().map(|param| self.width(param.0)).collect();
            if widths.is_empty() {
                self.refuse("a recursive value that is not a function");
                return;
            }
            let name = self.local();
            let worker = if widths.len() == 1 { name } else { self.local() };
            self.values[definition.var.index()] = Atom::Local(name);
            self.known.insert(name, Known { worker, widths, is_called: false, is_used_as_value: false });
            members.push((name, worker, clause));
        }
        let mut group: Vec<_> =
            members.iter().map(|(_, worker, clause)| self.worker(*worker, clause)).collect();
        let (mut recursive, mut outside) = (false, Vec::new());
        for &(name, worker, _) in &members {
            let known = &self.known[&name];
            recursive |= known.is_called || known.is_used_as_value;
            if name != worker {
                let home = if known.is_used_as_value { &mut group } else { &mut outside };
                home.push(self.wrapper(name, &known.widths.clone(), vec![Atom::Local(worker)]));
            }
        }
        if !group.is_empty() {
            self.define(&group, recursive);
        }
        outside.into_iter().for_each(|wrapper| self.define(&[wrapper], false));
    }

    fn worker(&mut self, name: Local, clause: &Clause<'p>) -> Function<'a> {
        let (start, mut params, mut spread) = (self.out.len(), Vec::new(), false);
        for &(param, selections) in &clause.params {
            let width = self.width(param);
            let args = self.parameters(width, &mut params);
            self.values[param.index()] = if width.is_some() {
                spread = clause.params.len() == 1;
                let tag = self.tables.shapes.tag(layout::labels(self.program, self.program[param].ty));
                self.emit(Op::New(Kind::Record, tag), &args)
            } else {
                args[0]
            };
            selections.iter().for_each(|binding| self.binding(binding));
        }
        self.finish(clause.body, Destination::Return);
        let (params, body) = (self.arena.alloc_slice_copy(&params), self.take_body(start));
        Function { name, params, body, spread, pinned: false }
    }

    /// Adds to `params` the locals that receive one argument.
    fn parameters(&mut self, width: Option<u32>, params: &mut Vec<Local>) -> Atoms {
        let start = params.len();
        params.extend((0..width.unwrap_or(1)).map(|_| self.local()));
        params[start..].iter().map(|&param| Atom::Local(param)).collect()
    }

    /// A function of the first of `widths`; `call` has the worker and the arguments collected so far.
    fn wrapper(&mut self, name: Local, widths: &[Option<u32>], mut call: Vec<Atom>) -> Function<'a> {
        let (start, mut params) = (self.out.len(), Vec::new());
        call.extend(self.parameters(widths[0], &mut params));
        let result = if widths.len() == 1 {
            self.emit(Op::Call, &call)
        } else {
            let next = self.local();
            let function = self.wrapper(next, &widths[1..], call);
            self.define(&[function], false);
            Atom::Local(next)
        };
        self.out.push(Inst::Return(result));
        let (params, body) = (self.arena.alloc_slice_copy(&params), self.take_body(start));
        Function { name, params, body, spread: widths[0].is_some(), pinned: false }
    }

    pub(super) fn application(&mut self, mut head: &'p Term<'p>) -> Atom {
        let mut arguments: SmallVec<[&Term; 4]> = SmallVec::new();
        while let Term::Apply { function, argument } = *head {
            arguments.push(argument);
            head = erase(function);
        }
        let known = match *head {
            Term::Var(var) => self.values[var.index()].local().and_then(|local| self.known.get_mut(&local)),
            _ => None,
        };
        let mut arguments = arguments.into_iter().rev();
        let mut result = match known.filter(|known| known.widths.len() <= arguments.len()) {
            Some(known) => {
                known.is_called = true;
                let mut call: Atoms = smallvec::smallvec![Atom::Local(known.worker)];
                for (width, argument) in known.widths.clone().into_iter().zip(&mut arguments) {
                    let value = self.value(argument);
                    match width {
                        Some(width) => call.extend((0..width).map(|it| self.emit(Op::Field(it), &[value]))),
                        None => call.push(value),
                    }
                }
                self.emit(Op::Call, &call)
            }
            None => self.value(head),
        };
        for argument in arguments {
            let argument = self.value(argument);
            result = self.emit(Op::Apply, &[result, argument]);
        }
        result
    }
}
