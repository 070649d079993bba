//! Where each of two clashing types comes from.
//!
//! The equation that fails is only the last of several that cannot hold together, and the mistake may be in any of them:
//!
//! ```sml
//! fun show (out, n) = (TextIO.output out;             (* gives `out` the type `outstream * string` *)
//!                      TextIO.flushOut out)           (* fails *)
//! ```
//!
//! The solver keeps, with each variable that it binds, the site of the constraint that did so. A *trail* follows those
//! back from the part that clashes, until it comes to a constant, a value of the library or an earlier declaration.
//! It only reads the solution as it stands.

use mlc_solver::{Class, Head, Site, Ty, View};
use mlc_syntax::ast::{Exp, ExpKind, Pat, PatKind, Phrase, Step};
use mlc_syntax::{Definition, Span};

use crate::messages::{Declaration, Equation, Link, Purpose, Reason, Reporter, purpose};
use crate::store::{ValueId, ValueType};

/// The most steps that a trail takes.
const LONGEST_TRAIL: usize = 8;
/// How many equations back a constant that gave a variable its overloading is looked for.
const NEAREST_EQUATIONS: usize = 200;
/// A longer type is not written in a label.
const LONGEST_TYPE: usize = 48;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Expected,
    Found,
}

pub struct Origin {
    pub span: Span,
    pub text: String,
    /// If it is the name of a value, in whose definition the trail would go on.
    pub definition: Option<Definition>,
}

pub struct Trail<'r, 'd> {
    from: Reporter<'r>,
    declaration: Declaration<'d>,
    /// The part that clashes, as a label names it.
    part: String,
    side: Side,
    /// What the next label is to say, if the trail has just come through a name.
    text: Option<String>,
    steps: usize,
    /// From the failure backwards.
    pub origins: Vec<Origin>,
    /// The function that failed, if it is polymorphic in this part: its definition ties that to another part.
    generic: Option<Origin>,
    /// A value on the way that the value restriction has kept from being polymorphic.
    pub restricted: Option<ValueId>,
}

impl<'r, 'd> Trail<'r, 'd> {
    /// The trail of the part at `route` on one side of a failed equation, which is shown as `part`.
    pub fn new(
        (from, declaration): (Reporter<'r>, Declaration<'d>),
        failed: &Equation<'d>,
        (side, route): (Side, &[Step]),
        part: &str,
    ) -> Self {
        let part = if part.len() > LONGEST_TYPE { "type".to_string() } else { format!("`{part}`") };
        let (text, origins) = (None, Vec::new());
        let mut trail =
            Trail { from, declaration, side, part, text, steps: 0, origins, generic: None, restricted: None };
        let ty = if side == Side::Expected { failed.expected } else { failed.found };
        if !trail.follow_equation(failed, side, route) {
            trail.follow_repeated_variable(failed, ty, route);
        }
        if let Some(&part) = from.along(ty, route).get(route.len()).filter(|_| trail.origins.len() < 2) {
            trail.find_overloading(failed, part);
        }
        if let Some(generic) = trail.generic.take() {
            trail.origins.insert(trail.origins.len().min(1), generic);
        }
        trail
    }

    fn add(&mut self, span: Span) {
        let expected = if self.side == Side::Expected { "expected " } else { "" };
        let text = self.text.take().unwrap_or_else(|| format!("the {expected}{} comes from here", self.part));
        self.origins.push(Origin { span, text, definition: None });
    }

    /// Each of these says whether it has found the way on.
    fn follow_equation(&mut self, equation: &Equation<'d>, side: Side, route: &[Step]) -> bool {
        let ty = if side == Side::Expected { equation.expected } else { equation.found };
        let link = self.earlier_link(ty, route, equation.site);
        let has_named_source = match (side, equation.reason) {
            (Side::Found, _) => equation
                .phrases
                .last()
                .is_some_and(|&phrase| self.follow_phrase(phrase, route, equation.site)),
            (_, Reason::Argument(_) | Reason::Operand(_) | Reason::Payload(_) | Reason::Subject(_)) => {
                self.follow_purpose(&equation.phrases, route, equation.site)
            }
            (_, Reason::Parameter) => {
                link.is_none() && self.follow_purpose(&equation.phrases, route, equation.site)
            }
            _ => false,
        };
        has_named_source || link.is_some_and(|link| self.follow_link(link, route, None))
    }

