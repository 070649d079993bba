//! From text to tokens. `logos` finds each token's start; comments, strings and long identifiers are finished
//! by hand.

mod common;
mod extended;
mod kind;
mod mlb;
mod number;

mod second_half;
mod stray;
mod string;

use bumpalo::Bump;
use logos::Logos;

pub(crate) use self::common::RecentWords;
pub(crate) use self::kind::Kind;
pub(crate) use self::mlb::lex_mlb;

pub use self::second_half::{Cut, SecondHalf};
use crate::ast::Literal;
use crate::encoding::Decoded;
use crate::{Diagnostic, Extensions, FileId, Form, Sources, Span, Symbol, Symbols, limits};

#[derive(Clone, Copy)]
struct Detail {
    span: Span,
    /// An identifier's symbol, or an index into the literals.
    value: u32,
}

/// A file's tokens, ending with `EndOfFile`. The grammar reads the kinds, and looks up the rest by position.
pub struct Tokens<'a> {
    file: FileId,
    pub(crate) kinds: Vec<Kind>,
    details: Vec<Detail>,
    literals: Vec<&'a Literal<'a>>,
    pub(crate) extensions: Extensions,
    /// Whether there is an `as` before a type variable.
    pub(crate) names_types: bool,
    pub(crate) is_unreadable: bool,
    pub(crate) errors: Vec<Diagnostic>,
}

impl<'a> Tokens<'a> {
    fn with_capacity(file: FileId, count: usize) -> Self {
        Tokens {
            file,
            kinds: Vec::with_capacity(count),
            details: Vec::with_capacity(count),
            literals: Vec::new(),
            extensions: Extensions::default(),
            names_types: false,
            is_unreadable: false,
            errors: Vec::new(),
        }
    }

    pub fn count(&self) -> usize {
        self.kinds.len()
    }

    pub fn file(&self) -> FileId {
        self.file
    }

    /// Whether some part of the file bears on the checking of all of it: a `subtype`, or a named row variable.
    pub fn must_be_parsed_whole(&self) -> bool {
        let is_global = |pair: &[Kind]| matches!(pair, [Kind::Subtype, _] | [Kind::Ellipsis, Kind::Colon]);
        !self.extensions.is_plain() && self.kinds.windows(2).any(is_global)
    }

    /// Those given to [`lex`], and those that the file's first comment turns on.
    pub fn extensions(&self) -> Extensions {
        self.extensions
    }

    #[inline]
    pub(crate) fn kind(&self, position: usize) -> Kind {
        self.kinds.get(position).copied().unwrap_or(Kind::EndOfFile)
    }

    #[inline]
    pub(crate) fn span(&self, position: usize) -> Span {
        self.details[position].span
    }

    /// The position of the last token that starts at or before `offset`.
    pub(crate) fn position_at(&self, offset: u32) -> Option<usize> {
        self.details.partition_point(|detail| detail.span.start <= offset).checked_sub(1)
    }

    #[inline]
    pub(crate) fn symbol(&self, position: usize) -> Symbol {
        Symbol::from_index(self.details[position].value)
    }

    #[inline]
    pub(crate) fn literal(&self, position: usize) -> &'a Literal<'a> {
        self.literals[self.details[position].value as usize]
    }
}

type Range = std::ops::Range<usize>;

struct Lexer<'s, 'a> {
    arena: &'a Bump,
    symbols: &'s mut Symbols,

    content: &'s Decoded,
    text: &'s str,
    /// Where in `text` to start.
    start: usize,
    /// The offset of `text` among all sources.
    base: u32,
    tokens: Tokens<'a>,
    /// The number of quantifiers whose dot is still to come.
    dots_due: usize,
}

/// Errors are kept with the tokens, and come out of the parser.
pub fn lex<'a>(
    arena: &'a Bump,
    sources: &Sources,
    file: FileId,
    symbols: &mut Symbols,
    extensions: Extensions,
) -> Tokens<'a> {
    lex_part(arena, sources, file, symbols, extensions, 0..sources.text(file).len())
}

