//! The tables, and the indices into them.

use std::ops::{Index, IndexMut};
use std::rc::Rc;

use indexmap::IndexMap;
use mlc_solver::{Bounds, Con, Equality, Head, Scheme, Solver, Trait, Ty};
use mlc_syntax::ast::Name;
use mlc_syntax::{Span, Symbol};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::store::{
    Application, Components, Def, Env, Family, Functor, Matched, Overloads, PathEntry, Places, Realisation,
    Rep, Signature, Status, Supertype, TyCon, TypeClass, TypeDef, TypeOrigin, Value, ValueType, View, params,
};

macro_rules! table {
    ($(#[$doc:meta])* $id:ident => $table:ident: $entry:ty, $add:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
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
table!(Path => paths: PathEntry, add_path);
table!(RealisationId => realisations: Realisation, add_realisation);
table!(MatchId => matchings: Matched, add_matched);
table!(SignatureId => signatures: Signature, add_signature);
table!(FunctorId => functors: Functor, add_functor);
table!(ApplicationId => applications: Application, add_application);

#[derive(Debug)]
pub struct Tables {
    values: Vec<Value>,
    types: Vec<TypeDef>,
    envs: Vec<Env>,
    families: Vec<Family>,
    views: Vec<View>,
    paths: Vec<PathEntry>,
    realisations: Vec<Realisation>,
    matchings: Vec<Matched>,
    signatures: Vec<Signature>,
    functors: Vec<Functor>,
    applications: Vec<Application>,
    cons: Vec<TyCon>,
    pub(super) shared: Shared,
    pub places: Places,
    pub overloads: Overloads,
    /// The bytes of source in the program being checked. Limits rise with it.
    pub program_size: usize,
    /// By [`Trait`].
    pub classes: Vec<TypeClass>,
    /// Where each instance is declared.
    pub instances: IndexMap<(Trait, Scheme), Span, FxBuildHasher>,
    /// What `subtype` declarations put directly above each type.
    pub supertypes: IndexMap<Ty, Supertype, FxBuildHasher>,
    /// For a datatype with parameters in a functor's parameter or behind `:>`: the signature's own name for it, and the
    /// shape that has its constructors.
    pub specified_datatypes: FxHashMap<Con, (Con, EnvId)>,
}

/// What is made only once, so that two of the same have the same index.
#[derive(Debug, Default)]
pub(super) struct Shared {
    /// Named signatures, by what their flexible type names stand for.
    pub signatures: IndexMap<(SignatureId, Box<[Ty]>), EnvId, FxBuildHasher>,
    pub realised: FxHashMap<(EnvId, RealisationId), EnvId>,
    /// The constructors of the type names that no `datatype` has declared.
    pub families: FxHashMap<Con, FamilyId>,
    /// What applications make of the definitions in their functors' bodies.
    pub definitions: IndexMap<(ApplicationId, ValueId), ValueId, FxBuildHasher>,
}

impl Default for Tables {
    fn default() -> Self {
        Tables {
            values: Vec::new(),
            types: Vec::new(),
            envs: vec![Env::declared(Components::default())],
            families: Vec::new(),
            views: Vec::new(),
            paths: vec![PathEntry::Root; 2],
            realisations: Vec::new(),
            matchings: vec![Matched::default()],
            signatures: vec![Signature { flexible: Rc::default(), env: EnvId::UNKNOWN, is_named: false }],
            functors: Vec::new(),
            applications: Vec::new(),
            cons: Vec::new(),
            shared: Shared::default(),
            places: Places::default(),
            overloads: Overloads::default(),
            program_size: 0,
            classes: Vec::new(),
            instances: IndexMap::default(),
            specified_datatypes: FxHashMap::default(),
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

    pub fn next_application(&self) -> ApplicationId {
        ApplicationId(self.applications.len() as u32)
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

    /// Gives an entry to each weak variable that the solver has made by itself.
    pub fn add_weak_cons(&mut self, solver: &Solver, first: Con, span: Span) {
        let (name, path, rep, origin) = (Symbol::EMPTY, Path::TOP, Rep::Abstract, TypeOrigin::Declared);
        self.cons.extend(solver.cons_since(first).map(|_| TyCon {
            name,
            path,
            span,
            arity: 0,
            rep,
            origin,
            is_library: false,
        }));
    }

    /// A variable that is its own definition.
    #[inline]
    pub fn add_variable(&mut self, name: Symbol, span: Span, path: Path, ty: ValueType) -> ValueId {
        let def = Def::Variable(self.next_value());
        self.add_value(Value { path, ..Value::new(Name { symbol: name, span }, ty, Status::Variable, def) })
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

    /// About how many entries there are.
    pub fn size(&self) -> usize {
        self.values.len() + self.types.len() + self.envs.len() + self.cons.len() + self.paths.len()
    }
}

impl FamilyId {
    pub const BOOL: FamilyId = FamilyId(0);
    pub const LIST: FamilyId = FamilyId(1);
}
