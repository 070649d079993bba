//! Explicit quantifiers: polytypes, and existential packages.

use mlc_ir::{self as ir, Binding, Kind, Term, Type, TypeVar, Var};
use mlc_solver::{Bound, Bounds, Head, Label, Ty};
use mlc_statics::Fault;
use mlc_statics::store::{Place, ValueId};
use mlc_statics::typed::{Abstraction, Instantiation, Match, Rule, Use};

use crate::builder::Builder;
use crate::exp::build_exp;
use crate::extensions::classes::early_calls::with_early_calls;
use crate::extensions::evidence::{
    assume_hidden, package_type, pass_evidence, pass_qualifiers, passes_no_evidence, qualified_type,
    qualified_use, retract, solver_arguments, with_evidence, with_package_evidence,
};
use crate::places::{Subject, constructor_payload, field_term};
use crate::types::{quantified_type, start_abstraction, type_variable};
use crate::value::type_arguments;

#[derive(Default)]
pub struct Holes {
    /// What [`Head::Hole`]s decode to, and how many the binders being decoded have taken.
    pub variables: Vec<TypeVar>,
    taken: usize,
    /// The hidden types of the packages that are open, and the variables that stand for them.
    pub unpacked: Vec<(Ty, TypeVar)>,
}

/// A binder is opened with holes, which decode the same wherever they stand, and is closed over them again.
#[inline(never)]
pub fn binder_type(cx: &mut Builder<'_, '_>, head: Head, ty: Ty) -> Type {
    let (bodies, first) = (cx.solver.args(ty).to_vec(), cx.out.extensions.holes.taken);
    let bounds = match head {
        Head::Forall(bounds) | Head::Exists(bounds) => cx.solver.bounds(bounds).to_vec(),
        _ => vec![Bound::NONE; bodies.len()],
    };
    let (holes, types, end) = (&mut cx.out.extensions.holes, &mut cx.out.program.types, first + bounds.len());
    holes.variables.extend((holes.variables.len()..end).map(|_| types.new_var(Kind::Type)));
    holes.taken = end;
    let variables = holes.variables[first..end].to_vec();
    let holes: Vec<Ty> = (first..end).map(|index| cx.solver.term(Head::Hole(index as u32), &[])).collect();
    let qualifiers = bodies.first().map_or(0, |&body| cx.solver.qualifiers(body).0.len());
    let open = |body| {
        let opened = cx.solver.open(body, &holes);
        cx.ty(opened)
    };
    let bodies: Vec<Type> = bodies.into_iter().map(open).collect();
    cx.out.extensions.holes.taken = first;
    let (quantifier, body): (fn(ir::Kinds) -> ir::Head, _) = match head {
        Head::Exists(_) => (ir::Head::Exists, package_type(cx, &bounds, &variables, (qualifiers, bodies[0]))),
        Head::Forall(_) => (
            ir::Head::Forall,
            qualified_type(cx, &bounds, |index| ir::Head::Var(variables[index]), bodies[0]),
        ),
        _ => return cx.out.program.types.system(&variables, &bodies),
    };
    let body = cx.out.program.types.close(body, &variables);
    quantified_type(cx, quantifier, &bounds, body)
}

pub fn build_abstraction<'ir>(cx: &mut Builder<'_, 'ir>, abstraction: &Abstraction<'_>) -> Term<'ir> {
    abstracted_value(cx, abstraction).unwrap_or_else(|| {
        with_early_calls(cx, |cx| {
            abstracted_value(cx, abstraction).unwrap_or_else(|| {
                cx.out.extensions.evidence.faults.push(Fault::Expansive { at: abstraction.at });
                Term::UNIT
            })
        })
    })
}

/// None if its evidence keeps the body from being a value.
fn abstracted_value<'ir>(
    cx: &mut Builder<'_, 'ir>,
    &Abstraction { binding, exp, .. }: &Abstraction<'_>,
) -> Option<Term<'ir>> {
    let params = start_abstraction(cx, binding);
    let mut body = with_evidence(cx, binding, params, |cx| build_exp(cx, exp));
    if cx.features.uses_evidence && !passes_no_evidence(&body) {
        // The context has fixed the type, so only a function can be put off, by waiting for its argument.
        let ty = cx.ty(cx.solver.let_type(binding));
        if cx.out.program.types.head(ty) != ir::Head::Arrow {
            // After a fault no IR is given, so there is no need to try again.
            return (!cx.out.extensions.evidence.faults.is_empty()).then_some(Term::UNIT);
        }
        let param = cx.parameter_of(ty);
        body = cx.lambda(param, cx.apply(body, Term::Var(param)));
    }
    Some(cx.type_lambda(params, body))
}

