//! Help for a name that is not in scope.

use mlc_syntax::ast::Name;
use mlc_syntax::{Diagnostic, Extension, Span, Symbol};

use crate::infer::context::Context;
use crate::messages::{closest, did_you_mean, intended_name};
use crate::store::{Binding, EnvId, Space};

/// Functions that other languages have at top level, by the structure that holds them here.
const QUALIFIED: [(&str, &[&str]); 4] = [
    ("List", &["all", "drop", "exists", "filter", "find", "last", "nth", "partition", "tabulate", "take"]),
    ("ListPair", &["unzip", "zip"]),
    ("Int", &["max", "min", "toString"]),
    ("Math", &["cos", "exp", "ln", "pi", "pow", "sin", "sqrt"]),
];

/// Help for a name that is not found.
pub struct Advice {
    pub help: String,
    /// The name to write instead, if the help gives one.
    pub replacement: Option<String>,
}

impl Advice {
    fn remark(help: impl Into<String>) -> Advice {
        Advice { help: help.into(), replacement: None }
    }

    fn write(name: &str) -> Advice {
        Advice { help: format!("write `{name}`"), replacement: Some(name.to_string()) }
    }

    pub fn guess(name: &str) -> Advice {
        Advice { help: did_you_mean(name), replacement: Some(name.to_string()) }
    }
}

pub fn similar_name(
    cx: &Context<'_, '_>,
    name: Symbol,
    candidates: impl Iterator<Item = Symbol>,
) -> Option<String> {
    closest(cx.text(name), candidates.map(|candidate| cx.text(candidate)))
}

pub fn similar_component(cx: &Context<'_, '_>, env: EnvId, space: Space, name: Symbol) -> Option<Advice> {
    let components = cx.tables[env].written.iter().filter(|component| component.binding.space() == space);
    intended_name(cx.text(name), components.map(|component| cx.text(component.name))).map(Advice::guess)
}

/// For a name that no structure qualifies.
pub fn unbound_advice(cx: &Context<'_, '_>, space: Space, name: Name) -> Option<Advice> {
    let text = cx.text(name.symbol);
    let known = match (space, text) {
        (Space::Structure, "Row") => {
            Some(Advice::remark(format!("for `Row`, {}", Extension::Rows.how_to_enable())))
        }
        (Space::Value | Space::Type, _) if is_in_unnamed_basis(cx, space, name.symbol) => {
            Some(Advice::remark(format!(
                "`{text}` is in the Basis Library; a `.mlb` file gets that by naming `$(SML_LIB)/basis/basis.mlb`, and a \
             `.cm` file by listing `$/basis.cm`"
            )))
        }
        (Space::Value, "True" | "False") => Some(Advice::write(&text.to_ascii_lowercase())),
        (Space::Value, "None" | "Nothing") => Some(Advice::write("NONE")),
        (Space::Value, "Some" | "Just") => Some(Advice::write("SOME")),
        (Space::Value, "++") => Some(Advice::remark("lists are joined with `@`, and strings with `^`")),
        (Space::Value, "%") => Some(Advice::remark("the remainder is written `mod`")),
        (Space::Value, "use") => Some(Advice::remark(
            "a file is loaded by `use \"file\";`, at the top level of a script and with a constant path",
        )),
        (Space::Value, "fst") => Some(Advice::remark("the first component of a tuple is `#1 pair`")),
        (Space::Value, "snd") => Some(Advice::remark("the second component of a tuple is `#2 pair`")),
        (Space::Value, "&&") => Some(Advice::write("andalso")),
        (Space::Value, "||") => Some(Advice::write("orelse")),
        (Space::Value, _) => defined_too_late(cx, name).map(Advice::remark).or_else(|| {
            let holder = QUALIFIED.iter().find(|holder| holder.1.contains(&text));
            let qualified = holder.map(|holder| Advice::guess(&format!("{}.{text}", holder.0)));
            qualified.or_else(|| mlc_syntax::mistaken_word(text).map(Advice::remark))
        }),
        (Space::Type, "float" | "double") => Some(Advice::write("real")),
        (Space::Type, "boolean" | "Boolean") => Some(Advice::write("bool")),
        (Space::Type, "integer" | "Integer") => Some(Advice::write("int")),
        (Space::Structure | Space::Signature | Space::Functor, _) => {
            other_meaning(cx, space, name).or_else(|| in_a_library(space, text)).map(Advice::remark)
        }
        (Space::Type, "xs" | "ys" | "rest" | "tail") => Some(Advice::remark(format!(
            "`:` gives a type; a list is taken apart with `::`, as in `x :: {text}`"
        ))),
        _ => None,
    };
    // A part of the Basis Library is in scope only if the program names it. Its signatures are in capitals.
    let library = library_modules().filter(|module| match space {
        Space::Structure => module.contains(char::is_lowercase),
        Space::Signature => !module.contains(char::is_lowercase),
        _ => false,
    });
    let candidates = cx.scope.names(cx.tables, space).map(|candidate| cx.text(candidate));
    known.or_else(|| in_a_structure(cx, space, name.symbol)).or_else(|| {
        intended_name(text, candidates.chain(library).filter(|&other| other != text)).map(Advice::guess)
    })
}

