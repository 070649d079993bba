//! What the parser knows besides its position.

use std::cell::OnceCell;

use bumpalo::Bump;
use chumsky::error::EmptyErr;
use chumsky::input::{Checkpoint, Cursor};
use chumsky::inspector::Inspector;
use rustc_hash::FxHashMap;

use super::File;
use super::failure::{Expected, Failure};
use super::gate::{self, Feature};
use super::hints::foreign_comment;
use super::layout::Balance;
use super::sequence::Start;
use crate::ast::{Name, RowTy};
use crate::lexer::{Kind, Tokens};
use crate::seen::Seen;
use crate::{Diagnostic, Extensions, Fixities, Sources, Span, Symbol, Symbols, limits};

pub(super) struct State<'t, 'a> {
    pub arena: &'a Bump,
    source: &'t str,
    /// The offset of `source` among all sources.
    pub base: u32,
    pub tokens: &'t Tokens<'a>,
    pub symbols: &'t Symbols,
    pub fixities: Fixities,
    /// Those of the items of every sequence that is open.
    pub starts: Vec<Start>,
    /// Counts the errors after which parsing went on, but for those that an error node has taken in.
    pub faults: u32,
    pub error_nodes: usize,
    /// The offset from which messages about names and types may be the parser's doing.
    pub trusted_until: u32,
    /// The type variables met so far that no value declaration has claimed as its unguarded ones.
    pub tyvars: Vec<Name>,
    /// How many of the `forall`, `exists` and `as` around the current phrase bind each type variable.
    bound_tyvars: FxHashMap<Symbol, u32>,
    /// The variable of each `(t as 'a)`, by the position of its `(`, since it is in scope before it is read.
    pub type_names: FxHashMap<usize, Symbol>,
    pub open_rows: Vec<&'a RowTy<'a>>,
    /// The `exists` types that no constructor has claimed as its payload.
    pub existentials: Vec<Span>,
    /// Whether `<:` ends a type, rather than naming one.
    pub in_predicate: bool,
    /// The extensions that have been reported as being off.
    missed: Extensions,
    pub modules: Vec<Symbol>,
    mentioned: Seen<Symbol>,
    /// The number of phrases around the current one.
    pub depth: u32,
    /// At least the depth of the deepest node so far in the current phrase.
    pub deepest: u32,
    /// The token at which the grammar got stuck.
    pub failure: Option<Failure>,
    failures: usize,
    /// The start of the last declaration in the sequence that has just ended or failed.
    pub last_item: usize,
    balance: OnceCell<Balance>,
    /// Whether recovery has skipped text without knowing which `end`s it left open.
    pub lost_count: bool,
    /// Whether the rest of the file is past understanding.
    pub gives_up: bool,
    errors: Vec<Diagnostic>,
}

impl<'t, 'a> State<'t, 'a> {
    pub fn new(
        arena: &'a Bump,
        sources: &'t Sources,
        tokens: &'t Tokens<'a>,
        symbols: &'t Symbols,
        fixities: Fixities,
    ) -> Self {
        State {
            arena,
            source: sources.text(tokens.file()),
            base: sources.span(tokens.file()).start,
            tokens,
            symbols,
            fixities,

            starts: Vec::new(),
            faults: 0,
            error_nodes: 0,
            trusted_until: u32::MAX,
            tyvars: Vec::new(),
            bound_tyvars: FxHashMap::default(),
            type_names: if tokens.names_types { type_names(tokens) } else { FxHashMap::default() },
            open_rows: Vec::new(),
            existentials: Vec::new(),
            in_predicate: false,
            missed: Extensions::default(),
            modules: Vec::new(),
            mentioned: Seen::new(),
            depth: 0,
            deepest: 0,
            failure: None,
            failures: 0,
            last_item: 0,
            balance: OnceCell::new(),
            lost_count: false,
            gives_up: false,
            errors: tokens.errors.clone(),
        }
    }

