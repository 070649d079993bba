//! Instances: the conditions on declaring one, and finding the one for a solved predicate.
//!
//! No two instances overlap, and all respect their trait's dependencies. So a predicate has at most one instance, and
//! the arguments that a dependency starts from pick out those that it ends in.

use rustc_hash::FxHashMap;

use super::matching::{
    Variables, are_same, fixed_head, match_all, may_match, parameters_in, plain_head, unifier, variables_in,
};
use super::{Dependency, Predicate, at, with_superclasses};
use crate::{Head, Scheme, Solver, Trait, Ty, with_stack};

/// How many instances may be looked into to find the variables that only the context of one mentions.
const MOST_STEPS: usize = 1_000_000;

/// Those of a trait that is not unary.
#[derive(Debug, Default)]
pub(super) struct Instances {
    all: Vec<Scheme>,
    /// By the place of an argument, and its head if that is fixed.
    by_head: FxHashMap<(usize, Option<Head>), Vec<Scheme>>,
}

/// Why an instance cannot be declared.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub enum InstanceFault {
    /// Some predicate would have both it and this earlier one.
    Overlap(Scheme),
    /// It and this earlier one agree where the dependency starts, but not where it ends.
    Conflict(Scheme, Dependency),
    /// What the dependency starts from does not determine this parameter, which is in what it ends in.
    Uncovered(usize, Dependency),
    /// The subject does not determine this parameter of the context.
    Ambiguous(usize),
    /// The qualifier at this place is no smaller than the subject, so resolution might not end.
    NoSmaller(usize),
}

#[doc(hidden)]
impl Solver {
    /// `instance` is the scheme of the subject. For a unary trait, that is a head over the first parameters in order.
    pub fn declare_instance(&mut self, of: Trait, instance: Scheme) {
        match self.head(self.unqualified(instance.body)) {
            Some(head) if self.is_unary(of) => _ = self.traits.unary_instances.insert((of, head), instance),
            _ => {
                let heads: Vec<_> =
                    patterns(self, of, instance).into_iter().map(|arg| fixed_head(self, arg)).collect();
                let Instances { all, by_head } = self.traits.other_instances.entry(of).or_default();
                heads.into_iter().enumerate().for_each(|key| by_head.entry(key).or_default().push(instance));
                all.push(instance);
            }
        }
    }

    pub fn instance_fault(&mut self, of: Trait, instance: Scheme) -> Option<InstanceFault> {
        let (context, subject) = self.qualifiers(instance.body);
        let (args, count) = (self.trait_arguments((of, subject)), self.bounds(instance.params).len());
        let undetermined = |solver: &Solver, from: &[Ty], wanted: Vec<usize>| {
            let known = determined(solver, &context, variables_in(solver, from));
            let known = parameters_in(solver, &Vec::from_iter(known));
            wanted.into_iter().find(|param| !known.contains(param))
        };
        if let Some(param) = undetermined(self, &args, (0..count).collect()) {
            return Some(InstanceFault::Ambiguous(param));
        }
        for dependency in self.dependencies(of) {
            let wanted = parameters_in(self, &at(&args, &dependency.to));
            if let Some(param) = undetermined(self, &at(&args, &dependency.from), wanted) {
                return Some(InstanceFault::Uncovered(param, dependency.clone()));
            }
        }
        if let Some(place) = context.iter().position(|&needed| !is_smaller(self, needed, (of, subject))) {
            return Some(InstanceFault::NoSmaller(place));
        }
        if self.is_unary(of) {
            return self
                .traits
                .unary_instances
                .get(&(of, self.head(subject)?))
                .copied()
                .map(InstanceFault::Overlap);
        }
        let starts = self.dependencies(of).iter().map(|dependency| dependency.from.clone());
        let starts: Vec<Vec<usize>> = [(0..args.len()).collect()].into_iter().chain(starts).collect();
        let near: Vec<Scheme> =
            starts.iter().flat_map(|places| instances_for(self, (of, subject), places)).collect();
        near.into_iter().find_map(|earlier| clash(self, of, instance, earlier))
    }

    /// The instance for a solved predicate, and what its parameters stand for. `given` are the predicates in scope.
    pub fn find_instance(&mut self, predicate: Predicate, given: &[Predicate]) -> Option<(Scheme, Vec<Ty>)> {
        let all: Vec<usize> = (0..self.trait_arity(predicate.0)).collect();
        let (instance, mut args) = matching_instance(self, predicate, &all)?;
        if args.contains(&None) {
            let mut search = Search { given: with_superclasses(self, given), steps: 0 };
            search.complete(self, instance, &mut args);
        }
        Some((instance, args.into_iter().collect::<Option<_>>()?))
    }

