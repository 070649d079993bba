//! Leaves one message for each mistake in a file, by what its tokens show of the errors of names and types.

use std::cell::OnceCell;

use bumpalo::Bump;

use super::Parsed;
use super::dec::starts_dec;
use super::definitions::point_into_definitions;
use super::hints::Headless;
use super::layout::nesting;
use super::state::State;
use crate::lexer::{Kind, Tokens};
use crate::{Diagnostic, Fixities, Severity, Sources, Span, Symbols};

/// The most places that one error points out besides its own.
const MOST_REPEATS: usize = 5;

/// Errors that say that something is missing, which a later error node may hold.
const OF_OMISSION: &[&str] = &[
    "type::unresolved_record",
    "type::undetermined",
    "type::literal_range",
    "class::ambiguous",
    "class::missing_method",
];

impl Parsed<'_> {
    /// All the file's messages in source order: its syntax errors, and those `found` by checking the unit that are
    /// mistakes of their own. These come in the order in which they were found.
    pub fn merge_messages(
        &self,
        sources: &Sources,
        symbols: &Symbols,
        tokens: &Tokens<'_>,
        mut found: Vec<Diagnostic>,
    ) -> Vec<Diagnostic> {
        found.retain(|message| !self.may_have_caused(message));
        if found.iter().any(|message| is_about(message, &["name::", "pattern::", "type::"])) {
            let arena = Bump::new();
            let state = State::new(&arena, sources, tokens, symbols, Fixities::default());
            let review = Review { state, file: sources.span(tokens.file()), starts: OnceCell::new() };
            super::unsupported::explain_names(&mut found, &review.state);
            review.find_missing_keywords(&mut found);
            review.fold_repeats(&mut found);
            review.fold_uses(&mut found);
        }
        point_into_definitions(self.unit.decs, sources, &mut found);
        found.extend_from_slice(&self.errors);
        found.sort_by_key(|message| message.span.start);
        found
    }

    fn may_have_caused(&self, message: &Diagnostic) -> bool {
        let follows = |error: &Diagnostic| {
            message.severity == Severity::Warning
                || is_about(message, OF_OMISSION) && message.span.start <= error.span.start
        };
        // A limit that is reached stops the check, so it must always be told.
        message.span.start >= self.trusted_until && !is_about(message, &["limit::"])
            || self.errors.last().is_some_and(follows)
    }
}

pub(super) fn is_about(found: &Diagnostic, prefixes: &[&str]) -> bool {
    found.severity == Severity::Error && prefixes.iter().any(|prefix| found.code.starts_with(prefix))
}

/// The positions of the declarations that no `let` is around.
fn outer_declarations(state: &State) -> Vec<usize> {
    let (mut starts, mut open_in_let) = (Vec::new(), 0);
    for (position, &kind) in state.tokens.kinds.iter().enumerate() {
        if open_in_let > 0 || kind == Kind::Let {
            open_in_let += nesting(kind).0;
        } else if starts_dec(kind) || matches!(kind, Kind::And | Kind::Semicolon) {
            starts.push(position);
        }
    }
    starts
}

/// Whether a replacement is a long name in one of the program's own structures.
fn is_own_component((_, name): &(Span, String)) -> bool {
    name.split_once('.').is_some_and(|(structure, _)| mlc_basis::find(structure).is_none())
}

struct Review<'t, 'a> {
    state: State<'t, 'a>,
    file: Span,
    /// Finding them takes a pass over the tokens, which most errors do not need.
    starts: OnceCell<Vec<usize>>,
}

impl Review<'_, '_> {
    fn position(&self, span: Span) -> Option<usize> {
        self.state.tokens.position_at(span.start).filter(|_| span.start <= self.file.end)
    }

    /// The number of the outer declaration that `span` starts in.
    fn declaration(&self, span: Span) -> Option<usize> {
        let starts = self.starts.get_or_init(|| outer_declarations(&self.state));
        self.position(span).map(|position| starts.partition_point(|&start| start <= position))
    }

    /// The line without its keyword whose head the error points into.
    fn headless(&self, error: &Diagnostic) -> Option<Headless> {
        let spans = std::iter::once(error.span).chain(error.labels.iter().map(|label| label.0));
        let mut here = spans
            .filter(|&span| span == error.span || self.declaration(span) == self.declaration(error.span));
        is_about(error, &["name::unbound_value", "type::not_a_function"])
            .then(|| here.find_map(|span| Headless::at(&self.state, self.position(span)?)))?
    }

