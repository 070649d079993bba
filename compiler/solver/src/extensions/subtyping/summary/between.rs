//! Choosing a type for a variable: one that lies between its lower bounds and its upper ones.
//!
//! The bounds are two states of an automaton, and the type is read off their product. Where a pair of states turns up
//! inside itself, the type is recursive.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::extensions::subtyping::End;
use crate::extensions::subtyping::automaton::{
    Automaton, StateId, Symbol, Transition, automaton_of_rows, build_automaton,
};
use crate::extensions::subtyping::closure::substitute_variable;
use crate::extensions::subtyping::rows::{element_sort, with_lacking};
use crate::extensions::subtyping::scope::{Role, fresh_local, role_of};
use crate::extensions::subtyping::variance::Variance;
use crate::{Bound, Head, Label, Shape, Site, Solver, Sort, Ty, with_stack};

/// Up to this size, the equal parts of a [`Preference::Shape`] each get variables of their own.
const MOST_UNSHARED: usize = 200;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Preference {
    /// The join of the lower bounds. It meets no new condition, and is part of a solution if there is any.
    Least,
    /// The same, but the upper bounds where there is no lower one.
    Ground,
    /// Like `Ground`, but a new variable where there is no bound at all.
    Polymorphic,
    /// Only the type names and tuples of the upper bounds, over new variables. All else below them is `bottom`.
    Shape,
}

/// Lets a flexible variable stand for a type of this preference, and leaves the inequalities pending. Says whether it
/// could look at the bounds.
pub(super) fn choose_type(solver: &mut Solver, variable: Ty, preference: Preference) -> bool {
    if solver.link(variable).is_some() || role_of(solver, variable) != Role::Flexible {
        return true;
    }
    let Some(ty) = type_between_bounds(solver, variable, preference) else { return false };
    if solver.link(variable).is_none() && solver.head(solver.resolve(ty)).is_some() {
        let (bound, end) = (solver.bound(variable), End::new(ty, Site(0)));
        if bound.equality {
            let comparable = fresh_local(solver, bound);
            solver.subtyping.enqueue(end, end.with(comparable));
        }
        substitute_variable(solver, variable, end);
    }
    true
}

fn type_between_bounds(solver: &mut Solver, variable: Ty, preference: Preference) -> Option<Ty> {
    let roots = [true, false].map(|is_positive| (End::new(variable, Site(0)), is_positive));
    let automaton = match preference {
        Preference::Shape => build_automaton(solver, &roots, usize::MAX, Site(0)).ok()?,
        _ => automaton_of_rows(solver, &roots).ok()?,
    };
    let [lower, upper] = [0, 1].map(|side| &automaton.states[automaton.roots[side]]);
    if preference == Preference::Ground && lower.transitions.is_empty() && upper.transitions.is_empty() {
        // It might as well be like the values that it is mixed with.
        let has_values = |above: &&Ty| {
            solver.subtyping.scope.variables.get(above).is_some_and(|bounds| !bounds.lower.is_empty())
        };
        match upper.variables.iter().skip(1).find(has_values) {
            Some(&above) => return type_between_bounds(solver, above, Preference::Least),
            None if lower.sort.sort != Sort::Type => return Some(solver.term(Head::Top, &[])),
            None => {}
        }
    }
    let (sides, sort) = ([0, 1].map(|side| Some(automaton.roots[side])), lower.sort);
    Some(
        Product { automaton: &automaton, preference, known: FxHashMap::default(), size: 0 }
            .ty(solver, sides, sort),
    )
}

/// A positive state and a negative one. Either is missing where the other side has no such part.
type Sides = [Option<StateId>; 2];

struct Product<'a> {
    automaton: &'a Automaton,
    preference: Preference,
    known: FxHashMap<(Sides, Bound), Ty>,
    size: usize,
}

