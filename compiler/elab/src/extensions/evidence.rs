//! Evidence: what a predicate needs at run time. It is a dictionary for a class (see `dictionaries`), a token for a
//! field's presence, and a function for a subtyping relation (see `coercions`).
//!
//! A type abstraction takes one more parameter for each predicate on its variables, and a type application passes one.
//! Those in the variables' bounds come first, then the subtyping relations, and then the qualifiers of the type.

use mlc_ir::{self as ir, Builtin, Name, Position, Term, Type, TypeVar, Var, with_stack};
use mlc_solver::{Bound, Head, Let, Predicate as Qualifier, Sort, Trait, Ty};
use mlc_statics::Fault;
use mlc_statics::store::ValueType;
use mlc_statics::typed::Use;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use crate::builder::Builder;
use crate::extensions::classes::dictionaries::dictionary_for;
use crate::extensions::classes::layout::dictionary_type;
use crate::extensions::coercions::{Steps, pass_coercions, with_coercions};
use crate::frames::{Frame, in_frame};
use crate::origins::{note_evidence, note_evidence_parameter};
use crate::types::meaning;

/// Dictionaries for a type that doubles at each step cannot be shared unless it is closed; this many are the limit.
const MOST_DICTIONARIES: usize = 2_000_000;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Predicate {
    Class(Trait),
    Presence,
}

#[derive(Default)]
pub struct Evidence {
    /// The parameters in scope, each for a predicate on a variable or on the subject of a qualifier.
    given: Vec<(Ty, Predicate, Var)>,
    pub steps: Steps,
    /// The polymorphic values that take `()` after their types, since only under a `\` may they pass evidence on.
    pub delayed: FxHashSet<Var>,
    work: usize,
    pub faults: Vec<Fault>,
}

impl Evidence {
    pub fn is_exhausted(&self) -> bool {
        self.work > MOST_DICTIONARIES
    }

    /// One for each cause, however many uses it has.
    pub fn take_faults(&mut self) -> Vec<Fault> {
        if self.is_exhausted() {
            return vec![Fault::TooLarge];
        }
        let (mut faults, mut seen) = (std::mem::take(&mut self.faults), FxHashSet::default());
        faults.retain(|fault| match *fault {
            Fault::Unresolved { ty, .. } | Fault::Cyclic { ty, .. } => seen.insert((Some(ty), 0)),
            Fault::Pattern { at, .. } | Fault::Unrelated { at, .. } | Fault::Expansive { at } => {
                seen.insert((None, at))
            }
            Fault::TooLarge => true,
        });
        faults
    }

    /// Counts one more piece of evidence, and says whether the limit allows it.
    pub fn spend(&mut self) -> bool {
        self.work += 1;
        !self.is_exhausted()
    }

    /// The parameters in scope.
    pub fn parameters(&self) -> Vec<Var> {
        self.given.iter().map(|given| given.2).collect()
    }

    /// Lets the parameters for each of the variables `from` stand for its partner in `to` instead.
    pub fn transfer(&mut self, from: &[Ty], to: &[Ty]) {
        for given in &mut self.given {
            given.0 =
                from.iter().position(|&variable| variable == given.0).map_or(given.0, |index| to[index]);
        }
    }
}

/// Whether the checker takes `term` for non-expansive, given that its source was.
pub fn passes_no_evidence(term: &Term<'_>) -> bool {
    let mut passes_none = !matches!(term, Term::Apply { .. });
    if !matches!(term, Term::Lambda { .. }) {
        with_stack(|| term.for_each_child(|child| passes_none = passes_none && passes_no_evidence(child)));
    }
    passes_none
}

/// For each predicate that `bounds` hold, the index of its variable.
fn predicates_of(
    cx: &Builder<'_, '_>,
    bounds: impl Iterator<Item = Bound>,
) -> SmallVec<[(usize, Predicate); 2]> {
    let mut predicates = SmallVec::new();
    for (index, bound) in bounds.enumerate().filter(|_| cx.features.uses_evidence) {
        predicates.extend((bound.sort == Sort::Flag).then_some((index, Predicate::Presence)));
        predicates
            .extend(cx.solver.traits(bound.traits).iter().map(|&class| (index, Predicate::Class(class))));
    }
    predicates
}

