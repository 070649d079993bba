//! The promise of the feature `closed_code`.
//!
//! If every function is the value of a top-level definition, then nothing is in scope around one but top-level
//! names. So the rules of scope do the rest, and no function needs an environment.

use mlc_ir::{Binding, Term};

use crate::error::{Checked, refuse};

pub(crate) fn check<'a>(binding: &Binding<'a>) -> Checked<'a, ()> {
    let mut nested = None;
    binding.for_each_term(|value| {
        let inside = match *value {
            Term::Lambda { body, .. } | Term::TypeLambda { body: &Term::Lambda { body, .. }, .. } => body,
            _ => value,
        };
        inside.walk(&mut |term| nested = nested.or(matches!(term, Term::Lambda { .. }).then_some(term)));
    });
    nested.map_or(Ok(()), |function| misplaced().map_err(|fault| fault.within(function)))
}

fn misplaced<'a>() -> Checked<'a, ()> {
    refuse!(NestedFunction, "this function is not at top level, though the header says `closed_code`")
}
