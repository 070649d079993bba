use mlc::Pass::{ClosurePassing, Closures};

use crate::{after, always_prints};

#[test]
fn a_closure_is_one_record_that_its_code_receives() {
    let ir =
        after(&[ClosurePassing], r"ir version 1 let first : int -> char -> int = \(x : int) (y : char). x");
    let expected = "ir version 1 features [existentials, closed_code, rows, recursive_types] \
        let first.fn : (rec a. (a * char -> int) * int) * char -> int = \
        \\(closure : rec a. (a * char -> int) * int, y : char). closure#2 \
        let first : int -> exists (a : fields without 1). rec b. {1 : b * char -> int | a} = \\(x : int). \
        pack [<2 : int>] (first.fn, x) as exists (a : fields without 1). rec b. {1 : b * char -> int | a}";
    assert_eq!(ir, expected);
}

#[test]
fn a_recursive_function_is_its_own_closure() {
    let source = "val keep : (int -> int) ref = ref (fn x => x)
        fun make n = let fun down i = (keep := down; if i = 0 then n else down (i - 1)) in down end";
    let ir = after(&[ClosurePassing], source);
    assert_eq!(ir.matches("(down, n)").count(), 1, "{ir}");
}

#[test]
fn several_members_of_a_group_are_values() {
    always_prints(
        r#"val keep : (int -> string) list ref = ref []
           fun make (yes, no) =
             let fun even 0 = yes | even n = (keep := [odd, even]; hd (!keep) (n - 1))
                 and odd 0 = no | odd n = even (n - 1)
             in [even, odd] end
           val () = app (fn f => print (f 7)) (make ("y", "n") @ make ("Y", "N"))"#,
        "nyNY",
    );
}

#[test]
fn a_program_with_a_total_record_of_functions_gets_pairs() {
    let source = r#"ir version 1 features [rows]
        let functions : {_ : int -> int} = {_ = \(x : int). x}
        let n : int = %write ((%pointwise [<_ = int>, <_ = int>] (functions, {_ = 1}))#a, "ok")"#;
    assert_eq!(after(&[ClosurePassing], source), after(&[Closures], source));
    always_prints(source, "ok");
}
