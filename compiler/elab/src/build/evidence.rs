//! Evidence: what a predicate needs at run time. It is a dictionary for a class, a token for a field's presence, and a
//! function for a subtyping relation (see `coercions`).
//!
//! A type abstraction takes one more parameter for each predicate on its variables, and a type application passes one.
//! Instances do not overlap, so the evidence follows from the solved type alone: for a variable it is a parameter in
//! scope, or a superclass within one; for a structure it is an instance, applied to the evidence for its arguments.

use mlc_ir::{
    self as ir, Binding, Builtin, Decl, Definition, Name, Position, Term, Type, TypeVar, Var, with_stack,
};
use mlc_solver::{Bound, Head, Let, Sort, Trait, Ty};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::instances::Own;
use super::{Builder, entry};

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

#[derive(Clone, Copy)]
pub(super) struct InstanceVar {
    pub var: Var,
    /// It is a function even though its context is empty.
    pub takes_unit: bool,
    pub is_finished: bool,
}

#[derive(Default)]
pub struct Evidence {
    /// The parameters in scope, each for a predicate on a variable.
    given: Vec<(Ty, Predicate, Var)>,
    pub(super) instances: FxHashMap<(Trait, Head), InstanceVar>,
    pub(super) own: Option<Own>,
    pub(super) steps: super::coercions::Steps,
    /// The dictionaries for closed types, which are built once at top level: by instance, type arguments and context.
    built: FxHashMap<(Var, Vec<Type>, Vec<Var>), Var>,
    /// The same by the solver's type, within one group.
    pub(super) recent: FxHashMap<(Trait, Ty), Var>,
    globals: FxHashSet<Var>,
    /// By class: the type of its dictionaries, over one bound variable.
    templates: Vec<Option<Type>>,
    /// The polymorphic values that take `()` after their types, since only under a `\` may they pass evidence on.
    pub(super) delayed: FxHashSet<Var>,
    /// The recursive types whose dictionaries are being built, by system and index.
    unfolding: FxHashSet<(Trait, Ty, u32)>,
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

    pub(super) fn add_global(&mut self, var: Var) {
        self.globals.insert(var);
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

    pub(super) fn dictionary(&mut self, class: Trait, ty: Ty, at: u32) -> Term<'ir> {
        let ty = self.solver.find(ty);
        self.out.evidence.work += 1;
        let found = match self.solver.head(ty) {
            _ if self.out.evidence.is_exhausted() => Some(Term::UNIT),
            None => self.given_dictionary(class, ty),
            Some(Head::Recursive(index)) => Some(self.recursive_dictionary(class, ty, index, at)),
            Some(_) if self.is_own_instance(class, ty) => self.own_dictionary(),
            Some(head) => with_stack(|| self.instance_dictionary(class, head, ty, at)),
        };
        found.unwrap_or_else(|| {
            self.out.evidence.faults.push(Fault::Unresolved { class, ty, at });
            Term::UNIT
        })
    }

