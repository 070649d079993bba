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

mod anf;
mod closures;
mod effects;
mod mono;
mod pipelines;
mod prune;
mod rebuild;
mod required_instances;
mod simplify;
mod substitution;
mod type_binders;

use closures::Style;
use mlc_ir::{Arena, Feature, Position, Program};

/// The features whose forms the passes know, and can keep well typed.
const KNOWN_FEATURES: &[Feature] = &[
    Feature::HigherRank,
    Feature::Existentials,
    Feature::ClosedCode,
    Feature::Rows,
    Feature::Variants,
    Feature::RecursiveTypes,
    Feature::JoinPoints,
    Feature::Atoms,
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
    /// Like `Closures`, but a package is one record of the code and the free variables.
    ClosurePassing,
    /// Inlines, folds, uncurries, specialises and lifts, within the features that the program has.
    Simplify,
    /// Like `Simplify`, and leaves join points and loops in place of the local functions that can be those.
    Joins,
    /// Names every intermediate value.
    Atoms,
    /// All that a low-level target needs: simplified, monomorphic, closed code with join points and atoms.
    Lower,
}

impl Pass {
    pub const ALL: &[Pass] = &[
        Pass::Prune,
        Pass::Mono,
        Pass::Closures,
        Pass::ClosurePassing,
        Pass::Simplify,
        Pass::Joins,
        Pass::Atoms,
        Pass::Lower,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Pass::Prune => "prune",
            Pass::Mono => "mono",
            Pass::Closures => "closures",
            Pass::ClosurePassing => "closure-passing",
            Pass::Simplify => "simplify",
            Pass::Joins => "joins",
            Pass::Atoms => "atoms",
            Pass::Lower => "lower",
        }
    }

    pub fn from_name(name: &str) -> Option<Pass> {
        Pass::ALL.iter().copied().find(|pass| pass.name() == name)
    }

    /// Transforms `program`, putting the new terms in `arena`. Its table of exports is dropped.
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
        let exports = std::mem::take(&mut program.exports);
        self.apply_keeping_exports(arena, program).inspect_err(|_| program.exports = exports)
    }

    /// Like [`Pass::apply`], but what the program exports stays, and so does the table. `Mono` and `Lower` drop the
    /// entries that are polymorphic.
    ///
    /// # Errors
    ///
    /// As for [`Pass::apply`].
    pub fn apply_keeping_exports<'a>(self, arena: &'a Arena, program: &mut Program<'a>) -> Result<(), Error> {
        let is_known = |feature| {
            KNOWN_FEATURES.contains(&feature) || (self, feature) == (Pass::Prune, Feature::Subtyping)
        };
        if let Some(feature) = program.features.iter().find(|&feature| !is_known(feature)) {
            let message = format!("`{}` does not handle the IR feature `{}`", self.name(), feature.name());
            return Err(Error { code: "pass::feature", message, position: Position::NONE });
        }
        type_binders::separate(arena, program);
        let before = (program.decls.clone(), program.exports.clone(), program.features);
        let result = self.transform(arena, program);
        match result {
            Ok(()) => type_binders::separate(arena, program),
            Err(_) => (program.decls, program.exports, program.features) = before,
        }
        result
    }

    fn transform<'a>(self, arena: &'a Arena, program: &mut Program<'a>) -> Result<(), Error> {
        match self {
            Pass::Prune => prune::run(arena, program),
            Pass::Mono => {
                mono::run(arena, program)?;
                if program.features.contains(Feature::Atoms) {
                    pipelines::atoms(arena, program);
                }
            }
            Pass::Closures => pipelines::closures(arena, program, Style::EnvironmentPassing)?,
            Pass::ClosurePassing => pipelines::closures(arena, program, Style::ClosurePassing)?,
            Pass::Simplify => pipelines::simplify(arena, program, false)?,
            Pass::Joins => pipelines::simplify(arena, program, true)?,
            Pass::Atoms => pipelines::atoms(arena, program),
            Pass::Lower => pipelines::lower(arena, program)?,
        }
        Ok(())
    }
}

/// [`Pass::Joins`] for `mlc-vm`, which makes its own closures and has no use for names, so nothing is lifted or named.
///
/// It takes the feature `subtyping` too, and drops the subsumptions. The checker would then refuse the result, though
/// each variable's type still describes its values.
#[doc(hidden)]
pub fn simplify_for_interpreter<'a>(arena: &'a Arena, program: &mut Program<'a>) {
    pipelines::for_interpreter(arena, program);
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
