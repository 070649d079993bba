//! Terms that mostly have the outermost shape that their context wishes for.

use fastrand::Rng;

const LABELS: [&str; 3] = ["a", "b", "c"];

type Label = &'static str;

#[derive(Clone, Copy, Debug)]
pub enum Binary {
    Apply,
    Add,
    Equal,
    Override,
    Union,
    Send,
    Assign,
    /// One side or the other, by turns.
    Choose,
}

/// A variable is the number of binders outside its own.
#[derive(Debug)]
pub enum Term {
    Variable(usize),
    Int(i64),
    Text,
    Record(Vec<(Label, Term)>),
    Select(Label, Box<Term>),
    With(Label, Box<[Term; 2]>),
    Without(Label, Box<Term>),
    Tag(Label, Box<Term>),
    /// The arm without a label is a catch-all.
    Case(Box<Term>, Vec<(Option<Label>, usize, Term)>),
    Function(usize, Box<Term>),
    Let(usize, Box<[Term; 2]>),
    Reference(Box<Term>),
    Read(Box<Term>),
    Binary(Binary, Box<[Term; 2]>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Shape {
    Int,
    Record,
    Variant,
    Reference,
    Function,
    Anything,
}

struct Generator {
    rng: Rng,
    /// The shape of each variable, and for a function those of its parameter and its result.
    scope: Vec<(Shape, Option<[Shape; 2]>)>,
}

pub fn term(seed: u64) -> Term {
    let mut generator = Generator { rng: Rng::with_seed(seed), scope: Vec::new() };
    generator.definition(Shape::Int, 4)
}

/// A function of three curried parameters.
pub fn function(seed: u64) -> Term {
    use Shape::*;
    let mut generator = Generator { rng: Rng::with_seed(seed), scope: Vec::new() };
    let shapes = [Record, Record, Variant, Variant, Function, Reference, Anything];
    generator.scope = (0..3).map(|_| (shapes[generator.rng.usize(..shapes.len())], None)).collect();
    let parts = LABELS.map(|label| (label, generator.term(Anything, 3)));
    (0..3).rfold(Term::Record(parts.into()), |body, at| Term::Function(at, Box::new(body)))
}

/// The values of a few declarations at top level, each of which may use those before it.
pub fn declarations(seed: u64) -> Vec<Term> {
    use Shape::*;
    let mut generator = Generator { rng: Rng::with_seed(seed), scope: Vec::new() };
    let declare = |_| {
        let shapes = [Record, Variant, Variant, Function, Reference, Reference, Int, Anything];
        let [own, parameter, result] = [(); 3].map(|()| shapes[generator.rng.usize(..shapes.len())]);
        if generator.rng.u32(..3) == 0 {
            let value = generator.term(own, 2);
            generator.scope.push((own, None));
            return value;
        }
        let function = generator.function([parameter, result], 3);
        generator.scope.push((Function, Some([parameter, result])));
        // A function that has been through a reference is not generalised.
        if generator.rng.bool() {
            Term::Read(Box::new(Term::Reference(Box::new(function))))
        } else {
            function
        }
    };
    (0..4).map(declare).collect()
}

impl Generator {
    fn shape(&mut self) -> Shape {
        use Shape::*;
        [Int, Int, Int, Int, Record, Record, Variant, Reference, Function, Anything][self.rng.usize(..10)]
    }

    fn label(&mut self) -> Label {
        LABELS[self.rng.usize(..3).min(self.rng.usize(..3))]
    }

    fn under(&mut self, bound: (Shape, Option<[Shape; 2]>), shape: Shape, depth: u32) -> Term {
        self.scope.push(bound);
        let term = self.term(shape, depth);
        self.scope.pop();
        term
    }

    fn function(&mut self, [parameter, result]: [Shape; 2], depth: u32) -> Term {
        Term::Function(self.scope.len(), Box::new(self.under((parameter, None), result, depth)))
    }

    fn definition(&mut self, shape: Shape, depth: u32) -> Term {
        let parts = [self.shape(), if self.rng.bool() { shape } else { self.shape() }];
        let function = self.function(parts, depth.saturating_sub(1));
        Term::Let(
            self.scope.len(),
            Box::new([function, self.under((Shape::Function, Some(parts)), shape, depth)]),
        )
    }

    fn pair(&mut self, operation: Binary, shapes: [Shape; 2], depth: u32) -> Term {
        Term::Binary(operation, Box::new(shapes.map(|shape| self.term(shape, depth))))
    }

    fn term(&mut self, mut shape: Shape, depth: u32) -> Term {
        if shape == Shape::Anything || self.rng.u32(..60) == 0 {
            shape = self.shape();
        }
        let (inner, places) = (depth.saturating_sub(1), 0..self.scope.len());
        let variables: Vec<usize> =
            places.clone().filter(|&at| [shape, Shape::Anything].contains(&self.scope[at].0)).collect();
        let callees: Vec<(usize, Shape)> = places
            .filter_map(|at| self.scope[at].1.filter(|it| it[1] == shape).map(|it| (at, it[0])))
            .collect();
        let (variable, callee) = (self.rng.choice(variables), self.rng.choice(callees));
        match (if depth == 0 { self.rng.u32(..4) } else { self.rng.u32(..18) }, variable, callee) {
            (0..=2, Some(variable), _) => Term::Variable(variable),
            (4..=8, _, Some((callee, parameter))) => {
                Term::Binary(Binary::Apply, Box::new([Term::Variable(callee), self.term(parameter, inner)]))
            }
            (9, ..) => self.definition(shape, inner),
            (10, ..) => self.pair(Binary::Choose, [shape; 2], inner),
            (11, ..) => {
                let parameter = self.shape();
                Term::Binary(
                    Binary::Apply,
                    Box::new([self.function([parameter, shape], inner), self.term(parameter, inner)]),
                )
            }
            (12, ..) => {
                let subject = Box::new(self.term(Shape::Variant, inner));
                let mut arms = Vec::new();
                for label in [Some("a"), Some("b"), [Some("c"), None][self.rng.usize(..2)]] {
                    let bound = if label.is_some() { Shape::Int } else { Shape::Variant };
                    let result = if self.rng.u32(..4) == 0 { Shape::Anything } else { shape };
                    arms.push((label, self.scope.len(), self.under((bound, None), result, inner)));
                }
                Term::Case(subject, arms)
            }
            _ => self.of_shape(shape, depth),
        }
    }

    fn of_shape(&mut self, shape: Shape, depth: u32) -> Term {
        let (inner, label) = (depth.saturating_sub(1), self.label());
        let content = if depth > 0 && self.rng.u32(..6) == 0 { Shape::Anything } else { Shape::Int };
        match (shape, if depth == 0 { u32::MAX } else { self.rng.u32(..9) }) {
            (Shape::Int, 0 | 1) => self.pair(Binary::Add, [Shape::Int; 2], inner),
            (Shape::Int, 2 | 3) => Term::Select(label, Box::new(self.term(Shape::Record, inner))),
            (Shape::Int, 4) => Term::Read(Box::new(self.term(Shape::Reference, inner))),
            (Shape::Int, 5) => self.pair(Binary::Assign, [Shape::Reference, content], inner),
            (Shape::Int, 6) => self.pair(Binary::Apply, [Shape::Function, content], inner),
            (Shape::Int, 7) => {
                let compared = self.shape();
                self.pair(Binary::Equal, [compared; 2], inner)
            }
            (Shape::Int, 8) => {
                let methods = LABELS.map(|label| (label, self.term(Shape::Function, inner))).into();
                Term::Binary(
                    Binary::Send,
                    Box::new([Term::Record(methods), self.term(Shape::Variant, inner)]),
                )
            }
            (Shape::Int, _) => Term::Int(self.rng.i64(0..3)),
            (Shape::Record, 0..=2) => self.pair(Binary::Override, [Shape::Record; 2], inner),
            (Shape::Record, 3) => self.pair(Binary::Union, [Shape::Record; 2], inner),
            (Shape::Record, 4) => {
                Term::With(label, Box::new([self.term(shape, inner), self.term(content, inner)]))
            }
            (Shape::Record, 5) => Term::Without(label, Box::new(self.term(shape, inner))),
            (Shape::Record, _) => {
                let labels: Vec<Label> = LABELS
                    .into_iter()
                    .zip([9, 6, 3])
                    .filter(|it| self.rng.u32(..10) < it.1)
                    .map(|it| it.0)
                    .collect();
                Term::Record(labels.into_iter().map(|label| (label, self.term(content, inner))).collect())
            }
            (Shape::Variant, _) => Term::Tag(label, Box::new(self.term(content, inner))),
            (Shape::Reference, _) => Term::Reference(Box::new(self.term(content, inner))),
            (Shape::Function, _) => self.function([Shape::Int, content], inner),
            (Shape::Anything, _) => Term::Text,
        }
    }
}

impl Term {
    /// With `expanded`, each function that a `let` binds is written out in place of its variable, which that lists.
    pub fn source(&self, expanded: Option<&[(usize, String)]>) -> String {
        let show = |term: &Term| term.source(expanded);
        match self {
            Term::Variable(at) => {
                let known = expanded.into_iter().flatten().find(|known| known.0 == *at);
                known.map_or(format!("x{at}"), |known| known.1.clone())
            }
            Term::Int(value) => value.to_string(),
            Term::Text => "\"s\"".to_string(),
            Term::Record(fields) => {
                let fields: Vec<String> =
                    fields.iter().map(|(label, value)| format!("{label} = {}", show(value))).collect();
                format!("{{{}}}", fields.join(", "))
            }
            Term::Select(label, record) => format!("(#{label} {})", show(record)),
            Term::With(label, parts) => format!("{{{} with {label} = {}}}", show(&parts[0]), show(&parts[1])),
            Term::Without(label, record) => format!("{{{} without {label}}}", show(record)),
            Term::Tag(label, payload) => format!("(`{label} {})", show(payload)),
            Term::Case(subject, arms) => {
                let arm = |(label, at, body): &(Option<Label>, usize, Term)| {
                    format!(
                        "{}x{at} => {}",
                        label.map(|label| format!("`{label} ")).unwrap_or_default(),
                        show(body)
                    )
                };
                format!(
                    "(case {} of {})",
                    show(subject),
                    arms.iter().map(arm).collect::<Vec<_>>().join(" | ")
                )
            }
            Term::Function(at, body) => format!("(fn x{at} => (tick (); {}))", show(body)),
            Term::Let(at, parts) => match (expanded, show(&parts[0])) {
                (None, function) => format!("(let val x{at} = {function} in {} end)", show(&parts[1])),
                (Some(outer), function) => {
                    let inner = [outer, &[(*at, function.clone())]].concat();
                    format!("({function}; {})", parts[1].source(Some(&inner)))
                }
            },
            Term::Reference(content) => format!("(ref {})", show(content)),
            Term::Read(reference) => format!("(! {})", show(reference)),
            Term::Binary(operation, parts) => {
                let [left, right] = parts.each_ref().map(show);
                match operation {
                    Binary::Apply => format!("({left} {right})"),
                    Binary::Add => format!("(note (({left} + {right}) mod 100))"),
                    Binary::Equal => format!("(note (if {left} = {right} then 1 else 0))"),
                    Binary::Override => format!("(Row.override ({left}, {right}))"),
                    Binary::Union => format!("(Row.union ({left}, {right}))"),
                    Binary::Send => format!("(Row.send {left} {right})"),
                    Binary::Assign => format!("({left} := {right}; 0)"),
                    Binary::Choose => format!("(if flip () then {left} else {right})"),
                }
            }
        }
    }
}
