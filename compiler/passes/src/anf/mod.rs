//! The working form of the optimiser and of closure conversion: typed A-normal form, in which a function has any
//! number of parameters and every operand is a [`Local`].
//!
//! [`read`] makes it from the IR and [`write`] turns it back. A block is a list of statements and then a tail, and
//! only a tail branches. A call whose result is at once returned is a tail call.

pub mod census;
mod data;
pub mod direct_style;
mod functions;
mod read;
mod write;

use std::cell::Cell;

use mlc_ir::{
    Arena, Builtin, Constructor, Decl, Effect, Head, Label, Literal, Name, Position, Prim, PrimCall, Program,
    RowFunction, Shape, Term, Type, TypeVar, Var,
};
pub use read::{Reading, read};
pub use write::{Names, write};

use crate::rebuild::{self, Rebuild};

/// A variable, a label or a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Local(u32);

impl Local {
    pub const UNIT: Local = Local(0);
    pub const FALSE: Local = Local(1);
    pub const TRUE: Local = Local(2);

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy)]
pub struct LocalInfo<'a> {
    /// For a function that is only called, and for a label, this means nothing.
    pub ty: Type,
    /// The variable whose name and position it has.
    pub origin: Option<Var>,
    /// The atom that it stands for, if it has no binder and is in scope everywhere.
    pub constant: Option<&'a Term<'a>>,
    /// Whether [`Op::Record`] defines it.
    pub is_built: bool,
}

#[derive(Clone, Copy)]
pub struct Block<'a> {
    pub stmts: &'a [Stmt<'a>],
    pub tail: Tail<'a>,
}

#[derive(Clone, Copy)]
pub enum Stmt<'a> {
    Let {
        result: Local,
        op: Op<'a>,
        args: &'a [Local],
    },
    /// Unless it is `recursive`, the group has one member.
    Functions {
        group: &'a [Function<'a>],
        recursive: bool,
    },
}

#[derive(Clone, Copy)]
pub enum Op<'a> {
    /// The arguments are in the order of the labels.
    Record(Shape),
    Select(Label),
    /// With a shape, the arguments are the fields of the payload; otherwise the payload, if there is one.
    Construct(Constructor, Option<Shape>),
    /// Applies the first argument to these types, if there are any, and then to the other arguments.
    Call(&'a [Type]),
    Instance(&'a [Type]),
    /// The call's own arguments mean nothing.
    Prim(&'a PrimCall<'a>),
    /// Of a tag and a payload.
    Exception,
    NewException {
        name: Name,
        is_opaque: bool,
    },
    Unpack(&'a [TypeVar]),
    Nested(&'a Nested<'a>),
    /// A top-level variable that must stay, though it only names its argument.
    Name,
    /// The argument is the value of the entry at this place in the table of exports.
    Export(u32),
    /// A declaration of data types or of an extern. The result is the extern.
    Declare(&'a Decl<'a>),
    /// Constant data that is kept in one piece, and how many statements it stands for. See [`data`].
    Data(&'a Term<'a>, u32),
    /// Any other form: this term, with the arguments in place of its children.
    Other(&'a Term<'a>),
}

/// A block that gives its value to a statement. No jump leaves it.
#[derive(Clone, Copy)]
pub struct Nested<'a> {
    /// With any, it is a type abstraction.
    pub type_params: &'a [TypeVar],
    pub body: Block<'a>,
    pub handler: Option<(Local, Block<'a>)>,
    pub has_effect: bool,
}

#[derive(Clone, Copy)]
pub enum Tail<'a> {
    Return(Local),
    Jump(Local, &'a [Local]),
    Case(Local, &'a [Arm<'a>]),
    Raise(Local, Position),
    Join(&'a Join<'a>),
    /// Goes on with a block that the simplifier may still replace. The census removes these.
    Link(&'a Cell<Block<'a>>),
}

#[derive(Clone, Copy)]
pub struct Join<'a> {
    pub label: Local,
    pub params: &'a [Local],
    pub body: Block<'a>,
    pub is_loop: bool,
    /// What is evaluated first.
    pub scope: Block<'a>,
}

