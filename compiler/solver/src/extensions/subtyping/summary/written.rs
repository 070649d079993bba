//! Writing a type, with what the current scope says of its variables, as a scheme to be shown.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::extensions::recursive_types::fold_cycles;
use crate::extensions::subtyping::End;
use crate::extensions::subtyping::automaton::{Automaton, StateId};
use crate::extensions::subtyping::closure::canonical_form;
use crate::extensions::subtyping::conditions::without_needless_conditions;
use crate::extensions::subtyping::notation::{as_condition, wrap_constraint};
use crate::extensions::subtyping::scope::{Role, role_of};
use crate::extensions::subtyping::writer::{Purpose, Writer};
use crate::{Failure, Head, Scheme, Site, Solver, Sort, Ty};

/// A constraint is as hard to read as this many parts of a type, besides those of its sides.
const WEIGHT_OF_CONSTRAINT: usize = 3;
/// One about a field or a row is harder still, as it is written between two records.
const WEIGHT_OF_WRAPPING: usize = 20;
/// Sides with more parts than this all count as equally unreadable.
const MOST_WEIGHED: usize = 500;

#[derive(Clone, Copy)]
pub(super) struct Written {
    pub scheme: Scheme,
    /// How hard its constraints are to read. It is 0 if there are none.
    pub weight: usize,
    /// How many of its fields are only known to be either present or absent.
    pub optional_fields: usize,
}

pub(super) fn write_scheme(solver: &mut Solver, ty: End) -> Result<Written, Failure> {
    let automaton = without_needless_conditions(solver, ty)?;
    let (root, alike, older) =
        (automaton.roots[0], states_of_one_variable(solver, &automaton), solver.node_count());
    let mut writer = Writer::new(solver, automaton, 1, Purpose::Summary)?;
    let body = writer.ty(root);
    writer.finish();
    let written = |states: Vec<StateId>| states.into_iter().filter_map(|id| writer.written(id)).collect();
    let alike: Vec<Vec<Ty>> = alike.into_iter().map(written).collect();
    let Writer { mut variables, mut constraints, structures, .. } = writer;

    for mut types in alike {
        types.retain(|&ty| solver.head(solver.resolve(ty)).is_none());
        let Some(&kept) = types.iter().max_by_key(|&&ty| solver.bound(ty).equality) else { continue };
        types.into_iter().for_each(|ty| take_as(solver, ty, kept));
    }
    tidy(solver, &mut constraints);
    // A variable with one type both below and above it is that type.
    let all: FxHashSet<&(Ty, Ty)> = constraints.iter().collect();
    for &(variable, ty) in constraints.iter().filter(|it| all.contains(&(it.1, it.0))) {
        if solver.head(ty).is_some() && !solver.bound(variable).equality {
            take_as(solver, variable, ty);
        }
    }
    tidy(solver, &mut constraints);
    for (_, ends, _) in structures.keys().filter(|structure| structure.0 == Head::Range) {
        close_range(solver, [ends[0], ends[1]].map(|end| solver.resolve(end)), &constraints);
    }
    tidy(solver, &mut constraints);
    variables.retain(|&variable| solver.link(variable).is_none());
    merge_comparable(solver, &variables, &constraints);
    tidy(solver, &mut constraints);
    variables.retain(|&variable| solver.link(variable).is_none());

    let weight = constraints.iter().map(|&constraint| weight_of(solver, constraint)).sum();
    let optional_fields = structures.keys().filter(|structure| structure.0 == Head::Either).count();
    constraints.iter_mut().for_each(|constraint| *constraint = wrap_constraint(solver, *constraint, &[]));
    let body = solver.constrained(&constraints, body);
    if solver.has_cycle(&[body], |_, args| args) {
        fold_cycles(solver, older);
    }
    let binding = solver.new_let_over(body, &variables);
    Ok(Written { scheme: solver.export(binding), weight, optional_fields })
}

