//! Messages for the failures that only an extension can cause.

use mlc_solver::{Failure, Head, Label, Trait, Ty, View};
use mlc_syntax::{Diagnostic, Span};

use super::failure::enumerate;
use super::hints::closest;
use super::{Reason, Reporter};
use crate::build::Fault;

/// The most links of a chain of instances that a message shows.
const LONGEST_CHAIN: usize = 8;

impl Reporter<'_> {
    /// One of two records or variants has a label that the other cannot have.
    pub(super) fn presence(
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

    fn with_origin(self, diagnostic: Diagnostic, reason: Reason) -> Diagnostic {
        let span = diagnostic.span;
        match reason.origin() {
            Some(origin) if origin != span => diagnostic.label(span, "here").label(origin, "because of this"),
            _ => diagnostic,
        }
    }

    /// `chain` starts with the predicate that fails, and goes on with those that needed it.
    pub(super) fn no_instance(self, chain: &[(Trait, Ty)], span: Span, reason: Reason) -> Diagnostic {
        let mut printer = self.printer();
        let shown: Vec<String> =
            chain.iter().take(LONGEST_CHAIN).map(|&(class, ty)| printer.predicate(class, ty)).collect();
        let missing = shown.first().cloned().unwrap_or_default();
        let mut notes: Vec<String> =
            shown.iter().skip(1).map(|predicate| format!("needed for `{predicate}`")).collect();
        let diagnostic = if let Reason::Superclass(_) = reason {
            let message =
                format!("this instance needs one of its superclass, but there is no instance `{missing}`");
            Diagnostic::error("class::missing_superclass", span, message)
        } else {
            Diagnostic::error("class::no_instance", span, format!("there is no instance `{missing}`"))
        };
        if chain.first().is_some_and(|&(_, ty)| matches!(self.solver.view(ty), View::Rigid(_))) {
            notes.push(format!("add the constraint `[{missing}]` where the type variable is bound"));
        }
        self.with_origin(
            Diagnostic { help: (!notes.is_empty()).then(|| notes.join("\n")), ..diagnostic },
            reason,
        )
    }

    pub(super) fn impredicative(self, (expected, found): (Ty, Ty), span: Span) -> Diagnostic {
        let [expected, found] = self.show_pair(expected, found);
        let message = format!(
            "this has type `{found}`, but `{expected}` is expected, and a type variable cannot stand for a polymorphic type"
        );
        let help =
            "annotate the place that takes it, or wrap it in a constructor such as `C of forall 'a. ...`";
        Diagnostic::error("type::impredicative", span, message).help(help)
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
            Fault::Unresolved { class, ty, at } if self.solver.head(ty).is_some() => {
                self.no_instance(&[(class, ty)], word(at), Reason::Free)
            }
            Fault::Unresolved { class, ty, at } => {
                let message = format!(
                    "the constraint `{}` is ambiguous: nothing determines its type",
                    self.predicate(class, ty)
                );
                Diagnostic::error("class::ambiguous", word(at), message).help("add a type annotation")
            }
            Fault::Expansive { at } => {
                let message =
                    "this must be a polymorphic value, but it has to build a dictionary or a record";
                Diagnostic::error("type::value_restriction", word(at), message)
                    .help("give its overloaded part a name first, with `val`")
            }
        }
    }
}
