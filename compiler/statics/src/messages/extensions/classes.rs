//! Messages for the class constraints that cannot be met.

use mlc_solver::{Cause, Head, Predicate, Trait, Ty, View};
use mlc_syntax::{Diagnostic, Span};

use crate::messages::{Reason, Reporter};

/// The most links of a chain of instances that a message shows.
const LONGEST_CHAIN: usize = 8;

impl Reporter<'_> {
    /// `chain` starts with the predicate that fails, and goes on with those that needed it.
    pub fn no_instance(self, chain: &[(Trait, Ty)], span: Span, reason: Reason) -> Diagnostic {
        let mut printer = self.printer();
        let shown: Vec<String> =
            chain.iter().take(LONGEST_CHAIN).map(|&(class, ty)| printer.predicate(class, ty)).collect();
        let missing = shown.first().cloned().unwrap_or_default();
        let mut notes: Vec<String> =
            shown.iter().skip(1).map(|predicate| format!("needed for `{predicate}`")).collect();
        let diagnostic = if let Reason::Superclass(_) = reason {
            let message =
                format!("a superclass of this instance needs `{missing}`, but there is no such instance");
            Diagnostic::error("class::missing_superclass", span, message)
        } else {
            Diagnostic::error("class::no_instance", span, format!("there is no instance `{missing}`"))
        };
        let is_open = |ty| {
            self.solver.head(self.solver.flatten(self.solver.args(self.solver.resolve(ty))[0]).1).is_none()
        };
        notes.extend(match chain.first().map(|link| self.solver.view(link.1)) {
            Some(_) if !self.solver.is_unary(chain[0].0) => {
                let is_rigid = |&arg: &Ty| matches!(self.solver.view(arg), View::Rigid(_));
                let has_rigid = self.solver.trait_arguments(chain[0]).iter().any(is_rigid);
                has_rigid
                    .then(|| format!("add the constraint `[{missing}]` where the type variables are bound"))
            }
            Some(View::Rigid(_)) => {
                Some(format!("add the constraint `[{missing}]` where the type variable is bound"))
            }
            Some(view @ (View::App(Head::Open) | View::Flexible(_)))
                if view != View::App(Head::Open) || is_open(chain[0].1) =>
            {
                Some(
                    "a record's instance is chosen by all its labels; annotate it with its whole type".into(),
                )
            }
            Some(View::App(Head::Variant)) => {
                Some("a variant has no instances; wrap it in a datatype".into())
            }
            _ => None,
        });
        self.with_origin(
            Diagnostic { help: (!notes.is_empty()).then(|| notes.join("\n")), ..diagnostic },
            reason,
        )
    }

    /// The other failures that [`mlc_solver::Solver::instance_chain`] describes.
    pub fn unresolved_predicate(self, cause: Cause, span: Span, reason: Reason) -> Diagnostic {
        let (chain, mut printer) = (self.solver.instance_chain(), self.printer());
        let mut show = |&(class, subject): &Predicate| printer.predicate(class, subject);
        let diagnostic = match (cause, chain) {
            (Cause::BrokenDependency, [other, own, rest @ ..]) => {
                let (own, other) = (show(own), show(other));
                let message = format!("this needs `{own}`, but the class's dependency allows only `{other}`");
                let notes =
                    rest.iter().take(LONGEST_CHAIN).map(|link| format!("needed for `{}`", show(link)));
                let help = Some(notes.collect::<Vec<_>>().join("\n")).filter(|help| !help.is_empty());
                Diagnostic { help, ..Diagnostic::error("class::dependency", span, message) }
            }
            (Cause::EndlessResolution, [.., first]) => {
                let message =
                    format!("the search for an instance of `{}` does not end", self.class_name(first.0));
                Diagnostic::error("class::termination", span, message)
                    .help("a dependency makes one of these types contain itself; check their annotations")
            }
            (Cause::TooManyPredicates(most), _) => {
                let message =
                    format!("this definition needs more than the limit of {most} class constraints");
                Diagnostic::error("limit::types", span, message)
                    .help("annotate it with the types that it is used at")
            }
            (_, &[(class, subject), ..]) => self.ambiguous(class, subject, span),
            _ => self.too_large(),
        };
        self.with_origin(diagnostic, reason)
    }

    pub(super) fn ambiguous(self, class: Trait, subject: Ty, span: Span) -> Diagnostic {
        let what = if self.solver.trait_arity(class) == 1 { "its type" } else { "all of its types" };
        let message = format!(
            "the constraint `{}` is ambiguous: nothing determines {what}",
            self.predicate(class, subject)
        );
        Diagnostic::error("class::ambiguous", span, message).help("add a type annotation")
    }

    pub(super) fn cyclic_instance(self, class: Trait, subject: Ty, span: Span) -> Diagnostic {
        let message = format!("the instance `{}` would need itself", self.predicate(class, subject));
        let is_recursive = matches!(self.solver.head(subject), Some(Head::Recursive(_)));
        let help = "declare the recursive type as a datatype, and give that an instance";
        Diagnostic {
            help: is_recursive.then(|| help.to_string()),
            ..Diagnostic::error("class::no_instance", span, message)
        }
    }

    /// Some arguments of a predicate, as in "`int` with `bool`".
    pub fn arguments_at(self, predicate: Predicate, places: &[usize]) -> String {
        let (args, mut printer) = (self.solver.trait_arguments(predicate), self.printer());
        let shown: Vec<String> =
            places.iter().map(|&place| format!("`{}`", printer.show(args[place]))).collect();
        shown.join(" with ")
    }
}
