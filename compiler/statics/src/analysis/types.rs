//! The types of phrases and names, in words.

use mlc_solver::Ty;
use mlc_syntax::{Span, Symbol};

use super::Analysis;
use crate::facts::{Item, Occurrence};
use crate::infer::hooks;
use crate::messages::{Printer, Reporter, list_components};
use crate::program::queries::{notes_of, work_out_shapes};
use crate::store::{Binding, Components, Env, EnvId, FunctorId, SignatureId, Status, ValueId, ValueType};
use crate::typed::Group;

/// About how many bytes of a module are shown for its name.
const LONGEST_SUMMARY: usize = 2000;
/// The most components of a signature that is written out.
const MOST_WRITTEN: usize = 100_000;

/// What is known about the smallest phrase at some place.
pub struct Description {
    pub span: Span,
    /// Its type there.
    pub ty: Option<String>,
    /// For a name: its specification, unless that says no more than the type.
    pub declaration: Option<String>,
    pub occurrence: Option<Occurrence>,
}

impl<'a> Analysis<'a> {
    /// The groups that may have phrases of the file around `offset`. The last may go on into a later file.
    pub(super) fn groups_at(&self, offset: u32) -> Vec<&'a Group> {
        let file = self.sources.locate(offset).file;
        let units = self.units.iter().map(|&(own, unit)| (own == file, unit)).chain([(false, self.ending)]);
        let (mut groups, mut is_open) = (Vec::new(), false);
        for (is_own, unit) in units {
            groups.extend(
                unit.groups
                    .iter()
                    .take(if is_own { usize::MAX } else { usize::from(is_open) })
                    .map(|group| &**group),
            );
            is_open = is_own || is_open && unit.groups.is_empty();
        }
        groups
    }

    /// The smallest phrase that covers `span`.
    pub(super) fn phrase_at(&self, span: Span) -> Option<(&'a Group, Span, Ty)> {
        let phrases = self
            .groups_at(span.start)
            .into_iter()
            .flat_map(|group| group.phrases.iter().map(move |&(span, ty)| (group, span, ty)));
        let around = phrases.filter(|phrase| phrase.1.start <= span.start && span.end <= phrase.1.end);
        around.min_by_key(|phrase| phrase.1.end - phrase.1.start)
    }

    /// Runs `work` with the solution of `group`, if there is one.
    pub(super) fn in_group<R>(&mut self, group: Option<&Group>, work: impl FnOnce(Reporter<'_>) -> R) -> R {
        group.iter().for_each(|group| group.swap_solution(&mut self.store.solver));
        let notes = group.map(notes_of).unwrap_or_default();
        let result = work(Reporter::new(self.store, self.symbols, self.sources, &notes));
        group.iter().for_each(|group| group.swap_solution(&mut self.store.solver));
        result
    }

    /// The type of a value, with the group whose solution that refers to.
    pub(super) fn type_of(&self, value: ValueId) -> Option<(Option<&'a Group>, ValueType)> {
        match self.store.tables[value].ty {
            closed @ ValueType::Closed(_) => Some((None, closed)),
            local => {
                let end = self.store.tables[value].span.end;
                Some((Some(self.phrase_at(Span { start: end.checked_sub(1)?, end })?.0), local))
            }
        }
    }

    fn shown_type(&mut self, group: Option<&Group>, ty: ValueType) -> ValueType {
        group.iter().for_each(|group| group.swap_solution(&mut self.store.solver));
        let shown = hooks::shown_type(&mut self.store.solver, ty);
        group.iter().for_each(|group| group.swap_solution(&mut self.store.solver));
        shown
    }

    pub(super) fn scheme(&mut self, value: ValueId) -> Option<String> {
        let (group, ty) = self.type_of(value)?;
        let ty = self.shown_type(group, ty);
        Some(self.in_group(group, |reporter| match ty {
            ValueType::Mono(ty) => reporter.show_as_written(ty),
            _ => {
                let mut printer = reporter.printer();
                printer.keeps_aliases = true;
                printer.value_type(ty)
            }
        }))
    }

    pub fn describe(&mut self, offset: u32) -> Option<Description> {
        let occurrence = self.occurrence_at(offset).filter(|occurrence| offset < occurrence.span.end);
        let mut phrase = self.phrase_at(Span { start: offset, end: offset + 1 });
        let Some(Occurrence { span, binding, .. }) = occurrence else {
            let (group, span, ty) = phrase?;
            return Some(Description {
                span,
                ty: Some(self.phrase_type(group, span, ty)),
                declaration: None,
                occurrence,
            });
        };
        let (name, symbol) = (self.sources.slice(span), self.symbols.get(self.sources.slice(span))?);
        let Binding::Value(value) = binding else {
            return Some(Description {
                span,
                ty: None,
                declaration: self.summary(symbol, binding),
                occurrence,
            });
        };
        let group = phrase.map(|phrase| phrase.0);
        let outer =
            self.in_group(group, |reporter| hooks::shown_value(reporter.solver, reporter.tables, value));
        let value = outer.inspect(|_| phrase = None).unwrap_or(value);
        // A constructor in a pattern, or the name in a later clause, is no phrase of its own.
        phrase.take_if(|phrase| {
            phrase.1.end != span.end || self.sources.slice(phrase.1).trim_start_matches("op ").contains(' ')
        });
        let ty = phrase.map(|(group, span, ty)| self.phrase_type(group, span, ty));
        let is_plain = ty.is_some() && matches!(self.store.tables[value].ty, ValueType::Mono(_));
        let keyword = if self.store.tables[value].status == Status::Variable { "val " } else { "" };
        let scheme = self.scheme(value).filter(|_| !is_plain);
        let declaration = scheme.as_ref().or(ty.as_ref()).map(|scheme| format!("{keyword}{name} : {scheme}"));
        Some(Description {
            span,
            ty: ty.filter(|ty| scheme.is_some_and(|scheme| scheme != *ty)),
            declaration,
            occurrence,
        })
    }

    fn phrase_type(&mut self, group: &Group, span: Span, ty: Ty) -> String {
        let item = self.item_at(span.start);
        if let shown @ ValueType::Closed(_) = self.shown_type(Some(group), ValueType::Mono(ty)) {
            return self.in_group(None, |reporter| reporter.value_type(shown));
        }
        self.in_group(Some(group), |reporter| printer_for(reporter, group, item).show(ty))
    }

    /// The type of each variable that is declared within `span`. Those of one declaration agree on their letters.
    pub fn variable_types(&mut self, span: Span) -> Vec<(Span, String)> {
        let (mut found, declared): (_, Vec<Occurrence>) =
            (Vec::new(), self.declarations_within(span).collect());
        let is_declared = |span: Span| {
            declared
                .binary_search_by_key(&span.start, |it| it.span.start)
                .is_ok_and(|index| declared[index].span == span)
        };
        let items: Vec<Item> = self.facts_at(span.start).flat_map(|facts| &facts.outline).copied().collect();
        let item_of =
            |span: Span| items.partition_point(|item| item.whole.start <= span.start).checked_sub(1);
        for group in self.groups_at(span.start) {
            let mut phrases: Vec<(Span, Ty)> =
                group.phrases.iter().copied().filter(|phrase| is_declared(phrase.0)).collect();
            phrases.sort_by_key(|phrase| phrase.0.start);
            phrases.dedup_by_key(|phrase| phrase.0);
            for own in phrases.chunk_by(|first, second| item_of(first.0) == item_of(second.0)) {
                self.in_group(Some(group), |reporter| {
                    let mut printer =
                        printer_for(reporter, group, item_of(own[0].0).map(|index| items[index]));
                    found.extend(own.iter().map(|&(span, ty)| (span, printer.show(ty))));
                });
            }
        }
        found
    }

    /// The specification of a type or a module, cut short if it is long.
    fn summary(&mut self, name: Symbol, binding: Binding) -> Option<String> {
        match binding {
            Binding::Structure(EnvId::UNKNOWN)
            | Binding::Signature(SignatureId::UNKNOWN)
            | Binding::Functor(FunctorId::UNKNOWN)
            | Binding::TyVar(_)
            | Binding::Basis(_) => None,
            _ => {
                let mut components = Components::default();
                components.insert(name, binding);
                let env = self.store.tables.add_env(Env::declared(components));
                Some(self.listing(env, LONGEST_SUMMARY, LONGEST_SUMMARY))
            }
        }
    }

    /// The specifications of all that a structure has, one a line, unless they are too many.
    pub fn specifications_of(&mut self, structure: EnvId) -> Option<String> {
        let listing = (structure != EnvId::UNKNOWN)
            .then(|| self.listing(structure, MOST_WRITTEN, 100 * MOST_WRITTEN))?;
        listing.lines().all(|line| line.trim() != "...").then_some(listing)
    }

    fn listing(&mut self, env: EnvId, components: usize, bytes: usize) -> String {
        let values = work_out_shapes(&mut self.store.solver, &mut self.store.tables, env, components);
        // The values whose types are not closed all belong to one group.
        let open =
            values.into_iter().find(|&value| !matches!(self.store.tables[value].ty, ValueType::Closed(_)));
        match open.map(|value| self.type_of(value)) {
            Some(None) => "...".to_owned(),
            found => self.in_group(found.flatten().and_then(|found| found.0), |reporter| {
                list_components(reporter, env, bytes).trim_end().to_owned()
            }),
        }
    }
}

/// A printer that gives type variables the letters that they have in the type of the declaration `item`.
fn printer_for<'r>(reporter: Reporter<'r>, group: &Group, item: Option<Item>) -> Printer<'r> {
    let mut printer = reporter.printer();
    printer.keeps_aliases = true;
    if let Some(&(_, ty)) = item.and_then(|item| {
        group
            .phrases
            .iter()
            .find(|phrase| phrase.0.end == item.names.end && phrase.0.start >= item.names.start)
    }) {
        printer.show(ty);
    }
    printer
}