    /// Goes to the value that gives a name or a call its type.
    fn follow_phrase(&mut self, phrase: Phrase<'d>, route: &[Step], before: Site) -> bool {
        let (Phrase::Exp(exp), route) = phrase.narrow(route) else { return false };
        let (head, count) = match exp.kind {
            ExpKind::Infix(infix) => (infix.operator.span, 1),
            ExpKind::Apply(&Exp { kind: ExpKind::Selector(label), .. }, record) => {
                let route = [&[Step::Field(label)], route].concat();
                return self.take_step() && self.follow_phrase(Phrase::Exp(record), &route, before);
            }
            _ => (exp.call().0.span, exp.call().1.len()),
        };
        let Some(value) = self.from.value_at(head) else { return false };
        let (name, part) = (self.from.sources.slice(head), &self.part);
        let text = match (count, route) {
            (0, []) => format!("`{name}` gets its type here"),
            (0, _) => format!("the {part} in the type of `{name}` comes from here"),
            _ => format!("the {part} that `{name}` returns comes from here"),
        };
        self.follow_value(value, &[&vec![Step::Result; count], route].concat(), text, before)
    }

    /// Goes to what the last of `phrases` is an argument of, or a pattern for.
    fn follow_purpose(&mut self, phrases: &[Phrase<'d>], route: &[Step], before: Site) -> bool {
        let Some((purpose, outer)) = purpose(phrases) else { return false };
        let route = [&outer, route].concat();
        match purpose {
            Purpose::Annotated(annotation) => self.add(annotation),
            Purpose::Pattern(exp) => {
                self.add(Phrase::Exp(exp).narrow(&route).0.span());
                self.follow_phrase(Phrase::Exp(exp), &route, before);
            }
            Purpose::Argument(call) => {
                let Some(value) = self.from.value_at(call.head) else { return false };
                let (name, part) = (self.from.sources.slice(call.head), &self.part);
                let text = format!("the {part} that `{name}` expects comes from here");
                let route = [&vec![Step::Result; call.index][..], &[Step::Parameter], &route].concat();
                self.text = Some(text.clone()).filter(|_| self.origins.is_empty()).or(self.text.take());
                return self.follow_value(value, &route, text, before);
            }
        }
        true
    }

    fn follow_value(&mut self, id: ValueId, route: &[Step], text: String, before: Site) -> bool {
        let (from, value) = (self.from, self.from.tables[id]);
        let ty = value.ty.body(from.solver);
        let is_variable = |&part: &Ty| match from.solver.view(part) {
            View::Var(bound) => bound.class == Class::ANY,
            view => matches!(view, View::App(Head::Param(_) | Head::Unknown)),
        };
        if value.is_restricted && !route.is_empty() {
            self.restricted = self.restricted.or(Some(id));
        }
        if from.is_predefined(value.span) {
            return false;
        }
        let is_local = self.declaration.tree.span.holds(value.span);
        let declared = || {
            let definition = value.view.is_none().then(|| Definition {
                name: value.span,
                route: route.to_vec(),
                keeps_label: false,
            });
            Origin { span: value.span, text: from.declared_here(id), definition }
        };
        // Where it is polymorphic, the type comes from one of its other arguments.
        if from.along(ty, route).iter().any(is_variable) {
            if self.steps == 0 && !is_local && route.contains(&Step::Parameter) {
                self.generic = Some(declared());
            }
            return false;
        } else if !self.take_step() {
            return false;
        }
        self.text = Some(text);
        let has_links = is_local || matches!(value.ty, ValueType::Mono(_));
        if let Some(link) = self.earlier_link(ty, route, before).filter(|_| has_links) {
            return self.follow_link(link, route, Some(value.span));
        } else if !is_local {
            self.origins.push(declared());
            return true;
        } else if from.links(ty, route).iter().any(|link| link.site >= before) {
            return false;
        }
        // No constraint has had a part in it, so it has had this type since it was bound.
        let binder = Phrase::Dec(self.declaration.tree).around(value.span);
        let is_pattern = matches!(binder.last(), Some(Phrase::Pat(Pat { kind: PatKind::Name(_), .. })));
        if matches!(binder.last(), Some(Phrase::Clause(_))) {
            self.add(value.span);
        } else if !is_pattern || !self.follow_purpose(&binder, route, before) {
            self.text = None;
            return false;
        }
        true
    }

    /// The last constraint before `before` that had a part in making the type at `route` what it is.
    fn earlier_link(&self, ty: Ty, route: &[Step], before: Site) -> Option<Link> {
        let last = self.from.along(ty, route).pop();
        let is_undecided = last.is_some_and(|part| matches!(self.from.solver.view(part), View::Var(_)));
        // An application decides only that a variable is a function. Otherwise it just names the parts of a type.
        let decides = |link: &Link| match self.from.site(link.site) {
            (_, Reason::Applied(_)) if link.depth < route.len() => false,
            (span, Reason::Applied(_)) => {
                let head = self.from.notes.uses.iter().find(|used| used.0.start == span.start);
                head.is_some_and(|head| matches!(self.from.tables[head.1].ty, ValueType::Mono(_)))
            }
            // Nor does a pattern decide anything if it only joins two variables.
            (_, Reason::Parameter | Reason::Subject(_) | Reason::Payload(_)) => !is_undecided,
            _ => true,
        };
        let links = self.from.links(ty, route).into_iter().rev();
        links.take_while(|link| link.site < before).filter(decides).max_by_key(|link| link.site)
    }

    /// Goes to the constraint that made a link on `route`. The `binder` of the value in hand needs no label.
    fn follow_link(&mut self, link: Link, route: &[Step], binder: Option<Span>) -> bool {
        let equation = self.declaration.equations(self.from).find(|equation| equation.site == link.site);
        let equation = equation.map(|equation| self.declaration.with_phrases(equation));
        let outer = equation.as_ref().and_then(|equation| self.route_to_link(equation.expected, link));
        let (Some(equation), Some(outer)) = (equation, outer) else {
            self.add(self.from.site(link.site).0);
            return true;
        };
        let route = [&outer, &route[link.depth..]].concat();
        let span = equation.phrases.last().map_or(equation.span, |phrase| phrase.narrow(&route).0.span());
        if Some(span) != binder {
            self.add(span);
        }
        if self.take_step() && !self.follow_equation(&equation, Side::Found, &route) {
            self.follow_equation(&equation, Side::Expected, &route);
        }
        true
    }

    /// The route to the first place in `ty` at which the link's constraint met its variable.
    fn route_to_link(&self, ty: Ty, link: Link) -> Option<Vec<Step>> {
        let mut places = self.from.occurrences(ty, link.variable);
        let is_bound_there = |part: Ty| self.from.solver.bound_at(part) == Some(link.site);
        let index = places.iter().position(|place| is_bound_there(place.1));
        index.or((places.len() == 1).then_some(0)).map(|index| places.swap_remove(index).0)
    }

    /// A variable that occurs twice in `ty` may have been bound by the failed equation itself, further left.
    fn follow_repeated_variable(&mut self, failed: &Equation<'d>, ty: Ty, route: &[Step]) {
        let link = self.from.links(ty, route).into_iter().rfind(|link| link.site == failed.site);
        let (Some(link), Some(&phrase)) = (link, failed.phrases.last()) else { return };
        let Some(outer) = self.route_to_link(ty, link).filter(|outer| *outer != route[..link.depth]) else {
            return;
        };
        let route = [&outer, &route[link.depth..]].concat();
        self.add(phrase.narrow(&route).0.span());
        self.follow_equation(failed, if ty == failed.found { Side::Expected } else { Side::Found }, &route);
    }

    /// A constant does not bind a variable, but only restricts it to the types that the constant may have.
    fn find_overloading(&mut self, failed: &Equation<'d>, part: Ty) {
        let is_constant = |phrase: Phrase<'_>| {
            matches!(
                phrase,
                Phrase::Exp(Exp { kind: ExpKind::Literal(_), .. })
                    | Phrase::Pat(Pat { kind: PatKind::Literal(_), .. })
            )
        };
        if !matches!(self.from.solver.view(part), View::Var(bound) if bound.class != Class::ANY) {
            return;
        }
        let earlier = self.declaration.equations(self.from).rev().skip_while(|it| it.site > failed.site);
        let mut near: Vec<Equation<'d>> = earlier.take(NEAREST_EQUATIONS).collect();
        near.retain(|equation| !self.from.occurrences(equation.found, part).is_empty());
        let constant = near.into_iter().rev().take(LONGEST_TRAIL).find_map(|equation| {
            let phrase = *self.declaration.with_phrases(equation.clone()).phrases.last()?;
            let routes = self.from.occurrences(equation.found, part);
            routes.iter().map(|route| phrase.narrow(&route.0).0).find(|&it| is_constant(it))
        });
        constant.into_iter().for_each(|constant| self.add(constant.span()));
    }

    fn take_step(&mut self) -> bool {
        self.steps += 1;
        self.steps <= LONGEST_TRAIL
    }
}

impl Reporter<'_> {
    /// Whether a name is bound by the language or its library, rather than by the program.
    pub fn is_predefined(self, name: Span) -> bool {
        name == Span::default()
            || self.sources.path(self.sources.locate(name.start).file).starts_with("$(SML_LIB)")
    }

    fn declared_here(self, value: ValueId) -> String {
        let (name, ty) = (self.symbols.text(self.tables[value].name), self.value_type(self.tables[value].ty));
        match ty.len() > LONGEST_TYPE {
            true => format!("`{name}` is declared here"),
            false => format!("`{name}` is declared here, with type `{ty}`"),
        }
    }
}
