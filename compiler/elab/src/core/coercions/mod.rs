//! The extension `coercions` (Jategaonkar's ML+): where subsumption applies, and what a use of a scheme must satisfy.
//!
//! Until some file declares a subtype, subtyping is equality. A program without one is therefore inferred as plain
//! Standard ML, and its IR is the same.

mod declarations;
mod relations;

use mlc_ir::with_stack;
use mlc_solver::{Bound, Coercion, Con, Constraint, Head, Instance, Let, Ty};
use mlc_syntax::ast::{self, PatKind};
use mlc_syntax::{Extension, Span};

use crate::elaborator::{Elaborator, Expected};
use crate::env::{Rep, ValueType};
use crate::group::range_exceeded;
use crate::report::Reason;
use crate::typed::{Coerce, Exp};

impl<'t> Elaborator<'t, '_> {
    /// Whether a phrase may have a subtype of what its context wants.
    #[inline]
    pub fn coerces(&self) -> bool {
        self.solver.has_coercions() && self.has(Extension::Coercions)
    }

    /// Like [`Elaborator::equate`], for an expression, which a coercion can bring to the expected type.
    #[inline]
    pub fn subsume(
        &mut self,
        (exp, found): (&'t Exp<'t>, Ty),
        expected: Expected,
        span: Span,
    ) -> &'t Exp<'t> {
        if self.coerces() {
            return self.coerce((exp, found), expected, span);
        }
        self.equate(expected, found, span);
        exp
    }

    pub(super) fn coerce(
        &mut self,
        (exp, found): (&'t Exp<'t>, Ty),
        expected: Expected,
        span: Span,
    ) -> &'t Exp<'t> {
        if expected.ty == found || (self.has_polytypes && self.fill_hole(expected.ty, found)) {
            return exp;
        }
        self.require_subtype(found, expected, span);
        Exp::Coerce(self.arena.alloc(Coerce { exp, from: found, to: expected.ty, at: span.start }))
            .stored(self.arena)
    }

    fn require_subtype(&mut self, found: Ty, expected: Expected, span: Span) {
        let site = self.site(span, expected.reason);
        self.constrain(Constraint::Coercion(Coercion::Subtype { expected: expected.ty, found, site }));
    }

    /// An expression at any of its supertypes, for a context that will need its type exactly.
    #[inline]
    pub fn widen(&mut self, (exp, ty): (&'t Exp<'t>, Ty), span: Span) -> (&'t Exp<'t>, Ty) {
        if !self.coerces() || self.solver.is_polytype(ty) {
            return (exp, ty);
        }
        let wider = self.solver.fresh();
        (self.coerce((exp, ty), Expected::new(wider, Reason::Free), span), wider)
    }

    /// `fn` against the function type `arrow`: its patterns may take more than the context will give them.
    pub fn coerced_function(
        &mut self,
        rules: &'t [ast::Rule<'t>],
        arrow: Expected,
        span: Span,
    ) -> &'t Exp<'t> {
        let (mut parameter, result) = (self.solver.args(arrow.ty)[0], self.solver.args(arrow.ty)[1]);
        let is_plain = matches!(rules, [rule] if self.takes_anything(&rule.pat));
        if is_plain || self.solver.is_polytype(arrow.ty) {
            return self.function(rules, parameter, arrow.part(result), span);
        }
        let given = std::mem::replace(&mut parameter, self.solver.fresh());
        self.require_subtype(given, Expected::new(parameter, Reason::Free), span);
        let exp = self.function(rules, parameter, arrow.part(result), span);
        let from = self.solver.arrow(parameter, result);
        Exp::Coerce(self.arena.alloc(Coerce { exp, from, to: arrow.ty, at: span.start })).stored(self.arena)
    }

    /// An overloaded literal of type `ty` takes its default if it can. One that is too large for that must not take it
    /// and then be coerced, so it ranges only over the types that hold it.
    pub fn note_literal(&mut self, literal: ast::Literal<'_>, ty: Ty, default: Ty) {
        let holds = |con: Con| match self.tables[con].rep {
            Rep::Builtin(builtin) => range_exceeded(literal, builtin).is_none(),
            _ => false,
        };
        if self.coerces()
            && self.solver.is_atom(default)
            && !matches!(self.solver.head(default), Some(Head::Con(con)) if holds(con))
        {
            let class = self.solver.subclass(self.solver.bound(ty).class, holds);
            self.solver.set_bound(ty, Bound::within(class));
        }
        self.solver.prefer_default(ty);
    }

    /// Whether a pattern only names parts, so that it can take a value at the type that the value has.
    pub fn takes_anything(&mut self, pat: &ast::Pat<'_>) -> bool {
        with_stack(|| match pat.kind {
            PatKind::Wildcard => true,
            PatKind::Name(name) => self.constructor_named(name).is_none(),
            PatKind::Tuple(parts) => parts.iter().all(|part| self.takes_anything(part)),
            PatKind::Record { fields, .. } => fields.iter().all(|field| self.takes_anything(&field.value)),
            _ => false,
        })
    }

    /// Whether `fn` may make the expected type an arrow at once. That spares a copy of the type of each `fn` inside it.
    pub fn is_open_to_function(&self, expected: Expected) -> bool {
        let is_quantified = self.has_polytypes || self.has(Extension::Forall);
        self.coerces() && !is_quantified && matches!(expected.reason, Reason::Free) && expected.ty.is_node()
    }

    /// Starts declarations whose constraints are simplified together.
    #[inline]
    pub fn open_schemes(&mut self) {
        if self.solver.has_coercions() {
            self.constrain(Constraint::Coercion(Coercion::Open));
        }
    }

    /// Ends them, outside their `let`s and just before `bindings` are generalised.
    #[inline]
    pub fn close_schemes(&mut self, bindings: &[Let], span: Span) {
        if self.solver.has_coercions() {
            let (rank, site) = (self.solver.depth() + 1, self.site(span, Reason::Free));
            let steps = bindings.iter().map(|&binding| Coercion::Keep(binding));
            self.group
                .constraints
                .extend(steps.chain([Coercion::Close { rank, site }]).map(Constraint::Coercion));
        }
    }

    /// The use of a value at `span` satisfies the relations of its scheme.
    pub fn satisfy_relations(&mut self, ty: ValueType, instance: Instance, span: Span) {
        match ty {
            ValueType::Closed(scheme) => {
                for relation in self.solver.relations_at(scheme.relations, self.solver.arguments(instance)) {
                    let [lower, upper] = self.solver.related_types(relation);
                    self.require_subtype(lower, Expected::new(upper, Reason::Free), span);
                }
            }
            _ => {
                let site = self.site(span, Reason::Free);
                self.constrain(Constraint::Coercion(Coercion::Satisfy { instance, site }));
            }
        }
    }
}
