//! Typed closure conversion, in the environment-passing style of Rémy's course "Type systems for programming
//! languages", section 6.3.
//!
//! A function becomes top-level code, which takes an environment beside its argument and is polymorphic in the
//! type variables that were free in it. As a value it is a package that hides the environment's type:
//!
//! ```text
//! \(y : int). %add [int] (x, y)   =>   pack [{1 : int}] (code, {1 = x}) as exists e. (e * int -> int) * e
//! f 1                             =>   let unpack e. c : (e * int -> int) * e = f in c#1 (c#2, 1)
//! ```
//!
//! A function that a `let` or `let rec` names is not packed where it is defined: only its environment is built
//! there. A call goes straight to its code, and any other use packs the code with that environment. So
//! recursion, even mutual and polymorphic, needs no cyclic value.

mod at_exit;
mod code;
mod survey;
mod types;

use indexmap::IndexSet;
use mlc_ir::{
    Arena, Binding, Decl, Definition, Feature, Field, Head, Kind, Label, Name, Position, Prim, PrimCall,
    Program, Term, Type, TypeVar, Var,
};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::rebuild::{self, Rebuild, let_in};
use crate::typing::Typing;
use code::Frame;
use survey::{Capture, Free, Function, GroupId};

pub(crate) fn run<'a>(arena: &'a Arena, program: &mut Program<'a>) -> Result<(), crate::Error> {
    if program.features.contains(Feature::ClosedCode) {
        return Ok(());
    }
    let free = survey::survey(program)?;
    program.features.insert(Feature::Existentials);
    program.features.insert(Feature::ClosedCode);
    let source = std::mem::take(&mut program.decls);
    let mut converter = Converter {
        arena,
        renamed: vec![None; program.var_count()],
        program,
        typing: Typing::default(),
        conversion: types::Conversion::default(),
        free,
        groups: FxHashMap::default(),
        functions: FxHashMap::default(),
        frame: Frame::default(),
        recursive_code: None,
        exit_actions: None,
    };
    source.into_iter().for_each(|decl| converter.decl(decl));
    Ok(())
}

struct Converter<'p, 'a> {
    arena: &'a Arena,
    /// Its declarations are those converted so far.
    program: &'p mut Program<'a>,
    typing: Typing<'a>,
    conversion: types::Conversion,
    renamed: Vec<Option<Var>>,
    /// The survey of the groups that have not been reached yet.
    free: FxHashMap<GroupId, Free>,
    groups: FxHashMap<GroupId, Group>,
    /// The named functions.
    functions: FxHashMap<Var, Code>,
    frame: Frame,
    /// Inside a `let rec`, the code made so far: any of it may call the code around it.
    recursive_code: Option<Vec<Definition<'a>>>,
    exit_actions: Option<at_exit::Actions>,
}

/// Its types are converted, but over the type variables of the source.
struct Group {
    /// The fields of its environment.
    captures: IndexSet<Capture, FxBuildHasher>,
    /// What its code abstracts over, before each function's own parameters.
    type_vars: Vec<TypeVar>,
    environment_type: Type,
    /// The variable for its environment where it is defined, if it has names and captures.
    environment: Option<Var>,
}

#[derive(Clone, Copy)]
struct Code {
    var: Var,
    group: GroupId,
}

