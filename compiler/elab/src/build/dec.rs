//! Declarations, which add bindings to the current block.

use mlc_ir::{self as ir, Binding, Builtin, Definition, Name, Position, Term, Type, TypeVar, Var};
use mlc_solver::{Let, Ty};
use smallvec::SmallVec;

use super::Builder;
use super::evidence::{Fault, passes_no_evidence};
use crate::env::{ValueId, ValueType};
use crate::matches::Tree;
use crate::typed::{Case, Dec, Exp};

impl<'t, 'ir> Builder<'_, 't, 'ir> {
    pub(super) fn dec(&mut self, dec: &Dec<'t>) {
        match *dec {
            Dec::Variable { value, exp } => {
                let (params, var) = self.binder(value);
                let body = self.definition(value, params, var, |this| this.exp(exp));
                self.define(var, body);
            }
            Dec::Discard { exp, ty, at } => {
                let position = self.position(at);
                self.discard(exp, ty, position);
            }
            Dec::Pattern { binding, whole: Some(whole) } if !self.solver.quantifiers(whole).is_empty() => {
                self.polymorphic_pattern(binding, whole);
            }
            Dec::Pattern { binding, .. } => self.pattern(binding),
            Dec::Recursive(functions) => self.recursive(functions),
            Dec::Exception { tag, payload } => {
                let payload = self.ty(payload);
                let ty = self.out.program.types.builtin(Builtin::Tag, &[payload]);
                let binding =
                    Binding::Exception { name: self.name(self.tables[tag].name), tag: self.declare(tag, ty) };
                self.out.bindings.push(binding);
            }
            Dec::Datatypes(family) => {
                self.data(family);
            }
            Dec::Instances(instances) => self.instances(instances),
            Dec::Subtype { lower, upper, coercion } => self.declare_subtype(lower, upper, coercion),
            Dec::Generalized(definition) => self.generalized(definition),
        }
    }

    pub(super) fn discard(&mut self, exp: &Exp<'t>, ty: Ty, position: Position) {
        let (value, ty) = (self.exp(exp), self.ty(ty));
        let var = self.out.program.add_var(Name::NONE, ty, position);
        self.define(var, value);
    }

    /// Declares `value` at its scheme, and enters the type abstraction that its definition will stand under.
    pub(super) fn binder(&mut self, value: ValueId) -> (&'ir [TypeVar], Var) {
        let (params, ty) = match self.tables[value].ty {
            ValueType::Let(binding) => self.let_scheme(binding),
            _ => (&[][..], self.type_of(value)),
        };
        (params, self.declare(value, ty))
    }

    fn let_scheme(&mut self, binding: Let) -> (&'ir [TypeVar], Type) {
        let (params, bounds) = (self.abstraction(binding), self.let_bounds(binding));
        let ty = self.ty(self.solver.let_type(binding));
        let ty = if self.solver.has_coercions() { self.after_coercions(binding, ty) } else { ty };
        let ty = self.qualified(&bounds, |index| ir::Head::Var(params[index]), ty);
        (params, self.out.program.types.forall(params, ty))
    }

    #[inline]
    fn definition(
        &mut self,
        value: ValueId,
        params: &'ir [TypeVar],
        var: Var,
        body: impl FnOnce(&mut Self) -> Term<'ir>,
    ) -> Term<'ir> {
        match self.tables[value].ty {
            ValueType::Let(binding) if !params.is_empty() => self.abstracted(binding, params, var, body),
            _ => body(self),
        }
    }

    /// The definition of `var`, under its type abstraction and its parameters for evidence.
    fn abstracted(
        &mut self,
        binding: Let,
        params: &'ir [TypeVar],
        var: Var,
        body: impl FnOnce(&mut Self) -> Term<'ir>,
    ) -> Term<'ir> {
        let mut body = self.with_evidence(binding, params, body);
        if self.out.uses_evidence && !passes_no_evidence(&body) {
            let (param, scheme) = (self.temporary(Type::UNIT), self.out.program[var].ty);
            let (result, types) = (self.argument(scheme, 0), &mut self.out.program.types);
            let delayed = types.arrow(Type::UNIT, result);
            self.out.program[var].ty = types.make(types.head(scheme), &[delayed]);
            self.out.evidence.delayed.insert(var);
            body = self.lambda(param, body);
        }
        // An expansive binding joined to this one by `and` shares its explicit type variables, but not these.
        self.enter(binding, &[]);
        self.type_lambda(params, body)
    }

    /// The type of a variable of this group, under its type abstraction.
    pub(super) fn type_of(&mut self, value: ValueId) -> Type {
        match self.tables[value].ty {
            ValueType::Let(binding) => self.ty(self.solver.let_type(binding)),
            ValueType::Mono(ty) => self.ty(ty),
            ValueType::Closed(scheme) => self.scheme(scheme),
        }
    }

    pub(super) fn type_lambda(&self, params: &'ir [TypeVar], body: Term<'ir>) -> Term<'ir> {
        if params.is_empty() { body } else { Term::TypeLambda { params, body: self.alloc(body) } }
    }

    /// Each function is polymorphic in the variables of its own type, and passes them on where it calls another.
    fn recursive(&mut self, functions: &[(ValueId, &'t Exp<'t>)]) {
        let binders: SmallVec<[_; 2]> = functions.iter().map(|function| self.binder(function.0)).collect();
        let arena = self.out.arena;
        let definitions = arena.alloc_slice_fill_iter(functions.iter().zip(binders).map(
            |((value, exp), (params, var))| {
                if let (ValueType::Let(binding), 2..) = (self.tables[*value].ty, functions.len()) {
                    self.enter(binding, params);
                }
                let body = self.definition(*value, params, var, |this| this.exp(exp));
                Definition { var, value: self.alloc(body) }
            },
        ));
        if self.solver.is_subtyping()
            || functions
                .iter()
                .any(|function| self.out.calls_itself.get(function.0.0 as usize) == Some(&true))
        {
            self.out.bindings.push(Binding::Recursive(definitions));
        } else {
            self.out.bindings.extend(definitions.iter().copied().map(Binding::Value));
        }
    }

    /// The variables are taken from the value itself, or from a tuple of them that the tests give.
    fn pattern(&mut self, binding: &Case<'t>) {
        let (rules, variables) = (&binding.rules, binding.rules.rules[0].variables);
        let (term, ty) = (self.exp(binding.subjects[0]), self.ty(rules.subjects[0]));
        let position = self.position(rules.at);
        if let Tree::Rule(_) = rules.tree {
            let (term, ty) = self.with_own_type((term, ty));
            let whole = if let Term::Var(_) = term { term } else { self.anonymous(term, ty, position) };
            for &(value, place) in variables {
                let (part, ty) = self.project(place, (whole, ty), position, false);
                let ty = if self.solver.is_subtyping() { self.type_of(value) } else { ty };
                let var = self.declare(value, ty);
                self.define(var, part);
            }
            return;
        }
        let types: Vec<Type> = variables.iter().map(|variable| self.type_of(variable.0)).collect();
        if let (&[(value, _)], &[result]) = (variables, &types[..]) {
            let tested = self.block(|this| this.extract(rules, (term, ty), Some(result)));
            let var = self.declare(value, result);
            self.define(var, tested);
            return;
        }
        let result = self.out.program.types.tuple(&types);
        let tested = self.block(|this| this.extract(rules, (term, ty), Some(result)));
        let tuple = self.anonymous(tested, result, position);
        for (index, (&(value, _), ty)) in (1..).zip(variables.iter().zip(types)) {
            let var = self.declare(value, ty);
            self.define(var, self.select(tuple, ir::Label::Index(index)));
        }
    }

    /// The value is bound at its whole scheme and tested once. Each variable then projects an instance of it.
    fn polymorphic_pattern(&mut self, binding: &Case<'t>, whole: Let) {
        let (rules, position) = (&binding.rules, self.position(binding.rules.at));
        let (params, scheme) = self.let_scheme(whole);
        let value = self.out.program.add_var(Name::NONE, scheme, position);
        let body = self.abstracted(whole, params, value, |this| this.exp(binding.subjects[0]));
        self.define(value, body);
        let instance = |this: &mut Self| {
            let (types, bounds, args) =
                (this.own_arguments(whole), this.let_bounds(whole), this.solver.quantifiers(whole).to_vec());
            let known = this.out.evidence.faults.len();
            let term = this.instance_of(value, types, (&bounds, &args), rules.at);
            for fault in &mut this.out.evidence.faults[known..] {
                if let Fault::Unresolved { class, at, .. } = *fault {
                    *fault = Fault::Pattern { class, at };
                }
            }
            (
                this.pass_coercions(term, this.solver.let_relations(whole), &args, rules.at),
                this.ty(rules.subjects[0]),
            )
        };
        if let Tree::Switch { .. } = rules.tree {
            self.enter(whole, &[]);
            let subject = instance(self);
            let tested = self.block(|this| this.extract(rules, subject, None));
            self.anonymous(tested, Type::UNIT, position);
        }
        for &(variable, place) in rules.rules[0].variables {
            let (params, var) = self.binder(variable);
            let part = self.definition(variable, params, var, |this| {
                let subject = instance(this);
                this.project(place, subject, position, !params.is_empty()).0
            });
            self.define(var, part);
        }
    }

    fn anonymous(&mut self, value: Term<'ir>, ty: Type, position: Position) -> Term<'ir> {
        let var = self.out.program.add_var(Name::NONE, ty, position);
        self.define(var, value)
    }
}
