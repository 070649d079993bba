//! The forms that only a language extension allows.

use super::{Dec, Exp, Field, Name, Pat, Ty, ValSpec};
use crate::Span;

/// The labels of one operation are distinct.
#[derive(Clone, Copy, Debug)]
pub enum RecordOp<'a> {
    /// `{a = e, ... = rest}`
    Extend { fields: &'a [Field<Exp<'a>>], rest: Exp<'a> },
    /// `{record with a = e}`
    With { record: Exp<'a>, fields: &'a [Field<Exp<'a>>] },
    /// `{record without a, b}`
    Without { record: Exp<'a>, labels: &'a [Field<()>] },
    /// `{record swap a, b}`
    Swap { record: Exp<'a>, labels: [Field<()>; 2] },
    /// `{a = e, _ = default}`
    Total { fields: &'a [Field<Exp<'a>>], default: Exp<'a> },
}

/// The pattern `{a = p, ... = rest}`.
#[derive(Clone, Copy, Debug)]
pub struct RecordRest<'a> {
    pub fields: &'a [Field<Pat<'a>>],
    pub rest: Pat<'a>,
}

/// Any variant type, or a record type that is not closed.
#[derive(Clone, Copy, Debug)]
pub struct RowTy<'a> {
    pub variant: bool,
    /// A tag without `of` has the type `{}`.
    pub fields: &'a [Field<Ty<'a>>],
    pub tail: RowTail<'a>,
}

/// `(t where 'a = u and 'b = v)`, which binds its variables in all of its types.
#[derive(Clone, Copy, Debug)]
pub struct WhereTy<'a> {
    pub body: Ty<'a>,
    pub definitions: &'a [(Name, Ty<'a>)],
}

impl<'a> WhereTy<'a> {
    pub fn types(&self) -> impl Iterator<Item = &Ty<'a>> {
        std::iter::once(&self.body).chain(self.definitions.iter().map(|definition| &definition.1))
    }
}

#[derive(Clone, Copy, Debug)]
pub enum RowTail<'a> {
    Closed,
    /// `... : 'r`, or a bare `...`.
    Open(Option<Name>),
    /// `_ : t`
    Total(Ty<'a>),
}

/// `forall 'a 'b [predicates]. body`, or the same with `exists`. As a type, the latter is always the whole
/// payload of a constructor.
#[derive(Clone, Copy, Debug)]
pub struct Quantified<'a, T> {
    pub universal: bool,
    pub vars: &'a [Name],
    pub predicates: &'a [Predicate<'a>],
    pub body: T,
}

#[derive(Clone, Copy, Debug)]
pub enum Predicate<'a> {
    /// `'a list Eq` or `('c, int) Collection`
    Class { args: &'a [Ty<'a>], class: Name },
    /// `lower <: upper`
    Subtype { lower: Ty<'a>, upper: Ty<'a> },
}

/// `'a 'b -> 'c`, among the parameters of a class.
#[derive(Clone, Copy, Debug)]
pub struct Dependency<'a> {
    pub from: &'a [Name],
    pub to: &'a [Name],
}

/// `class params name [superclasses, dependencies] = sig methods end`
#[derive(Clone, Copy, Debug)]
pub struct ClassDec<'a> {
    pub params: &'a [Name],
    pub name: Name,
    pub superclasses: &'a [Predicate<'a>],
    pub dependencies: &'a [Dependency<'a>],
    pub methods: &'a [ValSpec<'a>],
    pub span: Span,
}

/// `args class [context] = struct body end`
#[derive(Clone, Copy, Debug)]
pub struct InstanceBind<'a> {
    pub args: &'a [Ty<'a>],
    pub class: Name,
    pub context: &'a [Predicate<'a>],
    pub body: &'a [Dec<'a>],
    pub span: Span,
}

/// `subtype lower <: upper = coercion`
#[derive(Clone, Copy, Debug)]
pub struct SubtypeDec<'a> {
    pub lower: Name,
    pub upper: Name,
    pub coercion: Exp<'a>,
    pub span: Span,
}

/// `_import "name" attributes : ty;`, or another expression of MLton's interface to C.
#[derive(Clone, Copy, Debug)]
pub struct Foreign<'a> {
    pub kind: ForeignKind,
    /// `None` stands for `*`: the value takes a pointer first.
    pub name: Option<&'a [u8]>,
    /// Whether it has the attribute `alloc`.
    pub allocates: bool,
    pub ty: Ty<'a>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ForeignKind {
    Import,
    Symbol,
    Address,
    Export,
}

impl ForeignKind {
    pub fn keyword(self) -> &'static str {
        match self {
            ForeignKind::Import => "_import",
            ForeignKind::Symbol => "_symbol",
            ForeignKind::Address => "_address",
            ForeignKind::Export => "_export",
        }
    }
}
