//! Which identifiers are infix.

use crate::scoped::Scoped;
use crate::{Symbol, Symbols};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Fixity {
    pub precedence: u8,
    pub to_right: bool,
}

/// The fixity declarations in force. By default there are none.
#[derive(Clone, Debug, Default)]
pub struct Fixities(pub(crate) Scoped<Option<Fixity>>);

const STANDARD: [(u8, bool, &[&str]); 6] = [
    (7, false, &["*", "/", "div", "mod"]),
    (6, false, &["+", "-", "^"]),
    (5, true, &["::", "@"]),
    (4, false, &["=", "<>", ">", ">=", "<", "<="]),
    (3, false, &[":=", "o"]),
    (0, false, &["before"]),
];

impl Fixities {
    /// Those of the Basis Library's top-level environment.
    pub fn standard(symbols: &mut Symbols) -> Self {
        let mut fixities = Fixities::default();
        fixities.declare_standard(symbols);
        fixities
    }

    pub(crate) fn declare_standard(&mut self, symbols: &mut Symbols) {
        for (precedence, to_right, names) in STANDARD {
            for name in names {
                self.0.bind(symbols.intern(name), Some(Fixity { precedence, to_right }));
            }
        }
    }

    #[inline]
    pub(crate) fn get(&self, name: Symbol) -> Option<Fixity> {
        self.0.get(name).copied().flatten()
    }

    pub fn is_infix(&self, name: Symbol) -> bool {
        self.get(name).is_some()
    }
}
