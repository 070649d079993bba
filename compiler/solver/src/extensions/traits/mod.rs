//! Type classes, here called traits, as predicates of the X (Rémy's course, 7.3 and 7.4).
//!
//! A predicate is a trait and its *subject*: the one argument, or the tuple of several. There are two kinds of trait.
//!
//! A *unary* one has one parameter, and only unary superclasses. Each of its instances is for one head, so a predicate
//! on a structure reduces at once to predicates on its arguments. Those on variables wait in the variables' bounds.
//!
//! Any other predicate relates several types, and so has no one variable to wait in. It waits in a list (see
//! [`resolution`]), and a `let` that generalises it puts it in its type, as a [`Head::Qualified`] (see [`schemes`]).

mod instances;
mod matching;
mod resolution;
mod schemes;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

pub use self::instances::InstanceFault;
use self::matching::{are_same, parameters_in};
pub(crate) use self::resolution::{Goals, choose_defaults, settle_goals};
pub use self::schemes::Qualification;
pub(crate) use self::schemes::{Assumptions, pass_over, solve_qualification};
use crate::core::graph::State;
use crate::extensions::hooks;
use crate::extensions::rows::as_plain_record;
use crate::predicates::equality::require_equality;
use crate::{Bound, Bounds, Cause, Head, Scheme, Solver, Ty};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Trait(u32);

impl Trait {
    /// A dense index, for side tables.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A set of traits, none of which implies another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Traits(u32);

impl Traits {
    pub const NONE: Traits = Traits(0);
}

/// A trait and its subject.
#[doc(hidden)]
pub type Predicate = (Trait, Ty);

/// A functional dependency: the arguments at the places `from` determine those at the places `to`.
#[doc(hidden)]
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Dependency {
    pub from: Vec<usize>,
    pub to: Vec<usize>,
}

#[derive(Debug)]
struct TraitInfo {
    arity: usize,
    is_unary: bool,
    /// The traits that it directly implies, and their subjects over its parameters. They are all older than it.
    supers: Vec<Trait>,
    subjects: Vec<Ty>,
    /// Its own, then those that follow from its superclasses'.
    dependencies: Vec<Dependency>,
}

#[derive(Debug)]
pub(crate) struct TraitTable {
    table: Vec<TraitInfo>,
    sets: IndexSet<Box<[Trait]>, FxBuildHasher>,
    /// An instance is the scheme of its subject, whose bounds and qualifiers are its context.
    unary_instances: FxHashMap<(Trait, Head), Scheme>,
    other_instances: FxHashMap<Trait, instances::Instances>,
    has_qualifiers: bool,
    chain: Vec<Predicate>,
    pub goals: Goals,
    pub assumptions: Assumptions,
}

impl Default for TraitTable {
    fn default() -> Self {
        let (table, unary_instances, other_instances, has_qualifiers, chain, goals, assumptions) =
            Default::default();
        let sets = [Box::default()].into_iter().collect();
        TraitTable {
            table,
            sets,
            unary_instances,
            other_instances,
            has_qualifiers,
            chain,
            goals,
            assumptions,
        }
    }
}

impl TraitTable {
    pub fn forget_instances(&mut self) {
        self.unary_instances.clear();
        self.other_instances.clear();
    }

    #[inline]
    pub fn is_in_use(&self) -> bool {
        !self.table.is_empty()
    }

    pub fn forget_nodes(&mut self) {
        (self.goals, self.assumptions) = Default::default();
    }
}

impl Solver {
    pub fn new_trait(&mut self, supers: Vec<Trait>) -> Trait {
        let subject = self.term(Head::Param(0), &[]);
        self.new_trait_over(1, supers.into_iter().map(|above| (above, subject)).collect(), Vec::new())
    }

    pub fn supers(&self, of: Trait) -> &[Trait] {
        &self.traits.table[of.index()].supers
    }

    pub fn traits(&self, set: Traits) -> &[Trait] {
        &self.traits.sets[set.0 as usize]
    }

