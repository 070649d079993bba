//! Reading functions and calls.
//!
//! For the simplifier, a named function becomes a *worker*, which takes its curried arguments at once, and a
//! *wrapper* of the old type, which collects them one by one:
//!
//! ```text
//! let add = \x. \y. e   =>   let worker = \(x, y). e in let add = \x. \y. worker (x, y)
//! ```
//!
//! A call with every argument goes straight to the worker, and any other use is of the wrapper. So the worker is only
//! ever called, which leaves the simplifier free to change its parameters again.

use mlc_ir::{Binding, Definition, Head, Term, Type, TypeVar, Var};
use smallvec::SmallVec;

use super::read::{Locals, Reader, Reading, peel};
use super::{Block, Function, Local, Op, Stmt, Tail};

const MAX_CURRIED: usize = 10;

#[derive(Clone, Copy)]
pub(super) struct Worker {
    name: Local,
    arity: usize,
}

/// A curried function's parameters, each with the selections that follow it, and its body.
struct Clause<'a> {
    type_params: &'a [TypeVar],
    params: SmallVec<[(Var, &'a [Binding<'a>]); 4]>,
    body: &'a Term<'a>,
}

impl<'a> Clause<'a> {
    fn of(term: &'a Term<'a>, limit: usize) -> Self {
        let (type_params, mut body) = match *peel(term) {
            Term::TypeLambda { params, body } => (params, body),
            _ => (&[][..], term),
        };
        let mut params = SmallVec::new();
        while let (&Term::Lambda { param, body: inner }, true) = (peel(body), params.len() < limit) {
            let (selections, rest) = match *inner {
                Term::Let { bindings, body } if bindings.iter().all(is_selection) => (bindings, body),
                _ => (&[][..], inner),
            };
            params.push((param, selections));
            body = rest;
        }
        Clause { type_params, params, body }
    }
}

/// Whether the binding only names part of a value, so that it can wait for later arguments.
fn is_selection(binding: &Binding) -> bool {
    let Binding::Value(Definition { mut value, .. }) = *binding else { return false };
    while let Term::Select { record, .. } = *peel(value) {
        value = record;
    }
    matches!(peel(value), Term::Var(_))
}

