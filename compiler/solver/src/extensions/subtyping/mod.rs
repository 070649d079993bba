//! The X of Pottier's HM(SRC): subtyping, rows and conditional constraints ("A Versatile Constraint-Based Type
//! Inference System").
//!
//! Types are the nodes of the graph, as ever, but variables are not unified: each gathers bounds (`closure`). The
//! conditional constraint `Pre ≤ a ? b ≤ c` is the upper bound `IfPresent(b, c)` of `a`, where `b` and `c` are
//! variables that serve no other purpose.
//!
//! # Scopes
//!
//! The left side of each `let` is solved in a *scope* of its own, which knows nothing of the variables around it. An
//! outer variable has two *proxies* there, its *source* for what is done with its values and its *sink* for the values
//! that it is given. So a scheme is closed, as in the paper's appendix, and its constraints say all that the left side
//! needs of its environment. At the end of the scope it is simplified: `automaton` canonises it, `garbage` and
//! `minimise` shrink it, and `writer` writes it as a type again.

mod assumptions;
mod automaton;
mod choices;
mod closure;
mod conditions;
mod equality;
mod escapes;
mod garbage;
mod minimise;
mod notation;
mod rows;
mod scheme;
mod scope;
mod snapshot;
mod summary;
mod trials;
mod variance;
mod writer;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use self::assumptions::assumptions_from;
use self::automaton::build_automaton;
use self::choices::Choices;
use self::closure::close_bounds;
use self::equality::check_comparisons;
use self::rows::{Derivation, derive_once};
use self::scheme::{simplify_scope, use_scheme};
use self::scope::Scope;
use self::variance::Variance;
use crate::core::generalize::set_scheme;
use crate::core::graph::State;
use crate::extensions::recursive_types::unfold_as_cycle;
use crate::{Bound, Cause, Class, Constraint, Failure, Head, Instance, Label, Let, Site, Solver, Sort, Ty};

/// The constraints of this X.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Inequality {
    Below {
        lower: Ty,
        upper: Ty,
        site: Site,
    },
    /// Begins the scope of a `let` of this rank. `given` holds the constraints that its annotation lets it assume.
    Open {
        rank: u32,
        given: Ty,
    },
    /// Ends that scope, and makes a scheme of the binding's type. One that `is_specified` keeps just the type and
    /// the quantifiers that it has.
    Simplify {
        binding: Let,
        is_specified: bool,
        site: Site,
    },
    /// An instance of the binding's scheme is below `ty`, which came with `instance`.
    Use {
        instance: Instance,
        ty: Ty,
        site: Site,
    },
    /// Likewise, unless the scheme says nothing of its environment, and so is known to have an instance.
    Satisfy {
        instance: Instance,
        ty: Ty,
        site: Site,
    },
    /// The rigid variable is no part of what `ty` holds.
    Confine {
        rigid: Ty,
        ty: Ty,
        site: Site,
    },
}

#[derive(Debug, Default)]
pub(crate) struct Subtyping {
    is_on: bool,
    scope: Scope,
    outer: Vec<Scope>,
    pending: Vec<(End, End)>,
    /// The failures of the last constraint, after its first.
    further: Vec<Failure>,
    /// Where the values of a scheme's structures are made or used, and which structures each scheme has.
    origins: FxHashMap<Ty, Site>,
    structures: FxHashMap<Ty, Vec<Ty>>,
    /// The schemes that have an instance whatever their environment is.
    satisfiable: FxHashSet<Ty>,
    /// The schemes whose constraints the program has written.
    written: FxHashSet<Ty>,
    derived: IndexMap<(Ty, Derivation), Ty, FxBuildHasher>,
    variances: Vec<Vec<Variance>>,
}

/// One side of an inequality: where its value is made or used, and its label if it is a field.
#[derive(Clone, Copy, Debug)]
struct End {
    ty: Ty,
    site: Site,
    label: Option<Label>,
    /// The choices of assumptions that the inequality follows from.
    because: Choices,
}

impl End {
    fn new(ty: Ty, site: Site) -> End {
        End { ty, site, label: None, because: 0 }
    }

