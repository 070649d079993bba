//! Value declarations: generalisation, the scope of explicit type variables, and the bindings of `val`.

use mlc_solver::{Constraint, Let, Ty};
use mlc_syntax::ast::{self, ExpKind, Name, PatKind, TyVars, ValBind};
use mlc_syntax::{Diagnostic, Span};
use smallvec::SmallVec;

use crate::infer::context::{Context, Expected, Role, Typed};
use crate::infer::exp::{check, infer};
use crate::infer::hooks;
use crate::infer::lookup::probe;
use crate::infer::matches::compile_match;
use crate::infer::nonexpansive::is_nonexpansive;
use crate::infer::pat::bind_once;
use crate::infer::rules::pattern_rows;
use crate::infer::solve::note_part;
use crate::infer::ty::{annotated_type, explicit_variable};
use crate::infer::val_rec::recursive_bindings;
use crate::matches::{MatchKind, Row};
use crate::messages::{Event, Reason};
use crate::store::{Binding, Def, Key, Space, ValueId, ValueType};
use crate::typed::{Case, Dec, Exp};

/// What one value declaration binds, gathered until its type variables go out of scope.
#[derive(Default)]
pub struct Bindings {
    pub names: SmallVec<[(Name, ValueId); 4]>,
    /// The schemes to generalise, after all the restrictions have been applied.
    schemes: SmallVec<[Let; 4]>,
    has_type_variables: bool,
}

/// Rules 15, 25 and 26.
pub fn val_dec<'t>(
    cx: &mut Context<'_, 't>,
    tyvars: TyVars<'_>,
    plain: &[ValBind<'_>],
    recursive: &[ValBind<'_>],
    span: Span,
    out: &mut Vec<Dec<'t>>,
) {
    value_declaration(cx, tyvars, span, |cx, bound| {
        for bind in plain {
            if !primitive_alias(cx, bind, bound) {
                for (pat, exp) in hooks::separate_bindings(cx, bind) {
                    out.push(plain_binding(cx, pat, exp, bound));
                }
            }
        }
        if !recursive.is_empty() {
            out.push(recursive_bindings(cx, recursive, bound));
        }
    });
}

pub fn value_declaration<'t>(
    cx: &mut Context<'_, 't>,
    tyvars: TyVars<'_>,
    span: Span,
    bindings: impl FnOnce(&mut Context<'_, 't>, &mut Bindings),
) {
    let (start, outer_rigids) = (cx.scope.mark(), cx.around.rigids.len());
    let rank = cx.solver.depth() + 1;
    cx.note(|| Event::Open { rank });
    bind_type_variables(cx, tyvars, span);
    let mut bound =
        Bindings { has_type_variables: cx.around.rigids.len() > outer_rigids, ..Bindings::default() };
    hooks::open_schemes(cx);
    bindings(cx, &mut bound);
    hooks::close_schemes(cx, &bound.schemes, span);
    cx.group.constraints.extend(bound.schemes.iter().map(|&binding| Constraint::Generalize(binding)));
    cx.note(|| Event::Close { values: bound.names.iter().map(|named| named.1).collect() });
    cx.around.rigids.truncate(outer_rigids);
    cx.scope.restore(start);
    for &(name, value) in &bound.names {
        if !cx.around.is_in_let {
            cx.tables[value].path = cx.around.path;
        }
        bind_once(cx, name, value, start);
    }
}

/// Section 4.6: a type variable that is not in scope yet is bound at the outermost declaration it is unguarded in.
pub fn bind_type_variables(cx: &mut Context<'_, '_>, tyvars: TyVars<'_>, scope: Span) {
    for (index, name) in tyvars.explicit.iter().chain(tyvars.unguarded).enumerate() {
        if probe(cx, Space::Type, name.symbol).is_none() {
            cx.solver.enter();
            let rigid = explicit_variable(cx, *name, true, scope);
            cx.solver.leave();
            hooks::scoped_variable(cx, rigid);
            cx.around.rigids.push(rigid);
        } else if index < tyvars.explicit.len() {
            let message = format!(
                "the type variable `{}` is already bound by an enclosing declaration",
                cx.text(name.symbol)
            );
            cx.report(
                Diagnostic::error("name::duplicate", name.span, message).help("choose another name for it"),
            );
        }
    }
}

pub fn make_polymorphic(cx: &mut Context<'_, '_>, value: ValueId, bound: &mut Bindings) {
    if let ValueType::Mono(ty) = cx.tables[value].ty
        && hooks::generalises_in_place(cx)
    {
        let binding = cx.solver.new_let(ty);
        cx.tables[value].ty = ValueType::Let(binding);
        bound.schemes.push(binding);
    }
}

