//! Value declarations whose annotations have quantifiers.

use mlc_solver::Ty;
use mlc_syntax::ast::{ExpKind, PatKind, ValBind};
use mlc_syntax::{Span, Symbol, ast};
use smallvec::SmallVec;

use crate::infer::context::Context;
use crate::infer::extensions::impredicative::is_impredicative;
use crate::infer::extensions::quantifiers::{
    assumed_quantifier, may_yield_polytype, open_abbreviated, refuse_inaccessible, scheme_of,
};
use crate::infer::extensions::rows::types::with_anonymous_rows;
use crate::infer::nonexpansive::is_nonexpansive;
use crate::infer::pat::constructor_named;
use crate::infer::ty::annotated_type;

/// The pattern of a `val`, and the annotation that was around it.
pub type Annotated<'s> = (&'s ast::Pat<'s>, Option<&'s ast::Ty<'s>>);

/// Whether a `val` gives a name to something that is polymorphic already, and stays so.
pub fn keeps_quantifiers(cx: &mut Context<'_, '_>, pat: &ast::Pat<'_>, source: &ast::Exp<'_>) -> bool {
    (cx.extensions.features.has_polytypes || is_impredicative(cx))
        && matches!(pat.kind, PatKind::Name(name) if constructor_named(cx, name).is_none())
        && may_yield_polytype(cx, source)
}

/// The type that the annotation of a `val rec` gives. If it is a scheme, its variables are added to `variables`.
pub fn recursive_polytype(
    cx: &mut Context<'_, '_>,
    annotation: &ast::Ty<'_>,
    variables: &mut Vec<(Symbol, Ty)>,
) -> Ty {
    let ty = match scheme_of(annotation) {
        Some(scheme) => recursive_scheme(cx, scheme, annotation.span, variables),
        None => annotated_type(cx, annotation),
    };
    let (abbreviated, body) = open_abbreviated(cx, ty);
    variables.extend(abbreviated.iter().map(|&variable| (Symbol::EMPTY, variable)));
    let qualified = cx.solver.apply(body, &[]);
    cx.solver.assume_qualifiers(qualified, &abbreviated)
}

/// The body of a scheme, over rigid variables that are added to `variables`.
fn recursive_scheme(
    cx: &mut Context<'_, '_>,
    scheme: &ast::Quantified<'_, ast::Ty<'_>>,
    span: Span,
    variables: &mut Vec<(Symbol, Ty)>,
) -> Ty {
    cx.scoped(|cx| {
        refuse_inaccessible(cx, scheme);
        variables
            .extend(scheme.vars.iter().map(|name| name.symbol).zip(assumed_quantifier(cx, scheme, span)));
        // The scheme is generalised before the body is checked, so a bare `...` in it must be rigid too.
        let (body, anonymous) = with_anonymous_rows(cx, &scheme.body);
        for row in anonymous {
            let rigid = cx.solver.rigid(cx.solver.bound(row));
            cx.solver.fill(row, rigid);
        }
        cx.solver.apply(body, &[])
    })
}

/// Takes `val (p, q) = (v, w)` for `val p = v and q = w`, so that each has its own quantifiers and constraints.
pub fn componentwise<'s>(
    cx: &mut Context<'_, '_>,
    bind: &'s ValBind<'s>,
) -> SmallVec<[(&'s ast::Pat<'s>, &'s ast::Exp<'s>); 1]> {
    let is_tuple = matches!((bind.pat.kind, bind.exp.kind), (PatKind::Tuple(_), ExpKind::Tuple(_)));
    let splits = is_tuple && is_nonexpansive(cx, &bind.exp);
    let (mut pending, mut bindings) = (vec![(&bind.pat, &bind.exp)], SmallVec::new());
    while let Some((pat, exp)) = pending.pop() {
        match (pat.kind, exp.kind) {
            (PatKind::Tuple(pats), ExpKind::Tuple(exps)) if splits && pats.len() == exps.len() => {
                pending.extend(pats.iter().zip(exps).rev())
            }
            _ => bindings.push((pat, exp)),
        }
    }
    bindings
}
