//! The pieces that rules are made of. `'t` is the lifetime of the tokens, and `'a` that of the tree.

use chumsky::input::InputRef;
use chumsky::prelude::*;
use smallvec::SmallVec;

use super::failure::Expected;
use super::gate::Feature;
use super::state::State;
use crate::ast::{Literal, Name};
use crate::fixity::Fixity;
use crate::lexer::Kind;
use crate::{Span, Symbol, with_stack};

pub(super) type Extra<'t, 'a> = extra::Full<EmptyErr, State<'t, 'a>, ()>;
pub(super) type Input<'t, 'p, 'a> = InputRef<'t, 'p, &'t [Kind], Extra<'t, 'a>>;
pub(super) type Parsed<T> = Result<T, EmptyErr>;

/// A list on its way to the arena.
pub(super) type Items<T> = SmallVec<[T; 4]>;

pub(super) trait Rule<'t, 'a: 't, T>: Parser<'t, &'t [Kind], T, Extra<'t, 'a>> + Copy {
    /// Maps the output, with its span and the state at hand.
    fn build<U>(self, make: impl Fn(T, Span, &mut State<'t, 'a>) -> U + Copy) -> impl Rule<'t, 'a, U> {
        rule(move |input| {
            let start = input.position();
            let output = input.parse(self)?;
            Ok(make(output, input.span_from_token(start), input.state()))
        })
    }

    /// Looks the output over, to report what it should not hold.
    fn checked(self, check: impl Fn(&mut State<'t, 'a>, T) + Copy) -> impl Rule<'t, 'a, T>
    where
        T: Copy,
    {
        self.map_with(move |output, extra| {
            check(extra.state(), output);
            output
        })
    }

    /// Moves the output to the arena.
    fn stored(self) -> impl Rule<'t, 'a, &'a T>
    where
        T: 'a,
    {
        self.map_with(|output, extra| &*extra.state().arena.alloc(output))
    }

    /// One or more, with `separator` between them.
    fn separated(self, separator: Kind) -> impl Rule<'t, 'a, &'a [T]>
    where
        T: Copy + 'a,
    {
        rule(move |input| {
            let first = input.parse(self)?;
            input.rest_of_list(first, separator, self)
        })
    }

    /// One or more in a row, each starting with a token that `starts` accepts.
    fn run(self, starts: impl Fn(Kind) -> bool + Copy, what: &'static str) -> impl Rule<'t, 'a, &'a [T]>
    where
        T: Copy + 'a,
    {
        rule(move |input| {
            let mut items = Items::new();
            while starts(input.kind()) {
                items.push(input.parse(self)?);
            }
            if items.is_empty() { Err(input.fail(Expected::Name(what))) } else { Ok(input.store_all(&items)) }
        })
    }

    /// Between two tokens. `expected` says what could stand in the place of a missing `close`.
    fn enclosed(self, open: Kind, close: Kind, expected: &'static str) -> impl Rule<'t, 'a, T> {
        rule(move |input| {
            let opener = input.position();
            input.parse(token(open))?;
            let inside = input.parse(self.then_ignore(closing(close, expected)));
            inside.inspect_err(|_| {
                if let Some(failure) = &mut input.state().failure {
                    failure.opener.get_or_insert(opener);
                }
            })
        })
    }

    /// Keeps a bulky rule from being inlined into the one that chooses it.
    fn apart(self) -> impl Rule<'t, 'a, T> {
        rule(move |input| in_own_frame(|| input.parse(self)))
    }

    /// Ends the scope of the fixity declarations inside.
    fn scoped(self) -> impl Rule<'t, 'a, T> {
        rule(move |input| {
            let mark = input.state().fixities.0.mark();
            let output = input.parse(self);
            input.state().fixities.0.close(mark);
            output
        })
    }

    /// Every cycle in the grammar passes through here, to grow the stack and to bound the tree's depth.
    fn nested(self) -> impl Rule<'t, 'a, T> {
        rule(move |input| {
            let state = input.state();
            if state.depth >= crate::limits::NESTING {
                let span = input.next_span();
                return Err(input.state().too_deep(span));
            }
            state.depth += 1;
            let deepest_outside = std::mem::replace(&mut state.deepest, state.depth);
            let output = with_stack(|| input.parse(self));
            let state = input.state();
            state.depth -= 1;
            state.deepest = state.deepest.max(deepest_outside);
            output
        })
    }
}

