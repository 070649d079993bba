//! Projects of SML/NJ's Compilation Manager, translated into the ML Basis language.
//!
//! First every description is read, and every source parsed, to learn which modules each defines (`members`,
//! `exports`). Then the sources are ordered by the modules that they use (`order`, `free_modules`). Last, each
//! source that the project's exports reach becomes a basis of its own, which imports just what it uses
//! (`translate`).

mod anchors;
mod conditions;
mod exports;
mod free_modules;
mod generators;
mod lexer;
mod members;
mod order;
mod parser;
mod syntax;
mod translate;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

pub use self::generators::Generated;
use super::{Library, ModuleKind};
use crate::ast::{Name, TopDec};
use crate::{FileId, Span};

/// The groups and sources of all the CM files of a program.
#[derive(Default)]
pub(super) struct Graph<'a> {
    groups: Vec<Group<'a>>,
    sources: Vec<Source<'a>>,
    /// The ML Basis files that have been loaded since the translation of a project began.
    mlbs: Vec<usize>,
    shapes: free_modules::Shapes,
}

/// A group or a library.
#[derive(Default)]
struct Group<'a> {
    is_library: bool,
    /// What its own sources define.
    defined: Modules<'a>,
    /// What its other members export.
    imported: Modules<'a>,
    exports: Modules<'a>,
    /// Its translation, if it has been named as a whole project.
    mlb: Option<usize>,
}

struct Source<'a> {
    file: FileId,
    named_at: Span,
    group: usize,
    decs: &'a [TopDec<'a>],
    /// Names that it may use in the text that did not parse.
    guesses: &'a [Name],
    defines: Vec<(ModuleKind, Name)>,
    /// Whether it is checked even if nothing uses it: it defines no module, or has a syntax error.
    is_root: bool,
    order: order::Progress,
    mlb: Option<usize>,
}

/// Names are kept as text: to intern one would tell the driver to load that part of the Basis Library.
type Modules<'a> = IndexMap<(ModuleKind, &'a str), Origin, FxBuildHasher>;

/// Where a module is defined.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Origin {
    /// An index into [`Graph::sources`].
    Source(usize),
    /// An index into the plan's `mlbs`.
    Mlb(usize),
    BuiltIn(Library),
}

/// A module that a source takes from elsewhere, with the place of its first use.
#[derive(Clone, Copy)]
struct Import {
    kind: ModuleKind,
    name: Name,
    origin: Origin,
}
