//! Functors. A body is checked where it is defined, and an application only realises what that gave.

use mlc_solver::{Con, Equality, Head, Realization, Solver, Ty};
use mlc_syntax::Span;
use mlc_syntax::ast::{FunctorBind, Name, StrExp};

use crate::infer::context::{Context, Role};
use crate::infer::hooks;
use crate::infer::lookup::lookup;
use crate::messages::Work;
use crate::modules::checker::Checker;
use crate::modules::declaration::check_declaration;
use crate::modules::groups::{
    end_overloading, finish_functor_body, finish_if_determined, start_functor_body,
};
use crate::modules::matching::{Ascription, ascribe};
use crate::modules::signature::{check_signature, with_new_names};
use crate::modules::structure::check_str_exp;
use crate::modules::weak_types::warn_of_open_types;
use crate::store::{
    Application, Binding, EnvId, Functor, FunctorId, Path, Realisation, RealisationId, Rep, SignatureId,
    Source, Space, Store, Tables, TyCon, TypeOrigin,
};
use crate::typed::Dec;

/// Rules 85 and 86.
pub fn functor_dec(checker: &mut Checker<'_>, binds: &[FunctorBind<'_>]) {
    let functors: Vec<FunctorId> = binds.iter().map(|bind| functor_bind(checker, bind)).collect();
    for (bind, functor) in binds.iter().zip(functors) {
        checker.declare(bind.name, Binding::Functor(functor), bind.body.span.end);
    }
}

fn functor_bind(checker: &mut Checker<'_>, bind: &FunctorBind<'_>) -> FunctorId {
    let signature = checker.infer(|cx, _| check_signature(cx, &bind.signature));
    start_functor_body(checker);
    let (first, first_open_value) = (checker.store.solver.next_con(), checker.groups.open_values.len());
    let functor = checker.infer(|cx, _| declare_parameter(cx, bind, signature));
    (checker.around.functor, checker.around.path) = (Some(functor), Path::FUNCTOR_BODY);
    let (parameter, mark) = (checker.store.tables[functor].parameter, checker.scope.mark());
    match bind.param {
        Some(name) => checker.declare(name, Binding::Structure(parameter), bind.signature.span.end),
        None => checker.open(parameter),
    }
    let result = check_str_exp(checker, &bind.body);
    checker.scope.restore(mark);
    end_overloading(checker);
    let inequalities = finish_functor_body(checker, first);
    (checker.around.functor, checker.around.path) = (None, Path::TOP);

    let Store { solver, tables, .. } = checker.store;
    let (generated, next_value) = (generated_names(solver, tables, functor, first), tables.next_value());
    let info = &mut tables[functor];
    (info.result, info.generated, info.inequalities) = (result, generated, inequalities);
    (info.values.end, info.cons.end) = (next_value.0, solver.next_con().index());
    if hooks::keeps_group_open(solver) {
        checker.groups.open_values.truncate(first_open_value);
    }
    warn_of_open_types(checker, first_open_value, |tables, weak| tables[weak].origin != TypeOrigin::Declared);
    functor
}

/// Starts a functor, with new type names for those that its signature leaves open.
fn declare_parameter(cx: &mut Context<'_, '_>, bind: &FunctorBind<'_>, signature: SignatureId) -> FunctorId {
    let (first_con, first_value) = (cx.solver.next_con().index(), cx.tables.next_value().0);
    // A variable that is older than this name belongs to what is around the functor.
    let marker = cx.type_name(bind.name, 0, Rep::Abstract, TypeOrigin::Specified);
    cx.tables.add_con(cx.solver, marker, Equality::Never);
    let path = bind.param.map_or(Path::TOP, |name| cx.tables.child_path(Path::TOP, name.symbol));
    let (parameter_types, shape) = with_new_names(cx, signature, path, bind.signature.span, |index, like| {
        TyCon { origin: TypeOrigin::Parameter(index as u32), ..like }
    });

    let functor = cx.tables.add_functor(Functor {
        param: bind.param.map(|name| name.symbol),
        signature,
        parameter: EnvId::UNKNOWN,
        result: EnvId::UNKNOWN,
        parameter_types,
        generated: Vec::new(),
        used: Vec::new(),
        values: first_value..u32::MAX,
        cons: first_con..usize::MAX,
        inequalities: Vec::new(),
        weight: (bind.body.span.end - bind.body.span.start) as usize,
    });
    cx.tables[functor].parameter = cx.tables.structure(shape, Source::Parameter { functor, within: None });
    functor
}