pub fn build_instantiation<'ir>(
    cx: &mut Builder<'_, 'ir>,
    &Instantiation { exp, forall, args, at }: &Instantiation<'_>,
) -> Term<'ir> {
    let (term, types) =
        (build_exp(cx, exp), cx.out.arena.alloc_slice_fill_iter(args.iter().map(|&arg| cx.ty(arg))));
    let (term, forall) = (cx.type_apply(term, types), cx.solver.resolve(forall));
    let Some(Head::Forall(bounds)) = cx.solver.head(forall) else { return term };
    let (bounds, mut qualifiers) =
        (cx.solver.bounds(bounds).to_vec(), cx.solver.qualifiers(cx.solver.args(forall)[0]).0);
    qualifiers.iter_mut().for_each(|qualifier| qualifier.1 = cx.solver.open(qualifier.1, args));
    let term = pass_evidence(cx, term, &bounds, args, at);
    pass_qualifiers(cx, term, &qualifiers, at)
}

/// The payload of an existential constructor with the result type `ty`, which hides variables with these bounds.
pub fn pack<'ir>(
    cx: &mut Builder<'_, 'ir>,
    used: Use,
    (constructor, hidden): (ir::Constructor, Bounds),
    ty: Type,
    argument: Term<'ir>,
) -> Term<'ir> {
    let (types, package) = (type_arguments(cx, used), constructor_payload(cx, constructor, ty));
    let (bounds, args) = (cx.solver.bounds(hidden).to_vec(), solver_arguments(cx, used));
    let payload = cx.solver.args(cx.solver.resolve(qualified_use(cx, used))).first().copied();
    let qualifiers = payload.map_or(Vec::new(), |payload| cx.solver.qualifiers(payload).0);
    let hidden = &args[args.len().saturating_sub(bounds.len())..];
    let value = with_package_evidence(cx, (&bounds, hidden), &qualifiers, argument, used.at);
    Term::Pack {
        witnesses: &types[types.len().saturating_sub(bounds.len())..],
        value: cx.alloc(value),
        ty: package,
    }
}

/// Opens the package in `payload`, and gives the term that `rest` makes of its contents.
pub fn unpack<'ir>(
    cx: &mut Builder<'_, 'ir>,
    (hidden, first): (&[Ty], usize),
    payload: Var,
    binder: Option<ValueId>,
    rest: impl FnOnce(&mut Builder<'_, 'ir>, Subject<'ir>) -> Term<'ir>,
) -> Term<'ir> {
    let types = open_packages(cx, hidden, first);
    let (body, args): (_, Vec<Type>) =
        (cx.argument(cx.out.program[payload].ty, 0), hidden.iter().map(|&ty| cx.ty(ty)).collect());
    let contents = cx.out.program.types.instantiate(body, &args);
    let given = assume_hidden(cx, &hidden.iter().copied().zip(types.iter().copied()).collect::<Vec<_>>());
    let var = cx.named_after(binder.filter(|_| given.is_empty()), contents);
    cx.out.bindings.push(Binding::Unpack { types, var, package: cx.alloc(Term::Var(payload)) });
    let mut subject = (Term::Var(var), contents);
    for (index, &evidence) in (1..).zip(&given) {
        cx.define(evidence, cx.select(subject.0, ir::Label::Index(index)));
    }
    if !given.is_empty() {
        subject = field_term(cx, subject, Label(given.len() as u32 + 1));
    }
    let term = rest(cx, subject);
    retract(cx, &given);
    close_packages(cx, hidden, first);
    term
}

/// New type variables for `hidden`, in force together with those that the match has opened since `first`.
pub fn open_packages<'ir>(cx: &mut Builder<'_, 'ir>, hidden: &[Ty], first: usize) -> &'ir [TypeVar] {
    let params = cx.out.arena.alloc_slice_fill_iter(hidden.iter().map(|&ty| type_variable(cx, ty)));
    cx.out.extensions.holes.unpacked.extend(hidden.iter().copied().zip(params.iter().copied()));
    enter_unpacked(cx, hidden, first);
    params
}

