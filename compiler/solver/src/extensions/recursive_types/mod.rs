//! Recursive types. While constraints are solved, one is a cycle in the graph, and unifies like any other type. In a
//! term it is a component of a [`Head::System`]: [`copy_as_cycle`] goes from term to graph, and `fold` goes back.

mod faults;
mod fold;

use rustc_hash::FxHashMap;

pub use self::faults::RecursionFault;
pub(crate) use self::fold::fold_cycles;
use crate::core::graph::State;
use crate::core::instantiate::{Copying, copy_alias, copy_type};
use crate::{Bound, Head, Site, Solver, Ty, with_stack};

/// Which recursive types a solution may hold.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Cycles {
    #[default]
    Forbidden,
    /// Those in which each cycle passes through a variant, or a record whose labels are not 1 to n.
    Guarded,
    Any,
}

type Follows = fn(Head, &[Ty]) -> &[Ty];

#[derive(Debug, Default)]
pub(crate) struct Recursion {
    allowed: Cycles,
    /// Whether the graph has an instance of a recursive type, which is a cycle whatever is allowed.
    has_instances: bool,
}

impl Recursion {
    #[inline]
    pub fn allowed(&self) -> Cycles {
        self.allowed
    }

    /// Whether the graph may hold cycles that the occurs check lets pass.
    #[inline]
    pub fn may_have_cycles(&self) -> bool {
        self.has_instances || self.allowed != Cycles::Forbidden
    }

    #[inline]
    pub fn reset(&mut self) {
        self.has_instances = false;
    }
}

impl Solver {
    /// Sets which recursive types the next [`Solver::settle`] allows.
    pub fn allow_cycles(&mut self, cycles: Cycles) {
        self.recursion.allowed = cycles;
    }

    /// Whether a cycle may pass through a structure with this head.
    #[inline]
    pub fn guards(&self, head: Head) -> bool {
        match (self.recursion.allowed, head) {
            // Only a type can be recursive, and a cycle of these alone has none on it.
            (Cycles::Forbidden, _) | (_, Head::LiftedArrow | Head::Row(_)) => false,
            (Cycles::Any, _) | (_, Head::Open | Head::Variant) => true,
            (_, Head::Record(shape)) => {
                let labels = self.labels(shape);
                labels.len() < 2 || labels.last().is_some_and(|last| last.0 as usize != labels.len())
            }
            _ => false,
        }
    }

    /// One unfolding of a [`Head::Recursive`] type.
    pub fn unfold(&mut self, recursive: Ty, index: u32) -> Ty {
        let system = self.resolve(self.args(recursive)[0]);
        let components: Vec<Ty> = (0..self.args(system).len() as u32)
            .map(|index| {
                let head = Head::Recursive(index);
                if system.is_node() { self.app(head, &[system]) } else { self.term(head, &[system]) }
            })
            .collect();
        self.open(self.args(system)[index as usize], &components)
    }

    /// Whether a cycle can be reached from `roots`, through those arguments of each structure that `follows` picks.
    pub fn has_cycle(&self, roots: &[Ty], follows: Follows) -> bool {
        fn visit(solver: &Solver, ty: Ty, follows: Follows, is_open: &mut FxHashMap<Ty, bool>) -> bool {
            let ty = solver.resolve(ty);
            is_open.get(&ty).copied().unwrap_or_else(|| {
                is_open.insert(ty, true);
                let parts = solver.head(ty).map_or(&[][..], |head| follows(head, solver.args(ty)));
                let found = with_stack(|| parts.iter().any(|&part| visit(solver, part, follows, is_open)));
                is_open.insert(ty, false);
                found
            })
        }
        let mut is_open = FxHashMap::default();
        roots.iter().any(|&ty| visit(self, ty, follows, &mut is_open))
    }
}

/// A recursive type of a finished solution, as the cycle that it was folded from.
pub(crate) fn unfold_as_cycle(solver: &mut Solver, recursive: Ty, index: u32) -> Ty {
    let bodies = solver.args(solver.resolve(solver.args(recursive)[0])).to_vec();
    let rank = solver.rank(recursive);
    let components: Vec<Ty> =
        bodies.iter().map(|_| solver.variable(Bound::NONE, rank, solver.age())).collect();
    let unfolded: Vec<Ty> = bodies.into_iter().map(|body| solver.open(body, &components)).collect();
    components
        .iter()
        .zip(unfolded)
        .for_each(|(&component, ty)| solver.graph.redirect(component, ty, Site(0)));
    components[index as usize]
}

/// The instance of component `index` of a system. A placeholder stands for it while its unfolding is copied.
pub(crate) fn copy_as_cycle(solver: &mut Solver, ty: Ty, index: u32, copying: &Copying) -> Ty {
    let placeholder = solver.graph.push(State::Var(Bound::NONE), copying.rank, copying.age);
    solver.remember(ty, copying.round, placeholder);
    // Only terms are shared, so the unfolding of a node would hold new nodes to unfold.
    let unfolded = if ty.is_node() { unfold_as_cycle(solver, ty, index) } else { solver.unfold(ty, index) };
    let target = with_stack(|| copy_type(solver, unfolded, copying));
    solver.graph.redirect(placeholder, target, Site(0));
    if target.is_node() {
        solver.node_mut(target).allows_cycle = true;
        solver.recursion.has_instances = true;
        copy_alias(solver, ty, target, copying);
    }
    placeholder
}
