//! The JSON printer. Entries are numbered as they are first needed, whatever their handles are.

use std::borrow::Cow;
use std::io::{self, Write};

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use serde::Serialize;
use serde_json::ser::{Formatter, Serializer};

use super::wire;
use crate::format::{Table, collect};
use crate::{
    Binding, Constructor, Data, Decl, Definition, Element, FORMAT_VERSION, Feature, Field, Head, Kind, Label,
    Literal, Name, Pattern, Position, Program, Term, Type, TypeVar, Var, with_stack,
};

/// Writes `program` as JSON, in ASCII with one table entry to a line, in large pieces: `out` needs no buffer.
pub fn print(program: &Program, out: &mut dyn io::Write) -> io::Result<()> {
    let mut printer = Printer {
        program,
        out,
        terms: Entries::default(),
        types: Entries::default(),
        type_numbers: Table::default(),
        vars: Numbering::default(),
        type_vars: Numbering::default(),
        datas: Numbering::default(),
        files: IndexSet::default(),
    };
    printer.program()
}

/// What [`print()`] writes.
pub fn to_string(program: &Program) -> String {
    collect(|out| print(program, out))
}

/// Escapes whatever is not ASCII.
struct Ascii;

impl Formatter for Ascii {
    fn write_string_fragment<W: ?Sized + Write>(&mut self, out: &mut W, text: &str) -> io::Result<()> {
        if text.is_ascii() {
            return out.write_all(text.as_bytes());
        }
        text.encode_utf16().try_for_each(|unit| match u8::try_from(unit) {
            Ok(byte) if byte.is_ascii() => out.write_all(&[byte]),
            _ => write!(out, "\\u{unit:04x}"),
        })
    }
}

/// A table being written.
#[derive(Default)]
struct Entries {
    count: u32,
    /// The text that has not been passed on yet.
    text: Vec<u8>,
}

impl Entries {
    fn add(&mut self, entry: &impl Serialize) -> io::Result<u32> {
        self.text.extend_from_slice(if self.count == 0 { b"\n" } else { b",\n" });
        entry.serialize(&mut Serializer::with_formatter(&mut self.text, Ascii))?;
        self.count += 1;
        Ok(self.count - 1)
    }
}

/// Handles in the order of their first mention.
struct Numbering<T> {
    handles: Vec<T>,
    numbers: Table<Option<u32>>,
}

impl<T> Default for Numbering<T> {
    fn default() -> Self {
        Numbering { handles: Vec::new(), numbers: Table::default() }
    }
}

impl<T> Numbering<T> {
    fn number(&mut self, handle: T, index: usize) -> u32 {
        *self.numbers.at(index).get_or_insert_with(|| {
            self.handles.push(handle);
            self.handles.len() as u32 - 1
        })
    }
}

struct Printer<'p, 'a> {
    program: &'p Program<'a>,
    out: &'p mut dyn io::Write,
    terms: Entries,
    types: Entries,
    type_numbers: Table<Option<u32>>,
    vars: Numbering<Var>,
    type_vars: Numbering<TypeVar>,
    datas: Numbering<Data>,
    files: IndexSet<&'p [u8], FxBuildHasher>,
}

