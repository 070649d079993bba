//! The places where an extension may step into the elaboration of Standard ML.
//!
//! In a program without extensions each hook does nothing but test one flag. A hook that gives `None` leaves the matter to
//! the standard rule that called it.

use mlc_ir::{self as ir, Constructor, Kind, Program, Term, Type, TypeVar, Var};
use mlc_solver::{Bound, Head, Let, Sort, Ty};
use mlc_statics::Fault;
use mlc_statics::store::{Def, Features, Place, ValueId, ValueType};
use mlc_statics::typed::{Branch, Dec, Exp, Match, Rule, Use};

use crate::builder::Builder;
use crate::dec::type_of;
use crate::extensions::classes::instances::build_instances;
use crate::extensions::classes::layout::dictionary_type;
use crate::extensions::classes::methods::put_off_in_helper;
use crate::extensions::classes::{exported_method, method_use};
use crate::extensions::coercions::{after_coercions, build_coercion, declare_subtype};
use crate::extensions::evidence::{
    delay, instance_with_evidence, let_bounds, passes_no_evidence, qualified_type, qualified_use,
    solver_arguments, with_evidence,
};
use crate::extensions::quantifiers::{
    at_hidden_types, binder_type, build_abstraction, build_instantiation, over_hidden_types, pack, unpack,
};
use crate::extensions::rows::{derived_term, find_row_parameters, row_function, row_op, row_part_kind};
use crate::extensions::subtyping::{
    build_generalized, build_subsumption, decode_bounded, existential_type, row_call, scrutinee_at,
    subsume_outermost, with_field, with_own_type,
};
use crate::places::Subject;
use crate::types::ir_shape;
use crate::value::type_arguments;

// The program and its declarations

pub fn finish_program(features: Features, program: &mut Program<'_>) {
    if features.is_extended {
        program.features = program.features_used();
    }
}

/// The solution in the solver is another one now.
pub fn start_group(cx: &mut Builder<'_, '_>) {
    cx.out.extensions.dictionaries.forget_nodes();
    cx.out.extensions.subsumptions.is_on |= cx.solver.is_subtyping();
}

/// A declaration that only an extension has.
pub fn dec(cx: &mut Builder<'_, '_>, dec: &Dec<'_>) {
    match *dec {
        Dec::Instances(instances) => build_instances(cx, instances),
        Dec::Subtype(subtype) => declare_subtype(cx, subtype),
        Dec::Generalized(definition) => build_generalized(cx, definition),
        _ => unreachable!("Standard ML has this declaration"),
    }
}

/// The bindings of a declaration at top level are about to join the program.
#[inline]
pub fn end_declaration(cx: &mut Builder<'_, '_>) {
    if cx.out.extensions.subsumptions.is_on {
        subsume_outermost(cx);
    }
}

/// Why the last declaration could not be built.
#[inline]
pub fn take_faults(cx: &mut Builder<'_, '_>) -> Vec<Fault> {
    if cx.features.uses_evidence { cx.out.extensions.evidence.take_faults() } else { Vec::new() }
}

/// Whether functions that are declared recursive must stay so, even if they do not call one another.
#[inline]
pub fn keeps_recursion(cx: &Builder<'_, '_>) -> bool {
    cx.solver.is_subtyping()
}

// Types

#[inline]
pub fn decode(cx: &mut Builder<'_, '_>, ty: Ty) -> Option<Type> {
    match cx.solver.head(ty) {
        _ if !cx.features.is_extended => None,
        Some(head @ (Head::Forall(_) | Head::Exists(_) | Head::System(_))) => Some(binder_type(cx, head, ty)),
        _ => cx.solver.is_subtyping().then(|| decode_bounded(cx, ty))?,
    }
}

/// A type with a head that only an extension has.
pub fn construct_type(cx: &mut Builder<'_, '_>, head: Head, args: &[Type]) -> Type {
    let head = match head {
        Head::Row(shape) => {
            let (shape, mut elements) = ir_shape(cx, shape, args);
            elements.extend(args.last().copied());
            return cx.out.program.types.make(ir::Head::Row(shape), &elements);
        }
        Head::Qualified(class) => {
            let dictionary = dictionary_type(cx, class, args[0]);
            return cx.out.program.types.arrow(dictionary, args[1]);
        }
        Head::Open => ir::Head::OpenRecord,
        Head::Variant => ir::Head::Variant,
        Head::Absent => ir::Head::Absent,
        Head::Present => ir::Head::Present,
        Head::Optional => ir::Head::Optional,
        Head::Flag(present) => ir::Head::Flag(present),
        Head::Uniform => ir::Head::Uniform,
        Head::LiftedPresent => ir::Head::LiftedPresent,
        Head::LiftedArrow => ir::Head::LiftedArrow,
        Head::Top => ir::Head::Top,
        Head::Bottom => ir::Head::Bottom,
        Head::Either => ir::Head::Either,
        Head::Range if args[0] == args[1] => return args[0],
        Head::Range => ir::Head::Range,
        Head::IfPresent => ir::Head::IfPresent,
        Head::IfAbsent => ir::Head::IfAbsent,
        Head::Constrained => ir::Head::Constrained,
        Head::Recursive(index) => ir::Head::Recursive(index),
        Head::Hole(index) => ir::Head::Var(cx.out.extensions.holes.variables[index as usize]),
        _ => return Type::UNIT,
    };
    cx.out.program.types.make(head, args)
}

