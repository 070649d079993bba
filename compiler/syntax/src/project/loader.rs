//! Follows a project's paths and parses its files.
//!
//! How a file parses depends on the fixities in force where it is named, so the loader interprets the ML Basis
//! language for fixities, and for the bases that hold them, just as the elaborator later does for the rest.

use std::io;
use std::path::{Path, PathBuf};

use bumpalo::Bump;
use rustc_hash::FxHashMap;

use super::paths::{self, PathMap, Target};
use super::{BasDec, BasExp, Input, Loaded, Project, annotation, is_sound};
use crate::ast::Name;
use crate::fixity::Fixity;
use crate::lexer::lex;
use crate::parser::mlb::{self, Dec, Exp, Text};
use crate::parser::parse_tokens;
use crate::scoped::{Mark, Scoped};
use crate::seen::Seen;
use crate::{Diagnostic, Extensions, FileId, Fixities, Sources, Span, Symbol, Symbols, limits, with_stack};

/// Parses the inputs, in order, as one program, and every file that they name, which it gets from `read`.
pub fn load<'a>(
    arena: &'a Bump,
    sources: &mut Sources,
    symbols: &mut Symbols,
    inputs: Vec<Input>,
    path_vars: &[(String, String)],
    extensions: Extensions,
    read: &mut dyn FnMut(&Path) -> io::Result<Vec<u8>>,
) -> Loaded<'a> {
    let mut loader = Loader {
        arena,
        sources,
        symbols,
        read,
        path_map: PathMap::new(path_vars),
        extensions,
        files: FxHashMap::default(),
        mlbs: FxHashMap::default(),
        open_mlbs: 0,
        bases: Vec::new(),
        copies: 0,
        project: Project::default(),
        mentioned: Seen::new(),
        is_cut_short: false,
        diagnostics: Vec::new(),
    };
    let mut scope = Scope { fixities: Fixities::standard(loader.symbols), bases: Scoped::default() };
    let mut root = vec![BasDec::Library];
    for Input { path, bytes } in inputs {
        // An SML input may be standard input, whose name is no path.
        let key = paths::is_mlb(&path).then(|| paths::identity(&path));
        let known = key.as_ref().and_then(|key| loader.files.get(key).copied());
        let file = known.unwrap_or_else(|| loader.add(path, bytes));
        loader.files.extend(key.map(|key| (key, file)));
        root.extend(file.and_then(|file| loader.file(file, loader.sources.span(file), &mut scope)));
    }
    let Loader { project, is_cut_short, diagnostics, .. } = loader;
    Loaded::new(Project { root: arena.alloc_slice_copy(&root), ..project }, is_cut_short, diagnostics)
}

/// An index into [`Loader::bases`].
type BasisId = usize;

#[derive(Default)]
struct Basis {
    fixities: Vec<(Symbol, Option<Fixity>)>,
    bases: Vec<(Symbol, BasisId)>,
}

#[derive(Default)]
struct Scope {
    fixities: Fixities,
    bases: Scoped<BasisId>,
}

impl Scope {
    fn mark(&self) -> (Mark, Mark) {
        (self.fixities.0.mark(), self.bases.mark())
    }

    fn close(&mut self, (fixities, bases): (Mark, Mark)) {
        self.fixities.0.close(fixities);
        self.bases.close(bases);
    }
}

#[derive(Clone, Copy)]
enum Mlb {
    /// Its declarations are being read; it was named here.
    Open(Span),
    Read {
        index: usize,
        basis: BasisId,
    },
}

struct Loader<'l, 'a> {
    arena: &'a Bump,
    sources: &'l mut Sources,
    symbols: &'l mut Symbols,
    read: &'l mut dyn FnMut(&Path) -> io::Result<Vec<u8>>,
    path_map: PathMap,
    extensions: Extensions,
    /// `None` for a file whose fault has been reported.
    files: FxHashMap<PathBuf, Option<FileId>>,
    mlbs: FxHashMap<FileId, Mlb>,
    open_mlbs: u32,
    bases: Vec<Basis>,
    /// How many entries have been copied out of them.
    copies: usize,
    project: Project<'a>,
    mentioned: Seen<Symbol>,
    /// Whether the first error is one of SML syntax.
    is_cut_short: bool,
    diagnostics: Vec<Diagnostic>,
}

