//! One message for each way in which a constraint can fail.

use mlc_solver::{Cause, Class, Con, Equality, Failure, Head, Label, Shape, Ty, View};
use mlc_syntax::{Diagnostic, Span};
use rustc_hash::FxHashSet;

use crate::messages::{Declaration, Equation, Reason, Reporter, closest};
use crate::store::{Builtins, Rep};

/// The most labels that a message lists.
const MOST_LABELS: usize = 12;
/// The most places that are pointed out as closing a cycle, besides the last.
const MOST_CYCLE_STEPS: usize = 2;

impl Reporter<'_> {
    pub fn failure(self, failure: Failure) -> Diagnostic {
        self.failure_in(None, failure)
    }

    /// With the `declaration` at hand, the message can point at the smallest phrase, and at where its types come from.
    pub fn failure_in(self, declaration: Option<Declaration<'_>>, failure: Failure) -> Diagnostic {
        let Some(site) = failure.site.filter(|_| !self.solver.is_exhausted()) else {
            return self.too_large();
        };
        let (span, reason) = self.site(site);
        if let Some(diagnostic) = self.flow_failure(failure.cause, span) {
            return diagnostic;
        }
        if let Some(diagnostic) = self.quantifier_failure(failure, span, reason) {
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
            (
                Cause::BrokenDependency
                | Cause::AmbiguousPredicate
                | Cause::EndlessResolution
                | Cause::TooManyPredicates(_),
                _,
            ) => self.unresolved_predicate(failure.cause, span, reason),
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
            (Cause::Cycle { structure, .. }, _)
                if matches!(self.solver.head(structure), Some(Head::LiftedArrow)) =>
            {
                let message = "this needs a total record whose functions take or give its own fields";
                Diagnostic::error("type::circular", span, message)
            }
            (Cause::Cycle { variable, structure }, _) => self.cycle(variable, structure, span),
            (cause, Some((expected, found))) => self.failed_equation(
                cause,
                Equation { site, expected, found, span, reason, phrases: Vec::new() },
                declaration,
            ),
            (_, None) => self.too_large(),
        }
    }

    fn cycle(self, variable: Ty, structure: Ty, span: Span) -> Diagnostic {
        let [name, whole] = self.show_pair(variable, structure);
        let message = format!("this needs a type that contains itself: `{name}` = `{whole}`");
        let help = "look for a missing or extra argument, or for a list used as its own element";
        let mut diagnostic = Diagnostic::error("type::circular", span, message).help(help);
        let route = self.occurrences(structure, variable).into_iter().next().map(|found| found.0);
        for link in self.links(structure, &route.unwrap_or_default()) {
            let other = self.site(link.site).0;
            let is_new = !span.holds(other) && diagnostic.labels.iter().all(|label| label.0 != other);
            if is_new && diagnostic.labels.len() < MOST_CYCLE_STEPS {
                diagnostic
                    .labels
                    .push((other, format!("this also has a part in making `{name}` contain itself")));
            }
        }
        diagnostic
    }

    /// Why a datatype has no equality, if one of its constructors tells.
    fn constructor_without_equality(self, con: Con) -> Option<String> {
        let Rep::Data(family) = self.tables[con].rep else { return None };
        self.tables[family].constructors.iter().find_map(|variant| {
            let (mut pending, mut seen) = (vec![variant.payload?], FxHashSet::default());
            while let Some(ty) = pending.pop() {
                match self.solver.head(self.solver.resolve(ty)) {
                    _ if !seen.insert(ty) => continue,
                    Some(Head::Con(own)) if own == con || self.solver.equality(own) == Equality::Always => {
                        continue;
                    }
                    Some(Head::Con(own)) if self.solver.equality(own) == Equality::Never => {}
                    Some(Head::Arrow) => {}
                    _ => {
                        pending.extend(self.solver.args(self.solver.resolve(ty)));
                        continue;
                    }
                }
                let (name, part) = (self.symbols.text(variant.name), self.show(ty));
                return Some(format!("its constructor `{name}` holds a `{part}`, which has no equality"));
            }
            None
        })
    }

    /// The types of an overloading class that are a default for something.
    pub fn class_defaults(self, class: Class) -> Vec<String> {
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
            _ if self.solver.expanded(culprit) == self.builtins.real => {
                "use `Real.== (x, y)`, or test whether `abs (x - y)` is small".to_string()
            }
            _ if self.solver.expanded(culprit) == self.builtins.exn => {
                "match on the exception with a pattern instead".to_string()
            }
            View::App(Head::Arrow) => "functions have no equality; is an argument missing?".to_string(),
            View::App(Head::Uniform | Head::LiftedPresent) => {
                "a total record has infinitely many fields".to_string()
            }
            View::Rigid(_) => format!("write `'{part}` for a type variable that admits equality"),
            View::App(Head::Con(con)) if matches!(self.tables[con].rep, Rep::Sealed(_) | Rep::Abstract) => {
                "the signature keeps this type abstract; `eqtype` would specify it with equality".to_string()
            }
            View::App(Head::Con(con)) if let Some(reason) = self.constructor_without_equality(con) => {
                format!("{reason}; use patterns instead")
            }
            _ => format!("`{part}` has no equality; use patterns, or a function that compares its values"),
        };
        let diagnostic = Diagnostic::error("type::equality", span, message).help(help);
        match reason {
            Reason::Argument(origin) | Reason::Operand(origin) => {
                diagnostic.label(span, "has no equality").label(origin, "this needs equality")
            }
            _ => diagnostic,
        }
    }

    pub fn label_list(self, labels: impl ExactSizeIterator<Item = Label>) -> String {
        let more = labels.len().saturating_sub(MOST_LABELS);
        let mut texts: Vec<String> =
            labels.take(MOST_LABELS).map(|label| format!("`{}`", self.label_text(label))).collect();
        texts.extend((more > 0).then(|| format!("{more} more")));
        if texts.is_empty() { "no fields".to_string() } else { enumerate(texts, "and") }
    }

    pub fn missing_field(self, record: Ty, label: Label, span: Span) -> Diagnostic {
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
        let named = self.notes.rigid_names.iter().find(|rigid| rigid.0 == variable);
        let opened = self.notes.opened_for.iter().find(|opened| opened.0 == variable);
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
