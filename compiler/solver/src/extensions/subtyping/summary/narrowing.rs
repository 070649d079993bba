//! Two ways to make a type less general and shorter: letting the rules of a match always count, and making one
//! variable of those that flow into each other.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::extensions::rows::sort_of;
use crate::extensions::subtyping::End;
use crate::extensions::subtyping::automaton::{Automaton, StateId, Symbol, Transition, build_automaton};
use crate::extensions::subtyping::closure::{conclude, substitute_variable};
use crate::extensions::subtyping::scope::{Role, fresh_local, role_of};
use crate::extensions::subtyping::trials::{Trials, is_consistent};
use crate::{Bound, Head, Site, Solver, Sort, Ty};

/// Narrowing one part of a type can bring others to light. This is how often it is looked at again.
pub(super) const ROUNDS: usize = 6;

/// Where steps cannot all be taken at once, this many are tried one by one. Each costs an automaton.
const MOST_SINGLE_STEPS: usize = 64;

pub(super) type Roots = [(End, bool)];

impl Automaton {
    /// The states of the roots' own parts, children first. Those of a conclusion are not among them.
    fn shown_states(&self, roots: impl Iterator<Item = StateId>) -> Vec<StateId> {
        let (mut pending, mut is_shown): (Vec<StateId>, _) =
            (roots.collect(), vec![false; self.states.len()]);
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut is_shown[id], true) {
                let is_part = |it: &&Transition| !it.is_condition() && it.symbol != Symbol::Uses;
                pending
                    .extend(self.states[id].transitions.iter().filter(is_part).flat_map(|it| &it.children));
            }
        }
        (0..is_shown.len()).rev().filter(|&id| is_shown[id]).collect()
    }

    /// The negative states of the roots that cannot just be their upper bounds: what goes into one comes out somewhere,
    /// is compared, or may meet a condition.
    pub(super) fn open_inputs(&self) -> Vec<StateId> {
        let comparisons = self.comparisons.iter().map(|comparison| comparison.1);
        let all = self.shown_states(self.roots.iter().copied().chain(comparisons));
        let outputs = all.into_iter().map(|id| &self.states[id]).filter(|state| state.is_positive);
        let outputs: FxHashSet<Ty> = outputs.flat_map(|state| &state.variables).copied().collect();
        let mut inputs = self.shown_states(self.roots.iter().copied());
        inputs.retain(|&id| {
            let state = &self.states[id];
            !state.is_positive
                && (state.variables.iter().any(|variable| outputs.contains(variable))
                    || state.transitions.iter().any(Transition::is_condition))
        });
        inputs
    }

    /// The variables that make up the open inputs. Those with upper bounds come first, as those have more to go by.
    pub(super) fn input_variables(&self, solver: &Solver) -> Vec<Ty> {
        let (mut inputs, members, mut seen) = (self.open_inputs(), self.members(), FxHashSet::default());
        inputs.sort_by_key(|&id| self.states[id].transitions.is_empty());
        let all = inputs.into_iter().flat_map(|id| members[id]).copied();
        all.filter(|&member| role_of(solver, member) == Role::Flexible && seen.insert(member)).collect()
    }
}

/// Makes the rules of each match on tags count whether or not their tags can arrive, unless their results clash.
pub(super) fn conclude_tag_conditions(solver: &mut Solver, trials: &mut Trials, roots: &Roots) {
    narrow(solver, trials, roots, tag_conditions, |solver, conditions| {
        conditions.iter().for_each(|&condition| conclude(solver, condition));
        true
    });
}

/// The conditions on tags, in groups whose conclusions go to the same places.
fn tag_conditions(automaton: &Automaton) -> Vec<Vec<End>> {
    let is_type = |id: StateId| automaton.states[id].sort.sort == Sort::Type;
    let subjects = (0..automaton.states.len()).filter(|&id| is_type(id));
    let conditions: Vec<&Transition> = (subjects.flat_map(|id| &automaton.states[id].transitions))
        .filter(|it| it.symbol == Symbol::Head(Head::IfPresent) && is_type(it.children[0]))
        .collect();
    let variables = |condition: &&Transition| {
        condition.children.iter().flat_map(|&side| &automaton.states[side].variables).copied().collect()
    };
    let groups = connected(&conditions.iter().map(variables).collect::<Vec<_>>());
    groups.into_iter().map(|group| group.into_iter().map(|at| conditions[at].example).collect()).collect()
}

/// Makes one variable of each set of inputs and outputs that are connected by flows, as unification would.
pub(super) fn merge_flows(solver: &mut Solver, trials: &mut Trials, roots: &Roots) {
    narrow(solver, trials, roots, flow_components, merge);
}

