//! What building a term works with.

use std::rc::Rc;

use mlc_ir::{self as ir, Arena, Binding, Definition, Name, Position, Program, Term, Type, TypeVar, Var};
use mlc_solver::{Label, Solver, Ty};
use mlc_statics::store::{Builtins, Features, Path, Tables, ValueId, ValueType, source_label};
use mlc_statics::typed::Group;
use mlc_syntax::{Diagnostic, Sources, Symbol, Symbols, ast};

use crate::Progress;
use crate::extensions::ExtensionOutput;
use crate::frames::Frames;
use crate::origins::Tracker;
use crate::places::Subjects;
use crate::types::{Decoder, decode};

/// The program so far, and what has been translated into it.
pub struct Output<'ir> {
    pub arena: &'ir Arena,
    pub program: Program<'ir>,
    /// Once there is one, nothing more is built.
    pub errors: Vec<Diagnostic>,
    pub has_library_code: bool,
    /// By [`ValueId`]. Those of a functor's body are the variables of its latest application.
    pub vars: Vec<Option<Var>>,
    /// By [`ValueId`]: whether a function has been used since its declaration began.
    pub is_used: Vec<bool>,
    /// By symbol, and by file.
    names: Vec<Option<Name>>,
    files: Vec<Option<ir::File>>,
    /// Kept to save its allocation.
    long_name: String,
    /// The bindings of the `let`s under construction.
    pub bindings: Vec<Binding<'ir>>,
    /// The values from C, by name and type.
    pub foreign: rustc_hash::FxHashMap<(Name, Type), Var>,
    pub decoder: Decoder,
    pub frames: Frames,
    pub subjects: Subjects<'ir>,
    pub extensions: ExtensionOutput<'ir>,
    pub origins: Option<Box<Tracker<'ir>>>,
}

impl<'ir> Output<'ir> {
    pub fn new(arena: &'ir Arena, program: Program<'ir>, has_library_code: bool) -> Self {
        let (errors, vars, is_used, names, files, bindings, decoder, frames, subjects, extensions) =
            Default::default();
        Output {
            arena,
            program,
            errors,
            has_library_code,
            vars,
            is_used,
            names,
            files,
            bindings,
            long_name: String::new(),
            foreign: Default::default(),
            decoder,
            frames,
            subjects,
            extensions,
            origins: None,
        }
    }

    /// Goes on in another arena, and forgets the terms so far. What an extension has built is forgotten with them.
    pub fn moved_to<'new>(self, arena: &'new Arena) -> Output<'new> {
        let (bindings, subjects, extensions, origins) = Default::default();
        Output {
            arena,
            program: self.program.without_declarations(),
            bindings,
            subjects,
            extensions,
            origins,
            ..self
        }
    }
}

/// The entry of a side table, which grows on demand.
#[inline]
pub fn entry<T: Clone + Default>(table: &mut Vec<T>, index: usize) -> &mut T {
    if index >= table.len() {
        table.resize(index + 1 + index / 8, T::default());
    }
    &mut table[index]
}

/// It lasts for one group, whose solution is in the solver.
pub struct Builder<'b, 'ir> {
    pub out: &'b mut Output<'ir>,
    pub solver: &'b mut Solver,
    pub tables: &'b Tables,
    pub builtins: &'b Builtins,
    pub symbols: &'b Symbols,
    pub sources: &'b Sources,
    pub features: Features,
    pub group: &'b Rc<Group>,
    pub progress: Progress<'b, 'ir>,
}

