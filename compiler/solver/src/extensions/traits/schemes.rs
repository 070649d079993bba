//! Qualified types: assuming their predicates, requiring them, and inferring them for a `let`.
//!
//! `forall 'c 'e [('c, 'e) Collection]. 'c -> int` has the body `Qualified(Collection)('c * 'e, 'c -> int)`. Since the
//! predicates are part of the type, whatever copies, realises or freezes a type treats them rightly too. A client takes
//! them off as soon as it has opened the quantifier, so a variable never stands for a qualified type in an equation.
//!
//! An assumption needs no scope. It is found through the rigid variables of its quantifier, and a goal that mentions
//! one of those can only have arisen under that quantifier.

use rustc_hash::{FxHashMap, FxHashSet};

use super::instances::{dependency_steps, determined, instances_for};
use super::matching::{Variables, are_same, variables_in};
use super::resolution::{Goal, add_goal, fail_as_ambiguous, fail_with, highest_rank, resolve_goals};
use super::{Predicate, Traits, at, not_implied, with_superclasses};
use crate::core::generalize::set_scheme;
use crate::core::graph::State;
use crate::{Bound, Cause, Constraint, Failure, Head, Let, Site, Solver, Trait, Ty};

/// Each of a chain of definitions can double the predicates of the one before, so one scheme may infer only this many.
const MOST_QUALIFIERS: usize = 1_000;

/// The constraints on qualified types.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub enum Qualification {
    /// The predicates of `qualified` hold. If there is a `body`, it is a new variable for the type under them.
    Require { qualified: Ty, body: Option<Ty>, site: Site },
    /// Starts the left sides of `let`s that are generalised together.
    Open,
    /// Ends them. [`Solver::close_qualified`] makes this.
    Close { rank: u32, scope: u32 },
}

/// What one quantifier assumes.
#[derive(Debug)]
struct Assumption {
    written: Vec<Predicate>,
    implied: Vec<Predicate>,
    first_variable: Ty,
}

#[derive(Debug, Default)]
pub(crate) struct Assumptions {
    table: Vec<Assumption>,
    by_variable: FxHashMap<Ty, usize>,
    traits: FxHashSet<Trait>,
    /// The `let`s that each [`Qualification::Close`] ends.
    bindings: Vec<Vec<Let>>,
}

#[doc(hidden)]
impl Solver {
    /// The predicates that a type starts with, and the type under them.
    pub fn qualifiers(&self, mut ty: Ty) -> (Vec<Predicate>, Ty) {
        let mut predicates = Vec::new();
        while let (Some(Head::Qualified(of)), &[subject, body]) =
            (self.head(self.resolve(ty)), self.args(self.resolve(ty)))
        {
            predicates.push((of, subject));
            ty = body;
        }
        (predicates, ty)
    }

    pub fn unqualified(&self, ty: Ty) -> Ty {
        self.qualifiers(ty).1
    }

    /// The template `body` under these predicates.
    pub fn qualify(&mut self, predicates: &[Predicate], body: Ty) -> Ty {
        predicates.iter().rfold(body, |body, &(of, subject)| self.term(Head::Qualified(of), &[subject, body]))
    }

    /// Assumes the predicates of `qualified`, which is the body of a quantifier opened with the rigid `variables`.
    /// Gives the type under them.
    pub fn assume_qualifiers(&mut self, qualified: Ty, variables: &[Ty]) -> Ty {
        let (written, body) = self.qualifiers(qualified);
        // The rules of a match share the variables of a package, and each assumes the same of them.
        if let (Some(&first_variable), false) = (variables.first(), written.is_empty())
            && !self.traits.assumptions.by_variable.contains_key(&first_variable)
        {
            let implied = with_superclasses(self, &written);
            let Assumptions { table, by_variable, traits, .. } = &mut self.traits.assumptions;
            by_variable.extend(variables.iter().map(|&variable| (variable, table.len())));
            traits.extend(implied.iter().map(|predicate| predicate.0));
            table.push(Assumption { written, implied, first_variable });
        }
        body
    }

    /// What was assumed for the quantifiers whose first variable is among `variables`.
    pub fn assumed_qualifiers(&self, variables: &[Ty]) -> Vec<Predicate> {
        let Assumptions { table, by_variable, .. } = &self.traits.assumptions;
        let own = |variable: &Ty| {
            Some(&table[*by_variable.get(variable)?]).filter(|it| it.first_variable == *variable)
        };
        variables.iter().filter_map(own).flat_map(|assumption| assumption.written.iter().copied()).collect()
    }

    /// Lets a rigid variable take whatever predicates are required of it, as a flexible one does.
    pub fn infer_predicates_of(&mut self, rigid: Ty) {
        self.traits.goals.extensible.insert(rigid);
    }

    /// The constraint that ends the scope of [`Qualification::Open`], just before `bindings` are generalised. Their
    /// `let` must have been left.
    pub fn close_qualified(&mut self, bindings: &[Let]) -> Constraint {
        let scopes = &mut self.traits.assumptions.bindings;
        scopes.push(bindings.to_vec());
        let scope = scopes.len() as u32 - 1;
        Constraint::Qualification(Qualification::Close { rank: self.depth() + 1, scope })
    }
}

