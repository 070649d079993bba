//! What the parser knows besides its position.

use bumpalo::Bump;
use chumsky::error::EmptyErr;
use chumsky::input::{Checkpoint, Cursor};
use chumsky::inspector::Inspector;

use super::failure::Failure;
use crate::ast::Name;
use crate::lexer::{Kind, Tokens};
use crate::seen::Seen;
use crate::{Diagnostic, FileId, Fixities, Sources, Span, Symbol, Symbols, limits};

pub(super) struct State<'t, 'a> {
    pub arena: &'a Bump,
    pub sources: &'t Sources,
    file: FileId,
    pub tokens: &'t Tokens<'a>,
    pub symbols: &'t mut Symbols,
    pub fixities: &'t mut Fixities,
    /// The type variables met so far that no value declaration has claimed as its unguarded ones.
    pub tyvars: Vec<Name>,
    pub modules: Vec<Symbol>,
    mentioned: Seen<Symbol>,
    /// The number of phrases around the current one.
    pub depth: u32,
    /// At least the depth of the deepest node so far in the current phrase.
    pub deepest: u32,
    pub nesting_limit: u32,
    /// The token at which the grammar got stuck.
    pub failure: Option<Failure>,
    errors: Vec<Diagnostic>,
}

impl<'t, 'a> State<'t, 'a> {
    pub fn new(
        arena: &'a Bump,
        sources: &'t Sources,
        file: FileId,
        tokens: &'t Tokens<'a>,
        symbols: &'t mut Symbols,
        fixities: &'t mut Fixities,
    ) -> Self {
        State {
            arena,
            sources,
            file,
            tokens,
            symbols,
            fixities,
            tyvars: Vec::new(),
            modules: Vec::new(),
            mentioned: Seen::new(),
            depth: 0,
            deepest: 0,
            nesting_limit: limits::NESTING,
            failure: None,
            errors: Vec::new(),
        }
    }

    /// The token's spelling.
    pub fn text(&self, position: usize) -> &'t str {
        let (span, base) = (self.tokens.span(position), self.sources.span(self.file).start);
        &self.sources.text(self.file)[(span.start - base) as usize..(span.end - base) as usize]
    }

    pub fn spelling(&self, name: Name) -> &str {
        self.symbols.text(name.symbol)
    }

    /// Notes a use of a structure, signature or functor, or of the one that a long identifier starts with.
    pub fn mention(&mut self, name: Symbol) {
        let module = self.symbols.parts(name).first().copied().unwrap_or(name);
        if self.mentioned.insert(module) {
            self.modules.push(module);
        }
    }

    /// Removes the type variables after the first `kept`, and gives them once each.
    #[inline(never)]
    pub fn claim_tyvars(&mut self, kept: usize) -> &'a [Name] {
        let mut seen = Seen::new();
        let distinct = self.tyvars.drain(kept..).filter(|name| seen.insert(name.symbol));
        bumpalo::collections::Vec::from_iter_in(distinct, self.arena).into_bump_slice()
    }

    /// Reports an error after which parsing can go on.
    #[cold]
    pub fn report(&mut self, error: Diagnostic) {
        if self.errors.len() < limits::ERRORS {
            self.errors.push(error);
        }
    }

    /// Reports an error, and gives the failure that ends the parse.
    #[cold]
    pub fn abort(&mut self, error: Diagnostic) -> EmptyErr {
        self.report(error);
        EmptyErr::default()
    }

    /// Accounts for a chain of `links` nodes, built by a loop, above what the current phrase already holds.
    #[inline]
    pub fn deepen(&mut self, links: u32, at: Span) -> Result<(), EmptyErr> {
        self.deepest += links;
        if self.deepest > self.nesting_limit { Err(self.too_deep(at)) } else { Ok(()) }
    }

    #[cold]
    pub fn too_deep(&mut self, at: Span) -> EmptyErr {
        let message = format!("this is nested deeper than the limit of {} levels", self.nesting_limit);
        let error = Diagnostic::error("limit::nesting", Span { end: at.start + 1, ..at }, message);
        self.abort(error.help("split it into several declarations"))
    }

    pub fn into_errors(mut self) -> Vec<Diagnostic> {
        self.errors.sort_by_key(|error| error.span.start);
        if let Some(failure) = self.failure {
            self.errors.push(failure.explain(&self));
        }
        self.errors
    }
}

/// Nothing is ever rewound, so there is nothing to restore.
impl<'t> Inspector<'t, &'t [Kind]> for State<'t, '_> {
    type Checkpoint = ();

    #[inline(always)]
    fn on_token(&mut self, _: &Kind) {}

    #[inline(always)]
    fn on_save<'p>(&self, _: &Cursor<'t, 'p, &'t [Kind]>) {}

    #[inline(always)]
    fn on_rewind<'p>(&mut self, _: &Checkpoint<'t, 'p, &'t [Kind], ()>) {}
}
