//! Source files, lexer, parser and syntax tree of Standard ML '97 and of ML Basis projects.
//!
//! This crate is internal to `mlc`: its interface may change in any release.

pub mod ast;
mod diagnostic;
mod encoding;
mod extension;
mod fixity;
mod lexer;
pub mod limits;
mod line_directives;
mod parser;
pub mod project;
mod scoped;
mod seen;
mod source;
mod symbol;

pub use diagnostic::{Definition, Details, Diagnostic, Severity};
pub use encoding::decode;
pub use extension::{Conflict, Extension, Extensions, Form};
pub use fixity::{Declared, Fixities, Snapshot};
pub use lexer::{Cut, SecondHalf, Tokens, lex};
pub use parser::{Batch, File, Parsed, mistaken_word, parse, parse_in_batches, parse_tokens};
pub use source::{FileId, Location, Origin, Sources, Span};
pub use symbol::{Symbol, Symbols};

/// Runs `work` with room on the stack for one more level of recursion.
#[inline]
fn with_stack<R>(work: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(128 << 10, 16 << 20, work)
}
