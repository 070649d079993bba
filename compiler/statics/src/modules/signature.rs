//! Signature expressions and specifications.

use std::rc::Rc;

use mlc_ir::with_stack;
use mlc_solver::{Con, Equality, Ty};
use mlc_syntax::ast::{Name, SigBind, SigExp, SigExpKind, Spec, SpecKind, TypeSpec};
use mlc_syntax::{Span, Symbol};

use crate::infer::context::{Context, Role};
use crate::infer::datatype::declare_datatypes;
use crate::infer::dec::{bind_type, new_exception, replicate};
use crate::infer::hooks;
use crate::infer::lookup::lookup;
use crate::infer::noting::{facts, note_scope};
use crate::infer::skipped::check_skipped;
use crate::infer::ty::{closed_scheme, type_function};
use crate::messages::Work;
use crate::modules::sharing::{share_structures, share_types, where_structure, where_type};
use crate::store::{
    Binding, Component, Components, Env, EnvId, Path, Realisation, Rep, Signature, SignatureId, Space, TyCon,
    TypeDef, TypeOrigin, ValueType,
};

/// Rules 66 and 67.
pub fn signature_dec(cx: &mut Context<'_, '_>, binds: &[SigBind<'_>]) {
    let signatures: Vec<SignatureId> =
        binds.iter().map(|bind| check_signature(cx, &bind.signature)).collect();
    for (bind, signature) in binds.iter().zip(signatures) {
        cx.tables[signature].is_named = true;
        cx.scope.declare(bind.name, Binding::Signature(signature));
        note_scope(cx, bind.signature.span.end);
    }
}

/// Rule 65.
pub fn check_signature(cx: &mut Context<'_, '_>, signature: &SigExp<'_>) -> SignatureId {
    if let SigExpKind::Name(symbol) = signature.kind {
        return lookup_signature(cx, Name { symbol, span: signature.span });
    }
    let (first, outer) = (cx.solver.next_con(), std::mem::replace(&mut cx.around.path, Path::TOP));
    let mut env = sig_exp(cx, signature);
    cx.around.path = outer;
    if cx.solver.is_exhausted() {
        cx.group.notes.span = signature.span;
        cx.log.halt(cx.reporter().too_large());
    }
    let sharing = std::mem::take(&mut cx.sharing);
    let flexible = cx.solver.cons_since(first).filter(|&con| !sharing.contains(con)).collect();
    if !sharing.is_empty() {
        let by = cx.tables.add_realisation(Realisation::Ready(sharing));
        env = cx.tables.realise_env(cx.solver, env, by);
    }
    cx.tables.add_signature(Signature { flexible, env, is_named: false })
}

fn lookup_signature(cx: &mut Context<'_, '_>, name: Name) -> SignatureId {
    if let Some(Binding::Signature(signature)) = lookup(cx, Space::Signature, name) {
        signature
    } else {
        SignatureId::UNKNOWN
    }
}

/// New type names within `path` for the flexible ones of `signature`, and its shape over those. `describe` is given the
/// index of each, and an entry like the flexible name's.
pub fn with_new_names(
    cx: &mut Context<'_, '_>,
    signature: SignatureId,
    path: Path,
    span: Span,
    describe: impl Fn(usize, TyCon) -> TyCon,
) -> (Vec<Con>, EnvId) {
    let (flexible, is_library) = (Rc::clone(&cx.tables[signature].flexible), cx.around.role != Role::Program);
    if !cx.spend(Work::TYPE_NAME * flexible.len(), span) {
        return (Vec::new(), EnvId::UNKNOWN);
    }
    let rename = |(index, &con): (usize, &Con)| {
        let (like, equality) = (cx.tables[con], cx.solver.equality(con));
        let path = cx.tables.path_within(path, like.path);
        cx.tables.add_con(cx.solver, describe(index, TyCon { path, is_library, ..like }), equality)
    };
    let (names, types): (Vec<Con>, Vec<Ty>) = flexible.iter().enumerate().map(rename).unzip();
    let shape = cx.tables.instantiate_signature(cx.solver, signature, types.into());
    hooks::renamed_signature(cx, &flexible, &names, shape);
    (names, shape)
}

/// Rules 62 to 64. The type names made on the way are flexible, until a constraint realises them.
fn sig_exp(cx: &mut Context<'_, '_>, signature: &SigExp<'_>) -> EnvId {
    with_stack(|| match signature.kind {
        SigExpKind::Name(symbol) => {
            let named = lookup_signature(cx, Name { symbol, span: signature.span });
            with_new_names(cx, named, cx.around.path, signature.span, |_, like| like).1
        }
        SigExpKind::Sig(specs) => {
            facts(cx).into_iter().for_each(|facts| facts.signatures.push(signature.span));
            cx.scoped(|cx| check_specs(cx, specs))
        }
        SigExpKind::WhereStructure(inner, &names) => {
            let first = cx.solver.next_con();
            let env = sig_exp(cx, inner);
            where_structure(cx, env, first, names);
            env
        }
        SigExpKind::Where(inner, binds) => {
            let first = cx.solver.next_con();
            let env = sig_exp(cx, inner);
            binds.iter().for_each(|bind| where_type(cx, env, first, bind));
            env
        }
    })
}

/// Rules 68 to 78. Each specification binds its names in the scope, from where they are gathered.
fn check_specs(cx: &mut Context<'_, '_>, specs: &[Spec<'_>]) -> EnvId {
    let (env, first) =
        (cx.tables.add_env(Env::declared(Components::with_capacity(specs.len()))), cx.solver.next_con());
    let mut known = true;
    for spec in specs {
        let mark = cx.scope.mark();
        match spec.kind {
            SpecKind::Val(values) => {
                for value in values {
                    let (name, ty) = (value.name, ValueType::Closed(closed_scheme(cx, &value.ty)));
                    let value = cx.tables.add_variable(name.symbol, name.span, Path::TOP, ty);
                    cx.scope.bind(name.symbol, Binding::Value(value));
                }
            }
            SpecKind::Type { equality, types } => types.iter().for_each(|spec| type_spec(cx, spec, equality)),
            SpecKind::Datatype(datatypes) => {
                declare_datatypes(cx, datatypes, TypeOrigin::Specified);
            }
            SpecKind::Replication { name, original } => replicate(cx, name, original),
            SpecKind::Exception(binds) => {
                for &bind in binds {
                    let (value, _) = new_exception(cx, bind);
                    cx.scope.bind(bind.name.symbol, Binding::Value(value));
                }
            }
            SpecKind::Structure(binds) => {
                let outer = cx.around.path;
                let spec = |bind: &SigBind<'_>| {
                    cx.around.path = cx.tables.child_path(outer, bind.name.symbol);
                    sig_exp(cx, &bind.signature)
                };
                let envs: Vec<EnvId> = binds.iter().map(spec).collect();
                cx.around.path = outer;
                for (bind, env) in binds.iter().zip(envs) {
                    cx.scope.declare(bind.name, Binding::Structure(env));
                }
            }
            SpecKind::Include(signatures) => {
                for signature in signatures {
                    let included = sig_exp(cx, signature);
                    if cx.spend(cx.tables[included].written.count(), spec.span) {
                        cx.scope.copy(cx.tables, cx.solver, included);
                    }
                    if included == EnvId::UNKNOWN {
                        cx.scope.open_in_place(included);
                        known = false;
                    }
                }
            }
            SpecKind::Error(skipped) => {
                check_skipped(cx, skipped);
                known = false;
                continue;
            }
            SpecKind::ShareTypes(names) if known => share_types(cx, env, first, names, spec.span),
            SpecKind::ShareStructures(names) if known => share_structures(cx, env, first, names, spec.span),
            SpecKind::ShareTypes(_) | SpecKind::ShareStructures(_) => {}
        }
        note_scope(cx, spec.span.end);
        let specified = &mut cx.tables[env];
        let repeated: Vec<_> =
            cx.scope.bound_since(mark).filter(|&component| !specified.add(component)).collect();
        if let Some(&Component { name, binding, .. }) = repeated.first() {
            specified_twice(cx, name, binding.space(), spec.span);
        }
    }
    if known { env } else { EnvId::UNKNOWN }
}

fn specified_twice(cx: &mut Context<'_, '_>, name: Symbol, space: Space, span: Span) {
    let message = format!("the {} `{}` is specified twice in this signature", space.noun(), cx.text(name));
    cx.error("name::duplicate", span, message);
}

/// Rules 80, 69 and 70.
fn type_spec(cx: &mut Context<'_, '_>, spec: &TypeSpec<'_>, equality: bool) {
    let (name, arity) = (spec.name, spec.params.len() as u32);
    let def = match spec.definition {
        Some(ty) => type_function(cx, spec.params, ty),
        None => {
            let info = cx.type_name(name, arity, Rep::Abstract, TypeOrigin::Specified);
            let equality = if equality { Equality::WithArgs(arity) } else { Equality::Never };
            TypeDef::abbreviation(arity, cx.tables.add_con(cx.solver, info, equality).1)
        }
    };
    bind_type(cx, name, def);
}
