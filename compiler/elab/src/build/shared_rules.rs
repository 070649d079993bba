//! A rule at several leaves of a decision tree becomes a local function, so that its body is built once.

use mlc_ir::{self as ir, Position, Term, Type, Var};
use mlc_solver::Ty;
use mlc_syntax::ast::Literal;
use smallvec::SmallVec;

use super::Builder;
use crate::env::{Def, ValueId};
use crate::matches::Place;
use crate::typed::{Exp, Match, Rule};

/// All that the packages of a match hide. A shared rule is polymorphic in them, since it stands outside every `unpack`.
fn hidden_types(rules: &Match<'_>) -> Vec<Ty> {
    rules.packages.iter().flat_map(|package| package.1).copied().collect()
}

impl<'t, 'ir> Builder<'_, 't, 'ir> {
    /// Whether an expression costs no more to repeat than to call.
    pub(super) fn is_small(&self, exp: &Exp<'t>) -> bool {
        match exp {
            Exp::Literal { literal, .. } => !matches!(literal, Literal::String(_) | Literal::BigInt(_)),
            Exp::Value(used) => !matches!(self.tables[used.value].def, Def::Prim(_)),
            Exp::Bool(_) | Exp::Tuple([]) | Exp::List { items: [], .. } => true,
            _ => false,
        }
    }

    /// The variables of a shared rule that its function takes as arguments; it finds the others for itself.
    pub(super) fn passed(&self, rule: &Rule<'t>) -> SmallVec<[(ValueId, Place); 4]> {
        rule.variables.iter().copied().filter(|variable| self.is_passed(rule, variable.1)).collect()
    }

    fn is_passed(&self, rule: &Rule<'t>, place: Place) -> bool {
        rule.first_alternative.is_some() || !self.places.is_from_root(place)
    }

    /// The hidden types that a shared rule takes evidence for, as indices into [`hidden_types`]: those of the
    /// packages that each of its alternatives binds a variable in. It can reach no others.
    fn reached(&self, rules: &Match<'t>, rule: &Rule<'t>) -> Vec<usize> {
        if !self.out.uses_evidence || rules.packages.is_empty() {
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
            let is_inside = |variable: &(ValueId, Place)| self.places.lies_within(variable.1, package);
            alternatives.iter().all(|rule| rule.variables.iter().any(is_inside))
        };
        let each = rules.packages.iter().flat_map(|package| vec![is_reached(package.0); package.1.len()]);
        each.enumerate().filter_map(|(index, is_reached)| is_reached.then_some(index)).collect()
    }

    pub(super) fn share(&mut self, id: u32, rules: &Match<'t>, rule: &Rule<'t>) -> Var {
        let (hidden, first) = (hidden_types(rules), self.out.subjects.unpacked.len());
        let params = self.unpack(&hidden, first);
        let reached = self.reached(rules, rule).into_iter().map(|index| (hidden[index], params[index]));
        let given = self.assume(&reached.collect::<Vec<_>>());
        let passed = self.passed(rule);
        let types: SmallVec<[Type; 4]> = passed.iter().map(|variable| self.type_of(variable.0)).collect();
        let (param, ty) = if let (&[(value, _)], &[ty]) = (&passed[..], &types[..]) {
            (self.declare(value, ty), ty)
        } else {
            let ty = self.out.program.types.tuple(&types);
            (self.temporary(ty), ty)
        };
        let body = self.block(|this| {
            for (index, (&(value, _), &ty)) in
                (1..).zip(passed.iter().zip(&types)).filter(|_| passed.len() > 1)
            {
                let var = this.declare(value, ty);
                this.define(var, this.select(Term::Var(param), ir::Label::Index(index)));
            }
            for &(value, place) in rule.variables {
                if !this.is_passed(rule, place) {
                    this.bind(id, value, place);
                }
            }
            this.tail(rule.body)
        });
        let result = self.ty(rules.result);
        let program = &mut self.out.program;
        let (name, ty) = (program.names.intern("arm"), program.types.arrow(ty, result));
        let ty = given.iter().rfold(ty, |ty, &evidence| {
            let evidence = program[evidence].ty;
            program.types.arrow(evidence, ty)
        });
        let ty = program.types.forall(params, ty);
        let var = program.add_var(name, ty, Position::NONE);
        let body =
            given.iter().rfold(self.lambda(param, body), |body, &evidence| self.lambda(evidence, body));
        self.define(var, self.type_lambda(params, body));
        self.retract(&given);
        self.repack(&hidden, first);
        var
    }

    /// The function of a shared rule, at the hidden types that are open here and with the evidence about them.
    pub(super) fn shared_function(&mut self, rules: &Match<'t>, rule: &Rule<'t>, function: Var) -> Term<'ir> {
        let hidden = hidden_types(rules);
        let types = self.out.arena.alloc_slice_fill_iter(hidden.iter().map(|&ty| self.ty(ty)));
        let reached = self.reached(rules, rule).into_iter().map(|index| hidden[index]);
        let (bounds, args): (Vec<_>, Vec<Ty>) = reached.map(|ty| (self.solver.bound(ty), ty)).unzip();
        self.pass_evidence(self.type_apply(Term::Var(function), types), &bounds, &args, rules.at)
    }
}
