//! What a look finds out: relations between types, solved for its *unknowns* alone.
//!
//! An unknown is a variable of the solver that no constraint mentions. What it stands for is kept here, and other
//! variables are left alone. Types that do not match are passed over, since the ordinary rules will report them.
//!
//! Under a type constructor two types must be equal, so `?1 list` and the type of `ids` settle `?1` at once. An argument
//! need only *fit* its parameter, so `id` says little about `?1` in `id :: ids`. Such a goal waits for its unknown. When
//! only waiting goals are left, one of them decides, in the order of [`Priority`].

use std::collections::VecDeque;

use indexmap::IndexMap;
use mlc_ir::with_stack;
use mlc_solver::{Bound, Class, Head, Label, Ty};
use mlc_syntax::Span;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::infer::context::Context;
use crate::infer::extensions::impredicative::plan_for;
use crate::infer::extensions::quantifiers::containment::{Side, needs_quantifier};
use crate::infer::extensions::quantifiers::{known_forall, open_forall};

/// How the type that is found must relate to the one that is wanted.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Relation {
    Equal,
    /// It is contained in it.
    Fits,
    /// It is that of an expression, whose outer quantifiers are instantiated first. The phrase's plan notes how.
    Use(Option<Span>),
    /// The same, but the instance is the very type that is wanted.
    Instance(Option<Span>),
    /// It is that of a tuple, a `fn` or the like, which takes its parts' types from the one that is wanted.
    Form,
    /// It is that of a record, whose field with this label has the type that is wanted.
    Field(Label),
}

#[derive(Clone, Copy)]
pub struct Goal {
    pub relation: Relation,
    pub found: Ty,
    pub wanted: Ty,
    /// The types are parts of a quantifier's body, and may hold its variables.
    pub is_under_binder: bool,
}

impl Goal {
    pub fn part(self, relation: Relation, found: Ty, wanted: Ty) -> Goal {
        Goal { relation, found, wanted, ..self }
    }
}

/// What a waiting goal would make of its unknown. The earlier kinds are chosen first.
#[derive(Clone, Copy)]
pub enum Priority {
    /// A polytype, where no type without a quantifier would do.
    NeededPolytype,
    /// A list, a record or the like, whose parts may yet turn out to be polytypes.
    Data,
    Unknown,
    /// A type that the program has fixed. It wins over the next kind, so that a call means what it does under `forall`.
    Monotype,
    /// A polytype that containment could do without, such as `int -> forall 'a. 'a -> 'a`.
    OptionalPolytype,
    /// The type of a function that may be more general than it looks.
    Function,
}

/// By priority: indices into [`Goals::waiting`].
pub type Queues = [VecDeque<usize>; Priority::Function as usize + 1];

#[derive(Default)]
struct Unknown {
    value: Option<Ty>,
    /// Indices into [`Goals::waiting`].
    waiting: Vec<usize>,
}

#[derive(Default)]
pub struct Goals {
    /// How many nodes the solver had before. Those hold no unknown.
    older: usize,
    unknowns: IndexMap<Ty, Unknown, FxBuildHasher>,
    pub(super) ready: Vec<Goal>,
    /// `None` for one that has been woken.
    waiting: Vec<Option<Goal>>,
    queues: Queues,
    seen: FxHashSet<(Relation, Ty, Ty)>,
}

impl Goals {
    pub fn new(cx: &Context<'_, '_>) -> Goals {
        Goals { older: cx.solver.node_count(), ..Goals::default() }
    }

    pub fn unknown(&mut self, cx: &mut Context<'_, '_>) -> Ty {
        self.unknown_for(cx, Bound::NONE)
    }

    /// An unknown for a variable with this bound. An overloaded one is never a polytype, and gets a plain variable.
    pub fn unknown_for(&mut self, cx: &mut Context<'_, '_>, bound: Bound) -> Ty {
        let ty = cx.solver.fresh_with(Bound::of_sort(bound.sort, bound.lacks));
        if bound.class == Class::ANY {
            self.unknowns.insert(ty, Unknown::default());
        }
        ty
    }

