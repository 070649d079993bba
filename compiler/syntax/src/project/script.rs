//! The files of the command line, and those that they load with `use`.
//!
//! A script is cut at each such line. Its parts become sources of their own, with the loaded files between them.

use std::ops::Range;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::directives::{self, Directive, Load, Scan};
use super::loader::Loader;
use super::paths::{self, FileKind, normalise};
use super::{BasDec, BasExp, Library, Settings};
use crate::ast::Name;
use crate::lexer::lex;
use crate::{Diagnostic, Extension, FileId, Span, limits, with_stack};

#[derive(Default)]
struct Scripts {
    /// The sources of the command line, each with the basis that holds its declarations once it is loaded.
    inputs: FxHashMap<PathBuf, Option<Name>>,
    /// The scripts that are being loaded, and where each was named.
    open: FxHashMap<PathBuf, Span>,
    /// How many files have been loaded by `use`.
    loads: usize,
    /// Whether the program has declared a `use` of its own at top level.
    binds_use: bool,
    /// Whether it has the name anywhere else, so that an `open` may have brought it to top level.
    mentions_use: bool,
}

impl<'a> Loader<'_, 'a> {
    pub(super) fn command_line(&mut self, files: &[FileId]) -> Vec<BasDec<'a>> {
        let is_source = |this: &Self, file| FileKind::of(this.sources.path(file)) == FileKind::Source;
        let has_scripts =
            files.iter().any(|&file| is_source(self, file) && directives::may_load(self.sources.text(file)));
        let mut scripts = Scripts::default();
        if has_scripts && files.len() > 1 {
            scripts.inputs.extend(files.iter().map(|&file| (paths::identity(self.sources.path(file)), None)));
        }
        let settings = self.defaults.clone();
        let is_for_smlnj = settings.extensions.contains(Extension::Smlnj)
            || files.iter().any(|&file| is_source(self, file) && self.asks_for_smlnj(file));
        let mut decs = vec![self.built_in(if is_for_smlnj { Library::SMLNJ } else { Library::DEFAULT })];
        for &file in files {
            let span = self.sources.span(file);
            if has_scripts && is_source(self, file) {
                self.script(file, span, &mut scripts, &mut decs);
            } else {
                decs.extend(self.file(file, span, &settings));
            }
        }
        decs
    }

    fn asks_for_smlnj(&mut self, file: FileId) -> bool {
        crate::lexer::extensions_of(self.arena, self.sources, file, self.symbols, Default::default())
            .contains(Extension::Smlnj)
    }

    fn script(&mut self, file: FileId, named_at: Span, scripts: &mut Scripts, decs: &mut Vec<BasDec<'a>>) {
        let key = paths::identity(self.sources.path(file));
        if let Some(&first) = scripts.open.get(&key) {
            let is_input = self.sources.span(self.sources.locate(first.start).file) == first;
            let first = if is_input { self.sources.span(file) } else { first };
            return self.plan.diagnostics.push(self.cycle(file, first, named_at));
        }
        scripts.open.insert(key.clone(), named_at);
        match scripts.inputs.get(&key).copied() {
            None => self.parts(file, scripts, decs),
            // A file of the command line is checked once. Naming it again brings back the same types and values.
            Some(loaded) => {
                let name = loaded.unwrap_or_else(|| {
                    let name = Name {
                        symbol: self.symbols.intern(&format!("file {}", file.index())),
                        span: named_at,
                    };
                    let mut body = Vec::new();
                    self.parts(file, scripts, &mut body);
                    let body = BasExp::Bas(self.arena.alloc_slice_copy(&body));
                    decs.push(BasDec::Basis(self.arena.alloc([(name, body)])));
                    name
                });
                scripts.inputs.insert(key.clone(), Some(name));
                decs.push(BasDec::Open(self.arena.alloc([name])));
            }
        }
        scripts.open.remove(&key);
    }

    fn parts(&mut self, file: FileId, scripts: &mut Scripts, decs: &mut Vec<BasDec<'a>>) {
        let text = self.sources.text(file);
        let (length, directory) = (text.len(), paths::folder(self.sources.path(file)));
        if !text.contains("use") && !text.contains("CM.") {
            return decs.push(self.source(file, self.defaults.clone()));
        }
        let tokens = lex(self.arena, self.sources, file, self.symbols, self.defaults.extensions);
        let settings = Settings { extensions: tokens.extensions, ..self.defaults.clone() };
        let part = |range: Range<usize>| Settings { part: Some(range), ..settings.clone() };
        let (base, mut start) = (self.sources.span(file).start, 0);
        for found in directives::scan(&tokens, self.symbols) {
            match found {
                Scan::Binding => scripts.binds_use = true,
                Scan::Mention => scripts.mentions_use = true,
                Scan::Directive(Directive { loads, span }) => {
                    let Some(loads) = self.locate(&loads, &directory, scripts) else { continue };
                    decs.push(self.source(file, part(start..(span.start - base) as usize)));
                    start = (span.end - base) as usize;
                    for (load, used) in loads {
                        with_stack(|| self.load(load, used, &directory, scripts, decs));
                    }
                }
            }
        }
        decs.push(self.source(file, if start == 0 { self.defaults.clone() } else { part(start..length) }));
    }

    /// Finds the files that `use` names. Gives nothing if the `use` is the program's own function.
    fn locate(
        &mut self,
        loads: &[Load<'a>],
        directory: &Path,
        scripts: &Scripts,
    ) -> Option<Vec<(Load<'a>, Option<FileId>)>> {
        let locate = |&load: &Load<'a>| {
            if load.is_cm {
                return Some((load, None));
            }
            let span = load.path.span;
            let path = paths::utf8(load.path.bytes, span);
            if scripts.binds_use || (scripts.mentions_use && path.is_err()) {
                return None;
            }
            let Some(path) = self.report(path) else { return Some((load, None)) };
            let candidates = [normalise(&directory.join(path)), normalise(path.as_ref())];
            let is_absent = path.is_empty() || self.find(&candidates, span).is_err();
            (!(is_absent && scripts.mentions_use)).then(|| (load, self.require(&candidates, span)))
        };
        loads.iter().map(locate).collect()
    }

    fn load(
        &mut self,
        load: Load<'a>,
        used: Option<FileId>,
        directory: &Path,
        scripts: &mut Scripts,
        decs: &mut Vec<BasDec<'a>>,
    ) {
        let span = load.path.span;
        scripts.loads += 1;
        match used {
            _ if scripts.loads == limits::USES + 1 => {
                let message = format!("this program loads more than the limit of {} files", limits::USES);
                self.plan.diagnostics.push(Diagnostic::error("limit::input_size", span, message));
            }
            _ if scripts.loads > limits::USES => {}
            Some(file) if FileKind::of(self.sources.path(file)) == FileKind::Source => {
                self.script(file, span, scripts, decs);
            }
            Some(file) => decs.extend(self.file(file, span, &Settings::default())),
            None if load.is_cm => decs.extend(self.cm_make(load.path, directory)),
            None => {}
        }
    }
}
