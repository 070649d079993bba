//! Resolving the predicates that wait in a list, here called goals.
//!
//! A goal is met by an assumption that is the same, or by the instance that it matches, whose context then joins the
//! list. Otherwise it is *stuck* until more is known of its variables. Dependencies *improve* it, by unification:
//!
//! ```text
//! class ('c, 'e) Collection ['c -> 'e]        instance ('a list, 'a) Collection
//!
//! (int list, 'x) Collection                   gives 'x = int, by the instance
//! ('c, 'x) Collection, ('c, 'y) Collection    give 'x = 'y, by one another
//! ```

use rustc_hash::{FxHashMap, FxHashSet};

use super::instances::{dependency_steps, matching_instance};
use super::matching::{Variables, are_same, variables_in};
use super::schemes::{assumed_about, is_assumed, is_hopeless};
use super::{Dependency, Predicate, at, with_superclasses};
use crate::core::graph::State;
use crate::{Bound, Cause, Class, Failure, Scheme, Site, Solver, Sort, Trait, Ty};

/// The context of an instance is smaller than its subject, but a dependency may enlarge a goal again and again. So a
/// chain of goals that need one another ends at this length.
const LONGEST_CHAIN: u32 = 20_000;

#[derive(Clone, Copy, Debug)]
pub(super) struct Goal {
    pub predicate: Predicate,
    pub site: Site,
    /// The goal that needed it, among [`Goals::reduced`], and the length of the chain that ends here.
    parent: Option<u32>,
    depth: u32,
    /// How many nodes there were when it arose.
    born: usize,
    /// The dependencies by which an instance has improved it, as bits.
    improved: u64,
}

#[derive(Debug, Default)]
pub(crate) struct Goals {
    pub(super) waiting: Vec<Goal>,
    /// Where the goals of each open scope start.
    pub(super) scopes: Vec<usize>,
    reduced: Vec<Goal>,
    /// The one that is being reduced or improved.
    current: Option<u32>,
    /// Those that have not been reported, each with its chain.
    pub(super) failures: Vec<(Failure, Vec<Predicate>)>,
    /// The variables of those that are ambiguous.
    ambiguous: Variables,
    /// The rigid variables that take whatever predicates are required of them.
    pub(super) extensible: FxHashSet<Ty>,
}

impl Goals {
    pub(super) fn is_extensible(&self, rigid: Ty) -> bool {
        self.extensible.contains(&rigid)
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.waiting.is_empty() && self.failures.is_empty()
    }

    /// An error has cut short the context of the goals from `site` on, so they cause no other.
    pub fn abandon_since(&mut self, site: Site) {
        self.waiting.retain(|goal| goal.site < site);
        self.failures.retain(|failure| failure.0.site < Some(site));
    }
}

pub(super) fn add_goal(solver: &mut Solver, predicate: Predicate, site: Site) {
    let (born, goals) = (solver.node_count(), &mut solver.traits.goals);
    let depth = goals.current.map_or(0, |parent| goals.reduced[parent as usize].depth + 1);
    goals.waiting.push(Goal { predicate, site, parent: goals.current, depth, born, improved: 0 });
}

/// Unification has met a predicate whose instance has qualifiers.
pub(super) fn postpone(solver: &mut Solver, predicate: Predicate) {
    add_goal(solver, predicate, solver.unifier.site.unwrap_or(Site(0)));
}

/// Notes a failure. Its chain has `first`, then the goal, and then those that needed it.
pub(super) fn fail(solver: &mut Solver, goal: Goal, failure: Failure, mut first: Vec<Predicate>) {
    let goals = &mut solver.traits.goals;
    let chain = std::iter::successors(Some(goal), |goal| Some(goals.reduced[goal.parent? as usize]));
    first.extend(chain.map(|goal| goal.predicate));
    goals.failures.push((failure, first));
}

pub(super) fn fail_with(solver: &mut Solver, goal: Goal, cause: Cause) {
    fail(solver, goal, cause.at(goal.site), Vec::new());
}

/// Notes that nothing determines these variables of a goal, unless that has been said of one of them.
pub(super) fn fail_as_ambiguous(solver: &mut Solver, goal: Goal, variables: Variables) {
    if variables.is_disjoint(&solver.traits.goals.ambiguous) {
        fail_with(solver, goal, Cause::AmbiguousPredicate);
    }
    solver.traits.goals.ambiguous.extend(variables);
}

/// One pass over the goals.
#[derive(Default)]
struct Pass {
    stuck: Vec<Goal>,
    seen: FxHashSet<Predicate>,
    /// A stuck predicate for each trait, dependency and canonical arguments that this starts from.
    determined: FxHashMap<(Trait, usize, Vec<Ty>), Predicate>,
    has_unified: bool,
}

