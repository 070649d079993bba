//! The Standard ML Basis Library, written over mlc's primitives.
//!
//! The library is a list of small units. A program loads the prelude, the units whose names it mentions, and the
//! earlier units that those mention in turn. Names that end in `_` are internal. A [`Library`] says which names a
//! program sees.

mod library;

pub use library::{Export, Kind, Library};

/// One source file of the library.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Unit {
    /// The name that messages and source positions give it.
    pub path: &'static str,
    pub text: &'static str,
    /// The same lines less the code inside its structures, which is all that checking a program needs.
    pub outline: &'static str,
    /// Its top-level structures, signatures and functors.
    pub defines: &'static [&'static str],
}

/// Every unit, after those that it depends on. The first is the prelude: the top-level environment.
pub static UNITS: &[Unit] = include!(concat!(env!("OUT_DIR"), "/units.rs"));

/// The index in [`UNITS`] of the unit that defines a structure, signature or functor.
pub fn find(name: &str) -> Option<usize> {
    include!(concat!(env!("OUT_DIR"), "/find.rs"))
}

/// An abstract type of the library at which literals and operators are overloaded.
///
/// A base type with the same equality and order represents it. Arithmetic is done by the members of its structure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Overloaded {
    /// `int` of this many bits, kept in an `int`.
    Int(u32),
    /// `word` of this many bits, kept in a `word32`.
    Word(u32),
    /// `real`, kept in a `real` that is rounded to single precision.
    Real32,
    /// `char`, kept as its code in an `int`.
    WideChar,
    /// `string`, kept in a `string` with four bytes for each character, most significant first.
    WideString,
}

/// The overloaded type that a top-level structure of the library declares.
pub fn overloaded(structure: &str) -> Option<Overloaded> {
    let bits = |prefix| structure.strip_prefix(prefix)?.parse().ok().filter(|&bits| bits < 32);
    match structure {
        "Real32" => Some(Overloaded::Real32),
        "WideChar" => Some(Overloaded::WideChar),
        "WideString" => Some(Overloaded::WideString),
        "Word8" => None,
        _ => bits("Int").map(Overloaded::Int).or(bits("Word").map(Overloaded::Word)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_name_leads_to_its_own_unit() {
        for (index, unit) in UNITS.iter().enumerate() {
            assert_eq!(unit.defines.is_empty(), index == 0, "{}", unit.path);
            for name in unit.defines {
                assert_eq!(find(name), Some(index), "{name}");
            }
        }
        assert_eq!(find("Windows"), None);
    }
}
