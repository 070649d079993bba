//! Taking a constant out of a dictionary ahead of a type abstraction.
//!
//! In the source a method is a value, so `(default, [])` may be polymorphic. In the IR a constant method is a call, which
//! may not stand under a type abstraction. If its dictionary comes from outside, the call is made before that.

use mlc_ir::{Binding, Definition, Term, Type};

use crate::builder::Builder;

pub struct EarlyCalls<'ir> {
    /// How many variables there were when the abstraction began.
    older: usize,
    calls: Vec<Definition<'ir>>,
}

/// The term that `build` gives, after the calls that have been taken out of it.
pub fn with_early_calls<'ir>(
    cx: &mut Builder<'_, 'ir>,
    build: impl FnOnce(&mut Builder<'_, 'ir>) -> Term<'ir>,
) -> Term<'ir> {
    let early = EarlyCalls { older: cx.out.program.var_count(), calls: Vec::new() };
    let outer = cx.out.extensions.dictionaries.early.replace(early);
    let term = build(cx);
    let early = std::mem::replace(&mut cx.out.extensions.dictionaries.early, outer);
    cx.block(|cx| {
        cx.out.bindings.extend(early.into_iter().flat_map(|early| early.calls).map(Binding::Value));
        term
    })
}

/// The value of a dictionary's `field`, which is a function of `()`.
pub fn call_field<'ir>(cx: &mut Builder<'_, 'ir>, field: Term<'ir>) -> Term<'ir> {
    let call = cx.apply(field, Term::UNIT);
    let Some(function) = type_from_outside(cx, &field) else { return call };
    let ty = cx.argument(function, 1);
    let definition = Definition { var: cx.temporary(ty), value: cx.alloc(call) };
    cx.out.extensions.dictionaries.early.iter_mut().for_each(|early| early.calls.push(definition));
    Term::Var(definition.var)
}

/// The type of `path`, if calls are being made early and it only selects from a variable that is in scope there.
fn type_from_outside(cx: &Builder<'_, '_>, path: &Term<'_>) -> Option<Type> {
    let (early, program) = (cx.out.extensions.dictionaries.early.as_ref()?, &cx.out.program);
    let (mut path, mut labels) = (path, Vec::new());
    while let Term::Select { record, label } = *path {
        labels.push(label);
        path = record;
    }
    let Term::Var(var) = *path else { return None };
    let is_outside = var.index() < early.older || early.calls.iter().rev().any(|call| call.var == var);
    let field = |ty, &label| Some(program.types.field(&program.names, ty, label)?.1);
    labels.iter().try_rfold(is_outside.then_some(program[var].ty)?, field)
}
