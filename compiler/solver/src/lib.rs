//! HM(X) constraints and their solver, after Pottier and Rémy, "The Essence of ML Type Inference", 10.2 to 10.6.
//!
//! The solver knows no source language. A client makes type variables, describes a declaration as a list of
//! [`Constraint`]s over them, calls [`Solver::solve`], and reads the types, schemes and instances back.
//!
//! ```
//! use mlc_solver::{Constraint, Equality, Head, Site, Solver};
//!
//! let mut solver = Solver::default();
//! let int = solver.new_con(Equality::Always);
//! let int = solver.term(Head::Con(int), &[]);
//!
//! // let id = fn x => x in id 1
//! solver.enter();
//! let x = solver.fresh();
//! let function = solver.arrow(x, x);
//! let id = solver.new_let(function);
//! solver.leave();
//! let (instance, used_at) = solver.new_instance(id);
//! let result = solver.fresh();
//! let called_at = solver.arrow(int, result);
//!
//! let constraints = [
//!     Constraint::Generalize(id),
//!     Constraint::Instantiate(instance),
//!     Constraint::Equal { expected: called_at, found: used_at, site: Site(0) },
//! ];
//! assert!(solver.solve(&constraints).is_ok());
//! assert_eq!(solver.resolve(result), int);
//! assert_eq!(solver.quantifiers(id).len(), 1);
//! ```
//!
//! # Two kinds of type
//!
//! A [`Ty`] is a *node* or a *term*. Nodes form the union-find graph of the declarations being solved, and are
//! thrown away by [`Solver::reset`]. Terms are immutable and hash-consed, and last: they are the types of the
//! environment. A *ground* term may stand wherever a node may. Any other term is a *template*, which holds
//! [`Head::Param`]s, nodes, rows or recursive types, and must be instantiated before it enters a constraint.
//!
//! # Layout
//!
//! `core` is Hindley-Milner inference, and `predicates` adds what Standard ML needs. Both can be read alone: they reach
//! the theories in `extensions` only through `extensions/hooks.rs`.

mod core;
mod extensions;
mod predicates;

pub use crate::core::constraint::{Cause, Constraint, Failure, Site};
pub use crate::core::generalize::Let;
pub use crate::core::graph::View;
pub use crate::core::instantiate::{Bounds, Instance, Scheme};
#[doc(hidden)]
pub use crate::core::solution::Solution;
pub use crate::core::substitute::Realization;
pub use crate::core::ty::{Con, Head, Label, Shape, Ty};
pub use crate::extensions::coercions::{Assumption, Coercion, RelatedRecords, Relation, Relations};
pub use crate::extensions::recursive_types::{Cycles, RecursionFault};
pub use crate::extensions::subtyping::Inequality;
#[doc(hidden)]
pub use crate::extensions::traits::{Dependency, InstanceFault, Predicate, Qualification};
pub use crate::extensions::traits::{Trait, Traits};
pub use crate::predicates::{Bound, Class, Equality, Sort};

/// The state of inference: every type made so far, and what is known about each variable.
#[derive(Debug, Default)]
pub struct Solver {
    terms: core::term::Terms,
    graph: core::graph::Graph,
    lets: core::generalize::Lets,
    instances: core::instantiate::Instances,
    unifier: core::unify::Unifier,
    weak: core::weak::WeakVariables,
    predicates: predicates::Predicates,
    records: predicates::records::Records,
    // The fields of these are private to their folders.
    traits: extensions::traits::TraitTable,
    recursion: extensions::recursive_types::Recursion,
    coercions: extensions::coercions::Coercions,
    subtyping: extensions::subtyping::Subtyping,
}

/// Runs `work`, on a new stack segment if this one is nearly full: types nest without bound.
#[inline]
fn with_stack<R>(work: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(128 << 10, 16 << 20, work)
}
