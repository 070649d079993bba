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
    /// What SML/NJ adds and everyday programs use.
    Smlnj,
    /// A type variable may stand for a quantified type.
    Impredicative,
}

impl Extension {
    pub const ALL: &[Extension] = {
        use Extension::*;
        &[
            Rows,
            Forget,
            Variants,
            RecTypes,
            Forall,
            Impredicative,
            Classes,
            Coercions,
            Subtyping,
            Successor,
            Smlnj,
        ]
    };

    /// What it is called in `--ext` and in `(* mlc: ... *)`.
    pub fn name(self) -> &'static str {
        match self {
            Extension::Rows => "rows",
            Extension::Forget => "forget",
            Extension::Variants => "variants",
            Extension::RecTypes => "rectypes",
            Extension::Forall => "forall",
            Extension::Impredicative => "impredicative",
            Extension::Classes => "classes",
            Extension::Coercions => "coercions",
            Extension::Subtyping => "subtyping",
            Extension::Successor => "successor",
            Extension::Smlnj => "smlnj",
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
            Extension::Classes | Extension::Impredicative => &[Extension::Forall],
            Extension::Subtyping => &[Extension::Rows, Extension::Variants, Extension::RecTypes],
            _ => &[],
        }
    }

    fn forms(self) -> &'static [Form] {
        use Form::*;
        match self {
            Extension::Successor => &[
                DoDecs,
                ExtendedNumbers,
                LineComments,
                LeadingBars,
                TrailingSemicolons,
                OrPats,
                Punning,
                SigWithtype,
            ],
            Extension::Smlnj => &[OrPats, SigWithtype, VectorExps, VectorPats, SequentialWithtype],
            _ => &[],
        }
    }
}

/// A form beyond Standard ML '97 that needs no new types. An extension allows several, and an annotation one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    DoDecs,
    ExtendedNumbers,
    LineComments,
    LeadingBars,
    TrailingSemicolons,
    OrPats,
    Punning,
    SigWithtype,
    VectorExps,
    VectorPats,
    /// A `withtype` binding sees the earlier ones.
    SequentialWithtype,
}

impl Form {
    /// What MLton counts as Successor ML.
    pub(crate) const SUCCESSOR_ML: &[Form] = {
        use Form::*;
        &[
            DoDecs,
            ExtendedNumbers,
            LineComments,
            LeadingBars,
            TrailingSemicolons,
            OrPats,
            Punning,
            SigWithtype,
            VectorExps,
            VectorPats,
        ]
    };

    /// The ML Basis annotation that allows it.
    pub(crate) fn annotation(self) -> Option<&'static str> {
        Some(match self {
            Form::DoDecs => "allowDoDecls",
            Form::ExtendedNumbers => "allowExtendedNumConsts",
            Form::LineComments => "allowLineComments",
            Form::LeadingBars => "allowOptBar",
            Form::TrailingSemicolons => "allowOptSemicolon",
            Form::OrPats => "allowOrPats",
            Form::Punning => "allowRecordPunExps",
            Form::SigWithtype => "allowSigWithtype",
            Form::VectorExps => "allowVectorExps",
            Form::VectorPats => "allowVectorPats",
            Form::SequentialWithtype => return None,
        })
    }
}

impl fmt::Display for Extension {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())
    }
}

const EXCLUDED: [Conflict; 5] = [
    Conflict(Extension::Subtyping, Extension::Coercions),
    Conflict(Extension::Subtyping, Extension::Forget),
    Conflict(Extension::Subtyping, Extension::Classes),
    Conflict(Extension::Subtyping, Extension::Impredicative),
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
pub struct Extensions {
    named: u16,
    forms: u16,
}

impl Extensions {
    #[inline]
    pub fn contains(self, extension: Extension) -> bool {
        self.named & 1 << extension as u16 != 0
    }

    /// Whether it has no extension, though it may allow single forms.
    #[inline]
    pub fn is_empty(self) -> bool {
        self.named == 0
    }

    /// Whether it adds no types to Standard ML's.
    #[inline]
    pub fn is_plain(self) -> bool {
        self.named & !(1 << Extension::Successor as u16 | 1 << Extension::Smlnj as u16) == 0
    }

    pub fn insert(&mut self, extension: Extension) {
        self.named |= 1 << extension as u16;
        extension.forms().iter().for_each(|&form| self.set(form, true));
        extension.implies().iter().for_each(|&implied| self.insert(implied));
    }

    #[inline]
    pub fn allows(self, form: Form) -> bool {
        self.forms & 1 << form as u16 != 0
    }

    pub(crate) fn set(&mut self, form: Form, is_allowed: bool) {
        self.forms = self.forms & !(1 << form as u16) | u16::from(is_allowed) << form as u16;
    }

    pub fn conflict(self) -> Option<Conflict> {
        EXCLUDED.into_iter().find(|&Conflict(one, other)| self.contains(one) && self.contains(other))
    }
}
