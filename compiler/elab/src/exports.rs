//! The table of exports: what is behind each name that the program leaves in scope.

use mlc_ir::{self as ir, Decl, Exported};
use mlc_statics::Export;
use mlc_statics::store::{Binding, TypeDef};

use crate::builder::Builder;
use crate::hooks;
use crate::value::exported_value;

pub fn build_exports(cx: &mut Builder<'_, '_>, exports: &[Export]) {
    for export in exports {
        let name = cx.out.program.names.intern(&export.name);
        let item = match export.binding {
            Binding::Value(value) => exported_value(cx, value, name),
            Binding::Type(def) => {
                let TypeDef { arity, body, .. } = cx.tables[def];
                let (ty, types) = (cx.ty(body), &cx.out.program.types);
                let is_closed = types.loose(ty) <= arity && types.newest_var(ty).is_none();
                is_closed.then(|| Exported::Type { params: hooks::parameter_kinds(cx, ty, arity), ty })
            }
            _ => None,
        };
        cx.out.program.decls.extend(cx.out.bindings.drain(..).map(Decl::Binding));
        cx.out.program.exports.extend(item.map(|item| ir::Export::new(name, item)));
    }
}
