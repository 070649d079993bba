//! Instance declarations.

use mlc_solver::{Cause, Failure, Head, Trait};
use mlc_syntax::ast::{self, DecKind, InstanceBind, Name, PatKind, TyVars};
use mlc_syntax::{Diagnostic, Span, Symbol};

use super::heads::{Heading, instance_heading};
use super::predicates::{close_qualified, holding, open_qualified, require_qualifiers};
use crate::infer::context::{Context, Expected};
use crate::infer::dec::check_dec;
use crate::infer::exp::{arrow_parts, check};
use crate::infer::extensions::quantifiers::{instantiate_outer, under_quantifiers};
use crate::infer::lookup::probe;
use crate::infer::nonexpansive::is_nonexpansive;
use crate::infer::noting::note_name;
use crate::infer::rules::check_clauses;
use crate::infer::ty::{annotated_type, explicit_variable, with_rigids};
use crate::messages::Reason;
use crate::store::Space;
use crate::typed::{Dec, Exp, Instance, InstanceItem};

pub fn instance_dec<'t>(cx: &mut Context<'_, 't>, binds: &[InstanceBind<'_>], out: &mut Vec<Dec<'t>>) {
    open_qualified(cx);
    cx.solver.enter();
    let headings: Vec<Option<Heading>> =
        binds.iter().map(|bind| cx.scoped(|cx| instance_heading(cx, bind))).collect();
    let was_nested = std::mem::replace(&mut cx.around.is_in_let, true);
    let instance = |(bind, heading): (&InstanceBind<'_>, Option<Heading>)| {
        heading.map(|heading| cx.scoped(|cx| check_instance(cx, bind, &heading)))
    };
    let instances: Vec<Instance<'t>> = binds.iter().zip(headings).filter_map(instance).collect();
    cx.around.is_in_let = was_nested;
    cx.solver.leave();
    close_qualified(cx, &[]);
    out.push(Dec::Instances(cx.arena.alloc_slice_copy(&instances)));
}

fn require_superclasses(cx: &mut Context<'_, '_>, heading: &Heading) {
    let (class, subject) = (heading.class, cx.solver.unqualified(heading.qualified));
    let reason = Reason::Superclass(cx.tables.classes[class.index()].name.span);
    for (index, arg) in cx.solver.trait_arguments((class, subject)).into_iter().enumerate() {
        let required = cx.solver.fresh_with(cx.tables.classes[class.index()].required[index]);
        cx.equate(Expected::new(required, reason), arg, heading.span);
    }
    let mut others = cx.solver.superclasses_at((class, subject));
    others.retain(|above| !cx.solver.is_unary(above.0));
    let qualified = holding(cx, &others);
    require_qualifiers(cx, qualified, heading.span, reason);
}

fn check_instance<'t>(cx: &mut Context<'_, 't>, bind: &InstanceBind<'_>, heading: &Heading) -> Instance<'t> {
    let Heading { class, scheme, span: here, .. } = *heading;
    heading.names.iter().for_each(|&component| cx.scope.add(component));
    require_superclasses(cx, heading);

    let mut items = Vec::new();
    with_rigids(cx, &heading.variables, |cx| {
        bind.body.iter().for_each(|dec| instance_item(cx, dec, heading, &mut items))
    });
    let mut definitions = vec![0; cx.tables.classes[class.index()].methods.len()];
    for item in &items {
        if let InstanceItem::Method { index, .. } = *item {
            definitions[index as usize] += 1;
        }
    }
    for (index, &count) in definitions.iter().enumerate().filter(|entry| *entry.1 != 1) {
        let name = cx.tables.classes[class.index()].methods[index].name;
        let (code, fault) =
            if count == 0 { ("class::missing_method", "lacks") } else { ("name::duplicate", "repeats") };
        let message = format!("this instance {fault} the method `{}`", cx.text(name.symbol));
        cx.report(
            Diagnostic::error(code, here, message)
                .label(here, "this instance")
                .label(name.span, "the method"),
        );
    }
    let binding = cx.solver.new_let_over(heading.qualified, &heading.variables);
    Instance { class, scheme, binding, items: cx.arena.alloc_slice_copy(&items), at: here.start }
}

