//! Instances, as functions from the dictionaries of their context to a record of methods.
//!
//! Within its own body an instance is not built again: its methods call one another directly, as one recursive group.
//! A method that is not a function is evaluated once beforehand, unless it needs that group; then it joins it as a
//! function of `()`.

use mlc_ir::{self as ir, Binding, Definition, Name, Position, Term, Type, TypeVar, Var};
use mlc_solver::{Head, Trait, Ty};

use super::Builder;
use super::evidence::InstanceVar;
use crate::typed::{Exp, Instance, InstanceItem};

#[derive(Clone, Copy)]
struct Slot {
    var: Var,
    /// Whether `var` may be used: the method is a function, or is known not to need the group.
    is_direct: bool,
    is_function: bool,
    delayed: Option<Var>,
}

/// The instance whose methods are being built.
pub(super) struct Own {
    class: Trait,
    ty: Ty,
    slots: Vec<Slot>,
    dictionary: Type,
    /// The function of `()` that gives the whole dictionary, once something needs it.
    whole: Option<Var>,
    /// How often the group has been used.
    uses: usize,
}

fn is_function(exp: &Exp<'_>) -> bool {
    matches!(exp, Exp::Fn(_)) || matches!(exp, Exp::Generalize(inner) if matches!(inner.exp, Exp::Fn(_)))
}

