//! Passes from IR to IR. Each takes a program that `mlc-check` accepts to another, which behaves the same.
//!
//! ```
//! use mlc_ir::{Arena, text};
//! use mlc_passes::Pass;
//!
//! let arena = Arena::new();
//! let source = r"ir version 1
//!     let id : forall a. a -> a = /\a. \(x : a). x
//!     let one : int = id [int] 1";
//! let mut program = text::read(&arena, source)?;
//! Pass::Mono.apply(&arena, &mut program)?;
//! assert!(text::to_string(&program).contains("let id : int -> int"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod closures;
mod effects;
mod mono;
mod prune;
mod rebuild;
mod typing;

use mlc_ir::{Arena, Feature, Position, Program};

/// The features whose forms `rebuild` and `typing` know.
const KNOWN_FEATURES: &[Feature] = &[
    Feature::HigherRank,
    Feature::Existentials,
    Feature::ClosedCode,
    Feature::Rows,
    Feature::Variants,
    Feature::RecursiveTypes,
];

/// A transformation of a whole program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Pass {
    /// Drops what is unreachable and has no effect.
    Prune,
    /// Replaces polymorphic values and data types by the instances in use.
    Mono,
    /// Turns functions into closed top-level code, and packages of code and environment.
    Closures,
}

impl Pass {
    pub const ALL: &[Pass] = &[Pass::Prune, Pass::Mono, Pass::Closures];

    pub fn name(self) -> &'static str {
        match self {
            Pass::Prune => "prune",
            Pass::Mono => "mono",
            Pass::Closures => "closures",
        }
    }

    pub fn from_name(name: &str) -> Option<Pass> {
        Pass::ALL.iter().copied().find(|pass| pass.name() == name)
    }

    /// Transforms `program`, putting the new terms in `arena`.
    ///
    /// # Errors
    ///
    /// If the program has no such form, as polymorphic recursion may have no monomorphic one. Its declarations
    /// are then as they were.
    ///
    /// # Panics
    ///
    /// Perhaps, if the program is not well typed.
    pub fn apply<'a>(self, arena: &'a Arena, program: &mut Program<'a>) -> Result<(), Error> {
        if let Some(feature) = program.features.iter().find(|feature| !KNOWN_FEATURES.contains(feature)) {
            let message = format!("`{}` does not handle the IR feature `{}`", self.name(), feature.name());
            return Err(Error { code: "pass::feature", message, position: Position::NONE });
        }
        match self {
            Pass::Prune => prune::run(arena, program),
            Pass::Mono => mono::run(arena, program)?,
            Pass::Closures => closures::run(arena, program)?,
        }
        Ok(())
    }
}

/// Why a pass cannot be applied to a program.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct Error {
    /// A stable name, such as `mono::polymorphic_recursion`.
    pub code: &'static str,
    pub message: String,
    /// That of the nearest definition around the cause, if any is known.
    pub position: Position,
}
