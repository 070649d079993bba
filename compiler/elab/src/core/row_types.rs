//! The type expressions of `rows`, `variants` and `rectypes`.
//!
//! A type variable's sort is that of its first use. A row variable lacks every label that stands beside it anywhere in
//! its scope, and where one of those is not written, it is absent: `{... : 'r} -> {a : int, ... : 'r}` adds a field.
//! Four words have a meaning in rows unless a type has that name: `absent`, `'f field`, `('p, t) optional`, `'r each`.

use mlc_ir::with_stack;
use mlc_solver::{Bound, Head, Label, Shape, Sort, Ty};
use mlc_syntax::ast::{self, Field, Name, RowTail, TyKind};
use mlc_syntax::{Diagnostic, Extension, Span, Symbol};
use rustc_hash::FxHashSet;

use crate::elaborator::{Elaborator, solver_label};
use crate::env::{Binding, Space};

/// An explicit type variable of a file that has extensions.
#[derive(Clone, Copy, Debug)]
pub struct Sorting {
    /// Where its uses are looked for, to find the labels that it lacks.
    pub scope: Span,
    pub is_sorted: bool,
}

fn describe(sort: Sort) -> &'static str {
    match sort {
        Sort::Field => "a field",
        Sort::Flag => "a field's presence",
        Sort::FieldRow => "the other fields of a record or variant",
        Sort::TypeRow => "a type for each other field",
        _ => "a type",
    }
}

