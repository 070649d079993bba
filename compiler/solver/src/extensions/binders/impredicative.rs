//! Variables that stand for polytypes. The solver never finds one: the client chooses it, and [`Solver::fill`]s the
//! variable before any constraint mentions that.

use super::rewrite::rewrite;
use super::shift_indices;
use crate::core::graph::{POLYMORPHIC, State};
use crate::{Bound, Let, Solver, Ty};

#[doc(hidden)]
impl Solver {
    /// Lets the structures after the first `older` nodes know of the polytypes that were filled in beneath them.
    pub fn note_polytypes(&mut self, older: usize) {
        let (nodes, mut has_changed) = (older..self.node_count(), true);
        while std::mem::take(&mut has_changed) {
            // Some copies make a structure before its parts, and others after them.
            for ty in nodes.clone().chain(nodes.clone().rev()).map(Ty::node) {
                if !self.is_polytype(ty) && self.args(ty).iter().any(|&arg| self.is_polytype(arg)) {
                    self.node_mut(ty).age = POLYMORPHIC;
                    has_changed = true;
                }
            }
        }
    }

    /// A variable that may equal a polytype. The equation requires the polytype to satisfy `bound`.
    pub fn polytype_variable(&mut self, bound: Bound) -> Ty {
        self.graph.push(State::Var(bound), self.graph.rank, POLYMORPHIC)
    }

    /// The type of a generalised binding, with `args` for its quantifiers. It is no use of the binding, so it requires
    /// nothing of them.
    pub fn let_type_at(&mut self, binding: Let, args: &[Ty]) -> Ty {
        let generic = self.let_rank(binding).max(1);
        let images: rustc_hash::FxHashMap<Ty, Ty> =
            self.quantifiers(binding).iter().copied().zip(args.iter().copied()).collect();
        rewrite(self, self.let_type(binding), u32::MAX, &|solver, ty, _| {
            if solver.rank(ty) < generic { Some(ty) } else { images.get(&ty).copied() }
        })
    }

    /// Whether `ty`, a part of a binder's body, means the same outside the binder.
    pub fn is_closed(&mut self, ty: Ty) -> bool {
        let ty = self.find(ty);
        shift_indices(self, ty, 1, 0) == ty
    }
}
