//! Evidence: what a predicate needs at run time. It is a dictionary for a class (see `dictionaries`), a token for a
//! field's presence, and a function for a subtyping relation (see `coercions`).
//!
//! A type abstraction takes one more parameter for each predicate on its variables, and a type application passes one.

use mlc_ir::{self as ir, Builtin, Name, Position, Term, Type, TypeVar, Var, with_stack};
use mlc_solver::{Bound, Let, Sort, Trait, Ty};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::Builder;
use super::instances::Own;

/// Dictionaries for a type that doubles at each step cannot be shared unless it is closed; this many are the limit.
const MOST_DICTIONARIES: usize = 2_000_000;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Predicate {
    Class(Trait),
    Presence,
}

/// Why the IR could not be built. `at` is the offset of the use.
#[derive(Clone, Copy, Debug)]
pub enum Fault {
    /// No evidence is at hand for `class` at `ty`.
    Unresolved { class: Trait, ty: Ty, at: u32 },
    /// The dictionary for a recursive type needs that very dictionary.
    Cyclic { class: Trait, ty: Ty, at: u32 },
    /// Taking a value apart needs a dictionary for a variable that is not in the type of the part.
    Pattern { class: Trait, at: u32 },
    /// No coercion is at hand from one type to the other.
    Unrelated { lower: Ty, upper: Ty, at: u32 },
    /// Passing evidence would make a polymorphic argument do work.
    Expansive { at: u32 },
}

#[derive(Default)]
pub struct Evidence {
    /// The parameters in scope, each for a predicate on a variable.
    given: Vec<(Ty, Predicate, Var)>,
    pub(super) own: Option<Own>,
    pub(super) steps: super::coercions::Steps,
    /// The polymorphic values that take `()` after their types, since only under a `\` may they pass evidence on.
    pub(super) delayed: FxHashSet<Var>,
    work: usize,
    pub faults: Vec<Fault>,
}

impl Evidence {
    pub(super) fn is_exhausted(&self) -> bool {
        self.work > MOST_DICTIONARIES
    }

    /// Counts one more piece of evidence, and says whether the limit allows it.
    pub(super) fn spend(&mut self) -> bool {
        self.work += 1;
        !self.is_exhausted()
    }

    /// The parameters in scope.
    pub(super) fn parameters(&self) -> Vec<Var> {
        self.given.iter().map(|given| given.2).collect()
    }

    /// Lets the parameters for each of the variables `from` stand for its partner in `to` instead.
    pub(super) fn transfer(&mut self, from: &[Ty], to: &[Ty]) {
        for given in &mut self.given {
            given.0 =
                from.iter().position(|&variable| variable == given.0).map_or(given.0, |index| to[index]);
        }
    }
}

/// Whether the checker takes `term` for non-expansive, given that its source was.
pub(super) fn passes_no_evidence(term: &Term<'_>) -> bool {
    let mut passes_none = !matches!(term, Term::Apply { .. });
    if !matches!(term, Term::Lambda { .. }) {
        with_stack(|| term.for_each_child(|child| passes_none = passes_none && passes_no_evidence(child)));
    }
    passes_none
}

impl<'ir> Builder<'_, '_, 'ir> {
    /// For each predicate that `bounds` hold, the index of its variable.
    fn predicates(&self, bounds: impl Iterator<Item = Bound>) -> SmallVec<[(usize, Predicate); 2]> {
        let mut predicates = SmallVec::new();
        for (index, bound) in bounds.enumerate().filter(|_| self.out.uses_evidence) {
            predicates.extend((bound.sort == Sort::Flag).then_some((index, Predicate::Presence)));
            predicates.extend(
                self.solver.traits(bound.traits).iter().map(|&class| (index, Predicate::Class(class))),
            );
        }
        predicates
    }

    pub(super) fn let_bounds(&self, binding: Let) -> SmallVec<[Bound; 4]> {
        let quantifiers = if self.out.uses_evidence { self.solver.quantifiers(binding) } else { &[] };
        quantifiers.iter().map(|&variable| self.solver.bound(variable)).collect()
    }

    pub(super) fn needs_evidence(&self, bounds: &[Bound]) -> bool {
        !self.predicates(bounds.iter().copied()).is_empty()
    }

    fn evidence_type(&mut self, predicate: Predicate, ty: Type) -> Type {
        match predicate {
            Predicate::Presence => self.out.program.types.builtin(Builtin::Presence, &[ty]),
            Predicate::Class(class) => self.dictionary_type(class, ty),
        }
    }

    /// `body`, after a parameter for each predicate that `bounds` put on the variables `variable(index)`.
    pub(super) fn qualified(
        &mut self,
        bounds: &[Bound],
        variable: impl Fn(usize) -> ir::Head,
        body: Type,
    ) -> Type {
        self.predicates(bounds.iter().copied()).into_iter().rfold(body, |body, (index, predicate)| {
            let ty = self.out.program.types.make(variable(index), &[]);
            let evidence = self.evidence_type(predicate, ty);
            self.out.program.types.arrow(evidence, body)
        })
    }