/// What each application must make anew. The body's weak variables become further parameters.
fn generated_names(solver: &Solver, tables: &mut Tables, functor: FunctorId, first: Con) -> Vec<Con> {
    // A weak variable comes into scope before the names that it may not mention.
    let position =
        |con: Con| match solver.open_weak(con) {
            Some((_, age)) => (age > first.index()).then_some((age, false, con)),
            None if solver.is_weak(con) => None,
            None => matches!(tables[con].origin, TypeOrigin::Declared | TypeOrigin::Instance { .. })
                .then_some((con.index(), true, con)),
        };
    let mut names: Vec<_> = solver.cons_since(first).filter_map(position).collect();
    names.sort_unstable();
    let weak = names.iter().filter(|name| !name.1);
    for (index, &(_, _, con)) in (tables[functor].parameter_types.len() as u32..).zip(weak) {
        tables[con].origin = TypeOrigin::Parameter(index);
    }
    names.into_iter().map(|name| name.2).collect()
}

/// Rule 54.
pub fn apply_functor(checker: &mut Checker<'_>, name: Name, argument: &StrExp<'_>) -> EnvId {
    let actual = check_str_exp(checker, argument);
    let matched = checker.infer(|cx, out| match lookup(cx, Space::Functor, name)? {
        Binding::Functor(functor) if functor != FunctorId::UNKNOWN => {
            Some((functor, ascribe(cx, actual, cx.tables[functor].signature, false, name.span, out)))
        }
        _ => None,
    });
    end_overloading(checker);
    let Some((functor, argument)) =
        matched.filter(|&(functor, _)| count_application(checker, functor, name.span))
    else {
        return EnvId::UNKNOWN;
    };
    let first = checker.store.solver.next_con();
    let result = checker.infer(|cx, out| instantiate_functor(cx, functor, argument, name.span, out));
    checker.store.note_open_types(first);
    finish_if_determined(checker);
    result
}

/// Says whether the program stays within the limit on expansion.
fn count_application(checker: &mut Checker<'_>, functor: FunctorId, span: Span) -> bool {
    let Functor { generated, used, weight, .. } = &checker.store.tables[functor];
    let (mut work, weight) = (Work::TYPE_NAME * generated.len() + used.len(), *weight);
    match checker.around.functor {
        // It is expanded whenever the functor around it is.
        Some(outer) => {
            checker.store.tables[outer].weight = checker.store.tables[outer].weight.saturating_add(weight)
        }
        None => work = work.saturating_add(weight),
    }
    checker.spend(work, span)
}

fn instantiate_functor<'t>(
    cx: &mut Context<'_, 't>,
    functor: FunctorId,
    Ascription { env: argument, types }: Ascription,
    span: Span,
    out: &mut Vec<Dec<'t>>,
) -> EnvId {
    let (application, path, mut types) = (cx.tables.next_application(), cx.around.path, types.into_vec());
    let mut functions: Vec<(Con, Ty)> =
        cx.tables[functor].parameter_types.iter().copied().zip(types.iter().copied()).collect();
    for index in 0..cx.tables[functor].generated.len() {
        let original = cx.tables[functor].generated[index];
        let function = if let Some((bound, _)) = cx.solver.open_weak(original) {
            let weak = cx.solver.new_weak(bound);
            cx.tables.add_weak_cons(cx.solver, weak, span);
            types.push(cx.solver.term(Head::Con(weak), &[]));
            types[types.len() - 1]
        } else {
            let (like, origin) = (cx.tables[original], TypeOrigin::Instance { application, original });
            let (path, is_library) =
                (cx.tables.path_within(path, like.path), cx.around.role != Role::Program);
            let equality = cx.solver.equality(original);
            cx.tables.add_con(cx.solver, TyCon { path, origin, is_library, ..like }, equality).1
        };
        functions.push((original, function));
    }
    let realisation =
        cx.tables.add_realisation(Realisation::Ready(Realization::simultaneous(functions.into_iter())));
    let count = cx.tables[functor].used.len();
    let argument_for = |index: usize| {
        let parameter = cx.tables[functor].used[index];
        cx.tables.argument_for(cx.solver, argument, parameter).unwrap_or(parameter)
    };
    let values = (0..count).map(argument_for).collect();
    cx.tables.add_application(Application {
        functor,
        within: cx.around.functor,
        path,
        argument,
        realisation,
        types,
        values,
    });
    repeat_inequalities(cx, functor, realisation, span);
    out.push(Dec::Application(application));
    let original = cx.tables[functor].result;
    let shape = cx.tables.realise_env(cx.solver, original, realisation);
    cx.tables.structure(shape, Source::Instance { original, application })
}

fn repeat_inequalities(cx: &mut Context<'_, '_>, functor: FunctorId, realisation: RealisationId, span: Span) {
    if cx.tables[functor].inequalities.is_empty() {
        return;
    }
    check_declaration(cx, span, None, |cx| {
        for sides in cx.tables[functor].inequalities.clone() {
            let sides = sides.map(|side| {
                let template = cx.tables.realise(cx.solver, side, realisation);
                cx.solver.apply(template, &[])
            });
            hooks::repeat_constraint(cx, sides, span);
        }
    });
}
