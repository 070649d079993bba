//! The table of exports. What is polymorphic has no one instance to stand for it, so its entry is dropped.

use mlc_ir::{Export, Exported, Head, Type, with_stack};
use rustc_hash::FxHashMap;

use super::Mono;
use crate::rebuild::Rebuild;

impl Mono<'_, '_> {
    /// Call this at the end of the top level, where all of its variables are in scope.
    pub(super) fn exports(&mut self) -> Vec<Export> {
        let (exports, mut known) = (self.program.exports.clone(), FxHashMap::default());
        let specialise =
            |export: Export| Some(Export::new(export.name, self.exported(export.item, &mut known)?));
        exports.into_iter().filter_map(specialise).collect()
    }

    fn exported(&mut self, item: Exported, known: &mut FxHashMap<Type, bool>) -> Option<Exported> {
        Some(match item {
            Exported::Value(var) if self.templates.contains_key(&var) => return None,
            Exported::Value(var) => Exported::Value(self.renamed[var.index()].unwrap_or(var)),
            Exported::Exception(tag) => Exported::Exception(self.renamed[tag.index()].unwrap_or(tag)),
            Exported::Constructor(constructor) => match self.program[constructor].data {
                data if self.data.is_fixed(data) => item,
                data if self.program[data].arity == 0 => {
                    let ty = self.data_instance(data, &[]);
                    Exported::Constructor(self.constructor_instance(constructor, ty))
                }
                _ => return None,
            },
            Exported::Type { params, ty }
                if self.program.types.kinds(params).iter().all(|&kind| kind == mlc_ir::Kind::Type)
                    && self.has_instance(ty, known) =>
            {
                Exported::Type { params, ty: self.ty(ty) }
            }
            _ => return None,
        })
    }

    /// Whether a type has no quantifier, and applies no data type that is being specialised to a variable.
    fn has_instance(&self, ty: Type, known: &mut FxHashMap<Type, bool>) -> bool {
        if let Some(&answer) = known.get(&ty) {
            return answer;
        }
        let types = &self.program.types;
        let own = match types.head(ty) {
            Head::Forall(_) => false,
            Head::Data(data) => {
                self.data.is_fixed(data) || types.loose(ty) == 0 && types.newest_var(ty).is_none()
            }
            _ => true,
        };
        let answer = own && with_stack(|| types.args(ty).iter().all(|&arg| self.has_instance(arg, known)));
        known.insert(ty, answer);
        answer
    }
}
