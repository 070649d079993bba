//! The JSON reader. It splits the file into table entries, then parses and resolves one entry at a time.

use std::ops::Range;

use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::value::RawValue;

use super::wire;
use crate::format::{check_version, excerpt, feature_named};
use crate::{
    Arena, Arm, Binding, Builtin, Constructor, Data, Decl, Definition, Element, Field, File, Head, Kind,
    Label, Literal, Pattern, Position, Prim, Program, ReadError, Shape, Term, Type, TypeVar, Var,
};

/// Reads a program. It resolves indices and judges nothing else: give the result to `mlc-check`.
pub fn read<'a>(arena: &'a Arena, text: &str) -> Result<Program<'a>, ReadError> {
    Ok(Reader::read(arena, text, &Document::parse(text)?)?.program)
}

/// The bytes of `text` that hold the entry of declaration `decl`, or that of the term numbered `node` in it
/// (see [`Term::walk`]). The range is empty if there is no such declaration.
pub fn locate(text: &str, decl: usize, node: Option<usize>) -> Range<usize> {
    let find = || {
        let (arena, document) = (Arena::new(), Document::parse(text).ok()?);
        let whole = *document.decls.get(decl)?;
        let reader = Reader::read(&arena, text, &document).ok()?;
        let term = node.and_then(|node| reader.descendant(document.terms.len() + decl, node));
        Some(span(text, term.map_or(whole, |term| document.terms[term]).get()))
    };
    find().unwrap_or(0..0)
}

/// Where `part`, a slice of `text`, lies in it.
fn span(text: &str, part: &str) -> Range<usize> {
    let start = part.as_ptr().addr() - text.as_ptr().addr();
    start..start + part.len()
}

/// The message of `error` without its line and column, which are not those of the file.
fn describe(error: &serde_json::Error) -> String {
    let message = error.to_string();
    let cause =
        message.rsplit_once(" at line ").filter(|_| error.line() > 0).map_or(&*message, |parts| parts.0);
    cause.chars().take(400).map(|char| if char.is_control() { ' ' } else { char }).collect()
}

/// What every version of the format starts with.
#[derive(Deserialize)]
#[serde(expecting = "an object with the format \"mlc-ir\"")]
struct Header<'t> {
    #[serde(borrow)]
    format: &'t RawValue,
    version: &'t RawValue,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Document<'t> {
    #[serde(borrow)]
    format: &'t RawValue,
    version: &'t RawValue,
    features: Vec<&'t RawValue>,
    terms: Vec<&'t RawValue>,
    decls: Vec<&'t RawValue>,
    vars: Vec<&'t RawValue>,
    datatypes: Vec<&'t RawValue>,
    types: Vec<&'t RawValue>,
    type_vars: Vec<&'t RawValue>,
    files: Vec<&'t RawValue>,
}

impl<'t> Document<'t> {
    fn parse(text: &'t str) -> Result<Self, ReadError> {
        let body = text.strip_prefix('\u{feff}').unwrap_or(text);
        let located = |error: serde_json::Error| {
            let lines = body.split_inclusive('\n').take(error.line().saturating_sub(1));
            let offset = text.len() - body.len() + lines.map(str::len).sum::<usize>() + error.column();
            let start = text.floor_char_boundary(offset.saturating_sub(1));
            ReadError::syntax(start..text.ceil_char_boundary(start + 1), describe(&error))
        };
        // Another version may have other tables, and should be refused for its version and not for those.
        let document = serde_json::from_str::<Document>(body);
        let Header { format, version } = match &document {
            Ok(document) => Header { format: document.format, version: document.version },
            Err(_) => serde_json::from_str(body).map_err(located)?,
        };
        if serde_json::from_str::<String>(format.get()).ok().as_deref() != Some(wire::FORMAT) {
            let message = format!("expected the format \"{}\"", wire::FORMAT);
            return Err(ReadError::syntax(span(text, format.get()), message));
        }
        check_version(version.get(), span(text, version.get()))?;
        document.map_err(located)
    }
}

/// A fault in the entry being read.
type Entry<T> = Result<T, String>;

fn entry<T: Copy>(table: &[T], index: u32, what: &str) -> Entry<T> {
    table.get(index as usize).copied().ok_or_else(|| format!("there is no {what} numbered {index}"))
}

