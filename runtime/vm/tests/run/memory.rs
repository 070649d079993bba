//! The collector keeps what is reachable, and nothing else.

use mlc_vm::Options;

use crate::{value, value_within};

const LISTS: &str = r"
    let rec upto : int -> list int = \(n : int).
      case n of | 0 => nil [int] | _ => (::) [int] (n, upto (%subtract [int] (n, 1)))
    let rec sum : list int -> int = \(l : list int).
      case l of | nil => 0 | (::) (x : int, rest : list int) => %add [int] (x, sum rest)";

fn one_mebibyte() -> Options {
    let mut options = Options::default();
    (options.heap_limit, options.stack_limit) = (1 << 20, 1 << 20);
    options
}

#[test]
fn recursion_can_be_a_million_deep() {
    assert_eq!(value(LISTS, "int", "sum (upto 1000000)"), "500000500000");
}

#[test]
fn long_lists_can_be_compared() {
    assert_eq!(value(LISTS, "bool", "%equal [list int] (upto 300000, upto 300000)"), "true");
}

#[test]
fn cycles_are_freed() {
    let spin = r"datatype knot = End | Tie of ref knot
        let last : ref knot = %ref [knot] (End)
        let rec spin : int -> int = \(n : int).
          let r : ref knot = %ref [knot] (End) in
          let _ : unit = %set [knot] (r, Tie r) in
          let _ : unit = %set [knot] (last, Tie r) in
          case n of | 0 => 0 | _ => spin (%subtract [int] (n, 1))";
    assert_eq!(value_within(spin, "int", "spin 200000", &one_mebibyte()), "0");
}

#[test]
fn a_variable_that_only_another_branch_needs_keeps_nothing_alive() {
    // Each frame holds 80 kB that it will not look at again.
    let nest = r"let rec nest : int -> int = \(n : int).
        let big : array int = %array_new [int] (10000, n) in
        if %greater [int] (n, 0) then %add [int] (1, nest (%subtract [int] (n, 1))) else %array_length [int] (big)";
    assert_eq!(value_within(nest, "int", "nest 100", &one_mebibyte()), "10100");
}

#[test]
fn walking_a_lazy_list_does_not_keep_its_head() {
    let stream = r"datatype cell = Later of int | Now of ref cell
        let rec walk : int * ref cell -> int = \(n : int, here : ref cell).
          let next : ref cell = %ref [cell] (Later n) in
          let _ : unit = %set [cell] (here, Now next) in
          case n of | 0 => 0 | _ => walk (%subtract [int] (n, 1), next)";
    let term = "let head : ref cell = %ref [cell] (Later 0) in %add [int] (walk (200000, head), walk (0, %ref [cell] (Later 1)))";
    assert_eq!(value_within(stream, "int", term, &one_mebibyte()), "0");
}

#[test]
fn an_old_array_keeps_the_young_objects_stored_in_it() {
    let table = format!(
        r"{LISTS}
        let table : array (list int) = %array_new [list int] (50000, upto 1)
        let rec fill : int -> int = \(i : int).
          let _ : unit = %array_set [list int] (table, i, upto 3) in
          case i of | 1 => 0 | _ => fill (%subtract [int] (i, 1))
        let rec total : int -> int = \(i : int).
          case i of | 50000 => 0 | _ => %add [int] (sum (%array_get [list int] (table, i)), total (%add [int] (i, 1)))"
    );
    assert_eq!(value(&table, "int", "total (fill 49999)"), (49999 * 6 + 1).to_string());
}

#[test]
fn what_only_a_handler_needs_survives() {
    let term =
        "let kept : list int = upto 10 in %div [int] (sum (upto 100000), 0) handle (_ : exn) => sum kept";
    assert_eq!(value(LISTS, "int", term), "55");
}
