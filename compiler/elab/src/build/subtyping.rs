//! The IR under `subtyping`: the scopes of its existential variables, and the types at which values are taken apart.
//!
//! A variable of the solver that no scheme quantifies is not given a type. It becomes an `%exists` variable of its
//! scope, and the checker finds again that there is a solution. `subsume` then writes out the subsumptions.

use mlc_ir::{self as ir, Binding, Builtin, Kind, RowFunction, Term, Type, TypeVar, Var};
use mlc_solver::{Head, Ty};
use mlc_syntax::ast::Literal;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Builder;
use super::places::Subject;
use crate::env::{Rep, ValueType};
use crate::matches::{Branch, Key};
use crate::typed::{Generalized, Subsumption};

#[derive(Default)]
pub struct Subsumptions {
    /// The existential variables of the top level, and of each `let` being built within it.
    outermost: Vec<TypeVar>,
    scopes: Vec<Vec<TypeVar>>,
    /// The definitions that have all their subsumptions.
    pub(super) finished: FxHashSet<Var>,
    /// The types of the literals in patterns, by their addresses.
    literals: FxHashMap<usize, Ty>,
}

impl Subsumptions {
    pub fn literal_type(&self, literal: &Literal<'_>) -> Ty {
        self.literals.get(&std::ptr::from_ref(literal).addr()).copied().unwrap_or(Ty::UNKNOWN)
    }

    pub fn note_literal(&mut self, literal: &Literal<'_>, ty: Ty) {
        self.literals.insert(std::ptr::from_ref(literal).addr(), ty);
    }
}

