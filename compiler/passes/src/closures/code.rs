//! Lifting functions to the top level, and building and reading their environments.

use indexmap::IndexMap;
use mlc_ir::{Binding, Decl, Definition, Feature, Head, Name, Position, Term, Type, Var};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::survey::{Capture, Free, Function, GroupId};
use super::types::{code_type, rename};
use super::{Code, Converter, Group};
use crate::rebuild::{Rebuild, definitions, let_in};

/// The code being made; by default, the top level.
#[derive(Default)]
pub(super) struct Frame {
    group: Option<GroupId>,
    /// The nearest named function or top-level variable, after which anonymous code is named.
    pub owner: Option<Var>,
    /// From the type variables of the group to this code's own.
    renaming: FxHashMap<Type, Type>,
    /// The variables for those fields of the environment that have been used, by their places.
    loaded: IndexMap<usize, Var, FxBuildHasher>,
    /// The variable for the whole environment, if that has been used.
    environment: Option<Var>,
}

impl<'a> Converter<'_, 'a> {
    /// Lifts the functions of `binding`, and gives the binding of their environment if they need one.
    pub(super) fn named_functions(&mut self, group: GroupId, binding: &Binding<'a>) -> Option<Binding<'a>> {
        let environment = self.lay_out(group);
        for &Definition { var, .. } in definitions(binding) {
            let code = self.declare(self.program[var].name, self.program[var].position, group);
            self.functions.insert(var, code);
        }
        let starts_recursion = matches!(binding, Binding::Recursive(_)) && self.recursive_code.is_none();
        if starts_recursion {
            self.recursive_code = Some(Vec::new());
        }
        for &Definition { var, value } in definitions(binding) {
            self.lift(self.functions[&var], Function::of(value)?, Some(var));
        }
        if let Some(code) = self.recursive_code.take_if(|_| starts_recursion) {
            self.program.decls.push(Decl::Binding(Binding::Recursive(self.arena.alloc_slice_copy(&code))));
        }
        if self.groups[&group].captures.is_empty() {
            return None;
        }
        let var = self.environment_var(group);
        self.groups.get_mut(&group)?.environment = Some(var);
        Some(self.define(var, environment))
    }

    /// Lifts `function`, and gives its code and environment.
    pub(super) fn anonymous_function(&mut self, function: Function<'a>) -> (Code, Term<'a>) {
        let group = GroupId(function.param);
        let environment = self.lay_out(group);
        let owner = self.frame.owner.map_or(Name::NONE, |owner| self.program[owner].name);
        let name = match self.program.names.text(owner) {
            owner if owner.ends_with(char::is_alphanumeric) => format!("{owner}.fn"),
            _ => "fn".to_owned(),
        };
        let name = self.program.names.intern(&name);
        let code = self.declare(name, self.program[function.param].position, group);
        self.lift(code, function, self.frame.owner);
        (code, environment)
    }

    /// Code gets its type when it is lifted.
    fn declare(&mut self, name: Name, position: Position, group: GroupId) -> Code {
        Code { var: self.program.add_var(name, Type::UNIT, position), group }
    }

    /// Fixes the environment of `group`, and gives the term that builds it here. The groups that it captures
    /// stand before or around it, so theirs are fixed already.
    fn lay_out(&mut self, group: GroupId) -> Term<'a> {
        let Free { mut captures, mut type_vars } = self.free.remove(&group).unwrap_or_default();
        let (mut values, mut fields) = (Vec::new(), Vec::new());
        captures.retain(|&capture| {
            let (value, ty) = match capture {
                Capture::Value(var) => {
                    let ty = self.program[var].ty;
                    if let Head::Forall(_) = self.program.types.head(ty) {
                        self.program.features.insert(Feature::HigherRank);
                    }
                    (Term::Var(self.variable(var)), self.conversion.ty(&mut self.program.types, ty))
                }
                Capture::Environment(other) => {
                    type_vars.extend(&self.groups[&other].type_vars);
                    if self.groups[&other].captures.is_empty() {
                        return false;
                    }
                    (self.environment(other), self.groups[&other].environment_type)
                }
            };
            values.push(value);
            fields.push(ty);
            true
        });
        let (type_vars, environment_type) =
            (type_vars.into_iter().collect(), self.program.types.tuple(&fields));
        self.groups.insert(group, Group { captures, type_vars, environment_type, environment: None });
        self.tuple(values)
    }

    fn lift(&mut self, code: Code, function: Function<'a>, owner: Option<Var>) {
        let (types, group) = (&mut self.program.types, &self.groups[&code.group]);
        let mut params: Vec<_> =
            group.type_vars.iter().map(|&var| types.new_var(types.var_kind(var))).collect();
        let pairs = group.type_vars.iter().zip(&params);
        let renaming = pairs.map(|(&old, &new)| (types.var(old), types.var(new))).collect();
        params.extend(function.type_params);
        let (environment, inner) =
            (group.environment_type, Frame { group: Some(code.group), owner, renaming, ..Frame::default() });

        let outer = std::mem::replace(&mut self.frame, inner);
        let (environment, param) = (self.local_type(environment), self.binder(function.param));
        let result = self.typing.of(self.program, function.body);
        let (result, body) = (self.ty(result), self.term(function.body));
        let inner = std::mem::replace(&mut self.frame, outer);

        let parameter = self.program[param].ty;
        let ty = code_type(&mut self.program.types, environment, parameter, result);
        self.program[code.var].ty = self.program.types.forall(&params, ty);
        let pair = self.temporary(self.program.types.args(ty)[0]);
        let body = let_in(self.arena, &self.prologue(inner, pair, param), body);
        let mut value = &*self.arena.alloc(Term::Lambda { param: pair, body: self.arena.alloc(body) });
        if !params.is_empty() {
            value = self
                .arena
                .alloc(Term::TypeLambda { params: self.arena.alloc_slice_copy(&params), body: value });
        }
        let definition = Definition { var: code.var, value };
        match &mut self.recursive_code {
            Some(group) => group.push(definition),
            None => self.program.decls.push(Decl::Binding(Binding::Value(definition))),
        }
    }

    /// Takes `pair` apart into `param` and what the code has used of its environment.
    fn prologue(&self, mut frame: Frame, pair: Var, param: Var) -> Vec<Binding<'a>> {
        frame.loaded.sort_unstable_keys();
        let [environment, argument] = [0, 1].map(|place| self.field(Term::Var(pair), place));
        let source = frame.environment.map_or(environment, Term::Var);
        let loads = frame.loaded.into_iter().map(|(place, var)| self.define(var, self.field(source, place)));
        match frame.environment {
            Some(whole) => [self.define(whole, environment), self.define(param, argument)]
                .into_iter()
                .chain(loads)
                .collect(),
            None => loads.chain([self.define(param, argument)]).collect(),
        }
    }

    /// The variable for `capture`, if the code being made has it in its environment.
    pub(super) fn load(&mut self, capture: Capture) -> Option<Var> {
        let place = self.groups[&self.frame.group?].captures.get_index_of(&capture)?;
        if let Some(&var) = self.frame.loaded.get(&place) {
            return Some(var);
        }
        let var = match capture {
            Capture::Value(var) => self.copy_of(var),
            Capture::Environment(group) => self.environment_var(group),
        };
        self.frame.loaded.insert(place, var);
        Some(var)
    }

    /// The environment of a group of named functions, as the code being made reaches it.
    pub(super) fn environment(&mut self, group: GroupId) -> Term<'a> {
        if self.groups[&group].captures.is_empty() {
            return Term::UNIT;
        }
        let var = if self.frame.group == Some(group) {
            self.frame.environment = self.frame.environment.or_else(|| Some(self.environment_var(group)));
            self.frame.environment
        } else {
            self.load(Capture::Environment(group)).or(self.groups[&group].environment)
        };
        Term::Var(var.expect("the survey has seen every use of the group"))
    }

    fn environment_var(&mut self, group: GroupId) -> Var {
        let ty = self.local_type(self.groups[&group].environment_type);
        self.named("env", ty)
    }

    pub(super) fn copy_of(&mut self, var: Var) -> Var {
        let info = self.program[var];
        let ty = self.ty(info.ty);
        self.program.add_var(info.name, ty, info.position)
    }

    /// A converted type, over the type variables of the code being made.
    pub(super) fn local_type(&mut self, ty: Type) -> Type {
        rename(&mut self.program.types, ty, &mut self.frame.renaming)
    }
}
