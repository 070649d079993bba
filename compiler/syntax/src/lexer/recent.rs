//! A cache in front of the symbol table. Most identifiers are short and were met a moment ago, and for those
//! one comparison of words does the work of hashing, probing and comparing text.

use super::Range;
use crate::{Symbol, Symbols};

const INDEX_BITS: u32 = 8;

/// Spellings of up to eight bytes, padded with zeros, which no identifier holds.
pub(super) struct RecentNames([(u64, Symbol); 1 << INDEX_BITS]);

impl RecentNames {
    pub fn new() -> Self {
        RecentNames([(0, Symbol::EMPTY); _])
    }

    #[inline]
    pub fn intern(&mut self, symbols: &mut Symbols, text: &str, name: Range) -> Symbol {
        let (Some(&bytes), 1..=8) = (text.as_bytes()[name.start..].first_chunk(), name.len()) else {
            return symbols.intern(&text[name]);
        };
        let spelling = u64::from_le_bytes(bytes) & u64::MAX >> (64 - 8 * name.len());
        let slot = &mut self.0[(spelling.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - INDEX_BITS)) as usize];
        if slot.0 != spelling {
            *slot = (spelling, symbols.intern(&text[name]));
        }
        slot.1
    }
}
