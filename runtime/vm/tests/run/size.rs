//! Programs that are very deep or very wide. Anything quadratic in them would not finish.

use crate::{opaque, value};

const N: usize = 20_000;

fn each(part: impl Fn(usize) -> String) -> String {
    (0..N).map(part).collect()
}

/// Adds up `x0`, `x1` and so on.
fn total() -> String {
    format!("{}0{}", each(|i| format!("%add [int] (x{i}, ")), ")".repeat(N))
}

fn expected_total() -> String {
    (N * (N - 1) / 2).to_string()
}

#[test]
fn many_variables_are_live_across_calls() {
    let identity = format!("let id : int -> int = {}", opaque("int -> int", r"\(x : int). x"));
    let term = format!("{} {}", each(|i| format!("let x{i} : int = id {i} in ")), total());
    assert_eq!(value(&identity, "int", &term), expected_total());
}

#[test]
fn the_innermost_of_many_functions_uses_every_parameter() {
    let call = r"let call : ref ((int -> int) * int -> int) = %ref [(int -> int) * int -> int] (\(f : int -> int, x : int). f x)";
    let opening = each(|i| format!(r"(%get [(int -> int) * int -> int] (call)) (\(x{i} : int). "));
    let term = format!("{opening}{}{}", total(), each(|i| format!(", {})", N - 1 - i)));
    assert_eq!(value(call, "int", &term), expected_total());
}

#[test]
fn a_record_has_many_fields() {
    let ty = format!("{{{}last : int}}", each(|i| format!("f{i} : int, ")));
    let record = format!("{{{}last = {}}}", each(|i| format!("f{i} = {i}, ")), opaque("int", "0"));
    let term = format!(
        "let r : {ty} = {} in {} {}",
        opaque(&ty, &record),
        each(|i| format!("let x{i} : int = r#f{i} in ")),
        total()
    );
    assert_eq!(value("", "int", &term), expected_total());
}

#[test]
fn a_case_has_many_arms() {
    let data = format!("datatype many = {} Last", each(|i| format!("C{i} of int | ")));
    let scrutinee = opaque("many", "C777 1");
    let all = format!("case {scrutinee} of {} | Last => 0", each(|i| format!("| C{i} _ => {i} ")));
    let few = format!("case {scrutinee} of | C5 _ => 0 | C777 (x : int) => x | _ => 0");
    assert_eq!(value(&data, "int * int", &format!("({all}, {few})")), "(777, 1)");
}

#[test]
fn conditions_and_handlers_nest_deeply() {
    let flag = format!("let flag : bool = {}", opaque("bool", "true"));
    let conditions = format!("{}flag{}", "if ".repeat(N), " then flag else false".repeat(N));
    assert_eq!(value(&flag, "bool", &conditions), "true");
    let handlers =
        format!("{}%div [int] (1, 0){}", "(".repeat(N), " handle (e : exn) => raise [int] e)".repeat(N));
    assert_eq!(value("", "int", &handlers), "Div");
}

#[test]
fn inlining_does_not_blow_up_a_chain_of_doublings() {
    let first = r"let f0 : int -> int = \(x : int). %add [int] (x, 1)";
    let chain = each(|i| format!("let f{} : int -> int = \\(x : int). f{i} (f{i} x)\n", i + 1));
    let term = format!("if {} then f10 0 else f{N} 0", opaque("bool", "true"));
    assert_eq!(value(&format!("{first}\n{chain}"), "int", &term), "1024");
}
