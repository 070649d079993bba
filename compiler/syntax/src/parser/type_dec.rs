//! Bindings of types, datatypes and exceptions, which declarations and specifications share.

use chumsky::prelude::*;

use super::combinators::{Rule, after, leading_bar, rule, token};
use super::gate::Feature;
use super::name::{long_tycon, long_value, tycon, value_binder};
use super::restrictions;
use super::steer::Steer;
use super::ty::{ty, tyvar_sequence};
use crate::ast::{ConstructorBind, DataBind, Datatypes, ExceptionBind, Name, TypeBind};
use crate::lexer::Kind;
use crate::seen::Seen;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    Declaration,
    Signature,
}

/// `tyvarseq name right`, whose parameters are in scope in `right`.
pub(super) fn parameterised<'t, 'a: 't, T>(
    place: Place,
    name: impl Rule<'t, 'a, Name>,
    right: impl Rule<'t, 'a, T>,
) -> impl Rule<'t, 'a, (&'a [Name], Name, T)> {
    rule(move |input| {
        let outside = input.state().tyvars.len();
        let ((params, name), right) = input.parse(tyvar_sequence().then(name).then(right))?;
        let mut accounted = Seen::new();
        for param in params {
            accounted.insert(param.symbol);
        }
        let state = input.state();
        let free: Vec<Name> =
            state.tyvars.drain(outside..).filter(|used| accounted.insert(used.symbol)).collect();
        match place {
            Place::Declaration => state.tyvars.extend(free),
            Place::Signature => {
                free.into_iter().for_each(|tyvar| restrictions::not_a_parameter(state, tyvar, name))
            }
        }
        Ok((params, name, right))
    })
}

pub(super) fn type_bind<'t, 'a: 't>(
    place: Place,
    name: impl Rule<'t, 'a, Name>,
) -> impl Rule<'t, 'a, TypeBind<'a>> {
    parameterised(place, name, token(Kind::Equals).ignore_then(ty())).map(|(params, name, ty)| TypeBind {
        params,
        name,
        ty,
    })
}

pub(super) fn type_binds<'t, 'a: 't>() -> impl Rule<'t, 'a, &'a [TypeBind<'a>]> {
    let binds = type_bind(Place::Declaration, tycon()).separated(Kind::And);
    binds.checked(|state, binds| restrictions::distinct(state, "type", binds.iter().map(|bind| bind.name)))
}

pub(super) fn datatype_or_replication<'t, 'a: 't, T>(
    place: Place,
    fresh: fn(Datatypes<'a>) -> T,
    replication: fn(Name, Name) -> T,
) -> impl Rule<'t, 'a, T> {
    token(Kind::Datatype).ignore_then(rule(move |input| {
        if input.kind_ahead(1) == Kind::Equals && input.kind_ahead(2) == Kind::Datatype {
            let names = tycon()
                .then_ignore(token(Kind::Equals))
                .then_ignore(token(Kind::Datatype))
                .then(long_tycon());
            input.parse(names.map(|(name, original)| replication(name, original)))
        } else {
            input.parse(datatypes(place).map(fresh))
        }
    }))
}

pub(super) fn datatypes<'t, 'a: 't>(place: Place) -> impl Rule<'t, 'a, Datatypes<'a>> {
    rule(move |input| {
        let constructors = token(Kind::Equals)
            .ignore_then(leading_bar())
            .ignore_then(constructor("a constructor").separated(Kind::Bar));
        let bind = parameterised(place, tycon(), constructors);
        let bind = bind.map(|(params, name, constructors)| DataBind { params, name, constructors });
        let binds = input.parse(bind.separated(Kind::And))?;
        let mut withtype = &[][..];
        if input.kind() == Kind::Withtype {
            if place == Place::Signature {
                input.require(Feature::WithtypeSpec);
            }
            input.skip();
            withtype = input.parse(type_bind(place, tycon()).separated(Kind::And))?;
        }
        let types = binds.iter().map(|bind| bind.name).chain(withtype.iter().map(|bind| bind.name));
        restrictions::distinct(input.state(), "type", types);
        let constructors = binds.iter().flat_map(|bind| bind.constructors).map(|bind| bind.name);
        restrictions::distinct(input.state(), "constructor", constructors);
        Ok(Datatypes { binds, withtype })
    })
}

pub(super) fn constructor<'t, 'a: 't>(what: &'static str) -> impl Rule<'t, 'a, ConstructorBind<'a>> {
    let name = value_binder(what).checked(restrictions::bindable_constructor);
    let payload = ty().checked(|state, payload| {
        state.existentials.pop_if(|span| *span == payload.span);
    });
    name.then(after(Kind::Of, payload.stored())).map(|(name, payload)| ConstructorBind { name, payload })
}

pub(super) fn exception_binds<'t, 'a: 't>() -> impl Rule<'t, 'a, &'a [ExceptionBind<'a>]> {
    let bind = rule(|input| {
        let new = input.parse(constructor("the name of an exception"))?;
        if new.payload.is_some() || !input.eat(Kind::Equals) {
            return Ok(ExceptionBind::New(new));
        }
        Ok(ExceptionBind::Alias { name: new.name, original: input.parse(long_value())? })
    });
    bind.separated(Kind::And).checked(|state, binds| {
        let names = binds.iter().map(|bind| match *bind {
            ExceptionBind::New(ConstructorBind { name, .. }) | ExceptionBind::Alias { name, .. } => name,
        });
        restrictions::distinct(state, "exception", names);
    })
}
