//! Canonisation (Pottier, A.7), as the subset construction on what can be reached from a scheme's roots.
//!
//! A *positive* state stands for the join of a set of types, and has their lower bounds; a *negative* one for the meet
//! of a set, and has their upper bounds. Bounds with one head are merged, so that a state has each head once, over
//! states. Only what the polarities can reach is ever built, which is most of garbage collection (A.5 and A.6).

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::End;
use super::assumptions::without_own_rigid;
use super::closure::{close_bounds, is_base, range_of, same_base, with_origin};
use super::rows::{align, element_at, element_sort, is_row, row_within, unnamed_part, with_lacking};
use super::scope::{Role, bounds_of, role_of};
use super::variance::Variance;
use crate::extensions::rows::sort_of;
use crate::{Bound, Cause, Failure, Head, Shape, Site, Solver, Sort, Ty};

pub(super) type StateId = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Symbol {
    Head(Head),
    /// A variable that is not the scope's to simplify.
    Atom(Ty),
    /// The upper bounds of a variable that must admit equality, over a negative state.
    Uses,
}

#[derive(Clone, Debug)]
pub(super) struct Transition {
    pub symbol: Symbol,
    /// An invariant argument takes two: its least and its greatest type.
    pub children: SmallVec<[StateId; 2]>,
    /// One of the bounds that it stands for.
    pub example: End,
}

impl Transition {
    pub fn is_condition(&self) -> bool {
        matches!(self.symbol, Symbol::Head(Head::IfPresent | Head::IfAbsent))
    }
}

#[derive(Clone, Debug)]
pub(super) struct State {
    pub is_positive: bool,
    /// Its `equality` marks the state of a variable that must admit equality.
    pub sort: Bound,
    pub transitions: Vec<Transition>,
    /// The positive states that a negative one is below.
    pub flows: Vec<StateId>,
    /// The flexible variables that it has, or if it is negative, that it is below.
    pub variables: Vec<Ty>,
}

#[derive(Default)]
pub(super) struct Automaton {
    pub states: Vec<State>,
    pub roots: Vec<StateId>,
    /// The variables that must admit equality, with their states.
    pub comparisons: Vec<(End, StateId)>,
    /// How many states are `top` or `bottom` because their bounds have different heads.
    pub clashes: usize,
    /// Whether all records are over rows, even where those of a state have the same labels.
    has_rows_only: bool,
    /// Whether the states being made have the assumed bounds of the scope's rigid variables in place of those.
    hides_rigids: bool,
    known: FxHashMap<(Members, bool, Bound, bool), StateId>,
    unexpanded: Vec<(StateId, Vec<End>, bool)>,
    /// Whether a row was split, which outdates the states made before.
    is_stale: bool,
}

type Members = SmallVec<[Ty; 2]>;

impl Automaton {
    /// Marks the states that can be reached from `from`, and were not marked yet.
    pub fn reach(&self, from: &[StateId], marks: &mut [bool]) {
        let mut pending = from.to_vec();
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut marks[id], true) {
                pending
                    .extend(self.states[id].transitions.iter().flat_map(|transition| &transition.children));
            }
        }
    }

    pub fn atoms(&self, from: &[StateId]) -> Vec<Ty> {
        let mut marks = vec![false; self.states.len()];
        self.reach(from, &mut marks);
        let transitions =
            self.states.iter().zip(marks).filter(|state| state.1).flat_map(|state| &state.0.transitions);
        transitions
            .filter_map(
                |transition| if let Symbol::Atom(atom) = transition.symbol { Some(atom) } else { None },
            )
            .collect()
    }

    /// By state: the types that it is the join or the meet of. One that belongs to a comparison has none.
    pub fn members(&self) -> Vec<&[Ty]> {
        let mut members = vec![&[][..]; self.states.len()];
        self.known.iter().for_each(|(key, &id)| members[id] = &key.0);
        members
    }

    fn add(&mut self, members: Vec<End>, is_positive: bool, sort: Bound) -> StateId {
        self.states.push(State {
            is_positive,
            sort,
            transitions: Vec::new(),
            flows: Vec::new(),
            variables: Vec::new(),
        });
        self.unexpanded.push((self.states.len() - 1, members, self.hides_rigids));
        self.states.len() - 1
    }
}

