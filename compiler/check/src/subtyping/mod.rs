//! The rules of the feature `subtyping`, after Pottier, "A Versatile Constraint-Based Type Inference System".
//!
//! # Scopes
//!
//! The top level and the body of each type abstraction are *scopes*. The variables that an `%exists` of the current
//! scope binds are *flexible*. All others are *rigid*, those of enclosing scopes included, and all that is known of
//! them is what the constraints of the current abstraction say. So a scope is checked on its own, and proves that
//! for all rigid types that satisfy its constraints, some flexible types satisfy its subsumptions.

mod closure;
mod joins;
mod rows;
mod variance;

use indexmap::IndexSet;
use mlc_ir::{Data, Element, Feature, Features, Head, Kind, Kinds, RowFunction, Term, Type, TypeVar, Var};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::context::Checker;
use crate::error::{Checked, refuse};
use crate::sorts::sort_of;

#[derive(Default)]
pub(crate) struct Subtyping {
    pub is_on: bool,
    scope: Scope,
    outer: Vec<Scope>,
    variances: variance::Variances,
    rows: rows::Known,
    has_total_record: bool,
    has_concatenation: bool,
}

#[derive(Default)]
struct Scope {
    flexible: FxHashMap<Type, Bounds>,
    /// The flexible variables that must admit equality.
    comparable: Vec<Type>,
    assumed: FxHashMap<Type, Bounds>,
    /// The inequalities that have been met, and so hold if all the pending ones do.
    seen: FxHashSet<(Type, Type)>,
    /// For a lifted constructor, what stands between it and the elements of the uniform rows below or above it. There is
    /// one for each side, so the closure makes finitely many variables.
    unlifted: FxHashMap<(Type, bool), Type>,
    /// The definitions whose constraints are not yet known to have a solution.
    owed: IndexSet<Var, FxBuildHasher>,
}

#[derive(Default)]
struct Bounds {
    lower: Vec<Type>,
    upper: Vec<Type>,
}

impl Subtyping {
    pub fn new(features: Features) -> Self {
        Subtyping { is_on: features.contains(Feature::Subtyping), ..Subtyping::default() }
    }

    /// Goes back to the top level after a fault. Some of the inequalities met there may be false.
    pub fn leave_scopes(&mut self) {
        if let Some(top) = self.outer.drain(..).next() {
            self.scope = top;
        }
        self.scope.seen = FxHashSet::default();
    }

    pub fn declare(&mut self, group: &[Data]) {
        if self.is_on {
            self.variances.declare(group);
        }
    }
}

