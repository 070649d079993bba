//! What `coercions` promises of all programs, and of those in several files.

use mlc::ir::{Arena, text};
use mlc::{Compiler, Extension};
use proptest::prelude::*;
use proptest::test_runner::{RngAlgorithm, TestRng};

use crate::harness::{compile, program, run};

/// A tree of types. Each coercion marks the value, so the output shows the way that it took.
const PRELUDE: &str = r#"(* mlc: coercions rows *)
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

struct Generator {
    random: TestRng,
    /// The names in scope. Those of definitions start with `@`.
    names: Vec<(String, Shape)>,
}

impl Generator {
    fn below(&mut self, limit: usize) -> usize {
        self.random.next_u32() as usize % limit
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

    /// A program whose functions are declared, and the same with each use replaced by the definition.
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

/// The output of a program, which has been verified and has run to its end, and its types. `None` if it is rejected.
fn outcome(source: &str) -> Option<(String, String)> {
    let arena = Arena::new();
    let compiled =
        Compiler::new().whole_program(true).signature(true).compile(&arena, PRELUDE.to_owned() + source);
    let is_orderly = compiled.diagnostics.iter().all(|diagnostic| diagnostic.code == "type::mismatch");
    assert!(is_orderly, "{source}\n{}", compiled.diagnostics[0]);
    Some((run(compiled.program.as_ref()?), compiled.signature.clone()))
}

/// The expanded program has no `let` of its own, so none of its constraints are simplified. `PROPTEST_CASES`
/// asks for more programs.
#[test]
fn simplification_changes_no_verdict_and_no_output() {
    let (cases, random) =
        (ProptestConfig::default().cases / 4, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let mut generator = Generator { random, names: Vec::new() };
    let (mut accepted, mut constrained, mut over_rows) = (0, 0, 0);
    for _ in 0..cases {
        generator.names.clear();
        let [declared, expanded] = generator.programs();
        let (simplified, reference) = (outcome(&declared), outcome(&expanded));
        assert_eq!(
            simplified.as_ref().map(|seen| &seen.0),
            reference.as_ref().map(|seen| &seen.0),
            "{declared}"
        );
        let Some((output, types)) = simplified else { continue };
        accepted += 1;
        constrained += u32::from(types.contains("forall"));
        over_rows += u32::from(types.contains("} <: {"));

        // Each scheme, as it is printed, annotates its definition and serves all the uses.
        let annotate = |text: String, line: &str| match line.split_once(" : ") {
            Some((name, _)) => text.replace(&format!("{name} ="), &format!("{line} =")),
            None => text,
        };
        let annotated = types.lines().filter(|line| line.starts_with("val f")).fold(declared, annotate);
        assert_eq!(outcome(&annotated).map(|seen| seen.0), Some(output), "{annotated}");
    }
    assert!(accepted > cases / 5 && accepted < cases * 9 / 10, "{accepted} of {cases} are accepted");
    assert!(constrained > accepted / 5, "{constrained} of {accepted} have a constrained scheme");
    assert!(over_rows > accepted / 10, "{over_rows} of {accepted} have a scheme that relates two rows");
}

#[test]
fn without_a_subtype_the_ir_is_that_of_standard_ml() {
    let source = "fun twice f x = f (f x) fun copy l = map (fn x => x) l val n = twice (fn x => x + 1) 2";
    let ir = |compiler: Compiler| text::to_string(program(&compiler.compile(&Arena::new(), source)));
    assert_eq!(ir(Compiler::new().extension(Extension::Coercions)), ir(Compiler::new()));
}

#[test]
fn two_cycles_may_meet_beneath_a_function() {
    let source = format!("{} subtype int <: real = real", include_str!("cases/conformance/rectypes.sml"));
    let (arena, compiler) =
        (Arena::new(), Compiler::new().extension(Extension::Coercions).whole_program(true));
    assert_eq!(
        run(program(&compiler.compile(&arena, source))),
        include_str!("cases/conformance/rectypes.out")
    );
}

#[test]
fn an_identity_leaves_no_trace() {
    let source = "fun compose f g x = f (g x) fun swap {a, b = (c, d)} = ((d, c), a)
        fun count [] = 0 | count (_ :: rest) = 1 + count rest
        val n = compose (fn x => x * 2) count [swap {a = 1.5, b = (2.5, size \"\")}]";
    let ir = |rest: &str| {
        let compiler = Compiler::new().extension(Extension::Coercions);
        text::to_string(program(&compiler.compile(&Arena::new(), format!("{source} {rest}"))))
    };
    let with_subtype = ir("subtype int <: real = real");
    assert!(with_subtype.starts_with(&ir("")), "{with_subtype}");
}

#[test]
fn a_subtype_holds_in_the_later_files_that_have_the_extension() {
    let library = ("a.sml", "(* mlc: coercions *) fun twice f x = f (f x)");
    let numbers = ("b.sml", "(* mlc: coercions *) subtype int <: real = real");
    let output = |client: &str| {
        let (arena, files) = (Arena::new(), [library, numbers, ("c.sml", client)]);
        compile(&arena, Compiler::new().whole_program(true), &files).program.as_ref().map(run)
    };
    assert_eq!(output("val () = print (Int.toString (twice floor 2.5))").as_deref(), Some("2"));
    assert_eq!(output("(* mlc: coercions *) val () = print (Real.toString 2)").as_deref(), Some("2.0"));
    assert_eq!(output("val () = print (Real.toString 2)"), None);
}

#[test]
fn a_coercion_is_lifted_through_a_deep_type() {
    let nest = |leaf: &str, around: &str| "(".repeat(20_000) + leaf + &format!("{around})").repeat(20_000);
    let source = format!("{PRELUDE} val deep : {} = {}", nest("top", " * unit"), nest("Low \"\"", ", ()"));
    let source =
        format!("{source} val low = {} val _ : {} = low", nest("Low \"\"", ", ()"), nest("top", " * unit"));
    let arena = Arena::new();
    let ir = text::to_string(program(&Compiler::new().compile(&arena, source)));
    assert_eq!(ir.matches("low_to_left").count(), 3);
}
