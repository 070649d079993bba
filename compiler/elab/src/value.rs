//! Value identifiers: variables, constructors, exceptions and primitives, applied or on their own.

use mlc_ir::{self as ir, Builtin, Decl, Exported, Position, Prim, PrimCall, Term, Type, Var, with_stack};
use mlc_solver::Let;
use mlc_statics::store::{
    Application, Def, Status, Value, ValueId, ValueOrigin, ValueType, View, ViewId, predefined_exception,
};
use mlc_statics::typed::{Exp, Use};

use crate::builder::{Builder, entry};
use crate::exp::build_exp;
use crate::frames::{Frame, in_frame};
use crate::types::{ir_constructor, scheme_type, types_exhausted};
use crate::{hooks, overloads};

/// What an identifier is at run time, in the current frame.
#[derive(Clone, Copy)]
enum Callee {
    Variable(Var),
    Constructor(ir::Constructor, Def),
    Exception {
        tag: Var,
        carries: bool,
    },
    Prim(Prim),
    /// One that an extension provides.
    Other(Def),
}

#[inline(always)]
pub fn build_value<'ir>(cx: &mut Builder<'_, 'ir>, used: &Use) -> Term<'ir> {
    let value = &cx.tables[used.value];
    match (value.def, value.ty) {
        // Most uses are of parameters and the like, which take neither types nor evidence.
        (Def::Variable(definition), ValueType::Mono(_)) if used.instance.is_none() => {
            Term::Var(variable_for(cx, definition))
        }
        _ => {
            let used = overloads::resolve_operator(cx, *used);
            let callee = resolve(cx, used.value);
            unapplied(cx, used, callee)
        }
    }
}

/// The value of the functor's argument that `definition` stands for, if it is a parameter, and the frame that has it.
#[inline]
fn argument_for(cx: &Builder<'_, '_>, frame: Frame, definition: ValueId) -> Option<(Frame, ValueId)> {
    let (around, application) = cx.out.frames.origin(frame)?;
    let ValueOrigin::Parameter(_) = cx.tables[definition].origin else { return None };
    let Application { functor, values, .. } = &cx.tables[application];
    Some((around, values[cx.tables[*functor].used.binary_search(&definition).ok()?]))
}

fn resolve(cx: &mut Builder<'_, '_>, value: ValueId) -> Callee {
    match cx.tables[value].def {
        Def::Variable(definition) | Def::Exception { tag: definition, .. }
            if let Some((around, actual)) = argument_for(cx, cx.out.frames.current, definition) =>
        {
            in_frame(cx, around, |cx| resolve(cx, actual))
        }
        Def::Variable(definition) => Callee::Variable(variable_for(cx, definition)),
        Def::Exception { tag, carries } => Callee::Exception { tag: variable_for(cx, tag), carries },
        def @ Def::Constructor { family, index } => {
            Callee::Constructor(ir_constructor(cx, family, index), def)
        }
        Def::Ref => Callee::Prim(Prim::RefNew),
        Def::Prim(prim) => Callee::Prim(prim),
        other => Callee::Other(other),
    }
}

/// What is behind an exported value.
pub fn exported_value(cx: &mut Builder<'_, '_>, value: ValueId, name: ir::Name) -> Option<Exported> {
    let Value { status, ty, view, .. } = cx.tables[value];
    match (resolve(cx, value), ty) {
        (Callee::Variable(var), _) => Some(Exported::Value(var)),
        (Callee::Constructor(constructor, _), _) => Some(Exported::Constructor(constructor)),
        (Callee::Exception { tag, .. }, _) => Some(Exported::Exception(tag)),
        // A structure of the library may have a primitive for a value, which then needs a function.
        (Callee::Prim(prim), ValueType::Closed(scheme)) if status == Status::Variable => {
            let (scheme, arena) = (scheme_type(cx, scheme), cx.out.arena);
            let types = &mut cx.out.program.types;
            let kinds = if let ir::Head::Forall(kinds) = types.head(scheme) {
                types.kinds(kinds).to_vec()
            } else {
                Vec::new()
            };
            let params = &*arena.alloc_slice_fill_iter(kinds.into_iter().map(|kind| types.new_var(kind)));
            let seen = &*arena.alloc_slice_fill_iter(params.iter().map(|&param| types.var(param)));
            let function =
                if params.is_empty() { scheme } else { types.instantiate(types.args(scheme)[0], seen) };
            let (types, param) =
                (view.map_or(seen, |view| through_view(cx, view, seen)), cx.parameter_of(function));
            let count = prim.info().arguments.len();
            let part = |index| {
                if count == 1 {
                    Term::Var(param)
                } else {
                    cx.select(Term::Var(param), ir::Label::Index(index as u32 + 1))
                }
            };
            let arguments = arena.alloc_slice_fill_with(count, part);
            let call = Term::Prim(arena.alloc(PrimCall { prim, types, arguments, position: Position::NONE }));
            let var = cx.out.program.add_var(name, scheme, Position::NONE);
            cx.define(var, cx.type_lambda(params, cx.lambda(param, call)));
            Some(Exported::Value(var))
        }
        (Callee::Other(def), _) => hooks::exported_variable(cx, def, name).map(Exported::Value),
        (Callee::Prim(_), _) => None,
    }
}

