//! Value declarations: `val`, `val rec` and `fun`, with generalisation and the scope of explicit type variables.

use mlc_ir::with_stack;
use mlc_solver::{Constraint, Let, Ty};
use mlc_syntax::ast::{self, ExpKind, Name, PatKind, RecordOp, TyVars, ValBind};
use mlc_syntax::{Diagnostic, Extension, Span, Symbol};
use smallvec::SmallVec;

use super::forall::scheme_of;
use crate::elaborator::{Elaborator, Expected};
use crate::env::{Binding, Def, Mark, Path, Space, ValueId, ValueType};
use crate::matches::{MatchKind, Row};
use crate::report::{Event, Reason};
use crate::typed::{Case, Dec, Exp};

/// What one value declaration binds, gathered until its type variables go out of scope.
#[derive(Default)]
struct Bound {
    names: SmallVec<[(Name, ValueId); 4]>,
    /// The schemes to generalise, after all the restrictions have been applied.
    schemes: SmallVec<[Let; 4]>,
    has_type_variables: bool,
}

/// What the pattern of a `val rec` says.
struct Heading {
    value: ValueId,
    expected: Expected,
    /// Those of its annotation, if that is a scheme.
    variables: Vec<(Symbol, Ty)>,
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

    pub fn fun_dec(
        &mut self,
        tyvars: TyVars<'t>,
        functions: &'t [ast::Function<'t>],
        span: Span,
        out: &mut Vec<Dec<'t>>,
    ) {
        self.value_declaration(tyvars, span, |this, bound| {
            this.solver.enter();
            let start = this.scope.mark();
            // For each function: the types of its parameters, then that of its result.
            let mut parts: SmallVec<[Ty; 8]> = SmallVec::new();
            for function in functions {
                let first = parts.len();
                this.function_heading(function, &mut parts);
                let ty = this.curried(&parts[first..]);
                let value = this.bind_variable(function.name, ValueType::Mono(ty), start);
                bound.names.push((function.name, value));
            }
            let (arena, mut rest) = (this.arena, &parts[..]);
            let typed = arena.alloc_slice_fill_iter(functions.iter().zip(&bound.names).map(
                |(function, &(_, value))| {
                    let arity = function.clauses[0].params.len();
                    let own;
                    let first = this.group.constraints.len();
                    (own, rest) = rest.split_at(arity + 1);
                    let exp = this.clauses(
                        function,
                        &own[..arity],
                        Expected::new(own[arity], Reason::Result(function.name.span)),
                    );
                    this.note_part(first, |_| own.to_vec());
                    if this.has_polytypes && this.solver.is_polytype(own[arity]) {
                        // The result was a hole when the arrows were made, so they do not know of its quantifier.
                        this.tables[value].ty = ValueType::Mono(this.curried(own));
                    }
                    (value, exp)
                },
            ));
            typed.iter().for_each(|&(value, _)| this.make_polymorphic(value, bound));
            this.solver.leave();
            out.push(Dec::Recursive(typed));
        });
    }

    fn function_heading(&mut self, function: &ast::Function<'t>, parts: &mut SmallVec<[Ty; 8]>) {
        for index in 0..function.clauses[0].params.len() {
            parts.push(self.parameter_type(function.clauses.iter().map(|clause| &clause.params[index])));
        }
        let annotation = function.clauses[0].result.filter(|_| self.has(Extension::Forall));
        parts.push(
            annotation
                .and_then(|annotation| self.annotated_polytype(annotation))
                .unwrap_or_else(|| self.hole()),
        );
    }

    /// The function from each of `parts` to the next.
    fn curried(&mut self, parts: &[Ty]) -> Ty {
        parts
            .iter()
            .rev()
            .copied()
            .reduce(|result, param| self.solver.arrow(param, result))
            .unwrap_or(Ty::UNKNOWN)
    }

    fn value_declaration(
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
        for (name, value) in bound.names {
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

    fn make_polymorphic(&mut self, value: ValueId, bound: &mut Bound) {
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
        let scheme = annotation.and_then(scheme_of);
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
                self.matcher.add_rows(rows, Exp::Error, started);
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

    fn recursive_bindings(&mut self, binds: &'t [ValBind<'t>], bound: &mut Bound) -> Dec<'t> {
        self.solver.enter();
        let start = self.scope.mark();
        let heads: Vec<Heading> =
            binds.iter().map(|bind| self.recursive_pattern(&bind.pat, start, bound)).collect();
        let arena = self.arena;
        let typed = arena.alloc_slice_fill_iter(binds.iter().zip(&heads).map(|(bind, heading)| {
            let first = self.group.constraints.len();
            let exp = self.scoped(|this| {
                heading
                    .variables
                    .iter()
                    .for_each(|&(name, variable)| this.scope.bind(name, Binding::TyVar(variable)));
                let rigids: Vec<Ty> = heading.variables.iter().map(|variable| variable.1).collect();
                this.with_rigids(&rigids, |this| this.check(&bind.exp, heading.expected))
            });
            self.note_part(first, |_| vec![heading.expected.ty]);
            (heading.value, exp)
        }));
        typed.iter().for_each(|&(value, _)| self.make_polymorphic(value, bound));
        self.solver.leave();
        Dec::Recursive(typed)
    }

    /// A pattern that a function can match gives it any number of names, which need not have been variables before.
    fn recursive_pattern(&mut self, mut pat: &'t ast::Pat<'t>, start: Mark, bound: &mut Bound) -> Heading {
        let value =
            self.tables.add_variable(Symbol::EMPTY, pat.span, Path::TOP, ValueType::Mono(Ty::UNKNOWN));
        let (mut annotated, mut variables, whole) = (None, Vec::new(), pat.span);
        loop {
            let (name, inner) = match pat.kind {
                PatKind::Wildcard => (None, None),
                PatKind::Name(symbol) if self.symbols.parts(symbol).is_empty() => {
                    (Some(Name { symbol, span: pat.span }), None)
                }
                PatKind::Layered(name, inner) => (Some(name), Some(inner)),
                PatKind::Typed(inner, annotation) => {
                    let ty = match scheme_of(annotation) {
                        Some(scheme) => self.recursive_scheme(scheme, annotation.span, &mut variables),
                        None => self.annotation(annotation),
                    };
                    let (abbreviated, body) = self.open_abbreviated(ty);
                    variables.extend(abbreviated.into_iter().map(|variable| (Symbol::EMPTY, variable)));
                    let ty = self.solver.apply(body, &[]);
                    if let Some(outer) = annotated {
                        self.equate(outer, ty, pat.span);
                    }
                    annotated = Some(Expected::new(ty, Reason::Annotation(annotation.span)));
                    (None, Some(inner))
                }
                _ => {
                    let message = "`val rec` binds a function, which this pattern cannot match".to_string();
                    self.error("pattern::recursive", pat.span, message);
                    self.unknown_variables(pat, bound);
                    (None, None)
                }
            };
            if let Some(name) = name {
                (self.tables[value].name, self.tables[value].span) = (name.symbol, name.span);
                self.bind_once(name, value, start);
                bound.names.push((name, value));
            }
            let Some(inner) = inner else { break };
            pat = inner;
        }
        let expected = annotated.unwrap_or_else(|| Expected::new(self.solver.fresh(), Reason::Result(whole)));
        self.tables[value].ty = ValueType::Mono(expected.ty);
        self.note(|| Event::Def { value, ty: expected.ty });
        if !variables.is_empty() {
            // Polymorphic recursion: the scheme is known already, so the body may take instances of it.
            let binding = self.solver.new_let(expected.ty);
            self.constrain(Constraint::Generalize(binding));
            self.tables[value].ty = ValueType::Let(binding);
        }
        Heading { value, expected, variables }
    }

    /// Binds the variables of a pattern that is out of place, so that their uses are not blamed.
    fn unknown_variables(&mut self, pat: &'t ast::Pat<'t>, bound: &mut Bound) {
        let (started, unknown) = (self.matcher.start(), Expected::new(Ty::UNKNOWN, Reason::Free));
        let rows = self.rows(std::slice::from_ref(pat), &[unknown], pat.span, started);
        if !self.matcher.packages().is_empty() {
            self.solver.leave();
        }
        self.matcher.abandon(started);
        for &(value, _) in rows[0].variables {
            self.tables[value].ty = ValueType::Closed(mlc_solver::Scheme::monomorphic(Ty::UNKNOWN));
            bound
                .names
                .push((Name { symbol: self.tables[value].name, span: self.tables[value].span }, value));
        }
    }

    /// The body of a scheme, over rigid variables that are added to `variables`.
    fn recursive_scheme(
        &mut self,
        scheme: &ast::Quantified<'_, ast::Ty<'_>>,
        span: Span,
        variables: &mut Vec<(Symbol, Ty)>,
    ) -> Ty {
        self.scoped(|this| {
            this.refuse_inaccessible(scheme);
            variables.extend(
                scheme.vars.iter().map(|name| name.symbol).zip(this.assumed_quantifier(scheme, span)),
            );
            // The scheme is generalised before the body is checked, so a bare `...` in it must be rigid too.
            let (body, anonymous) = this.with_anonymous_rows(&scheme.body);
            for row in anonymous {
                let rigid = this.solver.rigid(this.solver.bound(row));
                this.solver.fill(row, rigid);
            }
            this.solver.apply(body, &[])
        })
    }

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