struct Reader<'a> {
    arena: &'a Arena,
    program: Program<'a>,
    files: Vec<File>,
    type_vars: Vec<TypeVar>,
    datas: Vec<Data>,
    types: Vec<Type>,
    vars: Vec<Var>,
    /// A term is taken by its one parent. Were terms shared, a small file could stand for a huge program.
    terms: Vec<Option<Term<'a>>>,
    /// The children of each term and then of each declaration, in order, and where each one's children end.
    children: Vec<u32>,
    children_end: Vec<usize>,
}

impl<'a> Reader<'a> {
    fn read(arena: &'a Arena, text: &str, document: &Document) -> Result<Self, ReadError> {
        let mut reader = Reader {
            arena,
            program: Program::default(),
            files: Vec::new(),
            type_vars: Vec::new(),
            datas: Data::PREDEFINED.to_vec(),
            types: Vec::new(),
            vars: Vec::new(),
            terms: Vec::with_capacity(document.terms.len()),
            children: Vec::new(),
            children_end: vec![0],
        };
        for feature in &document.features {
            let name = serde_json::from_str(feature.get()).unwrap_or_else(|_| feature.get().to_owned());
            reader.program.features.insert(feature_named(&name, span(text, feature.get()))?);
        }
        // Types and data types mention one another, so the handles come first.
        for _ in reader.datas.len()..document.datatypes.len() {
            reader.datas.push(reader.program.add_data(crate::Name::NONE, 0, Position::NONE));
        }
        reader.table(text, &document.files, Self::add_file)?;
        reader.table(text, &document.type_vars, Self::add_type_var)?;
        reader.table(text, &document.types, Self::add_type)?;
        reader.table(text, &document.datatypes, Self::add_data)?;
        reader.table(text, &document.vars, Self::add_var)?;
        reader.table(text, &document.terms, Self::add_term)?;
        reader.table(text, &document.decls, Self::add_decl)?;
        Ok(reader)
    }

    fn table<T: DeserializeOwned>(
        &mut self,
        text: &str,
        entries: &[&RawValue],
        add: fn(&mut Self, usize, T) -> Entry<()>,
    ) -> Result<(), ReadError> {
        entries.iter().enumerate().try_for_each(|(index, raw)| {
            let parsed = serde_json::from_str(raw.get()).map_err(|error| describe(&error));
            let added = parsed.and_then(|entry| add(self, index, entry));
            added.map_err(|message| ReadError::syntax(span(text, raw.get()), message))
        })
    }

    /// The term numbered `node` under the entry whose children are the `parent`th.
    fn descendant(&self, parent: usize, node: usize) -> Option<usize> {
        let children =
            |at: usize| self.children[self.children_end[at]..self.children_end[at + 1]].iter().rev();
        let mut stack: Vec<_> = children(parent).collect();
        for _ in 0..node {
            let term = stack.pop()?;
            stack.extend(children(*term as usize));
        }
        stack.pop().map(|&term| term as usize)
    }

    fn add_file(&mut self, _: usize, path: String) -> Entry<()> {
        self.files.push(self.program.add_file(bytes(&path)?));
        Ok(())
    }

    fn add_type_var(&mut self, _: usize, kind: wire::Kind) -> Entry<()> {
        let kind = self.kind(kind)?;
        self.type_vars.push(self.program.types.new_var(kind));
        Ok(())
    }

    fn kind(&mut self, kind: wire::Kind) -> Entry<Kind> {
        Ok(match kind {
            wire::Kind::Type => Kind::Type,
            wire::Kind::Eq => Kind::Eq,
            wire::Kind::Field => Kind::Field,
            wire::Kind::EqField => Kind::EqField,
            wire::Kind::Flag => Kind::Flag,
            wire::Kind::Row { of, lacks } => {
                let of = match of {
                    wire::Element::Type => Element::Type,
                    wire::Element::Field => Element::Field,
                    wire::Element::EqField => Element::EqField,
                };
                Kind::Row { of, lacks: self.shape(lacks)? }
            }
        })
    }

