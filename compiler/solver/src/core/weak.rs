//! Weak variables: those that the value restriction has left open, under names that outlast the graph.
//!
//! The name is a constructor without arguments, so a [`Realization`](crate::Realization) can replace it. A term that
//! holds one is a template. Its instance has the variable itself, or what that has been found to stand for.

use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::State;
use super::instantiate::copy_structures;
use crate::extensions::hooks;
use crate::{Bound, Con, Equality, Head, Solver, Ty};

#[derive(Clone, Copy, Debug)]
enum Weak {
    /// `node` is the variable, if the present graph has it.
    Open {
        bound: Bound,
        age: u32,
        node: Option<Ty>,
    },
    Settled(Ty),
}

#[derive(Debug, Default)]
pub(crate) struct WeakVariables {
    table: FxHashMap<Con, Weak>,
    /// Those that have a node, oldest node first.
    live: Vec<Con>,
    pub names: FxHashMap<Ty, Con>,
}

impl WeakVariables {
    pub fn forget_nodes(&mut self) {
        for con in self.live.drain(..) {
            if let Some(Weak::Open { node, .. }) = self.table.get_mut(&con) {
                *node = None;
            }
        }
        self.names.clear();
    }
}

#[doc(hidden)]
impl Solver {
    /// A weak variable that may come to mention the constructors made so far.
    pub fn new_weak(&mut self, bound: Bound) -> Con {
        add_weak(self, bound, self.age(), None)
    }

    #[inline]
    pub fn is_weak(&self, con: Con) -> bool {
        self.weak.table.contains_key(&con)
    }

    /// The term that a weak variable has been found to stand for.
    pub fn settlement(&self, con: Con) -> Option<Ty> {
        if let Weak::Settled(ty) = self.weak.table.get(&con)? { Some(*ty) } else { None }
    }

    /// The bound of a weak variable that is still open, and how many constructors it may mention.
    pub fn open_weak(&self, con: Con) -> Option<(Bound, usize)> {
        if let &Weak::Open { bound, age, .. } = self.weak.table.get(&con)? {
            Some((bound, age as usize))
        } else {
            None
        }
    }

    /// Settles a weak variable that is in no graph to the default of its sort.
    pub fn default_weak(&mut self, con: Con) {
        if let Some((bound, _)) = self.open_weak(con) {
            let default = hooks::default_for(self, bound.sort);
            self.weak.table.insert(con, Weak::Settled(default));
        }
    }

    /// The weak variable that a resolved node is.
    #[inline]
    pub fn weak_name(&self, node: Ty) -> Option<Con> {
        self.weak.names.get(&node).copied()
    }

    /// Whether a term may hold a weak variable.
    pub fn may_be_weak(&self, term: Ty) -> bool {
        !self.weak.table.is_empty() && self.terms.table[term.index()].needs_nodes
    }

    /// Whether a term does hold a weak variable.
    pub fn has_weak_variable(&self, term: Ty) -> bool {
        let (mut pending, mut seen) = (vec![term], FxHashSet::default());
        while let Some(ty) = pending.pop() {
            if matches!(self.head(ty), Some(Head::Con(con)) if self.is_weak(con)) {
                return true;
            }
            pending.extend(self.args(ty).iter().filter(|&&arg| self.may_be_weak(arg) && seen.insert(arg)));
        }
        false
    }

    /// Runs `work` on a solution that was set aside, with its weak variables standing for the nodes that they had.
    pub(crate) fn with_weak_nodes<R>(&mut self, work: impl FnOnce(&mut Solver) -> R) -> R {
        let (names, live) = (self.weak.names.clone(), self.weak.live.len());
        let mut before = Vec::new();
        for (&node, &con) in &names {
            let open = Weak::Open { bound: self.bound(node), age: self.age_of(node), node: Some(node) };
            before.extend(self.weak.table.insert(con, open).map(|weak| (con, weak)));
        }
        let result = work(self);
        for con in self.weak.live.split_off(live) {
            if let Some(Weak::Open { node, .. }) = self.weak.table.get_mut(&con) {
                *node = None;
            }
        }
        self.weak.table.extend(before);
        result
    }