/// Whether the name is at the top level of the Basis Library, which the file's project has not asked for.
fn is_in_unnamed_basis(cx: &Context<'_, '_>, space: Space, name: Symbol) -> bool {
    let text = cx.text(name);
    let binders: &[&str] = match space {
        Space::Type => &["type", "datatype", "abstype"],
        _ => &["val", "fun", "exception"],
    };
    // The prelude declares each at the start of a line, among the words before the `=` or, for constructors, after it.
    let declares = |line: &str| {
        let (keyword, rest) = line.split_once(' ').unwrap_or_default();
        let mut words = rest.split([' ', '(', ')']).filter(|word| *word != "op");
        match keyword {
            "datatype" | "exception" if space == Space::Value => {
                text.starts_with(char::is_uppercase) && words.any(|it| it == text)
            }
            _ if !binders.contains(&keyword) => false,
            _ if text.starts_with(char::is_alphabetic) => {
                words.find(|word| !word.starts_with('\'')) == Some(text)
            }
            _ => words.take_while(|word| *word != "=").any(|word| word == text),
        }
    };
    let is_built_in = cx.tables[cx.builtins.env].written.get(space, name).is_some();
    !text.ends_with('_') && (is_built_in || mlc_basis::UNITS[0].text.lines().any(declares))
}

/// For a built-in module that the file's project has not asked for.
fn in_a_library(space: Space, name: &str) -> Option<String> {
    let kind = match space {
        Space::Signature => mlc_basis::Kind::Signature,
        Space::Functor => mlc_basis::Kind::Functor,
        _ => mlc_basis::Kind::Structure,
    };
    let files = ["basis.mlb", "mlton.mlb", "unsafe.mlb", "sml-nj.mlb", "c-types.mlb"];
    let has = |library: mlc_basis::Library| library.resolve(kind, name).is_some();
    let file = files.into_iter().find(|file| mlc_basis::Library::from_mlb(file).is_some_and(has))?;
    let cm =
        if has(mlc_basis::Library::CM_BASIS) { ", and a `.cm` file by listing `$/basis.cm`" } else { "" };
    Some(format!("a `.mlb` file gets it by naming `$(SML_LIB)/basis/{file}`{cm}"))
}

fn library_modules<'s>() -> impl Iterator<Item = &'s str> {
    mlc_basis::UNITS.iter().flat_map(|unit| unit.defines).copied().filter(|name| !name.ends_with('_'))
}

