//! A short cut for the commonest tokens: punctuation, and short words that have been met before.
//!
//! `logos` takes a branch for each letter of a word that might be a keyword. Here a word is measured without any, and one
//! comparison with a cache then does the work of recognising, hashing and interning it.

use logos::Logos;

use super::{Kind, Lexer, Range};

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
        let bytes = self.text.as_bytes();
        loop {
            // Most tokens follow one space or none, which is too even a chance for a branch.
            at += usize::from(bytes.get(at) == Some(&b' '));
            let Some(window) = bytes[at..].first_chunk::<WINDOW>() else { return at };
            let (all, start_of) =
                (u128::from_le_bytes(*window), |index: usize| STARTS[window[index] as usize]);
            let length = match start_of(0) {
                Start::Blank => {
                    at += 1 + ((all ^ repeated(b' ')) >> 8).trailing_zeros().min(120) as usize / 8;
                    continue;
                }
                Start::Mark(_) if window.starts_with(b"(*") => return at,
                Start::Mark(kind) => {
                    self.push(kind, at..at + 1, Lexer::value_of(kind));
                    at += 1;
                    continue;
                }
                Start::Letter => word_length(all),
                Start::Symbol => {
                    (1..WINDOW).find(|&index| start_of(index) != Start::Symbol).unwrap_or(WINDOW)
                }
                Start::Prefix | Start::Other => return at,
            };
            if window.get(length).is_none_or(|&next| next == b'.' || start_of(length) == Start::Prefix) {
                return at;
            }
            self.word(all & !(u128::MAX << (8 * length)), at..at + length);
            at += length;
        }
    }

    #[inline]
    fn word(&mut self, spelling: u128, range: Range) {
        let spelling = [spelling as u64, (spelling >> 64) as u64];
        let hash = spelling[0].wrapping_add(spelling[1]).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let slot = (hash >> (64 - INDEX_BITS)) as usize;
        if self.symbols.recent.0[slot].0 != spelling {
            let (kind, value) = self.recognise(range.clone());
            self.symbols.recent.0[slot] = (spelling, kind, value as u32);
        }
        let (_, kind, value) = self.symbols.recent.0[slot];
        self.push(kind, range, value as usize);
    }

    #[inline(never)]
    fn recognise(&mut self, word: Range) -> (Kind, usize) {
        let word = &self.text[word];
        match Kind::lexer(word).next().and_then(Result::ok).unwrap_or(Kind::Invalid) {
            kind @ (Kind::Alphanumeric | Kind::Symbolic) => (kind, self.symbols.intern(word).index()),
            kind => (kind, Lexer::value_of(kind)),
        }
    }
}

const fn repeated(byte: u8) -> u128 {
    u128::from_le_bytes([byte; WINDOW])
}

/// How many of the first bytes are letters, digits, primes or underscores.
#[inline]
fn word_length(bytes: u128) -> usize {
    // For ASCII, the top bit of each byte says whether it is in the range. No sum carries into the next byte.
    let within = |bytes: u128, first: u8, last: u8| {
        (bytes + repeated(0x80 - first)) & !(bytes + repeated(0x7F - last))
    };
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
        for first in ["a", "if", "A.", "=", "*", "(", "_", ":", "~", "\n", "x'_9Zabcdef"] {
            for next in (0..=255).filter_map(char::from_u32).filter(|&next| next != '"') {
                let text = format!("{first}{next}1");
                if !text.contains("(*") {
                    assert_eq!(tokens(format!("{text}{:40}", "")), tokens(text.clone()), "{text:?}");
                }
            }
        }
    }
}