impl<'p, 'a> Printer<'p, 'a> {
    /// Each table comes after those that mention its entries, since only then are they all known.
    fn program(&mut self) -> io::Result<()> {
        let program = self.program;
        let features =
            serde_json::to_string(&program.features.iter().map(Feature::name).collect::<Vec<_>>())?;
        let header =
            format!(r#"{{"format":"{}","version":{FORMAT_VERSION},"features":{features}"#, wire::FORMAT);
        write!(self.terms.text, "{header},\n\"terms\":[")?;
        Var::PREDEFINED.iter().for_each(|&var| _ = self.var(var));
        Data::PREDEFINED.iter().for_each(|&data| _ = self.data(data));
        let [mut decls, mut vars, mut datas, mut type_vars, mut files] = <[Entries; 5]>::default();
        for decl in &program.decls {
            decls.add(&self.decl(decl)?)?;
        }
        for var in std::mem::take(&mut self.vars.handles) {
            let info = program[var];
            let (name, position) = (self.name(info.name), self.position(info.position));
            vars.add(&wire::Var { name, r#type: self.ty(info.ty)?, position })?;
        }
        while let Some(&data) = self.datas.handles.get(datas.count as usize) {
            datas.add(&self.data_entry(data)?)?;
        }
        for &var in &self.type_vars.handles {
            type_vars.add(&self.kind(program.types.var_kind(var)))?;
        }
        for path in &self.files {
            files.add(&wire::from_bytes(path))?;
        }
        self.out.write_all(&self.terms.text)?;
        for (name, table) in [
            ("decls", &decls),
            ("vars", &vars),
            ("datatypes", &datas),
            ("types", &self.types),
            ("type_vars", &type_vars),
            ("files", &files),
        ] {
            self.out.write_all(format!("\n],\n\"{name}\":[").as_bytes())?;
            self.out.write_all(&table.text)?;
        }
        self.out.write_all(b"\n]}\n")
    }

    fn all<T, U>(
        &mut self,
        items: &'p [T],
        mut each: impl FnMut(&mut Self, &'p T) -> io::Result<U>,
    ) -> io::Result<Vec<U>> {
        items.iter().map(|item| each(self, item)).collect()
    }

    fn name(&self, name: Name) -> Cow<'p, str> {
        self.program.names.text(name).into()
    }

    fn label(&self, label: Label) -> wire::Label<'p> {
        match label {
            Label::Index(index) => wire::Label::Index(index),
            Label::Name(name) => wire::Label::Name(self.name(name)),
        }
    }

    fn labels(&self, labels: &[Label]) -> Vec<wire::Label<'p>> {
        labels.iter().map(|&label| self.label(label)).collect()
    }

    fn kind(&self, kind: Kind) -> wire::Kind<'p> {
        match kind {
            Kind::Type => wire::Kind::Type,
            Kind::Eq => wire::Kind::Eq,
            Kind::Field => wire::Kind::Field,
            Kind::EqField => wire::Kind::EqField,
            Kind::Flag => wire::Kind::Flag,
            Kind::Row { of, lacks } => {
                let of = match of {
                    Element::Type => wire::Element::Type,
                    Element::Field => wire::Element::Field,
                    Element::EqField => wire::Element::EqField,
                };
                wire::Kind::Row { of, lacks: self.labels(self.program.types.labels(lacks)) }
            }
        }
    }

    fn position(&mut self, position: Position) -> Option<wire::Position> {
        let Position { file, line, column } = position;
        position.is_known().then(|| (self.files.insert_full(&self.program[file]).0 as u32, line, column))
    }

    fn var(&mut self, var: Var) -> u32 {
        self.vars.number(var, var.index())
    }

    fn data(&mut self, data: Data) -> u32 {
        self.datas.number(data, data.index())
    }

    fn constructor(&mut self, constructor: Constructor) -> (u32, u32) {
        (self.data(self.program[constructor].data), self.program[constructor].index)
    }

    fn type_vars(&mut self, vars: &[TypeVar]) -> Vec<u32> {
        vars.iter().map(|&var| self.type_vars.number(var, var.index())).collect()
    }

    fn types(&mut self, types: &[Type]) -> io::Result<Vec<u32>> {
        types.iter().map(|&ty| self.ty(ty)).collect()
    }

    fn ty(&mut self, ty: Type) -> io::Result<u32> {
        if let Some(number) = self.type_numbers.get(ty.index()) {
            return Ok(number);
        }
        let types = &self.program.types;
        let args = with_stack(|| self.types(types.args(ty)))?;
        let params = |kinds| types.kinds(kinds).iter().map(|&kind| self.kind(kind)).collect();
        let entry = match types.head(ty) {
            Head::Var(var) => wire::Type::Var { type_var: self.type_vars.number(var, var.index()), args },
            Head::Bound(index) => wire::Type::Bound { index, args },
            Head::Builtin(builtin) => wire::Type::Builtin { name: builtin.name().into(), args },
            Head::Data(data) => wire::Type::Data { datatype: self.data(data), args },
            Head::Arrow => wire::Type::Arrow { args },
            Head::Record(shape) => wire::Type::Record { labels: self.labels(types.labels(shape)), args },
            Head::Forall(kinds) => wire::Type::Forall { params: params(kinds), args },
            Head::Exists(kinds) => wire::Type::Exists { params: params(kinds), args },
            Head::Absent => wire::Type::Absent { args },
            Head::Present => wire::Type::Present { args },
            Head::Optional => wire::Type::Optional { args },
            Head::Uniform => wire::Type::Uniform { args },
            Head::LiftedPresent => wire::Type::LiftedPresent { args },
            Head::LiftedArrow => wire::Type::LiftedArrow { args },
            Head::Top => wire::Type::Top { args },
            Head::Bottom => wire::Type::Bottom { args },
            Head::Either => wire::Type::Either { args },
            Head::Range => wire::Type::Range { args },
            Head::IfPresent => wire::Type::IfPresent { args },
            Head::IfAbsent => wire::Type::IfAbsent { args },
            Head::Constrained => wire::Type::Constrained { args },
            Head::LiftedClosure => wire::Type::LiftedClosure { args },
            Head::OpenRecord => wire::Type::OpenRecord { args },
            Head::Variant => wire::Type::Variant { args },
            Head::Flag(value) => wire::Type::Flag { value, args },
            Head::Row(shape) => wire::Type::Row { labels: self.labels(types.labels(shape)), args },
            Head::System(_) => wire::Type::System { args },
            Head::Recursive(index) => wire::Type::Recursive { index, args },
        };
        Ok(*self.type_numbers.at(ty.index()).insert(self.types.add(&entry)?))
    }

