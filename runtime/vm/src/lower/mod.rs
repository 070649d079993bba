//! From the IR to the flow form: erases types, fixes layouts, and names every intermediate value.

mod case;
mod function;
mod primitive;
mod rows;
mod shapes;
mod usage;

use bumpalo::Bump;
use mlc_ir::{
    Binding, Builtin, Constructor, Data, Decl, Field, Label, Literal, Position, PrimCall, Program, Term,
    Type, Var, with_stack,
};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::flow::{Atom, Atoms, Flow, Inst, Local, Op, Role, Target, Test};
use crate::layout::{self, DataLayout, Form, Tables};
use crate::prims::integer;
use crate::value::{Kind, Statics, Value, bytes};

/// Why a program cannot be compiled.
pub enum Refusal {
    Extern(Var),
    /// It is not well typed, or uses a form that is newer than this machine.
    Malformed(&'static str),
}

/// Where a term's value goes.
#[derive(Clone, Copy)]
enum Destination {
    Return,
    Jump(Target),
}

struct Lowerer<'a, 'p> {
    program: &'p Program<'p>,
    arena: &'a Bump,
    statics: &'p Statics,
    tables: Tables,
    usage: usage::Usage,
    layouts: FxHashMap<Data, DataLayout>,
    values: Vec<Atom>,
    /// By the local that stands for the function as a value.
    known: FxHashMap<Local, function::Known>,
    /// The bodies of all the functions being built, the innermost last.
    out: Vec<Inst<'a>>,
    locals: u32,
    targets: u32,
    malformed: Option<&'static str>,
}

pub fn lower<'a>(
    program: &Program,
    arena: &'a Bump,
    statics: &Statics,
) -> Result<(Flow<'a>, Tables), Refusal> {
    let mut lowerer = Lowerer {
        program,
        arena,
        statics,
        tables: Tables::default(),
        usage: usage::Usage::of(program),
        layouts: FxHashMap::default(),
        values: vec![Atom::UNIT; program.var_count()],
        known: FxHashMap::default(),
        out: Vec::new(),
        locals: 0,
        targets: 0,
        malformed: None,
    };
    for &var in Var::PREDEFINED {
        let tag = lowerer.static_tag(var, program[var].name);
        lowerer.tables.predefined.push(statics.object(Kind::Record, 0, &[tag, Value::UNIT, Value::UNIT]));
    }
    for decl in &program.decls {
        match decl {
            Decl::Data(_) => {}
            Decl::Extern(var) => return Err(Refusal::Extern(*var)),
            Decl::Binding(Binding::Value(it)) if program[it.var].ty == Type::UNIT => {
                lowerer.statement(it.value)
            }
            Decl::Binding(Binding::Exception { tag, name }) => _ = lowerer.static_tag(*tag, *name),
            Decl::Binding(binding) => lowerer.binding(binding),
            _ => _ = lowerer.refuse("an unknown kind of declaration"),
        }
    }
    lowerer.out.push(Inst::Return(Atom::UNIT));
    if let Some(reason) = lowerer.malformed {
        return Err(Refusal::Malformed(reason));
    }
    let main = arena.alloc_slice_copy(&lowerer.out);
    Ok((Flow { main, locals: lowerer.locals, targets: lowerer.targets }, lowerer.tables))
}

/// `term` without the forms around it that do nothing at run time.
fn erase<'t>(mut term: &'t Term<'t>) -> &'t Term<'t> {
    loop {
        match *term {
            Term::TypeLambda { body: inner, .. }
            | Term::TypeApply { term: inner, .. }
            | Term::Subsume { term: inner, .. }
            | Term::Let { bindings: [Binding::Exists { .. }], body: inner }
            | Term::Pack { value: inner, .. } => term = inner,
            _ => return term,
        }
    }
}

impl<'a, 'p> Lowerer<'a, 'p> {
    fn refuse(&mut self, reason: &'static str) -> Atom {
        self.malformed = Some(reason);
        Atom::UNIT
    }

    fn local(&mut self) -> Local {
        self.locals += 1;
        Local(self.locals - 1)
    }

