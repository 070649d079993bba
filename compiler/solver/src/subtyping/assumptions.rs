//! The constraints that an annotation puts on its rigid variables.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{End, Role};
use crate::{Head, Solver, Sort, Ty};

#[derive(Debug, Default)]
pub(super) struct Assumptions {
    pub given: Vec<(Ty, Ty)>,
    /// By variable: what is assumed to be below it, and above it.
    bounds: FxHashMap<(Ty, bool), Vec<Ty>>,
    /// The assumed conditions that have been matched with one of the scope's own.
    matched: FxHashSet<Ty>,
}

/// How a record type stands for a variable that is not a type, and so cannot be written alone.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Wrapping {
    /// `{1 : 'f field}`
    Field,
    /// `{... : 'r}`
    Fields,
    /// `{_ : 'a each}`
    Types,
}

/// How promising it is to compare types with these heads, the lower the better; `None` if it is hopeless.
fn distance(lower: Head, upper: Head) -> Option<u32> {
    use Head::*;
    match (lower, upper) {
        _ if lower == upper => Some(0),
        (Top, Either | Uniform) | (Uniform, Bottom) => Some(3),
        (Record(_), Open) | (Open, Record(_)) | (Absent | Present | LiftedPresent, Either) => Some(1),
        (Uniform, _) | (_, Uniform) => Some(2),
        _ => None,
    }
}

impl Solver {
    pub(super) fn assumptions(&self, given: Ty) -> Assumptions {
        let mut assumptions = Assumptions { given: self.constraints_of(given).0, ..Assumptions::default() };
        for &(lower, upper) in &assumptions.given {
            let (lower, upper) = (self.resolve(lower), self.resolve(upper));
            assumptions.bounds.entry((lower, true)).or_default().push(upper);
            assumptions.bounds.entry((upper, false)).or_default().push(lower);
        }
        assumptions
    }

    /// `ty`, and all that is assumed to be above or below it through variables, the nearest first.
    fn assumed(&self, ty: Ty, above: bool) -> Vec<Ty> {
        let (mut found, mut seen, mut next) = (vec![ty], FxHashSet::default(), 0);
        while let Some(&ty) = found.get(next) {
            let bounds =
                self.subtyping.scope.assumptions.bounds.get(&(ty, above)).filter(|_| self.head(ty).is_none());
            found.extend(bounds.into_iter().flatten().filter(|&&bound| seen.insert(bound)));
            next += 1;
        }
        found
    }

    /// The highest rigid variable that admits equality and is known to be above `ty`.
    pub(super) fn comparable_above(&self, ty: Ty) -> Option<Ty> {
        let above = (self.role(ty) == Role::Rigid).then(|| self.assumed(ty, true))?;
        above.into_iter().rfind(|&ty| self.role(ty) == Role::Rigid && self.bound(ty).equality)
    }

    /// Replaces a rigid side by one of its assumed bounds, chosen by its head. Says whether one will do.
    pub(super) fn by_assumption(&mut self, lower: End, upper: End) -> bool {
        let (mut above, mut below) = (self.assumed(lower.ty, true), self.assumed(upper.ty, false));
        let has = |types: &[Ty], head| types.iter().any(|&ty| self.head(ty) == Some(head));
        if has(&above, Head::Bottom) || has(&below, Head::Top) || above.iter().any(|ty| below.contains(ty)) {
            return true;
        }
        if let Some(condition @ (Head::IfPresent | Head::IfAbsent)) = self.head(upper.ty) {
            self.assumed_condition(&above, condition, upper);
            return true;
        }
        above.push(self.term(Head::Top, &[]));
        below.push(self.term(Head::Bottom, &[]));
        let rate = |(from, to): (Ty, Ty)| match (self.role(from), self.role(to)) {
            (Role::Structure(Head::IfPresent | Head::IfAbsent), _) => None,
            (Role::Structure(below), Role::Structure(above)) => Some((distance(below, above)?, (from, to))),
            _ => (self.is_base(from) && self.is_base(to)).then_some((1, (from, to))),
        };
        let pairs = above.iter().flat_map(|&from| below.iter().map(move |&to| (from, to)));
        let best = pairs.filter_map(rate).min_by_key(|choice| choice.0);
        best.map(|(_, (from, to))| self.later(lower.with(from), upper.with(to))).is_some()
    }

    /// A condition on a rigid variable with these bounds is taken to be one that is assumed of it, if there is any.
    fn assumed_condition(&mut self, above: &[Ty], condition: Head, wanted: End) {
        let sides = |ty: Ty| [0, 1].map(|side| self.resolve(self.args(ty)[side]));
        let (own, mut like) = (sides(wanted.ty), above.to_vec());
        like.retain(|&ty| {
            self.head(ty) == Some(condition) && self.sort_of(sides(ty)[0]) == self.sort_of(own[0])
        });
        if like.iter().any(|&ty| sides(ty) == own) {
            return;
        }
        let unmatched = like.iter().find(|ty| !self.subtyping.scope.assumptions.matched.contains(ty));
        match unmatched.or(like.first()).map(|&ty| (ty, sides(ty))) {
            Some((assumed, sides)) if own.iter().all(|&side| self.role(side) == Role::Flexible) => {
                self.subtyping.scope.assumptions.matched.insert(assumed);
                own.into_iter()
                    .zip(sides)
                    .for_each(|(own, side)| self.substitute_variable(own, wanted.part(side)));
            }
            _ if above.iter().all(|&ty| self.may_meet(ty, condition)) => self.conclude(wanted),
            _ => {}
        }
    }

