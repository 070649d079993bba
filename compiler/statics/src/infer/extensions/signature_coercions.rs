//! The values that take the place of a structure's own, where meeting a specification takes more than type arguments.

use mlc_solver::{Bound, Failure, Head, Let, Relations, Scheme, Sort, Traits};
use mlc_syntax::Span;

use crate::infer::context::{Context, Expected};
use crate::infer::extensions::coercions::coerces;
use crate::infer::extensions::coercions::relations::assume_relations;
use crate::infer::extensions::quantifiers::arity::value_at;
use crate::infer::extensions::quantifiers::fields::has_quantifier;
use crate::infer::extensions::subtyping::values::at_specification;
use crate::infer::hooks;
use crate::infer::solve::solve_constraints;
use crate::infer::ty::skolemize;
use crate::messages::Reason;
use crate::store::{Value, ValueId, ValueType};
use crate::typed::{Dec, Exp};

/// How a value meets its specification.
pub enum Fit {
    /// This value, which may be a new one, is still to be shown to be general enough.
    ByInstance(ValueId),
    /// This new value has exactly the specified scheme.
    Exact(ValueId),
    /// It does not, for this reason if there is more to say than that the types differ.
    Not(Option<String>),
}

pub fn fit_to_specification<'t>(
    cx: &mut Context<'_, 't>,
    actual: ValueId,
    specified: Scheme,
    span: Span,
    out: &mut Vec<Dec<'t>>,
) -> Fit {
    if cx.solver.is_subtyping() {
        return at_specification(cx, actual, specified, span, out).map_or_else(
            |failure| {
                let written = ValueType::Closed(cx.solver.as_written(specified));
                Fit::Not(Some(format!(
                    "`{}`, but then {}",
                    cx.reporter().value_type(written),
                    cx.reporter().failure(failure).message
                )))
            },
            Fit::Exact,
        );
    }
    let own = cx.tables[actual].ty;
    let has_quantifiers = [own.body(cx.solver), specified.body].into_iter().any(|ty| has_quantifier(cx, ty));
    let must_replace =
        has_quantifiers || takes_evidence(cx, own) || takes_evidence(cx, ValueType::Closed(specified));
    if !must_replace && !coerces(cx) {
        return Fit::ByInstance(actual);
    }
    at_exact_scheme(cx, actual, (specified, must_replace), span, out).unwrap_or_else(|failure| {
        Fit::Not(
            cx.reporter().delays_effect(failure).then(|| cx.reporter().delayed_by_signature(specified, own)),
        )
    })
}

/// Whether a use of a value of this type passes dictionaries, flags or coercions.
fn takes_evidence(cx: &Context<'_, '_>, ty: ValueType) -> bool {
    let needs = |bound: Bound| bound.sort == Sort::Flag || bound.traits != Traits::NONE;
    match ty {
        _ if matches!(cx.solver.head(cx.solver.resolve(ty.body(cx.solver))), Some(Head::Qualified(_))) => {
            true
        }
        ValueType::Closed(scheme) => {
            scheme.relations != Relations::NONE || cx.solver.bounds(scheme.params).iter().copied().any(needs)
        }
        ValueType::Let(binding) => {
            cx.solver.let_relations(binding) != Relations::NONE
                || cx.solver.quantifiers(binding).iter().any(|&variable| needs(cx.solver.bound(variable)))
        }
        ValueType::Mono(_) => false,
    }
}

/// A new value with just the scheme `specified`, which passes `actual` the evidence that it takes, and converts it.
/// Unless it must be replaced, `actual` will do if it needs no coercion.
fn at_exact_scheme<'t>(
    cx: &mut Context<'_, 't>,
    actual: ValueId,
    (specified, must_replace): (Scheme, bool),
    span: Span,
    out: &mut Vec<Dec<'t>>,
) -> Result<Fit, Failure> {
    hooks::open_schemes(cx);
    cx.solver.enter();
    let (params, qualified) = skolemize(cx, specified);
    let expected = cx.solver.assume_qualifiers(qualified, &params);
    assume_relations(cx, specified.relations, &params);
    let exp = value_at(cx, actual, Expected::new(expected, Reason::Free), span);
    let binding = cx.solver.new_let_over(qualified, &params);
    cx.solver.leave();
    hooks::close_schemes(cx, &[binding], span);
    solve_constraints(cx)?;
    cx.solver.give_relations(binding, specified.relations);

    let is_coerced = matches!(exp, Exp::Coerce(coerce) if !cx.solver.are_identical(coerce.to, coerce.from));
    if !must_replace && !is_coerced {
        return Ok(Fit::ByInstance(actual));
    }
    Ok(Fit::Exact(replacement_value(cx, actual, binding, exp, out)))
}

/// Declares `exp` as a value that takes the place of `original` in a structure.
fn replacement_value<'t>(
    cx: &mut Context<'_, 't>,
    original: ValueId,
    binding: Let,
    exp: &'t Exp<'t>,
    out: &mut Vec<Dec<'t>>,
) -> ValueId {
    let Value { name, span, path, .. } = cx.tables[original];
    let value = cx.tables.add_variable(name, span, path, ValueType::Let(binding));
    out.push(Dec::Variable { value, exp });
    cx.group.visible.push((value, false));
    value
}
