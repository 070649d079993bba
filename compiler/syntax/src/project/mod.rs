//! A whole program with all its files read and parsed: the command line's files, or an ML Basis project.

mod annotation;
mod lexed;
mod loader;
mod paths;

use std::path::PathBuf;

pub use self::lexed::Lexed;
pub use self::loader::load;
use crate::ast::{Name, Unit};
use crate::{Diagnostic, Severity};

/// A file named on the command line: an ML Basis file if its name ends in `.mlb`, and otherwise SML.
#[derive(Clone, Debug)]
pub struct Input {
    pub path: PathBuf,
    pub bytes: Vec<u8>,
}

#[derive(Debug)]
pub struct Loaded<'a> {
    /// Present unless one of the diagnostics is an error.
    pub project: Option<Project<'a>>,
    /// If the first error is one of SML syntax, a project that is cut short before it.
    pub intact: Option<Project<'a>>,
    pub diagnostics: Vec<Diagnostic>,
}

impl<'a> Loaded<'a> {
    fn new(project: Project<'a>, is_cut_short: bool, diagnostics: Vec<Diagnostic>) -> Self {
        let (project, intact) = if is_sound(&diagnostics) {
            (Some(project), None)
        } else {
            (None, is_cut_short.then_some(project))
        };
        Loaded { project, intact, diagnostics }
    }
}

fn is_sound(diagnostics: &[Diagnostic]) -> bool {
    diagnostics.iter().all(|diagnostic| diagnostic.severity != Severity::Error)
}

#[derive(Clone, Debug, Default)]
pub struct Project<'a> {
    /// For files on the command line, `Library` and then each file.
    pub root: &'a [BasDec<'a>],
    /// The contents of each `.mlb` file, once. They form no cycle.
    pub mlbs: Vec<&'a [BasDec<'a>]>,
    /// Every unit's `modules`, and the names in `Module` bindings.
    pub modules: Vec<crate::Symbol>,
}

/// A declaration of the ML Basis language. Annotations are dealt with while reading, and leave only their body.
#[derive(Clone, Copy, Debug)]
pub enum BasDec<'a> {
    Source(Unit<'a>),
    /// An index into [`Project::mlbs`]. It is elaborated at its first mention, in an empty environment.
    Mlb(usize),
    /// `$(SML_LIB)/basis/basis.mlb`
    Library,
    Local(&'a [BasDec<'a>], &'a [BasDec<'a>]),
    Basis(&'a [(Name, BasExp<'a>)]),
    Open(&'a [Name]),
    /// Pairs of a new name and an old one, as in `structure New = Old and Kept`.
    Module(ModuleKind, &'a [(Name, Name)]),
}

#[derive(Clone, Copy, Debug)]
pub enum BasExp<'a> {
    Bas(&'a [BasDec<'a>]),
    Name(Name),
    Let(&'a [BasDec<'a>], &'a BasExp<'a>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ModuleKind {
    Structure,
    Signature,
    Functor,
}
