//! The syntax of the language extensions.

use mlc_syntax::ast::RowTail;
use mlc_syntax::{Conflict, Extension, Extensions, mistaken_word};

use crate::{outcome, snapshots, with_parsed};

snapshots! {
    accepted: true;

    rows: [
        "(* mlc: rows *) ({a = 1, ... = r}, {... = r}, {a = 1, _ = 0}, {_ = 0})",
        "(* mlc: rows *) ({r with a = 1, 2 = b}, {(f r) without a, b}, {A.r swap a, b}, {{} with a = 1})",
        "(* mlc: rows *) {without without without, swap}",
        "(* mlc: rows *) fn {a, b = _, ... = rest as {c, ...}} => rest",
        "(* mlc: rows *) val x : {a : t, ... : 'r} * {...} * {a : t, _ : 'u} = y",
        "(* mlc: rows *) val x : ({next : 'a, item : 'b} as 'a) list = y",
    ]
    variants: [
        "(* mlc: variants *) (`A, `A x, `A x y, f `A x, `A `B, (`A) x, x::`end, Int.+`A)",
        "(* mlc: variants *) fun f `A (`B x) (`C `D :: _) = ` x",
        "(* mlc: variants *) val x : [`A of int * int|`B] * [] * [`A | ... : 'r] * [`A | _ : t] * [...] = y",
        "(* mlc: variants *) signature S = sig type t = ([`Nil | `Cons of 'l] as 'l) end",
    ]
    quantifiers: [
        "(* mlc: forall *) val x = forall 'a 'b. exists 'c. fn y : 'a * 'c * 'd => y orelse z",
        "(* mlc: forall *) val x = forall 'a. let val y : 'a = z in y end",
        "(* mlc: forall *) val x : (forall 'a.'a -> 'a) -> 'a -> forall 'b. 'b = y",
        "(* mlc: forall *) signature S = sig datatype t = A of exists 'a. 'a | B of (exists 'b. 'b) end",
        "(* mlc: forall coercions *) val x : forall 'a 'b ['a <: 'b, int <: 'a list]. 'a <: = y",
    ]
    classes_and_subtypes: [
        "(* mlc: classes *) class 'a Ord ['a Eq] = sig val less : 'a -> bool and more : 'a; val top : 'a end",
        "(* mlc: classes *) instance ('a * 'b) Eq ['a Eq, 'b Eq] = struct val x = 1 end and int Eq = struct end",
        "(* mlc: classes *) class ('a, 'b) C ['a -> 'b, ('a, 'b) D, 'a 'b -> 'a * 'b, ('a, 'b) -> ('b)] = sig end",
        "(* mlc: classes *) instance ('a list, int) C [('a, int) C] = struct end",
        "(* mlc: classes *) val x : forall 'a ['a list Eq]. 'a = y",
        "(* mlc: coercions *) val x = y subtype int <: Real.real = fn n => f n",
    ]
    successor: [
        "(* mlc: successor *) (*) one *)\na (* two (*) three *)\n *) b (*)",
        "(* mlc: successor *) [0b101, ~0b1, 0wb1_1, 1_000, 0xF_F, 0w1__0, 1_0.2_5e0_1]",
        "(* mlc: successor *) fn | A | x as B | C : t => 1 | (D | E) :: _ => 2",
        "(* mlc: successor *) datatype t = | A | B fun | f A = (a; b;) | f B = let in a; end",
        "(* mlc: successor *) do f {a, b : 'a, c = 1} do while a do b",
        "(* mlc: successor *) signature S = sig datatype t = T of u withtype u = int end",
    ]
    opting_in: [
        "(* A licence. *) (*mlc:rows,successor*) (* mlc: variants *) {r with a, b = `B}",
        "val x = 1 (* mlc: variants nonsense *) val y = `A",
    ]
}

