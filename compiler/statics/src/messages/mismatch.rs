//! The message for two types that should be equal.

use std::ops::Range;

use mlc_solver::{Cause, Con, Head, Site, Ty, View};
use mlc_syntax::ast::{Exp, ExpKind, Phrase};
use mlc_syntax::{Diagnostic, Span};

use crate::messages::{
    Clash, Declaration, Equation, Origin, Printer, Purpose, Reason, Reporter, Side, Trail, purpose,
};

/// The most places that are shown as sources of the two types.
const MOST_ORIGINS: usize = 3;
/// Types longer than this are also shown one above the other, if they have parts to mark.
const SHORT_TYPE: usize = 12;
/// Types longer than this are not repeated in a label, and a message says in which part they differ.
pub const LONG_TYPE: usize = 60;

impl Reporter<'_> {
    /// For two types whose declaration is not at hand.
    pub fn mismatch(self, cause: Cause, expected: Ty, found: Ty, span: Span, reason: Reason) -> Diagnostic {
        self.failed_equation(
            cause,
            Equation { site: Site(0), expected, found, span, reason, phrases: Vec::new() },
            None,
        )
    }

    pub fn failed_equation<'d>(
        self,
        cause: Cause,
        whole: Equation<'d>,
        declaration: Option<Declaration<'d>>,
    ) -> Diagnostic {
        let whole =
            declaration.into_iter().fold(whole, |whole, declaration| declaration.as_stated(self, whole));
        // With subtypes, the two sides need not be equal anywhere.
        let is_equation = !self.solver.is_subtyping() && !self.solver.has_coercions();
        let clash = self.clash(whole.expected, whole.found).filter(|_| is_equation);
        let form_hint = self.form_hint(&whole);
        let route = clash.as_ref().map_or(&[][..], |clash| &clash.route);
        let (mut failed, rest) =
            if form_hint.is_some() { (whole.clone(), route) } else { whole.narrow(self, route) };

        let mut printer = self.printer();
        printer.keeps_aliases = true;
        let [wanted, has] = [failed.expected, failed.found].map(|ty| printer.show(ty));
        if wanted == has
            && [failed.expected, failed.found].iter().any(|&ty| self.has_forgotten_field(ty))
            && let Some(diagnostic) = self.forgotten_field(&has, cause, failed.span, failed.reason)
        {
            return diagnostic;
        }
        let mut trails = Vec::new();
        if let (Some(declaration), Some(clash)) = (declaration, &clash) {
            let is_applied = matches!(failed.reason, Reason::Applied(_));
            let sides = [(Side::Found, clash.found), (Side::Expected, clash.expected)];
            for (side, part) in sides.into_iter().take(if is_applied { 1 } else { 2 }) {
                trails.push(Trail::new((self, declaration), &whole, (side, route), &printer.show(part)));
            }
        }
        if let Some(source) = trails.get(1).and_then(|trail| trail.origins.first()) {
            failed.reason = earlier_sibling(&failed, source.span).unwrap_or(failed.reason);
        }

        let mut diagnostic = self.headline(&failed, &wanted, &has);
        let clash = clash.as_ref().map(|clash| Clash { route: rest.to_vec(), ..*clash });
        if let Some(clash) = &clash {
            diagnostic.message += &self.buried_clash(&mut printer, failed.expected, clash, [&wanted, &has]);
        }
        self.tell_apart(&printer, &mut diagnostic);
        let mut notes = comparison(&mut printer, &failed, [&wanted, &has]);
        let hint = self.quantifier_hint(cause, &mut printer, &mut diagnostic, failed.reason).or(form_hint);
        let hint = hint.or_else(|| self.order_hint(declaration?, &whole, failed.span));
        notes.extend(hint.or_else(|| self.mismatch_hint(cause, &failed, clash.as_ref())));
        if let Some(value) = trails.iter().find_map(|trail| trail.restricted) {
            diagnostic.labels.push((self.tables[value].span, "not polymorphic".to_string()));
            notes.push(self.restriction_hint(value));
        }
        self.add_origins(&mut diagnostic, &failed, trails);
        diagnostic.help = (!notes.is_empty()).then(|| notes.join("\n"));
        diagnostic
    }

    /// The message, with the labels of the phrase and of what makes the demand on it.
    fn headline(self, failed: &Equation<'_>, wanted: &str, has: &str) -> Diagnostic {
        let Equation { expected, span, reason, .. } = *failed;
        // A function with its earlier arguments may be too long to quote.
        let reason = match (reason, purpose(&failed.phrases)) {
            (Reason::Argument(function), Some((Purpose::Argument(call), _)))
                if self.quote(function).is_none() =>
            {
                Reason::Argument(call.head)
            }
            _ => reason,
        };
        let named = |origin| self.quote(origin).unwrap_or_else(|| "the function".to_string());
        let (is_part, is_pattern) = (failed.is_part(), matches!(failed.phrases.last(), Some(Phrase::Pat(_))));
        let (part_of, there) = if is_part { ("part of the ", " there") } else { ("", "") };
        let (message, origin) = match reason {
            Reason::Argument(origin) | Reason::Operand(origin) if is_pattern => (
                format!("{} passes `{wanted}` here, but this pattern has type `{has}`", named(origin)),
                Some((origin, "passed by this")),
            ),
            Reason::Annotation(origin) => (
                format!("this has type `{has}`, but the annotation says `{wanted}`{there}"),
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
                format!(
                    "this {part_of}branch has type `{has}`, but an earlier one has type `{wanted}`{there}"
                ),
                Some((origin, "the earlier branch")),
            ),
            Reason::Element(origin) => (
                format!("this {part_of}element has type `{has}`, but the first has type `{wanted}`{there}"),
                Some((origin, "the first element")),
            ),
            Reason::Alternative(origin) => (
                format!("this variable has type `{has}`, but in another alternative it has type `{wanted}`"),
                Some((origin, "the other alternative")),
            ),
            Reason::Result(origin) => (
                format!("this has type `{has}`, but elsewhere {} gives `{wanted}`{there}", named(origin)),
                Some((origin, "the function")),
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
            Reason::Parameter => (
                format!(
                    "this {part_of}pattern has type `{has}`, but the parameter has type `{wanted}`{there}"
                ),
                None,
            ),
            Reason::Subject(origin) => (
                format!("this pattern has type `{has}`, but it is matched against `{wanted}`"),
                Some((origin, "the value matched")),
            ),
            Reason::Payload(origin) => (
                format!("this pattern has type `{has}`, but {} carries `{wanted}`{there}", named(origin)),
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
        diagnostic
    }

    /// Labels the nearest places on the trails that the message does not show yet, taking from each trail in turn.
    fn add_origins(self, diagnostic: &mut Diagnostic, failed: &Equation<'_>, trails: Vec<Trail<'_, '_>>) {
        let line = |span: Span| self.sources.locate(span.start).line;
        let mut origins: Vec<(usize, Origin)> = Vec::new();
        for trail in trails.into_iter().rev() {
            // The reader sees the error's own line anyway, so its places come last.
            let (near, far): (Vec<_>, Vec<_>) =
                trail.origins.into_iter().partition(|it| line(it.span) == line(diagnostic.span));
            origins.extend(far.into_iter().enumerate().chain((MOST_ORIGINS..).zip(near)));
        }
        // That one operand decides the type of the other goes without saying.
        let operation =
            failed.phrases.iter().rfind(|it| matches!(it, Phrase::Operands(_))).map(|it| it.span());
        if let (Reason::Operand(_), Some(operation)) = (failed.reason, operation) {
            origins.retain(|(rank, origin)| *rank < MOST_ORIGINS || !operation.holds(origin.span));
        }
        origins.sort_by_key(|origin| origin.0);
        let most = diagnostic.labels.len() + MOST_ORIGINS;
        for (_, Origin { span, text, definition }) in origins {
            let overlaps =
                |shown: Span| (shown.holds(span) || span.holds(shown)) && line(shown) == line(span);
            if diagnostic.labels.len() < most && !diagnostic.labels.iter().any(|label| overlaps(label.0)) {
                diagnostic.labels.push((span, text));
                diagnostic.details.definitions.extend(definition);
            }
        }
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
}

/// The better reason, if the type that a function seems to expect was only decided at `source`, by an earlier element or
/// branch of the same argument.
fn earlier_sibling(failed: &Equation<'_>, source: Span) -> Option<Reason> {
    let (Reason::Argument(function) | Reason::Operand(function)) = failed.reason else { return None };
    let common =
        failed.phrases.iter().rfind(|it| it.span().holds(source)).filter(|it| !it.span().holds(function))?;
    match common {
        Phrase::Exp(Exp { kind: ExpKind::List([first, ..]), .. }) => Some(Reason::Element(first.span)),
        _ => common
            .outcomes()
            .into_iter()
            .map(Phrase::span)
            .find(|branch| branch.holds(source))
            .map(Reason::Branch),
    }
}

/// The two types one above the other, if that says more than they do as `shown`.
fn comparison(printer: &mut Printer<'_>, failed: &Equation<'_>, shown: [&str; 2]) -> Vec<String> {
    printer.keeps_aliases = false;
    let Equation { expected, found, reason, .. } = *failed;
    let sides = [("expected", expected, found), ("   found", found, expected)].map(|(title, ty, other)| {
        let text = printer.compare(ty, other);
        (marked(title, &text, &printer.differences), text)
    });
    let has_marks =
        sides.iter().any(|side| side.0.contains('\n')) && shown.iter().any(|it| it.len() > SHORT_TYPE);
    let is_cut = shown.iter().any(|it| it.len() > LONG_TYPE && it.contains("..."));
    let says_more = has_marks || !is_cut && (sides[0].1 != shown[0] || sides[1].1 != shown[1]);
    sides
        .into_iter()
        .map(|side| side.0)
        .filter(|_| says_more && !matches!(reason, Reason::Applied(_)))
        .collect()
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