    fn target(&mut self) -> Target {
        self.targets += 1;
        Target(self.targets - 1)
    }

    fn emit_at(&mut self, op: Op, args: &[Atom], position: Position) -> Atom {
        let local = self.local();
        self.out.push(Inst::Let { local, op, args: self.arena.alloc_slice_copy(args), position });
        Atom::Local(local)
    }

    fn emit(&mut self, op: Op, args: &[Atom]) -> Atom {
        self.emit_at(op, args, Position::NONE)
    }

    fn label(&mut self, target: Target) {
        self.out.push(Inst::Label { target, params: &[], role: Role::Plain });
    }

    /// Starts a block that receives one value, and gives that value.
    fn receive(&mut self, target: Target, role: Role) -> Atom {
        let param = self.local();
        self.out.push(Inst::Label { target, params: self.arena.alloc([param]), role });
        Atom::Local(param)
    }

    fn branch(&mut self, test: Test, args: [Atom; 2], yes: Target, no: Target) {
        self.out.push(Inst::Branch { test, args: self.arena.alloc(args), yes, no });
    }

    fn send(&mut self, value: Atom, destination: Destination) {
        self.out.push(match destination {
            Destination::Return => Inst::Return(value),
            Destination::Jump(target) => Inst::Jump { target, args: self.arena.alloc([value]) },
        });
    }

    fn binding(&mut self, binding: &'p Binding<'p>) {
        match *binding {
            Binding::Value(definition) if matches!(erase(definition.value), Term::Lambda { .. }) => {
                self.functions(&[definition]);
            }
            Binding::Value(definition) => self.values[definition.var.index()] = self.value(definition.value),
            Binding::Unpack { var, package, .. } => self.values[var.index()] = self.value(package),
            Binding::Recursive(definitions) => self.functions(definitions),
            Binding::Exists { .. } => {}
            Binding::Exception { tag, name } => {
                let fields = self.tag_fields(tag, name).map(Atom::Const);
                self.values[tag.index()] = self.emit(Op::New(Kind::Mutable, 0), &fields);
            }
            _ => _ = self.refuse("an unknown kind of binding"),
        }
    }

    /// Binds the tag of an exception whose declaration is evaluated only once.
    fn static_tag(&mut self, var: Var, name: mlc_ir::Name) -> Value {
        let tag = self.statics.object(Kind::Mutable, 0, &self.tag_fields(var, name));
        self.values[var.index()] = Atom::Const(tag);
        tag
    }

    fn tag_fields(&mut self, tag: Var, name: mlc_ir::Name) -> [Value; 2] {
        let payload = self.program.types.args(self.program[tag].ty).first().copied();
        self.tables.payloads.push(payload.unwrap_or(Type::UNIT));
        let name = self.statics.bytes(bytes::STRING, self.program.names.text(name).as_bytes());
        [name, Value::int(self.tables.payloads.len() as i64 - 1)]
    }

    /// Evaluates `term` and ends the block, sending the value to `destination`.
    fn finish(&mut self, term: &'p Term<'p>, destination: Destination) {
        with_stack(|| match *erase(term) {
            Term::Let { bindings, body } => {
                bindings.iter().for_each(|binding| self.binding(binding));
                self.finish(body, destination);
            }
            Term::Case { scrutinee, arms } => self.case(scrutinee, arms, destination),
            Term::Raise { exception, position, .. } => {
                let exception = self.value(exception);
                self.out.push(Inst::Raise { exception, position });
            }
            Term::Handle { body, exception, handler } => {
                let (done, failed) = (self.target(), self.target());
                self.out.push(Inst::Try { handler: failed });
                self.finish(body, Destination::Jump(done));
                let value = self.receive(done, Role::Plain);
                self.out.push(Inst::EndTry);
                self.send(value, destination);
                self.values[exception.index()] = self.receive(failed, Role::Handler);
                self.finish(handler, destination);
            }
            _ => {
                let value = self.value(term);
                self.send(value, destination);
            }
        });
    }

