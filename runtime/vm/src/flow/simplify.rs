//! One forward pass that rebuilds the program with fresh locals, inlining on the way.
//!
//! A function that is called once moves to its call. One whose calls all have the same continuation becomes a
//! block there. A small one is copied. One that calls itself in tail position gets a loop, which may leave it
//! fit for any of these in the next round. [`super::fold`] has the rules for single instructions.

use bumpalo::Bump;
use mlc_ir::{Position, with_stack};
use smallvec::SmallVec;

use super::prune::{Census, Continuation};
use super::{Atom, Atoms, Flow, Function, Inst, Local, Op, Role, Target, is_returned};
use crate::value::Statics;

/// The largest function that is copied to any call, and to one that passes it a known function.
const SMALL: usize = 12;
const SMALL_HIGHER_ORDER: usize = 40;
/// How many copies may be under way at once.
const MAX_NESTED_COPIES: usize = 6;

/// What is known of a new local.
#[derive(Clone, Copy)]
pub(super) enum Fact<'a> {
    Nothing,
    /// It is the result of this operation, which reads nothing that can change.
    Result(Op, &'a [Atom]),
    /// A function with this many parameters if they are spread, and its new code if that may be copied.
    Function {
        spread: Option<u32>,
        copy: Option<&'a Copyable<'a>>,
    },
    /// A function that is not rebuilt until its one call is.
    Deferred(&'a Function<'a>),
    /// A function that becomes this block.
    Join(&'a Function<'a>, Target),
}

pub(super) struct Copyable<'a> {
    function: Function<'a>,
    size: usize,
    has_loop: bool,
}

/// What a return in the body being rebuilt turns into.
#[derive(Clone, Copy)]
pub(super) enum Exit {
    Return,
    Jump(Target),
}

/// A new block.
#[derive(Clone, Copy, Default)]
pub(super) struct Block<'a> {
    pub arity: u32,
    pub entries: u32,
    pub is_loop: bool,
    /// Where in the output the latest jump to it stands.
    pub jump: Option<u32>,
    /// The block's old parameter and only instruction, which a jump to it can repeat instead.
    pub shortcut: Option<(Option<Local>, &'a Inst<'a>, Exit)>,
}

pub(super) struct Simplifier<'a, 's> {
    pub arena: &'a Bump,
    pub statics: &'s Statics,
    census: &'s Census,
    /// What each local stands for in the output; at first, itself.
    pub values: Vec<Atom>,
    /// By new local, from `first_local`.
    facts: Vec<Fact<'a>>,
    mentions: Vec<u32>,
    first_local: usize,
    /// The new block for each block of a body that is being rebuilt.
    pub targets: Vec<Target>,
    blocks: Vec<Block<'a>>,
    first_target: usize,
    /// The bodies of all the functions being built, the innermost last.
    pub out: Vec<Inst<'a>>,
    /// Where in `out` the innermost starts.
    pub function_start: usize,
    in_main: bool,
    copying: Vec<Local>,
    /// How much more may be copied; this keeps the output linear in the input.
    fuel: usize,
    inlined: bool,
}

/// Gives the new program, and whether anything was inlined.
pub fn simplify<'a>(flow: Flow<'a>, census: &Census, arena: &'a Bump, statics: &Statics) -> (Flow<'a>, bool) {
    let mut pass = Simplifier {
        arena,
        statics,
        census,
        values: (0..flow.locals).map(|index| Atom::Local(Local(index))).collect(),
        facts: Vec::new(),
        mentions: Vec::new(),
        first_local: flow.locals as usize,
        targets: (0..flow.targets).map(Target).collect(),
        blocks: Vec::new(),
        first_target: flow.targets as usize,
        out: Vec::new(),
        function_start: 0,
        in_main: true,
        copying: Vec::new(),
        fuel: census.size + 2000,
        inlined: false,
    };
    pass.body(flow.main, Exit::Return);
    let main = arena.alloc_slice_copy(&pass.out);
    (Flow { main, locals: pass.values.len() as u32, targets: pass.targets.len() as u32 }, pass.inlined)
}

