//! Errors and warnings that carry their own places, and so outlive the compilation.

use std::fmt::{self, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use mlc_ir::{Position, Program};
use mlc_syntax::{FileId, Sources, Span};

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

/// A stretch of a file. Lines and columns count from 1, columns in characters, and the end is exclusive.
#[derive(Clone)]
#[non_exhaustive]
pub struct Place {
    pub path: PathBuf,
    pub line: u32,
    pub column: u32,
    pub end_line: u32,
    pub end_column: u32,
    source: Option<(Text, Range<usize>)>,
}

#[derive(Clone)]
enum Text {
    Source(Arc<Sources>, FileId),
    Ir(Arc<String>),
}

impl Place {
    fn of_span(sources: &Arc<Sources>, span: Span) -> Self {
        let start = sources.locate(span.start);
        let file = sources.span(start.file);
        let end_offset = span.end.min(file.end).max(span.start);
        let end = sources.locate(end_offset);
        let range = (span.start - file.start) as usize..(end_offset - file.start) as usize;
        Place {
            path: sources.path(start.file).to_owned(),
            line: start.line,
            column: start.column,
            end_line: end.line,
            end_column: end.column,
            source: Some((Text::Source(Arc::clone(sources), start.file), range)),
        }
    }

    /// The place of some bytes of an IR file. Such a file has one error at most, so it needs no table of lines.
    pub(crate) fn in_ir(path: PathBuf, text: String, range: Range<usize>) -> Self {
        let start = text.floor_char_boundary(range.start);
        let range = start..text.ceil_char_boundary(range.end).max(start);
        let [(line, column), (end_line, end_column)] = [range.start, range.end].map(|offset| {
            let last_line = text[..offset].rsplit('\n').next().unwrap_or_default();
            (text[..offset].matches('\n').count() as u32 + 1, last_line.chars().count() as u32 + 1)
        });
        Place { path, line, column, end_line, end_column, source: Some((Text::Ir(Arc::new(text)), range)) }
    }

    /// For a message about a whole file.
    #[doc(hidden)]
    pub fn start_of(path: &Path) -> Self {
        Place { path: path.to_owned(), line: 1, column: 1, end_line: 1, end_column: 1, source: None }
    }

    /// The place that a position in the IR stands for, if it is known.
    #[doc(hidden)]
    pub fn of_position(program: &Program<'_>, position: Position) -> Option<Self> {
        let Position { file, line, column } = position;
        position.is_known().then(|| Place {
            path: path_of_bytes(&program[file]),
            line,
            column,
            end_line: line,
            end_column: column,
            source: None,
        })
    }

    /// The whole text of the file, as decoded, and this place's bytes in it. A place that is known only from a
    /// position in the IR has none.
    pub fn source(&self) -> Option<(&str, Range<usize>)> {
        self.source.as_ref().map(|(text, range)| match text {
            Text::Source(sources, file) => (sources.text(*file), range.clone()),
            Text::Ir(text) => (text.as_str(), range.clone()),
        })
    }
}

#[cfg(unix)]
fn path_of_bytes(bytes: &[u8]) -> PathBuf {
    <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).into()
}

#[cfg(not(unix))]
fn path_of_bytes(bytes: &[u8]) -> PathBuf {
    String::from_utf8_lossy(bytes).into_owned().into()
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", Escaped::path(&self.path), self.line, self.column)
    }
}

impl fmt::Debug for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self}-{}:{}", self.end_line, self.end_column)
    }
}

/// Displays any bytes on one line, harmlessly: control characters and what is not UTF-8 become `\xNN`.
#[doc(hidden)]
pub struct Escaped<'b>(pub &'b [u8]);

impl<'b> Escaped<'b> {
    pub fn path(path: &'b Path) -> Self {
        Escaped(path.as_os_str().as_encoded_bytes())
    }
}

impl fmt::Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let escape = |f: &mut fmt::Formatter<'_>, bytes: &[u8]| {
            bytes.iter().try_for_each(|byte| write!(f, "\\x{byte:02X}"))
        };
        for chunk in self.0.utf8_chunks() {
            for character in chunk.valid().chars() {
                if character.is_control() {
                    escape(f, character.encode_utf8(&mut [0; 4]).as_bytes())?;
                } else {
                    f.write_char(character)?;
                }
            }
            escape(f, chunk.invalid())?;
        }
        Ok(())
    }
}
