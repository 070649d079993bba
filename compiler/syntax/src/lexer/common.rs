//! A short cut for the commonest tokens: punctuation, and short words that have been met before.
//!
//! `logos` takes a branch for each letter of a word that might be a keyword. Here a word is measured without any, and one
//! comparison with a cache then does the work of recognising, hashing and interning it.

use logos::Logos;

use super::{Detail, Kind, Lexer, Tokens};
use crate::{Span, Symbols};

/// How many bytes are looked at together.
const WINDOW: usize = 16;
const INDEX_BITS: u32 = 9;

/// What the first byte of a token says about it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Start {
    Blank,
    Letter,
    Symbol,
    /// A symbol that may begin a number, a character or a tag.
    Prefix,
    Mark(Kind),
    Other,
}

static STARTS: [Start; 256] = {
    let (mut starts, mut byte) = ([Start::Other; 256], 0);
    while byte < 128 {
        starts[byte] = match byte as u8 {
            b' ' | b'\t' | b'\n' => Start::Blank,
            b'a'..=b'z' | b'A'..=b'Z' => Start::Letter,
            b'!' | b'$'..=b'&' | b'*' | b'+' | b'-' | b'/' | b':' | b'<'..=b'@' => Start::Symbol,
            b'\\' | b'^' | b'|' => Start::Symbol,
            b'~' | b'#' | b'`' => Start::Prefix,
            b'(' => Start::Mark(Kind::OpenParen),
            b')' => Start::Mark(Kind::CloseParen),
            b'[' => Start::Mark(Kind::OpenBracket),
            b']' => Start::Mark(Kind::CloseBracket),
            b'{' => Start::Mark(Kind::OpenBrace),
            b'}' => Start::Mark(Kind::CloseBrace),
            b',' => Start::Mark(Kind::Comma),
            b';' => Start::Mark(Kind::Semicolon),
            b'_' => Start::Mark(Kind::Underscore),
            _ => Start::Other,
        };
        byte += 1;
    }
    starts
};

/// Spellings padded with zeros, which no word holds, and the kind and value of their tokens.
#[derive(Clone, Debug)]
pub(crate) struct RecentWords(Box<[([u64; 2], Kind, u32); 1 << INDEX_BITS]>);

impl Default for RecentWords {
    fn default() -> Self {
        RecentWords(Box::new([([0; 2], Kind::Invalid, 0); _]))
    }
}

impl Lexer<'_, '_> {
    /// Takes common tokens from `at` on, and gives the offset of the first that is not one.
    #[inline(never)]
    pub(super) fn common_tokens(&mut self, mut at: usize) -> usize {
        let (text, base, symbols) = (self.text, self.base, &mut *self.symbols);
        let Tokens { kinds, details, .. } = &mut self.tokens;
        // One more byte is wanted for the space that most tokens follow.
        while let Some(ahead) = text.as_bytes().get(at..).and_then(<[u8]>::first_chunk::<{ WINDOW + 1 }>) {
            let space = usize::from(ahead[0] == b' ');
            let window = &ahead[space..space + WINDOW];
            at += space;
            let (kind, value, length) = match STARTS[window[0] as usize] {
                Start::Blank => {
                    at += 1 + (eight(&window[1..]) ^ repeated(b' ')).trailing_zeros() as usize / 8;
                    continue;
                }
                Start::Mark(_) if window.starts_with(b"(*") => break,
                Start::Mark(kind) => (kind, Lexer::value_of(kind) as u32, 1),
                Start::Prefix | Start::Other => break,
                start => {
                    let Some((spelling, length)) = word(start, window) else { break };
                    let hash = spelling[0].wrapping_add(spelling[1]).wrapping_mul(0x9E37_79B9_7F4A_7C15);
                    let slot = (hash >> (64 - INDEX_BITS)) as usize;
                    if symbols.recent.0[slot].0 != spelling {
                        let (kind, value) = recognise(symbols, &text[at..at + length]);
                        symbols.recent.0[slot] = (spelling, kind, value as u32);
                    }
                    let (_, kind, value) = symbols.recent.0[slot];
                    (kind, value, length)
                }
            };
            let start = base + at as u32;
            kinds.push(kind);
            details.push(Detail { span: Span { start, end: start + length as u32 }, value });
            at += length;
        }
        at
    }
}