impl<'a> Simplifier<'a, '_> {
    pub fn fresh(&mut self, fact: Fact<'a>) -> Local {
        let local = Local(self.values.len() as u32);
        self.values.push(Atom::Local(local));
        self.facts.push(fact);
        self.mentions.push(0);
        local
    }

    fn rename(&mut self, old: Local) -> Local {
        let new = self.fresh(Fact::Nothing);
        self.values[old.index()] = Atom::Local(new);
        new
    }

    fn rename_all(&mut self, old: &[Local]) -> &'a [Local] {
        self.arena.alloc_slice_fill_iter(old.iter().map(|&local| self.rename(local)))
    }

    pub fn fact(&self, atom: Atom) -> Fact<'a> {
        let place = atom.local().and_then(|local| local.index().checked_sub(self.first_local));
        place.map_or(Fact::Nothing, |place| self.facts[place])
    }

    pub fn atom(&mut self, old: Atom) -> Atom {
        let new = old.local().map_or(old, |local| self.values[local.index()]);
        if let Some(place) = new.local().and_then(|local| local.index().checked_sub(self.first_local)) {
            self.mentions[place] += 1;
        }
        new
    }

    pub fn atoms(&mut self, old: &[Atom]) -> Atoms {
        old.iter().map(|&atom| self.atom(atom)).collect()
    }

    fn fresh_block(&mut self, arity: usize) -> Target {
        let target = Target(self.targets.len() as u32);
        self.targets.push(target);
        self.blocks.push(Block { arity: arity as u32, ..Block::default() });
        target
    }

    pub fn block(&mut self, new: Target) -> &mut Block<'a> {
        &mut self.blocks[new.index() - self.first_target]
    }

    /// A new block for an old one with these parameters that starts with `first`.
    fn block_for(&mut self, params: &[Local], first: &'a Inst<'a>, exit: Exit) -> Target {
        let target = self.fresh_block(params.len());
        let is_short = first.ends_block() && first.operands().len() <= 4;
        if is_short && params.len() <= 1 && !matches!(first, Inst::Switch { cases, .. } if cases.len() > 4) {
            let param = params.first().copied();
            let uses_here = |param| first.reads().filter(|&read| read == param).count() as u32;
            if param.is_none_or(|param| self.census.uses(param) == Some(uses_here(param))) {
                self.block(target).shortcut = Some((param, first, exit));
            }
        }
        target
    }

    /// Appends `body`. Its parameters have been given values.
    fn body(&mut self, body: &'a [Inst<'a>], exit: Exit) {
        for (place, inst) in body.iter().enumerate() {
            if let Inst::Label { target, params, role } = *inst {
                let new = match role {
                    Role::Plain => self.block_for(params, &body[place + 1], exit),
                    Role::Loop | Role::Handler => self.fresh_block(params.len()),
                };
                self.block(new).is_loop = role == Role::Loop;
                self.targets[target.index()] = new;
            }
        }
        let mut reachable = true;
        for (place, inst) in body.iter().enumerate() {
            match *inst {
                Inst::Label { target, params, role } => {
                    let new = self.targets[target.index()];
                    self.place_joins(Continuation::Jump(target), Exit::Jump(new));
                    reachable = self.place(new, params, role);
                }
                _ if !reachable => {}
                Inst::Let { local, op: op @ (Op::Call | Op::Apply), args, .. } => {
                    reachable = self.call(local, op, args, body, place, exit);
                }
                Inst::Let { local, op, args, position } => {
                    let args = self.atoms(args);
                    self.values[local.index()] = self.operation(op, &args, position);
                }
                Inst::Functions { group, .. } => with_stack(|| self.group(group)),
                Inst::Try { handler } => {
                    let handler = self.targets[handler.index()];
                    self.block(handler).entries += 1;
                    self.out.push(Inst::Try { handler });
                }
                Inst::EndTry => self.out.push(Inst::EndTry),
                _ => self.transfer(inst, exit, 0),
            }
        }
    }

    /// Starts a block, unless nothing leads to it. If only one jump does, the parameters are its arguments.
    fn place(&mut self, target: Target, params: &[Local], role: Role) -> bool {
        let Block { entries, jump, .. } = *self.block(target);
        if entries == 0 {
            return false;
        }
        if let (1, Some(jump), Role::Plain) = (entries, jump, role) {
            let jump = jump as usize;
            for (param, &arg) in params.iter().zip(self.out[jump].operands()) {
                self.values[param.index()] = arg;
            }
            if jump + 1 == self.out.len() {
                self.out.pop();
            } else {
                self.out[jump] = Inst::Jump { target, args: &[] };
                self.out.push(Inst::Label { target, params: &[], role });
            }
        } else {
            let params = self.rename_all(params);
            self.out.push(Inst::Label { target, params, role });
        }
        true
    }

    fn place_joins(&mut self, continuation: Continuation, exit: Exit) {
        for &join in self.census.joins(continuation) {
            if let Fact::Join(function, target) = self.fact(self.values[join.index()])
                && self.place(target, function.params, Role::Plain)
            {
                with_stack(|| self.body(function.body, exit));
            }
        }
    }

    fn splice(&mut self, function: &Function<'a>, exit: Exit) {
        with_stack(|| self.body(function.body, exit));
        self.place_joins(Continuation::Return(function.name), exit);
    }

    /// Rebuilds the call at `place` in `body`, and says whether control reaches the instruction after it.
    fn call(
        &mut self,
        result: Local,
        mut op: Op,
        args: &[Atom],
        body: &'a [Inst<'a>],
        place: usize,
        exit: Exit,
    ) -> bool {
        let mut args = self.atoms(args);
        let callee = self.fact(args[0]);
        if let (Op::Apply, Fact::Function { spread, .. }) = (op, callee) {
            (op, self.inlined) = (Op::Call, true);
            if let Some(width) = spread {
                let record = args.remove(1);
                args.extend((0..width).map(|i| self.operation(Op::Field(i), &[record], Position::NONE)));
            }
        }
        let (function, is_copy) = match callee {
            Fact::Join(_, target) => {
                self.jump(target, &args[1..], 0);
                return false;
            }
            Fact::Deferred(function) => (function, false),
            Fact::Function { copy: Some(copy), .. } if self.is_worth_copying(copy, &args[1..]) => {
                self.fuel -= copy.size;
                self.copying.push(copy.function.name);
                (&copy.function, true)
            }
            _ => {
                let (local, args) = (self.rename(result), self.arena.alloc_slice_copy(&args));
                self.out.push(Inst::Let { local, op, args, position: Position::NONE });
                return true;
            }
        };
        self.inlined = true;
        for (param, &arg) in function.params.iter().zip(&args[1..]) {
            self.values[param.index()] = arg;
        }
        let after =
            (!is_returned(body, place, result)).then(|| self.block_for(&[result], &body[place + 1], exit));
        self.splice(function, after.map_or(exit, Exit::Jump));
        if is_copy {
            self.copying.pop();
        }
        after.is_some_and(|after| self.place(after, &[result], Role::Plain))
    }

    fn is_worth_copying(&self, copy: &Copyable, args: &[Atom]) -> bool {
        let passes_function = || args.iter().any(|&arg| matches!(self.fact(arg), Fact::Function { .. }));
        (copy.size <= SMALL || passes_function())
            && copy.size <= self.fuel
            && !(copy.has_loop && self.in_main)
            && self.copying.len() < MAX_NESTED_COPIES
            && !self.copying.contains(&copy.function.name)
    }

    fn group(&mut self, group: &'a [Function<'a>]) {
        let mut named: SmallVec<[(Local, &Function); 2]> = SmallVec::new();
        for function in group {
            let fact = if self.census.is_called_once(function.name) {
                Fact::Deferred(function)
            } else if self.census.is_join(function.name) {
                self.inlined = true;
                Fact::Join(function, self.fresh_block(function.params.len()))
            } else {
                Fact::Function { spread: function.spread.then_some(function.params.len() as u32), copy: None }
            };
            let name = self.fresh(fact);
            self.values[function.name.index()] = Atom::Local(name);
            if let Fact::Function { .. } = fact {
                named.push((name, function));
            }
        }
        let was_in_main = std::mem::replace(&mut self.in_main, false);
        let built = named.iter().map(|&(name, function)| self.function(name, function));
        let group: SmallVec<[Function; 2]> = built.collect();
        self.in_main = was_in_main;
        let recursive = group.iter().any(|it| self.mentions[it.name.index() - self.first_local] > 0);
        for &function in group.iter().filter(|function| !recursive && !function.pinned) {
            let mut room = SMALL_HIGHER_ORDER;
            if fits(function.body, &mut room).is_some()
                && let Fact::Function { copy, .. } = &mut self.facts[function.name.index() - self.first_local]
            {
                let has_loop =
                    function.body.iter().any(|it| matches!(it, Inst::Label { role: Role::Loop, .. }));
                *copy =
                    Some(self.arena.alloc(Copyable { function, size: SMALL_HIGHER_ORDER - room, has_loop }));
            }
        }
        if !group.is_empty() {
            self.out.push(Inst::Functions { group: self.arena.alloc_slice_copy(&group), recursive });
        }
    }

    fn function(&mut self, name: Local, old: &Function<'a>) -> Function<'a> {
        let start = self.out.len();
        let params = self.rename_all(old.params);
        let outer_start = std::mem::replace(&mut self.function_start, start);
        self.splice(old, Exit::Return);
        self.function_start = outer_start;
        let params = self.make_loop(name, params, old.params, start);
        let body = self.arena.alloc_slice_fill_iter(self.out.drain(start..));
        Function { name, params, body, ..*old }
    }

    /// Turns the tail calls of `name` in its own body, which is `out[start..]`, into jumps. Only the parameters
    /// that change are the loop's. Gives the function's parameters.
    fn make_loop(&mut self, name: Local, params: &'a [Local], old: &[Local], start: usize) -> &'a [Local] {
        let own_call = |body: &[Inst<'a>], place: usize| match body[place] {
            Inst::Let { local, op: Op::Call, args, .. } if args[0] == Atom::Local(name) => {
                is_returned(body, place, local).then(|| &args[1..])
            }
            _ => None,
        };
        let calls: Vec<&[Atom]> = (start..self.out.len()).filter_map(|it| own_call(&self.out, it)).collect();
        if calls.is_empty() {
            return params;
        }
        self.inlined = true;
        self.mentions[name.index() - self.first_local] -= calls.len() as u32;
        let changes = |&index: &usize| {
            self.census.uses(old[index]) != Some(0)
                && calls.iter().any(|args| args[index] != Atom::Local(params[index]))
        };
        let changing: Vec<usize> = (0..params.len()).filter(changes).collect();
        let (arena, target) = (self.arena, self.fresh_block(changing.len()));
        let outer = arena.alloc_slice_copy(params);
        changing.iter().for_each(|&index| outer[index] = self.fresh(Fact::Nothing));

        let body = self.out.split_off(start);
        let args = arena.alloc_slice_fill_iter(changing.iter().map(|&index| Atom::Local(outer[index])));
        let params = arena.alloc_slice_fill_iter(changing.iter().map(|&index| params[index]));
        self.out.extend([Inst::Jump { target, args }, Inst::Label { target, params, role: Role::Loop }]);
        let mut places = 0..body.len();
        while let Some(place) = places.next() {
            self.out.push(own_call(&body, place).map_or(body[place], |args| {
                places.next();
                Inst::Jump { target, args: arena.alloc_slice_fill_iter(changing.iter().map(|&it| args[it])) }
            }));
        }
        outer
    }
}

/// Takes the size of `body` from `room`, if there is enough.
fn fits(body: &[Inst], room: &mut usize) -> Option<()> {
    if body.len() > 3 * *room {
        return None;
    }
    for inst in body {
        let size = match inst {
            Inst::Label { .. } | Inst::Jump { .. } | Inst::Return(_) => 0,
            Inst::Switch { cases, .. } => cases.len(),
            Inst::Functions { group, .. } => group.len(),
            _ => 1,
        };
        *room = room.checked_sub(size + inst.operands().len() / 4)?;
        if let Inst::Functions { group, .. } = inst {
            group.iter().try_for_each(|function| fits(function.body, room))?;
        }
    }
    Some(())
}
