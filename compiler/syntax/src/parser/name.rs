//! Identifiers of each class, and labels.

use chumsky::Parser;

use super::combinators::{Rule, after, rule};
use super::failure::Expected;
use super::steer::Steer;
use crate::ast::{Label, Literal, Name};
use crate::lexer::Kind;
use crate::{Span, Symbol};

pub(super) fn name<'t, 'a: 't>(
    what: &'static str,
    accepts: impl Fn(Kind) -> bool + Copy,
) -> impl Rule<'t, 'a, Name> {
    rule(
        move |input| {
            if accepts(input.kind()) { Ok(input.take_name()) } else { Err(input.fail(Expected::Name(what))) }
        },
    )
}

pub(super) fn is_value_name(kind: Kind) -> bool {
    kind.is_identifier() || kind == Kind::Equals
}

pub(super) fn is_long_tycon(kind: Kind) -> bool {
    matches!(kind, Kind::Alphanumeric | Kind::Symbolic | Kind::Long)
}

pub(super) fn is_long_structure(kind: Kind) -> bool {
    matches!(kind, Kind::Alphanumeric | Kind::Long)
}

/// A value identifier where nothing could be infix, so that `op` is optional.
pub(super) fn value_binder<'t, 'a: 't>(what: &'static str) -> impl Rule<'t, 'a, Name> {
    after(Kind::Op, chumsky::primitive::empty()).ignore_then(name(what, is_value_name))
}

/// A value identifier, short or long, whatever its fixity.
pub(super) fn long_value<'t, 'a: 't>() -> impl Rule<'t, 'a, Name> {
    rule(|input| {
        input.eat(Kind::Op);
        input.parse(name("a name", |kind| is_value_name(kind) || kind == Kind::Long))
    })
}

pub(super) fn tycon<'t, 'a: 't>() -> impl Rule<'t, 'a, Name> {
    name("a type name", |kind| matches!(kind, Kind::Alphanumeric | Kind::Symbolic))
}

pub(super) fn long_tycon<'t, 'a: 't>() -> impl Rule<'t, 'a, Name> {
    name("a type name", is_long_tycon)
}

pub(super) fn tyvar<'t, 'a: 't>() -> impl Rule<'t, 'a, Name> {
    name("a type variable", |kind| kind == Kind::TyVar)
}

pub(super) fn module_name<'t, 'a: 't>(what: &'static str) -> impl Rule<'t, 'a, Name> {
    name(what, |kind| kind == Kind::Alphanumeric)
}

pub(super) fn module_use<'t, 'a: 't>(what: &'static str) -> impl Rule<'t, 'a, Name> {
    module_name(what).checked(|state, name| state.mention(name.symbol))
}

pub(super) fn long_structure<'t, 'a: 't>() -> impl Rule<'t, 'a, Name> {
    name("a structure name", is_long_structure).checked(|state, name| state.mention(name.symbol))
}

pub(super) fn label<'t, 'a: 't>() -> impl Rule<'t, 'a, (Label, Span)> {
    rule(|input| {
        let (kind, position, span) = (input.kind(), input.position(), input.next_span());
        let state = input.state();
        let label = match kind {
            _ if kind.is_identifier() => Label::Name(state.tokens.symbol(position)),
            Kind::Int if !state.text(position).starts_with(['0', '~']) => {
                match *state.tokens.literal(position) {
                    Literal::Int(index @ ..0x8000_0000) => Label::Index(index as u32),
                    // The lexer has interned it.
                    _ => Label::Name(state.symbols.get(state.text(position)).unwrap_or(Symbol::EMPTY)),
                }
            }
            _ => return Err(input.fail(Expected::Label)),
        };
        input.skip();
        Ok((label, span))
    })
}