    /// Unknowns for the variables of one instance, which join the plan of `phrase`.
    pub fn instance(&mut self, cx: &mut Context<'_, '_>, bounds: &[Bound], phrase: Option<Span>) -> Vec<Ty> {
        let args: Vec<Ty> = bounds.iter().map(|&bound| self.unknown_for(cx, bound)).collect();
        if let Some(plan) = phrase.and_then(|phrase| plan_for(cx, phrase)) {
            plan.instances.push_back(args.clone());
        }
        args
    }

    pub(super) fn is_unknown(&self, resolved: Ty) -> bool {
        self.unknowns.contains_key(&resolved)
    }

    fn may_hold_unknown(&self, resolved: Ty) -> bool {
        resolved.is_node() && resolved.index() >= self.older
    }

    pub fn resolve(&mut self, cx: &mut Context<'_, '_>, ty: Ty) -> Ty {
        let start = cx.solver.find(ty);
        let value = |goals: &Goals, ty| goals.unknowns.get(&ty).and_then(|unknown: &Unknown| unknown.value);
        let mut end = start;
        while let Some(next) = value(self, end) {
            end = cx.solver.find(next);
        }
        let mut link = start;
        while let Some(next) = self.unknowns.get_mut(&link).and_then(|unknown| unknown.value.as_mut()) {
            link = std::mem::replace(next, end);
        }
        end
    }

    /// Solves a goal as far as that takes no choice.
    pub fn add(&mut self, cx: &mut Context<'_, '_>, relation: Relation, found: Ty, wanted: Ty) {
        self.ready.push(Goal { relation, found, wanted, is_under_binder: false });
        self.solve_ready(cx);
    }

    fn solve_ready(&mut self, cx: &mut Context<'_, '_>) {
        while let Some(goal) = self.ready.pop().filter(|_| !cx.solver.is_exhausted()) {
            let goal =
                Goal { found: self.resolve(cx, goal.found), wanted: self.resolve(cx, goal.wanted), ..goal };
            match goal.relation {
                Relation::Field(label) => self.field(cx, goal, label),
                Relation::Equal => self.equal(cx, goal),
                _ => self.fit(cx, goal),
            }
        }
    }

    /// Lets the waiting goals decide, down to those of this priority.
    pub fn decide(&mut self, cx: &mut Context<'_, '_>, last: Priority) {
        while let Some(index) = self.queues[..=last as usize].iter_mut().find_map(VecDeque::pop_front) {
            if let Some(goal) = self.waiting[index].take() {
                self.ready.push(Goal { relation: Relation::Equal, ..goal });
                self.solve_ready(cx);
            }
        }
    }

    /// Puts the waiting goals aside, so that those of one phrase can be decided alone.
    pub fn start_phrase(&mut self) -> Queues {
        std::mem::take(&mut self.queues)
    }

    pub fn finish_phrase(&mut self, cx: &mut Context<'_, '_>, others: Queues) {
        self.decide(cx, Priority::Function);
        self.queues = others;
    }

    /// If `ty` is an unknown that an argument with a quantifier must fit, makes it the type of that argument.
    pub fn keep_polytype(&mut self, cx: &mut Context<'_, '_>, ty: Ty) {
        let ty = self.resolve(cx, ty);
        let waiting = self.unknowns.get(&ty).into_iter().flat_map(|unknown| &unknown.waiting);
        let mut arguments = waiting.filter_map(|&index| self.waiting[index]).map(|goal| goal.found);
        if let Some(argument) = arguments.find(|&found| cx.solver.is_polytype(found)) {
            self.add(cx, Relation::Equal, argument, ty);
        }
    }

    /// Whether a goal over two structures is worth taking apart.
    fn is_new(&mut self, Goal { relation, found, wanted, .. }: Goal) -> bool {
        found != wanted
            && (self.may_hold_unknown(found) || self.may_hold_unknown(wanted))
            && self.seen.insert((relation, found, wanted))
    }

    fn equal(&mut self, cx: &mut Context<'_, '_>, goal @ Goal { found, wanted, .. }: Goal) {
        match (self.is_unknown(found), self.is_unknown(wanted)) {
            _ if found == wanted => {}
            (true, true) if found.index() < wanted.index() => self.bind(cx, wanted, found, goal),
            (true, _) => self.bind(cx, found, wanted, goal),
            (_, true) => self.bind(cx, wanted, found, goal),
            _ if !self.is_new(goal) || self.equal_rows(cx, goal) => {}
            _ if cx.solver.head(found) != cx.solver.head(wanted) => {}
            _ => {
                let binds = cx.solver.head(found).is_some_and(Head::is_quantifier);
                let goal = Goal { is_under_binder: goal.is_under_binder || binds, ..goal };
                self.add_parts(cx, goal);
            }
        }
    }

