//! `val rec` and `fun`, whose names are in scope in their own definitions.

use mlc_solver::{Constraint, Ty};
use mlc_syntax::ast::{self, Name, PatKind, TyVars, ValBind};
use mlc_syntax::{Extension, Span, Symbol};
use smallvec::SmallVec;

use super::forall::scheme_of;
use super::val::Bound;
use crate::elaborator::{Elaborator, Expected};
use crate::env::{Binding, Mark, Path, ValueId, ValueType};
use crate::report::{Event, Reason};
use crate::typed::Dec;

/// What the pattern of a `val rec` says.
struct Heading {
    value: ValueId,
    expected: Expected,
    /// Those of its annotation, if that is a scheme.
    variables: Vec<(Symbol, Ty)>,
}

impl<'t> Elaborator<'t, '_> {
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

    pub(super) fn recursive_bindings(&mut self, binds: &'t [ValBind<'t>], bound: &mut Bound) -> Dec<'t> {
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
}
