//! Explicit quantifiers, and higher ranks by bidirectional checking (Rémy's course, 5.4 and 5.7.2).
//!
//! No variable stands for a polytype, so where the quantifiers are is known while constraints are generated. An
//! inferred `forall` is instantiated at once. An expected one is opened with rigid variables, for a value only.

use mlc_ir::with_stack;
use mlc_solver::{Bound, Bounds, Constraint, Head, Let, RecursionFault, Ty};
use mlc_syntax::ast::{self, ExpKind, Name, Predicate, Quantified, TyKind};
use mlc_syntax::{Diagnostic, Extension, Span, Symbol};
use rustc_hash::FxHashSet;

use super::row_types::Sorting;
use super::ty::free_variables;
use crate::elaborator::{Elaborator, Expected, Mode};
use crate::env::{Binding, Path, ValueId, ValueType};
use crate::report::{Event, Reason};
use crate::typed::{Abstraction, Dec, Exp, Instantiation};

/// The quantifier of an annotation that is a type scheme.
pub fn scheme_of<'t>(annotation: &ast::Ty<'t>) -> Option<&'t Quantified<'t, ast::Ty<'t>>> {
    match annotation.kind {
        TyKind::Quantified(quantified) if quantified.universal => Some(quantified),
        _ => None,
    }
}

