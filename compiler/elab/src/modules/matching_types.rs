//! Signature matching for types: a structure's must be the specified type functions, with the same constructors.

use mlc_solver::{Constraint, Equality, Scheme, Ty};
use mlc_syntax::{Span, Symbol};
use rustc_hash::FxHashMap;

use super::matching::Matching;
use super::realize::{realize_scheme, type_name};
use crate::elaborator::Elaborator;
use crate::env::{TypeDef, TypeId, ValueId, ValueType};
use crate::report::{Reason, count};

impl Elaborator<'_, '_> {
    pub(super) fn match_type(
        &mut self,
        name: Symbol,
        spec: TypeId,
        actual: TypeId,
        matching: &mut Matching<'_>,
    ) {
        let (wanted, has) = (self.tables[spec].clone(), self.tables[actual].clone());
        if has.body == Ty::UNKNOWN {
            return;
        }
        let con = type_name(&self.solver, wanted.body, wanted.arity);
        let flexible = con.filter(|con| matching.flexible.binary_search(con).is_ok());
        let body = self.solver.realize(wanted.body, &mut matching.actual);
        let fault = if wanted.arity != has.arity {
            let arguments = count(wanted.arity as usize, "argument");
            format!("takes {arguments} in the signature, but {} in the structure", has.arity)
        } else if !self.same_template(body, has.body, has.arity, matching.span) {
            let [wanted, has] = self.reporter().show_pair(body, has.body);
            format!("is `{wanted}` in the signature, but `{has}` in the structure")
        } else if let Some(fault) = self.constructor_fault(&wanted, &has, matching) {
            fault
        } else if flexible.is_some_and(|con| self.solver.equality(con) != Equality::Never)
            && !self.solver.admits_equality(has.body, |_| {})
        {
            format!("must admit equality, but the structure's `{}` does not", self.reporter().show(has.body))
        } else {
            return;
        };
        let message = format!("the type `{}` {fault}", self.component(name, matching));
        let defined = type_name(&self.solver, has.body, has.arity).filter(|_| !has.constructors.is_empty());
        let spans = [flexible, defined].map(|con| con.map_or(Span::default(), |con| self.tables[con].span));
        self.mismatch(message, None, spans, matching);
    }

    fn constructor_fault(
        &mut self,
        wanted: &TypeDef,
        has: &TypeDef,
        matching: &mut Matching<'_>,
    ) -> Option<String> {
        if wanted.constructors.is_empty() {
            return None;
        }
        if has.constructors.is_empty() {
            return Some(
                "is a datatype in the signature, but has no constructors in the structure".to_string(),
            );
        }
        let mut unmatched = self.constructors_by_name(has);
        for spec in wanted.constructors() {
            let spec = self.tables[spec];
            let Some(actual) = unmatched.remove(&spec.name) else {
                return Some(format!(
                    "lacks the constructor `{}` that the signature specifies",
                    self.text(spec.name)
                ));
            };
            let scheme = realize_scheme(&mut self.solver, &spec, &mut matching.actual);
            let hidden = |scheme: Scheme| self.solver.bounds(scheme.params).get(wanted.arity as usize..);
            if matches!(self.tables[actual].ty, ValueType::Closed(own) if hidden(own) != hidden(scheme)) {
                let name = self.text(spec.name);
                return Some(format!(
                    "has a constructor `{name}` whose `exists` differs from the signature's"
                ));
            }
            if let ValueType::Closed(own) = self.tables[actual].ty
                && !self.same_constructor(scheme, own, matching.span)
            {
                let (name, [wanted, has]) =
                    (self.text(spec.name), self.reporter().show_pair(scheme.body, own.body));
                return Some(format!(
                    "has `{name} : {wanted}` in the signature, but `{name} : {has}` in the structure"
                ));
            }
        }
        let extra = has
            .constructors()
            .map(|value| self.tables[value].name)
            .find(|name| unmatched.contains_key(name))?;
        Some(format!("has a constructor `{}` that the signature does not specify", self.text(extra)))
    }

    fn constructors_by_name(&self, def: &TypeDef) -> FxHashMap<Symbol, ValueId> {
        def.constructors().map(|constructor| (self.tables[constructor].name, constructor)).collect()
    }

    /// The parameters of an existential constructor go beyond its datatype's.
    fn same_constructor(&mut self, specified: Scheme, actual: Scheme, span: Span) -> bool {
        let count = self.solver.bounds(specified.params).len();
        count == self.solver.bounds(actual.params).len()
            && self.same_template(specified.body, actual.body, count as u32, span)
    }

    /// Whether two templates are equal, or might have been but for an earlier error.
    fn same_template(&mut self, left: Ty, right: Ty, arity: u32, span: Span) -> bool {
        left == right || {
            let params: Vec<Ty> = (0..arity).map(|_| self.solver.rigid(mlc_solver::Bound::NONE)).collect();
            let (left, right) = (self.solver.apply(left, &params), self.solver.apply(right, &params));
            self.are_equal(left, right, span)
        }
    }

    fn are_equal(&mut self, expected: Ty, found: Ty, span: Span) -> bool {
        let site = self.site(span, Reason::Free);
        self.constrain(Constraint::Equal { expected, found, site });
        self.solve().is_ok()
    }

    pub(super) fn type_seen_as(
        &mut self,
        spec: TypeId,
        actual: TypeId,
        matching: &mut Matching<'_>,
    ) -> TypeId {
        let wanted = self.tables[spec].clone();
        let first = self.tables.next_value().0;
        if !wanted.constructors.is_empty() {
            let own = self.constructors_by_name(&self.tables[actual]);
            for spec in wanted.constructors() {
                self.seen_as(spec, own.get(&self.tables[spec].name).copied().unwrap_or(spec), matching);
            }
        }
        let body = self.solver.realize(wanted.body, matching.visible());
        self.tables.add_type(TypeDef {
            arity: wanted.arity,
            body,
            constructors: first..self.tables.next_value().0,
        })
    }
}
