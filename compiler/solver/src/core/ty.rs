//! Handles of types, and the forms that types take.

use crate::Bounds;

/// A type: a node of the graph, or a term. See the crate's documentation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Ty(pub(crate) u32);

impl Ty {
    /// Stands for a type that an error has made unknown. It is equal to every type.
    pub const UNKNOWN: Ty = Ty(0);
    /// The record without fields.
    pub const UNIT: Ty = Ty(1);
    const NODE: u32 = 1 << 31;

    pub(crate) fn node(index: usize) -> Ty {
        Ty(index as u32 | Ty::NODE)
    }

    #[inline]
    pub fn is_node(self) -> bool {
        self.0 & Ty::NODE != 0
    }

    /// A dense index among the nodes or among the terms, for side tables.
    #[inline]
    pub fn index(self) -> usize {
        (self.0 & !Ty::NODE) as usize
    }
}

/// A type constructor of the client's. Later ones compare greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Con(pub(crate) u32);

impl Con {
    /// A dense index, for side tables.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A record label; its number means nothing to the solver.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Label(pub u32);

/// A sorted set of labels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Shape(pub(crate) u32);

impl Shape {
    pub const EMPTY: Shape = Shape(0);

    /// A dense index, for side tables.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The outermost form of a type that is not a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Head {
    Unknown,
    /// A parameter of a scheme or a type function; only in templates.
    Param(u32),
    Con(Con),
    /// Over the parameter and the result.
    Arrow,
    /// Over one type for each label.
    Record(Shape),

    // `Alias` aside, the rest belong to the extensions.
    /// A record or a variant over a row of fields.
    Open,
    Variant,
    /// Fields: none, one over its type, and one over a flag and its type.
    Absent,
    Present,
    Optional,
    Flag(bool),
    /// Rows: over an element for each label and a tail, or over the one element of all labels.
    Row(Shape),
    Uniform,
    /// `Present` and `Arrow` at every label, over rows of types.
    LiftedPresent,
    LiftedArrow,

    /// The greatest and the least type, field or row.
    Top,
    Bottom,
    /// A field that may be absent, over its type; or a row of those, over a row of types.
    Either,
    /// An invariant argument that is known only to lie between two types.
    Range,
    /// Upper bounds that hold of anything, but demand that their first argument is below their second if what they
    /// bound may be present (for a type, may have a value), or may be absent.
    IfPresent,
    IfAbsent,
    /// The body of a scheme: over the lower and upper side of each constraint, and then a type.
    Constrained,

    /// The body of a scheme: over the subject of a predicate of this trait, and then a type.
    Qualified(crate::Trait),

    /// Over a body.
    Forall(Bounds),
    Exists(Bounds),
    /// Over this many bodies, in which each stands for itself by its index.
    System(u32),
    /// One component of the `System` that it is over.
    Recursive(u32),
    /// A variable of the nearest binder, or past those, of the next one out.
    Bound(u32),
    /// An abbreviation of the client's, over its expansion and then its arguments; only for
    /// [`Solver::term`](crate::Solver::term). The term reads as its expansion, and
    /// [`Solver::alias`](crate::Solver::alias) gives the abbreviation.
    Alias(u32),
    /// Means nothing: a client may open a binder with these to look inside.
    Hole(u32),
}