fn unapplied<'ir>(cx: &mut Builder<'_, 'ir>, used: Use, callee: Callee) -> Term<'ir> {
    match callee {
        Callee::Variable(var) => {
            let (ty, types) = (cx.value_type(used.value), type_arguments(cx, used));
            if let ValueType::Let(_) = ty {
                *entry(&mut cx.out.is_used, used.value.0 as usize) = true;
            }
            hooks::instance(cx, used, ty, var, types).unwrap_or_else(|| cx.type_apply(Term::Var(var), types))
        }
        Callee::Other(def) => hooks::provided_value(cx, used, def),
        Callee::Exception { tag, carries: false } => Term::Exception { tag, argument: &Term::UNIT },
        Callee::Constructor(constructor, _) if cx.out.program[constructor].payload.is_none() => {
            Term::Construct { constructor, ty: cx.ty(used.ty), argument: None }
        }
        // The IR has these only in calls, so on its own each is wrapped in a function.
        Callee::Constructor(..) | Callee::Exception { .. } | Callee::Prim(_) => {
            let ty = cx.ty(used.ty);
            let param = cx.parameter_of(ty);
            let body =
                cx.block(|cx| call_with(cx, (used, callee), Term::Var(param), |cx| cx.argument(ty, 1)));
            cx.lambda(param, body)
        }
    }
}

/// An identifier applied to an expression.
pub fn build_application<'ir>(cx: &mut Builder<'_, 'ir>, used: Use, argument: &Exp<'_>) -> Term<'ir> {
    let used = overloads::resolve_operator(cx, used);
    match (resolve(cx, used.value), argument) {
        (callee @ (Callee::Variable(_) | Callee::Other(_)), _) => {
            let (function, argument) = (unapplied(cx, used, callee), build_exp(cx, argument));
            cx.apply(function, argument)
        }
        (Callee::Prim(prim), Exp::Tuple(parts)) if prim.info().arguments.len() > 1 => {
            let arguments = cx.out.arena.alloc_slice_fill_iter(parts.iter().map(|part| build_exp(cx, part)));
            prim_call(cx, prim, used, arguments)
        }
        (callee, _) => {
            let argument = build_exp(cx, argument);
            call_with(cx, (used, callee), argument, |cx| {
                let function = cx.solver.find(used.ty);
                cx.ty(cx.solver.args(function)[1])
            })
        }
    }
}

/// Applies a constructor, an exception or a primitive. It may add to the current block.
fn call_with<'ir>(
    cx: &mut Builder<'_, 'ir>,
    (used, callee): (Use, Callee),
    argument: Term<'ir>,
    result: impl FnOnce(&mut Builder<'_, 'ir>) -> Type,
) -> Term<'ir> {
    let arena = cx.out.arena;
    match callee {
        Callee::Constructor(constructor, def) => {
            let ty = result(cx);
            let argument = hooks::payload(cx, used, (constructor, def), ty, argument);
            Term::Construct { constructor, ty, argument: Some(cx.alloc(argument)) }
        }
        Callee::Exception { tag, .. } => Term::Exception { tag, argument: cx.alloc(argument) },
        Callee::Prim(prim) if prim.info().arguments.len() > 1 => {
            let tuple = if let Term::Var(_) = argument {
                argument
            } else {
                let function = cx.ty(used.ty);
                let var = cx.parameter_of(function);
                cx.define(var, argument)
            };
            let part = |index| cx.select(tuple, ir::Label::Index(index as u32 + 1));
            let arguments = arena.alloc_slice_fill_with(prim.info().arguments.len(), part);
            prim_call(cx, prim, used, arguments)
        }
        Callee::Prim(prim) => prim_call(cx, prim, used, arena.alloc([argument])),
        Callee::Variable(_) | Callee::Other(_) => unreachable!("these are applied like any function"),
    }
}

fn prim_call<'ir>(
    cx: &mut Builder<'_, 'ir>,
    prim: Prim,
    used: Use,
    arguments: &'ir [Term<'ir>],
) -> Term<'ir> {
    let position = if prim.info().effect == ir::Effect::None { Position::NONE } else { cx.position(used.at) };
    // An overloaded `/` has a type argument that its primitive lacks.
    let types = &type_arguments(cx, used)[..prim.info().params.len()];
    let is_shift = matches!(prim, Prim::ShiftLeft | Prim::ShiftRight);
    let arguments = if is_shift { overloads::shift_arguments(cx, arguments) } else { arguments };
    Term::Prim(cx.out.arena.alloc(PrimCall { prim, types, arguments, position }))
}

