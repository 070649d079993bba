//! Value identifiers: variables, constructors, exceptions and primitives, applied or on their own.

use mlc_ir::{self as ir, Builtin, Decl, Position, Prim, Term, Type, Var};
use mlc_solver::Head;

use super::Builder;
use crate::env::{Def, FamilyId, ValueId, ValueType, View};
use crate::initial::predefined_exception;
use crate::typed::{Exp, Use};

impl<'t, 'ir> Builder<'_, 't, 'ir> {
    pub(super) fn value(&mut self, used: Use) -> Term<'ir> {
        match self.tables[used.value].def {
            Def::Variable(definition) => {
                let term = Term::Var(self.var(definition));
                let arguments = self.type_arguments(used);
                self.type_apply(term, arguments)
            }
            Def::Exception { tag, carries: false } => {
                Term::Exception { tag: self.var(tag), argument: &Term::UNIT }
            }
            Def::Constructor { family, index }
                if self.tables[family].constructors[index as usize].payload.is_none() =>
            {
                Term::Construct {
                    constructor: self.constructor(family, index),
                    ty: self.ty(used.ty),
                    argument: None,
                }
            }
            // The IR has these only in calls, so on its own each is wrapped in a function.
            Def::Constructor { .. } | Def::Exception { .. } | Def::Ref | Def::Prim(_) => {
                let ty = self.ty(used.ty);
                let param = self.temporary(self.argument(ty, 0));
                let body = self.block(|this| this.call(used, Term::Var(param), |this| this.argument(ty, 1)));
                self.lambda(param, body)
            }
        }
    }

    pub(super) fn type_apply(&self, term: Term<'ir>, arguments: &'ir [Type]) -> Term<'ir> {
        if arguments.is_empty() { term } else { Term::TypeApply { term: self.alloc(term), arguments } }
    }

    /// An identifier applied to an expression.
    pub(super) fn application(&mut self, used: Use, argument: &Exp<'t>) -> Term<'ir> {
        match (self.tables[used.value].def, argument) {
            (Def::Variable(_), _) => {
                let (function, argument) = (self.value(used), self.exp(argument));
                self.apply(function, argument)
            }
            (Def::Prim(prim), Exp::Tuple(parts)) if prim.info().arguments.len() > 1 => {
                let arguments = self.out.arena.alloc_slice_fill_iter(parts.iter().map(|part| self.exp(part)));
                self.prim(prim, used, arguments)
            }
            _ => {
                let argument = self.exp(argument);
                self.call(used, argument, |this| {
                    let function = this.solver.find(used.ty);
                    this.ty(this.solver.args(function)[1])
                })
            }
        }
    }

    /// Applies anything but a variable. It may add to the current block.
    fn call(&mut self, used: Use, argument: Term<'ir>, result: impl FnOnce(&mut Self) -> Type) -> Term<'ir> {
        let arena = self.out.arena;
        match self.tables[used.value].def {
            Def::Constructor { family, index } => {
                let constructor = self.constructor(family, index);
                Term::Construct { constructor, ty: result(self), argument: Some(self.alloc(argument)) }
            }
            Def::Exception { tag, .. } => {
                Term::Exception { tag: self.var(tag), argument: self.alloc(argument) }
            }
            Def::Prim(prim) if prim.info().arguments.len() > 1 => {
                let tuple = if let Term::Var(_) = argument {
                    argument
                } else {
                    let function = self.ty(used.ty);
                    let var = self.temporary(self.argument(function, 0));
                    self.define(var, argument)
                };
                let part = |index| self.select(tuple, ir::Label::Index(index as u32 + 1));
                let arguments = arena.alloc_slice_fill_with(prim.info().arguments.len(), part);
                self.prim(prim, used, arguments)
            }
            Def::Prim(prim) => self.prim(prim, used, arena.alloc([argument])),
            Def::Ref | Def::Variable(_) => self.prim(Prim::RefNew, used, arena.alloc([argument])),
        }
    }

    fn prim(&mut self, prim: Prim, used: Use, arguments: &'ir [Term<'ir>]) -> Term<'ir> {
        let position =
            if prim.info().effect == ir::Effect::None { Position::NONE } else { self.position(used.at) };
        Term::Prim { prim, types: self.type_arguments(used), arguments, position }
    }

    pub(super) fn constructor(&mut self, family: FamilyId, index: u32) -> ir::Constructor {
        let data = self.data(family);
        self.out.program[data].constructors[index as usize]
    }

    /// The type arguments of the identifier's definition.
    fn type_arguments(&mut self, used: Use) -> &'ir [Type] {
        let (value, arena) = (&self.tables[used.value], self.out.arena);
        let seen = match (used.instance, value.ty) {
            (Some(instance), _) => arena
                .alloc_slice_fill_with(self.solver.arguments(instance).len(), |index| {
                    self.ty(self.solver.arguments(instance)[index])
                }),
            (None, ValueType::Let(binding)) => {
                *super::entry(&mut self.out.calls_itself, used.value.0 as usize) = true;
                self.own_arguments(binding)
            }
            (None, _) => &[],
        };
        let Some(View::Ready(templates)) = value.view.map(|view| &self.tables[view]) else { return seen };
        arena.alloc_slice_fill_iter(templates.iter().map(|&template| {
            let template = self.ty(template);
            self.out.program.types.instantiate(template, seen)
        }))
    }

    /// What the quantifiers of `binding` decode to here.
    pub(super) fn own_arguments(&mut self, binding: mlc_solver::Let) -> &'ir [Type] {
        let (count, arena) = (self.solver.quantifiers(binding).len(), self.out.arena);
        arena.alloc_slice_fill_with(count, |index| self.ty(self.solver.quantifiers(binding)[index]))
    }

    /// The variable that holds a definition or an exception's tag.
    #[inline]
    pub(super) fn var(&mut self, definition: ValueId) -> Var {
        let known = self.out.vars.get(definition.0 as usize).copied().flatten();
        known.or_else(|| predefined_exception(definition)).unwrap_or_else(|| self.external(definition))
    }

    /// Declares a value of the Basis Library whose code is left out.
    fn external(&mut self, definition: ValueId) -> Var {
        let value = &self.tables[definition];
        let ty = match (value.ty, value.def) {
            (ValueType::Closed(scheme), Def::Exception { .. }) => {
                let carries = self.solver.head(scheme.body) == Some(Head::Arrow);
                let payload = if carries { self.ty(self.solver.args(scheme.body)[0]) } else { Type::UNIT };
                self.out.program.types.builtin(Builtin::Tag, &[payload])
            }
            (ValueType::Closed(scheme), _) => self.scheme(scheme),
            (ValueType::Let(_) | ValueType::Mono(_), _) => {
                unreachable!("a variable is used before it is built")
            }
        };
        let name = self.long_name(value.path, value.name);
        let var = self.out.program.add_var(name, ty, Position::NONE);
        self.out.program.decls.push(Decl::Extern(var));
        self.assign(definition, var);
        var
    }
}