/// Lexes some bytes of a file's text, which start and end between tokens.
pub(crate) fn lex_part<'a>(
    arena: &'a Bump,
    sources: &Sources,
    file: FileId,
    symbols: &mut Symbols,
    extensions: Extensions,
    part: Range,
) -> Tokens<'a> {
    let mut lexer = Lexer::new(arena, sources, file, symbols, part);
    lexer.tokens.extensions = extensions;
    lexer.program();
    lexer.reserve_words();
    lexer.finish()
}

/// The extensions that are `given`, and those that a file's first comments turn on.
pub(crate) fn extensions_of(
    arena: &Bump,
    sources: &Sources,
    file: FileId,
    symbols: &mut Symbols,
    given: Extensions,
) -> Extensions {
    let mut lexer = Lexer::new(arena, sources, file, symbols, 0..0);
    (lexer.text, lexer.tokens.extensions) = (sources.text(file), given);
    let mut at = lexer.first_offset();
    loop {
        at += lexer.text.as_bytes()[at..].iter().take_while(|&&byte| is_blank(byte)).count();
        if !lexer.text[at..].starts_with("(*") {
            return lexer.tokens.extensions;
        }
        let start = at;
        at = lexer.comment(start);
        lexer.opt_in(start..at);
    }
}

impl<'s, 'a> Lexer<'s, 'a> {
    fn new(
        arena: &'a Bump,
        sources: &'s Sources,
        file: FileId,
        symbols: &'s mut Symbols,
        part: Range,
    ) -> Self {
        let content = sources.content(file);
        let tokens = Tokens::with_capacity(file, part.len() / 2);
        let base = sources.span(file).start;
        Lexer {
            arena,
            symbols,

            content,
            text: &content.text[..part.end],
            start: part.start,
            base,
            tokens,
            dots_due: 0,
        }
    }

    /// A script's `#!` line is for the operating system.
    fn first_offset(&self) -> usize {
        match self.start {
            0 if self.text.starts_with("#!") => self.text.find('\n').unwrap_or(self.text.len()),
            start => start,
        }
    }

    fn program(&mut self) {
        let mut at = self.first_offset();
        loop {
            let mut scanner = Kind::lexer(self.text);
            scanner.bump(self.common_tokens(at));
            let Some(kind) = scanner.next() else { return };
            at = self.token(kind, scanner.span()).max(scanner.span().end);
        }
    }

    /// Finishes the token that starts with `range`, and returns the offset at which to go on.
    fn token(&mut self, kind: Result<Kind, ()>, range: Range) -> usize {
        let end = range.end;
        match kind {
            Ok(Kind::Alphanumeric) if self.text.as_bytes().get(end) == Some(&b'.') => {
                return self.long_identifier(range);
            }
            Ok(Kind::Symbolic) if self.runs_into_tag(end) => return self.tag(range),
            Ok(kind @ (Kind::Alphanumeric | Kind::Symbolic)) => self.push_name(kind, range),
            Ok(Kind::TyVar) => {
                self.before_tyvar();
                self.push_name(Kind::TyVar, range);
            }
            Ok(kind @ (Kind::Int | Kind::Word | Kind::Real))
                if self.tokens.extensions.allows(Form::ExtendedNumbers) =>
            {
                return self.successor_number(kind, range);
            }
            Ok(kind @ (Kind::Int | Kind::Word | Kind::Real)) => {
                self.number(kind, range.clone(), &self.text[range])
            }
            Ok(kind @ (Kind::String | Kind::Char)) => return self.string(kind, range),
            Ok(Kind::Comment) => {
                let end = self.comment(range.start);
                if self.tokens.kinds.is_empty() && self.start == 0 {
                    self.opt_in(range.start..end);
                }
                return end;
            }
            Ok(kind) => self.push(kind, range, Lexer::value_of(kind)),
            Err(()) if self.dots_due > 0 && self.text[range.start..].starts_with('.') => {
                self.dots_due -= 1;
                self.push(Kind::Dot, range, 0);
            }
            Err(()) => return self.stray(range.start),
        }
        end
    }

    /// For a token with a fixed spelling. `*` and `=` can stand as identifiers, and the others' values are not read.
    fn value_of(kind: Kind) -> usize {
        if kind == Kind::Star { Symbol::STAR } else { Symbol::EQUALS }.index()
    }