impl<'a> Product<'a> {
    fn bound(&self, state: Option<StateId>) -> Option<&'a Transition> {
        self.automaton.states[state?].transitions.iter().find(|transition| !transition.is_condition())
    }

    fn ty(&mut self, solver: &mut Solver, sides: Sides, sort: Bound) -> Ty {
        if let Some(&known) = self.known.get(&(sides, sort)) {
            return known;
        }
        let bounds @ [lower, upper] = sides.map(|side| self.bound(side));
        let has_condition = sides[1]
            .is_some_and(|id| self.automaton.states[id].transitions.iter().any(Transition::is_condition));
        let followed = match self.preference {
            _ if solver.is_exhausted() => None,
            Preference::Least => lower,
            // A tag whose rule has not been made to count must not arrive.
            Preference::Ground if has_condition && matches!(sort.sort, Sort::Type | Sort::TypeRow) => lower,
            Preference::Polymorphic | Preference::Shape if has_condition => None,
            Preference::Ground | Preference::Polymorphic => lower.or(upper),
            Preference::Shape => {
                upper.filter(|it| matches!(it.symbol, Symbol::Head(Head::Con(_) | Head::Record(_))))
            }
        };
        let head = match followed.map(|transition| transition.symbol) {
            Some(Symbol::Head(head)) => head,
            Some(Symbol::Atom(atom)) => return atom,
            _ => return self.unbounded(solver, sides, sort, has_condition),
        };
        let itself = fresh_local(solver, sort);
        self.known.insert((sides, sort), itself);
        self.size += 1;
        let shapes = bounds.into_iter().filter_map(named_labels);
        let mut labels: Vec<Label> = shapes.flat_map(|shape| solver.labels(shape)).copied().collect();
        labels.sort_unstable();
        labels.dedup();
        let ty = with_stack(|| match labels.is_empty() {
            true => self.structure(solver, head, bounds),
            false => self.row(solver, sides, &labels, sort),
        });
        solver.graph.redirect(itself, ty, Site(0));
        if self.preference == Preference::Shape && self.size < MOST_UNSHARED {
            self.known.remove(&(sides, sort));
        }
        ty
    }

    fn unbounded(&self, solver: &mut Solver, [lower, upper]: Sides, sort: Bound, has_condition: bool) -> Ty {
        let goes_nowhere = upper.is_none_or(|id| self.automaton.states[id].variables.is_empty());
        match self.preference {
            Preference::Polymorphic | Preference::Shape => fresh_local(solver, sort),
            // Within an upper bound that nothing has come to, what is not asked for may be anything.
            Preference::Ground
                if lower.is_none() && !has_condition && (goes_nowhere || sort.sort != Sort::Type) =>
            {
                solver.term(Head::Top, &[])
            }
            _ => solver.term(Head::Bottom, &[]),
        }
    }

    fn structure(&mut self, solver: &mut Solver, head: Head, bounds: [Option<&Transition>; 2]) -> Ty {
        let has_content = |head| matches!(head, Head::Present | Head::LiftedPresent | Head::Either);
        let [lower, upper] = bounds.map(|bound| match bound.map(|it| (it.symbol, &it.children[..])) {
            Some((Symbol::Head(own), children)) if own == head || has_content(own) && has_content(head) => {
                children
            }
            _ => &[],
        });
        let (mut args, mut at) = (SmallVec::<[Ty; 4]>::new(), 0);
        while let Some(&child) = lower.get(at).or(upper.get(at)) {
            let (sort, variance) =
                (self.automaton.states[child].sort, solver.subtyping.variance(head, args.len()));
            let [below, above] = [lower, upper].map(|children| children.get(at).copied());
            let [next_below, next_above] = [lower, upper].map(|children| children.get(at + 1).copied());
            let arg = match variance {
                Variance::Covariant => self.ty(solver, [below, above], sort),
                Variance::Contravariant => self.ty(solver, [above, below], sort),
                Variance::Invariant if self.preference == Preference::Least => {
                    let ends =
                        [[above, below], [next_below, next_above]].map(|sides| self.ty(solver, sides, sort));
                    solver.app(Head::Range, &ends)
                }
                // One type between the two ends of the range.
                Variance::Invariant if lower.is_empty() => self.ty(solver, [above, next_above], sort),
                Variance::Invariant => self.ty(solver, [next_below, below], sort),
            };
            args.push(arg);
            at += if variance == Variance::Invariant { 2 } else { 1 };
        }
        solver.app(head, &args)
    }

    fn row(&mut self, solver: &mut Solver, sides: Sides, labels: &[Label], sort: Bound) -> Ty {
        let tails = sides.map(|side| match self.bound(side) {
            Some(Transition { symbol: Symbol::Head(Head::Row(_)), children, .. }) => children.last().copied(),
            _ => side,
        });
        let mut elements = Vec::new();
        for &label in labels {
            let own = [0, 1].map(|side| self.element(solver, sides[side], tails[side], label));
            elements
                .push((label, self.ty(solver, own, Bound::of_sort(element_sort(sort.sort), Shape::EMPTY))));
        }
        let sort = with_lacking(solver, sort, labels);
        let tail = self.ty(solver, tails, sort);
        solver.row(elements, tail)
    }

    /// The state of what a row has at `label`. An extreme row, or one without bounds, stands for its own elements.
    fn element(
        &self,
        solver: &Solver,
        row: Option<StateId>,
        tail: Option<StateId>,
        label: Label,
    ) -> Option<StateId> {
        let named = self.bound(row);
        if let Some(place) =
            named_labels(named).and_then(|shape| solver.labels(shape).binary_search(&label).ok())
        {
            return named.map(|transition| transition.children[place]);
        }
        match self.bound(tail) {
            Some(Transition { symbol: Symbol::Head(Head::Uniform), children, .. }) => Some(children[0]),
            Some(transition) if !transition.children.is_empty() => None,
            _ => tail,
        }
    }
}

fn named_labels(bound: Option<&Transition>) -> Option<Shape> {
    if let Symbol::Head(Head::Row(shape)) = bound?.symbol { Some(shape) } else { None }
}