    /// The same relation between each two arguments of the goal's types.
    fn add_parts(&mut self, cx: &Context<'_, '_>, goal: Goal) {
        let pairs = cx.solver.args(goal.found).iter().zip(cx.solver.args(goal.wanted)).rev();
        self.ready.extend(pairs.map(|(&found, &wanted)| Goal { found, wanted, ..goal }));
    }

    fn fit(&mut self, cx: &mut Context<'_, '_>, goal @ Goal { relation, found, wanted, .. }: Goal) {
        use Relation::{Equal, Fits, Form, Instance, Use};
        let heads = [found, wanted].map(|ty| cx.solver.head(ty));
        let [is_found_forall, is_wanted_forall] = heads.map(|head| matches!(head, Some(Head::Forall(_))));
        let is_recursive = cx.solver.is_recursive(found) && cx.solver.is_recursive(wanted);
        match relation {
            // What is not a value must be polymorphic already.
            Use(_) if is_wanted_forall && self.is_unknown(found) => self.equal(cx, goal),
            Use(phrase) | Instance(phrase) if is_found_forall => self.instantiate(cx, goal, phrase),
            _ if self.is_unknown(found) => self.wait(cx, goal),
            Instance(_) => self.ready.push(goal.part(Equal, found, wanted)),
            _ if self.is_unknown(wanted) => self.wait(cx, goal),
            _ if !self.is_new(goal) => {}
            _ if is_recursive => self.ready.push(goal.part(Equal, found, wanted)),
            _ if let Some((forall, bounds)) = known_forall(cx, wanted) => {
                // Plain variables do for the rigid ones, since neither is an unknown or a polytype.
                let variable = |bound: Bound| cx.solver.fresh_with(Bound::of_sort(bound.sort, bound.lacks));
                let variables: Vec<Ty> = bounds.into_iter().map(variable).collect();
                self.ready.push(Goal { wanted: open_forall(cx, forall, &variables), ..goal });
            }
            Form => self.ready.push(goal.part(Equal, found, wanted)),
            _ if is_found_forall => self.instantiate(cx, goal, None),
            _ if heads == [Some(Head::Arrow); 2] => {
                let [found, wanted] = [found, wanted].map(|arrow| cx.solver.args(arrow));
                self.ready
                    .extend([goal.part(Fits, found[1], wanted[1]), goal.part(Fits, wanted[0], found[0])]);
            }
            _ if matches!(heads[0], Some(Head::Record(_))) && heads[0] == heads[1] => {
                self.add_parts(cx, Goal { relation: Fits, ..goal })
            }
            _ => self.ready.push(goal.part(Equal, found, wanted)),
        }
    }

    /// Tries the goal again, without the outer quantifier of the type that is found.
    fn instantiate(&mut self, cx: &mut Context<'_, '_>, goal: Goal, phrase: Option<Span>) {
        if let Some((forall, bounds)) = known_forall(cx, goal.found) {
            let args = self.instance(cx, &bounds, phrase);
            self.ready.push(Goal { found: open_forall(cx, forall, &args), ..goal });
        }
    }

    /// Puts a goal aside until one of its sides that is an unknown is settled.
    pub(super) fn wait(&mut self, cx: &mut Context<'_, '_>, goal @ Goal { found, wanted, .. }: Goal) {
        let (other, side) =
            if self.is_unknown(wanted) { (found, Side::Found) } else { (wanted, Side::Wanted) };
        if found == wanted || goal.is_under_binder && !cx.solver.is_closed(other) {
            return;
        }
        let index = self.waiting.len();
        self.waiting.push(Some(goal));
        for ty in [found, wanted] {
            self.unknowns.entry(ty).and_modify(|unknown| unknown.waiting.push(index));
        }
        let priority = match cx.solver.head(other) {
            _ if matches!(goal.relation, Relation::Field(_)) => return,
            _ if self.is_unknown(other) => Priority::Unknown,
            _ if needs_quantifier(cx, other, side) => Priority::NeededPolytype,
            _ if cx.solver.is_polytype(other) => Priority::OptionalPolytype,
            Some(Head::Arrow) if self.may_hold_unknown(other) => Priority::Function,
            Some(Head::Arrow) | None => Priority::Monotype,
            Some(_) => Priority::Data,
        };
        self.queues[priority as usize].push_back(index);
    }