pub fn let_bounds(cx: &Builder<'_, '_>, binding: Let) -> SmallVec<[Bound; 4]> {
    let quantifiers = if cx.features.uses_evidence { cx.solver.quantifiers(binding) } else { &[] };
    quantifiers.iter().map(|&variable| cx.solver.bound(variable)).collect()
}

pub fn needs_evidence(cx: &Builder<'_, '_>, bounds: &[Bound]) -> bool {
    !predicates_of(cx, bounds.iter().copied()).is_empty()
}

fn evidence_type(cx: &mut Builder<'_, '_>, predicate: Predicate, ty: Type) -> Type {
    match predicate {
        Predicate::Presence => cx.out.program.types.builtin(Builtin::Presence, &[ty]),
        Predicate::Class(class) => dictionary_type(cx, class, ty),
    }
}

/// `body`, after a parameter for each predicate that `bounds` put on the variables `variable(index)`.
pub fn qualified_type(
    cx: &mut Builder<'_, '_>,
    bounds: &[Bound],
    variable: impl Fn(usize) -> ir::Head,
    body: Type,
) -> Type {
    predicates_of(cx, bounds.iter().copied()).into_iter().rfold(body, |body, (index, predicate)| {
        let ty = cx.out.program.types.make(variable(index), &[]);
        let evidence = evidence_type(cx, predicate, ty);
        cx.out.program.types.arrow(evidence, body)
    })
}

/// The term that `body` gives, after a parameter for each predicate on the quantifiers of `binding`.
pub fn with_evidence<'ir>(
    cx: &mut Builder<'_, 'ir>,
    binding: Let,
    params: &[TypeVar],
    body: impl FnOnce(&mut Builder<'_, 'ir>) -> Term<'ir>,
) -> Term<'ir> {
    let quantifiers = if cx.features.uses_evidence { cx.solver.quantifiers(binding) } else { &[] };
    let variables: SmallVec<[_; 4]> = quantifiers.iter().copied().zip(params.iter().copied()).collect();
    let given = assume_evidence(cx, &variables);
    let body = |cx: &mut Builder<'_, 'ir>| {
        let given = assume_qualifiers(cx, &cx.solver.qualifiers(cx.solver.let_type(binding)).0);
        let body = body(cx);
        after_parameters(cx, &given, body)
    };
    let body = if cx.solver.has_coercions() { with_coercions(cx, binding, body) } else { body(cx) };
    after_parameters(cx, &given, body)
}

/// Ends the scope of `given`, and binds them around `body`.
fn after_parameters<'ir>(cx: &mut Builder<'_, 'ir>, given: &[Var], body: Term<'ir>) -> Term<'ir> {
    retract(cx, given);
    given.iter().rfold(body, |body, &param| cx.lambda(param, body))
}

/// Puts in scope a new variable for each predicate on these type variables. The caller binds them.
fn assume_evidence(cx: &mut Builder<'_, '_>, variables: &[(Ty, TypeVar)]) -> SmallVec<[Var; 2]> {
    let predicates = predicates_of(cx, variables.iter().map(|variable| cx.solver.bound(variable.0)));
    let assume = |(index, predicate): (usize, Predicate)| {
        let (variable, param) = variables[index];
        let ty = cx.out.program.types.var(param);
        assume(cx, predicate, variable, ty)
    };
    predicates.into_iter().map(assume).collect()
}

fn assume_qualifiers(cx: &mut Builder<'_, '_>, qualifiers: &[Qualifier]) -> SmallVec<[Var; 2]> {
    let assume = |&(class, subject): &Qualifier| {
        let ty = cx.ty(subject);
        assume(cx, Predicate::Class(class), subject, ty)
    };
    qualifiers.iter().map(assume).collect()
}

/// The same for the types that some open packages hide.
pub fn assume_hidden(cx: &mut Builder<'_, '_>, hidden: &[(Ty, TypeVar)]) -> SmallVec<[Var; 2]> {
    let qualifiers = cx.solver.assumed_qualifiers(&Vec::from_iter(hidden.iter().map(|variable| variable.0)));
    let mut given = assume_evidence(cx, hidden);
    given.extend(assume_qualifiers(cx, &qualifiers));
    given
}

/// `subject` decodes to `ty`.
fn assume(cx: &mut Builder<'_, '_>, predicate: Predicate, subject: Ty, ty: Type) -> Var {
    let (name, ty) = (evidence_name(cx, predicate), evidence_type(cx, predicate, ty));
    let var = cx.out.program.add_var(name, ty, Position::NONE);
    note_evidence_parameter(cx, var);
    cx.out.extensions.evidence.given.push((subject, predicate, var));
    var
}

