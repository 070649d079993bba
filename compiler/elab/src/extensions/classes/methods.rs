//! The body of one instance: its helpers, its methods, and the record of those.
//!
//! The methods call one another directly, as one recursive group. A method that is not written as a function is
//! evaluated once beforehand. But if it needs that group, or a dictionary that is not finished, it joins the group and
//! is evaluated at its first use.

use mlc_ir::{self as ir, Binding, Definition, Name, Position, Term, Var};
use mlc_solver::{Head, Predicate};
use mlc_statics::typed::{Dec, Exp, Instance, InstanceItem, Use};

use crate::builder::Builder;
use crate::dec::build_dec;
use crate::exp::build_exp;
use crate::extensions::classes::cells::{delayed_var, memoised, thunk};
use crate::extensions::classes::dictionaries::dictionary_once;
use crate::extensions::classes::layout::{
    delays_superclasses, dictionary_type, is_constant, method_label, superclass_labels,
};

/// How a method is defined.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    /// By `fun` or `fn`.
    Function,
    /// By another expression, though the class gives it a function's type.
    PointFree,
    Constant,
    /// By a value that has type variables of its own.
    Polymorphic,
}

#[derive(Clone, Copy)]
struct Slot {
    var: Var,
    form: Form,
    /// Whether it has been evaluated ahead of the group.
    is_ready: bool,
    /// The function of `()` that gives it, once something has needed one.
    delayed: Option<Var>,
}

/// The instance whose methods are being built.
pub struct Own {
    /// Its subject is canonical.
    predicate: Predicate,
    slots: Vec<Slot>,
    /// How often the group has been used.
    uses: usize,
}

pub fn instance_body<'ir>(cx: &mut Builder<'_, 'ir>, instance: &Instance<'_>) -> Term<'ir> {
    let (class, mut own, mut group) = (instance.class, Some(own_instance(cx, instance)), Vec::new());
    for item in instance.items {
        match *item {
            InstanceItem::Helper(ref dec) => {
                cx.out.extensions.dictionaries.is_in_helper = is_evaluated(dec);
                build_dec(cx, dec);
                cx.out.extensions.dictionaries.is_in_helper = false;
            }
            InstanceItem::Method { index, exp, .. } => {
                cx.out.extensions.dictionaries.own = own;
                build_method(cx, index as usize, exp, &mut group);
                own = cx.out.extensions.dictionaries.own.take();
            }
        }
    }
    let Some(own) = own else { return Term::UNIT };
    let mut fields = Vec::new();
    for (index, &slot) in own.slots.iter().enumerate() {
        if let (Some(delayed), true) = (slot.delayed, slot.is_ready) {
            let value = thunk(cx, Term::Var(slot.var));
            group.push(Definition { var: delayed, value: cx.alloc(value) });
        }
        let value = match (slot.form, slot.delayed) {
            (Form::Constant, Some(delayed)) => Term::Var(delayed),
            _ if is_constant(cx, class, index) => thunk(cx, Term::Var(slot.var)),
            _ => slot_term(cx, slot),
        };
        fields.push(ir::Field { label: method_label(cx, class, index), value });
    }
    // They come last, to share the cell of any that a method has needed.
    fields.extend(superclass_fields(cx, instance));
    if own.uses > 0 {
        cx.out.bindings.push(Binding::Recursive(cx.out.arena.alloc_slice_copy(&group)));
    } else {
        cx.out.bindings.extend(group.into_iter().map(Binding::Value));
    }
    Term::Record { fields: cx.out.arena.alloc_slice_copy(&fields) }
}

fn is_function(exp: &Exp<'_>) -> bool {
    matches!(exp, Exp::Fn(_)) || matches!(exp, Exp::Generalize(inner) if matches!(inner.exp, Exp::Fn(_)))
}

/// Whether a helper does more than make functions.
fn is_evaluated(dec: &Dec<'_>) -> bool {
    !matches!(dec, Dec::Recursive(_)) && !matches!(dec, Dec::Variable { exp, .. } if is_function(exp))
}

fn superclass_fields<'ir>(cx: &mut Builder<'_, 'ir>, instance: &Instance<'_>) -> Vec<ir::Field<'ir>> {
    let (class, subject) = (instance.class, cx.solver.unqualified(cx.solver.let_type(instance.binding)));
    let superclasses =
        superclass_labels(cx, class).into_iter().zip(cx.solver.superclasses_at((class, subject)));
    let field = |(label, (above, subject)): (ir::Label, Predicate)| {
        let (dictionary, subject) = (dictionary_once(cx, above, subject, instance.at), cx.ty(subject));
        let ty = dictionary_type(cx, above, subject);
        let value = match (dictionary, delays_superclasses(cx, class)) {
            (Term::Var(_), false) => dictionary,
            (Term::Var(_), true) => thunk(cx, dictionary),
            (_, false) => {
                let var = cx.temporary(ty);
                cx.define(var, dictionary)
            }
            (_, true) => {
                let var = delayed_var(cx, Name::NONE, ty);
                let (cell, function) = memoised(cx, var, dictionary);
                cx.out.bindings.extend([cell, Binding::Value(function)]);
                Term::Var(var)
            }
        };
        ir::Field { label, value }
    };
    superclasses.map(field).collect()
}

