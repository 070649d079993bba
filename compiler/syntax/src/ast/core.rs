//! The Core language.

use super::{Foreign, Quantified, RecordOp, RecordRest, RowTy};
use crate::{Span, Symbol};

/// An identifier where it occurs: short, long or a type variable (with its primes), as the grammar allows.
#[derive(Clone, Copy, Debug)]
pub struct Name {
    pub symbol: Symbol,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Label {
    /// From 1, and below 2^31; a larger numeral is a `Name`.
    Index(u32),
    Name(Symbol),
}

/// A row of a record expression, pattern or type.
#[derive(Clone, Copy, Debug)]
pub struct Field<T> {
    pub label: Label,
    pub label_span: Span,
    pub value: T,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Literal<'a> {
    Int(i64),
    /// An integer beyond `i64`: decimal digits without leading zeros, after a `-` if negative.
    BigInt(&'a str),
    Word(u64),
    /// As `f64::to_bits` gives it.
    Real(u64),
    Char(u8),
    String(&'a [u8]),
    /// These two have a character beyond 255.
    WideChar(u32),
    WideString(&'a [u32]),
}

#[derive(Clone, Copy, Debug)]
pub struct Exp<'a> {
    pub kind: ExpKind<'a>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum ExpKind<'a> {
    Literal(&'a Literal<'a>),
    Name(Symbol),
    Record(&'a [Field<Exp<'a>>]),
    /// No component, or at least two.
    Tuple(&'a [Exp<'a>]),
    List(&'a [Exp<'a>]),
    Selector(Label),
    /// At least two expressions.
    Sequence(&'a [Exp<'a>]),
    Let(&'a Let<'a>),
    Apply(&'a Exp<'a>, &'a Exp<'a>),
    Infix(&'a Infix<Exp<'a>>),
    Typed(&'a Exp<'a>, &'a Ty<'a>),
    AndAlso(&'a Exp<'a>, &'a Exp<'a>),
    OrElse(&'a Exp<'a>, &'a Exp<'a>),
    Handle(&'a Cases<'a>),
    Raise(&'a Exp<'a>),
    /// The condition, then the two branches.
    If(&'a [Exp<'a>; 3]),
    While(&'a Exp<'a>, &'a Exp<'a>),
    Case(&'a Cases<'a>),
    Fn(&'a [Rule<'a>]),
    RecordOp(&'a RecordOp<'a>),
    /// A tag, without its backquote, and its payload.
    Tag(Symbol, Option<&'a Exp<'a>>),
    Quantified(&'a Quantified<'a, Exp<'a>>),
    Vector(&'a [Exp<'a>]),
    Foreign(&'a Foreign<'a>),
}

#[derive(Clone, Copy, Debug)]
pub struct Infix<T> {
    pub operator: Name,
    pub operands: [T; 2],
}

#[derive(Clone, Copy, Debug)]
pub struct Let<'a> {
    pub decs: &'a [Dec<'a>],
    pub body: Exp<'a>,
}

/// `case subject of rules`, or `subject handle rules`.
#[derive(Clone, Copy, Debug)]
pub struct Cases<'a> {
    pub subject: Exp<'a>,
    pub rules: &'a [Rule<'a>],
}

#[derive(Clone, Copy, Debug)]
pub struct Rule<'a> {
    pub pat: Pat<'a>,
    pub body: Exp<'a>,
}

#[derive(Clone, Copy, Debug)]
pub struct Pat<'a> {
    pub kind: PatKind<'a>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum PatKind<'a> {
    Wildcard,
    Literal(&'a Literal<'a>),
    /// A variable, or a constructor without an argument.
    Name(Symbol),
    /// Punned fields are expanded. `flexible` stands for a final `...`.
    Record {
        fields: &'a [Field<Pat<'a>>],
        flexible: bool,
    },
    /// No component, or at least two.
    Tuple(&'a [Pat<'a>]),
    List(&'a [Pat<'a>]),
    /// A constructor and its argument; an infix one is applied to a `Tuple`.
    Construct(Name, &'a Pat<'a>),
    Typed(&'a Pat<'a>, &'a Ty<'a>),
    /// `x as p`. The parser reads `x : t as p` as `x as (p : t)`.
    Layered(Name, &'a Pat<'a>),
    RecordRest(&'a RecordRest<'a>),
    Tag(Symbol, Option<&'a Pat<'a>>),
    /// At least two alternatives.
    Or(&'a [Pat<'a>]),
    Vector(&'a [Pat<'a>]),
}

#[derive(Clone, Copy, Debug)]
pub struct Ty<'a> {
    pub kind: TyKind<'a>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum TyKind<'a> {
    Var(Symbol),
    Record(&'a [Field<Ty<'a>>]),
    /// At least two components.
    Tuple(&'a [Ty<'a>]),
    Apply(Name, &'a [Ty<'a>]),
    Arrow(&'a Ty<'a>, &'a Ty<'a>),
    Row(&'a RowTy<'a>),
    /// `(t as 'a)`, which binds `'a` in `t`.
    As(&'a Ty<'a>, Symbol),
    Where(&'a super::WhereTy<'a>),
    Quantified(&'a Quantified<'a, Ty<'a>>),
}

