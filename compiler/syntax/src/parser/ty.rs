//! Types (Definition, figures 3 and 23).

use chumsky::Parser;

use super::combinators::{Input, Rule, after, parenthesised, rule, token};
use super::failure::Expected;
use super::gate::Feature;
use super::name::{is_long_tycon, long_tycon, tyvar};
use super::quantifier::quantified;
use super::record::{record_ty, variant_ty};
use super::restrictions;
use super::steer::Steer;
use crate::Symbol;
use crate::ast::{Name, Ty, TyKind, WhereTy};
use crate::lexer::Kind;

pub(super) fn ty<'t, 'a: 't>() -> impl Rule<'t, 'a, Ty<'a>> {
    rule(|input| {
        let start = input.position();
        if input.kind() == Kind::Quantifier {
            let quantified = input.parse(quantified(ty()))?;
            let span = input.span_from_token(start);
            if !quantified.universal {
                input.state().existentials.push(span);
            }
            return Ok(Ty { kind: TyKind::Quantified(quantified), span });
        }
        let domain = input.parse(product())?;
        let Some(range) = input.parse(after(Kind::Arrow, ty().stored()))? else { return Ok(domain) };
        Ok(Ty { kind: TyKind::Arrow(input.store(domain), range), span: input.span_from_token(start) })
    })
    .nested()
}

fn product<'t, 'a: 't>() -> impl Rule<'t, 'a, Ty<'a>> {
    rule(|input| {
        let start = input.position();
        let first = input.parse(application())?;
        if input.kind() != Kind::Star {
            return Ok(first);
        }
        let components = input.rest_of_list(first, Kind::Star, application().nested())?;
        Ok(Ty { kind: TyKind::Tuple(components), span: input.span_from_token(start) })
    })
}

fn application<'t, 'a: 't>() -> impl Rule<'t, 'a, Ty<'a>> {
    rule(|input| {
        let start = input.position();
        let mut argument = input.parse(atom())?;
        while is_long_tycon(input.kind()) && !ends_lower_bound(input) {
            let kind = TyKind::Apply(input.take_name(), input.store_all(&[argument]));
            argument = Ty { kind, span: input.span_from_token(start) };
            input.state().deepen(1, argument.span)?;
        }
        Ok(argument)
    })
}

#[inline]
fn ends_lower_bound<'t, 'a: 't>(input: &mut Input<'t, '_, 'a>) -> bool {
    input.state().in_predicate && input.word_ahead(0) == Some(Symbol::BELOW)
}

/// `(t as 'a)`
fn recursive<'t, 'a: 't>(name: Symbol) -> impl Rule<'t, 'a, TyKind<'a>> {
    parenthesised(rule(move |input| {
        input.state().bind_tyvar(name);
        let body = input.parse(ty().stored());
        input.state().unbind_tyvar(name);
        let body = body?;
        if input.kind() != Kind::As {
            return Err(input.fail(Expected::Token(Kind::As)));
        }
        input.require(Feature::RecursiveType);
        input.skip();
        Ok(TyKind::As(body, input.parse(tyvar())?.symbol))
    }))
    .apart()
}

/// `t`, `t, u` or `t where 'a = u and 'b = v`
fn in_parentheses<'t, 'a: 't>() -> impl Rule<'t, 'a, &'a [Ty<'a>]> {
    rule(|input| {
        let outside = input.state().tyvars.len();
        let first = input.parse(ty())?;
        if input.kind() == Kind::Where && input.kind_ahead(1) == Kind::TyVar {
            return input.parse(with_definitions(first, outside).apart());
        }
        input.rest_of_list(first, Kind::Comma, ty())
    })
}

/// From the `where` after `body`. The parser had met `outside` type variables before that type.
fn with_definitions<'t, 'a: 't>(body: Ty<'a>, outside: usize) -> impl Rule<'t, 'a, &'a [Ty<'a>]> {
    rule(move |input| {
        input.require(Feature::RecursiveType);
        let start = input.position();
        input.skip();
        let definition = tyvar().then_ignore(token(Kind::Equals)).then(ty());
        let definitions = input.parse(definition.separated(Kind::And))?;
        let (names, state) = (definitions.iter().map(|definition| definition.0), input.state());
        restrictions::distinct(state, "type variable", names.clone());
        // These were met before it was known that they are bound.
        let met = state.tyvars.split_off(outside);
        names.clone().for_each(|name| state.bind_tyvar(name.symbol));
        met.into_iter().for_each(|name| state.use_tyvar(name));
        names.for_each(|name| state.unbind_tyvar(name.symbol));
        let kind = TyKind::Where(input.store(WhereTy { body, definitions }));
        let span = body.span.to(input.span_from_token(start));
        Ok(input.store_all(&[Ty { kind, span }]))
    })
}

fn atom<'t, 'a: 't>() -> impl Rule<'t, 'a, Ty<'a>> {
    rule(|input| {
        let start = input.position();
        let kind = match input.kind() {
            Kind::TyVar => {
                let name = input.take_name();
                input.state().use_tyvar(name);
                TyKind::Var(name.symbol)
            }
            Kind::OpenBrace => input.parse(record_ty().apart())?,
            Kind::OpenBracket if input.allows(Feature::Tag) => input.parse(variant_ty().apart())?,
            Kind::OpenParen if input.state().type_names.contains_key(&start) => {
                let name = input.state().type_names[&start];
                input.parse(recursive(name))?
            }
            Kind::OpenParen => match input.parse(parenthesised(in_parentheses()))? {
                [only] => return Ok(*only),
                _ if !is_long_tycon(input.kind()) => return Err(input.fail(Expected::AppliedType)),
                arguments => TyKind::Apply(input.parse(long_tycon())?, arguments),
            },
            kind if is_long_tycon(kind) => TyKind::Apply(input.take_name(), &[]),
            _ => return Err(input.fail(Expected::Type)),
        };
        Ok(Ty { kind, span: input.span_from_token(start) })
    })
}

/// Nothing, `'a` or `('a, 'b)`, where type variables are bound.
pub(super) fn tyvar_sequence<'t, 'a: 't>() -> impl Rule<'t, 'a, &'a [Name]> {
    rule(|input| match input.kind() {
        Kind::TyVar => {
            let only = input.take_name();
            Ok(input.store_all(&[only]))
        }
        Kind::OpenParen if input.kind_ahead(1) == Kind::TyVar => {
            let names = parenthesised(tyvar().separated(Kind::Comma));
            input.parse(names.checked(|state, names| {
                restrictions::distinct(state, "type variable", names.iter().copied())
            }))
        }
        _ => Ok(&[][..]),
    })
}
