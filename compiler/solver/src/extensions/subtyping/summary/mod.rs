//! The types of a finished program's values, in a form that a person can read and can write back as an annotation.
//!
//! A value's own scheme will not do. It speaks of the variables that no `let` has generalised, to which `environment`
//! gives types, and it may be far too long, so that `readable` takes an instance of it.
//!
//! # Why a summary is true
//!
//! Both only ever add inequalities to the value's own, and keep an addition only if the closure still holds (`trials`).
//! So what `written` gives is an instance of the value's scheme, however poor the choices were.

mod between;
mod environment;
mod narrowing;
mod readable;
mod uses;
mod written;

use self::environment::close_environment;
use self::readable::readable_scheme;
use self::uses::relies_on_conditions;
use super::scope::Scope;
use super::snapshot::Snapshot;
use crate::extensions::recursive_types::fold_cycles;
use crate::{Failure, Let, Scheme, Solver, Ty};

impl Solver {
    /// The scheme of a binding outside all others, in which its environment has no part any more.
    pub fn summarise_let(&mut self, binding: Let) -> Result<Let, Failure> {
        let scheme = self.summarise_all(&[Ok(binding)]).remove(0)?;
        Ok(let_of_scheme(self, scheme))
    }

    /// A type that a monomorphic value of type `ty` has, given how the program uses it.
    pub fn summarise(&mut self, ty: Ty) -> Result<Let, Failure> {
        let binding = self.new_let_over(ty, &[]);
        self.summarise_let(binding)
    }

    /// Makes the summaries fit for [`Solver::export`].
    pub fn finish_summaries(&mut self) {
        fold_cycles(self, 0);
    }

    /// Schemes for values outside all `let`s, which they can all have at once. A value is a binding, or the scheme that
    /// one was exported with. The solution stays as it is.
    #[doc(hidden)]
    pub fn summarise_all(&mut self, values: &[Result<Let, Scheme>]) -> Vec<Result<Scheme, Failure>> {
        let (before, limit) = (Snapshot::take(self, 0), self.size_limit());
        // A program that is only just within the limit must have room for this too.
        self.set_size_limit(2 * limit);
        let instances = self.instances.count();
        let summaries = with_temporary_nodes(self, |solver| {
            solver.with_weak_nodes(|solver| {
                let bindings: Vec<Let> = values
                    .iter()
                    .map(|value| value.unwrap_or_else(|scheme| let_of_scheme(solver, scheme)))
                    .collect();
                let relies = relies_on_conditions(solver, &bindings);
                let closed = close_environment(solver, &bindings).into_iter().zip(relies);
                closed.map(|(binding, relies)| summarise_closed(solver, binding?, relies)).collect()
            })
        });
        before.restore(self);
        self.instances.truncate(instances);
        self.set_size_limit(limit);
        summaries
    }
}

fn let_of_scheme(solver: &mut Solver, scheme: Scheme) -> Let {
    if scheme.is_monomorphic() {
        let whole = solver.apply(scheme.body, &[]);
        return solver.new_let_over(solver.constraints_of(whole).1, &[]);
    }
    solver.enter();
    let bounds = solver.bounds(scheme.params).to_vec();
    let rigids: Vec<Ty> = bounds.into_iter().map(|bound| solver.rigid(bound)).collect();
    let body = solver.apply(scheme.body, &rigids);
    let binding = solver.new_let_over(body, &rigids);
    solver.leave();
    binding
}

/// A binding that mentions no variable of the program needs none of the program's constraints.
fn summarise_closed(solver: &mut Solver, binding: Let, needs_conditions: bool) -> Result<Scheme, Failure> {
    solver.subtyping.enter_scope(Scope::default());
    let summary = with_temporary_nodes(solver, |solver| readable_scheme(solver, binding, needs_conditions));
    solver.subtyping.pending.clear();
    solver.subtyping.leave_scope();
    summary
}

/// Runs `work`, and drops the nodes that it has made.
fn with_temporary_nodes<R>(solver: &mut Solver, work: impl FnOnce(&mut Solver) -> R) -> R {
    let (nodes, args, derived) =
        (solver.node_count(), solver.graph.args.len(), solver.subtyping.derived.len());
    let result = work(solver);
    (nodes..solver.node_count()).for_each(|index| _ = solver.subtyping.origins.remove(&Ty::node(index)));
    solver.graph.nodes.truncate(nodes);
    solver.graph.args.truncate(args);
    solver.subtyping.derived.truncate(derived);
    result
}
