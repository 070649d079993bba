//! The constraints of the declaration being solved, each beside the phrase that it comes from.

use mlc_solver::{Constraint, Site, Ty};
use mlc_syntax::Span;
use mlc_syntax::ast::{Dec, Exp, ExpKind, Pat, PatKind, Phrase, Step};

use crate::messages::{Reason, Reporter};
use crate::store::ValueId;

#[derive(Clone, Copy)]
pub struct Declaration<'d> {
    pub tree: &'d Dec<'d>,
    pub constraints: &'d [Constraint],
}

/// The phrase at `span` has the type `found`, where its context wants `expected`.
#[derive(Clone)]
pub struct Equation<'d> {
    pub site: Site,
    pub expected: Ty,
    pub found: Ty,
    pub span: Span,
    pub reason: Reason,
    /// The phrases around it, outermost first, and then itself. It is empty if the tree is not at hand.
    pub phrases: Vec<Phrase<'d>>,
}

/// What a phrase, or the tuple, record, list or `fn` that it is a part of, is there for.
pub enum Purpose<'d> {
    Argument(Call<'d>),
    /// It is a pattern for the value of this expression.
    Pattern(&'d Exp<'d>),
    /// It has this annotation.
    Annotated(Span),
}

/// An application of a function, an operator or a constructor, as seen from one of its arguments.
pub struct Call<'d> {
    pub head: Span,
    /// All of them, unless it is an infix expression or a pattern.
    pub arguments: Vec<&'d Exp<'d>>,
    /// The number of those before this one.
    pub index: usize,
}

impl<'d> Declaration<'d> {
    /// The stated equations, as yet without their phrases.
    pub fn equations(self, from: Reporter<'_>) -> impl DoubleEndedIterator<Item = Equation<'d>> {
        self.constraints.iter().filter_map(move |&constraint| {
            let Constraint::Equal { expected, found, site } = constraint else { return None };
            let (span, reason) = from.site(site);
            Some(Equation { site, expected, found, span, reason, phrases: Vec::new() })
        })
    }

    /// The solver reports the two sides of a failed equation resolved, which hides what has bound them.
    pub fn as_stated(self, from: Reporter<'_>, failed: Equation<'d>) -> Equation<'d> {
        let resolved = |it: &Equation<'_>| [it.expected, it.found].map(|side| from.solver.resolve(side));
        let stated =
            self.equations(from).find(|it| it.site == failed.site && resolved(it) == resolved(&failed));
        self.with_phrases(stated.unwrap_or(failed))
    }

    pub fn with_phrases(self, equation: Equation<'d>) -> Equation<'d> {
        let mut phrases = Phrase::Dec(self.tree).around(equation.span);
        // An infix phrase has the span of its pair of operands, and only the reason tells which is meant.
        let operator = match phrases[..] {
            [.., Phrase::Operands(Exp { kind: ExpKind::Infix(infix), .. })] => Some(infix.operator.span),
            [.., Phrase::Pat(&Pat { kind: PatKind::Construct(name, _), span }), _]
                if span == equation.span =>
            {
                Some(name.span)
            }
            _ => None,
        };
        if operator.is_some() && operator != equation.reason.origin() {
            phrases.pop();
        }
        if phrases.last().is_some_and(|last| last.span() != equation.span) {
            phrases.clear();
        }
        Equation { phrases, ..equation }
    }
}

impl<'d> Equation<'d> {
    /// The same equation for the smallest phrase that holds the part at `route`, and the route from there.
    pub fn narrow<'r>(&self, from: Reporter<'_>, route: &'r [Step]) -> (Equation<'d>, &'r [Step]) {
        let Some((whole, outer)) = self.phrases.split_last() else { return (self.clone(), route) };
        let (phrase, rest) = whole.narrow(route);
        let taken = &route[..route.len() - rest.len()];
        let part = |ty| from.along(ty, taken).get(taken.len()).copied();
        let (Some(expected), Some(found), false) = (part(self.expected), part(self.found), taken.is_empty())
        else {
            return (self.clone(), route);
        };
        let mut phrases = [outer, &whole.around(phrase.span())].concat();
        if let [.., outer, inner] = phrases[..]
            && outer.span() == inner.span()
        {
            phrases.pop();
        }
        (Equation { expected, found, span: phrase.span(), phrases, ..*self }, rest)
    }