    fn finish(mut self) -> Tokens<'a> {
        // What is missing at the end of a file is missing just after its last token.
        let end = self.tokens.details.last().map_or(self.start, |last| (last.span.end - self.base) as usize);
        self.push(Kind::EndOfFile, end..end, 0);
        self.tokens
    }

    fn span(&self, range: Range) -> Span {
        Span { start: self.base + range.start as u32, end: self.base + range.end as u32 }
    }

    #[inline]
    fn push(&mut self, kind: Kind, range: Range, value: usize) {
        self.tokens.kinds.push(kind);
        self.tokens.details.push(Detail { span: self.span(range), value: value as u32 });
    }

    #[inline]
    fn push_name(&mut self, kind: Kind, range: Range) {
        let symbol = self.symbols.intern(&self.text[range.clone()]);
        self.push(kind, range, symbol.index());
    }

    fn push_literal(&mut self, kind: Kind, range: Range, literal: Literal<'a>) {
        self.push(kind, range, self.tokens.literals.len());
        self.tokens.literals.push(self.arena.alloc(literal));
    }

    #[cold]
    fn report(&mut self, error: Diagnostic) {
        if self.tokens.errors.len() < limits::ERRORS {
            self.tokens.errors.push(error);
        }
    }

    /// Reports text that makes no token, and leaves one at which the grammar stops without a word.
    #[cold]
    fn refuse(&mut self, error: Diagnostic) {
        self.push(
            Kind::Invalid,
            (error.span.start - self.base) as usize..(error.span.end - self.base) as usize,
            0,
        );
        self.report(error);
    }

    fn long_identifier(&mut self, first: Range) -> usize {
        let mut end = first.end;
        while let Some(rest) = self.text[end..].strip_prefix('.') {
            let mut scanner = Kind::lexer(rest);
            let kind = scanner.next().and_then(Result::ok).filter(|_| scanner.span().start == 0);
            if !kind.is_some_and(|kind| kind.is_identifier() || kind == Kind::Equals) {
                break;
            }
            let part_end = end + 1 + scanner.span().end;
            match (self.runs_into_tag(part_end), scanner.span().end) {
                (true, 1) => break,
                (is_tag, _) => end = part_end - usize::from(is_tag),
            }
            if kind != Some(Kind::Alphanumeric) {
                break;
            }
        }
        self.push_name(if end == first.end { Kind::Alphanumeric } else { Kind::Long }, first.start..end);
        end
    }

    fn comment(&mut self, start: usize) -> usize {
        let bytes = self.text.as_bytes();
        if let Some(end) = self.line_comment(start) {
            return end;
        }
        let (mut depth, mut inner) = (1, None);
        // Everything before `from` is spent, so that the star of `(*)` serves only once.
        let mut from = start + 2;
        while let Some(star) = memchr::memchr(b'*', &bytes[from..]).map(|distance| from + distance) {
            if star > from && bytes[star - 1] == b'(' {
                if let Some(end) = self.line_comment(star - 1) {
                    from = end;
                    continue;
                }
                depth += 1;
                inner = inner.or(Some(star - 1));
                from = star + 1;
            } else if bytes.get(star + 1) == Some(&b')') {
                depth -= 1;
                from = star + 2;
                if depth == 0 {
                    return from;
                }
            } else {
                from = star + 1;
            }
        }
        self.unclosed_comment(start, inner);
        bytes.len()
    }

    fn line_comment(&self, start: usize) -> Option<usize> {
        let rest = &self.text[start..];
        (self.tokens.extensions.allows(Form::LineComments) && rest.starts_with("(*)"))
            .then(|| start + rest.find('\n').unwrap_or(rest.len()))
    }

    #[cold]
    fn unclosed_comment(&mut self, start: usize, inner: Option<usize>) {
        let span = self.span(start..start + 2);
        let mut error = Diagnostic::error("syntax::unclosed_comment", span, "this comment is never closed")
            .label(span, "opened here");
        error = match inner {
            _ if self.text[start..].starts_with("(*)") => {
                error.help("`(*)` opens a comment; the multiplication function is `(op * )`, and line comments need the extension `successor`")
            }
            Some(inner) => error
                .label(self.span(inner..inner + 2), "another opens inside it")
                .help("comments nest, so each `(*` needs its own `*)`"),
            None => error.help("end it with `*)`"),
        };
        self.refuse(error);
    }
}

fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\n' | 0x0B | 0x0C)
}
