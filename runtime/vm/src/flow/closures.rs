//! Makes closures and globals explicit, leaving a flat list of routines.
//!
//! A local of `main` that a function uses is a global. A function that needs nothing else is static. Any other
//! copies what it needs into its closure, receives that after its parameters, and loads it all on entry, so
//! that the closure keeps nothing alive. Copying through every level would be quadratic in deep nests, so a
//! local from far out stays in the outermost closure, and those in between link to their parents.

use bumpalo::Bump;
use mlc_ir::{Position, with_stack};
use rustc_hash::FxHashMap;

use super::{Atom, Flow, Function, Inst, Local, Op, Target};
use crate::value::{Kind, Statics, Value};

/// Through how many levels of functions a local is copied.
const MAX_COPIES: usize = 24;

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
    let main =
        Function { name: Local(flow.locals), params: &[], body: flow.main, spread: false, pinned: true };
    let count = flow.locals as usize + 1;
    let mut survey = Survey {
        statics,
        homes: vec![Home::default(); count],
        scopes: Vec::new(),
        open: Vec::new(),
        slots: FxHashMap::default(),
        globals: 0,
    };
    survey.group(&[main]);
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
    (survey.scopes.iter().map(|scope| converter.routine(scope)).collect(), survey.globals as usize)
}

#[derive(Clone, Copy, Default)]
struct Home {
    /// How many functions enclose the definition, `main` included.
    depth: u32,
    global: Option<u32>,
    /// The routine that it names.
    routine: Option<u32>,
}

/// What one function takes from those around it.
struct Scope<'a> {
    function: Function<'a>,
    captures: Vec<Local>,
    /// Locals from far out, the nearest first: how many links away, and in which routine's closure.
    distant: Vec<(Local, u32, u32)>,
    /// The least depth whose closure it or a function inside it reaches by links.
    reach: usize,
    is_linked: bool,
    closure: Option<Value>,
}

struct Survey<'a, 's> {
    statics: &'s Statics,
    homes: Vec<Home>,
    scopes: Vec<Scope<'a>>,
    /// The routines that enclose the code being scanned.
    open: Vec<u32>,
    /// A local's place among a routine's captures; `None` if it is distant.
    slots: FxHashMap<(u32, Local), Option<u32>>,
    globals: u32,
}

impl<'a> Survey<'a, '_> {
    fn static_closure(&self, local: Local) -> Option<Value> {
        self.scopes[self.homes[local.index()].routine? as usize].closure
    }

    fn group(&mut self, group: &[Function<'a>]) {
        let (first, depth) = (self.scopes.len(), self.open.len());
        let members = first..first + group.len();
        let closure = || Some(self.statics.object(Kind::Closure, 0, &[Value::UNIT]));
        for &function in group {
            let routine = Some(self.scopes.len() as u32);
            self.homes[function.name.index()] = Home { depth: depth as u32, global: None, routine };
            self.scopes.push(Scope {
                function,
                captures: Vec::new(),
                distant: Vec::new(),
                reach: usize::MAX,
                is_linked: false,
                closure: if depth <= 1 { closure() } else { None },
            });
        }
        members.clone().for_each(|routine| with_stack(|| self.function(routine)));
        let is_member =
            |it: &Local| self.homes[it.index()].routine.is_some_and(|it| members.contains(&(it as usize)));
        let is_closed = |scope: &Scope| !scope.is_linked && scope.captures.iter().all(is_member);
        if depth > 1 && self.scopes[members.clone()].iter().all(is_closed) {
            for scope in &mut self.scopes[members] {
                scope.closure = Some(self.statics.object(Kind::Closure, 0, &[Value::UNIT]));
            }
        }
    }

    fn function(&mut self, routine: usize) {
        let function = self.scopes[routine].function;
        self.open.push(routine as u32);
        let depth = self.open.len();
        function.params.iter().for_each(|param| self.homes[param.index()].depth = depth as u32);
        for inst in function.body {
            inst.reads().for_each(|local| self.read(local));
            inst.writes().iter().for_each(|local| self.homes[local.index()].depth = depth as u32);
            if let Inst::Functions { group, .. } = inst {
                self.group(group);
            }
        }
        self.open.pop();
        self.scopes[routine].distant.sort_by_key(|distant| distant.1);
        let reach = self.scopes[routine].reach;
        if let Some(&parent) = self.open.last().filter(|_| reach < depth) {
            self.scopes[routine].is_linked = true;
            let parent = &mut self.scopes[parent as usize];
            parent.reach = parent.reach.min(reach);
        }
    }

    fn read(&mut self, local: Local) {
        let (home, here) = (self.homes[local.index()], self.open.len());
        let mut depth = home.depth as usize;
        if depth == here || self.static_closure(local).is_some() {
            return;
        }
        if depth == 1 {
            if home.global.is_none() {
                self.homes[local.index()].global = Some(self.globals);
                self.globals += 1;
            }
            return;
        }
        // Inside a function, its name is the closure that it received.
        depth += usize::from(home.routine == Some(self.open[depth]));
        let has_it =
            |&level: &usize| level == depth || self.slots.contains_key(&(self.open[level - 1], local));
        if let Some(source) = (depth..=here).rev().take(MAX_COPIES).find(has_it) {
            (source..here).for_each(|level| self.capture(self.open[level], local));
        } else {
            let (holder, user) = (self.open[depth], self.open[here - 1]);
            self.capture(holder, local);
            self.slots.insert((user, local), None);
            let scope = &mut self.scopes[user as usize];
            scope.distant.push((local, (here - depth - 1) as u32, holder));
            scope.reach = scope.reach.min(depth + 1);
        }
    }

    fn capture(&mut self, routine: u32, local: Local) {
        let captures = &mut self.scopes[routine as usize].captures;
        self.slots.entry((routine, local)).or_insert_with(|| {
            captures.push(local);
            Some(captures.len() as u32 - 1)
        });
    }

    /// The field of `routine`'s closure that holds `local`.
    fn field(&self, routine: u32, local: Local) -> u32 {
        let slot = self.slots[&(routine, local)].expect("the holder of a local captures it");
        1 + u32::from(self.scopes[routine as usize].is_linked) + slot
    }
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
            Inst::Functions { group, .. } => return self.closures(group, own),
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