    /// Whether its phrase is only a part of the branch, element or pattern that the reason speaks of.
    pub fn is_part(&self) -> bool {
        let is_below = |pair: &&[Phrase<'_>]| match self.reason.origin() {
            Some(origin) => !pair[0].span().holds(origin),
            None => matches!(pair[0], Phrase::Pat(_)),
        };
        self.phrases
            .windows(2)
            .rev()
            .take_while(|pair| is_below(pair))
            .any(|pair| step_between(pair).is_some())
    }
}

fn step_between(pair: &[Phrase<'_>]) -> Option<Step> {
    pair[0].parts().into_iter().find(|part| part.1.span() == pair[1].span()).map(|part| part.0)
}

/// The purpose of the last of `phrases`, and the route to its type from that of the whole argument or pattern.
pub fn purpose<'d>(phrases: &[Phrase<'d>]) -> Option<(Purpose<'d>, Vec<Step>)> {
    let mut route = Vec::new();
    for (index, pair) in phrases.windows(2).enumerate().rev() {
        if let Some(step) = step_between(pair) {
            route.push(step);
            continue;
        } else if pair[0].outcomes().iter().any(|outcome| outcome.span() == pair[1].span()) {
            continue;
        }
        let alone = |head| Purpose::Argument(Call { head, arguments: Vec::new(), index: 0 });
        let purpose = match (pair[0], pair[1]) {
            (Phrase::Exp(exp), child) => match (exp.kind, child) {
                (ExpKind::Apply(_, argument), _) if argument.span == child.span() => {
                    Purpose::Argument(call_at(exp, &phrases[..index]))
                }
                (ExpKind::Infix(infix), _) => alone(infix.operator.span),
                (ExpKind::Case(cases), Phrase::Pat(_)) => Purpose::Pattern(&cases.subject),
                (ExpKind::Typed(_, annotation), _) => Purpose::Annotated(annotation.span),
                _ => return None,
            },
            (Phrase::Pat(Pat { kind: PatKind::Construct(name, _), .. }), _) => alone(name.span),
            (Phrase::Pat(Pat { kind: PatKind::Typed(_, annotation), .. }), _) => {
                Purpose::Annotated(annotation.span)
            }
            (Phrase::Binding(bind), Phrase::Pat(_)) => Purpose::Pattern(&bind.exp),
            _ => return None,
        };
        route.reverse();
        return Some((purpose, route));
    }
    None
}

/// The whole call that the application `exp` is a part of.
fn call_at<'d>(exp: &'d Exp<'d>, outer: &[Phrase<'d>]) -> Call<'d> {
    let (head, mut arguments) = exp.call();
    let (index, mut inner) = (arguments.len() - 1, exp);
    for &phrase in outer.iter().rev() {
        let Phrase::Exp(whole @ &Exp { kind: ExpKind::Apply(function, argument), .. }) = phrase else {
            break;
        };
        if function.span != inner.span {
            break;
        }
        arguments.push(argument);
        inner = whole;
    }
    Call { head: head.span, arguments, index }
}

impl Reporter<'_> {
    pub fn site(self, site: Site) -> (Span, Reason) {
        self.notes.sites.get(site.0 as usize).copied().unwrap_or((self.notes.span, Reason::Free))
    }

    /// The value that is named at `span`, in the declaration being solved.
    pub fn value_at(self, span: Span) -> Option<ValueId> {
        self.notes.uses.iter().find(|used| used.0 == span).map(|used| used.1)
    }
}
