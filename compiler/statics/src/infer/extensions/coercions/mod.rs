//! The extension `coercions` (Jategaonkar's ML+): where subsumption applies, and what a use of a scheme must satisfy.
//!
//! Before the first file that declares a subtype, subtyping is equality. Those files are inferred as plain Standard ML,
//! and their IR is the same.

pub mod declarations;
pub mod relations;

use mlc_ir::with_stack;
use mlc_solver::{Bound, Coercion, Con, Constraint, Head, Instance, Let, Ty};
use mlc_syntax::ast::{self, PatKind};
use mlc_syntax::{Extension, Span};

use crate::infer::context::{Context, Expected, Typed};
use crate::infer::extensions::quantifiers::fill_hole;
use crate::infer::literals::bits_exceeded;
use crate::infer::pat::constructor_named;
use crate::infer::rules::check_function;
use crate::messages::Reason;
use crate::store::{Rep, ValueType};
use crate::typed::{Coerce, Exp};

/// Whether a phrase may have a subtype of what its context wants.
#[inline]
pub fn coerces(cx: &Context<'_, '_>) -> bool {
    cx.solver.has_coercions() && cx.extensions.has(Extension::Coercions)
}

/// An expression at the expected type, which may be a supertype of its own.
pub fn coerce<'t>(
    cx: &mut Context<'_, 't>,
    (exp, found): Typed<'t>,
    expected: Expected,
    span: Span,
) -> &'t Exp<'t> {
    if expected.ty == found
        || (cx.extensions.features.has_polytypes && fill_hole(cx, expected.ty, found, span))
    {
        return exp;
    }
    require_subtype(cx, found, expected, span);
    Exp::Coerce(cx.arena.alloc(Coerce { exp, from: found, to: expected.ty, at: span.start })).stored(cx.arena)
}

fn require_subtype(cx: &mut Context<'_, '_>, found: Ty, expected: Expected, span: Span) {
    let site = cx.site(span, expected.reason);
    cx.constrain(Constraint::Coercion(Coercion::Subtype { expected: expected.ty, found, site }));
}

/// An expression at any of its supertypes, for a context that will need its type exactly.
#[inline]
pub fn widen<'t>(cx: &mut Context<'_, 't>, (exp, ty): Typed<'t>, span: Span) -> Typed<'t> {
    if !coerces(cx) || cx.solver.is_polytype(ty) {
        return (exp, ty);
    }
    let wider = cx.solver.fresh();
    (coerce(cx, (exp, ty), Expected::new(wider, Reason::Free), span), wider)
}

/// `fn` against the function type `arrow`: its patterns may take more than the context will give them.
pub fn coerced_function<'t>(
    cx: &mut Context<'_, 't>,
    rules: &[ast::Rule<'_>],
    arrow: Expected,
    span: Span,
) -> &'t Exp<'t> {
    let (mut parameter, result) = (cx.solver.args(arrow.ty)[0], cx.solver.args(arrow.ty)[1]);
    let is_plain = matches!(rules, [rule] if takes_anything(cx, &rule.pat));
    if is_plain || cx.solver.is_polytype(arrow.ty) {
        return check_function(cx, rules, parameter, arrow.part(result), span);
    }
    let given = std::mem::replace(&mut parameter, cx.solver.fresh());
    require_subtype(cx, given, Expected::new(parameter, Reason::Free), span);
    let exp = check_function(cx, rules, parameter, arrow.part(result), span);
    let from = cx.solver.arrow(parameter, result);
    Exp::Coerce(cx.arena.alloc(Coerce { exp, from, to: arrow.ty, at: span.start })).stored(cx.arena)
}

/// An overloaded literal of type `ty` takes its default if it can. One that is too large for that must not take it
/// and then be coerced, so it ranges only over the types that hold it.
pub fn note_literal(cx: &mut Context<'_, '_>, literal: ast::Literal<'_>, ty: Ty, default: Ty) {
    let holds = |con: Con| match cx.tables[con].rep {
        Rep::Builtin(builtin) => builtin.bits().is_none_or(|bits| bits_exceeded(literal, bits).is_none()),
        _ => false,
    };
    if coerces(cx)
        && cx.solver.is_atom(default)
        && !matches!(cx.solver.head(default), Some(Head::Con(con)) if holds(con))
    {
        let class = cx.solver.subclass(cx.solver.bound(ty).class, holds);
        cx.solver.set_bound(ty, Bound::within(class));
    }
    cx.solver.prefer_default(ty);
}

/// Whether a pattern only names parts, so that it can take a value at the type that the value has.
pub fn takes_anything(cx: &mut Context<'_, '_>, pat: &ast::Pat<'_>) -> bool {
    with_stack(|| match pat.kind {
        PatKind::Wildcard => true,
        PatKind::Name(name) => constructor_named(cx, name).is_none(),
        PatKind::Tuple(parts) => parts.iter().all(|part| takes_anything(cx, part)),
        PatKind::Record { fields, .. } => fields.iter().all(|field| takes_anything(cx, &field.value)),
        _ => false,
    })
}

/// Whether `fn` may make the expected type an arrow at once. That spares a copy of the type of each `fn` inside it.
pub fn is_open_to_function(cx: &Context<'_, '_>, expected: Expected) -> bool {
    let is_quantified = cx.extensions.features.has_polytypes || cx.extensions.has(Extension::Forall);
    coerces(cx) && !is_quantified && matches!(expected.reason, Reason::Free) && expected.ty.is_node()
}

/// Simplifies the constraints of the declarations that end here, for the schemes of `bindings`.
pub fn simplify_schemes(cx: &mut Context<'_, '_>, bindings: &[Let], span: Span) {
    let (rank, site) = (cx.solver.depth() + 1, cx.site(span, Reason::Free));
    let steps = bindings.iter().map(|&binding| Coercion::Keep(binding));
    cx.group.constraints.extend(steps.chain([Coercion::Close { rank, site }]).map(Constraint::Coercion));
}

/// The use of a value at `span` satisfies the relations of its scheme.
pub fn satisfy_relations(cx: &mut Context<'_, '_>, ty: ValueType, instance: Instance, span: Span) {
    match ty {
        ValueType::Closed(scheme) => {
            for relation in cx.solver.relations_at(scheme.relations, cx.solver.arguments(instance)) {
                let [lower, upper] = cx.solver.related_types(relation);
                require_subtype(cx, lower, Expected::new(upper, Reason::Free), span);
            }
        }
        _ => {
            let site = cx.site(span, Reason::Free);
            cx.constrain(Constraint::Coercion(Coercion::Satisfy { instance, site }));
        }
    }
}