/// A declaration. Fixity declarations leave no trace in the tree.
#[derive(Clone, Copy, Debug)]
pub struct Dec<'a> {
    pub kind: DecKind<'a>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum DecKind<'a> {
    /// `recursive` holds the bindings after the first `rec`; each of their expressions is a `Fn`, possibly `Typed`.
    Val {
        tyvars: TyVars<'a>,
        plain: &'a [ValBind<'a>],
        recursive: &'a [ValBind<'a>],
    },
    Fun {
        tyvars: TyVars<'a>,
        functions: &'a [Function<'a>],
    },
    Type(&'a [TypeBind<'a>]),
    Datatype(Datatypes<'a>),
    /// `datatype name = datatype original`
    Replication {
        name: Name,
        original: Name,
    },
    Abstype(Datatypes<'a>, &'a [Dec<'a>]),
    Exception(&'a [ExceptionBind<'a>]),
    Local(&'a [Dec<'a>], &'a [Dec<'a>]),
    Open(&'a [Name]),
    Error(&'a Skipped<'a>),
}

/// An error node: the text of a declaration or specification that has a syntax error.
#[derive(Clone, Copy, Debug)]
pub struct Skipped<'a> {
    /// What it seems to declare, in source order. A name may be there twice.
    pub declared: &'a [(Declares, Name)],
    /// Whether it may declare anything else too, as `open`, `include`, a replication and unreadable text may.
    pub is_open_ended: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Declares {
    /// Or a constructor in a pattern, if there is one of this name in scope.
    Variable,
    /// Of a datatype or an exception.
    Constructor,
    Type,
    Structure,
    Signature,
    Functor,
    Class,
}

/// The type variables that a value declaration may bind (Definition, section 4.6).
#[derive(Clone, Copy, Debug, Default)]
pub struct TyVars<'a> {
    pub explicit: &'a [Name],
    /// Those that occur in it outside any smaller value declaration, once each, in source order. The
    /// parameters of a `type` or `datatype` do not count within their own binding, nor do the variables of
    /// `forall`, `exists` and `as` within their scope.
    pub unguarded: &'a [Name],
}

#[derive(Clone, Copy, Debug)]
pub struct ValBind<'a> {
    pub pat: Pat<'a>,
    pub exp: Exp<'a>,
}

/// At least one clause, and all have the same number of parameters, at least one.
#[derive(Clone, Copy, Debug)]
pub struct Function<'a> {
    pub name: Name,
    pub clauses: &'a [Clause<'a>],
    /// That of all its clauses.
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub struct Clause<'a> {
    /// Where it has the function's name.
    pub name: Span,
    /// The operands of an infix clause are one `Tuple`.
    pub params: &'a [Pat<'a>],
    pub result: Option<&'a Ty<'a>>,
    pub body: Exp<'a>,
}

#[derive(Clone, Copy, Debug)]
pub struct TypeBind<'a> {
    pub params: &'a [Name],
    pub name: Name,
    pub ty: Ty<'a>,
}

#[derive(Clone, Copy, Debug)]
pub struct Datatypes<'a> {
    pub binds: &'a [DataBind<'a>],
    pub withtype: &'a [TypeBind<'a>],
}

#[derive(Clone, Copy, Debug)]
pub struct DataBind<'a> {
    pub params: &'a [Name],
    pub name: Name,
    pub constructors: &'a [ConstructorBind<'a>],
}

#[derive(Clone, Copy, Debug)]
pub struct ConstructorBind<'a> {
    pub name: Name,
    pub payload: Option<&'a Ty<'a>>,
}

#[derive(Clone, Copy, Debug)]
pub enum ExceptionBind<'a> {
    New(ConstructorBind<'a>),
    Alias { name: Name, original: Name },
}

impl Literal<'_> {
    #[inline]
    pub fn copied_to<'a>(&self, arena: &'a bumpalo::Bump) -> &'a Literal<'a> {
        arena.alloc(match *self {
            Literal::Int(value) => Literal::Int(value),
            Literal::BigInt(digits) => Literal::BigInt(arena.alloc_str(digits)),
            Literal::Word(value) => Literal::Word(value),
            Literal::Real(bits) => Literal::Real(bits),
            Literal::Char(byte) => Literal::Char(byte),
            Literal::WideChar(code) => Literal::WideChar(code),
            Literal::WideString(codes) => Literal::WideString(arena.alloc_slice_copy(codes)),
            Literal::String(bytes) => Literal::String(arena.alloc_slice_copy(bytes)),
        })
    }
}
