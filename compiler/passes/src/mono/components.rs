//! The strongly connected components of a graph over types, by Tarjan's algorithm.

use mlc_ir::{Type, with_stack};
use rustc_hash::FxHashMap;

/// The components that `roots` reach, each after all those that it reaches.
pub(super) fn components(
    roots: impl Iterator<Item = Type>,
    successors: impl Fn(Type) -> Vec<Type>,
) -> Vec<Vec<Type>> {
    let mut search = Search::default();
    roots.for_each(|root| _ = search.visit(root, &successors));
    search.finished
}

#[derive(Default)]
struct Search {
    /// The nodes whose component is not yet complete.
    open: Vec<Type>,
    /// The place in `open` of each node met, or `usize::MAX` once it has left.
    places: FxHashMap<Type, usize>,
    finished: Vec<Vec<Type>>,
}

impl Search {
    /// Gives the lowest place in `open` that `node` is known to reach.
    fn visit(&mut self, node: Type, successors: &impl Fn(Type) -> Vec<Type>) -> usize {
        if let Some(&place) = self.places.get(&node) {
            return place;
        }
        let place = self.open.len();
        self.places.insert(node, place);
        self.open.push(node);
        let reached = successors(node).into_iter().map(|next| with_stack(|| self.visit(next, successors)));
        let lowest = reached.fold(place, usize::min);
        if lowest == place {
            let component = self.open.split_off(place);
            self.places.extend(component.iter().map(|&member| (member, usize::MAX)));
            self.finished.push(component);
        }
        lowest
    }
}