pub fn retract(cx: &mut Builder<'_, '_>, given: &[Var]) {
    cx.out.extensions.evidence.given.truncate(cx.out.extensions.evidence.given.len() - given.len());
}

/// What an existential package holds: the evidence about its hidden types, if any, in a tuple before the value.
/// `value` comes as a function of the dictionaries for that many `qualifiers`.
pub fn package_type(
    cx: &mut Builder<'_, '_>,
    bounds: &[Bound],
    hidden: &[TypeVar],
    (qualifiers, mut value): (usize, Type),
) -> Type {
    let mut parts = Vec::new();
    for (index, predicate) in predicates_of(cx, bounds.iter().copied()) {
        let ty = cx.out.program.types.var(hidden[index]);
        parts.push(evidence_type(cx, predicate, ty));
    }
    for _ in 0..qualifiers {
        parts.push(cx.argument(value, 0));
        value = cx.argument(value, 1);
    }
    parts.push(value);
    if parts.len() == 1 { value } else { cx.out.program.types.tuple(&parts) }
}

pub fn with_package_evidence<'ir>(
    cx: &mut Builder<'_, 'ir>,
    (bounds, hidden): (&[Bound], &[Ty]),
    qualifiers: &[Qualifier],
    value: Term<'ir>,
    at: u32,
) -> Term<'ir> {
    let mut parts = evidence_for(cx, bounds, hidden, at);
    parts.extend(qualifiers.iter().map(|&qualifier| qualifier_evidence(cx, qualifier, at)));
    parts.push(value);
    if parts.len() == 1 { value } else { cx.tuple(parts.into_iter()) }
}

fn evidence_name(cx: &mut Builder<'_, '_>, predicate: Predicate) -> Name {
    match predicate {
        Predicate::Presence => cx.out.program.names.intern("presence"),
        Predicate::Class(class) => cx.name(cx.tables.classes[class.index()].name.symbol),
    }
}

/// `term`, applied to the evidence that `args` satisfy `bounds`.
pub fn pass_evidence<'ir>(
    cx: &mut Builder<'_, 'ir>,
    term: Term<'ir>,
    bounds: &[Bound],
    args: &[Ty],
    at: u32,
) -> Term<'ir> {
    evidence_for(cx, bounds, args, at).into_iter().fold(term, |term, evidence| cx.apply(term, evidence))
}

/// `term`, applied to the dictionaries for `qualifiers`.
pub fn pass_qualifiers<'ir>(
    cx: &mut Builder<'_, 'ir>,
    term: Term<'ir>,
    qualifiers: &[Qualifier],
    at: u32,
) -> Term<'ir> {
    qualifiers.iter().fold(term, |term, &qualifier| {
        let dictionary = qualifier_evidence(cx, qualifier, at);
        cx.apply(term, dictionary)
    })
}

fn qualifier_evidence<'ir>(cx: &mut Builder<'_, 'ir>, (class, subject): Qualifier, at: u32) -> Term<'ir> {
    let dictionary = dictionary_for(cx, class, subject, at);
    note_evidence(cx, dictionary)
}

fn evidence_for<'ir>(cx: &mut Builder<'_, 'ir>, bounds: &[Bound], args: &[Ty], at: u32) -> Vec<Term<'ir>> {
    let predicates = predicates_of(cx, bounds.iter().copied());
    let evidence = |(index, predicate): (usize, Predicate)| {
        let term = match predicate {
            Predicate::Presence => presence_of(cx, args[index]),
            Predicate::Class(class) => dictionary_for(cx, class, args[index], at),
        };
        note_evidence(cx, term)
    };
    predicates.into_iter().map(evidence).collect()
}

/// A flag that nothing determines is present.
pub fn presence_of<'ir>(cx: &mut Builder<'_, 'ir>, flag: Ty) -> Term<'ir> {
    let flag = cx.solver.find(flag);
    if let Some((frame, settled)) = settled_weak(cx, flag) {
        return in_frame(cx, frame, |cx| presence_of(cx, settled));
    }
    let given = cx.out.extensions.evidence.given.iter().rfind(|given| given.0 == flag);
    given.map_or_else(|| Term::Presence(cx.solver.presence(flag).unwrap_or(true)), |given| Term::Var(given.2))
}

