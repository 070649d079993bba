//! Expressions.

use mlc_ir::{
    self as ir, Arm, Binding, Builtin, Constructor, Definition, Pattern, Position, Prim, Term, Type,
    with_stack,
};
use mlc_solver::Ty;
use mlc_statics::typed::Exp;
use mlc_syntax::ast::Literal;
use smallvec::SmallVec;

use crate::builder::Builder;
use crate::dec::{build_dec, discard_result};
use crate::hooks;
use crate::origins::build_noting;
use crate::overloads;
use crate::rules::{build_case, build_function, build_handle};
use crate::value::{build_application, build_value};

#[inline]
pub fn build_exp<'ir>(cx: &mut Builder<'_, 'ir>, exp: &Exp<'_>) -> Term<'ir> {
    if cx.out.origins.is_some() { build_noting(cx, exp, true, in_own_block) } else { in_own_block(cx, exp) }
}

#[inline(always)]
fn in_own_block<'ir>(cx: &mut Builder<'_, 'ir>, exp: &Exp<'_>) -> Term<'ir> {
    match *exp {
        Exp::Value(ref used) => build_value(cx, used),
        _ => cx.block(|cx| build_tail(cx, exp)),
    }
}

/// An expression that ends the current block, and so may add its own bindings to it.
pub fn build_tail<'ir>(cx: &mut Builder<'_, 'ir>, exp: &Exp<'_>) -> Term<'ir> {
    if cx.out.origins.is_some() {
        return build_noting(cx, exp, false, tail_unguarded);
    }
    with_stack(|| tail_unguarded(cx, exp))
}

fn tail_unguarded<'ir>(cx: &mut Builder<'_, 'ir>, exp: &Exp<'_>) -> Term<'ir> {
    let arena = cx.out.arena;
    match *exp {
        Exp::Error => unreachable!("IR is built only for programs without errors"),
        Exp::Literal { literal, ty } if let Some(literal) = overloads::represent(cx, literal, ty) => {
            Term::Literal(literal)
        }
        Exp::Literal { literal, ty } => {
            let ty = cx.ty(ty);
            Term::Literal(build_literal(cx, literal, ty))
        }
        Exp::Bool(truth) => {
            let constructor = if truth { Constructor::TRUE } else { Constructor::FALSE };
            Term::Construct { constructor, ty: Type::BOOL, argument: None }
        }
        Exp::Value(ref used) => build_value(cx, used),
        Exp::Apply([Exp::Value(used), argument]) => build_application(cx, *used, argument),
        Exp::Apply(_) => curried_application(cx, exp),
        Exp::Tuple(parts) => {
            let field = |(index, part)| ir::Field {
                label: ir::Label::Index(index as u32 + 1),
                value: build_exp(cx, part),
            };
            Term::Record { fields: arena.alloc_slice_fill_iter(parts.iter().copied().enumerate().map(field)) }
        }
        Exp::Record(fields) => {
            let field = |&(label, value)| ir::Field { label: cx.label(label), value: build_exp(cx, value) };
            Term::Record { fields: arena.alloc_slice_fill_iter(fields.iter().map(field)) }
        }
        Exp::Select { label, record } => {
            let (record, label) = (build_exp(cx, record), cx.label(label));
            cx.select(record, label)
        }
        Exp::Selector { label, record } => {
            let (ty, label) = (cx.ty(record), cx.label(label));
            let param = cx.temporary(ty);
            cx.lambda(param, cx.select(Term::Var(param), label))
        }
        Exp::List { items, ty } => build_list(cx, items, ty),
        Exp::Vector { list, element } => {
            let (list, element) = (build_exp(cx, list), cx.ty(element));
            cx.primitive(Prim::VectorFromList, element, &[list])
        }
        Exp::Foreign { name, ty } => foreign_value(cx, name, ty),
        Exp::Let(block) => {
            block.decs.iter().for_each(|dec| build_dec(cx, dec));
            build_tail(cx, block.body)
        }
        Exp::If([condition, yes, no]) => {
            let (condition, yes, no) = (build_exp(cx, condition), build_exp(cx, yes), build_exp(cx, no));
            build_conditional(cx, condition, yes, no)
        }
        Exp::While { parts: [condition, body], body_ty } => while_loop(cx, condition, body, body_ty),
        Exp::Raise { exception, ty, at } => {
            let exception = build_exp(cx, exception);
            Term::Raise { exception: cx.alloc(exception), ty: cx.ty(ty), position: cx.position(at) }
        }
        Exp::Fn(rules) => build_function(cx, rules),
        Exp::Case(case) => build_case(cx, case),
        Exp::Handle(case) => build_handle(cx, case),
        Exp::Coerce(_) | Exp::Row(_) | Exp::Subsume(_) | Exp::Generalize(_) | Exp::Instantiate(_) => {
            hooks::exp(cx, exp)
        }
    }
}