/// Resolves the goals from `start` on, until all that remain are stuck.
pub(super) fn resolve_goals(solver: &mut Solver, start: usize) {
    let mut work = solver.traits.goals.waiting.split_off(start);
    work.reverse();
    let mut met = FxHashSet::default();
    loop {
        // Each pass runs the other way, so a chain of improvements takes few, whatever its order.
        let mut pass = Pass::default();
        while let Some(goal) = work.pop() {
            let key = (goal.predicate.0, solver.canonical(goal.predicate.1));
            if !met.contains(&key) && pass.seen.insert(key) && !solver.is_exhausted() {
                let stuck = pass.stuck.len();
                resolve_goal(solver, goal, &mut pass);
                met.extend((pass.stuck.len() == stuck).then_some(key));
            }
            work.extend(solver.traits.goals.waiting.drain(start..));
        }
        work = pass.stuck;
        if !pass.has_unified {
            break;
        }
    }
    work.sort_by_key(|goal| goal.site);
    solver.traits.goals.waiting.append(&mut work);
}

fn resolve_goal(solver: &mut Solver, mut goal: Goal, pass: &mut Pass) {
    if is_assumed(solver, goal.predicate) || variables_in(solver, &[goal.predicate.1]).contains(&Ty::UNKNOWN)
    {
        return;
    } else if goal.depth > LONGEST_CHAIN {
        return fail_with(solver, goal, Cause::EndlessResolution);
    }
    let goals = &mut solver.traits.goals;
    goals.current = Some(goals.reduced.len() as u32);
    goals.reduced.push(goal);
    let mut step = Step { solver, site: goal.site, has_unified: false };
    let outcome = step.resolve(&mut goal, &mut pass.determined);
    pass.has_unified |= step.has_unified;
    solver.traits.goals.current = None;
    match outcome {
        Ok(is_met) => pass.stuck.extend((!is_met).then_some(goal)),
        Err((failure, first)) => fail(solver, goal, failure, first),
    }
}

/// The work on one goal.
struct Step<'s> {
    solver: &'s mut Solver,
    site: Site,
    has_unified: bool,
}

/// A failure, and the start of its chain.
type Outcome<T> = Result<T, (Failure, Vec<Predicate>)>;

impl Step<'_> {
    /// Says whether an instance has met the goal.
    fn resolve(
        &mut self,
        goal: &mut Goal,
        determined: &mut FxHashMap<(Trait, usize, Vec<Ty>), Predicate>,
    ) -> Outcome<bool> {
        let (predicate @ (of, _), implied) =
            (goal.predicate, with_superclasses(self.solver, &[goal.predicate]));
        implied.iter().try_for_each(|&implied| self.improve_by_assumptions(implied))?;
        if self.has_unified {
            return Ok(false);
        }
        let all: Vec<usize> = (0..self.solver.trait_arity(of)).collect();
        if let Some((instance, _)) = matching_instance(self.solver, predicate, &all) {
            return self.apply_instance(predicate, instance).map(|()| true);
        }
        for (index, dependency) in self.solver.dependencies(of).to_vec().iter().enumerate() {
            let bit = 1u64.checked_shl(index as u32).unwrap_or(0);
            if goal.improved & bit == 0
                && let Some((instance, _)) = matching_instance(self.solver, predicate, &dependency.from)
            {
                if dependency.from.len() + dependency.to.len() == all.len() {
                    return self.apply_instance(predicate, instance).map(|()| true);
                }
                goal.improved |= bit;
                self.improve_by_instance(predicate, instance, dependency)?;
            }
        }
        for own in implied {
            let args = self.solver.trait_arguments(own);
            for (index, Dependency { from, to }) in
                self.solver.dependencies(own.0).to_vec().iter().enumerate()
            {
                let key = from.iter().map(|&place| self.solver.canonical(args[place])).collect();
                let other = *determined.entry((own.0, index, key)).or_insert(own);
                self.agree(own, other, to)?;
            }
        }
        Ok(false)
    }

    fn improve_by_assumptions(&mut self, own: Predicate) -> Outcome<()> {
        let args = self.solver.trait_arguments(own);
        for Dependency { from, to } in self.solver.dependencies(own.0).to_vec() {
            let known = at(&args, &from);
            let mut assumed = assumed_about(self.solver, own.0, &known).into_iter();
            let agrees = |&other: &Predicate| {
                let others = at(&self.solver.trait_arguments(other), &from);
                are_same(self.solver, &known, &others)
            };
            if let Some(other) = assumed.find(agrees) {
                self.agree(own, other, &to)?;
            }
        }
        Ok(())
    }

    fn improve_by_instance(
        &mut self,
        own: Predicate,
        instance: Scheme,
        dependency: &Dependency,
    ) -> Outcome<()> {
        let bounds = vec![Bound::NONE; self.solver.bounds(instance.params).len()];
        let (_, subject) = self.instantiate(own, instance, &bounds);
        self.agree(own, (own.0, subject), &dependency.from)?;
        self.agree(own, (own.0, subject), &dependency.to)
    }

    fn apply_instance(&mut self, own: Predicate, instance: Scheme) -> Outcome<()> {
        let bounds = self.solver.bounds(instance.params).to_vec();
        let (context, subject) = self.instantiate(own, instance, &bounds);
        // The arguments that chose the instance come first, so that a message shows what they determine.
        let keys = self.solver.key_places(own.0);
        let others = (0..self.solver.trait_arity(own.0)).filter(|place| !keys.contains(place));
        let places: Vec<usize> = keys.iter().copied().chain(others).collect();
        self.agree(own, (own.0, subject), &places)?;
        context.into_iter().rev().for_each(|needed| add_goal(self.solver, needed, self.site));
        Ok(())
    }

    /// The context and subject of an instance, over variables that are as old as those of the goal.
    fn instantiate(&mut self, goal: Predicate, instance: Scheme, bounds: &[Bound]) -> (Vec<Predicate>, Ty) {
        let solver = &mut *self.solver;
        let rank = highest_rank(solver, &variables_in(solver, &[goal.1]));
        let args: Vec<Ty> = bounds.iter().map(|&bound| solver.variable(bound, rank, solver.age())).collect();
        let qualified = apply_at(solver, instance.body, &args, rank);
        solver.qualifiers(qualified)
    }

    /// Unifies the arguments of two predicates at these places.
    fn agree(&mut self, own: Predicate, other: Predicate, places: &[usize]) -> Outcome<()> {
        let solver = &mut *self.solver;
        let (found, expected) = (solver.trait_arguments(own), solver.trait_arguments(other));
        for &place in places {
            if are_same(solver, &[found[place]], &[expected[place]]) {
                continue;
            }
            let sides = [expected[place], found[place]].map(|ty| as_node(solver, ty));
            solver.equate(sides[0], sides[1], self.site).map_err(|failure| match failure.cause {
                Cause::NoInstance => (failure, solver.traits.chain.clone()),
                Cause::Clash { .. }
                | Cause::NotInClass { .. }
                | Cause::Presence { .. }
                | Cause::MissingField { .. } => {
                    (Failure { cause: Cause::BrokenDependency, ..failure }, vec![other])
                }
                _ => (failure, Vec::new()),
            })?;
            self.has_unified |= are_same(solver, &[found[place]], &[expected[place]]);
        }
        Ok(())
    }
}

