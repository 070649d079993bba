//! Deciding inequalities, by closure (Pottier, definition 19).
//!
//! Each lower bound of a flexible variable is compared with each upper one. If no comparison fails, then taking each
//! variable to be the join of its lower bounds satisfies them all (his theorem 2). A rigid variable is replaced by one
//! of its assumed bounds, chosen by its head with no search. A poor choice can only refuse a program.

use mlc_ir::{Head, Kind, Type};
use rustc_hash::FxHashSet;

use super::variance::{CONTRAVARIANT, COVARIANT};
use super::{Bounds, rows};
use crate::context::Checker;
use crate::error::{Checked, refuse};

pub(super) type Pending = Vec<(Type, Type)>;

impl<'a> Checker<'_, 'a> {
    /// Adds `lower <: upper` to what must hold in the current scope.
    pub(super) fn entail(&mut self, lower: Type, upper: Type) -> Checked<'a, ()> {
        let mut pending = vec![(lower, upper)];
        while let Some((lower, upper)) = pending.pop() {
            self.spend(1)?;
            let (lower, upper) = (self.unfold(lower), self.unfold(upper));
            let is_trivial =
                lower == upper || self.head(lower) == Head::Bottom || self.head(upper) == Head::Top;
            if !is_trivial
                && self.subtyping.scope.seen.insert((lower, upper))
                && !self.step(lower, upper, &mut pending)
            {
                let [lower, upper] = mlc_ir::text::show_types(self.program, [lower, upper]);
                refuse!(Subtype, "`{lower}` is not known to be below `{upper}`");
            }
        }
        Ok(())
    }

    pub(super) fn is_variable(&self, ty: Type) -> bool {
        matches!(self.head(ty), Head::Var(_))
    }

    /// Adds the inequalities that this one rests on, unless it is false.
    fn step(&mut self, lower: Type, upper: Type, pending: &mut Pending) -> bool {
        let scope = &mut self.subtyping.scope;
        if let Some(bounds) = scope.flexible.get_mut(&lower) {
            bounds.upper.push(upper);
            pending.extend(bounds.lower.iter().map(|&lower| (lower, upper)));
        } else if let Some(bounds) = scope.flexible.get_mut(&upper) {
            bounds.lower.push(lower);
            pending.extend(bounds.upper.iter().map(|&upper| (lower, upper)));
        } else if self.is_variable(lower) || self.is_variable(upper) {
            return self.by_assumption(lower, upper, pending);
        } else if !self.label_by_label(lower, upper, pending) {
            return self.compare_structures(lower, upper, pending);
        }
        true
    }

    /// `ty`, and all that the assumptions put on one side of it through variables, the nearest first.
    fn assumed(&mut self, ty: Type, side: fn(&Bounds) -> &[Type]) -> Vec<Type> {
        let (mut found, mut next) = (vec![ty], 0);
        let mut seen = FxHashSet::default();
        while let Some(&ty) = found.get(next) {
            if let Some(bounds) = self.subtyping.scope.assumed.get(&ty).filter(|_| self.is_variable(ty)) {
                self.program.types.spend(side(bounds).len());
                found.extend(side(bounds).iter().filter(|&&bound| seen.insert(bound)));
            }
            next += 1;
        }
        found
    }

    fn by_assumption(&mut self, lower: Type, upper: Type, pending: &mut Pending) -> bool {
        let (mut above, mut below) =
            (self.assumed(lower, |it| &it.upper), self.assumed(upper, |it| &it.lower));
        let is_extreme = above.iter().any(|&ty| self.head(ty) == Head::Bottom)
            || below.iter().any(|&ty| self.head(ty) == Head::Top);
        let lower_bounds: FxHashSet<Type> = below.iter().copied().collect();
        if is_extreme || above.iter().any(|ty| lower_bounds.contains(ty)) {
            return true;
        }
        above.retain(|&ty| !self.is_variable(ty) && self.condition(ty).is_none());
        below.retain(|&ty| !self.is_variable(ty));
        if let Some([from, to]) = self.condition(upper) {
            if above.iter().all(|&ty| self.may_meet(ty, self.head(upper))) {
                pending.push((from, to));
            }
            return true;
        }
        above.iter_mut().chain(&mut below).for_each(|ty| *ty = self.unfold(*ty));
        above.push(self.make(Head::Top, &[]));
        below.push(self.make(Head::Bottom, &[]));
        if !self.affords(above.len() * below.len()) {
            return false;
        }
        let pairs = above.iter().flat_map(|&lower| below.iter().map(move |&upper| (lower, upper)));
        let best =
            pairs.filter_map(|pair| Some((rows::distance(self.head(pair.0), self.head(pair.1))?, pair)));
        best.min_by_key(|choice| choice.0).map(|choice| pending.push(choice.1)).is_some()
    }

    /// Whether something at or below `ty` may satisfy the condition.
    fn may_meet(&self, ty: Type, condition: Head) -> bool {
        match self.head(ty) {
            Head::Uniform => self.may_meet(self.args(ty)[0], condition),
            Head::Bottom => false,
            Head::Absent => condition == Head::IfAbsent,
            Head::Present | Head::LiftedPresent => condition == Head::IfPresent,
            _ => true,
        }
    }

    /// Neither side is a variable, and neither names a label.
    fn compare_structures(&mut self, lower: Type, upper: Type, pending: &mut Pending) -> bool {
        use Head::*;
        let (from, to) = (self.args(lower).to_vec(), self.args(upper).to_vec());
        self.program.types.spend(from.len() + to.len());
        match (self.head(lower), self.head(upper)) {
            (_, condition @ (IfPresent | IfAbsent)) => {
                pending.extend(self.may_meet(lower, condition).then_some((to[0], to[1])));
            }
            (Uniform, Uniform) | (Present | LiftedPresent | Either, Either) => pending.push((from[0], to[0])),
            (Uniform, _) => self.with_uniform(from[0], upper, true, pending),
            (_, Uniform) => self.with_uniform(to[0], lower, false, pending),
            (Absent, Either) => {}
            (Top, Either) => pending.push((lower, to[0])),
            (Record(_), OpenRecord) | (OpenRecord, Record(_)) => {
                pending.extend(self.record_row(lower).zip(self.record_row(upper)));
            }
            (Variant, Variant) => pending.push((self.tags(from[0]), self.tags(to[0]))),
            (head, other) if head == other => {
                for (place, (&from, &to)) in from.iter().zip(&to).enumerate() {
                    let (variance, from, to) = (self.variance(head, place), self.range(from), self.range(to));
                    pending.extend((variance & COVARIANT != 0).then_some((from[1], to[1])));
                    pending.extend((variance & CONTRAVARIANT != 0).then_some((to[0], from[0])));
                }
            }
            _ => return false,
        }
        true
    }

    /// Compares the row that is `element` at every label with `other`, which is a lifted constructor or an extreme.
    fn with_uniform(&mut self, element: Type, other: Type, is_below: bool, pending: &mut Pending) {
        let ordered = |own, other, forward| if forward { (own, other) } else { (other, own) };
        if matches!(self.head(element), Head::Top | Head::Bottom | Head::Absent) {
            return pending.push(ordered(element, other, is_below));
        }
        if let Some(&unlifted) = self.subtyping.scope.unlifted.get(&(other, is_below)) {
            return pending.push(ordered(element, unlifted, is_below));
        }
        let (head, mut parts) = (self.head(other), Vec::new());
        for (place, row) in self.args(other).to_vec().into_iter().enumerate() {
            let part = self.program.types.new_var(Kind::Type);
            let part = self.program.types.var(part);
            self.subtyping.scope.flexible.insert(part, Bounds::default());
            let uniform = self.make(Head::Uniform, &[part]);
            pending.push(ordered(uniform, row, is_below == (self.variance(head, place) == COVARIANT)));
            parts.push(part);
        }
        let unlifted = self.make(rows::unlifted(head), &parts);
        self.subtyping.scope.unlifted.insert((other, is_below), unlifted);
        pending.push(ordered(element, unlifted, is_below));
    }

    /// The least and the greatest type that an argument may be.
    pub fn range(&self, argument: Type) -> [Type; 2] {
        match (self.head(argument), self.args(argument)) {
            (Head::Range, &[lower, upper]) => [lower, upper],
            _ => [argument; 2],
        }
    }
}
