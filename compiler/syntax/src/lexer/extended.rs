//! The comment that turns extensions on, and the tokens that they add.

use logos::Logos;

use super::{Kind, Lexer, Range};
use crate::{Diagnostic, Extension, Symbol};

/// The constants of Successor ML, which may be binary and have `_` between their digits.
#[derive(Logos)]
enum Number {
    #[regex("~?([0-9](_*[0-9])*|0x[0-9A-Fa-f](_*[0-9A-Fa-f])*|0b[01](_*[01])*)")]
    Int,
    #[regex("0w([0-9](_*[0-9])*|x[0-9A-Fa-f](_*[0-9A-Fa-f])*|b[01](_*[01])*)")]
    Word,
    #[regex(r"~?[0-9](_*[0-9])*(\.[0-9](_*[0-9])*([eE]~?[0-9](_*[0-9])*)?|[eE]~?[0-9](_*[0-9])*)")]
    Real,
}

impl Lexer<'_, '_> {
    /// Reads a comment that stands before the first token, in case it is `(* mlc: names *)`.
    pub(super) fn opt_in(&mut self, comment: Range) {
        let inside = self.text[comment.start + 2..comment.end].strip_suffix("*)");
        let Some(names) = inside.and_then(|inside| inside.trim_start().strip_prefix("mlc:")) else { return };
        let mut start = comment.end - 2 - names.len();
        for name in names.split(|character: char| character.is_ascii_whitespace() || character == ',') {
            if !name.is_empty() {
                self.enable(start..start + name.len());
            }
            start += name.len() + 1;
        }
    }

    fn enable(&mut self, range: Range) {
        let (name, span) = (&self.text[range.clone()], self.span(range));
        let Some(extension) = Extension::from_name(name) else {
            let shown: String = name.chars().take(40).flat_map(char::escape_debug).collect();
            let message = format!("there is no extension called `{shown}`");
            let known: Vec<_> = Extension::ALL.iter().map(|extension| extension.name()).collect();
            let help = format!("the extensions are {}", known.join(", "));
            return self.refuse_all(Diagnostic::error("syntax::extension", span, message).help(help));
        };
        let before = self.tokens.extensions.conflict();
        self.tokens.extensions.insert(extension);
        if let (None, Some(conflict)) = (before, self.tokens.extensions.conflict()) {
            let error = Diagnostic::error("syntax::extension", span, conflict.to_string());
            self.refuse_all(error.help("leave one out; those given by `--ext` count too"));
        }
    }

    /// There is no telling which language the file is in, so it is not parsed.
    fn refuse_all(&mut self, error: Diagnostic) {
        self.tokens.is_unreadable = true;
        self.report(error);
    }

    #[inline]
    pub(super) fn has(&self, extension: Extension) -> bool {
        self.tokens.extensions.contains(extension)
    }

    /// Whether the symbols that end at `end` have taken the backquote of a tag.
    #[inline]
    pub(super) fn runs_into_tag(&self, end: usize) -> bool {
        self.has(Extension::Variants)
            && matches!(self.text.as_bytes()[end - 1..], [b'`', letter, ..] if letter.is_ascii_alphabetic())
    }

    /// A tag, and the symbols before it, as in ``x::`Nil``.
    pub(super) fn tag(&mut self, symbols: Range) -> usize {
        let before = symbols.start..symbols.end - 1;
        if let Some(Ok(kind)) = Kind::lexer(&self.text[before.clone()]).next() {
            self.push_name(kind, before);
        }
        let mut scanner = Kind::lexer(&self.text[symbols.end..]);
        scanner.next();
        let (symbol, end) = (self.symbols.intern(scanner.slice()), symbols.end + scanner.span().end);
        self.push(Kind::Tag, symbols.end - 1..end, symbol.index());
        end
    }

    pub(super) fn successor_number(&mut self, plain: Kind, range: Range) -> usize {
        let mut scanner = Number::lexer(&self.text[range.start..]);
        let (kind, end) = match scanner.next() {
            Some(Ok(Number::Int)) => (Kind::Int, range.start + scanner.span().end),
            Some(Ok(Number::Word)) => (Kind::Word, range.start + scanner.span().end),
            Some(Ok(Number::Real)) => (Kind::Real, range.start + scanner.span().end),
            _ => (plain, range.end),
        };
        self.number(kind, range.start..end, &self.text[range.start..end].replace('_', ""));
        end
    }

    /// Standard ML has no type variable after an identifier or `as`, so this changes no program of it.
    #[inline]
    pub(super) fn before_tyvar(&mut self) {
        let Some(last) = self.tokens.kinds.len().checked_sub(1) else { return };
        match self.tokens.kinds[last] {
            Kind::Alphanumeric if matches!(self.tokens.symbol(last), Symbol::FORALL | Symbol::EXISTS) => {
                self.tokens.kinds[last] = Kind::Quantifier;
                self.dots_due += 1;
            }
            Kind::As => self.tokens.names_types = true,
            _ => {}
        }
    }

    pub(super) fn reserve_words(&mut self) {
        let (classes, coercions) = (self.has(Extension::Classes), self.has(Extension::Coercions));
        if !classes && !coercions {
            return;
        }
        for position in 0..self.tokens.kinds.len() {
            self.tokens.kinds[position] = match (self.tokens.kinds[position], self.tokens.symbol(position)) {
                (Kind::Alphanumeric, Symbol::CLASS) if classes => Kind::Class,
                (Kind::Alphanumeric, Symbol::INSTANCE) if classes => Kind::Instance,
                (Kind::Alphanumeric, Symbol::SUBTYPE) if coercions => Kind::Subtype,
                (kind, _) => kind,
            };
        }
    }
}