impl<'t> Elaborator<'t, '_> {
    /// Brings a type variable into scope. Its uses within `scope` say what it ranges over.
    pub fn explicit_variable(&mut self, name: Name, rigid: bool, scope: Span) -> Ty {
        let bound = self.bound_of(name.symbol);
        let variable = if rigid { self.solver.rigid(bound) } else { self.solver.fresh_with(bound) };
        self.group.rigid_names.extend(rigid.then_some((variable, name)));
        if self.has_extensions() {
            self.group.sortings.insert(variable, Sorting { scope, is_sorted: false });
        }
        self.scope.bind(name.symbol, Binding::TyVar(variable));
        variable
    }

    fn quantified_variables(&mut self, names: &[Name], rigid: bool, scope: Span) -> Vec<Ty> {
        if self.solver.is_subtyping() {
            self.refuse_quantifier(scope);
        }
        names.iter().map(|&name| self.explicit_variable(name, rigid, scope)).collect()
    }

    /// Binds a quantifier's variables, and puts its predicates into their bounds.
    pub fn quantifier<T>(&mut self, quantified: &Quantified<'_, T>, rigid: bool, scope: Span) -> Vec<Ty> {
        let variables = self.quantified_variables(quantified.vars, rigid, scope);
        self.predicates(quantified.predicates, &variables);
        variables
    }

    /// The same for the outermost quantifier of a value's scheme, which may also relate its variables.
    pub fn assumed_quantifier<T>(&mut self, quantified: &Quantified<'_, T>, scope: Span) -> Vec<Ty> {
        let variables = self.quantified_variables(quantified.vars, true, scope);
        self.class_predicates(quantified.predicates, &variables);
        self.assume_predicates(quantified.predicates, &variables);
        variables
    }

    /// The same for a quantifier in a type.
    pub fn type_quantifier(&mut self, scheme: &Quantified<'_, ast::Ty<'_>>, scope: Span) -> Vec<Ty> {
        self.refuse_inaccessible(scheme);
        self.quantifier(scheme, true, scope)
    }

    /// No use could choose the instance for a variable that is not in the type (Rémy's course, 7.3).
    pub fn refuse_inaccessible(&mut self, scheme: &Quantified<'_, ast::Ty<'_>>) {
        // A subtyping constraint may tie it to one that is.
        if scheme.predicates.iter().any(|predicate| matches!(predicate, Predicate::Subtype { .. })) {
            return;
        }
        let mut free: Option<FxHashSet<Symbol>> = None;
        for predicate in scheme.predicates {
            if let Predicate::Class { ty: ast::Ty { kind: TyKind::Var(name), span }, .. } = *predicate
                && !free
                    .get_or_insert_with(|| {
                        free_variables(&scheme.body).iter().map(|name| name.symbol).collect()
                    })
                    .contains(&name)
            {
                let message =
                    format!("this constraint is ambiguous: `{}` does not occur in the type", self.text(name));
                self.error("class::ambiguous", span, message);
            }
        }
    }

    pub fn predicates(&mut self, predicates: &[Predicate<'_>], variables: &[Ty]) {
        self.class_predicates(predicates, variables);
        self.refuse_relations(predicates);
    }

    pub fn class_predicates(&mut self, predicates: &[Predicate<'_>], variables: &[Ty]) {
        for predicate in predicates {
            if let Predicate::Class { ty, class } = predicate {
                self.class_predicate(ty, *class, variables);
            }
        }
    }

    pub fn bounds_of(&mut self, variables: &[Ty]) -> Bounds {
        let bounds: Vec<Bound> = variables.iter().map(|&variable| self.solver.bound(variable)).collect();
        self.solver.intern_bounds(&bounds)
    }

    /// `forall 'a. t` or `exists 'a. t`, inside a type.
    pub fn quantified_type(&mut self, quantified: &Quantified<'_, ast::Ty<'_>>, span: Span) -> Ty {
        if self.has(Extension::Coercions) && !self.has(Extension::Forall) {
            let message = "a quantifier inside a type needs the extension `forall`".to_string();
            self.error("syntax::extension", span, message);
            return Ty::UNKNOWN;
        }
        let (variables, body) = self.scoped(|this| {
            (this.type_quantifier(quantified, span), with_stack(|| this.template(&quantified.body)))
        });
        self.quantify(if quantified.universal { Head::Forall } else { Head::Exists }, &variables, body, span)
    }

    pub fn quantify(&mut self, quantifier: fn(Bounds) -> Head, variables: &[Ty], body: Ty, span: Span) -> Ty {
        if variables.is_empty() {
            return body;
        }
        self.has_polytypes = true;
        let (head, body) = (quantifier(self.bounds_of(variables)), self.solver.close(body, variables));
        let quantified = self.solver.term(head, &[body]);
        self.unless_faulty(quantified, span)
    }

    /// `template`, unless it is or binds a variable of a recursive type that recurs under a quantifier in a way that
    /// the solver cannot hold.
    pub fn unless_faulty(&mut self, template: Ty, span: Span) -> Ty {
        let message = match self.solver.recursion_fault(template) {
            None => return template,
            Some(RecursionFault::NotClosed) => {
                "a type that recurs under a quantifier cannot mention a variable of a quantifier or recursive type around it"
            }
            Some(RecursionFault::Nested) => {
                "a recursive type under a quantifier cannot mention a recursive type around that quantifier"
            }
        };
        let help = "declare one of them as a `datatype`";
        self.report(Diagnostic::error("type::circular", span, message).help(help));
        Ty::UNKNOWN
    }

    pub(super) fn known_forall(&mut self, ty: Ty) -> Option<(Ty, Vec<Bound>)> {
        let ty = self.solver.find(ty);
        let Some(Head::Forall(bounds)) = self.solver.head(ty) else { return None };
        Some((ty, self.solver.bounds(bounds).to_vec()))
    }

    fn opened(&mut self, forall: Ty, args: &[Ty]) -> Ty {
        let body = self.solver.open(self.solver.args(forall)[0], args);
        self.solver.apply(body, &[])
    }

    /// A template without the outer quantifiers that an abbreviation gave it, and rigid variables for theirs.
    pub fn open_abbreviated(&mut self, mut template: Ty) -> (Vec<Ty>, Ty) {
        let mut variables = Vec::new();
        while let Some((forall, bounds)) = self.known_forall(template) {
            let first = variables.len();
            variables.extend(bounds.into_iter().map(|bound| self.solver.rigid(bound)));
            template = self.solver.open(self.solver.args(forall)[0], &variables[first..]);
        }
        (variables, template)
    }

    /// Instantiates the outer quantifiers of an inferred type.
    pub fn instantiate_outer(
        &mut self,
        (mut exp, mut ty): (&'t Exp<'t>, Ty),
        span: Span,
    ) -> (&'t Exp<'t>, Ty) {
        while let Some((forall, bounds)) = self.known_forall(ty) {
            let arena = self.arena;
            let args =
                arena.alloc_slice_fill_iter(bounds.into_iter().map(|bound| self.solver.fresh_with(bound)));
            ty = self.opened(forall, args);
            self.note(|| Event::Instantiate { forall, instance: ty });
            exp = Exp::Instantiate(arena.alloc(Instantiation { exp, forall, args, at: span.start }))
                .stored(arena);
        }
        (exp, ty)
    }

    /// Checks a phrase with `body`, under the outer quantifiers of the expected type.
    pub fn under_quantifiers(
        &mut self,
        expected: Expected,
        (span, is_value): (Span, &dyn Fn(&mut Self) -> bool),
        body: impl FnOnce(&mut Self, Expected) -> &'t Exp<'t>,
    ) -> &'t Exp<'t> {
        let (mut ty, mut bindings) = (expected.ty, Vec::new());
        while let Some((forall, bounds)) = self.known_forall(ty) {
            self.solver.enter();
            let rank = self.solver.depth();
            self.note(|| Event::Enter { rank });
            let rigids: Vec<Ty> = bounds.into_iter().map(|bound| self.solver.rigid(bound)).collect();
            self.group
                .opened_for
                .extend(rigids.iter().map(|&rigid| (rigid, expected.reason.origin().unwrap_or(span))));
            ty = self.opened(forall, &rigids);
            bindings.push(self.solver.new_let_over(ty, &rigids));
        }
        if !bindings.is_empty() && !is_value(self) {
            self.not_a_value(span);
        }
        let exp = body(self, expected.part(ty));
        bindings.into_iter().rfold(exp, |exp, binding| {
            self.solver.leave();
            self.note(|| Event::Leave);
            Exp::Generalize(self.arena.alloc(Abstraction { binding, exp, at: span.start })).stored(self.arena)
        })
    }

    /// Whether `exp` is no value, but a call of or a selection from a variable that has a quantifier in its type. Such an
    /// expression may be polymorphic already, and then the value restriction has nothing to forbid.
    pub fn may_yield_polytype(&mut self, exp: &ast::Exp<'_>) -> bool {
        let mut head = exp;
        let name = loop {
            match head.kind {
                ExpKind::Apply(ast::Exp { kind: ExpKind::Selector(_), .. }, inner)
                | ExpKind::Apply(inner, _) => head = inner,
                ExpKind::Infix(infix) => break infix.operator,
                ExpKind::Name(symbol) => break Name { symbol, span: head.span },
                _ => return false,
            }
        };
        let value = self.in_mode(Mode { muted: true, ..self.mode }, |this| this.lookup_value(name));
        value.is_some_and(|value| self.solver.is_polytype(self.scheme_body(value)))
            && !self.is_nonexpansive(exp)
    }

    pub(super) fn scheme_body(&self, value: ValueId) -> Ty {
        match self.tables[value].ty {
            ValueType::Mono(ty) => ty,
            ValueType::Let(binding) => self.solver.let_type(binding),
            ValueType::Closed(scheme) => scheme.body,
        }
    }

    /// Such an expression where a `forall` is expected, which must then be its very type.
    pub fn already_polymorphic(&mut self, exp: &'t ast::Exp<'t>, expected: Expected) -> Option<&'t Exp<'t>> {
        self.known_forall(expected.ty).filter(|_| self.may_yield_polytype(exp))?;
        let (typed, ty) = with_stack(|| self.infer_compound(exp));
        if self.known_forall(ty).is_some() {
            self.equate(expected, ty, exp.span);
        } else {
            self.not_a_value(exp.span);
        }
        Some(typed)
    }

    pub fn not_a_value(&mut self, span: Span) {
        let message = "this must be polymorphic, but it is not a value";
        let help =
            "only values are polymorphic (the value restriction); make it a function, with `fn x => ... x`";
        self.report(Diagnostic::error("type::value_restriction", span, message).help(help));
    }

    /// A variable for the type of a phrase that has not been looked at. It may yet turn out to be a polytype.
    #[inline]
    pub fn hole(&mut self) -> Ty {
        let ty = self.solver.fresh();
        if self.has_polytypes || self.has(Extension::Forall) {
            self.group.holes.insert(ty);
        }
        ty
    }

    /// Says whether `expected` was a hole, and is now the polytype `found`.
    pub fn fill_hole(&mut self, expected: Ty, found: Ty) -> bool {
        let fills = self.group.holes.remove(&expected)
            && self.solver.is_polytype(found)
            && self.solver.rank(expected) == self.solver.depth();
        if fills {
            self.solver.fill(expected, found);
        }
        fills
    }

    /// The type `instance` of a use of `binding`, with the quantifiers that it will have already in place.
    pub fn with_skeleton(&mut self, binding: Let, instance: Ty, span: Span) -> Ty {
        if !self.solver.is_polytype(self.solver.let_type(binding)) {
            return instance;
        }
        let skeleton = self.solver.skeleton(self.solver.let_type(binding));
        self.equate(Expected::new(skeleton, Reason::Free), instance, span);
        skeleton
    }

    /// Runs `work` with the variables of a scheme in scope as rigid ones, and gives it the scheme's body.
    pub fn within_scheme<R>(
        &mut self,
        (scheme, span): (&Quantified<'_, ast::Ty<'_>>, Span),
        work: impl FnOnce(&mut Self, Expected) -> R,
    ) -> R {
        self.scoped(|this| {
            this.refuse_inaccessible(scheme);
            let variables = this.assumed_quantifier(scheme, span);
            let ty = this.annotation(&scheme.body);
            this.with_rigids(&variables, |this| work(this, Expected::new(ty, Reason::Annotation(span))))
        })
    }

    pub fn with_rigids<R>(&mut self, variables: &[Ty], work: impl FnOnce(&mut Self) -> R) -> R {
        let outer = self.rigids.len();
        self.rigids.extend(variables);
        let result = work(self);
        self.rigids.truncate(outer);
        result
    }

    /// `exp : forall 'a. t`
    pub fn scheme_annotated(
        &mut self,
        exp: &'t ast::Exp<'t>,
        scheme: &Quantified<'_, ast::Ty<'_>>,
        span: Span,
    ) -> (&'t Exp<'t>, Ty) {
        self.generalized(exp, |this| {
            this.within_scheme((scheme, span), |this, expected| (this.check(exp, expected), expected.ty))
        })
    }

    /// `forall 'a. e` or `exists 'a. e`
    pub fn quantified_exp(
        &mut self,
        quantified: &'t Quantified<'t, ast::Exp<'t>>,
        span: Span,
    ) -> (&'t Exp<'t>, Ty) {
        let body = |this: &mut Self| {
            this.scoped(|this| {
                let variables = if quantified.universal {
                    this.assumed_quantifier(quantified, span)
                } else {
                    this.quantifier(quantified, false, span)
                };
                this.with_rigids(&variables, |this| this.infer(&quantified.body))
            })
        };
        if quantified.universal { self.generalized(&quantified.body, body) } else { body(self) }
    }

    /// `let x = exp in x`, where `body` types `exp` under rigid variables of its own (5.4.1).
    fn generalized(
        &mut self,
        exp: &ast::Exp<'_>,
        body: impl FnOnce(&mut Self) -> (&'t Exp<'t>, Ty),
    ) -> (&'t Exp<'t>, Ty) {
        let is_value = self.is_nonexpansive(exp);
        self.open_schemes();
        self.solver.enter();
        let rank = self.solver.depth();
        self.note(|| Event::Open { rank });
        let (typed, ty) = body(self);
        let binding = self.solver.new_let(ty);
        self.solver.leave();
        if !is_value {
            let site = self.site(exp.span, Reason::Expansive);
            self.constrain(Constraint::Restrict { binding, site });
            self.close_schemes(&[], exp.span);
            self.note(|| Event::Close { values: Vec::new() });
            return (typed, ty);
        }
        self.close_schemes(&[binding], exp.span);
        self.constrain(Constraint::Generalize(binding));
        let value = self.tables.add_variable(Symbol::EMPTY, exp.span, Path::TOP, ValueType::Let(binding));
        self.note(|| Event::Close { values: vec![value] });
        let (decs, used) =
            (self.arena.alloc([Dec::Variable { value, exp: typed }]), self.use_value(value, exp.span));
        (Exp::block(decs, Exp::Value(used).stored(self.arena), self.arena), used.ty)
    }
}
