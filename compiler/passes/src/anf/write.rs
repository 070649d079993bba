//! From A-normal form back to the IR.
//!
//! Unless the program has the feature `atoms`, a temporary that is used once moves to its use, if nothing else is
//! evaluated in between.

use mlc_ir::{
    self as ir, Binding, Decl, Definition, Exported, Feature, Field, JoinPoint, Label, Name, Pattern,
    Position, PrimCall, Shape, Term, Type, Var, with_stack,
};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::census::Census;
use super::{Anf, Arm, Block, Function, Local, LocalInfo, Op, Stmt, Tail, Test, fill};
use crate::rebuild::let_in;

type Terms<'a> = SmallVec<[Term<'a>; 4]>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Names {
    Kept,
    /// A variable with a name counts as a temporary too.
    Expendable,
}

/// Replaces the program's declarations. `census` must be current.
pub fn write(anf: Anf, census: &Census, names: Names) {
    let mut writer = Writer {
        keeps_atoms: anf.program.features.contains(Feature::Atoms),
        vars: vec![Var::MATCH; anf.locals.len()],
        is_taken: vec![false; anf.program.var_count()],
        anf,
        census,
        names,
        out: Vec::new(),
        start: 0,
    };
    let mut decls = Vec::with_capacity(writer.anf.main.len());
    for &stmt in writer.anf.main {
        if let Stmt::Let { result, op: Op::Declare(&decl), .. } = stmt {
            if let Decl::Extern(var) = decl {
                writer.anf.program[var].ty = writer.anf.ty(result);
            }
            decls.push(decl);
        } else {
            writer.stmt(stmt);
            decls.extend(writer.out.drain(..).map(|(binding, _)| Decl::Binding(binding)));
        }
    }
    writer.anf.program.decls = decls;
}

struct Writer<'c, 'p, 'a> {
    anf: Anf<'p, 'a>,
    census: &'c Census,
    names: Names,
    keeps_atoms: bool,
    /// By local. Lifted code binds the locals that it captures again, and each binder gets a variable of its own.
    vars: Vec<Var>,
    /// Whether a variable of the input has been used again.
    is_taken: Vec<bool>,
    /// The bindings of all the blocks being written, the innermost last. One that may move is beside its local.
    out: Vec<(Binding<'a>, Option<Local>)>,
    /// Where in `out` the innermost block starts.
    start: usize,
}

impl<'a> Writer<'_, '_, 'a> {
    fn bind(&mut self, local: Local) -> Var {
        self.bind_at(local, self.anf.ty(local))
    }

    fn bind_at(&mut self, local: Local, ty: Type) -> Var {
        let program = &mut *self.anf.program;
        self.vars[local.index()] = match self.anf.locals[local.index()].origin {
            Some(var) if !std::mem::replace(&mut self.is_taken[var.index()], true) => {
                program[var].ty = ty;
                var
            }
            Some(var) => program.add_var(program[var].name, ty, program[var].position),
            None => program.add_var(Name::NONE, ty, Position::NONE),
        };
        self.vars[local.index()]
    }

    fn is_named(&self, local: Local) -> bool {
        self.names == Names::Kept
            && self.anf.locals[local.index()]
                .origin
                .is_some_and(|var| self.anf.program[var].name != Name::NONE)
    }

    fn alloc(&self, term: Term<'a>) -> &'a Term<'a> {
        self.anf.arena.alloc(term)
    }

