//! Printing the table of exports.

use super::Printer;
use super::type_vars::Hint;
use crate::{Export, Exported, Label};

impl Printer<'_, '_> {
    pub(super) fn export(&mut self, export: Export) {
        self.names.types.begin_declaration(&[]);
        let (mut own, mut target) = (String::new(), String::new());
        self.names.label(Label::Name(export.name), &mut own);
        self.out.push(match export.item {
            Exported::Value(_) => "@export val ",
            Exported::Exception(_) => "@export exception ",
            Exported::Constructor(_) => "@export constructor ",
            Exported::Type { .. } => "@export type ",
        });
        match export.item {
            Exported::Value(var) | Exported::Exception(var) => self.names.var(var, &mut target),
            Exported::Constructor(constructor) => self.names.constructor(constructor, &mut target),
            Exported::Type { params, ty } => {
                return self.owned_by(export.name, Some(ty), |this| {
                    this.type_definition(
                        this.program.types.kinds(params),
                        Hint::NONE,
                        |this| this.out.push(&own),
                        |this| this.ty(ty),
                    );
                    this.where_clauses();
                });
            }
        }
        self.out.push(&own);
        if target != own {
            self.out.text.extend([" = ", &target]);
        }
    }
}
