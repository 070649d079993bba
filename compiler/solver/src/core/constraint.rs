//! The constraint language, and the loop that solves it.
//!
//! A conjunction is a list. Quantifiers take no room in it: each variable records the `let` it was made in (see
//! [`Solver::enter`]), which is where its `∃` or `∀` stands. So `let x : ∀X̄[C].T in D` is the constraints of `C`,
//! then `Generalize(x)`, then those of `D`.

use super::generalize::{generalize, restrict_let};
use super::instantiate::instantiate_let;
use super::occurs_check::occurs_check;
use crate::extensions::hooks;
use crate::predicates::records::has_field;
use crate::{Class, Coercion, Con, Equality, Inequality, Instance, Label, Let, Shape, Solver, Ty};

/// The client's number for the place that a constraint comes from. Later constraints should have higher ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Site(pub u32);

#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Constraint {
    Equal {
        expected: Ty,
        found: Ty,
        site: Site,
    },
    /// Ends the left side of a `let`, and makes its type a scheme.
    Generalize(Let),
    /// Ends the left side of a `let` that may not be polymorphic: its variables pass to the enclosing one.
    Restrict {
        binding: Let,
        site: Site,
    },
    /// The instance's type is an instance of its scheme.
    Instantiate(Instance),
    /// `record` is a record, with the given field if there is one. Its other labels must be settled in the end.
    HasField {
        record: Ty,
        field: Option<(Label, Ty)>,
        site: Site,
    },
    /// `record` is a record with this field, whatever others it has.
    HasRowField {
        record: Ty,
        label: Label,
        field: Ty,
        site: Site,
    },
    /// Only after [`Solver::begin_subtyping`].
    Inequality(Inequality),
    /// From here on `con` admits equality in this way.
    SetEquality {
        con: Con,
        equality: Equality,
    },
    Coercion(Coercion),
    #[doc(hidden)]
    Qualification(crate::Qualification),
    /// The context of `ty` ends here. An overloaded variable takes its default, and a flexible record must have its labels.
    #[doc(hidden)]
    EndContext {
        ty: Ty,
        site: Site,
    },
}

/// Why a constraint has no solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    /// Two parts that had to be equal, one from each side.
    Clash {
        expected: Ty,
        found: Ty,
    },
    NoEquality(Ty),
    NotInClass {
        ty: Ty,
        class: Class,
    },
    MissingField {
        record: Ty,
        label: Label,
    },
    /// One flexible record was used with two sets of labels.
    TwoShapes {
        first: Shape,
        second: Shape,
    },
    /// Nothing says what other fields this record has.
    UnresolvedRecord(Ty),
    /// One record or variant has a label that the other cannot have.
    Presence {
        label: Label,
        has: Ty,
        lacks: Ty,
    },
    /// [`Solver::instance_chain`] says of what.
    NoInstance,
    /// A functional dependency fails between the first two predicates of [`Solver::instance_chain`].
    BrokenDependency,
    /// Nothing determines the variables of the chain's first predicate.
    AmbiguousPredicate,
    /// The chain has grown past its limit.
    EndlessResolution,
    /// A scheme would have more predicates than this limit.
    TooManyPredicates(usize),
    /// A variable would stand for a type with a quantifier or a bound variable in it.
    Impredicative,
    /// A constructor would be mentioned outside its scope.
    EscapingCon(Con),
    /// A rigid variable would be mentioned outside its `let`.
    EscapingRigid(Ty),
    /// `variable` would have to be `structure`, which contains it.
    Cycle {
        variable: Ty,
        structure: Ty,
    },
    /// A value of type `lower` reaches a use at type `upper`. They are fields if there is a label.
    NotBelow {
        lower: Ty,
        upper: Ty,
        made: Site,
        used: Site,
        label: Option<Label>,
    },
    /// A value of this type reaches a comparison, which it or its join with the others there does not admit.
    Incomparable {
        ty: Ty,
        made: Site,
        used: Site,
    },
    /// The types have outgrown [`Solver::set_size_limit`].
    TooLarge,
}

#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Failure {
    /// Absent only for [`Cause::TooLarge`].
    pub site: Option<Site>,
    pub cause: Cause,
    /// The expected and found sides of the equation that failed, if it was one.
    pub sides: Option<(Ty, Ty)>,
}

impl Cause {
    pub(crate) fn at(self, site: Site) -> Failure {
        Failure { site: Some(site), cause: self, sides: None }
    }
}

impl Solver {
    /// Solves a conjunction, on top of all that has been solved since the last [`Solver::reset`].
    ///
    /// Stops at the first failure; the `let`s after it get no scheme. A cycle that no scheme holds is found only by
    /// [`Solver::settle`].
    pub fn solve(&mut self, constraints: &[Constraint]) -> Result<(), Failure> {
        self.solve_until_failure(constraints).map_err(|(index, failure)| {
            constraints[index + 1..].iter().for_each(|&skipped| self.pass_over(skipped));
            failure
        })
    }

    /// Gives the index of the constraint that fails. Each later one must still be solved or passed over.
    #[doc(hidden)]
    pub fn solve_until_failure(&mut self, constraints: &[Constraint]) -> Result<(), (usize, Failure)> {
        for (index, &constraint) in constraints.iter().enumerate() {
            let outcome = solve_one(self, constraint);
            let outcome = hooks::after_step(self, outcome, constraint);
            let outcome = match outcome {
                Ok(()) if self.is_exhausted() => {
                    Err(Failure { site: None, cause: Cause::TooLarge, sides: None })
                }
                // An earlier equation may have made a cycle, and be the true fault.
                Err(failure) if !matches!(failure.cause, Cause::Cycle { .. }) => {
                    occurs_check(self).and(Err(failure))
                }
                outcome => outcome,
            };
            outcome.map_err(|failure| (index, failure))?;
        }
        Ok(())
    }

    /// Leaves a constraint unsolved, in a way that lets later ones be solved.
    #[cold]
    pub fn pass_over(&mut self, constraint: Constraint) {
        match constraint {
            Constraint::SetEquality { con, equality } => self.set_equality(con, equality),
            _ => hooks::pass_over(self, constraint),
        }
    }
}

#[inline]
fn solve_one(solver: &mut Solver, constraint: Constraint) -> Result<(), Failure> {
    match constraint {
        Constraint::Equal { expected, found, site } => solver.equate(expected, found, site),
        Constraint::Generalize(binding) => generalize(solver, binding),
        Constraint::Restrict { binding, site } => {
            restrict_let(solver, binding).map_err(|cause| cause.at(site))
        }
        Constraint::Instantiate(instance) => {
            instantiate_let(solver, instance);
            Ok(())
        }
        Constraint::HasField { record, field, site } => has_field(solver, record, field, site),
        Constraint::SetEquality { con, equality } => {
            solver.set_equality(con, equality);
            Ok(())
        }
        Constraint::EndContext { ty, site } => crate::predicates::context::end(solver, ty, site),
        _ => hooks::solve(solver, constraint),
    }
}
