//! From the IR to A-normal form. Each term is read together with its type, which follows from those of its parts.
//!
//! Subsumptions are dropped. The types that are left still describe the values, but the checker would refuse them.

use mlc_ir::{
    Arena, Binding, Constructor, Decl, Definition, Exported, Field, Head, Label, Literal, Pattern, Program,
    Shape, Term, Type, Typing, Var, with_stack,
};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::data::DataFinder;
use super::functions::Worker;
use super::{Anf, Arm, Block, Join, Local, Op, Stmt, Tail, Test};
use crate::rebuild::unknown_form;
use crate::substitution::instantiate;

/// A longer literal gets a statement, so that it is not repeated at each use.
const MAX_CONSTANT_BYTES: usize = 40;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reading {
    /// Every function and top-level variable stays.
    Faithful,
    /// A named function with curried or record parameters becomes a worker and a wrapper.
    ForSimplifier,
    /// The same, and large constant data stays in one piece.
    ForInterpreter,
}

pub(super) type Locals = SmallVec<[Local; 8]>;

pub(super) struct Reader<'p, 'a> {
    pub anf: Anf<'p, 'a>,
    pub reading: Reading,
    typing: Typing<'a>,
    data: DataFinder<'a>,
    instances: FxHashMap<(Type, &'a [Type]), Type>,
    /// What each variable of the IR stands for.
    values: Vec<Local>,
    /// By the local that stands for the function as a value.
    pub workers: FxHashMap<Local, Worker>,
    /// The statements of all the blocks being built, the innermost last.
    pub out: Vec<Stmt<'a>>,
}

pub fn read<'p, 'a>(arena: &'a Arena, program: &'p mut Program<'a>, reading: Reading) -> Anf<'p, 'a> {
    let count = program.var_count();
    let mut reader = Reader {
        anf: Anf { arena, program, locals: Vec::with_capacity(6 * count), main: &[] },
        reading,
        typing: Typing::default(),
        data: DataFinder::default(),
        instances: FxHashMap::default(),
        values: vec![Local::UNIT; count],
        workers: FxHashMap::default(),
        out: Vec::new(),
    };
    reader.anf.constant(Type::UNIT, &Term::UNIT);
    for constructor in [Constructor::FALSE, Constructor::TRUE] {
        reader.anf.constant(
            Type::BOOL,
            arena.alloc(Term::Construct { constructor, ty: Type::BOOL, argument: None }),
        );
    }
    Var::PREDEFINED.iter().for_each(|&var| _ = reader.global(var));
    (0..reader.anf.program.decls.len()).for_each(|index| reader.decl(reader.anf.program.decls[index]));
    for place in 0..reader.anf.program.exports.len() {
        if let Exported::Value(var) | Exported::Exception(var) = reader.anf.program.exports[place].item {
            reader.emit(
                reader.anf.program[var].ty,
                Some(var),
                Op::Export(place as u32),
                &[reader.local_of(var)],
            );
        }
    }
    Anf { main: reader.anf.slice(&reader.out), ..reader.anf }
}

/// `term` without the forms of the feature `subtyping` around it that do nothing at run time.
pub(super) fn peel<'a>(mut term: &'a Term<'a>) -> &'a Term<'a> {
    while let Term::Subsume { term: inner, .. }
    | Term::Let { bindings: [Binding::Exists { .. }], body: inner } = *term
    {
        term = inner;
    }
    term
}