impl<'a> Reader<'_, 'a> {
    pub fn is_function(term: &'a Term<'a>) -> bool {
        !Clause::of(term, 1).params.is_empty()
    }

    pub fn lambda(&mut self, term: &'a Term<'a>, name: Option<Var>) -> (Local, Type) {
        let local = self.anf.local(Type::UNIT, name);
        let function = self.function(local, &Clause::of(term, 1));
        let arrow = self.anf.program.types.arrow(self.anf.ty(function.params[0]), function.result);
        let ty = self.scheme(name, function.type_params, arrow);
        self.anf.locals[local.index()].ty = ty;
        self.declare(&[function], false);
        (local, ty)
    }

    fn declare(&mut self, group: &[Function<'a>], recursive: bool) {
        self.out.push(Stmt::Functions { group: self.anf.slice(group), recursive });
    }

    pub fn functions(&mut self, definitions: &[Definition<'a>], recursive: bool) {
        let splits = self.reading != Reading::Faithful;
        let mut members: SmallVec<[(Local, Local, Clause); 1]> = SmallVec::new();
        for &Definition { var, value } in definitions {
            let clause = Clause::of(value, if splits { MAX_CURRIED } else { 1 });
            let (name, arity) = (self.anf.local(self.anf.program[var].ty, Some(var)), clause.params.len());
            let parameter = self.anf.program[clause.params[0].0].ty;
            let takes_record =
                parameter != Type::UNIT && matches!(self.anf.program.types.head(parameter), Head::Record(_));
            let worker = if splits && (arity > 1 || takes_record) { self.anf.copy(name) } else { name };
            if worker != name {
                self.workers.insert(name, Worker { name: worker, arity });
            }
            self.bind_to(var, name);
            members.push((name, worker, clause));
        }
        let mut group: SmallVec<[Function; 2]> = SmallVec::new();
        for (name, worker, clause) in &members {
            let worker = self.function(*worker, clause);
            group.push(worker);
            if worker.name != *name {
                let wrapper = self.wrapper(*name, &worker, Locals::from_slice(&[worker.name]));
                group.push(Function { type_params: worker.type_params, ..wrapper });
            }
        }
        group
            .chunks(if recursive { group.len() } else { 1 })
            .for_each(|group| self.declare(group, recursive));
    }

    fn function(&mut self, name: Local, clause: &Clause<'a>) -> Function<'a> {
        let (start, mut params) = (self.out.len(), Locals::new());
        for &(param, selections) in &clause.params {
            params.push(self.bind(param));
            selections.iter().for_each(|binding| self.binding(binding));
        }
        let (tail, result) = self.tail(&[], clause.body);
        let (params, body) = (self.anf.slice(&params), self.anf.block(&mut self.out, start, tail));
        Function { name, type_params: clause.type_params, params, result, body, is_wrapper: false }
    }

    /// The function that takes the next argument; `call` has the worker and the arguments so far. It shares the
    /// worker's type variables, which spares a copy of every type.
    fn wrapper(&mut self, name: Local, worker: &Function<'a>, mut call: Locals) -> Function<'a> {
        let param = self.anf.copy(worker.params[call.len() - 1]);
        call.push(param);
        let value = self.anf.local(worker.result, None);
        let stmt = if call.len() > worker.params.len() {
            let types = &mut self.anf.program.types;
            let arguments =
                self.anf.arena.alloc_slice_fill_iter(worker.type_params.iter().map(|&var| types.var(var)));
            self.anf.stmt(value, Op::Call(arguments), &call)
        } else {
            let inner = self.wrapper(value, worker, call);
            let ty = self.anf.program.types.arrow(self.anf.ty(inner.params[0]), inner.result);
            self.anf.locals[value.index()].ty = ty;
            self.anf.locals[value.index()].origin = self.anf.locals[name.index()].origin;
            Stmt::Functions {
                group: self.anf.slice(&[Function { is_wrapper: false, ..inner }]),
                recursive: false,
            }
        };
        let body = Block { stmts: self.anf.slice(&[stmt]), tail: Tail::Return(value) };
        Function {
            name,
            type_params: &[],
            params: self.anf.slice(&[param]),
            result: self.anf.ty(value),
            body,
            is_wrapper: true,
        }
    }

    pub fn application(&mut self, mut head: &'a Term<'a>, name: Option<Var>) -> (Local, Type) {
        // The arguments, last first, each with the type of the call that takes it if a subsumption changes that.
        let mut arguments: SmallVec<[(&Term, Option<Type>); 4]> = SmallVec::new();
        let mut subsumed = None;
        loop {
            match *head {
                Term::Apply { function, argument } => {
                    arguments.push((argument, subsumed.take()));
                    head = function;
                }
                Term::Subsume { term, ty, .. } => (head, subsumed) = (term, subsumed.or(Some(ty))),
                _ => break,
            }
        }
        let (mut function, mut types, ty) = match *head {
            Term::TypeApply { term: &Term::Var(var), arguments } => {
                (self.local_of(var), arguments, self.instance(self.anf.program[var].ty, arguments))
            }
            _ => {
                let (function, ty) = self.value(head);
                (function, &[][..], ty)
            }
        };
        let mut ty = subsumed.unwrap_or(ty);
        let mut worker =
            self.workers.get(&function).copied().filter(|worker| worker.arity <= arguments.len());
        while !arguments.is_empty() {
            let Worker { name: callee, arity } = worker.take().unwrap_or(Worker { name: function, arity: 1 });
            let mut call = Locals::from_slice(&[callee]);
            for (argument, subsumed) in arguments.drain(arguments.len() - arity..).rev() {
                call.push(self.value(argument).0);
                let arrow = self.anf.program.types.unfold(ty);
                ty = subsumed.unwrap_or(self.anf.program.types.args(arrow)[1]);
            }
            function = self.emit(ty, name.filter(|_| arguments.is_empty()), Op::Call(types), &call).0;
            types = &[];
        }
        (function, ty)
    }
}
