//! Calls. A function that is called once moves to its call. A small one is copied, and so is a larger one that is
//! given a known function, which specialises it.

use std::cell::Cell;

use mlc_ir::{Type, TypeVar};

use super::params::Plan;
use super::{Exit, Fact, Simplifier};
use crate::anf::{Block, Function, Local, Op, Stmt, Tail};

/// The largest function that is copied to any call, and to one that passes it a known function.
const SMALL: usize = 14;
const SMALL_HIGHER_ORDER: usize = 80;
/// What a known constructor or record among the arguments is taken to save.
const DISCOUNT: usize = 4;
/// How many copies may be under way at once.
const MAX_NESTED_COPIES: usize = 8;

/// A function of the output.
pub(super) struct Known<'a> {
    /// How the calls in the input must change.
    pub plan: Plan<'a>,
    /// Whether those calls must drop their type arguments too.
    pub drops_types: bool,
    /// The first member of its group, if that is recursive.
    pub group: Option<Local>,
    /// Once it is rebuilt, its code and size, if it is small enough to be copied.
    pub copy: Cell<Option<(&'a Function<'a>, usize)>>,
}

impl<'a> Simplifier<'_, '_, 'a> {
    /// Rebuilds a call. If that has to rebuild the `rest` of the block as well, it gives the tail.
    pub(super) fn call(
        &mut self,
        result: Local,
        types: &'a [Type],
        old: &'a [Local],
        rest: Block<'a>,
        exit: Exit,
    ) -> Option<Tail<'a>> {
        let Op::Call(types) = self.op_types(Op::Call(types)) else { return None };
        let (callee, mut types) = self.callee(self.values[old[0].index()], types);
        let (args, fact) = (self.values_of(&old[1..]), self.fact(callee));
        let mut args = match fact {
            Fact::Join(id) => return Some(self.jump(id, &args, 0)),
            Fact::Deferred(function) => {
                return Some(
                    self.then(result, rest, exit, |this, exit| this.inline(function, types, &args, exit)),
                );
            }
            Fact::Function(known) if self.copying.is_empty() => {
                types = if known.drops_types { &[] } else { types };
                self.pass(&args, known.plan)
            }
            _ => self.pass(&args, &[]),
        };
        if exit == Exit::Function
            && rest.returns(result)
            && let Some(jump) = self.repeat(callee, types, &args)
        {
            return Some(jump);
        }
        if let Fact::Function(known) = fact
            && let Some((function, size)) = known.copy.get()
            && self.is_worth_copying(function, size, &args)
        {
            return Some(self.then(result, rest, exit, |this, exit| {
                let types_before = this.anf.program.types.count();
                this.budget = this.budget.saturating_sub(size);
                this.copying.push(callee);
                let tail = this.inline(function, types, &args, exit);
                this.copying.pop();
                this.budget = this.budget.saturating_sub((this.anf.program.types.count() - types_before) / 4);
                tail
            }));
        }
        args.insert(0, callee);
        let result = self.bind(result);
        self.emit_for(old, result, Op::Call(types), &args);
        None
    }

    /// Looks through instances and aliases for the function that is called, and its type arguments.
    fn callee(&mut self, function: Local, types: &'a [Type]) -> (Local, &'a [Type]) {
        let (function, types) =
            self.instantiate_alias(function, types).map_or((function, types), |instance| (instance, &[]));
        match self.fact(function) {
            Fact::Instance(polymorphic, arguments) if types.is_empty() => (polymorphic, arguments),
            _ => (function, types),
        }
    }

    pub(super) fn bind_type_arguments(&mut self, params: &[TypeVar], arguments: &[Type]) {
        params
            .iter()
            .zip(arguments)
            .for_each(|(&param, &ty)| self.types.bind(&self.anf.program.types, param, ty));
    }

    fn inline(&mut self, function: &Function<'a>, types: &[Type], args: &[Local], exit: Exit) -> Tail<'a> {
        let mark = self.types.mark();
        self.bind_type_arguments(function.type_params, types);
        function.params.iter().zip(args).for_each(|(&param, &arg)| self.alias(param, arg));
        let tail = self.enter(function.name, function.body, exit);
        self.types.restore(mark);
        tail
    }

    fn is_function(&self, value: Local) -> bool {
        match self.fact(value) {
            Fact::Instance(polymorphic, _) => matches!(self.fact(polymorphic), Fact::Function(_)),
            fact => matches!(fact, Fact::Function(_)),
        }
    }

    fn is_worth_copying(&self, function: &Function<'a>, size: usize, args: &[Local]) -> bool {
        let known = args.iter().filter(|&&arg| self.is_known(arg)).count();
        let pays = size <= SMALL + DISCOUNT * known || args.iter().any(|&arg| self.is_function(arg));
        // A wrapper in a wrapper may hold a copy of any small worker, but a bare one is no larger than its call.
        let is_free = function.is_wrapper && size <= 4 && self.copying.is_empty();
        pays && (size <= self.budget || is_free)
            && self.copying.len() < MAX_NESTED_COPIES
            && !self.copying.contains(&function.name)
    }

    /// Offers a rebuilt function for copying, if it is small and a copy would not unroll a recursion.
    pub(super) fn offer(&self, function: &Function<'a>) {
        let Fact::Function(known) = self.fact(function.name) else { return };
        let mut measure = Measure {
            facts: &self.facts,
            group: known.group.filter(|_| !function.is_wrapper),
            room: SMALL_HIGHER_ORDER,
        };
        if measure.block(function.body).is_some() {
            known.copy.set(Some((self.anf.arena.alloc(*function), SMALL_HIGHER_ORDER - measure.room)));
        }
    }
}