    /// As after a syntax error, no type is to be trusted from the first such line on.
    fn find_missing_keywords(&self, diagnostics: &mut Vec<Diagnostic>) {
        let (tokens, mut lines) = (self.state.tokens, Vec::<Headless>::new());
        for mut error in std::mem::take(diagnostics) {
            match self.headless(&error) {
                Some(line) if lines.iter().any(|earlier| earlier.head == line.head) => {}
                Some(line @ Headless { owner: Some(owner), .. }) => {
                    let (place, above) = (tokens.span(line.head.start), tokens.span(owner));
                    let message = format!("`{}` seems to be missing at the start of this line", line.keyword);
                    let missing = Diagnostic::error("layout::missing_keyword", place, message);
                    diagnostics
                        .push(missing.label(above, "the line continues this declaration").help(line.help()));
                    lines.push(line);
                }
                // A comparison may well stand there, so this is only a guess.
                Some(line) if error.help.is_none() && self.position(error.span) == Some(line.head.start) => {
                    error.help = Some(line.help());
                    diagnostics.push(error);
                }
                _ if lines.iter().any(|line| self.follows_from(line, &error)) => {}
                _ => diagnostics.push(error),
            }
        }
    }

    fn follows_from(&self, line: &Headless, error: &Diagnostic) -> bool {
        let is_beside =
            self.declaration(error.span) == self.declaration(self.state.tokens.span(line.head.start));
        let declared = line.head.clone().take(if line.keyword == "val" { line.head.len() } else { 1 });
        let is_undeclared = |position| {
            is_beside || declared.clone().any(|at| self.state.text(at) == self.state.text(position))
        };
        is_about(error, &["type::", "module::"])
            || error.code == "name::unbound_value" && self.position(error.span).is_some_and(is_undeclared)
    }

    /// A definition with the wrong type or a misspelt name fails in the same way at each of its uses, and so does a
    /// missing `open`. That is one error, with a label at each use.
    fn fold_uses(&self, diagnostics: &mut Vec<Diagnostic>) {
        for error in std::mem::take(diagnostics) {
            let is_same =
                |first: &&mut Diagnostic| first.message == error.message && first.help == error.help;
            let shares_label =
                |first: &&mut Diagnostic| error.labels.iter().any(|it| first.labels.contains(it));
            // A constant of the wrong type is a mistake of its own.
            let is_constant =
                self.position(error.span).is_some_and(|at| self.state.tokens.kind(at).is_literal());
            let mut same = diagnostics.iter_mut().filter(is_same);
            let first = match error.code {
                "type::mismatch" if !is_constant => same.find(shares_label),
                "name::unbound_value" if error.details.replacements.iter().any(is_own_component) => {
                    same.next()
                }
                "name::unbound_value" => same.find(shares_label),
                _ => None,
            };
            match first {
                Some(first) => {
                    let repeats = error.details.replacements.iter().skip(1).map(|replacement| replacement.0);
                    let places = std::iter::once(error.span).chain(repeats.take(MOST_REPEATS));
                    first.labels.extend(places.map(|span| (span, "the same error is here".to_owned())));
                    first.details.replacements.extend(error.details.replacements);
                }
                None => diagnostics.push(error),
            }
        }
    }

    /// A name that is wrong in one way all through a declaration is one error, with a label at each use.
    fn fold_repeats(&self, diagnostics: &mut Vec<Diagnostic>) {
        for error in std::mem::take(diagnostics) {
            let may_repeat = is_about(&error, &["name::unbound_value", "name::unbound_type", "type::arity"])
                && !diagnostics.is_empty();
            let declaration = may_repeat.then(|| self.declaration(error.span)).flatten();
            let first = declaration.and_then(|_| {
                // Both types of `list int` have the wrong number of arguments.
                let is_same = |first: &Diagnostic| {
                    first.message == error.message || first.span.start == error.span.start
                };
                let mut near =
                    diagnostics.iter_mut().rev().take_while(|it| self.declaration(it.span) == declaration);
                near.find(|first| first.code == error.code && is_same(first))
            });
            let Some(first) = first else {
                diagnostics.push(error);
                continue;
            };
            if first.span.start != error.span.start {
                first.details.replacements.extend(error.details.replacements);
                if first.labels.len() < MOST_REPEATS {
                    first.labels.push((error.span, "and here".to_owned()));
                }
            }
        }
    }
}
