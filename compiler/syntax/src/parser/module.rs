//! Structures, functors and whole programs (Definition, figures 6, 8 and 18, and chapter 8).

use chumsky::prelude::*;

use super::combinators::{Input, Parsed, Rule, parenthesised, rule, token};
use super::dec::{bound_to, dec, declarations, fixity_dec, local, starts_dec};
use super::exp::starts_exp;
use super::failure::Expected;
use super::name::{is_long_structure, long_structure, module_name, module_use};
use super::quantifier::{class_dec, instance_binds, subtype_dec};
use super::recovery::{Block, block};
use super::restrictions::{distinct, misplaced_existentials};
use super::signature::{sig_binds, sig_exp, specs};
use super::steer::Steer;
use crate::ast::{
    Dec, FunctorBind, PatKind, SigExp, SigExpKind, StrBind, StrDec, StrExp, StrExpKind, TopDec,
};
use crate::lexer::Kind;
use crate::{Span, Symbol};

/// Declarations go to the sink once they have this many tokens between them.
const BATCH: usize = 2000;

/// Leaves the declarations in `State::top`.
pub(super) fn unit<'t, 'a: 't>() -> impl Rule<'t, 'a, ()> {
    rule(|input| {
        let (mut last, mut delivered, mut delivered_tokens) = (0, 0, 0);
        while input.kind() != Kind::EndOfFile {
            // A token that starts no declaration is most likely a part of the one before.
            if starts_top_dec(input.kind()) || starts_program(input) {
                last = input.position();
            }
            if starts_top_dec(input.kind()) {
                input.state().mark_boundary(last);
            }
            match top_dec(input) {
                Ok(dec) => input.state().top.decs.extend(dec),
                Err(_) => {
                    input.state().last_item = last;
                    Block { opener: None, close: Kind::EndOfFile, starts_item: starts_top_dec }
                        .recover(input)?;
                }
            }
            input.state().tyvars.clear();
            misplaced_existentials(input.state());
            if input.position() >= delivered_tokens + BATCH || input.kind() == Kind::EndOfFile {
                input.state().deliver(delivered);
                (delivered, delivered_tokens) = (input.state().top.decs.len(), input.position());
            }
        }
        Ok(())
    })
}

fn starts_program<'t, 'a: 't>(input: &mut Input<'t, '_, 'a>) -> bool {
    let position = input.position();
    position == 0 || input.state().tokens.kind(position - 1) == Kind::Semicolon
}

fn top_dec<'t, 'a: 't>(input: &mut Input<'t, '_, 'a>) -> Parsed<Option<TopDec<'a>>> {
    let keyword = input.kind();
    let dec = match keyword {
        Kind::Semicolon => input.parse(token(keyword).map(|()| TopDec::Semicolon))?,
        Kind::Infix | Kind::Infixr | Kind::Nonfix => return fixity_dec(input).map(|()| None),
        Kind::Signature => {
            let binds =
                input.parse(token(keyword).ignore_then(sig_binds("a signature name", Kind::Equals)))?;
            distinct(input.state(), "signature", binds.iter().map(|bind| bind.name));
            TopDec::Signature(binds)
        }
        Kind::Functor => {
            let binds = input.parse(token(keyword).ignore_then(functor_bind().separated(Kind::And)))?;
            distinct(input.state(), "functor", binds.iter().map(|bind| bind.name));
            TopDec::Functor(binds)
        }
        Kind::Class => TopDec::Class(input.parse(class_dec().stored())?),
        Kind::Instance => TopDec::Instance(input.parse(instance_binds())?),
        Kind::Subtype => TopDec::Subtype(input.parse(subtype_dec().stored())?),
        _ if starts_str_dec(keyword) => TopDec::Str(input.parse(str_dec())?),
        _ if starts_program(input) && (starts_exp(input) || input.fixity().is_some()) => {
            let it = bound_to(PatKind::Name(Symbol::IT)).build(|kind, span, _| Dec { kind, span });
            let it = input.parse(it.stored())?;
            if !matches!(input.kind(), Kind::Semicolon | Kind::EndOfFile) {
                return Err(input.fail(Expected::EndOfExpression));
            }
            TopDec::Str(StrDec::Core(it))
        }
        _ => return Err(input.fail(Expected::Declaration)),
    };
    Ok(Some(dec))
}

fn starts_top_dec(kind: Kind) -> bool {
    use Kind::*;
    matches!(kind, Signature | Functor | Class | Instance | Subtype) || starts_str_dec(kind)
}

fn starts_str_dec(kind: Kind) -> bool {
    kind == Kind::Structure || starts_dec(kind)
}

fn str_decs<'t, 'a: 't>() -> impl Rule<'t, 'a, &'a [StrDec<'a>]> {
    declarations(starts_str_dec, str_dec())
}

