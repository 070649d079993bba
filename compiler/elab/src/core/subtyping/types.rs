//! The type expressions of `subtyping`, and the constraints of a written scheme.
//!
//! Six more words have a meaning unless a type has that name: `top`, `bottom`, `t either` for a field,
//! `(t, u) range` for an invariant argument, and `(t, u) ifPresent` and `(t, u) ifAbsent` above a `<:`.

use mlc_solver::{Bound, Head, Scheme, Shape, Ty};
use mlc_syntax::ast::{self, Predicate, Quantified, TyKind};
use mlc_syntax::{Diagnostic, Extension, Span};

use crate::elaborator::Elaborator;

impl Elaborator<'_, '_> {
    fn word<'a>(&self, ty: &ast::Ty<'a>, word: &str, arity: usize) -> Option<&'a [ast::Ty<'a>]> {
        self.has(Extension::Subtyping).then(|| self.special(ty, word, arity)).flatten()
    }

    /// The template of `top`, of `bottom`, or of a type with a `range` among its arguments.
    pub fn bounded_type(&mut self, ty: &ast::Ty<'_>) -> Option<Ty> {
        let extremes = [("top", Head::Top), ("bottom", Head::Bottom)];
        if let Some((_, head)) = extremes.into_iter().find(|extreme| self.word(ty, extreme.0, 0).is_some()) {
            return Some(self.solver.term(head, &[]));
        }
        let TyKind::Apply(name, args) = ty.kind else { return None };
        args.iter().find(|arg| self.word(arg, "range", 2).is_some())?;
        let def = self.lookup_type(name).filter(|&def| self.tables[def].arity as usize == args.len())?;
        let argument = |arg| match self.word(arg, "range", 2) {
            Some([lower, upper]) => {
                let ends = [self.template(lower), self.template(upper)];
                self.solver.term(Head::Range, &ends)
            }
            _ => self.template(arg),
        };
        let args: Vec<Ty> = mlc_ir::with_stack(|| args.iter().map(argument).collect());
        self.find_variances();
        Some(self.solver.substitute_ranges(self.tables[def].body, &args))
    }

    pub fn is_either(&self, ty: &ast::Ty<'_>) -> bool {
        self.word(ty, "either", 1).is_some()
    }

    /// `bottom field`, which unlike a field of type `bottom` is below an absent one too.
    fn least_field(&mut self, ty: &ast::Ty<'_>) -> Option<Ty> {
        self.word(&self.word(ty, "field", 1)?[0], "bottom", 0)?;
        Some(self.solver.term(Head::Bottom, &[]))
    }

    /// The template of the field `t either`, or of the least one.
    pub fn either_field(&mut self, ty: &ast::Ty<'_>) -> Option<Ty> {
        if let Some(least) = self.least_field(ty) {
            return Some(least);
        }
        let content = self.template(&self.word(ty, "either", 1)?[0]);
        Some(self.solver.term(Head::Either, &[content]))
    }

    /// The template of the row `_ : t either` or of the least one, after the labels `written`.
    pub fn either_row(&mut self, ty: &ast::Ty<'_>, written: Shape) -> Option<Ty> {
        if let Some(least) = self.least_field(ty) {
            return Some(least);
        }
        let types = self.row_of_types(&self.word(ty, "either", 1)?[0], written);
        Some(self.solver.term(Head::Either, &[types]))
    }

    /// Refuses a quantifier that is not that of a value's whole type.
    pub fn refuse_quantifier(&mut self, span: Span) {
        let message = "under `subtyping`, a quantifier stands only outermost in the type of a `val`";
        self.halt(Diagnostic::error("type::predicate", span, message));
    }

    /// Binds the variables of a written scheme, and gives them with the template of its body and its constraints.
    pub(super) fn written_scheme(
        &mut self,
        scheme: &Quantified<'_, ast::Ty<'_>>,
        span: Span,
    ) -> (Vec<Ty>, Ty, Vec<(Ty, Ty)>) {
        let mut variables: Vec<Ty> =
            scheme.vars.iter().map(|&name| self.explicit_variable(name, true, span)).collect();
        let (body, mut constraints) = (self.template(&scheme.body), Vec::new());
        let mut conditions = rustc_hash::FxHashMap::default();
        for predicate in scheme.predicates {
            let Predicate::Subtype { lower, upper } = predicate else { continue };
            let words = [("ifPresent", Head::IfPresent), ("ifAbsent", Head::IfAbsent)];
            let condition =
                words.into_iter().find_map(|(word, head)| Some((head, self.word(upper, word, 2)?)));
            let subject = self.annotation(lower);
            let own = if let Some((head, [from, to])) = condition {
                let templates = [self.template(from), self.template(to)];
                let conclusion = templates.map(|side| self.solver.apply(side, &[]));
                // One condition that is put on several variables is one to the body, too.
                self.solver.conditional(subject, head, conclusion).map(|own| {
                    let sort = self.solver.bound(own[1].1);
                    let known = *conditions.entry((head, templates, sort)).or_insert(own[0].1);
                    variables.extend(self.solver.args(own[0].1).iter().filter(|_| known == own[0].1));
                    if known == own[0].1 { own.to_vec() } else { vec![(own[0].0, known)] }
                })
            } else {
                let sides = [subject, self.annotation(upper)];
                self.solver.unwrap_sides(sides).map(|[lower, upper]| vec![(lower, upper)])
            };
            if own.is_none() {
                let message =
                    "one side of a constraint must be a variable, of the same sort as the other side";
                let help = "a field is written `{1 : 'f field}`, and a row `{... : 'r}` or `{_ : 'a each}`; \
                            rows must lack the same labels, as `a` is lacking in `{a : absent, ... : 'r}`";
                self.report(
                    Diagnostic::error("type::predicate", lower.span.to(upper.span), message).help(help),
                );
            }
            constraints.extend(own.into_iter().flatten());
        }
        (variables, body, constraints)
    }

    /// The scheme of a specification, if it has constraints.
    pub fn constrained_specification(&mut self, ty: &ast::Ty<'_>) -> Option<Scheme> {
        let scheme = crate::core::forall::scheme_of(ty).filter(|_| self.has(Extension::Subtyping))?;
        let (variables, body, constraints) = self.scoped(|this| {
            let free = this.bind_free_variables(ty, ty.span);
            let (variables, body, constraints) = this.written_scheme(scheme, ty.span);
            ([free, variables].concat(), body, constraints)
        });
        let mut sides: Vec<Ty> = constraints.into_iter().flat_map(|(lower, upper)| [lower, upper]).collect();
        if self.solver.has_cycle(&sides, |_, args| args) {
            let message = "a constraint in a signature cannot hold a recursive type";
            let help = "let a variable stand for it, as in `'a <: {next : 'a}`";
            self.report(Diagnostic::error("type::predicate", ty.span, message).help(help));
            sides.clear();
        }
        self.solver.freeze(&variables, &mut sides);
        let (mut body, has_constraints) = (self.solver.parameterize(body, &variables, 0), !sides.is_empty());
        if has_constraints {
            sides.push(body);
            body = self.solver.term(Head::Constrained, &sides);
        }
        let bounds: Vec<Bound> = variables.iter().map(|&variable| self.solver.bound(variable)).collect();
        Some(self.solver.scheme(&bounds, body))
    }
}
