//! Describes an exception, writing its payload as an SML value from the type that it was declared with.

use std::io::Write;

use mlc_ir::{Builtin, Data, Head, Label, Program, Type};

use super::integer;
use crate::layout::{self, DataLayout, Form, Tables};
use crate::value::{Value, exception, tag, variant};

/// Past this many bytes, or this deep, the rest is `...`.
const MAX_BYTES: usize = 200;
const MAX_DEPTH: u32 = 12;

pub fn name<'v>(exception: Value) -> &'v [u8] {
    exception.field(exception::TAG).field(tag::NAME).bytes()
}

pub fn message(program: &Program, tables: &Tables, exception: Value) -> Vec<u8> {
    let mut writer = Writer { program, tables, text: Vec::new(), depth: 0 };
    match writer.payload(exception) {
        (_, Type::UNIT) => name(exception).to_vec(),
        (payload, Type::STRING) => [name(exception), b": ", payload.bytes()].concat(),
        (payload, ty) => {
            writer.value(payload, ty, None, false);
            [name(exception), b": ", &writer.text].concat()
        }
    }
}

/// The arguments of the data type whose payload is being written, with the scope that they are in; or the
/// equations of a recursive type, which are in their own scope.
struct Scope<'s> {
    arguments: &'s [Type],
    is_recursive: bool,
    outer: Option<&'s Scope<'s>>,
}

struct Writer<'w> {
    program: &'w Program<'w>,
    tables: &'w Tables,
    text: Vec<u8>,
    depth: u32,
}

