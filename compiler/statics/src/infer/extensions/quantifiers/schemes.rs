//! Written schemes, whose variables may have sorts and predicates.

use mlc_solver::{Scheme, Ty};
use mlc_syntax::{Span, ast};

use crate::infer::context::Context;
use crate::infer::extensions::coercions::relations::written_relations;
use crate::infer::extensions::quantifiers::{
    bounds_of, class_predicates, open_abbreviated, refuse_inaccessible, scheme_of,
};
use crate::infer::extensions::rows::types::with_anonymous_rows;
use crate::infer::lookup::probe;
use crate::infer::ty::{explicit_variable, free_variables};
use crate::store::Space;

/// The scheme of a `val` specification.
pub fn scheme_with_predicates(cx: &mut Context<'_, '_>, ty: &ast::Ty<'_>) -> Scheme {
    let mut relations = Vec::new();
    let (variables, body) = open_scheme(cx, ty, |cx, predicates, variables| {
        relations.extend(written_relations(cx, predicates, variables));
    });
    Scheme {
        params: bounds_of(cx, &variables),
        relations: cx.solver.relations_over(&relations, &variables),
        body: cx.solver.parameterize(body, &variables, 0),
    }
}

/// A scheme as a template over nodes for its variables: those not in scope, and those of an outer quantifier.
/// Its subtyping constraints are left to `relate`.
pub fn open_scheme<'t>(
    cx: &mut Context<'_, 't>,
    whole: &ast::Ty<'_>,
    mut relate: impl FnMut(&mut Context<'_, 't>, &[ast::Predicate<'_>], &[Ty]),
) -> (Vec<Ty>, Ty) {
    cx.scoped(|cx| {
        let (mut variables, mut ty) = (bind_free_variables(cx, whole, whole.span), whole);
        let mut qualifiers = Vec::new();
        while let Some(scheme) = scheme_of(ty) {
            variables.extend(scheme.vars.iter().map(|&name| explicit_variable(cx, name, true, ty.span)));
            refuse_inaccessible(cx, scheme);
            qualifiers.extend(class_predicates(cx, scheme.predicates, &variables));
            relate(cx, scheme.predicates, &variables);
            ty = &scheme.body;
        }
        let (body, anonymous) = with_anonymous_rows(cx, ty);
        let (abbreviated, body) = open_abbreviated(cx, body);
        ([variables, anonymous, abbreviated].concat(), cx.solver.qualify(&qualifiers, body))
    })
}

/// Makes a rigid variable of each type variable in `ty` that is not in scope.
pub fn bind_free_variables(cx: &mut Context<'_, '_>, ty: &ast::Ty<'_>, scope: Span) -> Vec<Ty> {
    let mut names = free_variables(ty);
    names.retain(|name| probe(cx, Space::Type, name.symbol).is_none());
    names.into_iter().map(|name| explicit_variable(cx, name, true, scope)).collect()
}
