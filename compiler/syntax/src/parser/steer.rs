//! Looking at the next tokens, and taking them.

use chumsky::error::EmptyErr;

use super::combinators::{Input, Items, Parsed, Rule, in_own_frame};
use super::failure::Expected;
use super::gate::Feature;
use crate::ast::{Literal, Name};
use crate::fixity::Fixity;
use crate::lexer::Kind;
use crate::{Span, Symbol};

/// What a rule can ask of its input.
pub(super) trait Steer<'t, 'a: 't> {
    fn position(&self) -> usize;
    /// The kind of the next token.
    fn kind(&mut self) -> Kind;
    fn kind_ahead(&mut self, distance: usize) -> Kind;
    /// The spelling of a token, if it is a short identifier.
    fn word_ahead(&mut self, distance: usize) -> Option<Symbol>;
    fn allows(&mut self, feature: Feature) -> bool;
    /// Reports the next token unless the feature's extension is on.
    fn require(&mut self, feature: Feature);
    fn next_span(&mut self) -> Span;
    /// From the token at `start` to the last one taken.
    fn span_from_token(&mut self, start: usize) -> Span;
    /// Takes the next token if it is of this kind.
    fn eat(&mut self, kind: Kind) -> bool;
    /// Takes the next token, which is known to be an identifier.
    fn take_name(&mut self) -> Name;
    /// Takes the next token, which is known to be a constant.
    fn take_literal(&mut self) -> (&'a Literal<'a>, Span);
    /// The fixity of the next token, if it is an infix identifier.
    fn fixity(&mut self) -> Option<Fixity>;
    fn store<T>(&mut self, value: T) -> &'a T;
    fn store_all<T: Copy>(&mut self, values: &[T]) -> &'a [T];
    fn rest_of_list<T: Copy>(
        &mut self,
        first: T,
        separator: Kind,
        item: impl Rule<'t, 'a, T>,
    ) -> Parsed<&'a [T]>;
    /// Notes that the next token is not what the grammar needs.
    fn fail(&mut self, expected: Expected) -> EmptyErr;
}

impl<'t, 'a: 't> Steer<'t, 'a> for Input<'t, '_, 'a> {
    #[inline]
    fn position(&self) -> usize {
        self.ctx() + self.cursor().inner()
    }

    #[inline]
    fn kind(&mut self) -> Kind {
        self.peek().unwrap_or(Kind::EndOfFile)
    }

    #[inline]
    fn kind_ahead(&mut self, distance: usize) -> Kind {
        self.state().tokens.kind(self.position() + distance)
    }

    #[inline]
    fn word_ahead(&mut self, distance: usize) -> Option<Symbol> {
        let (tokens, position) = (self.state().tokens, self.position() + distance);
        tokens.kind(position).is_identifier().then(|| tokens.symbol(position))
    }

    fn allows(&mut self, feature: Feature) -> bool {
        feature.is_in(self.state().tokens.extensions)
    }

    #[cold]
    fn require(&mut self, feature: Feature) {
        let span = self.next_span();
        self.state().require(feature, span);
    }

    #[inline]
    fn next_span(&mut self) -> Span {
        self.state().tokens.span(self.position())
    }

    #[inline]
    fn span_from_token(&mut self, start: usize) -> Span {
        let tokens = self.state().tokens;
        tokens.span(start).to(tokens.span(self.position().max(start + 1) - 1))
    }

    #[inline]
    fn eat(&mut self, kind: Kind) -> bool {
        let present = self.kind() == kind;
        if present {
            self.skip();
        }
        present
    }

    #[inline]
    fn take_name(&mut self) -> Name {
        let (tokens, position) = (self.state().tokens, self.position());
        let name = Name { symbol: tokens.symbol(position), span: tokens.span(position) };
        if self.next() == Some(Kind::Long) {
            self.state().mention(name.symbol);
        }
        name
    }

    #[inline]
    fn take_literal(&mut self) -> (&'a Literal<'a>, Span) {
        let (tokens, position) = (self.state().tokens, self.position());
        self.skip();
        (tokens.literal(position), tokens.span(position))
    }

    #[inline]
    fn fixity(&mut self) -> Option<Fixity> {
        let (kind, position) = (self.kind(), self.position());
        let state = self.state();
        if kind.is_identifier() || kind == Kind::Equals {
            state.fixities.get(state.tokens.symbol(position))
        } else {
            None
        }
    }

    #[inline]
    fn store<T>(&mut self, value: T) -> &'a T {
        self.state().arena.alloc(value)
    }

    #[inline]
    fn store_all<T: Copy>(&mut self, values: &[T]) -> &'a [T] {
        self.state().arena.alloc_slice_copy(values)
    }

    #[inline]
    fn rest_of_list<T: Copy>(
        &mut self,
        first: T,
        separator: Kind,
        item: impl Rule<'t, 'a, T>,
    ) -> Parsed<&'a [T]> {
        if self.kind() != separator {
            return Ok(std::slice::from_ref(self.store(first)));
        }
        in_own_frame(|| {
            let mut items = Items::new();
            items.push(first);
            while self.eat(separator) {
                items.push(self.parse(item)?);
            }
            Ok(self.store_all(&items))
        })
    }

    #[cold]
    fn fail(&mut self, expected: Expected) -> EmptyErr {
        let position = self.position();
        self.state().fail(position, expected)
    }
}
