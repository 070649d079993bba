//! `%at_exit` takes bare code, with no room for an environment. So the closures wait in a top-level stack, and
//! each is registered as the one piece of code that pops and calls the latest.

use mlc_ir::{
    Arm, Builtin, Constructor, Data, Decl, Head, Pattern, Position, Prim, PrimCall, Term, Type, Var,
};

use super::Converter;
use crate::rebuild::{Rebuild, let_in};

#[derive(Clone, Copy)]
pub(super) struct Actions {
    closure: Type,
    list: Type,
    stack: Var,
    run_latest: Var,
}

impl<'a> Converter<'_, 'a> {
    /// Registers the closure `action`.
    pub(super) fn at_exit(&mut self, action: Term<'a>) -> Term<'a> {
        let actions = self.exit_actions.unwrap_or_else(|| self.declare_actions());
        self.exit_actions = Some(actions);
        let Actions { list, stack, run_latest, .. } = actions;
        let cell = self.tuple([action, self.prim(Prim::RefGet, &[list], &[Term::Var(stack)])]);
        let argument = Some(&*self.arena.alloc(cell));
        let longer = Term::Construct { constructor: Constructor::CONS, ty: list, argument };
        self.set_then(actions.stack, list, longer, self.prim(Prim::AtExit, &[], &[Term::Var(run_latest)]))
    }

    fn declare_actions(&mut self) -> Actions {
        let code = self.program.types.arrow(Type::UNIT, Type::UNIT);
        let closure = self.ty(code);
        let list = self.program.types.make(Head::Data(Data::LIST), &[closure]);
        let reference = self.program.types.builtin(Builtin::Ref, &[list]);
        let (stack, run_latest) =
            (self.named("exit_actions", reference), self.named("run_exit_action", code));
        let actions = Actions { closure, list, stack, run_latest };

        let empty = Term::Construct { constructor: Constructor::NIL, ty: list, argument: None };
        let function = Term::Lambda { param: self.temporary(Type::UNIT), body: self.pop_and_call(actions) };
        let bindings = [
            self.define(stack, self.prim(Prim::RefNew, &[list], &[empty])),
            self.define(run_latest, function),
        ];
        self.program.decls.extend(bindings.map(Decl::Binding));
        actions
    }

    fn pop_and_call(&mut self, Actions { closure, list, stack, .. }: Actions) -> &'a Term<'a> {
        let cell = self.program.types.tuple(&[closure, list]);
        let cell = self.temporary(cell);
        let [latest, rest] = [0, 1].map(|place| self.field(Term::Var(cell), place));
        let call = self.call(latest, closure, Term::UNIT);
        let pattern = Pattern::Constructor { constructor: Constructor::CONS, payload: Some(cell) };
        let arms = self.arena.alloc([
            Arm { pattern, body: self.set_then(stack, list, rest, call) },
            Arm { pattern: Pattern::Default, body: Term::UNIT },
        ]);
        let scrutinee = self.arena.alloc(self.prim(Prim::RefGet, &[list], &[Term::Var(stack)]));
        self.arena.alloc(Term::Case { scrutinee, arms })
    }

    fn set_then(&mut self, reference: Var, ty: Type, value: Term<'a>, next: Term<'a>) -> Term<'a> {
        let unused = self.temporary(Type::UNIT);
        let set = self.prim(Prim::RefSet, &[ty], &[Term::Var(reference), value]);
        let_in(self.arena, &[self.define(unused, set)], next)
    }

    fn prim(&self, prim: Prim, types: &[Type], arguments: &[Term<'a>]) -> Term<'a> {
        let (types, arguments) = (self.arena.alloc_slice_copy(types), self.arena.alloc_slice_copy(arguments));
        Term::Prim(self.arena.alloc(PrimCall { prim, types, arguments, position: Position::NONE }))
    }
}