    /// Whether every type of `sub` is one of `wanted`.
    pub fn implies(&self, sub: Trait, wanted: Trait) -> bool {
        let (mut pending, mut seen) = (vec![sub], FxHashSet::default());
        while let Some(next) = pending.pop() {
            if next == wanted {
                return true;
            }
            pending.extend(self.supers(next).iter().filter(|&&above| above >= wanted && seen.insert(above)));
        }
        false
    }

    /// `set` and `added`, in simplest form.
    pub fn with_trait(&mut self, set: Traits, added: Trait) -> Traits {
        if self.traits(set).iter().any(|&member| self.implies(member, added)) {
            return set;
        }
        let mut members = not_implied(self, set, added);
        members.push(added);
        members.sort_unstable();
        Traits(self.traits.sets.insert_full(members.into()).0 as u32)
    }

    /// Declares that `head` is of this trait when its arguments satisfy `context`.
    pub fn add_instance(&mut self, of: Trait, head: Head, context: Bounds) {
        let count = self.bounds(context).len() as u32;
        let args: Vec<Ty> = (0..count).map(|index| self.term(Head::Param(index), &[])).collect();
        let instance = Scheme { params: context, ..Scheme::monomorphic(self.term(head, &args)) };
        self.declare_instance(of, instance);
    }

    pub fn instance_context(&self, of: Trait, head: Head) -> Option<Bounds> {
        self.traits.unary_instances.get(&(of, head)).map(|instance| instance.params)
    }

    /// After [`Cause::NoInstance`]: the predicate that failed, then each that needed the one before.
    pub fn instance_chain(&self) -> &[(Trait, Ty)] {
        &self.traits.chain
    }
}

#[doc(hidden)]
impl Solver {
    /// A trait of `arity` parameters. The subjects of its `superclasses` are templates over those.
    pub fn new_trait_over(
        &mut self,
        arity: usize,
        superclasses: Vec<Predicate>,
        mut dependencies: Vec<Dependency>,
    ) -> Trait {
        for &(above, subject) in &superclasses {
            let args = self.trait_arguments((above, subject));
            for Dependency { from, to } in self.dependencies(above) {
                let [from, mut to] = [from, to].map(|places| parameters_in(self, &at(&args, places)));
                to.retain(|place| !from.contains(place));
                let inherited = Dependency { from, to };
                if !inherited.from.is_empty()
                    && !inherited.to.is_empty()
                    && !dependencies.contains(&inherited)
                {
                    dependencies.push(inherited);
                }
            }
        }
        let (supers, subjects): (Vec<Trait>, Vec<Ty>) = superclasses.into_iter().unzip();
        let is_unary = arity == 1 && supers.iter().all(|&above| self.is_unary(above));
        self.traits.has_qualifiers |= !is_unary;
        self.traits.table.push(TraitInfo { arity, is_unary, supers, subjects, dependencies });
        Trait(self.traits.table.len() as u32 - 1)
    }

    /// Whether there is a trait that is not unary, so that a type may be [`Head::Qualified`].
    #[inline]
    pub fn has_qualifiers(&self) -> bool {
        self.traits.has_qualifiers
    }

    pub fn is_unary(&self, of: Trait) -> bool {
        self.traits.table[of.index()].is_unary
    }

    pub fn trait_arity(&self, of: Trait) -> usize {
        self.traits.table[of.index()].arity
    }

    pub fn dependencies(&self, of: Trait) -> &[Dependency] {
        &self.traits.table[of.index()].dependencies
    }

    /// One type for each of the trait's parameters.
    pub fn trait_arguments(&self, (of, subject): Predicate) -> Vec<Ty> {
        let mut args =
            if self.trait_arity(of) == 1 { vec![subject] } else { self.args(self.resolve(subject)).to_vec() };
        // An error may have made the whole subject unknown.
        args.resize(self.trait_arity(of), Ty::UNKNOWN);
        args
    }

    /// What the trait directly implies, as templates over its parameters.
    pub fn superclasses(&self, of: Trait) -> Vec<Predicate> {
        let TraitInfo { supers, subjects, .. } = &self.traits.table[of.index()];
        supers.iter().copied().zip(subjects.iter().copied()).collect()
    }