/// The spelling and length of the word that `window` starts with, unless it may go on in a way that needs `logos`.
#[inline(always)]
fn word(start: Start, window: &[u8]) -> Option<([u64; 2], usize)> {
    let (first, kept) = (eight(window), |bytes: u64, count: usize| bytes & !(u64::MAX << (8 * count)));
    if start == Start::Symbol {
        let length = (1..8).find(|&index| STARTS[window[index] as usize] != Start::Symbol)?;
        return (STARTS[window[length] as usize] != Start::Prefix)
            .then(|| ([kept(first, length), 0], length));
    }
    let (spelling, length) = match word_length(first) {
        length @ 0..8 => ([kept(first, length), 0], length),
        _ => {
            let second = eight(&window[8..]);
            let more = Some(word_length(second)).filter(|&more| more < 8)?;
            ([first, kept(second, more)], 8 + more)
        }
    };
    (window[length] != b'.').then_some((spelling, length))
}

#[cold]
fn recognise(symbols: &mut Symbols, word: &str) -> (Kind, usize) {
    match Kind::lexer(word).next().and_then(Result::ok).unwrap_or(Kind::Invalid) {
        kind @ (Kind::Alphanumeric | Kind::Symbolic) => (kind, symbols.intern(word).index()),
        kind => (kind, Lexer::value_of(kind)),
    }
}

#[inline(always)]
fn eight(bytes: &[u8]) -> u64 {
    bytes.first_chunk().map_or(0, |&chunk| u64::from_le_bytes(chunk))
}

const fn repeated(byte: u8) -> u64 {
    u64::from_le_bytes([byte; 8])
}

/// How many of the first bytes are letters, digits, primes or underscores.
#[inline(always)]
fn word_length(bytes: u64) -> usize {
    // For ASCII, the top bit of each byte says whether it is in the range. No sum carries into the next byte.
    let within =
        |bytes: u64, first: u8, last: u8| (bytes + repeated(0x80 - first)) & !(bytes + repeated(0x7F - last));
    let ascii = bytes & repeated(0x7F);
    let in_word = within(ascii | repeated(0x20), b'a', b'z')
        | within(ascii, b'0', b'9')
        | within(ascii, b'_', b'_')
        | within(ascii, b'\'', b'\'');
    ((!in_word | bytes) & repeated(0x80)).trailing_zeros() as usize / 8
}

#[cfg(test)]
mod tests {
    use bumpalo::Bump;

    use crate::{Extensions, Sources, Symbols, lex};

    /// A file's last bytes are too few for a window, so `logos` takes them all.
    #[test]
    fn the_short_cut_gives_the_tokens_that_logos_gives() {
        let tokens = |text: String| {
            let (arena, mut sources, mut symbols) = (Bump::new(), Sources::default(), Symbols::default());
            let file = sources.add("a.sml".into(), text.into()).expect("a small file");
            let tokens = lex(&arena, &sources, file, &mut symbols, Extensions::default());
            let each = |position| (tokens.kind(position), tokens.span(position), tokens.symbol(position));
            (0..tokens.kinds.len()).map(each).collect::<Vec<_>>()
        };
        for first in [
            "a",
            "if",
            "A.",
            "=",
            "*",
            "(",
            "_",
            ":",
            "~",
            "\n",
            "x'_9Zab",
            "x'_9Zabc",
            "x'_9Zabcdef",
            "+++++++",
        ] {
            for next in (0..=255).filter_map(char::from_u32).filter(|&next| next != '"') {
                let text = format!("{first}{next}1");
                if !text.contains("(*") {
                    assert_eq!(tokens(format!("{text}{:40}", "")), tokens(text.clone()), "{text:?}");
                }
            }
        }
    }
}
