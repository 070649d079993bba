//! Instances of schemes. Only the generic nodes are copied, once each.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::alias::set_alias;
use super::graph::{POLYMORPHIC, State};
use super::weak::node_of_weak;
use crate::extensions::hooks;
use crate::{Bound, Head, Let, Relations, Site, Solver, Ty, with_stack};

/// The bounds of a list of variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Bounds(u32);

/// A type scheme that lasts: a template, and a bound for each of its parameters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Scheme {
    pub params: Bounds,
    pub relations: Relations,
    pub body: Ty,
}

impl Scheme {
    /// The scheme without parameters.
    pub fn monomorphic(body: Ty) -> Scheme {
        Scheme { params: Bounds(0), relations: Relations::NONE, body }
    }

    pub fn is_monomorphic(self) -> bool {
        self.params == Bounds(0)
    }

    /// The same parameters over another template.
    #[must_use]
    pub fn with_body(self, body: Ty) -> Scheme {
        Scheme { body, ..self }
    }
}

/// One use of a scheme. It persists in the solution, with its type arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Instance(u32);

#[derive(Clone, Copy, Debug)]
struct InstanceInfo {
    binding: Option<Let>,
    ty: Ty,
    first_argument: u32,
    argument_count: u32,
}

#[derive(Debug)]
pub(crate) struct Instances {
    table: Vec<InstanceInfo>,
    arguments: Vec<Ty>,
    /// Instances of provisional schemes, whose arguments are not all known yet.
    provisional: Vec<Instance>,
    bounds: IndexSet<Box<[Bound]>, FxBuildHasher>,
}

/// The instances of a solution that is set aside.
#[derive(Debug, Default)]
pub(crate) struct Uses {
    table: Vec<InstanceInfo>,
    arguments: Vec<Ty>,
}

impl Default for Instances {
    fn default() -> Self {
        let bounds = [Box::default()].into_iter().collect();
        Instances { table: Vec::new(), arguments: Vec::new(), provisional: Vec::new(), bounds }
    }
}

impl Instances {
    /// Exchanges all but the bounds, which outlast a solution.
    pub fn swap_uses(&mut self, other: &mut Uses) {
        std::mem::swap(&mut self.table, &mut other.table);
        std::mem::swap(&mut self.arguments, &mut other.arguments);
    }

    pub fn clear(&mut self) {
        self.table.clear();
        self.arguments.clear();
    }

    #[inline]
    fn push(&mut self, info: InstanceInfo) -> Instance {
        self.table.push(info);
        Instance(self.table.len() as u32 - 1)
    }

    /// Gives `instance` the arguments pushed since there were `first`.
    fn set_arguments(&mut self, instance: Instance, first: usize) {
        let info = &mut self.table[instance.0 as usize];
        (info.first_argument, info.argument_count) = (first as u32, (self.arguments.len() - first) as u32);
    }

    pub fn count(&self) -> usize {
        self.table.len()
    }

    /// Forgets all but the first `count`.
    pub fn truncate(&mut self, count: usize) {
        self.table.truncate(count);
    }

    /// All the instances of bindings.
    pub fn of_bindings(&self) -> impl Iterator<Item = (Let, Instance)> {
        self.table.iter().zip(0..).filter_map(|(info, index)| Some((info.binding?, Instance(index))))
    }

    pub fn binding(&self, instance: Instance) -> Option<Let> {
        self.table[instance.0 as usize].binding
    }
}

/// One copy of a scheme or a template.
#[derive(Clone, Copy)]
pub(crate) struct Copying {
    pub round: u32,
    /// Nodes of this rank or higher are copied.
    generic: u32,
    /// Where a template's arguments start in [`Instances::arguments`].
    first_argument: usize,
    /// Those of the new nodes.
    pub rank: u32,
    pub age: u32,
}

impl Solver {
    pub fn scheme(&mut self, bounds: &[Bound], body: Ty) -> Scheme {
        Scheme { params: self.intern_bounds(bounds), relations: Relations::NONE, body }
    }

    pub fn intern_bounds(&mut self, bounds: &[Bound]) -> Bounds {
        let table = &mut self.instances.bounds;
        Bounds(table.get_index_of(bounds).unwrap_or_else(|| table.insert_full(bounds.into()).0) as u32)
    }

    pub fn bounds(&self, bounds: Bounds) -> &[Bound] {
        &self.instances.bounds[bounds.0 as usize]
    }

    /// A use of `binding`, and its type, which [`Constraint::Instantiate`](crate::Constraint) will determine.
    #[inline]
    pub fn new_instance(&mut self, binding: Let) -> (Instance, Ty) {
        let ty = self.fresh();
        (
            self.instances.push(InstanceInfo {
                binding: Some(binding),
                ty,
                first_argument: 0,
                argument_count: 0,
            }),
            ty,
        )
    }

