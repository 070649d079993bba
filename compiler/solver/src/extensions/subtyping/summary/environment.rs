//! Types for the variables that no `let` has generalised.
//!
//! Such a variable stands for one type in all the values that mention it, and in all their uses. So the types are chosen
//! among the constraints of the whole program, and each choice binds the later ones.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::between::{Preference, choose_type};
use super::narrowing::{ROUNDS, Roots, conclude_tag_conditions};
use crate::core::graph::State;
use crate::extensions::subtyping::End;
use crate::extensions::subtyping::automaton::{Automaton, Symbol, Transition, build_automaton};
use crate::extensions::subtyping::trials::Trials;
use crate::extensions::subtyping::writer::{Purpose, Writer};
use crate::{Failure, Head, Let, Site, Solver, Ty};

/// For each of `bindings`, one that mentions no variable of the program. It leaves the scope unfit for solving.
pub(super) fn close_environment(solver: &mut Solver, bindings: &[Let]) -> Vec<Result<Let, Failure>> {
    let (mut roots, mut starts) = (Vec::new(), vec![0]);
    for &binding in bindings {
        roots.extend(environment_of(solver, binding).into_iter().map(|it| (End::new(it.0, Site(0)), it.1)));
        starts.push(roots.len());
    }
    let types = ground_types(solver, &roots);
    let close = |(&binding, own): (&Let, &[usize])| {
        if own[0] == own[1] {
            return Ok(binding);
        }
        let types = types.as_ref().map_err(|&failure| failure)?;
        if solver.quantifiers(binding).is_empty() {
            return Ok(solver.new_let_over(types[own[0]], &[]));
        }
        for (&(root, _), &ty) in roots[own[0]..own[1]].iter().zip(&types[own[0]..]) {
            if solver.link(root.ty).is_none() {
                solver.graph.redirect(root.ty, ty, Site(0));
            }
        }
        Ok(binding)
    };
    bindings.iter().zip(starts.windows(2)).map(close).collect()
}

/// The program's own types that a binding depends on, each with its polarity.
fn environment_of(solver: &Solver, binding: Let) -> Vec<(Ty, bool)> {
    let whole = solver.resolve(solver.let_type(binding));
    if solver.quantifiers(binding).is_empty() {
        return Vec::from_iter((!solver.is_ground(whole)).then_some((whole, true)));
    }
    let ((constraints, body), mut roots) = (solver.constraints_of(whole), Vec::new());
    let mut pending = vec![body];
    for (lower, upper) in constraints {
        for (side, is_positive) in [(solver.resolve(lower), true), (solver.resolve(upper), false)] {
            match side.is_node() && solver.rank(side) == 0 {
                true => roots.push((side, is_positive)),
                false => pending.push(side),
            }
        }
    }
    // Only an annotation or a functor leaves one inside a type of the scheme's own.
    let mut seen = FxHashSet::default();
    while let Some(ty) = pending.pop().map(|ty| solver.resolve(ty)) {
        match solver.state(ty).filter(|_| seen.insert(ty)) {
            Some(State::Var(_)) if solver.rank(ty) == 0 => roots.extend([(ty, true), (ty, false)]),
            Some(_) => pending.extend(solver.args(ty)),
            None => {}
        }
    }
    roots
}

/// A type above each positive root and below each negative one, all in one solution.
fn ground_types(solver: &mut Solver, roots: &Roots) -> Result<Vec<Ty>, Failure> {
    if roots.is_empty() {
        return Ok(Vec::new());
    }
    let mut trials = Trials::new(0);
    conclude_tag_conditions(solver, &mut trials, roots);
    let mut automaton = build_automaton(solver, roots, 0, Site(0))?;
    for _ in 0..ROUNDS {
        let inputs = automaton.input_variables(solver);
        if inputs.is_empty() {
            break;
        }
        let refused =
            trials.take_possible(solver, &inputs, |solver, &it| choose_type(solver, it, Preference::Ground));
        trials.take_possible(solver, &refused, |solver, &&it| choose_type(solver, it, Preference::Least));
        automaton = build_automaton(solver, roots, 0, Site(0))?;
    }
    make_ground(&mut automaton, solver);
    let states = automaton.roots.clone();
    let mut writer = Writer::new(solver, automaton, 0, Purpose::Summary)?;
    Ok(states.into_iter().map(|state| writer.ty(state)).collect())
}

/// Leaves each state one bound at most, and no variables. If choosing has left any that need more, nothing can go into
/// a negative one, and nothing is known of a positive one.
fn make_ground(automaton: &mut Automaton, solver: &mut Solver) {
    let mut inputs: FxHashSet<_> = automaton.open_inputs().into_iter().collect();
    automaton.comparisons.clear();
    let is_only = |id: usize, head| matches!(&automaton.states[id].transitions[..], [only] if only.symbol == Symbol::Head(head));
    // Written out, this row would be taken for one that may have any tag.
    let has_no_values = |&id: &usize| {
        !automaton.states[id].is_positive
            && is_only(id, Head::LiftedPresent)
            && is_only(automaton.states[id].transitions[0].children[0], Head::Bottom)
    };
    inputs.extend((0..automaton.states.len()).filter(has_no_values));
    for (id, state) in automaton.states.iter_mut().enumerate() {
        state.variables.clear();
        if inputs.contains(&id) || state.transitions.len() > 1 {
            let head = if state.is_positive { Head::Top } else { Head::Bottom };
            let example = End::new(solver.term(head, &[]), Site(0));
            state.transitions =
                vec![Transition { symbol: Symbol::Head(head), children: SmallVec::new(), example }];
        }
    }
}
