//! Types (Definition, figures 3 and 23).

use super::combinators::{Rule, Steer, after, parenthesised, rule};
use super::failure::Expected;
use super::name::{is_long_tycon, long_tycon, name, record_of};
use super::restrictions;
use crate::ast::{Name, Ty, TyKind};
use crate::lexer::Kind;

pub(super) fn ty<'t, 'a: 't>() -> impl Rule<'t, 'a, Ty<'a>> {
    rule(|input| {
        let start = input.position();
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
        while is_long_tycon(input.kind()) {
            let kind = TyKind::Apply(input.take_name(), input.store_all(&[argument]));
            argument = Ty { kind, span: input.span_from_token(start) };
            input.state().deepen(1, argument.span)?;
        }
        Ok(argument)
    })
}

fn atom<'t, 'a: 't>() -> impl Rule<'t, 'a, Ty<'a>> {
    rule(|input| {
        let start = input.position();
        let kind = match input.kind() {
            Kind::TyVar => {
                let name = input.take_name();
                input.state().tyvars.push(name);
                TyKind::Var(name.symbol)
            }
            Kind::OpenBrace => TyKind::Record(input.parse(record_of(Kind::Colon, ty()))?),
            Kind::OpenParen => match input.parse(parenthesised(ty().separated(Kind::Comma)))? {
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
            let names =
                parenthesised(name("a type variable", |kind| kind == Kind::TyVar).separated(Kind::Comma));
            input.parse(names.checked(|state, names| {
                restrictions::distinct(state, "type variable", names.iter().copied())
            }))
        }
        _ => Ok(&[][..]),
    })
}
