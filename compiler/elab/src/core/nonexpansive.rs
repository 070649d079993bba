//! Which expressions are values, for the value restriction.

use mlc_ir::with_stack;
use mlc_syntax::Symbol;
use mlc_syntax::ast::{self, ExpKind, RecordOp};

use crate::elaborator::Elaborator;
use crate::env::Def;

impl Elaborator<'_, '_> {
    /// Section 4.7.
    pub fn is_nonexpansive(&mut self, exp: &ast::Exp<'_>) -> bool {
        with_stack(|| match exp.kind {
            ExpKind::Literal(_) | ExpKind::Name(_) | ExpKind::Selector(_) | ExpKind::Fn(_) => true,
            ExpKind::Tuple(parts) | ExpKind::List(parts) => {
                parts.iter().all(|part| self.is_nonexpansive(part))
            }
            ExpKind::Record(fields) => fields.iter().all(|field| self.is_nonexpansive(&field.value)),
            ExpKind::Typed(inner, _) | ExpKind::Tag(_, Some(inner)) => self.is_nonexpansive(inner),
            ExpKind::Tag(_, None) => true,
            ExpKind::Quantified(quantified) => self.is_nonexpansive(&quantified.body),
            ExpKind::RecordOp(RecordOp::Without { record, .. } | RecordOp::Swap { record, .. }) => {
                self.is_nonexpansive(record)
            }
            ExpKind::RecordOp(
                RecordOp::Extend { fields, rest: other }
                | RecordOp::With { fields, record: other }
                | RecordOp::Total { fields, default: other },
            ) => {
                fields.iter().map(|field| &field.value).chain([other]).all(|part| self.is_nonexpansive(part))
            }
            ExpKind::Apply(mut function, argument) => {
                while let ExpKind::Typed(inner, _) = function.kind {
                    function = inner;
                }
                matches!(function.kind, ExpKind::Name(name) if self.is_pure_constructor(name))
                    && self.is_nonexpansive(argument)
            }
            ExpKind::Infix(infix) => {
                self.is_pure_constructor(infix.operator.symbol)
                    && infix.operands.iter().all(|operand| self.is_nonexpansive(operand))
            }
            _ => false,
        })
    }

    fn is_pure_constructor(&mut self, name: Symbol) -> bool {
        self.constructor_named(name).is_some_and(|value| self.tables[value].def != Def::Ref)
    }
}
