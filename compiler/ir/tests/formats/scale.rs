//! Deep and wide programs: no stack overflows, the output is linear, and the JSON stays shallow.

use mlc_ir::{Arena, json, text};

use crate::{nesting, read};

const DEEP: usize = 100_000;
const WIDE: usize = 5_000;

fn each(count: usize, item: impl Fn(usize) -> String) -> String {
    (1..=count).map(item).collect()
}

/// `decls` prints in at most `bytes`, and the same again once it is read back.
#[track_caller]
fn assert_text_within(decls: &str, bytes: usize) {
    let arena = Arena::new();
    let printed = text::to_string(&read(&arena, decls));
    assert!(printed.len() <= bytes, "{} bytes", printed.len());
    assert!(text::to_string(&text::read(&arena, &printed).expect("printed text reads")) == printed);
}

fn nested(depth: usize, before: &str, after: &str) -> String {
    format!("extern x : int let _ : int = {}x{}", before.repeat(depth), after.repeat(depth))
}

#[test]
fn terms_nest_100_000_deep() {
    assert_text_within(&nested(DEEP, "%negate [int] (", ")"), 250 * DEEP);
}

#[test]
fn every_other_form_nests_without_the_native_stack() {
    let shapes = [
        ("", " x"),
        ("let y : int = ", " in x"),
        ("\\(y : int). ", ""),
        ("/\\a. ", ""),
        ("", "#1"),
        ("(x, ", ")"),
        ("[", " : int]"),
        ("(::) [int] (x, ", ")"),
        ("if x then x else ", ""),
        ("case x of | _ => ", ""),
        ("x handle (e : exn) => ", ""),
    ];
    let small_stack = std::thread::Builder::new().stack_size(256 << 10);
    let run =
        move || shapes.map(|(before, after)| assert_text_within(&nested(WIDE, before, after), 250 * WIDE));
    small_stack.spawn(run).unwrap().join().unwrap();
}

#[test]
fn types_and_tokens_are_unbounded() {
    assert_text_within(&format!("extern x : {}int{}", "list (".repeat(DEEP), ")".repeat(DEEP)), 10 * DEEP);
    assert_text_within(&format!("extern x : {}int", "forall a. a -> ".repeat(WIDE)), 100 * WIDE);
    assert_text_within(
        &format!("let {}x : string = \"{}\"", "S.".repeat(DEEP), "a\\n".repeat(DEEP)),
        6 * DEEP,
    );
}

#[test]
fn types_that_double_are_printed_once() {
    let doubling = each(WIDE, |i| format!("where t{i} a = t{0} a * t{0} a ", i - 1));
    assert_text_within(&format!("extern x : forall a. t{WIDE} a where t0 a = a {doubling}"), 60 * WIDE);

    let lets = each(WIDE, |i| format!("let x{i} : t{i} = (x{0}, x{0}) in ", i - 1));
    let doubling = each(WIDE, |i| format!("where t{i} = t{0} * t{0} ", i - 1));
    let decl = format!(r"let f : forall a. a -> unit = /\a. \(x0 : a). {lets} () where t0 = a {doubling}");
    assert_text_within(&decl, 150 * WIDE);
}

#[test]
fn a_wide_record_is_printed_once_and_is_no_pattern() {
    let uses = each(WIDE, |i| format!(r"let v{i} : R -> int = \(_1 : R). let f : int = _1#f{i} in f "));
    let fields = each(WIDE, |i| format!(", f{i} : int"));
    assert_text_within(&format!("extern r : R where R = {{f0 : int{fields}}} {uses}"), 120 * WIDE);
}

#[test]
fn json_stays_shallow() {
    let list = format!("let _ : list int = [0{} : int]", ", 1".repeat(WIDE));
    let lets = nested(WIDE, "let y : int = x in (", ")");
    let chain = nested(WIDE, "if x then x else ", "");
    let ty = format!("extern y : {}int", "int -> ".repeat(WIDE));
    let arena = Arena::new();
    let printed = json::to_string(&read(&arena, &[list, lets, chain, ty].join("\n")));
    assert!(nesting(&serde_json::from_str(&printed).unwrap()) <= 7);
    assert!(json::to_string(&json::read(&arena, &printed).unwrap()) == printed);
}
