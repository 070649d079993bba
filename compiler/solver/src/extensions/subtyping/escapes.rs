//! Keeping an annotation's rigid variables out of what a scope asks of its environment.
//!
//! The environment cannot know them, so each demand on it must hold whatever they stand for. Often one does: in
//! `fn (x : 'a) => x :: empty`, a `bottom list` suits every `'a list`.

use rustc_hash::FxHashSet;

use super::End;
use super::automaton::{Automaton, Symbol, Transition, automaton_without_rigids, build_automaton};
use super::choices::match_assumptions;
use super::closure::conclude;
use super::scope::{Role, role_of};
use super::trials::Trials;
use crate::{Cause, Failure, Site, Solver, Ty};

/// The automaton of a scope that is ending, and a rigid variable that had to be kept from escaping.
pub(super) struct Confined {
    pub automaton: Automaton,
    pub replaced: Option<Ty>,
}

/// `own` are the variables that the scope's scheme binds. `roots` gives its type, then the proxies of outer variables,
/// and says which of those are outside all `let`s.
pub(super) fn confined_automaton(
    solver: &mut Solver,
    own: &[Ty],
    roots: impl Fn(&Solver) -> (Vec<(End, bool)>, Vec<bool>),
    site: Site,
) -> Result<Confined, Failure> {
    let mut automaton = build_automaton(solver, &roots(solver).0, 0, site)?;
    let mut tried = FxHashSet::default();
    while let Some(rigid) = escaping_rigid(solver, &automaton, own) {
        // The environment decides which rules of a match on its values count, but cannot compare their results.
        let mut conditions = conditions_with_rigids(solver, &automaton);
        conditions.retain(|condition| tried.insert(condition.ty));
        if conditions.is_empty() {
            // A parameter would be left with the type `bottom` or `top`, which is more likely a mistake.
            let (roots, is_outermost) = roots(solver);
            let automaton = automaton_without_rigids(solver, &roots, &is_outermost, site)?;
            return match escaping_rigid(solver, &automaton, own) {
                Some(rigid) => Err(Cause::EscapingRigid(rigid).at(site)),
                None => Ok(Confined { automaton, replaced: Some(rigid) }),
            };
        }
        // An annotation's variables are made before those of the body.
        let first = own.iter().chain([&rigid]).map(|variable| variable.index()).min().unwrap_or(0);
        Trials::new(first).take_possible(solver, &conditions, |solver, &condition| {
            conclude(solver, condition);
            true
        });
        match_assumptions(solver, site)?;
        automaton = build_automaton(solver, &roots(solver).0, 0, site)?;
    }
    Ok(Confined { automaton, replaced: None })
}

fn is_local_rigid(solver: &Solver, ty: Ty) -> bool {
    role_of(solver, solver.resolve(ty)) == Role::Rigid && solver.rank(ty) >= solver.subtyping.scope.rank
}

/// One of the scope's rigid variables that is in the bounds of its environment, or in its type but not among its `own`.
fn escaping_rigid(solver: &Solver, automaton: &Automaton, own: &[Ty]) -> Option<Ty> {
    let local = |roots| automaton.atoms(roots).into_iter().filter(|&atom| is_local_rigid(solver, atom));
    let own: FxHashSet<&Ty> = own.iter().collect();
    local(&automaton.roots).find(|atom| !own.contains(atom)).or_else(|| local(&automaton.roots[1..]).next())
}

/// The conditions on the environment whose conclusions are about a rigid variable and a value that the scope makes.
fn conditions_with_rigids(solver: &Solver, automaton: &Automaton) -> Vec<End> {
    let (count, mut pending) = (automaton.states.len(), Vec::new());
    let (mut parents, mut has_rigid, mut is_outer) =
        (vec![Vec::new(); count], vec![false; count], vec![false; count]);
    for (id, state) in automaton.states.iter().enumerate() {
        for transition in &state.transitions {
            transition.children.iter().for_each(|&child| parents[child].push(id));
            pending.extend(
                matches!(transition.symbol, Symbol::Atom(atom) if is_local_rigid(solver, atom)).then_some(id),
            );
        }
    }
    while let Some(id) = pending.pop() {
        if !std::mem::replace(&mut has_rigid[id], true) {
            pending.extend(&parents[id]);
        }
    }
    automaton.reach(&automaton.roots[1..], &mut is_outer);
    let transitions = (0..count).filter(|&id| is_outer[id]).flat_map(|id| &automaton.states[id].transitions);
    let conditions: Vec<&Transition> = transitions.filter(|transition| transition.is_condition()).collect();
    // A rule may get its result from another match inside it.
    let results: FxHashSet<&Ty> =
        conditions.iter().flat_map(|condition| &automaton.states[condition.children[1]].variables).collect();
    let is_wanted = |condition: &&Transition| {
        let result = &automaton.states[condition.children[0]];
        condition.children.iter().any(|&side| has_rigid[side])
            && (!result.transitions.is_empty() || result.variables.iter().any(|it| results.contains(it)))
    };
    conditions.into_iter().filter(is_wanted).map(|condition| condition.example).collect()
}
