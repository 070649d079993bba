//! What the tables hold: values, types, datatypes and classes.

use std::ops::Range;

use mlc_ir::{Builtin, Prim};
use mlc_solver::{Bound, Con, Instance, Let, Scheme, Trait, Ty};
use mlc_syntax::{Span, Symbol, ast};

use super::{FamilyId, Path, ValueId, ViewId};

#[derive(Clone, Copy, Debug)]
pub struct Value {
    pub name: Symbol,
    pub span: Span,
    pub path: Path,
    pub ty: ValueType,
    pub status: Status,
    pub def: Def,
    /// Present when a signature has given the value another scheme than its definition has.
    pub view: Option<ViewId>,
}

#[derive(Clone, Copy, Debug)]
pub enum ValueType {
    Closed(Scheme),
    /// The other two belong to the solver's graph; `group` closes them for the values that outlast it.
    Let(Let),
    Mono(Ty),
}

/// The Definition's identifier status.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Variable,
    Constructor,
    Exception,
}

/// What a value is at run time. Signatures and aliases make new values that share a definition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Def {
    Variable(ValueId),
    Constructor { family: FamilyId, index: u32 },
    Exception { tag: ValueId, carries: bool },
    Ref,
    Prim(Prim),
    Method { class: Trait, index: u32 },
    Row(RowFunction),
    RowCall(mlc_ir::RowFunction),
}

/// The components of the structure `Row`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RowFunction {
    Apply,
    Dispatch,
}

#[derive(Clone, Debug)]
pub struct Class {
    pub name: ast::Name,
    /// What the type of an instance must satisfy: the superclasses, and equality if the class's variable has it.
    pub required: Bound,
    pub methods: Vec<Method>,
}

#[derive(Clone, Copy, Debug)]
pub struct Supertype {
    pub ty: Ty,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub struct Method {
    pub name: ast::Name,
    /// A template over the class's variable, with a quantifier for any others.
    pub ty: Ty,
}

/// The type arguments of a value's definition, in terms of the parameters of the scheme that it is seen at.
#[derive(Clone, Debug)]
pub enum View {
    /// Signature matching took `instance` at the specification's `params`; the value was seen through `inner`.
    Pending {
        instance: Option<Instance>,
        params: Vec<Ty>,
        inner: Option<ViewId>,
    },
    Ready(Vec<Ty>),
}

/// The Definition's type structure: a type function and its constructors.
#[derive(Clone, Debug)]
pub struct TypeDef {
    pub arity: u32,
    pub body: Ty,
    /// Consecutive [`ValueId`]s.
    pub constructors: Range<u32>,
}

impl TypeDef {
    pub fn abbreviation(arity: u32, body: Ty) -> TypeDef {
        TypeDef { arity, body, constructors: 0..0 }
    }

    pub fn constructors(&self) -> impl ExactSizeIterator<Item = ValueId> + use<> {
        self.constructors.clone().map(ValueId)
    }
}

/// A type name.
#[derive(Clone, Copy, Debug)]
pub struct TyCon {
    pub name: Symbol,
    pub path: Path,
    pub span: Span,
    pub arity: u32,
    pub rep: Rep,
}

/// What a type name is in the IR.
#[derive(Clone, Copy, Debug)]
pub enum Rep {
    Builtin(Builtin),
    Data(FamilyId),
    /// An opaque signature hides this template. The IR sees through it.
    Sealed(Ty),
    /// It is only specified, and no IR mentions it.
    Specified,
}

/// The constructors of one datatype.
#[derive(Clone, Debug)]
pub struct Family {
    pub con: Con,
    /// A local datatype takes the explicit type variables around it as further parameters.
    pub arity: u32,
    pub constructors: Vec<Variant>,
    /// The families declared together with this one.
    pub group: Range<u32>,
}

#[derive(Clone, Copy, Debug)]
pub struct Variant {
    pub name: Symbol,
    /// A template over all the family's parameters.
    pub payload: Option<Ty>,
}
