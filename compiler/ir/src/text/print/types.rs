//! Printing types, and the `where` clauses that name the large ones.

use std::mem::swap;

use super::Printer;
use super::sugar::is_tuple;
use crate::text::spelling::{HEADS, word_for, write_number};
use crate::{Builtin, Head, Kind, Label, Type, TypeVar, with_stack};

/// A named type under more bound variables than this mentions them by index, so that each use stays short.
const MAX_PARAMETERS: u32 = 8;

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
        self.out.push(" : ");
        let block = self.out.begin(4);
        self.ty(ty);
        self.out.end_indent(block);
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
            return self.spelled_out(ty, level);
        }
        if self.abbreviations.get(ty.index()) == 0 {
            *self.abbreviations.at(ty.index()) = self.names.new_abbreviation();
            self.undefined.push_back(ty);
            self.open_abbreviations.extend(self.program.types.newest_var(ty).map(|_| ty));
        }
        let parenthesize = level == Level::Atom && self.parameter_count(ty) > 0;
        self.parenthesized(parenthesize, |this| this.abbreviation(ty));
    }

    fn parameter_count(&self, ty: Type) -> u32 {
        Some(self.program.types.loose(ty)).filter(|&count| count <= MAX_PARAMETERS).unwrap_or(0)
    }

    fn abbreviation(&mut self, ty: Type) {
        self.out.push("T");
        write_number(self.abbreviations.get(ty.index()).into(), &mut self.out.text);
        for index in 0..self.parameter_count(ty) {
            self.out.push(" ");
            self.bound_var(index);
        }
    }

    /// Adds to `self.clauses` the definitions of the named types that have none yet.
    pub(super) fn where_clauses(&mut self) {
        swap(&mut self.out, &mut self.clauses);
        while let Some(ty) = self.undefined.pop_front() {
            self.out.newline();
            let block = self.out.begin(2);
            self.out.push("where ");
            self.with_quantified(self.parameter_count(ty) as usize, |this| {
                this.abbreviation(ty);
                this.out.push(" =");
                this.out.space_or_break();
                this.spelled_out(ty, Level::Any);
            });
            self.out.end_group(block);
        }
        swap(&mut self.out, &mut self.clauses);
    }

    fn spelled_out(&mut self, ty: Type, level: Level) {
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
                self.parenthesized(level < Level::Any, |this| {
                    this.quantifier(word, types.kinds(kinds), body)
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
            _ => self.parenthesized(level < Level::Applied, |this| {
                this.type_name(head);
                for &arg in args {
                    this.out.push(" ");
                    this.type_at(arg, Level::Atom);
                }
            }),
        });
    }

    #[inline]
    fn type_name(&mut self, head: Head) {
        match head {
            Head::Builtin(builtin) if builtin != Builtin::Presence => self.out.push(builtin.name()),
            Head::Data(data) => self.names.data(data, &mut self.out.text),
            Head::Var(var) => {
                let letter = self.names.type_var(var, self.next_letter());
                self.out.push(self.names.letter(letter));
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
        self.paragraph("{", labels.iter().zip(types), ",", "}", |this, (&label, &ty)| {
            this.names.label(label, &mut this.out.text);
            this.annotation(ty);
        });
    }

    pub(super) fn quantifier(&mut self, word: &str, kinds: &[Kind], body: Type) {
        self.out.push(word);
        self.with_quantified(kinds.len(), |this| {
            for (index, &kind) in (0..).zip(kinds) {
                this.out.push(" ");
                this.kinded(kind, |this| this.bound_var(index));
            }
            this.out.push(". ");
            this.ty(body);
        });
    }

    /// Prints `a (b : eq) c.`
    pub(super) fn type_binders(&mut self, vars: &[TypeVar]) {
        self.type_variables(vars);
        self.out.push(".");
    }

    pub(super) fn type_variables(&mut self, vars: &[TypeVar]) {
        for (index, &var) in vars.iter().enumerate() {
            if self.names.has_letter(var) {
                // A second binder of one variable reads back as another variable, with named types of its own.
                self.where_clauses();
                self.open_abbreviations.drain(..).for_each(|ty| *self.abbreviations.at(ty.index()) = 0);
                self.names.forget_letter(var);
            }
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

    /// The first letter that nothing in scope has.
    fn next_letter(&self) -> usize {
        self.names.free_letter.max(self.quantified_letters)
    }

    /// Runs `print` with letters for `count` more bound variables. They stay free for the type variables of
    /// terms, so that a `forall` has the same letters as the `/\` that follows it.
    pub(super) fn with_quantified(&mut self, count: usize, print: impl FnOnce(&mut Self)) {
        let (first, outer) = (self.next_letter(), self.quantified_letters);
        self.quantified.extend((first..first + count).rev());
        self.quantified_letters = first + count;
        print(self);
        self.quantified.truncate(self.quantified.len() - count);
        self.quantified_letters = outer;
    }

    pub(super) fn bound_var(&mut self, index: u32) {
        match self.quantified.iter().rev().nth(index as usize) {
            Some(&letter) => self.out.push(self.names.letter(letter)),
            None => {
                self.out.push("^");
                write_number(index.into(), &mut self.out.text);
            }
        }
    }
}
