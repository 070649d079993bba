//! Declarations other than those of values and datatypes.

use mlc_ir::with_stack;
use mlc_solver::{Head, Scheme, Ty};
use mlc_syntax::Symbol;
use mlc_syntax::ast::{self, ConstructorBind, DecKind, ExceptionBind, Name, TypeBind};

use crate::infer::context::{Context, Role};
use crate::infer::datatype::{check_abstype, declare_datatypes};
use crate::infer::hooks;
use crate::infer::lookup::{lookup_structure, lookup_type, lookup_value};
use crate::infer::noting::note_scope;
use crate::infer::resolve_scope::check_inner_dec;
use crate::infer::skipped::check_skipped;
use crate::infer::ty::{elaborate_type, type_function};
use crate::infer::val::val_dec;
use crate::infer::val_rec::fun_dec;
use crate::messages::Event;
use crate::store::{
    Binding, Def, EnvId, Mark, Path, Status, TypeDef, TypeOrigin, Value, ValueId, ValueType, type_name,
};
use crate::typed::{Abbreviation, Dec};

/// Rules 15 to 24. What has a meaning at run time is added to `out`.
pub fn check_dec<'t>(cx: &mut Context<'_, 't>, dec: &ast::Dec<'_>, out: &mut Vec<Dec<'t>>) {
    note_scope(cx, dec.span.start);
    match dec.kind {
        DecKind::Val { .. } | DecKind::Fun { .. } if cx.around.role == Role::LibraryInterface => {}
        DecKind::Val { .. } | DecKind::Fun { .. } if hooks::value_declaration(cx, dec, out) => {}
        DecKind::Val { tyvars, plain, recursive } => val_dec(cx, tyvars, plain, recursive, dec.span, out),
        DecKind::Fun { tyvars, functions } => fun_dec(cx, tyvars, functions, dec.span, out),
        DecKind::Type(binds) => {
            let mark = cx.scope.mark();
            type_binds(cx, binds);
            note_abbreviations(cx, mark, binds, out);
        }
        DecKind::Datatype(datatypes) => {
            let mark = cx.scope.mark();
            out.push(Dec::Datatypes(declare_datatypes(cx, datatypes, TypeOrigin::Declared)));
            note_abbreviations(cx, mark, datatypes.withtype, out);
        }
        DecKind::Replication { name, original } => replicate(cx, name, original),
        DecKind::Abstype(datatypes, body) => check_abstype(cx, datatypes, body, out),
        DecKind::Exception(binds) => {
            let values: Vec<_> = binds.iter().map(|bind| exception_bind(cx, bind, out)).collect();
            values.into_iter().for_each(|(name, value)| cx.scope.bind(name, Binding::Value(value)));
        }
        DecKind::Local(hidden, visible) => {
            let start = cx.scope.mark();
            check_decs(cx, hidden, out);
            let middle = cx.scope.mark();
            check_decs(cx, visible, out);
            cx.scope.hide(start, middle);
        }
        DecKind::Error(skipped) => check_skipped(cx, skipped),
        DecKind::Open(names) => {
            let envs: Vec<EnvId> = names.iter().map(|&name| lookup_structure(cx, name)).collect();
            envs.into_iter().for_each(|env| cx.scope.open(cx.tables, cx.solver, env));
        }
    }
    note_scope(cx, dec.span.end);
}

pub fn check_decs<'t>(cx: &mut Context<'_, 't>, decs: &[ast::Dec<'_>], out: &mut Vec<Dec<'t>>) {
    with_stack(|| decs.iter().for_each(|dec| check_inner_dec(cx, dec, out)));
}

