//! Open records, total records, variants and recursive types.

use crate::{opaque, value};

#[test]
fn a_record_has_exactly_the_fields_of_its_type() {
    let record = opaque("{b : int, d : int}", "{b = 1, d = 2}");
    for (ty, term, expected) in [
        (
            "{a : int, b : char, d : int}",
            format!("{{({record}) with b = 'x', a = 0}}"),
            "{a = 0, b = 'x', d = 2}",
        ),
        ("{d : int}", format!("{{({record}) without z, b}}"), "{d = 2}"),
        ("unit", format!("{{({record}) without d, b}}"), "()"),
        ("{a : int, b : int}", format!("{{({record}) swap d, a}}"), "{a = 2, b = 1}"),
        ("{b : int, d : int}", format!("{{({record}) swap b, d}}"), "{b = 2, d = 1}"),
        (
            "{d : int}",
            format!("{{({record}) keep b if {}}}", opaque("%presence %false", "%false")),
            "{d = 2}",
        ),
        ("{b : int, d : int}", format!("{{({record}) keep b if %true}}"), "{b = 1, d = 2}"),
        ("int * int", "{{() with 2 = 4} with 1 = 3}".to_owned(), "(3, 4)"),
    ] {
        assert_eq!(value("", "bool", &format!("%equal [{ty}] ({term}, {expected})")), "true", "{term}");
    }
}

#[test]
fn one_selection_meets_many_shapes() {
    let get = r"let rec get : forall (r : fields without m). int -> {m : int | r} -> int =
        /\(r : fields without m). \(n : int) (x : {m : int | r}). case n of | 0 => x#m | _ => get [r] 0 x";
    let term = "(get [<>] 1 {m = 1}, get [<a : int>] 1 {a = 0, m = 2}, get [<_ : int>] 1 {_ = 3},
                 get [<z : int, _ : int>] 1 {{_ = 4} with z = 0}, get [<>] 1 {m = 5})";
    assert_eq!(value(get, "int * int * int * int * int", term), "(1, 2, 3, 4, 5)");
}

#[test]
fn a_total_record_keeps_its_other_fields() {
    let total = "let t : {b : string, _ : int} = {{{{_ = 7} with a = \"s\", c = 1} swap a, b} with d = 2}";
    assert_eq!(
        value(total, "int * string * int * int * int", "(t#a, t#b, t#c, t#d, t#e)"),
        "(7, \"s\", 1, 2, 7)"
    );
}

#[test]
fn pointwise_application_goes_in_label_order_and_ends_with_the_rest() {
    let program = r#"
        let log : ref (list int) = %ref [list int] (nil [int])
        let note : int -> int -> int = \(k : int) (n : int).
          let _ : unit = %set [list int] (log, (::) [int] (n, %get [list int] (log))) in %add [int] (k, n)
        let r : {_ : int} =
          %pointwise [<_ = int>, <_ = int>] ({{_ = note 100} with c = note 30, a = note 10}, {{_ = 9} with c = 3, b = 2})"#;
    let term = "(r#a, r#b, r#c, r#d, %get [list int] (log))";
    assert_eq!(value(program, "int * int * int * int * list int", term), "(19, 102, 33, 109, [9, 3, 2, 9])");
}

#[test]
fn a_tag_reaches_its_arm_or_its_handler() {
    let ty = "[A : int, B : int, C : int, _ : int]";
    for (tag, arm, handler) in [("A", "5", "-5"), ("B", "0", "5"), ("C", "6", "5"), ("D", "7", "5")] {
        let variant = opaque(ty, &format!("`{tag} [{ty}] 5"));
        let case = format!(
            "case {variant} of | `B => 0 | `A (n : int) => n
             | (rest : [A = %absent, _ : int]) => case rest of | `C => 6 | _ => 7"
        );
        assert_eq!(value("", "int", &case), arm);
        let handlers = r"{{_ = \(n : int). n} with A = \(n : int). %negate [int] (n)}";
        let dispatch = format!("%dispatch [<_ = int>, int] ({handlers}, {variant})");
        assert_eq!(value("", "int", &dispatch), handler.replace('-', "~"));
    }
}

#[test]
fn recursive_values_survive_collections_and_are_compared_and_described() {
    let list = "rec l. [Cons : {head : int, tail : l}, Nil : unit]";
    let build = format!(
        r"let rec build : int -> {list} = \(n : int). case n of
          | 0 => `Nil [{list}] ()
          | _ => `Cons [{list}] {{{{head = n}} with tail = build (%subtract [int] (n, 1))}}"
    );
    let term = format!(
        "(%equal [{list}] (build 9000, build 9000), %equal [{list}] (build 9000, build 9001), build 1)"
    );
    assert_eq!(
        value(&build, &format!("bool * bool * ({list})"), &term),
        "(true, false, `Cons {head = 1, tail = `Nil})"
    );
}
