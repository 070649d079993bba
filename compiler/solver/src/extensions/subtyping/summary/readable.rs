//! Choosing between a value's most general scheme and instances of it that are easier to read.

use super::between::{Preference, choose_type};
use super::narrowing::{ROUNDS, Roots, conclude_tag_conditions, merge_flows};
use super::written::{Written, write_scheme};
use crate::extensions::subtyping::automaton::build_automaton;
use crate::extensions::subtyping::trials::Trials;
use crate::extensions::subtyping::{End, solve_inequality};
use crate::{Cause, Failure, Inequality, Let, Scheme, Site, Solver};

/// Constraints of up to this [`Written::weight`] take about a line.
const READABLE: usize = 24;
/// Conditions that tell a reader something are shown up to this weight.
const BEARABLE: usize = 3 * READABLE;

/// The scheme to show for a binding that mentions no variable of the program. The current scope must be empty.
/// With `needs_conditions`, some use of the binding relies on a rule that does not count.
pub(super) fn readable_scheme(
    solver: &mut Solver,
    binding: Let,
    needs_conditions: bool,
) -> Result<Scheme, Failure> {
    let mut trials = Trials::new(solver.node_count());
    let (instance, ty) = solver.new_instance(binding);
    solve_inequality(solver, Inequality::Use { instance, ty, site: Site(0) })?;
    let root = End::new(ty, Site(0));
    let (roots, exact) = (&[(root, true)], write_scheme(solver, root)?);
    if solver.is_exhausted() {
        return Err(Cause::TooLarge.at(Site(0)));
    }
    let is_written = solver.subtyping.written.contains(&solver.let_type(binding));
    if is_written || exact.weight == 0 || needs_conditions && exact.weight <= BEARABLE {
        return Ok(exact.scheme);
    }

    // These two steps lose little, so they are taken even where the constraints are short.
    conclude_tag_conditions(solver, &mut trials, roots);
    let concluded = write_scheme(solver, root)?;
    choose_inputs(solver, &mut trials, roots, Preference::Shape);
    let shaped = write_scheme(solver, root)?;
    let mut best = if shaped.weight < concluded.weight { shaped } else { concluded };
    // Rules that give records with different fields are best told apart.
    if best.optional_fields > exact.optional_fields && exact.weight <= BEARABLE {
        return Ok(exact.scheme);
    }

    for round in 0..ROUNDS {
        if best.weight <= READABLE
            || round > 0 && !choose_inputs(solver, &mut trials, roots, Preference::Polymorphic)
        {
            break;
        }
        conclude_tag_conditions(solver, &mut trials, roots);
        merge_flows(solver, &mut trials, roots);
        best = shorter(best, write_scheme(solver, root)?);
    }
    Ok(best.scheme)
}

/// Generality is given up only for a type that is much shorter.
fn shorter(general: Written, instance: Written) -> Written {
    if 3 * instance.weight <= 2 * general.weight { instance } else { general }
}

/// Gives a type to each input that has bounds, and says whether there was such a one.
fn choose_inputs(solver: &mut Solver, trials: &mut Trials, roots: &Roots, preference: Preference) -> bool {
    let Ok(automaton) = build_automaton(solver, roots, 0, Site(0)) else { return false };
    let inputs = automaton.input_variables(solver);
    trials.take_possible(solver, &inputs, |solver, &input| choose_type(solver, input, preference));
    inputs.iter().any(|&input| solver.link(input).is_some())
}