/// The nearest parameter that holds a dictionary for `class` at the resolved `subject`: its own class, and the way from
/// there through the superclasses.
pub fn given_class(cx: &mut Builder<'_, '_>, class: Trait, subject: Ty) -> Option<(Var, Trait, Vec<usize>)> {
    let solver = &mut *cx.solver;
    cx.out.extensions.evidence.given.iter().rev().find_map(|&(ty, predicate, var)| match predicate {
        Predicate::Class(has) if ty == subject || !solver.is_unary(has) => {
            Some((var, has, solver.superclass_path((has, ty), (class, subject))?))
        }
        _ => None,
    })
}

/// The qualifiers that the parameters in scope are for.
pub fn given_qualifiers(cx: &Builder<'_, '_>) -> Vec<Qualifier> {
    let qualifier = |&(subject, predicate, _): &(Ty, Predicate, Var)| match predicate {
        Predicate::Class(class) if !cx.solver.is_unary(class) => Some((class, subject)),
        _ => None,
    };
    cx.out.extensions.evidence.given.iter().rev().filter_map(qualifier).collect()
}

/// What a resolved type has been found to stand for if it is a weak variable, and the frame to read that in.
pub fn settled_weak(cx: &mut Builder<'_, '_>, ty: Ty) -> Option<(Frame, Ty)> {
    match cx.solver.head(ty) {
        None => meaning(cx, cx.solver.weak_name(ty)?),
        Some(Head::Con(con)) if cx.solver.is_weak(con) => meaning(cx, con),
        Some(_) => None,
    }
}

/// The arguments of the scheme that an identifier is used at. A value that takes evidence has no view: signature matching
/// makes a new one in its place.
pub fn solver_arguments(cx: &Builder<'_, '_>, used: Use) -> Vec<Ty> {
    match (used.instance, cx.value_type(used.value)) {
        (Some(instance), _) => cx.solver.arguments(instance).to_vec(),
        (None, ValueType::Let(binding)) => cx.solver.quantifiers(binding).to_vec(),
        (None, _) => Vec::new(),
    }
}

/// The type of a use, with the qualifiers that its own leaves out.
pub fn qualified_use(cx: &Builder<'_, '_>, used: Use) -> Ty {
    match (used.instance, cx.value_type(used.value)) {
        (Some(instance), _) => cx.solver.instance_type(instance),
        (None, ValueType::Let(binding)) => cx.solver.let_type(binding),
        (None, _) => used.ty,
    }
}

/// A polymorphic variable of type `ty` at some types, with the evidence that they satisfy its predicates.
pub fn instance_with_evidence<'ir>(
    cx: &mut Builder<'_, 'ir>,
    (var, ty): (Var, ValueType),
    (types, args): (&'ir [Type], &[Ty]),
    qualified: Ty,
    at: u32,
) -> Term<'ir> {
    let (bounds, relations) = match ty {
        ValueType::Let(binding) => (let_bounds(cx, binding), cx.solver.let_relations(binding)),
        ValueType::Closed(scheme) => (cx.solver.bounds(scheme.params).into(), scheme.relations),
        ValueType::Mono(_) => Default::default(),
    };
    let term = cx.type_apply(Term::Var(var), types);
    let term = match cx.out.extensions.evidence.delayed.contains(&var) {
        true => cx.apply(term, Term::UNIT),
        false => pass_evidence(cx, term, &bounds, args, at),
    };
    let term = pass_coercions(cx, term, relations, args, at);
    pass_qualifiers(cx, term, &cx.solver.qualifiers(qualified).0, at)
}

/// Makes the polymorphic `var` take `()` after its types, and gives its new body.
pub fn delay<'ir>(cx: &mut Builder<'_, 'ir>, var: Var, body: Term<'ir>) -> Term<'ir> {
    let (param, scheme) = (cx.temporary(Type::UNIT), cx.out.program[var].ty);
    let (result, types) = (cx.argument(scheme, 0), &mut cx.out.program.types);
    let delayed = types.arrow(Type::UNIT, result);
    cx.out.program[var].ty = types.make(types.head(scheme), &[delayed]);
    cx.out.extensions.evidence.delayed.insert(var);
    cx.lambda(param, body)
}
