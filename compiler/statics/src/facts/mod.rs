//! What an editor asks about a file. It is noted while the file is checked, and only on request.

mod outline;
mod scopes;
mod unused;

use mlc_syntax::{Sources, Span, Symbol, Symbols};

pub use self::outline::Item;
pub use self::scopes::Scopes;
pub use self::unused::{Forcing, Usage};
use crate::store::{Binding, Component, Scope, Tables};

#[derive(Debug, Default)]
pub struct Facts {
    /// In the order of the text, once the file is finished.
    pub occurrences: Vec<Occurrence>,
    /// Declarations that must have the same name: a specification and what matches it, or the variables of an or-pattern.
    pub links: Vec<[Span; 2]>,
    /// Where a variable stands for its field's label too, as in `{a, b}`.
    pub puns: Vec<u32>,
    /// Where a function's name heads one of its later clauses.
    pub clauses: Vec<Span>,
    /// The specifications between each `sig` and its `end`.
    pub signatures: Vec<Span>,
    /// The declarations that `forceUsed` says are used.
    pub forced: Vec<Span>,
    pub gaps: Vec<Gap>,
    pub outline: Vec<Item>,
    pub scopes: Scopes,
}

/// An identifier, in a declaration or a use. Each part of a long name is one.
#[derive(Clone, Copy, Debug)]
pub struct Occurrence {
    pub span: Span,
    /// The identifier that declares it, which is empty for what is built in.
    pub declared: Span,
    /// The same, but behind any signature that the structure has.
    pub defined: Span,
    pub binding: Binding,
}

impl Occurrence {
    pub fn is_declaration(&self) -> bool {
        self.span == self.declared
    }
}

/// A match that does not cover all values.
#[derive(Clone, Debug)]
pub struct Gap {
    /// That of its warning.
    pub span: Span,
    /// How each missing rule starts, up to its `=` or `=>`.
    pub heads: Vec<String>,
    /// Where the last rule's patterns start, and where the match ends.
    pub last_rule: Span,
    /// A match that the last rule ends in, and that would take any further rules for its own.
    pub inner: Option<Span>,
}

/// The identifier that declares a component.
pub fn declaration(tables: &Tables, symbols: &Symbols, Component { name, binding, at }: Component) -> Span {
    match binding {
        Binding::Value(value) => tables[value].span,
        _ if at == 0 => Span::default(),
        _ => identifier(symbols, name, at),
    }
}

pub fn identifier(symbols: &Symbols, name: Symbol, start: u32) -> Span {
    Span { start, end: start + symbols.text(name).len() as u32 }
}

/// The identifier that a name ends in. Its span may start with `op` or a qualifier.
pub fn last_identifier(symbols: &Symbols, name: Symbol, span: Span) -> Span {
    let last = symbols.parts(name).last().copied().unwrap_or(name);
    Span { start: span.end.saturating_sub(symbols.text(last).len() as u32).max(span.start), ..span }
}

impl Facts {
    pub fn declare(&mut self, span: Span, binding: Binding) {
        self.occurrences.push(Occurrence { span, declared: span, defined: span, binding });
    }

    /// Notes what is in scope at `offset`, and so the declarations since the last such note.
    pub fn note_scope(
        &mut self,
        scope: &mut Scope,
        (tables, symbols, sources): (&Tables, &Symbols, &Sources),
        offset: u32,
    ) {
        let (file, occurrences) = (sources.span(sources.locate(offset).file), &mut self.occurrences);
        self.scopes.note(scope, offset, |component| {
            let (span, binding) = (declaration(tables, symbols, component), component.binding);
            // A derived form may declare a name that is not written.
            let is_here = (file.start..file.end).contains(&span.start)
                && sources.slice(span) == symbols.text(component.name);
            occurrences.extend(is_here.then_some(Occurrence {
                span,
                declared: span,
                defined: span,
                binding,
            }));
        });
    }

    /// A phrase may be checked twice, and a name comes into scope again when its structure is opened.
    pub fn finish(&mut self) {
        self.occurrences.sort_by_key(|occurrence| occurrence.span.start);
        self.occurrences.dedup_by_key(|occurrence| occurrence.span.start);
        self.occurrences.shrink_to_fit();
    }

    /// The occurrences that start within `span`.
    pub fn within(&self, span: Span) -> &[Occurrence] {
        let [first, end] =
            [span.start, span.end].map(|at| self.occurrences.partition_point(|it| it.span.start < at));
        &self.occurrences[first..end.max(first)]
    }

    /// The occurrence that `offset` is in or just after.
    pub fn at(&self, offset: u32) -> Option<Occurrence> {
        let begun = self.occurrences.partition_point(|occurrence| occurrence.span.start <= offset);
        self.occurrences[..begun].last().copied().filter(|occurrence| offset <= occurrence.span.end)
    }
}
