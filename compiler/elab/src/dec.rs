//! Declarations, which add bindings to the current block.

use mlc_ir::{self as ir, Binding, Builtin, Definition, Name, Position, Term, Type, TypeVar, Var};
use mlc_solver::{Let, Ty};
use mlc_statics::store::{Place, Step, ValueId, ValueType};
use mlc_statics::typed::{Case, Dec, Exp, Tree};
use smallvec::SmallVec;

use crate::builder::{Builder, entry};
use crate::exp::build_exp;
use crate::frames::build_functor_application;
use crate::hooks;
use crate::places::project_part;
use crate::rules::extract_variables;
use crate::types::{data_type, enter_abstraction, name_type, scheme_type, start_abstraction};
use crate::value::own_arguments;

pub fn build_dec(cx: &mut Builder<'_, '_>, dec: &Dec<'_>) {
    match *dec {
        Dec::Variable { value, exp } => {
            let (params, var) = declare_binder(cx, value);
            let body = definition_of(cx, value, params, var, |cx| build_exp(cx, exp));
            match same_variable(cx, var, body) {
                Some(original) => cx.assign(value, original),
                None => _ = cx.define(var, body),
            }
        }
        Dec::Type(abbreviation) => name_type(cx, abbreviation),
        Dec::Discard { exp, ty, at } => {
            let position = cx.position(at);
            discard_result(cx, exp, ty, position);
        }
        Dec::Pattern { binding, whole: Some(whole) } if !cx.solver.quantifiers(whole).is_empty() => {
            polymorphic_pattern(cx, binding, whole);
        }
        Dec::Pattern { binding, .. } => pattern_binding(cx, binding),
        Dec::Recursive(functions) => recursive_group(cx, functions),
        Dec::Exception { tag, payload } => {
            let payload = cx.ty(payload);
            let ty = cx.out.program.types.builtin(Builtin::Tag, &[payload]);
            let binding = Binding::Exception { name: cx.name(cx.tables[tag].name), tag: cx.declare(tag, ty) };
            cx.out.bindings.push(binding);
        }
        Dec::Datatypes(family) => {
            data_type(cx, family);
        }
        Dec::Application(application) => build_functor_application(cx, application),
        Dec::Instances(_) | Dec::Subtype(_) | Dec::Generalized(_) => hooks::dec(cx, dec),
    }
}

/// The variable that `alias = body` only repeats, at the same type and under the same short name.
fn same_variable(cx: &Builder<'_, '_>, alias: Var, body: Term<'_>) -> Option<Var> {
    let program = &cx.out.program;
    let original = match body {
        Term::Var(original) => original,
        Term::TypeLambda { params, body: &Term::TypeApply { term: &Term::Var(original), arguments } }
            if arguments
                .iter()
                .map(|&ty| program.types.head(ty))
                .eq(params.iter().copied().map(ir::Head::Var)) =>
        {
            original
        }
        _ => return None,
    };
    let short_name = |var: Var| program.names.text(program[var].name).rsplit('.').next();
    (program[alias].ty == program[original].ty && short_name(alias) == short_name(original))
        .then_some(original)
}

pub fn discard_result(cx: &mut Builder<'_, '_>, exp: &Exp<'_>, ty: Ty, position: Position) {
    let (value, ty) = (build_exp(cx, exp), cx.ty(ty));
    let var = cx.out.program.add_var(Name::NONE, ty, position);
    cx.define(var, value);
}

/// Declares `value` at its scheme, and enters the type abstraction that its definition will stand under.
pub fn declare_binder<'ir>(cx: &mut Builder<'_, 'ir>, value: ValueId) -> (&'ir [TypeVar], Var) {
    let (params, ty) = match cx.value_type(value) {
        ValueType::Let(binding) => let_scheme(cx, binding),
        _ => (&[][..], type_of(cx, value)),
    };
    (params, cx.declare(value, ty))
}

fn let_scheme<'ir>(cx: &mut Builder<'_, 'ir>, binding: Let) -> (&'ir [TypeVar], Type) {
    let params = start_abstraction(cx, binding);
    let ty = cx.ty(cx.solver.let_type(binding));
    let ty = hooks::scheme_body(cx, binding, params, ty);
    (params, cx.out.program.types.forall(params, ty))
}

#[inline]
fn definition_of<'ir>(
    cx: &mut Builder<'_, 'ir>,
    value: ValueId,
    params: &'ir [TypeVar],
    var: Var,
    body: impl FnOnce(&mut Builder<'_, 'ir>) -> Term<'ir>,
) -> Term<'ir> {
    match cx.value_type(value) {
        ValueType::Let(binding) if !params.is_empty() => abstracted(cx, binding, params, var, body),
        _ => body(cx),
    }
}

/// The definition of `var`, under its type abstraction and its parameters for evidence.
fn abstracted<'ir>(
    cx: &mut Builder<'_, 'ir>,
    binding: Let,
    params: &'ir [TypeVar],
    var: Var,
    body: impl FnOnce(&mut Builder<'_, 'ir>) -> Term<'ir>,
) -> Term<'ir> {
    let body = hooks::abstraction_body(cx, binding, (params, var), body);
    // An expansive binding joined to this one by `and` shares its explicit type variables, but not these.
    enter_abstraction(cx, binding, &[]);
    cx.type_lambda(params, body)
}

/// The type of a variable of this group, under its type abstraction.
pub fn type_of(cx: &mut Builder<'_, '_>, value: ValueId) -> Type {
    match cx.value_type(value) {
        ValueType::Let(binding) => cx.ty(cx.solver.let_type(binding)),
        ValueType::Mono(ty) => cx.ty(ty),
        ValueType::Closed(scheme) => scheme_type(cx, scheme),
    }
}

