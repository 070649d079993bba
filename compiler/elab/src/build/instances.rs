//! Instances, as functions from the dictionaries of their context to a record of methods.
//!
//! Instances that need one another, or themselves, wait in cells (see `dictionaries`). Those for one group of datatypes
//! under one context are a *family*: a single function makes a cell for each, so at any type they can share them.
//!
//! An instance's methods call one another directly, as one recursive group. A method that is not a function is
//! evaluated once beforehand, unless it needs that group; then it joins it, and is evaluated at its first use.

use indexmap::IndexMap;
use mlc_ir::{self as ir, Binding, Definition, Name, Position, Term, Type, TypeVar, Var};
use mlc_solver::{Head, Trait, Ty};
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::Builder;
use super::dictionaries::{Cells, Home, InstanceVar, Parameters};
use crate::env::Rep;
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
    /// How often the group has been used.
    uses: usize,
}

struct Family<'f, 't, 'ir> {
    members: Vec<&'f Instance<'t>>,
    params: &'ir [TypeVar],
    function: Var,
}

impl Family<'_, '_, '_> {
    fn member(&self, index: usize, is_finished: bool) -> InstanceVar {
        let member = (self.members.len() > 1).then_some(index as u32);
        InstanceVar { function: self.function, member, is_finished }
    }
}

fn mentions(term: &Term<'_>, vars: &FxHashSet<Var>) -> bool {
    let mut is_found = false;
    term.walk(&mut |term| is_found |= matches!(term, Term::Var(var) if vars.contains(var)));
    is_found
}

fn is_function(exp: &Exp<'_>) -> bool {
    matches!(exp, Exp::Fn(_)) || matches!(exp, Exp::Generalize(inner) if matches!(inner.exp, Exp::Fn(_)))
}

