//! Value declarations: `val`, `val rec` and `fun`, with generalisation and the scope of explicit type variables.

use mlc_ir::with_stack;
use mlc_solver::{Constraint, Let, Ty};
use mlc_syntax::ast::{self, ExpKind, Name, PatKind, TyVars, ValBind};
use mlc_syntax::{Diagnostic, Symbol};
use smallvec::SmallVec;

use crate::elaborator::{Elaborator, Expected};
use crate::env::{Binding, Def, Mark, Path, Space, ValueId, ValueType};
use crate::matches::{MatchKind, Row};
use crate::report::Reason;
use crate::typed::{Case, Dec, Exp};

/// What one value declaration binds, gathered until its type variables go out of scope.
#[derive(Default)]
struct Bound {
    names: SmallVec<[(Name, ValueId); 4]>,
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
        out: &mut Vec<Dec<'t>>,
    ) {
        self.value_declaration(tyvars, |this, bound| {
            for bind in plain {
                if !this.primitive_alias(bind, bound) {
                    out.push(this.plain_binding(bind, bound));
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
        out: &mut Vec<Dec<'t>>,
    ) {
        self.value_declaration(tyvars, |this, bound| {
            this.solver.enter();
            let start = this.scope.mark();
            // For each function: the types of its parameters, then that of its result.
            let mut parts: SmallVec<[Ty; 8]> = SmallVec::new();
            for function in functions {
                let first = parts.len();
                parts.extend((0..=function.clauses[0].params.len()).map(|_| this.solver.fresh()));
                let ty = parts[first..]
                    .iter()
                    .rev()
                    .copied()
                    .reduce(|result, param| this.solver.arrow(param, result));
                let value =
                    this.bind_variable(function.name, ValueType::Mono(ty.unwrap_or(Ty::UNKNOWN)), start);
                bound.names.push((function.name, value));
            }
            let (arena, mut parts) = (this.arena, &parts[..]);
            let typed = arena.alloc_slice_fill_iter(functions.iter().zip(&bound.names).map(
                |(function, &(_, value))| {
                    let arity = function.clauses[0].params.len();
                    let exp = this.clauses(function, &parts[..arity], parts[arity]);
                    parts = &parts[arity + 1..];
                    (value, exp)
                },
            ));
            typed.iter().for_each(|&(value, _)| this.make_polymorphic(value, bound));
            this.solver.leave();
            out.push(Dec::Recursive(typed));
        });
    }

    fn value_declaration(&mut self, tyvars: TyVars<'t>, bindings: impl FnOnce(&mut Self, &mut Bound)) {
        let (start, outer_rigids) = (self.scope.mark(), self.rigids.len());
        self.bind_type_variables(tyvars);
        let mut bound = Bound { has_type_variables: self.rigids.len() > outer_rigids, ..Bound::default() };
        bindings(self, &mut bound);
        self.group.constraints.extend(bound.schemes.iter().map(|&binding| Constraint::Generalize(binding)));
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
    fn bind_type_variables(&mut self, tyvars: TyVars<'t>) {
        for (index, name) in tyvars.explicit.iter().chain(tyvars.unguarded).enumerate() {
            if self.probe(Space::Type, name.symbol).is_none() {
                self.solver.enter();
                let rigid = self.solver.rigid(self.bound_of(name.symbol));
                self.solver.leave();
                self.rigids.push(rigid);
                self.group.rigid_names.push((rigid, *name));
                self.scope.bind(name.symbol, Binding::TyVar(rigid));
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
        if let ValueType::Mono(ty) = self.tables[value].ty {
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

    fn plain_binding(&mut self, bind: &'t ValBind<'t>, bound: &mut Bound) -> Dec<'t> {
        let polymorphic = self.is_nonexpansive(&bind.exp);
        if polymorphic || bound.has_type_variables {
            self.solver.enter();
        }
        let (pat, exp, ty) = match bind.pat.kind {
            PatKind::Typed(pat, annotation) => {
                let ty = self.annotation(annotation);
                (pat, self.check(&bind.exp, Expected::new(ty, Reason::Annotation(annotation.span))), ty)
            }
            _ => {
                let (exp, ty) = self.infer(&bind.exp);
                (&bind.pat, exp, ty)
            }
        };
        let (start, started) = (self.scope.mark(), self.matcher.start());
        let root = self.matcher.root(0);
        self.pattern(pat, Expected::new(ty, Reason::Subject(bind.exp.span)), root, start);
        self.scope.restore(start);
        let (tests, variables) = self.matcher.finish_row(self.arena);
        for &(value, _) in variables {
            bound
                .names
                .push((Name { symbol: self.tables[value].name, span: self.tables[value].span }, value));
            if polymorphic {
                self.make_polymorphic(value, bound);
            } else if let (ValueType::Mono(ty), true) = (self.tables[value].ty, bound.has_type_variables) {
                let (binding, site) = (self.solver.new_let(ty), self.site(bind.exp.span, Reason::Expansive));
                self.constrain(Constraint::Restrict { binding, site });
            }
        }
        let dec = match variables {
            [] if tests.is_empty() && !polymorphic => Dec::Discard { exp, ty, at: pat.span.start },
            &[(value, place)] if tests.is_empty() && place == root => Dec::Variable { value, exp },
            _ => {
                let whole = polymorphic.then(|| self.solver.new_let(ty));
                bound.schemes.extend(whole);
                self.matcher.add_row(Row { tests, variables, body: Exp::Error, span: pat.span });
                let rules =
                    self.compile_match(started, self.arena.alloc([ty]), Ty::UNIT, MatchKind::Val, pat.span);
                Dec::Pattern {
                    binding: self.arena.alloc(Case { subjects: self.arena.alloc([exp]), rules }),
                    whole,
                }
            }
        };
        self.matcher.abandon(started);
        if polymorphic || bound.has_type_variables {
            self.solver.leave();
        }
        dec
    }

    fn recursive_bindings(&mut self, binds: &'t [ValBind<'t>], bound: &mut Bound) -> Dec<'t> {
        self.solver.enter();
        let start = self.scope.mark();
        let heads: Vec<(ValueId, Expected)> =
            binds.iter().map(|bind| self.recursive_pattern(&bind.pat, start, bound)).collect();
        let arena = self.arena;
        let body =
            |(bind, &(value, expected)): (&'t ValBind<'t>, _)| (value, self.check(&bind.exp, expected));
        let typed = arena.alloc_slice_fill_iter(binds.iter().zip(&heads).map(body));
        typed.iter().for_each(|&(value, _)| self.make_polymorphic(value, bound));
        self.solver.leave();
        Dec::Recursive(typed)
    }

    /// A pattern that a function can match gives it any number of names, which need not have been variables before.
    fn recursive_pattern(
        &mut self,
        mut pat: &'t ast::Pat<'t>,
        start: Mark,
        bound: &mut Bound,
    ) -> (ValueId, Expected) {
        let mut expected = Expected::new(self.solver.fresh(), Reason::Result(pat.span));
        let value =
            self.tables.add_variable(Symbol::EMPTY, pat.span, Path::TOP, ValueType::Mono(expected.ty));
        loop {
            let (name, inner) = match pat.kind {
                PatKind::Wildcard => (None, None),
                PatKind::Name(symbol) if self.symbols.parts(symbol).is_empty() => {
                    (Some(Name { symbol, span: pat.span }), None)
                }
                PatKind::Layered(name, inner) => (Some(name), Some(inner)),
                PatKind::Typed(inner, annotation) => {
                    let ty = self.annotation(annotation);
                    self.equate(expected, ty, pat.span);
                    expected = Expected::new(ty, Reason::Annotation(annotation.span));
                    (None, Some(inner))
                }
                _ => {
                    let message = "`val rec` binds a function, which this pattern cannot match".to_string();
                    self.error("pattern::recursive", pat.span, message);
                    (None, None)
                }
            };
            if let Some(name) = name {
                (self.tables[value].name, self.tables[value].span) = (name.symbol, name.span);
                self.bind_once(name, value, start);
                bound.names.push((name, value));
            }
            match inner {
                Some(inner) => pat = inner,
                None => return (value, expected),
            }
        }
    }

    /// Section 4.7.
    fn is_nonexpansive(&mut self, exp: &ast::Exp<'_>) -> bool {
        with_stack(|| match exp.kind {
            ExpKind::Literal(_) | ExpKind::Name(_) | ExpKind::Selector(_) | ExpKind::Fn(_) => true,
            ExpKind::Tuple(parts) | ExpKind::List(parts) => {
                parts.iter().all(|part| self.is_nonexpansive(part))
            }
            ExpKind::Record(fields) => fields.iter().all(|field| self.is_nonexpansive(&field.value)),
            ExpKind::Typed(inner, _) => self.is_nonexpansive(inner),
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
