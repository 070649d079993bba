//! Environments: the components of a structure, a signature or a basis.
//!
//! # Shapes
//!
//! Only a declaration or a specification makes a table of components. Any other environment is another one under a
//! realisation, or with its values taken from somewhere else. It shares the table of that one, and works out a component
//! when it is first asked for. So using a signature costs what is looked at, not the size of its expansion.
//!
//! The *shape* of an environment has its names, types and schemes, but does not say which values they belong to. Two uses
//! of a named signature at the same types have the very same shape, wherever they stand in however large a structure.
//! That lets matching pass over a structure that is known to have the signature, and compare any other pair only once.

use std::rc::Rc;

use indexmap::IndexMap;
use mlc_ir::with_stack;
use mlc_solver::{Solver, Trait, Ty};
use mlc_syntax::Symbol;
use mlc_syntax::ast::Name;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::store::{
    ApplicationId, Def, EnvId, FunctorId, MatchId, Path, RealisationId, SignatureId, Status, Tables, TypeDef,
    TypeId, Value, ValueId, ValueOrigin, ValueType, View, ViewId,
};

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
    pub(super) const COUNT: usize = 7;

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
    Signature(SignatureId),
    Functor(FunctorId),
    Basis(EnvId),
    Class(Trait),
}

impl Binding {
    #[inline]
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

/// A binding, and the offset of the name that declares it. A value has its own place, and needs none here.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Component {
    pub name: Symbol,
    pub binding: Binding,
    pub at: u32,
}

impl Component {
    pub fn new(name: Name, binding: Binding) -> Component {
        Component { name: name.symbol, binding, at: name.span.start }
    }
}

/// Components in the order of their declarations.
#[derive(Clone, Debug, Default)]
pub struct Components {
    table: IndexMap<(Space, Symbol), (Binding, u32), FxBuildHasher>,
    /// A bit for each name, which several may share. Most look-ups in an open structure are for names that it lacks.
    filter: [u64; 4],
}

#[inline]
fn filter_bit(name: Symbol) -> (usize, u64) {
    (name.index() / 64 % 4, 1 << (name.index() % 64))
}

impl Components {
    pub fn with_capacity(capacity: usize) -> Components {
        Components { table: IndexMap::with_capacity_and_hasher(capacity, FxBuildHasher), filter: [0; 4] }
    }

    /// Says whether the name is new.
    pub fn add(&mut self, Component { name, binding, at }: Component) -> bool {
        let (word, bit) = filter_bit(name);
        self.filter[word] |= bit;
        self.table.insert((binding.space(), name), (binding, at)).is_none()
    }

    /// For a name that no source declares.
    pub fn insert(&mut self, name: Symbol, binding: Binding) {
        self.add(Component { name, binding, at: 0 });
    }

    pub fn count(&self) -> usize {
        self.table.len()
    }

    #[inline]
    pub fn index_of(&self, space: Space, name: Symbol) -> Option<usize> {
        let (word, bit) = filter_bit(name);
        (self.filter[word] & bit != 0).then(|| self.table.get_index_of(&(space, name)))?
    }

    #[inline]
    pub fn at(&self, index: usize) -> Component {
        let (&(_, name), &(binding, at)) =
            self.table.get_index(index).expect("the index is one of this table's");
        Component { name, binding, at }
    }

    pub fn get(&self, space: Space, name: Symbol) -> Option<Binding> {
        self.table.get(&(space, name)).map(|entry| entry.0)
    }

    pub fn iter(&self) -> impl Iterator<Item = Component> {
        (0..self.count()).map(|index| self.at(index))
    }
}

