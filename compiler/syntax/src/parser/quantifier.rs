//! Quantifiers and their predicates, and the declarations that give predicates a meaning.

use chumsky::prelude::*;

use super::combinators::{Input, Items, Parsed, Rule, list_of, rule, token};
use super::exp::exp;
use super::failure::Expected;
use super::gate::Feature;
use super::name::{long_tycon, module_name, tyvar};
use super::restrictions::distinct;
use super::sequence::block;
use super::signature::val_specs;
use super::steer::Steer;
use super::ty::{ty, tyvar_sequence};
use crate::ast::{ClassDec, Dependency, InstanceBind, Name, Predicate, Quantified, SubtypeDec, Ty, TyKind};
use crate::lexer::Kind;
use crate::{Diagnostic, Symbol};

/// Only at a `Quantifier`.
pub(super) fn quantified<'t, 'a: 't, T: 'a>(
    body: impl Rule<'t, 'a, T>,
) -> impl Rule<'t, 'a, &'a Quantified<'a, T>> {
    rule(move |input| {
        input.require(Feature::Quantifier);
        let universal = input.take_name().symbol == Symbol::FORALL;
        let vars = input.parse(tyvar().run(|kind| kind == Kind::TyVar, "a type variable"))?;
        distinct(input.state(), "type variable", vars.iter().copied());
        vars.iter().for_each(|var| input.state().bind_tyvar(var.symbol));
        let scope = input.parse(predicates().then_ignore(token(Kind::Dot)).then(body));
        vars.iter().for_each(|var| input.state().unbind_tyvar(var.symbol));
        let (predicates, body) = scope?;
        Ok(input.store(Quantified { universal, vars, predicates, body }))
    })
    .apart()
}

/// Nothing, or `[predicate, ...]`.
fn predicates<'t, 'a: 't>() -> impl Rule<'t, 'a, &'a [Predicate<'a>]> {
    context(predicate)
}

/// Nothing, or `[item, ...]`.
fn context<'t, 'a: 't, T: Copy + 'a>(
    item: fn(&mut Input<'t, '_, 'a>) -> Parsed<T>,
) -> impl Rule<'t, 'a, &'a [T]> {
    rule(move |input| {
        if input.kind() != Kind::OpenBracket {
            return Ok(&[][..]);
        }
        let outside = std::mem::replace(&mut input.state().in_predicate, true);
        let predicates = input.parse(list_of(rule(item)));
        input.state().in_predicate = outside;
        predicates
    })
}

fn predicate<'t, 'a: 't>(input: &mut Input<'t, '_, 'a>) -> Parsed<Predicate<'a>> {
    let lower = input.parse(ty())?;
    if input.word_ahead(0) == Some(Symbol::BELOW) {
        input.require(Feature::SubtypePredicate);
        input.skip();
        return Ok(Predicate::Subtype { lower, upper: input.parse(ty())? });
    }
    let (args, class) = class_applied(input, lower)?;
    input.state().require(Feature::ClassPredicate, class.span);
    Ok(Predicate::Class { args, class })
}

/// A class is written like a type constructor, so `'a list Eq` is read as a type and taken apart here.
fn class_applied<'t, 'a: 't>(input: &mut Input<'t, '_, 'a>, written: Ty<'a>) -> Parsed<(&'a [Ty<'a>], Name)> {
    match written.kind {
        TyKind::Apply(class, args @ [_, ..]) if input.state().symbols.parts(class.symbol).is_empty() => {
            Ok((args, class))
        }
        _ => {
            let error =
                Diagnostic::error("syntax::predicate", written.span, "expected a type and then a class");
            let help = "the class comes last, as in `int Eq`, `('a * 'b) Eq` or `('a list, 'a) Collection`";
            Err(input.state().abort(error.help(help)))
        }
    }
}

