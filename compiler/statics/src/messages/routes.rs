//! The parts of types, and the route to the part in which two types differ.

use mlc_solver::{Class, Head, Site, Ty, View};
use mlc_syntax::ast::{Label, Step};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::messages::mismatch::LONG_TYPE;
use crate::messages::{Printer, Reporter};
use crate::store::source_label;

/// A search for one part of a type looks at no more parts than this.
const MOST_PARTS: usize = 256;
/// The most steps of a route that are put into words.
const MOST_STEPS: usize = 3;

/// Two parts that cannot be equal, at one route in their types.
#[derive(Clone, Debug)]
pub struct Clash {
    pub route: Vec<Step>,
    pub expected: Ty,
    pub found: Ty,
}

/// A variable on a route that a constraint has bound.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub site: Site,
    pub variable: Ty,
    /// The number of steps before it.
    pub depth: usize,
}

/// The steps that lead to an entry of a search, each of which has the index of its parent.
fn route_to(entries: &[Option<(usize, Step)>], last: usize) -> Vec<Step> {
    let mut route: Vec<Step> =
        std::iter::successors(entries[last], |it| entries[it.0]).map(|it| it.1).collect();
    route.reverse();
    route
}

impl Reporter<'_> {
    /// The parts directly inside a type. They are not resolved, so that each still tells what has bound it.
    pub fn parts(self, ty: Ty) -> Vec<(Step, Ty)> {
        let (solver, ty) = (self.solver, self.solver.resolve(ty));
        let args = solver.args(ty).iter().copied();
        match solver.view(ty) {
            View::App(Head::Arrow) => [Step::Parameter, Step::Result].into_iter().zip(args).collect(),
            View::App(Head::Con(con)) if con == self.builtins.list => {
                args.map(|it| (Step::Element, it)).collect()
            }
            View::App(Head::Con(_)) => (0..).map(Step::Argument).zip(args).collect(),
            _ => {
                let content = |field| match solver.head(solver.resolve(field)) {
                    Some(Head::Present | Head::Optional) => {
                        solver.args(solver.resolve(field)).last().copied()
                    }
                    _ => None,
                };
                let step = |label| Step::Field(source_label(self.symbols, label));
                self.fields(ty)
                    .into_iter()
                    .map(|(label, ty)| (step(label), content(ty).unwrap_or(ty)))
                    .collect()
            }
        }
    }

    pub fn part(self, ty: Ty, step: Step) -> Option<Ty> {
        self.parts(ty).into_iter().find(|part| part.0 == step).map(|part| part.1)
    }

    /// `ty` and its parts along `route`, as far as it has them.
    pub fn along(self, ty: Ty, route: &[Step]) -> Vec<Ty> {
        let mut steps = route.iter();
        std::iter::successors(Some(ty), |&ty| self.part(ty, *steps.next()?)).collect()
    }

    pub fn links(self, ty: Ty, route: &[Step]) -> Vec<Link> {
        let link = |(depth, variable)| Some(Link { site: self.solver.bound_at(variable)?, variable, depth });
        self.along(ty, route).into_iter().enumerate().filter_map(link).collect()
    }

    /// The parts of `ty` that are the same as `wanted`, from left to right, each with its route.
    pub fn occurrences(self, ty: Ty, wanted: Ty) -> Vec<(Vec<Step>, Ty)> {
        let (mut entries, mut pending, mut found) = (Vec::new(), vec![(None, ty)], Vec::new());
        while let Some((parent, ty)) = pending.pop().filter(|_| entries.len() < MOST_PARTS) {
            let index = entries.len();
            entries.push(parent);
            if self.solver.resolve(ty) == self.solver.resolve(wanted) {
                found.push((route_to(&entries, index), ty));
            } else {
                pending
                    .extend(self.parts(ty).into_iter().rev().map(|(step, part)| (Some((index, step)), part)));
            }
        }
        found
    }

    /// The leftmost place where the two types differ. A variable fits whatever its overloading allows, and so does a
    /// parameter of `found`.
    pub fn clash(self, expected: Ty, found: Ty) -> Option<Clash> {
        let (mut entries, mut pending, mut seen) =
            (Vec::new(), vec![(None, expected, found)], FxHashSet::default());
        while let Some((parent, expected, found)) = pending.pop() {
            let (expected, found, index) =
                (self.solver.resolve(expected), self.solver.resolve(found), entries.len());
            if expected == found || !seen.insert((expected, found)) {
                continue;
            }
            entries.push(parent);
            if self.heads_differ(expected, found) {
                return Some(Clash { route: route_to(&entries, index), expected, found });
            }
            let others: FxHashMap<Step, Ty> = self.parts(found).into_iter().collect();
            for (step, part) in self.parts(expected).into_iter().rev() {
                pending.extend(others.get(&step).map(|&other| (Some((index, step)), part, other)));
            }
        }
        None
    }

    pub fn fits(self, expected: Ty, found: Ty) -> bool {
        self.clash(expected, found).is_none()
    }

    fn heads_differ(self, expected: Ty, found: Ty) -> bool {
        let solver = self.solver;
        let is_open = |view: &View| match *view {
            View::App(Head::Con(con)) => solver.is_weak(con),
            View::App(head) => head == Head::Unknown,
            _ => false,
        };
        match (solver.view(expected), solver.view(found)) {
            (left, right) if is_open(&left) || is_open(&right) => false,
            (_, View::App(Head::Param(_))) => false,
            (View::Var(left), View::Var(right)) => !left.class.overlaps(right.class),
            (View::Var(bound), _) => {
                bound.class != Class::ANY && !bound.class.overlaps(solver.class_of(found))
            }
            (_, View::Var(bound)) => {
                bound.class != Class::ANY && !bound.class.overlaps(solver.class_of(expected))
            }
            (View::Flexible(_), other) | (other, View::Flexible(_)) => {
                !matches!(other, View::Flexible(_) | View::App(Head::Record(_) | Head::Open))
            }
            (View::App(Head::Open), View::App(Head::Record(_)))
            | (View::App(Head::Record(_)), View::App(Head::Open)) => false,
            (View::App(left), View::App(right)) => left != right,
            _ => true,
        }
    }

    /// For a clash inside types that are too long to compare by eye as they are `shown`, or even cut short: the end of a
    /// message, such as ": in component 2 of the result, `int` is expected but `string` is found".
    pub fn buried_clash(
        self,
        printer: &mut Printer<'_>,
        expected: Ty,
        clash: &Clash,
        shown: [&str; 2],
    ) -> String {
        if clash.route.is_empty() || shown.iter().all(|ty| ty.len() <= LONG_TYPE) {
            return String::new();
        }
        let owners = self.along(expected, &clash.route);
        let words = |(step, &owner): (&Step, &Ty)| match *step {
            Step::Parameter => "the parameter".to_string(),
            Step::Result => "the result".to_string(),
            Step::Element => "the elements".to_string(),
            Step::Argument(index) => format!("type argument {}", index + 1),
            Step::Field(Label::Index(index)) => format!("component {index}"),
            Step::Field(Label::Name(name)) => match self.solver.head(self.solver.resolve(owner)) {
                Some(Head::Variant) => format!("the tag `{}", self.symbols.text(name)),
                _ => format!("the field `{}`", self.symbols.text(name)),
            },
        };
        let steps: Vec<String> = clash.route.iter().zip(&owners).rev().take(MOST_STEPS).map(words).collect();
        let place = if clash.route.len() > MOST_STEPS { "deep inside, in" } else { "in" };
        let [wanted, has] = [clash.expected, clash.found].map(|ty| printer.show(ty));
        format!(": {place} {}, `{wanted}` is expected but `{has}` is found", steps.join(" of "))
    }
}
