//! What the readers of all kinds of build file share: finding files, and adding to the plan.

use std::io;
use std::path::{Path, PathBuf};

use bumpalo::Bump;
use rustc_hash::FxHashMap;

use super::paths::{self, FileKind, PathMap};
use super::{BasDec, Input, Library, Options, Plan, Report, Settings, Source, annotation, cm};
use crate::parser::mlb::Text;
use crate::seen::Seen;
use crate::{Diagnostic, FileId, Fixities, Sources, Span, Symbol, Symbols, limits};

/// Plans the inputs, in order, as one program. It gets the files that they name from `read`.
pub fn plan<'a>(
    arena: &'a Bump,
    sources: &mut Sources,
    symbols: &mut Symbols,
    inputs: Vec<Input>,
    options: &Options,
    read: &mut dyn FnMut(&Path) -> io::Result<Vec<u8>>,
) -> Plan<'a> {
    Fixities::intern_standard(symbols);
    let mut loader = Loader {
        arena,
        sources,
        symbols,
        read,
        path_map: PathMap::default(),
        defaults: Settings { extensions: options.extensions, ..Settings::default() },
        files: FxHashMap::default(),
        build_files: FxHashMap::default(),
        depth: 0,
        cm: cm::Graph::default(),
        generated: &options.generated,
        plan: Plan::default(),
        mentioned: Seen::new(),
    };
    loader.configure(options);
    let forces_use = loader.annotate_all(&options.annotations);
    let files: Vec<_> = inputs.into_iter().filter_map(|input| loader.input(input)).collect();
    let decs = &*arena.alloc_slice_copy(&loader.command_line(&files));
    Plan { root: if forces_use { arena.alloc([BasDec::ForceUsed(decs)]) } else { decs }, ..loader.plan }
}

#[derive(Clone, Copy)]
enum Progress {
    /// It is being read, and was named here.
    Open(Span),
    /// An index into [`Plan::mlbs`] for an ML Basis file, and a group's for a CM file.
    Done(usize),
}

pub(super) struct Loader<'l, 'a> {
    pub arena: &'a Bump,
    pub sources: &'l mut Sources,
    pub symbols: &'l mut Symbols,
    read: &'l mut dyn FnMut(&Path) -> io::Result<Vec<u8>>,
    pub path_map: PathMap,
    /// The settings with which each build file starts.
    pub defaults: Settings,
    /// `None` for a file whose fault has been reported.
    files: FxHashMap<PathBuf, Option<FileId>>,
    build_files: FxHashMap<FileId, Progress>,
    /// How many build files are open.
    depth: u32,
    pub cm: cm::Graph<'a>,
    pub generated: &'l cm::Generated,
    pub plan: Plan<'a>,
    mentioned: Seen<Symbol>,
}

