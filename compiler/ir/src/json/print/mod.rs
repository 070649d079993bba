//! The JSON printer. Entries are numbered as they are first needed, whatever their handles are.

mod terms;

use std::borrow::Cow;
use std::io::{self, Write};

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use serde::Serialize;
use serde_json::ser::{Formatter, Serializer};

use super::wire;
use crate::format::collect;
use crate::table::Table;
use crate::{
    Data, Element, FORMAT_VERSION, Feature, Head, Kind, Label, Name, Position, Program, Type, TypeVar, Var,
    with_stack,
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
}
