//! Coercions: the evidence for `lower <: upper` is a function from one to the other.
//!
//! Like a dictionary, it follows from the solved types alone. Between atoms and variables it is a path through the
//! declared coercions and those that the enclosing schemes take as parameters. It is lifted through functions and
//! records in place. Between row variables it takes and gives a record of just those fields. Where nothing differs there
//! is no plan, and the term stays as it is.

use std::collections::VecDeque;
use std::rc::Rc;

use mlc_ir::{self as ir, Position, Term, Type, Var, with_stack};
use mlc_solver::{Head, Let, RelatedRecords, Relation, Relations, Ty};
use rustc_hash::FxHashMap;

use super::{Builder, Fault};
use crate::env::ValueId;
use crate::typed::Coerce;

/// By type: its direct supertypes, each with the function that leads there.
#[derive(Default)]
pub(super) struct Steps(FxHashMap<Ty, Vec<(Ty, Var)>>);

/// How to coerce a value of the IR type `from`.
struct Plan {
    from: Type,
    action: Action,
}

enum Action {
    Calls(Vec<Var>),
    Function { argument: Option<Rc<Plan>>, result: Option<Rc<Plan>>, parameter: Type },
    Record { fields: Vec<(ir::Label, Option<Rc<Plan>>)>, others: Others },
}

/// What becomes of the fields of a record that its plan does not list.
enum Others {
    /// There are none, and the record is built anew.
    None,
    Kept,
    /// They are those of a row variable. These functions coerce the record of just them.
    Coerced(Vec<Var>),
}

impl Drop for Plan {
    fn drop(&mut self) {
        with_stack(|| drop(std::mem::replace(&mut self.action, Action::Calls(Vec::new()))));
    }
}

struct Planning {
    known: FxHashMap<[Ty; 2], Option<Rc<Plan>>>,
    at: u32,
}

