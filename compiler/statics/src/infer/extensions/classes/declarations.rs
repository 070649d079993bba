//! Class declarations.

use mlc_solver::{Bound, Dependency, Head, Predicate, Scheme, Shape, Sort, Trait, Traits, Ty};
use mlc_syntax::Diagnostic;
use mlc_syntax::ast::{self, ClassDec, Name};

use super::predicates::subject_of;
use crate::infer::context::Context;
use crate::infer::extensions::coercions::relations::refuse_relations;
use crate::infer::extensions::quantifiers::schemes::open_scheme;
use crate::infer::extensions::quantifiers::{check_predicates, quantify};
use crate::infer::extensions::rows::types::sorted_variable;
use crate::infer::pat::bind_once;
use crate::infer::ty::explicit_variable;
use crate::store::{Binding, Def, Method, Status, TypeClass, Value, ValueType};

pub fn class_dec(cx: &mut Context<'_, '_>, dec: &ClassDec<'_>) {
    cx.extensions.features.uses_evidence = true;
    let (class, methods) = cx.scoped(|cx| {
        let variables: Vec<Ty> = dec.params.iter().map(|&name| class_variable(cx, name, dec)).collect();
        let qualifiers = check_predicates(cx, dec.superclasses, &variables);
        let required: Vec<Bound> = variables.iter().map(|&variable| cx.solver.bound(variable)).collect();
        let in_bounds = variables.iter().zip(&required).flat_map(|(&variable, bound)| {
            cx.solver.traits(bound.traits).iter().map(move |&above| (above, variable))
        });
        let mut superclasses: Vec<Predicate> = in_bounds.chain(qualifiers).collect();
        superclasses.iter_mut().for_each(|above| above.1 = cx.solver.parameterize(above.1, &variables, 0));
        let dependencies =
            dec.dependencies.iter().filter_map(|written| dependency(cx, written, dec.params)).collect();
        let class = cx.solver.new_trait_over(variables.len(), superclasses, dependencies);
        // A method's type cannot mention this class, which is not in scope yet.
        let (methods, schemes): (Vec<Method>, Vec<Scheme>) =
            dec.methods.iter().map(|spec| method_scheme(cx, spec, class, &variables)).unzip();
        cx.tables.classes.push(TypeClass { name: dec.name, required, methods });
        (class, schemes)
    });
    cx.scope.declare(dec.name, Binding::Class(class));
    let start = cx.scope.mark();
    for (index, (spec, scheme)) in (0..).zip(dec.methods.iter().zip(methods)) {
        let value =
            Value::new(spec.name, ValueType::Closed(scheme), Status::Variable, Def::Method { class, index });
        let value = cx.tables.add_value(value);
        bind_once(cx, spec.name, value, start);
    }
}

fn class_variable(cx: &mut Context<'_, '_>, name: Name, dec: &ClassDec<'_>) -> Ty {
    let variable = explicit_variable(cx, name, true, dec.span);
    sorted_variable(cx, name, Sort::Type, Shape::EMPTY);
    variable
}

/// There is none if it says nothing, as `'a -> 'a` does.
fn dependency(
    cx: &mut Context<'_, '_>,
    written: &ast::Dependency<'_>,
    params: &[Name],
) -> Option<Dependency> {
    let is_among = |name: &Name, names: &[Name]| names.iter().any(|other| other.symbol == name.symbol);
    if let Some(stray) = written.from.iter().chain(written.to).find(|name| !is_among(name, params)) {
        let message = format!("`{}` is not a parameter of this class", cx.text(stray.symbol));
        cx.error("name::unbound_type_variable", stray.span, message);
        return None;
    }
    let places = |names| (0..params.len()).filter(move |&place| is_among(&params[place], names));
    let from: Vec<usize> = places(written.from).collect();
    let to: Vec<usize> = places(written.to).filter(|place| !from.contains(place)).collect();
    (!to.is_empty()).then_some(Dependency { from, to })
}

fn method_scheme(
    cx: &mut Context<'_, '_>,
    spec: &ast::ValSpec<'_>,
    class: Trait,
    variables: &[Ty],
) -> (Method, Scheme) {
    let (others, body) = open_scheme(cx, &spec.ty, |cx, predicates, _| refuse_relations(cx, predicates));
    let predicate = (class, subject_of(cx, variables));
    refuse_ambiguous_method(cx, spec, body, predicate, variables);
    let is_unary = cx.solver.is_unary(class);
    let mut bounds: Vec<Bound> =
        variables.iter().chain(&others).map(|&variable| cx.solver.bound(variable)).collect();
    for bound in &mut bounds[..variables.len()] {
        bound.traits = if is_unary { cx.solver.with_trait(Traits::NONE, class) } else { Traits::NONE };
    }
    let whole = if is_unary { body } else { cx.solver.qualify(&[predicate], body) };
    let whole = cx.solver.parameterize(whole, &[variables, &others].concat(), 0);
    let own = cx.solver.parameterize(body, variables, 0);
    let ty = quantify(cx, Head::Forall, &others, own, spec.ty.span);
    (Method { name: spec.name, ty }, cx.solver.scheme(&bounds, whole))
}

fn refuse_ambiguous_method(
    cx: &mut Context<'_, '_>,
    spec: &ast::ValSpec<'_>,
    ty: Ty,
    own: Predicate,
    variables: &[Ty],
) {
    let (mut predicates, body) = cx.solver.qualifiers(ty);
    predicates.push(own);
    let is_known = body != Ty::UNKNOWN && variables.iter().all(|&it| cx.solver.resolve(it) != Ty::UNKNOWN);
    let Some(variable) = cx.solver.first_undetermined(&predicates, body, variables).filter(|_| is_known)
    else {
        return;
    };
    let (method, mut help) =
        (cx.text(spec.name.symbol), "so no use of it could tell which instance is meant".to_string());
    let message = if variables.len() == 1 {
        format!("the type of `{method}` does not mention the class's variable")
    } else {
        let variable = cx.reporter().show(variable);
        help += &format!(
            "\nif the other parameters determine it, say so after the class's name: `[... -> {variable}]`"
        );
        format!("the type of `{method}` does not determine the class's variable `{variable}`")
    };
    cx.report(Diagnostic::error("class::ambiguous", spec.ty.span, message).help(help));
}