type Groups = IndexMap<(Symbol, Option<Ty>), Vec<End>, FxBuildHasher>;

/// The automaton of some types, each with its polarity, and of the scope's comparisons from some one on.
pub(super) fn build_automaton(
    solver: &mut Solver,
    roots: &[(End, bool)],
    first_comparison: usize,
    site: Site,
) -> Result<Automaton, Failure> {
    build(solver, roots, first_comparison, site, Options::default())
}

/// The automaton of some types, in which any two records can be compared label by label.
pub(super) fn automaton_of_rows(solver: &mut Solver, roots: &[(End, bool)]) -> Result<Automaton, Failure> {
    build(solver, roots, usize::MAX, Site(0), Options { has_rows_only: true, ..Options::default() })
}

/// Like [`build_automaton`], but the roots that `hides` marks are made to do without the scope's rigid variables. A
/// positive one may grow by that, and a negative one shrink.
pub(super) fn automaton_without_rigids(
    solver: &mut Solver,
    roots: &[(End, bool)],
    hides: &[bool],
    site: Site,
) -> Result<Automaton, Failure> {
    build(solver, roots, 0, site, Options { hides, ..Options::default() })
}

#[derive(Clone, Copy, Default)]
struct Options<'o> {
    has_rows_only: bool,
    hides: &'o [bool],
}

fn build(
    solver: &mut Solver,
    roots: &[(End, bool)],
    first_comparison: usize,
    site: Site,
    Options { has_rows_only, hides }: Options<'_>,
) -> Result<Automaton, Failure> {
    loop {
        let mut automaton = Automaton { has_rows_only, ..Automaton::default() };
        let known = solver.subtyping.scope.comparable.len();
        for (index, &(root, is_positive)) in roots.iter().enumerate() {
            automaton.hides_rigids = hides.get(index) == Some(&true);
            let sort = sort_of(solver, solver.resolve(root.ty));
            let id = state_of(solver, &mut automaton, vec![root], is_positive, sort);
            automaton.roots.push(id);
        }
        automaton.hides_rigids = false;
        for index in first_comparison..solver.subtyping.scope.comparable.len() {
            let (variable, site) = solver.subtyping.scope.comparable[index];
            if solver.link(variable).is_none() {
                let end = End::new(variable, site);
                let id = automaton.add(vec![end], true, solver.bound(variable));
                automaton.comparisons.push((end, id));
            }
        }
        while let Some((id, members, hides_rigids)) = automaton.unexpanded.pop() {
            automaton.hides_rigids = hides_rigids;
            expand(solver, &mut automaton, id, members, site);
            if automaton.states.len() > solver.size_limit() / 4 {
                return Err(Cause::TooLarge.at(site));
            }
        }
        if !automaton.is_stale && solver.subtyping.scope.comparable.len() == known {
            return Ok(automaton);
        }
        close_bounds(solver, site)?;
    }
}

fn state_of(
    solver: &mut Solver,
    automaton: &mut Automaton,
    mut members: Vec<End>,
    is_positive: bool,
    sort: Bound,
) -> StateId {
    members.iter_mut().for_each(|member| *member = with_origin(solver, *member));
    members.sort_by_key(|member| (member.ty.is_node(), member.ty.index()));
    members.dedup_by_key(|member| member.ty);
    let key = (members.iter().map(|member| member.ty).collect(), is_positive, sort, automaton.hides_rigids);
    automaton.known.get(&key).copied().unwrap_or_else(|| {
        let id = automaton.add(members, is_positive, sort);
        automaton.known.insert(key, id);
        id
    })
}

/// The flexible variables of a state with these members, and its bounds.
fn gather_bounds(solver: &mut Solver, mut members: Vec<End>, is_positive: bool) -> (Vec<Ty>, Vec<End>) {
    let (mut variables, mut bounds, mut seen) = (Vec::new(), Vec::new(), FxHashSet::default());
    let mut next = 0;
    while let Some(&member) = members.get(next) {
        let member = with_origin(solver, member);
        next += 1;
        if !seen.insert(member.ty) {
            continue;
        }
        if role_of(solver, member.ty) != Role::Flexible {
            bounds.push(member);
            continue;
        }
        variables.push(member.ty);
        if solver.bound(member.ty).equality {
            // No inequality may have mentioned it yet.
            bounds_of(solver, member.ty, member.site);
        }
        if let Some(known) = solver.subtyping.scope.variables.get(&member.ty) {
            members.extend(if is_positive { &known.lower } else { &known.upper });
        }
    }
    (variables, bounds)
}

