//! Errors and warnings that carry their own places, and so outlive the compilation.

use std::fmt;
use std::sync::Arc;

use mlc_syntax::Sources;

use crate::{Escaped, Place};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    Error,
    Warning,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Severity::Error => "error",
            Severity::Warning => "warning",
        })
    }
}

/// An error or a warning. It displays on one line, as `FILE:LINE:COLUMN: error[CODE]: message`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Diagnostic {
    pub severity: Severity,
    /// A name such as `type::mismatch`. Those of a fault in `mlc` itself start with `internal::`, and those of
    /// a file that cannot be read with `io::`.
    pub code: &'static str,
    pub message: String,
    pub place: Option<Place>,
    /// Remarks on `place` and on other places.
    pub labels: Vec<(Place, String)>,
    pub help: Option<String>,
}

impl Diagnostic {
    #[doc(hidden)]
    pub fn error(code: &'static str, message: impl Into<String>) -> Self {
        let message = message.into();
        Diagnostic { severity: Severity::Error, code, message, place: None, labels: Vec::new(), help: None }
    }

    #[doc(hidden)]
    pub fn internal(code: &'static str, message: impl Into<String>) -> Self {
        let help = "this is a bug in mlc, not in the program; please report it with the input that caused it";
        Diagnostic { help: Some(help.to_owned()), ..Diagnostic::error(code, message) }
    }

    pub(crate) fn locate(found: mlc_syntax::Diagnostic, sources: &Arc<Sources>) -> Self {
        Diagnostic {
            severity: match found.severity {
                mlc_syntax::Severity::Error => Severity::Error,
                mlc_syntax::Severity::Warning => Severity::Warning,
            },
            code: found.code,
            message: found.message,
            place: Some(Place::of_span(sources, found.span)),
            labels: found
                .labels
                .into_iter()
                .map(|(span, text)| (Place::of_span(sources, span), text))
                .collect(),
            help: found.help,
        }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.place {
            Some(place) => write!(f, "{place}")?,
            None => f.write_str("mlc")?,
        }
        write!(f, ": {}[{}]: {}", self.severity, self.code, Escaped(self.message.as_bytes()))
    }
}

impl std::error::Error for Diagnostic {}