/// In the Basis Library, `val x = y` gives a primitive another name, and keeps its overloading.
fn primitive_alias(cx: &mut Context<'_, '_>, bind: &ValBind<'_>, bound: &mut Bindings) -> bool {
    if cx.around.role != Role::Program
        && let (PatKind::Name(symbol), ExpKind::Name(original)) = (bind.pat.kind, bind.exp.kind)
        && let Some(Binding::Value(original)) = probe(cx, Space::Value, original)
        && let Def::Prim(_) = cx.tables[original].def
    {
        let alias = cx.tables.add_value(cx.tables[original]);
        bound.names.push((Name { symbol, span: bind.pat.span }, alias));
        return true;
    }
    false
}

fn plain_binding<'t>(
    cx: &mut Context<'_, 't>,
    pat: &ast::Pat<'_>,
    source: &ast::Exp<'_>,
    bound: &mut Bindings,
) -> Dec<'t> {
    let (pat, annotation) = match pat.kind {
        PatKind::Typed(pat, annotation) => (pat, Some(annotation)),
        _ => (pat, None),
    };
    let is_value = hooks::generalises_in_place(cx) && is_nonexpansive(cx, source);
    // A `let` of its own tells whether the value restriction has made a difference, which a message may have to say.
    let is_listed = cx.group.trace.as_ref().is_some_and(|trace| trace.listing.is_some());
    let is_deeper = is_value
        || bound.has_type_variables
        || hooks::binding_has_own_let(cx, (pat, annotation), source).unwrap_or(!is_listed);
    if is_deeper {
        cx.solver.enter();
    }
    let first = cx.group.constraints.len();
    let (exp, ty) = hooks::bound_expression(cx, (pat, annotation), source, is_value)
        .unwrap_or_else(|| bound_expression(cx, annotation, source));
    let (start, started) = (cx.scope.mark(), cx.matcher.start());
    let rows = pattern_rows(
        cx,
        std::slice::from_ref(pat),
        &[Expected::new(ty, Reason::Subject(source.span))],
        pat.span,
        started,
    );
    cx.scope.restore(start);
    hooks::after_val_pattern(cx, started, pat.span);
    let Row { tests, variables, .. } = rows[0];
    // In the IR, to take an element of a vector is not a value.
    let opens_vector = tests.iter().any(|test| test.key == Key::Length);
    let (polymorphic, root) = (is_value && rows.len() == 1 && !opens_vector, cx.tables.places.root(0));
    let dec = match variables {
        [] if tests.is_empty() && !polymorphic => Dec::Discard { exp, ty, at: pat.span.start },
        &[(value, place)] if tests.is_empty() && place == root => {
            hooks::defined(cx, value, exp);
            Dec::Variable { value, exp }
        }
        _ => {
            cx.matcher.add_rows(rows, &Exp::Error, started);
            let rules = compile_match(cx, started, cx.arena.alloc([ty]), Ty::UNIT, MatchKind::Val, pat.span);
            let whole = polymorphic.then(|| cx.solver.new_let(ty));
            bound.schemes.extend(whole);
            if polymorphic && !tests.is_empty() {
                bound.schemes.extend(hooks::scheme_for_test(cx));
            }
            Dec::Pattern { binding: cx.arena.alloc(Case { subjects: cx.arena.alloc([exp]), rules }), whole }
        }
    };
    cx.matcher.finish(started);
    note_part(cx.group, first, variables.iter().map(|&(value, _)| cx.tables[value].ty.body(cx.solver)));
    for &(value, _) in variables {
        bound.names.push((Name { symbol: cx.tables[value].name, span: cx.tables[value].span }, value));
        if polymorphic {
            make_polymorphic(cx, value, bound);
        } else if let (ValueType::Mono(ty), true) = (cx.tables[value].ty, is_deeper)
            && ty.is_node()
        {
            let (binding, site) = (cx.solver.new_let(ty), cx.site(source.span, Reason::Expansive));
            cx.constrain(Constraint::Restrict { binding, site });
            cx.group.parts.restricted.push((value, binding));
        }
    }
    if is_deeper {
        cx.solver.leave();
    }
    dec
}

/// The right side of `val pat : annotation = source`.
pub fn bound_expression<'t>(
    cx: &mut Context<'_, 't>,
    annotation: Option<&ast::Ty<'_>>,
    source: &ast::Exp<'_>,
) -> Typed<'t> {
    let Some(annotation) = annotation else { return infer(cx, source) };
    let ty = annotated_type(cx, annotation);
    (check(cx, source, Expected::new(ty, Reason::Annotation(annotation.span))), ty)
}