/// The type arguments of the identifier's definition.
pub fn type_arguments<'ir>(cx: &mut Builder<'_, 'ir>, used: Use) -> &'ir [Type] {
    let mut types = match used.instance {
        Some(instance) => {
            let count = cx.solver.arguments(instance).len();
            cx.out.arena.alloc_slice_fill_with(count, |index| cx.ty(cx.solver.arguments(instance)[index]))
        }
        None if let ValueType::Let(binding) = cx.value_type(used.value) => own_arguments(cx, binding),
        None => &[],
    };
    // Each signature on the way to the definition may have made the scheme less general.
    let mut next = Some((cx.out.frames.current, used.value));
    while let Some((frame, value)) = next {
        let Value { def, view, .. } = cx.tables[value];
        if let Some(view) = view {
            types = in_frame(cx, frame, |cx| through_view(cx, view, types));
        }
        next = if let Def::Variable(definition) = def { argument_for(cx, frame, definition) } else { None };
    }
    types
}

fn through_view<'ir>(cx: &mut Builder<'_, 'ir>, view: ViewId, seen: &'ir [Type]) -> &'ir [Type] {
    match cx.tables[view] {
        View::Ready(ref templates) => cx.out.arena.alloc_slice_fill_iter(templates.iter().map(|&template| {
            let template = cx.ty(template);
            cx.out.program.types.instantiate(template, seen)
        })),
        View::Composed { outer, inner } => with_stack(|| {
            let between = through_view(cx, outer, seen);
            through_view(cx, inner, between)
        }),
        View::Instance { application, original } => {
            let frame = cx.out.frames.of_application(cx.tables, cx.out.frames.current, application);
            in_frame(cx, frame, |cx| through_view(cx, original, seen))
        }
        View::Pending { .. } => unreachable!("a view is ready once its group is finished"),
    }
}

/// What the quantifiers of `binding` decode to here.
pub fn own_arguments<'ir>(cx: &mut Builder<'_, 'ir>, binding: Let) -> &'ir [Type] {
    let (count, arena) = (cx.solver.quantifiers(binding).len(), cx.out.arena);
    cx.out.decoder.passed_on += count;
    if types_exhausted(cx) {
        return &[];
    }
    arena.alloc_slice_fill_with(count, |index| cx.ty(cx.solver.quantifiers(binding)[index]))
}

/// The variable that holds a definition or an exception's tag.
#[inline]
pub fn variable_for(cx: &mut Builder<'_, '_>, definition: ValueId) -> Var {
    let known = cx.out.vars.get(definition.0 as usize).copied().flatten();
    known.or_else(|| predefined_exception(definition)).unwrap_or_else(|| find_variable(cx, definition))
}

/// The same for a definition that the current frame has not built itself.
fn find_variable(cx: &mut Builder<'_, '_>, definition: ValueId) -> Var {
    let current = cx.out.frames.current;
    match cx.tables[definition].origin {
        ValueOrigin::Instance(index) => {
            let (application, original) = cx.tables.instance_of(index);
            let frame = cx.out.frames.of_application(cx.tables, current, application);
            let built = cx.out.frames.variable(cx.tables, frame, original);
            built.unwrap_or_else(|| in_frame(cx, frame, |cx| find_variable(cx, original)))
        }
        ValueOrigin::Parameter(_) => match argument_for(cx, current, definition)
            .map(|(around, actual)| (around, cx.tables[actual].def))
        {
            Some((around, Def::Exception { tag, .. })) => in_frame(cx, around, |cx| variable_for(cx, tag)),
            _ => unreachable!("only an exception meets the specification of one"),
        },
        ValueOrigin::Declared | ValueOrigin::External(_) => {
            let is_own = cx
                .out
                .frames
                .functor(cx.tables)
                .is_some_and(|functor| cx.tables.belongs_to(definition, functor));
            let frame = if is_own { current } else { Frame::TOP };
            cx.out.frames.externs.get(&(frame, definition)).copied().unwrap_or_else(|| {
                let var = in_frame(cx, frame, |cx| declare_extern(cx, definition));
                cx.out.frames.externs.insert((frame, definition), var);
                var
            })
        }
    }
}

/// Declares a value of the Basis Library whose code is left out.
fn declare_extern(cx: &mut Builder<'_, '_>, definition: ValueId) -> Var {
    let value = &cx.tables[definition];
    let ty = match (value.ty, value.def) {
        (ValueType::Closed(scheme), Def::Exception { carries, .. }) => {
            let payload = if carries { cx.ty(cx.solver.args(scheme.body)[0]) } else { Type::UNIT };
            cx.out.program.types.builtin(Builtin::Tag, &[payload])
        }
        (ValueType::Closed(scheme), _) => scheme_type(cx, scheme),
        (ValueType::Let(_) | ValueType::Mono(_), _) => unreachable!("a variable is used before it is built"),
    };
    let name = cx.long_name(value.path, value.name);
    let var = cx.out.program.add_var(name, ty, Position::NONE);
    cx.out.program.decls.push(Decl::Extern(var));
    var
}