#[inline]
pub fn kind(cx: &mut Builder<'_, '_>, bound: Bound) -> Option<Kind> {
    (bound.sort != Sort::Type).then(|| row_part_kind(cx, bound))
}

/// The kinds of the `arity` parameters of an abbreviation for `ty`.
pub fn parameter_kinds(cx: &mut Builder<'_, '_>, ty: Type, arity: u32) -> ir::Kinds {
    let (types, mut kinds) = (&mut cx.out.program.types, vec![Kind::Type; arity as usize]);
    if cx.features.has_row_parameters {
        find_row_parameters(types, ty, &mut kinds);
    }
    types.intern_kinds(&kinds)
}

/// What a weak variable stands for that nothing has settled.
pub fn open_type(cx: &mut Builder<'_, '_>, bound: Bound) -> Option<Type> {
    cx.out.extensions.subsumptions.is_on.then(|| existential_type(cx, bound, 0))
}

// Polymorphism

/// What stands under the quantifiers `params` in the type of a `let`.
#[inline]
pub fn scheme_body(cx: &mut Builder<'_, '_>, binding: Let, params: &[TypeVar], ty: Type) -> Type {
    if !cx.features.uses_evidence {
        return ty;
    }
    let (bounds, ty) = (let_bounds(cx, binding), after_coercions(cx, binding, ty));
    qualified_type(cx, &bounds, |index| ir::Head::Var(params[index]), ty)
}

/// What stands under the type abstraction that defines `var`.
#[inline]
pub fn abstraction_body<'ir>(
    cx: &mut Builder<'_, 'ir>,
    binding: Let,
    (params, var): (&[TypeVar], Var),
    body: impl FnOnce(&mut Builder<'_, 'ir>) -> Term<'ir>,
) -> Term<'ir> {
    if !cx.features.uses_evidence {
        return body(cx);
    }
    let body = with_evidence(cx, binding, params, body);
    if passes_no_evidence(&body) { body } else { delay(cx, var, body) }
}

/// A use of `var`, which has the type `ty` in the source, at these type arguments.
#[inline]
pub fn instance<'ir>(
    cx: &mut Builder<'_, 'ir>,
    used: Use,
    ty: ValueType,
    var: Var,
    types: &'ir [Type],
) -> Option<Term<'ir>> {
    cx.features.uses_evidence.then(|| {
        let (args, qualified) = (solver_arguments(cx, used), qualified_use(cx, used));
        put_off_in_helper(cx, used, |cx| {
            instance_with_evidence(cx, (var, ty), (types, &args), qualified, used.at)
        })
    })
}

/// The same for the value of a polymorphic `val`, whose pattern is about to take it apart.
pub fn pattern_instance<'ir>(
    cx: &mut Builder<'_, 'ir>,
    whole: Let,
    (var, types): (Var, &'ir [Type]),
    at: u32,
) -> Option<Term<'ir>> {
    cx.features.uses_evidence.then(|| {
        let (args, known) = (cx.solver.quantifiers(whole).to_vec(), cx.out.extensions.evidence.faults.len());
        let term = instance_with_evidence(
            cx,
            (var, ValueType::Let(whole)),
            (types, &args),
            cx.solver.let_type(whole),
            at,
        );
        for fault in &mut cx.out.extensions.evidence.faults[known..] {
            if let Fault::Unresolved { class, at, .. } = *fault {
                *fault = Fault::Pattern { class, at };
            }
        }
        term
    })
}

// Expressions

/// An expression that only an extension has. It may add to the current block.
pub fn exp<'ir>(cx: &mut Builder<'_, 'ir>, exp: &Exp<'_>) -> Term<'ir> {
    match *exp {
        Exp::Coerce(coerce) => build_coercion(cx, coerce),
        Exp::Row(op) => row_op(cx, op),
        Exp::Subsume(subsumption) => build_subsumption(cx, subsumption),
        Exp::Generalize(abstraction) => build_abstraction(cx, abstraction),
        Exp::Instantiate(instantiation) => build_instantiation(cx, instantiation),
        _ => unreachable!("Standard ML has this expression"),
    }
}