    fn part(self, ty: Ty) -> End {
        End { ty, label: None, ..self }
    }

    fn with(self, ty: Ty) -> End {
        End { ty, ..self }
    }
}

impl Subtyping {
    #[inline]
    pub fn reset(&mut self) {
        if self.is_on {
            *self = Subtyping::default();
        }
    }
}

impl Solver {
    /// From now until [`Solver::reset`], later declarations may add to the bounds of any variable.
    pub fn begin_subtyping(&mut self) {
        self.subtyping.is_on = true;
    }

    #[inline]
    pub fn is_subtyping(&self) -> bool {
        self.subtyping.is_on
    }

    /// Makes a rigid variable belong to the current `let`, rather than to one that will not be generalised.
    pub fn demote(&mut self, rigid: Ty) {
        self.node_mut(rigid).rank = self.graph.rank;
    }

    /// A type like `ty` that remembers that its values are made at `site`, if it is a structure.
    pub fn made_at(&mut self, ty: Ty, site: Site) -> Ty {
        let Some(head) = self.head(ty).filter(|&head| head != Head::Unknown) else { return ty };
        let args = self.args(ty).to_vec();
        located_structure(self, head, &args, site)
    }

    /// Whether `ty` may be the type of a variable of the environment: solving will replace none of its parts,
    /// and all of its variables can have proxies.
    pub fn is_stable(&self, ty: Ty) -> bool {
        let (mut pending, mut budget) = (vec![ty], 64);
        while let Some(ty) = pending.pop() {
            let ty = self.resolve(ty);
            budget -= 1;
            match self.state(ty) {
                _ if budget == 0 => return false,
                Some(State::Var(bound)) if bound.class == Class::ANY && bound != Bound::NONE => return false,
                // An inner scope would look at it directly, without what is assumed of it here.
                Some(State::Rigid(bound)) if bound.sort != Sort::Type => return false,
                Some(State::App { .. }) => pending.extend(self.args(ty)),
                _ => {}
            }
        }
        true
    }

    /// Like [`Solver::solve`], and then checks that the new comparisons are of types that admit equality.
    pub fn solve_inequalities(&mut self, constraints: &[Constraint]) -> Result<(), Failure> {
        self.subtyping.further.clear();
        let outcome = self.solve(constraints).and_then(|()| check_comparisons(self));
        self.subtyping.pending.clear();
        self.subtyping.scope.compared = self.subtyping.scope.comparable.len();
        outcome
    }

    /// The inequalities outside all `let`s that mention a node after the first `older`, lower side first.
    #[doc(hidden)]
    pub fn inequalities_since(&self, older: usize) -> Vec<[Ty; 2]> {
        let is_new = |ty: Ty| ty.is_node() && ty.index() >= older;
        let mut variables: Vec<_> = self.subtyping.scope.variables.iter().collect();
        variables.sort_unstable_by_key(|entry| entry.0.index());
        let mut found = Vec::new();
        for (&variable, bounds) in variables {
            found.extend(bounds.lower.iter().filter(|_| is_new(variable)).map(|end| [end.ty, variable]));
            let above = bounds.upper.iter().filter(|end| is_new(variable) || is_new(end.ty));
            found.extend(above.map(|end| [variable, end.ty]));
        }
        found
    }

    /// The failures of the last constraint, after its first. The end of a scope solves many inequalities at once, so
    /// it can fail for several unrelated reasons.
    pub fn further_failures(&mut self) -> Vec<Failure> {
        std::mem::take(&mut self.subtyping.further)
    }
}

/// Even a structure without variables is a node, so that it can have an origin.
fn located_structure(solver: &mut Solver, head: Head, args: &[Ty], origin: Site) -> Ty {
    let rank = args.iter().map(|&arg| solver.rank(solver.resolve(arg))).max().unwrap_or(0);
    let (first_arg, arg_count) = (solver.graph.args.len() as u32, args.len() as u32);
    solver.graph.args.extend_from_slice(args);
    let node = solver.graph.push(State::App { head, first_arg, arg_count }, rank, solver.age());
    solver.subtyping.origins.insert(node, origin);
    node
}

