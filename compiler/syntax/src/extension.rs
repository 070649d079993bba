//! The language extensions that a file can opt in to.

use std::fmt;

/// A part of the language beyond Standard ML '97.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Extension {
    /// Polymorphic and extensible records.
    Rows,
    /// A record can be used where fewer fields are expected.
    Forget,
    /// Polymorphic variants.
    Variants,
    /// Any type may be recursive.
    RecTypes,
    /// Explicit quantifiers, higher-rank types and existential constructors.
    Forall,
    /// Type classes.
    Classes,
    /// Declared subtypes, which elaborate to functions.
    Coercions,
    /// Non-structural subtyping with conditional constraints.
    Subtyping,
    /// The syntactic conveniences of Successor ML.
    Successor,
}

impl Extension {
    pub const ALL: &[Extension] = {
        use Extension::*;
        &[Rows, Forget, Variants, RecTypes, Forall, Classes, Coercions, Subtyping, Successor]
    };

    /// What it is called in `--ext` and in `(* mlc: ... *)`.
    pub fn name(self) -> &'static str {
        match self {
            Extension::Rows => "rows",
            Extension::Forget => "forget",
            Extension::Variants => "variants",
            Extension::RecTypes => "rectypes",
            Extension::Forall => "forall",
            Extension::Classes => "classes",
            Extension::Coercions => "coercions",
            Extension::Subtyping => "subtyping",
            Extension::Successor => "successor",
        }
    }

    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|extension| extension.name() == name)
    }

    /// The help for a message that says that it is off.
    #[doc(hidden)]
    pub fn how_to_enable(self) -> String {
        format!("turn the extension on: start the file with `(* mlc: {self} *)` or pass `--ext={self}`")
    }

    fn implies(self) -> &'static [Extension] {
        match self {
            Extension::Forget => &[Extension::Rows],
            Extension::Classes => &[Extension::Forall],
            Extension::Subtyping => &[Extension::Rows, Extension::Variants, Extension::RecTypes],
            _ => &[],
        }
    }
}

impl fmt::Display for Extension {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())
    }
}

const EXCLUDED: [Conflict; 4] = [
    Conflict(Extension::Subtyping, Extension::Coercions),
    Conflict(Extension::Subtyping, Extension::Forget),
    Conflict(Extension::Subtyping, Extension::Classes),
    Conflict(Extension::Subtyping, Extension::Forall),
];

/// Two extensions that exclude each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Conflict(pub Extension, pub Extension);

impl fmt::Display for Conflict {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "the extensions `{}` and `{}` cannot be used together", self.0, self.1)
    }
}

/// A set of extensions, with all that they imply. By default it is empty, which is Standard ML '97.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Extensions(u16);

impl Extensions {
    #[inline]
    pub fn contains(self, extension: Extension) -> bool {
        self.0 & 1 << extension as u16 != 0
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn insert(&mut self, extension: Extension) {
        self.0 |= 1 << extension as u16;
        extension.implies().iter().for_each(|&implied| self.insert(implied));
    }

    pub fn conflict(self) -> Option<Conflict> {
        EXCLUDED.into_iter().find(|&Conflict(one, other)| self.contains(one) && self.contains(other))
    }
}