impl<'ir> Builder<'_, 'ir> {
    #[inline]
    pub fn value_type(&self, value: ValueId) -> ValueType {
        self.group.type_of(self.tables, value)
    }

    /// A template's parameters decode to bound variables.
    #[inline]
    pub fn ty(&mut self, ty: Ty) -> Type {
        let ty = self.solver.find(ty);
        self.out.decoder.known(self.solver, ty, self.out.frames.current).unwrap_or_else(|| decode(self, ty))
    }

    /// The term that `body` gives, under the bindings that it makes on the way.
    #[inline]
    pub fn block(&mut self, body: impl FnOnce(&mut Self) -> Term<'ir>) -> Term<'ir> {
        let start = self.out.bindings.len();
        let body = body(self);
        if self.out.bindings.len() == start {
            return body;
        }
        let bindings = self.out.arena.alloc_slice_copy(&self.out.bindings[start..]);
        self.out.bindings.truncate(start);
        Term::Let { bindings, body: self.alloc(body) }
    }

    #[inline]
    pub fn alloc(&self, term: Term<'ir>) -> &'ir Term<'ir> {
        self.out.arena.alloc(term)
    }

    /// Adds `var = value` to the current block.
    pub fn define(&mut self, var: Var, value: Term<'ir>) -> Term<'ir> {
        self.out.bindings.push(Binding::Value(Definition { var, value: self.out.arena.alloc(value) }));
        Term::Var(var)
    }

    pub fn temporary(&mut self, ty: Type) -> Var {
        self.out.program.add_var(Name::NONE, ty, Position::NONE)
    }

    /// A variable for the parameter of a function of this type.
    pub fn parameter_of(&mut self, function: Type) -> Var {
        let ty = self.argument(function, 0);
        self.temporary(ty)
    }

    /// Argument `index` of an IR type. It is missing only once the types are exhausted.
    pub fn argument(&mut self, ty: Type, index: usize) -> Type {
        let ty = self.out.program.types.unfold(ty);
        self.out.program.types.args(ty).get(index).copied().unwrap_or(Type::UNIT)
    }

    /// A new variable with the name and position of `value`, if there is one.
    pub fn named_after(&mut self, value: Option<ValueId>, ty: Type) -> Var {
        let Some(value) = value else { return self.temporary(ty) };
        let value = &self.tables[value];
        let (name, position) = (self.long_name(value.path, value.name), self.position(value.span.start));
        self.out.program.add_var(name, ty, position)
    }

    /// A new variable that stands for `value` from now on.
    pub fn declare(&mut self, value: ValueId, ty: Type) -> Var {
        let var = self.named_after(Some(value), ty);
        self.assign(value, var);
        var
    }

    pub fn assign(&mut self, value: ValueId, var: Var) {
        *entry(&mut self.out.vars, value.0 as usize) = Some(var);
    }

    #[inline]
    pub fn name(&mut self, symbol: Symbol) -> Name {
        let names = &mut self.out.program.names;
        *entry(&mut self.out.names, symbol.index())
            .get_or_insert_with(|| names.intern(self.symbols.text(symbol)))
    }

    #[inline]
    pub fn long_name(&mut self, path: Path, name: Symbol) -> Name {
        if path == Path::TOP {
            return self.name(name);
        }
        let applications = self.out.frames.applications().map(|application| self.tables[application].path);
        self.out.long_name.clear();
        self.tables.write_long_name(self.symbols, path, applications, name, &mut self.out.long_name);
        self.out.program.names.intern(&self.out.long_name)
    }

    #[inline]
    pub fn label(&mut self, label: Label) -> ir::Label {
        match source_label(self.symbols, label) {
            ast::Label::Index(index) => ir::Label::Index(index),
            ast::Label::Name(symbol) => ir::Label::Name(self.name(symbol)),
        }
    }

    pub fn position(&mut self, offset: u32) -> Position {
        let location = self.sources.locate(offset);
        let (program, sources) = (&mut self.out.program, self.sources);
        let file = *entry(&mut self.out.files, location.file.index()).get_or_insert_with(|| {
            program.add_file(sources.path(location.file).as_os_str().as_encoded_bytes().into())
        });
        Position { file, line: location.line, column: location.column }
    }

    pub fn tuple(&self, parts: impl ExactSizeIterator<Item = Term<'ir>>) -> Term<'ir> {
        let field = |(index, value)| ir::Field { label: ir::Label::Index(index as u32 + 1), value };
        Term::Record { fields: self.out.arena.alloc_slice_fill_iter(parts.enumerate().map(field)) }
    }

    /// A primitive with one type parameter, at a place where it cannot fail.
    pub fn primitive(&self, prim: ir::Prim, ty: Type, arguments: &[Term<'ir>]) -> Term<'ir> {
        let (types, arguments) = (self.out.arena.alloc([ty]), self.out.arena.alloc_slice_copy(arguments));
        Term::Prim(self.out.arena.alloc(ir::PrimCall { prim, types, arguments, position: Position::NONE }))
    }

    pub fn select(&self, record: Term<'ir>, label: ir::Label) -> Term<'ir> {
        Term::Select { record: self.alloc(record), label }
    }

    pub fn lambda(&self, param: Var, body: Term<'ir>) -> Term<'ir> {
        Term::Lambda { param, body: self.alloc(body) }
    }

    pub fn apply(&self, function: Term<'ir>, argument: Term<'ir>) -> Term<'ir> {
        Term::Apply { function: self.alloc(function), argument: self.alloc(argument) }
    }

    pub fn type_lambda(&self, params: &'ir [TypeVar], body: Term<'ir>) -> Term<'ir> {
        if params.is_empty() { body } else { Term::TypeLambda { params, body: self.alloc(body) } }
    }

    pub fn type_apply(&self, term: Term<'ir>, arguments: &'ir [Type]) -> Term<'ir> {
        if arguments.is_empty() { term } else { Term::TypeApply { term: self.alloc(term), arguments } }
    }
}