    /// A use of a scheme that is already known, and its type over fresh variables.
    pub fn instantiate(&mut self, scheme: Scheme) -> (Instance, Ty) {
        let first = self.instances.arguments.len();
        let scheme = if self.is_exhausted() { Scheme::monomorphic(Ty::UNKNOWN) } else { scheme };
        for index in 0..self.bounds(scheme.params).len() {
            let variable = self.fresh_with(self.bounds(scheme.params)[index]);
            self.instances.arguments.push(variable);
        }
        let ty = copy_template(self, scheme.body, first);
        let instance =
            self.instances.push(InstanceInfo { binding: None, ty, first_argument: 0, argument_count: 0 });
        self.instances.set_arguments(instance, first);
        (instance, ty)
    }

    /// A template with `args` for its parameters, as a type that may enter a constraint.
    pub fn apply(&mut self, template: Ty, args: &[Ty]) -> Ty {
        let first = self.instances.arguments.len();
        self.instances.arguments.extend_from_slice(args);
        let ty = copy_template(self, template, first);
        self.instances.arguments.truncate(first);
        ty
    }

    /// The type of a use, with any predicates that it starts with.
    #[doc(hidden)]
    pub fn instance_type(&self, instance: Instance) -> Ty {
        self.instances.table[instance.0 as usize].ty
    }

    /// The types that stand for the scheme's quantifiers at this use.
    pub fn arguments(&self, instance: Instance) -> &[Ty] {
        let info = &self.instances.table[instance.0 as usize];
        &self.instances.arguments[info.first_argument as usize..][..info.argument_count as usize]
    }
}

/// A copy of all the structures in `types`, over the very same `variables`.
pub(super) fn copy_structures(solver: &mut Solver, types: &mut [Ty], variables: &[Ty]) {
    let round = solver.graph.next_round();
    variables.iter().for_each(|&variable| _ = solver.remember(variable, round, variable));
    let copying = Copying { round, generic: 0, first_argument: 0, rank: 1, age: solver.age() };
    types.iter_mut().for_each(|ty| *ty = copy_type(solver, *ty, &copying));
}

fn copy_template(solver: &mut Solver, template: Ty, first_argument: usize) -> Ty {
    let (template, round) = (solver.admitted_form(template), solver.graph.next_round());
    let copying =
        Copying { round, generic: u32::MAX, first_argument, rank: solver.graph.rank, age: solver.age() };
    copy_type(solver, template, &copying)
}

pub(crate) fn instantiate_let(solver: &mut Solver, instance: Instance) {
    let InstanceInfo { binding: Some(binding), ty, .. } = solver.instances.table[instance.0 as usize] else {
        return;
    };
    let info = solver.lets.get(binding).clone();
    let round = solver.graph.next_round();
    let (rank, age) = (solver.node(ty).rank, solver.node(ty).age);
    let copying = Copying { round, generic: info.rank.max(1), first_argument: 0, rank, age };
    let target = copy_type(solver, info.ty, &copying);
    solver.graph.redirect(ty, target, Site(0));
    if hooks::watches_variables(solver) {
        // Those from `hooks::further_quantifiers` do not occur in the type.
        for index in 0..solver.quantifiers(binding).len() {
            copy_type(solver, solver.quantifiers(binding)[index], &copying);
        }
    }
    record_arguments(solver, instance, binding, round);
    if info.provisional {
        solver.instances.provisional.push(instance);
    }
}

/// Takes as arguments what the traversal `round` made of the quantifiers.
fn record_arguments(solver: &mut Solver, instance: Instance, binding: Let, round: u32) {
    let first = solver.instances.arguments.len();
    for index in 0..solver.quantifiers(binding).len() {
        let image = solver.recall(solver.quantifiers(binding)[index], round);
        solver.instances.arguments.push(image.unwrap_or(Ty::UNKNOWN));
    }
    solver.instances.set_arguments(instance, first);
}

#[inline(always)]
pub(crate) fn copy_type(solver: &mut Solver, ty: Ty, copying: &Copying) -> Ty {
    let ty = solver.find(ty);
    if ty.is_node() {
        if solver.node(ty).rank < copying.generic {
            return ty;
        }
    } else {
        let term = &solver.terms.table[ty.index()];
        if !term.is_template() {
            return ty;
        } else if let Head::Param(index) = term.head {
            let argument = solver.instances.arguments.get(copying.first_argument + index as usize);
            return argument.copied().unwrap_or(Ty::UNKNOWN);
        } else if term.mark != copying.round
            && !term.needs_nodes
            && !term.has_nodes
            && solver.age_of(ty) != POLYMORPHIC
        {
            return copy_plain(solver, ty, copying);
        }
    }
    solver.recall(ty, copying.round).unwrap_or_else(|| copy_generic(solver, ty, copying))
}