fn str_dec<'t, 'a: 't>() -> impl Rule<'t, 'a, StrDec<'a>> {
    rule(|input| match input.kind() {
        Kind::Structure => {
            let bind = module_name("a structure name")
                .then(module_body())
                .map(|(name, body)| StrBind { name, body });
            let binds = input.parse(token(Kind::Structure).ignore_then(bind.separated(Kind::And)))?;
            distinct(input.state(), "structure", binds.iter().map(|bind| bind.name));
            Ok(StrDec::Structure(binds))
        }
        Kind::Local => input
            .parse(local(str_decs(), starts_str_dec).map(|(private, public)| StrDec::Local(private, public))),
        _ => input.parse(dec().stored().map(StrDec::Core)),
    })
}

/// `: signature` or `:> signature`, if there is one, and whether it is opaque.
fn ascription<'t, 'a: 't>() -> impl Rule<'t, 'a, Option<(&'a SigExp<'a>, bool)>> {
    rule(|input| {
        let opaque = input.eat(Kind::Seal);
        if opaque || input.eat(Kind::Colon) {
            Ok(Some((input.parse(sig_exp().stored())?, opaque)))
        } else {
            Ok(None)
        }
    })
}

/// What follows the name of a structure, or the parameter of a functor.
fn module_body<'t, 'a: 't>() -> impl Rule<'t, 'a, StrExp<'a>> {
    ascription().then_ignore(token(Kind::Equals)).then(str_exp()).build(|(ascription, body), span, state| {
        let Some((signature, opaque)) = ascription else { return body };
        let kind = StrExpKind::Ascribe { body: state.arena.alloc(body), signature, opaque };
        StrExp { kind, span: signature.span.to(span) }
    })
}

fn str_exp<'t, 'a: 't>() -> impl Rule<'t, 'a, StrExp<'a>> {
    rule(|input| {
        let start = input.position();
        let mut body = StrExp { kind: input.parse(plain_str_exp())?, span: input.span_from_token(start) };
        while let Some((signature, opaque)) = input.parse(ascription())? {
            let kind = StrExpKind::Ascribe { body: input.store(body), signature, opaque };
            body = StrExp { kind, span: input.span_from_token(start) };
            input.state().deepen(1, body.span)?;
        }
        Ok(body)
    })
    .nested()
}

fn plain_str_exp<'t, 'a: 't>() -> impl Rule<'t, 'a, StrExpKind<'a>> {
    rule(|input| match input.kind() {
        Kind::Struct => input.parse(
            block(str_decs(), starts_str_dec, Kind::End)
                .enclosed(Kind::Struct, Kind::End, "a declaration or `end`")
                .scoped()
                .map(StrExpKind::Struct),
        ),
        Kind::Let => {
            let inside = block(str_decs(), starts_str_dec, Kind::In)
                .then_ignore(token(Kind::In))
                .then(str_exp().stored());
            let whole = inside.enclosed(Kind::Let, Kind::End, "`end`").scoped();
            input.parse(whole.map(|(decs, body)| StrExpKind::Let(decs, body)))
        }
        Kind::Alphanumeric if input.kind_ahead(1) == Kind::OpenParen => {
            let parts = module_use("a functor").then(functor_argument().stored());
            input.parse(parts.map(|(functor, argument)| StrExpKind::Apply { functor, argument }))
        }
        kind if is_long_structure(kind) => {
            input.parse(long_structure().map(|name| StrExpKind::Name(name.symbol)))
        }
        _ => Err(input.fail(Expected::Name("a structure"))),
    })
}

fn functor_argument<'t, 'a: 't>() -> impl Rule<'t, 'a, StrExp<'a>> {
    rule(|input| match input.kind_ahead(1) {
        Kind::Struct | Kind::Let | Kind::Alphanumeric | Kind::Long => input.parse(parenthesised(str_exp())),
        _ => input.parse(
            parenthesised(str_decs())
                .scoped()
                .build(|decs, span, _| StrExp { kind: StrExpKind::Struct(decs), span }),
        ),
    })
}

fn functor_bind<'t, 'a: 't>() -> impl Rule<'t, 'a, FunctorBind<'a>> {
    let parameter = rule(|input| {
        if input.kind_ahead(1) == Kind::Alphanumeric {
            let named =
                module_name("a structure name").map(Some).then_ignore(token(Kind::Colon)).then(sig_exp());
            input.parse(parenthesised(named))
        } else {
            let signature = |specs, span: Span| SigExp { kind: SigExpKind::Sig(specs), span };
            input.parse(parenthesised(specs()).build(move |specs, span, _| (None, signature(specs, span))))
        }
    });
    let parts = module_name("a functor name").then(parameter).then(module_body());
    parts.map(|((name, (param, signature)), body)| FunctorBind { name, param, signature, body })
}
