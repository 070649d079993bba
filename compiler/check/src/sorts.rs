//! Sorts: types, fields, flags and rows each stand in their own places (Pottier and Rémy, 10.8).
//!
//! A sort is a kind with equality forgotten. That of every place is known from the outside in, and a row's tail
//! lacks exactly the labels named before it. So no instance of a well-sorted row has a label twice.
//!
//! Bound variables are left to their binder, which goes down its body once more to where they occur. What is
//! learnt of a shared type thus holds under any other binders.

use mlc_ir::{Builtin, Element, Feature, Head, Kind, Kinds, Type, with_stack};
use rustc_hash::FxHashSet;

use crate::context::Checker;
use crate::error::{Checked, refuse};

/// The binder whose variables are being checked, and how many variables are bound inside it.
type Focus = Option<(Kinds, u32)>;

#[derive(Default)]
pub(crate) struct Sorted(FxHashSet<(Type, Kind, Focus)>);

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
    pub fn kind(&self, kind: Kind) -> Checked<'a, ()> {
        match kind {
            Kind::Type | Kind::Eq => Ok(()),
            Kind::Field | Kind::EqField | Kind::Flag => self.require_rows(),
            Kind::Row { lacks, .. } => self.label_count(lacks).and_then(|_| self.require_rows()),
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
        if self.has_sorts { self.sort_under(ty, sort_of(kind), None) } else { Ok(()) }
    }

    /// Likewise for a constructor's payload, under the parameters of its data type.
    pub fn payload_sort(&mut self, payload: Type, arity: u32) -> Checked<'a, ()> {
        if !self.has_sorts {
            return Ok(());
        }
        let kinds = self.type_kinds(arity.min(self.program.types.loose(payload)));
        self.body_sort(payload, kinds, None)
    }

    fn type_kinds(&mut self, count: u32) -> Kinds {
        self.program.types.intern_kinds(&vec![Kind::Type; count as usize])
    }

    /// Checks a type directly under a binder of these `kinds`.
    fn body_sort(&mut self, body: Type, kinds: Kinds, focus: Focus) -> Checked<'a, ()> {
        let count = self.program.types.kinds(kinds).len() as u32;
        self.sort_under(body, Kind::Type, focus.map(|(outer, depth)| (outer, depth + count)))?;
        if focus.is_none() { self.sort_under(body, Kind::Type, Some((kinds, 0))) } else { Ok(()) }
    }

    #[inline(never)]
    fn sort_under(&mut self, ty: Type, sort: Kind, focus: Focus) -> Checked<'a, ()> {
        let is_irrelevant = focus.is_some_and(|(_, depth)| self.program.types.loose(ty) <= depth);
        if is_irrelevant || !self.sorted.0.insert((ty, sort, focus)) {
            return Ok(());
        }
        with_stack(|| self.head_sort(ty, sort, focus))
    }

    fn head_sort(&mut self, ty: Type, sort: Kind, focus: Focus) -> Checked<'a, ()> {
        let types = &mut self.program.types;
        // The sort of the last argument, and that of the others.
        let (last, others) = match (types.head(ty), sort) {
            (Head::Var(var), _) => return self.variable_sort(self.program.types.var_kind(var), sort),
            (Head::Bound(index), _) => {
                let kind = focus
                    .and_then(|(kinds, depth)| types.kinds(kinds).get((index - depth) as usize).copied());
                return kind.map_or(Ok(()), |kind| self.variable_sort(kind, sort));
            }
            (Head::Forall(kinds) | Head::Exists(kinds), Kind::Type) => {
                return self.body_sort(self.args(ty)[0], kinds, focus);
            }
            (Head::Recursive(place), Kind::Type) => return self.system_sort(self.args(ty)[0], place, focus),
            (Head::Builtin(Builtin::Presence), Kind::Type) => (Kind::Flag, sort),
            (Head::Data(_) | Head::Builtin(Builtin::Ref | Builtin::Array), Kind::Type)
                if self.subtyping.is_on =>
            {
                let sides: Vec<Type> = self.args(ty).iter().flat_map(|&arg| self.range(arg)).collect();
                return sides.into_iter().try_for_each(|side| self.sort_under(side, Kind::Type, focus));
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
            self.sort_under(self.args(ty)[place], if place + 1 == count { last } else { others }, focus)
        })
    }

    fn variable_sort(&self, kind: Kind, sort: Kind) -> Checked<'a, ()> {
        if sort_of(kind) != sort {
            refuse!(
                Sort,
                "a variable that is {} is used as {}",
                self.describe(sort_of(kind)),
                self.describe(sort)
            );
        }
        Ok(())
    }

    fn system_sort(&mut self, system: Type, place: u32, focus: Focus) -> Checked<'a, ()> {
        let Head::System(count) = self.head(system) else {
            refuse!(Sort, "`{}` is not a system of recursive types", self.show(system));
        };
        if place >= count {
            refuse!(Contractive, "`{}` has no equation {place}", self.show(system));
        }
        // The first component stands for all, so that the equations are gone through once.
        if place > 0 {
            let first = self.program.types.make(Head::Recursive(0), &[system]);
            return self.sort_under(first, Kind::Type, focus);
        }
        let kinds = self.type_kinds(count);
        for place in 0..count as usize {
            let body = self.args(system)[place];
            if matches!(self.head(body), Head::Var(_) | Head::Bound(_) | Head::Recursive(_)) {
                refuse!(
                    Contractive,
                    "an equation of `{}` does not start with a type constructor",
                    self.show(system)
                );
            }
            self.body_sort(body, kinds, focus)?;
        }
        Ok(())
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