/// A declaration defines methods, which binds no name, or else is an ordinary one that helps them.
fn instance_item<'t>(
    cx: &mut Context<'_, 't>,
    dec: &ast::Dec<'_>,
    heading: &Heading,
    items: &mut Vec<InstanceItem<'t>>,
) {
    let methods = &cx.tables.classes[heading.class.index()].methods;
    let method = |name: Symbol| methods.iter().position(|method| method.name.symbol == name);
    let named = |mut pat: &ast::Pat<'_>| loop {
        match pat.kind {
            PatKind::Name(name) => return method(name),
            PatKind::Typed(inner, _) => pat = inner,
            _ => return None,
        }
    };
    let defined: Vec<Option<usize>> = match dec.kind {
        DecKind::Fun { functions, .. } => {
            functions.iter().map(|function| method(function.name.symbol)).collect()
        }
        DecKind::Val { plain, recursive, .. } => {
            plain.iter().chain(recursive).map(|bind| named(&bind.pat)).collect()
        }
        _ => Vec::new(),
    };
    if defined.iter().all(Option::is_none) {
        let mut decs = Vec::new();
        check_dec(cx, dec, &mut decs);
        return items.extend(decs.into_iter().map(InstanceItem::Helper));
    }
    for (position, index) in defined.into_iter().enumerate() {
        let Some(index) = index else {
            let message = "`and` cannot join a method to something that is not one".to_string();
            return cx.error("class::method", dec.span, message);
        };
        let method = cx.tables.classes[heading.class.index()].methods[index];
        let args = cx.solver.trait_arguments((heading.class, cx.solver.unqualified(heading.qualified)));
        let expected = Expected::new(cx.solver.apply(method.ty, &args), Reason::Method(method.name.span));
        let exp = method_definition(cx, dec, position, expected);
        items.push(InstanceItem::Method { index: index as u32, exp, ty: expected.ty });
    }
}

/// Binding `position` of a `fun` or `val` declaration.
fn method_definition<'t>(
    cx: &mut Context<'_, 't>,
    dec: &ast::Dec<'_>,
    position: usize,
    expected: Expected,
) -> &'t Exp<'t> {
    match dec.kind {
        DecKind::Fun { tyvars, functions } => {
            let function = &functions[position];
            note_name(cx, Space::Value, function.name);
            under_quantifiers(cx, expected, (function.name.span, &|_| true), |cx, expected| {
                with_method_variables(cx, tyvars, dec.span, |cx| {
                    let (mut parameters, mut result) = (Vec::new(), expected.ty);
                    for _ in function.clauses[0].params {
                        let (parameter, rest) = arrow_parts(cx, expected.part(result), function.name.span);
                        parameters.push(parameter);
                        result = rest;
                    }
                    check_clauses(cx, function, &parameters, expected.part(result))
                })
            })
        }
        DecKind::Val { tyvars, plain, recursive } => {
            let bind = plain.get(position).unwrap_or_else(|| &recursive[position - plain.len()]);
            let is_value = |cx: &mut Context<'_, 't>| is_nonexpansive(cx, &bind.exp);
            under_quantifiers(cx, expected, (bind.exp.span, &is_value), |cx, expected| {
                with_method_variables(cx, tyvars, dec.span, |cx| {
                    let mut pat = &bind.pat;
                    while let PatKind::Typed(inner, annotation) = pat.kind {
                        let ty = annotated_type(cx, annotation);
                        let ty = instantiate_outer(cx, (&Exp::Error, ty), annotation.span).1;
                        cx.equate(expected, ty, annotation.span);
                        pat = inner;
                    }
                    if let PatKind::Name(symbol) = pat.kind {
                        note_name(cx, Space::Value, Name { symbol, span: pat.span });
                    }
                    check(cx, &bind.exp, expected)
                })
            })
        }
        _ => &Exp::Error,
    }
}

/// The class fixes a method's type, so the definition's own type variables only name parts of it.
fn with_method_variables<'t, R>(
    cx: &mut Context<'_, 't>,
    tyvars: TyVars<'_>,
    span: Span,
    work: impl FnOnce(&mut Context<'_, 't>) -> R,
) -> R {
    cx.scoped(|cx| {
        let mut variables = Vec::new();
        for &name in tyvars.explicit.iter().chain(tyvars.unguarded) {
            if probe(cx, Space::Type, name.symbol).is_none() {
                variables.push(explicit_variable(cx, name, false, span));
            }
        }
        with_rigids(cx, &variables, work)
    })
}

/// Whether an instance that was refused might have prevented this failure.
pub fn lacks_failed_instance(cx: &Context<'_, '_>, failure: Failure) -> bool {
    let (Cause::NoInstance, Some(&(class, ty))) = (failure.cause, cx.solver.instance_chain().first()) else {
        return false;
    };
    cx.solver.head(cx.solver.resolve(ty)).is_some_and(|head| {
        let fits = |failed: &(Option<Trait>, Option<Head>)| {
            failed.0.is_none_or(|own| own == class) && failed.1.is_none_or(|own| own == head)
        };
        cx.failed.instances.iter().any(fits)
    })
}