    fn shape(&mut self, labels: Vec<wire::Label>) -> Entry<Shape> {
        let labels: Vec<_> = labels.into_iter().map(|label| self.label(label)).collect();
        if !labels.is_sorted_by(|&left, &right| self.program.names.compare(left, right).is_le()) {
            return Err("the labels of a record type must be in order: numbers, then names".into());
        }
        Ok(self.program.types.shape(&labels))
    }

    fn add_type(&mut self, _: usize, ty: wire::Type) -> Entry<()> {
        let mut kinds = |params: Vec<wire::Kind>| {
            let kinds = params.into_iter().map(|kind| self.kind(kind)).collect::<Entry<Vec<_>>>();
            kinds.map(|kinds| self.program.types.intern_kinds(&kinds))
        };
        let (head, args, arity) = match ty {
            wire::Type::Var { type_var, args } => (Head::Var(self.type_var(type_var)?), args, None),
            wire::Type::Bound { index, args } => (Head::Bound(index), args, None),
            wire::Type::Builtin { name, args } => (Head::Builtin(builtin(&name)?), args, None),
            wire::Type::Data { datatype, args } => (Head::Data(self.data(datatype)?), args, None),
            wire::Type::Arrow { args } => (Head::Arrow, args, Some(2)),
            wire::Type::Forall { params, args } => (Head::Forall(kinds(params)?), args, Some(1)),
            wire::Type::Exists { params, args } => (Head::Exists(kinds(params)?), args, Some(1)),
            wire::Type::Record { labels, args } => {
                let arity = labels.len();
                (Head::Record(self.shape(labels)?), args, Some(arity))
            }
            wire::Type::Row { labels, args } => {
                let arity = labels.len() + 1;
                (Head::Row(self.shape(labels)?), args, Some(arity))
            }
            wire::Type::Absent { args } => (Head::Absent, args, Some(0)),
            wire::Type::Present { args } => (Head::Present, args, Some(1)),
            wire::Type::Optional { args } => (Head::Optional, args, Some(2)),
            wire::Type::Uniform { args } => (Head::Uniform, args, Some(1)),
            wire::Type::LiftedPresent { args } => (Head::LiftedPresent, args, Some(1)),
            wire::Type::LiftedArrow { args } => (Head::LiftedArrow, args, Some(2)),
            wire::Type::LiftedClosure { args } => (Head::LiftedClosure, args, Some(2)),
            wire::Type::OpenRecord { args } => (Head::OpenRecord, args, Some(1)),
            wire::Type::Variant { args } => (Head::Variant, args, Some(1)),
            wire::Type::Flag { value, args } => (Head::Flag(value), args, Some(0)),
            wire::Type::Top { args } => (Head::Top, args, Some(0)),
            wire::Type::Bottom { args } => (Head::Bottom, args, Some(0)),
            wire::Type::Either { args } => (Head::Either, args, Some(1)),
            wire::Type::Range { args } => (Head::Range, args, Some(2)),
            wire::Type::IfPresent { args } => (Head::IfPresent, args, Some(2)),
            wire::Type::IfAbsent { args } => (Head::IfAbsent, args, Some(2)),
            wire::Type::Constrained { args } if args.len() < 3 || args.len() % 2 == 0 => {
                return Err("this type needs two `args` for each of its constraints, and one more".into());
            }
            wire::Type::Constrained { args } => (Head::Constrained, args, None),
            wire::Type::System { args } => (Head::System(args.len() as u32), args, None),
            wire::Type::Recursive { index, args } => (Head::Recursive(index), args, Some(1)),
        };
        if let Some(arity) = arity.filter(|&arity| arity != args.len()) {
            return Err(format!("this type needs {arity} `args`, but has {}", args.len()));
        }
        let args = args.into_iter().map(|arg| entry(&self.types, arg, "earlier type"));
        self.types.push(self.program.types.make(head, &args.collect::<Entry<Vec<_>>>()?));
        Ok(())
    }