/// A use of a value that only an extension has.
pub fn provided_value<'ir>(cx: &mut Builder<'_, 'ir>, used: Use, def: Def) -> Term<'ir> {
    match def {
        Def::Method { class, index } => method_use(cx, used, class, index as usize),
        Def::Row(function) => {
            let (ty, arguments) = (cx.ty(used.ty), type_arguments(cx, used));
            row_function(cx, function, ty, arguments)
        }
        Def::RowCall(function) => {
            let types = type_arguments(cx, used);
            row_call(cx, function, types)
        }
        _ => unreachable!("Standard ML has this kind of value"),
    }
}

/// The variable that such a value is exported as, if it has one.
pub fn exported_variable(cx: &mut Builder<'_, '_>, def: Def, name: ir::Name) -> Option<Var> {
    if let Def::Method { class, index } = def {
        Some(exported_method(cx, class, index as usize, name))
    } else {
        None
    }
}

/// What a constructor with the result type `ty` holds, if it is given `argument`.
#[inline]
pub fn payload<'ir>(
    cx: &mut Builder<'_, 'ir>,
    used: Use,
    (constructor, def): (Constructor, Def),
    ty: Type,
    argument: Term<'ir>,
) -> Term<'ir> {
    match cx.features.has_polytypes.then(|| cx.tables.hidden_by(cx.solver, def)).flatten() {
        Some(hidden) => pack(cx, used, (constructor, hidden), ty, argument),
        None => argument,
    }
}

// Matches

/// A value that is about to be matched.
#[inline]
pub fn subject<'ir>(cx: &Builder<'_, 'ir>, subject: Subject<'ir>) -> Subject<'ir> {
    if cx.solver.is_subtyping() { with_own_type(cx, subject) } else { subject }
}

/// A value that these branches are about to test.
#[inline]
pub fn scrutinee<'ir>(
    cx: &mut Builder<'_, 'ir>,
    subject: Subject<'ir>,
    branches: &[Branch<'_>],
    is_open: bool,
) -> Subject<'ir> {
    if cx.solver.is_subtyping() { scrutinee_at(cx, subject, branches, is_open) } else { subject }
}

/// A record whose field `label` is about to be selected.
#[inline]
pub fn record<'ir>(cx: &mut Builder<'_, 'ir>, record: Subject<'ir>, label: ir::Label) -> Subject<'ir> {
    if cx.solver.is_subtyping() { with_field(cx, record, label) } else { record }
}

/// What is left of `whole` at a derived place.
pub fn derived<'ir>(cx: &mut Builder<'_, 'ir>, whole: Subject<'ir>, place: Place) -> Subject<'ir> {
    derived_term(cx, whole, cx.tables.places.derivation(place))
}

/// The type for a variable of a pattern, which is bound to a term of the type `own`.
#[inline]
pub fn variable_type(cx: &mut Builder<'_, '_>, value: ValueId, own: Type) -> Type {
    // Under `subtyping`, the schemes of inner functions speak of the variable's own type.
    if cx.solver.is_subtyping() { type_of(cx, value) } else { own }
}

#[inline]
pub fn open_package_count(cx: &Builder<'_, '_>) -> usize {
    cx.out.extensions.holes.unpacked.len()
}

/// The term that `rest` makes of the contents of an existential package.
pub fn within_package<'ir>(
    cx: &mut Builder<'_, 'ir>,
    hidden: (&[Ty], usize),
    payload: Var,
    binder: Option<ValueId>,
    rest: impl FnOnce(&mut Builder<'_, 'ir>, Subject<'ir>) -> Term<'ir>,
) -> Term<'ir> {
    unpack(cx, hidden, payload, binder, rest)
}

/// The definition of a rule that several leaves share, and its type.
#[inline]
pub fn shared_rule<'ir>(
    cx: &mut Builder<'_, 'ir>,
    rules: &Match<'_>,
    rule: &Rule<'_>,
    function: impl FnOnce(&mut Builder<'_, 'ir>) -> (Type, Term<'ir>),
) -> (Type, Term<'ir>) {
    if rules.packages.is_empty() { function(cx) } else { over_hidden_types(cx, rules, rule, function) }
}

/// A use of that.
#[inline]
pub fn shared_function<'ir>(
    cx: &mut Builder<'_, 'ir>,
    rules: &Match<'_>,
    rule: &Rule<'_>,
    function: Var,
) -> Term<'ir> {
    if rules.packages.is_empty() { Term::Var(function) } else { at_hidden_types(cx, rules, rule, function) }
}
