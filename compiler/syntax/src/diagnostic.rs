//! Errors and warnings as data. Rendering them is the command's job.

use crate::Span;
use crate::ast::Step;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    /// A name such as `type::mismatch`.
    pub code: &'static str,
    /// One line that makes sense without the labels.
    pub message: String,
    pub span: Span,
    /// Remarks on places in the source; one at `span` itself is the primary label.
    pub labels: Vec<(Span, String)>,
    pub help: Option<String>,
    pub details: Box<Details>,
}

/// What a message has for the tools that handle it later, rather than for its reader.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Details {
    /// What the help suggests, as text to put in the place of each span.
    pub replacements: Vec<(Span, String)>,
    /// The definitions that a label names as the source of a type.
    pub definitions: Vec<Definition>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Definition {
    /// Where the value's name is bound.
    pub name: Span,
    /// To the part of its type that is in question.
    pub route: Vec<Step>,
    /// Whether the label on its name stays beside those that point into it.
    pub keeps_label: bool,
}

impl Diagnostic {
    pub fn error(code: &'static str, span: Span, message: impl Into<String>) -> Self {
        let (message, severity) = (message.into(), Severity::Error);
        let (labels, help, details) = Default::default();
        Diagnostic { severity, code, message, span, labels, help, details }
    }

    pub fn warning(code: &'static str, span: Span, message: impl Into<String>) -> Self {
        Diagnostic { severity: Severity::Warning, ..Diagnostic::error(code, span, message) }
    }

    #[must_use]
    pub fn label(mut self, span: Span, text: impl Into<String>) -> Self {
        self.labels.push((span, text.into()));
        self
    }

    #[must_use]
    pub fn help(mut self, text: impl Into<String>) -> Self {
        self.help = Some(text.into());
        self
    }
}
