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
    Data, Element, Export, Exported, FORMAT_VERSION, Feature, Head, Kind, Label, Name, Position,
    PrintOptions, Program, Term, Type, TypeVar, Typing, Var, with_stack,
};

/// Writes `program` as JSON, in ASCII with one table entry to a line, in large pieces: `out` needs no buffer.
pub fn print(program: &Program, out: &mut dyn io::Write) -> io::Result<()> {
    print_with(program, PrintOptions::default(), out)
}

/// [`print()`], with options.
pub fn print_with(program: &Program, options: PrintOptions, out: &mut dyn io::Write) -> io::Result<()> {
    let typed = options.term_types.then(|| with_term_types(program));
    let mut printer = Printer {
        program: typed.as_ref().map_or(program, |typed| &typed.0),
        omits_positions: options.omit_positions,
        out,
        terms: Entries::default(),
        types: Entries::default(),
        type_numbers: Table::default(),
        vars: Numbering::default(),
        type_vars: Numbering::default(),
        datas: Numbering::default(),
        files: IndexSet::default(),
    };
    printer.program(typed.as_ref().map(|typed| &typed.1[..]))
}

/// The type of each term in the order of the table, and a copy of the program that has those types.
fn with_term_types<'a>(program: &Program<'a>) -> (Program<'a>, Vec<Type>) {
    fn post_order<'a>(term: &'a Term<'a>, visit: &mut impl FnMut(&'a Term<'a>)) {
        with_stack(|| term.for_each_child(|child| post_order(child, visit)));
        visit(term);
    }
    let (mut copy, mut typing, mut types) = (program.clone(), Typing::default(), Vec::new());
    for decl in &program.decls {
        decl.for_each_term(|root| post_order(root, &mut |term| types.push(typing.of(&mut copy, term))));
    }
    (copy, types)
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
    omits_positions: bool,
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
    fn program(&mut self, term_types: Option<&[Type]>) -> io::Result<()> {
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
        let [mut exports, mut type_names, mut type_var_names, mut typed] = <[Entries; 4]>::default();
        for &export in &program.exports {
            exports.add(&self.export(export)?)?;
        }
        for named in program.live_type_names() {
            let (name, param_names) = (self.name(named.name), self.names(&named.params));
            type_names.add(&wire::TypeName { name, param_names, r#type: self.ty(named.ty)? })?;
        }
        for &ty in term_types.unwrap_or_default() {
            typed.add(&self.ty(ty)?)?;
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
        let spellings: Vec<Name> =
            self.type_vars.handles.iter().map(|&var| program.types.var_name(var)).collect();
        if spellings.iter().any(|&name| name != Name::NONE) {
            spellings.into_iter().try_for_each(|name| type_var_names.add(&self.name(name)).map(drop))?;
        }
        for path in &self.files {
            files.add(&wire::from_bytes(path))?;
        }
        self.out.write_all(&self.terms.text)?;
        let optional =
            [("exports", &exports), ("type_names", &type_names), ("type_var_names", &type_var_names)];
        let optional = optional
            .into_iter()
            .filter(|table| table.1.count > 0)
            .chain(term_types.map(|_| ("term_types", &typed)));
        let required = [
            ("decls", &decls),
            ("vars", &vars),
            ("datatypes", &datas),
            ("types", &self.types),
            ("type_vars", &type_vars),
            ("files", &files),
        ];
        for (name, table) in required.into_iter().chain(optional) {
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

    fn names(&self, names: &[Name]) -> Vec<Cow<'p, str>> {
        names.iter().map(|&name| self.name(name)).collect()
    }

    fn export(&mut self, export: Export) -> io::Result<wire::Export<'p>> {
        let name = self.name(export.name);
        Ok(match export.item {
            Exported::Value(var) => wire::Export::Value { name, var: self.var(var) },
            Exported::Exception(tag) => wire::Export::Exception { name, tag: self.var(tag) },
            Exported::Constructor(constructor) => {
                let (datatype, constructor) = self.constructor(constructor);
                wire::Export::Constructor { name, datatype, constructor }
            }
            Exported::Type { params, ty } => wire::Export::Type {
                name,
                params: self.program.types.kinds(params).iter().map(|&kind| self.kind(kind)).collect(),
                r#type: self.ty(ty)?,
            },
        })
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
        (position.is_known() && !self.omits_positions)
            .then(|| (self.files.insert_full(&self.program[file]).0 as u32, line, column))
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
            param_names: self.names(&info.params),
            constructors,
            position: self.position(info.position),
        })
    }
}
