//! Printing types.

use super::Printer;
use super::sugar::is_tuple;
use super::type_vars::{Hint, Printed};
use crate::text::spelling::{HEADS, word_for, write_number};
use crate::{Builtin, Head, Kind, Label, Type, TypeVar, with_stack};

/// A first argument that takes several lines is aligned after a name up to this long, and goes under a longer one.
const MAX_HANGING_NAME: usize = 12;

/// What may stand in a place without parentheses.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
    Atom,
    Applied,
    Product,
    Any,
}

impl Printer<'_, '_> {
    pub(super) fn ty(&mut self, ty: Type) {
        self.type_at(ty, Level::Any);
    }

    /// Prints ` : type`.
    pub(super) fn annotation(&mut self, ty: Type) {
        self.annotation_by(2, |this| this.ty(ty));
    }

    /// Prints ` :` and then a type, which starts a line with this much more indentation unless all of it fits.
    pub(super) fn annotation_by(&mut self, indent: u8, print: impl FnOnce(&mut Self)) {
        self.out.push(" :");
        let block = self.out.begin(indent);
        self.out.space_or_break();
        print(self);
        self.out.end_item(block);
    }

    /// Prints the type of a definition, whose `forall` has the variables of the `/\` that will follow.
    pub(super) fn scheme(&mut self, ty: Type, params: &[TypeVar]) {
        let types = &self.program.types;
        match (types.head(ty), types.args(ty)) {
            (Head::Forall(kinds), &[body]) if !self.survey.is_named(ty) => {
                self.quantifier("forall", types.kinds(kinds), Hint::Vars(params), body)
            }
            _ => self.ty(ty),
        }
    }

    /// Prints `[type, ...]`.
    pub(super) fn type_arguments(&mut self, types: &[Type]) {
        self.paragraph("[", types, ",", "]", |this, &ty| this.ty(ty));
    }

    pub(super) fn type_at(&mut self, ty: Type, level: Level) {
        if self.out.text.len() > self.limit {
            return;
        }
        if !self.survey.is_named(ty) {
            self.spelled_out(ty, level);
        } else if self.survey.needs_invented_name(ty) {
            self.by_invented_name(ty, level);
        } else {
            self.by_source_name(ty, level);
        }
    }

    pub(super) fn spelled_out(&mut self, ty: Type, level: Level) {
        let types = &self.program.types;
        let (head, args) = (types.head(ty), types.args(ty));
        if args.is_empty() {
            return self.type_name(head);
        }
        with_stack(|| match (head, args) {
            (Head::Arrow, [_, _]) => self.parenthesized(level < Level::Any, |this| this.arrows(ty)),
            (Head::Record(shape), _) if is_tuple(types.labels(shape).iter().copied()) => {
                self.parenthesized(level < Level::Product, |this| {
                    this.paragraph("", args, " *", "", |this, &field| this.type_at(field, Level::Applied));
                });
            }
            (Head::Record(shape), _) => self.record_type(types.labels(shape), args),
            (Head::Forall(kinds) | Head::Exists(kinds), &[body]) => {
                let word = if matches!(head, Head::Forall(_)) { "forall" } else { "exists" };
                let spellings = self.program.quantifier_names.get(&ty).filter(|_| self.limit != usize::MAX);
                let hint = spellings.map_or(Hint::NONE, |names| Hint::Spellings(names));
                self.parenthesized(level < Level::Any, |this| {
                    this.quantifier(word, types.kinds(kinds), hint, body)
                });
            }
            (Head::Constrained, [sides @ .., body]) => {
                self.parenthesized(level < Level::Any, |this| this.constrained(sides, *body))
            }
            (Head::OpenRecord, &[row]) => self.row("{", row, "}"),
            (Head::Variant, &[row]) => self.row("[", row, "]"),
            (Head::Row(shape), _) if args.len() == types.labels(shape).len() + 1 => {
                self.row_entries("<", ty, ">")
            }
            (Head::Uniform, [_]) => self.row_entries("<", ty, ">"),
            (Head::Recursive(place), &[system]) => self.recursive_type(place, system, level),
            (Head::System(count), _) if args.len() == count as usize => self.system(args),
            _ => self.applied(level, args, |this| this.type_name(head)),
        });
    }

    /// Prints a name and its arguments.
    pub(super) fn applied(&mut self, level: Level, args: &[Type], name: impl FnOnce(&mut Self)) {
        let Some((&first, others)) = args.split_first() else { return name(self) };
        self.parenthesized(level < Level::Applied, |this| {
            let (block, start) = (this.out.begin(2), this.out.text.len());
            name(this);
            let argument = |this: &mut Self, arg| with_stack(|| this.type_at(arg, Level::Atom));
            match this.out.text.len() - start {
                width @ 1..=MAX_HANGING_NAME => {
                    this.out.push(" ");
                    let hanging = this.out.begin(width as u8 - 1);
                    argument(this, first);
                    this.out.end_indent(hanging);
                }
                _ => this.item(|this| argument(this, first)),
            }
            others.iter().for_each(|&arg| this.item(|this| argument(this, arg)));
            this.out.end_group(block);
        });
    }

