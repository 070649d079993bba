//! The terms that stand for the parts of a value that is being matched.

use mlc_ir::{Arm, Pattern, Position, Prim, PrimCall, Term, Type, TypeVar, Var, with_stack};
use mlc_solver::Ty;
use smallvec::SmallVec;

use super::{Builder, entry};
use crate::env::ValueId;
use crate::matches::{Key, Place, Step};

/// A term that can be repeated, and its type.
pub type Subject<'ir> = (Term<'ir>, Type);

/// The terms that stand for places. Nested matches use the same places, so each entry names its match.
#[derive(Default)]
pub struct Subjects<'ir> {
    by_place: Vec<Option<(u32, Subject<'ir>)>>,
    pub replaced: Vec<(Place, Option<(u32, Subject<'ir>)>)>,
    pub matches: u32,
    /// The hidden types of the packages that are open, and the variables that stand for them.
    pub unpacked: Vec<(Ty, TypeVar)>,
}

impl<'t, 'ir> Builder<'_, 't, 'ir> {
    pub(super) fn restore_places(&mut self, start: usize) {
        let subjects = &mut self.out.subjects;
        for (place, before) in subjects.replaced.drain(start..).rev() {
            subjects.by_place[place.index()] = before;
        }
    }

    pub(super) fn take_out(&mut self, id: u32, fields: &[(Place, Option<ValueId>)]) {
        for &(field, binder) in fields {
            let (term, ty) = self.place(id, field);
            let var = self.named_after(binder, ty);
            let term = self.define(var, term);
            self.set_place(id, field, (term, ty));
        }
    }

    pub(super) fn set_place(&mut self, id: u32, place: Place, subject: Subject<'ir>) {
        let subjects = &mut self.out.subjects;
        let before = entry(&mut subjects.by_place, place.index()).replace((id, subject));
        subjects.replaced.push((place, before));
    }

    pub(super) fn place(&mut self, id: u32, place: Place) -> Subject<'ir> {
        match (self.out.subjects.by_place.get(place.index()), self.places.last_step(place)) {
            (Some(&Some((owner, subject))), _) if owner == id => subject,
            (_, (parent, Step::Field(label))) => {
                let record = self.place(id, parent);
                self.field(record, label)
            }
            (_, (parent, Step::Derived(_))) => {
                let whole = with_stack(|| self.place(id, parent));
                self.derived(whole, self.places.derivation(place))
            }
            _ => unreachable!("a payload is used outside the branch that binds it"),
        }
    }

    pub(super) fn field(&mut self, record: Subject<'ir>, label: mlc_solver::Label) -> Subject<'ir> {
        let label = self.label(label);
        let (record, ty) = if self.solver.is_subtyping() { self.with_field(record, label) } else { record };
        let field = self.out.program.types.present_field(&self.out.program.names, ty, label);
        (self.select(record, label), field.unwrap_or(Type::UNIT))
    }

    pub(super) fn bind(&mut self, id: u32, value: ValueId, place: Place) {
        let (term, own) = self.place(id, place);
        // Under `subtyping`, the schemes of inner functions speak of the variable's own type.
        let ty = if self.solver.is_subtyping() { self.type_of(value) } else { own };
        match term {
            Term::Var(var) if ty == own => self.assign(value, var),
            _ => {
                let var = self.declare(value, ty);
                self.define(var, term);
            }
        }
    }

    /// The one value at these places, or else a tuple of them.
    pub(super) fn gather(&mut self, id: u32, variables: &[(ValueId, Place)]) -> Term<'ir> {
        let terms: SmallVec<[Term<'ir>; 4]> =
            variables.iter().map(|variable| self.place(id, variable.1).0).collect();
        if let [single] = terms[..] { single } else { self.tuple(terms.into_iter()) }
    }

    pub(super) fn contents(&mut self, (reference, ty): Subject<'ir>) -> Subject<'ir> {
        let (arena, ty) = (self.out.arena, self.argument(ty, 0));
        let (types, arguments) = (arena.alloc([ty]), arena.alloc([reference]));
        (
            Term::Prim(arena.alloc(PrimCall {
                prim: Prim::RefGet,
                types,
                arguments,
                position: Position::NONE,
            })),
            ty,
        )
    }

    pub(super) fn payload_type(&mut self, key: Key<'t>, scrutinee: Type) -> Type {
        match key {
            Key::Constructor { family, index } => {
                let constructor = self.constructor(family, index);
                let program = &mut self.out.program;
                let scrutinee = program.types.unfold(scrutinee);
                let args: SmallVec<[Type; 4]> = SmallVec::from_slice(program.types.args(scrutinee));
                program[constructor]
                    .payload
                    .map_or(Type::UNIT, |payload| program.types.instantiate(payload, &args))
            }
            Key::Exception(tag) => {
                let tag = self.var(tag);
                self.argument(self.out.program[tag].ty, 0)
            }
            Key::Tag(label) => {
                let (label, program) = (self.label(label), &mut self.out.program);
                program.types.present_field(&program.names, scrutinee, label).unwrap_or(Type::UNIT)
            }
            Key::Ref => self.argument(scrutinee, 0),
            Key::Literal(_) | Key::Name => scrutinee,
        }
    }

    /// The part of `whole` at `place`, for a value that has passed the tests on the way there.
    pub(super) fn project(
        &mut self,
        place: Place,
        whole: Subject<'ir>,
        position: Position,
        polymorphic: bool,
    ) -> Subject<'ir> {
        let (parent, step) = self.places.last_step(place);
        let above = match step {
            Step::Root(_) => return whole,
            _ => with_stack(|| self.project(parent, whole, position, polymorphic)),
        };
        match step {
            Step::Field(label) => self.field(above, label),
            Step::Derived(_) => self.derived(above, self.places.derivation(place)),
            Step::Root(_) | Step::Payload(Key::Name) => above,
            Step::Payload(Key::Ref) if !polymorphic => self.contents(above),
            // No reference is polymorphic, so the tests have failed already.
            Step::Payload(Key::Ref) => {
                let ty = self.argument(above.1, 0);
                (self.raise(Var::BIND, ty, position), ty)
            }
            Step::Payload(key) => {
                let ty = self.payload_type(key, above.1);
                let var = self.temporary(ty);
                let hit = Arm { pattern: self.arm_pattern(key, above.1, Some(var)), body: Term::Var(var) };
                let miss = Arm { pattern: Pattern::Default, body: self.raise(Var::BIND, ty, position) };
                let arms = self.out.arena.alloc([hit, miss]);
                let total = matches!(key, Key::Constructor { family, .. } if self.tables[family].constructors.len() == 1);
                (Term::Case { scrutinee: self.alloc(above.0), arms: &arms[..2 - usize::from(total)] }, ty)
            }
        }
    }
}
