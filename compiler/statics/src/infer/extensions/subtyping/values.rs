//! Value declarations under `subtyping`.
//!
//! A binding is first elaborated as a monomorphic one, in a scope of the solver's. What is generalised is the block
//! `let binding in x end`, for its variable `x`. If it has several, the block gives their tuple, and each is then
//! generalised on its own from an instance of that, so that it keeps only the constraints that concern it.

use mlc_ir::with_stack;
use mlc_solver::{Constraint, Failure, Inequality, Label, Scheme, Ty};
use mlc_syntax::ast::{self, DecKind, ExpKind, Name, PatKind, TyVars, ValBind};
use mlc_syntax::{Diagnostic, Span, Symbol};

use crate::infer::context::{Context, Typed};
use crate::infer::exp::use_value;
use crate::infer::extensions::quantifiers::scheme_of;
use crate::infer::extensions::subtyping::types::written_scheme;
use crate::infer::extensions::subtyping::{field_below, require_below};
use crate::infer::nonexpansive::is_nonexpansive;
use crate::infer::pat::{bind_once, constructor_named};
use crate::infer::solve::{note_part, solve_constraints};
use crate::infer::val::{bind_type_variables, val_dec};
use crate::infer::val_rec::fun_dec;
use crate::messages::Reason;
use crate::store::{Def, Path, ValueId, ValueType};
use crate::typed::{Dec, Exp, Generalized, Use};

const NO_TYPE_VARIABLES: TyVars<'_> = TyVars { explicit: &[], unguarded: &[] };

/// What a scope may assume, and what is asked of it.
#[derive(Clone, Default)]
struct Terms {
    rigids: Vec<Ty>,
    given: Vec<(Ty, Ty)>,
    /// Its value is a function or a variable, so nothing need show that its constraints can hold.
    is_inert: bool,
    /// Its scheme is to be exactly the one given.
    is_specified: bool,
    span: Span,
}

type Names = Vec<(Symbol, ValueId)>;

pub fn constrained_dec<'t>(cx: &mut Context<'_, 't>, dec: &ast::Dec<'_>, out: &mut Vec<Dec<'t>>) {
    let (tyvars, plain, recursive, functions) = match dec.kind {
        DecKind::Val { tyvars, plain, recursive } => (tyvars, plain, recursive, &[][..]),
        DecKind::Fun { tyvars, functions } => (tyvars, &[][..], &[][..], functions),
        _ => return,
    };
    let (start, span, mut names) = (cx.scope.mark(), dec.span, Names::new());
    for (index, bind) in plain.iter().enumerate() {
        names.extend(with_own_variables(cx, tyvars, span, index > 0, |cx, terms| {
            plain_constrained(cx, bind, terms, out)
        }));
    }
    if !recursive.is_empty() {
        names.extend(with_own_variables(cx, tyvars, span, !plain.is_empty(), |cx, terms| {
            generalize_annotated(cx, recursive, terms, out, |cx, binds, out| {
                val_dec(cx, NO_TYPE_VARIABLES, &[], binds, span, out)
            })
        }));
    } else if !functions.is_empty() {
        names.extend(with_own_variables(cx, tyvars, span, false, |cx, terms| {
            generalize_block(cx, terms, out, |cx, out| fun_dec(cx, NO_TYPE_VARIABLES, functions, span, out))
        }));
    }
    for (symbol, value) in names {
        bind_once(cx, Name { symbol, span: cx.tables[value].span }, value, start);
    }
}

/// Each binding has its own copy of a declaration's type variables, so that one can be generalised without the others.
fn with_own_variables<'t>(
    cx: &mut Context<'_, 't>,
    tyvars: TyVars<'_>,
    span: Span,
    is_repeated: bool,
    elaborate: impl FnOnce(&mut Context<'_, 't>, Terms) -> Names,
) -> Names {
    let outer = cx.around.rigids.len();
    let names = cx.scoped(|cx| {
        cx.muted(is_repeated, |cx| bind_type_variables(cx, tyvars, span));
        let rigids = cx.around.rigids[outer..].to_vec();
        elaborate(cx, Terms { rigids, span, is_inert: true, ..Terms::default() })
    });
    cx.around.rigids.truncate(outer);
    names
}

