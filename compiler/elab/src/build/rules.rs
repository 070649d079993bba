//! Decision trees as flat `case`s. A rule at several leaves becomes a local function, so its body is built once.

use mlc_ir::{
    self as ir, Arm, Binding, Pattern, Position, Prim, PrimCall, Term, Type, TypeVar, Var, with_stack,
};
use mlc_solver::Ty;
use mlc_syntax::ast::Literal;
use smallvec::SmallVec;

use super::{Builder, entry};
use crate::env::{Def, ValueId};
use crate::matches::{Branch, Key, Place, Step, Tree};
use crate::typed::{Case, Exp, Match, Rule};

/// A term that can be repeated, and its type.
pub type Subject<'ir> = (Term<'ir>, Type);

/// The terms that stand for places. Nested matches use the same places, so each entry names its match.
#[derive(Default)]
pub struct Subjects<'ir> {
    by_place: Vec<Option<(u32, Subject<'ir>)>>,
    replaced: Vec<(Place, Option<(u32, Subject<'ir>)>)>,
    matches: u32,
    /// The hidden types of the packages that are open, and the variables that stand for them.
    unpacked: Vec<(Ty, TypeVar)>,
}

/// A match being built.
struct Matching<'m, 't> {
    id: u32,
    rules: &'m Match<'t>,
    failure: Failure,
    leaves: Leaves,
    /// Where its own entries start in [`Subjects::unpacked`].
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

/// All that the packages of a match hide. A shared rule is polymorphic in them, since it stands outside every `unpack`.
fn hidden_types(rules: &Match<'_>) -> Vec<Ty> {
    rules.packages.iter().flat_map(|package| package.1).copied().collect()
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
            let subject = (self.exp(&case.subjects[index]), self.ty(case.rules.subjects[index]));
            subjects.push(self.repeatable(&case.rules, subject, binder));
        }
        self.matching(&case.rules, &subjects, Failure::Raise(Var::MATCH), None)
    }

    pub(super) fn handle(&mut self, case: &Case<'t>) -> Term<'ir> {
        let body = self.exp(&case.subjects[0]);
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
                (0..).zip(rules.rules).filter(|(_, rule)| rule.uses > 1 && !self.is_small(&rule.body));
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

    fn restore_places(&mut self, start: usize) {
        let subjects = &mut self.out.subjects;
        for (place, before) in subjects.replaced.drain(start..).rev() {
            subjects.by_place[place.index()] = before;
        }
    }

    fn take_out(&mut self, id: u32, fields: &[(Place, Option<ValueId>)]) {
        for &(field, binder) in fields {
            let (term, ty) = self.place(id, field);
            let var = self.named_after(binder, ty);
            let term = self.define(var, term);
            self.set_place(id, field, (term, ty));
        }
    }

    fn set_place(&mut self, id: u32, place: Place, subject: Subject<'ir>) {
        let subjects = &mut self.out.subjects;
        let before = entry(&mut subjects.by_place, place.index()).replace((id, subject));
        subjects.replaced.push((place, before));
    }

    fn place(&mut self, id: u32, place: Place) -> Subject<'ir> {
        match (self.out.subjects.by_place.get(place.index()), self.places.last_step(place)) {
            (Some(&Some((owner, subject))), _) if owner == id => subject,
            (_, (parent, Step::Field(label))) => {
                let record = self.place(id, parent);
                self.field(record, label)
            }
            (_, (parent, Step::Derived(_))) => {
                let whole = with_stack(|| self.place(id, parent));
                self.derived(whole, self.places.derivation(place))
            }
            _ => unreachable!("a payload is used outside the branch that binds it"),
        }
    }

    fn field(&mut self, record: Subject<'ir>, label: mlc_solver::Label) -> Subject<'ir> {
        let label = self.label(label);
        let (record, ty) = if self.solver.is_subtyping() { self.with_field(record, label) } else { record };
        let field = self.out.program.types.present_field(&self.out.program.names, ty, label);
        (self.select(record, label), field.unwrap_or(Type::UNIT))
    }

    /// Whether an expression costs no more to repeat than to call.
    fn is_small(&self, exp: &Exp<'t>) -> bool {
        match exp {
            Exp::Literal { literal, .. } => !matches!(literal, Literal::String(_) | Literal::BigInt(_)),
            Exp::Value(used) => !matches!(self.tables[used.value].def, Def::Prim(_)),
            Exp::Bool(_) | Exp::Tuple([]) | Exp::List { items: [], .. } => true,
            _ => false,
        }
    }

    /// The variables of a shared rule that its function takes as arguments; it finds the others for itself.
    fn passed(&self, rule: &Rule<'t>) -> SmallVec<[(ValueId, Place); 4]> {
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

    fn share(&mut self, id: u32, rules: &Match<'t>, rule: &Rule<'t>) -> Var {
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
            this.tail(&rule.body)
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
    fn shared_function(&mut self, rules: &Match<'t>, rule: &Rule<'t>, function: Var) -> Term<'ir> {
        let hidden = hidden_types(rules);
        let types = self.out.arena.alloc_slice_fill_iter(hidden.iter().map(|&ty| self.ty(ty)));
        let reached = self.reached(rules, rule).into_iter().map(|index| hidden[index]);
        let (bounds, args): (Vec<_>, Vec<Ty>) = reached.map(|ty| (self.solver.bound(ty), ty)).unzip();
        self.pass_evidence(self.type_apply(Term::Var(function), types), &bounds, &args, rules.at)
    }

    /// New type variables for `hidden`, in force together with those that the match has opened since `first`.
    fn unpack(&mut self, hidden: &[Ty], first: usize) -> &'ir [TypeVar] {
        let params = self.out.arena.alloc_slice_fill_iter(hidden.iter().map(|&ty| self.type_variable(ty)));
        self.out.subjects.unpacked.extend(hidden.iter().copied().zip(params.iter().copied()));
        self.enter_unpacked(hidden, first);
        params
    }

    fn repack(&mut self, hidden: &[Ty], first: usize) {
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

    fn bind(&mut self, id: u32, value: ValueId, place: Place) {
        let (term, own) = self.place(id, place);
        // Under `subtyping`, the schemes of inner functions speak of the variable's own type.
        let ty = if self.solver.is_subtyping() { self.type_of(value) } else { own };
        match term {
            Term::Var(var) if ty == own => self.assign(value, var),
            _ => {
                let var = self.declare(value, ty);
                self.define(var, term);
            }
        }
    }

    /// The one value at these places, or else a tuple of them.
    fn gather(&mut self, id: u32, variables: &[(ValueId, Place)]) -> Term<'ir> {
        let terms: SmallVec<[Term<'ir>; 4]> =
            variables.iter().map(|variable| self.place(id, variable.1).0).collect();
        if let [single] = terms[..] { single } else { self.tuple(terms.into_iter()) }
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
                self.tail(&rule.body)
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

    fn contents(&mut self, (reference, ty): Subject<'ir>) -> Subject<'ir> {
        let (arena, ty) = (self.out.arena, self.argument(ty, 0));
        let (types, arguments) = (arena.alloc([ty]), arena.alloc([reference]));
        (
            Term::Prim(arena.alloc(PrimCall {
                prim: Prim::RefGet,
                types,
                arguments,
                position: Position::NONE,
            })),
            ty,
        )
    }

    pub(super) fn payload_type(&mut self, key: Key<'t>, scrutinee: Type) -> Type {
        match key {
            Key::Constructor { family, index } => {
                let constructor = self.constructor(family, index);
                let program = &mut self.out.program;
                let scrutinee = program.types.unfold(scrutinee);
                let args: SmallVec<[Type; 4]> = SmallVec::from_slice(program.types.args(scrutinee));
                program[constructor]
                    .payload
                    .map_or(Type::UNIT, |payload| program.types.instantiate(payload, &args))
            }
            Key::Exception(tag) => {
                let tag = self.var(tag);
                self.argument(self.out.program[tag].ty, 0)
            }
            Key::Tag(label) => {
                let (label, program) = (self.label(label), &mut self.out.program);
                program.types.present_field(&program.names, scrutinee, label).unwrap_or(Type::UNIT)
            }
            Key::Ref => self.argument(scrutinee, 0),
            Key::Literal(_) | Key::Name => scrutinee,
        }
    }

    fn arm_pattern(&mut self, key: Key<'t>, scrutinee: Type, payload: Option<Var>) -> Pattern<'ir> {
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

    /// The part of `whole` at `place`, for a value that has passed the tests on the way there.
    pub(super) fn project(
        &mut self,
        place: Place,
        whole: Subject<'ir>,
        position: Position,
        polymorphic: bool,
    ) -> Subject<'ir> {
        let (parent, step) = self.places.last_step(place);
        let above = match step {
            Step::Root(_) => return whole,
            _ => with_stack(|| self.project(parent, whole, position, polymorphic)),
        };
        match step {
            Step::Field(label) => self.field(above, label),
            Step::Derived(_) => self.derived(above, self.places.derivation(place)),
            Step::Root(_) | Step::Payload(Key::Name) => above,
            Step::Payload(Key::Ref) if !polymorphic => self.contents(above),
            // No reference is polymorphic, so the tests have failed already.
            Step::Payload(Key::Ref) => {
                let ty = self.argument(above.1, 0);
                (self.raise(Var::BIND, ty, position), ty)
            }
            Step::Payload(key) => {
                let ty = self.payload_type(key, above.1);
                let var = self.temporary(ty);
                let hit = Arm { pattern: self.arm_pattern(key, above.1, Some(var)), body: Term::Var(var) };
                let miss = Arm { pattern: Pattern::Default, body: self.raise(Var::BIND, ty, position) };
                let arms = self.out.arena.alloc([hit, miss]);
                let total = matches!(key, Key::Constructor { family, .. } if self.tables[family].constructors.len() == 1);
                (Term::Case { scrutinee: self.alloc(above.0), arms: &arms[..2 - usize::from(total)] }, ty)
            }
        }
    }
}