snapshots! {
    accepted: false;

    bad_requests: [
        "(* mlc: rows row *) val x = +",
        "(* mlc: subtyping coercions *)",
        "(* mlc: forget subtyping *)",
    ]
    switched_off: [
        "val x = {r with a = 1}\nval y = {r without a}",
        "val x = {a = 1, ... = r}",
        "val x = {a = 1, _ = 0}",
        "fun f {a, ... = rest} = rest",
        "type t = {a : int, ...}",
        "type t = ('a list as 'a)",
        "fun area (`Square s) = s\nfun side (`Square s) = s",
        "type t = [`A | `B]",
        "val id : forall 'a. 'a -> 'a = f",
        "val x = 1\nclass 'a Eq = sig val x : 'a end\ninstance int Eq = struct val x = 1 end",
        "instance int Eq = struct end",
        "datatype t = T\nsubtype t <: int = fn T => 0",
        "(* mlc: forall *) val x : forall 'a ['a Eq, 'a <: int]. 'a = y",
        "val x = {a, b}",
        "do print s",
        "signature S = sig datatype t = T withtype u = t end",
    ]
    misused: [
        "(* mlc: rows *) val x = {... = r, a = 1}",
        "(* mlc: rows *) val x = {r swap a, b, c}",
        "(* mlc: rows *) val x = ({r swap a, a}, {r without a, a}, {r with a = 1, a = 2})",
        "(* mlc: rows *) val x = {(f r) a = 1}",
        "(* mlc: variants *) type t = [`A | `A of int]",
        "(* mlc: variants *) type t = [int]",
        "(* mlc: forall *) val x : exists 'a. 'a = y datatype t = T of (exists 'a. 'a) list",
        "(* mlc: forall *) type t = forall 'a 'a. 'a",
        "(* mlc: forall *) type t = forall 'a => 'a",
        "(* mlc: forall *) type t = int * forall 'a. 'a",
        "(* mlc: classes *) instance 'a * 'b Eq = struct end",
        "(* mlc: classes *) class 'a C = sig val x : 'a val x : 'a end",
        "(* mlc: classes *) structure S = struct instance int Eq = struct end end",
        "(* mlc: classes *) val class = 1",
    ]
}

#[test]
fn the_new_words_stay_identifiers() {
    let source = "fun forall exists {without, swap = s} = exists {swap = forall, without = swap without}
        type 'a forall = 'a exists val (class, instance, subtype, <:) = `A";
    assert!(with_parsed(source, |parsed, _, _| parsed.is_ok()));
    assert_eq!(outcome(format!("(* mlc: rows forall *) {source}")), outcome(source));
}

#[test]
fn a_unit_has_its_extensions_and_its_open_rows_in_order() {
    let source = "(* mlc: subtyping *) val x : {a : [`A | ... : 'inner], ... : 'outer} * {...} = y";
    with_parsed(source, |parsed, _, symbols| {
        let unit = parsed.unwrap();
        let on = Extension::ALL.iter().filter(|&&extension| unit.extensions.contains(extension));
        assert_eq!(on.map(|on| on.name()).collect::<Vec<_>>(), ["rows", "variants", "rectypes", "subtyping"]);
        let tails = unit.open_rows.iter().map(|row| match row.tail {
            RowTail::Open(Some(name)) => symbols.text(name.symbol),
            _ => "not named",
        });
        assert_eq!(tails.collect::<Vec<_>>(), ["'inner", "'outer"]);
    });
}

#[test]
fn only_subtyping_excludes_others() {
    let mut extensions = Extensions::default();
    Extension::ALL.iter().filter(|&&one| one != Extension::Subtyping).for_each(|&one| extensions.insert(one));
    assert_eq!(extensions.conflict(), None);
    extensions.insert(Extension::Subtyping);
    assert_eq!(extensions.conflict(), Some(Conflict(Extension::Subtyping, Extension::Coercions)));
}

#[test]
fn a_word_that_parses_as_a_name_still_has_advice() {
    assert_eq!(mistaken_word("==").as_deref(), Some("equality is written `=`"));
    assert!(mistaken_word("`").unwrap().contains("--ext=variants"));
    assert_eq!(mistaken_word("length"), None);
}