fn plain_constrained<'t>(
    cx: &mut Context<'_, 't>,
    bind: &ValBind<'_>,
    terms: Terms,
    out: &mut Vec<Dec<'t>>,
) -> Names {
    let (binds, span) = (std::slice::from_ref(bind), terms.span);
    if !is_nonexpansive(cx, &bind.exp) || reads_reference(cx, &bind.pat) {
        terms.rigids.iter().for_each(|&rigid| cx.solver.demote(rigid));
        return expansive_binding(cx, binds, &terms.rigids, span, out);
    }
    let is_inert = is_variable(&bind.pat) && matches!(bind.exp.kind, ExpKind::Fn(_) | ExpKind::Name(_));
    generalize_annotated(cx, binds, Terms { is_inert, ..terms }, out, |cx, binds, out| {
        cx.solver.enter();
        val_dec(cx, NO_TYPE_VARIABLES, binds, &[], span, out);
        cx.solver.leave();
    })
}

/// The IR counts that as an effect.
fn reads_reference(cx: &mut Context<'_, '_>, pat: &ast::Pat<'_>) -> bool {
    with_stack(|| match pat.kind {
        PatKind::Construct(name, inner) => {
            constructor_named(cx, name.symbol).is_some_and(|it| cx.tables[it].def == Def::Ref)
                || reads_reference(cx, inner)
        }
        PatKind::Typed(inner, _) | PatKind::Layered(_, inner) | PatKind::Tag(_, Some(inner)) => {
            reads_reference(cx, inner)
        }
        PatKind::Tuple(parts) | PatKind::List(parts) | PatKind::Vector(parts) | PatKind::Or(parts) => {
            parts.iter().any(|it| reads_reference(cx, it))
        }
        PatKind::Record { fields, .. } => fields.iter().any(|field| reads_reference(cx, &field.value)),
        PatKind::RecordRest(it) => {
            it.fields.iter().map(|it| &it.value).chain([&it.rest]).any(|it| reads_reference(cx, it))
        }
        _ => false,
    })
}

/// The values that `elaborate` binds, which it takes out of scope again.
fn bound_by<'t>(cx: &mut Context<'_, 't>, elaborate: impl FnOnce(&mut Context<'_, 't>)) -> Names {
    cx.scoped(|cx| {
        let mark = cx.scope.mark();
        elaborate(cx);
        cx.scope.values_since(mark).collect()
    })
}

fn expansive_binding<'t>(
    cx: &mut Context<'_, 't>,
    bind: &[ValBind<'_>],
    rigids: &[Ty],
    span: Span,
    out: &mut Vec<Dec<'t>>,
) -> Names {
    if matches!(bind[0].pat.kind, PatKind::Typed(_, annotation) if scheme_of(annotation).is_some()) {
        let message = "this is not a value, so it cannot have a type with a quantifier";
        cx.log.halt(Diagnostic::error("type::value_restriction", bind[0].exp.span, message));
        return Names::new();
    }
    let names = bound_by(cx, |cx| val_dec(cx, NO_TYPE_VARIABLES, bind, &[], span, out));
    for (&rigid, &(_, value)) in rigids.iter().flat_map(|rigid| names.iter().map(move |name| (rigid, name))) {
        if let ValueType::Mono(ty) = cx.tables[value].ty {
            let site = cx.site(bind[0].exp.span, Reason::Expansive);
            cx.constrain(Constraint::Inequality(Inequality::Confine { rigid, ty, site }));
        }
    }
    names
}