/// Rule 16. The bindings do not see one another.
pub fn type_binds(cx: &mut Context<'_, '_>, binds: &[TypeBind<'_>]) {
    let defs: Vec<TypeDef> = binds.iter().map(|bind| type_function(cx, bind.params, &bind.ty)).collect();
    for (bind, def) in binds.iter().zip(defs) {
        bind_type(cx, bind.name, def);
    }
}

/// Tells the IR of the abbreviations that `binds` have declared since `mark`, unless they only rename a type.
pub fn note_abbreviations<'t>(
    cx: &Context<'_, 't>,
    mark: Mark,
    binds: &[TypeBind<'_>],
    out: &mut Vec<Dec<'t>>,
) {
    if binds.is_empty() || cx.around.role != Role::Program {
        return;
    }
    let defs = cx
        .scope
        .bound_since(mark)
        .filter_map(|entry| if let Binding::Type(def) = entry.binding { Some(def) } else { None });
    let defs: Vec<_> = defs.collect();
    for (bind, &def) in binds.iter().zip(&defs[defs.len().saturating_sub(binds.len())..]) {
        let TypeDef { arity, body, .. } = cx.tables[def];
        if !body.is_node() && !cx.solver.has_nodes(body) && type_name(cx.solver, body, arity).is_none() {
            let params = cx.arena.alloc_slice_fill_iter(bind.params.iter().map(|param| param.symbol));
            let (name, path) = (bind.name.symbol, cx.around.path);
            out.push(Dec::Type(cx.arena.alloc(Abbreviation { name, path, params, body })));
        }
    }
}

pub fn bind_type(cx: &mut Context<'_, '_>, name: Name, def: TypeDef) {
    let def = cx.tables.add_type(def);
    cx.scope.declare(name, Binding::Type(def));
}

/// Rule 18.
pub fn replicate(cx: &mut Context<'_, '_>, name: Name, original: Name) {
    let Some(def) = lookup_type(cx, original).filter(|&def| cx.tables[def].body != Ty::UNKNOWN) else {
        cx.failed.add_replication(name.symbol);
        return bind_type(cx, name, TypeDef::abbreviation(0, Ty::UNKNOWN));
    };
    cx.scope.declare(name, Binding::Type(def));
    if !cx.spend(cx.tables[def].constructors().count(), original.span) {
        return;
    }
    for constructor in cx.tables[def].constructors() {
        cx.scope.bind(cx.tables[constructor].name, Binding::Value(constructor));
    }
}

/// Rules 30 and 31.
fn exception_bind<'t>(
    cx: &mut Context<'_, 't>,
    bind: &ExceptionBind<'_>,
    out: &mut Vec<Dec<'t>>,
) -> (Symbol, ValueId) {
    match *bind {
        ExceptionBind::New(bind) => {
            let (tag, payload) = new_exception(cx, bind);
            out.push(Dec::Exception { tag, payload: cx.solver.apply(payload, &[]) });
            (bind.name.symbol, tag)
        }
        ExceptionBind::Alias { name, original } => {
            match lookup_value(cx, original) {
                Some(value) if cx.tables[value].status == Status::Exception => {
                    cx.note(|| Event::Use { value, ty: Ty::UNKNOWN, span: original.span });
                    return (
                        name.symbol,
                        cx.tables.add_value(Value { name: name.symbol, span: name.span, ..cx.tables[value] }),
                    );
                }
                Some(_) => {
                    let message = format!("`{}` is not an exception", cx.text(original.symbol));
                    cx.error("type::not_an_exception", original.span, message);
                }
                None => {}
            }
            // With an unknown type it fits every use, so the error is not reported again.
            let (unknown, _) = new_exception(cx, ConstructorBind { name, payload: None });
            cx.tables[unknown].ty = ValueType::unknown();
            (name.symbol, unknown)
        }
    }
}

/// A new exception constructor, and the template of its payload.
pub fn new_exception(cx: &mut Context<'_, '_>, bind: ConstructorBind<'_>) -> (ValueId, Ty) {
    let payload = bind.payload.map(|payload| elaborate_type(cx, payload));
    payload.into_iter().for_each(|payload| hooks::exception_payload(cx, payload, bind.name.span));
    let exn = cx.builtins.exn;
    let ty = payload.map_or(exn, |payload| cx.solver.term(Head::Arrow, &[payload, exn]));
    let def = Def::Exception { tag: cx.tables.next_value(), carries: payload.is_some() };
    let path = if cx.around.is_in_let { Path::TOP } else { cx.around.path };
    let value = Value {
        path,
        ..Value::new(bind.name, ValueType::Closed(Scheme::monomorphic(ty)), Status::Exception, def)
    };
    (cx.tables.add_value(value), payload.unwrap_or(Ty::UNIT))
}
