//! Finding one's way in the tree of a declaration, so that a message can point at the phrase which has one part of a
//! type. Only a program with errors comes here.

use super::{Clause, Dec, DecKind, Exp, ExpKind, Field, Label, Pat, PatKind, RecordOp, Rule, ValBind};
use crate::{Span, Symbol};

/// One step from a type into a part of it. A *route* is a list of them: that to `int` in `bool -> int list` is
/// `[Result, Element]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Step {
    Parameter,
    Result,
    /// Of a record or a tuple; or the payload of a tag.
    Field(Label),
    /// Of a list.
    Element,
    /// Of any other type constructor, counting from 0.
    Argument(u32),
}

#[derive(Clone, Copy, Debug)]
pub enum Phrase<'a> {
    Dec(&'a Dec<'a>),
    Binding(&'a ValBind<'a>),
    Clause(&'a Clause<'a>),
    Exp(&'a Exp<'a>),
    /// The pair that the operator of this infix expression is applied to.
    Operands(&'a Exp<'a>),
    Pat(&'a Pat<'a>),
}

fn exps<'a>(exps: &'a [Exp<'a>]) -> Vec<Phrase<'a>> {
    exps.iter().map(Phrase::Exp).collect()
}

fn rules<'a>(rules: &'a [Rule<'a>]) -> impl Iterator<Item = Phrase<'a>> {
    rules.iter().flat_map(|rule| [Phrase::Pat(&rule.pat), Phrase::Exp(&rule.body)])
}

fn fields<'a, T>(fields: &'a [Field<T>], phrase: fn(&'a T) -> Phrase<'a>) -> Vec<(Step, Phrase<'a>)> {
    fields.iter().map(|field| (Step::Field(field.label), phrase(&field.value))).collect()
}

fn components<'a, T>(parts: &'a [T], phrase: fn(&'a T) -> Phrase<'a>) -> Vec<(Step, Phrase<'a>)> {
    (1..).zip(parts).map(|(index, part)| (Step::Field(Label::Index(index)), phrase(part))).collect()
}

impl<'a> Phrase<'a> {
    pub fn span(self) -> Span {
        match self {
            Phrase::Dec(dec) => dec.span,
            Phrase::Binding(bind) => bind.pat.span.to(bind.exp.span),
            Phrase::Clause(clause) => {
                Span { start: clause.name.start.min(clause.params[0].span.start), end: clause.body.span.end }
            }
            Phrase::Exp(exp) | Phrase::Operands(exp) => exp.span,
            Phrase::Pat(pat) => pat.span,
        }
    }

    /// The phrases directly inside it.
    pub fn children(self) -> Vec<Phrase<'a>> {
        use Phrase as P;
        let parts = || self.parts().into_iter().map(|part| part.1).collect();
        match self {
            P::Dec(dec) => match dec.kind {
                DecKind::Val { plain, recursive, .. } => {
                    plain.iter().chain(recursive).map(P::Binding).collect()
                }
                DecKind::Fun { functions, .. } => {
                    functions.iter().flat_map(|function| function.clauses).map(P::Clause).collect()
                }
                DecKind::Local(hidden, visible) => hidden.iter().chain(visible).map(P::Dec).collect(),
                DecKind::Abstype(_, decs) => decs.iter().map(P::Dec).collect(),
                _ => Vec::new(),
            },
            P::Binding(bind) => vec![P::Pat(&bind.pat), P::Exp(&bind.exp)],
            P::Clause(clause) => clause.params.iter().map(P::Pat).chain([P::Exp(&clause.body)]).collect(),
            P::Exp(exp) => match exp.kind {
                ExpKind::Sequence(items) | ExpKind::Vector(items) => exps(items),
                ExpKind::If(items) => exps(items),
                ExpKind::Let(inner) => inner.decs.iter().map(P::Dec).chain([P::Exp(&inner.body)]).collect(),
                ExpKind::Infix(_) => vec![P::Operands(exp)],
                ExpKind::Apply(left, right)
                | ExpKind::AndAlso(left, right)
                | ExpKind::OrElse(left, right)
                | ExpKind::While(left, right) => vec![P::Exp(left), P::Exp(right)],
                ExpKind::Typed(inner, _) | ExpKind::Raise(inner) => {
                    vec![P::Exp(inner)]
                }
                ExpKind::Quantified(quantified) => vec![P::Exp(&quantified.body)],
                ExpKind::Case(cases) | ExpKind::Handle(cases) => {
                    [P::Exp(&cases.subject)].into_iter().chain(rules(cases.rules)).collect()
                }
                ExpKind::RecordOp(
                    RecordOp::Extend { fields, rest: record }
                    | RecordOp::With { record, fields }
                    | RecordOp::Total { fields, default: record },
                ) => fields.iter().map(|field| &field.value).chain([record]).map(P::Exp).collect(),
                ExpKind::RecordOp(RecordOp::Without { record, .. } | RecordOp::Swap { record, .. }) => {
                    vec![P::Exp(record)]
                }
                _ => parts(),
            },
            P::Pat(pat) => match pat.kind {
                PatKind::Construct(_, inner) | PatKind::Typed(inner, _) | PatKind::Layered(_, inner) => {
                    vec![P::Pat(inner)]
                }
                PatKind::Or(items) | PatKind::Vector(items) => items.iter().map(P::Pat).collect(),
                PatKind::RecordRest(record) => {
                    record.fields.iter().map(|field| &field.value).chain([&record.rest]).map(P::Pat).collect()
                }
                _ => parts(),
            },
            P::Operands(_) => parts(),
        }
    }

    /// The phrases in it whose types are parts of its own, each with the step to that part.
    pub fn parts(self) -> Vec<(Step, Phrase<'a>)> {
        match self {
            Phrase::Exp(exp) => match exp.kind {
                ExpKind::Tuple(parts) => components(parts, Phrase::Exp),
                ExpKind::Tag(tag, Some(payload)) => {
                    vec![(Step::Field(Label::Name(tag)), Phrase::Exp(payload))]
                }
                ExpKind::Record(parts) => fields(parts, Phrase::Exp),
                ExpKind::List(items) => items.iter().map(|item| (Step::Element, Phrase::Exp(item))).collect(),
                ExpKind::Fn(all) => {
                    [Step::Parameter, Step::Result].into_iter().cycle().zip(rules(all)).collect()
                }
                _ => Vec::new(),
            },
            Phrase::Operands(Exp { kind: ExpKind::Infix(infix), .. }) => {
                components(&infix.operands, Phrase::Exp)
            }
            Phrase::Pat(pat) => match pat.kind {
                PatKind::Tuple(parts) => components(parts, Phrase::Pat),
                PatKind::Tag(tag, Some(payload)) => {
                    vec![(Step::Field(Label::Name(tag)), Phrase::Pat(payload))]
                }
                PatKind::Construct(name, Pat { kind: PatKind::Tuple([first, _]), .. })
                    if name.symbol == Symbol::CONS =>
                {
                    vec![(Step::Element, Phrase::Pat(first))]
                }
                PatKind::Record { fields: parts, .. } => fields(parts, Phrase::Pat),
                PatKind::List(items) => items.iter().map(|item| (Step::Element, Phrase::Pat(item))).collect(),
                _ => Vec::new(),
            },
            _ => Vec::new(),
        }
    }

    /// The children that have the same type as it has: its branches, or its last expression.
    pub fn outcomes(self) -> Vec<Phrase<'a>> {
        let bodies = |rules: &'a [Rule<'a>]| rules.iter().map(|rule| Phrase::Exp(&rule.body));
        match self {
            Phrase::Exp(exp) => match exp.kind {
                ExpKind::Let(inner) => vec![Phrase::Exp(&inner.body)],
                ExpKind::Sequence([.., last]) => vec![Phrase::Exp(last)],
                ExpKind::If([_, branches @ ..]) => exps(branches),
                ExpKind::Case(cases) => bodies(cases.rules).collect(),
                ExpKind::Handle(cases) => {
                    [Phrase::Exp(&cases.subject)].into_iter().chain(bodies(cases.rules)).collect()
                }
                _ => Vec::new(),
            },
            Phrase::Pat(Pat { kind: PatKind::Layered(_, inner), .. }) => vec![Phrase::Pat(inner)],
            _ => Vec::new(),
        }
    }

    /// Whether its form allows any type at `route`, so that it cannot be the source of the one there.
    pub fn leaves_open(self, route: &[Step]) -> bool {
        match self {
            Phrase::Exp(Exp { kind: ExpKind::Raise(_), .. })
            | Phrase::Pat(Pat { kind: PatKind::Wildcard, .. }) => true,
            Phrase::Exp(Exp { kind: ExpKind::List([]) | ExpKind::Name(Symbol::NIL), .. }) => {
                !route.is_empty()
            }
            _ => false,
        }
    }

    /// The smallest phrase in it whose type holds the part at `route` of its own, and the route from there. Of several
    /// branches or elements it takes the first, which decided the type of the others.
    pub fn narrow(mut self, mut route: &[Step]) -> (Phrase<'a>, &[Step]) {
        loop {
            let parts = self.parts().into_iter().filter(|part| route.first() == Some(&part.0));
            if let Some(part) = parts.map(|part| part.1).find(|part| !part.leaves_open(&route[1..])) {
                (self, route) = (part, &route[1..]);
            } else if let Some(outcome) = self.outcomes().into_iter().find(|it| !it.leaves_open(route)) {
                self = outcome;
            } else {
                return (self, route);
            }
        }
    }

    /// The phrases that hold `span`, from this one inwards.
    pub fn around(self, span: Span) -> Vec<Phrase<'a>> {
        let inner = |phrase: &Phrase<'a>| phrase.children().into_iter().rfind(|it| it.span().holds(span));
        std::iter::successors(Some(self), inner).collect()
    }
}

impl<'a> Exp<'a> {
    /// `f` and `[a, b]` for `f a b`. Any other expression is its own head.
    pub fn call(&'a self) -> (&'a Exp<'a>, Vec<&'a Exp<'a>>) {
        let (mut head, mut arguments) = (self, Vec::new());
        while let ExpKind::Apply(function, argument) = head.kind {
            arguments.push(argument);
            head = function;
        }
        arguments.reverse();
        (head, arguments)
    }
}