pub(super) fn highest_rank(solver: &Solver, variables: &Variables) -> u32 {
    variables.iter().map(|&variable| solver.rank(variable)).max().unwrap_or(0)
}

/// [`Solver::apply`] while constraints are solved, when no `let` is open to give the new nodes their rank.
fn apply_at(solver: &mut Solver, template: Ty, args: &[Ty], rank: u32) -> Ty {
    let outer = std::mem::replace(&mut solver.graph.rank, rank);
    let ty = solver.apply(template, args);
    solver.graph.rank = outer;
    ty
}

/// `ty`, which may be a template over nodes, as a type that can be unified.
fn as_node(solver: &mut Solver, ty: Ty) -> Ty {
    if ty.is_node() {
        ty
    } else {
        apply_at(solver, ty, &[], highest_rank(solver, &variables_in(solver, &[ty])))
    }
}

/// Gives the overloaded variables of the goals their defaults, but lets a dependency determine one where it can.
pub(crate) fn choose_defaults(solver: &mut Solver) {
    loop {
        resolve_goals(solver, 0);
        let predicates: Vec<Predicate> =
            solver.traits.goals.waiting.iter().map(|goal| goal.predicate).collect();
        let subjects: Vec<Ty> = predicates.iter().map(|predicate| predicate.1).collect();
        let mut overloaded = variables_in(solver, &subjects);
        overloaded.retain(|&variable| solver.bound(variable).class != Class::ANY);
        if overloaded.is_empty() {
            return;
        }
        let dependent: Variables =
            dependency_steps(solver, &predicates).into_iter().flat_map(|[_, to]| to).collect();
        if !overloaded.is_subset(&dependent) {
            overloaded.retain(|variable| !dependent.contains(variable));
        }
        for variable in overloaded {
            let default = solver.members(solver.bound(variable).class).next().unwrap_or(Ty::UNKNOWN);
            solver.graph.redirect(variable, default, Site(0));
        }
    }
}

/// Reports every goal that cannot be met, but for those that arose among the first `older` nodes and are stuck.
pub(crate) fn settle_goals(solver: &mut Solver, older: usize, report: &mut dyn FnMut(&Solver, Failure)) {
    resolve_goals(solver, 0);
    let stuck: Vec<Goal> = solver.traits.goals.waiting.extract_if(.., |goal| goal.born >= older).collect();
    for goal in stuck {
        let keys = at(&solver.trait_arguments(goal.predicate), &solver.key_places(goal.predicate.0));
        let is_open = |ty| matches!(solver.state(ty), Some(State::Var(bound)) if bound.sort != Sort::Flag);
        if !variables_in(solver, &keys).into_iter().any(is_open) || is_hopeless(solver, goal.predicate) {
            fail_with(solver, goal, Cause::NoInstance);
        } else {
            fail_as_ambiguous(solver, goal, variables_in(solver, &[goal.predicate.1]));
        }
    }
    let mut failures = std::mem::take(&mut solver.traits.goals.failures);
    failures.dedup_by_key(|failure| failure.0.site);
    for (failure, chain) in failures {
        solver.traits.chain = chain;
        report(solver, failure);
    }
}