impl<'t> Elaborator<'t, '_> {
    /// The arguments of `ty`, if it applies the special word `word` to this many.
    pub fn special<'a>(&self, ty: &ast::Ty<'a>, word: &str, arity: usize) -> Option<&'a [ast::Ty<'a>]> {
        let TyKind::Apply(name, args) = ty.kind else { return None };
        let is_special = self.text(name.symbol) == word && args.len() == arity;
        (is_special && self.scope.peek(&self.tables, Space::Type, name.symbol).is_none()).then_some(args)
    }

    pub fn has_special_field(&self, fields: &[Field<ast::Ty<'_>>]) -> bool {
        let words = [("absent", 0), ("field", 1), ("optional", 2)];
        fields.iter().any(|field| {
            self.is_either(&field.value)
                || words.iter().any(|&(word, arity)| self.special(&field.value, word, arity).is_some())
        })
    }

    /// The variable `name`, which must be of this sort.
    pub fn sorted_variable(&mut self, name: Name, sort: Sort, lacks: Shape) -> Ty {
        let variable = self.type_variable(name);
        let bound = self.solver.bound(variable);
        let is_new = self
            .group
            .sortings
            .get_mut(&variable)
            .is_some_and(|known| !std::mem::replace(&mut known.is_sorted, true));
        let text = self.text(name.symbol);
        let (message, help) = if is_new {
            let mut sorted = bound;
            (sorted.sort, sorted.lacks) = (sort, lacks);
            self.solver.set_bound(variable, sorted);
            return variable;
        } else if variable == Ty::UNKNOWN || (bound.sort, bound.lacks) == (sort, lacks) {
            return variable;
        } else if !variable.is_node() {
            let help = "let the parameter stand for the whole record or variant";
            (
                format!("`{text}` is a parameter of a datatype, so it cannot stand for {}", describe(sort)),
                help,
            )
        } else if bound.sort == sort {
            (
                format!("`{text}` stands beside other labels here than where it is first used"),
                "name those labels there too, as in `{a : absent, ... : 'r}`",
            )
        } else {
            (
                format!(
                    "`{text}` stands for {} here, but elsewhere for {}",
                    describe(sort),
                    describe(bound.sort)
                ),
                "use another variable",
            )
        };
        self.report(Diagnostic::error("type::sort", name.span, message).help(help));
        Ty::UNKNOWN
    }

    fn variable_argument(&mut self, ty: &ast::Ty<'_>, sort: Sort, lacks: Shape) -> Ty {
        let TyKind::Var(symbol) = ty.kind else {
            self.error(
                "type::sort",
                ty.span,
                format!("only a type variable can stand for {}", describe(sort)),
            );
            return Ty::UNKNOWN;
        };
        self.sorted_variable(Name { symbol, span: ty.span }, sort, lacks)
    }

    fn field_template(&mut self, ty: &ast::Ty<'_>) -> Ty {
        if self.special(ty, "absent", 0).is_some() {
            self.solver.term(Head::Absent, &[])
        } else if let Some(field) = self.either_field(ty) {
            field
        } else if let Some([field]) = self.special(ty, "field", 1) {
            self.variable_argument(field, Sort::Field, Shape::EMPTY)
        } else if let Some([flag, ty]) = self.special(ty, "optional", 2) {
            self.emitter.uses_evidence = true;
            let parts = [self.variable_argument(flag, Sort::Flag, Shape::EMPTY), self.template(ty)];
            self.solver.term(Head::Optional, &parts)
        } else {
            let ty = self.template(ty);
            self.solver.term(Head::Present, &[ty])
        }
    }

    fn row_template(&mut self, elements: Vec<(Label, Ty)>, tail: Ty) -> Ty {
        let (Head::Record(shape), mut args) = self.record_parts(elements) else { return tail };
        if args.is_empty() {
            return tail;
        }
        args.push(tail);
        self.solver.term(Head::Row(shape), &args)
    }

    pub fn shape_of(&mut self, mut labels: Vec<Label>) -> Shape {
        labels.sort_unstable();
        labels.dedup();
        self.solver.shape(&labels)
    }

    /// A record or variant type over a row.
    pub fn row_type(
        &mut self,
        head: Head,
        fields: &[Field<ast::Ty<'_>>],
        tail: &RowTail<'_>,
        span: Span,
    ) -> Ty {
        let row = self.row_after(Shape::EMPTY, fields, tail, span);
        self.solver.term(head, &[row])
    }

    /// The row that goes on from the labels `before`.
    pub fn row_after(
        &mut self,
        before: Shape,
        fields: &[Field<ast::Ty<'_>>],
        tail: &RowTail<'_>,
        span: Span,
    ) -> Ty {
        let field =
            |field: &Field<ast::Ty<'_>>| (solver_label(field.label), self.field_template(&field.value));
        let mut elements: Vec<(Label, Ty)> = with_stack(|| fields.iter().map(field).collect());
        let labels =
            elements.iter().map(|element| element.0).chain(self.solver.labels(before).iter().copied());
        let written = self.shape_of(labels.collect());
        let absent = self.solver.term(Head::Absent, &[]);
        let tail = match tail {
            RowTail::Closed => self.solver.term(Head::Uniform, &[absent]),
            RowTail::Open(None) if self.has(Extension::Subtyping) => self.solver.term(Head::Top, &[]),
            RowTail::Open(None) => self.anonymous_row(written, span),
            RowTail::Open(Some(name)) => {
                let lacks = self.labels_beside(*name, written);
                let is_written = |label: &&Label| self.solver.labels(written).binary_search(label).is_ok();
                elements.extend(
                    self.solver
                        .labels(lacks)
                        .iter()
                        .filter(|label| !is_written(label))
                        .map(|&label| (label, absent)),
                );
                self.sorted_variable(*name, Sort::FieldRow, lacks)
            }
            RowTail::Total(ty) if let Some(row) = self.either_row(ty, written) => row,
            RowTail::Total(ty) => {
                let types = self.row_of_types(ty, written);
                match self.solver.head(types) {
                    Some(Head::Uniform) => {
                        let field = self.solver.term(Head::Present, &[self.solver.args(types)[0]]);
                        self.solver.term(Head::Uniform, &[field])
                    }
                    _ => self.solver.term(Head::LiftedPresent, &[types]),
                }
            }
        };
        self.row_template(elements, tail)
    }

    /// A bare `...` is a variable of its own, where the type may have one.
    fn anonymous_row(&mut self, lacks: Shape, span: Span) -> Ty {
        let variable = self.solver.fresh_with(Bound::of_sort(Sort::FieldRow, lacks));
        let Some(anonymous) = &mut self.group.anonymous_rows else {
            let message = "a declared type must be complete, so `...` cannot stand in it".to_string();
            self.error("type::sort", span, message);
            return Ty::UNKNOWN;
        };
        anonymous.push(variable);
        variable
    }

    fn labels_beside(&mut self, name: Name, written: Shape) -> Shape {
        let mut labels = self.solver.labels(written).to_vec();
        if let Some(Binding::TyVar(variable)) = self.probe(Space::Type, name.symbol)
            && let Some(&Sorting { scope, is_sorted }) = self.group.sortings.get(&variable)
        {
            labels.extend(self.solver.labels(self.solver.bound(variable).lacks));
            let tail =
                |row: &ast::RowTy<'_>| if let RowTail::Open(Some(tail)) = row.tail { tail } else { name };
            let from = self.open_rows.partition_point(|row| tail(row).span.start < scope.start);
            let rows = self.open_rows[from..]
                .iter()
                .take_while(|row| !is_sorted && tail(row).span.start < scope.end);
            let beside = rows.filter(|row| tail(row).symbol == name.symbol).flat_map(|row| row.fields);
            labels.extend(beside.map(|field| solver_label(field.label)));
        }
        self.shape_of(labels)
    }

    /// What follows `_ :`. It is one type for all labels, but for its parts marked `each`.
    pub fn row_of_types(&mut self, ty: &ast::Ty<'_>, lacks: Shape) -> Ty {
        if let Some([each]) = self.special(ty, "each", 1) {
            let TyKind::Row(ast::RowTy { fields, tail: RowTail::Total(others), variant: false }) = each.kind
            else {
                return self.variable_argument(each, Sort::TypeRow, lacks);
            };
            let field = |field: &Field<ast::Ty<'_>>| (solver_label(field.label), self.template(&field.value));
            let elements: Vec<(Label, Ty)> = fields.iter().map(field).collect();
            let labels =
                self.solver.labels(lacks).iter().copied().chain(elements.iter().map(|element| element.0));
            let (count, inner) =
                (self.solver.labels(lacks).len() + elements.len(), self.shape_of(labels.collect()));
            if self.solver.labels(inner).len() < count {
                self.error(
                    "type::sort",
                    each.span,
                    "this row names a label that its record names already".to_string(),
                );
                return Ty::UNKNOWN;
            }
            let tail = with_stack(|| self.row_of_types(others, inner));
            return self.row_template(elements, tail);
        }
        let element = match ty.kind {
            TyKind::Arrow(parameter, result) => {
                let rows =
                    with_stack(|| [self.row_of_types(parameter, lacks), self.row_of_types(result, lacks)]);
                if rows.iter().any(|&row| self.solver.head(row) != Some(Head::Uniform)) {
                    return self.solver.term(Head::LiftedArrow, &rows);
                }
                self.solver.term(Head::Arrow, &rows.map(|row| self.solver.args(row)[0]))
            }
            _ => self.template(ty),
        };
        self.solver.term(Head::Uniform, &[element])
    }

    /// `(ty as name)`
    pub fn recursive_type(&mut self, ty: &ast::Ty<'_>, name: Symbol, span: Span) -> Ty {
        let itself = self.solver.rigid(Bound::NONE);
        let body = self.scoped(|this| {
            this.scope.bind(name, Binding::TyVar(itself));
            with_stack(|| this.template(ty))
        });
        if self.recurs_unguarded(body, itself) {
            let fault = "may recur only inside a variant or a record, or with `rectypes` inside any type";
            self.error("type::circular", span, format!("`{}` {fault}", self.text(name)));
            return Ty::UNKNOWN;
        }
        match self.solver.close(body, &[itself]) {
            closed if closed == body => body,
            closed => {
                let system = self.solver.term(Head::System(1), &[closed]);
                let recursive = self.solver.term(Head::Recursive(0), &[system]);
                self.unless_faulty(recursive, span)
            }
        }
    }

    fn recurs_unguarded(&self, body: Ty, itself: Ty) -> bool {
        let (mut pending, mut seen) = (vec![body], FxHashSet::default());
        while let Some(ty) = pending.pop() {
            if ty == itself {
                return true;
            }
            let binds =
                |head: Head| head.is_quantifier() || matches!(head, Head::Recursive(_) | Head::System(_));
            let guards = |head| !binds(head) && self.solver.guards(head);
            if !self.solver.head(ty).is_none_or(guards) && seen.insert(ty) {
                pending.extend(self.solver.args(ty));
            }
        }
        false
    }
}
