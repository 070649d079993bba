//! The predicates that Standard ML adds to plain unification: [`equality`], [`overloading`] and flexible [`records`].
//!
//! A predicate on a variable waits in its [`Bound`]; on a structure it is decided, or passed to the arguments.

pub(crate) mod context;
pub(crate) mod equality;
pub(crate) mod overloading;
pub(crate) mod records;

pub use self::equality::Equality;
use self::equality::require_equality;
pub use self::overloading::Class;
use self::overloading::require_class;
use crate::core::graph::State;
use crate::extensions::hooks;
use crate::{Cause, Con, Shape, Solver, Traits, Ty};

/// What a variable ranges over.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Sort {
    Type,
    Field,
    Flag,
    FieldRow,
    TypeRow,
}

/// The sort of a variable, and the predicates that it must satisfy.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Bound {
    pub equality: bool,
    pub class: Class,
    pub traits: Traits,
    pub sort: Sort,
    /// The labels that a row says nothing about.
    pub lacks: Shape,
}

impl Bound {
    pub const NONE: Bound = Bound {
        equality: false,
        class: Class::ANY,
        traits: Traits::NONE,
        sort: Sort::Type,
        lacks: Shape::EMPTY,
    };
    pub const EQUALITY: Bound = Bound { equality: true, ..Bound::NONE };

    pub fn within(class: Class) -> Bound {
        Bound { class, ..Bound::NONE }
    }

    pub fn of_sort(sort: Sort, lacks: Shape) -> Bound {
        Bound { sort, lacks, ..Bound::NONE }
    }
}

#[derive(Debug)]
pub(crate) struct Predicates {
    /// For each constructor: its equality, and the class that holds it alone.
    cons: Vec<(Equality, Class)>,
    /// The overloadable types, in the order in which they are tried as defaults.
    defaults: Vec<(Class, Ty)>,
    overloaded: Vec<Ty>,
    /// Advances when a constructor loses equality, so that types found to admit it are checked again.
    epoch: u32,
    pending: Vec<Ty>,
}

impl Default for Predicates {
    fn default() -> Self {
        Predicates {
            cons: Vec::new(),
            defaults: Vec::new(),
            overloaded: Vec::new(),
            epoch: 1,
            pending: Vec::new(),
        }
    }
}

impl Solver {
    /// A new type constructor. No variable made before now may come to mention it.
    pub fn new_con(&mut self, equality: Equality) -> Con {
        let con = self.next_con();
        self.predicates.cons.push((equality, Class::EMPTY));
        con
    }

    /// The constructor that [`Solver::new_con`] will give next.
    pub fn next_con(&self) -> Con {
        Con(self.age())
    }

    /// `first` and all the constructors made after it.
    pub fn cons_since(&self, first: Con) -> impl Iterator<Item = Con> + use<> {
        (first.0..self.age()).map(Con)
    }

    #[inline]
    pub(crate) fn age(&self) -> u32 {
        self.predicates.cons.len() as u32
    }

    #[inline]
    pub(crate) fn variable(&mut self, bound: Bound, rank: u32, age: u32) -> Ty {
        if bound.class == Class::ANY {
            return self.graph.push(State::Var(bound), rank, age);
        }
        // Overloading is resolved, never generalised, so the variable belongs to no `let`.
        let ty = self.graph.push(State::Var(bound), 0, age);
        self.predicates.overloaded.push(ty);
        ty
    }
}

/// Makes a resolved type satisfy `bound`.
#[inline]
pub(crate) fn require_bound(solver: &mut Solver, ty: Ty, bound: Bound) -> Result<(), Cause> {
    if bound.class != Class::ANY {
        require_class(solver, ty, bound.class)?;
    }
    if bound.equality {
        require_equality(solver, ty)?;
    }
    hooks::require(solver, ty, bound)
}