    fn add_data(&mut self, index: usize, entry: wire::Data) -> Entry<()> {
        let (data, name) = (self.datas[index], self.program.names.intern(&entry.name));
        if entry.params.iter().any(|kind| !matches!(kind, wire::Kind::Type)) {
            return Err("the parameters of a data type are of kind `type`".into());
        }
        let mut constructors = Vec::new();
        for wire::Constructor { name, payload } in entry.constructors {
            constructors.push((self.program.names.intern(&name), payload.map(|ty| self.ty(ty)).transpose()?));
        }
        let (arity, position) = (entry.params.len() as u32, self.position(entry.position)?);
        if index < Data::PREDEFINED.len() {
            let (program, info) = (&self.program, &self.program[data]);
            let known = info.constructors.iter().map(|&each| (program[each].name, program[each].payload));
            let is_same = info.name == name && info.arity == arity && known.eq(constructors);
            return self.predefined(is_same, "data type", index, info.name);
        }
        let info = &mut self.program[data];
        (info.name, info.arity, info.position) = (name, arity, position);
        for (name, payload) in constructors {
            self.program.add_constructor(data, name, payload);
        }
        Ok(())
    }

    fn add_var(&mut self, index: usize, entry: wire::Var) -> Entry<()> {
        let (name, ty) = (self.program.names.intern(&entry.name), self.ty(entry.r#type)?);
        let position = self.position(entry.position)?;
        if let Some(&var) = Var::PREDEFINED.get(index) {
            self.vars.push(var);
            let info = self.program[var];
            return self.predefined(info.name == name && info.ty == ty, "variable", index, info.name);
        }
        self.vars.push(self.program.add_var(name, ty, position));
        Ok(())
    }

    fn predefined(&self, is_same: bool, what: &str, index: usize, name: crate::Name) -> Entry<()> {
        let name = self.program.names.text(name);
        if is_same { Ok(()) } else { Err(format!("{what} {index} must be the predefined `{name}`")) }
    }

    fn add_term(&mut self, _: usize, entry: wire::Term) -> Entry<()> {
        let term = self.build_term(entry)?;
        self.terms.push(Some(term));
        self.children_end.push(self.children.len());
        Ok(())
    }

    fn add_decl(&mut self, _: usize, entry: wire::Decl) -> Entry<()> {
        let decl = match entry {
            wire::Decl::Data { datatypes } => Decl::Data(self.all(datatypes, |this, data| this.data(data))?),
            wire::Decl::Extern { var } => Decl::Extern(self.var(var)?),
            wire::Decl::Binding { binding } => Decl::Binding(self.binding(binding)?),
        };
        self.program.decls.push(decl);
        self.children_end.push(self.children.len());
        Ok(())
    }

    fn all<T, U>(&mut self, items: Vec<T>, each: impl Fn(&mut Self, T) -> Entry<U>) -> Entry<&'a [U]> {
        Ok(&*self.arena.alloc_slice_try_fill_iter(items.into_iter().map(|item| each(self, item)))?)
    }

    fn var(&self, index: u32) -> Entry<Var> {
        entry(&self.vars, index, "variable")
    }

    fn payload(&self, index: Option<u32>) -> Entry<Option<Var>> {
        index.map(|index| self.var(index)).transpose()
    }

    fn data(&self, index: u32) -> Entry<Data> {
        entry(&self.datas, index, "data type")
    }

    fn constructor(&self, data: u32, index: u32) -> Entry<Constructor> {
        entry(&self.program[self.data(data)?].constructors, index, "constructor")
    }

    fn type_var(&self, index: u32) -> Entry<TypeVar> {
        entry(&self.type_vars, index, "type variable")
    }

    fn type_vars(&mut self, indices: Vec<u32>) -> Entry<&'a [TypeVar]> {
        self.all(indices, |this, index| this.type_var(index))
    }

    fn ty(&self, index: u32) -> Entry<Type> {
        entry(&self.types, index, "type")
    }