    fn bind(&mut self, cx: &mut Context<'_, '_>, unknown: Ty, mut ty: Ty, goal: Goal) {
        if let Some(Head::Forall(_)) = cx.solver.head(ty) {
            ty = self.earlier_polytype(cx, unknown).unwrap_or(ty);
        }
        if goal.is_under_binder && !cx.solver.is_closed(ty) {
            return;
        }
        let Unknown { value, waiting } = &mut self.unknowns[&unknown];
        *value = Some(ty);
        self.ready.extend(waiting.drain(..).rev().filter_map(|index| self.waiting[index].take()));
    }

    /// The type of an earlier argument for `unknown`, if it is a polytype that is known in full. As in the paper, that
    /// decides: its quantifiers are not moved outwards to agree with a later argument.
    fn earlier_polytype(&self, cx: &Context<'_, '_>, unknown: Ty) -> Option<Ty> {
        let goals = self.unknowns[&unknown].waiting.iter().filter_map(|&index| self.waiting[index]);
        let mut arguments =
            goals.filter(|goal| matches!(goal.relation, Relation::Use(_))).map(|goal| goal.found);
        arguments.find(|&found| cx.solver.is_polytype(found) && !self.may_hold_unknown(found))
    }

    /// Whether `ty` holds a quantifier, as far as the unknowns are settled.
    pub fn has_quantifier(&mut self, cx: &mut Context<'_, '_>, ty: Ty) -> bool {
        cx.extensions.features.has_polytypes && self.is_polytype(cx, ty, &mut Search::default())
    }

    fn is_polytype(&mut self, cx: &mut Context<'_, '_>, ty: Ty, search: &mut Search) -> bool {
        let ty = self.resolve(cx, ty);
        if !self.may_hold_unknown(ty) || cx.solver.args(ty).is_empty() {
            return cx.solver.is_polytype(ty);
        }
        if let Some(&known) = search.known.get(&ty) {
            search.has_met_cycle |= known.is_none();
            return known.unwrap_or(false);
        }
        search.known.insert(ty, None);
        let mut is_polytype = cx.solver.is_polytype(ty);
        for index in 0..cx.solver.args(ty).len() {
            is_polytype |= with_stack(|| self.is_polytype(cx, cx.solver.args(ty)[index], search));
        }
        search.known.insert(ty, Some(is_polytype));
        is_polytype
    }

    /// Decides all goals, and lets the solver know of the unknowns that are polytypes. The others stay variables.
    pub fn finish(mut self, cx: &mut Context<'_, '_>) {
        if !cx.extensions.features.has_polytypes {
            return;
        }
        self.decide(cx, Priority::Function);
        let (mut polytypes, mut search) = (Vec::new(), Search::default());
        for unknown in self.unknowns.keys().copied().collect::<Vec<Ty>>() {
            let value = self.resolve(cx, unknown);
            polytypes.extend(self.is_polytype(cx, value, &mut search).then_some((unknown, value)));
        }
        for &(unknown, value) in &polytypes {
            if !search.has_met_cycle || !self.occurs(cx, unknown, value) {
                cx.solver.fill(unknown, value);
            }
        }
        if !polytypes.is_empty() {
            cx.solver.note_polytypes(self.older);
        }
    }

    /// Whether `unknown` is a part of `ty` in the solver.
    fn occurs(&self, cx: &Context<'_, '_>, unknown: Ty, ty: Ty) -> bool {
        let (mut pending, mut seen) = (vec![ty], FxHashSet::default());
        while let Some(ty) = pending.pop().map(|ty| cx.solver.resolve(ty)) {
            if self.may_hold_unknown(ty) && seen.insert(ty) {
                pending.extend(cx.solver.args(ty));
            }
        }
        seen.contains(&unknown)
    }
}

/// A search for quantifiers.
#[derive(Default)]
struct Search {
    /// Whether each structure has one; `None` while its parts are searched.
    known: FxHashMap<Ty, Option<bool>>,
    has_met_cycle: bool,
}