impl<'t, 'ir> Builder<'_, 't, 'ir> {
    pub(super) fn declare_subtype(&mut self, lower: Ty, upper: Ty, coercion: ValueId) {
        let var = self.var(coercion);
        self.out.evidence.steps.0.entry(lower).or_default().push((upper, var));
    }

    /// It may add to the current block.
    pub(super) fn coercion(&mut self, coerce: &Coerce<'t>) -> Term<'ir> {
        match self.plan_at([coerce.from, coerce.to], coerce.at) {
            None => self.tail(coerce.exp),
            Some(plan) => {
                let term = self.exp(coerce.exp);
                self.carry_out(Some(&plan), term)
            }
        }
    }

    fn own_relations(&self, binding: Let) -> Vec<Relation> {
        self.solver.relations_at(self.solver.let_relations(binding), self.solver.quantifiers(binding))
    }

    fn coercion_type(&mut self, relation: Relation) -> Type {
        let [lower, upper] = self.solver.related_types(relation).map(|side| self.ty(side));
        self.out.program.types.arrow(lower, upper)
    }

    /// `body`, after a parameter for each relation of `binding`.
    pub(super) fn after_coercions(&mut self, binding: Let, body: Type) -> Type {
        self.own_relations(binding).into_iter().rfold(body, |body, relation| {
            let coercion = self.coercion_type(relation);
            self.out.program.types.arrow(coercion, body)
        })
    }

    /// The term that `body` gives, after those parameters.
    pub(super) fn with_coercions(
        &mut self,
        binding: Let,
        body: impl FnOnce(&mut Self) -> Term<'ir>,
    ) -> Term<'ir> {
        let relations = self.own_relations(binding);
        for &relation in &relations {
            let (name, ty) = (self.out.program.names.intern("coerce"), self.coercion_type(relation));
            let var = self.out.program.add_var(name, ty, Position::NONE);
            self.out.evidence.steps.0.entry(relation.lower).or_default().push((relation.upper, var));
        }
        let body = body(self);
        relations.into_iter().rfold(body, |body, relation| {
            let step = self.out.evidence.steps.0.get_mut(&relation.lower).and_then(Vec::pop);
            step.map_or(body, |(_, param)| self.lambda(param, body))
        })
    }

    /// `term`, applied to the evidence that `args` satisfy `relations`.
    pub(super) fn pass_coercions(
        &mut self,
        term: Term<'ir>,
        relations: Relations,
        args: &[Ty],
        at: u32,
    ) -> Term<'ir> {
        self.solver.relations_at(relations, args).into_iter().fold(term, |term, relation| {
            let [lower, upper] = self.solver.related_types(relation);
            let plan = self.plan_at([lower, upper], at);
            let function = match plan.as_deref() {
                Some(Plan { action: Action::Calls(calls), .. }) if calls.len() == 1 => Term::Var(calls[0]),
                plan => {
                    let ty = self.ty(lower);
                    let param = self.temporary(ty);
                    let body = self.block(|this| this.carry_out(plan, Term::Var(param)));
                    self.lambda(param, body)
                }
            };
            self.apply(term, function)
        })
    }

    fn plan_at(&mut self, ends: [Ty; 2], at: u32) -> Option<Rc<Plan>> {
        self.plan(ends, &mut Planning { known: FxHashMap::default(), at })
    }

    /// `None` for the identity.
    fn plan(&mut self, ends: [Ty; 2], planning: &mut Planning) -> Option<Rc<Plan>> {
        let ends @ [lower, upper] = ends.map(|end| self.solver.find(end));
        if lower == upper {
            return None;
        }
        let action = if ends.iter().all(|&end| self.solver.args(end).is_empty()) {
            self.path(ends, planning.at).map(Action::Calls)
        } else {
            // A pair met inside itself is of recursive types, which are equal.
            if let Some(known) = planning.known.get(&ends) {
                return known.clone();
            }
            planning.known.insert(ends, None);
            let [lower, upper] = ends.map(|end| self.unfolded(end));
            let are_recursive = lower != ends[0] && upper != ends[1];
            if are_recursive && self.ty(ends[0]) == self.ty(ends[1]) {
                return None;
            }
            with_stack(|| self.lifted([lower, upper], planning))
        }?;
        let plan = Rc::new(Plan { from: self.ty(lower), action });
        planning.known.insert(ends, Some(plan.clone()));
        Some(plan)
    }

    fn unfolded(&mut self, ty: Ty) -> Ty {
        let Some(Head::Recursive(index)) = self.solver.head(ty) else { return ty };
        let body = self.solver.unfold(ty, index);
        self.solver.find(body)
    }

    fn lifted(&mut self, ends: [Ty; 2], planning: &mut Planning) -> Option<Action> {
        let [lower, upper] = ends;
        match self.solver.head(lower)? {
            Head::Arrow if self.solver.head(upper) == Some(Head::Arrow) => {
                let [[taken, given], [offered, wanted]] =
                    ends.map(|end| [0, 1].map(|at| self.solver.args(end)[at]));
                let (argument, result) =
                    (self.plan([offered, taken], planning), self.plan([given, wanted], planning));
                (argument.is_some() || result.is_some()).then(|| Action::Function {
                    argument,
                    result,
                    parameter: self.ty(offered),
                })
            }
            head @ (Head::Record(_) | Head::Open)
                if matches!(self.solver.head(upper), Some(Head::Record(_) | Head::Open)) =>
            {
                let RelatedRecords { fields, tails } = self.solver.related_records(ends);
                let mut fields: Vec<_> =
                    fields.into_iter().map(|(label, ends)| (label, self.plan(ends, planning))).collect();
                let others = match tails.and_then(|tails| self.path(tails, planning.at)) {
                    Some(calls) if fields.is_empty() => return Some(Action::Calls(calls)),
                    Some(calls) => Others::Coerced(calls),
                    None if fields.iter().all(|field| field.1.is_none()) => return None,
                    None if head != Head::Open => Others::None,
                    None => {
                        fields.retain(|field| field.1.is_some());
                        Others::Kept
                    }
                };
                let fields = fields.into_iter().map(|(label, plan)| (self.label(label), plan)).collect();
                Some(Action::Record { fields, others })
            }
            _ => None,
        }
    }

    /// The shortest way up from one atom or variable to another.
    fn path(&mut self, [lower, upper]: [Ty; 2], at: u32) -> Option<Vec<Var>> {
        let mut reached: FxHashMap<Ty, (Ty, Var)> = FxHashMap::default();
        let mut pending = VecDeque::from([lower]);
        while let Some(ty) = pending.pop_front().filter(|_| !reached.contains_key(&upper)) {
            for &(above, var) in self.out.evidence.steps.0.get(&ty).into_iter().flatten() {
                if above != lower && !reached.contains_key(&above) {
                    reached.insert(above, (ty, var));
                    pending.push_back(above);
                }
            }
        }
        let back = std::iter::successors(reached.get(&upper), |step| reached.get(&step.0));
        let mut calls: Vec<Var> = back.map(|step| step.1).collect();
        calls.reverse();
        // Variables that no abstraction around here binds all stand for the same type.
        if calls.is_empty() && self.ty(lower) != self.ty(upper) {
            self.out.evidence.faults.push(Fault::Unrelated { lower, upper, at });
        }
        (!calls.is_empty()).then_some(calls)
    }

    /// It may add to the current block.
    fn carry_out(&mut self, plan: Option<&Plan>, term: Term<'ir>) -> Term<'ir> {
        let Some(plan) = plan.filter(|_| self.out.evidence.spend()) else { return term };
        with_stack(|| match &plan.action {
            Action::Calls(calls) => self.call_all(calls, term),
            Action::Function { argument, result, parameter } => {
                self.coerce_function(term, plan.from, [argument.as_deref(), result.as_deref()], *parameter)
            }
            Action::Record { fields, others } => {
                let (record, arena) = (self.named(term, plan.from), self.out.arena);
                let fields = arena.alloc_slice_fill_iter(fields.iter().map(|&(label, ref plan)| {
                    let field = self.select(record, label);
                    ir::Field { label, value: self.block(|this| this.carry_out(plan.as_deref(), field)) }
                }));
                let record = match others {
                    Others::None => return Term::Record { fields },
                    Others::Kept => record,
                    Others::Coerced(calls) => {
                        let labels = arena.alloc_slice_fill_iter(fields.iter().map(|field| field.label));
                        self.call_all(calls, Term::Restrict { record: self.alloc(record), labels })
                    }
                };
                Term::Extend { record: self.alloc(record), fields }
            }
        })
    }

    fn call_all(&mut self, calls: &[Var], term: Term<'ir>) -> Term<'ir> {
        calls.iter().fold(term, |term, &call| self.apply(Term::Var(call), term))
    }

    /// A `\` stays one, as a recursive definition must.
    fn coerce_function(
        &mut self,
        term: Term<'ir>,
        ty: Type,
        [argument, result]: [Option<&Plan>; 2],
        parameter: Type,
    ) -> Term<'ir> {
        let function = if let Term::Lambda { .. } = term { term } else { self.named(term, ty) };
        let outer = match function {
            Term::Lambda { param, .. } if argument.is_none() => param,
            _ => self.temporary(parameter),
        };
        let body = self.block(|this| {
            let given = this.carry_out(argument, Term::Var(outer));
            let Term::Lambda { param, body } = function else {
                let call = this.apply(function, given);
                return this.carry_out(result, call);
            };
            if param != outer {
                this.define(param, given);
            }
            this.carry_out(result, *body)
        });
        self.lambda(outer, body)
    }

    fn named(&mut self, term: Term<'ir>, ty: Type) -> Term<'ir> {
        if let Term::Var(_) = term {
            return term;
        }
        let var = self.temporary(ty);
        self.define(var, term)
    }
}