/// Solves for all of `items`, even if some fail.
fn independently<T>(
    solver: &mut Solver,
    items: impl IntoIterator<Item = T>,
    mut solve: impl FnMut(&mut Solver, T) -> Result<(), Failure>,
) -> Result<(), Failure> {
    let mut first = None;
    for item in items {
        let Err(failure) = solve(solver, item) else { continue };
        if failure.cause == Cause::TooLarge {
            return Err(first.unwrap_or(failure));
        }
        solver.subtyping.pending.clear();
        solver.subtyping.further.extend(first.map(|_| failure));
        first.get_or_insert(failure);
    }
    first.map_or(Ok(()), Err)
}

pub(crate) fn pass_over_inequality(solver: &mut Solver, inequality: Inequality) {
    match inequality {
        Inequality::Open { rank, .. } => solver.subtyping.enter_scope(Scope { rank, ..Scope::default() }),
        Inequality::Simplify { binding, .. } => {
            solver.subtyping.leave_scope();
            set_scheme(solver, binding, Ty::UNKNOWN, &[]);
        }
        _ => {}
    }
}

pub(crate) fn solve_inequality(solver: &mut Solver, inequality: Inequality) -> Result<(), Failure> {
    let depth = solver.subtyping.outer.len();
    add_inequality(solver, inequality).inspect_err(|_| {
        solver.subtyping.pending.clear();
        if let Inequality::Simplify { binding, .. } = inequality {
            if solver.subtyping.outer.len() == depth {
                solver.subtyping.leave_scope();
            }
            set_scheme(solver, binding, Ty::UNKNOWN, &[]);
        }
    })
}

fn add_inequality(solver: &mut Solver, inequality: Inequality) -> Result<(), Failure> {
    match inequality {
        Inequality::Below { lower, upper, site } => solve_below(solver, lower, upper, site),
        Inequality::Open { rank, given } => {
            solver.subtyping.enter_scope(Scope {
                rank,
                assumptions: assumptions_from(solver, given),
                ..Scope::default()
            });
            Ok(())
        }
        Inequality::Simplify { binding, is_specified, site } => {
            simplify_scope(solver, binding, is_specified, site)
        }
        Inequality::Satisfy { instance, .. }
            if solver
                .instances
                .binding(instance)
                .is_some_and(|it| solver.subtyping.satisfiable.contains(&solver.let_type(it))) =>
        {
            Ok(())
        }
        Inequality::Use { instance, ty, site } | Inequality::Satisfy { instance, ty, site } => {
            use_scheme(solver, instance, ty, site)
        }
        Inequality::Confine { rigid, ty, site } => {
            let automaton = build_automaton(solver, &[(End::new(ty, site), true)], usize::MAX, site)?;
            match automaton.atoms(&automaton.roots).contains(&rigid) {
                true => Err(Cause::EscapingRigid(rigid).at(site)),
                false => Ok(()),
            }
        }
    }
}

fn solve_below(solver: &mut Solver, lower: Ty, upper: Ty, site: Site) -> Result<(), Failure> {
    solver.subtyping.pending.push((End::new(lower, site), End::new(upper, site)));
    close_bounds(solver, site)
}

/// The resolved type that `ty` stands for, with a type constructor outermost if it is recursive.
fn resolve_unfolded(solver: &mut Solver, ty: Ty) -> Ty {
    let ty = solver.find(ty);
    match solver.head(ty) {
        Some(Head::Recursive(index)) if ty.is_node() => {
            derive_once(solver, ty, Derivation::Unfolded, |solver| unfold_as_cycle(solver, ty, index))
        }
        Some(Head::Recursive(_)) => {
            derive_once(solver, ty, Derivation::Unfolded, |solver| solver.apply(ty, &[]))
        }
        // A finished solution has the names of weak variables in some of the places that they had.
        Some(Head::Con(con)) if !ty.is_node() && !solver.is_ground(ty) && solver.is_weak(con) => {
            derive_once(solver, ty, Derivation::Unfolded, |solver| solver.apply(ty, &[]))
        }
        _ => ty,
    }
}