impl<'a> Reader<'_, 'a> {
    fn global(&mut self, var: Var) -> Local {
        self.values[var.index()] =
            self.anf.constant(self.anf.program[var].ty, self.anf.arena.alloc(Term::Var(var)));
        self.values[var.index()]
    }

    /// Each value is read as a block: as top-level variables, its temporaries would stay alive.
    fn decl(&mut self, decl: Decl<'a>) {
        match decl {
            Decl::Binding(Binding::Value(Definition { var, value })) if let Some(data) = self.data(value) => {
                self.define(var, data, &[]);
            }
            Decl::Binding(Binding::Value(Definition { var, value })) if !Self::is_function(value) => {
                let (body, _) = self.block(&[], value);
                match (body.stmts, body.tail) {
                    ([], Tail::Return(value)) if self.reading != Reading::Faithful => {
                        self.values[var.index()] = value
                    }
                    ([], Tail::Return(value)) => self.define(var, Op::Name, &[value]),
                    (&[Stmt::Let { result, op, args }], Tail::Return(value))
                        if result == value && !matches!(op, Op::Unpack(_) | Op::NewException { .. }) =>
                    {
                        self.define(var, op, args)
                    }
                    _ => self.define(var, self.anf.nested(&[], body, None), &[]),
                }
            }
            Decl::Binding(Binding::Unpack { types, var, package }) => {
                let package = match self.block(&[], package) {
                    (Block { stmts: [], tail: Tail::Return(package) }, _) => package,
                    (body, ty) => self.emit(ty, None, self.anf.nested(&[], body, None), &[]).0,
                };
                self.define(var, Op::Unpack(types), &[package]);
            }
            Decl::Binding(binding) => self.binding(&binding),
            _ => {
                let result = if let Decl::Extern(var) = decl { self.global(var) } else { Local::UNIT };
                self.out.push(Stmt::Let { result, op: Op::Declare(self.anf.arena.alloc(decl)), args: &[] });
            }
        }
    }

    /// The operation that keeps `term` in one piece, if that is wanted.
    fn data(&mut self, term: &'a Term<'a>) -> Option<Op<'a>> {
        let finder = (self.reading == Reading::ForInterpreter).then_some(&mut self.data)?;
        Some(Op::Data(term, finder.size(&self.anf.program.types, term)?))
    }

    pub fn bind(&mut self, var: Var) -> Local {
        self.values[var.index()] = self.anf.local(self.anf.program[var].ty, Some(var));
        self.values[var.index()]
    }

    pub fn bind_to(&mut self, var: Var, local: Local) {
        self.values[var.index()] = local;
    }

    pub fn local_of(&self, var: Var) -> Local {
        self.values[var.index()]
    }

    fn define(&mut self, var: Var, op: Op<'a>, args: &[Local]) {
        self.values[var.index()] = self.emit(self.anf.program[var].ty, Some(var), op, args).0;
    }

    pub fn emit(&mut self, ty: Type, origin: Option<Var>, op: Op<'a>, args: &[Local]) -> (Local, Type) {
        let result = self.anf.local(ty, origin);
        self.out.push(self.anf.stmt(result, op, args));
        (result, ty)
    }

    pub fn binding(&mut self, binding: &Binding<'a>) {
        match *binding {
            Binding::Value(definition) if Self::is_function(definition.value) => {
                self.functions(&[definition], false)
            }
            Binding::Value(Definition { var, value }) => {
                self.values[var.index()] = self.named_value(value, Some(var)).0
            }
            Binding::Recursive(group) => self.functions(group, true),
            Binding::Exception { tag, name } => {
                self.define(tag, Op::NewException { name, is_opaque: self.anf.program.is_opaque(tag) }, &[]);
            }
            Binding::Unpack { types, var, package } => {
                let package = self.value(package).0;
                self.define(var, Op::Unpack(types), &[package]);
            }
            Binding::Exists { .. } => {}
            _ => unknown_form(),
        }
    }

    /// Reads `let bindings in body`.
    pub fn block(&mut self, bindings: &'a [Binding<'a>], body: &'a Term<'a>) -> (Block<'a>, Type) {
        let start = self.out.len();
        let (tail, ty) = self.tail(bindings, body);
        (self.anf.block(&mut self.out, start, tail), ty)
    }

    pub fn tail(&mut self, bindings: &'a [Binding<'a>], body: &'a Term<'a>) -> (Tail<'a>, Type) {
        let arena = self.anf.arena;
        for (place, binding) in bindings.iter().enumerate() {
            let Binding::Join(point) = *binding else {
                self.binding(binding);
                continue;
            };
            let label = self.bind(point.label);
            let params = &*arena.alloc_slice_fill_iter(point.params.iter().map(|&param| self.bind(param)));
            return with_stack(|| {
                let (own, (scope, ty)) =
                    (self.block(&[], &point.body).0, self.block(&bindings[place + 1..], body));
                (
                    Tail::Join(arena.alloc(Join { label, params, body: own, is_loop: point.is_loop, scope })),
                    ty,
                )
            });
        }
        with_stack(|| match *body {
            Term::Let { bindings, body } => self.tail(bindings, body),
            Term::Subsume { term, ty, .. } => (self.tail(&[], term).0, ty),
            Term::Case { scrutinee, arms } => {
                let (value, mut ty) = (self.value(scrutinee).0, Type::UNIT);
                let arms = arena.alloc_slice_fill_iter(arms.iter().map(|arm| {
                    let (test, payload) =
                        (self.test(&arm.pattern), arm.pattern.var().map(|var| self.bind(var)));
                    let body;
                    (body, ty) = self.block(&[], &arm.body);
                    Arm { test, payload, body }
                }));
                (Tail::Case(value, arms), ty)
            }
            Term::Raise { exception, ty, position } => (Tail::Raise(self.value(exception).0, position), ty),
            Term::Jump { label, arguments } => {
                let args = self.values(arguments);
                (Tail::Jump(self.local_of(label), self.anf.slice(&args)), self.anf.program[label].ty)
            }
            _ => {
                let (value, ty) = self.value(body);
                (Tail::Return(value), ty)
            }
        })
    }

    fn test(&self, pattern: &'a Pattern<'a>) -> Test<'a> {
        match *pattern {
            Pattern::Constructor { constructor, .. } => Test::Constructor(constructor),
            Pattern::Literal(ref literal) => Test::Literal(literal),
            Pattern::Exception { tag, .. } => Test::Exception(self.local_of(tag)),
            Pattern::Tag { label, .. } => Test::Tag(label),
            Pattern::Default | Pattern::Rest(_) => Test::Default,
            _ => unknown_form(),
        }
    }

    #[inline]
    pub fn value(&mut self, term: &'a Term<'a>) -> (Local, Type) {
        self.named_value(term, None)
    }

    fn values(&mut self, terms: &'a [Term<'a>]) -> Locals {
        terms.iter().map(|term| self.value(term).0).collect()
    }

    /// `name` is the variable that the value is for, if any.
    #[inline]
    fn named_value(&mut self, term: &'a Term<'a>, name: Option<Var>) -> (Local, Type) {
        match *term {
            Term::Var(var) => (self.local_of(var), self.anf.program[var].ty),
            _ => with_stack(|| self.compound(term, name)),
        }
    }

    fn compound(&mut self, term: &'a Term<'a>, name: Option<Var>) -> (Local, Type) {
        match *term {
            Term::Literal(literal) => {
                let ty = self.anf.program.types.builtin(literal.ty(), &[]);
                match literal {
                    Literal::String(bytes) if bytes.len() > MAX_CONSTANT_BYTES => {
                        self.emit(ty, name, Op::Other(term), &[])
                    }
                    Literal::IntInf(digits) if digits.len() > MAX_CONSTANT_BYTES => {
                        self.emit(ty, name, Op::Other(term), &[])
                    }
                    _ => (self.anf.constant(ty, term), ty),
                }
            }
            Term::Lambda { .. } | Term::TypeLambda { body: Term::Lambda { .. }, .. } => {
                self.lambda(term, name)
            }
            Term::Apply { .. } => self.application(term, name),
            Term::TypeLambda { params, body } => {
                let (body, ty) = self.block(&[], body);
                let ty = self.scheme(name, params, ty);
                self.emit(ty, name, self.anf.nested(params, body, None), &[])
            }
            Term::TypeApply { term, arguments } => {
                let (value, scheme) = self.value(term);
                let ty = self.instance(scheme, arguments);
                self.emit(ty, name, Op::Instance(arguments), &[value])
            }
            Term::Let { bindings, body }
                if !bindings.iter().any(|binding| matches!(binding, Binding::Join(_))) =>
            {
                bindings.iter().for_each(|binding| self.binding(binding));
                self.named_value(body, name)
            }
            Term::Let { .. } | Term::Case { .. } | Term::Raise { .. } => {
                let (body, ty) = self.block(&[], term);
                self.emit(ty, name, self.anf.nested(&[], body, None), &[])
            }
            Term::Handle { body, exception, handler } => {
                let (body, ty) = self.block(&[], body);
                let handler = (self.bind(exception), self.block(&[], handler).0);
                self.emit(ty, name, self.anf.nested(&[], body, Some(handler)), &[])
            }
            Term::Record { .. } | Term::Construct { .. } if let Some(data) = self.data(term) => {
                let ty = self.typing.of(self.anf.program, term);
                self.emit(ty, name, data, &[])
            }
            Term::Record { fields: [] } => (Local::UNIT, Type::UNIT),
            Term::Record { fields } => {
                let (shape, args, types) = self.fields(fields);
                let ty = self.anf.program.types.make(Head::Record(shape), &types);
                self.emit(ty, name, Op::Record(shape), &args)
            }
            Term::Select { record, label } => {
                let (record, ty) = self.value(record);
                let Program { types, names, .. } = self.anf.program;
                let ty = types.present_field(names, ty, label).unwrap_or_else(|| types.make(Head::Top, &[]));
                self.emit(ty, name, Op::Select(label), &[record])
            }
            Term::Construct { constructor, ty, argument } => self.construct(constructor, ty, argument, name),
            Term::Prim(call) => {
                let args = self.values(call.arguments);
                let ty = call.prim.info().result.instantiate(&mut self.anf.program.types, call.types);
                self.emit(ty, name, Op::Prim(call), &args)
            }
            Term::Exception { tag, argument } => {
                let args = [self.local_of(tag), self.value(argument).0];
                self.emit(Type::EXN, name, Op::Exception, &args)
            }
            Term::Subsume { term, ty, .. } => (self.named_value(term, name).0, ty),
            _ => {
                let mut args = Locals::new();
                term.for_each_child(|child| args.push(self.value(child).0));
                let ty = self.typing.of(self.anf.program, term);
                self.emit(ty, name, Op::Other(term), &args)
            }
        }
    }

    fn construct(
        &mut self,
        constructor: Constructor,
        ty: Type,
        argument: Option<&'a Term<'a>>,
        name: Option<Var>,
    ) -> (Local, Type) {
        match argument {
            None if let Some(constant) = self.anf.constant_constructor(constructor, ty) => (constant, ty),
            None => self.emit(ty, name, Op::Construct(constructor, None), &[]),
            Some(&Term::Record { fields: fields @ [_, ..] }) => {
                let (shape, args, _) = self.fields(fields);
                self.emit(ty, name, Op::Construct(constructor, Some(shape)), &args)
            }
            Some(payload) => {
                let payload = self.value(payload).0;
                self.emit(ty, name, Op::Construct(constructor, None), &[payload])
            }
        }
    }

    /// Evaluates the fields as written, and gives them and their types in the order of their labels.
    fn fields(&mut self, fields: &'a [Field<'a>]) -> (Shape, Locals, SmallVec<[Type; 8]>) {
        let mut read: SmallVec<[(Label, (Local, Type)); 8]> =
            fields.iter().map(|field| (field.label, self.value(&field.value))).collect();
        read.sort_by(|left, right| self.anf.program.names.compare(left.0, right.0));
        let (labels, (values, types)): (SmallVec<[Label; 8]>, _) = read.into_iter().unzip();
        (self.anf.program.types.shape(&labels), values, types)
    }

    /// The type of an abstraction over `params` whose body has type `ty`, and which is the value of `name`.
    pub fn scheme(&mut self, name: Option<Var>, params: &[mlc_ir::TypeVar], ty: Type) -> Type {
        match name {
            Some(var) => self.anf.program[var].ty,
            None => self.anf.program.types.forall(params, ty),
        }
    }

    pub fn instance(&mut self, scheme: Type, arguments: &'a [Type]) -> Type {
        *self
            .instances
            .entry((scheme, arguments))
            .or_insert_with(|| instantiate(&mut self.anf.program.types, scheme, arguments))
    }
}
