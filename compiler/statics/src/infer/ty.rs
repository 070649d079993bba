//! Type expressions, which elaborate to templates.

use mlc_ir::with_stack;
use mlc_solver::{Bound, Head, Scheme, Ty};
use mlc_syntax::ast::{self, Name, RowTail, TyKind};
use mlc_syntax::{Diagnostic, Span, Symbol};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::infer::context::{Context, Role};
use crate::infer::hooks;
use crate::infer::lookup::{lookup_type, probe};
use crate::messages::count;
use crate::store::{Binding, Space, TypeDef, TypeId, solver_label, type_name};

/// Rules 44 to 49.
pub fn elaborate_type(cx: &mut Context<'_, '_>, ty: &ast::Ty<'_>) -> Ty {
    match ty.kind {
        _ if let Some(template) = hooks::type_form(cx, ty) => template,
        TyKind::Row(_) | TyKind::As(..) | TyKind::Where(_) | TyKind::Quantified(_) => Ty::UNKNOWN,
        TyKind::Var(symbol) => type_variable(cx, Name { symbol, span: ty.span }),
        TyKind::Arrow(parameter, result) => {
            let parts = with_stack(|| [elaborate_type(cx, parameter), elaborate_type(cx, result)]);
            cx.solver.term(Head::Arrow, &parts)
        }
        TyKind::Tuple(parts) => {
            let (parts, head) = (elaborate_types(cx, parts), cx.tuple_head(parts.len()));
            cx.solver.term(head, &parts)
        }
        TyKind::Record(fields) => {
            let field = |field: &ast::Field<_>| {
                (solver_label(cx.symbols, field.label), elaborate_type(cx, &field.value))
            };
            let fields = with_stack(|| fields.iter().map(field).collect());
            let (head, types) = cx.record_parts(fields);
            cx.solver.term(head, &types)
        }
        TyKind::Apply(name, args) => {
            let args = hooks::type_arguments(cx, name, args).unwrap_or_else(|| elaborate_types(cx, args));
            let Some(def) = lookup_type(cx, name) else { return Ty::UNKNOWN };
            let TypeDef { arity, body, .. } = cx.tables[def];
            if arity as usize != args.len() && body != Ty::UNKNOWN {
                let (name, wanted) = (cx.text(name.symbol), count(arity as usize, "argument"));
                let message = format!("the type `{name}` takes {wanted}, but has {} here", args.len());
                let mut diagnostic = Diagnostic::error("type::arity", ty.span, message);
                if args.is_empty() && arity == 1 {
                    diagnostic =
                        diagnostic.help(format!("a type's argument comes before it, as in `int {name}`"));
                }
                cx.report(diagnostic);
                return Ty::UNKNOWN;
            }
            let body = cx.solver.realize(body, &mut cx.sharing);
            let expansion = cx.solver.substitute(body, &args);
            let written = keep_abbreviation(cx, name, def, expansion, &args);
            cx.solver.admitted_form(written)
        }
    }
}

/// Marks `expansion` with the name it was written as, if that is an abbreviation for something else.
fn keep_abbreviation(cx: &mut Context<'_, '_>, name: Name, def: TypeId, expansion: Ty, args: &[Ty]) -> Ty {
    let TypeDef { arity, body, ref constructors } = cx.tables[def];
    if cx.around.role != Role::Program || !constructors.is_empty() {
        return expansion;
    }
    let last = cx.symbols.parts(name.symbol).last().copied().unwrap_or(name.symbol);
    let is_own_name = type_name(cx.solver, body, arity).is_some_and(|con| cx.tables[con].name == last);
    let is_variable = matches!(cx.solver.head(body), None | Some(Head::Param(_)));
    if is_own_name || is_variable || cx.solver.is_polytype(body) || cx.text(last) == "unit" {
        return expansion;
    }
    let parts: SmallVec<[Ty; 4]> = [expansion].into_iter().chain(args.iter().copied()).collect();
    cx.solver.term(Head::Alias(name.symbol.index() as u32), &parts)
}

fn elaborate_types(cx: &mut Context<'_, '_>, types: &[ast::Ty<'_>]) -> SmallVec<[Ty; 4]> {
    if types.is_empty() {
        return SmallVec::new();
    }
    with_stack(|| types.iter().map(|ty| elaborate_type(cx, ty)).collect())
}

pub fn type_variable(cx: &mut Context<'_, '_>, name: Name) -> Ty {
    if let Some(Binding::TyVar(ty)) = probe(cx, Space::Type, name.symbol) {
        return ty;
    }
    let text = cx.text(name.symbol);
    let message = format!("the type variable `{text}` is not bound here");
    let help =
        format!("a `type` or `datatype` lists its variables before its name, as in `type {text} t = ...`");
    cx.report(Diagnostic::error("name::unbound_type_variable", name.span, message).help(help));
    Ty::UNKNOWN
}

/// A type annotation, ready for a constraint.
pub fn annotated_type(cx: &mut Context<'_, '_>, ty: &ast::Ty<'_>) -> Ty {
    let template = hooks::annotation(cx, ty).unwrap_or_else(|| elaborate_type(cx, ty));
    cx.solver.apply(template, &[])
}

/// Runs `work` with `params` as the parameters of the templates it makes.
pub fn with_params<'t, R>(
    cx: &mut Context<'_, 't>,
    params: &[Name],
    work: impl FnOnce(&mut Context<'_, 't>) -> R,
) -> R {
    cx.scoped(|cx| {
        for (index, param) in (0..).zip(params) {
            let ty = cx.solver.term(Head::Param(index), &[]);
            cx.scope.bind(param.symbol, Binding::TyVar(ty));
        }
        work(cx)
    })
}

