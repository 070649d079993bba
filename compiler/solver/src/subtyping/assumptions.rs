//! The constraints that an annotation puts on its rigid variables.

use rustc_hash::{FxHashMap, FxHashSet};

use super::choices::{Choices, Path};
use super::{End, Role};
use crate::{Head, Solver, Ty};

#[derive(Clone, Debug, Default)]
pub(super) struct Assumptions {
    pub given: Vec<(Ty, Ty)>,
    /// By variable: what is assumed to be below it, and above it.
    bounds: FxHashMap<(Ty, bool), Vec<Ty>>,
    /// Whether some base type is assumed to be below a variable that admits equality.
    has_comparable_base: bool,
    /// The assumed conditions that have been matched with one of the scope's own.
    matched: FxHashSet<Ty>,
    /// The scope's own conditions, each after its rigid subject, that wait for `choices`.
    pub undecided: Vec<(End, End)>,
    /// By assumed type: the choices that have put it in place of a flexible variable.
    pub chosen: FxHashMap<Ty, Choices>,
    /// The grounds of the last inequality, which are to blame if it fails.
    pub blamed: Choices,
    /// Those of the inequalities that have split a row. A rigid row may not have the label, so a split can be to blame.
    pub splits: Choices,
}

impl Assumptions {
    /// The choices that an inequality between resolved types rests on.
    #[inline]
    pub fn grounds(&mut self, ends: [End; 2]) -> Choices {
        let of = |end: End| end.because | self.chosen.get(&end.ty).copied().unwrap_or(0);
        self.blamed = of(ends[0]) | of(ends[1]);
        self.blamed
    }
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
            assumptions.has_comparable_base |= self.is_base(lower) && self.bound(upper).equality;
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

    /// Whether `ty` admits equality only as itself, if at all: no other type that does can be above it.
    pub(super) fn is_compared_as_itself(&self, ty: Ty) -> bool {
        let Assumptions { bounds, has_comparable_base, .. } = &self.subtyping.scope.assumptions;
        match self.role(ty) {
            Role::Rigid => self.bound(ty).equality && !bounds.contains_key(&(ty, true)),
            _ => self.is_base(ty) && !has_comparable_base,
        }
    }

    /// Whether it is assumed that a rigid variable is below the outer one whose sink is `upper`, or above the one whose
    /// source is `lower`. The scope then asks nothing of its environment.
    pub(super) fn is_assumed_of_outer(&self, lower: Ty, upper: Ty) -> bool {
        let scope = &self.subtyping.scope;
        let holds = |rigid, stand_in, above| {
            let stand_ins = if above { &scope.sinks } else { &scope.sources };
            self.role(rigid) == Role::Rigid
                && self.assumed(rigid, above).iter().any(|outer| stand_ins.get(outer) == Some(&stand_in))
        };
        !scope.assumptions.given.is_empty() && (holds(lower, upper, true) || holds(upper, lower, false))
    }

    /// Replaces a rigid side by one of its assumed bounds, chosen by its head. Says whether one will do.
    pub(super) fn by_assumption(&mut self, lower: End, upper: End) -> bool {
        let (mut above, mut below) = (self.assumed(lower.ty, true), self.assumed(upper.ty, false));
        let has = |types: &[Ty], head| types.iter().any(|&ty| self.head(ty) == Some(head));
        if has(&above, Head::Bottom) || has(&below, Head::Top) || above.iter().any(|ty| below.contains(ty)) {
            return true;
        }
        if let Some(Head::IfPresent | Head::IfAbsent) = self.head(upper.ty) {
            match self.assumed_conditions(lower, upper).as_deref() {
                None => {}
                Some([]) => self.conclude(upper),
                Some(_) => self.subtyping.scope.assumptions.undecided.push((lower, upper)),
            }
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

    /// The conditions assumed of a rigid subject that `wanted` could be taken to be. `None` if it holds already.
    fn assumed_conditions(&self, subject: End, wanted: End) -> Option<Vec<Ty>> {
        let (condition, mut above) = (self.head(wanted.ty)?, self.assumed(subject.ty, true));
        let sides = |ty: Ty| [0, 1].map(|side| self.resolve(self.args(ty)[side]));
        let (own, scope) = (sides(wanted.ty), &self.subtyping.scope);
        let is_like = |ty: Ty| self.head(ty) == Some(condition);
        if scope.seen.contains(&own.into())
            || above.iter().any(|&ty| !self.may_meet(ty, condition) || is_like(ty) && sides(ty) == own)
        {
            return None;
        }
        let is_open = own.iter().all(|&side| self.role(side) == Role::Flexible);
        above.retain(|&ty| is_open && is_like(ty) && self.sort_of(sides(ty)[0]) == self.sort_of(own[0]));
        // The last condition of the body is decided first, and an annotation most likely lists them in the same order.
        above.reverse();
        above.sort_by_key(|ty| scope.assumptions.matched.contains(ty));
        Some(above)
    }

    /// Takes `wanted` to be the assumed condition that `path` picks. The last alternative is that its conclusion holds.
    pub(super) fn decide_condition(&mut self, subject: End, wanted: End, path: &mut Path) {
        if self.label_by_label(subject, wanted) {
            return;
        }
        let Some(like) = self.assumed_conditions(subject, wanted) else { return };
        let (index, choice) = path.choose(like.len() + 1);
        let wanted = End { because: wanted.because | choice, ..wanted };
        let Some(&assumed) = like.get(index) else { return self.conclude(wanted) };
        self.subtyping.scope.assumptions.matched.insert(assumed);
        for side in [0, 1] {
            let [own, assumed] = [wanted.ty, assumed].map(|it| self.resolve(self.args(it)[side]));
            self.take_as_assumed(own, wanted.part(assumed));
        }
    }
}
