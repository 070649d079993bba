use mlc::Pass::Prune;

use crate::{after, always_prints};

#[test]
fn drops_unused_values_functions_exceptions_and_types() {
    let pruned = after(
        &[Prune],
        "datatype dead1 = Dead  exception Dead2  val dead3 = (ref Dead, length)
         fun live 0 = 0 | live n = helper n and dead4 n = live n and helper n = live (n - 1)
         val result = let val dead5 = [dead3] fun dead6 x = dead5 val kept = 2 in live kept end",
    );
    assert!(!pruned.to_lowercase().contains("dead") && !pruned.contains("extern"), "{pruned}");
    assert!(["live", "helper", "kept", "result"].iter().all(|name| pruned.contains(name)), "{pruned}");
}

#[test]
fn keeps_unused_bindings_that_write_or_raise() {
    always_prints(
        r#"val r = ref "" val _ = let val unused = r := "a" in () end val _ = print (!r)
           val _ = let val unused = 1 div 0 in () end handle Div => print "b"
           val _ = let val SOME unused = NONE : int option in () end handle Bind => print "c""#,
        "abc",
    );
}

#[test]
fn keeps_an_unpacking_whose_type_alone_is_used() {
    let source = |body: &str| {
        format!(
            "ir version 1 features [existentials]
             let p : exists a. a = pack [int] 1 as exists a. a
             let n : int = let unpack a. x : a = p in {body}"
        )
    };
    assert!(after(&[Prune], &source("%array_length [a] (%exit [array a] (0, true))")).contains("unpack"));
    assert!(!after(&[Prune], &source("%exit [int] (0, true)")).contains("pack"));
}

#[test]
fn an_unpack_stays_if_only_a_data_type_mentions_its_type() {
    let source = r#"ir version 1 features [existentials]
        let unpack a. x : a = pack [int] 1 as exists b. b
        datatype d = A | B of a
        let n : int = case A of | A => %write (1, "ok") | _ => 0"#;
    assert_eq!(crate::output(&[mlc::Pass::Prune], source), "ok");
}

#[test]
fn drops_what_is_unused_under_subtyping() {
    let source = r#"(* mlc: subtyping *)
        fun dead1 r = #a r  val dead2 = {a = 1}  val (dead3, dead4) = (fn r => (dead1 r; r), dead2)
        val (first, second) = (fn r => (#a r; r), SOME (fn r => (#b r; r)))
        fun inner r = first r
        val _ = Row.send {say = print} (`say "sent")
        val () = print (#b (inner {a = 1, b = "!"}))"#;
    let pruned = after(&[Prune], source);
    assert!(!pruned.contains("dead"), "{pruned}");
    assert_eq!(crate::output(&[Prune], source), "sent!");
}

#[test]
fn keeps_the_instance_that_shows_a_definition_to_be_safe() {
    let source = r#"ir version 1 features [rows, subtyping]
        let pick : forall a. if a <: int then a -> a = /\a. {f = \(x : a). x}#f
        let user : forall b. if b <: int then b -> b = /\b. \(y : b). pick [b] y
        let holder : unit -> int = \(u : unit). pick [int] 1
        let dead : int = 2
        let n : int = user [int] 3"#;
    let pruned = after(&[Prune], source);
    assert!(pruned.contains("holder") && !pruned.contains("dead"), "{pruned}");
}
