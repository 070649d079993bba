//! The types that values are shown with. Their own schemes speak of the variables of the whole program.

use mlc_solver::{Head, Scheme, Solver, Ty};
use rustc_hash::FxHashSet;

use crate::store::{Tables, ValueId, ValueType};

/// The schemes of `values`, in a form that could be written as an annotation. The finished solution must be in the solver.
pub fn summarise_values(solver: &mut Solver, tables: &Tables, values: &[ValueId]) -> Vec<Scheme> {
    // A specification, or a value from a file without `subtyping`, is shown as it is.
    let given = |solver: &Solver, value: ValueId| match tables[value].ty {
        ValueType::Closed(scheme)
            if !tables[value].is_unsimplified && !solver.has_weak_variable(scheme.body) =>
        {
            Some(scheme)
        }
        _ => None,
    };
    let (mut schemes, mut inferred) = (Vec::new(), Vec::new());
    for &value in values {
        let scheme = given(solver, value).map(|scheme| solver.as_written(scheme));
        schemes.push(scheme);
        inferred.extend(scheme.is_none().then(|| match tables[value].ty {
            ValueType::Closed(scheme) => Err(scheme),
            ValueType::Let(binding) => Ok(binding),
            ValueType::Mono(ty) => Ok(solver.new_let_over(ty, &[])),
        }));
    }
    let mut summaries = solver.summarise_all(&inferred).into_iter();
    // A value whose type is too large to work out still has this one.
    let top = Scheme::monomorphic(solver.term(Head::Top, &[]));
    schemes.into_iter().map(|scheme| scheme.or_else(|| summaries.next()?.ok()).unwrap_or(top)).collect()
}

/// The scheme to show an editor for `ty`, unless it depends on a function around it: the solution has kept nothing of
/// the variables of those.
pub fn summarise_type(solver: &mut Solver, ty: ValueType) -> Option<Scheme> {
    let binding = match ty {
        ValueType::Closed(scheme) => return Some(solver.as_written(scheme)),
        ValueType::Let(binding) => binding,
        ValueType::Mono(ty) => solver.new_let_over(ty, &[]),
    };
    let mut seen: FxHashSet<Ty> = solver.quantifiers(binding).iter().copied().collect();
    let mut pending = vec![solver.let_type(binding)];
    while let Some(ty) = pending.pop().map(|ty| solver.resolve(ty)) {
        if solver.rank(ty) > 0 && seen.insert(ty) {
            solver.head(ty)?;
            pending.extend(solver.args(ty));
        }
    }
    solver.summarise_all(&[Ok(binding)]).pop()?.ok()
}

/// The generalisation of a variable, if it is one that a declaration binds. Within its declaration it is monomorphic.
pub fn generalisation_of(tables: &Tables, value: ValueId) -> Option<ValueId> {
    let is_same = |&other: &ValueId| {
        tables[other].span == tables[value].span && matches!(tables[other].ty, ValueType::Let(_))
    };
    let later = (value.0 + 1..tables.next_value().0).map(ValueId);
    later.take_while(|_| matches!(tables[value].ty, ValueType::Mono(_))).find(is_same)
}
