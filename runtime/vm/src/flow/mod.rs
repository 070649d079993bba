//! The flow form, between the IR and bytecode: untyped, with each local assigned once.
//!
//! # Block order
//!
//! A function's body is a flat list of blocks. Each but the first starts with an [`Inst::Label`], and each ends
//! with a transfer of control. Every transfer goes forward, but for a jump to a [`Role::Loop`], and a local is
//! defined ahead of all its uses. The code that a handler guards lies between its `Try` and its label. So every
//! analysis is one scan of the list, forward or backward.
//!
//! A call whose result is at once returned is a tail call.

mod captures;
pub mod closures;
mod forwarding;

use mlc_ir::{Builtin, Position, Prim};

use crate::code::Opcode;
use crate::value::{Kind, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Local(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Target(pub u32);

impl Local {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Target {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Atom {
    Local(Local),
    /// A number or a static object.
    Const(Value),
}

pub type Atoms = smallvec::SmallVec<[Atom; 6]>;

impl Atom {
    pub const UNIT: Atom = Atom::Const(Value::UNIT);

    pub fn int(number: i64) -> Atom {
        Atom::Const(Value::int(number))
    }

    pub fn local(self) -> Option<Local> {
        match self {
            Atom::Local(local) => Some(local),
            Atom::Const(_) => None,
        }
    }

    pub fn constant(self) -> Option<Value> {
        match self {
            Atom::Local(_) => None,
            Atom::Const(value) => Some(value),
        }
    }
}

/// A question about two values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Test {
    /// The same word.
    Same,
    /// Structurally equal.
    Equal,
    Less,
    LessEqual,
    /// Less, as words.
    Below,
    BelowEqual,
    StringLess,
    StringLessEqual,
    RealLess,
    RealLessEqual,
    RealEqual,
    /// The first is an object; the second is ignored.
    IsObject,
}

/// A primitive with the base types that it is used at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Primitive {
    pub prim: Prim,
    pub types: [Builtin; 2],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Op {
    /// An object with this tag and the arguments as fields.
    New(Kind, u32),
    /// A copy of a record, with this tag.
    Retag(u32),
    Field(u32),
    /// The field with the label of this number, wherever the record has it.
    Select(u32),
    /// The row operation of this number.
    Row(u32),
    SetField(u32),
    Test(Test),
    /// An instruction with a result register, then a register for each argument.
    Simple(Opcode),
    /// The first argument, or `Overflow` unless it lies between the other two, which are constants.
    Within,
    Primitive(Primitive),
    /// Calls any function value on one argument.
    Apply,
    /// Calls the first argument, which an [`Inst::Functions`] defines, on one argument for each parameter.
    Call,

    // The rest appear only once closures are explicit.
    /// Calls the routine of this number.
    Enter(u32),
    /// A closure of the routine of this number.
    Closure(u32),
    /// The closure that is this many links away.
    Outer(u32),
    Global(u32),
    SetGlobal(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Plain,
    /// Later blocks jump back to it.
    Loop,
    /// Its parameter is the exception.
    Handler,
}

#[derive(Clone, Copy, Debug)]
pub enum Inst<'a> {
    Let {
        local: Local,
        op: Op,
        args: &'a [Atom],
        position: Position,
    },
    /// Functions that may mention one another.
    Functions(&'a [Function<'a>]),
    Label {
        target: Target,
        params: &'a [Local],
        role: Role,
    },
    Try {
        handler: Target,
    },
    EndTry,
    Jump {
        target: Target,
        args: &'a [Atom],
    },
    Branch {
        test: Test,
        args: &'a [Atom; 2],
        yes: Target,
        no: Target,
    },
    /// On a number, or on a constructor's rank if the type's `last` rank is given. The cases are sorted.
    Switch {
        value: Atom,
        last: Option<u32>,
        cases: &'a [(i64, Target)],
        default: Target,
    },
    Return(Atom),
    Raise {
        exception: Atom,
        position: Position,
    },
}

impl Inst<'_> {
    /// The values that it reads, apart from those that nested functions capture.
    pub fn operands(&self) -> &[Atom] {
        match self {
            Inst::Let { args, .. } | Inst::Jump { args, .. } => args,
            Inst::Branch { args, .. } => *args,
            Inst::Switch { value, .. } | Inst::Return(value) | Inst::Raise { exception: value, .. } => {
                std::slice::from_ref(value)
            }
            Inst::Functions(_) | Inst::Label { .. } | Inst::Try { .. } | Inst::EndTry => &[],
        }
    }

    pub fn reads(&self) -> impl Iterator<Item = Local> {
        self.operands().iter().filter_map(|atom| atom.local())
    }

    /// The locals that it defines, apart from functions.
    pub fn writes(&self) -> &[Local] {
        match self {
            Inst::Let { local, .. } => std::slice::from_ref(local),
            Inst::Label { params, .. } => params,
            _ => &[],
        }
    }

    pub fn for_each_target(&self, mut visit: impl FnMut(Target)) {
        match *self {
            Inst::Try { handler: target } | Inst::Jump { target, .. } => visit(target),
            Inst::Branch { yes, no, .. } => [yes, no].into_iter().for_each(visit),
            Inst::Switch { cases, default, .. } => {
                cases.iter().map(|case| case.1).chain([default]).for_each(visit);
            }
            _ => {}
        }
    }

    pub fn ends_block(&self) -> bool {
        use Inst::*;
        matches!(self, Jump { .. } | Branch { .. } | Switch { .. } | Return(_) | Raise { .. })
    }
}

/// Whether the instruction at `place` is followed by a return of `result`.
pub fn is_returned(body: &[Inst], place: usize, result: Local) -> bool {
    matches!(body.get(place + 1), Some(&Inst::Return(atom)) if atom == Atom::Local(result))
}

#[derive(Clone, Copy, Debug)]
pub struct Function<'a> {
    pub name: Local,
    pub params: &'a [Local],
    pub body: &'a [Inst<'a>],
    /// As a value, it takes one record, whose fields are the parameters.
    pub spread: bool,
}

/// A whole program. `main` has no loops, so each of its locals can be a global.
#[derive(Clone, Copy)]
pub struct Flow<'a> {
    pub main: &'a [Inst<'a>],
    pub locals: u32,
    pub targets: u32,
}
