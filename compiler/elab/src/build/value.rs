//! Value identifiers: variables, constructors, exceptions and primitives, applied or on their own.

use mlc_ir::{self as ir, Builtin, Decl, Position, Prim, PrimCall, Term, Type, Var};
use mlc_solver::{Bound, Head, Trait, Ty};
use smallvec::SmallVec;

use super::{Builder, entry};
use crate::env::{Def, FamilyId, ValueId, ValueType, View};
use crate::initial::predefined_exception;
use crate::matches::Key;
use crate::typed::{Exp, Use};

impl<'t, 'ir> Builder<'_, 't, 'ir> {
    #[inline(always)]
    pub(super) fn value(&mut self, used: &Use) -> Term<'ir> {
        let value = &self.tables[used.value];
        match (value.def, value.ty, value.view) {
            // Most uses are of parameters and the like, which take neither types nor evidence.
            (Def::Variable(definition), ValueType::Mono(_), None)
                if definition == used.value && used.instance.is_none() =>
            {
                Term::Var(self.var(definition))
            }
            _ => self.any_value(*used),
        }
    }

    fn any_value(&mut self, used: Use) -> Term<'ir> {
        match self.tables[used.value].def {
            Def::Variable(definition) => {
                let (var, arguments) = (self.var(definition), self.type_arguments(used));
                let bounds = match self.tables[definition].ty {
                    ValueType::Let(binding) => {
                        *entry(&mut self.out.calls_itself, definition.0 as usize) = true;
                        self.let_bounds(binding)
                    }
                    ValueType::Closed(scheme) if self.out.uses_evidence => {
                        self.solver.bounds(scheme.params).into()
                    }
                    _ => SmallVec::new(),
                };
                let args = if bounds.is_empty() { Vec::new() } else { self.solver_arguments(used) };
                let term = self.instance_of(var, arguments, (&bounds, &args), used.at);
                let relations = match self.tables[definition].ty {
                    ValueType::Let(binding) if !args.is_empty() => self.solver.let_relations(binding),
                    ValueType::Closed(scheme) if !args.is_empty() => scheme.relations,
                    _ => return term,
                };
                self.pass_coercions(term, relations, &args, used.at)
            }
            Def::Method { class, index } => self.method_use(used, class, index as usize),
            Def::Row(function) => {
                let (ty, arguments) = (self.ty(used.ty), self.type_arguments(used));
                self.row_function(function, ty, arguments)
            }
            Def::RowCall(function) => {
                let types = self.type_arguments(used);
                self.row_call(function, types)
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
                let param = self.parameter_of(ty);
                let body = self.block(|this| this.call(used, Term::Var(param), |this| this.argument(ty, 1)));
                self.lambda(param, body)
            }
        }
    }

    /// A polymorphic variable at some types, with the evidence that they satisfy its bounds.
    #[inline]
    pub(super) fn instance_of(
        &mut self,
        var: Var,
        types: &'ir [Type],
        (bounds, args): (&[Bound], &[Ty]),
        at: u32,
    ) -> Term<'ir> {
        let term = self.type_apply(Term::Var(var), types);
        if bounds.is_empty() {
            term
        } else if self.out.evidence.delayed.contains(&var) {
            self.apply(term, Term::UNIT)
        } else {
            self.pass_evidence(term, bounds, args, at)
        }
    }

    fn method_use(&mut self, used: Use, class: Trait, index: usize) -> Term<'ir> {
        let (args, types) = (self.solver_arguments(used), self.type_arguments(used));
        let subject = self.solver.find(args[0]);
        let own = self.is_own_instance(class, subject).then(|| self.own_method(index)).flatten();
        let method = own.unwrap_or_else(|| {
            let (dictionary, label) =
                (self.dictionary(class, subject, used.at), self.method_label(class, index));
            self.select(dictionary, label)
        });
        let bounds = match self.solver.head(self.tables.classes[class.index()].methods[index].ty) {
            Some(Head::Forall(bounds)) => self.solver.bounds(bounds).to_vec(),
            _ => Vec::new(),
        };
        self.pass_evidence(self.type_apply(method, &types[1..]), &bounds, &args[1..], used.at)
    }

    /// Like [`Builder::type_arguments`], as the solver has them: evidence depends on what the IR sees through.
    fn solver_arguments(&mut self, used: Use) -> Vec<Ty> {
        let value = &self.tables[used.value];
        let seen = match (used.instance, value.ty) {
            (Some(instance), _) => self.solver.arguments(instance).to_vec(),
            (None, ValueType::Let(binding)) => self.solver.quantifiers(binding).to_vec(),
            (None, _) => Vec::new(),
        };
        let Some(View::Ready(templates)) = value.view.map(|view| &self.tables[view]) else { return seen };
        templates.iter().map(|&template| self.solver.substitute(template, &seen)).collect()
    }

    pub(super) fn type_apply(&self, term: Term<'ir>, arguments: &'ir [Type]) -> Term<'ir> {
        if arguments.is_empty() { term } else { Term::TypeApply { term: self.alloc(term), arguments } }
    }

    /// An identifier applied to an expression.
    pub(super) fn application(&mut self, used: Use, argument: &Exp<'t>) -> Term<'ir> {
        match (self.tables[used.value].def, argument) {
            (Def::Variable(_) | Def::Method { .. } | Def::Row(_) | Def::RowCall(_), _) => {
                let (function, argument) = (self.value(&used), self.exp(argument));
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
                let (constructor, ty) = (self.constructor(family, index), result(self));
                let mut argument = self.alloc(argument);
                if let Some(hidden) = self.tables.hidden_by(self.solver, self.tables[used.value].def) {
                    let (types, package) = (
                        self.type_arguments(used),
                        self.payload_type(Key::Constructor { family, index }, ty),
                    );
                    let (bounds, args) = (self.solver.bounds(hidden).to_vec(), self.solver_arguments(used));
                    let first = types.len() - bounds.len();
                    let value = self.package(&bounds, &args[first..], *argument, used.at);
                    let (witnesses, value) = (&types[first..], self.alloc(value));
                    argument = self.alloc(Term::Pack { witnesses, value, ty: package });
                }
                Term::Construct { constructor, ty, argument: Some(argument) }
            }
            Def::Exception { tag, .. } => {
                Term::Exception { tag: self.var(tag), argument: self.alloc(argument) }
            }
            Def::Prim(prim) if prim.info().arguments.len() > 1 => {
                let tuple = if let Term::Var(_) = argument {
                    argument
                } else {
                    let function = self.ty(used.ty);
                    let var = self.parameter_of(function);
                    self.define(var, argument)
                };
                let part = |index| self.select(tuple, ir::Label::Index(index as u32 + 1));
                let arguments = arena.alloc_slice_fill_with(prim.info().arguments.len(), part);
                self.prim(prim, used, arguments)
            }
            Def::Prim(prim) => self.prim(prim, used, arena.alloc([argument])),
            _ => self.prim(Prim::RefNew, used, arena.alloc([argument])),
        }
    }

    fn prim(&mut self, prim: Prim, used: Use, arguments: &'ir [Term<'ir>]) -> Term<'ir> {
        let position =
            if prim.info().effect == ir::Effect::None { Position::NONE } else { self.position(used.at) };
        Term::Prim(self.out.arena.alloc(PrimCall {
            prim,
            types: self.type_arguments(used),
            arguments,
            position,
        }))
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
            (None, ValueType::Let(binding)) => self.own_arguments(binding),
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
        self.out.decoder.passed_on += count;
        if self.types_exhausted() {
            return &[];
        }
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