#[derive(Debug)]
pub struct Env {
    /// The components as they were first declared or specified. Their names and kinds hold for this environment too.
    pub written: Rc<Components>,
    pub(super) form: Form,
    /// By index: the components that have been worked out.
    known: Vec<Option<Binding>>,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Form {
    Declared,
    /// `instance` is an index among the uses of named signatures, if `base` is the body of one.
    Realised {
        base: EnvId,
        by: RealisationId,
        instance: Option<u32>,
    },
    Structure {
        shape: EnvId,
        source: Source,
    },
}

/// Where a structure of some shape has its values from.
#[derive(Clone, Copy, Debug)]
pub enum Source {
    /// The structure that a signature was ascribed to.
    Ascribed { actual: EnvId, matched: MatchId },
    /// The same in the Basis Library, where its code is left out. The variables are named within `path`.
    External { actual: EnvId, path: Path, functor: Option<FunctorId> },
    /// The functor's argument, or the substructure with this name of another part of it.
    Parameter { functor: FunctorId, within: Option<(EnvId, Symbol)> },
    /// A structure of a functor's body, in one application.
    Instance { original: EnvId, application: ApplicationId },
}

/// What it takes to see a structure at a signature, by the index of the specification. Most components need nothing.
#[derive(Debug, Default)]
pub struct Matched {
    pub adapters: FxHashMap<u32, Adapter>,
}

#[derive(Clone, Copy, Debug)]
pub enum Adapter {
    /// The value is more general than its specification.
    View(ViewId),
    /// Another value takes its place, since it takes more than type arguments to meet the specification.
    Replacement(ValueId, Option<ViewId>),
    Substructure(MatchId),
    /// The value does not meet its specification, which has been reported.
    Failed,
}

impl MatchId {
    /// Every component is just as specified.
    pub const EXACT: MatchId = MatchId(0);
}

impl EnvId {
    /// Stands for a structure that an error has made unknown. It has every component.
    pub const UNKNOWN: EnvId = EnvId(0);
}

impl Env {
    pub fn declared(components: Components) -> Env {
        Env { written: Rc::new(components), form: Form::Declared, known: Vec::new() }
    }

    /// Adds a component to an environment that is still being declared, and says whether its name is new.
    pub fn add(&mut self, component: Component) -> bool {
        Rc::make_mut(&mut self.written).add(component)
    }
}

impl Tables {
    pub(super) fn derived_env(&mut self, from: EnvId, form: Form) -> EnvId {
        let written = Rc::clone(&self[from].written);
        self.add_env(Env { written, form, known: Vec::new() })
    }

    /// A structure of this shape.
    pub fn structure(&mut self, shape: EnvId, source: Source) -> EnvId {
        match source {
            _ if shape == EnvId::UNKNOWN => shape,
            Source::Ascribed { actual, matched: MatchId::EXACT } if self.shape(actual) == shape => actual,
            _ => self.derived_env(shape, Form::Structure { shape, source }),
        }
    }

    #[inline]
    pub fn shape(&self, env: EnvId) -> EnvId {
        if let Form::Structure { shape, .. } = self[env].form { shape } else { env }
    }

    #[inline]
    pub fn lookup(
        &mut self,
        solver: &mut Solver,
        env: EnvId,
        space: Space,
        name: Symbol,
    ) -> Option<Component> {
        let index = self[env].written.index_of(space, name)?;
        Some(self.component(solver, env, index))
    }

    /// The substructure `name`, which is unknown if there is none.
    pub fn substructure(&mut self, solver: &mut Solver, env: EnvId, name: Symbol) -> EnvId {
        match self.lookup(solver, env, Space::Structure, name) {
            Some(Component { binding: Binding::Structure(inner), .. }) => inner,
            _ => EnvId::UNKNOWN,
        }
    }

    pub fn value_in(&mut self, solver: &mut Solver, env: EnvId, name: Symbol) -> Option<ValueId> {
        match self.lookup(solver, env, Space::Value, name)?.binding {
            Binding::Value(value) => Some(value),
            _ => None,
        }
    }