    fn types(&mut self, indices: Vec<u32>) -> Entry<&'a [Type]> {
        self.all(indices, |this, index| this.ty(index))
    }

    fn label(&mut self, label: wire::Label) -> Label {
        match label {
            wire::Label::Index(index) => Label::Index(index),
            wire::Label::Name(name) => Label::Name(self.program.names.intern(&name)),
        }
    }

    fn position(&self, position: Option<wire::Position>) -> Entry<Position> {
        let Some((file, line, column)) = position else { return Ok(Position::NONE) };
        Ok(Position { file: entry(&self.files, file, "file")?, line, column })
    }

    /// Children must be taken in the order of [`Term::for_each_child`].
    fn take(&mut self, index: u32) -> Entry<Term<'a>> {
        let term = entry(&self.terms, index, "earlier term")?;
        self.terms[index as usize] = None;
        self.children.push(index);
        term.ok_or_else(|| format!("term {index} is used twice"))
    }

    fn term(&mut self, index: u32) -> Entry<&'a Term<'a>> {
        Ok(self.arena.alloc(self.take(index)?))
    }

    fn definition(&mut self, var: u32, value: u32) -> Entry<Definition<'a>> {
        Ok(Definition { var: self.var(var)?, value: self.term(value)? })
    }

    fn binding(&mut self, entry: wire::Binding) -> Entry<Binding<'a>> {
        Ok(match entry {
            wire::Binding::Value { var, value } => Binding::Value(self.definition(var, value)?),
            wire::Binding::Recursive { definitions } => {
                Binding::Recursive(self.all(definitions, |this, each| this.definition(each.var, each.value))?)
            }
            wire::Binding::Exception { tag, name } => {
                Binding::Exception { tag: self.var(tag)?, name: self.program.names.intern(&name) }
            }
            wire::Binding::Exists { type_vars } => Binding::Exists { types: self.type_vars(type_vars)? },
            wire::Binding::Unpack { type_vars, var, package } => Binding::Unpack {
                types: self.type_vars(type_vars)?,
                var: self.var(var)?,
                package: self.term(package)?,
            },
        })
    }

    fn build_term(&mut self, entry: wire::Term) -> Entry<Term<'a>> {
        use wire::Term as Wire;
        Ok(match entry {
            Wire::Var { var } => Term::Var(self.var(var)?),
            Wire::Literal { builtin, value } => Term::Literal(self.literal(&builtin, &value)?),
            Wire::Lambda { param, body } => Term::Lambda { param: self.var(param)?, body: self.term(body)? },
            Wire::Apply { function, argument } => {
                Term::Apply { function: self.term(function)?, argument: self.term(argument)? }
            }
            Wire::TypeLambda { type_vars, body } => {
                Term::TypeLambda { params: self.type_vars(type_vars)?, body: self.term(body)? }
            }
            Wire::TypeApply { term, types } => {
                Term::TypeApply { term: self.term(term)?, arguments: self.types(types)? }
            }
            Wire::Let { bindings, body } => {
                Term::Let { bindings: self.all(bindings, Self::binding)?, body: self.term(body)? }
            }
            Wire::Record { fields } => Term::Record { fields: self.all(fields, Self::field)? },
            Wire::Select { record, label } => {
                Term::Select { record: self.term(record)?, label: self.label(label) }
            }
            Wire::Construct { datatype, constructor, r#type, argument } => Term::Construct {
                constructor: self.constructor(datatype, constructor)?,
                ty: self.ty(r#type)?,
                argument: argument.map(|argument| self.term(argument)).transpose()?,
            },
            Wire::Case { scrutinee, arms } => Term::Case {
                scrutinee: self.term(scrutinee)?,
                arms: self.all(arms, |this, arm| {
                    Ok(Arm { pattern: this.pattern(arm.pattern)?, body: this.take(arm.body)? })
                })?,
            },
            Wire::Prim { name, types, arguments, position } => Term::Prim {
                prim: Prim::from_name(&name)
                    .ok_or_else(|| format!("no primitive is named `{}`", excerpt(&name)))?,
                types: self.types(types)?,
                arguments: self.all(arguments, Self::take)?,
                position: self.position(position)?,
            },
            Wire::Exception { tag, argument } => {
                Term::Exception { tag: self.var(tag)?, argument: self.term(argument)? }
            }
            Wire::Raise { exception, r#type, position } => Term::Raise {
                exception: self.term(exception)?,
                ty: self.ty(r#type)?,
                position: self.position(position)?,
            },
            Wire::Handle { body, param, handler } => Term::Handle {
                body: self.term(body)?,
                exception: self.var(param)?,
                handler: self.term(handler)?,
            },
            Wire::Pack { types, value, r#type } => {
                Term::Pack { witnesses: self.types(types)?, value: self.term(value)?, ty: self.ty(r#type)? }
            }
            Wire::Extend { record, fields } => {
                Term::Extend { record: self.term(record)?, fields: self.all(fields, Self::field)? }
            }
            Wire::Restrict { record, labels } => Term::Restrict {
                record: self.term(record)?,
                labels: self.all(labels, |this, label| Ok(this.label(label)))?,
            },
            Wire::Swap { record, labels } => {
                Term::Swap { record: self.term(record)?, labels: labels.map(|label| self.label(label)) }
            }
            Wire::Total { value } => Term::Total { value: self.term(value)? },
            Wire::Keep { record, label, presence } => Term::Keep {
                record: self.term(record)?,
                label: self.label(label),
                presence: self.term(presence)?,
            },
            Wire::Presence { value } => Term::Presence(value),
            Wire::Inject { label, payload, r#type } => {
                Term::Inject { label: self.label(label), payload: self.term(payload)?, ty: self.ty(r#type)? }
            }
            Wire::Pointwise { functions, arguments, rows } => Term::Pointwise {
                functions: self.term(functions)?,
                arguments: self.term(arguments)?,
                rows: self.arena.alloc([self.ty(rows[0])?, self.ty(rows[1])?]),
            },
            Wire::Subsume { term, r#type, witness } => Term::Subsume {
                term: self.term(term)?,
                ty: self.ty(r#type)?,
                witness: witness.map(|witness| self.term(witness)).transpose()?,
            },
            Wire::RowCall { name, types, arguments: [first, second] } => Term::RowCall {
                function: crate::RowFunction::from_name(&name).ok_or("there is no such function on rows")?,
                types: self.types(types)?,
                arguments: self.arena.alloc([*self.term(first)?, *self.term(second)?]),
            },
            Wire::Dispatch { handlers, variant, row, r#type } => Term::Dispatch {
                handlers: self.term(handlers)?,
                variant: self.term(variant)?,
                row: self.ty(row)?,
                ty: self.ty(r#type)?,
            },
        })
    }

    fn field(&mut self, field: wire::Field) -> Entry<Field<'a>> {
        Ok(Field { label: self.label(field.label), value: self.take(field.value)? })
    }

    fn pattern(&mut self, entry: wire::Pattern) -> Entry<Pattern<'a>> {
        Ok(match entry {
            wire::Pattern::Constructor { datatype, constructor, payload } => Pattern::Constructor {
                constructor: self.constructor(datatype, constructor)?,
                payload: self.payload(payload)?,
            },
            wire::Pattern::Literal { builtin, value } => Pattern::Literal(self.literal(&builtin, &value)?),
            wire::Pattern::Exception { tag, payload } => {
                Pattern::Exception { tag: self.var(tag)?, payload: self.payload(payload)? }
            }
            wire::Pattern::Default {} => Pattern::Default,
            wire::Pattern::Tag { label, payload } => {
                Pattern::Tag { label: self.label(label), payload: self.payload(payload)? }
            }
            wire::Pattern::Rest { var } => Pattern::Rest(self.var(var)?),
        })
    }

    fn literal(&self, ty: &str, value: &str) -> Entry<Literal<'a>> {
        let literal = match builtin(ty)? {
            Builtin::String => Some(Literal::String(self.arena.alloc_slice_copy(&bytes(value)?))),
            Builtin::Char => <[u8; 1]>::try_from(bytes(value)?).ok().map(|[byte]| Literal::Char(byte)),
            Builtin::Real if value.len() == 16 && !value.starts_with('+') => {
                u64::from_str_radix(value, 16).ok().map(|bits| Literal::Real { bits })
            }
            ty => Literal::from_digits(self.arena, ty, value),
        };
        literal.ok_or_else(|| format!("\"{}\" is not a literal of type `{ty}`", excerpt(value)))
    }
}

fn builtin(name: &str) -> Entry<Builtin> {
    let found =
        Builtin::ALL.iter().copied().chain([Builtin::Presence]).find(|builtin| builtin.name() == name);
    found.ok_or_else(|| format!("no built-in type is named `{}`", excerpt(name)))
}

fn bytes(text: &str) -> Entry<Vec<u8>> {
    wire::to_bytes(text).ok_or_else(|| "a string of bytes has only the characters U+0000 to U+00FF".into())
}