/// What the brackets after a class's name hold.
#[derive(Clone, Copy)]
enum Requirement<'a> {
    Superclass(Predicate<'a>),
    Dependency(Dependency<'a>),
}

fn requirement<'t, 'a: 't>(input: &mut Input<'t, '_, 'a>) -> Parsed<Requirement<'a>> {
    // Before its arrow, a dependency has only type variables and punctuation.
    let is_in_side = |kind| matches!(kind, Kind::TyVar | Kind::Star | Kind::Comma | Kind::CloseParen);
    let end = (1..).find(|&distance| !is_in_side(input.kind_ahead(distance))).unwrap_or(0);
    if input.kind_ahead(end) != Kind::Arrow
        || input.kind() == Kind::OpenParen && input.kind_ahead(end - 1) != Kind::CloseParen
    {
        return predicate(input).map(Requirement::Superclass);
    }
    let from = dependency_side(input)?;
    input.parse(token(Kind::Arrow))?;
    Ok(Requirement::Dependency(Dependency { from, to: dependency_side(input)? }))
}

/// `'a 'b`, `'a * 'b` or `('a, 'b)`
fn dependency_side<'t, 'a: 't>(input: &mut Input<'t, '_, 'a>) -> Parsed<&'a [Name]> {
    if input.kind() == Kind::OpenParen && input.kind_ahead(1) == Kind::TyVar {
        return input.parse(tyvar_sequence());
    }
    let mut names = Items::new();
    while names.is_empty() || input.eat(Kind::Star) || input.kind() == Kind::TyVar {
        names.push(input.parse(tyvar())?);
    }
    Ok(input.store_all(&names))
}

pub(super) fn class_dec<'t, 'a: 't>() -> impl Rule<'t, 'a, ClassDec<'a>> {
    let methods = rule(|input| {
        let mut methods = Items::new();
        loop {
            match input.kind() {
                Kind::Semicolon => input.skip(),
                Kind::Val => methods.extend_from_slice(input.parse(val_specs())?),
                _ => break,
            }
        }
        distinct(input.state(), "method", methods.iter().map(|method| method.name));
        Ok(input.store_all(&methods))
    });
    let params = rule(|input| match input.parse(tyvar_sequence())? {
        [] => Err(input.fail(Expected::Name("a type variable"))),
        params => Ok(params),
    });
    let requirements = rule(|input| {
        let (mut superclasses, mut dependencies) = (Items::new(), Items::new());
        for &item in input.parse(context(requirement))? {
            match item {
                Requirement::Superclass(predicate) => superclasses.push(predicate),
                Requirement::Dependency(dependency) => dependencies.push(dependency),
            }
        }
        Ok((input.store_all(&superclasses), input.store_all(&dependencies)))
    });
    let head = token(Kind::Class).ignore_then(params).then(module_name("a class name")).then(requirements);
    let body = methods.enclosed(Kind::Sig, Kind::End, "`val` or `end`");
    head.then_ignore(token(Kind::Equals)).then(body).build(
        |(((params, name), (superclasses, dependencies)), methods), span, _| ClassDec {
            params,
            name,
            superclasses,
            dependencies,
            methods,
            span,
        },
    )
}

pub(super) fn instance_binds<'t, 'a: 't>() -> impl Rule<'t, 'a, &'a [InstanceBind<'a>]> {
    let head = rule(|input| input.parse(ty()).and_then(|written| class_applied(input, written)));
    let body = block(Kind::End).enclosed(Kind::Struct, Kind::End, "a declaration or `end`").scoped();
    let bind = head.then(predicates()).then_ignore(token(Kind::Equals)).then(body);
    let bind = bind.build(|(((args, class), context), body), span, _| InstanceBind {
        args,
        class,
        context,
        body,
        span,
    });
    token(Kind::Instance).ignore_then(bind.separated(Kind::And))
}

pub(super) fn subtype_dec<'t, 'a: 't>() -> impl Rule<'t, 'a, SubtypeDec<'a>> {
    let below = rule(|input| {
        if input.word_ahead(0) != Some(Symbol::BELOW) {
            return Err(input.fail(Expected::Name("`<:`")));
        }
        input.skip();
        Ok(())
    });
    let sides = token(Kind::Subtype).ignore_then(long_tycon()).then_ignore(below).then(long_tycon());
    let parts = sides.then_ignore(token(Kind::Equals)).then(exp());
    parts.build(|((lower, upper), coercion), span, _| SubtypeDec { lower, upper, coercion, span })
}