/// The commonest case of [`copy_generic`]: a template over parameters alone, which has no cycle.
#[inline(never)]
fn copy_plain(solver: &mut Solver, template: Ty, copying: &Copying) -> Ty {
    if solver.is_exhausted() {
        return Ty::UNKNOWN;
    }
    let first = solver.graph.args.len();
    solver.graph.args.extend(solver.terms.args(template).iter().copied());
    let end = solver.graph.args.len();
    with_stack(|| {
        (first..end).for_each(|at| solver.graph.args[at] = copy_type(solver, solver.graph.args[at], copying))
    });
    let head = solver.terms.table[template.index()].head;
    let state = State::App { head, first_arg: first as u32, arg_count: (end - first) as u32 };
    let image = solver.graph.push(state, copying.rank, copying.age);
    solver.remember(template, copying.round, image);
    if solver.terms.table[template.index()].alias != 0 {
        copy_alias(solver, template, image, copying);
    }
    image
}

/// Each new node is remembered before its children are copied, so cycles are copied too.
#[inline(never)]
fn copy_generic(solver: &mut Solver, ty: Ty, copying: &Copying) -> Ty {
    let Copying { round, rank, age, .. } = *copying;
    match (solver.state(ty), solver.head(ty)) {
        _ if solver.is_exhausted() => Ty::UNKNOWN,
        (None, Some(Head::Con(con))) if solver.is_weak(con) => {
            let image = match solver.settlement(con) {
                Some(settled) => with_stack(|| copy_type(solver, solver.admitted_form(settled), copying)),
                None => node_of_weak(solver, con),
            };
            solver.remember(ty, round, image)
        }
        (_, Some(head)) if let Some(image) = hooks::copy(solver, ty, head, copying) => image,
        (_, Some(head)) => {
            let age = if solver.age_of(ty) == POLYMORPHIC { POLYMORPHIC } else { age };
            let (first, count) = (solver.graph.args.len(), solver.args(ty).len());
            solver.graph.args.resize(first + count, Ty::UNKNOWN);
            let state = State::App { head, first_arg: first as u32, arg_count: count as u32 };
            let image = solver.graph.push(state, rank, age);
            solver.node_mut(image).allows_cycle = ty.is_node() && solver.node(ty).allows_cycle;
            solver.remember(ty, round, image);
            with_stack(|| {
                for index in 0..count {
                    solver.graph.args[first + index] = copy_type(solver, solver.args(ty)[index], copying);
                }
            });
            copy_alias(solver, ty, image, copying);
            image
        }
        (Some(State::Flexible(record)), _) => {
            let copy = solver.records.copy(record, Ty::node(solver.node_count()));
            let image = solver.graph.push(State::Flexible(copy), rank, age);
            solver.remember(ty, round, image);
            for index in 0.. {
                let Some(field) = solver.records.field_at(record, index) else { break };
                let field = with_stack(|| copy_type(solver, field, copying));
                solver.records.set_field_at(copy, index, field);
            }
            image
        }
        _ => {
            let image = solver.variable(solver.bound(ty), rank, age);
            solver.remember(ty, round, image)
        }
    }
}

#[inline]
pub(crate) fn copy_alias(solver: &mut Solver, ty: Ty, image: Ty, copying: &Copying) {
    if let Some((alias, mut args)) = solver.alias(ty).map(|(alias, args)| (alias, SmallVec::from_slice(args)))
    {
        with_stack(|| args.iter_mut().for_each(|arg| *arg = copy_type(solver, *arg, copying)));
        set_alias(solver, image, alias, args);
    }
}

/// Reads the arguments of each provisional instance off its type, by matching the scheme against it.
pub(super) fn recover_arguments(solver: &mut Solver) {
    for instance in std::mem::take(&mut solver.instances.provisional) {
        let InstanceInfo { binding: Some(binding), ty, .. } = solver.instances.table[instance.0 as usize]
        else {
            continue;
        };
        if solver.lets.get(binding).provisional {
            solver.instances.provisional.push(instance);
            continue;
        }
        let round = solver.graph.next_round();
        let mut pending = vec![(solver.let_type(binding), ty)];
        while let Some((generic, image)) = pending.pop() {
            let (generic, image) = (solver.find(generic), solver.find(image));
            if solver.rank(generic) >= solver.let_rank(binding).max(1)
                && solver.recall(generic, round).is_none()
            {
                solver.remember(generic, round, image);
                pending.extend(solver.args(generic).iter().copied().zip(solver.args(image).iter().copied()));
            }
        }
        record_arguments(solver, instance, binding, round);
    }
}