impl<'a> Loader<'_, 'a> {
    fn configure(&mut self, options: &Options) {
        for path in &options.path_maps {
            let bytes = (self.read)(path);
            let fault = bytes.as_ref().err().map(|cause| format!("cannot read {path:?}: {cause}"));
            let Some(file) = self.add(path.clone(), bytes.unwrap_or_default()) else { continue };
            let span = self.sources.span(file);
            self.plan.diagnostics.extend(fault.map(|message| Diagnostic::error("io::read", span, message)));
            self.plan.diagnostics.extend(self.path_map.define_all(self.sources.text(file), span.start));
        }
        options.path_vars.iter().for_each(|(name, value)| self.path_map.define(name, value));
    }

    /// Applies the annotations of the command line, and says whether one of them is `forceUsed`.
    fn annotate_all(&mut self, annotations: &[String]) -> bool {
        let mut forces_use = false;
        for text in annotations {
            let Some(file) = self.add("<default annotation>".into(), text.clone().into()) else { continue };
            let text = Text { bytes: text.as_bytes(), span: self.sources.span(file) };
            let subject = annotation::apply(text, &mut self.defaults);
            forces_use |= self.report(subject) == Some(annotation::Subject::Basis);
        }
        forces_use
    }

    fn input(&mut self, Input { path, bytes }: Input) -> Option<FileId> {
        // An SML input may be standard input, whose name is no path.
        if FileKind::of(&path) == FileKind::Source {
            return self.add(path, bytes);
        }
        let key = paths::identity(&path);
        let file = self.files.get(&key).copied().unwrap_or_else(|| self.add(path, bytes));
        self.files.insert(key, file);
        file
    }

    pub fn report<T>(&mut self, outcome: Result<T, Diagnostic>) -> Option<T> {
        outcome.map_err(|error| self.plan.diagnostics.push(error)).ok()
    }

    pub fn add(&mut self, path: PathBuf, bytes: Vec<u8>) -> Option<FileId> {
        let added = self.sources.add(path, bytes);
        self.report(added)
    }

    /// A build file must be known again however it is reached. For a source, that would only save reading it.
    fn key(path: &Path) -> PathBuf {
        if FileKind::of(path) == FileKind::Source { path.to_owned() } else { paths::identity(path) }
    }

    /// Reads the first of the paths that exists. It is an error, which is left to the caller, if none does. Any
    /// other fault is reported, and gives `None`.
    pub fn find(&mut self, candidates: &[PathBuf], at: Span) -> io::Result<Option<FileId>> {
        let mut absence = io::ErrorKind::NotFound.into();
        for path in candidates {
            if self.report(paths::within_limit(path.as_os_str().len(), at)).is_none() {
                return Ok(None);
            }
            let key = Self::key(path);
            if let Some(&known) = self.files.get(&key) {
                return Ok(known);
            }
            let file = match (self.read)(path) {
                Ok(bytes) => self.add(path.clone(), bytes),
                Err(cause) if cause.kind() == io::ErrorKind::NotFound => {
                    absence = cause;
                    continue;
                }
                Err(cause) => self.report(Err(unreadable(path, &cause, at))),
            };
            self.files.insert(key, file);
            return Ok(file);
        }
        Err(absence)
    }

    /// Like [`Loader::find`], but reports that the first of the paths is missing if all are.
    pub fn require(&mut self, candidates: &[PathBuf], at: Span) -> Option<FileId> {
        self.find(candidates, at).unwrap_or_else(|cause| {
            let path = candidates.first()?;
            self.files.insert(Self::key(path), None);
            self.report(Err(unreadable(path, &cause, at)))
        })
    }

    /// The declaration that stands for a file of any kind. The settings bear only on a source.
    pub fn file(&mut self, file: FileId, named_at: Span, settings: &Settings) -> Option<BasDec<'a>> {
        match FileKind::of(self.sources.path(file)) {
            FileKind::Mlb => self.mlb(file, named_at).map(BasDec::Mlb),
            FileKind::Cm => self.cm_project(file, named_at).map(BasDec::Mlb),
            FileKind::Source => Some(self.source(file, settings.clone())),
        }
    }

    pub fn built_in(&mut self, library: Library) -> BasDec<'a> {
        if !self.plan.libraries.contains(&library) {
            self.plan.libraries.push(library);
        }
        BasDec::Library(library)
    }

    pub fn source(&mut self, file: FileId, mut settings: Settings) -> BasDec<'a> {
        // A project for MLton alone often allows calls to C on MLton's command line, which its build file does not show.
        if self.plan.libraries.iter().any(|&library| Some(library) == Library::from_mlb("mlton.mlb")) {
            settings.checks.foreign.get_or_insert(Report::Warn);
        }
        self.plan.sources.push(Source { file, settings });
        BasDec::Source(self.plan.sources.len() - 1)
    }

    /// Runs `load` the first time that a build file is named, and remembers the index that it gives.
    pub fn once(
        &mut self,
        file: FileId,
        named_at: Span,
        load: impl FnOnce(&mut Self) -> usize,
    ) -> Option<usize> {
        match self.build_files.get(&file) {
            Some(&Progress::Done(index)) => return Some(index),
            Some(&Progress::Open(first)) => return self.report(Err(self.cycle(file, first, named_at))),
            None if self.depth >= limits::NESTING => {
                let message = format!("build files nest deeper than the limit of {}", limits::NESTING);
                return self.report(Err(Diagnostic::error("limit::nesting", named_at, message)));
            }
            None => {}
        }
        self.build_files.insert(file, Progress::Open(named_at));
        self.depth += 1;
        let index = crate::with_stack(|| load(self));
        self.depth -= 1;
        self.build_files.insert(file, Progress::Done(index));
        Some(index)
    }

    pub fn cycle(&self, file: FileId, first: Span, again: Span) -> Diagnostic {
        let message = format!("{:?} depends on itself", self.sources.path(file));
        let error = Diagnostic::error("project::cycle", again, message);
        if first == self.sources.span(file) { error } else { error.label(first, "first named here") }
    }

    /// Runs `load` for the files of an installed library.
    pub fn quietly<T>(&mut self, load: impl FnOnce(&mut Self) -> T) -> T {
        let was_quiet = std::mem::replace(&mut self.defaults.checks.is_quiet, true);
        let result = load(self);
        self.defaults.checks.is_quiet = was_quiet;
        result
    }

    /// Adds declarations that are to be elaborated once, in an empty environment.
    pub fn add_mlb(&mut self, decs: &[BasDec<'a>], named_at: Span) -> usize {
        self.plan.mlbs.push(self.arena.alloc_slice_copy(decs));
        self.plan.named_at.push(named_at);
        self.plan.mlbs.len() - 1
    }

    pub fn mention(&mut self, module: Symbol) {
        if self.mentioned.insert(module) {
            self.plan.modules.push(module);
        }
    }
}

fn unreadable(path: &Path, cause: &io::Error, at: Span) -> Diagnostic {
    Diagnostic::error("project::unreadable", at, format!("cannot read {path:?}: {cause}"))
}