/// The assumptions of this trait that are in scope wherever `types` are.
pub(super) fn assumed_about(solver: &Solver, of: Trait, types: &[Ty]) -> Vec<Predicate> {
    let Assumptions { table, by_variable, traits, .. } = &solver.traits.assumptions;
    if !traits.contains(&of) {
        return Vec::new();
    }
    let mut near: Vec<usize> =
        variables_in(solver, types).iter().filter_map(|it| by_variable.get(it)).copied().collect();
    near.sort_unstable();
    near.dedup();
    near.into_iter()
        .flat_map(|index| &table[index].implied)
        .copied()
        .filter(|assumed| assumed.0 == of)
        .collect()
}

pub(super) fn is_assumed(solver: &mut Solver, (of, subject): Predicate) -> bool {
    assumed_about(solver, of, &[subject])
        .into_iter()
        .any(|assumed| are_same(solver, &[assumed.1], &[subject]))
}

pub(crate) fn solve_qualification(solver: &mut Solver, constraint: Qualification) -> Result<(), Failure> {
    match constraint {
        Qualification::Require { qualified, body, site } => {
            let (predicates, under) = solver.qualifiers(qualified);
            predicates.into_iter().for_each(|predicate| add_goal(solver, predicate, site));
            body.into_iter().for_each(|body| solver.graph.redirect(body, under, Site(0)));
        }
        Qualification::Open => solver.traits.goals.scopes.push(solver.traits.goals.waiting.len()),
        Qualification::Close { rank, scope } => {
            let bindings = std::mem::take(&mut solver.traits.assumptions.bindings[scope as usize]);
            return close_scope(solver, rank, &bindings);
        }
    }
    Ok(())
}

pub(crate) fn pass_over(solver: &mut Solver, constraint: Qualification) {
    let goals = &mut solver.traits.goals;
    match constraint {
        Qualification::Require { .. } => {}
        Qualification::Open => goals.scopes.push(goals.waiting.len()),
        Qualification::Close { .. } => goals.waiting.truncate(goals.scopes.pop().unwrap_or(usize::MAX)),
    }
}

/// What a variable of a goal is to the `let`s being closed.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    /// They may generalise it, with predicates.
    Young,
    /// It is rigid and goes out of scope here, so only its own assumptions can say anything of it.
    Ending,
    /// Something further out may yet determine it, or give it predicates.
    Outer,
    /// It is rigid and from further out.
    Fixed,
}

fn role(solver: &Solver, variable: Ty, young: u32) -> Role {
    let is_rigid = matches!(solver.state(variable), Some(State::Rigid(_)));
    let (rank, is_extensible) = (solver.rank(variable), solver.traits.goals.is_extensible(variable));
    match (rank >= young, !is_rigid || is_extensible && rank <= young) {
        (true, true) => Role::Young,
        (true, false) => Role::Ending,
        (false, true) => Role::Outer,
        (false, false) => Role::Fixed,
    }
}

/// Each stuck goal fails, joins the schemes of `bindings`, or waits for the scope around them.
fn close_scope(solver: &mut Solver, young: u32, bindings: &[Let]) -> Result<(), Failure> {
    let goals = &mut solver.traits.goals;
    let (start, known) = (goals.scopes.pop().unwrap_or(0).min(goals.waiting.len()), goals.failures.len());
    resolve_goals(solver, start);
    let stuck = solver.traits.goals.waiting.split_off(start);
    lower_dependents(solver, &stuck, young);
    let mut candidates = Vec::new();
    for goal in stuck {
        let variables = variables_in(solver, &[goal.predicate.1]);
        let has = |wanted| variables.iter().any(|&variable| role(solver, variable, young) == wanted);
        let (is_ending, can_wait) = (has(Role::Ending), has(Role::Outer));
        if variables.is_empty() || is_ending && !can_wait || is_hopeless(solver, goal.predicate) {
            fail_with(solver, goal, Cause::NoInstance);
        } else if is_ending {
            pass_outwards(solver, goal, young..=young);
        } else {
            candidates.push(goal);
        }
    }
    let first = solver.traits.goals.failures.drain(known..).min_by_key(|failure| failure.0.site);
    if let Some((failure, chain)) = first {
        solver.traits.chain = chain;
        return Err(failure);
    }

    let predicates: Vec<Predicate> = candidates.iter().map(|goal| goal.predicate).collect();
    let (mut is_taken, mut quantified) = (vec![false; predicates.len()], Variables::default());
    for &binding in bindings {
        let is_needed = !predicates.is_empty() || !solver.traits.assumptions.table.is_empty();
        if is_needed && solver.quantifiers(binding).is_empty() {
            quantified.extend(qualify_let(solver, binding, &predicates, &mut is_taken, bindings.len() == 1));
        }
    }
    if is_taken.iter().filter(|&&is_taken| is_taken).count() > MOST_QUALIFIERS {
        return Err(Cause::TooManyPredicates(MOST_QUALIFIERS).at(candidates[0].site));
    }
    for (goal, _) in candidates.into_iter().zip(is_taken).filter(|candidate| !candidate.1) {
        let variables = variables_in(solver, &[goal.predicate.1]);
        if variables.is_disjoint(&quantified) {
            pass_outwards(solver, goal, young..=u32::MAX);
        } else {
            // It is reported at the end, unless an error in the meantime explains it.
            fail_as_ambiguous(solver, goal, variables);
        }
    }
    Ok(())
}