/// Rule 27.
pub fn type_function(cx: &mut Context<'_, '_>, params: &[Name], ty: &ast::Ty<'_>) -> TypeDef {
    let body = hooks::abbreviation(cx, params, ty)
        .unwrap_or_else(|| with_params(cx, params, |cx| elaborate_type(cx, ty)));
    let body = cx.solver.expansion(body);
    TypeDef::abbreviation(params.len() as u32, body)
}

/// Brings a type variable into scope. Its uses within `scope` say what it ranges over.
pub fn explicit_variable(cx: &mut Context<'_, '_>, name: Name, rigid: bool, scope: Span) -> Ty {
    let bound = bound_of(cx, name.symbol);
    let variable = if rigid { cx.solver.rigid(bound) } else { cx.solver.fresh_with(bound) };
    cx.group.notes.rigid_names.extend(rigid.then_some((variable, name)));
    hooks::explicit_variable(cx, variable, scope);
    cx.scope.bind(name.symbol, Binding::TyVar(variable));
    variable
}

/// Runs `work` with these explicit type variables around it.
pub fn with_rigids<'t, R>(
    cx: &mut Context<'_, 't>,
    variables: &[Ty],
    work: impl FnOnce(&mut Context<'_, 't>) -> R,
) -> R {
    let outer = cx.around.rigids.len();
    cx.around.rigids.extend(variables);
    let result = work(cx);
    cx.around.rigids.truncate(outer);
    result
}

/// Rigid variables for the parameters of a scheme, and its type over them.
pub fn skolemize(cx: &mut Context<'_, '_>, scheme: Scheme) -> (Vec<Ty>, Ty) {
    let bounds = cx.solver.bounds(scheme.params).to_vec();
    let params: Vec<Ty> = bounds.into_iter().map(|bound| cx.solver.rigid(bound)).collect();
    let ty = cx.solver.apply(scheme.body, &params);
    (params, ty)
}

pub fn bound_of(cx: &Context<'_, '_>, variable: Symbol) -> Bound {
    match cx.text(variable) {
        name if name.starts_with("''") => Bound::EQUALITY,
        // The library's way to write a type that MLton calls both `int` and `Int32.int`.
        "'c_int" if cx.around.role != Role::Program => Bound::within(cx.builtins.c_ints),
        _ => Bound::NONE,
    }
}

/// A type closed over all its variables, as in a `val` specification (rule 79).
pub fn closed_scheme(cx: &mut Context<'_, '_>, ty: &ast::Ty<'_>) -> Scheme {
    if let Some(scheme) = hooks::specified_scheme(cx, ty) {
        return scheme;
    }
    let names = free_variables(ty);
    let bounds: SmallVec<[Bound; 4]> = names.iter().map(|name| bound_of(cx, name.symbol)).collect();
    let body = with_params(cx, &names, |cx| elaborate_type(cx, ty));
    cx.solver.scheme(&bounds, body)
}

/// The type variables that `ty` does not bind itself, in the order of their first occurrences.
pub fn free_variables(ty: &ast::Ty<'_>) -> Vec<Name> {
    let mut search = FreeVariables::default();
    search.ty(ty);
    search.found
}

#[derive(Default)]
struct FreeVariables {
    found: Vec<Name>,
    /// How often each name is bound at this point; one that has been found counts as bound.
    bound: FxHashMap<Symbol, u32>,
}

impl FreeVariables {
    fn name(&mut self, name: Name) {
        let count = self.bound.entry(name.symbol).or_default();
        if *count == 0 {
            *count = 1;
            self.found.push(name);
        }
    }

    fn under<'a>(
        &mut self,
        names: impl Iterator<Item = Symbol> + Clone,
        types: impl IntoIterator<Item = &'a ast::Ty<'a>>,
    ) {
        names.clone().for_each(|name| *self.bound.entry(name).or_default() += 1);
        types.into_iter().for_each(|ty| self.ty(ty));
        names.for_each(|name| *self.bound.entry(name).or_insert(1) -= 1);
    }

    fn ty(&mut self, ty: &ast::Ty<'_>) {
        with_stack(|| match ty.kind {
            TyKind::Var(symbol) => self.name(Name { symbol, span: ty.span }),
            TyKind::Arrow(parameter, result) => {
                [parameter, result].into_iter().for_each(|part| self.ty(part))
            }
            TyKind::Tuple(parts) | TyKind::Apply(_, parts) => parts.iter().for_each(|part| self.ty(part)),
            TyKind::Record(fields) => fields.iter().for_each(|field| self.ty(&field.value)),
            TyKind::Row(row) => {
                row.fields.iter().for_each(|field| self.ty(&field.value));
                match &row.tail {
                    RowTail::Open(Some(name)) => self.name(*name),
                    RowTail::Total(others) => self.ty(others),
                    RowTail::Open(None) | RowTail::Closed => {}
                }
            }
            TyKind::As(body, name) => self.under([name].into_iter(), [body]),
            TyKind::Where(inner) => {
                let names = inner.definitions.iter().map(|definition| definition.0.symbol);
                self.under(names, inner.types())
            }
            TyKind::Quantified(quantified) => {
                let names = quantified.vars.iter().map(|name| name.symbol);
                self.under(names.clone(), [&quantified.body]);
                for predicate in quantified.predicates {
                    if let ast::Predicate::Class { args: args @ [_, _, ..], .. } = *predicate {
                        self.under(names.clone(), args);
                    }
                }
            }
        });
    }
}