    fn value(&mut self, term: &'p Term<'p>) -> Atom {
        let term = erase(term);
        with_stack(|| match *term {
            Term::Var(var) => self.variable(var),
            Term::Literal(literal) => Atom::Const(self.literal(literal)),
            Term::Lambda { .. } => self.lambda(term),
            Term::Apply { .. } => self.application(term),
            Term::Let { bindings, body } => {
                bindings.iter().for_each(|binding| self.binding(binding));
                self.value(body)
            }
            Term::Record { fields } => self.record(fields),
            Term::Select { record, label } => self.select(record, label),
            Term::Construct { constructor, argument, .. } => self.construct(constructor, argument),
            Term::Prim(&PrimCall { prim, types, arguments, position }) => {
                let args: Atoms = arguments.iter().map(|argument| self.value(argument)).collect();
                self.primitive(prim, types, &args, position)
            }
            Term::Exception { tag, argument } => {
                let fields = [self.values[tag.index()], self.value(argument), Atom::UNIT];
                self.emit(Op::New(Kind::Record, 0), &fields)
            }
            Term::Case { .. } | Term::Raise { .. } | Term::Handle { .. } => {
                let after = self.target();
                self.finish(term, Destination::Jump(after));
                self.receive(after, Role::Plain)
            }
            _ => self.row_term(term),
        })
    }

    fn literal(&mut self, literal: Literal) -> Value {
        let wide = |bits: i64| {
            Value::checked_int(bits).unwrap_or_else(|| self.statics.bytes(bytes::WIDE, &bits.to_ne_bytes()))
        };
        match literal {
            Literal::Int { value, .. } => wide(value),
            Literal::Word { ty: Builtin::Word64, value } => wide(value as i64),
            Literal::Word { value, .. } => Value::int(value as i64),
            Literal::Real { bits } => self.statics.bytes(bytes::REAL, &bits.to_ne_bytes()),
            Literal::Char(byte) => Value::int(byte.into()),
            Literal::String(text) => self.statics.bytes(bytes::STRING, text),
            Literal::IntInf(digits) if let Some(value) = integer::literal(digits, self.statics) => value,
            _ => {
                self.refuse("a malformed literal");
                Value::UNIT
            }
        }
    }

    fn record(&mut self, fields: &'p [Field<'p>]) -> Atom {
        if fields.is_empty() {
            return Atom::UNIT;
        }
        let mut values: SmallVec<[(Label, Atom); 6]> =
            fields.iter().map(|field| (field.label, self.value(&field.value))).collect();
        values.sort_by(|left, right| self.program.names.compare(left.0, right.0));
        let (labels, args): (SmallVec<[Label; 6]>, Atoms) = values.into_iter().unzip();
        let tag = self.tables.shapes.tag(&labels);
        self.emit(Op::New(Kind::Record, tag), &args)
    }

    fn select(&mut self, record: &'p Term<'p>, label: Label) -> Atom {
        let op = match shapes::field_place(self.program, record, label) {
            Some(place) => Op::Field(place as u32),
            None => {
                self.tables.labels.push(label);
                Op::Select(self.tables.labels.len() as u32 - 1)
            }
        };
        let record = self.value(record);
        self.emit(op, &[record])
    }

    fn data_layout(&mut self, data: Data) -> DataLayout {
        *self.layouts.entry(data).or_insert_with(|| DataLayout::of(self.program, data))
    }

    fn form_and_rank(&mut self, constructor: Constructor) -> (Form, u32) {
        let info = self.program[constructor];
        let layout = self.data_layout(info.data);
        (layout.form(self.program, constructor), layout.swap(info.index))
    }

    fn construct(&mut self, constructor: Constructor, argument: Option<&'p Term<'p>>) -> Atom {
        let payload = argument.map_or(Atom::UNIT, |argument| self.value(argument));
        match self.form_and_rank(constructor) {
            (Form::Constant, rank) => Atom::int(rank.into()),
            (Form::Transparent, _) => payload,
            (Form::Boxed, rank) => self.emit(Op::New(Kind::Record, rank), &[payload]),
            (Form::Flat(record), tag) => {
                let length = layout::labels(self.program, record).len() as u32;
                self.emit(Op::Retag { tag, length }, &[payload])
            }
        }
    }
}