impl<'t, 'ir> Builder<'_, 't, 'ir> {
    /// A new existential variable of the scope with this rank, or of the innermost.
    fn existential(&mut self, kind: Kind, rank: u32) -> TypeVar {
        let (var, all) = (self.out.program.types.new_var(kind), &mut self.out.subsumptions);
        let scope = all.scopes.len().min(rank as usize).checked_sub(1);
        scope.map_or(&mut all.outermost, |scope| &mut all.scopes[scope]).push(var);
        var
    }

    /// A type that only the subsumptions which mention it say anything about.
    pub(super) fn some_type(&mut self) -> Type {
        let var = self.existential(Kind::Type, u32::MAX);
        self.out.program.types.var(var)
    }

    /// What a variable decodes to, or an abstract type with a range for an argument.
    #[inline(never)]
    pub(super) fn decode_bounded(&mut self, ty: Ty) -> Option<Type> {
        let is_range = |&arg: &Ty| self.solver.head(self.solver.resolve(arg)) == Some(Head::Range);
        match self.solver.head(ty) {
            None => {
                let kind = self.kind(self.solver.bound(ty));
                let var = self.existential(kind, self.solver.rank(ty));
                Some(self.out.program.types.var(var))
            }
            Some(Head::Con(con)) if self.solver.args(ty).iter().any(is_range) => {
                let Rep::Sealed(template) = self.tables[con].rep else { return None };
                let args = self.solver.args(ty).to_vec();
                let definition = self.solver.substitute_ranges(template, &args);
                Some(ir::with_stack(|| self.ty(definition)))
            }
            _ => None,
        }
    }

    /// Finishes the bindings of a declaration at top level.
    pub(super) fn subsume_outermost(&mut self) {
        let mut bindings = std::mem::take(&mut self.out.bindings);
        bindings.iter_mut().for_each(|binding| *binding = self.subsume_binding(*binding));
        let types = std::mem::take(&mut self.out.subsumptions.outermost);
        self.out.bindings.extend(self.exists(&types).into_iter().chain(bindings));
    }

    fn exists(&self, types: &[TypeVar]) -> Option<Binding<'ir>> {
        (!types.is_empty()).then(|| Binding::Exists { types: self.out.arena.alloc_slice_copy(types) })
    }

    pub(super) fn generalized(&mut self, &Generalized { value, exp, witness }: &Generalized<'t>) {
        let ValueType::Let(binding) = self.tables[value].ty else { return };
        let ((params, var), (constraints, ty)) =
            (self.binder(value), self.solver.constraints_of(self.solver.let_type(binding)));
        self.out.subsumptions.scopes.push(Vec::new());
        let (ty, body) = (self.ty(ty), self.exp(exp));
        let mut body = self.at_type(&body, ty);
        let types = self.out.subsumptions.scopes.pop().unwrap_or_default();
        if let Some(exists) = self.exists(&types) {
            body = Term::Let { bindings: self.out.arena.alloc([exists]), body: self.alloc(body) };
        }
        self.define(var, self.type_lambda(params, body));
        self.out.subsumptions.finished.insert(var);
        if let Some(witness) = witness.filter(|_| !constraints.is_empty()) {
            let (instance, top) = (self.value(&witness), self.out.program.types.make(ir::Head::Top, &[]));
            let var = self.temporary(top);
            self.define(var, instance);
        }
    }

    pub(super) fn subsumption(&mut self, &Subsumption { exp, ty, witness }: &Subsumption<'t>) -> Term<'ir> {
        let (term, witness) = (self.exp(exp), witness.map(|witness| Term::Var(self.var(witness))));
        Term::Subsume { term: self.alloc(term), ty: self.ty(ty), witness: witness.map(|it| self.alloc(it)) }
    }

    pub(super) fn seen_at(&self, (term, own): Subject<'ir>, ty: Type) -> Subject<'ir> {
        (if own == ty { term } else { Term::Subsume { term: self.alloc(term), ty, witness: None } }, ty)
    }

    /// The subject of a match, which is known only to be below its type, at just that type.
    #[inline]
    pub(super) fn with_own_type(&self, (term, ty): Subject<'ir>) -> Subject<'ir> {
        match term {
            _ if !self.solver.is_subtyping() => (term, ty),
            Term::Var(var) if self.out.program[var].ty == ty => (term, ty),
            _ => (Term::Subsume { term: self.alloc(term), ty, witness: None }, ty),
        }
    }

    /// The record or variant type with something present at each of `labels`, and `tail` at the others.
    fn having(&mut self, head: ir::Head, labels: &[ir::Label], tail: Type) -> Type {
        let field = |&label| {
            let ty = self.some_type();
            (label, self.out.program.types.make(ir::Head::Present, &[ty]))
        };
        let fields = labels.iter().map(field).collect();
        let row = self.out.program.types.row(fields, tail);
        self.out.program.types.make(head, &[row])
    }

    /// `record` at a type that shows this field.
    pub(super) fn with_field(&mut self, record: Subject<'ir>, label: ir::Label) -> Subject<'ir> {
        let program = &mut self.out.program;
        let is_record = program.types.record_row(record.1).is_some();
        if is_record && program.types.present_field(&program.names, record.1, label).is_some() {
            return record;
        }
        let top = program.types.make(ir::Head::Top, &[]);
        let ty = self.having(ir::Head::OpenRecord, &[label], top);
        self.seen_at(record, ty)
    }

    /// `subject` at a type with this head and exact arguments.
    pub(super) fn with_head(&mut self, subject: Subject<'ir>, head: ir::Head, arity: u32) -> Subject<'ir> {
        let types = &mut self.out.program.types;
        let own = types.unfold(subject.1);
        if types.head(own) == head && types.args(own).iter().all(|&arg| types.head(arg) != ir::Head::Range) {
            return (subject.0, own);
        }
        let args: Vec<Type> = (0..arity).map(|_| self.some_type()).collect();
        let ty = self.out.program.types.make(head, &args);
        self.seen_at(subject, ty)
    }

    /// `subject` at the type that these branches test it at.
    pub(super) fn scrutinee(
        &mut self,
        subject: Subject<'ir>,
        branches: &[Branch<'t>],
        is_open: bool,
    ) -> Subject<'ir> {
        match branches.first().map(|branch| branch.key).filter(|_| self.solver.is_subtyping()) {
            None | Some(Key::Name) => subject,
            Some(Key::Constructor { family, .. }) => {
                let data = self.data(family);
                self.with_head(subject, ir::Head::Data(data), self.tables[family].arity)
            }
            Some(Key::Ref) => self.with_head(subject, ir::Head::Builtin(Builtin::Ref), 1),
            Some(Key::Exception(_)) => self.seen_at(subject, Type::EXN),
            Some(Key::Literal(literal)) => {
                let ty = self.ty(self.out.subsumptions.literal_type(literal));
                self.seen_at(subject, ty)
            }
            Some(Key::Tag(_)) => {
                let tag = |branch: &Branch<'_>| {
                    if let Key::Tag(tag) = branch.key { Some(self.label(tag)) } else { None }
                };
                let (tags, types): (Vec<ir::Label>, _) =
                    (branches.iter().filter_map(tag).collect(), &mut self.out.program.types);
                let tail = if is_open { types.make(ir::Head::Top, &[]) } else { types.empty_row() };
                let ty = self.having(ir::Head::Variant, &tags, tail);
                self.seen_at(subject, ty)
            }
        }
    }

    /// `whole` at the type of what is `left` of it without `labels`, but with anything at those.
    pub(super) fn before_removal(
        &mut self,
        whole: Subject<'ir>,
        left: Type,
        labels: &[ir::Label],
    ) -> Term<'ir> {
        if labels.is_empty() {
            return self.seen_at(whole, left).0;
        }
        let types = &mut self.out.program.types;
        let top = types.make(ir::Head::Top, &[]);
        let (head, row, field) = match types.record_row(left) {
            Some(row) => (ir::Head::OpenRecord, row, top),
            None => (ir::Head::Variant, types.args(left)[0], types.make(ir::Head::Present, &[top])),
        };
        let row = types.row_with(row, labels.iter().map(|&label| (label, field)).collect());
        let ty = types.make(head, &[row]);
        self.seen_at(whole, ty).0
    }

    /// `Row.override`, `Row.union` or `Row.send` at these types.
    pub(super) fn row_call(&mut self, function: RowFunction, types: &'ir [Type]) -> Term<'ir> {
        let (table, arena) = (&mut self.out.program.types, self.out.arena);
        let first = table.make(ir::Head::OpenRecord, &[types[0]]);
        let call = |arguments| Term::RowCall { function, types, arguments: arena.alloc(arguments) };
        if function == RowFunction::Send {
            let tags = table.make(ir::Head::LiftedPresent, &[types[1]]);
            let params = [first, table.make(ir::Head::Variant, &[tags])].map(|ty| self.temporary(ty));
            return self.lambda(params[0], self.lambda(params[1], call(params.map(Term::Var))));
        }
        let second = table.make(ir::Head::OpenRecord, &[types[1]]);
        let pair = table.tuple(&[first, second]);
        let param = self.temporary(pair);
        self.lambda(param, call([1, 2].map(|index| self.select(Term::Var(param), ir::Label::Index(index)))))
    }
}
