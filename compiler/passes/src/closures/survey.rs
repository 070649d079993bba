//! Finds what each function takes from around it.
//!
//! A *group* is the functions that share an environment: those of a `let rec`, or any other function by itself.
//! Top-level variables are reached directly, and so are in no environment.

use indexmap::IndexSet;
use mlc_ir::{Arena, Binding, Decl, Head, Position, Program, Term, Type, TypeVar, Var, with_stack};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::Error;
use crate::rebuild::{self, Rebuild, definitions};

/// A group is known by the parameter of its first function.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct GroupId(pub Var);

/// What an environment can hold.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Capture {
    Value(Var),
    /// A named function is not stored. Its code is known, so its group's environment is enough.
    Environment(GroupId),
}

/// What is free in a group, in the order met. Its type variables leave out those of the groups it captures.
#[derive(Default)]
pub(super) struct Free {
    pub captures: IndexSet<Capture, FxBuildHasher>,
    pub type_vars: IndexSet<TypeVar, FxBuildHasher>,
}

/// A `Lambda`, perhaps under a `TypeLambda`.
#[derive(Clone, Copy)]
pub(super) struct Function<'a> {
    pub type_params: &'a [TypeVar],
    pub param: Var,
    pub body: &'a Term<'a>,
}

impl<'a> Function<'a> {
    pub fn of(term: &Term<'a>) -> Option<Self> {
        match *term {
            Term::Lambda { param, body } => Some(Function { type_params: &[], param, body }),
            Term::TypeLambda { params, body: &Term::Lambda { param, body } } => {
                Some(Function { type_params: params, param, body })
            }
            _ => None,
        }
    }

    /// The group that `binding` defines, if it defines functions.
    pub fn group_of(binding: &Binding<'a>) -> Option<GroupId> {
        Some(GroupId(Function::of(definitions(binding).first()?.value)?.param))
    }
}

/// Surveys the groups of a program. Environments are flat, so n nested functions may hold n^2 / 2 variables in all.
pub(super) fn survey(program: &Program<'_>) -> Result<FxHashMap<GroupId, Free>, Error> {
    let limit = 1_000_000 + 8 * program.var_count();
    let (mut found, mut room) = (FxHashMap::default(), limit);
    for decl in &program.decls {
        let Decl::Binding(binding) = decl else { continue };
        // The survey goes over terms as a pass does, and drops the copy.
        let arena = &Arena::new();
        let (homes, type_homes, open) = Default::default();
        let mut survey = Survey { arena, program, homes, type_homes, open, found, room };
        match Function::group_of(binding) {
            Some(group) => survey.group(group, definitions(binding).iter().map(|each| each.value)),
            None => binding.for_each_term(|term| _ = survey.term(term)),
        }
        (found, room) = (survey.found, survey.room);
        if room == 0 {
            let mut position = Position::NONE;
            binding.for_each_var(|var| position = program[var].position);
            let message = format!("the environments pass the limit of {limit} variables here");
            return Err(Error { code: "closures::too_large", message, position });
        }
    }
    Ok(found)
}

struct Survey<'p, 'a> {
    arena: &'a Arena,
    program: &'p Program<'a>,
    /// For each local variable, what stands for it in an environment, and how many groups were open around it.
    homes: FxHashMap<Var, (Capture, usize)>,
    type_homes: FxHashMap<TypeVar, usize>,
    /// The groups around this point, each with the types that it has seen.
    open: Vec<(Free, FxHashSet<Type>)>,
    found: FxHashMap<GroupId, Free>,
    /// How many more variables the environments may hold.
    room: usize,
}

impl<'a> Survey<'_, 'a> {
    fn group(&mut self, group: GroupId, functions: impl Iterator<Item = &'a Term<'a>>) {
        self.open.push(Default::default());
        for function in functions.filter_map(Function::of) {
            self.type_binders(function.type_params);
            self.binder(function.param);
            self.term(function.body);
        }
        let (mut free, _) = self.open.pop().unwrap_or_default();
        free.captures.shift_remove(&Capture::Environment(group));
        self.room = self.room.saturating_sub(free.captures.len() + free.type_vars.len());
        if self.room > 0 {
            free.captures.iter().for_each(|&capture| self.capture(capture));
            free.type_vars.iter().for_each(|&var| self.type_var(var));
        }
        self.found.insert(group, free);
    }

    fn capture(&mut self, capture: Capture) {
        let home = match capture {
            Capture::Value(var) => self.homes[&var].1,
            // Its parameter is bound just inside it.
            Capture::Environment(GroupId(param)) => self.homes[&param].1 - 1,
        };
        if let Some((free, _)) = self.open[home..].last_mut() {
            free.captures.insert(capture);
        }
    }

    fn type_var(&mut self, var: TypeVar) {
        if let Some((free, _)) = self.type_homes.get(&var).and_then(|&home| self.open[home..].last_mut()) {
            free.type_vars.insert(var);
        }
    }

    fn binding(&mut self, binding: Binding<'a>) {
        let Some(group) = Function::group_of(&binding) else {
            rebuild::binding(self, binding);
            return;
        };
        let home = (Capture::Environment(group), self.open.len());
        binding.for_each_var(|var| _ = self.homes.insert(var, home));
        self.group(group, definitions(&binding).iter().map(|each| each.value));
        // Functions that take nothing from around them are as good as top-level ones.
        let free = &self.found[&group];
        if free.captures.is_empty() && free.type_vars.is_empty() {
            binding.for_each_var(|var| _ = self.homes.remove(&var));
        }
    }
}

impl<'a> Rebuild<'a> for Survey<'_, 'a> {
    fn arena(&self) -> &'a Arena {
        self.arena
    }

    fn ty(&mut self, ty: Type) -> Type {
        let types = &self.program.types;
        if types.newest_var(ty).is_some() && self.open.last_mut().is_some_and(|(_, seen)| seen.insert(ty)) {
            match types.head(ty) {
                Head::Var(var) => self.type_var(var),
                _ => with_stack(|| types.args(ty).iter().for_each(|&arg| _ = self.ty(arg))),
            }
        }
        ty
    }

    fn binder(&mut self, var: Var) -> Var {
        self.homes.insert(var, (Capture::Value(var), self.open.len()));
        self.ty(self.program[var].ty);
        var
    }

    fn variable(&mut self, var: Var) -> Var {
        if let Some(&(capture, _)) = self.homes.get(&var) {
            self.capture(capture);
            self.ty(self.program[var].ty);
        }
        var
    }

    fn type_binders(&mut self, vars: &'a [TypeVar]) -> &'a [TypeVar] {
        self.type_homes.extend(vars.iter().map(|&var| (var, self.open.len())));
        vars
    }

    fn form(&mut self, term: &'a Term<'a>) -> Term<'a> {
        match *term {
            Term::Lambda { param, .. } => self.group(GroupId(param), [term].into_iter()),
            Term::Let { bindings, body } => {
                bindings.iter().for_each(|&binding| self.binding(binding));
                self.term(body);
            }
            _ => _ = rebuild::parts(self, term),
        }
        *term
    }
}
