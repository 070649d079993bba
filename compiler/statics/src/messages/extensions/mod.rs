//! Messages for the failures that only an extension can cause.

mod classes;
mod coercions;
mod quantifiers;
mod subtyping;

use mlc_solver::{Cause, Failure, Head, Label, Trait, Ty};
use mlc_syntax::{Diagnostic, Span};
use rustc_hash::FxHashSet;

pub use self::quantifiers::Containment;
use crate::messages::{Reason, Reporter, closest, enumerate};

/// Why the IR could not be built. `at` is the offset of the use.
#[derive(Clone, Copy, Debug)]
pub enum Fault {
    /// The types have passed their limit.
    TooLarge,
    /// No evidence is at hand for `class` at `ty`.
    Unresolved { class: Trait, ty: Ty, at: u32 },
    /// The dictionary for a recursive type needs that very dictionary.
    Cyclic { class: Trait, ty: Ty, at: u32 },
    /// Taking a value apart needs a dictionary for a variable that is not in the type of the part.
    Pattern { class: Trait, at: u32 },
    /// No coercion is at hand from one type to the other.
    Unrelated { lower: Ty, upper: Ty, at: u32 },
    /// Passing evidence would make a polymorphic argument do work.
    Expansive { at: u32 },
}

impl Reporter<'_> {
    /// One of two records or variants has a label that the other cannot have.
    pub fn presence(
        self,
        label: Label,
        [has, lacks]: [Ty; 2],
        failure: Failure,
        span: Span,
        reason: Reason,
    ) -> Diagnostic {
        let text = self.label_text(label);
        let is_variant =
            [has, lacks].iter().any(|&ty| self.solver.head(self.solver.resolve(ty)) == Some(Head::Variant));
        let this_has =
            failure.sides.is_some_and(|(_, found)| self.solver.resolve(found) == self.solver.resolve(has));
        let mut diagnostic = if is_variant {
            let tags: Vec<String> = self.fields(lacks).iter().map(|field| self.label_text(field.0)).collect();
            let allowed = enumerate(tags.iter().take(12).map(|tag| format!("`{tag}")).collect(), "and");
            let message = match reason {
                Reason::Tags => format!("this match has no rule for the tag `{text}, and no catch-all"),
                _ if tags.is_empty() => format!("the tag `{text} is not allowed here"),
                _ => format!("the tag `{text} is not allowed here; only {allowed} can be"),
            };
            Diagnostic {
                help: closest(&text, tags.iter().map(String::as_str)),
                ..Diagnostic::error("type::tag", span, message)
            }
        } else if let (Reason::Extended, true) = (reason, this_has) {
            Diagnostic::error("type::extra_field", span, format!("this record has a field `{text}` already"))
                .help(format!("`{{r with {text} = ...}}` replaces a field"))
        } else if let (Reason::Extended, true) =
            (reason, self.fields(has).iter().all(|field| field.0 != label))
        {
            let message = format!("this record's type does not say whether it has a field `{text}`");
            Diagnostic::error("type::missing_field", span, message)
                .help(format!("name it beside the row variable, as `{text} : absent` or `{text} : 'f field`"))
        } else if this_has {
            Diagnostic::error(
                "type::extra_field",
                span,
                format!("this record has a field `{text}`, which is not allowed here"),
            )
        } else {
            self.missing_field(lacks, label, span)
        };
        if let (Some((expected, found)), false) =
            (failure.sides, matches!(reason, Reason::Field | Reason::Tags | Reason::Extended))
        {
            let [expected, found] = self.show_pair(expected, found);
            let sides = format!("expected: {expected}\n   found: {found}");
            diagnostic.help = Some(diagnostic.help.map_or(sides.clone(), |help| format!("{sides}\n{help}")));
        }
        self.with_origin(diagnostic, reason)
    }

    pub fn is_total(self, record: Ty) -> bool {
        let (solver, record) = (self.solver, self.solver.resolve(record));
        solver.head(record) == Some(Head::Open) && {
            let tail = solver.flatten(solver.args(record)[0]).1;
            solver.head(tail) == Some(Head::Uniform) && solver.presence(solver.args(tail)[0]) == Some(true)
        }
    }

    /// Whether some record in `ty` has a field that is not shown, but still has a type.
    pub fn has_forgotten_field(self, ty: Ty) -> bool {
        let (mut pending, mut seen) = (vec![ty], FxHashSet::default());
        while let Some(ty) = pending.pop().map(|ty| self.solver.resolve(ty)) {
            if self.solver.head(ty) == Some(Head::Optional) && self.solver.presence(ty) == Some(false) {
                return true;
            }
            if seen.insert(ty) {
                pending.extend(self.solver.args(ty));
            }
        }
        false
    }

    pub fn forgotten_field(self, ty: &str, cause: Cause, span: Span, reason: Reason) -> Option<Diagnostic> {
        let [one, other] = match cause {
            Cause::Clash { expected, found } => self.show_pair(expected, found),
            Cause::NotInClass { ty, class } => self.show_pair(self.solver.members(class).next()?, ty),
            _ => return None,
        };
        let message =
            format!("a field that `{ty}` has forgotten cannot have both types `{one}` and `{other}`");
        let help = "a forgotten field keeps its type; `{r without label}` drops that too";
        Some(self.with_origin(Diagnostic::error("type::mismatch", span, message).help(help), reason))
    }

    fn with_origin(self, diagnostic: Diagnostic, reason: Reason) -> Diagnostic {
        let span = diagnostic.span;
        match reason.origin() {
            Some(origin) if origin != span => diagnostic.label(span, "here").label(origin, "because of this"),
            _ => diagnostic,
        }
    }

    pub fn fault(self, fault: Fault) -> Diagnostic {
        // The use is an identifier, which runs up to the next delimiter.
        let word = |start: u32| {
            let line = self
                .sources
                .slice(Span { start, end: self.sources.span(self.sources.locate(start).file).end });
            let length = line
                .find(|next: char| next.is_whitespace() || "()[]{},;".contains(next))
                .unwrap_or(line.len());
            Span { start, end: start + length as u32 }
        };
        match fault {
            Fault::TooLarge => self.too_large(),
            Fault::Unresolved { class, ty, at }
                if self
                    .solver
                    .head(ty)
                    .is_some_and(|head| !matches!(head, Head::Con(con) if self.solver.is_weak(con))) =>
            {
                self.no_instance(&[(class, ty)], word(at), Reason::Free)
            }
            Fault::Unresolved { class, ty, at } => self.ambiguous(class, ty, word(at)),
            Fault::Cyclic { class, ty, at } => self.cyclic_instance(class, ty, word(at)),
            Fault::Pattern { class, at } => {
                let class = self.class_name(class);
                let message =
                    format!("this pattern cannot take apart a value that is overloaded on `{class}`");
                Diagnostic::error("class::ambiguous", word(at), message)
                    .help("bind each overloaded part with a `val` of its own, or annotate its type")
            }
            Fault::Unrelated { lower, upper, at } => self.unrelated(lower, upper, word(at)),
            Fault::Expansive { at } => {
                let message = "this must be a polymorphic value, but it has to build a dictionary, a record or a coerced value";
                Diagnostic::error("type::value_restriction", word(at), message)
                    .help("give its overloaded part a name first, with `val`")
            }
        }
    }
}