    /// The places of the arguments that choose an instance: those that no dependency ends in. If each argument is
    /// determined by others, they are those that the first dependency starts from.
    pub fn key_places(&self, of: Trait) -> Vec<usize> {
        let dependencies = self.dependencies(of);
        let is_free = |place: &usize| dependencies.iter().all(|dependency| !dependency.to.contains(place));
        let free: Vec<usize> = (0..self.trait_arity(of)).filter(is_free).collect();
        dependencies.first().filter(|_| free.is_empty()).map_or(free, |first| first.from.clone())
    }

    /// The first of `variables` that those in `ty` do not determine through the dependencies of `predicates`.
    pub fn first_undetermined(&self, predicates: &[Predicate], ty: Ty, variables: &[Ty]) -> Option<Ty> {
        let known = determined(self, predicates, variables_in(self, &[ty]));
        variables.iter().copied().find(|variable| !known.contains(variable))
    }
}

/// `known`, and the variables that follow from those by the dependencies of `predicates`.
pub(super) fn determined(solver: &Solver, predicates: &[Predicate], mut known: Variables) -> Variables {
    let mut steps = dependency_steps(solver, predicates);
    loop {
        let count = steps.len();
        steps.retain(|[from, to]| {
            let applies = from.is_subset(&known);
            known.extend(to.iter().filter(|_| applies));
            !applies
        });
        if steps.len() == count {
            return known;
        }
        // A chain of steps then takes two rounds, whichever way it runs.
        steps.reverse();
    }
}

/// For each dependency of each predicate: the variables that it starts from, and those that it ends in.
pub(super) fn dependency_steps(solver: &Solver, predicates: &[Predicate]) -> Vec<[Variables; 2]> {
    let mut steps = Vec::new();
    for &predicate in predicates {
        let args = solver.trait_arguments(predicate);
        for Dependency { from, to } in solver.dependencies(predicate.0) {
            steps.push([from, to].map(|places| variables_in(solver, &at(&args, places))));
        }
    }
    steps
}

/// The instances whose arguments at `places` have heads that suit those of the predicate.
pub(super) fn instances_for(solver: &mut Solver, (of, subject): Predicate, places: &[usize]) -> Vec<Scheme> {
    if solver.is_unary(of) {
        let subject = solver.find(subject);
        let head = solver.head(subject).map(|head| plain_head(solver, subject, head));
        return head
            .and_then(|head| solver.traits.unary_instances.get(&(of, head)))
            .into_iter()
            .copied()
            .collect();
    }
    let types = at(&solver.trait_arguments((of, subject)), places);
    let suits = |instance: &Scheme| may_match(solver, &at(&patterns(solver, of, *instance), places), &types);
    let Some(Instances { all, by_head }) = solver.traits.other_instances.get(&of) else { return Vec::new() };
    let with_head = |(&place, &ty): (&usize, &Ty)| {
        let heads = [Some(fixed_head(solver, ty)?), None];
        Some(heads.map(|head| by_head.get(&(place, head)).map_or(&[][..], Vec::as_slice)))
    };
    let fewest =
        places.iter().zip(&types).filter_map(with_head).min_by_key(|lists| lists[0].len() + lists[1].len());
    fewest.unwrap_or([all, &[]]).into_iter().flatten().copied().filter(suits).collect()
}

fn patterns(solver: &Solver, of: Trait, instance: Scheme) -> Vec<Ty> {
    solver.trait_arguments((of, solver.unqualified(instance.body)))
}

/// An instance that the predicate matches at `places`, and the parameters that this settles.
pub(super) fn matching_instance(
    solver: &mut Solver,
    predicate: Predicate,
    places: &[usize],
) -> Option<(Scheme, Vec<Option<Ty>>)> {
    let types = at(&solver.trait_arguments(predicate), places);
    instances_for(solver, predicate, places).into_iter().find_map(|instance| {
        let mut args = vec![None; solver.bounds(instance.params).len()];
        let patterns = at(&patterns(solver, predicate.0, instance), places);
        match_all(solver, &patterns, &types, &mut args).then_some((instance, args))
    })
}

fn clash(solver: &mut Solver, of: Trait, instance: Scheme, earlier: Scheme) -> Option<InstanceFault> {
    let (own, others) = (patterns(solver, of, instance), patterns(solver, of, earlier));
    let [first, count] = [instance, earlier].map(|scheme| solver.bounds(scheme.params).len());
    let unify = |solver: &mut Solver, places: &[usize]| {
        may_match(solver, &at(&own, places), &at(&others, places)).then_some(())?;
        let apart: Vec<Ty> =
            (first..first + count).map(|index| solver.term(Head::Param(index as u32), &[])).collect();
        let others: Vec<Ty> = others.iter().map(|&other| solver.substitute(other, &apart)).collect();
        let args = unifier(
            solver,
            places.iter().map(|&place| (own[place], others[place])).collect(),
            first + count,
        )?;
        Some(
            [&own, &others]
                .map(|side| side.iter().map(|&ty| solver.substitute(ty, &args)).collect::<Vec<Ty>>()),
        )
    };
    if unify(solver, &Vec::from_iter(0..own.len())).is_some() {
        return Some(InstanceFault::Overlap(earlier));
    }
    let dependencies = solver.dependencies(of).to_vec();
    let is_broken = |dependency: &Dependency| {
        unify(solver, &dependency.from).is_some_and(|[own, others]| {
            !are_same(solver, &at(&own, &dependency.to), &at(&others, &dependency.to))
        })
    };
    dependencies.into_iter().find(is_broken).map(|dependency| InstanceFault::Conflict(earlier, dependency))
}

