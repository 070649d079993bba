//! Abbreviations with a parameter that stands for a row, as in `type 'r named = {name : string, ... : 'r}`.
//!
//! The template itself says which parameters those are and what labels they lack, so a signature or a functor has
//! nothing more to carry along. The argument for one is a row variable, or a record or variant type that lends its row.

use mlc_ir::with_stack;
use mlc_solver::{Head, Shape, Sort, Ty};
use mlc_syntax::ast::{self, Name, RowTail, TyKind};
use mlc_syntax::{Diagnostic, Span};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::elaborator::{Elaborator, Mode, solver_label};

impl Elaborator<'_, '_> {
    /// The template of an abbreviation, whose parameters take their sorts from their uses.
    pub fn sorted_abbreviation(&mut self, params: &[Name], ty: &ast::Ty<'_>) -> Ty {
        let (variables, body) = self.scoped(|this| {
            let variables: Vec<Ty> =
                params.iter().map(|&name| this.explicit_variable(name, true, ty.span)).collect();
            (variables, this.template(ty))
        });
        for (name, &variable) in params.iter().zip(&variables) {
            match self.solver.bound(variable).sort {
                Sort::Type => {}
                Sort::FieldRow => self.tables.has_row_parameters = true,
                _ => {
                    let message = "a type's parameter can stand only for a type, or for what follows `... :`";
                    self.error("type::sort", name.span, message.to_string());
                    return Ty::UNKNOWN;
                }
            }
        }
        self.solver.parameterize(body, &variables, 0)
    }

    /// The parameters of `template` that are rows, with the labels that each lacks.
    fn row_parameters(&mut self, template: Ty) -> FxHashMap<u32, Shape> {
        let (mut pending, mut seen, mut rows) = (vec![template], FxHashSet::default(), FxHashMap::default());
        while let Some(ty) = pending.pop() {
            if let Some(Head::Open | Head::Variant) = self.solver.head(ty)
                && let (elements, tail) = self.solver.flatten(self.solver.args(ty)[0])
                && let Some(Head::Param(index)) = self.solver.head(tail)
            {
                rows.insert(index, self.shape_of(elements.iter().map(|element| element.0).collect()));
            }
            pending.extend(self.solver.args(ty).iter().filter(|&&arg| seen.insert(arg)));
        }
        rows
    }

    /// The arguments of the type constructor `name`, if any of them is a row.
    pub fn arguments_with_rows(&mut self, name: Name, args: &[ast::Ty<'_>]) -> Option<SmallVec<[Ty; 4]>> {
        if !self.tables.has_row_parameters || args.is_empty() {
            return None;
        }
        let def = self.in_mode(Mode { muted: true, ..self.mode }, |this| this.lookup_type(name))?;
        let rows = Some(self.row_parameters(self.tables[def].body)).filter(|rows| !rows.is_empty())?;
        let argument = |(index, arg)| match rows.get(&index) {
            Some(&lacks) => self.row_argument(arg, lacks),
            None => self.template(arg),
        };
        Some(with_stack(|| (0..).zip(args).map(argument).collect()))
    }

    fn row_argument(&mut self, arg: &ast::Ty<'_>, lacks: Shape) -> Ty {
        let (fields, tail) = match arg.kind {
            TyKind::Var(symbol) if self.has_extensions() => {
                (&[][..], RowTail::Open(Some(Name { symbol, span: arg.span })))
            }
            TyKind::Record(fields) => (fields, RowTail::Closed),
            TyKind::Row(row) => (row.fields, row.tail),
            _ => {
                let message = "this argument stands for the other fields of a record or variant";
                let help = "write them out in braces or brackets, or, under `rows` or `variants`, give a type variable";
                self.report(Diagnostic::error("type::sort", arg.span, message).help(help));
                return Ty::UNKNOWN;
            }
        };
        if fields.iter().any(|field| self.solver.labels(lacks).contains(&solver_label(field.label))) {
            self.error("type::sort", arg.span, "this names a label that the type has already".to_string());
            return Ty::UNKNOWN;
        }
        self.row_after(lacks, fields, &tail, arg.span)
    }

    /// `template`, if an abstract type can stand for it: its arguments are all types, and a variable may stand for it.
    pub fn realisation_of_abstract(&mut self, template: Ty, span: Span) -> Ty {
        if self.has_polytypes && self.solver.is_polytype(template) {
            let message = "an abstract type cannot stand for a polymorphic type";
            let help = "wrap it in a datatype, with a constructor such as `C of forall 'a. ...`";
            self.report(Diagnostic::error("type::impredicative", span, message).help(help));
            return Ty::UNKNOWN;
        }
        if !self.tables.has_row_parameters || self.row_parameters(template).is_empty() {
            return template;
        }
        let message = "an abstract type cannot stand for one with a row parameter";
        self.report(
            Diagnostic::error("type::sort", span, message).help("give its definition in the signature"),
        );
        Ty::UNKNOWN
    }
}