    /// Whether one of these types contains itself.
    pub fn is_cyclic(&self, types: &[Ty]) -> bool {
        fn visit(solver: &Solver, ty: Ty, is_open: &mut FxHashMap<Ty, bool>) -> bool {
            let ty = solver.resolve(ty);
            is_open.get(&ty).copied().unwrap_or_else(|| {
                is_open.insert(ty, true);
                let found =
                    crate::with_stack(|| solver.args(ty).iter().any(|&arg| visit(solver, arg, is_open)));
                is_open.insert(ty, false);
                found
            })
        }
        let mut is_open = FxHashMap::default();
        types.iter().any(|&ty| visit(self, ty, &mut is_open))
    }

    /// The two sides of a written constraint, without the records that only wrap them. One must be a variable.
    pub fn unwrap_sides(&mut self, sides: [Ty; 2]) -> Option<[Ty; 2]> {
        let sides = sides.map(|side| self.find(side));
        if sides.iter().any(|&side| matches!(self.head(side), None | Some(Head::Unknown))) {
            return Some(sides);
        }
        let wrapping = sides.iter().filter_map(|&side| self.wrapping(side)).min()?;
        Some([self.unwrap(sides[0], wrapping)?, self.unwrap(sides[1], wrapping)?])
    }

    fn wrapping(&self, ty: Ty) -> Option<Wrapping> {
        let (elements, tail) = (self.head(ty) == Some(Head::Open)).then(|| self.flatten(self.args(ty)[0]))?;
        let is_variable = |ty| self.head(self.resolve(ty)).is_none();
        match (self.head(tail), &elements[..]) {
            (None, _) => Some(Wrapping::Fields),
            (Some(Head::LiftedPresent), _) => is_variable(self.args(tail)[0]).then_some(Wrapping::Types),
            (_, &[(_, field)]) => is_variable(field).then_some(Wrapping::Field),
            _ => None,
        }
    }

    fn unwrap(&mut self, ty: Ty, wrapping: Wrapping) -> Option<Ty> {
        let row = matches!(self.head(ty), Some(Head::Open | Head::Record(_))).then(|| self.row_of(ty))?;
        let (elements, tail) = self.flatten(row);
        let only_tail = elements.iter().all(|element| self.presence(element.1) == Some(false));
        match (wrapping, self.head(tail), &elements[..]) {
            (Wrapping::Field, Some(Head::Uniform), &[(_, field)]) => Some(field),
            (Wrapping::Field, Some(Head::Top), []) => Some(tail),
            (Wrapping::Field, Some(Head::Uniform), []) => Some(self.args(tail)[0]),
            (Wrapping::Fields, ..) if only_tail => Some(tail),
            (Wrapping::Types, Some(Head::LiftedPresent), _) if only_tail => Some(self.args(tail)[0]),
            (Wrapping::Types, Some(Head::Uniform), _) if only_tail => {
                let field = self.resolve(self.args(tail)[0]);
                let ty = (self.head(field) == Some(Head::Present)).then(|| self.args(field)[0])?;
                Some(self.app(Head::Uniform, &[ty]))
            }
            _ => None,
        }
    }

    /// The constraints that say `subject <: condition`, with new rigid variables for the sides of the conclusion.
    pub fn conditional(
        &mut self,
        subject: Ty,
        condition: Head,
        conclusion: [Ty; 2],
    ) -> Option<[(Ty, Ty); 3]> {
        let [subject, _] = self.unwrap_sides([subject; 2])?;
        let (own, conclusion) = (self.sort_of(self.resolve(subject)), conclusion.map(|side| self.find(side)));
        let is_field = conclusion.iter().any(|&side| self.wrapping(side) == Some(Wrapping::Field));
        let (wrapping, sort) = match own.sort {
            Sort::FieldRow | Sort::TypeRow => (Some(Wrapping::Fields), Sort::FieldRow),
            Sort::Type if !is_field => (None, Sort::Type),
            _ => (Some(Wrapping::Field), Sort::Field),
        };
        let [lower, upper] =
            conclusion.map(|side| wrapping.map_or(Some(side), |wrapping| self.unwrap(side, wrapping)));
        let (lower, upper, sort) = (lower?, upper?, crate::Bound::of_sort(sort, own.lacks));
        let sides = [self.rigid(sort), self.rigid(sort)];
        Some([(subject, self.app(condition, &sides)), (lower, sides[0]), (sides[1], upper)])
    }
}
