//! Going on after a syntax error, to find the next one.
//!
//! The rest of the faulty declaration is skipped, and parsing resumes at a declaration beside it. An error node stands
//! for what was skipped. Resuming too late only hides an error until the next run, but resuming too early invents
//! one, so every doubt is settled by skipping more.
//!
//! If every `end` in the file has its opener, counting them tells which declarations are side by side. If not,
//! only indentation can.

use chumsky::error::EmptyErr;

use super::combinators::{Input, Parsed};
use super::failure::Expected;
use super::gate::Feature;
use super::layout::nesting;
use super::state::State;
use super::steer::Steer;
use crate::lexer::Kind;

/// A sequence of declarations or specifications.
#[derive(Clone, Copy)]
pub(super) struct Block {
    /// The position of its keyword; none at top level.
    pub opener: Option<usize>,
    pub close: Kind,
    pub starts_item: fn(Kind) -> bool,
}

impl Block {
    /// The block whose keyword was the last token.
    pub fn just_opened<'t, 'a: 't>(
        input: &Input<'t, '_, 'a>,
        close: Kind,
        starts_item: fn(Kind) -> bool,
    ) -> Self {
        Block { opener: Some(input.position() - 1), close, starts_item }
    }

    fn holds_specifications(self) -> bool {
        !(self.starts_item)(Kind::Fun)
    }

    /// What could stand after an item.
    pub fn expected(self) -> Expected {
        let choices = match self.close {
            Kind::In => "a declaration or `in`",
            _ if self.holds_specifications() => "a specification or `end`",
            _ => "a declaration or `end`",
        };
        Expected::Closer(self.close, choices)
    }

    /// Reports the failure and moves to where the block can go on. Otherwise the enclosing block has to try.
    /// `State::last_item` must be the start of its last item.
    pub fn recover<'t, 'a: 't>(self, input: &mut Input<'t, '_, 'a>) -> Parsed<()> {
        let from = input.position();
        let state = input.state();
        if let Some(outside) = self.overrun(state) {
            state.fail(outside, self.expected());
            state.gives_up = true;
        }
        if let Some(failure) = &mut state.failure {
            failure.opener = failure.opener.or(self.opener);
        }
        state.report_failure();
        if state.has_given_up() {
            return Err(EmptyErr::default());
        }
        let stop =
            if state.balance().ends { self.by_counting(state, from) } else { self.by_layout(state, from) };
        let (Ok(position) | Err(position)) = stop;
        (from..position).for_each(|_| input.skip());
        stop.map(drop).map_err(|_| EmptyErr::default())
    }

    /// A block that is left open takes in what follows it, and may then fail there. If the indentation shows
    /// that, this is the first item that was meant to be outside.
    fn overrun(self, state: &State) -> Option<usize> {
        let balance = state.balance();
        let is_own = state.failure?.opener.is_none_or(|inner| Some(inner) == self.opener);
        let opener = self.opener.filter(|_| is_own && !balance.ends && !balance.spare_ends)?;
        let margin = state.margin(opener);
        let is_outside = |&position: &usize| {
            (self.starts_item)(state.tokens.kind(position))
                && state.indentation(position).is_some_and(|indentation| indentation <= margin)
        };
        let is_indented = state.column(opener + 1) > margin;
        (opener + 1..=state.last_item)
            .find(is_outside)
            .filter(|_| is_indented && is_outside(&state.last_item))
    }

    /// Like [`Self::by_layout`], gives the position at which to resume, or that at which the search gave up.
    fn by_counting(self, state: &State, from: usize) -> Result<usize, usize> {
        let (item, counts_brackets) = (state.last_item, state.balance().brackets);
        let column = state.column(item);
        let (mut ends, mut brackets) = (0, 0);
        for (position, &kind) in state.tokens.kinds.iter().enumerate().skip(item) {
            if position >= from && ends == 0 {
                if kind == self.close {
                    return Ok(position);
                } else if kind == Kind::End {
                    return Err(position);
                }
                let is_beside = match state.indentation(position) {
                    Some(indentation) => indentation <= column && (brackets <= 0 || !counts_brackets),
                    None => brackets <= 0 && state.tokens.kind(position - 1) == Kind::Semicolon,
                };
                if is_beside && position > item && self.resumes_at(state, position) {
                    return Ok(position);
                }
            }
            ends += nesting(kind).0;
            brackets += nesting(kind).1;
        }
        Err(from)
    }

    fn by_layout(self, state: &mut State, from: usize) -> Result<usize, usize> {
        let (item, last) = (state.last_item, state.tokens.kinds.len() - 1);
        let is_top = self.opener.is_none();
        let column = state.indentation(item).or(is_top.then_some(0)).ok_or(from)?;
        state.lost_count = true;
        for position in from.max(item + 1)..last {
            match state.indentation(position) {
                Some(indentation) if indentation < column && !is_top => return Err(position),
                Some(indentation) if indentation <= column && self.resumes_at(state, position) => {
                    return Ok(position);
                }
                _ => {}
            }
        }
        Err(last)
    }

    fn resumes_at(self, state: &State, position: usize) -> bool {
        let (previous, kind) = (state.tokens.kind(position - 1), state.tokens.kind(position));
        match kind {
            _ if matches!(previous, Kind::Where | Kind::Sharing | Kind::And) => false,
            Kind::Do => Feature::Do.is_in(state.tokens.extensions) && (self.starts_item)(kind),
            Kind::Infix | Kind::Infixr | Kind::Nonfix => !self.holds_specifications(),
            _ if (self.starts_item)(kind) => true,
            // An expression that is a program of its own.
            Kind::Alphanumeric | Kind::Long | Kind::OpenParen | Kind::Let | Kind::If | Kind::Case => {
                self.opener.is_none() && previous == Kind::Semicolon && state.indentation(position).is_some()
            }
            _ => false,
        }
    }
}
