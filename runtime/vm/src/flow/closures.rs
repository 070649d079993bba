//! Makes closures and globals explicit, leaving a flat list of routines.

use bumpalo::Bump;
use mlc_ir::Position;

use super::captures::{Scope, Survey};
use super::{Atom, Flow, Function, Inst, Local, Op, Target};
use crate::value::{Statics, Value};

/// The field of a closure that holds its parent's, if any does.
pub const LINK: usize = 1;

/// A function without nested ones, whose locals and targets count from zero.
pub struct Routine<'a> {
    /// The parameters are the first locals.
    pub arity: u32,
    /// As a value it takes a record of this many fields.
    pub spread: Option<u32>,
    /// The closure of a static routine, whose code address is still to be set.
    pub closure: Option<Value>,
    pub body: &'a [Inst<'a>],
    pub locals: u32,
    pub targets: u32,
}

/// Gives the routines, `main` first, and the number of globals.
pub fn convert<'a>(flow: Flow<'a>, arena: &'a Bump, statics: &Statics) -> (Vec<Routine<'a>>, usize) {
    let main = Function { name: Local(flow.locals), params: &[], body: flow.main, spread: false };
    let count = flow.locals as usize + 1;
    let survey = Survey::of(main, count, statics);
    let mut converter = Converter {
        arena,
        survey: &survey,
        names: vec![(Local(0), 0); count],
        targets: vec![None; flow.targets as usize],
        out: Vec::new(),
        locals: 0,
        target_count: 0,
        block: 0,
    };
    let mut routines: Vec<_> = survey.scopes.iter().map(|scope| converter.routine(scope)).collect();
    super::forwarding::bypass(&mut routines, arena);
    (routines, survey.globals as usize)
}

struct Converter<'a, 's> {
    arena: &'a Bump,
    survey: &'s Survey<'a, 's>,
    /// Each local's name in the current routine, and the block that gave it that name.
    names: Vec<(Local, u32)>,
    targets: Vec<Option<Target>>,
    out: Vec<Inst<'a>>,
    locals: u32,
    target_count: u32,
    block: u32,
}

