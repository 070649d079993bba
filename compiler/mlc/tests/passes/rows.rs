//! The passes on rows, variants and recursive types.

use mlc::Pass;

use crate::{after, always_prints};

const HEADER: &str = "ir version 1 features [rows, variants, recursive_types]\n";

const RECORDS: &str = r#"
    let bump : forall (f : field) (r : fields without a, b, c). {a : string, b = f, c = %absent | r} -> {a = %absent, b : string, c = f | r} =
      /\(f : field) (r : fields without a, b, c). \(x : {a : string, b = f, c = %absent | r}).
        {{{x swap b, c} with b = %string_append (x#a, "!")} without a}
    let maybe : forall (p : flag). %presence p -> {a : string, b = %optional p string} =
      /\(p : flag). \(e : %presence p). {{a = "a", b = "b"} keep b if e}
    let one : {b : string, c : string} = bump [%present string, <>] (maybe [%true] (%true))
    let two : {b : string} = bump [%absent, <>] (maybe [%false] (%false))
    let _ : int = %write (1, %string_concat ([one#b, one#c, if %equal [{b : string}] (two, {b = "a!"}) then "=" else "" : string]))"#;

#[test]
fn mono_leaves_only_plain_records() {
    let source = format!("{HEADER}{RECORDS}");
    always_prints(&source, "a!b=");
    assert!(after(&[Pass::Mono], &source).starts_with("ir version 1 features [] "));
}

#[test]
fn the_fields_of_a_total_record_become_closures() {
    let source = r#"
        let apply : forall (a : types) (b : types). {| %presents (%arrows a b)} -> {| %presents a} -> {| %presents b} =
          /\(a : types) (b : types). \(f : {| %presents (%arrows a b)}) (x : {| %presents a}). %pointwise [a, b] (f, x)
        let send : forall (a : types) b. {| %presents (%arrows a <_ = b>)} -> [| %presents a] -> b =
          /\(a : types) b. \(h : {| %presents (%arrows a <_ = b>)}) (v : [| %presents a]). %dispatch [a, b] (h, v)
        let before : string -> string -> string = \(s : string) (t : string). %string_append (s, t)
        let fs : {k : char -> string, _ : string -> string} = {{_ = before "<"} with k = \(c : char). "k"}
        let r : {_ : string} = apply [<k = char, _ = string>, <_ = string>] fs {{_ = "d"} with k = 'c', m = "m"}
        let s : string = send [<k = char, _ = string>, string] fs (`z [[k : char, _ : string]] "z")
        let _ : int = %write (1, %string_concat ([r#k, r#m, r#other, s : string]))"#;
    always_prints(&format!("{HEADER}{source}"), "k<m<d<z");
}

#[test]
fn equal_recursive_types_stay_equal() {
    let source = r#"
        datatype option a = None | Some of a
        datatype box a = Box of a
        let some : forall a. a -> option a = /\a. \(x : a). Some [a] x
        let rec say : rec a. box string -> a = \(b : box string). case b of | Box (s : string) => let _ : int = %write (1, s) in say
        let kept : option (rec a. box string -> box string -> a) = some [rec a. box string -> a] say
        let _ : rec a. box string -> a = case kept of | Some (f : rec a. box string -> a) => f (Box [string] "a") (Box [string] "b") | None => say
        let rec depth : (rec a. [Deep : option a]) -> string = \(v : rec a. [Deep : option a]).
          case v of | `Deep (o : rec a. option [Deep : a]) =>
            case o of | Some (w : rec a. [Deep : option a]) => %string_append ("+", depth w) | None => "."
        let leaf : rec a. [Deep : option a] = `Deep [rec a. [Deep : option a]] (None [as rec a. option [Deep : a]])
        let _ : int = %write (1, depth (`Deep [rec a. [Deep : option a]] (some [rec a. [Deep : option a]] leaf)))"#;
    let source = format!("{HEADER}{source}");
    always_prints(&source, "ab+.");
    let specialised = after(&[Pass::Mono], &source);
    assert!(
        specialised.contains("datatype option a =") && specialised.contains("datatype box = Box of string"),
        "{specialised}"
    );
}

#[test]
fn an_unused_value_over_rows_still_raises() {
    let source = r#"
        let _ : int =
          (let x : forall (r : fields) (p : flag) (t : types). {| r} =
             /\(r : fields) (p : flag) (t : types). raise [{| r}] (exception Bind) in 0)
          handle (e : exn) => %write (1, %exn_name (e))"#;
    always_prints(&format!("{HEADER}{source}"), "Bind");
}
