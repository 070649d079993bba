//! Declarations, which add bindings to the current block.

use mlc_ir::{self as ir, Binding, Builtin, Definition, Name, Position, Term, Type, TypeVar, Var};
use mlc_solver::{Let, Ty};
use smallvec::SmallVec;

use super::Builder;
use crate::env::{ValueId, ValueType};
use crate::matches::Tree;
use crate::typed::{Case, Dec, Exp};

impl<'t, 'ir> Builder<'_, 't, 'ir> {
    pub(super) fn dec(&mut self, dec: &Dec<'t>) {
        match *dec {
            Dec::Variable { value, ref exp } => {
                let (params, var) = self.binder(value);
                let body = self.exp(exp);
                self.define(var, self.type_lambda(params, body));
            }
            Dec::Discard { ref exp, ty, at } => {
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
        }
    }

    pub(super) fn discard(&mut self, exp: &Exp<'t>, ty: Ty, position: Position) {
        let (value, ty) = (self.exp(exp), self.ty(ty));
        let var = self.out.program.add_var(Name::NONE, ty, position);
        self.define(var, value);
    }

    /// Declares `value` at its scheme, and enters the type abstraction that its definition will stand under.
    fn binder(&mut self, value: ValueId) -> (&'ir [TypeVar], Var) {
        let params = match self.tables[value].ty {
            ValueType::Let(binding) => self.abstraction(binding),
            _ => &[],
        };
        let ty = self.type_of(value);
        let ty = self.out.program.types.forall(params, ty);
        (params, self.declare(value, ty))
    }

    /// The type of a variable of this group, under its type abstraction.
    pub(super) fn type_of(&mut self, value: ValueId) -> Type {
        match self.tables[value].ty {
            ValueType::Let(binding) => self.ty(self.solver.let_type(binding)),
            ValueType::Mono(ty) => self.ty(ty),
            ValueType::Closed(scheme) => self.scheme(scheme),
        }
    }

    fn type_lambda(&self, params: &'ir [TypeVar], body: Term<'ir>) -> Term<'ir> {
        if params.is_empty() { body } else { Term::TypeLambda { params, body: self.alloc(body) } }
    }

    /// Each function is polymorphic in the variables of its own type, and passes them on where it calls another.
    fn recursive(&mut self, functions: &[(ValueId, Exp<'t>)]) {
        let binders: SmallVec<[_; 2]> = functions.iter().map(|function| self.binder(function.0)).collect();
        let arena = self.out.arena;
        let definitions = arena.alloc_slice_fill_iter(functions.iter().zip(binders).map(
            |((value, exp), (params, var))| {
                if let (ValueType::Let(binding), 2..) = (self.tables[*value].ty, functions.len()) {
                    self.enter(binding, params);
                }
                let body = self.exp(exp);
                Definition { var, value: self.alloc(self.type_lambda(params, body)) }
            },
        ));
        if functions.iter().any(|function| self.out.calls_itself.get(function.0.0 as usize) == Some(&true)) {
            self.out.bindings.push(Binding::Recursive(definitions));
        } else {
            self.out.bindings.extend(definitions.iter().copied().map(Binding::Value));
        }
    }

    /// The variables are taken from the value itself, or from a tuple of them that the tests give.
    fn pattern(&mut self, binding: &Case<'t>) {
        let (rules, variables) = (&binding.rules, binding.rules.rules[0].variables);
        let (term, ty) = (self.exp(&binding.subjects[0]), self.ty(rules.subjects[0]));
        let position = self.position(rules.at);
        if let Tree::Rule(_) = rules.tree {
            let whole = if let Term::Var(_) = term { term } else { self.anonymous(term, ty, position) };
            for &(value, place) in variables {
                let (part, ty) = self.project(place, (whole, ty), position, false);
                let var = self.declare(value, ty);
                self.define(var, part);
            }
            return;
        }
        let types: Vec<Type> = variables.iter().map(|variable| self.type_of(variable.0)).collect();
        if let (&[(value, _)], &[result]) = (variables, &types[..]) {
            let tested = self.block(|this| this.extract(rules, (term, ty), variables, result));
            let var = self.declare(value, result);
            self.define(var, tested);
            return;
        }
        let result = self.out.program.types.tuple(&types);
        let tested = self.block(|this| this.extract(rules, (term, ty), variables, result));
        let tuple = self.anonymous(tested, result, position);
        for (index, (&(value, _), ty)) in (1..).zip(variables.iter().zip(types)) {
            let var = self.declare(value, ty);
            self.define(var, self.select(tuple, ir::Label::Index(index)));
        }
    }

    /// The value is bound at its whole scheme and tested once. Each variable then projects an instance of it.
    fn polymorphic_pattern(&mut self, binding: &Case<'t>, whole: Let) {
        let (rules, position) = (&binding.rules, self.position(binding.rules.at));
        let params = self.abstraction(whole);
        let (body, ty) = (self.exp(&binding.subjects[0]), self.ty(rules.subjects[0]));
        let scheme = self.out.program.types.forall(params, ty);
        let value = self.anonymous(self.type_lambda(params, body), scheme, position);
        let instance = |this: &mut Self| {
            let arguments = this.own_arguments(whole);
            (this.type_apply(value, arguments), this.ty(rules.subjects[0]))
        };
        if let Tree::Switch { .. } = rules.tree {
            self.enter(whole, &[]);
            let subject = instance(self);
            let tested = self.block(|this| this.extract(rules, subject, &[], Type::UNIT));
            self.anonymous(tested, Type::UNIT, position);
        }
        for &(variable, place) in rules.rules[0].variables {
            let (params, var) = self.binder(variable);
            let subject = instance(self);
            let (part, _) = self.project(place, subject, position, !params.is_empty());
            self.define(var, self.type_lambda(params, part));
        }
    }

    fn anonymous(&mut self, value: Term<'ir>, ty: Type, position: Position) -> Term<'ir> {
        let var = self.out.program.add_var(Name::NONE, ty, position);
        self.define(var, value)
    }
}
