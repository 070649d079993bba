//! The meaning of the forms whose layout or compilation is not the obvious one.

use crate::{opaque, value};

const SHAPES: &str = "
    datatype shape = Dot | Line of int * int | Ring of int | Box of {w : int, h : int} | Blank
    datatype option a = None | Some of a
    datatype only = Only of string";

#[test]
fn a_flattened_payload_equals_the_record_it_was_made_from() {
    let (line, pair) = (opaque("shape", "Line (1, 2)"), opaque("int * int", "(1, 2)"));
    let term = format!(
        "case {line} of
         | Line (p : int * int) => (%equal [int * int] (p, {pair}), %equal [shape] (Line ({pair}), {line}))
         | _ => (false, false)"
    );
    assert_eq!(value(SHAPES, "bool * bool", &term), "(true, true)");
    let boxed = opaque("shape", "Box {h = 1, w = 2}");
    assert_eq!(value(SHAPES, "bool", &format!("%equal [shape] ({line}, {boxed})")), "false");
}

#[test]
fn every_constructor_reaches_its_own_arm() {
    let terms = ["Dot", "Line (1, 2)", "Ring 3", "Box {w = 4, h = 5}", "Blank"];
    let patterns = ["Dot", "Line _", "Ring _", "Box _", "Blank"];
    for (made, term) in terms.iter().enumerate() {
        for shape in [term.to_string(), opaque("shape", term)] {
            let arms: String =
                patterns.iter().enumerate().map(|(index, it)| format!("| {it} => {index} ")).collect();
            assert_eq!(value(SHAPES, "int", &format!("case {shape} of {arms}")), made.to_string());
            for (tested, pattern) in patterns.iter().enumerate() {
                let case = format!("case {shape} of | {pattern} => true | _ => false");
                assert_eq!(value(SHAPES, "bool", &case), (made == tested).to_string(), "{case}");
            }
        }
    }
}

#[test]
fn literals_of_any_size_can_be_matched() {
    let arms = "| 0_intinf => 0 | 1_intinf => 1 | 100000000000000000000_intinf => 2 | _ => 3";
    for (number, arm) in
        [("1", "1"), ("100000000000000000000", "2"), ("200000000000000000000", "3"), ("-1", "3")]
    {
        let scrutinee = opaque("intinf", &format!("{number}_intinf"));
        assert_eq!(value("", "int", &format!("case {scrutinee} of {arms}")), arm);
    }
    let sparse = format!("case {} of | 9000000000 => 0 | -5 => 1 | 70 => 2 | _ => 3", opaque("int", "-5"));
    assert_eq!(value("", "int", &sparse), "1");
}

#[test]
fn payloads_are_written_as_sml_values() {
    let ty = "list shape * option (option (int * char)) * only * ref real * (int -> int) * exn";
    let term = r#"([Dot, Line (1, -2), Ring 3, Box {w = 4, h = 5} : shape],
        Some [option (int * char)] (Some [int * char] (1, '\n')), Only "a\"b", %ref [real] (-0.5),
        \(x : int). x, exception Div)"#;
    let expected = r#"([Dot, Line (1, ~2), Ring 3, Box {h = 5, w = 4}], Some (Some (1, #"\n")), Only "a\"b", ref ~0.5, fn, Div)"#;
    assert_eq!(value(SHAPES, ty, term), expected);
}

#[test]
fn a_cyclic_or_long_payload_is_cut_short() {
    let knot = "let r : ref knot = %ref [knot] (End) in let _ : unit = %set [knot] (r, Tie r) in Tie r";
    assert!(value("datatype knot = End | Tie of ref knot", "knot", knot).contains("Tie (ref (Tie ...)"));
    let long = value("", "array int", "%array_new [int] (100000, 7)");
    assert!(long.len() < 300 && long.ends_with("7, ...|]"), "{long}");
}

