//! Source files, lexer, parser and syntax tree of Standard ML '97 and of ML Basis projects.
//!
//! This crate is internal to `mlc`: its interface may change in any release.

pub mod ast;
mod diagnostic;
pub mod project;
mod source;
mod symbol;

pub use diagnostic::{Diagnostic, Severity};
pub use source::{FileId, Location, Sources, Span};
pub use symbol::{Symbol, Symbols};
