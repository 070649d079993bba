//! Record expressions, and record and variant types, with the forms of `rows` and `variants`.

use chumsky::prelude::*;

use super::combinators::{Input, Items, Parsed, Rule, after, braced, rule, token};
use super::exp::{annotations, atom, exp, starts_atom};
use super::failure::Expected;
use super::gate::Feature;
use super::name::{label, tyvar};
use super::restrictions::{distinct_labels, distinct_tags};
use super::steer::Steer;
use super::ty::ty;
use crate::Symbol;
use crate::ast::{Exp, ExpKind, Field, Label, RecordOp, RowTail, RowTy, Ty, TyKind};
use crate::lexer::Kind;

/// Fields up to `close`, or up to a `...` or `_`, which is left for the caller.
fn fields<'t, 'a: 't, T: Copy + 'a>(
    field: impl Rule<'t, 'a, Field<T>>,
    separator: Kind,
    close: Kind,
) -> impl Rule<'t, 'a, (&'a [Field<T>], Option<Kind>)> {
    rule(move |input| {
        let mut fields = Items::new();
        let mut more = input.kind() != close;
        while more {
            if let tail @ (Kind::Ellipsis | Kind::Underscore) = input.kind() {
                return Ok((input.store_all(&fields), Some(tail)));
            }
            fields.push(input.parse(field)?);
            more = input.eat(separator);
        }
        Ok((input.store_all(&fields), None))
    })
}

/// Takes the `...` or `_` of a record.
fn tail_mark<'t, 'a: 't>(input: &mut Input<'t, '_, 'a>, open: Feature) {
    let feature = if input.kind() == Kind::Ellipsis { open } else { Feature::TotalRecord };
    input.require(feature);
    input.skip();
}

/// Only `}` may follow the part that stands for the other fields.
pub(super) fn last_field<'t, 'a: 't>(input: &mut Input<'t, '_, 'a>) -> Parsed<()> {
    if input.kind() == Kind::Comma {
        return Err(input.fail(Expected::Closer(Kind::CloseBrace, "`}` after the part for all other fields")));
    }
    Ok(())
}

pub(super) fn record_exp<'t, 'a: 't>() -> impl Rule<'t, 'a, ExpKind<'a>> {
    braced(rule(|input| {
        if input.kind_ahead(1) != Kind::Equals && starts_operation(input) {
            return input.parse(rule(operation).nested().stored().apart().map(ExpKind::RecordOp));
        }
        let (fields, tail) = input.parse(fields(exp_field(), Kind::Comma, Kind::CloseBrace))?;
        distinct_labels(input.state(), fields);
        let Some(tail) = tail else { return Ok(ExpKind::Record(fields)) };
        if input.kind_ahead(1) != Kind::Equals && !input.allows(Feature::RecordExtension) {
            return Err(input.fail(Expected::Label));
        }
        tail_mark(input, Feature::RecordExtension);
        let others = input.parse(token(Kind::Equals).ignore_then(exp()))?;
        last_field(input)?;
        Ok(ExpKind::RecordOp(input.store(match tail {
            Kind::Ellipsis => RecordOp::Extend { fields, rest: others },
            _ => RecordOp::Total { fields, default: others },
        })))
    }))
}

/// `label = e`, or a variable that is its own label.
fn exp_field<'t, 'a: 't>() -> impl Rule<'t, 'a, Field<Exp<'a>>> {
    rule(|input| {
        let (start, first_kind) = (input.position(), input.kind());
        let (label, label_span) = input.parse(label())?;
        let value = match (label, input.kind()) {
            _ if input.eat(Kind::Equals) => input.parse(exp())?,
            (Label::Name(symbol), next @ (Kind::Comma | Kind::CloseBrace | Kind::Colon))
                if first_kind.is_identifier() && (next != Kind::Colon || input.allows(Feature::Punning)) =>
            {
                input.state().require(Feature::Punning, label_span);
                annotations(input, Exp { kind: ExpKind::Name(symbol), span: label_span }, start)?
            }
            _ => return Err(input.fail(Expected::Token(Kind::Equals))),
        };
        Ok(Field { label, label_span, value })
    })
}

fn is_operator<'t, 'a: 't>(input: &mut Input<'t, '_, 'a>, distance: usize) -> bool {
    input.kind_ahead(distance) == Kind::With
        || matches!(input.word_ahead(distance), Some(Symbol::WITHOUT | Symbol::SWAP))
}