    fn recursive_dictionary(&mut self, class: Trait, ty: Ty, index: u32, at: u32) -> Term<'ir> {
        let key = (class, self.solver.resolve(self.solver.args(ty)[0]), index);
        if !self.out.evidence.unfolding.insert(key) {
            self.out.evidence.faults.push(Fault::Cyclic { class, ty, at });
            return Term::UNIT;
        }
        let unfolded = self.solver.unfold(ty, index);
        let dictionary = with_stack(|| self.dictionary(class, unfolded, at));
        self.out.evidence.unfolding.remove(&key);
        dictionary
    }

    fn given_dictionary(&mut self, class: Trait, variable: Ty) -> Option<Term<'ir>> {
        let (mut has, var) =
            self.out.evidence.given.iter().rev().find_map(|&(ty, predicate, var)| match predicate {
                Predicate::Class(has) if ty == variable && self.solver.implies(has, class) => {
                    Some((has, var))
                }
                _ => None,
            })?;
        let mut dictionary = Term::Var(var);
        while has != class {
            let above = *self.solver.supers(has).iter().find(|&&above| self.solver.implies(above, class))?;
            let label = self.super_label(has, above);
            (dictionary, has) = (self.select(dictionary, label), above);
        }
        Some(dictionary)
    }

    fn instance_dictionary(&mut self, class: Trait, head: Head, ty: Ty, at: u32) -> Option<Term<'ir>> {
        if let Some(&var) = self.out.evidence.recent.get(&(class, ty)) {
            return Some(Term::Var(var));
        }
        let instance = *self.out.evidence.instances.get(&(class, head))?;
        let (args, arena) = (self.solver.args(ty).to_vec(), self.out.arena);
        let bounds = self.solver.bounds(self.solver.instance_context(class, head)?).to_vec();
        let types = arena.alloc_slice_fill_iter(args.iter().map(|&arg| self.ty(arg)));
        let function = self.type_apply(Term::Var(instance.var), types);
        let term = self.pass_evidence(function, &bounds, &args, at);
        let term = if instance.takes_unit { self.apply(term, Term::UNIT) } else { term };

        let (mut context, mut rest) = (Vec::new(), &term);
        let mut is_closed =
            instance.is_finished && types.iter().all(|&ty| self.out.program.types.newest_var(ty).is_none());
        while let Term::Apply { function, argument } = rest {
            match argument {
                Term::Var(var) if self.out.evidence.globals.contains(var) => context.push(*var),
                Term::Record { fields: [] } => {}
                _ => is_closed = false,
            }
            rest = function;
        }
        if !is_closed || matches!(term, Term::Var(_)) {
            return Some(term);
        }
        let key = (instance.var, types.to_vec(), context);
        let var = self.out.evidence.built.get(&key).copied().unwrap_or_else(|| {
            let subject = self.ty(ty);
            let (name, ty) = (self.out.program[instance.var].name, self.dictionary_type(class, subject));
            let var = self.out.program.add_var(name, ty, Position::NONE);
            self.out
                .program
                .decls
                .push(Decl::Binding(Binding::Value(Definition { var, value: self.alloc(term) })));
            var
        });
        self.out.evidence.add_global(var);
        self.out.evidence.built.insert(key, var);
        self.out.evidence.recent.insert((class, ty), var);
        Some(Term::Var(var))
    }

    /// The field of a dictionary for `class` that holds the one for its superclass `above`.
    pub(super) fn super_label(&mut self, class: Trait, above: Trait) -> ir::Label {
        let classes = &self.tables.classes;
        let mut text = format!("super_{}", self.symbols.text(classes[above.index()].name.symbol));
        while classes[class.index()]
            .methods
            .iter()
            .any(|method| self.symbols.text(method.name.symbol) == text)
        {
            text.push('\'');
        }
        ir::Label::Name(self.out.program.names.intern(&text))
    }

    pub(super) fn method_label(&mut self, class: Trait, index: usize) -> ir::Label {
        ir::Label::Name(self.name(self.tables.classes[class.index()].methods[index].name.symbol))
    }

    pub(super) fn dictionary_type(&mut self, class: Trait, ty: Type) -> Type {
        let template = entry(&mut self.out.evidence.templates, class.index()).unwrap_or_else(|| {
            let (tables, param) = (self.tables, self.out.program.types.make(ir::Head::Bound(0), &[]));
            let methods = tables.classes[class.index()].methods.iter().enumerate();
            let mut fields: Vec<_> = methods
                .map(|(index, method)| (self.method_label(class, index), self.ty(method.ty)))
                .collect();
            for above in self.solver.supers(class).to_vec() {
                fields.push((
                    self.super_label(class, above),
                    with_stack(|| self.dictionary_type(above, param)),
                ));
            }
            let program = &mut self.out.program;
            let template = program.types.record(&program.names, &mut fields);
            self.out.evidence.templates[class.index()] = Some(template);
            template
        });
        self.out.program.types.instantiate(template, &[ty])
    }
}
