//! Random programs whose shapes fit, over a small tree of subtypes.

use fastrand::Rng;

/// A tree of types. Each coercion marks the value, so the output shows the way that it took.
pub const PRELUDE: &str = r#"(* mlc: coercions rows *)
    datatype top = Top of string and left = Left of string and right = Right of string and low = Low of string
    subtype left <: top = fn Left s => Top ("l" ^ s)
    subtype right <: top = fn Right s => Top ("r" ^ s)
    subtype low <: left = fn Low s => Left ("w" ^ s)
    fun first (x :: _) = x | first [] = raise Empty
"#;
const CONSTRUCTORS: [&str; 6] = ["Low", "Low", "Low", "Left", "Right", "Top"];

/// A type without its leaves. A term always fits its shape, so only the subtypes decide whether it is accepted.
#[derive(Clone, PartialEq)]
enum Shape {
    Leaf,
    Arrow(Box<Shape>, Box<Shape>),
    Pair(Box<Shape>, Box<Shape>),
    List(Box<Shape>),
    /// Of the fields `a` and `b`. A function that names just one has the other in a row variable.
    Record(Box<Shape>, Box<Shape>),
}

/// A program whose functions are declared, and the same with each use replaced by the definition.
pub fn programs(seed: u64) -> [String; 2] {
    Generator { random: Rng::with_seed(seed), names: Vec::new() }.programs()
}

struct Generator {
    random: Rng,
    /// The names in scope. Those of definitions start with `@`.
    names: Vec<(String, Shape)>,
}

impl Generator {
    fn below(&mut self, limit: usize) -> usize {
        self.random.usize(..limit)
    }

    fn shape(&mut self, depth: usize) -> Shape {
        match if depth == 0 { 0 } else { self.below(8) } {
            0..=2 => Shape::Leaf,
            3 => Shape::Arrow(self.shape(depth - 1).into(), self.shape(depth - 1).into()),
            4 => Shape::Pair(self.shape(depth - 1).into(), self.shape(depth - 1).into()),
            5 => Shape::List(self.shape(depth - 1).into()),
            6 => Shape::Record(self.shape(depth - 1).into(), self.shape(depth - 1).into()),
            _ => Shape::List(Shape::Record(Shape::Leaf.into(), self.shape(depth - 1).into()).into()),
        }
    }

    fn term(&mut self, shape: &Shape, depth: usize) -> String {
        let inner = depth.saturating_sub(1);
        match self.below(8) {
            0 if depth > 0 => {
                let condition = self.below(2) == 0;
                format!("(if {condition} then {} else {})", self.term(shape, inner), self.term(shape, inner))
            }
            1 => self.construction(shape, inner),
            2..=4 if depth > 0 && matches!(shape, Shape::Record(..)) => self.construction(shape, depth),
            2..=5
                if depth > 0
                    && let Shape::List(element) = shape
                    && let Shape::Record(a, _) = &**element =>
            {
                format!("[{{(first {}) with a = {}}}]", self.term(shape, 0), self.term(a, inner))
            }
            _ => {
                let attempts = if self.names.is_empty() { 0 } else { 6 };
                let used = (0..attempts).find_map(|_| {
                    let index = self.below(self.names.len());
                    let (name, has) = self.names[index].clone();
                    self.elimination(name, &has, shape, depth)
                });
                used.unwrap_or_else(|| self.construction(shape, inner))
            }
        }
    }

    /// Takes `term` apart until it has the shape `wanted`.
    fn elimination(&mut self, term: String, has: &Shape, wanted: &Shape, depth: usize) -> Option<String> {
        let (term, has) = match has {
            _ if has == wanted => return Some(term),
            Shape::Arrow(parameter, result) if depth > 0 => {
                (format!("({term} {})", self.term(parameter, depth - 1)), result)
            }
            Shape::Pair(part, _) if self.below(2) == 0 => (format!("((fn (p, _) => p) {term})"), part),
            Shape::Pair(_, part) => (format!("(case {term} of (_, p) => p)"), part),
            Shape::List(element) => (format!("(first {term})"), element),
            Shape::Record(part, _) if self.below(2) == 0 => (format!("(#a {term})"), part),
            Shape::Record(_, part) => (format!("(case {term} of {{b = p, ...}} => p)"), part),
            _ => return None,
        };
        self.elimination(term, has, wanted, depth)
    }

    fn construction(&mut self, shape: &Shape, depth: usize) -> String {
        match shape {
            Shape::Leaf => {
                let constructor = CONSTRUCTORS[self.below(CONSTRUCTORS.len())];
                if depth == 0 || self.below(2) == 0 {
                    return format!("({constructor} \"{}\")", self.below(10));
                }
                let pattern = CONSTRUCTORS[2 + self.below(4)];
                format!("(case {} of {pattern} s => {constructor} s)", self.term(shape, depth - 1))
            }
            Shape::Arrow(parameter, result) => {
                let name = format!("x{}", self.names.len());
                self.names.push((name.clone(), (**parameter).clone()));
                let body = self.term(result, depth + usize::from(matches!(**result, Shape::Arrow(..))));
                self.names.pop();
                format!("(fn {name} => {body})")
            }
            Shape::Pair(left, right) => format!("({}, {})", self.term(left, depth), self.term(right, depth)),
            Shape::Record(a, b) => match (self.term(a, depth), if depth == 0 { 0 } else { self.below(4) }) {
                (a, 0) => format!("{{a = {a}, b = {}}}", self.term(b, depth)),
                (a, 1) => format!("{{({}) with a = {a}}}", self.term(shape, depth - 1)),
                (a, _) => {
                    format!(
                        "(case {} of {{a = _, ... = r}} => {{a = {a}, ... = r}})",
                        self.term(shape, depth - 1)
                    )
                }
            },
            Shape::List(element) if depth > 0 && self.below(2) == 0 => {
                format!("({} :: {})", self.term(element, depth - 1), self.term(shape, depth - 1))
            }
            Shape::List(element) => format!("[{}]", self.term(element, depth)),
        }
    }

    fn programs(&mut self) -> [String; 2] {
        let mut definitions = Vec::new();
        for index in 0..3 {
            let records = Shape::List(Shape::Record(Shape::Leaf.into(), self.shape(1).into()).into());
            let [first, last] =
                if self.below(3) == 0 { [records.clone(), records] } else { [self.shape(2), self.shape(1)] };
            let shape = Shape::Arrow(first.into(), Shape::Arrow(self.shape(1).into(), last.into()).into());
            definitions.push(self.construction(&shape, 2));
            self.names.push((format!("@f{index}"), shape));
        }
        let main: String = (0..4)
            .map(|_| format!("val Top s = {} val () = print s\n", self.term(&Shape::Leaf, 3)))
            .collect();
        let declared: String =
            (0..).zip(&definitions).map(|(at, text)| format!("val f{at} = {text}\n")).collect();
        // The application keeps a definition from being generalised, and so from being simplified.
        let checked: String = definitions.iter().map(|text| format!("val _ = ignore {text}\n")).collect();
        let expanded = (definitions.iter().enumerate())
            .rfold(checked + &main, |text, (at, definition)| text.replace(&format!("@f{at}"), definition));
        [(declared + &main).replace('@', ""), expanded]
    }
}
