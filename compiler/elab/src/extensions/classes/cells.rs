//! Values that are computed at their first use, and then kept.

use mlc_ir::{
    self as ir, Arm, Binding, Builtin, Constructor, Data, Definition, Name, Pattern, Position, Prim, Term,
    Type, Var,
};

use crate::builder::Builder;

/// A variable for a function from `()` to `ty`.
pub fn delayed_var(cx: &mut Builder<'_, '_>, name: Name, ty: Type) -> Var {
    let ty = cx.out.program.types.arrow(Type::UNIT, ty);
    cx.out.program.add_var(name, ty, Position::NONE)
}

/// `\(). value`
pub fn thunk<'ir>(cx: &mut Builder<'_, 'ir>, value: Term<'ir>) -> Term<'ir> {
    let param = cx.temporary(Type::UNIT);
    cx.lambda(param, value)
}

/// A cell for a list of at most one, and `var` as the function of `()` that fills it with `value` at its first call.
pub fn memoised<'ir>(
    cx: &mut Builder<'_, 'ir>,
    var: Var,
    value: Term<'ir>,
) -> (Binding<'ir>, Definition<'ir>) {
    let (arena, ty) = (cx.out.arena, cx.argument(cx.out.program[var].ty, 1));
    let program = &mut cx.out.program;
    let list = program.types.make(ir::Head::Data(Data::LIST), &[ty]);
    let (reference, pair) = (program.types.builtin(Builtin::Ref, &[list]), program.types.tuple(&[ty, list]));
    let name = program.names.intern("cell");
    let cell = program.add_var(name, reference, Position::NONE);
    let [param, found, built, stored] = [Type::UNIT, pair, ty, Type::UNIT].map(|ty| cx.temporary(ty));
    let construct = |constructor, argument| Term::Construct { constructor, ty: list, argument };
    let empty = construct(Constructor::NIL, None);
    let full = construct(Constructor::CONS, Some(cx.alloc(cx.tuple([Term::Var(built), empty].into_iter()))));
    let fill = cx.block(|cx| {
        cx.define(built, value);
        cx.define(stored, cx.primitive(Prim::RefSet, list, &[Term::Var(cell), full]));
        Term::Var(built)
    });
    let arm =
        |constructor, payload, body| Arm { pattern: Pattern::Constructor { constructor, payload }, body };
    let first = cx.select(Term::Var(found), ir::Label::Index(1));
    let arms = arena.alloc([arm(Constructor::CONS, Some(found), first), arm(Constructor::NIL, None, fill)]);
    let body = Term::Case { scrutinee: cx.alloc(cx.primitive(Prim::RefGet, list, &[Term::Var(cell)])), arms };
    (
        Binding::Value(Definition { var: cell, value: cx.alloc(cx.primitive(Prim::RefNew, list, &[empty])) }),
        Definition { var, value: cx.alloc(cx.lambda(param, body)) },
    )
}