pub fn close_packages(cx: &mut Builder<'_, '_>, hidden: &[Ty], first: usize) {
    cx.out.extensions.holes.unpacked.truncate(cx.out.extensions.holes.unpacked.len() - hidden.len());
    enter_unpacked(cx, hidden, first);
}

fn enter_unpacked(cx: &mut Builder<'_, '_>, hidden: &[Ty], first: usize) {
    if let Some(&ty) = hidden.first() {
        let unpacked = cx.out.extensions.holes.unpacked[first..].iter().copied();
        cx.out.decoder.enter(&mut cx.out.program.types, cx.solver.rank(ty), unpacked);
    }
}

/// All that the packages of a match hide. A shared rule is polymorphic in them, since it stands outside every `unpack`.
fn hidden_types(rules: &Match<'_>) -> Vec<Ty> {
    rules.packages.iter().flat_map(|package| package.1).copied().collect()
}

/// The hidden types that a shared rule takes evidence for, as indices into [`hidden_types`]: those of the
/// packages that each of its alternatives binds a variable in. It can reach no others.
fn reached_types(cx: &Builder<'_, '_>, rules: &Match<'_>, rule: &Rule<'_>) -> Vec<usize> {
    if !cx.features.uses_evidence || rules.packages.is_empty() {
        return Vec::new();
    }
    let alternatives = match rule.first_alternative {
        None => std::slice::from_ref(rule),
        Some(first) => {
            let rest = &rules.rules[first as usize..];
            &rest[..rest.iter().take_while(|other| other.first_alternative == Some(first)).count()]
        }
    };
    let is_reached = |package: Place| {
        let is_inside = |variable: &(ValueId, Place)| cx.tables.places.lies_within(variable.1, package);
        alternatives.iter().all(|rule| rule.variables.iter().any(is_inside))
    };
    let each = rules.packages.iter().flat_map(|package| vec![is_reached(package.0); package.1.len()]);
    each.enumerate().filter_map(|(index, is_reached)| is_reached.then_some(index)).collect()
}

/// The function of a shared rule and its type, under the hidden types and their evidence.
pub fn over_hidden_types<'ir>(
    cx: &mut Builder<'_, 'ir>,
    rules: &Match<'_>,
    rule: &Rule<'_>,
    function: impl FnOnce(&mut Builder<'_, 'ir>) -> (Type, Term<'ir>),
) -> (Type, Term<'ir>) {
    let (hidden, first) = (hidden_types(rules), cx.out.extensions.holes.unpacked.len());
    let params = open_packages(cx, &hidden, first);
    let reached = reached_types(cx, rules, rule).into_iter().map(|index| (hidden[index], params[index]));
    let given = assume_hidden(cx, &reached.collect::<Vec<_>>());
    let (ty, body) = given.iter().rfold(function(cx), |(ty, body), &evidence| {
        let taken = cx.out.program[evidence].ty;
        (cx.out.program.types.arrow(taken, ty), cx.lambda(evidence, body))
    });
    retract(cx, &given);
    close_packages(cx, &hidden, first);
    (cx.out.program.types.forall(params, ty), cx.type_lambda(params, body))
}

/// The function of a shared rule, at the hidden types that are open here and with the evidence about them.
pub fn at_hidden_types<'ir>(
    cx: &mut Builder<'_, 'ir>,
    rules: &Match<'_>,
    rule: &Rule<'_>,
    function: Var,
) -> Term<'ir> {
    let hidden = hidden_types(rules);
    let types = cx.out.arena.alloc_slice_fill_iter(hidden.iter().map(|&ty| cx.ty(ty)));
    let reached = reached_types(cx, rules, rule).into_iter().map(|index| hidden[index]);
    let (bounds, args): (Vec<_>, Vec<Ty>) = reached.map(|ty| (cx.solver.bound(ty), ty)).unzip();
    let term = pass_evidence(cx, cx.type_apply(Term::Var(function), types), &bounds, &args, rules.at);
    pass_qualifiers(cx, term, &cx.solver.assumed_qualifiers(&args), rules.at)
}
