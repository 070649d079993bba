//! Class constraints: as they are written, and as a use requires them.
//!
//! That of a unary class goes into the bound of its variable. Any other is a *qualifier* of the type that it is on.

use mlc_solver::{Constraint, Head, Let, Predicate, Qualification, Trait, Ty};
use mlc_syntax::ast::{self, Name};
use mlc_syntax::{Diagnostic, Span, Symbol};
use rustc_hash::FxHashSet;

use crate::infer::context::Context;
use crate::infer::lookup::{lookup, probe};
use crate::infer::ty::{elaborate_type, free_variables};
use crate::messages::{Reason, count};
use crate::store::{Binding, Space, ValueType};

/// The class `name`, if it has as many parameters as there are `args`.
pub(super) fn applied_class(cx: &mut Context<'_, '_>, args: &[ast::Ty<'_>], name: Name) -> Option<Trait> {
    let Binding::Class(class) = lookup(cx, Space::Class, name)? else { return None };
    let arity = cx.solver.trait_arity(class);
    if arity != args.len() {
        let (text, wanted) = (cx.text(name.symbol), count(arity, "argument"));
        let message = format!("the class `{text}` takes {wanted}, but has {} here", args.len());
        let help =
            format!("commas part the arguments, as in `(int, bool) {text}`; `int * bool` is one argument");
        cx.report(Diagnostic::error("type::arity", args[0].span.to(name.span), message).help(help));
        return None;
    }
    Some(class)
}

/// The template of the one argument, or of the tuple of several.
pub(super) fn subject_of(cx: &mut Context<'_, '_>, args: &[Ty]) -> Ty {
    if let &[only] = args {
        return only;
    }
    let head = cx.tuple_head(args.len());
    cx.solver.term(head, args)
}

/// Puts `args class` on `variables`: in the bound of one, or else as the qualifier that this gives.
pub fn class_predicate(
    cx: &mut Context<'_, '_>,
    args: &[ast::Ty<'_>],
    name: Name,
    variables: &[Ty],
) -> Option<Predicate> {
    let (types, span): (Vec<Ty>, _) =
        (args.iter().map(|arg| elaborate_type(cx, arg)).collect(), args[0].span);
    let Some(class) = applied_class(cx, args, name) else {
        // Nothing says what the variables may be used for.
        variables.iter().filter(|own| types.contains(own)).for_each(|&own| cx.solver.abandon(own));
        return None;
    };
    let (subject, is_unary) = (subject_of(cx, &types), cx.solver.is_unary(class));
    if is_unary && variables.contains(&subject) {
        let mut bound = cx.solver.bound(subject);
        bound.traits = cx.solver.with_trait(bound.traits, class);
        cx.solver.set_bound(subject, bound);
    } else if types.iter().any(|&ty| cx.solver.resolve(ty) == Ty::UNKNOWN) {
        return None;
    } else if is_unary {
        let message = "a class constraint must be on one of the type variables bound here";
        cx.error("type::predicate", span, message.to_string());
    } else if cx.solver.parameterize(subject, variables, 0) == subject {
        let message = "a class constraint must mention one of the type variables bound here";
        cx.error("type::predicate", span.to(name.span), message.to_string());
    } else if types.iter().any(|&ty| cx.solver.is_polytype(ty)) {
        cx.error(
            "type::predicate",
            span.to(name.span),
            "a class's argument cannot be polymorphic".to_string(),
        );
    } else {
        return Some((class, subject));
    }
    None
}

/// No use could choose the instance for a variable that the type does not determine (Rémy's course, 7.3).
pub fn refuse_ambiguous(cx: &mut Context<'_, '_>, scheme: &ast::Quantified<'_, ast::Ty<'_>>) {
    let is_own = |name: &Name| scheme.vars.iter().any(|own| own.symbol == name.symbol);
    let (mut constrained, mut steps) = (Vec::new(), Vec::new());
    for predicate in scheme.predicates {
        let ast::Predicate::Class { args, class } = *predicate else { continue };
        let names: Vec<Vec<Name>> = args.iter().map(free_variables).collect();
        constrained.extend(names.iter().flatten().copied().filter(|name| args.len() == 1 || is_own(name)));
        if let Some(Binding::Class(class)) = probe(cx, Space::Class, class.symbol) {
            let at = |places: &[usize]| {
                places.iter().filter_map(|&place| names.get(place)).flatten().copied().collect()
            };
            let sides = |dependency: &mlc_solver::Dependency| -> [Vec<Name>; 2] {
                [at(&dependency.from), at(&dependency.to)]
            };
            steps.extend(cx.solver.dependencies(class).iter().map(sides));
        }
    }
    if constrained.is_empty() {
        return;
    }
    let mut known: FxHashSet<Symbol> = free_variables(&scheme.body).iter().map(|name| name.symbol).collect();
    while let Some(index) = steps
        .iter()
        .position(|[from, _]| from.iter().all(|name| known.contains(&name.symbol) || !is_own(name)))
    {
        known.extend(steps.swap_remove(index)[1].iter().map(|name| name.symbol));
    }
    for name in constrained.into_iter().filter(|name| known.insert(name.symbol)) {
        let message =
            format!("this constraint is ambiguous: `{}` does not occur in the type", cx.text(name.symbol));
        cx.error("class::ambiguous", name.span, message);
    }
}

/// Assumes the written `qualifiers` of the rigid `variables`.
pub fn assume_qualifiers(cx: &mut Context<'_, '_>, qualifiers: &[Predicate], variables: &[Ty]) {
    let qualified = holding(cx, qualifiers);
    cx.solver.assume_qualifiers(qualified, variables);
}

/// A type that has just these qualifiers, which are templates.
pub fn holding(cx: &mut Context<'_, '_>, qualifiers: &[Predicate]) -> Ty {
    let template = cx.solver.qualify(qualifiers, Ty::UNIT);
    cx.solver.apply(template, &[])
}

/// Requires the qualifiers that `qualified` is known to start with, and gives the type under them.
pub fn require_qualifiers(cx: &mut Context<'_, '_>, qualified: Ty, span: Span, reason: Reason) -> Ty {
    let body = cx.solver.unqualified(qualified);
    if body != qualified {
        let site = cx.site(span, reason);
        cx.constrain(Constraint::Qualification(Qualification::Require { qualified, body: None, site }));
    }
    body
}

/// The same for `instance`, the type of a use of a value that has the scheme `ty`.
pub fn unqualified_use(cx: &mut Context<'_, '_>, ty: ValueType, instance: Ty, span: Span) -> Ty {
    let known = cx.solver.find(instance);
    match (ty, cx.solver.head(known)) {
        (ValueType::Mono(_), _) => instance,
        (ValueType::Let(_), None) => {
            let (body, site) = (cx.solver.fresh(), cx.site(span, Reason::Free));
            cx.constrain(Constraint::Qualification(Qualification::Require {
                qualified: instance,
                body: Some(body),
                site,
            }));
            body
        }
        // The payload of an existential constructor may be qualified.
        (_, Some(Head::Arrow)) => {
            let [payload, result] = [0, 1].map(|index| cx.solver.args(known)[index]);
            let bare = require_qualifiers(cx, payload, span, Reason::Free);
            if bare == payload { instance } else { cx.solver.arrow(bare, result) }
        }
        _ => require_qualifiers(cx, instance, span, Reason::Free),
    }
}

/// Starts declarations that are generalised together.
pub fn open_qualified(cx: &mut Context<'_, '_>) {
    if cx.solver.has_qualifiers() {
        cx.constrain(Constraint::Qualification(Qualification::Open));
    }
}

/// Ends them, outside their `let`s. The types of `bindings` take the qualifiers that they need.
pub fn close_qualified(cx: &mut Context<'_, '_>, bindings: &[Let]) {
    if cx.solver.has_qualifiers() {
        let constraint = cx.solver.close_qualified(bindings);
        cx.constrain(constraint);
    }
}