#[derive(Clone, Copy)]
pub struct Arm<'a> {
    pub test: Test<'a>,
    pub payload: Option<Local>,
    pub body: Block<'a>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Test<'a> {
    Constructor(Constructor),
    Literal(&'a Literal<'a>),
    Exception(Local),
    Tag(Label),
    /// With a payload, this is the IR's `Pattern::Rest`.
    Default,
}

/// In the IR, several parameters or none are one tuple. A function that is used as a value has exactly one.
#[derive(Clone, Copy)]
pub struct Function<'a> {
    pub name: Local,
    pub type_params: &'a [TypeVar],
    pub params: &'a [Local],
    pub result: Type,
    pub body: Block<'a>,
    /// It only passes its arguments on to a worker, which must not move into it while calls of it may yet be found.
    pub is_wrapper: bool,
}

/// A program in this form. Its top level is `main`, which does not branch.
pub struct Anf<'p, 'a> {
    pub arena: &'a Arena,
    /// Its tables are in use. Its declarations stay as they were until [`write`].
    pub program: &'p mut Program<'a>,
    pub locals: Vec<LocalInfo<'a>>,
    pub main: &'a [Stmt<'a>],
}

impl<'a> Anf<'_, 'a> {
    #[inline]
    pub fn local(&mut self, ty: Type, origin: Option<Var>) -> Local {
        self.locals.push(LocalInfo { ty, origin, constant: None, is_built: false });
        Local(self.locals.len() as u32 - 1)
    }

    /// The locals that have been made since there were `count`.
    pub fn locals_from(&self, count: usize) -> impl Iterator<Item = Local> + use<> {
        (count as u32..self.locals.len() as u32).map(Local)
    }

    pub fn constant(&mut self, ty: Type, atom: &'a Term<'a>) -> Local {
        let local = self.local(ty, None);
        self.locals[local.index()].constant = Some(atom);
        local
    }

    /// The constant for a constructor without a payload, unless its type has variables, which have a scope.
    pub fn constant_constructor(&mut self, constructor: Constructor, ty: Type) -> Option<Local> {
        match constructor {
            Constructor::FALSE => Some(Local::FALSE),
            Constructor::TRUE => Some(Local::TRUE),
            _ if self.program.types.newest_var(ty).is_some() => None,
            _ => {
                Some(self.constant(ty, self.arena.alloc(Term::Construct { constructor, ty, argument: None })))
            }
        }
    }

    /// Another local with the name and type of `local`.
    pub fn copy(&mut self, local: Local) -> Local {
        let LocalInfo { ty, origin, .. } = self.locals[local.index()];
        self.local(ty, origin)
    }

    #[inline]
    pub fn ty(&self, local: Local) -> Type {
        self.locals[local.index()].ty
    }

    #[inline]
    pub fn slice<T: Copy>(&self, items: &[T]) -> &'a [T] {
        if items.is_empty() { &[] } else { self.arena.alloc_slice_copy(items) }
    }

    pub fn stmt(&mut self, result: Local, op: Op<'a>, args: &[Local]) -> Stmt<'a> {
        self.locals[result.index()].is_built = matches!(op, Op::Record(_));
        Stmt::Let { result, op, args: self.slice(args) }
    }

    /// Takes the statements from `start` on out of `stmts`, which the blocks being built share.
    #[inline]
    pub fn block(&self, stmts: &mut Vec<Stmt<'a>>, start: usize, tail: Tail<'a>) -> Block<'a> {
        let block = Block { stmts: self.slice(&stmts[start..]), tail };
        stmts.truncate(start);
        block
    }

    pub fn nested(
        &self,
        type_params: &'a [TypeVar],
        body: Block<'a>,
        handler: Option<(Local, Block<'a>)>,
    ) -> Op<'a> {
        Op::Nested(self.arena.alloc(Nested { type_params, body, handler, has_effect: self.has_effect(body) }))
    }

    /// The type of the body of `nested`, which defines `result`.
    pub fn body_type(&mut self, result: Local, nested: &Nested<'a>) -> Type {
        let (ty, types) = (self.ty(result), &mut self.program.types);
        if nested.type_params.is_empty() {
            return ty;
        }
        let arguments: Vec<Type> = nested.type_params.iter().map(|&var| types.var(var)).collect();
        crate::substitution::instantiate(types, ty, &arguments)
    }

    /// Whether a statement may do more than give a value. Every call is taken to be able to.
    pub fn is_effect(&self, op: Op<'a>) -> bool {
        match op {
            Op::Call(_) | Op::Other(Term::Pointwise { .. } | Term::Dispatch { .. }) => true,
            Op::Other(Term::RowCall { function, .. }) => *function == RowFunction::Send,
            Op::Prim(call) => call.prim.info().effect != Effect::None && !self.cannot_overflow(call),
            Op::Nested(nested) => nested.has_effect,
            _ => false,
        }
    }

    fn cannot_overflow(&self, call: &PrimCall<'a>) -> bool {
        use Builtin::{Real, Word, Word8, Word32, Word64};
        use Prim::{Abs, Add, Multiply, Negate, ShiftLeft, Subtract};
        matches!(call.prim, Add | Subtract | Multiply | Negate | Abs | ShiftLeft)
            && matches!(
                self.program.types.head(call.types[0]),
                Head::Builtin(Real | Word | Word8 | Word32 | Word64)
            )
    }

    fn has_effect(&self, block: Block<'a>) -> bool {
        block.stmts.iter().any(|stmt| matches!(*stmt, Stmt::Let { op, .. } if self.is_effect(op)))
            || mlc_ir::with_stack(|| match block.tail {
                Tail::Return(_) | Tail::Jump(..) => false,
                Tail::Raise(..) => true,
                Tail::Case(_, arms) => arms.iter().any(|arm| self.has_effect(arm.body)),
                Tail::Join(join) => join.is_loop || self.has_effect(join.scope) || self.has_effect(join.body),
                Tail::Link(link) => self.has_effect(link.get()),
            })
    }
}

