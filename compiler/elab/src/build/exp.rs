//! Expressions.

use mlc_ir::{
    self as ir, Arm, Binding, Builtin, Constructor, Definition, Pattern, Position, Term, Type, with_stack,
};
use mlc_solver::{Head, Ty};
use mlc_syntax::ast::Literal;
use smallvec::SmallVec;

use super::Builder;
use super::evidence::{Fault, passes_no_evidence};
use crate::typed::{Abstraction, Exp, Instantiation};

impl<'t, 'ir> Builder<'_, 't, 'ir> {
    #[inline]
    pub(super) fn exp(&mut self, exp: &Exp<'t>) -> Term<'ir> {
        match *exp {
            Exp::Value(ref used) => self.value(used),
            _ => self.block(|this| this.tail(exp)),
        }
    }

    /// An expression that ends the current block, and so may add its own bindings to it.
    pub(super) fn tail(&mut self, exp: &Exp<'t>) -> Term<'ir> {
        with_stack(|| self.tail_unguarded(exp))
    }

    fn tail_unguarded(&mut self, exp: &Exp<'t>) -> Term<'ir> {
        let arena = self.out.arena;
        match *exp {
            Exp::Error => unreachable!("IR is built only for programs without errors"),
            Exp::Literal { literal, ty } => {
                let ty = self.ty(ty);
                Term::Literal(self.literal(literal, ty))
            }
            Exp::Bool(truth) => {
                let constructor = if truth { Constructor::TRUE } else { Constructor::FALSE };
                Term::Construct { constructor, ty: Type::BOOL, argument: None }
            }
            Exp::Value(ref used) => self.value(used),
            Exp::Apply([Exp::Value(used), argument]) => self.application(*used, argument),
            Exp::Apply(_) => self.curried_application(exp),
            Exp::Tuple(parts) => {
                let field = |(index, part)| ir::Field {
                    label: ir::Label::Index(index as u32 + 1),
                    value: self.exp(part),
                };
                Term::Record {
                    fields: arena.alloc_slice_fill_iter(parts.iter().copied().enumerate().map(field)),
                }
            }
            Exp::Record(fields) => {
                let field = |&(label, value)| ir::Field { label: self.label(label), value: self.exp(value) };
                Term::Record { fields: arena.alloc_slice_fill_iter(fields.iter().map(field)) }
            }
            Exp::Select { label, record } => {
                let (record, label) = (self.exp(record), self.label(label));
                self.select(record, label)
            }
            Exp::Selector { label, record } => {
                let (ty, label) = (self.ty(record), self.label(label));
                let param = self.temporary(ty);
                self.lambda(param, self.select(Term::Var(param), label))
            }
            Exp::List { items, ty } => self.list(items, ty),
            Exp::Let(block) => {
                block.decs.iter().for_each(|dec| self.dec(dec));
                self.tail(block.body)
            }
            Exp::If([condition, yes, no]) => {
                let (condition, yes, no) = (self.exp(condition), self.exp(yes), self.exp(no));
                self.conditional(condition, yes, no)
            }
            Exp::While { parts: [condition, body], body_ty } => self.while_loop(condition, body, body_ty),
            Exp::Raise { exception, ty, at } => {
                let exception = self.exp(exception);
                Term::Raise { exception: self.alloc(exception), ty: self.ty(ty), position: self.position(at) }
            }
            Exp::Fn(rules) => self.function(rules),
            Exp::Case(case) => self.case(case),
            Exp::Handle(case) => self.handle(case),
            Exp::Coerce(coerce) => self.coercion(coerce),
            Exp::Row(op) => self.row_op(op),
            Exp::Subsume(subsumption) => self.subsumption(subsumption),
            Exp::Generalize(abstraction) => self.generalize(abstraction),
            Exp::Instantiate(&Instantiation { exp, forall, args, at }) => {
                let (term, types) =
                    (self.exp(exp), arena.alloc_slice_fill_iter(args.iter().map(|&arg| self.ty(arg))));
                let bounds = match self.solver.head(self.solver.resolve(forall)) {
                    Some(Head::Forall(bounds)) => self.solver.bounds(bounds).to_vec(),
                    _ => Vec::new(),
                };
                self.pass_evidence(self.type_apply(term, types), &bounds, args, at)
            }
        }
    }

    /// A loop, since the stack for a long row of arguments would cost more than its terms.
    #[inline(never)]
    fn curried_application(&mut self, mut head: &Exp<'t>) -> Term<'ir> {
        let mut arguments = SmallVec::<[&Exp<'t>; 4]>::new();
        while let Exp::Apply([function, argument]) = *head
            && !matches!(function, Exp::Value(_))
        {
            arguments.push(argument);
            head = function;
        }
        let mut term = self.exp(head);
        for argument in arguments.iter().rev() {
            let argument = self.exp(argument);
            term = self.apply(term, argument);
        }
        term
    }

    fn generalize(&mut self, &Abstraction { binding, exp, at }: &Abstraction<'t>) -> Term<'ir> {
        let params = self.abstraction(binding);
        let mut body = self.with_evidence(binding, params, |this| this.exp(exp));
        if self.out.uses_evidence && !passes_no_evidence(&body) {
            // The context has fixed the type, so only a function can be put off, by waiting for its argument.
            let ty = self.ty(self.solver.let_type(binding));
            if self.out.program.types.head(ty) != ir::Head::Arrow {
                self.out.evidence.faults.push(Fault::Expansive { at });
            }
            let param = self.parameter_of(ty);
            body = self.lambda(param, self.apply(body, Term::Var(param)));
        }
        self.type_lambda(params, body)
    }

    pub(super) fn literal(&mut self, literal: &Literal<'_>, ty: Type) -> ir::Literal<'ir> {
        let arena = self.out.arena;
        let ty = match self.out.program.types.head(ty) {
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
            Literal::String(bytes) => ir::Literal::String(arena.alloc_slice_copy(bytes)),
        }
    }

    fn list(&mut self, items: &[&'t Exp<'t>], ty: Ty) -> Term<'ir> {
        let ty = self.ty(ty);
        let items: Vec<Term<'ir>> = items.iter().map(|item| self.exp(item)).collect();
        let nil = Term::Construct { constructor: Constructor::NIL, ty, argument: None };
        items.into_iter().rfold(nil, |rest, item| {
            let cell = self.tuple([item, rest].into_iter());
            Term::Construct { constructor: Constructor::CONS, ty, argument: Some(self.alloc(cell)) }
        })
    }

    fn conditional(&self, condition: Term<'ir>, yes: Term<'ir>, no: Term<'ir>) -> Term<'ir> {
        let arm =
            |constructor, body| Arm { pattern: Pattern::Constructor { constructor, payload: None }, body };
        let arms = self.out.arena.alloc([arm(Constructor::TRUE, yes), arm(Constructor::FALSE, no)]);
        Term::Case { scrutinee: self.alloc(condition), arms }
    }

    /// The derived form of the Definition's appendix A.
    fn while_loop(&mut self, condition: &Exp<'t>, body: &Exp<'t>, body_ty: Ty) -> Term<'ir> {
        let program = &mut self.out.program;
        let (name, ty) = (program.names.intern("loop"), program.types.arrow(Type::UNIT, Type::UNIT));
        let var = program.add_var(name, ty, Position::NONE);
        let (param, again) = (self.temporary(Type::UNIT), self.apply(Term::Var(var), Term::UNIT));
        let condition = self.exp(condition);
        let step = self.block(|this| {
            this.discard(body, body_ty, Position::NONE);
            again
        });
        let value = self.alloc(self.lambda(param, self.conditional(condition, step, Term::UNIT)));
        self.out.bindings.push(Binding::Recursive(self.out.arena.alloc([Definition { var, value }])));
        again
    }
}