impl<'t, 'ir> Builder<'_, 't, 'ir> {
    pub(super) fn instances(&mut self, instances: &[Instance<'t>]) {
        let heads: Vec<_> = instances.iter().map(|instance| self.instance_head(instance)).collect();
        let mut definitions = Vec::new();
        for (instance, &(params, function)) in instances.iter().zip(&heads) {
            self.enter(instance.binding, params);
            let mut body = self.with_evidence(instance.binding, params, |this| {
                this.block(|this| this.instance_body(instance))
            });
            if function.takes_unit {
                let param = self.temporary(Type::UNIT);
                body = self.lambda(param, body);
            }
            definitions
                .push(Definition { var: function.var, value: self.alloc(self.type_lambda(params, body)) });
        }
        let mut is_recursive = false;
        for definition in &definitions {
            definition.value.walk(&mut |term| {
                is_recursive |= matches!(term, Term::Var(var) if heads.iter().any(|head| head.1.var == *var))
            });
        }
        if is_recursive {
            self.out.bindings.push(Binding::Recursive(self.out.arena.alloc_slice_copy(&definitions)));
        }
        for ((instance, (_, mut function)), mut definition) in instances.iter().zip(heads).zip(definitions) {
            if !is_recursive {
                if let (Term::Lambda { body, .. }, true) = (definition.value, function.takes_unit) {
                    // Nothing needs to put it off, so it is just the dictionary.
                    let ty = self.argument(self.out.program[function.var].ty, 1);
                    self.out.program[function.var].ty = ty;
                    (definition.value, function.takes_unit) = (body, false);
                    self.out.evidence.add_global(function.var);
                }
                self.out.bindings.push(Binding::Value(definition));
            }
            self.out
                .evidence
                .instances
                .insert((instance.class, instance.head), InstanceVar { is_finished: true, ..function });
        }
    }

    fn instance_head(&mut self, instance: &Instance<'t>) -> (&'ir [TypeVar], InstanceVar) {
        let (params, bounds) = (self.abstraction(instance.binding), self.let_bounds(instance.binding));
        let subject = self.ty(self.solver.let_type(instance.binding));
        let dictionary = self.dictionary_type(instance.class, subject);
        let takes_unit = !self.needs_evidence(&bounds);
        let ty = if takes_unit {
            self.out.program.types.arrow(Type::UNIT, dictionary)
        } else {
            self.qualified(&bounds, |index| ir::Head::Var(params[index]), dictionary)
        };
        let subject = match instance.head {
            Head::Con(con) => self.symbols.text(self.tables[con].name),
            Head::Arrow => "function",
            _ => "record",
        };
        let name = format!(
            "{}.{subject}",
            self.symbols.text(self.tables.classes[instance.class.index()].name.symbol)
        );
        let (position, program) = (self.position(instance.at), &mut self.out.program);
        let (name, ty) = (program.names.intern(&name), program.types.forall(params, ty));
        let function =
            InstanceVar { var: program.add_var(name, ty, position), takes_unit, is_finished: false };
        self.out.evidence.instances.insert((instance.class, instance.head), function);
        (params, function)
    }

    fn instance_body(&mut self, instance: &Instance<'t>) -> Term<'ir> {
        let (class, ty) = (instance.class, self.solver.let_type(instance.binding));
        let mut supers = Vec::new();
        for above in self.solver.supers(class).to_vec() {
            let (mut value, subject) = (self.dictionary(above, ty, instance.at), self.ty(ty));
            if !matches!(value, Term::Var(_)) {
                let dictionary = self.dictionary_type(above, subject);
                let var = self.temporary(dictionary);
                value = self.define(var, value);
            }
            supers.push(ir::Field { label: self.super_label(class, above), value });
        }
        let mut own = Some(self.own(instance));
        let mut group = Vec::new();
        for item in instance.items {
            match *item {
                InstanceItem::Helper(ref dec) => self.dec(dec),
                InstanceItem::Method { index, ref exp, .. } => {
                    self.out.evidence.own = own;
                    self.method(index as usize, exp, &mut group);
                    own = self.out.evidence.own.take();
                }
            }
        }
        let Some(own) = own else { return Term::UNIT };
        let mut fields = Vec::new();
        for (index, slot) in own.slots.iter().enumerate() {
            if let (Some(delayed), true) = (slot.delayed, slot.is_direct) {
                group.push(self.delay(delayed, Term::Var(slot.var)));
            }
            fields.push(ir::Field { label: self.method_label(class, index), value: self.slot_term(*slot) });
        }
        fields.extend(supers);
        let record = Term::Record { fields: self.out.arena.alloc_slice_copy(&fields) };
        group.extend(own.whole.map(|whole| self.delay(whole, record)));
        if own.uses > 0 {
            self.out.bindings.push(Binding::Recursive(self.out.arena.alloc_slice_copy(&group)));
        } else {
            self.out.bindings.extend(group.into_iter().map(Binding::Value));
        }
        record
    }

    fn own(&mut self, instance: &Instance<'t>) -> Own {
        let mut slots = Vec::new();
        for item in instance.items {
            if let InstanceItem::Method { index, ref exp, ty } = *item {
                let name = self.tables.classes[instance.class.index()].methods[index as usize].name;
                let (name, ty, is_function) = (self.name(name.symbol), self.ty(ty), is_function(exp));
                let var = self.out.program.add_var(name, ty, Position::NONE);
                slots.push((index, Slot { var, is_direct: is_function, is_function, delayed: None }));
            }
        }
        slots.sort_by_key(|slot| slot.0);
        let ty = self.solver.let_type(instance.binding);
        let subject = self.ty(ty);
        let (slots, dictionary) =
            (slots.into_iter().map(|slot| slot.1).collect(), self.dictionary_type(instance.class, subject));
        Own { class: instance.class, ty, slots, dictionary, whole: None, uses: 0 }
    }

    fn method(&mut self, index: usize, exp: &Exp<'t>, group: &mut Vec<Definition<'ir>>) {
        let uses = |this: &Self| this.out.evidence.own.as_ref().map_or(0, |own| own.uses);
        let before = uses(self);
        let value = self.exp(exp);
        let needs_group = uses(self) > before;
        let Some(slot) = self.out.evidence.own.as_mut().map(|own| &mut own.slots[index]) else { return };
        slot.is_direct |= !needs_group;
        let slot = *slot;
        if slot.is_function {
            group.push(Definition { var: slot.var, value: self.alloc(value) });
        } else if slot.is_direct {
            self.define(slot.var, value);
        } else if let Some(Term::Apply { function: &Term::Var(delayed), .. }) = self.own_method(index) {
            group.push(self.delay(delayed, value));
        }
    }

    fn delay(&mut self, var: Var, value: Term<'ir>) -> Definition<'ir> {
        let param = self.temporary(Type::UNIT);
        Definition { var, value: self.alloc(self.lambda(param, value)) }
    }

    fn delayed_var(&mut self, name: Name, ty: Type) -> Var {
        let ty = self.out.program.types.arrow(Type::UNIT, ty);
        self.out.program.add_var(name, ty, Position::NONE)
    }

    fn slot_term(&self, slot: Slot) -> Term<'ir> {
        match slot.delayed {
            Some(delayed) if !slot.is_direct => self.apply(Term::Var(delayed), Term::UNIT),
            _ => Term::Var(slot.var),
        }
    }

    /// Whether `class` at the resolved type `ty` is the very instance being built.
    pub(super) fn is_own_instance(&self, class: Trait, ty: Ty) -> bool {
        let solver = &*self.solver;
        self.out.evidence.own.as_ref().is_some_and(|own| {
            let subject = solver.resolve(own.ty);
            let mut args = solver.args(subject).iter().zip(solver.args(ty));
            own.class == class
                && solver.head(subject) == solver.head(ty)
                && args.all(|(&left, &right)| solver.resolve(left) == solver.resolve(right))
        })
    }

    pub(super) fn own_method(&mut self, index: usize) -> Option<Term<'ir>> {
        let mut own = self.out.evidence.own.take()?;
        let slot = &mut own.slots[index];
        if !slot.is_direct && slot.delayed.is_none() {
            slot.delayed =
                Some(self.delayed_var(self.out.program[slot.var].name, self.out.program[slot.var].ty));
        }
        let term = self.slot_term(*slot);
        own.uses += usize::from(slot.is_function || !slot.is_direct);
        self.out.evidence.own = Some(own);
        Some(term)
    }

    pub(super) fn own_dictionary(&mut self) -> Option<Term<'ir>> {
        let mut own = self.out.evidence.own.take()?;
        let whole = *own.whole.get_or_insert_with(|| {
            let name = self.out.program.names.intern("self");
            self.delayed_var(name, own.dictionary)
        });
        own.uses += 1;
        self.out.evidence.own = Some(own);
        Some(self.apply(Term::Var(whole), Term::UNIT))
    }
}
