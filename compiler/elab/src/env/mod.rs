//! Environments: what names stand for, and the tables that hold those things.

mod entries;
mod lookup;
mod scope;

use std::ops::{Index, IndexMut};

pub use entries::*;
use indexmap::IndexMap;
use mlc_solver::{Bounds, Con, Equality, Head, Scheme, Solver, Trait, Ty};
use mlc_syntax::{Span, Symbol, Symbols};
use rustc_hash::FxBuildHasher;
pub use scope::{Mark, Scope};

macro_rules! table {
    ($(#[$doc:meta])* $id:ident => $table:ident: $entry:ty, $add:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub struct $id(pub u32);

        impl Index<$id> for Tables {
            type Output = $entry;

            #[inline]
            fn index(&self, id: $id) -> &$entry {
                &self.$table[id.0 as usize]
            }
        }

        impl IndexMut<$id> for Tables {
            #[inline]
            fn index_mut(&mut self, id: $id) -> &mut $entry {
                &mut self.$table[id.0 as usize]
            }
        }

        impl Tables {
            #[inline]
            pub fn $add(&mut self, entry: $entry) -> $id {
                self.$table.push(entry);
                $id(self.$table.len() as u32 - 1)
            }
        }
    };
}

table!(ValueId => values: Value, add_value);
table!(TypeId => types: TypeDef, add_type);
table!(EnvId => envs: Env, add_env);
table!(FamilyId => families: Family, add_family);
table!(ViewId => views: View, add_view);
table! {
    /// A structure's long name: its parent's, and its own.
    Path => paths: (Path, Symbol), add_path
}

impl Path {
    pub const TOP: Path = Path(0);
}

impl EnvId {
    /// Stands for a structure that an error has made unknown. It has every component.
    pub const UNKNOWN: EnvId = EnvId(0);
}

#[derive(Debug)]
pub struct Tables {
    values: Vec<Value>,
    types: Vec<TypeDef>,
    envs: Vec<Env>,
    families: Vec<Family>,
    views: Vec<View>,
    paths: Vec<(Path, Symbol)>,
    cons: Vec<TyCon>,
    /// By [`Trait`].
    pub classes: Vec<Class>,
    /// Where each instance is declared.
    pub instances: IndexMap<(Trait, Head), (Scheme, Span), FxBuildHasher>,
    /// Whether some abbreviation has a parameter that stands for a row.
    pub has_row_parameters: bool,
    /// What `subtype` declarations put directly above each type.
    pub supertypes: IndexMap<Ty, Supertype, FxBuildHasher>,
}

impl Default for Tables {
    fn default() -> Self {
        Tables {
            values: Vec::new(),
            types: Vec::new(),
            envs: vec![Env::default()],
            families: Vec::new(),
            views: Vec::new(),
            paths: vec![(Path::TOP, Symbol::EMPTY)],
            cons: Vec::new(),
            classes: Vec::new(),
            instances: IndexMap::default(),
            has_row_parameters: false,
            supertypes: IndexMap::default(),
        }
    }
}

impl Index<Con> for Tables {
    type Output = TyCon;

    fn index(&self, con: Con) -> &TyCon {
        &self.cons[con.index()]
    }
}

impl IndexMut<Con> for Tables {
    fn index_mut(&mut self, con: Con) -> &mut TyCon {
        &mut self.cons[con.index()]
    }
}

impl Tables {
    pub fn reserve_values(&mut self, count: usize) {
        self.values.reserve(count);
    }

    pub fn next_value(&self) -> ValueId {
        ValueId(self.values.len() as u32)
    }

    pub fn next_family(&self) -> FamilyId {
        FamilyId(self.families.len() as u32)
    }

    /// A new type name, and the template that applies it to its parameters.
    pub fn add_con(&mut self, solver: &mut Solver, info: TyCon, equality: Equality) -> (Con, Ty) {
        let con = solver.new_con(equality);
        self.cons.push(info);
        let params = params(solver, info.arity);
        (con, solver.term(Head::Con(con), &params))
    }

    /// A variable that is its own definition.
    pub fn add_variable(&mut self, name: Symbol, span: Span, path: Path, ty: ValueType) -> ValueId {
        let def = Def::Variable(self.next_value());
        self.add_value(Value { name, span, path, ty, status: Status::Variable, def, view: None })
    }

    /// The variables that a constructor hides, if it is existential.
    #[inline]
    pub fn hidden_by(&self, solver: &Solver, def: Def) -> Option<Bounds> {
        let Def::Constructor { family, index } = def else { return None };
        match solver.head(self[family].constructors[index as usize].payload?) {
            Some(Head::Exists(hidden)) => Some(hidden),
            _ => None,
        }
    }

    pub fn is_subtype(&self, lower: Ty, upper: Ty) -> bool {
        std::iter::successors(Some(lower), |ty| Some(self.supertypes.get(ty)?.ty)).any(|ty| ty == upper)
    }

    /// The structure names along `path`, outermost first.
    pub fn components(&self, mut path: Path) -> Vec<Symbol> {
        let mut components = Vec::new();
        while path != Path::TOP {
            components.push(self[path].1);
            path = self[path].0;
        }
        components.reverse();
        components
    }

    /// `name` within `path`. Only the innermost structures are spelled out, so that names stay short.
    pub fn long_name(&self, symbols: &Symbols, path: Path, name: Symbol) -> String {
        const MOST_QUALIFIERS: usize = 8;
        let mut text = String::with_capacity(48);
        self.qualify(symbols, path, MOST_QUALIFIERS, &mut text);
        text + symbols.text(name)
    }

    fn qualify(&self, symbols: &Symbols, path: Path, most: usize, text: &mut String) {
        if path != Path::TOP && most > 0 {
            self.qualify(symbols, self[path].0, most - 1, text);
            text.push_str(symbols.text(self[path].1));
            text.push('.');
        }
    }
}

/// The first `count` parameters of a template.
pub fn params(solver: &mut Solver, count: u32) -> Vec<Ty> {
    (0..count).map(|index| solver.term(Head::Param(index), &[])).collect()
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Space {
    Value,
    /// Type constructors, and type variables, whose primes keep them apart.
    Type,
    Structure,
    Signature,
    Functor,
    Basis,
    Class,
}

impl Space {
    const COUNT: usize = 7;

    pub fn noun(self) -> &'static str {
        match self {
            Space::Value => "value",
            Space::Type => "type",
            Space::Structure => "structure",
            Space::Signature => "signature",
            Space::Functor => "functor",
            Space::Basis => "basis",
            Space::Class => "class",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binding {
    Value(ValueId),
    Type(TypeId),
    /// A parameter of a template, or a rigid variable.
    TyVar(Ty),
    Structure(EnvId),
    /// Indices into the tables of [`Modules`](crate::modules::Modules).
    Signature(u32),
    Functor(u32),
    Basis(EnvId),
    Class(Trait),
}

impl Binding {
    pub fn space(self) -> Space {
        match self {
            Binding::Value(_) => Space::Value,
            Binding::Type(_) | Binding::TyVar(_) => Space::Type,
            Binding::Structure(_) => Space::Structure,
            Binding::Signature(_) => Space::Signature,
            Binding::Functor(_) => Space::Functor,
            Binding::Basis(_) => Space::Basis,
            Binding::Class(_) => Space::Class,
        }
    }
}

/// The components of a structure, a signature or a basis, in the order of their declarations.
#[derive(Clone, Debug, Default)]
pub struct Env(IndexMap<(Space, Symbol), Binding, FxBuildHasher>);

impl Env {
    pub fn with_capacity(capacity: usize) -> Env {
        Env(IndexMap::with_capacity_and_hasher(capacity, FxBuildHasher))
    }

    #[inline]
    pub fn get(&self, space: Space, name: Symbol) -> Option<Binding> {
        self.0.get(&(space, name)).copied()
    }

    /// Says whether the name is new.
    pub fn insert(&mut self, name: Symbol, binding: Binding) -> bool {
        self.0.insert((binding.space(), name), binding).is_none()
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn entry(&self, index: usize) -> (Symbol, Binding) {
        self.0
            .get_index(index)
            .map_or((Symbol::EMPTY, Binding::TyVar(Ty::UNKNOWN)), |(key, &binding)| (key.1, binding))
    }

    /// Changes what entry `index` stands for, within its space.
    pub fn replace(&mut self, index: usize, binding: Binding) {
        self.0[index] = binding;
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (Symbol, Binding)> {
        self.0.iter().map(|(key, &binding)| (key.1, binding))
    }
}

impl FamilyId {
    pub const BOOL: FamilyId = FamilyId(0);
    pub const LIST: FamilyId = FamilyId(1);
}