impl<'a> Converter<'a, '_> {
    fn routine(&mut self, scope: &Scope<'a>) -> Routine<'a> {
        let (survey, function) = (self.survey, scope.function);
        (self.locals, self.target_count) = (0, 0);
        self.block += 1;
        function.params.iter().for_each(|&param| _ = self.define(param));
        if scope.closure.is_none() {
            self.define(function.name);
        }
        let arity = self.locals;
        let own = self.atom(function.name);
        let is_dynamic = |local: Local| survey.static_closure(local).is_none();
        for (field, &local) in (1 + u32::from(scope.is_linked)..).zip(&scope.captures) {
            if is_dynamic(local) {
                let local = self.define(local);
                self.emit(local, Op::Field(field), &[own]);
            }
        }
        let (mut outer, mut followed) = (own, 0);
        for &(local, links, holder) in scope.distant.iter().filter(|distant| is_dynamic(distant.0)) {
            let (closure, value) = (self.fresh(), self.define(local));
            self.emit(closure, Op::Outer(links - followed), &[outer]);
            (outer, followed) = (Atom::Local(closure), links);
            self.emit(value, Op::Field(survey.field(holder, local)), &[outer]);
        }
        function.body.iter().for_each(|inst| self.inst(inst, own));
        Routine {
            arity,
            spread: function.spread.then_some(function.params.len() as u32),
            closure: scope.closure,
            body: self.arena.alloc_slice_fill_iter(self.out.drain(..)),
            locals: self.locals,
            targets: self.target_count,
        }
    }

    fn fresh(&mut self) -> Local {
        self.locals += 1;
        Local(self.locals - 1)
    }

    fn define(&mut self, old: Local) -> Local {
        let new = self.fresh();
        self.names[old.index()] = (new, self.block);
        new
    }

    fn emit(&mut self, local: Local, op: Op, args: &[Atom]) {
        self.out.push(Inst::Let {
            local,
            op,
            args: self.arena.alloc_slice_copy(args),
            position: Position::NONE,
        });
    }

    fn atom(&mut self, old: Local) -> Atom {
        if let Some(closure) = self.survey.static_closure(old) {
            return Atom::Const(closure);
        }
        if let Some(slot) = self.survey.homes[old.index()].global
            && self.names[old.index()].1 != self.block
        {
            let local = self.define(old);
            self.emit(local, Op::Global(slot), &[]);
        }
        Atom::Local(self.names[old.index()].0)
    }

    fn atoms(&mut self, old: impl ExactSizeIterator<Item = Atom>) -> &'a [Atom] {
        self.arena.alloc_slice_fill_iter(old.map(|atom| atom.local().map_or(atom, |local| self.atom(local))))
    }

    fn target(&mut self, old: Target) -> Target {
        *self.targets[old.index()].get_or_insert_with(|| {
            self.target_count += 1;
            Target(self.target_count - 1)
        })
    }

    fn inst(&mut self, inst: &Inst<'a>, own: Atom) {
        let (arena, survey) = (self.arena, self.survey);
        let args = self.atoms(inst.operands().iter().copied());
        let new = match *inst {
            Inst::Let { local, op: Op::Call, args: old, position } => {
                let routine = old[0].local().and_then(|function| survey.homes[function.index()].routine);
                let routine = routine.expect("a direct call names a function");
                let closure = &args[..usize::from(args[0].local().is_some())];
                let args = arena.alloc_slice_copy(&[&args[1..], closure].concat());
                Inst::Let { local: self.define(local), op: Op::Enter(routine), args, position }
            }
            Inst::Let { local, op, position, .. } => {
                Inst::Let { local: self.define(local), op, args, position }
            }
            Inst::Functions(group) => return self.closures(group, own),
            Inst::Label { target, params, role } => {
                self.block += 1;
                let params = arena.alloc_slice_fill_iter(params.iter().map(|&param| self.define(param)));
                Inst::Label { target: self.target(target), params, role }
            }
            Inst::Try { handler } => Inst::Try { handler: self.target(handler) },
            Inst::EndTry => Inst::EndTry,
            Inst::Jump { target, .. } => Inst::Jump { target: self.target(target), args },
            Inst::Branch { test, yes, no, .. } => {
                let args = arena.alloc([args[0], args[1]]);
                Inst::Branch { test, args, yes: self.target(yes), no: self.target(no) }
            }
            Inst::Switch { last, cases, default, .. } => {
                let cases =
                    arena.alloc_slice_fill_iter(cases.iter().map(|&(key, old)| (key, self.target(old))));
                Inst::Switch { value: args[0], last, cases, default: self.target(default) }
            }
            Inst::Return(_) => Inst::Return(args[0]),
            Inst::Raise { position, .. } => Inst::Raise { exception: args[0], position },
        };
        self.out.push(new);
        for (old, &new) in inst.writes().iter().zip(new.writes()) {
            if let Some(slot) = survey.homes[old.index()].global {
                let unused = self.fresh();
                self.emit(unused, Op::SetGlobal(slot), &[Atom::Local(new)]);
            }
        }
    }

    /// Makes the closures of a group in order, then fills in their references to later ones.
    fn closures(&mut self, group: &[Function<'a>], own: Atom) {
        let survey = self.survey;
        let routine_of = |local: Local| survey.homes[local.index()].routine;
        let Some(first) = routine_of(group[0].name) else { return };
        let end = first + group.len() as u32;
        let mut later = Vec::new();
        for (routine, function) in (first..end).zip(group) {
            let scope = &survey.scopes[routine as usize];
            if scope.closure.is_some() {
                return;
            }
            let mut fields = Vec::from_iter(scope.is_linked.then_some(own));
            for &local in &scope.captures {
                if routine_of(local).is_some_and(|other| (routine..end).contains(&other)) {
                    later.push((function.name, 1 + fields.len() as u32, local));
                    fields.push(Atom::UNIT);
                } else {
                    fields.push(self.atom(local));
                }
            }
            let local = self.define(function.name);
            self.emit(local, Op::Closure(routine), &fields);
        }
        for (closure, field, sibling) in later {
            let (unused, args) = (self.fresh(), [self.atom(closure), self.atom(sibling)]);
            self.emit(unused, Op::SetField(field), &args);
        }
    }
}
