//! The type checker of mlc's IR. It shares no code with inference, and uses only substitution and equality,
//! except under the feature `subtyping`, where it computes a closure of its own.
//!
//! # What it proves
//!
//! A program that [`check`] accepts is well typed in call-by-value System F with data types, records,
//! existentials, references and exceptions, so that running it with its types erased cannot get stuck:
//!
//! - every type is well formed, and every type argument is of the kind that its parameter asks for;
//! - no row has a label twice, at any instance, and every recursive type is contractive;
//! - every variable, type variable, data type and constructor is used within the scope of its one binder;
//! - every term has the type that its context needs;
//! - the body of a type abstraction is non-expansive, and recursion is through functions only;
//! - every `case` is exhaustive and tests for nothing twice;
//! - every export stands for something that the top level declares;
//! - no hidden type escapes from the `let` that unpacks it;
//! - under the feature `subtyping`, each subsumption follows from the constraints in scope;
//! - the program stays within xML but for the features that its header declares;
//! - under the feature `closed_code`, every function stands at top level, and so is closed;
//! - every jump is in tail position in the scope of its label, and no label is used as a value;
//! - under the feature `atoms`, every operand is an atom.
//!
//! [`Rule`] lists these one by one.
//!
//! # What it does not
//!
//! It does not prove that the IR means what its source meant, that it terminates, or that it raises no
//! exception. It takes the type of an `extern` on trust, and ignores spellings and source positions. The
//! names and record shapes in a program must have been interned in that program's own tables.
//!
//! # Example
//!
//! ```
//! use mlc_ir::{Binding, Decl, Definition, Position, Program, Term, Type};
//!
//! let mut program = Program::default();
//! let name = program.names.intern("x");
//! let var = program.add_var(name, Type::INT, Position::NONE);
//! program.decls.push(Decl::Binding(Binding::Value(Definition { var, value: &Term::UNIT })));
//! assert_eq!(mlc_check::check(&mut program).unwrap_err().code(), "ir::mismatch");
//!
//! program[var].ty = Type::UNIT;
//! assert!(mlc_check::check(&mut program).is_ok());
//! ```

mod atoms;
mod bindings;
mod cases;
mod closed;
mod context;
mod decls;
mod equality;
mod equivalence;
mod error;
mod exports;
mod growing;
mod joins;
mod limit;
mod occurrences;
mod primitives;
mod records;
mod recovery;
mod rule;
mod sorts;
mod subtyping;
mod terms;
mod types;
mod values;
mod variants;

pub use error::Error;
#[doc(hidden)]
pub use growing::{Forgetful, check_instalments};
pub use rule::Rule;

use context::Checker;
use error::Errors;
use mlc_ir::Program;

/// The most errors that [`check_all`] gives.
const MOST_ERRORS: usize = 1000;

/// Checks a whole program. The only change that it makes is to intern the types that it computes.
///
/// It takes time linear in the program's terms and distinct types: one that would take more is refused, by
/// [`Rule::Limit`].
///
/// # Errors
///
/// The first broken [`Rule`], in the order of the declarations.
pub fn check(program: &mut Program<'_>) -> Result<(), Error> {
    errors(program, 1).pop().map_or(Ok(()), Err)
}

/// Like [`check`], but gives the first error of every top-level declaration and of every export, up to 1,000. A
/// declaration gets no error for using something whose own type has been refused.
pub fn check_all(program: &mut Program<'_>) -> Vec<Error> {
    errors(program, MOST_ERRORS)
}

fn errors(program: &mut Program<'_>, most: usize) -> Vec<Error> {
    let (mut checker, mut errors) = (Checker::new(program), Errors::new(most));
    let _ = checker.begin(&mut errors).and_then(|()| checker.end(&mut errors));
    program.types.allow_all();
    errors.found
}
