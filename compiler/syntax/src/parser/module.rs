//! Structures, functors and whole programs (Definition, figures 6, 8 and 18, and chapter 8).

use bumpalo::Bump;
use chumsky::prelude::*;

use super::combinators::{Input, Parsed, Rule, parenthesised, rule, token};
use super::dec::{bound_to, dec, fixity_dec, local, starts_dec};
use super::exp::starts_exp;
use super::failure::Expected;
use super::name::{is_long_structure, long_structure, module_name, module_use};
use super::quantifier::{class_dec, instance_binds, subtype_dec};
use super::recovery::Block;
use super::restrictions::{distinct, misplaced_existentials};
use super::sequence::{Item, Sequence, bare_items, block};
use super::signature::{sig_binds, sig_exp};
use super::skipped::error_node;
use super::state::State;
use super::steer::Steer;
use crate::ast::{
    Dec, FunctorBind, PatKind, SigExp, SigExpKind, Skipped, StrBind, StrDec, StrExp, StrExpKind, TopDec,
};
use crate::lexer::Kind;
use crate::{Extension, Span, Symbol};

/// A batch of declarations ends once it has this many tokens.
const BATCH: usize = 2000;

/// The next top-level declarations, which no later error can replace, and where the others start if there are any.
pub(super) fn batch<'t, 'a: 't>() -> impl Rule<'t, 'a, (&'a [TopDec<'a>], Option<usize>)> {
    rule(|input| {
        let (mut batch, start, mut rest) = (Sequence::<TopDec>::new(input.state()), input.position(), None);
        let block = Block { opener: None, close: Kind::EndOfFile, starts_item: TopDec::starts };
        let mut goes_on = !input.state().tokens.is_unreadable;
        if !goes_on {
            batch.items.push(error_node(input.state(), 0..0, 0));
        }
        while goes_on && input.kind() != Kind::EndOfFile {
            let (kind, position, state) = (input.kind(), input.position(), input.state());
            // A token that starts no declaration is most likely a part of the one before.
            if TopDec::starts(kind) || state.starts_program(position) {
                if is_end_of_batch(state, start, position) {
                    rest = Some(position);
                    break;
                }
                batch.start_item(state, position);
            }
            let step = match kind {
                Kind::Infix | Kind::Infixr | Kind::Nonfix => {
                    batch.start_item(state, position);
                    fixity_dec(input)
                }
                _ => TopDec::parse(input).map(|dec| {
                    let (end, state) = (input.position(), input.state());
                    misplaced_existentials(state);
                    batch.push(state, dec, end);
                }),
            };
            if step.is_err() {
                input.state().last_item = batch.last_start(input.state()).unwrap_or(position);
                goes_on = batch.recover(input, block).is_ok();
            }
            input.state().tyvars.clear();
        }
        let decs = batch.settle(input.state());
        Ok((input.store_all(decs), rest))
    })
}

/// A declaration that is indented may yet turn out to be a part of the one before.
fn is_end_of_batch(state: &State, start: usize, position: usize) -> bool {
    position - start >= BATCH && (position - start >= 4 * BATCH || state.indentation(position) == Some(0))
}

impl<'a> Item<'a> for TopDec<'a> {
    fn starts(kind: Kind) -> bool {
        use Kind::*;
        matches!(kind, Signature | Functor | Class | Instance | Subtype) || StrDec::starts(kind)
    }

    /// Reads a semicolon or an expression too.
    fn parse<'t>(input: &mut Input<'t, '_, 'a>) -> Parsed<Self>
    where
        'a: 't,
    {
        top_dec(input)
    }

    fn error(arena: &'a Bump, skipped: &'a Skipped<'a>, span: Span) -> Self {
        TopDec::Str(StrDec::error(arena, skipped, span))
    }
}

/// Whether a `local` at top level may hold all that the top level does. Classes and instances must stay outside.
fn has_wide_local(state: &State) -> bool {
    state.tokens.extensions.contains(Extension::Smlnj) && state.tokens.extensions.is_plain()
}

fn top_dec<'t, 'a: 't>(input: &mut Input<'t, '_, 'a>) -> Parsed<TopDec<'a>> {
    let (keyword, position) = (input.kind(), input.position());
    let dec = match keyword {
        Kind::Semicolon => input.parse(token(keyword).map(|()| TopDec::Semicolon))?,
        Kind::Local if has_wide_local(input.state()) => {
            input.parse(local().apart().map(|(private, public)| TopDec::Local(private, public)))?
        }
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
        _ if StrDec::starts(keyword) => TopDec::Str(input.parse(str_dec())?),
        _ if input.state().starts_program(position) && (starts_exp(input) || input.fixity().is_some()) => {
            let it = bound_to(PatKind::Name(Symbol::IT)).build(|kind, span, _| Dec { kind, span });
            let it = input.parse(it.stored())?;
            if !matches!(input.kind(), Kind::Semicolon | Kind::EndOfFile) {
                return Err(input.fail(Expected::EndOfExpression));
            }
            TopDec::Str(StrDec::Core(it))
        }
        _ => return Err(input.fail(Expected::Declaration)),
    };
    Ok(dec)
}

impl<'a> Item<'a> for StrDec<'a> {
    fn starts(kind: Kind) -> bool {
        kind == Kind::Structure || starts_dec(kind)
    }

    #[inline]
    fn parse<'t>(input: &mut Input<'t, '_, 'a>) -> Parsed<Self>
    where
        'a: 't,
    {
        input.parse(str_dec())
    }

    fn error(arena: &'a Bump, skipped: &'a Skipped<'a>, span: Span) -> Self {
        StrDec::Core(arena.alloc(Dec::error(arena, skipped, span)))
    }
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
        Kind::Local => input.parse(local().map(|(private, public)| StrDec::Local(private, public))),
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
            block(Kind::End)
                .enclosed(Kind::Struct, Kind::End, "a declaration or `end`")
                .scoped()
                .map(StrExpKind::Struct),
        ),
        Kind::Let => {
            let inside = block(Kind::In).then_ignore(token(Kind::In)).then(str_exp().stored());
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
            parenthesised(bare_items())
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
            input.parse(
                parenthesised(bare_items()).build(move |specs, span, _| (None, signature(specs, span))),
            )
        }
    });
    let parts = module_name("a functor name").then(parameter).then(module_body());
    parts.map(|((name, (param, signature)), body)| FunctorBind { name, param, signature, body })
}
