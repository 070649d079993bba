//! Messages about quantifiers.

use std::ops::Range;

use mlc_solver::{Cause, Failure, Head, Scheme, Ty, View};
use mlc_syntax::{Diagnostic, Span};

use crate::messages::{Printer, Reason, Reporter};
use crate::store::ValueType;

/// A value that is η-expanded. The equations at `sites` are between parts of its two types.
#[derive(Debug)]
pub struct Containment {
    pub sites: Range<u32>,
    pub expected: Ty,
    pub found: Ty,
    /// The rigid variables that it makes have a higher rank than this.
    pub depth: u32,
    /// The rigid variables of the expected quantifiers that stand after a call.
    pub after_call: Vec<Ty>,
}

impl<'r> Reporter<'r> {
    fn containment_of(self, failure: Failure) -> Option<&'r Containment> {
        let site = failure.site?.0;
        self.notes.containments.iter().rfind(|containment| containment.sites.contains(&site))
    }

    /// Whether a containment has failed because it would move a quantifier past a call.
    pub fn delays_effect(self, failure: Failure) -> bool {
        matches!((failure.cause, self.containment_of(failure)), (Cause::EscapingRigid(rigid), Some(containment))
            if containment.after_call.contains(&rigid))
    }

    /// The message for a failure that has to do with a quantifier, if the usual one would miss the point.
    pub fn quantifier_failure(self, failure: Failure, span: Span, reason: Reason) -> Option<Diagnostic> {
        self.containment_failure(failure, span, reason)
            .or_else(|| self.monomorphic_variable(failure, span, reason))
    }

    /// A variable of a pattern, whose type nothing has settled, stands where a `forall` is expected.
    fn monomorphic_variable(self, failure: Failure, span: Span, reason: Reason) -> Option<Diagnostic> {
        let (Cause::EscapingRigid(rigid), Some((expected, found))) = (failure.cause, failure.sides) else {
            return None;
        };
        let &(_, origin) = self.notes.opened_for.iter().find(|opened| opened.0 == rigid)?;
        let variable = &self.tables[self.notes.uses.iter().find(|used| used.0 == span)?.1];
        let is_whole = reason.origin() == Some(origin) && self.solver.head(expected).is_some();
        let is_open = matches!((variable.ty, self.solver.view(found)), (ValueType::Mono(_), View::Var(_)));
        (is_whole && is_open).then(|| {
            let name = self.symbols.text(variable.name);
            let message = format!("`{name}` would have to be polymorphic here, and that is never guessed");
            Diagnostic::error("type::escape", span, message)
                .label(span, "must be polymorphic")
                .label(variable.span, "bound here, at one type")
                .help(format!(
                    "give it a quantified type where it is bound, as in `({name} : forall 'a. ...)`"
                ))
        })
    }

    /// The message for a failure inside a containment, which speaks of the whole types.
    fn containment_failure(self, failure: Failure, span: Span, reason: Reason) -> Option<Diagnostic> {
        let &Containment { expected, found, depth, .. } = self.containment_of(failure)?;
        let is_opened = |ty| self.notes.opened_for.iter().any(|opened| opened.0 == ty);
        match failure.cause {
            Cause::Clash { expected: one, found: other } if is_opened(one) || is_opened(other) => {
                Some(self.not_general_enough([expected, found], span, reason))
            }
            Cause::Clash { .. } | Cause::NotInClass { .. } => {
                Some(self.mismatch(failure.cause, expected, found, span, reason))
            }
            Cause::Impredicative => Some(self.impredicative((expected, found), span)),
            _ if self.delays_effect(failure) => {
                let [expected, found] = self.show_pair(expected, found);
                let message = format!(
                    "this has type `{found}`, and to use it at `{expected}` would repeat or delay the effects of a call"
                );
                let help = "a call's result is not polymorphic, so the call would have to run again at each use of it\n\
                            if that is meant, write it out, as in `fn x => fn y => f x y`";
                Some(
                    self.with_origin(
                        Diagnostic::error("type::delayed_effect", span, message).help(help),
                        reason,
                    ),
                )
            }
            Cause::EscapingRigid(rigid) if self.solver.rank(rigid) > depth => {
                Some(self.not_general_enough([expected, found], span, reason))
            }
            _ => None,
        }
    }

    /// The types are shown with their quantifiers, so the rigid variable that is to blame has no name in them.
    fn not_general_enough(self, [expected, found]: [Ty; 2], span: Span, reason: Reason) -> Diagnostic {
        let diagnostic = self.mismatch(Cause::Impredicative, expected, found, span, reason);
        let note = "a part that must be polymorphic has just one type here";
        let help = diagnostic.help.iter().map(String::as_str).chain([note]).collect::<Vec<_>>().join("\n");
        diagnostic.help(help)
    }

    /// The end of a sentence about a value's specification, if meeting that would delay an effect.
    pub fn delayed_by_signature(self, specified: Scheme, actual: ValueType) -> String {
        let [specified, actual] = self.value_sides(specified, actual);
        format!(
            "`{specified}`, but it has type `{actual}`, and to convert that would repeat or delay the effects of a call"
        )
    }

    pub fn impredicative(self, (expected, found): (Ty, Ty), span: Span) -> Diagnostic {
        let [expected, found] = self.show_pair(expected, found);
        let (fault, help) = if self.notes.is_impredicative {
            (
                "a polymorphic type is never guessed",
                "annotate the parameter, result or variable that is to hold the quantifier",
            )
        } else {
            (
                "a type variable cannot stand for a polymorphic type",
                "annotate the place that takes it, wrap it in a constructor such as `C of forall 'a. ...`,\n\
                 or turn on the extension `impredicative`",
            )
        };
        let message = format!("this has type `{found}`, but `{expected}` is expected, and {fault}");
        Diagnostic::error("type::impredicative", span, message).help(help)
    }

    /// Explains a clash with a quantifier, or with a variable that one has been opened with.
    pub fn quantifier_hint(
        self,
        cause: Cause,
        printer: &mut Printer<'_>,
        diagnostic: &mut Diagnostic,
        reason: Reason,
    ) -> Option<String> {
        let sides = match cause {
            Cause::Clash { expected, found } => [expected, found],
            Cause::NotInClass { ty, .. } => [ty, Ty::UNIT],
            _ => return None,
        };
        if sides.iter().any(|&side| matches!(self.solver.head(side), Some(Head::Forall(_)))) {
            let hint = if let Reason::Payload(_) | Reason::Parameter = reason {
                "a pattern can only name a polymorphic value; take it apart in the body"
            } else if self.notes.is_impredicative {
                "except in functions and records, quantifiers must match exactly"
            } else {
                "except in functions and records, quantifiers must match exactly\n\
                 to put a polymorphic value into a list or the like takes the extension `impredicative`"
            };
            return Some(hint.to_string());
        }
        let mut hint = None;
        for &(variable, origin) in self.notes.opened_for.iter().filter(|opened| sides.contains(&opened.0)) {
            let name = printer.show(variable);
            diagnostic.labels.push((origin, format!("`{name}` comes from here")));
            hint = Some(format!("`{name}` stands for an unknown type, which equals only itself"));
        }
        hint
    }
}
