//! Interned identifiers.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use crate::lexer::RecentWords;

/// An identifier's spelling. A long identifier such as `List.map` is one symbol, which knows its parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Symbol(u32);

macro_rules! known_symbols {
    ($($constant:ident $text:literal)*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Known { $($constant),* }

        impl Symbol {
            $(pub const $constant: Symbol = Symbol(Known::$constant as u32);)*
        }

        const KNOWN: &[&str] = &[$($text),*];
    };
}

known_symbols! {
    EMPTY "" TRUE "true" FALSE "false" NIL "nil" CONS "::" REF "ref" IT "it" EQUALS "=" STAR "*"
    FORALL "forall" EXISTS "exists" WITHOUT "without" SWAP "swap"
    CLASS "class" INSTANCE "instance" SUBTYPE "subtype" BELOW "<:"
}

impl Symbol {
    /// A dense index, for side tables.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub fn from_index(index: u32) -> Self {
        Symbol(index)
    }
}

#[derive(Clone, Debug)]
struct Entry {
    text: std::ops::Range<u32>,
    parts: std::ops::Range<u32>,
    key: u32,
}

#[derive(Clone, Debug)]
pub struct Symbols {
    text: String,
    parts: Vec<Symbol>,
    entries: Vec<Entry>,
    interned: HashTable<(Symbol, u32)>,
    pub(crate) recent: RecentWords,
}

impl Default for Symbols {
    fn default() -> Self {
        let mut symbols = Symbols {
            text: String::new(),
            parts: Vec::new(),
            entries: Vec::new(),
            interned: HashTable::with_capacity(512),
            recent: RecentWords::default(),
        };
        for text in KNOWN {
            symbols.intern(text);
        }
        symbols
    }
}

/// Keys have 31 bits.
const KEY_MASK: u32 = u32::MAX >> 1;

fn hash(text: &str) -> u32 {
    FxBuildHasher.hash_one(text) as u32 & KEY_MASK
}

/// The table wants bits at both ends of a hash.
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 33 | u64::from(hash)
}

impl Symbols {
    /// Makes room for the symbols that so many bytes of source mostly have.
    pub fn reserve_for_source(&mut self, bytes: usize) {
        self.text.reserve(bytes / 8);
        self.entries.reserve(bytes / 64);
        self.interned.reserve(bytes / 100, |&(_, key)| spread(key));
    }

    pub fn get(&self, text: &str) -> Option<Symbol> {
        self.find(text, hash(text)).ok()
    }

    /// The symbol, or else the first key from `key` on that no other has.
    #[inline]
    fn find(&self, text: &str, mut key: u32) -> Result<Symbol, u32> {
        loop {
            match self.with_key(key) {
                Some(symbol) if self.text(symbol) != text => key = (key + 1) & KEY_MASK,
                found => return found.ok_or(key),
            }
        }
    }

    /// A number below 2^31 that no other symbol has. Unless two hashes collide it follows from the spelling alone, so
    /// an order by keys does not depend on which files were read first.
    #[inline]
    pub fn key(&self, symbol: Symbol) -> u32 {
        self.entries[symbol.index()].key
    }

    #[inline]
    pub fn with_key(&self, key: u32) -> Option<Symbol> {
        self.interned.find(spread(key), |entry| entry.1 == key).map(|entry| entry.0)
    }

    pub fn intern(&mut self, text: &str) -> Symbol {
        let mut key = match self.find(text, hash(text)) {
            Ok(symbol) => return symbol,
            Err(free) => free,
        };
        let mut parts = SmallVec::<[Symbol; 4]>::new();
        if text.as_bytes().contains(&b'.') {
            text.split('.').for_each(|part| parts.push(self.intern(part)));
        }
        while !parts.is_empty() && self.with_key(key).is_some() {
            key = (key + 1) & KEY_MASK;
        }
        let symbol = Symbol(self.entries.len() as u32);
        let (text_start, parts_start) = (self.text.len() as u32, self.parts.len() as u32);
        self.text.push_str(text);
        self.parts.extend_from_slice(&parts);
        self.entries.push(Entry {
            text: text_start..self.text.len() as u32,
            parts: parts_start..self.parts.len() as u32,
            key,
        });
        self.interned.insert_unique(spread(key), (symbol, key), |&(_, key)| spread(key));
        symbol
    }

    #[inline]
    pub fn text(&self, symbol: Symbol) -> &str {
        let range = &self.entries[symbol.index()].text;
        &self.text[range.start as usize..range.end as usize]
    }

    /// The components of a long identifier, outermost structure first; empty for a short one.
    #[inline]
    pub fn parts(&self, symbol: Symbol) -> &[Symbol] {
        let range = &self.entries[symbol.index()].parts;
        &self.parts[range.start as usize..range.end as usize]
    }

    pub fn count(&self) -> usize {
        self.entries.len()
    }
}
