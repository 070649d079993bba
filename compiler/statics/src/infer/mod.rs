//! Constraint generation for the Core language. Rule numbers are those of the Definition, section 4.10.
//!
//! Each rule is a function that takes a [`context::Context`], states its constraints and returns a typed tree. The files
//! here know Standard ML alone. They reach the `extensions` only through `hooks`.

pub mod context;
pub mod datatype;
pub mod dec;
pub mod exp;
pub mod extensions;
pub mod failed_bindings;
pub mod foreign;
pub mod hooks;
pub mod literals;
pub mod lookup;
pub mod matches;
pub mod nonexpansive;
pub mod noting;
pub mod pat;
mod resolve_scope;
pub mod rules;
pub mod skipped;
pub mod solve;
pub mod suggestions;
pub mod ty;
pub mod val;
pub mod val_rec;