impl Writer<'_> {
    fn payload(&self, exception: Value) -> (Value, Type) {
        let declaration = exception.field(exception::TAG).field(tag::PAYLOAD_TYPE).to_int();
        (exception.field(exception::PAYLOAD), self.tables.payloads[declaration as usize])
    }

    fn put(&mut self, text: impl std::fmt::Display) {
        // Writing to a vector cannot fail.
        let _ = write!(self.text, "{text}");
    }

    /// An `atomic` value is the argument of a constructor, so an application there needs parentheses.
    fn value(&mut self, value: Value, ty: Type, scope: Option<&Scope>, atomic: bool) {
        if self.depth > MAX_DEPTH {
            return self.put("...");
        }
        let program = self.program;
        let args = program.types.args(ty);
        match program.types.head(ty) {
            Head::Bound(index) => self.bound(value, index as usize, scope, atomic),
            Head::Recursive(place) => {
                let scope =
                    Scope { arguments: program.types.args(args[0]), is_recursive: true, outer: scope };
                self.bound(value, place as usize, Some(&scope), atomic);
            }
            Head::Variant => self.variant(value, args[0], scope, atomic),
            Head::Builtin(Builtin::Exn) => match self.payload(value) {
                (_, Type::UNIT) => self.text.extend(name(value)),
                (payload, ty) => {
                    self.application(&String::from_utf8_lossy(name(value)), payload, ty, None, atomic)
                }
            },
            Head::Builtin(Builtin::Ref) => self.application("ref", value.field(0), args[0], scope, atomic),
            Head::Builtin(Builtin::Array) => {
                self.elements(["[|", "|]"], value.fields().iter().copied(), args[0], scope)
            }
            Head::Builtin(Builtin::Vector) => {
                self.elements(["#[", "]"], value.fields().iter().copied(), args[0], scope)
            }
            Head::Builtin(builtin) => self.base(value, builtin),
            Head::Data(Data::LIST) => self.elements(["[", "]"], value.elements(), args[0], scope),
            Head::Data(data) => {
                self.data(value, data, &Scope { arguments: args, is_recursive: false, outer: scope }, atomic)
            }
            Head::Record(_) => self.record(value, ty, scope),
            Head::Arrow => self.put("fn"),
            _ => self.put("_"),
        }
    }

    fn bound(&mut self, value: Value, mut index: usize, mut scope: Option<&Scope>, atomic: bool) {
        while let Some(&Scope { arguments, is_recursive, outer }) = scope {
            if let Some(&ty) = arguments.get(index) {
                return self.value(value, ty, if is_recursive { scope } else { outer }, atomic);
            }
            (index, scope) = (index - arguments.len(), outer);
        }
        self.put("_");
    }

    fn variant(&mut self, value: Value, row: Type, scope: Option<&Scope>, atomic: bool) {
        let Program { types, names, .. } = self.program;
        let label = self.tables.variant_tags[value.field(variant::TAG).to_int() as usize];
        let name = match label {
            Label::Index(index) => format!("`{index}"),
            Label::Name(name) => format!("`{}", names.text(name)),
        };
        // A row stands for no value, so it is written as `_`.
        match types.row_field(names, row, label).and_then(|field| types.present_type(field)).unwrap_or(row) {
            Type::UNIT => self.put(name),
            ty => self.application(&name, value.field(variant::PAYLOAD), ty, scope, atomic),
        }
    }

    fn base(&mut self, value: Value, ty: Builtin) {
        match (ty, ty.bits().and_then(|_| integer::small(ty, value))) {
            (Builtin::Word | Builtin::Word8 | Builtin::Word32 | Builtin::Word64, Some(word)) => {
                self.put(format_args!("0wx{word:X}"));
            }
            (_, Some(number)) => self.put(integer::digits(&number.into(), 10)),
            (Builtin::IntInf, _) => self.put(integer::digits(&integer::big(value), 10)),
            (Builtin::Real, _) => self.put(format!("{:?}", value.to_real()).to_lowercase().replace('-', "~")),
            (Builtin::Char, _) => self.quoted("#\"", &[value.to_int() as u8]),
            (Builtin::String, _) => self.quoted("\"", value.bytes()),
            _ => self.put("_"),
        }
    }

    fn quoted(&mut self, opening: &str, text: &[u8]) {
        self.put(opening);
        for &byte in text.iter().take(MAX_BYTES) {
            match byte {
                b'"' | b'\\' => self.text.extend([b'\\', byte]),
                b'\n' => self.put("\\n"),
                b'\t' => self.put("\\t"),
                b' '..=b'~' => self.text.push(byte),
                _ => self.put(format_args!("\\{byte:03}")),
            }
        }
        self.put(if text.len() > MAX_BYTES { "...\"" } else { "\"" });
    }

    fn application(&mut self, name: &str, argument: Value, ty: Type, scope: Option<&Scope>, atomic: bool) {
        self.put(format_args!("{}{name} ", if atomic { "(" } else { "" }));
        self.depth += 1;
        self.value(argument, ty, scope, true);
        self.depth -= 1;
        self.put(if atomic { ")" } else { "" });
    }

    fn data(&mut self, value: Value, data: Data, scope: &Scope, atomic: bool) {
        let (program, layout) = (self.program, DataLayout::of(self.program, data));
        let constructor = program[data].constructors[layout.swap(value.rank(layout.last)) as usize];
        let name = program.names.text(program[constructor].name);
        let Some(ty) = program[constructor].payload else { return self.put(name) };
        let payload = if layout.form(program, constructor) == Form::Boxed { value.field(0) } else { value };
        self.application(name, payload, ty, Some(scope), atomic);
    }

    fn record(&mut self, value: Value, ty: Type, scope: Option<&Scope>) {
        let program = self.program;
        let labels = layout::labels(program, ty);
        let is_tuple =
            labels.len() != 1 && labels.last().is_none_or(|&it| it == Label::Index(labels.len() as u32));
        let fields = labels.iter().zip(program.types.args(ty)).enumerate();
        self.sequence(
            if is_tuple { ["(", ")"] } else { ["{", "}"] },
            fields,
            |this, (place, (&label, &ty))| {
                match label {
                    _ if is_tuple => {}
                    Label::Index(index) => this.put(format_args!("{index} = ")),
                    Label::Name(name) => this.put(format_args!("{} = ", program.names.text(name))),
                }
                this.value(value.field(place), ty, scope, false);
            },
        );
    }

    fn elements(
        &mut self,
        brackets: [&str; 2],
        items: impl Iterator<Item = Value>,
        ty: Type,
        scope: Option<&Scope>,
    ) {
        self.sequence(brackets, items, |this, item| this.value(item, ty, scope, false));
    }

    fn sequence<T>(
        &mut self,
        [open, close]: [&str; 2],
        items: impl Iterator<Item = T>,
        mut write: impl FnMut(&mut Self, T),
    ) {
        self.put(open);
        self.depth += 1;
        for (index, item) in items.enumerate() {
            self.put(if index > 0 { ", " } else { "" });
            if self.text.len() > MAX_BYTES {
                self.put("...");
                break;
            }
            write(self, item);
        }
        self.depth -= 1;
        self.put(close);
    }
}