/// Takes the size of some code from `room`. It fails if there is not enough, or if the code mentions `group`.
struct Measure<'m, 'a> {
    facts: &'m [Fact<'a>],
    group: Option<Local>,
    room: usize,
}

impl<'a> Measure<'_, 'a> {
    fn take(&mut self, size: usize, operands: &[Local]) -> Option<()> {
        self.room = self.room.checked_sub(size + operands.len() / 4)?;
        let is_member =
            |it: &Local| matches!(self.facts[it.index()], Fact::Function(known) if known.group == self.group);
        (self.group.is_none() || !operands.iter().any(is_member)).then_some(())
    }

    fn block(&mut self, block: Block<'a>) -> Option<()> {
        for stmt in block.stmts {
            match *stmt {
                Stmt::Let { op: Op::Nested(nested), .. } => {
                    self.take(2, &[])?;
                    self.block(nested.body)?;
                    nested.handler.iter().try_for_each(|handler| self.block(handler.1))?;
                }
                Stmt::Let { op: Op::Other(mlc_ir::Term::Literal(_)), .. } => self.take(SMALL, &[])?,
                Stmt::Let { op: Op::Data(_, size), .. } => self.take(size as usize, &[])?,
                Stmt::Let { args, .. } => self.take(1, args)?,
                Stmt::Functions { group, .. } => {
                    group.iter().try_for_each(|function| {
                        self.take(1, function.params).and_then(|()| self.block(function.body))
                    })?;
                }
            }
        }
        match block.tail {
            Tail::Return(value) | Tail::Raise(value, _) => self.take(0, &[value]),
            Tail::Jump(_, args) => self.take(0, args),
            Tail::Case(value, arms) => {
                self.take(arms.len().max(2) - 1, &[value])?;
                arms.iter().try_for_each(|arm| self.block(arm.body))
            }
            Tail::Join(join) => {
                self.take(1, &[])?;
                self.block(join.scope).and_then(|()| self.block(join.body))
            }
            Tail::Link(link) => mlc_ir::with_stack(|| self.block(link.get())),
        }
    }
}
