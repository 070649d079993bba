//! Constraint generation under `subtyping`. It is the usual one, with each equation read as an inequality: what is
//! found is below what is expected, and in a pattern the other way round. This module holds the forms that differ.

mod matches;
mod row_functions;
mod types;
mod values;

use mlc_ir::Builtin;
use mlc_solver::{Constraint, Failure, Head, Inequality, Label, Scheme, Site, Ty};
use mlc_syntax::ast::{self, ExpKind};
use mlc_syntax::{Diagnostic, Extension, Extensions, Span};

use crate::elaborator::{Elaborator, Expected};
use crate::env::{FamilyId, Rep, ValueId, ValueType};
use crate::group::Haste;
use crate::matches::Place;
use crate::report::Reason;
use crate::typed::{Exp, Subsumption, Use};

#[derive(Default)]
pub struct Subtyping {
    pub in_pattern: bool,
    /// Whether the types of the program's values will be shown.
    pub summarises: bool,
    /// The place and type of the payload of each tag in the last pattern.
    payloads: Vec<(Place, Ty)>,
    /// How many datatypes have their variances.
    families: u32,
    /// An extension of an earlier file, whose values this one could not use.
    rival: Option<Extension>,
    total_record: Option<Span>,
    concatenation: Option<Span>,
}

