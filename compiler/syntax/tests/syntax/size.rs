//! Deep, long and damaged input.

use mlc_syntax::limits;

use crate::{messages, with_parsed};

fn first_error(source: &str) -> Option<&'static str> {
    with_parsed(source, |outcome, _, _| outcome.err().map(|errors| errors[0].code))
}

fn nest([before, open, middle, close]: [&str; 4], depth: usize) -> String {
    [before, &open.repeat(depth), middle, &close.repeat(depth)].concat()
}

#[test]
fn every_cycle_of_the_grammar_nests_deeper_than_the_native_stack() {
    let shapes = [
        ["", "[", "", "]"],
        ["", "{a = ", "1", "}"],
        ["", "let val x = ", "1", " in x end"],
        ["", "fn x => ", "x", ""],
        ["", "a andalso if a then b else ", "c", ""],
        ["", "a handle E => ", "b", ""],
        ["val x = fn y => y | ", "x as ", "y => y", ""],
        ["type t = ", "(a -> ", "b", ")"],
        ["", "local infix a in infix b ", "", " end"],
        ["", "abstype t = T with ", "", " end"],
        ["structure S = ", "F (structure S = ", "A", ")"],
        ["signature S = ", "sig include ", "T", " end"],
        ["", "(* ", "", " *)"],
        ["(* mlc: rows *)", "{", "r", " without a}"],
        ["(* mlc: rows *)", "{... = ", "r", "}"],
        ["(* mlc: variants *) type t = ", "([`A of ", "'a", "] as 'a)"],
        ["(* mlc: forall *)", "forall 'a. ", "x", ""],
        ["(* mlc: classes *) type t = ", "forall 'a [(", "'a", ") C]. 'a"],
    ];
    for shape in shapes {
        assert_eq!(first_error(&nest(shape, 10_000)), None, "{shape:?}");
    }
    assert_eq!(first_error(&format!("val {} = 1", nest(["", "(", "x", ")"], 10_000))), None);
}

#[test]
fn nesting_a_hundred_thousand_deep_parses() {
    for shape in [
        ["", "(", "1", ")"],
        ["", "let in ", "1", " end"],
        ["", "1 :: ", "nil", ""],
        ["", "f x y + ", "1", ""],
    ] {
        assert_eq!(first_error(&nest(shape, 100_000)), None, "{shape:?}");
    }
}

#[test]
fn a_tree_past_the_nesting_limit_is_an_error_however_it_leans() {
    let limit = limits::NESTING as usize;
    assert_eq!(first_error(&"raise ".repeat(limit + 1)), Some("limit::nesting"));
    assert_eq!(first_error(&"f ".repeat(limit + 1)), Some("limit::nesting"));
    let half = "+ 1".repeat(limit / 2);
    assert_eq!(first_error(&format!("(1 {half}) {half}")), Some("limit::nesting"));
}

#[test]
fn a_repeat_is_found_among_many_labels() {
    let fields: String = (1..=50_000).map(|index| format!("f{index} = 0, ")).collect();
    assert_eq!(first_error(&format!("{{{fields} last = 0}}")), None);
    assert_eq!(first_error(&format!("{{{fields} f40000 = 0}}")), Some("syntax::duplicate_label"));
}

#[test]
fn long_tokens_lex() {
    assert_eq!(first_error(&format!("{}x", "A.".repeat(100_000))), None);
    assert_eq!(first_error(&format!("0.{0}e~{0} \"{0}\" {0}", "1".repeat(limits::DIGITS))), None);
    assert_eq!(first_error(&"1".repeat(limits::DIGITS + 1)), Some("limit::constant_size"));
}

#[test]
fn any_cut_of_a_program_gives_a_tree_or_a_located_error() {
    let program = r#"functor F (X : sig eqtype 'a t val x : {a : int} * t -> t end where type u = v) = struct
        infixr 5 ++ datatype t = A of int withtype u = t (* é *)
        fun (a ++ {b as [_], ...}) c = let val rec d = fn 0w1 => #"\n" in #1 (c, "é\065", ~1.5e3) end
        local open A.B in exception E = F end end; if a then b else c handle _ => raise E"#;
    assert_eq!(first_error(program), None);
    let bytes = program.as_bytes();
    for start in 0..bytes.len() {
        for end in [start + 1, start + 4, bytes.len()] {
            let damaged = [&bytes[..start], &bytes[end.min(bytes.len())..]].concat();
            with_parsed(damaged, |outcome, sources, _| {
                assert!(outcome.err().is_none_or(|errors| !messages(&errors, sources).is_empty()));
            });
        }
    }
}
