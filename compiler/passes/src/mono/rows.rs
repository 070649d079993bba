//! Specialising rows. Once a record's type is closed, an operation on it builds a plain record:
//!
//! ```text
//! {r with b = 2}   =>   let x : {a : int, b : char} = r in {a = x#a, b = 2}
//! ```

use mlc_ir::{
    Binding, Definition, Element, Feature, Field, Head, Kind, Name, Position, Program, Term, Type, TypeVar,
    Types, Var,
};
use rustc_hash::FxHashSet;

use super::Mono;
use crate::rebuild::{self, Rebuild, let_in};

impl<'a> Mono<'_, 'a> {
    /// Copies `term`, an operation on `record`.
    pub(super) fn record_operation(&mut self, term: &'a Term<'a>, record: &'a Term<'a>) -> Term<'a> {
        let (arena, ty) = (self.arena, self.type_of(record));
        let mut bindings = vec![];
        let var = self.name_value(record, &mut bindings);
        let whole = &*arena.alloc(Term::Var(var));
        let operation = match *term {
            Term::Extend { fields, .. } => Term::Extend { record: whole, fields: self.fields(fields) },
            Term::Restrict { labels, .. } => Term::Restrict { record: whole, labels },
            Term::Swap { labels, .. } => Term::Swap { record: whole, labels },
            Term::Keep { label, presence, .. } => {
                let evidence = self.typing.of(self.program, presence);
                let flag = self.ty(self.program.types.args(evidence)[0]);
                let presence = arena.alloc(Term::Var(self.name_value(presence, &mut bindings)));
                match self.program.types.head(flag) {
                    Head::Flag(true) => *whole,
                    Head::Flag(false) => Term::Restrict { record: whole, labels: arena.alloc([label]) },
                    _ => Term::Keep { record: whole, label, presence },
                }
            }
            _ => rebuild::unknown_form(),
        };
        let Head::Record(shape) = self.program.types.head(ty) else {
            return let_in(arena, &bindings, operation);
        };
        let select = |&label| Field { label, value: Term::Select { record: whole, label } };
        let mut fields: Vec<Field> = self.program.types.labels(shape).iter().map(select).collect();
        match operation {
            Term::Extend { fields: added, .. } => {
                let replaced: FxHashSet<_> = added.iter().map(|field| field.label).collect();
                fields.retain(|field| !replaced.contains(&field.label));
                fields.extend(added);
            }
            Term::Restrict { labels, .. } => {
                let dropped: FxHashSet<_> = labels.iter().collect();
                fields.retain(|field| !dropped.contains(&field.label));
            }
            Term::Swap { labels, .. } => {
                for field in fields.iter_mut().filter(|field| labels.contains(&field.label)) {
                    field.label = if field.label == labels[0] { labels[1] } else { labels[0] };
                }
            }
            _ => return let_in(arena, &bindings, operation),
        }
        let_in(arena, &bindings, Term::Record { fields: arena.alloc_slice_copy(&fields) })
    }

    pub(super) fn type_of(&mut self, term: &'a Term<'a>) -> Type {
        let ty = self.typing.of(self.program, term);
        let ty = self.ty(ty);
        self.program.types.unfold(ty)
    }

    /// A variable for the copy of `term`, with a binding unless the copy is one.
    fn name_value(&mut self, term: &'a Term<'a>, bindings: &mut Vec<Binding<'a>>) -> Var {
        let value = self.child(term);
        if let Term::Var(var) = *value {
            return var;
        }
        let ty = self.type_of(term);
        let var = self.program.add_var(Name::NONE, ty, Position::NONE);
        bindings.push(Binding::Value(Definition { var, value }));
        var
    }

    /// Evidence for a constant flag says nothing.
    pub(super) fn evidence_type(&mut self, flag: Type) -> Type {
        if !matches!(self.program.types.head(flag), Head::Flag(_)) {
            self.refuse("mono::hidden_type", |_| {
                "a package hides until run time whether a field is present".to_owned()
            });
        }
        Type::UNIT
    }
}

/// Some closed argument for `param`.
pub(super) fn simplest(types: &mut Types, param: TypeVar) -> Type {
    match types.var_kind(param) {
        Kind::Field | Kind::EqField => types.make(Head::Absent, &[]),
        Kind::Flag => types.make(Head::Flag(false), &[]),
        Kind::Row { of: Element::Type, .. } => types.make(Head::Uniform, &[Type::UNIT]),
        Kind::Row { .. } => types.empty_row(),
        _ => Type::UNIT,
    }
}

pub(super) fn drop_unused_features(program: &mut Program<'_>) {
    let optional = [Feature::Rows, Feature::Variants, Feature::RecursiveTypes];
    if optional.iter().any(|&feature| program.features.contains(feature)) {
        let used = program.features_used();
        optional
            .into_iter()
            .filter(|&feature| !used.contains(feature))
            .for_each(|feature| program.features.remove(feature));
    }
}