/// Each function is polymorphic in the variables of its own type, and passes them on where it calls another.
fn recursive_group(cx: &mut Builder<'_, '_>, functions: &[(ValueId, &Exp<'_>)]) {
    functions.iter().for_each(|function| *entry(&mut cx.out.is_used, function.0.0 as usize) = false);
    let binders: SmallVec<[_; 2]> = functions.iter().map(|function| declare_binder(cx, function.0)).collect();
    let arena = cx.out.arena;
    let definitions =
        arena.alloc_slice_fill_iter(functions.iter().zip(binders).map(|((value, exp), (params, var))| {
            if let (ValueType::Let(binding), 2..) = (cx.value_type(*value), functions.len()) {
                enter_abstraction(cx, binding, params);
            }
            let body = definition_of(cx, *value, params, var, |cx| build_exp(cx, exp));
            Definition { var, value: cx.alloc(body) }
        }));
    if hooks::keeps_recursion(cx) || functions.iter().any(|function| cx.out.is_used[function.0.0 as usize]) {
        cx.out.bindings.push(Binding::Recursive(definitions));
    } else {
        cx.out.bindings.extend(definitions.iter().copied().map(Binding::Value));
    }
}

/// The variables are taken from the value itself, or from a tuple of them that the tests give.
fn pattern_binding(cx: &mut Builder<'_, '_>, binding: &Case<'_>) {
    let (rules, variables) = (&binding.rules, binding.rules.rules[0].variables);
    let (term, ty) = (build_exp(cx, binding.subjects[0]), cx.ty(rules.subjects[0]));
    let position = cx.position(rules.at);
    if let Tree::Rule(_) = rules.tree {
        let (term, ty) = hooks::subject(cx, (term, ty));
        let is_whole =
            |&&(_, place): &&(ValueId, Place)| matches!(cx.tables.places.last_step(place).1, Step::Root(_));
        let named = variables.iter().find(is_whole).map(|variable| variable.0);
        let named = named.filter(|&value| hooks::variable_type(cx, value, ty) == ty);
        let whole = match (named, term) {
            (Some(value), _) => {
                let var = cx.declare(value, ty);
                cx.define(var, term)
            }
            (None, Term::Var(_)) => term,
            (None, _) => anonymous_binding(cx, term, ty, position),
        };
        for &(value, place) in variables.iter().filter(|variable| Some(variable.0) != named) {
            if cx.tables.is_unused_field(value, place) {
                continue;
            }
            let (part, own) = project_part(cx, (&rules.tree, place), (whole, ty), position, false);
            let ty = hooks::variable_type(cx, value, own);
            if let (Term::Var(var), true) = (part, named.is_some() && ty == own) {
                cx.assign(value, var);
                continue;
            }
            let var = cx.declare(value, ty);
            cx.define(var, part);
        }
        return;
    }
    let types: Vec<Type> = variables.iter().map(|variable| type_of(cx, variable.0)).collect();
    if let (&[(value, _)], &[result]) = (variables, &types[..]) {
        let tested = cx.block(|cx| extract_variables(cx, rules, (term, ty), Some(result)));
        let var = cx.declare(value, result);
        cx.define(var, tested);
        return;
    }
    let result = cx.out.program.types.tuple(&types);
    let tested = cx.block(|cx| extract_variables(cx, rules, (term, ty), Some(result)));
    let tuple = anonymous_binding(cx, tested, result, position);
    for (index, (&(value, _), ty)) in (1..).zip(variables.iter().zip(types)) {
        let var = cx.declare(value, ty);
        cx.define(var, cx.select(tuple, ir::Label::Index(index)));
    }
}

/// The value is bound at its whole scheme and tested once. Each variable then projects an instance of it.
fn polymorphic_pattern<'ir>(cx: &mut Builder<'_, 'ir>, binding: &Case<'_>, whole: Let) {
    let (rules, position) = (&binding.rules, cx.position(binding.rules.at));
    let (params, scheme) = let_scheme(cx, whole);
    let value = cx.out.program.add_var(Name::NONE, scheme, position);
    let body = abstracted(cx, whole, params, value, |cx| build_exp(cx, binding.subjects[0]));
    cx.define(value, body);
    let instance = |cx: &mut Builder<'_, 'ir>| {
        let types = own_arguments(cx, whole);
        let term = hooks::pattern_instance(cx, whole, (value, types), rules.at)
            .unwrap_or_else(|| cx.type_apply(Term::Var(value), types));
        (term, cx.ty(rules.subjects[0]))
    };
    if let Tree::Switch { .. } = rules.tree {
        enter_abstraction(cx, whole, &[]);
        let subject = instance(cx);
        let tested = cx.block(|cx| extract_variables(cx, rules, subject, None));
        anonymous_binding(cx, tested, Type::UNIT, position);
    }
    for &(variable, place) in rules.rules[0].variables {
        let (params, var) = declare_binder(cx, variable);
        let part = definition_of(cx, variable, params, var, |cx| {
            let subject = instance(cx);
            project_part(cx, (&rules.tree, place), subject, position, !params.is_empty()).0
        });
        cx.define(var, part);
    }
}

fn anonymous_binding<'ir>(
    cx: &mut Builder<'_, 'ir>,
    value: Term<'ir>,
    ty: Type,
    position: Position,
) -> Term<'ir> {
    let var = cx.out.program.add_var(Name::NONE, ty, position);
    cx.define(var, value)
}