impl<'a> Loader<'_, 'a> {
    fn add(&mut self, path: PathBuf, bytes: Vec<u8>) -> Option<FileId> {
        self.sources.add(path, bytes).map_err(|error| self.diagnostics.push(error)).ok()
    }

    fn open(&mut self, basis: BasisId, at: Span, scope: &mut Scope) {
        let (Basis { fixities, bases }, limit) = (&self.bases[basis], limits::BASIS_COPIES);
        let before = self.copies;
        self.copies += fixities.len() + bases.len();
        if self.copies <= limit {
            fixities.iter().for_each(|&(name, fixity)| scope.fixities.0.bind(name, fixity));
            bases.iter().for_each(|&(name, inner)| scope.bases.bind(name, inner));
        } else if before <= limit {
            let message =
                format!("opening bases copies more than the limit of {limit} fixities and basis names");
            self.diagnostics.push(Diagnostic::error("limit::modules", at, message));
        }
    }

    fn mention(&mut self, modules: impl Iterator<Item = Symbol>) {
        self.project.modules.extend(modules.filter(|&module| self.mentioned.insert(module)));
    }

    fn path(&mut self, written: Text, directory: &Path, scope: &mut Scope) -> Option<BasDec<'a>> {
        let target = self.path_map.resolve(written, directory).map_err(|error| self.diagnostics.push(error));
        let Target::File(path) = target.ok()? else {
            scope.fixities.declare_standard(self.symbols);
            return Some(BasDec::Library);
        };
        let key = paths::identity(&path);
        let file = self.files.get(&key).copied().unwrap_or_else(|| match (self.read)(&path) {
            Ok(bytes) => self.add(path, bytes),
            Err(cause) => {
                let message = format!("cannot read {path:?}: {cause}");
                self.diagnostics.push(Diagnostic::error("project::unreadable", written.span, message));
                None
            }
        });
        self.files.insert(key, file);
        self.file(file?, written.span, scope)
    }

    fn file(&mut self, file: FileId, named_at: Span, scope: &mut Scope) -> Option<BasDec<'a>> {
        if paths::is_mlb(self.sources.path(file)) {
            let (index, basis) =
                self.mlb(file, named_at).map_err(|error| self.diagnostics.push(error)).ok()?;
            self.open(basis, named_at, scope);
            return Some(BasDec::Mlb(index));
        }
        let Loader { arena, extensions, .. } = *self;
        let tokens = lex(arena, self.sources, file, self.symbols, extensions);
        let parsed =
            parse_tokens(arena, self.sources, file, &tokens, self.symbols, &mut scope.fixities, None);
        let unit = parsed.unwrap_or_else(|faulty| {
            self.is_cut_short = self.is_cut_short || is_sound(&self.diagnostics);
            self.diagnostics.extend(faulty.errors);
            faulty.intact
        });
        self.mention(unit.modules.iter().copied());
        Some(BasDec::Source(unit))
    }

    fn mlb(&mut self, file: FileId, named_at: Span) -> Result<(usize, BasisId), Diagnostic> {
        let path = self.sources.path(file).to_owned();
        match self.mlbs.get(&file) {
            Some(&Mlb::Read { index, basis }) => return Ok((index, basis)),
            Some(&Mlb::Open(first)) => {
                let error =
                    Diagnostic::error("project::cycle", named_at, format!("{path:?} depends on itself"));
                let is_input = first == self.sources.span(file);
                return Err(if is_input { error } else { error.label(first, "first named here") });
            }
            None if self.open_mlbs >= limits::NESTING => {
                let message = format!("`.mlb` files nest deeper than the limit of {}", limits::NESTING);
                return Err(Diagnostic::error("limit::nesting", named_at, message));
            }
            None => {}
        }
        let written = mlb::parse(self.arena, self.sources, file, self.symbols);
        let written = written.map_err(|errors| self.diagnostics.extend(errors)).unwrap_or_default();
        self.mlbs.insert(file, Mlb::Open(named_at));
        self.open_mlbs += 1;
        let (decs, basis) = self.bas(written, path.parent().unwrap_or(&path), &mut Scope::default());
        self.open_mlbs -= 1;
        let index = self.project.mlbs.len();
        self.project.mlbs.push(decs);
        self.mlbs.insert(file, Mlb::Read { index, basis });
        Ok((index, basis))
    }

    fn decs(&mut self, written: &[Dec<'a>], directory: &Path, scope: &mut Scope) -> &'a [BasDec<'a>] {
        let mut decs = Vec::new();
        self.add_decs(written, directory, scope, &mut decs);
        self.arena.alloc_slice_copy(&decs)
    }

    fn add_decs(
        &mut self,
        written: &[Dec<'a>],
        directory: &Path,
        scope: &mut Scope,
        decs: &mut Vec<BasDec<'a>>,
    ) {
        with_stack(|| written.iter().for_each(|&dec| self.dec(dec, directory, scope, decs)));
    }

    fn dec(&mut self, written: Dec<'a>, directory: &Path, scope: &mut Scope, decs: &mut Vec<BasDec<'a>>) {
        match written {
            _ if self.copies > limits::BASIS_COPIES => {}
            Dec::File(path) => decs.extend(self.path(path, directory, scope)),
            Dec::Local(private, public) => {
                let (fixities, bases) = scope.mark();
                let private = self.decs(private, directory, scope);
                let (fixities, bases) =
                    (scope.fixities.0.make_private(fixities), scope.bases.make_private(bases));
                decs.push(BasDec::Local(private, self.decs(public, directory, scope)));
                scope.fixities.0.expire(fixities);
                scope.bases.expire(bases);
            }
            Dec::Basis(binds) => {
                let values: Vec<_> =
                    binds.iter().map(|&(name, exp)| (name, self.exp(exp, directory, scope))).collect();
                values.iter().for_each(|(name, (_, basis))| scope.bases.bind(name.symbol, *basis));
                let binds = values.into_iter().map(|(name, (exp, _))| (name, exp));
                decs.push(BasDec::Basis(self.arena.alloc_slice_fill_iter(binds)));
            }
            Dec::Open(names) => {
                let bases: Vec<_> = names.iter().map(|&name| self.named_basis(name, scope)).collect();
                names.iter().zip(bases).for_each(|(name, basis)| self.open(basis, name.span, scope));
                decs.push(BasDec::Open(names));
            }
            Dec::Module(kind, binds) => {
                self.mention(binds.iter().flat_map(|(new, old)| [new.symbol, old.symbol]));
                decs.push(BasDec::Module(kind, binds));
            }
            Dec::Annotated(annotations, body) => {
                self.diagnostics.extend(annotations.iter().copied().filter_map(annotation::check));
                self.add_decs(body, directory, scope, decs);
            }
        }
    }

    fn exp(&mut self, written: Exp<'a>, directory: &Path, scope: &mut Scope) -> (BasExp<'a>, BasisId) {
        match written {
            _ if self.copies > limits::BASIS_COPIES => (BasExp::Bas(&[]), 0),
            Exp::Name(name) => (BasExp::Name(name), self.named_basis(name, scope)),
            Exp::Bas(decs) => {
                let (decs, basis) = self.bas(decs, directory, scope);
                (BasExp::Bas(decs), basis)
            }
            Exp::Let(decs, body) => {
                let mark = scope.mark();
                let decs = self.decs(decs, directory, scope);
                let (body, basis) = with_stack(|| self.exp(*body, directory, scope));
                scope.close(mark);
                (BasExp::Let(decs, self.arena.alloc(body)), basis)
            }
        }
    }

    /// Gathers what the declarations bind into a basis, and leaves the scope as it was.
    fn bas(
        &mut self,
        written: &[Dec<'a>],
        directory: &Path,
        scope: &mut Scope,
    ) -> (&'a [BasDec<'a>], BasisId) {
        let mark = scope.mark();
        let decs = self.decs(written, directory, scope);
        self.bases
            .push(Basis { fixities: scope.fixities.0.exports(mark.0), bases: scope.bases.exports(mark.1) });
        scope.close(mark);
        (decs, self.bases.len() - 1)
    }

    fn named_basis(&mut self, name: Name, scope: &Scope) -> BasisId {
        scope.bases.get(name.symbol).copied().unwrap_or_else(|| {
            let message = format!("no basis named `{}` is in scope", self.symbols.text(name.symbol));
            let error = Diagnostic::error("project::unbound_basis", name.span, message);
            self.diagnostics.push(error.help("in a `.mlb` file, only `basis NAME = ...` binds such a name"));
            self.bases.push(Basis::default());
            self.bases.len() - 1
        })
    }
}