/// The members of states that flows connect, each with the way in which it is to be tied to their one variable.
type Component = Vec<(Ty, Tie)>;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Tie {
    Equal,
    /// No input flows into it, and it may be part of other outputs too.
    Below,
}

fn flow_components(automaton: &Automaton) -> Vec<Component> {
    let (shown, members) = (automaton.shown_states(automaton.roots.iter().copied()), automaton.members());
    let [outputs, inputs] = [true, false].map(|is_positive| {
        let states = shown.iter().map(|&id| &automaton.states[id]).filter(|it| it.is_positive == is_positive);
        states.flat_map(|state| &state.variables).copied().collect::<FxHashSet<Ty>>()
    });
    let is_shared = |variable: &Ty| outputs.contains(variable) && inputs.contains(variable);
    let shared = |&id: &StateId| automaton.states[id].variables.iter().copied().filter(is_shared).collect();
    let ties = |at: usize| {
        let (is_input, own) = (!automaton.states[shown[at]].is_positive, members[shown[at]]);
        own.iter().map(move |&ty| (ty, if is_input || is_shared(&ty) { Tie::Equal } else { Tie::Below }))
    };
    let groups = connected(&shown.iter().map(shared).collect::<Vec<_>>()).into_iter();
    let components =
        groups.filter(|group| group.len() > 1).map(|group| group.into_iter().flat_map(ties).collect());
    // A component with one variable for all its inputs and outputs is merged already.
    let is_open = |component: &Component| component.iter().any(|member| member.0 != component[0].0);
    components.filter(is_open).collect()
}

fn merge(solver: &mut Solver, component: &Component) -> bool {
    let is_variable = |solver: &Solver, ty| role_of(solver, solver.resolve(ty)) == Role::Flexible;
    let bounds =
        component.iter().filter(|it| is_variable(solver, it.0)).map(|it| (it.1, solver.resolve(it.0)));
    let bounds: Vec<(Tie, Ty)> = bounds.collect();
    let Some(sort) = bounds.first().map(|first| sort_of(solver, first.1)) else { return true };
    if bounds.iter().any(|other| sort_of(solver, other.1) != sort) {
        return false;
    }
    let equality = bounds.iter().any(|&(tie, variable)| tie == Tie::Equal && solver.bound(variable).equality);
    let merged = End::new(fresh_local(solver, Bound { equality, ..sort }), Site(0));
    for &(member, tie) in component {
        let member = solver.find(member);
        match tie {
            _ if member == merged.ty => {}
            Tie::Below => solver.subtyping.enqueue(merged.with(member), merged),
            Tie::Equal if is_variable(solver, member) => substitute_variable(solver, member, merged),
            Tie::Equal => solver.subtyping.enqueue(merged, merged.with(member)),
        }
    }
    true
}

/// Takes those of the steps that `find` gives which leave a solution, and turn no type into `top` or `bottom`.
fn narrow<T>(
    solver: &mut Solver,
    trials: &mut Trials,
    roots: &Roots,
    find: impl Fn(&Automaton) -> Vec<T>,
    take: impl Fn(&mut Solver, &T) -> bool,
) {
    let build = |solver: &mut Solver| build_automaton(solver, roots, usize::MAX, Site(0)).ok();
    for _ in 0..ROUNDS {
        let Some(automaton) = build(solver) else { return };
        let steps = find(&automaton);
        let take_all = |solver: &mut Solver, steps: &&[T]| {
            steps.iter().all(|step| take(solver, step))
                && is_consistent(solver)
                && build(solver).is_some_and(|after| after.clashes <= automaton.clashes)
        };
        let singles: Vec<&[T]> = steps.chunks(1).take(MOST_SINGLE_STEPS).collect();
        let has_taken = !steps.is_empty()
            && (trials.take_possible(solver, &[&steps[..]], take_all).is_empty()
                || singles.len() > 1
                    && trials.take_possible(solver, &singles, take_all).len() < singles.len());
        if !has_taken {
            return;
        }
    }
}

/// The indices of `sets`, in groups that are connected by common elements.
fn connected(sets: &[Vec<Ty>]) -> Vec<Vec<usize>> {
    let mut holders: FxHashMap<Ty, Vec<usize>> = FxHashMap::default();
    for (index, set) in sets.iter().enumerate() {
        set.iter().for_each(|&element| holders.entry(element).or_default().push(index));
    }
    let (mut groups, mut is_placed) = (Vec::new(), vec![false; sets.len()]);
    for first in 0..sets.len() {
        let (mut group, mut pending) = (Vec::new(), vec![first]);
        while let Some(index) = pending.pop() {
            if !std::mem::replace(&mut is_placed[index], true) {
                group.push(index);
                pending.extend(sets[index].iter().filter_map(|element| holders.remove(element)).flatten());
            }
        }
        groups.extend((!group.is_empty()).then_some(group));
    }
    groups
}
