//! Follows the paths of an ML Basis file, and applies its annotations.

use std::path::{Path, PathBuf};

use super::annotation::Subject;
use super::loader::Loader;
use super::paths::{self, FileKind, LIBRARY_ROOT, normalise};
use super::{BasDec, BasExp, Library, Settings, annotation, libraries};
use crate::parser::mlb::{self, Dec, Exp, Text};
use crate::{FileId, Span, with_stack};

/// Where a declaration stands.
#[derive(Clone, Copy)]
struct Context<'c> {
    directory: &'c Path,
    settings: &'c Settings,
}

impl<'a> Loader<'_, 'a> {
    /// Gives an index into the plan's `mlbs`.
    pub(super) fn mlb(&mut self, file: FileId, named_at: Span) -> Option<usize> {
        self.once(file, named_at, |this| {
            let written = mlb::parse(this.arena, this.sources, file, this.symbols);
            let written = written.map_err(|errors| this.plan.diagnostics.extend(errors)).unwrap_or_default();
            let (directory, settings) = (paths::folder(this.sources.path(file)), this.defaults.clone());
            let mut decs = Vec::new();
            this.add_decs(written, Context { directory: &directory, settings: &settings }, &mut decs);
            this.add_mlb(&decs, named_at)
        })
    }

    fn decs(&mut self, written: &[Dec<'a>], context: Context) -> &'a [BasDec<'a>] {
        let mut decs = Vec::new();
        self.add_decs(written, context, &mut decs);
        self.arena.alloc_slice_copy(&decs)
    }

    fn add_decs(&mut self, written: &[Dec<'a>], context: Context, decs: &mut Vec<BasDec<'a>>) {
        with_stack(|| written.iter().for_each(|&dec| self.dec(dec, context, decs)));
    }

    fn dec(&mut self, written: Dec<'a>, context: Context, decs: &mut Vec<BasDec<'a>>) {
        match written {
            Dec::File(path) => decs.extend(self.path(path, context)),
            Dec::Local(private, public) => {
                decs.push(BasDec::Local(self.decs(private, context), self.decs(public, context)));
            }
            Dec::Basis(binds) => {
                let binds: Vec<_> = binds.iter().map(|&(name, exp)| (name, self.exp(exp, context))).collect();
                decs.push(BasDec::Basis(self.arena.alloc_slice_copy(&binds)));
            }
            Dec::Open(names) => decs.push(BasDec::Open(names)),
            Dec::Module(kind, binds) => {
                binds.iter().flat_map(|&(new, old)| [new, old]).for_each(|name| self.mention(name.symbol));
                decs.push(BasDec::Module(kind, binds));
            }
            Dec::Annotated(annotations, body) => {
                let (mut settings, mut forces_use) = (context.settings.clone(), false);
                for &annotation in annotations {
                    match annotation::apply(annotation, &mut settings) {
                        Ok(subject) => forces_use |= subject == Subject::Basis,
                        Err(_) if settings.checks.is_quiet => {}
                        Err(warning) => self.plan.diagnostics.push(warning),
                    }
                }
                let context = Context { settings: &settings, ..context };
                if forces_use {
                    decs.push(BasDec::ForceUsed(self.decs(body, context)));
                } else {
                    self.add_decs(body, context, decs);
                }
            }
        }
    }

    fn exp(&mut self, written: Exp<'a>, context: Context) -> BasExp<'a> {
        match written {
            Exp::Name(name) => BasExp::Name(name),
            Exp::Bas(decs) => BasExp::Bas(self.decs(decs, context)),
            Exp::Let(decs, body) => {
                let decs = self.decs(decs, context);
                BasExp::Let(decs, self.arena.alloc(with_stack(|| self.exp(*body, context))))
            }
        }
    }

    fn path(&mut self, Text { bytes, span }: Text, context: Context) -> Option<BasDec<'a>> {
        let written = self.report(paths::utf8(bytes, span))?;
        let expanded = match self.path_map.expand(written, span) {
            Err(error) if self.plan.diagnostics.iter().any(|said| said.message == error.message) => {
                return None;
            }
            expanded => PathBuf::from(self.report(expanded)?),
        };
        let root = self.path_map.expand(LIBRARY_ROOT, span).ok().map(|root| normalise(root.as_ref()));
        let normal = normalise(&expanded);
        let in_library = root.and_then(|root| normal.strip_prefix(root).ok());
        if let Some(library) = in_library.and_then(libraries::built_in) {
            return Some(self.built_in(library));
        }
        // The variable may be reached through another, if it has no value of its own.
        let is_library = written.starts_with(LIBRARY_ROOT) || expanded.starts_with(LIBRARY_ROOT);
        if let Some(path) = in_library.filter(|_| is_library) {
            let file = self.portable_library(path, context.directory, span)?;
            return self.quietly(|this| this.file(file, span, context.settings));
        }
        let mut candidates = vec![normalise(&context.directory.join(&expanded))];
        // Whoever gave the variable its value may have meant that to start from the working folder.
        let variable = written.strip_prefix("$(").and_then(|rest| rest.split_once(')'));
        if variable.is_some_and(|(name, _)| self.path_map.is_defined(name)) {
            candidates.push(normal);
        }
        let file = self.require(&candidates, span)?;
        if !self.is_from_ml_lex(file) {
            return self.file(file, span, context.settings);
        }
        let library = self.built_in(Library::from_mlb("unsafe.mlb")?);
        let source = self.source(file, context.settings.clone());
        Some(BasDec::Local(self.arena.alloc([library]), self.arena.alloc([source])))
    }

    /// SML/NJ's `ml-lex` can stand in for MLton's `mllex`, except that its lexers read their tables through `Unsafe`.
    fn is_from_ml_lex(&self, file: FileId) -> bool {
        let stem = self.sources.path(file).file_stem().map(Path::new);
        stem.and_then(Path::extension).is_some_and(|suffix| suffix == "lex" || suffix == "l")
            && FileKind::of(self.sources.path(file)) == FileKind::Source
            && self.sources.text(file).contains("Unsafe.Vector.sub(Internal.tab")
    }
}
