//! Type expressions, which elaborate to templates.

use mlc_ir::with_stack;
use mlc_solver::{Bound, Head, Scheme, Ty};
use mlc_syntax::ast::{self, Name, TyKind};
use mlc_syntax::{Diagnostic, Symbol};
use smallvec::SmallVec;

use crate::elaborator::{Elaborator, solver_label};
use crate::env::{Binding, Space, TypeDef};

impl Elaborator<'_, '_> {
    /// Rules 44 to 49.
    pub fn template(&mut self, ty: &ast::Ty<'_>) -> Ty {
        match ty.kind {
            TyKind::Var(symbol) => self.type_variable(Name { symbol, span: ty.span }),
            TyKind::Arrow(parameter, result) => {
                let parts = with_stack(|| [self.template(parameter), self.template(result)]);
                self.solver.term(Head::Arrow, &parts)
            }
            TyKind::Tuple(parts) => {
                let (parts, head) = (self.templates(parts), self.tuple_head(parts.len()));
                self.solver.term(head, &parts)
            }
            TyKind::Record(fields) => {
                let field = |field: &ast::Field<_>| (solver_label(field.label), self.template(&field.value));
                let fields = with_stack(|| fields.iter().map(field).collect());
                let (head, types) = self.record_parts(fields);
                self.solver.term(head, &types)
            }
            TyKind::Apply(name, args) => {
                let args = self.templates(args);
                let Some(def) = self.lookup_type(name) else { return Ty::UNKNOWN };
                let TypeDef { arity, body, .. } = self.tables[def];
                if arity as usize != args.len() && body != Ty::UNKNOWN {
                    let (name, wanted) =
                        (self.text(name.symbol), crate::report::count(arity as usize, "argument"));
                    let message = format!("the type `{name}` takes {wanted}, but has {} here", args.len());
                    let mut diagnostic = Diagnostic::error("type::arity", ty.span, message);
                    if args.is_empty() && arity == 1 {
                        diagnostic =
                            diagnostic.help(format!("a type's argument comes before it, as in `int {name}`"));
                    }
                    self.report(diagnostic);
                    return Ty::UNKNOWN;
                }
                let body = self.modules.constraints.apply(&mut self.solver, body);
                self.solver.substitute(body, &args)
            }
        }
    }

    fn templates(&mut self, types: &[ast::Ty<'_>]) -> SmallVec<[Ty; 4]> {
        if types.is_empty() {
            return SmallVec::new();
        }
        with_stack(|| types.iter().map(|ty| self.template(ty)).collect())
    }

    fn type_variable(&mut self, name: Name) -> Ty {
        if let Some(Binding::TyVar(ty)) = self.probe(Space::Type, name.symbol) {
            return ty;
        }
        let text = self.text(name.symbol);
        let message = format!("the type variable `{text}` is not bound here");
        let help = format!(
            "a `type` or `datatype` lists its variables before its name, as in `type {text} t = ...`"
        );
        self.report(Diagnostic::error("name::unbound_type_variable", name.span, message).help(help));
        Ty::UNKNOWN
    }

    /// A type annotation, ready for a constraint.
    pub fn annotation(&mut self, ty: &ast::Ty<'_>) -> Ty {
        let template = self.template(ty);
        self.solver.apply(template, &[])
    }

    /// Runs `work` with `params` as the parameters of the templates it makes.
    pub fn with_params<R>(&mut self, params: &[Name], work: impl FnOnce(&mut Self) -> R) -> R {
        self.scoped(|this| {
            for (index, param) in (0..).zip(params) {
                let ty = this.solver.term(Head::Param(index), &[]);
                this.scope.bind(param.symbol, Binding::TyVar(ty));
            }
            work(this)
        })
    }

    /// Rule 27.
    pub fn type_function(&mut self, params: &[Name], ty: &ast::Ty<'_>) -> TypeDef {
        TypeDef::abbreviation(params.len() as u32, self.with_params(params, |this| this.template(ty)))
    }

    pub fn bound_of(&self, variable: Symbol) -> Bound {
        if self.text(variable).starts_with("''") { Bound::EQUALITY } else { Bound::NONE }
    }

    /// A type closed over all its variables, as in a `val` specification (rule 79).
    pub fn closed_scheme(&mut self, ty: &ast::Ty<'_>) -> Scheme {
        let mut bounds: SmallVec<[Bound; 4]> = SmallVec::new();
        let body = self.scoped(|this| {
            let mark = this.scope.mark();
            let mut pending: SmallVec<[&ast::Ty<'_>; 16]> = SmallVec::from_slice(&[ty]);
            while let Some(ty) = pending.pop() {
                match ty.kind {
                    TyKind::Var(name) if this.scope.is_bound_since(mark, Space::Type, name) => {}
                    TyKind::Var(name) => {
                        let param = this.solver.term(Head::Param(bounds.len() as u32), &[]);
                        this.scope.bind(name, Binding::TyVar(param));
                        bounds.push(this.bound_of(name));
                    }
                    TyKind::Arrow(parameter, result) => pending.extend([result, parameter]),
                    TyKind::Tuple(parts) | TyKind::Apply(_, parts) => pending.extend(parts.iter().rev()),
                    TyKind::Record(fields) => pending.extend(fields.iter().rev().map(|field| &field.value)),
                }
            }
            this.template(ty)
        });
        self.solver.scheme(&bounds, body)
    }
}
