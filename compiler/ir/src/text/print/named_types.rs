//! Printing a type under a name, and the definitions of those names.
//!
//! A name is defined by a `let type` before the declaration that first uses it. One that mentions a term's type
//! variable cannot stand there, and gets a `where` clause after that declaration.

use std::collections::VecDeque;
use std::mem::{replace, swap, take};

use super::Printer;
use super::layout::Layout;
use super::type_vars::{Hint, Printed};
use super::types::Level;
use crate::table::Table;
use crate::text::spelling::{plain_length, unqualified};
use crate::{Head, Kind, Name, Type};

/// A named type under more bound variables than this mentions them by index, so that each use stays short.
const MAX_PARAMETERS: u32 = 8;
/// How many curried parameters are looked through for the role of a type.
const MAX_ARROWS: usize = 8;
/// A longer name of a binder loses its qualifiers in an invented one.
const MAX_STEM: usize = 32;

#[derive(Default)]
pub(super) struct NamedTypes {
    /// What each has been called, by the index of its source name; and if the name is invented, by type.
    from_source: Table<Option<Printed>>,
    invented: Table<Option<Printed>>,
    /// The `let type`s that this declaration needs, each after those that it needs.
    pub definitions: Vec<Layout>,
    /// The types that still need their `where` clause, the clauses of this declaration, and all that have had one.
    undefined: VecDeque<(Type, Printed)>,
    pub clauses: Layout,
    open: Vec<Type>,
}

/// The binder that invented names are derived from, and its type.
#[derive(Clone, Copy)]
pub(super) struct Owner(pub Name, pub Option<Type>);

impl Printer<'_, '_> {
    /// Runs `print` with another owner, if that has a name.
    pub(super) fn owned_by(&mut self, name: Name, ty: Option<Type>, print: impl FnOnce(&mut Self)) {
        let outer = self.owner;
        if name != Name::NONE {
            self.owner = Owner(name, ty);
        }
        print(self);
        self.owner = outer;
    }

    /// Prints `ty` under the name that the source gave it, if there is one.
    pub(super) fn by_source_name(&mut self, ty: Type, level: Level) {
        let Some((index, arguments)) = self.survey.instance(ty).cloned() else {
            return self.spelled_out(ty, level);
        };
        let name = self.named.from_source.get(index).unwrap_or_else(|| {
            let named = self.survey.source_names.all[index];
            let name = self.names.types.new_type(self.program.names.text(named.name));
            self.owned_by(named.name, None, |this| {
                this.hoist(name, named.params.len(), Hint::Spellings(&named.params), |this| {
                    this.spelled_out(named.ty, Level::Any)
                })
            });
            *self.named.from_source.at(index).insert(name)
        });
        self.applied(level, &arguments, |this| this.printed(name));
    }

    pub(super) fn by_invented_name(&mut self, ty: Type, level: Level) {
        let count = self.parameter_count(ty);
        let name = self.named.invented.get(ty.index()).unwrap_or_else(|| {
            let spelling = self.invent(ty);
            let name = self.names.types.new_type(&spelling);
            if self.program.types.newest_var(ty).is_some() {
                self.named.undefined.push_back((ty, name));
                self.named.open.push(ty);
            } else {
                self.hoist(name, count, Hint::NONE, |this| this.by_source_name(ty, Level::Any));
            }
            *self.named.invented.at(ty.index()).insert(name)
        });
        self.parenthesized(level == Level::Atom && count > 0, |this| {
            this.printed(name);
            this.bound_vars(count);
        });
    }

    /// `_x` for the type of `x`; `_f_arg`, `_f_result` or `_f_part` for a part of that of `f`.
    fn invent(&self, ty: Type) -> String {
        let (types, Owner(name, whole)) = (&self.program.types, self.owner);
        let under_forall = |whole| {
            if let (Head::Forall(_), &[body]) = (types.head(whole), types.args(whole)) { body } else { whole }
        };
        let parts = |ty| {
            if let (Head::Arrow, &[from, to]) = (types.head(ty), types.args(ty)) {
                Some((from, to))
            } else {
                None
            }
        };
        let arrows = std::iter::successors(whole.map(under_forall).and_then(parts), |arrow| parts(arrow.1));
        let role = arrows
            .take(MAX_ARROWS)
            .find_map(|(from, to)| (from == ty).then_some("_arg").or((to == ty).then_some("_result")));
        let role = if whole == Some(ty) || whole.map(under_forall) == Some(ty) {
            ""
        } else {
            role.unwrap_or("_part")
        };
        let long = self.program.names.text(name);
        let stem = if long.len() <= MAX_STEM { long } else { unqualified(long) };
        let is_word = stem.len() <= MAX_STEM
            && !stem.starts_with('_')
            && !stem.is_empty()
            && plain_length(stem.as_bytes()) == stem.len();
        format!("_{}{role}", if is_word { stem } else { "value" })
    }

    fn parameter_count(&self, ty: Type) -> usize {
        Some(self.program.types.loose(ty)).filter(|&count| count <= MAX_PARAMETERS).unwrap_or(0) as usize
    }

    fn hoist(&mut self, name: Printed, count: usize, hint: Hint<'_>, body: impl FnOnce(&mut Self)) {
        let (outer, frame) = (take(&mut self.out), self.names.types.begin_definition());
        self.out.push("let type ");
        self.type_definition(&vec![Kind::Type; count], hint, |this| this.printed(name), body);
        self.names.types.end_definition(frame);
        self.named.definitions.push(replace(&mut self.out, outer));
    }

    /// Prints `name a b = body`.
    pub(super) fn type_definition(
        &mut self,
        params: &[Kind],
        hint: Hint<'_>,
        name: impl FnOnce(&mut Self),
        body: impl FnOnce(&mut Self),
    ) {
        let block = self.out.begin(2);
        name(self);
        self.with_quantified(params.len(), hint, |this| {
            this.kinded_bound_vars(params);
            this.out.push(" =");
            this.out.space_or_break();
            body(this);
        });
        self.out.end_item(block);
    }

    /// Adds the `where` clauses of the types that have none yet.
    pub(super) fn where_clauses(&mut self) {
        swap(&mut self.out, &mut self.named.clauses);
        while let Some((ty, name)) = self.named.undefined.pop_front() {
            self.out.newline();
            self.out.push("where ");
            let count = self.parameter_count(ty);
            self.type_definition(
                &vec![Kind::Type; count],
                Hint::NONE,
                |this| this.printed(name),
                |this| this.by_source_name(ty, Level::Any),
            );
        }
        swap(&mut self.out, &mut self.named.clauses);
    }

    /// A second binder of one type variable reads back as another variable, which needs named types of its own.
    pub(super) fn forget_open_types(&mut self) {
        self.where_clauses();
        self.named.open.drain(..).for_each(|ty| *self.named.invented.at(ty.index()) = None);
    }
}