/// Generalises `binds`, whose written schemes give their variables and constraints to the whole scope.
fn generalize_annotated<'t>(
    cx: &mut Context<'_, 't>,
    binds: &[ValBind<'_>],
    mut terms: Terms,
    out: &mut Vec<Dec<'t>>,
    elaborate: impl FnOnce(&mut Context<'_, 't>, &[ValBind<'_>], &mut Vec<Dec<'t>>),
) -> Names {
    let outer = cx.around.rigids.len();
    let names = cx.scoped(|cx| {
        let binds = Vec::from_iter(binds.iter().map(|&bind| {
            let PatKind::Typed(pat, annotation) = bind.pat.kind else { return bind };
            let Some(scheme) = scheme_of(annotation) else { return bind };
            cx.solver.enter();
            let (rigids, _, given) = written_scheme(cx, scheme, annotation.span);
            cx.solver.leave();
            cx.around
                .rigids
                .extend(rigids.iter().filter(|&&it| cx.solver.bound(it).sort == mlc_solver::Sort::Type));
            terms.rigids.extend(rigids);
            terms.given.extend(given);
            ValBind { pat: ast::Pat { kind: PatKind::Typed(pat, &scheme.body), ..bind.pat }, ..bind }
        }));
        generalize_block(cx, terms, out, |cx, out| elaborate(cx, &binds, out))
    });
    cx.around.rigids.truncate(outer);
    names
}

/// `elaborate` makes monomorphic bindings, one `let` further in.
fn generalize_block<'t>(
    cx: &mut Context<'_, 't>,
    terms: Terms,
    out: &mut Vec<Dec<'t>>,
    elaborate: impl FnOnce(&mut Context<'_, 't>, &mut Vec<Dec<'t>>),
) -> Names {
    let (mut names, mut inner, span) = (Names::new(), indexmap::IndexSet::<ValueId>::new(), terms.span);
    let whole = in_own_scope(cx, terms, out, |cx| {
        let mut decs = Vec::new();
        names = bound_by(cx, |cx| elaborate(cx, &mut decs));
        inner.extend(
            names.iter().map(|name| name.1).filter(|&it| matches!(cx.tables[it].ty, ValueType::Mono(_))),
        );
        inner.iter().for_each(|&value| cx.tables[value].is_unused = false);
        let uses: Vec<Use> = inner.iter().map(|&value| use_value(cx, value, span)).collect();
        let arena = cx.arena;
        let (body, ty) = if let [only] = uses[..] {
            (Exp::Value(only).stored(arena), only.ty)
        } else {
            let (head, types): (_, Vec<Ty>) =
                (cx.tuple_head(uses.len()), uses.iter().map(|it| it.ty).collect());
            let parts = uses.into_iter().map(|it| Exp::Value(it).stored(arena));
            (Exp::Tuple(arena.alloc_slice_fill_iter(parts)).stored(arena), cx.solver.app(head, &types))
        };
        (Exp::block(arena.alloc_slice_copy(&decs), body, arena), ty)
    });
    let mut outer = Vec::new();
    for (index, &value) in (1..).zip(&inner) {
        let own = if inner.len() == 1 { whole } else { component_of(cx, whole, Label(index), span, out) };
        let model = cx.tables[value];
        (cx.tables[own].name, cx.tables[own].span, cx.tables[own].path) =
            (model.name, model.span, model.path);
        cx.tables[value].path = Path::TOP;
        outer.push(own);
    }
    names
        .into_iter()
        .map(|(name, value)| (name, inner.get_index_of(&value).map_or(value, |it| outer[it])))
        .collect()
}

fn component_of<'t>(
    cx: &mut Context<'_, 't>,
    whole: ValueId,
    label: Label,
    span: Span,
    out: &mut Vec<Dec<'t>>,
) -> ValueId {
    in_own_scope(cx, Terms { span, ..Terms::default() }, out, |cx| {
        cx.solver.enter();
        let record = use_value(cx, whole, span);
        let ty = field_below(cx, record.ty, label, span);
        cx.solver.leave();
        (Exp::Select { label, record: Exp::Value(record).stored(cx.arena) }.stored(cx.arena), ty)
    })
}