    pub(super) fn printed(&mut self, name: Printed) {
        self.out.push(self.names.types.text(name));
    }

    #[inline]
    fn type_name(&mut self, head: Head) {
        match head {
            Head::Builtin(builtin) if builtin != Builtin::Presence => self.out.push(builtin.name()),
            Head::Data(data) => self.names.data(data, &mut self.out.text),
            Head::Var(var) => {
                let name = self.names.types.var(var);
                self.printed(name);
            }
            Head::Bound(index) => self.bound_var(index),
            Head::Record(_) => self.out.push("unit"),
            Head::System(0) => self.out.push("rec [.]"),
            _ => self.out.push(word_for(HEADS, head)),
        }
    }

    fn arrows(&mut self, mut ty: Type) {
        let (types, block) = (&self.program.types, self.out.begin(0));
        let mut item = self.out.begin(0);
        while let (Head::Arrow, &[parameter, result]) = (types.head(ty), types.args(ty)) {
            self.type_at(parameter, Level::Product);
            self.out.push(" ->");
            self.out.end_item(item);
            item = self.out.begin(0);
            self.out.space_or_break();
            ty = result;
            if self.survey.is_named(ty) || self.out.text.len() > self.limit {
                break;
            }
        }
        self.ty(ty);
        self.out.end_item(item);
        self.out.end_group(block);
    }

    fn record_type(&mut self, labels: &[Label], types: &[Type]) {
        self.block("{", labels.iter().zip(types), "}", |this, (&label, &ty)| {
            this.names.label(label, &mut this.out.text);
            this.annotation(ty);
        });
    }

    pub(super) fn quantifier(&mut self, word: &str, kinds: &[Kind], hint: Hint<'_>, body: Type) {
        self.out.push(word);
        self.with_quantified(kinds.len(), hint, |this| {
            this.kinded_bound_vars(kinds);
            this.out.push(".");
            let block = this.out.begin(if this.returns_quantifier(body) { 0 } else { 2 });
            this.item(|this| this.ty(body));
            this.out.end_group(block);
        });
    }

    /// Whether `ty` is `t -> forall ...`. A chain of such types stays in one column.
    fn returns_quantifier(&self, ty: Type) -> bool {
        let types = &self.program.types;
        let (Head::Arrow, &[_, result]) = (types.head(ty), types.args(ty)) else { return false };
        matches!(types.head(result), Head::Forall(_))
    }

    /// Names the variables of a binder, and begins their scope.
    pub(super) fn declare_type_vars(&mut self, vars: &[TypeVar]) {
        for &var in vars {
            if self.names.types.is_declared(var) {
                self.forget_open_types();
            }
            self.names.types.declare(var);
        }
    }

    /// Prints `a (b : eq) c.`
    pub(super) fn type_binders(&mut self, vars: &[TypeVar]) {
        self.type_variables(vars);
        self.out.push(".");
    }

    pub(super) fn type_variables(&mut self, vars: &[TypeVar]) {
        for (index, &var) in vars.iter().enumerate() {
            self.out.push(if index > 0 { " " } else { "" });
            self.kinded(self.program.types.var_kind(var), |this| this.type_name(Head::Var(var)));
        }
    }

    fn kinded(&mut self, kind: Kind, name: impl FnOnce(&mut Self)) {
        match kind {
            Kind::Type => name(self),
            _ => {
                self.out.push("(");
                name(self);
                self.out.push(" : ");
                self.kind(kind);
                self.out.push(")");
            }
        }
    }

    /// Runs `print` with names for `count` more bound variables.
    pub(super) fn with_quantified(&mut self, count: usize, hint: Hint<'_>, print: impl FnOnce(&mut Self)) {
        let outer = self.names.types.bind(count, hint);
        print(self);
        self.names.types.unbind(count, outer);
    }

    /// Prints the nearest `count` of them, each after a space.
    pub(super) fn bound_vars(&mut self, count: usize) {
        for index in 0..count as u32 {
            self.out.push(" ");
            self.bound_var(index);
        }
    }

    /// The same for variables of these kinds.
    pub(super) fn kinded_bound_vars(&mut self, kinds: &[Kind]) {
        for (index, &kind) in (0..).zip(kinds) {
            self.out.push(" ");
            self.kinded(kind, |this| this.bound_var(index));
        }
    }

    pub(super) fn bound_var(&mut self, index: u32) {
        match self.names.types.bound(index) {
            Some(name) => self.printed(name),
            None => {
                self.out.push("^");
                write_number(index.into(), &mut self.out.text);
            }
        }
    }
}