/// A variable that older ones determine is as old as they are, and is not generalised.
fn lower_dependents(solver: &mut Solver, goals: &[Goal], young: u32) {
    let mut steps = dependency_steps(solver, &Vec::from_iter(goals.iter().map(|goal| goal.predicate)));
    loop {
        let count = steps.len();
        steps.retain(|[from, to]| {
            let rank = highest_rank(solver, from);
            // A rigid variable stays where it is.
            to.iter()
                .filter(|_| rank < young)
                .for_each(|&variable| _ = solver.lower(variable, rank, u32::MAX));
            rank >= young
        });
        if steps.len() == count {
            return;
        }
        steps.reverse();
    }
}

/// Whether the heads that choose the instance are all known, and there is none for them.
pub(super) fn is_hopeless(solver: &mut Solver, predicate: Predicate) -> bool {
    let keys = solver.key_places(predicate.0);
    let has_head = |&ty: &Ty| solver.head(solver.resolve(ty)).is_some();
    at(&solver.trait_arguments(predicate), &keys).iter().all(has_head)
        && !solver.traits.assumptions.traits.contains(&predicate.0)
        && instances_for(solver, predicate, &keys).is_empty()
}

/// Leaves a goal to the scope around, together with its variables of these ranks.
fn pass_outwards(solver: &mut Solver, goal: Goal, ranks: std::ops::RangeInclusive<u32>) {
    for variable in variables_in(solver, &[goal.predicate.1]) {
        if ranks.contains(&solver.rank(variable)) {
            _ = solver.lower(variable, ranks.start() - 1, u32::MAX);
        }
    }
    solver.traits.goals.waiting.push(goal);
}

/// Puts into the type of `binding` what its annotation assumes, and each of `predicates` whose young variables it
/// determines. Gives the variables that it will quantify.
fn qualify_let(
    solver: &mut Solver,
    binding: Let,
    predicates: &[Predicate],
    is_taken: &mut [bool],
    is_alone: bool,
) -> Variables {
    let (ty, young) = (solver.let_type(binding), solver.let_rank(binding));
    let subjects: Vec<Ty> = predicates.iter().map(|predicate| predicate.1).collect();
    let mut known = variables_in(solver, &[ty]);
    known.extend(
        variables_in(solver, &subjects).into_iter().filter(|&variable| solver.rank(variable) < young),
    );
    let mut own = determined(solver, predicates, known);
    own.retain(|&variable| solver.rank(variable) >= young);

    let mut inferred = Vec::new();
    for (&predicate, is_taken) in predicates.iter().zip(is_taken) {
        let mut variables = variables_in(solver, &[predicate.1]);
        variables.retain(|&variable| solver.rank(variable) >= young);
        if !variables.is_empty() && variables.is_subset(&own) {
            *is_taken = true;
            _ = solver.lower(solver.resolve(predicate.1), young, u32::MAX);
            inferred.push(predicate);
        }
    }
    drop_implied(solver, &mut inferred, is_alone.then_some(&own));
    let Assumptions { table, by_variable, .. } = &solver.traits.assumptions;
    let mut assumed: Vec<usize> =
        own.iter().filter_map(|variable| by_variable.get(variable)).copied().collect();
    assumed.sort_unstable();
    assumed.dedup();
    let all: Vec<Predicate> =
        assumed.iter().flat_map(|&index| table[index].written.clone()).chain(inferred).collect();
    let qualified =
        all.iter().rfold(ty, |body, &(of, subject)| solver.app(Head::Qualified(of), &[subject, body]));
    set_scheme(solver, binding, qualified, &[]);
    own
}

/// Drops what the superclasses of `predicates` imply: from that list, and from the bounds of `variables`.
fn drop_implied(solver: &mut Solver, predicates: &mut Vec<Predicate>, variables: Option<&Variables>) {
    let above: Vec<Predicate> =
        predicates.iter().flat_map(|&predicate| solver.superclasses_at(predicate)).collect();
    let implied = with_superclasses(solver, &above).into_iter();
    let implied: Vec<Predicate> = implied.map(|(of, subject)| (of, solver.canonical(subject))).collect();
    predicates.retain(|&(of, subject)| !implied.contains(&(of, solver.canonical(subject))));
    for (of, variable) in implied {
        if solver.is_unary(of) && variables.is_some_and(|variables| variables.contains(&variable)) {
            let bound = solver.bound(variable);
            let kept = not_implied(solver, bound.traits, of);
            let traits = kept.into_iter().fold(Traits::NONE, |set, member| solver.with_trait(set, member));
            solver.set_bound(variable, Bound { traits, ..bound });
        }
    }
}
