//! Drops unused code, and counts how the rest uses each local. One backward scan.

use bumpalo::Bump;
use mlc_ir::with_stack;
use rustc_hash::FxHashMap;

use super::{Atom, Flow, Function, Inst, Local, Op, Role, Target};

/// Where a call's result goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Continuation {
    /// Out of this function.
    Return(Local),
    Jump(Target),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Callers {
    #[default]
    None,
    /// Each use is a call with this continuation.
    Agree(Continuation),
    /// Each use is a call.
    Differ,
    /// It is used as a value, or called from `main`.
    Unknown,
}

#[derive(Clone, Copy, Default)]
struct Usage {
    count: u32,
    callers: Callers,
    is_join: bool,
}

pub struct Census {
    usage: Vec<Usage>,
    /// The functions that can be blocks ahead of each continuation, callers first.
    joins: FxHashMap<Continuation, Vec<Local>>,
    /// How many instructions are left.
    pub size: usize,
}

impl Census {
    /// `None` for a local made since the count.
    pub fn uses(&self, local: Local) -> Option<u32> {
        self.usage.get(local.index()).map(|usage| usage.count)
    }

    pub fn is_called_once(&self, function: Local) -> bool {
        self.usage.get(function.index()).is_some_and(|it| it.count == 1 && it.callers != Callers::Unknown)
    }

    pub fn is_join(&self, function: Local) -> bool {
        self.usage.get(function.index()).is_some_and(|usage| usage.is_join)
    }

    pub fn joins(&self, continuation: Continuation) -> &[Local] {
        self.joins.get(&continuation).map_or(&[], Vec::as_slice)
    }
}

#[derive(Clone, Copy, Default)]
struct Block<'a> {
    /// Once the scan has passed its label, the parameters that it had.
    params: Option<&'a [Local]>,
    is_loop: bool,
}

struct Pruner<'a> {
    arena: &'a Bump,
    census: Census,
    blocks: Vec<Block<'a>>,
    /// The instructions kept, last first, of all the bodies being scanned.
    kept: Vec<Inst<'a>>,
    /// The functions of recursive groups that nothing has used yet: the group's queue, and their place in it.
    dormant: FxHashMap<Local, (usize, usize)>,
    queues: Vec<Vec<usize>>,
}

pub fn prune<'a>(flow: Flow<'a>, arena: &'a Bump) -> (Flow<'a>, Census) {
    let usage = vec![Usage::default(); flow.locals as usize];
    let mut pruner = Pruner {
        arena,
        census: Census { usage, joins: FxHashMap::default(), size: 0 },
        blocks: vec![Block::default(); flow.targets as usize],
        kept: Vec::new(),
        dormant: FxHashMap::default(),
        queues: Vec::new(),
    };
    let main = pruner.body(flow.main, None);
    (Flow { main, ..flow }, pruner.census)
}

impl<'a> Pruner<'a> {
    fn is_used(&self, local: Local) -> bool {
        self.census.usage[local.index()].count > 0
    }

    fn count(&mut self, local: Local, caller: Callers) {
        let usage = &mut self.census.usage[local.index()];
        usage.count += 1;
        usage.callers = match (usage.callers, caller) {
            (Callers::None, _) => caller,
            (Callers::Unknown, _) | (_, Callers::Unknown) => Callers::Unknown,
            (earlier, _) if earlier == caller => caller,
            _ => Callers::Differ,
        };
        if usage.count == 1
            && let Some((queue, place)) = self.dormant.remove(&local)
        {
            self.queues[queue].push(place);
        }
    }

