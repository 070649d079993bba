//! Which files make up a program, in what order, and what each of them sees.
//!
//! [`plan`] follows the paths of the build files. [`with_fixities`] then walks the plan, so that each source file can
//! be parsed under the fixities in force where it is named.

mod annotation;
mod cm;
mod directives;
mod fixities;
mod libraries;
mod loader;
mod mlb;
mod paths;
mod script;
mod settings;

use std::path::{Path, PathBuf};
use std::{fmt, io};

use bumpalo::Bump;
pub use mlc_basis::Library;

pub use self::fixities::with_fixities;
pub use self::loader::plan;
pub use self::settings::{Checks, MatchChecks, Report, ResolveScope, Settings};
use crate::ast::Name;
use crate::lexer::{Tokens, lex_part};
use crate::{Diagnostic, Extensions, FileId, Severity, Sources, Span, Symbol, Symbols};

/// A file named on the command line: a build file if its name ends in `.mlb` or `.cm`, and otherwise SML.
#[derive(Clone, Debug)]
pub struct Input {
    pub path: PathBuf,
    pub bytes: Vec<u8>,
}

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Names and values of path variables. Of two values for one name, the later counts.
    pub path_vars: Vec<(String, String)>,
    /// Files of more such variables, which `path_vars` overrides.
    pub path_maps: Vec<PathBuf>,
    /// The extensions that are on in every file.
    pub extensions: Extensions,
    /// The annotations that are in force in every file, unless a build file says otherwise.
    pub annotations: Vec<String>,
    /// What the generators of lexers and parsers have made for earlier plans with these options.
    pub generated: cm::Generated,
}

/// A program whose files have been found and read, but whose SML has not been parsed.
#[derive(Clone, Debug, Default)]
pub struct Plan<'a> {
    /// The default library, and then each file of the command line.
    pub root: &'a [BasDec<'a>],
    /// The contents of each build file, once. They form no cycle.
    pub mlbs: Vec<&'a [BasDec<'a>]>,
    /// Where each of them is first named.
    pub named_at: Vec<Span>,
    /// One for each time that a file is named, in the order in which they are checked.
    pub sources: Vec<Source>,
    /// The built-in libraries that it names, once each. The first is that of the command line.
    pub libraries: Vec<Library>,
    /// The structures, signatures and functors that the build files name.
    pub modules: Vec<Symbol>,
    pub diagnostics: Vec<Diagnostic>,
}

impl Plan<'_> {
    /// Whether every file was found. If not, errors in the sources may be mere consequences of what is missing.
    pub fn is_sound(&self) -> bool {
        self.diagnostics.iter().all(|diagnostic| diagnostic.severity != Severity::Error)
    }

    /// Whether some source has `warnUnused true`, for which the uses in all of them must be known.
    pub fn warns_of_unused(&self) -> bool {
        self.sources.iter().any(|source| source.settings.checks.warns_of_unused())
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Source {
    pub file: FileId,
    pub settings: Settings,
}

impl Source {
    pub fn lex<'a>(&self, arena: &'a Bump, sources: &Sources, symbols: &mut Symbols) -> Tokens<'a> {
        lex_part(arena, sources, self.file, symbols, self.settings.extensions, self.range(sources))
    }

    /// Its bytes within its file.
    pub(crate) fn range(&self, sources: &Sources) -> std::ops::Range<usize> {
        self.settings.part.clone().unwrap_or(0..sources.text(self.file).len())
    }
}

/// Reads the files that `#line` directives name at the places of these messages, so that they can be quoted.
pub fn read_origins(
    sources: &mut Sources,
    messages: &[Diagnostic],
    read: &mut dyn FnMut(&Path) -> io::Result<Vec<u8>>,
) {
    let spans =
        messages.iter().flat_map(|message| message.labels.iter().map(|label| label.0).chain([message.span]));
    let mut paths: Vec<_> = spans.filter_map(|span| Some(sources.origin(span.start)?.path)).collect();
    paths.sort();
    paths.dedup();
    // A comment must not make the compiler wait for a device or a pipe.
    for path in paths.into_iter().filter(|path| path.is_file() || !path.exists()) {
        _ = read(&path).map(|bytes| sources.add(path, bytes));
    }
}

/// A declaration of the ML Basis language. Most annotations leave only their body, and the [`Settings`] of its files.
#[derive(Clone, Copy, Debug)]
pub enum BasDec<'a> {
    /// An index into [`Plan::sources`].
    Source(usize),
    /// An index into [`Plan::mlbs`]. It is elaborated at its first mention, in an empty environment.
    Mlb(usize),
    /// A library that is built in, such as `$(SML_LIB)/basis/basis.mlb`.
    Library(Library),
    Local(&'a [BasDec<'a>], &'a [BasDec<'a>]),
    /// The body of `ann "forceUsed"`: all that it declares counts as used.
    ForceUsed(&'a [BasDec<'a>]),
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

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ModuleKind {
    Structure,
    Signature,
    Functor,
}

impl From<mlc_basis::Kind> for ModuleKind {
    fn from(kind: mlc_basis::Kind) -> Self {
        match kind {
            mlc_basis::Kind::Structure => ModuleKind::Structure,
            mlc_basis::Kind::Signature => ModuleKind::Signature,
            mlc_basis::Kind::Functor => ModuleKind::Functor,
        }
    }
}

impl fmt::Display for ModuleKind {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            ModuleKind::Structure => "structure",
            ModuleKind::Signature => "signature",
            ModuleKind::Functor => "functor",
        })
    }
}