fn own_instance(cx: &mut Builder<'_, '_>, instance: &Instance<'_>) -> Own {
    let mut slots = Vec::new();
    for item in instance.items {
        if let InstanceItem::Method { index, exp, ty } = *item {
            let method = cx.tables.classes[instance.class.index()].methods[index as usize];
            let form = match cx.solver.head(method.ty) {
                _ if is_function(exp) => Form::Function,
                Some(Head::Arrow) => Form::PointFree,
                Some(Head::Forall(_)) => Form::Polymorphic,
                _ => Form::Constant,
            };
            let (name, ty) = (cx.name(method.name.symbol), cx.ty(ty));
            let var = cx.out.program.add_var(name, ty, Position::NONE);
            slots.push((index, Slot { var, form, is_ready: false, delayed: None }));
        }
    }
    slots.sort_by_key(|slot| slot.0);
    let subject = cx.solver.canonical(cx.solver.unqualified(cx.solver.let_type(instance.binding)));
    Own {
        predicate: (instance.class, subject),
        slots: slots.into_iter().map(|slot| slot.1).collect(),
        uses: 0,
    }
}

fn build_method<'ir>(
    cx: &mut Builder<'_, 'ir>,
    index: usize,
    exp: &Exp<'_>,
    group: &mut Vec<Definition<'ir>>,
) {
    let uses = |cx: &Builder<'_, 'ir>| {
        let dictionaries = &cx.out.extensions.dictionaries;
        (dictionaries.own.as_ref().map_or(0, |own| own.uses), dictionaries.unfinished_uses)
    };
    let (before, value, after) = (uses(cx), build_exp(cx, exp), uses(cx));
    let Some(mut own) = cx.out.extensions.dictionaries.own.take() else { return };
    let slot = &mut own.slots[index];
    if slot.form == Form::Function {
        group.push(Definition { var: slot.var, value: cx.alloc(value) });
    } else if before == after || slot.form == Form::Polymorphic && before.0 == after.0 {
        slot.is_ready = true;
        cx.define(slot.var, value);
    } else {
        let delayed = delayed_slot(cx, slot);
        let (cell, function) = memoised(cx, delayed, value);
        cx.out.bindings.push(cell);
        group.push(function);
        if slot.form == Form::PointFree {
            let param = cx.parameter_of(cx.out.program[slot.var].ty);
            let call = cx.apply(cx.apply(Term::Var(delayed), Term::UNIT), Term::Var(param));
            group.push(Definition { var: slot.var, value: cx.alloc(cx.lambda(param, call)) });
        }
        own.uses += 1;
    }
    cx.out.extensions.dictionaries.own = Some(own);
}

fn delayed_slot(cx: &mut Builder<'_, '_>, slot: &mut Slot) -> Var {
    let info = cx.out.program[slot.var];
    *slot.delayed.get_or_insert_with(|| delayed_var(cx, info.name, info.ty))
}

fn slot_term<'ir>(cx: &Builder<'_, 'ir>, slot: Slot) -> Term<'ir> {
    match (slot.form, slot.delayed) {
        (Form::Constant | Form::Polymorphic, Some(delayed)) if !slot.is_ready => {
            cx.apply(Term::Var(delayed), Term::UNIT)
        }
        _ => Term::Var(slot.var),
    }
}

/// The method at `index`, if the predicate is for the very instance being built.
pub fn own_method<'ir>(
    cx: &mut Builder<'_, 'ir>,
    (class, subject): Predicate,
    index: usize,
) -> Option<Term<'ir>> {
    let is_own = |own: &mut Own| own.predicate.0 == class && own.predicate.1 == cx.solver.canonical(subject);
    let mut own = cx.out.extensions.dictionaries.own.take_if(is_own)?;
    let slot = &mut own.slots[index];
    if !slot.is_ready {
        own.uses += 1;
        if let Form::Constant | Form::Polymorphic = slot.form {
            delayed_slot(cx, slot);
        }
    }
    let term = slot_term(cx, *slot);
    cx.out.extensions.dictionaries.own = Some(own);
    Some(term)
}

/// The term that `build` makes for a use. A helper cannot ask for the dictionary that it is being evaluated for, so
/// there a function that needs one waits for its argument first.
pub fn put_off_in_helper<'ir>(
    cx: &mut Builder<'_, 'ir>,
    used: Use,
    build: impl FnOnce(&mut Builder<'_, 'ir>) -> Term<'ir>,
) -> Term<'ir> {
    let (before, term) = (cx.out.extensions.dictionaries.unfinished_uses, build(cx));
    let dictionaries = &cx.out.extensions.dictionaries;
    let is_early = dictionaries.is_in_helper && dictionaries.unfinished_uses > before;
    if !is_early || cx.solver.head(cx.solver.resolve(used.ty)) != Some(Head::Arrow) {
        return term;
    }
    let ty = cx.ty(used.ty);
    let param = cx.parameter_of(ty);
    cx.lambda(param, cx.apply(term, Term::Var(param)))
}