impl<'a> Converter<'_, 'a> {
    fn decl(&mut self, decl: Decl<'a>) {
        let converted = match decl {
            Decl::Data(group) => {
                for &data in group {
                    let arity = self.program[data].arity;
                    for constructor in self.program[data].constructors.clone() {
                        let (payload, types) = (self.program[constructor].payload, &mut self.program.types);
                        let payload = payload.map(|payload| self.conversion.payload(types, payload, arity));
                        self.program[constructor].payload = payload;
                    }
                }
                Some(decl)
            }
            Decl::Extern(var) => Some(Decl::Extern(self.binder(var))),
            Decl::Binding(binding) => {
                binding.for_each_var(|var| self.frame.owner = Some(var));
                self.binding(binding).map(Decl::Binding)
            }
            _ => rebuild::unknown_form(),
        };
        self.program.decls.extend(converted);
    }

    fn binding(&mut self, binding: Binding<'a>) -> Option<Binding<'a>> {
        match Function::group_of(&binding) {
            Some(group) => self.named_functions(group, &binding),
            None => Some(rebuild::binding(self, binding)),
        }
    }

    /// The code and type arguments of `term`, if it is a named function with all of its types.
    fn named_function(&self, term: &Term<'a>) -> Option<(Code, &'a [Type])> {
        match *term {
            Term::TypeApply { term: Term::Var(var), arguments } => {
                Some((*self.functions.get(var)?, arguments))
            }
            Term::Var(var) => Some((*self.functions.get(&var)?, &[])),
            _ => None,
        }
    }

    /// The code at the type variables of its group, and then at `arguments`, which are types of the source.
    fn code_at(&mut self, code: Code, arguments: &[Type]) -> Term<'a> {
        let types = &mut self.program.types;
        let mut all: Vec<Type> =
            self.groups[&code.group].type_vars.iter().map(|&var| types.var(var)).collect();
        all.extend(arguments);
        if all.is_empty() {
            return Term::Var(code.var);
        }
        Term::TypeApply { term: self.arena.alloc(Term::Var(code.var)), arguments: self.types(&all) }
    }

    /// The closure for a function whose type in the source is `ty`.
    fn pack(&mut self, code: Code, arguments: &[Type], environment: Term<'a>, ty: Type) -> Term<'a> {
        if let (Head::Forall(kinds), types) = (self.program.types.head(ty), &mut self.program.types) {
            let kinds = types.kinds(kinds).to_vec();
            let params = self.arena.alloc_slice_fill_iter(kinds.into_iter().map(|kind| types.new_var(kind)));
            let arguments: Vec<Type> = params.iter().map(|&var| types.var(var)).collect();
            let ty = types.instantiate(types.args(ty)[0], &arguments);
            let ty = types.unfold(ty);
            let body = self.pack(code, &arguments, environment, ty);
            return Term::TypeLambda { params, body: self.arena.alloc(body) };
        }
        let witness = self.local_type(self.groups[&code.group].environment_type);
        let code = self.code_at(code, arguments);
        let value = self.arena.alloc(self.tuple([code, environment]));
        Term::Pack { witnesses: self.arena.alloc([witness]), value, ty: self.ty(ty) }
    }

    /// Calls `closure`, whose converted type is `ty`.
    fn call(&mut self, closure: Term<'a>, ty: Type, argument: Term<'a>) -> Term<'a> {
        let types = &mut self.program.types;
        let hidden = types.new_var(Kind::Type);
        let environment = types.var(hidden);
        let contents = types.instantiate(types.args(ty)[0], &[environment]);
        let (arena, var) = (self.arena, self.temporary(contents));
        let unpack = Binding::Unpack { types: arena.alloc([hidden]), var, package: arena.alloc(closure) };
        let pair = Term::Var(var);
        let_in(arena, &[unpack], self.enter(self.field(pair, 0), self.field(pair, 1), argument))
    }

    fn enter(&self, code: Term<'a>, environment: Term<'a>, argument: Term<'a>) -> Term<'a> {
        let argument = self.arena.alloc(self.tuple([environment, argument]));
        Term::Apply { function: self.arena.alloc(code), argument }
    }

    fn tuple(&self, values: impl IntoIterator<Item = Term<'a>, IntoIter: ExactSizeIterator>) -> Term<'a> {
        let fields =
            values.into_iter().enumerate().map(|(place, value)| Field { label: label(place), value });
        Term::Record { fields: self.arena.alloc_slice_fill_iter(fields) }
    }

    fn field(&self, tuple: Term<'a>, place: usize) -> Term<'a> {
        Term::Select { record: self.arena.alloc(tuple), label: label(place) }
    }

    fn define(&self, var: Var, value: Term<'a>) -> Binding<'a> {
        Binding::Value(Definition { var, value: self.arena.alloc(value) })
    }

    fn temporary(&mut self, ty: Type) -> Var {
        self.program.add_var(Name::NONE, ty, Position::NONE)
    }

    fn named(&mut self, name: &str, ty: Type) -> Var {
        let name = self.program.names.intern(name);
        self.program.add_var(name, ty, Position::NONE)
    }
}

fn label(place: usize) -> Label {
    Label::Index(place as u32 + 1)
}

impl<'a> Rebuild<'a> for Converter<'_, 'a> {
    fn arena(&self) -> &'a Arena {
        self.arena
    }

    fn ty(&mut self, ty: Type) -> Type {
        let converted = self.conversion.ty(&mut self.program.types, ty);
        self.local_type(converted)
    }

    fn binder(&mut self, var: Var) -> Var {
        let copy = self.copy_of(var);
        *self.renamed[var.index()].insert(copy)
    }

    fn variable(&mut self, var: Var) -> Var {
        self.load(Capture::Value(var)).or(self.renamed[var.index()]).unwrap_or(var)
    }

    fn form(&mut self, term: &'a Term<'a>) -> Term<'a> {
        if let Some((code, arguments)) = self.named_function(term) {
            let (environment, ty) = (self.environment(code.group), self.typing.of(self.program, term));
            return self.pack(code, arguments, environment, ty);
        }
        match *term {
            Term::Lambda { param, body } => {
                let (code, environment) = self.anonymous_function(Function { type_params: &[], param, body });
                let ty = self.typing.of(self.program, term);
                self.pack(code, &[], environment, ty)
            }
            Term::Apply { function, argument } if let Some((code, types)) = self.named_function(function) => {
                let (environment, code) = (self.environment(code.group), self.code_at(code, types));
                let argument = self.term(argument);
                self.enter(code, environment, argument)
            }
            Term::Apply { function, argument } => {
                let ty = self.typing.of(self.program, function);
                let (closure, ty, argument) = (self.term(function), self.ty(ty), self.term(argument));
                self.call(closure, ty, argument)
            }
            Term::Let { bindings, body } => {
                let bindings: Vec<_> = bindings.iter().filter_map(|&binding| self.binding(binding)).collect();
                let_in(self.arena, &bindings, self.term(body))
            }
            Term::Prim(&PrimCall { prim: Prim::AtExit, arguments: [action], .. }) => {
                let action = self.term(action);
                self.at_exit(action)
            }
            _ => rebuild::parts(self, term),
        }
    }
}