/// The states that stand for just the same flexible variable, on either side. Nothing is lost by writing them as one.
fn states_of_one_variable(solver: &mut Solver, automaton: &Automaton) -> Vec<Vec<StateId>> {
    let mut groups: IndexMap<Ty, Vec<StateId>, FxBuildHasher> = IndexMap::default();
    automaton.comparisons.iter().for_each(|&(variable, id)| groups.entry(variable.ty).or_default().push(id));
    for (id, members) in automaton.members().into_iter().enumerate() {
        let members: Vec<Ty> = members.iter().map(|&member| canonical_form(solver, member)).collect();
        let is_positive = automaton.states[id].is_positive;
        let covers = |variable: Ty, other: Ty| {
            let inequality = if is_positive { (other, variable) } else { (variable, other) };
            variable == other || solver.subtyping.scope.seen.contains(&inequality)
        };
        let is_whole = |&&it: &&Ty| {
            role_of(solver, it) == Role::Flexible && members.iter().all(|&other| covers(it, other))
        };
        members
            .iter()
            .find(is_whole)
            .into_iter()
            .for_each(|&variable| groups.entry(variable).or_default().push(id));
    }
    groups.into_values().filter(|states| states.len() > 1).collect()
}

/// Resolves the sides of the constraints, and drops those that say nothing or have been said.
fn tidy(solver: &Solver, constraints: &mut Vec<(Ty, Ty)>) {
    let says_something = |&(lower, upper): &(Ty, Ty)| {
        let is_idle = |(_, [from, to]): (Head, [Ty; 2])| solver.resolve(from) == solver.resolve(to);
        lower != upper && !as_condition(solver, upper).is_some_and(is_idle)
    };
    let resolved = constraints.iter().map(|&(lower, upper)| (solver.resolve(lower), solver.resolve(upper)));
    *constraints = resolved.filter(says_something).collect::<IndexSet<_>>().into_iter().collect();
}

/// A range whose upper end is below its lower one is just one type.
fn close_range(solver: &mut Solver, [least, greatest]: [Ty; 2], constraints: &[(Ty, Ty)]) {
    let is_structure = |ty: &Ty| solver.head(*ty).is_some();
    let below = constraints.iter().filter(|it| it.1 == least).map(|it| it.0).find(is_structure);
    let above = constraints.iter().filter(|it| it.0 == greatest).map(|it| it.1).find(is_structure);
    // Nothing has compared these two, and a scheme that said that they are in order might have no instance.
    let may_clash = below.zip(above).is_some_and(|(below, above)| below != above);
    if solver.head(least).is_none() && constraints.contains(&(greatest, least)) && !may_clash {
        take_as(solver, greatest, least);
    }
}

fn weight_of(solver: &Solver, (lower, upper): (Ty, Ty)) -> usize {
    let (mut pending, mut seen) = (vec![lower, upper], FxHashSet::default());
    while let Some(ty) = pending.pop().map(|ty| solver.resolve(ty)).filter(|_| seen.len() < MOST_WEIGHED) {
        if seen.insert(ty) {
            pending.extend(solver.args(ty));
        }
    }
    let is_wrapped = |side| solver.bound(side).sort != Sort::Type;
    WEIGHT_OF_CONSTRAINT
        + seen.len()
        + if is_wrapped(lower) || is_wrapped(upper) { WEIGHT_OF_WRAPPING } else { 0 }
}

/// What is alone below an equality variable might as well be that variable, and so might what is only above the two.
fn merge_comparable(solver: &mut Solver, variables: &[Ty], constraints: &[(Ty, Ty)]) {
    let below = |solver: &Solver, variable| -> Vec<Ty> {
        constraints.iter().filter(|it| it.1 == variable).map(|it| solver.resolve(it.0)).collect()
    };
    let (comparable, others): (Vec<Ty>, Vec<Ty>) =
        variables.iter().partition(|&&it| solver.bound(it).equality);
    for variable in comparable {
        let [only] = below(solver, variable)[..] else { continue };
        take_as(solver, only, variable);
        for &other in &others {
            let lower = below(solver, other);
            if lower.len() == 2 && lower.iter().all(|&lower| lower == variable) {
                take_as(solver, other, variable);
            }
        }
    }
}

/// Lets `variable` stand for `target`, unless it stands for something already.
fn take_as(solver: &mut Solver, variable: Ty, target: Ty) {
    let (variable, target) = (solver.resolve(variable), solver.resolve(target));
    if solver.head(variable).is_none() && variable != target {
        solver.graph.redirect(variable, target, Site(0));
    }
}