fn starts_operation<'t, 'a: 't>(input: &mut Input<'t, '_, 'a>) -> bool {
    let could_be_label = input.kind().is_identifier() || input.kind() == Kind::Int;
    starts_atom(input) && (!could_be_label || is_operator(input, 1))
}

/// An atom, and then `with`, `without` or `swap`.
fn operation<'t, 'a: 't>(input: &mut Input<'t, '_, 'a>) -> Parsed<RecordOp<'a>> {
    let start = input.position();
    let record = input.parse(atom())?;
    if !is_operator(input, 0) {
        return Err(match input.allows(Feature::RecordOperation) {
            true => input.fail(Expected::Name("`with`, `without` or `swap`")),
            false => input.state().fail(start, Expected::Label),
        });
    }
    input.require(Feature::RecordOperation);
    let word = input.word_ahead(0);
    input.skip();
    let bare = label().map(|(label, label_span)| Field { label, label_span, value: () });
    Ok(match word {
        Some(Symbol::WITHOUT) => {
            let labels = input.parse(bare.separated(Kind::Comma).checked(distinct_labels))?;
            RecordOp::Without { record, labels }
        }
        Some(_) => {
            let labels: [_; 2] = input.parse(bare.then_ignore(token(Kind::Comma)).then(bare))?.into();
            distinct_labels(input.state(), &labels);
            if input.kind() == Kind::Comma {
                return Err(
                    input.fail(Expected::Closer(Kind::CloseBrace, "`}` after the two labels of `swap`"))
                );
            }
            RecordOp::Swap { record, labels }
        }
        None => {
            let fields = input.parse(exp_field().separated(Kind::Comma).checked(distinct_labels))?;
            RecordOp::With { record, fields }
        }
    })
}

pub(super) fn record_ty<'t, 'a: 't>() -> impl Rule<'t, 'a, TyKind<'a>> {
    braced(rule(|input| {
        let field = label().then_ignore(token(Kind::Colon)).then(ty());
        let field = field.map(|((label, label_span), value)| Field { label, label_span, value });
        let (fields, tail) = input.parse(fields(field, Kind::Comma, Kind::CloseBrace))?;
        distinct_labels(input.state(), fields);
        if tail.is_none() {
            return Ok(TyKind::Record(fields));
        }
        tail_mark(input, Feature::OpenRecordType);
        let row = row_ty(input, false, fields, tail)?;
        last_field(input).map(|()| row)
    }))
}

pub(super) fn variant_ty<'t, 'a: 't>() -> impl Rule<'t, 'a, TyKind<'a>> {
    let case = rule(|input| {
        if input.kind() != Kind::Tag {
            return Err(input.fail(Expected::Tag));
        }
        let tag = input.take_name();
        let unit = Ty { kind: TyKind::Record(&[]), span: tag.span };
        let value = input.parse(after(Kind::Of, ty()))?.unwrap_or(unit);
        Ok(Field { label: Label::Name(tag.symbol), label_span: tag.span, value })
    });
    let inside = rule(move |input| {
        let (cases, tail) = input.parse(fields(case, Kind::Bar, Kind::CloseBracket))?;
        distinct_tags(input.state(), cases);
        if tail.is_some() {
            input.skip();
        }
        row_ty(input, true, cases, tail)
    });
    inside.enclosed(Kind::OpenBracket, Kind::CloseBracket, "`|` or `]`")
}

/// Finishes a row whose `...` or `_`, if it has one, has been taken.
fn row_ty<'t, 'a: 't>(
    input: &mut Input<'t, '_, 'a>,
    variant: bool,
    fields: &'a [Field<Ty<'a>>],
    mark: Option<Kind>,
) -> Parsed<TyKind<'a>> {
    let tail = match mark {
        None => RowTail::Closed,
        Some(Kind::Ellipsis) => RowTail::Open(input.parse(after(Kind::Colon, tyvar()))?),
        Some(_) => RowTail::Total(input.parse(token(Kind::Colon).ignore_then(ty()))?),
    };
    let row = input.store(RowTy { variant, fields, tail });
    if let RowTail::Open(Some(name)) = tail {
        input.state().use_tyvar(name);
        input.state().open_rows.push(row);
    }
    Ok(TyKind::Row(row))
}
