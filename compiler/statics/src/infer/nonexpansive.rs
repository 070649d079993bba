//! Which expressions are values, for the value restriction.

use mlc_ir::with_stack;
use mlc_syntax::Symbol;
use mlc_syntax::ast::{self, ExpKind, RecordOp};

use crate::infer::context::Context;
use crate::infer::pat::constructor_named;
use crate::store::Def;

/// Section 4.7.
pub fn is_nonexpansive(cx: &mut Context<'_, '_>, exp: &ast::Exp<'_>) -> bool {
    with_stack(|| match exp.kind {
        ExpKind::Literal(_) | ExpKind::Name(_) | ExpKind::Selector(_) | ExpKind::Fn(_) => true,
        ExpKind::Tuple(parts) | ExpKind::List(parts) | ExpKind::Vector(parts) => {
            parts.iter().all(|part| is_nonexpansive(cx, part))
        }
        ExpKind::Record(fields) => fields.iter().all(|field| is_nonexpansive(cx, &field.value)),
        ExpKind::Typed(inner, _) | ExpKind::Tag(_, Some(inner)) => is_nonexpansive(cx, inner),
        ExpKind::Tag(_, None) => true,
        ExpKind::Quantified(quantified) => is_nonexpansive(cx, &quantified.body),
        ExpKind::RecordOp(RecordOp::Without { record, .. } | RecordOp::Swap { record, .. }) => {
            is_nonexpansive(cx, record)
        }
        ExpKind::RecordOp(
            RecordOp::Extend { fields, rest: other }
            | RecordOp::With { fields, record: other }
            | RecordOp::Total { fields, default: other },
        ) => fields.iter().map(|field| &field.value).chain([other]).all(|part| is_nonexpansive(cx, part)),
        ExpKind::Apply(mut function, argument) => {
            while let ExpKind::Typed(inner, _) = function.kind {
                function = inner;
            }
            matches!(function.kind, ExpKind::Name(name) if is_pure_constructor(cx, name))
                && is_nonexpansive(cx, argument)
        }
        ExpKind::Infix(infix) => {
            is_pure_constructor(cx, infix.operator.symbol)
                && infix.operands.iter().all(|operand| is_nonexpansive(cx, operand))
        }
        _ => false,
    })
}

fn is_pure_constructor(cx: &mut Context<'_, '_>, name: Symbol) -> bool {
    constructor_named(cx, name).is_some_and(|value| cx.tables[value].def != Def::Ref)
}
