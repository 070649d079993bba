//! Signature matching for types: a structure's must be the specified type functions, with the same constructors.

use std::rc::Rc;

use mlc_solver::{Con, Constraint, Equality, Scheme, Ty};
use mlc_syntax::{Span, Symbol};
use rustc_hash::FxHashMap;

use crate::infer::context::Context;
use crate::infer::solve::solve_constraints;
use crate::messages::{Reason, count};
use crate::modules::matching::{Matching, component_name, mismatch};
use crate::store::{
    Binding, EnvId, Rep, SignatureId, TyCon, TypeDef, TypeId, TypeOrigin, ValueId, ValueType, type_name,
};

/// `written` is the specification as its own signature has it. The other two are components of the shapes to compare.
pub fn match_type(
    cx: &mut Context<'_, '_>,
    (name, written): (Symbol, TypeId),
    wanted: (EnvId, usize),
    actual: (EnvId, usize),
    matching: &mut Matching,
) {
    let is_datatype = !cx.tables[written].constructors.is_empty();
    let [wanted, has] = [wanted, actual].map(|(env, index)| {
        match is_datatype.then(|| cx.tables.component(cx.solver, env, index).binding) {
            Some(Binding::Type(def)) => cx.tables[def].clone(),
            _ => cx.tables.type_shape(cx.solver, env, index),
        }
    });
    let fault = if has.body == Ty::UNKNOWN {
        return matching.has_wrong_type = true;
    } else if wanted.arity != has.arity {
        let arguments = count(wanted.arity as usize, "argument");
        format!("takes {arguments} in the signature, but {} in the structure", has.arity)
    } else if !same_template(cx, wanted.body, has.body, has.arity, matching.span) {
        let (from, [specified, own]) = (cx.reporter(), cx.reporter().show_pair(wanted.body, has.body));
        let clash = from.clash(wanted.body, has.body);
        let buried =
            clash.map(|it| from.buried_clash(&mut from.printer(), wanted.body, &it, [&specified, &own]));
        format!(
            "is `{specified}` in the signature, but `{own}` in the structure{}",
            buried.unwrap_or_default()
        )
    } else if let Some(fault) = constructor_fault(cx, &wanted, &has, matching) {
        fault
    } else {
        return;
    };
    matching.has_wrong_type = true;
    let specified = type_name(cx.solver, cx.tables[written].body, wanted.arity)
        .filter(|&con| cx.tables[con].origin == TypeOrigin::Specified);
    let message = format!("the type `{}` {fault}", component_name(cx, name, matching));
    let places = declarations(cx, specified, has.body, has.arity);
    cx.report(mismatch(message, places, matching));
}

/// Each flexible name that admits equality must stand for a type function that does.
pub fn require_equality_types(
    cx: &mut Context<'_, '_>,
    signature: SignatureId,
    types: &[Ty],
    matching: &Matching,
) {
    for (&con, &function) in
        Rc::clone(&cx.tables[signature].flexible).iter().zip(types).filter(|_| !matching.has_wrong_type)
    {
        if cx.solver.equality(con) != Equality::Never && !cx.solver.admits_equality(function, |_| {}) {
            let TyCon { name, path, arity, .. } = cx.tables[con];
            let (name, has) = (cx.tables.long_name(cx.symbols, path, name), cx.reporter().show(function));
            let message =
                format!("the type `{name}` must admit equality, but the structure's `{has}` does not");
            let places = declarations(cx, Some(con), function, arity);
            cx.report(mismatch(message, places, matching));
        }
    }
}

/// Where a type is specified, and where the structure's is declared if it is a datatype.
fn declarations(cx: &Context<'_, '_>, specified: Option<Con>, function: Ty, arity: u32) -> [Span; 2] {
    let defined =
        type_name(cx.solver, function, arity).filter(|&con| matches!(cx.tables[con].rep, Rep::Data(_)));
    [specified, defined].map(|con| con.map_or(Span::default(), |con| cx.tables[con].span))
}

fn constructor_fault(
    cx: &mut Context<'_, '_>,
    wanted: &TypeDef,
    has: &TypeDef,
    matching: &Matching,
) -> Option<String> {
    if wanted.constructors.is_empty() {
        return None;
    }
    if has.constructors.is_empty() {
        return Some("is a datatype in the signature, but has no constructors in the structure".to_string());
    }
    let mut unmatched = constructors_by_name(cx, has);
    for spec in wanted.constructors() {
        let spec = cx.tables[spec];
        let Some(actual) = unmatched.remove(&spec.name) else {
            return Some(format!(
                "lacks the constructor `{}` that the signature specifies",
                cx.text(spec.name)
            ));
        };
        let ValueType::Closed(scheme) = spec.ty else { continue };
        let hidden = |scheme: Scheme| cx.solver.bounds(scheme.params).get(wanted.arity as usize..);
        if matches!(cx.tables[actual].ty, ValueType::Closed(own) if hidden(own) != hidden(scheme)) {
            let name = cx.text(spec.name);
            return Some(format!("has a constructor `{name}` whose `exists` differs from the signature's"));
        }
        if let ValueType::Closed(own) = cx.tables[actual].ty
            && !same_constructor(cx, scheme, own, matching.span)
        {
            let (name, [wanted, has]) = (cx.text(spec.name), cx.reporter().show_pair(scheme.body, own.body));
            return Some(format!(
                "has `{name} : {wanted}` in the signature, but `{name} : {has}` in the structure"
            ));
        }
    }
    let extra =
        has.constructors().map(|value| cx.tables[value].name).find(|name| unmatched.contains_key(name))?;
    Some(format!("has a constructor `{}` that the signature does not specify", cx.text(extra)))
}

fn constructors_by_name(cx: &Context<'_, '_>, def: &TypeDef) -> FxHashMap<Symbol, ValueId> {
    def.constructors().map(|constructor| (cx.tables[constructor].name, constructor)).collect()
}

/// The parameters of an existential constructor go beyond its datatype's.
fn same_constructor(cx: &mut Context<'_, '_>, specified: Scheme, actual: Scheme, span: Span) -> bool {
    let count = cx.solver.bounds(specified.params).len();
    count == cx.solver.bounds(actual.params).len()
        && same_template(cx, specified.body, actual.body, count as u32, span)
}

/// Whether two templates are equal, or might have been but for an earlier error.
fn same_template(cx: &mut Context<'_, '_>, left: Ty, right: Ty, arity: u32, span: Span) -> bool {
    cx.solver.expanded(left) == cx.solver.expanded(right) || {
        let params: Vec<Ty> = (0..arity).map(|_| cx.solver.rigid(mlc_solver::Bound::NONE)).collect();
        let (left, right) = (cx.solver.apply(left, &params), cx.solver.apply(right, &params));
        are_equal(cx, left, right, span)
    }
}

fn are_equal(cx: &mut Context<'_, '_>, expected: Ty, found: Ty, span: Span) -> bool {
    let site = cx.site(span, Reason::Free);
    cx.constrain(Constraint::Equal { expected, found, site });
    solve_constraints(cx).is_ok()
}