/// For the name of a module that is bound as something else.
fn other_meaning(cx: &Context<'_, '_>, wanted: Space, name: Name) -> Option<String> {
    let (text, written) = (cx.text(name.symbol), cx.sources.slice(name.span));
    let bound = |space| cx.scope.peek(cx.tables, space, name.symbol);
    Some(match (wanted, written.split_once('.')) {
        (Space::Structure, Some((_, field))) if bound(Space::Value).is_some() && !field.contains('.') => {
            format!("`{text}` is a value; a record's field is selected with `#{field} {text}`")
        }
        _ if bound(Space::Functor).is_some() => {
            format!("`{text}` is a functor; apply it to get a structure, as in `structure S = {text} (...)`")
        }
        _ if bound(Space::Signature).is_some() => {
            format!(
                "`{text}` is a signature, which only describes structures, as in `structure S : {text} = ...`"
            )
        }
        _ if bound(Space::Structure).is_some() => {
            format!("`{text}` is a structure, not a {}", wanted.noun())
        }
        _ => return None,
    })
}

/// Finds the name in a structure that is in scope, but not open.
fn in_a_structure(cx: &Context<'_, '_>, space: Space, name: Symbol) -> Option<Advice> {
    let holds = |owner: &Symbol| {
        let structure = cx.scope.peek(cx.tables, Space::Structure, *owner);
        matches!(structure, Some(Binding::Structure(env)) if cx.tables[env].written.get(space, name).is_some())
    };
    // Which of the library's are loaded depends on the rest of the program.
    let owners = cx.scope.names(cx.tables, Space::Structure).filter(holds);
    let owner = owners.map(|owner| cx.text(owner)).filter(|it| mlc_basis::find(it).is_none()).min()?;
    Some(Advice::guess(&format!("{owner}.{}", cx.text(name))))
}

/// Looks in the text for a declaration of the name around its use, or after it.
fn defined_too_late(cx: &Context<'_, '_>, name: Name) -> Option<String> {
    let text = cx.text(name.symbol);
    let file = cx.sources.span(cx.sources.locate(name.span.start).file);
    let later = cx.sources.slice(Span { start: name.span.end, end: file.end });
    let is_declaration = |at: usize| {
        let before = later[..at].trim_end();
        let follows_fun = before.len() < at && before.rsplit(char::is_whitespace).next() == Some("fun");
        follows_fun && later[at + text.len()..].starts_with(char::is_whitespace)
    };
    let heading = cx.sources.slice(cx.group.notes.span).split_whitespace().take(4);
    if heading.eq(["val", text, "=", "fn"]) {
        Some(format!("a `val` does not see itself; declare `{text}` with `fun` or `val rec`"))
    } else if memchr::memmem::find_iter(later.as_bytes(), text).any(is_declaration) {
        Some(format!("`{text}` is declared further down; move it up, or join two functions with `and`"))
    } else {
        None
    }
}

/// Where the current declaration has had errors with this code.
pub fn errors_here(cx: &Context<'_, '_>, code: &str) -> impl Iterator<Item = Span> {
    let Span { start, end } = cx.group.notes.span;
    let here =
        cx.log.diagnostics.iter().rev().take_while(move |found| (start..end).contains(&found.span.start));
    here.filter(move |found| found.code == code).map(|found| found.span)
}

/// Whether a type error comes of reading an unknown operator, as in `a && b`, as an argument, or of reading two
/// components of a pattern as one.
pub fn follows_from_unbound(cx: &Context<'_, '_>, error: &Diagnostic) -> bool {
    let line = |span: Span| cx.sources.locate(span.start).line;
    let is_inside = |part: Span| error.span.start <= part.start && part.end <= error.span.end;
    errors_here(cx, "pattern::not_a_constructor").any(is_inside)
        || errors_here(cx, "name::unbound_value").any(|name| {
            let is_symbolic = !cx.sources.slice(name).contains(char::is_alphanumeric);
            let is_argument =
                error.code == "type::not_a_function" && error.labels.iter().any(|label| label.0 == name);
            is_argument || is_symbolic && line(name) == line(error.span)
        })
}
