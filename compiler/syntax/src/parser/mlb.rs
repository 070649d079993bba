//! ML Basis files, as they are written: before any path is followed.

use bumpalo::Bump;
use chumsky::Parser;

use super::combinators::{Items, Rule, after, closing, rule, token};
use super::failure::Expected;
use super::name::module_name;
use super::restrictions::distinct;
use super::state::State;
use super::steer::Steer;
use crate::ast::{Literal, Name};
use crate::lexer::{Kind, lex_mlb};
use crate::project::ModuleKind;
use crate::{Diagnostic, FileId, Fixities, Sources, Span, Symbols};

/// A path or an annotation.
#[derive(Clone, Copy)]
pub(crate) struct Text<'a> {
    pub bytes: &'a [u8],
    pub span: Span,
}

#[derive(Clone, Copy)]
pub(crate) enum Dec<'a> {
    File(Text<'a>),
    Local(&'a [Dec<'a>], &'a [Dec<'a>]),
    Basis(&'a [(Name, Exp<'a>)]),
    Open(&'a [Name]),
    Module(ModuleKind, &'a [(Name, Name)]),
    Annotated(&'a [Text<'a>], &'a [Dec<'a>]),
}

#[derive(Clone, Copy)]
pub(crate) enum Exp<'a> {
    Bas(&'a [Dec<'a>]),
    Name(Name),
    Let(&'a [Dec<'a>], &'a Exp<'a>),
}

pub(crate) fn parse<'a>(
    arena: &'a Bump,
    sources: &Sources,
    file: FileId,
    symbols: &mut Symbols,
) -> Result<&'a [Dec<'a>], Vec<Diagnostic>> {
    let tokens = lex_mlb(arena, sources, file, symbols)?;

    let mut state = State::new(arena, sources, &tokens, symbols, Fixities::default());
    let whole = rule(|input| match (input.parse(decs())?, input.kind()) {
        (decs, Kind::EndOfFile) => Ok(decs),
        _ => Err(input.fail(Expected::Name("a path or a basis declaration"))),
    });
    super::run(whole, &mut state)
}

fn decs<'t, 'a: 't>() -> impl Rule<'t, 'a, &'a [Dec<'a>]> {
    rule(|input| {
        let mut decs = Items::new();
        loop {
            while input.eat(Kind::Semicolon) {}
            let Some(dec) = input.parse(dec())? else { return Ok(input.store_all(&decs)) };
            decs.push(dec);
        }
    })
    .nested()
}

const BEFORE_IN: &str = "a path, a basis declaration or `in`";
const BEFORE_END: &str = "a path, a basis declaration or `end`";

fn dec<'t, 'a: 't>() -> impl Rule<'t, 'a, Option<Dec<'a>>> {
    rule(|input| {
        let keyword = input.kind();
        let dec = match keyword {
            Kind::Path | Kind::String => Dec::File(input.parse(text())?),
            Kind::Local => {
                let parts = decs().then_ignore(closing(Kind::In, BEFORE_IN)).then(decs());
                let (private, public) = input.parse(parts.enclosed(keyword, Kind::End, BEFORE_END))?;
                Dec::Local(private, public)
            }
            Kind::Ann => {
                let annotations = text().run(|kind| kind == Kind::String, "an annotation in double quotes");
                let parts = annotations.then_ignore(closing(Kind::In, "`in`")).then(decs());
                let (annotations, body) = input.parse(parts.enclosed(keyword, Kind::End, BEFORE_END))?;
                Dec::Annotated(annotations, body)
            }
            Kind::Basis => {
                let bind = module_name("a basis name").then_ignore(token(Kind::Equals)).then(exp());
                let binds = input.parse(token(keyword).ignore_then(bind.separated(Kind::And)))?;
                distinct(input.state(), "basis", binds.iter().map(|bind| bind.0));
                Dec::Basis(binds)
            }
            Kind::Open => {
                let names =
                    module_name("a basis name").run(|kind| kind == Kind::Alphanumeric, "a basis name");
                Dec::Open(input.parse(token(keyword).ignore_then(names))?)
            }
            Kind::Structure => input.parse(modules(keyword, ModuleKind::Structure, "structure"))?,
            Kind::Signature => input.parse(modules(keyword, ModuleKind::Signature, "signature"))?,
            Kind::Functor => input.parse(modules(keyword, ModuleKind::Functor, "functor"))?,
            _ => return Ok(None),
        };
        Ok(Some(dec))
    })
}

fn modules<'t, 'a: 't>(keyword: Kind, kind: ModuleKind, what: &'static str) -> impl Rule<'t, 'a, Dec<'a>> {
    let bind = module_name("a name").then(after(Kind::Equals, module_name("a name")));
    let binds = bind.map(|(new, old)| (new, old.unwrap_or(new))).separated(Kind::And);
    let binds = binds.checked(move |state, binds| distinct(state, what, binds.iter().map(|bind| bind.0)));
    token(keyword).ignore_then(binds).map(move |binds| Dec::Module(kind, binds))
}

fn exp<'t, 'a: 't>() -> impl Rule<'t, 'a, Exp<'a>> {
    rule(|input| match input.kind() {
        Kind::Bas => input.parse(decs().enclosed(Kind::Bas, Kind::End, BEFORE_END).map(Exp::Bas)),
        Kind::Let => {
            let parts = decs().then_ignore(closing(Kind::In, BEFORE_IN)).then(exp().nested().stored());
            input
                .parse(parts.enclosed(Kind::Let, Kind::End, "`end`").map(|(decs, body)| Exp::Let(decs, body)))
        }
        _ => input.parse(module_name("`bas`, `let` or a basis name").map(Exp::Name)),
    })
}

/// Only before a path or a string.
fn text<'t, 'a: 't>() -> impl Rule<'t, 'a, Text<'a>> {
    rule(|input| match input.take_literal() {
        (Literal::String(bytes), span) => Ok(Text { bytes, span }),
        _ => Err(input.fail(Expected::Name("a string"))),
    })
}
