//! Constraint generation for the Core language. Rule numbers are those of the Definition, section 4.10.

mod datatype;
mod dec;
mod exp;
mod pat;
mod rules;
mod ty;
mod val;
