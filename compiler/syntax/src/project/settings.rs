//! What the command line and the annotations of a build file say about one source file.

use std::ops::Range;

use crate::{Diagnostic, Extensions, Severity};

/// All that bears on the meaning of a source file, besides its text and the names in scope.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Settings {
    pub extensions: Extensions,
    pub checks: Checks,
    pub resolve_scope: ResolveScope,
    /// The bytes of the text that count, where a script is cut at its `use` lines.
    pub part: Option<Range<usize>>,
}

/// What becomes of something that a check finds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Report {
    Ignore,
    Warn,
    Error,
}

impl Report {
    pub fn apply(self, warning: Diagnostic) -> Option<Diagnostic> {
        match self {
            Report::Ignore => None,
            Report::Warn => Some(warning),
            Report::Error => Some(Diagnostic { severity: Severity::Error, ..warning }),
        }
    }
}

/// The checks that a program can fail and still have a meaning.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Checks {
    /// Of the pattern of a `val`.
    pub binds: MatchChecks,
    /// Of `fn`, `case` and `fun`.
    pub matches: MatchChecks,
    pub handlers: MatchChecks,
    /// Of an expression before a `;` whose type is not `unit`.
    pub sequence_non_unit: Report,
    /// Of a `val rec` or `fun` that rebinds a constructor.
    pub rebound_constructor: Report,
    /// Of `_import` and the like. Unless something says otherwise, they are errors.
    pub foreign: Option<Report>,
    /// Whether to report unused names, unless that is left to the command line.
    pub unused: Option<bool>,
    /// Whether the file belongs to an installed library, whose warnings its user cannot act on.
    pub is_quiet: bool,
}

impl Checks {
    pub fn warns_of_unused(&self) -> bool {
        self.unused == Some(true) && !self.is_quiet
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MatchChecks {
    pub inexhaustive: Report,
    /// Whether a match counts as exhaustive if it misses nothing but exceptions.
    pub may_miss_exceptions: bool,
    pub redundant: Report,
}

impl Default for Checks {
    fn default() -> Self {
        let warn =
            MatchChecks { inexhaustive: Report::Warn, may_miss_exceptions: false, redundant: Report::Warn };
        Checks {
            binds: warn,
            matches: warn,
            handlers: MatchChecks { inexhaustive: Report::Ignore, may_miss_exceptions: true, ..warn },
            sequence_non_unit: Report::Ignore,
            rebound_constructor: Report::Ignore,
            foreign: None,
            unused: None,
            is_quiet: false,
        }
    }
}

/// The phrase by whose end overloading and flexible records must be resolved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum ResolveScope {
    /// The smallest enclosing declaration.
    Dec,
    /// The smallest enclosing declaration at the level of a structure.
    StrDec,
    /// The enclosing declaration at top level.
    TopDec,
    /// For overloading, the run of Core declarations; for records, all up to the next semicolon at top level.
    #[default]
    Run,
    /// The file.
    Program,
}
