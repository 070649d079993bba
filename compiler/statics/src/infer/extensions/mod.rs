//! The typing rules of the opt-in extensions, a folder for each. Standard ML's own rules reach them through `hooks`.

pub mod classes;
pub mod coercions;
pub mod impredicative;
pub mod quantifiers;
pub mod rows;
pub mod signature_coercions;
pub mod subtyping;

use mlc_solver::{Cycles, Label, Ty};
use mlc_syntax::ast::Name;
use mlc_syntax::{Extension, Extensions};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::infer::extensions::coercions::declarations::PendingSubtype;
use crate::infer::extensions::impredicative::Plans;
use crate::infer::extensions::quantifiers::early_solving::EarlySolving;
use crate::infer::extensions::rows::tag_matches::TagMatches;
use crate::infer::extensions::rows::types::Sorting;
use crate::infer::extensions::subtyping::Subtyping;
use crate::store::Features;

#[derive(Default)]
pub struct ExtensionState {
    /// Those of the file being checked.
    pub(crate) on: Extensions,
    /// As in the store, which gets them back whenever a group is finished.
    pub features: Features,
    pub(super) sortings: FxHashMap<Ty, Sorting>,
    /// Gathers the variables that a bare `...` stands for, in a type that may have some.
    pub(super) anonymous_rows: Option<Vec<Ty>>,
    /// Each row type of the file that ends in a named variable: that name and the labels beside it, in source order.
    pub(super) open_rows: Vec<(Name, Vec<Label>)>,
    /// The variables that may yet become polytypes.
    pub(super) holes: FxHashSet<Ty>,
    pub(super) early: EarlySolving,
    pub(super) plans: Plans,
    pub(super) tags: TagMatches,
    pub(super) pending_subtype: Option<PendingSubtype>,
    pub(super) subtyping: Subtyping,
}

impl ExtensionState {
    #[inline]
    pub(super) fn has(&self, extension: Extension) -> bool {
        self.on.contains(extension)
    }

    #[inline]
    pub(super) fn has_any(&self) -> bool {
        !self.on.is_plain()
    }
}

/// The recursive types that a file with these extensions may have.
pub fn allowed_cycles(extensions: Extensions) -> Cycles {
    if extensions.contains(Extension::RecTypes) {
        Cycles::Any
    } else if extensions.contains(Extension::Rows) || extensions.contains(Extension::Variants) {
        Cycles::Guarded
    } else {
        Cycles::Forbidden
    }
}
