//! The tokens of an ML Basis file. Comments, strings and most keywords are those of SML.

use bumpalo::Bump;
use logos::Logos;

use super::{Kind, Lexer, Tokens};
use crate::ast::Literal;
use crate::{Diagnostic, FileId, Form, Sources, Symbols};

pub(crate) fn lex_mlb<'a>(
    arena: &'a Bump,
    sources: &Sources,
    file: FileId,
    symbols: &mut Symbols,
) -> Result<Tokens<'a>, Vec<Diagnostic>> {
    let mut lexer = Lexer::new(arena, sources, file, symbols, 0..sources.text(file).len());
    lexer.tokens.extensions.set(Form::LineComments, true);
    let mut at = 0;
    while at < lexer.text.len() {
        at = match lexer.text.as_bytes()[at..] {
            [blank, ..] if super::is_blank(blank) => at + 1,
            [b'(', b'*', ..] => lexer.comment(at),
            [b'"', ..] => lexer.string(Kind::String, at..at + 1),
            [mark @ (b'=' | b';'), ..] => {
                lexer.push(if mark == b'=' { Kind::Equals } else { Kind::Semicolon }, at..at + 1, 0);
                at + 1
            }
            _ => lexer.mlb_word(at),
        };
    }
    let tokens = lexer.finish();
    if tokens.errors.is_empty() { Ok(tokens) } else { Err(tokens.errors) }
}

impl Lexer<'_, '_> {
    /// A keyword, an identifier or a path without quotes.
    fn mlb_word(&mut self, start: usize) -> usize {
        let in_word = |character: char| character.is_alphanumeric() || "_'-./".contains(character);
        // MLKit lets a path start with `$NAME`, for `$(NAME)`.
        let bare = self.text[start..].strip_prefix('$').filter(|rest| rest.starts_with(char::is_alphabetic));
        let mut rest = bare.unwrap_or(&self.text[start..]).trim_start_matches(in_word);
        while let Some(after) = rest
            .strip_prefix("$(")
            .and_then(|variable| variable.trim_start_matches(in_word).strip_prefix(')'))
        {
            rest = after.trim_start_matches(in_word);
        }
        let range = start..self.text.len() - rest.len();
        let word = &self.text[range.clone()];
        let mut scanner = Kind::lexer(word);
        let kind = match (word, scanner.next()) {
            ("", _) => return self.stray(start),
            _ if bare.is_some() => Kind::Path,
            ("ann", _) => Kind::Ann,
            ("bas", _) => Kind::Bas,
            ("basis", _) => Kind::Basis,
            (_, Some(Ok(kind))) if scanner.remainder().is_empty() => kind,
            _ => Kind::Path,
        };
        match kind {
            Kind::Path => {
                let path = match word.split_at(word.find('/').unwrap_or(word.len())) {
                    (variable, rest) if bare.is_some() => &format!("$({}){rest}", &variable[1..]),
                    _ => word,
                };
                let path = self.arena.alloc_slice_copy(path.as_bytes());
                self.push_literal(kind, range.clone(), Literal::String(path));
            }
            _ => self.push_name(kind, range.clone()),
        }
        range.end
    }
}
