use mlc::Pass::{self, Joins, Simplify};
use mlc::ir::{Arena, text};

use crate::{accepted, after, always_prints, compile, output};

/// The simplified declarations, in which `input` and `result` are references that nothing is known about.
fn simplified(pass: Pass, source: &str) -> String {
    let (arena, source) = (Arena::new(), format!("val input = ref [1] val result = ref 0 {source}"));
    let printed = text::to_string(&accepted(compile(&arena, &source, &[pass], true)));
    printed.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn aliases_calls_records_and_constructors_fold_to_a_constant() {
    let ir = simplified(
        Simplify,
        "fun add x y = x + y  structure A = struct val plus = add end  fun twice f x = f (f x)
         val () = result := (case SOME (twice (A.plus 20) 2, input) of SOME (n, _) => n | NONE => 0)",
    );
    assert!(
        ir.ends_with("%set [int] (result, 42)") && !ir.contains("let input") && !ir.contains("option"),
        "{ir}"
    );
}

#[test]
fn a_fold_over_a_known_function_becomes_a_loop() {
    let source = "val () = result := foldl (fn (x, sum) => sum + x * x) 0 (!input) + foldl op * 1 (!input)";
    let ir = simplified(Joins, source);
    assert!(ir.matches("%loop").count() == 2 && !ir.contains('\\'), "{ir}");
}

#[test]
fn a_back_end_that_does_not_ask_for_join_points_sees_none() {
    let source = "val () = result := foldl (fn (x, n) => case (x, n) of (0, 0) => 1 | _ => n * x + x div 2) 0 (!input)";
    assert!(simplified(Joins, source).starts_with("ir version 1 features [join_points]"));
    assert!(simplified(Simplify, source).starts_with("ir version 1 features []"));
}

#[test]
fn a_recursive_function_is_specialised_and_lifted() {
    let ir = simplified(
        Simplify,
        "fun shift k = map (fn x => x + k) (!input) val () = input := shift (!result) @ shift 7",
    );
    assert!(ir.contains("let rec map") && !ir.contains("(int -> int)") && !ir.contains("in let rec"), "{ir}");
}

#[test]
fn a_nested_pattern_selects_each_field_once() {
    let source = "val result = ref 0 val deep = ref (1, (2, (3, 4)))
        val () = case !deep of (_, (_, (a, b))) => result := a - b";
    let (arena, mut selections) = (Arena::new(), 0);
    for decl in &accepted(compile(&arena, source, &[Simplify], true)).decls {
        decl.for_each_term(|term| {
            term.walk(&mut |part| selections += i32::from(matches!(part, mlc::ir::Term::Select { .. })));
        });
    }
    assert_eq!(selections, 4);
}

#[test]
fn the_machine_passes_arguments_through_a_function_that_only_starts_another() {
    let source = r#"fun join (first, second) =
          let fun go ([], rest, _) = rest | go (x :: xs, rest, mark) = x ^ mark ^ go (xs, rest, x)
          in go (second, first, "-") end
        val () = print (join ("a", ["b", "c"]) ^ join (" d", []))"#;
    assert_eq!(output(&[], source), "b-cba d");
}

#[test]
fn a_large_constant_keeps_its_value_beside_variable_parts() {
    let source = r#"datatype t = Leaf of int | Node of t list
        fun sum (Leaf n) = n | sum (Node parts) = foldl (fn (part, total) => sum part + total) 0 parts
        fun around x = Node [Node [Leaf 1, Leaf 2, Leaf 3, Leaf 4, Leaf 5], x, Node [Leaf 6, Leaf 7, Leaf 8, Leaf 9]]
        val () = print (Int.toString (sum (around (around (Leaf 10)))))"#;
    let (arena, mut host) = (Arena::new(), mlc_vm::MemoryHost::new(""));
    mlc_vm::run(&accepted(compile(&arena, source, &[], true)), &mut host, &mlc_vm::Options::default());
    assert_eq!(host.output(), b"100");
}

#[test]
fn a_case_of_a_case_builds_no_constructor() {
    let ir = simplified(
        Joins,
        "fun compare (a : int, b) = if a < b then LESS else if a > b then GREATER else EQUAL
         val () = case compare (!result, 3) of LESS => result := 1 | EQUAL => input := [] | GREATER => result := 2",
    );
    assert!(!ir.contains("LESS"), "{ir}");
}

#[test]
fn a_loop_keeps_its_record_in_variables() {
    let ir = simplified(
        Joins,
        "val {low, high} = foldl (fn (x, {low, high}) => {low = Int.min (x, low), high = Int.max (x, high)}) {low = 0, high = 0} (!input)
         val () = result := high - low",
    );
    assert_eq!(ir.matches("{high =").count(), 1, "{ir}");
}

#[test]
fn effects_and_exceptions_keep_their_order() {
    always_prints(
        r#"fun say s x = (print s; x)
           fun first (a, _) = a
           fun staged a = (print "2"; fn b => (print "4"; a + b))
           val n = first (staged (say "1" 1) (say "3" 2), say "5" ())
           val {b, ...} = {b = say "6" n, a = say "7" 0}
           val () = (ignore (valOf Int.maxInt + b); print "no") handle Overflow => print "8"
           val () = (ignore (1 div 0); print "no") handle Div => print "9""#,
        "123456789",
    );
}

#[test]
fn each_inlined_copy_makes_its_own_exception_and_reference() {
    always_prints(
        r#"fun fresh () = let exception E in (E, fn E => "mine" | _ => "other") end
           val ((e, test), (f, _)) = (fresh (), fresh ())
           fun cell () = ref 0
           val () = print (test e ^ test f ^ Bool.toString (cell () = cell ()))"#,
        "mineotherfalse",
    );
}

#[test]
fn tail_calls_stay_tail_calls() {
    always_prints(
        r#"fun retry n = (if n = 0 then "a" else raise Div) handle Div => retry (n - 1)
           fun even 0 = "b" | even n = odd (n - 1, ()) and odd (n, ()) = case (n, n) of (0, _) => "?" | _ => even (n - 1)
           val next : (int * int -> string) ref = ref (fn _ => "?")
           fun bounce (n, m) = if n = 0 orelse m = 0 then "c" else !next (n - 1, m)
           val () = (next := bounce; print (retry 30000 ^ even 30000 ^ bounce (30000, 1)))"#,
        "abc",
    );
}

#[test]
fn folding_agrees_with_the_machine() {
    let types = [
        ("int", "", &["0", "-1", "7", "-4611686018427387904", "4611686018427387903"][..]),
        ("int32", "_int32", &["0", "-1", "-7", "-2147483648"]),
        ("int64", "_int64", &["-1", "2", "-9223372036854775808"]),
        ("word8", "_word8", &["0", "3", "255"]),
        ("word64", "_word64", &["2", "18446744073709551615"]),
    ];
    let mut source = "ir version 1".to_owned();
    let mut show = |ty: &str, term: String| {
        source += &format!(
            r#" let _ : int = let exception Is of {ty} in %write (1, %exn_message ((exception Is ({term})) handle (e : exn) => e))"#
        );
    };
    for (ty, suffix, numbers) in types {
        for a in numbers.iter().map(|number| format!("{number}{suffix}")) {
            show(ty, format!("%negate [{ty}] ({a})"));
            for (other, ..) in types {
                ["convert", "wrap"]
                    .iter()
                    .for_each(|prim| show(other, format!("%{prim} [{ty}, {other}] ({a})")));
            }
            for (prim, count) in
                ["shift_left", "shift_right"].iter().flat_map(|prim| [1, 63, 200].map(|n| (prim, n)))
            {
                show(ty, format!("%{prim} [{ty}] ({a}, {count}_word)"));
            }
            for b in numbers.iter().map(|number| format!("{number}{suffix}")) {
                show("bool", format!("%less [{ty}] ({a}, {b})"));
                for prim in ["add", "subtract", "multiply", "div", "mod", "quot", "rem", "xorb"] {
                    show(ty, format!("%{prim} [{ty}] ({a}, {b})"));
                }
            }
        }
    }
    assert_eq!(output(&[Simplify], &source), output(&[], &source));
    assert!(!after(&[Simplify], &source).contains("%xorb"));
}

#[test]
fn two_names_for_one_tag_leave_one_arm() {
    always_prints(
        r#"ir version 1
           let exception E
           let same : tag unit = E
           let cell : ref exn = %ref [exn] (exception E)
           let n : int = case %get [exn] (cell) of
             | exception same => %write (1, "first") | exception E => %write (1, "second") | _ => 0"#,
        "first",
    );
}