    #[inline]
    pub fn component(&mut self, solver: &mut Solver, env: EnvId, index: usize) -> Component {
        self.known_component(env, index).unwrap_or_else(|| {
            let written = self[env].written.at(index);
            let binding = with_stack(|| self.work_out(solver, env, index, written));
            let Env { known, written: all, .. } = &mut self[env];
            known.resize(all.count(), None);
            known[index] = Some(binding);
            Component { binding, ..written }
        })
    }

    /// A component that needs no working out.
    #[inline]
    pub fn known_component(&self, env: EnvId, index: usize) -> Option<Component> {
        let (env, written) = (&self[env], self[env].written.at(index));
        match env.form {
            Form::Declared => Some(written),
            _ => Some(Component { binding: (*env.known.get(index)?)?, ..written }),
        }
    }

    #[inline(never)]
    fn work_out(&mut self, solver: &mut Solver, env: EnvId, index: usize, written: Component) -> Binding {
        match (self[env].form, written.binding) {
            (Form::Declared, binding) => binding,
            (Form::Realised { .. }, Binding::Value(_)) => {
                let value = self.value_shape(solver, env, index);
                Binding::Value(self.add_value(value))
            }
            (Form::Realised { base, by, .. }, _) => match self.component(solver, base, index).binding {
                Binding::Type(def) => Binding::Type(self.realise_type(solver, def, by)),
                Binding::Structure(inner) => Binding::Structure(self.realise_env(solver, inner, by)),
                other => other,
            },
            // Such a value is older than the functor, and its type will be closed in its own entry.
            (Form::Structure { source: Source::Instance { original, .. }, .. }, Binding::Value(value))
                if !matches!(self[value].ty, ValueType::Closed(_))
                    && matches!(
                        self.value_shape(solver, original, index).ty,
                        ValueType::Let(_) | ValueType::Mono(_)
                    ) =>
            {
                self.component(solver, original, index).binding
            }
            // A constructor follows from its type.
            (Form::Structure { shape, source }, Binding::Value(value))
                if self[value].status != Status::Constructor =>
            {
                let specified = self.value_shape(solver, shape, index);
                let value =
                    self.value_from(solver, (env, index), Value { name: written.name, ..specified }, source);
                Binding::Value(self.add_value(value))
            }
            (Form::Structure { shape, source }, _) => match self.component(solver, shape, index).binding {
                Binding::Structure(inner) => {
                    let source = self.source_within(solver, (env, index), written.name, source);
                    Binding::Structure(self.structure(self.shape(inner), source))
                }
                other => other,
            },
        }
    }

    fn source_within(
        &mut self,
        solver: &mut Solver,
        (env, index): (EnvId, usize),
        name: Symbol,
        source: Source,
    ) -> Source {
        match source {
            Source::Ascribed { actual, matched } => {
                let matched = match self[matched].adapters.get(&(index as u32)) {
                    Some(&Adapter::Substructure(inner)) => inner,
                    _ => MatchId::EXACT,
                };
                Source::Ascribed { actual: self.substructure(solver, actual, name), matched }
            }
            Source::External { actual, path, functor } => Source::External {
                actual: self.substructure(solver, actual, name),
                path: self.child_path(path, name),
                functor,
            },
            Source::Parameter { functor, .. } => Source::Parameter { functor, within: Some((env, name)) },
            Source::Instance { original, application } => {
                Source::Instance { original: self.substructure(solver, original, name), application }
            }
        }
    }

