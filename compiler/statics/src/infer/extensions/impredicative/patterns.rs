//! The quick look at a pattern.

use mlc_ir::with_stack;
use mlc_solver::{Head, Ty};
use mlc_syntax::ast::{self, Field, PatKind};
use mlc_syntax::{Span, Symbol};

use crate::infer::context::Context;
use crate::infer::extensions::impredicative::goals::Relation;
use crate::infer::extensions::impredicative::look::Look;
use crate::infer::extensions::rows::tag_label;
use crate::infer::pat::constructor_named;
use crate::infer::ty::annotated_type;
use crate::store::{ValueId, solver_label};

impl Look {
    /// A constructor that is matched against a value of type `ty`. Gives the type of its payload.
    pub fn constructor(
        &mut self,
        cx: &mut Context<'_, '_>,
        value: ValueId,
        phrase: Option<Span>,
        ty: Ty,
    ) -> Ty {
        let own = self.value(cx, value, phrase);
        let (payload, result) = match cx.known(own, Head::Arrow) {
            Some(arrow) => (cx.solver.args(arrow)[0], cx.solver.args(arrow)[1]),
            None => (Ty::UNKNOWN, own),
        };
        self.goals.add(cx, Relation::Equal, result, ty);
        payload
    }

    /// A pattern for a value of type `ty`. Its variables are added to `bound`.
    pub fn pattern(
        &mut self,
        cx: &mut Context<'_, '_>,
        pat: &ast::Pat<'_>,
        ty: Ty,
        bound: &mut Vec<(Symbol, Ty)>,
    ) {
        with_stack(|| match pat.kind {
            PatKind::Wildcard | PatKind::Literal(_) | PatKind::Tag(_, None) => {}
            PatKind::Name(name) => bound.extend(constructor_named(cx, name).is_none().then_some((name, ty))),
            PatKind::Layered(name, inner) => {
                bound.push((name.symbol, ty));
                self.pattern(cx, inner, ty, bound);
            }
            PatKind::Or(alternatives) => {
                alternatives.iter().for_each(|inner| self.pattern(cx, inner, ty, bound))
            }
            PatKind::Typed(inner, annotation) => {
                let own = cx.muted(true, |cx| annotated_type(cx, annotation));
                self.goals.add(cx, Relation::Equal, own, ty);
                self.pattern(cx, inner, own, bound);
            }
            PatKind::Construct(name, argument) => {
                let constructor = constructor_named(cx, name.symbol);
                let payload = constructor.map_or(Ty::UNKNOWN, |value| self.constructor(cx, value, None, ty));
                self.pattern(cx, argument, payload, bound);
            }
            PatKind::Tuple(parts) => {
                let head = cx.tuple_head(parts.len());
                let types = self.arguments(cx, head, parts.len(), ty);
                parts.iter().zip(types).for_each(|(part, ty)| self.pattern(cx, part, ty, bound));
            }
            PatKind::List(items) | PatKind::Vector(items) => {
                let con = if let PatKind::List(_) = pat.kind { cx.builtins.list } else { cx.builtins.vector };
                let element = self.arguments(cx, Head::Con(con), 1, ty)[0];
                items.iter().for_each(|item| self.pattern(cx, item, element, bound));
            }
            PatKind::Record { fields, flexible } => {
                if !flexible {
                    let labelled =
                        fields.iter().map(|field| (solver_label(cx.symbols, field.label), Ty::UNIT));
                    let (head, _) = cx.record_parts(labelled.collect());
                    self.arguments(cx, head, fields.len(), ty);
                }
                self.fields(cx, fields, ty, bound);
            }
            PatKind::RecordRest(rest) => {
                self.has_seen_all = false;
                self.fields(cx, rest.fields, ty, bound);
                self.pattern(cx, &rest.rest, Ty::UNKNOWN, bound);
            }
            PatKind::Tag(tag, Some(inner)) => {
                // A later rule may take what the tags before it have left, at another type than the whole has.
                self.has_seen_all = false;
                let payload = self.goals.unknown(cx);
                let variant = self.goals.with_field(cx, Head::Variant, tag_label(cx.symbols, tag), payload);
                self.goals.add(cx, Relation::Equal, variant, ty);
                self.pattern(cx, inner, payload, bound);
            }
        })
    }

    /// Unknowns for the arguments of `ty`, which has this head.
    fn arguments(&mut self, cx: &mut Context<'_, '_>, head: Head, arity: usize, ty: Ty) -> Vec<Ty> {
        let args: Vec<Ty> = (0..arity).map(|_| self.goals.unknown(cx)).collect();
        let own = cx.solver.app(head, &args);
        self.goals.add(cx, Relation::Equal, own, ty);
        args
    }

    fn fields(
        &mut self,
        cx: &mut Context<'_, '_>,
        fields: &[Field<ast::Pat<'_>>],
        record: Ty,
        bound: &mut Vec<(Symbol, Ty)>,
    ) {
        for field in fields {
            let ty = self.selected(cx, record, field.label);
            self.pattern(cx, &field.value, ty, bound);
        }
    }
}