    /// `exit` is where the body's returns go; `main` has none.
    fn body(&mut self, body: &'a [Inst<'a>], exit: Option<Continuation>) -> &'a [Inst<'a>] {
        let start = self.kept.len();
        for &inst in body.iter().rev() {
            let inst = match inst {
                Inst::Let { local, op: Op::Call, args: [Atom::Local(function), args @ ..], .. } => {
                    self.count(*function, self.caller(local, exit));
                    args.iter().filter_map(|arg| arg.local()).for_each(|it| self.count(it, Callers::Unknown));
                    self.kept.push(inst);
                    continue;
                }
                Inst::Let { local, op, .. } if !self.is_used(local) && op.is_pure() => continue,
                Inst::Functions { group, recursive } => match with_stack(|| self.group(group, recursive)) {
                    [] => continue,
                    group => Inst::Functions { group, recursive },
                },
                Inst::Label { target, params, role } => self.label(target, params, role),
                Inst::Jump { target, args } => Inst::Jump { target, args: self.jump(target, args) },
                _ => inst,
            };
            inst.reads().for_each(|local| self.count(local, Callers::Unknown));
            self.kept.push(inst);
        }
        self.census.size += self.kept.len() - start;
        self.arena.alloc_slice_fill_iter(self.kept.drain(start..).rev())
    }

    /// How a call is made, given its result and the instruction kept after it.
    fn caller(&self, result: Local, exit: Option<Continuation>) -> Callers {
        let Some(exit) = exit else { return Callers::Unknown };
        let uses = self.census.usage[result.index()].count as usize;
        match self.kept.last() {
            Some(&Inst::Return(atom)) if atom == Atom::Local(result) => Callers::Agree(exit),
            Some(&Inst::Jump { target, args })
                if !self.blocks[target.index()].is_loop
                    && uses <= 1
                    && args == &[Atom::Local(result)][..uses] =>
            {
                Callers::Agree(Continuation::Jump(target))
            }
            _ => Callers::Differ,
        }
    }

    fn label(&mut self, target: Target, params: &'a [Local], role: Role) -> Inst<'a> {
        let block = &mut self.blocks[target.index()];
        block.params = Some(params);
        match role {
            Role::Handler => Inst::Label { target, params, role },
            _ if block.is_loop => Inst::Label { target, params, role: Role::Loop },
            _ => Inst::Label { target, params: self.for_used(params, params), role: Role::Plain },
        }
    }

    fn jump(&mut self, target: Target, args: &'a [Atom]) -> &'a [Atom] {
        let block = &mut self.blocks[target.index()];
        match block.params {
            Some(params) if !block.is_loop => self.for_used(params, args),
            _ => {
                block.is_loop = true;
                args
            }
        }
    }

    /// Those of `items` whose counterpart among `params` is used.
    fn for_used<T: Copy>(&self, params: &[Local], items: &'a [T]) -> &'a [T] {
        if params.iter().all(|&param| self.is_used(param)) {
            return items;
        }
        let used = params.iter().zip(items).filter(|(param, _)| self.is_used(**param)).map(|(_, item)| *item);
        bumpalo::collections::Vec::from_iter_in(used, self.arena).into_bump_slice()
    }

    fn group(&mut self, group: &'a [Function<'a>], recursive: bool) -> &'a [Function<'a>] {
        let queue = self.queues.len();
        self.queues.push(Vec::new());
        for (place, function) in group.iter().enumerate() {
            if self.is_used(function.name) {
                self.queues[queue].push(place);
            } else if recursive {
                self.dormant.insert(function.name, (queue, place));
            }
        }
        let mut live = Vec::new();
        while let Some(place) = self.queues[queue].pop() {
            let function = group[place];
            let own = Continuation::Return(function.name);
            let exit = if recursive { own } else { self.shared_continuation(function.name).unwrap_or(own) };
            live.push(Function { body: self.body(function.body, Some(exit)), ..function });
        }
        self.queues.pop();
        self.arena.alloc_slice_fill_iter(live.into_iter().rev())
    }

    /// The continuation of all the calls of `function`, which will then become part of its caller.
    fn shared_continuation(&mut self, function: Local) -> Option<Continuation> {
        let usage = &mut self.census.usage[function.index()];
        let Callers::Agree(continuation) = usage.callers else { return None };
        if usage.count > 1 {
            usage.is_join = true;
            self.census.joins.entry(continuation).or_default().push(function);
        }
        Some(continuation)
    }
}
