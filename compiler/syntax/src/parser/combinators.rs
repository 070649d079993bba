//! The pieces that rules are made of. `'t` is the lifetime of the tokens, and `'a` that of the tree.

use chumsky::input::InputRef;
use chumsky::prelude::*;
use smallvec::SmallVec;

use super::failure::Expected;
use super::gate::Feature;
use super::state::State;
use super::steer::Steer;
use crate::lexer::Kind;
use crate::{Span, with_stack};

/// The context is the position of the input's first token in its file.
pub(super) type Extra<'t, 'a> = extra::Full<EmptyErr, State<'t, 'a>, usize>;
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
pub(super) fn in_own_frame<R>(work: impl FnOnce() -> R) -> R {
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