    /// The same at the arguments of a predicate.
    pub fn superclasses_at(&mut self, predicate: Predicate) -> Vec<Predicate> {
        let (args, templates) = (self.trait_arguments(predicate), self.superclasses(predicate.0));
        templates.into_iter().map(|(above, subject)| (above, self.substitute(subject, &args))).collect()
    }

    /// The way from `given` up to `wanted`, if it implies that: at each step, a place among the superclasses.
    pub fn superclass_path(&mut self, given: Predicate, (of, subject): Predicate) -> Option<Vec<usize>> {
        let (mut pending, mut seen) = (vec![(given, Vec::new())], FxHashSet::default());
        while let Some((predicate, path)) = pending.pop() {
            if predicate.0 == of && are_same(self, &[predicate.1], &[subject]) {
                return Some(path);
            } else if predicate.0 > of && seen.insert((predicate.0, self.canonical(predicate.1))) {
                let above = self.superclasses_at(predicate).into_iter().enumerate().rev();
                pending.extend(above.map(|(place, above)| (above, [&path[..], &[place]].concat())));
            }
        }
        None
    }
}

/// The members of `set` that `by` does not imply.
fn not_implied(solver: &Solver, set: Traits, by: Trait) -> Vec<Trait> {
    solver.traits(set).iter().copied().filter(|&member| !solver.implies(by, member)).collect()
}

/// `predicates` and all that they imply, each once.
fn with_superclasses(solver: &mut Solver, predicates: &[Predicate]) -> Vec<Predicate> {
    let (mut pending, mut seen, mut all) = (predicates.to_vec(), FxHashSet::default(), Vec::new());
    pending.reverse();
    while let Some(predicate) = pending.pop() {
        if seen.insert((predicate.0, solver.canonical(predicate.1))) {
            all.push(predicate);
            pending.extend(solver.superclasses_at(predicate));
        }
    }
    all
}

/// The arguments at these places.
fn at(args: &[Ty], places: &[usize]) -> Vec<Ty> {
    places.iter().map(|&place| args[place]).collect()
}

pub(crate) fn require_traits(solver: &mut Solver, ty: Ty, set: Traits) -> Result<(), Cause> {
    // Each goal knows the one that needed it.
    let mut goals: Vec<(Trait, Ty, Option<usize>)> =
        solver.traits(set).iter().map(|&of| (of, ty, None)).collect();
    let mut seen = FxHashSet::default();
    for index in 0.. {
        let Some(&(of, ty, _)) = goals.get(index) else { break };
        let ty = solver.find(ty);
        let ty = as_plain_record(solver, ty).unwrap_or(ty);
        let holds = match (solver.state(ty), solver.head(ty)) {
            _ if !seen.insert((of, ty)) || ty == Ty::UNKNOWN => true,
            (Some(State::Rigid(bound)), _) if !solver.traits.goals.is_extensible(ty) => {
                solver.traits(bound.traits).iter().any(|&given| solver.implies(given, of))
                    || schemes::is_assumed(solver, (of, ty))
            }
            (Some(State::Var(bound) | State::Rigid(bound)), _) => {
                let traits = solver.with_trait(bound.traits, of);
                solver.set_bound(ty, Bound { traits, ..bound });
                if traits != bound.traits {
                    hooks::variable_changes(solver, ty);
                }
                true
            }
            (_, Some(head)) if let Some(&instance) = solver.traits.unary_instances.get(&(of, head)) => {
                if let Some(Head::Qualified(_)) = solver.head(instance.body) {
                    resolution::postpone(solver, (of, ty));
                    continue;
                }
                for at in 0..solver.bounds(instance.params).len() {
                    let (bound, arg) = (solver.bounds(instance.params)[at], solver.args(ty)[at]);
                    goals
                        .extend(solver.traits(bound.traits).iter().map(|&needed| (needed, arg, Some(index))));
                    if bound.equality {
                        require_equality(solver, arg)?;
                    }
                }
                true
            }
            _ => false,
        };
        if !holds {
            let chain = std::iter::successors(Some(goals[index]), |goal| goal.2.map(|parent| goals[parent]));
            solver.traits.chain = chain.map(|goal| (goal.0, goal.1)).collect();
            return Err(Cause::NoInstance);
        }
    }
    Ok(())
}
