//! Whether the program relies on a value's conditions, so that a type without them would not explain it.

use rustc_hash::FxHashMap;

use crate::extensions::subtyping::End;
use crate::extensions::subtyping::notation::as_condition;
use crate::extensions::subtyping::snapshot::Snapshot;
use crate::extensions::subtyping::trials::Trials;
use crate::{Head, Let, Site, Solver, Sort, Ty};

/// A scheme with more constraints than this is too long to show for the sake of its uses.
const MOST_CONSTRAINTS: usize = 24;

/// For each of `bindings`, whether a use outside all `let`s would fail if every rule of its matches counted. The
/// constraints of the other uses went with their scopes.
pub(super) fn relies_on_conditions(solver: &mut Solver, bindings: &[Let]) -> Vec<bool> {
    let places = |(index, &binding): (usize, &Let)| {
        (solver.let_type(binding), (index, conclusions_of(solver, binding)))
    };
    let mut schemes: FxHashMap<Ty, (usize, Vec<[usize; 2]>)> =
        bindings.iter().enumerate().map(places).collect();
    schemes.retain(|_, scheme| !scheme.1.is_empty());
    let mut steps: Vec<(usize, Vec<[Ty; 2]>)> =
        (0..bindings.len()).map(|index| (index, Vec::new())).collect();
    for (binding, instance) in solver.instances.of_bindings() {
        let arguments = solver.arguments(instance);
        if let Some((index, conclusions)) = schemes.get(&solver.let_type(binding))
            && !arguments.is_empty()
            && arguments.iter().all(|&argument| solver.rank(argument) == 0)
        {
            steps[*index].1.extend(conclusions.iter().map(|sides| sides.map(|place| arguments[place])));
        }
    }
    steps.retain(|step| !step.1.is_empty());
    let mut relies = vec![false; bindings.len()];
    if steps.is_empty() {
        return relies;
    }
    let before = Snapshot::take(solver, 0);
    let refused = Trials::new(0).take_possible(solver, &steps, |solver, (_, conclusions)| {
        for sides in conclusions {
            let [lower, upper] = sides.map(|side| End::new(side, Site(0)));
            solver.subtyping.enqueue(lower, upper);
        }
        true
    });
    refused.into_iter().for_each(|step| relies[step.0] = true);
    before.restore(solver);
    relies
}

/// The two sides of the conclusion of each condition on a tag, by their places among the binding's quantifiers.
fn conclusions_of(solver: &Solver, binding: Let) -> Vec<[usize; 2]> {
    let (constraints, _) = solver.constraints_of(solver.let_type(binding));
    let place = |side: Ty| {
        let side = Some(solver.resolve(side)).filter(|&side| solver.bound(side).sort == Sort::Type)?;
        solver.quantifiers(binding).iter().position(|&quantifier| quantifier == side)
    };
    let sides = |&(_, upper): &(Ty, Ty)| match as_condition(solver, solver.resolve(upper))? {
        (Head::IfPresent, [from, to]) => Some([place(from)?, place(to)?]),
        _ => None,
    };
    constraints.iter().filter(|_| constraints.len() <= MOST_CONSTRAINTS).filter_map(sides).collect()
}
