//! The tree that constraint generation leaves behind: names are resolved, patterns are compiled, and each place
//! where the IR needs a type holds the solver's handle for it. `at` is an offset in the sources.

mod group;

use bumpalo::Bump;
use mlc_solver::{Label, Let, Scheme, Trait, Ty};
use mlc_syntax::Symbol;
use mlc_syntax::ast::Literal;

use crate::store::{ApplicationId, FamilyId, Key, Place, ValueId};

pub use self::group::*;

#[derive(Clone, Copy, Debug)]
pub enum Exp<'t> {
    /// Stands where an error was reported; no IR is built then.
    Error,
    Literal {
        literal: &'t Literal<'t>,
        ty: Ty,
    },
    Bool(bool),
    Value(Use),
    Apply([&'t Exp<'t>; 2]),
    Tuple(&'t [&'t Exp<'t>]),
    Record(&'t [(Label, &'t Exp<'t>)]),
    Select {
        label: Label,
        record: &'t Exp<'t>,
    },
    /// `#label` on its own.
    Selector {
        label: Label,
        record: Ty,
    },
    List {
        items: &'t [&'t Exp<'t>],
        ty: Ty,
    },
    /// The vector of a list's elements.
    Vector {
        list: &'t Exp<'t>,
        element: Ty,
    },
    /// A value from C, with the name of its `extern`.
    Foreign {
        name: &'t &'t str,
        ty: Ty,
    },
    Let(&'t Block<'t>),
    If(&'t [&'t Exp<'t>; 3]),
    While {
        parts: [&'t Exp<'t>; 2],
        body_ty: Ty,
    },
    Raise {
        exception: &'t Exp<'t>,
        ty: Ty,
        at: u32,
    },
    /// A function of one curried parameter for each subject of the match.
    Fn(&'t Match<'t>),
    Case(&'t Case<'t>),
    /// The one subject is the expression whose exceptions are matched.
    Handle(&'t Case<'t>),
    Row(&'t RowOp<'t>),
    /// Makes a value of a polytype, and uses one.
    Generalize(&'t Abstraction<'t>),
    Instantiate(&'t Instantiation<'t>),
    Subsume(&'t Subsumption<'t>),
    Coerce(&'t Coerce<'t>),
}

impl<'t> Exp<'t> {
    /// Expressions are passed by reference. Copying one that has just been written stalls the processor.
    #[inline(always)]
    pub fn stored(self, arena: &'t Bump) -> &'t Exp<'t> {
        arena.alloc(self)
    }

    /// `let decs in body end`
    #[inline]
    pub fn block(decs: &'t [Dec<'t>], body: &'t Exp<'t>, arena: &'t Bump) -> &'t Exp<'t> {
        Exp::Let(arena.alloc(Block { decs, body })).stored(arena)
    }
}

/// An expression at a supertype of its own, which may turn out to be the same.
#[derive(Clone, Copy, Debug)]
pub struct Coerce<'t> {
    pub exp: &'t Exp<'t>,
    pub from: Ty,
    pub to: Ty,
    pub at: u32,
}

/// An expression at a supertype, which with a witness need only be one if that variable's type has a value.
#[derive(Clone, Copy, Debug)]
pub struct Subsumption<'t> {
    pub exp: &'t Exp<'t>,
    pub ty: Ty,
    pub witness: Option<ValueId>,
}

/// A definition whose scheme may have constraints, and an instance to show that they can hold.
#[derive(Clone, Copy, Debug)]
pub struct Generalized<'t> {
    pub value: ValueId,
    pub exp: &'t Exp<'t>,
    pub witness: Option<Use>,
}

#[derive(Clone, Copy, Debug)]
pub enum RowOp<'t> {
    Extend {
        record: &'t Exp<'t>,
        fields: &'t [(Label, &'t Exp<'t>, Ty)],
        record_last: bool,
    },
    Restrict {
        record: &'t Exp<'t>,
        labels: &'t [Label],
    },
    Swap {
        record: &'t Exp<'t>,
        labels: [Label; 2],
    },
    Total {
        default: &'t Exp<'t>,
    },
    /// Drops each of these fields whose flag is not set.
    Keep {
        record: &'t Exp<'t>,
        flags: &'t [(Label, Ty)],
    },
    Inject {
        label: Label,
        payload: &'t Exp<'t>,
        ty: Ty,
    },
}

#[derive(Clone, Copy, Debug)]
pub struct Abstraction<'t> {
    pub binding: Let,
    pub exp: &'t Exp<'t>,
    pub at: u32,
}

#[derive(Clone, Copy, Debug)]
pub struct Instantiation<'t> {
    pub exp: &'t Exp<'t>,
    pub forall: Ty,
    pub args: &'t [Ty],
    pub at: u32,
}