    /// Goes on in another arena, with the same tokens and symbols. It forgets the open rows.
    pub fn moved_to<'u>(self, arena: &'u Bump, file: &File<'u>) -> State<'u, 'u> {
        let (tokens, symbols, source) = (file.tokens, file.symbols, file.sources.text(file.tokens.file()));
        State { arena, source, tokens, symbols, open_rows: Vec::new(), ..self }
    }

    pub fn source(&self, start: u32, end: u32) -> &'t str {
        &self.source[(start - self.base) as usize..(end - self.base) as usize]
    }

    pub fn source_from(&self, start: u32) -> &'t str {
        &self.source[(start - self.base) as usize..]
    }

    /// The token's spelling; empty past the last.
    pub fn text(&self, position: usize) -> &'t str {
        let span = self.tokens.span(position.min(self.tokens.kinds.len() - 1));
        self.source(span.start, span.end)
    }

    /// The token as a message names it.
    pub fn describe(&self, position: usize) -> String {
        let text = self.text(position);
        match self.tokens.kind(position) {
            Kind::EndOfFile => "the end of the file".to_owned(),
            Kind::String => "a string".to_owned(),
            Kind::Char => "a character".to_owned(),
            _ => match text.char_indices().nth(40) {
                Some((cut, _)) => format!("`{}...`", &text[..cut]),
                None => format!("`{text}`"),
            },
        }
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

    #[inline]
    pub fn use_tyvar(&mut self, name: Name) {
        if self.bound_tyvars.get(&name.symbol).is_none_or(|&binders| binders == 0) {
            self.tyvars.push(name);
        }
    }

    pub fn bind_tyvar(&mut self, name: Symbol) {
        *self.bound_tyvars.entry(name).or_default() += 1;
    }

    pub fn unbind_tyvar(&mut self, name: Symbol) {
        self.bound_tyvars.entry(name).and_modify(|binders| *binders -= 1);
    }

    /// Reports the first use of each extension that is off.
    #[cold]
    pub fn require(&mut self, feature: Feature, span: Span) {
        if feature.is_in(self.tokens.extensions) {
            return;
        }
        self.faults += 1;
        if !feature.is_in(self.missed) {
            self.missed.insert(feature.extension());
            self.report(feature.refusal(span));
        }
        // The others change the types of plain declarations too.
        if feature.form().is_none() {
            self.distrust_from(0);
        }
    }

    pub fn distrust_from(&mut self, offset: u32) {
        self.trusted_until = self.trusted_until.min(offset);
    }

    /// Notes that the token at `position` is not what the grammar needs.
    #[cold]
    pub fn fail(&mut self, position: usize, expected: Expected) -> EmptyErr {
        self.failure = Some(Failure { position, expected, opener: None });
        EmptyErr::default()
    }

    /// Removes the type variables after the first `kept`, and gives them once each.
    #[inline(never)]
    pub fn claim_tyvars(&mut self, kept: usize) -> &'a [Name] {
        let mut seen = Seen::new();
        let distinct = self.tyvars.drain(kept..).filter(|name| seen.insert(name.symbol));
        bumpalo::collections::Vec::from_iter_in(distinct, self.arena).into_bump_slice()
    }

    /// Reports an error after which parsing can go on. The declaration will still be an error node.
    #[cold]
    pub fn report(&mut self, error: Diagnostic) {
        self.faults += 1;
        if self.errors.len() < limits::ERRORS {
            self.errors.push(error);
        }
    }

    /// Reports an error, and gives the failure that ends the declaration.
    #[cold]
    pub fn abort(&mut self, error: Diagnostic) -> EmptyErr {
        self.failures += 1;
        self.report(error);
        EmptyErr::default()
    }

    /// Accounts for a chain of `links` nodes, built by a loop, above what the current phrase already holds.
    #[inline]
    pub fn deepen(&mut self, links: u32, at: Span) -> Result<(), EmptyErr> {
        self.deepest += links;
        if self.deepest > limits::NESTING { Err(self.too_deep(at)) } else { Ok(()) }
    }

    #[cold]
    pub fn too_deep(&mut self, at: Span) -> EmptyErr {
        self.gives_up = true;
        let message = format!("this is nested deeper than the limit of {} levels", limits::NESTING);
        let error = Diagnostic::error("limit::nesting", Span { end: at.start + 1, ..at }, message);
        self.abort(error.help("split it into several declarations"))
    }

    /// Whether an expression may start at `position`, if that is at top level.
    pub fn starts_program(&self, position: usize) -> bool {
        position == 0 || self.tokens.kind(position - 1) == Kind::Semicolon
    }

    pub fn has_given_up(&self) -> bool {
        self.gives_up || self.errors.len() >= limits::ERRORS || self.failures >= limits::ERRORS
    }

    pub fn balance(&self) -> Balance {
        *self.balance.get_or_init(|| Balance::of(self.tokens))
    }

    /// Turns the pending failure, if there is one, into an error.
    pub fn report_failure(&mut self) {
        let Some(failure) = self.failure.take() else { return };
        self.failures += 1;
        if let Some((feature, span)) = gate::behind(failure, self) {
            self.require(feature, span);
        } else if let Some(error) = super::unsupported::behind(failure, self) {
            self.report(error);
            self.distrust_from(self.tokens.span(failure.position).start);
        } else if !failure.follows_on(self) {
            let error = failure.explain(self);
            // What follows a `sig` that is left open would be taken for specifications.
            let is_in_signature = failure.opener.is_some_and(|at| self.tokens.kind(at) == Kind::Sig);
            self.gives_up |= error.code == "syntax::unclosed"
                && is_in_signature
                && self.tokens.kind(failure.position) == Kind::Equals;
            self.report(error);
        }
    }

    pub fn take_errors(&mut self) -> Vec<Diagnostic> {
        self.report_failure();
        let mut errors = std::mem::take(&mut self.errors);
        for error in &mut errors {
            let position = self.tokens.position_at(error.span.start);
            if let Some(cause) = position.and_then(|position| foreign_comment(self, position)) {
                *error = cause;
            }
        }
        errors.sort_by_key(|error| error.span.start);
        errors.dedup_by_key(|error| (error.span, error.code));
        errors
    }
}

fn type_names(tokens: &Tokens) -> FxHashMap<usize, Symbol> {
    let (mut names, mut open) = (FxHashMap::default(), Vec::new());
    for (position, kind) in tokens.kinds.iter().enumerate() {
        match kind {
            Kind::OpenParen => open.push(position),
            Kind::CloseParen => drop(open.pop()),
            Kind::As if tokens.kind(position + 1) == Kind::TyVar => {
                names.extend(open.last().map(|&opener| (opener, tokens.symbol(position + 1))));
            }
            _ => {}
        }
    }
    names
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
