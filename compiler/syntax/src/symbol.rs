//! Interned identifiers.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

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
}

#[derive(Clone, Debug)]
pub struct Symbols {
    text: String,
    parts: Vec<Symbol>,
    entries: Vec<Entry>,
    interned: HashTable<(Symbol, u32)>,
}

impl Default for Symbols {
    fn default() -> Self {
        let mut symbols = Symbols {
            text: String::new(),
            parts: Vec::new(),
            entries: Vec::new(),
            interned: HashTable::new(),
        };
        for text in KNOWN {
            symbols.intern(text);
        }
        symbols
    }
}

fn hash(text: &str) -> u32 {
    FxBuildHasher.hash_one(text) as u32
}

/// The table wants bits at both ends of a hash.
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Symbols {
    pub fn get(&self, text: &str) -> Option<Symbol> {
        self.find(text, hash(text))
    }

    #[inline]
    fn find(&self, text: &str, hash: u32) -> Option<Symbol> {
        let same = |&(symbol, other): &(Symbol, u32)| other == hash && self.text(symbol) == text;
        self.interned.find(spread(hash), same).map(|found| found.0)
    }

    pub fn intern(&mut self, text: &str) -> Symbol {
        let hash = hash(text);
        if let Some(symbol) = self.find(text, hash) {
            return symbol;
        }
        let parts: Vec<Symbol> = if text.contains('.') {
            text.split('.').map(|part| self.intern(part)).collect()
        } else {
            Vec::new()
        };
        let symbol = Symbol(self.entries.len() as u32);
        let (text_start, parts_start) = (self.text.len() as u32, self.parts.len() as u32);
        self.text.push_str(text);
        self.parts.extend(parts);
        self.entries.push(Entry {
            text: text_start..self.text.len() as u32,
            parts: parts_start..self.parts.len() as u32,
        });
        self.interned.insert_unique(spread(hash), (symbol, hash), |&(_, hash)| spread(hash));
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