/// A loop, since the stack for a long row of arguments would cost more than its terms.
#[inline(never)]
fn curried_application<'ir>(cx: &mut Builder<'_, 'ir>, mut head: &Exp<'_>) -> Term<'ir> {
    let mut arguments = SmallVec::<[&Exp<'_>; 4]>::new();
    while let Exp::Apply([function, argument]) = *head
        && !matches!(function, Exp::Value(_))
    {
        arguments.push(argument);
        head = function;
    }
    let mut term = build_exp(cx, head);
    for argument in arguments.iter().rev() {
        let argument = build_exp(cx, argument);
        term = cx.apply(term, argument);
    }
    term
}

pub fn build_literal<'ir>(cx: &mut Builder<'_, 'ir>, literal: &Literal<'_>, ty: Type) -> ir::Literal<'ir> {
    let arena = cx.out.arena;
    let ty = match cx.out.program.types.head(ty) {
        ir::Head::Builtin(builtin) => builtin,
        _ => Builtin::Int,
    };
    match *literal {
        Literal::Int(value) if ty == Builtin::IntInf => {
            ir::Literal::IntInf(arena.alloc_str(&value.to_string()))
        }
        Literal::Int(value) => ir::Literal::Int { ty, value },
        Literal::BigInt(digits) => ir::Literal::IntInf(arena.alloc_str(digits)),
        Literal::Word(value) => ir::Literal::Word { ty, value },
        Literal::Real(bits) => ir::Literal::Real { bits },
        Literal::Char(byte) => ir::Literal::Char(byte),
        Literal::WideChar(_) | Literal::WideString(_) => unreachable!("these have only the wide types"),
        Literal::String(bytes) => ir::Literal::String(arena.alloc_slice_copy(bytes)),
    }
}

pub fn int_term<'ir>(value: u32) -> Term<'ir> {
    Term::Literal(ir::Literal::Int { ty: Builtin::Int, value: value.into() })
}

/// A C name has one `extern` for each type that it is given.
fn foreign_value<'ir>(cx: &mut Builder<'_, 'ir>, name: &str, ty: Ty) -> Term<'ir> {
    let ty = cx.ty(ty);
    let (program, foreign) = (&mut cx.out.program, &mut cx.out.foreign);
    let name = program.names.intern(name);
    Term::Var(*foreign.entry((name, ty)).or_insert_with(|| {
        let var = program.add_var(name, ty, Position::NONE);
        program.decls.push(ir::Decl::Extern(var));
        var
    }))
}

fn build_list<'ir>(cx: &mut Builder<'_, 'ir>, items: &[&Exp<'_>], ty: Ty) -> Term<'ir> {
    let ty = cx.ty(ty);
    let items: Vec<Term<'ir>> = items.iter().map(|item| build_exp(cx, item)).collect();
    let nil = Term::Construct { constructor: Constructor::NIL, ty, argument: None };
    items.into_iter().rfold(nil, |rest, item| {
        let cell = cx.tuple([item, rest].into_iter());
        Term::Construct { constructor: Constructor::CONS, ty, argument: Some(cx.alloc(cell)) }
    })
}

fn build_conditional<'ir>(
    cx: &Builder<'_, 'ir>,
    condition: Term<'ir>,
    yes: Term<'ir>,
    no: Term<'ir>,
) -> Term<'ir> {
    let arm = |constructor, body| Arm { pattern: Pattern::Constructor { constructor, payload: None }, body };
    let arms = cx.out.arena.alloc([arm(Constructor::TRUE, yes), arm(Constructor::FALSE, no)]);
    Term::Case { scrutinee: cx.alloc(condition), arms }
}

/// The derived form of the Definition's appendix A.
fn while_loop<'ir>(cx: &mut Builder<'_, 'ir>, condition: &Exp<'_>, body: &Exp<'_>, body_ty: Ty) -> Term<'ir> {
    let program = &mut cx.out.program;
    let (name, ty) = (program.names.intern("loop"), program.types.arrow(Type::UNIT, Type::UNIT));
    let var = program.add_var(name, ty, Position::NONE);
    let (param, again) = (cx.temporary(Type::UNIT), cx.apply(Term::Var(var), Term::UNIT));
    let condition = build_exp(cx, condition);
    let step = cx.block(|cx| {
        discard_result(cx, body, body_ty, Position::NONE);
        again
    });
    let value = cx.alloc(cx.lambda(param, build_conditional(cx, condition, step, Term::UNIT)));
    cx.out.bindings.push(Binding::Recursive(cx.out.arena.alloc([Definition { var, value }])));
    again
}
