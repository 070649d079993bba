//! Sorts: types, fields, flags and rows each stand in their own places (Pottier and Rémy, 10.8).
//!
//! A sort is a kind with equality forgotten. That of every place is known from the outside in, and a row's tail
//! lacks exactly the labels named before it. So no instance of a well-sorted row has a label twice.
//!
//! What is learnt of a shared type holds wherever the bound variables around it have the same sorts. Nearly all are
//! types, so only the others tell one *context* from another.

use mlc_ir::{Builtin, Element, Feature, Head, Kind, Kinds, Type, with_stack};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::context::Checker;
use crate::error::{Checked, refuse};

#[derive(Default)]
pub(crate) struct Sorted {
    /// Each type with a sort that it has, and the context in which it does.
    known: FxHashSet<(Type, Kind, u32)>,
    /// The bound variables in scope, the nearest last. Any beyond them are a data type's parameters, which are types.
    bound: Vec<Bound>,
    /// The number of each context with one more variable. In context 0, all are types.
    contexts: FxHashMap<(u32, Kind), u32>,
}

#[derive(Clone, Copy)]
struct Bound {
    sort: Kind,
    context: u32,
    /// How many variables are types, from this one outwards.
    types: u32,
}

impl Sorted {
    fn bind(&mut self, sort: Kind) {
        let (outer, types) = self.bound.last().map_or((0, u32::MAX), |last| (last.context, last.types));
        let next = self.contexts.len() as u32 + 1;
        let context = if outer == 0 && sort == Kind::Type {
            0
        } else {
            *self.contexts.entry((outer, sort)).or_insert(next)
        };
        self.bound.push(Bound {
            sort,
            context,
            types: if sort == Kind::Type { types.saturating_add(1) } else { 0 },
        });
    }

    /// The context of a type that needs this many bound variables.
    fn context(&self, loose: u32) -> u32 {
        self.bound.last().filter(|last| loose > last.types).map_or(0, |last| last.context)
    }

    pub fn leave_binders(&mut self) {
        self.bound.clear();
    }
}

pub(crate) fn sort_of(kind: Kind) -> Kind {
    match kind {
        Kind::Eq => Kind::Type,
        Kind::EqField => Kind::Field,
        Kind::Row { of: Element::EqField, lacks } => Kind::Row { of: Element::Field, lacks },
        _ => kind,
    }
}

