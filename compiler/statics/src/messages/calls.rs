//! Help for arguments that are given in the wrong order or the wrong form.

use mlc_solver::{Head, Ty, View};
use mlc_syntax::Span;
use mlc_syntax::ast::{Exp, ExpKind, Phrase, Step};

use crate::messages::{Call, Declaration, Equation, Purpose, Reason, Reporter, count, purpose};

/// The most arguments that an example has.
const MOST_ARGUMENTS: usize = 6;

/// An argument, or a component of one.
struct Slot {
    span: Span,
    expected: Ty,
    found: Ty,
}

impl Reporter<'_> {
    /// For a tuple that is given to a curried function, or the reverse.
    pub fn form_hint(self, failed: &Equation<'_>) -> Option<String> {
        let (Purpose::Argument(call), route) = purpose(&failed.phrases)? else { return None };
        let (Reason::Argument(_), []) = (failed.reason, &route[..]) else { return None };
        let (function, after) = (self.sources.slice(call.head), &call.arguments[call.index..]);
        let value = self.value_at(call.head)?;
        // What the example has before this argument.
        let start = [function]
            .into_iter()
            .chain(std::iter::repeat_n("...", call.index.min(1)))
            .collect::<Vec<_>>()
            .join(" ");
        if let ExpKind::Tuple(parts @ [_, _, ..]) = after[0].kind
            && self.arity(self.tables[value].ty.body(self.solver)) >= call.index + parts.len()
            && after.len() == 1
            && self.parts(failed.found).iter().any(|part| self.fits(failed.expected, part.1))
        {
            let example = self.example(parts.iter()).join(" ");
            return Some(format!(
                "`{function}` is curried, so it takes its arguments one by one: `{start} {example}`"
            ));
        }
        let width = self
            .tuple_width(failed.expected)
            .filter(|&width| Some(width) != self.tuple_width(failed.found))?;
        if after.len() >= width {
            let example = self.example(after[..width].iter().copied()).join(", ");
            return Some(format!("`{function}` takes these arguments as one tuple: `{start} ({example})`"));
        }
        let given = match self.tuple_width(failed.found) {
            Some(given) => given,
            None => {
                self.parts(failed.expected).iter().any(|part| self.fits(part.1, failed.found)).then_some(1)?
            }
        };
        Some(format!("`{function}` takes a tuple of {width} components, but is given {given}"))
    }

    /// The arguments as they are written if all are names or constants, and otherwise letters.
    fn example<'e>(self, arguments: impl Iterator<Item = &'e Exp<'e>> + Clone) -> Vec<String> {
        let is_plain = |exp: &Exp<'_>| {
            matches!(exp.kind, ExpKind::Name(_) | ExpKind::Literal(_)) && self.quote(exp.span).is_some()
        };
        let are_plain = arguments.clone().all(is_plain);
        let text = |(index, exp): (usize, &Exp<'_>)| match index {
            MOST_ARGUMENTS => "...".to_string(),
            _ if are_plain => self.sources.slice(exp.span).to_string(),
            _ => super::letter(index),
        };
        arguments.enumerate().take(MOST_ARGUMENTS + 1).map(text).collect()
    }

    /// The results of a function after one argument, after two, and so on.
    fn results(self, ty: Ty) -> impl Iterator<Item = Ty> {
        let is_arrow = move |ty| self.solver.head(self.solver.resolve(ty)) == Some(Head::Arrow);
        let result = move |&ty: &Ty| is_arrow(ty).then(|| self.part(ty, Step::Result))?;
        std::iter::successors(Some(ty), result).skip(1).take(64)
    }

    fn arity(self, ty: Ty) -> usize {
        self.results(ty).count()
    }

    /// For two arguments that each fit only in the place of the other.
    pub fn order_hint(
        self,
        declaration: Declaration<'_>,
        failed: &Equation<'_>,
        span: Span,
    ) -> Option<String> {
        let (Purpose::Argument(call), _) = purpose(&failed.phrases)? else { return None };
        let slots = self.slots(declaration, &call, failed);
        let own = slots.iter().find(|slot| slot.span.holds(span))?;
        let other = slots.iter().find(|other| {
            other.span != own.span
                && !self.fits(other.expected, other.found)
                && self.fits(other.expected, own.found)
                && self.fits(own.expected, other.found)
        })?;
        let [first, second] = if own.span.start < other.span.start { [own, other] } else { [other, own] };
        Some(match (self.quote(first.span), self.quote(second.span)) {
            (Some(first), Some(second)) => {
                format!("{first} and {second} each fit in the other's place: swap them")
            }
            _ => {
                let [first, second] = self.show_pair(first.found, second.found);
                format!(
                    "the arguments of type `{first}` and `{second}` each fit in the other's place: swap them"
                )
            }
        })
    }

    fn slots(self, declaration: Declaration<'_>, call: &Call<'_>, failed: &Equation<'_>) -> Vec<Slot> {
        let is_of_call = |equation: &Equation<'_>| match (equation.reason, failed.reason) {
            (Reason::Argument(function), Reason::Argument(own)) => function.start == own.start,
            (Reason::Operand(operator), _) => operator == call.head,
            _ => false,
        };
        let mut slots = Vec::new();
        for equation in declaration.equations(self).filter(is_of_call).take(4 * MOST_ARGUMENTS) {
            let Equation { span, expected, found, phrases, .. } = declaration.with_phrases(equation);
            let is_direct =
                purpose(&phrases).is_some_and(|(_, route)| matches!(route[..], [] | [Step::Field(_)]));
            let component = |(step, part): (Step, Phrase<'_>)| {
                let (expected, found) = (self.part(expected, step)?, self.part(found, step)?);
                matches!(step, Step::Field(_)).then_some(Slot { span: part.span(), expected, found })
            };
            let parts = phrases.last().into_iter().flat_map(|phrase| phrase.parts());
            let before = slots.len();
            slots.extend(parts.take(4 * MOST_ARGUMENTS).filter_map(component).filter(|_| is_direct));
            slots.extend((is_direct && slots.len() == before).then_some(Slot { span, expected, found }));
        }
        slots
    }

    /// For a function that stands where its result would fit.
    pub fn missing_argument_hint(self, failed: &Equation<'_>, [function, other]: [Ty; 2]) -> Option<String> {
        if let View::Rigid(_) = self.solver.view(other) {
            return None;
        }
        let missing = self.results(function).position(|result| self.fits(other, result))? + 1;
        let is_whole = self.solver.resolve(failed.found) == function;
        let has_more = matches!(
            purpose(&failed.phrases),
            Some((Purpose::Argument(call), route)) if route.is_empty() && call.index + missing < call.arguments.len()
        );
        if is_whole && has_more {
            return Some(
                "`f g x` passes both `g` and `x` to `f`; to apply `g` first, write `f (g x)`".to_string(),
            );
        }
        let needs = match missing {
            1 => format!(
                "an argument of type `{}`",
                self.show_pair(function, self.part(function, Step::Parameter)?)[1]
            ),
            _ => count(missing, "argument"),
        };
        let subject = if is_whole { "this".to_string() } else { format!("`{}`", self.show(function)) };
        Some(format!("{subject} is a function, whose result would fit; it lacks {needs}"))
    }

    /// For a call with more arguments than its function takes.
    pub fn surplus_hint(self, failed: &Equation<'_>) -> Option<String> {
        let Phrase::Exp(exp) = failed.phrases.last()? else { return None };
        let (head, arguments) = exp.call();
        let name = self.value_at(head.span).filter(|_| !arguments.is_empty()).and(self.quote(head.span))?;
        Some(format!(
            "{name} takes only {}; if what follows is no argument, put an operator, a comma or `;` before it",
            count(arguments.len(), "argument")
        ))
    }
}
