//! The table of exports.

use mlc_ir::{Export, Exported, Name};
use rustc_hash::FxHashSet;

use crate::context::Checker;
use crate::error::{Checked, refuse};

/// The names exported so far, each with whether it is that of a type.
pub(crate) type Seen = FxHashSet<(Name, bool)>;

impl<'a> Checker<'_, 'a> {
    /// Checks an export in the scope of all the declarations.
    pub fn export(&mut self, Export { name, item, .. }: Export, seen: &mut Seen) -> Checked<'a, ()> {
        self.allow_for(1);
        if name == Name::NONE {
            refuse!(Export, "an export has no name");
        }
        if !seen.insert((name, matches!(item, Exported::Type { .. }))) {
            refuse!(Export, "`{}` is exported twice", self.name(name));
        }
        match item {
            Exported::Value(var) => self.lookup(var, true).map(drop),
            Exported::Exception(tag) => self.tag_payload(tag, self.lookup(tag, true)?).map(drop),
            Exported::Constructor(constructor) => self.declared_constructor(constructor).map(drop),
            Exported::Type { params, ty } => self.type_function(params, ty),
            _ => refuse!(Feature, "this checker does not know this form of export"),
        }
    }
}