    fn data_entry(&mut self, data: Data) -> io::Result<wire::Data<'p>> {
        let info = &self.program[data];
        let constructors = self.all(&info.constructors, |this, &constructor| {
            let info = this.program[constructor];
            let payload = info.payload.map(|ty| this.ty(ty)).transpose()?;
            Ok(wire::Constructor { name: this.name(info.name), payload })
        })?;
        let params = vec![wire::Kind::Type; info.arity as usize];
        Ok(wire::Data {
            name: self.name(info.name),
            params,
            constructors,
            position: self.position(info.position),
        })
    }

    fn decl(&mut self, decl: &Decl<'a>) -> io::Result<wire::Decl<'p>> {
        Ok(match *decl {
            Decl::Data(group) => {
                wire::Decl::Data { datatypes: group.iter().map(|&data| self.data(data)).collect() }
            }
            Decl::Extern(var) => wire::Decl::Extern { var: self.var(var) },
            Decl::Binding(ref binding) => wire::Decl::Binding { binding: self.binding(binding)? },
        })
    }

    fn binding(&mut self, binding: &Binding<'a>) -> io::Result<wire::Binding<'p>> {
        Ok(match *binding {
            Binding::Value(Definition { var, value }) => {
                wire::Binding::Value { var: self.var(var), value: self.term(value)? }
            }
            Binding::Recursive(group) => wire::Binding::Recursive {
                definitions: self.all(group, |this, each| {
                    Ok(wire::Definition { var: this.var(each.var), value: this.term(each.value)? })
                })?,
            },
            Binding::Exception { tag, name } => {
                wire::Binding::Exception { tag: self.var(tag), name: self.name(name) }
            }
            Binding::Exists { types } => wire::Binding::Exists { type_vars: self.type_vars(types) },
            Binding::Unpack { types, var, package } => wire::Binding::Unpack {
                type_vars: self.type_vars(types),
                var: self.var(var),
                package: self.term(package)?,
            },
        })
    }

    fn term(&mut self, term: &Term<'a>) -> io::Result<u32> {
        let entry = with_stack(|| self.term_entry(term))?;
        if self.terms.text.len() >= 1 << 16 {
            self.out.write_all(&self.terms.text)?;
            self.terms.text.clear();
        }
        self.terms.add(&entry)
    }

    fn term_entry(&mut self, term: &Term<'a>) -> io::Result<wire::Term<'p>> {
        use wire::Term as Entry;
        Ok(match *term {
            Term::Var(var) => Entry::Var { var: self.var(var) },
            Term::Literal(literal) => {
                Entry::Literal { builtin: literal.ty().name().into(), value: value(literal) }
            }
            Term::Lambda { param, body } => Entry::Lambda { param: self.var(param), body: self.term(body)? },
            Term::Apply { function, argument } => {
                Entry::Apply { function: self.term(function)?, argument: self.term(argument)? }
            }
            Term::TypeLambda { params, body } => {
                Entry::TypeLambda { type_vars: self.type_vars(params), body: self.term(body)? }
            }
            Term::TypeApply { term, arguments } => {
                Entry::TypeApply { term: self.term(term)?, types: self.types(arguments)? }
            }
            Term::Let { bindings, body } => {
                Entry::Let { bindings: self.all(bindings, Self::binding)?, body: self.term(body)? }
            }
            Term::Record { fields } => Entry::Record { fields: self.all(fields, Self::field)? },
            Term::Select { record, label } => {
                Entry::Select { record: self.term(record)?, label: self.label(label) }
            }
            Term::Construct { constructor, ty, argument } => {
                let (datatype, constructor) = self.constructor(constructor);
                let argument = argument.map(|argument| self.term(argument)).transpose()?;
                Entry::Construct { datatype, constructor, r#type: self.ty(ty)?, argument }
            }
            Term::Case { scrutinee, arms } => Entry::Case {
                scrutinee: self.term(scrutinee)?,
                arms: self.all(arms, |this, arm| {
                    Ok(wire::Arm { pattern: this.pattern(arm.pattern), body: this.term(&arm.body)? })
                })?,
            },
            Term::Prim { prim, types, arguments, position } => Entry::Prim {
                name: prim.info().name.into(),
                types: self.types(types)?,
                arguments: self.all(arguments, Self::term)?,
                position: self.position(position),
            },
            Term::Exception { tag, argument } => {
                Entry::Exception { tag: self.var(tag), argument: self.term(argument)? }
            }
            Term::Raise { exception, ty, position } => Entry::Raise {
                exception: self.term(exception)?,
                r#type: self.ty(ty)?,
                position: self.position(position),
            },
            Term::Handle { body, exception, handler } => Entry::Handle {
                body: self.term(body)?,
                param: self.var(exception),
                handler: self.term(handler)?,
            },
            Term::Pack { witnesses, value, ty } => {
                Entry::Pack { types: self.types(witnesses)?, value: self.term(value)?, r#type: self.ty(ty)? }
            }
            Term::Extend { record, fields } => {
                Entry::Extend { record: self.term(record)?, fields: self.all(fields, Self::field)? }
            }
            Term::Restrict { record, labels } => {
                Entry::Restrict { record: self.term(record)?, labels: self.labels(labels) }
            }
            Term::Swap { record, labels } => {
                Entry::Swap { record: self.term(record)?, labels: labels.map(|label| self.label(label)) }
            }
            Term::Total { value } => Entry::Total { value: self.term(value)? },
            Term::Keep { record, label, presence } => Entry::Keep {
                record: self.term(record)?,
                label: self.label(label),
                presence: self.term(presence)?,
            },
            Term::Presence(value) => Entry::Presence { value },
            Term::Inject { label, payload, ty } => {
                Entry::Inject { label: self.label(label), payload: self.term(payload)?, r#type: self.ty(ty)? }
            }
            Term::Pointwise { functions, arguments, rows } => Entry::Pointwise {
                functions: self.term(functions)?,
                arguments: self.term(arguments)?,
                rows: [self.ty(rows[0])?, self.ty(rows[1])?],
            },
            Term::Subsume { term, ty, witness } => Entry::Subsume {
                term: self.term(term)?,
                r#type: self.ty(ty)?,
                witness: witness.map(|witness| self.term(witness)).transpose()?,
            },
            Term::RowCall { function, types, arguments: [first, second] } => Entry::RowCall {
                name: function.name().into(),
                types: self.types(types)?,
                arguments: [self.term(first)?, self.term(second)?],
            },
            Term::Dispatch { handlers, variant, row, ty } => Entry::Dispatch {
                handlers: self.term(handlers)?,
                variant: self.term(variant)?,
                row: self.ty(row)?,
                r#type: self.ty(ty)?,
            },
        })
    }

    fn field(&mut self, field: &Field<'a>) -> io::Result<wire::Field<'p>> {
        Ok(wire::Field { label: self.label(field.label), value: self.term(&field.value)? })
    }

    fn pattern(&mut self, pattern: Pattern) -> wire::Pattern<'p> {
        match pattern {
            Pattern::Constructor { constructor, payload } => {
                let (datatype, constructor) = self.constructor(constructor);
                wire::Pattern::Constructor {
                    datatype,
                    constructor,
                    payload: payload.map(|var| self.var(var)),
                }
            }
            Pattern::Literal(literal) => {
                wire::Pattern::Literal { builtin: literal.ty().name().into(), value: value(literal) }
            }
            Pattern::Exception { tag, payload } => {
                wire::Pattern::Exception { tag: self.var(tag), payload: payload.map(|var| self.var(var)) }
            }
            Pattern::Default => wire::Pattern::Default {},
            Pattern::Tag { label, payload } => {
                wire::Pattern::Tag { label: self.label(label), payload: payload.map(|var| self.var(var)) }
            }
            Pattern::Rest(var) => wire::Pattern::Rest { var: self.var(var) },
        }
    }
}

/// Always a string: JSON's numbers hold neither 64 bits nor an infinity.
fn value(literal: Literal) -> String {
    match literal {
        Literal::Int { value, .. } => value.to_string(),
        Literal::IntInf(digits) => digits.to_owned(),
        Literal::Word { value, .. } => value.to_string(),
        Literal::Real { bits } => format!("{bits:016x}"),
        Literal::Char(byte) => wire::from_bytes(&[byte]),
        Literal::String(bytes) => wire::from_bytes(bytes),
    }
}