impl<'a> Checker<'_, 'a> {
    /// Checks the kind of a binder.
    #[inline]
    pub fn kind(&mut self, kind: Kind) -> Checked<'a, ()> {
        match kind {
            Kind::Type | Kind::Eq => Ok(()),
            Kind::Field | Kind::EqField | Kind::Flag => self.require_rows(),
            Kind::Row { lacks, .. } => {
                self.label_count(lacks).and_then(|count| self.spend(count)).and_then(|()| self.require_rows())
            }
            _ => refuse!(Feature, "this checker does not know the kind {kind:?}"),
        }
    }

    pub fn require_rows(&self) -> Checked<'a, ()> {
        if self.program.features.contains(Feature::Variants) {
            return Ok(());
        }
        self.require(Feature::Rows, "a row, a field or a flag")
    }

    /// Checks that `ty`, whose arities and scopes are right, has the sort of `kind`.
    #[inline]
    pub fn sort(&mut self, ty: Type, kind: Kind) -> Checked<'a, ()> {
        if self.has_sorts { self.sort_under(ty, sort_of(kind)) } else { Ok(()) }
    }

    /// Checks a type over parameters of the kinds `params`.
    pub fn type_function(&mut self, params: Kinds, ty: Type) -> Checked<'a, ()> {
        let kinds = self.program.types.kinds(params).to_vec();
        self.spend(kinds.len())?;
        kinds.iter().try_for_each(|&kind| self.kind(kind))?;
        self.type_under(ty, kinds.len() as u32)?;
        kinds.iter().rev().for_each(|&kind| self.sorted.bind(sort_of(kind)));
        let outcome = self.sort(ty, Kind::Type);
        self.sorted.leave_binders();
        outcome
    }

    /// Checks types that stand directly under a binder of these `kinds`.
    fn bodies_sort(&mut self, binder: Type, kinds: &[Kind]) -> Checked<'a, ()> {
        let depth = self.sorted.bound.len();
        self.spend(kinds.len())?;
        kinds.iter().rev().for_each(|&kind| self.sorted.bind(sort_of(kind)));
        (0..self.args(binder).len())
            .try_for_each(|place| self.sort_under(self.args(binder)[place], Kind::Type))?;
        self.sorted.bound.truncate(depth);
        Ok(())
    }

    #[inline(never)]
    fn sort_under(&mut self, ty: Type, sort: Kind) -> Checked<'a, ()> {
        let key = (ty, sort, self.sorted.context(self.program.types.loose(ty)));
        if !self.sorted.known.contains(&key) {
            self.spend(1 + self.args(ty).len())?;
            with_stack(|| self.head_sort(ty, sort)).map_err(|fault| fault.at_type(ty))?;
            self.sorted.known.insert(key);
        }
        Ok(())
    }

    fn head_sort(&mut self, ty: Type, sort: Kind) -> Checked<'a, ()> {
        let types = &mut self.program.types;
        // The sort of the last argument, and that of the others.
        let (last, others) = match (types.head(ty), sort) {
            (Head::Var(var), _) => return self.variable_sort(ty, self.program.types.var_kind(var), sort),
            (Head::Bound(index), _) => {
                let own =
                    self.sorted.bound.iter().rev().nth(index as usize).map_or(Kind::Type, |bound| bound.sort);
                return self.variable_sort(ty, own, sort);
            }
            (Head::Forall(kinds) | Head::Exists(kinds), Kind::Type) => {
                let kinds = types.kinds(kinds).to_vec();
                return self.bodies_sort(ty, &kinds);
            }
            (Head::Recursive(place), Kind::Type) => return self.system_sort(self.args(ty)[0], place),
            (Head::Builtin(Builtin::Presence), Kind::Type) => (Kind::Flag, sort),
            (Head::Data(_) | Head::Builtin(Builtin::Ref | Builtin::Array), Kind::Type)
                if self.subtyping.is_on =>
            {
                let sides: Vec<Type> = self.args(ty).iter().flat_map(|&arg| self.range(arg)).collect();
                return sides.into_iter().try_for_each(|side| self.sort_under(side, Kind::Type));
            }
            (Head::Range, _) => refuse!(Constraint, "`{}` is not an argument of a data type", self.show(ty)),
            (Head::Top | Head::Bottom, _) if sort != Kind::Flag => (sort, sort),
            (Head::Either, Kind::Field) => (Kind::Type, sort),
            (Head::Builtin(_) | Head::Data(_) | Head::Arrow | Head::Record(_), Kind::Type) => (sort, sort),
            (Head::OpenRecord | Head::Variant, Kind::Type) => {
                (Kind::Row { of: Element::Field, lacks: types.shape(&[]) }, sort)
            }
            (Head::Absent | Head::Present | Head::Optional, Kind::Field) => (Kind::Type, Kind::Flag),
            (Head::Flag(_), Kind::Flag) => (sort, sort),
            (Head::Uniform, Kind::Row { of, .. }) => (of.kind(), sort),
            (Head::LiftedPresent | Head::Either, Kind::Row { of: Element::Field, lacks }) => {
                (Kind::Row { of: Element::Type, lacks }, sort)
            }
            (Head::LiftedArrow | Head::LiftedClosure, Kind::Row { of: Element::Type, .. }) => (sort, sort),
            (Head::Row(shape), Kind::Row { of, lacks }) => {
                let lacks = types.join_shapes(lacks, shape);
                self.label_count(lacks)?;
                (Kind::Row { of, lacks }, of.kind())
            }
            _ => refuse!(Sort, "`{}` is not {}", self.show(ty), self.describe(sort)),
        };
        let count = self.args(ty).len();
        (0..count).try_for_each(|place| {
            self.sort_under(self.args(ty)[place], if place + 1 == count { last } else { others })
        })
    }

    fn variable_sort(&self, variable: Type, kind: Kind, sort: Kind) -> Checked<'a, ()> {
        if sort_of(kind) != sort {
            let name = if let Head::Var(_) = self.head(variable) {
                format!("`{}`, which", self.show(variable))
            } else {
                "a bound variable, which".to_owned()
            };
            refuse!(Sort, "{name} is {}, is used as {}", self.describe(sort_of(kind)), self.describe(sort));
        }
        Ok(())
    }

    fn system_sort(&mut self, system: Type, place: u32) -> Checked<'a, ()> {
        let Head::System(count) = self.head(system) else {
            refuse!(Sort, "`{}` is not a system of recursive types", self.show(system));
        };
        if place >= count {
            refuse!(Contractive, "`{}` has no equation {place}", self.show(system));
        }
        // The first component stands for all, so that the equations are gone through once.
        if place > 0 {
            let first = self.program.types.make(Head::Recursive(0), &[system]);
            return self.sort_under(first, Kind::Type);
        }
        let is_bare =
            |&body: &Type| matches!(self.head(body), Head::Var(_) | Head::Bound(_) | Head::Recursive(_));
        if self.args(system).iter().any(is_bare) {
            refuse!(
                Contractive,
                "an equation of `{}` does not start with a type constructor",
                self.show(system)
            );
        }
        self.bodies_sort(system, &vec![Kind::Type; count as usize])
    }

    fn describe(&self, sort: Kind) -> String {
        match sort {
            Kind::Field => "a field".to_owned(),
            Kind::Flag => "a flag".to_owned(),
            Kind::Row { of, lacks } => {
                let of = if of == Element::Type { "types" } else { "fields" };
                let labels =
                    self.program.types.labels(lacks).iter().map(|&label| format!("`{}`", self.label(label)));
                match labels.collect::<Vec<_>>().join(", ").as_str() {
                    "" => format!("a row of {of} at every label"),
                    labels => format!("a row of {of} without {labels}"),
                }
            }
            _ => "a type".to_owned(),
        }
    }
}