fn expand(solver: &mut Solver, automaton: &mut Automaton, id: StateId, members: Vec<End>, site: Site) {
    let State { is_positive, sort, .. } = automaton.states[id];
    let (plain, first) = (Bound::of_sort(sort.sort, sort.lacks), members.first().copied());
    if is_row(sort.sort) && expand_labels(solver, automaton, id, &members) {
        return;
    }
    let (variables, mut bounds) = gather_bounds(solver, members, is_positive);
    if automaton.hides_rigids {
        bounds.iter_mut().for_each(|bound| bound.ty = without_own_rigid(solver, bound.ty, is_positive));
    }
    let mut groups = group_bounds(solver, bounds, is_positive, automaton.has_rows_only, site);
    let extreme = Symbol::Head(if is_positive { Head::Top } else { Head::Bottom });
    let (clash, given) =
        (merge_heads(solver, &mut groups, is_positive, sort.sort), groups.get(&(extreme, None)));
    if clash.is_some() && given.is_none() {
        automaton.clashes += 1;
    }
    if let Some(example) = clash.or(given.map(|it| it[0])) {
        let example = example.with(solver.term(if is_positive { Head::Top } else { Head::Bottom }, &[]));
        return automaton.states[id].transitions.push(Transition {
            symbol: extreme,
            children: SmallVec::new(),
            example,
        });
    }
    let mut transitions = Vec::new();
    for ((symbol, _), bounds) in groups {
        let children = match symbol {
            Symbol::Head(head) => child_states(solver, automaton, head, &bounds, is_positive, plain),
            _ => SmallVec::new(),
        };
        transitions.push(Transition { symbol, children, example: bounds[0] });
    }
    if let Some(example) = first.filter(|_| sort.equality) {
        let uses = automaton.add(vec![example], false, plain);
        transitions.push(Transition {
            symbol: Symbol::Uses,
            children: SmallVec::from_slice(&[uses]),
            example,
        });
    }
    (automaton.states[id].transitions, automaton.states[id].variables) = (transitions, variables);
}

/// Gives a state of rows its one transition, if any of them names a label.
fn expand_labels(solver: &mut Solver, automaton: &mut Automaton, id: StateId, rows: &[End]) -> bool {
    let State { is_positive, sort, .. } = automaton.states[id];
    let (labels, has_split) = align(solver, rows.iter().map(|row| row.ty));
    automaton.is_stale |= has_split;
    if labels.is_empty() {
        return false;
    }
    let (shape, mut children) = (solver.shape(&labels), SmallVec::new());
    for &label in &labels {
        let fields =
            rows.iter().map(|row| row.part(element_at(solver, row.ty, label, is_positive))).collect();
        let sort = Bound::of_sort(element_sort(sort.sort), Shape::EMPTY);
        children.push(state_of(solver, automaton, fields, is_positive, sort));
    }
    let rests = rows.iter().map(|row| row.part(unnamed_part(solver, row.ty, shape, is_positive))).collect();
    let sort = with_lacking(solver, Bound::of_sort(sort.sort, sort.lacks), &labels);
    children.push(state_of(solver, automaton, rests, is_positive, sort));
    automaton.states[id].transitions.push(Transition {
        symbol: Symbol::Head(Head::Row(shape)),
        children,
        example: rows[0],
    });
    true
}

