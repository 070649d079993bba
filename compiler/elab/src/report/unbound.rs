//! Help for a name that is not in scope.

use mlc_syntax::ast::Name;
use mlc_syntax::{Diagnostic, Extension, Span, Symbol};

use super::hints::closest;
use crate::elaborator::Elaborator;
use crate::env::{Binding, Space};

/// Functions that other languages have at top level, by the structure that holds them here.
const QUALIFIED: [(&str, &[&str]); 4] = [
    ("List", &["all", "drop", "exists", "filter", "find", "last", "nth", "partition", "tabulate", "take"]),
    ("ListPair", &["unzip", "zip"]),
    ("Int", &["max", "min", "toString"]),
    ("Math", &["cos", "exp", "ln", "pi", "pow", "sin", "sqrt"]),
];

impl Elaborator<'_, '_> {
    pub fn similar_name(&self, name: Symbol, candidates: &[Symbol]) -> Option<String> {
        closest(self.text(name), candidates.iter().map(|&candidate| self.text(candidate)))
    }

    /// For a name that no structure qualifies.
    pub fn unbound_help(&self, space: Space, name: Name, candidates: &[Symbol]) -> Option<String> {
        let text = self.text(name.symbol);
        let known = match (space, text) {
            (Space::Structure, "Row") => Some(format!("for `Row`, {}", Extension::Rows.how_to_enable())),
            (Space::Value, "True" | "False") => Some(format!("write `{}`", text.to_ascii_lowercase())),
            (Space::Value, "None" | "Nothing") => Some("write `NONE`".to_string()),
            (Space::Value, "Some" | "Just") => Some("write `SOME`".to_string()),
            (Space::Value, "++") => Some("lists are joined with `@`, and strings with `^`".to_string()),
            (Space::Value, "%") => Some("the remainder is written `mod`".to_string()),
            (Space::Value, "fst") => Some("the first component of a tuple is `#1 pair`".to_string()),
            (Space::Value, "snd") => Some("the second component of a tuple is `#2 pair`".to_string()),
            (Space::Value, _) => self.defined_too_late(name).or_else(|| {
                let holder = QUALIFIED.iter().find(|holder| holder.1.contains(&text));
                let qualified = holder.map(|holder| format!("did you mean `{}.{text}`?", holder.0));
                qualified.or_else(|| mlc_syntax::mistaken_word(text))
            }),
            (Space::Type, "float" | "double") => Some("write `real`".to_string()),
            (Space::Type, "boolean" | "Boolean") => Some("write `bool`".to_string()),
            (Space::Type, "integer" | "Integer") => Some("write `int`".to_string()),
            (Space::Structure | Space::Signature | Space::Functor, _) => self.other_meaning(space, name),
            (Space::Type, "xs" | "ys" | "rest" | "tail") => {
                Some(format!("`:` gives a type; a list is taken apart with `::`, as in `x :: {text}`"))
            }
            _ => None,
        };
        // A part of the Basis Library is in scope only if the program names it. Its signatures are in capitals.
        let library = self.library_modules.iter().copied().filter(|module| match space {
            Space::Structure => module.contains(char::is_lowercase),
            Space::Signature => !module.contains(char::is_lowercase),
            _ => false,
        });
        let candidates = candidates.iter().map(|&candidate| self.text(candidate));
        known
            .or_else(|| self.in_a_structure(space, name.symbol))
            .or_else(|| closest(text, candidates.chain(library).filter(|&other| other != text)))
    }

    /// For the name of a module that is bound as something else.
    fn other_meaning(&self, wanted: Space, name: Name) -> Option<String> {
        let (text, written) = (self.text(name.symbol), self.sources.slice(name.span));
        let bound = |space| self.scope.peek(&self.tables, space, name.symbol);
        Some(match (wanted, written.split_once('.')) {
            (Space::Structure, Some((_, field))) if bound(Space::Value).is_some() && !field.contains('.') => {
                format!("`{text}` is a value; a record's field is selected with `#{field} {text}`")
            }
            _ if bound(Space::Functor).is_some() => {
                format!(
                    "`{text}` is a functor; apply it to get a structure, as in `structure S = {text} (...)`"
                )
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
    fn in_a_structure(&self, space: Space, name: Symbol) -> Option<String> {
        let holds = |owner: &Symbol| {
            let structure = self.scope.peek(&self.tables, Space::Structure, *owner);
            matches!(structure, Some(Binding::Structure(env)) if self.tables[env].get(space, name).is_some())
        };
        // Which of the library's are loaded depends on the rest of the program.
        let owners = self.scope.names(&self.tables, Space::Structure).into_iter().filter(holds);
        let owner =
            owners.map(|owner| self.text(owner)).filter(|it| !self.library_modules.contains(it)).min()?;
        Some(format!("did you mean `{owner}.{}`?", self.text(name)))
    }

    /// Looks in the text for a declaration of the name around its use, or after it.
    fn defined_too_late(&self, name: Name) -> Option<String> {
        let text = self.text(name.symbol);
        let file = self.sources.span(self.sources.locate(name.span.start).file);
        let later = self.sources.slice(Span { start: name.span.end, end: file.end }).split_whitespace();
        let heading = self.sources.slice(self.group.span).split_whitespace().take(4);
        if heading.eq(["val", text, "=", "fn"]) {
            Some(format!("a `val` does not see itself; declare `{text}` with `fun` or `val rec`"))
        } else if later.clone().zip(later.skip(1)).any(|words| words == ("fun", text)) {
            Some(format!("`{text}` is declared further down; move it up, or join two functions with `and`"))
        } else {
            None
        }
    }

    /// Where the current declaration has had errors with this code.
    pub fn errors_here(&self, code: &str) -> impl Iterator<Item = Span> {
        let Span { start, end } = self.group.span;
        let here =
            self.diagnostics.iter().rev().take_while(move |found| (start..end).contains(&found.span.start));
        here.filter(move |found| found.code == code).map(|found| found.span)
    }

    /// Whether a type error comes of reading an unknown operator, as in `a && b`, as an argument, or of reading two
    /// components of a pattern as one.
    pub fn follows_from_unbound(&self, error: &Diagnostic) -> bool {
        let line = |span: Span| self.sources.locate(span.start).line;
        let is_inside = |part: Span| error.span.start <= part.start && part.end <= error.span.end;
        self.errors_here("pattern::not_a_constructor").any(is_inside)
            || self.errors_here("name::unbound_value").any(|name| {
                let is_symbolic = !self.sources.slice(name).contains(char::is_alphanumeric);
                let is_argument =
                    error.code == "type::not_a_function" && error.labels.iter().any(|label| label.0 == name);
                is_argument || is_symbolic && line(name) == line(error.span)
            })
    }
}