impl<'t, 'ir> Builder<'_, 't, 'ir> {
    pub(super) fn instances(&mut self, instances: &[Instance<'t>]) {
        let families: Vec<_> =
            self.families(instances).into_iter().map(|members| self.family(members)).collect();
        let values: Vec<Term<'ir>> = families.iter().map(|family| self.family_value(family)).collect();
        let functions = families.iter().map(|family| family.function).collect();
        let is_recursive = !self.out.dictionaries.of_declaration.functions.is_empty()
            || values.iter().any(|value| mentions(value, &functions));
        for (family, value) in families.iter().zip(values) {
            let var = family.function;
            match (is_recursive, family.params) {
                (true, []) => self.wait_at(Home::Declaration, var, value),
                (true, _) => {
                    let value = self.alloc(value);
                    self.out.dictionaries.of_declaration.functions.push(Definition { var, value });
                }
                (false, []) => {
                    // Nothing needs to put it off, so it is just the dictionary.
                    self.out.program[var].ty = self.argument(self.out.program[var].ty, 1);
                    self.out.dictionaries.provide(family.member(0, true), (&[], &[]), var, Some(var));
                    self.define(var, value);
                }
                (false, _) => _ = self.define(var, value),
            }
            self.make_known(family, true);
        }
        let waiting = std::mem::take(&mut self.out.dictionaries.of_declaration);
        self.bind_cells(waiting);
    }

    fn bind_cells(&mut self, Cells { cells, functions }: Cells<'ir>) {
        self.out.bindings.extend(cells);
        if !functions.is_empty() {
            self.out.bindings.push(Binding::Recursive(self.out.arena.alloc_slice_copy(&functions)));
        }
    }

    fn families<'f>(&self, instances: &'f [Instance<'t>]) -> Vec<Vec<&'f Instance<'t>>> {
        let mut families: IndexMap<_, Vec<_>, FxBuildHasher> = IndexMap::default();
        for (index, instance) in instances.iter().enumerate() {
            let bounds = self.let_bounds(instance.binding);
            let key = match instance.head {
                Head::Con(con)
                    if let (Rep::Data(family), false) = (self.tables[con].rep, bounds.is_empty()) =>
                {
                    Ok((self.tables[family].group.start, bounds))
                }
                _ => Err(index),
            };
            families.entry(key).or_default().push(instance);
        }
        families.into_values().collect()
    }

    /// Declares the function of these instances. Without a context it takes `()`.
    fn family<'f>(&mut self, members: Vec<&'f Instance<'t>>) -> Family<'f, 't, 'ir> {
        let first = members[0];
        let (params, bounds) = (self.abstraction(first.binding), self.let_bounds(first.binding));
        let dictionaries: Vec<Type> =
            members.iter().map(|member| self.instance_type(member, params)).collect();
        let types = &mut self.out.program.types;
        let result = match dictionaries[..] {
            [dictionary] => dictionary,
            _ => {
                let delayed: Vec<Type> = dictionaries.iter().map(|&ty| types.arrow(Type::UNIT, ty)).collect();
                types.tuple(&delayed)
            }
        };
        let ty = match self.needs_evidence(&bounds) {
            true => self.qualified(&bounds, |index| ir::Head::Var(params[index]), result),
            false => self.out.program.types.arrow(Type::UNIT, result),
        };
        let (name, position) = (self.instance_name(first), self.position(first.at));
        let ty = self.out.program.types.forall(params, ty);
        let family = Family { members, params, function: self.out.program.add_var(name, ty, position) };
        self.make_known(&family, false);
        if params.is_empty() {
            self.out.dictionaries.provide(family.member(0, false), (&[], &[]), family.function, None);
        }
        family
    }

    fn make_known(&mut self, family: &Family<'_, 't, 'ir>, is_finished: bool) {
        for (index, member) in family.members.iter().enumerate() {
            self.out
                .dictionaries
                .instances
                .insert((member.class, member.head), family.member(index, is_finished));
        }
    }

    fn instance_type(&mut self, instance: &Instance<'t>, params: &[TypeVar]) -> Type {
        self.enter(instance.binding, params);
        let subject = self.ty(self.solver.let_type(instance.binding));
        self.dictionary_type(instance.class, subject)
    }

    fn instance_name(&mut self, instance: &Instance<'t>) -> Name {
        let subject = match instance.head {
            Head::Con(con) => self.symbols.text(self.tables[con].name),
            Head::Arrow => "function",
            _ => "record",
        };
        let class = self.symbols.text(self.tables.classes[instance.class.index()].name.symbol);
        self.out.program.names.intern(&format!("{class}.{subject}"))
    }

    /// The family's function, or for an instance without parameters the dictionary itself.
    fn family_value(&mut self, family: &Family<'_, 't, 'ir>) -> Term<'ir> {
        let first = family.members[0];
        self.enter(first.binding, family.params);
        let Some(&last_type) = family.params.last() else {
            return self.block(|this| this.instance_body(first));
        };
        let mut body = self.with_evidence(first.binding, family.params, |this| {
            this.block(|this| this.family_body(family, last_type))
        });
        if !self.needs_evidence(&self.let_bounds(first.binding)) {
            let param = self.temporary(Type::UNIT);
            body = self.lambda(param, body);
        }
        self.type_lambda(family.params, body)
    }

    fn family_body(&mut self, family: &Family<'_, 't, 'ir>, last_type: TypeVar) -> Term<'ir> {
        let context = self.out.evidence.parameters();
        let types: Vec<Type> = family.params.iter().map(|&param| self.out.program.types.var(param)).collect();
        let mut sources = Vec::new();
        for (index, member) in family.members.iter().enumerate() {
            let (name, ty) = (self.instance_name(member), self.instance_type(member, family.params));
            sources.push(self.delayed_var(name, ty));
            self.out.dictionaries.provide(
                family.member(index, false),
                (&types, &context),
                sources[index],
                None,
            );
        }
        self.out.dictionaries.parameters = Some(Parameters { last_type, context });
        let (mut previous, mut bodies) = (family.members[0].binding, Vec::new());
        for member in &family.members {
            self.enter(member.binding, family.params);
            self.out
                .evidence
                .transfer(self.solver.quantifiers(previous), self.solver.quantifiers(member.binding));
            bodies.push(self.block(|this| this.instance_body(member)));
            previous = member.binding;
        }
        self.out.dictionaries.parameters = None;

        let (own, waiting) =
            (sources.iter().copied().collect(), &self.out.dictionaries.of_instance.functions);
        let mut terms = waiting.iter().map(|function| function.value).chain(&bodies);
        let result = if bodies.len() == 1 && !terms.any(|term| mentions(term, &own)) {
            bodies[0]
        } else {
            sources.iter().zip(bodies).for_each(|(&source, body)| self.wait_at(Home::Instance, source, body));
            match sources[..] {
                [source] => self.apply(Term::Var(source), Term::UNIT),
                _ => self.tuple(sources.into_iter().map(Term::Var)),
            }
        };
        let waiting = std::mem::take(&mut self.out.dictionaries.of_instance);
        self.bind_cells(waiting);
        let Term::Let { bindings, body } = result else { return result };
        self.out.bindings.extend(bindings);
        *body
    }

    fn instance_body(&mut self, instance: &Instance<'t>) -> Term<'ir> {
        let (class, ty) = (instance.class, self.solver.let_type(instance.binding));
        let mut own = Some(self.own(instance));
        let mut group = Vec::new();
        for item in instance.items {
            match *item {
                InstanceItem::Helper(ref dec) => self.dec(dec),
                InstanceItem::Method { index, exp, .. } => {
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
                let param = self.temporary(Type::UNIT);
                group.push(Definition {
                    var: delayed,
                    value: self.alloc(self.lambda(param, Term::Var(slot.var))),
                });
            }
            fields.push(ir::Field { label: self.method_label(class, index), value: self.slot_term(*slot) });
        }
        // They come last, to share the cell of any that a method has needed.
        for above in self.solver.supers(class).to_vec() {
            let (mut value, subject) = (self.dictionary_once(above, ty, instance.at), self.ty(ty));
            if !matches!(value, Term::Var(_)) {
                let dictionary = self.dictionary_type(above, subject);
                let var = self.temporary(dictionary);
                value = self.define(var, value);
            }
            fields.push(ir::Field { label: self.super_label(class, above), value });
        }
        let record = Term::Record { fields: self.out.arena.alloc_slice_copy(&fields) };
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
            if let InstanceItem::Method { index, exp, ty } = *item {
                let name = self.tables.classes[instance.class.index()].methods[index as usize].name;
                let (name, ty, is_function) = (self.name(name.symbol), self.ty(ty), is_function(exp));
                let var = self.out.program.add_var(name, ty, Position::NONE);
                slots.push((index, Slot { var, is_direct: is_function, is_function, delayed: None }));
            }
        }
        slots.sort_by_key(|slot| slot.0);
        let slots = slots.into_iter().map(|slot| slot.1).collect();
        Own { class: instance.class, ty: self.solver.let_type(instance.binding), slots, uses: 0 }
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
            let (cell, function) = self.memoised(delayed, value);
            self.out.bindings.push(cell);
            group.push(function);
        }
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
}
