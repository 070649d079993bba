//! Value declarations: generalisation, the scope of explicit type variables, and the bindings of `val`.

use mlc_solver::{Constraint, Let, Ty};
use mlc_syntax::ast::{self, ExpKind, Name, PatKind, TyVars, ValBind};
use mlc_syntax::{Diagnostic, Extension, Span};
use smallvec::SmallVec;

use super::forall::scheme_of;
use crate::elaborator::{Elaborator, Expected};
use crate::env::{Binding, Def, Space, ValueId, ValueType};
use crate::matches::{MatchKind, Row};
use crate::report::{Event, Reason};
use crate::typed::{Case, Dec, Exp};

/// What one value declaration binds, gathered until its type variables go out of scope.
#[derive(Default)]
pub(super) struct Bound {
    pub names: SmallVec<[(Name, ValueId); 4]>,
    /// The schemes to generalise, after all the restrictions have been applied.
    schemes: SmallVec<[Let; 4]>,
    has_type_variables: bool,
}

impl<'t> Elaborator<'t, '_> {
    /// Rules 15, 25 and 26.
    pub fn val_dec(
        &mut self,
        tyvars: TyVars<'t>,
        plain: &'t [ValBind<'t>],
        recursive: &'t [ValBind<'t>],
        span: Span,
        out: &mut Vec<Dec<'t>>,
    ) {
        self.value_declaration(tyvars, span, |this, bound| {
            for bind in plain {
                if !this.primitive_alias(bind, bound) {
                    this.componentwise(&bind.pat, &bind.exp, bound, out);
                }
            }
            if !recursive.is_empty() {
                out.push(this.recursive_bindings(recursive, bound));
            }
        });
    }

    pub(super) fn value_declaration(
        &mut self,
        tyvars: TyVars<'t>,
        span: Span,
        bindings: impl FnOnce(&mut Self, &mut Bound),
    ) {
        let (start, outer_rigids) = (self.scope.mark(), self.rigids.len());
        let rank = self.solver.depth() + 1;
        self.note(|| Event::Open { rank });
        self.bind_type_variables(tyvars, span);
        let mut bound = Bound { has_type_variables: self.rigids.len() > outer_rigids, ..Bound::default() };
        self.open_schemes();
        bindings(self, &mut bound);
        self.close_schemes(&bound.schemes, span);
        self.group.constraints.extend(bound.schemes.iter().map(|&binding| Constraint::Generalize(binding)));
        self.note(|| Event::Close { values: bound.names.iter().map(|named| named.1).collect() });
        self.rigids.truncate(outer_rigids);
        self.scope.restore(start);
        for &(name, value) in &bound.names {
            if !self.group.is_nested {
                self.tables[value].path = self.path;
            }
            self.bind_once(name, value, start);
        }
    }

    /// Section 4.6: a type variable that is not in scope yet is bound at the outermost declaration it is unguarded in.
    pub fn bind_type_variables(&mut self, tyvars: TyVars<'t>, scope: Span) {
        for (index, name) in tyvars.explicit.iter().chain(tyvars.unguarded).enumerate() {
            if self.probe(Space::Type, name.symbol).is_none() {
                self.solver.enter();
                let rigid = self.explicit_variable(*name, true, scope);
                self.solver.leave();
                self.rigids.push(rigid);
            } else if index < tyvars.explicit.len() {
                let message = format!(
                    "the type variable `{}` is already bound by an enclosing declaration",
                    self.text(name.symbol)
                );
                self.report(
                    Diagnostic::error("name::duplicate", name.span, message)
                        .help("choose another name for it"),
                );
            }
        }
    }

    pub(super) fn make_polymorphic(&mut self, value: ValueId, bound: &mut Bound) {
        if let (ValueType::Mono(ty), false) = (self.tables[value].ty, self.solver.is_subtyping()) {
            let binding = self.solver.new_let(ty);
            self.tables[value].ty = ValueType::Let(binding);
            bound.schemes.push(binding);
        }
    }

    /// In the Basis Library, `val x = y` gives a primitive another name, and keeps its overloading.
    fn primitive_alias(&mut self, bind: &ValBind<'t>, bound: &mut Bound) -> bool {
        if self.mode.library
            && let (PatKind::Name(symbol), ExpKind::Name(original)) = (bind.pat.kind, bind.exp.kind)
            && let Some(Binding::Value(original)) = self.probe(Space::Value, original)
            && let Def::Prim(_) = self.tables[original].def
        {
            let alias = self.tables.add_value(self.tables[original]);
            bound.names.push((Name { symbol, span: bind.pat.span }, alias));
            return true;
        }
        false
    }

    /// Under `forall` or `coercions`, `val (p, q) = (v, w)` is `val p = v and q = w`: each has its own quantifiers and constraints.
    fn componentwise(
        &mut self,
        pat: &'t ast::Pat<'t>,
        exp: &'t ast::Exp<'t>,
        bound: &mut Bound,
        out: &mut Vec<Dec<'t>>,
    ) {
        let mut pending: SmallVec<[_; 2]> = smallvec::smallvec![(pat, exp)];
        let is_tuple = matches!((pat.kind, exp.kind), (PatKind::Tuple(_), ExpKind::Tuple(_)));
        let splits = is_tuple && (self.has(Extension::Forall) || self.coerces()) && self.is_nonexpansive(exp);
        while let Some((pat, exp)) = pending.pop() {
            match (pat.kind, exp.kind) {
                (PatKind::Tuple(pats), ExpKind::Tuple(exps)) if splits && pats.len() == exps.len() => {
                    pending.extend(pats.iter().zip(exps).rev());
                }
                _ => out.push(self.plain_binding(pat, exp, bound)),
            }
        }
    }

    fn plain_binding(
        &mut self,
        pat: &'t ast::Pat<'t>,
        source: &'t ast::Exp<'t>,
        bound: &mut Bound,
    ) -> Dec<'t> {
        let (pat, annotation) = match pat.kind {
            PatKind::Typed(pat, annotation) => (pat, Some(annotation)),
            _ => (pat, None),
        };
        // Under `subtyping`, the caller generalises.
        let is_value = !self.solver.is_subtyping() && self.is_nonexpansive(source);
        let keeps_quantifiers = self.has_polytypes
            && matches!(pat.kind, PatKind::Name(name) if self.constructor_named(name).is_none())
            && self.may_yield_polytype(source);
        let scheme = annotation.and_then(scheme_of).filter(|_| !keeps_quantifiers);
        let is_deeper = is_value || bound.has_type_variables || scheme.is_some() || self.explains();
        if is_deeper {
            self.solver.enter();
        }
        let first = self.group.constraints.len();
        let check = |this: &mut Self, expected: Expected| (this.check(source, expected), expected.ty);
        let (exp, ty) = match (annotation, scheme) {
            (Some(annotation), Some(scheme)) => self.within_scheme((scheme, annotation.span), check),
            (Some(annotation), None) => {
                let ty = self.annotation(annotation);
                check(self, Expected::new(ty, Reason::Annotation(annotation.span)))
            }
            (None, _) if keeps_quantifiers => mlc_ir::with_stack(|| self.infer_compound(source)),
            (None, _) if self.coerces() && !self.takes_anything(pat) => {
                let inferred = self.infer(source);
                self.widen(inferred, source.span)
            }
            (None, _) => self.infer(source),
        };
        // Quantifiers that an abbreviation gave the type become those of the variable's scheme.
        let (exp, ty) = if is_value && self.has_polytypes {
            self.instantiate_outer((exp, ty), source.span)
        } else {
            (exp, ty)
        };
        let (start, started) = (self.scope.mark(), self.matcher.start());
        let rows = self.rows(
            std::slice::from_ref(pat),
            &[Expected::new(ty, Reason::Subject(source.span))],
            pat.span,
            started,
        );
        self.scope.restore(start);
        if !self.matcher.packages().is_empty() {
            let message = "`val` cannot open an existential constructor: its hidden type would have no scope";
            self.report(Diagnostic::error("type::existential", pat.span, message).help("use `case` instead"));
        }
        let Row { tests, variables, .. } = rows[0];
        let (polymorphic, root) = (is_value && rows.len() == 1, self.matcher.root(0));
        let dec = match variables {
            [] if tests.is_empty() && !polymorphic => Dec::Discard { exp, ty, at: pat.span.start },
            &[(value, place)] if tests.is_empty() && place == root => Dec::Variable { value, exp },
            _ => {
                self.matcher.add_rows(rows, &Exp::Error, started);
                let rules =
                    self.compile_match(started, self.arena.alloc([ty]), Ty::UNIT, MatchKind::Val, pat.span);
                let whole = polymorphic.then(|| self.solver.new_let(ty));
                bound.schemes.extend(whole);
                if polymorphic && self.solver.has_coercions() && !tests.is_empty() {
                    // The test takes an instance too, and like a value of this type has no coercion to give it.
                    bound.schemes.push(self.solver.new_let(Ty::UNIT));
                }
                Dec::Pattern {
                    binding: self.arena.alloc(Case { subjects: self.arena.alloc([exp]), rules }),
                    whole,
                }
            }
        };
        self.matcher.abandon(started);
        self.note_part(first, |this| {
            let types = variables.iter().filter_map(|&(value, _)| match this.tables[value].ty {
                ValueType::Mono(ty) => Some(ty),
                _ => None,
            });
            types.collect()
        });
        for &(value, _) in variables {
            bound
                .names
                .push((Name { symbol: self.tables[value].name, span: self.tables[value].span }, value));
            if polymorphic {
                self.make_polymorphic(value, bound);
            } else if let (ValueType::Mono(ty), true) = (self.tables[value].ty, is_deeper) {
                let (binding, site) = (self.solver.new_let(ty), self.site(source.span, Reason::Expansive));
                self.constrain(Constraint::Restrict { binding, site });
                self.note(|| Event::Restrict { value, binding });
            }
        }
        if is_deeper {
            self.solver.leave();
        }
        dec
    }
}
