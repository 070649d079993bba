//! The instances of data types.
//!
//! An instance of a polymorphic data type has only the constructors that some term builds or tests. So a
//! non-regular type, whose payloads lead to ever larger instances, yields finitely many.

use mlc_ir::{Builtin, Constructor, Data, Decl, Head, Program, Type};
use rustc_hash::FxHashMap;

use super::Mono;
use super::components::components;
use crate::rebuild::Rebuild;

pub(super) struct Instances {
    /// For each data type of the source, whether a primitive or an extern depends on it, so that it must stay.
    fixed: Vec<bool>,
    /// Whether what must stay mentions evidence of presence, which otherwise becomes `unit`.
    pub keeps_presence: bool,
    /// From a data type at specialised arguments to its instance.
    made: FxHashMap<Type, Type>,
    /// Each instance as a type, with what it is an instance of, in the order of their data types.
    origins: Vec<(Type, Type)>,
    constructors: FxHashMap<(Constructor, Type), Constructor>,
}

impl Instances {
    /// The data types in `work` stay as well.
    pub fn new(program: &Program<'_>, mut work: Vec<Type>) -> Self {
        let mut fixed = vec![false; program.data_count()];
        Data::PREDEFINED.iter().for_each(|data| fixed[data.index()] = true);
        let externs = program.decls.iter().filter_map(|decl| match *decl {
            Decl::Extern(var) => Some(program[var].ty),
            _ => None,
        });
        work.extend(externs);
        let (mut seen, mut keeps_presence) = (vec![false; program.types.count()], false);
        while let Some(ty) = work.pop() {
            if std::mem::replace(&mut seen[ty.index()], true) {
                continue;
            }
            work.extend(program.types.args(ty));
            keeps_presence |= program.types.head(ty) == Head::Builtin(Builtin::Presence);
            if let Head::Data(data) = program.types.head(ty)
                && !std::mem::replace(&mut fixed[data.index()], true)
            {
                work.extend(payloads(program, data));
            }
        }
        Instances {
            fixed,
            keeps_presence,
            made: FxHashMap::default(),
            origins: Vec::new(),
            constructors: FxHashMap::default(),
        }
    }

    /// Whether `data` needs no instances. An instance is itself such a type.
    pub fn is_fixed(&self, data: Data) -> bool {
        self.fixed.get(data.index()).is_none_or(|&fixed| fixed)
    }
}

/// Each data type that the program declares, with no arguments.
pub(super) fn declared(program: &mut Program<'_>) -> Vec<Type> {
    let groups = program.decls.iter().map(|decl| if let Decl::Data(group) = decl { *group } else { &[] });
    groups.flatten().map(|&data| program.types.make(Head::Data(data), &[])).collect()
}

pub(super) fn payloads(program: &Program<'_>, data: Data) -> Vec<Type> {
    program[data].constructors.iter().filter_map(|&each| program[each].payload).collect()
}

fn data_of(program: &Program<'_>, ty: Type) -> Option<Data> {
    match program.types.head(ty) {
        Head::Data(data) => Some(data),
        _ => None,
    }
}

impl<'a> Mono<'_, 'a> {
    /// Gives the declaration of the fixed types of `group`. Those without parameters are their own one instance.
    pub(super) fn declare_data(&mut self, group: &[Data]) -> Option<Decl<'a>> {
        let (fixed, others): (Vec<Data>, Vec<Data>) =
            group.iter().partition(|&&data| self.data.is_fixed(data));
        for data in others {
            if self.program[data].arity == 0 {
                self.data_instance(data, &[]);
            }
        }
        (!fixed.is_empty()).then(|| Decl::Data(self.arena.alloc_slice_copy(&fixed)))
    }

    pub(super) fn data_instance(&mut self, data: Data, arguments: &[Type]) -> Type {
        let (name, position) = (self.program[data].name, self.program[data].position);
        self.refuse_hidden(name, arguments);
        let origin = self.program.types.make(Head::Data(data), arguments);
        *self.data.made.entry(origin).or_insert_with(|| {
            let instance = self.program.add_data(name, 0, position);
            let ty = self.program.types.make(Head::Data(instance), &[]);
            self.data.origins.push((ty, origin));
            ty
        })
    }

    /// The copy of `constructor` in the instance `ty` of its data type.
    pub(super) fn constructor_instance(&mut self, constructor: Constructor, ty: Type) -> Constructor {
        if let Some(&known) = self.data.constructors.get(&(constructor, ty)) {
            return known;
        }
        let instance = data_of(self.program, ty).filter(|_| self.error.is_none());
        let Some(instance) = instance else { return constructor };
        let (_, origin) = self.data.origins[instance.index() - self.data.fixed.len()];
        let (info, arguments) = (self.program[constructor], self.program.types.args(origin).to_vec());
        let payload = info.payload.map(|payload| self.program.types.instantiate(payload, &arguments));
        let payload = payload.map(|payload| self.ty(payload));
        let copy = self.program.add_constructor(instance, info.name, payload);
        // `data_groups` sorts by this, and then closes the gaps.
        self.program[copy].index = info.index;
        self.data.constructors.insert((constructor, ty), copy);
        copy
    }

    /// Declares the instances, each after those that it needs.
    pub(super) fn data_groups(&mut self) -> Vec<Decl<'a>> {
        self.complete_constructors();
        let program = &*self.program;
        let roots = self.data.origins.iter().map(|&(instance, _)| instance);
        let instance = |ty| data_of(program, ty).filter(|data| data.index() >= self.data.fixed.len());
        let groups = components(roots, |ty| match instance(ty) {
            Some(data) => payloads(program, data),
            None => program.types.args(ty).to_vec(),
        });
        let declare = |types: Vec<Type>| {
            let mut group: Vec<Data> = types.into_iter().filter_map(instance).collect();
            group.sort_unstable();
            (!group.is_empty()).then(|| Decl::Data(self.arena.alloc_slice_copy(&group)))
        };
        groups.into_iter().filter_map(declare).collect()
    }

    /// Gives a type without parameters all of its constructors, and puts those of every type in their old order.
    fn complete_constructors(&mut self) {
        let mut next = 0;
        while let Some(&(ty, origin)) = self.data.origins.get(next) {
            next += 1;
            let (Some(instance), Some(data)) = (data_of(self.program, ty), data_of(self.program, origin))
            else {
                continue;
            };
            if self.program[data].arity == 0 && self.error.is_none() {
                for constructor in self.program[data].constructors.clone() {
                    self.constructor_instance(constructor, ty);
                }
                if let Some(error) = &mut self.error {
                    error.position = self.program[data].position;
                }
            }
            let mut constructors = std::mem::take(&mut self.program[instance].constructors);
            constructors.sort_unstable_by_key(|&each| self.program[each].index);
            (0..).zip(&constructors).for_each(|(index, &each)| self.program[each].index = index);
            self.program[instance].constructors = constructors;
        }
    }
}