impl<'t, 'a: 't, T, P: Parser<'t, &'t [Kind], T, Extra<'t, 'a>> + Copy> Rule<'t, 'a, T> for P {}

/// A rule that steers itself. The rules that it calls are no part of its type, so they may be recursive.
#[inline(always)]
pub(super) fn rule<'t, 'a: 't, T>(
    steps: impl Fn(&mut Input<'t, '_, 'a>) -> Parsed<T> + Copy,
) -> impl Rule<'t, 'a, T> {
    custom(steps)
}

/// Inlined, the locals of every alternative would take stack at each level of nesting, used or not.
#[inline(never)]
fn in_own_frame<R>(work: impl FnOnce() -> R) -> R {
    work()
}

pub(super) fn token<'t, 'a: 't>(kind: Kind) -> impl Rule<'t, 'a, ()> {
    rule(move |input| if input.eat(kind) { Ok(()) } else { Err(input.fail(Expected::Token(kind))) })
}

/// A token that ends the enclosing phrase, or a part of it.
pub(super) fn closing<'t, 'a: 't>(kind: Kind, expected: &'static str) -> impl Rule<'t, 'a, ()> {
    rule(
        move |input| if input.eat(kind) { Ok(()) } else { Err(input.fail(Expected::Closer(kind, expected))) },
    )
}

/// `then`, if `introducer` comes first.
pub(super) fn after<'t, 'a: 't, T>(
    introducer: Kind,
    then: impl Rule<'t, 'a, T>,
) -> impl Rule<'t, 'a, Option<T>> {
    rule(move |input| if input.eat(introducer) { input.parse(then).map(Some) } else { Ok(None) })
}

/// The `|` that may come before the first of several alternatives.
pub(super) fn leading_bar<'t, 'a: 't>() -> impl Rule<'t, 'a, ()> {
    rule(|input| {
        if input.kind() == Kind::Bar {
            input.require(Feature::LeadingBar);
            input.skip();
        }
        Ok(())
    })
}

/// Items with commas between them, or none if `close` comes at once.
pub(super) fn commas<'t, 'a: 't, T: Copy + 'a>(
    item: impl Rule<'t, 'a, T>,
    close: Kind,
) -> impl Rule<'t, 'a, &'a [T]> {
    rule(
        move |input| {
            if input.kind() == close { Ok(&[][..]) } else { input.parse(item.separated(Kind::Comma)) }
        },
    )
}

pub(super) fn parenthesised<'t, 'a: 't, T>(inside: impl Rule<'t, 'a, T>) -> impl Rule<'t, 'a, T> {
    inside.enclosed(Kind::OpenParen, Kind::CloseParen, "`)`")
}

pub(super) fn tuple_of<'t, 'a: 't, T: Copy + 'a>(item: impl Rule<'t, 'a, T>) -> impl Rule<'t, 'a, &'a [T]> {
    commas(item, Kind::CloseParen).enclosed(Kind::OpenParen, Kind::CloseParen, "`,` or `)`")
}

pub(super) fn list_of<'t, 'a: 't, T: Copy + 'a>(item: impl Rule<'t, 'a, T>) -> impl Rule<'t, 'a, &'a [T]> {
    commas(item, Kind::CloseBracket).enclosed(Kind::OpenBracket, Kind::CloseBracket, "`,` or `]`")
}

pub(super) fn braced<'t, 'a: 't, T>(inside: impl Rule<'t, 'a, T>) -> impl Rule<'t, 'a, T> {
    inside.enclosed(Kind::OpenBrace, Kind::CloseBrace, "`,` or `}`")
}

/// What a [`rule`] can ask of its input.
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
        *self.cursor().inner()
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
