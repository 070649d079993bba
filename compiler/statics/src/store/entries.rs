//! What the tables hold: values, types, datatypes and classes.

use std::ops::Range;
use std::rc::Rc;

use mlc_ir::{Builtin, Prim};
use mlc_solver::{Bound, Con, Head, Let, Scheme, Solver, Trait, Ty};
use mlc_syntax::ast::Name;
use mlc_syntax::{Span, Symbol, ast};

use crate::store::{ApplicationId, EnvId, FamilyId, FunctorId, Path, ValueId, ViewId};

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
    /// Only for a value that is its own definition.
    pub origin: ValueOrigin,
    /// It would be polymorphic but for the value restriction.
    pub is_restricted: bool,
    /// Its closed scheme was taken from a solution that is not finished, and is not fit to be shown as it is.
    pub is_unsimplified: bool,
    /// How many curried arguments it is known to take before it does anything. Only `forall` counts them.
    pub arity: u8,
    /// A pattern binds it, and so far nothing has looked it up or can do so later.
    pub is_unused: bool,
}

impl Value {
    pub fn new(name: Name, ty: ValueType, status: Status, def: Def) -> Value {
        let (Name { symbol: name, span }, origin) = (name, ValueOrigin::Declared);
        Value {
            name,
            span,
            path: Path::TOP,
            ty,
            status,
            def,
            view: None,
            origin,
            is_restricted: false,
            is_unsimplified: false,
            arity: 0,
            is_unused: false,
        }
    }
}

/// Where the IR finds a variable or an exception's tag.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ValueOrigin {
    Declared,
    /// It is specified in the Basis Library, whose code is left out, in the body of this functor if there is one.
    External(Option<FunctorId>),
    /// It is a component of this part of a functor's parameter.
    Parameter(EnvId),
    /// It is what an application makes of a value in its functor's body: see [`Tables::instance_of`].
    Instance(u32),
}

#[derive(Clone, Copy, Debug)]
pub enum ValueType {
    Closed(Scheme),
    /// The other two belong to the solver's graph. They are closed for the values that outlast their group.
    Let(Let),
    Mono(Ty),
}

impl ValueType {
    /// For a value whose declaration has failed. It fits every use.
    pub fn unknown() -> ValueType {
        ValueType::Closed(Scheme::monomorphic(Ty::UNKNOWN))
    }

    /// The type under its quantifiers.
    pub fn body(self, solver: &Solver) -> Ty {
        match self {
            ValueType::Closed(scheme) => scheme.body,
            ValueType::Let(binding) => solver.let_type(binding),
            ValueType::Mono(ty) => ty,
        }
    }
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
pub struct TypeClass {
    pub name: ast::Name,
    /// What each argument of an instance must satisfy: the unary superclasses, and equality if its parameter has it.
    pub required: Vec<Bound>,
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
    /// A template over the class's parameters, with a quantifier for any others.
    pub ty: Ty,
}

/// The type arguments of a value's definition, in terms of the parameters of the scheme that it is seen at.
#[derive(Clone, Debug)]
pub enum View {
    /// Signature matching took `instance` at the specification's `params`. It lasts until its group is solved.
    Pending {
        instance: Option<mlc_solver::Instance>,
        params: Vec<Ty>,
    },
    Ready(Vec<Ty>),
    /// A value that was seen through `inner` is now seen through `outer` too.
    Composed {
        outer: ViewId,
        inner: ViewId,
    },
    /// What an application makes of a view in its functor's body.
    Instance {
        application: ApplicationId,
        original: ViewId,
    },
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
    pub origin: TypeOrigin,
    /// Whether it belongs to the language or its library.
    pub is_library: bool,
}

/// How a type name came about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TypeOrigin {
    Declared,
    /// A signature binds it, so no value has it in its type.
    Specified,
    /// In a functor's body it stands for this one of [`Application::types`].
    Parameter(u32),
    /// It is what an application makes of a type name in its functor's body.
    Instance {
        application: ApplicationId,
        original: Con,
    },
}

/// What a type name is in the IR.
#[derive(Clone, Copy, Debug)]
pub enum Rep {
    Builtin(Builtin),
    Data(FamilyId),
    /// An opaque signature hides this template. The IR sees through it.
    Sealed(Ty),
    /// Nothing is known of it: a signature only specifies it, or it is a weak variable.
    Abstract,
}

/// The constructors of one datatype. Where a signature or a functor has given them another type name, that has a family
/// of its own, in which the payloads say only what kind of constructor each is.
#[derive(Clone, Debug)]
pub struct Family {
    pub con: Con,
    /// A local datatype takes the explicit type variables around it as further parameters.
    pub arity: u32,
    /// The spellings of those that were written.
    pub params: Box<[Symbol]>,
    pub constructors: Rc<[Variant]>,
    /// The families declared together with this one.
    pub group: Range<u32>,
}

#[derive(Clone, Copy, Debug)]
pub struct Variant {
    pub name: Symbol,
    /// A template over all the family's parameters.
    pub payload: Option<Ty>,
}

/// The first `count` parameters of a template.
pub fn params(solver: &mut Solver, count: u32) -> Vec<Ty> {
    (0..count).map(|index| solver.term(Head::Param(index), &[])).collect()
}

/// The type name that a type function of this arity is, if it only applies one to its parameters in order.
pub fn type_name(solver: &Solver, body: Ty, arity: u32) -> Option<Con> {
    let Some(Head::Con(con)) = solver.head(body) else { return None };
    let args = solver.args(body);
    let in_order = (0..).zip(args).all(|(index, &arg)| solver.head(arg) == Some(Head::Param(index)));
    (in_order && args.len() == arity as usize).then_some(con)
}
