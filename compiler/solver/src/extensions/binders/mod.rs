//! Types that bind variables: quantifiers, and systems of recursive types.
//!
//! They are locally nameless. A bound variable is a [`Head::Bound`] index, and a binder is opened, with types that have
//! no loose index, before anything is done with its body.
//!
//! Solving is predicative. A type that holds a quantifier or a loose index is infinitely old, so the check on ages keeps
//! every variable from standing for it, unless the client says so beforehand: see `impredicative`.
//!
//! # Cycles
//!
//! In the graph a recursive type is a cycle, under a quantifier too, and unifies like any other. An index means the
//! same on each way round unless the cycle passes through a quantifier. So on such a cycle, each recursive type that
//! the client wrote must be closed: see [`Solver::recursion_fault`].

mod impredicative;
mod rewrite;

use rustc_hash::{FxHashMap, FxHashSet};

use self::rewrite::rewrite;
use crate::core::graph::POLYMORPHIC;
use crate::{Bound, Constraint, Failure, Head, Site, Solver, Ty};

impl Head {
    pub fn is_quantifier(self) -> bool {
        matches!(self, Head::Forall(_) | Head::Exists(_))
    }
}

impl Solver {
    /// Whether a quantifier is known to occur in `ty`. Solving never adds one.
    #[inline]
    pub fn is_polytype(&self, ty: Ty) -> bool {
        self.age_of(self.resolve(ty)) == POLYMORPHIC
    }

    /// The body of a binder, with `args` for the variables that it binds. A term stays a term.
    pub fn open(&mut self, body: Ty, args: &[Ty]) -> Ty {
        replace_indices(self, body, 0, |solver, index, depth| match args.get((index - depth) as usize) {
            Some(&arg) if arg.is_node() => arg,
            Some(&arg) => shift_indices(solver, arg, depth, 0),
            None => solver.term(Head::Bound(index - args.len() as u32), &[]),
        })
    }

    /// Turns the nodes `variables` in a template into the variables of a binder around it.
    pub fn close(&mut self, template: Ty, variables: &[Ty]) -> Ty {
        replace_nodes(self, template, variables, |index, depth| Head::Bound(index + depth))
    }

    /// Turns the nodes `variables` in a template into its parameters, from `first` on.
    pub fn parameterize(&mut self, template: Ty, variables: &[Ty], first: u32) -> Ty {
        replace_nodes(self, template, variables, |index, _| Head::Param(first + index))
    }

    /// `ty` with a fresh variable for each part that holds no quantifier: all that is known of its instances.
    pub fn skeleton(&mut self, ty: Ty) -> Ty {
        // The depth is of no interest, and stays the same from the greatest one on.
        rewrite(self, ty, u32::MAX, &|solver, ty, _| match ty.is_node() {
            false => Some(ty),
            // The instance will take its place before anything asks what sort it has.
            true => (!solver.is_polytype(ty)).then(|| solver.fresh()),
        })
    }

    /// Lets the variable `hole`, which stands for the type of a phrase, be the polytype just found for that phrase.
    pub fn fill(&mut self, hole: Ty, polytype: Ty) {
        self.graph.redirect(hole, polytype, Site(0));
    }

    /// The equations that keep `polytype` from mentioning a constructor that is newer than `hole`, before that is filled.
    /// Each is between a new variable as old as the hole, and a part of the polytype.
    #[doc(hidden)]
    pub fn scope_equations(&mut self, hole: Ty, polytype: Ty) -> Vec<[Ty; 2]> {
        let (age, mut parts, mut seen) = (self.age_of(hole), Vec::new(), FxHashSet::default());
        let mut pending = if age < self.age() { vec![polytype] } else { Vec::new() };
        while let Some(ty) = pending.pop().map(|ty| self.resolve(ty)) {
            if !seen.insert(ty) {
                continue;
            } else if !self.is_polytype(ty) {
                parts.push(ty);
                continue;
            }
            pending.extend(self.args(ty));
            if let Some(head @ Head::Con(_)) = self.head(ty) {
                parts.push(self.term(head, &[]));
            }
        }
        parts.retain(|&part| self.age_of(part) > age);
        parts.into_iter().map(|part| [self.variable(Bound::NONE, self.depth(), age), part]).collect()
    }

    /// Whether a resolved type is one that the client wrote as recursive.
    #[doc(hidden)]
    pub fn is_recursive(&self, ty: Ty) -> bool {
        ty.is_node() && self.node(ty).allows_cycle
    }

    /// Solves the next constraint of a declaration while later ones are still being generated, under open `let`s.
    #[doc(hidden)]
    pub fn solve_early(&mut self, constraint: Constraint) -> Result<(), Failure> {
        let depth = std::mem::take(&mut self.graph.rank);
        let outcome = self.solve(&[constraint]);
        self.graph.rank = depth;
        outcome
    }
}

/// Makes room for `count` more bound variables, outside the `kept` nearest.
pub(crate) fn shift_indices(solver: &mut Solver, ty: Ty, count: u32, kept: u32) -> Ty {
    if count == 0 {
        return ty;
    }
    let shifted: &dyn Fn(&mut Solver, u32, u32) -> Ty =
        &|solver, index, _| solver.term(Head::Bound(index + count), &[]);
    replace_indices(solver, ty, kept, shifted)
}

/// Replaces each index that points past the `kept` nearest variables outside `ty`. `by` is given the index and its
/// depth.
fn replace_indices(solver: &mut Solver, ty: Ty, kept: u32, by: impl Fn(&mut Solver, u32, u32) -> Ty) -> Ty {
    rewrite(solver, ty, kept, &|solver, ty, depth| match solver.head(ty) {
        Some(Head::Bound(index)) if index >= depth => Some(by(solver, index, depth)),
        _ if ty.is_node() => (!solver.is_polytype(ty)).then_some(ty),
        _ => (solver.terms.table[ty.index()].loose <= depth).then_some(ty),
    })
}

/// [`Solver::substitute`] for arguments with loose indices, which the template's own binders must not capture.
pub(crate) fn substitute_loose(solver: &mut Solver, template: Ty, args: &[Ty]) -> Ty {
    rewrite(solver, template, 0, &|solver, ty, depth| match solver.head(ty) {
        Some(Head::Param(index)) => {
            Some(shift_indices(solver, args.get(index as usize).copied().unwrap_or(Ty::UNKNOWN), depth, 0))
        }
        _ => (ty.is_node() || !solver.terms.table[ty.index()].has_params).then_some(ty),
    })
}

fn replace_nodes(solver: &mut Solver, template: Ty, variables: &[Ty], by: impl Fn(u32, u32) -> Head) -> Ty {
    let places: FxHashMap<Ty, u32> = variables.iter().copied().zip(0..).collect();
    rewrite(solver, template, 0, &|solver, ty, depth| match places.get(&ty) {
        Some(&index) => Some(solver.term(by(index, depth), &[])),
        None => (ty.is_node() || !solver.has_nodes(ty)).then_some(ty),
    })
}