#[test]
fn a_field_is_found_when_no_type_is_written_near_it() {
    let field = opaque("int", "2");
    assert_eq!(value("", "int", &format!("{{z = 1, b = {field}, 7 = 3}}#b")), "2");
}

#[test]
fn each_evaluation_of_a_declaration_makes_a_new_exception() {
    let maker = r"let make : unit -> exn * (exn -> bool) = \(_ : unit).
        let exception E in (exception E, \(e : exn). case e of | exception E => true | _ => false)";
    let term = "let a : exn * (exn -> bool) = make () in (a#2 a#1, a#2 (make ())#1)";
    assert_eq!(value(maker, "bool * bool", term), "(true, false)");
}

#[test]
fn a_loop_can_rotate_its_parameters() {
    let rotate = r"let rec go : int * int * int * int -> int * int * int = \(n : int, a : int, b : int, c : int).
        case n of | 0 => (a, b, c) | _ => go (%subtract [int] (n, 1), b, c, a)";
    assert_eq!(value(rotate, "int * int * int", "go (4, 1, 2, 3)"), "(2, 3, 1)");
}

#[test]
fn a_handler_sees_the_parameter_that_its_body_was_replacing() {
    let count = r"let rec go : int -> int = \(n : int).
        go (%add [int] (n, 1000000000000000000) handle (_ : exn) => raise [int] (exception Stopped n))";
    let declarations = format!("let exception Stopped of int {count}");
    assert_eq!(value(&declarations, "int", "go 1"), "Stopped: 4000000000000000001");
}

#[test]
fn mutually_recursive_closures_share_what_they_capture() {
    let term = format!(
        r"let step : int = {} in
        let rec even : int -> bool = \(n : int). case n of | 0 => true | _ => odd (%subtract [int] (n, step))
        and odd : int -> bool = \(n : int). case n of | 0 => false | _ => even (%subtract [int] (n, step)) in
        (({}) 1000001, ({}) 7)",
        opaque("int", "1"),
        opaque("int -> bool", "even"),
        opaque("int -> bool", "odd"),
    );
    assert_eq!(value("", "bool * bool", &term), "(false, true)");
}

#[test]
fn a_pair_reaches_functions_that_do_and_do_not_take_it_apart() {
    let apply =
        |function| format!("({}) ({}, 2)", opaque("int * int -> int * int", function), opaque("int", "1"));
    let term = format!("({}, {})", apply(r"\(a : int, b : int). (b, a)"), apply(r"\(p : int * int). p"));
    assert_eq!(value("", "(int * int) * (int * int)", &term), "((2, 1), (1, 2))");
}

#[test]
fn packages_erase() {
    let package = r"let counter : exists s. s * (s -> int) =
        pack [char] ('a', \(c : char). %char_code (c)) as exists s. s * (s -> int)";
    assert_eq!(value(package, "int", "let unpack s. c : s * (s -> int) = counter in c#2 c#1"), "97");
}

#[test]
fn sequences_check_their_bounds() {
    let cases = [
        ("char", r#"%string_get ("ab", 2)"#, "Subscript"),
        ("string", r#"%string_slice ("abc", 1, 2)"#, "bc"),
        ("string", r#"%string_slice ("abc", 2, -1)"#, "Subscript"),
        ("string", r#"%string_concat (["a", "", "bc" : string])"#, "abc"),
        ("string", "%string_from_array (%array_from_list [char] (['x', 'y' : char]), 1, 1)", "y"),
        ("int", "%array_get [int] (%array_new [int] (3, 0), -1)", "Subscript"),
        ("array int", "%array_new [int] (2147483648, 0)", "Size"),
        ("vector int", "%vector_from_array [int] (%array_new [int] (3, 5), 1, 2)", "#[5, 5]"),
        ("bool", "%equal [array int] (%array_new [int] (0, 0), %array_new [int] (0, 0))", "false"),
    ];
    cases.iter().for_each(|(ty, term, expected)| assert_eq!(value("", ty, term), *expected, "{term}"));
}