impl<'a> Op<'a> {
    /// Visits the types that are written in it.
    pub fn for_each_type(self, visit: impl FnMut(Type)) {
        match self {
            Op::Call(types) | Op::Instance(types) | Op::Prim(&PrimCall { types, .. }) => {
                types.iter().copied().for_each(visit);
            }
            Op::Other(term) => term.for_each_type(visit),
            _ => {}
        }
    }

    /// The same operation, with each of those types replaced.
    pub fn map_types(self, arena: &'a Arena, mut replace: impl FnMut(Type) -> Type) -> Op<'a> {
        let mut all = |types: &'a [Type]| -> &'a [Type] {
            if types.iter().all(|&ty| replace(ty) == ty) {
                return types;
            }
            arena.alloc_slice_fill_iter(types.iter().map(|&ty| replace(ty)))
        };
        match self {
            Op::Call(types) => Op::Call(all(types)),
            Op::Instance(types) => Op::Instance(all(types)),
            Op::Prim(call) => match all(call.types) {
                types if types == call.types => self,
                types => Op::Prim(arena.alloc(PrimCall { types, ..*call })),
            },
            Op::Other(term) => Op::Other(arena.alloc(fill(arena, term, replace, || Term::UNIT))),
            _ => self,
        }
    }
}

/// The form of `term`, which binds nothing, with other types and children.
fn fill<'a>(
    arena: &'a Arena,
    term: &'a Term<'a>,
    ty: impl FnMut(Type) -> Type,
    child: impl FnMut() -> Term<'a>,
) -> Term<'a> {
    struct Filler<'a, T, C>(&'a Arena, T, C);

    impl<'a, T: FnMut(Type) -> Type, C: FnMut() -> Term<'a>> Rebuild<'a> for Filler<'a, T, C> {
        fn arena(&self) -> &'a Arena {
            self.0
        }

        fn ty(&mut self, ty: Type) -> Type {
            self.1(ty)
        }

        fn term(&mut self, _: &'a Term<'a>) -> Term<'a> {
            self.2()
        }
    }

    rebuild::parts(&mut Filler(arena, ty, child), term)
}

impl<'a> From<Tail<'a>> for Block<'a> {
    fn from(tail: Tail<'a>) -> Self {
        Block { stmts: &[], tail }
    }
}

impl Block<'_> {
    /// Whether all that it does is return `value`.
    pub fn returns(&self, value: Local) -> bool {
        self.stmts.is_empty() && matches!(self.tail, Tail::Return(returned) if returned == value)
    }
}
