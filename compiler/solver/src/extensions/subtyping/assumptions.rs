//! The constraints that an annotation puts on its rigid variables.

use rustc_hash::{FxHashMap, FxHashSet};

use super::choices::{Choices, Path, take_as_assumed};
use super::closure::{conclude, is_base, may_meet};
use super::rows::{is_lifted, label_by_label};
use super::scope::{Role, role_of};
use super::{End, resolve_unfolded};
use crate::extensions::rows::sort_of;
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

pub(super) fn assumptions_from(solver: &Solver, given: Ty) -> Assumptions {
    let mut assumptions = Assumptions { given: solver.constraints_of(given).0, ..Assumptions::default() };
    for &(lower, upper) in &assumptions.given {
        let (lower, upper) = (solver.resolve(lower), solver.resolve(upper));
        assumptions.has_comparable_base |= is_base(solver, lower) && solver.bound(upper).equality;
        assumptions.bounds.entry((lower, true)).or_default().push(upper);
        assumptions.bounds.entry((upper, false)).or_default().push(lower);
    }
    assumptions
}

/// `ty`, and all that is assumed to be above or below it through variables, the nearest first.
fn assumed_bounds(solver: &Solver, ty: Ty, above: bool) -> Vec<Ty> {
    let (mut found, mut seen, mut next) = (vec![ty], FxHashSet::default(), 0);
    while let Some(&ty) = found.get(next) {
        let bounds =
            solver.subtyping.scope.assumptions.bounds.get(&(ty, above)).filter(|_| solver.head(ty).is_none());
        found.extend(bounds.into_iter().flatten().filter(|&&bound| seen.insert(bound)));
        next += 1;
    }
    found
}

/// `ty`, unless it is one of the scope's own rigid variables. Then it is a type that is known to be above or below it.
pub(super) fn without_own_rigid(solver: &mut Solver, ty: Ty, above: bool) -> Ty {
    if role_of(solver, ty) != Role::Rigid || solver.rank(ty) < solver.subtyping.scope.rank {
        return ty;
    }
    let is_usable = |&bound: &Ty| {
        solver
            .head(bound)
            .is_some_and(|head| !matches!(head, Head::Row(_)) && (head == Head::Either || !is_lifted(head)))
    };
    match assumed_bounds(solver, ty, above).into_iter().find(is_usable) {
        Some(bound) => resolve_unfolded(solver, bound),
        None => solver.term(if above { Head::Top } else { Head::Bottom }, &[]),
    }
}

/// Whether `ty` admits equality only as itself, if at all: no other type that does can be above it.
pub(super) fn is_compared_as_itself(solver: &Solver, ty: Ty) -> bool {
    let Assumptions { bounds, has_comparable_base, .. } = &solver.subtyping.scope.assumptions;
    match role_of(solver, ty) {
        Role::Rigid => solver.bound(ty).equality && !bounds.contains_key(&(ty, true)),
        _ => is_base(solver, ty) && !has_comparable_base,
    }
}

/// Whether it is assumed that a rigid variable is below the outer one whose sink is `upper`, or above the one whose
/// source is `lower`. The scope then asks nothing of its environment.
pub(super) fn is_assumed_of_outer(solver: &Solver, lower: Ty, upper: Ty) -> bool {
    let scope = &solver.subtyping.scope;
    let holds = |rigid, proxy, above| {
        let proxies = if above { &scope.sinks } else { &scope.sources };
        role_of(solver, rigid) == Role::Rigid
            && assumed_bounds(solver, rigid, above).iter().any(|outer| proxies.get(outer) == Some(&proxy))
    };
    !scope.assumptions.given.is_empty() && (holds(lower, upper, true) || holds(upper, lower, false))
}

/// Replaces a rigid side by one of its assumed bounds, chosen by its head. Says whether one will do.
pub(super) fn by_assumption(solver: &mut Solver, lower: End, upper: End) -> bool {
    let (mut above, mut below) =
        (assumed_bounds(solver, lower.ty, true), assumed_bounds(solver, upper.ty, false));
    let has = |types: &[Ty], head| types.iter().any(|&ty| solver.head(ty) == Some(head));
    if has(&above, Head::Bottom) || has(&below, Head::Top) || above.iter().any(|ty| below.contains(ty)) {
        return true;
    }
    if let Some(Head::IfPresent | Head::IfAbsent) = solver.head(upper.ty) {
        match assumed_conditions(solver, lower, upper).as_deref() {
            None => {}
            Some([]) => conclude(solver, upper),
            Some(_) => solver.subtyping.scope.assumptions.undecided.push((lower, upper)),
        }
        return true;
    }
    above.push(solver.term(Head::Top, &[]));
    below.push(solver.term(Head::Bottom, &[]));
    let rate = |(from, to): (Ty, Ty)| match (role_of(solver, from), role_of(solver, to)) {
        (Role::Structure(Head::IfPresent | Head::IfAbsent), _) => None,
        (Role::Structure(below), Role::Structure(above)) => Some((distance(below, above)?, (from, to))),
        _ => (is_base(solver, from) && is_base(solver, to)).then_some((1, (from, to))),
    };
    let pairs = above.iter().flat_map(|&from| below.iter().map(move |&to| (from, to)));
    let best = pairs.filter_map(rate).min_by_key(|choice| choice.0);
    best.map(|(_, (from, to))| solver.subtyping.enqueue(lower.with(from), upper.with(to))).is_some()
}

/// The conditions assumed of a rigid subject that `wanted` could be taken to be. `None` if it holds already.
fn assumed_conditions(solver: &Solver, subject: End, wanted: End) -> Option<Vec<Ty>> {
    let (condition, mut above) = (solver.head(wanted.ty)?, assumed_bounds(solver, subject.ty, true));
    let sides = |ty: Ty| [0, 1].map(|side| solver.resolve(solver.args(ty)[side]));
    let (own, scope) = (sides(wanted.ty), &solver.subtyping.scope);
    let is_like = |ty: Ty| solver.head(ty) == Some(condition);
    if scope.seen.contains(&own.into())
        || above.iter().any(|&ty| !may_meet(solver, ty, condition) || is_like(ty) && sides(ty) == own)
    {
        return None;
    }
    let is_open = own.iter().all(|&side| role_of(solver, side) == Role::Flexible);
    above.retain(|&ty| is_open && is_like(ty) && sort_of(solver, sides(ty)[0]) == sort_of(solver, own[0]));
    // The last condition of the body is decided first, and an annotation most likely lists them in the same order.
    above.reverse();
    above.sort_by_key(|ty| scope.assumptions.matched.contains(ty));
    Some(above)
}

/// Takes `wanted` to be the assumed condition that `path` picks. The last alternative is that its conclusion holds.
pub(super) fn decide_condition(solver: &mut Solver, subject: End, wanted: End, path: &mut Path) {
    if label_by_label(solver, subject, wanted) {
        return;
    }
    let Some(like) = assumed_conditions(solver, subject, wanted) else { return };
    let (index, choice) = path.choose(like.len() + 1);
    let wanted = End { because: wanted.because | choice, ..wanted };
    let Some(&assumed) = like.get(index) else { return conclude(solver, wanted) };
    solver.subtyping.scope.assumptions.matched.insert(assumed);
    for side in [0, 1] {
        let [own, assumed] = [wanted.ty, assumed].map(|it| solver.resolve(solver.args(it)[side]));
        take_as_assumed(solver, own, wanted.part(assumed));
    }
}
