//! Making a scheme of a scope when it ends, and taking instances of it.

use super::choices::match_assumptions;
use super::escapes::{Confined, confined_automaton};
use super::writer::{Purpose, Writer};
use super::{End, Subtyping, independently, solve_below};
use crate::core::generalize::set_scheme;
use crate::core::graph::State;
use crate::core::instantiate::instantiate_let;
use crate::{Bound, Cause, Failure, Head, Instance, Let, Site, Solver, Ty};

impl Solver {
    /// The two sides of each constraint of a scheme's body, and the type under them.
    pub fn constraints_of(&self, body: Ty) -> (Vec<(Ty, Ty)>, Ty) {
        let body = self.resolve(body);
        match (self.head(body), self.args(body)) {
            (Some(Head::Constrained), [sides @ .., ty]) => {
                (sides.chunks_exact(2).map(|pair| (pair[0], pair[1])).collect(), *ty)
            }
            _ => (Vec::new(), body),
        }
    }

    /// The inverse of [`Solver::constraints_of`].
    pub fn constrained(&mut self, constraints: &[(Ty, Ty)], ty: Ty) -> Ty {
        let args: Vec<Ty> =
            constraints.iter().flat_map(|&(lower, upper)| [lower, upper]).chain([ty]).collect();
        if constraints.is_empty() { ty } else { self.app(Head::Constrained, &args) }
    }
}

pub(super) fn use_scheme(solver: &mut Solver, instance: Instance, ty: Ty, site: Site) -> Result<(), Failure> {
    let Some(binding) = solver.instances.binding(instance) else { return Ok(()) };
    // Unlike in ML, the type that came with the instance stays a variable above it.
    let (scheme, variable) = (solver.let_type(binding), solver.node(ty).state);
    instantiate_let(solver, instance);
    let copy = solver.resolve(ty);
    solver.node_mut(ty).state = variable;
    let Subtyping { origins, structures, .. } = &mut solver.subtyping;
    for structure in structures.get(&scheme).into_iter().flatten() {
        let site = origins[structure];
        origins.insert(solver.graph.nodes[structure.index()].image, site);
    }
    let ((general, _), (constraints, body)) = (solver.constraints_of(scheme), solver.constraints_of(copy));
    independently(solver, general.into_iter().zip(constraints), |solver, (general, (lower, upper))| {
        // One that has none of the scheme's variables was added when the scheme was made.
        let is_new = (solver.resolve(general.0), solver.resolve(general.1)) != (lower, upper);
        if is_new { solve_below(solver, lower, upper, site) } else { Ok(()) }
    })?;
    solve_below(solver, body, ty, site)
}

pub(super) fn simplify_scope(
    solver: &mut Solver,
    binding: Let,
    is_specified: bool,
    site: Site,
) -> Result<(), Failure> {
    match_assumptions(solver, site)?;
    let (ty, own) = (solver.let_type(binding), solver.quantifiers(binding).to_vec());
    let roots = |solver: &Solver| {
        let own = (if is_specified { Ty::UNIT } else { ty }, true, false);
        let outer = proxies(solver).map(|(outer, proxy, is_sink)| (proxy, is_sink, solver.rank(outer) == 0));
        [own].into_iter().chain(outer).map(|root| ((End::new(root.0, site), root.1), root.2)).unzip()
    };
    let Confined { automaton, replaced } = confined_automaton(solver, &own, roots, site)?;
    let (scope, outer) = (&solver.subtyping.scope, proxies(solver).collect::<Vec<_>>());
    let (rank, given, roots) = (scope.rank, scope.assumptions.given.clone(), automaton.roots.clone());

    let mut writer =
        Writer::new(solver, automaton, rank, if is_specified { Purpose::Needs } else { Purpose::Scheme })?;
    let body = if is_specified { ty } else { writer.ty(roots[0]) };
    for (&(variable, _, is_sink), &root) in outer.iter().zip(&roots[1..]) {
        let bound = writer.ty(root);
        writer.constrain(if is_sink { (bound, variable) } else { (variable, bound) });
    }
    writer.finish();
    writer.link_to_scheme();
    let Writer { variables, constraints, structures, .. } = writer;
    let (mut variables, constraints) = ([own, variables].concat(), [&given[..], &constraints].concat());
    if variables.is_empty() && !constraints.is_empty() {
        // The IR assumes constraints only under a quantifier.
        variables.push(solver.graph.push(State::Rigid(Bound::NONE), rank, 0));
    }
    let scheme = solver.constrained(&constraints, body);
    set_scheme(solver, binding, scheme, &variables);
    let has_origin = |&part: &Ty| solver.rank(part) >= rank && solver.subtyping.origins.contains_key(&part);
    let generic: Vec<Ty> = structures.into_values().chain(variables).filter(has_origin).collect();
    solver.subtyping.structures.insert(scheme, generic);

    solver.subtyping.leave_scope();
    let mut is_satisfiable = given.is_empty();
    independently(solver, constraints, |solver, (lower, upper)| {
        let is_outer = solver.rank(solver.resolve(lower)).max(solver.rank(solver.resolve(upper))) < rank;
        is_satisfiable &= is_outer || outer.is_empty();
        if is_outer { solve_below(solver, lower, upper, site) } else { Ok(()) }
    })
    .map_err(|failure| match replaced {
        Some(rigid) if failure.cause != Cause::TooLarge => {
            solver.subtyping.further.clear();
            Cause::EscapingRigid(rigid).at(site)
        }
        _ => failure,
    })?;
    solver.subtyping.satisfiable.extend(is_satisfiable.then_some(scheme));
    solver.subtyping.written.extend((!given.is_empty()).then_some(scheme));
    Ok(())
}

/// Each outer variable with a proxy that it has in the current scope, and whether that is its sink.
fn proxies(solver: &Solver) -> impl Iterator<Item = (Ty, Ty, bool)> {
    let sides = [(&solver.subtyping.scope.sources, false), (&solver.subtyping.scope.sinks, true)];
    sides
        .into_iter()
        .flat_map(|(side, is_sink)| side.iter().map(move |(&outer, &proxy)| (outer, proxy, is_sink)))
}