impl<'a> Checker<'_, 'a> {
    /// A flexible variable could come to mention a type that is hidden or bound further in than itself.
    pub fn compatible_features(&self) -> Checked<'a, ()> {
        let others = [Feature::HigherRank, Feature::Existentials, Feature::ClosedCode, Feature::JoinPoints];
        match others.into_iter().find(|&other| self.program.features.contains(other)) {
            Some(other) if self.subtyping.is_on => {
                refuse!(Feature, "the features `subtyping` and `{}` exclude each other", other.name())
            }
            _ => Ok(()),
        }
    }

    pub fn exists(&mut self, vars: &[TypeVar]) -> Checked<'a, ()> {
        self.require(Feature::Subtyping, "`%exists`")?;
        self.bind_type_vars(vars)?;
        for &var in vars {
            let (ty, kind) = (self.program.types.var(var), self.program.types.var_kind(var));
            if kind == Kind::Flag {
                refuse!(Sort, "`%exists` binds a flag");
            }
            if self.subtyping.scope.flexible.insert(ty, Bounds::default()).is_some() {
                refuse!(ReboundTypeVar, "`%exists` binds a type variable a second time");
            }
            self.subtyping.scope.comparable.extend((sort_of(kind) != kind).then_some(ty));
        }
        Ok(())
    }

    pub fn subsume(
        &mut self,
        term: &'a Term<'a>,
        ty: Type,
        witness: Option<&'a Term<'a>>,
    ) -> Checked<'a, Type> {
        self.require(Feature::Subtyping, "a subsumption")?;
        self.ty(ty)?;
        let found = self.term(term, None)?;
        match witness {
            None => self.entail(found, ty)?,
            Some(witness @ Term::Var(_)) => {
                let (inhabited, condition) =
                    (self.term(witness, None)?, self.make(Head::IfPresent, &[found, ty]));
                self.entail(inhabited, condition)?;
            }
            Some(other) => {
                return self
                    .blame(other, |_| refuse!(Witness, "the witness of a subsumption is not a variable"));
            }
        }
        Ok(ty)
    }

    /// The constraints of a quantifier's body, and the type under them.
    fn constraints(&mut self, body: Type) -> (Vec<(Type, Type)>, Type) {
        self.program.types.spend(if self.head(body) == Head::Constrained {
            self.args(body).len()
        } else {
            0
        });
        match (self.head(body), self.args(body)) {
            (Head::Constrained, [sides @ .., ty]) => {
                (sides.chunks_exact(2).map(|pair| (pair[0], pair[1])).collect(), *ty)
            }
            _ => (Vec::new(), body),
        }
    }

    fn mentions_parameter(&self, (lower, upper): (Type, Type)) -> bool {
        self.program.types.loose(lower) > 0 || self.program.types.loose(upper) > 0
    }

    /// Checks the type of a definition. A constraint on none of its variables is proved here, once and for all.
    pub fn constrained_scheme(&mut self, scheme: Type, kinds: Kinds, count: u32) -> Checked<'a, ()> {
        self.require(Feature::Subtyping, "a constraint")?;
        let body = self.args(scheme)[0];
        if self.args(body).len() < 3 || self.args(body).len().is_multiple_of(2) {
            refuse!(Constraint, "a constraint lacks a side");
        }
        let (constraints, ty) = self.constraints(body);
        self.type_under(ty, count)?;
        for &(lower, upper) in &constraints {
            let sides = self.condition(upper).map_or(vec![lower, upper], |[from, to]| vec![lower, from, to]);
            sides.into_iter().try_for_each(|side| self.type_under(side, count))?;
        }
        let kinds = self.program.types.kinds(kinds).to_vec();
        let vars: Vec<TypeVar> = kinds.into_iter().map(|kind| self.program.types.new_var(kind)).collect();
        let opened = self.open(scheme, &vars);
        let (opened, ty) = self.constraints(opened);
        self.sort(ty, Kind::Type)?;
        opened.into_iter().try_for_each(|(lower, upper)| self.constraint_sort(lower, upper))?;
        for constraint in constraints {
            if !self.mentions_parameter(constraint) {
                self.entail(constraint.0, constraint.1)?;
            }
        }
        Ok(())
    }

    /// The two sides of what `upper` concludes, if it is a condition.
    fn condition(&self, upper: Type) -> Option<[Type; 2]> {
        match (self.head(upper), self.args(upper)) {
            (Head::IfPresent | Head::IfAbsent, &[from, to]) => Some([from, to]),
            _ => None,
        }
    }

    /// The sort of an inequality is that of a side that is a variable, and otherwise that of types.
    fn sides_sort(&mut self, sides: &[Type]) -> Checked<'a, Kind> {
        let kind = |&side: &Type| match self.head(side) {
            Head::Var(var) => Some(sort_of(self.program.types.var_kind(var))),
            _ => None,
        };
        let sort = sides.iter().find_map(kind).unwrap_or(Kind::Type);
        sides.iter().try_for_each(|&side| self.sort(side, sort)).map(|()| sort)
    }

    fn constraint_sort(&mut self, lower: Type, upper: Type) -> Checked<'a, ()> {
        let Some(conclusion) = self.condition(upper) else {
            return self.sides_sort(&[lower, upper]).map(drop);
        };
        let lacks = |sort| if let Kind::Row { lacks, .. } = sort { Some(lacks) } else { None };
        if lacks(self.sides_sort(&[lower])?) != lacks(self.sides_sort(&conclusion)?) {
            refuse!(Sort, "a condition and its conclusion are not about the same labels");
        }
        Ok(())
    }

    /// Begins the scope of a type abstraction whose body should have this type, and gives what is under its constraints.
    pub fn assume(&mut self, expected: Option<Type>) -> Option<Type> {
        let outer = std::mem::take(&mut self.subtyping.scope);
        self.subtyping.outer.push(outer);
        let (constraints, ty) = self.constraints(expected?);
        for (lower, upper) in constraints {
            let assumed = &mut self.subtyping.scope.assumed;
            assumed.entry(lower).or_default().upper.push(upper);
            assumed.entry(upper).or_default().lower.push(lower);
        }
        Some(ty)
    }

    /// Ends a scope, with the checks that need all of its subsumptions.
    pub fn end_constraints(&mut self) -> Checked<'a, ()> {
        if let Some(&var) = self.subtyping.scope.owed.first() {
            return self.at(var, |this| {
                let name = this.name(this.program[var].name);
                refuse!(Unsatisfied, "no instance shows that the constraints of `{name}` can hold")
            });
        }
        self.comparable_joins()?;
        self.subtyping.scope = self.subtyping.outer.pop().unwrap_or_default();
        Ok(())
    }

    /// Types erase, so the `body` of a definition is evaluated whether or not its constraints can hold.
    #[inline]
    pub fn owe_instance(&mut self, var: Var, body: &Term<'_>) {
        let is_constrained = |&body: &Type| self.head(body) == Head::Constrained;
        if self.subtyping.is_on
            && self.args(self.program[var].ty).iter().any(is_constrained)
            && !body.is_inert()
        {
            self.subtyping.scope.owed.insert(var);
        }
    }

    /// Proves the constraints of `instance`, the body of the `scheme` of `term` at some types.
    pub fn discharge(&mut self, term: &Term<'_>, scheme: Type, instance: Type) -> Checked<'a, Type> {
        if let Term::Var(var) = term {
            self.subtyping.scope.owed.swap_remove(var);
        }
        let ((general, _), (constraints, ty)) =
            (self.constraints(self.args(scheme)[0]), self.constraints(instance));
        for (general, (lower, upper)) in general.into_iter().zip(constraints) {
            if self.mentions_parameter(general) {
                self.entail(lower, upper)?;
            }
        }
        Ok(ty)
    }

    pub fn note_total_record(&mut self) -> Checked<'a, ()> {
        self.subtyping.has_total_record = true;
        self.no_total_concatenation()
    }

    /// A total record does not know which of its fields have been removed, as concatenation would need it to.
    fn no_total_concatenation(&self) -> Checked<'a, ()> {
        if self.subtyping.has_total_record && self.subtyping.has_concatenation {
            refuse!(Concatenation, "this program both concatenates records and makes a total one");
        }
        Ok(())
    }

    /// The types are those of the paper's sections 5.1 and 6.2, then two rows for the conclusion of each condition.
    pub fn row_call(
        &mut self,
        function: RowFunction,
        types: &[Type],
        arguments: &'a [Term<'a>; 2],
    ) -> Checked<'a, Type> {
        self.require(Feature::Subtyping, "a function on rows")?;
        self.subtyping.has_concatenation |= function != RowFunction::Send;
        self.no_total_concatenation()?;
        let lacks = self.program.types.shape(&[]);
        let [fields, payloads] = [Element::Field, Element::Type].map(|of| Kind::Row { of, lacks });
        let kinds = match function {
            RowFunction::Override => &[fields, fields, fields, payloads, fields, fields, fields, fields][..],
            RowFunction::Union => &[fields; 9],
            RowFunction::Send => &[fields, payloads, Kind::Type, fields, fields],
        };
        if types.len() != kinds.len() {
            let name = function.name();
            refuse!(TypeArguments, "`%{name}` is given {} types, but takes {}", types.len(), kinds.len());
        }
        types.iter().zip(kinds).try_for_each(|(&ty, &kind)| self.has_kind(ty, kind))?;

        let (first, second, third) = (types[0], types[1], types[2]);
        let [mut argument, mut result] = [second, third].map(|row| self.make(Head::OpenRecord, &[row]));
        let conditions = match function {
            RowFunction::Override => {
                let [either, present] =
                    [Head::Either, Head::LiftedPresent].map(|head| self.make(head, &[types[3]]));
                self.entail(second, either)?;
                vec![(second, Head::IfAbsent, first, third), (second, Head::IfPresent, present, third)]
            }
            RowFunction::Union => vec![
                (first, Head::IfAbsent, second, third),
                (second, Head::IfAbsent, first, third),
                (first, Head::IfPresent, second, self.program.types.empty_row()),
            ],
            RowFunction::Send => {
                let (tags, results) =
                    (self.make(Head::LiftedPresent, &[second]), self.make(Head::Uniform, &[third]));
                (argument, result) = (self.make(Head::Variant, &[tags]), third);
                let methods = self.make(Head::LiftedArrow, &[second, results]);
                vec![(second, Head::IfPresent, first, self.make(Head::LiftedPresent, &[methods]))]
            }
        };
        let conclusions = types[types.len() - 2 * conditions.len()..].chunks_exact(2);
        for ((subject, condition, lower, upper), conclusion) in conditions.into_iter().zip(conclusions) {
            let condition = self.make(condition, conclusion);
            self.entail(subject, condition)?;
            self.entail(lower, conclusion[0])?;
            self.entail(conclusion[1], upper)?;
        }
        let record = self.make(Head::OpenRecord, &[first]);
        self.term(&arguments[0], Some(record))?;
        self.term(&arguments[1], Some(argument)).map(|_| result)
    }
}
