//! Lexing the second half of a program on another thread.
//!
//! That thread has symbols of its own, which are translated afterwards. They are added in the order in which they were
//! met, so the tokens and the symbols come out just as if one thread had made them all.

use bumpalo::Bump;

use super::{Detail, Kind, Lexer, Tokens, extensions_of, lex_part};
use crate::project::Source;
use crate::{Sources, Symbol, Symbols};

/// Where a program is cut in two: at the start of a line in one of its sources.
#[derive(Clone, Copy, Debug)]
pub struct Cut {
    pub source: usize,
    offset: usize,
}

impl Cut {
    /// Near the middle, unless there is no good place.
    pub fn of(all: &[Source], sources: &Sources) -> Option<Cut> {
        let mut left = all.iter().map(|source| source.range(sources).len()).sum::<usize>() / 2;
        for (index, source) in all.iter().enumerate() {
            let (range, text) = (source.range(sources), sources.text(source.file).as_bytes());
            let from = range.start + left.min(range.len());
            // The kind of a word never depends on the token before it.
            let starts_word = |&offset: &usize| {
                text[offset..range.end].iter().find(|&&byte| byte != b' ').is_some_and(u8::is_ascii_lowercase)
            };
            let mut lines =
                memchr::memchr_iter(b'\n', &text[from..range.end]).map(|distance| from + distance + 1);
            if let Some(offset) = lines.find(starts_word) {
                return Some(Cut { source: index, offset });
            }
            left = left.saturating_sub(range.len());
        }
        None
    }
}

/// The tokens after a [`Cut`]: those of the rest of its source, and those of each later one.
pub struct SecondHalf<'h> {
    symbols: Symbols,
    tokens: std::vec::IntoIter<Tokens<'h>>,
    /// The program's symbol for each of these, once the first half has been lexed.
    translation: Vec<u32>,
}

impl<'h> SecondHalf<'h> {
    pub fn lex(arena: &'h Bump, all: &[Source], sources: &Sources, cut: Cut) -> Self {
        let (mut symbols, source) = (Symbols::default(), &all[cut.source]);
        let (range, given) = (source.range(sources), source.settings.extensions);
        let extensions = if range.start == 0 {
            extensions_of(arena, sources, source.file, &mut symbols, given)
        } else {
            given
        };
        let mut tokens =
            vec![lex_part(arena, sources, source.file, &mut symbols, extensions, cut.offset..range.end)];
        tokens.extend(all[cut.source + 1..].iter().map(|source| source.lex(arena, sources, &mut symbols)));
        SecondHalf { symbols, tokens: tokens.into_iter(), translation: Vec::new() }
    }

    /// Lexes the `source` that is cut, up to the cut, and takes the rest from the half that `wait` gives. If the cut turns
    /// out to be inside a comment, a string or a quantifier, that half is useless, and the whole source is lexed here.
    pub fn join<'a>(
        arena: &'a Bump,
        (source, cut): (&Source, Cut),
        (sources, symbols): (&Sources, &mut Symbols),
        wait: impl FnOnce() -> Self,
    ) -> (Tokens<'a>, Option<Self>) {
        let mut lexer = Lexer::new(arena, sources, source.file, symbols, source.range(sources));
        (lexer.tokens.extensions, lexer.text) = (source.settings.extensions, &lexer.text[..cut.offset]);
        lexer.program();
        lexer.reserve_words();
        if !lexer.tokens.errors.is_empty() || lexer.dots_due > 0 {
            return (source.lex(arena, sources, symbols), None);
        }
        let (mut tokens, mut half) = (lexer.tokens, wait());
        let own = (0..half.symbols.count() as u32).map(|index| half.symbols.text(Symbol::from_index(index)));
        half.translation = own.map(|text| symbols.intern(text).index() as u32).collect();
        half.append_next(arena, &mut tokens);
        (tokens, Some(half))
    }

    /// The tokens of `source`, which is the next after the one that was joined or taken last.
    pub fn take<'a>(&mut self, arena: &'a Bump, source: &Source) -> Tokens<'a> {
        let mut tokens = Tokens::with_capacity(source.file, 0);
        self.append_next(arena, &mut tokens);
        tokens
    }

    fn append_next<'a>(&mut self, arena: &'a Bump, tokens: &mut Tokens<'a>) {
        let Some(next) = self.tokens.next() else { return };
        let literals_before = tokens.literals.len() as u32;
        let translated = |(kind, &Detail { span, value }): (&Kind, &Detail)| {
            let symbol = self.translation.get(value as usize).copied().unwrap_or(0);
            Detail { span, value: if kind.is_literal() { literals_before + value } else { symbol } }
        };
        tokens.details.extend(next.kinds.iter().zip(&next.details).map(translated));
        tokens.kinds.extend(next.kinds);
        tokens.literals.extend(next.literals.iter().map(|literal| literal.copied_to(arena)));
        tokens.errors.extend(next.errors);
        tokens.extensions = next.extensions;
        tokens.names_types |= next.names_types;
        tokens.is_unreadable |= next.is_unreadable;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::project::Settings;

    #[test]
    fn the_halves_make_the_tokens_of_the_whole_wherever_the_cut_is() {
        let text = "(* mlc: classes variants *)\nval a = \"x\\\n  \\y\" (* one\ntwo *) 1.5\nval b : forall 'a\n\
            ok. ('a as 'b) = `Tag A.b\nclass c 99999999999999999999 #\"c\" * =\nend \u{7}";
        let (mut sources, arena) = (Sources::default(), Bump::new());
        let all = ["a.sml", "b.sml"].map(|path| Source {
            file: sources.add(path.into(), text.into()).expect("a small file"),
            settings: Settings::default(),
        });
        let shown = |tokens: &Tokens<'_>| {
            let details: Vec<_> = tokens.details.iter().map(|it| (it.span, it.value)).collect();
            let Tokens { kinds, literals, extensions, names_types, errors, .. } = tokens;
            format!("{kinds:?} {details:?} {literals:?} {extensions:?} {names_types} {errors:?}")
        };
        let mut symbols = Symbols::default();
        let whole = all.each_ref().map(|source| shown(&source.lex(&arena, &sources, &mut symbols)));
        let mut joined = 0;
        for (at, _) in text.match_indices('\n') {
            let (cut, mut symbols) = (Cut { source: 0, offset: at + 1 }, Symbols::default());
            let half = || SecondHalf::lex(&arena, &all, &sources, cut);
            let (first, half) = SecondHalf::join(&arena, (&all[0], cut), (&sources, &mut symbols), half);
            assert_eq!(shown(&first), whole[0], "{at}");
            if let Some(mut half) = half {
                assert_eq!(shown(&half.take(&arena, &all[1])), whole[1], "{at}");
                joined += 1;
            }
        }
        assert_eq!(joined, 4);
    }
}