    /// The term that `body` gives, after a parameter for each predicate on the quantifiers of `binding`.
    pub(super) fn with_evidence(
        &mut self,
        binding: Let,
        params: &[TypeVar],
        body: impl FnOnce(&mut Self) -> Term<'ir>,
    ) -> Term<'ir> {
        let quantifiers = if self.out.uses_evidence { self.solver.quantifiers(binding) } else { &[] };
        let variables: SmallVec<[_; 4]> = quantifiers.iter().copied().zip(params.iter().copied()).collect();
        let given = self.assume(&variables);
        let body = if self.solver.has_coercions() { self.with_coercions(binding, body) } else { body(self) };
        self.retract(&given);
        given.into_iter().rfold(body, |body, param| self.lambda(param, body))
    }

    /// Puts in scope a new variable for each predicate on these type variables. The caller binds them.
    pub(super) fn assume(&mut self, variables: &[(Ty, TypeVar)]) -> SmallVec<[Var; 2]> {
        let predicates = self.predicates(variables.iter().map(|variable| self.solver.bound(variable.0)));
        let assume = |(index, predicate): (usize, Predicate)| {
            let (variable, param) = variables[index];
            let ty = self.out.program.types.var(param);
            let (name, ty) = (self.evidence_name(predicate), self.evidence_type(predicate, ty));
            let var = self.out.program.add_var(name, ty, Position::NONE);
            self.out.evidence.given.push((variable, predicate, var));
            var
        };
        predicates.into_iter().map(assume).collect()
    }

    pub(super) fn retract(&mut self, given: &[Var]) {
        self.out.evidence.given.truncate(self.out.evidence.given.len() - given.len());
    }

    /// What an existential package holds: the evidence about its hidden types, if any, in a tuple before the value.
    pub(super) fn package_type(&mut self, bounds: &[Bound], hidden: &[TypeVar], value: Type) -> Type {
        let mut parts = Vec::new();
        for (index, predicate) in self.predicates(bounds.iter().copied()) {
            let ty = self.out.program.types.var(hidden[index]);
            parts.push(self.evidence_type(predicate, ty));
        }
        parts.push(value);
        if parts.len() == 1 { value } else { self.out.program.types.tuple(&parts) }
    }

    pub(super) fn package(
        &mut self,
        bounds: &[Bound],
        hidden: &[Ty],
        value: Term<'ir>,
        at: u32,
    ) -> Term<'ir> {
        let mut parts = self.evidence(bounds, hidden, at);
        parts.push(value);
        if parts.len() == 1 { value } else { self.tuple(parts.into_iter()) }
    }

    fn evidence_name(&mut self, predicate: Predicate) -> Name {
        match predicate {
            Predicate::Presence => self.out.program.names.intern("presence"),
            Predicate::Class(class) => self.name(self.tables.classes[class.index()].name.symbol),
        }
    }

    /// `term`, applied to the evidence that `args` satisfy `bounds`.
    pub(super) fn pass_evidence(
        &mut self,
        term: Term<'ir>,
        bounds: &[Bound],
        args: &[Ty],
        at: u32,
    ) -> Term<'ir> {
        self.evidence(bounds, args, at).into_iter().fold(term, |term, evidence| self.apply(term, evidence))
    }

    fn evidence(&mut self, bounds: &[Bound], args: &[Ty], at: u32) -> Vec<Term<'ir>> {
        let predicates = self.predicates(bounds.iter().copied());
        let evidence = |(index, predicate): (usize, Predicate)| match predicate {
            Predicate::Presence => self.presence(args[index]),
            Predicate::Class(class) => self.dictionary(class, args[index], at),
        };
        predicates.into_iter().map(evidence).collect()
    }

    /// A flag that nothing determines is present.
    pub(super) fn presence(&mut self, flag: Ty) -> Term<'ir> {
        let flag = self.solver.find(flag);
        let given = self.out.evidence.given.iter().rfind(|given| given.0 == flag);
        given.map_or_else(
            || Term::Presence(self.solver.presence(flag).unwrap_or(true)),
            |given| Term::Var(given.2),
        )
    }

    /// The nearest parameter that holds a dictionary for `class` at `variable`, and its own class.
    pub(super) fn given_class(&self, class: Trait, variable: Ty) -> Option<(Trait, Var)> {
        self.out.evidence.given.iter().rev().find_map(|&(ty, predicate, var)| match predicate {
            Predicate::Class(has) if ty == variable && self.solver.implies(has, class) => Some((has, var)),
            _ => None,
        })
    }
}