    /// Gives a definition to the value that has just been `specified`. The result must be the next value to be added.
    fn value_from(
        &mut self,
        solver: &mut Solver,
        (env, index): (EnvId, usize),
        specified: Value,
        source: Source,
    ) -> Value {
        let (actual, adapter) = match source {
            Source::Parameter { functor, .. } => {
                let next = self.next_value();
                self[functor].note_use(next);
                return self.own_definition(specified, Path::TOP, ValueOrigin::Parameter(env));
            }
            Source::External { path, functor, .. } if specified.status == Status::Variable => {
                return self.own_definition(specified, path, ValueOrigin::External(functor));
            }
            Source::Instance { original, application } => {
                let Some(original) = self.value_in(solver, original, specified.name) else {
                    return specified;
                };
                let (def, view) = self.instantiate_definition(solver, application, original);
                return Value { def, view, ..specified };
            }
            Source::External { actual, .. } => (actual, None),
            Source::Ascribed { actual, matched } => {
                (actual, self[matched].adapters.get(&(index as u32)).copied())
            }
        };
        let (actual, view) = match adapter {
            Some(Adapter::Failed) => (None, None),
            Some(Adapter::Replacement(value, view)) => (Some(value), view),
            Some(Adapter::View(view)) => (self.value_in(solver, actual, specified.name), Some(view)),
            Some(Adapter::Substructure(_)) | None => (self.value_in(solver, actual, specified.name), None),
        };
        let Some(Value { span, path, def, view: inner, .. }) = actual.map(|actual| self[actual]) else {
            return specified;
        };
        Value { span, path, def, view: self.compose_views(view, inner), ..specified }
    }

    pub(super) fn own_definition(&self, like: Value, path: Path, origin: ValueOrigin) -> Value {
        let def = match like.def {
            Def::Exception { carries, .. } => Def::Exception { tag: self.next_value(), carries },
            _ => Def::Variable(self.next_value()),
        };
        Value { path, def, origin, view: None, ..like }
    }

    pub(super) fn compose_views(&mut self, outer: Option<ViewId>, inner: Option<ViewId>) -> Option<ViewId> {
        match (outer, inner) {
            (Some(outer), Some(inner)) => Some(self.add_view(View::Composed { outer, inner })),
            _ => outer.or(inner),
        }
    }

    /// The scheme and status of the value at `index`, and its definition only if it is a constructor.
    pub fn value_shape(&mut self, solver: &mut Solver, env: EnvId, index: usize) -> Value {
        match (self.known_component(env, index), self[env].form) {
            (Some(Component { binding: Binding::Value(value), .. }), _) => self[value],
            (None, Form::Realised { base, by, .. }) => {
                let value = with_stack(|| self.value_shape(solver, base, index));
                self.realise_value(solver, value, by)
            }
            (None, Form::Structure { shape, .. }) => self.value_shape(solver, shape, index),
            _ => unreachable!("the component is not a value"),
        }
    }

    /// The type function at `index` without its constructors, which may be many.
    pub fn type_shape(&mut self, solver: &mut Solver, env: EnvId, index: usize) -> TypeDef {
        match (self.known_component(env, index), self[env].form) {
            (Some(Component { binding: Binding::Type(def), .. }), _) => {
                TypeDef::abbreviation(self[def].arity, self[def].body)
            }
            (None, Form::Realised { base, by, .. }) => {
                let def = with_stack(|| self.type_shape(solver, base, index));
                TypeDef { body: self.realise(solver, def.body, by), ..def }
            }
            (None, Form::Structure { shape, .. }) => self.type_shape(solver, shape, index),
            _ => unreachable!("the component is not a type"),
        }
    }

    /// The component as it was declared in the structure behind all of `env`'s signatures and applications.
    pub fn original_component(&self, mut env: EnvId, space: Space, name: Symbol) -> Option<Component> {
        while let Form::Structure { source, .. } = self[env].form
            && let Source::Ascribed { actual: inner, .. }
            | Source::External { actual: inner, .. }
            | Source::Instance { original: inner, .. } = source
        {
            env = inner;
        }
        self[env].written.index_of(space, name).map(|index| self[env].written.at(index))
    }

    /// The part of a functor's parameter that `env` is a substructure of, and its name there.
    pub(super) fn parameter_parent(&self, env: EnvId) -> Option<(EnvId, Symbol)> {
        if let Form::Structure { source: Source::Parameter { within, .. }, .. } = self[env].form {
            within
        } else {
            None
        }
    }
}
