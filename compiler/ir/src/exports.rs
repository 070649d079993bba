//! What a program keeps of its source's names, beyond those of its binders.

use crate::{Constructor, Head, Kinds, Name, Program, Type, Var};

/// A name that the source program leaves in scope at its end, and what is behind it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Export {
    /// The long name, such as `Set.insert`.
    pub name: Name,
    pub item: Exported,
}

impl Export {
    pub fn new(name: Name, item: Exported) -> Self {
        Export { name, item }
    }
}

/// Types have one name space, and the others share another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Exported {
    /// A top-level variable.
    Value(Var),
    /// A top-level variable that holds a tag.
    Exception(Var),
    Constructor(Constructor),
    /// A parameter may be a row. Parameter `i` appears in `ty` as `Head::Bound(i)`.
    Type {
        params: Kinds,
        ty: Type,
    },
}

/// A name that the source gave to a type. It means nothing: the text printer writes it in place of that type.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TypeName {
    pub name: Name,
    /// The spelling of each parameter, which may be empty.
    pub params: Vec<Name>,
    /// Parameter `i` appears as `Head::Bound(i)`.
    pub ty: Type,
}

impl Program<'_> {
    /// Notes that the source calls `ty` by this name, with these parameters. Those that `ty` ignores are dropped.
    pub fn name_type(&mut self, name: Name, params: &[Name], ty: Type) {
        let Some(template) = crate::template::Template::of(&self.types, ty) else { return };
        if self.types.loose(ty) as usize > params.len() {
            return;
        }
        let (mut kept, mut arguments) = (Vec::new(), Vec::new());
        for (place, &param) in (0..self.types.loose(ty)).zip(params) {
            arguments.push(self.types.make(Head::Bound(kept.len() as u32), &[]));
            kept.extend(template.mentions(place).then_some(param));
        }
        let ty = if kept.len() == arguments.len() { ty } else { self.types.instantiate(ty, &arguments) };
        self.type_names.push(TypeName { name, params: kept, ty });
    }

    /// The names that [`Program::name_type`] has noted, in order.
    pub fn type_names(&self) -> &[TypeName] {
        &self.type_names
    }

    /// Those of them that mention no data type but the declared ones. A pass may have dropped the others.
    pub(crate) fn live_type_names(&self) -> Vec<&TypeName> {
        if self.type_names.is_empty() {
            return Vec::new();
        }
        let mut is_declared = vec![false; self.data_count()];
        self.declared_datas().for_each(|data| is_declared[data.index()] = true);
        // The parts of a type come before it.
        let mut is_live: Vec<bool> = Vec::with_capacity(self.types.count());
        for ty in self.types.all() {
            let own = !matches!(self.types.head(ty), Head::Data(data) if is_declared.get(data.index()) != Some(&true));
            is_live.push(own && self.types.args(ty).iter().all(|arg| is_live[arg.index()]));
        }
        self.type_names.iter().filter(|named| is_live[named.ty.index()]).collect()
    }
}
