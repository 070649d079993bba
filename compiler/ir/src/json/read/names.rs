//! The optional tables that give names: the exports, and the spellings of types.

use std::borrow::Cow;

use super::Reader;
use super::fault::{Entry, Under, key};
use crate::json::wire;
use crate::{Export, Exported, Name};

impl Reader<'_> {
    pub(super) fn names(&mut self, names: &[Cow<'_, str>]) -> Vec<Name> {
        names.iter().map(|name| self.program.names.intern(name)).collect()
    }

    pub(super) fn add_type_var_name(&mut self, _: usize, name: String) -> Entry<()> {
        self.type_var_names.push(self.program.names.intern(&name));
        Ok(())
    }

    pub(super) fn add_type_name(&mut self, _: usize, entry: wire::TypeName) -> Entry<()> {
        let wire::TypeName { name, param_names, r#type } = entry;
        let (name, params, ty) =
            (self.program.names.intern(&name), self.names(&param_names), key!(self.ty(r#type)));
        self.program.name_type(name, &params, ty);
        Ok(())
    }

    pub(super) fn add_export(&mut self, _: usize, entry: wire::Export) -> Entry<()> {
        let (name, item) = match entry {
            wire::Export::Value { name, var } => (name, Exported::Value(key!(self.var(var)))),
            wire::Export::Exception { name, tag } => (name, Exported::Exception(key!(self.var(tag)))),
            wire::Export::Constructor { name, datatype, constructor } => {
                (name, Exported::Constructor(self.constructor(datatype, constructor)?))
            }
            wire::Export::Type { name, params, r#type } => {
                let kinds: Entry<Vec<_>> = params.into_iter().map(|kind| self.kind(kind)).collect();
                let params = self.program.types.intern_kinds(&kinds.under("params")?);
                (name, Exported::Type { params, ty: key!(self.ty(r#type)) })
            }
        };
        self.program.exports.push(Export::new(self.program.names.intern(&name), item));
        Ok(())
    }
}