    fn atom(&self, local: Local) -> Term<'a> {
        match self.anf.locals[local.index()] {
            LocalInfo { constant: Some(&Term::Construct { constructor, .. }), ty, .. } => {
                Term::Construct { constructor, ty, argument: None }
            }
            LocalInfo { constant: Some(&constant), .. } => constant,
            _ => Term::Var(self.vars[local.index()]),
        }
    }

    fn tag(&self, local: Local) -> Var {
        if let Term::Var(var) = self.atom(local) { var } else { unreachable!("a tag is never a literal") }
    }

    /// The value of `local` if the last binding is for it, may move, and is `suitable`; otherwise the atom.
    fn take(&mut self, local: Local, suitable: impl FnOnce(&Self, &Term<'a>) -> bool) -> Term<'a> {
        match self.out[self.start..].last() {
            Some(&(Binding::Value(Definition { value, .. }), Some(last)))
                if last == local && suitable(self, value) =>
            {
                self.out.pop();
                *value
            }
            _ => self.atom(local),
        }
    }

    fn operand(&mut self, local: Local) -> Term<'a> {
        self.take(local, |this, value| !this.is_named(local) && (!this.keeps_atoms || value.is_atom()))
    }

    /// An operand that may be a record even under `atoms`.
    fn group(&mut self, local: Local) -> Term<'a> {
        match self.take(local, |this, value| !this.is_named(local) && matches!(value, Term::Record { .. })) {
            Term::Var(_) => self.operand(local),
            other => other,
        }
    }

    /// From the last, since that is the one whose binding is last.
    fn operands(&mut self, locals: &[Local]) -> Terms<'a> {
        let mut terms: Terms = locals.iter().rev().map(|&local| self.operand(local)).collect();
        terms.reverse();
        terms
    }

    fn record(&mut self, shape: Option<Shape>, locals: &[Local]) -> Term<'a> {
        let values = self.operands(locals);
        let label = |place: usize| match shape {
            Some(shape) => self.anf.program.types.labels(shape)[place],
            None => Label::Index(place as u32 + 1),
        };
        let fields =
            values.into_iter().enumerate().map(|(place, value)| Field { label: label(place), value });
        Term::Record { fields: self.anf.arena.alloc_slice_fill_iter(fields) }
    }

    /// Writes `block`, of type `ty`, after whatever bindings `prologue` makes.
    fn block_after(&mut self, block: Block<'a>, ty: Type, prologue: impl FnOnce(&mut Self)) -> Term<'a> {
        let outer = std::mem::replace(&mut self.start, self.out.len());
        prologue(self);
        let body = with_stack(|| self.append(block, ty));
        let bindings: SmallVec<[Binding; 8]> =
            self.out.drain(self.start..).map(|(binding, _)| binding).collect();
        self.start = outer;
        let_in(self.anf.arena, &bindings, body)
    }

    fn block(&mut self, block: Block<'a>, ty: Type) -> Term<'a> {
        self.block_after(block, ty, |_| {})
    }

    fn append(&mut self, mut block: Block<'a>, ty: Type) -> Term<'a> {
        let arena = self.anf.arena;
        loop {
            // A tail call must stay one, whatever the census says of a local that lifted code shares.
            if let ([earlier @ .., Stmt::Let { result, op, args }], Tail::Return(value)) =
                (block.stmts, block.tail)
                && value == *result
                && !matches!(op, Op::Unpack(_) | Op::NewException { .. })
            {
                earlier.iter().for_each(|&stmt| self.stmt(stmt));
                return self.operation(*result, *op, args);
            }
            block.stmts.iter().for_each(|&stmt| self.stmt(stmt));
            block = match block.tail {
                Tail::Return(value) => return self.take(value, |this, _| !this.is_named(value)),
                Tail::Jump(label, args) => {
                    let arguments = self.operands(args);
                    return Term::Jump {
                        label: self.vars[label.index()],
                        arguments: self.anf.slice(&arguments),
                    };
                }
                Tail::Raise(value, position) => {
                    return Term::Raise { exception: arena.alloc(self.operand(value)), ty, position };
                }
                Tail::Case(value, arms) => {
                    let scrutinee = arena.alloc(self.operand(value));
                    // Two variables for one tag may have become one, and then the later arm is never taken.
                    let mut tags = FxHashSet::default();
                    let is_new = |arm: &&Arm| !matches!(arm.test, Test::Exception(tag) if !tags.insert(tag));
                    let arms: SmallVec<[&Arm; 4]> = arms.iter().filter(is_new).collect();
                    let arms = arms.into_iter().map(|arm| ir::Arm {
                        pattern: self.pattern(arm.test, arm.payload),
                        body: self.block(arm.body, ty),
                    });
                    return Term::Case { scrutinee, arms: arena.alloc_slice_fill_iter(arms) };
                }
                Tail::Join(join) => {
                    let label = self.bind_at(join.label, ty);
                    let params =
                        arena.alloc_slice_fill_iter(join.params.iter().map(|&param| self.bind(param)));
                    let point =
                        JoinPoint { label, params, body: self.block(join.body, ty), is_loop: join.is_loop };
                    self.out.push((Binding::Join(arena.alloc(point)), None));
                    join.scope
                }
                Tail::Link(link) => link.get(),
            };
        }
    }

    fn pattern(&mut self, test: Test<'a>, payload: Option<Local>) -> Pattern<'a> {
        let payload = payload.map(|local| self.bind(local));
        match test {
            Test::Constructor(constructor) => Pattern::Constructor { constructor, payload },
            Test::Literal(&literal) => Pattern::Literal(literal),
            Test::Exception(tag) => Pattern::Exception { tag: self.tag(tag), payload },
            Test::Tag(label) => Pattern::Tag { label, payload },
            Test::Default => payload.map_or(Pattern::Default, Pattern::Rest),
        }
    }

    fn stmt(&mut self, stmt: Stmt<'a>) {
        let binding = match stmt {
            Stmt::Let { result, op: Op::Unpack(types), args } => Binding::Unpack {
                package: self.anf.arena.alloc(self.operand(args[0])),
                types,
                var: self.bind(result),
            },
            Stmt::Let { result, op: Op::Export(place), args } => {
                return self.export(place as usize, result, args[0]);
            }
            Stmt::Let { result, op: Op::NewException { name, is_opaque }, .. } => {
                let tag = self.bind(result);
                if is_opaque {
                    self.anf.program.mark_opaque(tag);
                }
                Binding::Exception { tag, name }
            }
            Stmt::Let { result, op, args } => {
                let value = self.anf.arena.alloc(self.operation(result, op, args));
                let var = self.bind(result);
                return self.define(result, Definition { var, value });
            }
            Stmt::Functions { group, recursive } => {
                group.iter().for_each(|function| self.declare(function));
                let definitions: SmallVec<[Definition; 1]> =
                    group.iter().map(|function| self.function(function)).collect();
                if !recursive {
                    return self.define(group[0].name, definitions[0]);
                }
                Binding::Recursive(self.anf.slice(&definitions))
            }
        };
        self.out.push((binding, None));
    }

    /// Points an export at `value`. A constant gets a variable for that, which is `spare`.
    fn export(&mut self, place: usize, spare: Local, value: Local) {
        let var = match self.atom(value) {
            Term::Var(var) => var,
            constant => {
                let var = self.bind(spare);
                self.define(spare, Definition { var, value: self.alloc(constant) });
                var
            }
        };
        if let Exported::Value(old) | Exported::Exception(old) = &mut self.anf.program.exports[place].item {
            *old = var;
        }
    }

    fn define(&mut self, local: Local, definition: Definition<'a>) {
        let may_move = self.census[local].count == 1 && !matches!(definition.value, Term::TypeLambda { .. });
        self.out.push((Binding::Value(definition), may_move.then_some(local)));
    }

    fn operation(&mut self, result: Local, op: Op<'a>, args: &[Local]) -> Term<'a> {
        let arena = self.anf.arena;
        let at = |term, arguments: &'a [Type]| {
            if arguments.is_empty() { term } else { Term::TypeApply { term: arena.alloc(term), arguments } }
        };
        match op {
            Op::Record(shape) => self.record(Some(shape), args),
            Op::Select(label) => Term::Select { record: arena.alloc(self.operand(args[0])), label },
            Op::Construct(constructor, shape) => {
                let argument = match shape {
                    Some(_) => Some(self.record(shape, args)),
                    None => args.first().map(|&payload| self.group(payload)),
                };
                Term::Construct {
                    constructor,
                    ty: self.anf.ty(result),
                    argument: argument.map(|it| self.alloc(it)),
                }
            }
            Op::Call(types) => {
                let argument =
                    if let [_, only] = *args { self.group(only) } else { self.record(None, &args[1..]) };
                let function = if types.is_empty() { self.operand(args[0]) } else { self.atom(args[0]) };
                Term::Apply { function: self.alloc(at(function, types)), argument: self.alloc(argument) }
            }
            Op::Instance(types) => at(self.atom(args[0]), types),
            Op::Prim(call) => {
                let arguments = self.operands(args);
                Term::Prim(arena.alloc(PrimCall { arguments: self.anf.slice(&arguments), ..*call }))
            }
            Op::Exception => {
                Term::Exception { argument: arena.alloc(self.operand(args[1])), tag: self.tag(args[0]) }
            }
            Op::Nested(nested) => {
                let ty = self.anf.body_type(result, nested);
                let body = self.block(nested.body, ty);
                match (nested.handler, nested.type_params) {
                    (Some((exception, handler)), _) => Term::Handle {
                        body: self.alloc(body),
                        exception: self.bind(exception),
                        handler: arena.alloc(self.block(handler, ty)),
                    },
                    (None, []) => body,
                    (None, params) => Term::TypeLambda { params, body: self.alloc(body) },
                }
            }
            Op::Name => self.atom(args[0]),
            Op::Data(&term, _) => term,
            Op::Other(&Term::Pack { witnesses, ty, .. }) => {
                Term::Pack { witnesses, value: arena.alloc(self.group(args[0])), ty }
            }
            Op::Other(term) => {
                let mut children = self.operands(args).into_iter();
                fill(arena, term, |ty| ty, || children.next().unwrap_or(Term::UNIT))
            }
            Op::Unpack(_) | Op::NewException { .. } | Op::Export(_) | Op::Declare(_) => {
                unreachable!("these are not terms")
            }
        }
    }

    fn parameter_type(&mut self, params: &[Local]) -> Type {
        let types: SmallVec<[Type; 8]> = params.iter().map(|&param| self.anf.ty(param)).collect();
        if let [only] = types[..] { only } else { self.anf.program.types.tuple(&types) }
    }

    fn declare(&mut self, function: &Function<'a>) {
        let (parameter, types) = (self.parameter_type(function.params), &mut self.anf.program.types);
        let arrow = types.arrow(parameter, function.result);
        let ty = types.forall(function.type_params, arrow);
        self.bind_at(function.name, ty);
    }

    fn function(&mut self, function: &Function<'a>) -> Definition<'a> {
        let (param, fields) = match *function.params {
            [only] => (self.bind(only), &[][..]),
            _ => {
                let ty = self.parameter_type(function.params);
                (self.anf.program.add_var(Name::NONE, ty, Position::NONE), function.params)
            }
        };
        let body = self.block_after(function.body, function.result, |this| {
            let record = this.alloc(Term::Var(param));
            for (place, &field) in (1..).zip(fields) {
                if this.census[field].count > 0 || this.is_named(field) {
                    let value = this.alloc(Term::Select { record, label: Label::Index(place) });
                    let var = this.bind(field);
                    this.out.push((Binding::Value(Definition { var, value }), None));
                }
            }
        });
        let mut value = self.alloc(Term::Lambda { param, body: self.alloc(body) });
        if !function.type_params.is_empty() {
            value = self.alloc(Term::TypeLambda { params: function.type_params, body: value });
        }
        Definition { var: self.vars[function.name.index()], value }
    }
}