/// Sorts bounds by their symbols. Conditions are never merged, so each has its conclusion in its key.
fn group_bounds(
    solver: &mut Solver,
    bounds: Vec<End>,
    is_positive: bool,
    as_rows: bool,
    site: Site,
) -> Groups {
    let mut bases: Vec<Ty> = Vec::new();
    for bound in &bounds {
        let ty = solver.find(bound.ty);
        if is_base(solver, ty) && !bases.iter().any(|&base| same_base(solver, solver.resolve(base), ty, site))
        {
            bases.push(ty);
        }
    }
    let is_record = |head: &Head| matches!(head, Head::Record(_) | Head::Open);
    let mut records = bounds.iter().filter_map(|bound| solver.head(bound.ty)).filter(is_record);
    let record =
        records.next().filter(|&first| !as_rows && records.all(|other| other == first)).unwrap_or(Head::Open);
    let mut groups = Groups::default();
    for bound in bounds {
        let bound = bound.with(solver.find(bound.ty));
        let key = match solver.head(bound.ty) {
            Some(Head::Unknown) => continue,
            Some(Head::Top) if !is_positive => continue,
            Some(Head::Bottom) if is_positive => continue,
            Some(head @ (Head::IfPresent | Head::IfAbsent)) => {
                let [lower, upper] = [0, 1].map(|side| solver.resolve(solver.args(bound.ty)[side]));
                match role_of(solver, lower) {
                    _ if solver.subtyping.scope.seen.contains(&(lower, upper)) => continue,
                    Role::Flexible => (Symbol::Head(head), Some(lower)),
                    _ => (Symbol::Atom(bound.ty), None),
                }
            }
            Some(head) if is_record(&head) => (Symbol::Head(record), None),
            Some(head) => (Symbol::Head(head), None),
            None => (Symbol::Atom(bound.ty), None),
        };
        groups.entry(key).or_default().push(bound);
    }
    groups
}

/// Takes the join or the meet of the heads, in the lattices of the paper's example 2. Gives a bound to blame if that
/// is the top or the bottom.
fn merge_heads(solver: &Solver, groups: &mut Groups, is_positive: bool, sort: Sort) -> Option<End> {
    let is_head = |key: &(Symbol, Option<Ty>)| match *key {
        (Symbol::Head(_), condition) => condition.is_none(),
        (Symbol::Atom(atom), _) => role_of(solver, atom) == Role::Overloaded,
        (Symbol::Uses, _) => false,
    };
    let second = groups.iter().filter(|group| is_head(group.0)).nth(1).map(|group| group.1[0]);
    if sort != Sort::Field || second.is_none() {
        return second.filter(|_| sort == Sort::Type);
    }
    let mut take = |head| groups.shift_remove(&(Symbol::Head(head), None)).unwrap_or_default();
    let (absent, present, either) = (take(Head::Absent), take(Head::Present), take(Head::Either));
    let (head, bounds) = match (absent.is_empty(), present.is_empty()) {
        _ if is_positive => (Head::Either, [absent, present, either].concat()),
        (false, false) => return second,
        (false, true) => (Head::Absent, absent),
        (true, false) => (Head::Present, [present, either].concat()),
        (true, true) => (Head::Either, either),
    };
    groups.extend((!bounds.is_empty()).then_some(((Symbol::Head(head), None), bounds)));
    None
}

/// The states of the arguments of `bounds`, which have been merged under `head` in a state of this sort.
fn child_states(
    solver: &mut Solver,
    automaton: &mut Automaton,
    head: Head,
    bounds: &[End],
    is_positive: bool,
    sort: Bound,
) -> SmallVec<[StateId; 2]> {
    let mut children = SmallVec::new();
    if let Head::Open | Head::Variant = head {
        let rows = bounds.iter().map(|bound| bound.part(row_within(solver, bound.ty))).collect();
        children.push(state_of(
            solver,
            automaton,
            rows,
            is_positive,
            Bound::of_sort(Sort::FieldRow, Shape::EMPTY),
        ));
        return children;
    }
    let sort = match head {
        Head::IfPresent | Head::IfAbsent => sort_of(solver, solver.resolve(solver.args(bounds[0].ty)[0])),
        Head::Uniform => Bound::of_sort(element_sort(sort.sort), Shape::EMPTY),
        _ if is_row(sort.sort) => Bound::of_sort(Sort::TypeRow, sort.lacks),
        _ => Bound::NONE,
    };
    let arity = if head == Head::Either { 1 } else { solver.args(bounds[0].ty).len() };
    for place in 0..arity {
        let sides: &[usize] = match solver.subtyping.variance(head, place) {
            Variance::Contravariant => &[0],
            Variance::Covariant => &[1],
            Variance::Invariant => &[0, 1],
        };
        for &side in sides {
            let part =
                |bound: &End| Some(bound.part(range_of(solver, *solver.args(bound.ty).get(place)?)[side]));
            let parts = bounds.iter().filter_map(part).collect();
            children.push(state_of(solver, automaton, parts, is_positive == (side == 1), sort));
        }
    }
    children
}
