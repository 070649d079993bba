//! The values that take the place of a structure's own, where meeting a specification takes more than type arguments.

use mlc_solver::{Constraint, Let, Scheme, Ty};
use mlc_syntax::Span;

use crate::elaborator::{Elaborator, Expected};
use crate::env::{Value, ValueId, ValueType};
use crate::report::Reason;
use crate::typed::{Dec, Exp};

impl<'t> Elaborator<'t, '_> {
    /// A value that needs only type arguments to have the scheme `specified`, if `actual` can have it at all.
    #[inline]
    pub fn fit_for_view(&mut self, actual: ValueId, specified: Scheme, span: Span) -> Option<ValueId> {
        let value = self.with_quantifiers_in_scheme(actual, span)?;
        if self.coerces() { self.coerced_value(value, specified, span) } else { Some(value) }
    }

    /// `value`, or if its type starts with `forall`, a new one whose scheme has those quantifiers, as a specification does.
    fn with_quantifiers_in_scheme(&mut self, value: ValueId, span: Span) -> Option<ValueId> {
        if !self.has_polytypes || self.known_forall(self.scheme_body(value)).is_none() {
            return Some(value);
        }
        self.open_schemes();
        self.solver.enter();
        let used = self.use_value(value, span);
        let (exp, ty) = self.instantiate_outer((Exp::Value(used).stored(self.arena), used.ty), span);
        let binding = self.leave_and_generalize(ty, span)?;
        Some(self.stand_in(value, binding, exp))
    }

    /// A value whose scheme is as general as `specified` without a coercion: `actual`, or a new one that coerces it.
    fn coerced_value(&mut self, actual: ValueId, specified: Scheme, span: Span) -> Option<ValueId> {
        self.open_schemes();
        self.solver.enter();
        let (params, expected) = self.skolemize(specified);
        self.assume_relations(specified.relations, &params);
        let used = self.use_value(actual, span);
        let exp = self.coerce(
            (Exp::Value(used).stored(self.arena), used.ty),
            Expected::new(expected, Reason::Free),
            span,
        );
        let binding = self.leave_and_generalize(expected, span)?;
        Some(if self.solver.are_identical(expected, used.ty) {
            actual
        } else {
            self.stand_in(actual, binding, exp)
        })
    }

    /// Ends a `let` of type `ty` that signature matching has begun, and solves its constraints.
    fn leave_and_generalize(&mut self, ty: Ty, span: Span) -> Option<Let> {
        let binding = self.solver.new_let(ty);
        self.solver.leave();
        self.close_schemes(&[binding], span);
        self.constrain(Constraint::Generalize(binding));
        self.solve().ok().map(|()| binding)
    }

    /// Declares `exp` as a value that takes the place of `original` in a structure.
    fn stand_in(&mut self, original: ValueId, binding: Let, exp: &'t Exp<'t>) -> ValueId {
        let Value { name, span, path, .. } = self.tables[original];
        let value = self.tables.add_variable(name, span, path, ValueType::Let(binding));
        self.add_hidden(value, Dec::Variable { value, exp });
        value
    }
}
