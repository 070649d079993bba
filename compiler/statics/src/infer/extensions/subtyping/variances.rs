//! The variances of type names. They are found only under `subtyping`, for the names of earlier files too.

use mlc_ir::Builtin;
use mlc_solver::{Con, Head, Ty};
use smallvec::SmallVec;

use crate::infer::context::Context;
use crate::store::{Binding, EnvId, FamilyId, Rep, Space, TyCon, TypeOrigin, ValueId, ValueType};

/// Finds the variances of the type names made since the last call.
pub fn find_variances(cx: &mut Context<'_, '_>) {
    let Some(first) = cx.extensions.subtyping.unvisited.replace(cx.solver.next_con()) else { return };
    let cons: Vec<Con> = cx.solver.cons_since(first).collect();
    let mut rest = &cons[..];
    while let [con, ..] = *rest {
        let mut count = 1;
        match cx.tables[con] {
            _ if let Some(group) = specified_group(cx, con) => {
                count = rest.iter().take_while(|&&other| specified_group(cx, other) == Some(group)).count();
                specified_variances(cx, &rest[..count]);
            }
            TyCon { origin: TypeOrigin::Instance { original, .. }, .. } => {
                cx.solver.copy_variances(original, con)
            }
            TyCon { rep: Rep::Builtin(Builtin::Vector), .. } => {
                let element = cx.solver.term(Head::Param(0), &[]);
                cx.solver.infer_variances(&[(con, 1, vec![element])]);
            }
            TyCon { rep: Rep::Data(family), .. }
                if cx.tables[family].con == con && cx.tables[family].group.start == family.0 =>
            {
                declared_variances(cx, family)
            }
            _ => {}
        }
        rest = &rest[count..];
    }
}

/// `first` starts a group of datatypes. While the group is still being declared, it counts as invariant.
fn declared_variances(cx: &mut Context<'_, '_>, first: FamilyId) {
    let mut group = Vec::new();
    for family in cx.tables[first].group.clone().map(|id| &cx.tables[FamilyId(id)]) {
        if family.constructors.is_empty() {
            let unvisited = &mut cx.extensions.subtyping.unvisited;
            return *unvisited = (*unvisited).min(Some(cx.tables[first].con));
        }
        group.push((
            family.con,
            family.arity,
            family.constructors.iter().filter_map(|it| it.payload).collect(),
        ));
    }
    cx.solver.infer_variances(&group);
}

/// Notes the datatypes among the new `names` for a signature's `flexible` ones, whose constructors are in `shape`.
pub fn note_specified_datatypes(cx: &mut Context<'_, '_>, flexible: &[Con], names: &[Con], shape: EnvId) {
    for (&specified, &con) in flexible.iter().zip(names) {
        // A name within another signature is replaced again before any value has its type.
        if let TyCon { rep: Rep::Data(_), arity: 1.., .. } = cx.tables[specified]
            && cx.tables[con].origin != TypeOrigin::Specified
        {
            cx.tables.specified_datatypes.insert(con, (specified, shape));
        }
    }
}

/// What the datatypes of one specification have in common, in one use of its signature.
fn specified_group(cx: &Context<'_, '_>, con: Con) -> Option<(u32, EnvId)> {
    let &(specified, shape) = cx.tables.specified_datatypes.get(&con)?;
    let Rep::Data(family) = cx.tables[specified].rep else { return None };
    Some((cx.tables[family].group.start, shape))
}

/// A specified datatype varies as its signature shows, after `where type`: never as the hidden types do.
fn specified_variances(cx: &mut Context<'_, '_>, cons: &[Con]) {
    let mut group = Vec::new();
    for &con in cons {
        let (specified, shape) = cx.tables.specified_datatypes[&con];
        if let Some(payloads) = specified_payloads(cx, specified, shape) {
            group.push((con, cx.tables[con].arity, payloads));
        } else if let Rep::Data(family) = cx.tables[specified].rep {
            // It is specified as a `type`, and shares with this datatype.
            cx.solver.copy_variances(cx.tables[family].con, con);
        }
    }
    cx.solver.infer_variances(&group);
}

fn specified_payloads(cx: &mut Context<'_, '_>, specified: Con, shape: EnvId) -> Option<Vec<Ty>> {
    let (TyCon { name, path, .. }, mut names) = (cx.tables[specified], SmallVec::new());
    cx.tables.qualifiers(path, usize::MAX, &mut names);
    let env = names.iter().rfold(shape, |env, &name| cx.tables.substructure(cx.solver, env, name));
    let index = cx.tables[env].written.index_of(Space::Type, name)?;
    let Binding::Type(def) = cx.tables.component(cx.solver, env, index).binding else { return None };
    let payload = |constructor: ValueId| match cx.tables[constructor].ty {
        ValueType::Closed(scheme) if cx.solver.head(scheme.body) == Some(Head::Arrow) => {
            Some(cx.solver.args(scheme.body)[0])
        }
        _ => None,
    };
    let def = &cx.tables[def];
    (!def.constructors.is_empty()).then(|| def.constructors().filter_map(payload).collect())
}