/// A variable without a name, for the generalisation of the value that `elaborate` gives with its type.
fn in_own_scope<'t>(
    cx: &mut Context<'_, 't>,
    terms: Terms,
    out: &mut Vec<Dec<'t>>,
    elaborate: impl FnOnce(&mut Context<'_, 't>) -> Typed<'t>,
) -> ValueId {
    let (rank, given) = (cx.solver.depth() + 1, cx.solver.constrained(&terms.given, Ty::UNIT));
    let first = cx.group.constraints.len();
    cx.constrain(Constraint::Inequality(Inequality::Open { rank, given }));
    let (exp, ty) = elaborate(cx);
    cx.solver.enter();
    let (binding, site) = (cx.solver.new_let_over(ty, &terms.rigids), cx.site(terms.span, Reason::Free));
    cx.solver.leave();
    let (instance, ty) = cx.solver.new_instance(binding);
    let inequalities = [
        Inequality::Simplify { binding, is_specified: terms.is_specified, site },
        if terms.is_inert {
            Inequality::Satisfy { instance, ty, site }
        } else {
            Inequality::Use { instance, ty, site }
        },
    ];
    cx.group.constraints.extend(inequalities.map(Constraint::Inequality));
    note_part(cx.group, first, []);
    let value = cx.tables.add_variable(Symbol::EMPTY, terms.span, Path::TOP, ValueType::Let(binding));
    let witness = Use { value, instance: Some(instance), ty, at: terms.span.start };
    out.push(Dec::Generalized(cx.arena.alloc(Generalized {
        value,
        exp,
        witness: (!terms.is_inert).then_some(witness),
    })));
    value
}

/// A new variable that holds the value `actual` at exactly the `specified` scheme.
pub fn at_specification<'t>(
    cx: &mut Context<'_, 't>,
    actual: ValueId,
    specified: Scheme,
    span: Span,
    decs: &mut Vec<Dec<'t>>,
) -> Result<ValueId, Failure> {
    let bounds = cx.solver.bounds(specified.params).to_vec();
    let use_at = |cx: &mut Context<'_, 't>, ty: Ty| {
        let (used, site) = (use_value(cx, actual, span), cx.site(span, Reason::Free));
        require_below(cx, used.ty, ty, site);
        Exp::Value(used).stored(cx.arena)
    };
    let value = if bounds.is_empty() {
        let ty = cx.solver.apply(specified.body, &[]);
        let value = cx.tables.add_variable(Symbol::EMPTY, span, Path::TOP, ValueType::Mono(ty));
        decs.push(Dec::Variable { value, exp: use_at(cx, ty) });
        value
    } else {
        cx.solver.enter();
        let rigids: Vec<Ty> = bounds.into_iter().map(|bound| cx.solver.rigid(bound)).collect();
        let body = cx.solver.apply(specified.body, &rigids);
        cx.solver.leave();
        let (given, ty) = cx.solver.constraints_of(body);
        in_own_scope(cx, Terms { rigids, given, is_inert: true, is_specified: true, span }, decs, |cx| {
            cx.solver.enter();
            let exp = use_at(cx, ty);
            cx.solver.leave();
            (exp, ty)
        })
    };
    let model = cx.tables[actual];
    (cx.tables[value].name, cx.tables[value].span, cx.tables[value].path) =
        (model.name, model.span, model.path);

    solve_constraints(cx).map(|()| value)
}

fn is_variable(pat: &ast::Pat<'_>) -> bool {
    matches!(pat.kind, PatKind::Name(_) | PatKind::Typed(ast::Pat { kind: PatKind::Name(_), .. }, _))
}