    /// Names the variables in `types` that no `let` has generalised, so that [`Solver::freeze`] keeps them, and notes
    /// what has become of the weak variables in the graph. Call it after [`Solver::settle`]. The names are new
    /// constructors.
    pub fn preserve(&mut self, types: &[Ty]) {
        let (cons, mut roots) = determined_weak(self, Con(0));
        name_variables(self, &[&roots, types].concat());
        note_settlements(self, &cons, &mut roots);
    }

    /// The same after [`Solver::settle_since`], for the weak variables from `first` on. It replaces `types` by copies
    /// that can be frozen while solving goes on.
    pub fn preserve_unsettled(&mut self, types: &mut [Ty], first: Con) {
        let (cons, roots) = determined_weak(self, first);
        let mut all = [&roots, &*types].concat();
        let (variables, older) = (name_variables(self, &all), self.node_count());
        copy_structures(self, &mut all, &variables);
        hooks::finish_cycles(self, older);
        types.copy_from_slice(&all[cons.len()..]);
        note_settlements(self, &cons, &mut all[..cons.len()]);
    }
}

fn add_weak(solver: &mut Solver, bound: Bound, age: u32, node: Option<Ty>) -> Con {
    let con = solver.new_con(Equality::Never);
    let term = solver.term(Head::Con(con), &[]);
    // That makes every term over it a template.
    solver.terms.table[term.index()].needs_nodes = true;
    solver.weak.table.insert(con, Weak::Open { bound, age, node });
    solver.weak.live.extend(node.map(|_| con));
    con
}

/// The node of a weak variable that is open. It is made if the present graph has none yet.
pub(super) fn node_of_weak(solver: &mut Solver, con: Con) -> Ty {
    let Some(&Weak::Open { bound, age, node }) = solver.weak.table.get(&con) else { return Ty::UNKNOWN };
    node.unwrap_or_else(|| {
        let node = solver.variable(bound, 0, age);
        solver.weak.table.insert(con, Weak::Open { bound, age, node: Some(node) });
        solver.weak.live.push(con);
        solver.watch(node);
        node
    })
}

/// The weak variables from `first` on that now stand for something else, and their nodes. Each other one in the
/// graph becomes the name of its variable.
fn determined_weak(solver: &mut Solver, first: Con) -> (Vec<Con>, Vec<Ty>) {
    let mut determined = (Vec::new(), Vec::new());
    for con in solver.weak.live.clone() {
        let Some(&Weak::Open { node: Some(node), .. }) = solver.weak.table.get(&con) else { continue };
        let node = solver.find(node);
        if solver.head(node).is_none() && *solver.weak.names.entry(node).or_insert(con) == con {
            let open = Weak::Open { bound: solver.bound(node), age: solver.age_of(node), node: Some(node) };
            solver.weak.table.insert(con, open);
        } else if con >= first {
            determined.0.push(con);
            determined.1.push(node);
        }
    }
    determined
}

/// Gives all the variables in `types`, generalised or not.
fn name_variables(solver: &mut Solver, types: &[Ty]) -> Vec<Ty> {
    let (round, mut variables) = (solver.graph.next_round(), Vec::new());
    let mut pending: Vec<Ty> = types.iter().rev().copied().collect();
    while let Some(ty) = pending.pop() {
        let ty = solver.find(ty);
        if !ty.is_node() || solver.recall(ty, round).is_some() {
            continue;
        }
        solver.remember(ty, round, ty);
        if let Some(State::App { .. }) = solver.state(ty) {
            pending.extend(solver.args(ty).iter().rev());
            continue;
        }
        variables.push(ty);
        if solver.rank(ty) == 0 && solver.weak_name(ty).is_none() {
            let con = add_weak(solver, solver.bound(ty), solver.age_of(ty), Some(ty));
            solver.weak.names.insert(ty, con);
        }
    }
    variables
}

fn note_settlements(solver: &mut Solver, cons: &[Con], nodes: &mut [Ty]) {
    solver.freeze(&[], nodes);
    solver.weak.table.extend(cons.iter().zip(&*nodes).map(|(&con, &ty)| (con, Weak::Settled(ty))));
}
