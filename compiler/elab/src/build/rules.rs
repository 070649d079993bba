//! Decision trees as flat `case`s.

use mlc_ir::{self as ir, Arm, Binding, Pattern, Position, Term, Type, TypeVar, Var, with_stack};
use mlc_solver::Ty;
use smallvec::SmallVec;

use super::Builder;
use super::places::Subject;
use crate::env::ValueId;
use crate::matches::{Branch, Key, Place, Step, Tree};
use crate::typed::{Case, Match};

/// A match being built.
struct Matching<'m, 't> {
    id: u32,
    rules: &'m Match<'t>,
    failure: Failure,
    leaves: Leaves,
    /// Where its own entries start in the list of open packages.
    first_unpacked: usize,
}

#[derive(Clone, Copy)]
enum Failure {
    /// Raises the exception with this tag.
    Raise(Var),
    /// Passes on the exception being handled.
    Reraise(Var),
}

enum Leaves {
    /// The rules' bodies. Those with a function, sorted by rule, are called instead.
    Bodies(SmallVec<[(u32, Var); 2]>),
    /// The values of the rules' variables, which together have this type; or, without one, just `()`.
    Variables(Option<Type>),
}

impl<'t, 'ir> Builder<'_, 't, 'ir> {
    pub(super) fn function(&mut self, rules: &Match<'t>) -> Term<'ir> {
        let binders = self.root_binders(rules);
        let mut subjects: SmallVec<[Subject<'ir>; 4]> = SmallVec::new();
        let mut params: SmallVec<[Var; 4]> = SmallVec::new();
        for (&ty, binder) in rules.subjects.iter().zip(binders) {
            let ty = self.ty(ty);
            let param = self.named_after(binder, ty);
            params.push(param);
            subjects.push((Term::Var(param), ty));
        }
        let body = self.block(|this| this.matching(rules, &subjects, Failure::Raise(Var::MATCH), None));
        params.into_iter().rfold(body, |body, param| self.lambda(param, body))
    }

    pub(super) fn case(&mut self, case: &Case<'t>) -> Term<'ir> {
        let mut subjects: SmallVec<[Subject<'ir>; 4]> = SmallVec::new();
        for (index, binder) in self.root_binders(&case.rules).into_iter().enumerate() {
            let subject = (self.exp(case.subjects[index]), self.ty(case.rules.subjects[index]));
            subjects.push(self.repeatable(&case.rules, subject, binder));
        }
        self.matching(&case.rules, &subjects, Failure::Raise(Var::MATCH), None)
    }

    pub(super) fn handle(&mut self, case: &Case<'t>) -> Term<'ir> {
        let body = self.exp(case.subjects[0]);
        let exception = self.named_after(self.root_binders(&case.rules)[0], Type::EXN);
        let subject = (Term::Var(exception), Type::EXN);
        let handler =
            self.block(|this| this.matching(&case.rules, &[subject], Failure::Reraise(exception), None));
        Term::Handle { body: self.alloc(body), exception, handler: self.alloc(handler) }
    }

    /// Tests `subject` against a `val`'s pattern, and gives the value of the one variable or a tuple of them all.
    pub(super) fn extract(
        &mut self,
        rules: &Match<'t>,
        subject: Subject<'ir>,
        result: Option<Type>,
    ) -> Term<'ir> {
        let subject = self.repeatable(rules, subject, self.root_binders(rules)[0]);
        self.matching(rules, &[subject], Failure::Raise(Var::BIND), Some(Leaves::Variables(result)))
    }

    /// For each subject, the first variable that is bound to all of it.
    fn root_binders(&self, rules: &Match<'t>) -> SmallVec<[Option<ValueId>; 4]> {
        let mut binders: SmallVec<[Option<ValueId>; 4]> = SmallVec::from_elem(None, rules.subjects.len());
        for &(value, place) in rules.rules.iter().flat_map(|rule| rule.variables) {
            if let (_, Step::Root(index)) = self.places.last_step(place) {
                binders[index as usize].get_or_insert(value);
            }
        }
        binders
    }

    /// Names a subject, unless it has a name or is looked at exactly once, at the start.
    fn repeatable(
        &mut self,
        rules: &Match<'t>,
        (term, ty): Subject<'ir>,
        binder: Option<ValueId>,
    ) -> Subject<'ir> {
        let is_root = |place| place == self.places.roots()[0];
        let is_derived_from_root = |&(_, place): &(ValueId, Place)| matches!(self.places.last_step(place), (parent, Step::Derived(_)) if is_root(parent));
        let used_once = matches!(rules.tree, Tree::Switch { place, .. } if is_root(place))
            && rules.subjects.len() == 1
            && binder.is_none()
            && !rules.rules.iter().flat_map(|rule| rule.variables).any(is_derived_from_root);
        let (term, ty) = self.with_own_type((term, ty));
        if used_once || matches!(term, Term::Var(_)) {
            return (term, ty);
        }
        let var = self.named_after(binder, ty);
        (self.define(var, term), ty)
    }

    fn matching(
        &mut self,
        rules: &Match<'t>,
        subjects: &[Subject<'ir>],
        failure: Failure,
        leaves: Option<Leaves>,
    ) -> Term<'ir> {
        self.out.subjects.matches += 1;
        let (id, start) = (self.out.subjects.matches, self.out.subjects.replaced.len());
        for (&root, &subject) in self.places.roots().iter().zip(subjects) {
            self.set_place(id, root, subject);
        }
        self.take_out(id, rules.fields);
        let leaves = leaves.unwrap_or_else(|| {
            let shared =
                (0..).zip(rules.rules).filter(|(_, rule)| rule.uses > 1 && !self.is_small(rule.body));
            let shared: SmallVec<[_; 2]> = shared.collect();
            Leaves::Bodies(
                shared.into_iter().map(|(index, rule)| (index, self.share(id, rules, rule))).collect(),
            )
        });
        let term = self.tree(
            &Matching { id, rules, failure, leaves, first_unpacked: self.out.subjects.unpacked.len() },
            &rules.tree,
        );
        self.restore_places(start);
        term
    }

    /// New type variables for `hidden`, in force together with those that the match has opened since `first`.
    pub(super) fn unpack(&mut self, hidden: &[Ty], first: usize) -> &'ir [TypeVar] {
        let params = self.out.arena.alloc_slice_fill_iter(hidden.iter().map(|&ty| self.type_variable(ty)));
        self.out.subjects.unpacked.extend(hidden.iter().copied().zip(params.iter().copied()));
        self.enter_unpacked(hidden, first);
        params
    }

    pub(super) fn repack(&mut self, hidden: &[Ty], first: usize) {
        self.out.subjects.unpacked.truncate(self.out.subjects.unpacked.len() - hidden.len());
        self.enter_unpacked(hidden, first);
    }

    fn enter_unpacked(&mut self, hidden: &[Ty], first: usize) {
        if let Some(&ty) = hidden.first() {
            let unpacked = self.out.subjects.unpacked[first..].iter().copied();
            self.out.decoder.enter(&mut self.out.program.types, self.solver.rank(ty), unpacked);
        }
    }

    /// The arm for a branch of a switch on a value of type `ty`.
    fn arm(&mut self, matching: &Matching<'_, 't>, branch: &Branch<'t>, ty: Type) -> Arm<'ir> {
        let Some(place) = branch.payload else {
            return Arm {
                pattern: self.arm_pattern(branch.key, ty, None),
                body: self.block(|this| this.tree(matching, &branch.tree)),
            };
        };
        let hidden = matching
            .rules
            .packages
            .iter()
            .find(|package| package.0 == place)
            .map_or(&[][..], |package| package.1);
        let (payload_ty, start) = (self.payload_type(branch.key, ty), self.out.subjects.replaced.len());
        let payload = self.named_after(branch.binder.filter(|_| hidden.is_empty()), payload_ty);
        let body = self.block(|this| {
            let mut subject = (Term::Var(payload), payload_ty);
            let mut given = SmallVec::new();
            if !hidden.is_empty() {
                let types = this.unpack(hidden, matching.first_unpacked);
                let (body, args): (_, Vec<Type>) =
                    (this.argument(payload_ty, 0), hidden.iter().map(|&ty| this.ty(ty)).collect());
                let contents = this.out.program.types.instantiate(body, &args);
                given = this.assume(&hidden.iter().copied().zip(types.iter().copied()).collect::<Vec<_>>());
                let var = this.named_after(branch.binder.filter(|_| given.is_empty()), contents);
                this.out.bindings.push(Binding::Unpack { types, var, package: this.alloc(subject.0) });
                subject = (Term::Var(var), contents);
                for (index, &evidence) in (1..).zip(&given) {
                    this.define(evidence, this.select(subject.0, ir::Label::Index(index)));
                }
                if !given.is_empty() {
                    subject = this.field(subject, mlc_solver::Label(given.len() as u32 + 1));
                }
            }
            this.set_place(matching.id, place, subject);
            this.take_out(matching.id, branch.fields);
            let body = this.tree(matching, &branch.tree);
            this.retract(&given);
            body
        });
        self.restore_places(start);
        self.repack(hidden, matching.first_unpacked);
        Arm { pattern: self.arm_pattern(branch.key, ty, Some(payload)), body }
    }

    /// It may add to the current block.
    fn tree(&mut self, matching: &Matching<'_, 't>, tree: &Tree<'t>) -> Term<'ir> {
        let (id, arena) = (matching.id, self.out.arena);
        match (*tree, &matching.leaves) {
            (Tree::Fail, _) => self.failure(matching),
            (Tree::Rule(_), Leaves::Variables(None)) => Term::UNIT,
            (Tree::Rule(index), Leaves::Variables(_)) => {
                self.gather(id, matching.rules.rules[index as usize].variables)
            }
            (Tree::Rule(index), Leaves::Bodies(shared)) => {
                let rule = &matching.rules.rules[index as usize];
                if let Ok(found) = shared
                    .binary_search_by_key(&rule.first_alternative.unwrap_or(index), |function| function.0)
                {
                    let argument = self.gather(id, &self.passed(rule));
                    let function = self.shared_function(matching.rules, rule, shared[found].1);
                    return self.apply(function, argument);
                }
                rule.variables.iter().for_each(|&(value, place)| self.bind(id, value, place));
                self.tail(rule.body)
            }
            (Tree::Switch { place, branches: [only], .. }, _) if matches!(only.key, Key::Ref | Key::Name) => {
                let subject = self.place(id, place);
                let subject = self.scrutinee(subject, std::slice::from_ref(only), false);
                let (term, ty) = if only.key == Key::Ref { self.contents(subject) } else { subject };
                let var = self.named_after(only.binder, ty);
                let term = self.define(var, term);
                only.payload.into_iter().for_each(|payload| self.set_place(id, payload, (term, ty)));
                with_stack(|| self.tree(matching, &only.tree))
            }
            (Tree::Switch { place, branches, default }, _) => {
                let subject = self.place(id, place);
                let (scrutinee, ty) = self.scrutinee(subject, branches, default.is_some());
                let arms =
                    arena.alloc_slice_fill_with(branches.len() + usize::from(default.is_some()), |index| {
                        with_stack(|| match branches.get(index) {
                            Some(branch) => self.arm(matching, branch, ty),
                            None => Arm {
                                pattern: Pattern::Default,
                                body: self.block(|this| this.tree(matching, default.unwrap_or(&Tree::Fail))),
                            },
                        })
                    });
                Term::Case { scrutinee: self.alloc(scrutinee), arms }
            }
        }
    }

    pub(super) fn arm_pattern(
        &mut self,
        key: Key<'t>,
        scrutinee: Type,
        payload: Option<Var>,
    ) -> Pattern<'ir> {
        match key {
            Key::Constructor { family, index } => {
                Pattern::Constructor { constructor: self.constructor(family, index), payload }
            }
            Key::Exception(tag) => Pattern::Exception { tag: self.var(tag), payload },
            Key::Tag(label) => Pattern::Tag { label: self.label(label), payload },
            Key::Literal(literal) => Pattern::Literal(self.literal(literal, scrutinee)),
            Key::Ref | Key::Name => Pattern::Default,
        }
    }

    fn failure(&mut self, matching: &Matching<'_, 't>) -> Term<'ir> {
        let ty = match matching.leaves {
            Leaves::Variables(ty) => ty.unwrap_or(Type::UNIT),
            Leaves::Bodies(_) => self.ty(matching.rules.result),
        };
        match matching.failure {
            Failure::Raise(tag) => {
                let position = self.position(matching.rules.at);
                self.raise(tag, ty, position)
            }
            Failure::Reraise(var) => {
                Term::Raise { exception: self.alloc(Term::Var(var)), ty, position: Position::NONE }
            }
        }
    }

    pub(super) fn raise(&self, tag: Var, ty: Type, position: Position) -> Term<'ir> {
        Term::Raise { exception: self.alloc(Term::Exception { tag, argument: &Term::UNIT }), ty, position }
    }
}