impl<'t> Elaborator<'t, '_> {
    /// Starts a source file, at `span`. Subtyping stays on from the first that has it.
    pub fn choose_subtyping(&mut self, extensions: Extensions, span: Span) {
        let rivals = [Extension::Forall, Extension::Forget, Extension::Coercions];
        self.subtyping.rival =
            self.subtyping.rival.or(rivals.into_iter().find(|&it| extensions.contains(it)));
        let message = match (
            self.solver.is_subtyping(),
            extensions.contains(Extension::Subtyping),
            self.subtyping.rival,
        ) {
            (true, false, _) => "a file without `subtyping` cannot follow one with it".to_string(),
            (false, true, Some(rival)) => format!("a file with `subtyping` cannot follow one with `{rival}`"),
            (false, true, None) => return self.begin_subtyping(),
            _ => return,
        };
        let help = "the values of each have types that the other cannot use";
        self.halt(Diagnostic::error("type::extensions", span, message).help(help));
    }

    fn begin_subtyping(&mut self) {
        self.finish_group();
        self.solver.begin_subtyping();
        self.group
            .trace
            .iter_mut()
            .for_each(|trace| trace.only_recovers = std::mem::take(&mut trace.explains));
        if self.group.haste == Haste::Allowed {
            self.group.haste = Haste::Forbidden;
        }
        self.add_row_functions();
        let Some(Head::Con(first)) = self.solver.head(self.builtins.int) else { return };
        let is_vector =
            |&con: &mlc_solver::Con| matches!(self.tables[con].rep, Rep::Builtin(Builtin::Vector));
        let vector = self.solver.cons_since(first).find(is_vector);
        let element = self.solver.term(Head::Param(0), &[]);
        self.solver.infer_variances(vector.map(|con| (con, 1, vec![element])).as_slice());
    }

    /// Finds those of the datatypes declared since the last call.
    pub fn find_variances(&mut self) {
        while self.subtyping.families < self.tables.next_family().0 {
            let group = self.tables[FamilyId(self.subtyping.families)].group.clone();
            self.subtyping.families = group.end;
            let families = group.map(|id| &self.tables[FamilyId(id)]);
            let payloads = |family: &crate::env::Family| {
                family.constructors.iter().filter_map(|it| it.payload).collect()
            };
            let group: Vec<_> = families.map(|family| (family.con, family.arity, payloads(family))).collect();
            self.solver.infer_variances(&group);
        }
    }

    pub fn solve_inequalities(&mut self) -> Result<(), Failure> {
        self.find_variances();
        let outcome = self.solver.solve_inequalities(&self.group.constraints);
        self.group.constraints.clear();
        outcome
    }

    /// Gives the values of the finished program the schemes that they are shown with.
    pub fn summarise(&mut self, values: Vec<ValueId>) {
        let is_wanted = self.subtyping.summarises && self.errors == 0;
        for value in (0..self.tables.next_value().0).map(ValueId).filter(|_| is_wanted) {
            if let ValueType::Closed(scheme) = self.tables[value].ty {
                self.tables[value].ty = ValueType::Closed(self.solver.as_written(scheme));
            }
        }
        for value in values.into_iter().collect::<indexmap::IndexSet<_>>() {
            let summary = match self.tables[value].ty {
                ValueType::Closed(_) => continue,
                _ if !is_wanted => None,
                ValueType::Let(binding) => self.solver.summarise_let(binding).ok(),
                ValueType::Mono(ty) => self.solver.summarise(ty).ok(),
            };
            self.tables[value].ty =
                summary.map_or(ValueType::Closed(Scheme::monomorphic(Ty::UNKNOWN)), ValueType::Let);
        }
        if is_wanted {
            self.solver.finish_summaries();
        }
    }

    /// What an equation between these two types becomes.
    pub fn inequality(&self, expected: Ty, found: Ty, site: Site) -> Constraint {
        let (lower, upper) = if self.subtyping.in_pattern { (expected, found) } else { (found, expected) };
        Constraint::Inequality(Inequality::Below { lower, upper, site })
    }

    fn below(&mut self, lower: Ty, upper: Ty, site: Site) {
        self.constrain(Constraint::Inequality(Inequality::Below { lower, upper, site }));
    }

    /// Infers a type that remembers the place of `exp`, if that makes a value, for the errors that it may take part in.
    #[inline(never)]
    pub fn infer_with_origin(&mut self, exp: &'t ast::Exp<'t>) -> (&'t Exp<'t>, Ty) {
        let (typed, ty) = mlc_ir::with_stack(|| self.infer_compound(exp));
        // A call may only pass a value on. It counts as making one of a base type that has no origin yet.
        let is_base = !ty.is_node() && self.solver.args(ty).is_empty();
        if matches!(exp.kind, ExpKind::Typed(..))
            || matches!(exp.kind, ExpKind::Apply(..) | ExpKind::Infix(_)) && !is_base
        {
            return (typed, ty);
        }
        let site = self.site(exp.span, Reason::Free);
        (typed, self.solver.made_at(ty, site))
    }

    /// A use of `value`, if its scheme may have constraints.
    pub fn constrained_use(&mut self, value: ValueId, span: Span) -> Option<Use> {
        let (instance, ty) = match self.tables[value].ty {
            ValueType::Let(binding) => {
                let ((instance, ty), site) =
                    (self.solver.new_instance(binding), self.site(span, Reason::Free));
                self.constrain(Constraint::Inequality(Inequality::Use { instance, ty, site }));
                (instance, ty)
            }
            ValueType::Closed(scheme) if self.solver.head(scheme.body) == Some(Head::Constrained) => {
                self.note_row_function(value, span);
                let ((instance, body), site) =
                    (self.solver.instantiate(scheme), self.site(span, Reason::Free));
                let ((constraints, body), ty) = (self.solver.constraints_of(body), self.solver.fresh());
                constraints
                    .into_iter()
                    .chain([(body, ty)])
                    .for_each(|(lower, upper)| self.below(lower, upper, site));
                (instance, ty)
            }
            _ => return None,
        };
        Some(Use { value, instance: Some(instance), ty, at: span.start })
    }

    /// The type for a variable that is bound to a value of type `ty`. Inner schemes will mention it, so it must last.
    pub fn lasting(&mut self, ty: Ty, span: Span) -> Ty {
        if self.solver.is_stable(ty) {
            return ty;
        }
        let (variable, site) = (self.solver.fresh(), self.site(span, Reason::Free));
        self.below(ty, variable, site);
        variable
    }

    /// The records or variants that have this field, and anything at other labels.
    fn having(&mut self, head: Head, label: Label, ty: Ty) -> Ty {
        let (field, top) = (self.present(ty), self.solver.term(Head::Top, &[]));
        self.over_row(head, vec![(label, field)], top)
    }

    pub fn field_below(&mut self, record: Ty, label: Label, span: Span) -> Ty {
        let (field, site) = (self.solver.fresh(), self.site(span, Reason::Field));
        let wanted = self.having(Head::Open, label, field);
        self.below(record, wanted, site);
        field
    }

    /// `exp`, which has been checked against `expected`, at exactly that type.
    pub fn exactly(&mut self, exp: &'t Exp<'t>, expected: Expected) -> &'t Exp<'t> {
        if !self.solver.is_subtyping() {
            return exp;
        }
        Exp::Subsume(self.arena.alloc(Subsumption { exp, ty: expected.ty, witness: None })).stored(self.arena)
    }
}
