//! One message for each way in which a constraint can fail.

use std::ops::Range;

use mlc_solver::{Cause, Class, Con, Failure, Head, Label, Shape, Ty, View};
use mlc_syntax::{Diagnostic, Span};

use super::hints::{Mismatch, closest};
use super::show::Printer;
use super::{Reason, Reporter};
use crate::env::Rep;
use crate::initial::Builtins;

/// Types longer than this are also shown one above the other, if they have parts to mark.
const SHORT_TYPE: usize = 12;
/// Types longer than this are not repeated in a label.
const LONG_TYPE: usize = 60;
/// The most labels that a message lists.
const MOST_LABELS: usize = 12;

impl Reporter<'_> {
    pub fn failure(self, failure: Failure) -> Diagnostic {
        let Some(site) = failure.site.filter(|_| !self.solver.is_exhausted()) else {
            return self.too_large();
        };
        let (span, reason) =
            self.group.sites.get(site.0 as usize).copied().unwrap_or((self.group.span, Reason::Free));
        if let Some(diagnostic) = self.flow_failure(failure.cause, span) {
            return diagnostic;
        }
        match (failure.cause, failure.sides) {
            (Cause::TooLarge, _) => self.too_large(),
            (Cause::NoEquality(culprit), _) => self.no_equality(culprit, failure.sides, span, reason),
            (Cause::MissingField { record, label }, _) => self.missing_field(record, label, span),
            (Cause::Presence { label, has, lacks }, _) => {
                self.presence(label, [has, lacks], failure, span, reason)
            }
            (Cause::NoInstance, _) => self.no_instance(self.solver.instance_chain(), span, reason),
            (Cause::Impredicative, Some(sides)) => self.impredicative(sides, span),
            (Cause::TwoShapes { first, second }, _) => self.two_shapes(first, second, span),
            (Cause::UnresolvedRecord(record), _) => {
                let message =
                    format!("cannot tell which other fields this record `{}` has", self.show(record));
                let help = "annotate it with its whole type, as in `(r : {name : string, age : int})`";
                Diagnostic::error("type::unresolved_record", span, message).help(help)
            }
            (Cause::EscapingCon(con), _) => self.escaping_con(con, span),
            (Cause::EscapingRigid(variable), _) => self.escaping_rigid(variable, span, reason),
            (Cause::Cycle { variable, structure }, _) => {
                let [variable, structure] = self.show_pair(variable, structure);
                let message = format!("this needs a type that contains itself: `{variable}` = `{structure}`");
                let help = "look for a missing or extra argument, or for a list used as its own element";
                Diagnostic::error("type::circular", span, message).help(help)
            }
            (cause, Some((expected, found))) => self.mismatch(cause, expected, found, span, reason),
            (_, None) => self.too_large(),
        }
    }

    fn mismatch(self, cause: Cause, expected: Ty, found: Ty, span: Span, reason: Reason) -> Diagnostic {
        let mut printer = self.printer();
        let [wanted, has] = [expected, found].map(|ty| printer.show(ty));
        if wanted == has
            && [expected, found].iter().any(|&ty| self.has_forgotten_field(ty))
            && let Some(diagnostic) = self.forgotten_field(&has, cause, span, reason)
        {
            return diagnostic;
        }
        let named = |origin| self.quote(origin).unwrap_or_else(|| "the function".to_string());
        let (message, origin) = match reason {
            Reason::Annotation(origin) => (
                format!("this has type `{has}`, but the annotation says `{wanted}`"),
                Some((origin, "the annotation")),
            ),
            Reason::Argument(origin) | Reason::Operand(origin) => (
                format!("{} expects `{wanted}` here, but this has type `{has}`", named(origin)),
                Some((origin, "expected by this")),
            ),
            Reason::Applied(origin) => (
                format!("this is applied to an argument, but its type `{has}` is not that of a function"),
                Some((origin, "the argument")),
            ),
            Reason::Branch(origin) => (
                format!("this branch has type `{has}`, but an earlier one has type `{wanted}`"),
                Some((origin, "the earlier branch")),
            ),
            Reason::Element(origin) => (
                format!("this element has type `{has}`, but the first has type `{wanted}`"),
                Some((origin, "the first element")),
            ),
            Reason::Alternative(origin) => (
                format!("this variable has type `{has}`, but in another alternative it has type `{wanted}`"),
                Some((origin, "the other alternative")),
            ),
            Reason::Result(origin) => (
                format!("this has type `{has}`, but elsewhere {} gives `{wanted}`", named(origin)),
                Some((origin, "its recursive calls or other clauses decide this")),
            ),
            Reason::Condition => {
                (format!("a condition must have type `bool`, but this has type `{has}`"), None)
            }
            Reason::Raised => (format!("only an exception can be raised, but this has type `{has}`"), None),
            Reason::Field
                if matches!(self.solver.view(expected), View::Flexible(_) | View::App(Head::Open)) =>
            {
                (format!("this needs a record `{wanted}`, but is given `{has}`"), None)
            }
            Reason::Parameter => {
                (format!("this pattern has type `{has}`, but the parameter has type `{wanted}`"), None)
            }
            Reason::Subject(origin) => (
                format!("this pattern has type `{has}`, but it is matched against `{wanted}`"),
                Some((origin, "the value matched")),
            ),
            Reason::Payload(origin) => (
                format!("this pattern has type `{has}`, but {} carries `{wanted}`", named(origin)),
                Some((origin, "the constructor")),
            ),
            Reason::Handled => {
                (format!("a handler matches exceptions, but this pattern has type `{has}`"), None)
            }
            Reason::Method(origin) => (
                format!("this has type `{has}`, but the method needs `{wanted}` in this instance"),
                Some((origin, "the method")),
            ),
            Reason::Tags => {
                (format!("this match needs a catch-all, since `{has}` may have other tags"), None)
            }
            Reason::Extended => (format!("this must be a record, but has type `{has}`"), None),
            Reason::Free | Reason::Field | Reason::Expansive | Reason::Superclass(_) => {
                (format!("this has type `{has}`, but `{wanted}` is expected"), None)
            }
        };
        let code = if let Reason::Applied(_) = reason { "type::not_a_function" } else { "type::mismatch" };
        let label = if has.len() > LONG_TYPE { "this".to_string() } else { format!("has type `{has}`") };
        let mut diagnostic = Diagnostic::error(code, span, message).label(span, label);
        diagnostic.labels.extend(origin.map(|(origin, text)| (origin, text.to_string())));
        self.tell_apart(&printer, &mut diagnostic);

        let mut notes = Vec::new();
        printer.keeps_aliases = false;
        let sides =
            [("expected", expected, found), ("   found", found, expected)].map(|(title, ty, other)| {
                let text = printer.compare(ty, other);
                (marked(title, &text, &printer.differences), text)
            });
        let has_marks =
            sides.iter().any(|side| side.0.contains('\n')) && wanted.len().max(has.len()) > SHORT_TYPE;
        let says_more = sides[0].1 != wanted || sides[1].1 != has || has_marks;
        if says_more && !matches!(reason, Reason::Applied(_)) {
            notes.extend(sides.map(|side| side.0));
        }
        let quantifier_hint = self.quantifier_hint(cause, &mut printer, &mut diagnostic, reason);
        notes.extend(
            quantifier_hint.or_else(|| self.mismatch_hint(Mismatch { cause, expected, found, span, reason })),
        );
        if let Some((definition, note)) = self.restriction_hint(span) {
            diagnostic.labels.push((definition, "not polymorphic".to_string()));
            notes.push(note);
        }
        diagnostic.help = (!notes.is_empty()).then(|| notes.join("\n"));
        diagnostic
    }

    /// Points at the declarations of types that share a name.
    fn tell_apart(self, printer: &Printer<'_>, diagnostic: &mut Diagnostic) {
        for (index, (name, con)) in printer.cons.iter().enumerate() {
            let same = |shown: &&(String, Con)| shown.0 == *name;
            if printer.cons.iter().filter(same).count() > 1 && !self.is_library(*con) {
                let earlier = printer.cons[..index].iter().filter(same).count();
                let name = if earlier == 0 { name.clone() } else { format!("{name}/{}", earlier + 1) };
                diagnostic.labels.push((self.tables[*con].span, format!("`{name}` is declared here")));
            }
        }
    }

    /// The types of an overloading class that are a default for something.
    pub(super) fn class_defaults(self, class: Class) -> Vec<String> {
        let Builtins { int, word, real, char, string, .. } = *self.builtins;
        let members =
            self.solver.members(class).filter(|member| [int, word, real, char, string].contains(member));
        members.map(|member| self.show(member)).collect()
    }

    fn no_equality(self, culprit: Ty, sides: Option<(Ty, Ty)>, span: Span, reason: Reason) -> Diagnostic {
        let is_variable = |ty| matches!(self.solver.view(ty), View::Var(_));
        let whole = match sides {
            Some((expected, found)) if is_variable(expected) => found,
            Some((expected, found)) if is_variable(found) => expected,
            _ => culprit,
        };
        let is_part = self.show(whole) != self.show(culprit);
        let [whole, part] = self.show_pair(whole, culprit);
        let mut message = format!("values of type `{whole}` cannot be compared for equality");
        if is_part {
            message += &format!(", because of `{part}`");
        }
        let help = match self.solver.view(culprit) {
            _ if culprit == self.builtins.real => {
                "use `Real.== (x, y)`, or test whether `abs (x - y)` is small".to_string()
            }
            _ if culprit == self.builtins.exn => "match on the exception with a pattern instead".to_string(),
            View::App(Head::Arrow) => "functions have no equality; is an argument missing?".to_string(),
            View::App(Head::Uniform | Head::LiftedPresent) => {
                "a total record has infinitely many fields".to_string()
            }
            View::Rigid(_) => format!("write `'{part}` for a type variable that admits equality"),
            View::App(Head::Con(con)) if matches!(self.tables[con].rep, Rep::Sealed(_) | Rep::Specified) => {
                "the signature keeps this type abstract; `eqtype` would specify it with equality".to_string()
            }
            _ => "it is abstract, or holds a real, a function or an exception; use patterns instead"
                .to_string(),
        };
        let diagnostic = Diagnostic::error("type::equality", span, message).help(help);
        match reason {
            Reason::Argument(origin) | Reason::Operand(origin) => {
                diagnostic.label(span, "has no equality").label(origin, "this needs equality")
            }
            _ => diagnostic,
        }
    }

    pub(super) fn label_list(self, labels: impl ExactSizeIterator<Item = Label>) -> String {
        let more = labels.len().saturating_sub(MOST_LABELS);
        let mut texts: Vec<String> =
            labels.take(MOST_LABELS).map(|label| format!("`{}`", self.label_text(label))).collect();
        texts.extend((more > 0).then(|| format!("{more} more")));
        if texts.is_empty() { "no fields".to_string() } else { enumerate(texts, "and") }
    }

    pub(super) fn missing_field(self, record: Ty, label: Label, span: Span) -> Diagnostic {
        let (fields, label) = (self.fields(record), self.label_text(label));
        if let Some(width) = self.tuple_width(record) {
            let message =
                format!("this tuple has no field `{label}`; its {width} components are `#1` to `#{width}`");
            return Diagnostic::error("type::missing_field", span, message);
        }
        if self.is_total(record) {
            let message = format!("this total record has no field `{label}`: it has been removed");
            return Diagnostic::error("type::missing_field", span, message);
        }
        let present = self.label_list(fields.iter().map(|field| field.0));
        let message = format!("this record has no field `{label}`; it has {present}");
        let texts: Vec<String> = fields.iter().map(|field| self.label_text(field.0)).collect();
        let mut diagnostic = Diagnostic::error("type::missing_field", span, message);
        diagnostic.help = closest(&label, texts.iter().map(String::as_str));
        diagnostic
    }

    fn two_shapes(self, first: Shape, second: Shape, span: Span) -> Diagnostic {
        let [first, second] =
            [first, second].map(|shape| self.label_list(self.solver.labels(shape).iter().copied()));
        let message =
            format!("this record has {second}, but the same function is also used on one with {first}");
        let help = "in Standard ML, `#label` and `{..., ...}` work on one set of fields only";
        Diagnostic::error("type::mismatch", span, message).help(help)
    }

    fn escaping_con(self, con: Con, span: Span) -> Diagnostic {
        let info = &self.tables[con];
        let message = format!("the type `{}` would be used outside its scope", self.symbols.text(info.name));
        Diagnostic::error("type::escape", span, message)
            .label(span, "it escapes here")
            .label(info.span, "declared here")
            .help("declare the type earlier: outside the `let`, and before the values that are to hold it")
    }

    fn escaping_rigid(self, variable: Ty, span: Span, reason: Reason) -> Diagnostic {
        let name = self.show(variable);
        let diagnostic = if let Reason::Expansive = reason {
            let message = format!("this is not a value, so its type cannot be polymorphic in `{name}`");
            Diagnostic::error("type::value_restriction", span, message)
                .help("make it a function, with `fn x => ... x`, or give it a type without variables")
        } else {
            let message = format!("the type variable `{name}` would be used outside its scope");
            Diagnostic::error("type::escape", span, message)
                .help(format!("bind it at an enclosing declaration, as in `fun {name} outer ... = ...`"))
        };
        let named = self.group.rigid_names.iter().find(|rigid| rigid.0 == variable);
        let opened = self.group.opened_for.iter().find(|opened| opened.0 == variable);
        match (named, opened) {
            (Some(rigid), _) => {
                diagnostic.label(span, "it escapes here").label(rigid.1.span, "bound here, for any type")
            }
            (_, Some(&(_, origin))) => diagnostic
                .label(span, "it escapes here")
                .label(origin, format!("`{name}` is bound by this quantified type"))
                .help(format!("`{name}` stands for an unknown type, so nothing outside may depend on it")),
            _ => diagnostic,
        }
    }
}

/// As in "a, b and c".
pub fn enumerate(mut items: Vec<String>, conjunction: &str) -> String {
    let last = items.pop().unwrap_or_default();
    if items.is_empty() { last } else { format!("{} {conjunction} {last}", items.join(", ")) }
}

/// A titled type, over a line that marks some of its parts.
fn marked(title: &str, ty: &str, parts: &[Range<usize>]) -> String {
    let mut text = format!("{title}: {ty}");
    if let Some(end) = parts.iter().map(|part| part.end).max().filter(|_| parts[0].len() < ty.len()) {
        let mark = |column| if parts.iter().any(|part| part.contains(&column)) { '^' } else { ' ' };
        text += &format!("\n{}  {}", " ".repeat(title.len()), (0..end).map(mark).collect::<String>());
    }
    text
}