/// Whether the key arguments of `needed` have fewer constructors over variables than those of `subject`, and repeat no
/// variable more often.
fn is_smaller(solver: &Solver, needed: Predicate, subject: Predicate) -> bool {
    let keys = |predicate: Predicate| at(&solver.trait_arguments(predicate), &solver.key_places(predicate.0));
    let count = |types: &[Ty], variable: Option<Ty>| {
        let mut known = FxHashMap::default();
        types
            .iter()
            .fold(0, |sum: u64, &ty| sum.saturating_add(occurrences(solver, ty, variable, &mut known)))
    };
    let (smaller, larger) = (keys(needed), keys(subject));
    count(&smaller, None) < count(&larger, None)
        && variables_in(solver, &larger)
            .into_iter()
            .all(|own| count(&smaller, Some(own)) <= count(&larger, Some(own)))
}

/// How often `variable` occurs in a template; or without one, how many of its constructors have a variable beneath.
fn occurrences(solver: &Solver, ty: Ty, variable: Option<Ty>, known: &mut FxHashMap<Ty, u64>) -> u64 {
    if let Some(Head::Param(_)) = solver.head(ty) {
        return u64::from(variable == Some(ty));
    } else if ty.is_node() || !solver.terms.table[ty.index()].has_params {
        return 0;
    } else if let Some(&count) = known.get(&ty) {
        return count;
    }
    let add = |sum: u64, &arg: &Ty| sum.saturating_add(occurrences(solver, arg, variable, known));
    let count = with_stack(|| solver.args(ty).iter().fold(u64::from(variable.is_none()), add));
    known.insert(ty, count);
    count
}

/// Follows the dependencies of an instance's context, to find the parameters that its subject does not have.
struct Search {
    given: Vec<Predicate>,
    steps: usize,
}

impl Search {
    fn complete(&mut self, solver: &mut Solver, instance: Scheme, args: &mut [Option<Ty>]) {
        let (context, mut is_growing) = (solver.qualifiers(instance.body).0, true);
        while std::mem::take(&mut is_growing) {
            for &needed in &context {
                let patterns = solver.trait_arguments(needed);
                for dependency in solver.dependencies(needed.0).to_vec() {
                    let is_known = |solver: &Solver, args: &[Option<Ty>], places: &[usize]| {
                        parameters_in(solver, &at(&patterns, places))
                            .into_iter()
                            .all(|param| args[param].is_some())
                    };
                    if !is_known(solver, args, &dependency.from) || is_known(solver, args, &dependency.to) {
                        continue;
                    }
                    let partial = (needed.0, substitute_known(solver, needed.1, args));
                    if let Some(found) = with_stack(|| self.dependents(solver, partial, &dependency)) {
                        is_growing |= match_all(solver, &at(&patterns, &dependency.to), &found, args);
                    }
                }
            }
        }
    }

    /// The arguments that a dependency ends in, given a predicate that has those which it starts from.
    fn dependents(
        &mut self,
        solver: &mut Solver,
        partial: Predicate,
        dependency: &Dependency,
    ) -> Option<Vec<Ty>> {
        let (Dependency { from, to }, known) = (dependency, solver.trait_arguments(partial));
        for &given in self.given.iter().filter(|given| given.0 == partial.0) {
            let args = solver.trait_arguments(given);
            if are_same(solver, &at(&args, from), &at(&known, from)) {
                return Some(at(&args, to));
            }
        }
        self.steps += 1;
        let (instance, mut args) =
            matching_instance(solver, partial, from).filter(|_| self.steps <= MOST_STEPS)?;
        self.complete(solver, instance, &mut args);
        let patterns = at(&patterns(solver, partial.0, instance), to);
        parameters_in(solver, &patterns).into_iter().try_for_each(|param| args[param].map(drop))?;
        Some(patterns.into_iter().map(|pattern| substitute_known(solver, pattern, &args)).collect())
    }
}

fn substitute_known(solver: &mut Solver, template: Ty, args: &[Option<Ty>]) -> Ty {
    let args: Vec<Ty> = args.iter().map(|arg| arg.unwrap_or(Ty::UNKNOWN)).collect();
    solver.substitute(template, &args)
}