/// An occurrence of a value identifier.
#[derive(Clone, Copy, Debug)]
pub struct Use {
    pub value: ValueId,
    /// Absent for a monomorphic value, and for a function within its own recursive declaration.
    pub instance: Option<mlc_solver::Instance>,
    pub ty: Ty,
    pub at: u32,
}

#[derive(Clone, Copy, Debug)]
pub struct Block<'t> {
    pub decs: &'t [Dec<'t>],
    pub body: &'t Exp<'t>,
}

#[derive(Clone, Copy, Debug)]
pub struct Case<'t> {
    pub subjects: &'t [&'t Exp<'t>],
    pub rules: Match<'t>,
}

#[derive(Clone, Copy, Debug)]
pub struct Match<'t> {
    /// The types of the values matched, which stand at the root places in order.
    pub subjects: &'t [Ty],
    /// Fields of the subjects to take out before the tests, each with a variable to name it after.
    pub fields: &'t [(Place, Option<ValueId>)],
    pub tree: Tree<'t>,
    pub rules: &'t [Rule<'t>],
    /// The payloads that are existential packages, with the rigid variables for what they hide, all of one rank.
    pub packages: &'t [(Place, &'t [Ty])],
    pub result: Ty,
    pub at: u32,
}

#[derive(Clone, Copy, Debug)]
pub struct Rule<'t> {
    pub variables: &'t [(ValueId, Place)],
    pub body: &'t Exp<'t>,
    /// How many leaves of the tree choose this rule.
    pub uses: u32,
    /// An or-pattern makes several rules with the same variables and body. This is the first, which counts all the uses.
    pub first_alternative: Option<u32>,
}

#[derive(Clone, Copy, Debug)]
pub enum Dec<'t> {
    /// `val x = exp`
    Variable {
        value: ValueId,
        exp: &'t Exp<'t>,
    },
    /// An expression evaluated for its effect.
    Discard {
        exp: &'t Exp<'t>,
        ty: Ty,
        at: u32,
    },
    /// `val pat = exp`. The match has one rule, whose body means nothing. `whole` is the scheme of a non-expansive `exp`.
    Pattern {
        binding: &'t Case<'t>,
        whole: Option<Let>,
    },
    Recursive(&'t [(ValueId, &'t Exp<'t>)]),
    Exception {
        tag: ValueId,
        payload: Ty,
    },
    /// The group of datatypes that this one starts.
    Datatypes(FamilyId),
    /// An abbreviation, which only gives the IR a name to print.
    Type(&'t Abbreviation<'t>),
    Instances(&'t [Instance<'t>]),
    Subtype(&'t Subtype<'t>),
    /// The declarations of a functor's body, for one application.
    Application(ApplicationId),
    Generalized(&'t Generalized<'t>),
}

#[derive(Clone, Copy, Debug)]
pub struct Instance<'t> {
    pub class: Trait,
    /// What the solver knows it by.
    pub scheme: Scheme,
    /// Its subject, under the qualifiers of its context.
    pub binding: Let,
    pub items: &'t [InstanceItem<'t>],
    pub at: u32,
}

#[derive(Clone, Copy, Debug)]
pub enum InstanceItem<'t> {
    Method { index: u32, exp: &'t Exp<'t>, ty: Ty },
    Helper(Dec<'t>),
}

/// From here on, `coercion` leads from one type to the other.
#[derive(Clone, Copy, Debug)]
pub struct Subtype<'t> {
    pub lower: Ty,
    pub upper: Ty,
    /// The two as they are written.
    pub names: [Symbol; 2],
    pub coercion: &'t Exp<'t>,
    pub at: u32,
}

/// A decision tree.
#[derive(Clone, Copy, Debug)]
pub enum Tree<'t> {
    Fail,
    Rule(u32),
    /// There is a default unless the keys are all that there can be.
    Switch {
        place: Place,
        branches: &'t [Branch<'t>],
        default: Option<&'t Tree<'t>>,
    },
}

#[derive(Clone, Copy, Debug)]
pub struct Branch<'t> {
    pub key: Key<'t>,
    /// The type of a literal.
    pub ty: Ty,
    /// Where the payload goes, if any rule looks at it, and a variable to name it after.
    pub payload: Option<Place>,
    pub binder: Option<ValueId>,
    /// Fields of the payload to take out before further tests, likewise. It only makes the IR easier to read.
    pub fields: &'t [(Place, Option<ValueId>)],
    pub tree: Tree<'t>,
}

#[derive(Clone, Copy, Debug)]
pub struct Abbreviation<'t> {
    pub name: mlc_syntax::Symbol,
    pub path: crate::store::Path,
    pub params: &'t [mlc_syntax::Symbol],
    /// A template over the parameters.
    pub body: Ty,
}
