use crate::{messages, output, rejected, types};

#[test]
fn an_opaque_signature_hides_types_and_a_transparent_one_does_not() {
    let body = "sig type t val x : t end = struct type t = int val x = 1 val hidden = 2 end";
    assert_eq!(types(&format!("structure S : {body}")), "structure S : sig type t = int val x : int end");
    assert_eq!(types(&format!("structure S :> {body}")), "structure S : sig type t val x : t end");
    rejected("type::mismatch", &[&format!("structure S :> {body} val _ = S.x + 1")]);
    rejected("type::equality", &[&format!("structure S :> {body} val _ = S.x = S.x")]);
    rejected("name::unbound_value", &[&format!("structure S : {body} val _ = S.hidden")]);
}

#[test]
fn a_value_may_be_more_general_than_its_specification() {
    let source = "structure A : sig val swap : 'b * 'a -> 'a * 'b val wrap : 'a -> 'a option end = \
                  struct fun swap (x, y) = (y, x) val wrap = SOME end \
                  structure B : sig val swap : int * 'a -> 'a * int end = A \
                  structure C : sig datatype t = T of int val T' : int -> t end = struct datatype t = T of int val T' = T end \
                  structure D : sig type t val T : int -> t end = C \
                  val _ = D.T 1 val () = print (#1 (B.swap (1, valOf (A.wrap \"ok\"))))";
    assert_eq!(output(source), "ok");
}

#[test]
fn a_failed_match_names_the_component_and_shows_both_sides() {
    let said = messages(
        "structure S : sig structure T : sig val f : 'a -> 'a end end = struct structure T = struct fun f x = x + 1 end end",
    );
    assert_eq!(
        said,
        "1:15: error[module::mismatch]: the signature gives `T.f` the type `'a -> 'a`, but it has type `int -> int`\n"
    );
    rejected(
        "module::missing",
        &[
            "structure S : sig val x : int end = struct end",
            "structure S : sig type t val f : t -> t end = struct fun f x = x end",
        ],
    );
    rejected(
        "module::mismatch",
        &[
            "structure S : sig type t = int end = struct type t = real end",
            "structure S : sig type 'a t end = struct type t = int end",
            "structure S : sig eqtype t end = struct type t = real end",
            "structure S : sig datatype t = A end = struct datatype t = A | B end",
            "structure S : sig exception E end = struct val E = Div end",
            "structure S : sig val r : 'a list ref end = struct val r = ref [] end",
        ],
    );
}

#[test]
fn where_type_and_sharing_constrain_only_open_types() {
    let source = "signature T = sig type t val x : t end \
                  functor Same (structure A : T structure B : T sharing A = B) = struct val both = [A.x, B.x] end \
                  structure I :> T where type t = int = struct type t = int val x = 4 end \
                  structure P = Same (structure A = I structure B = I) val () = print (Int.toString (hd P.both))";
    assert_eq!(output(source), "4");
    rejected(
        "module::where_type",
        &[
            "signature S = sig type t = int end where type t = int",
            "signature S = sig eqtype t end where type t = real",
        ],
    );
    rejected("module::sharing", &["signature S = sig type t = int type u sharing type t = u end"]);
    rejected(
        "name::duplicate",
        &["signature A = sig val x : int end signature B = sig include A val x : int end"],
    );
}

#[test]
fn a_functor_is_checked_where_it_is_defined() {
    rejected("type::mismatch", &["functor F (type t val x : t) = struct val y = x + 1 end"]);
    rejected("name::unbound_value", &["functor F () = struct val x = y end val y = 1 structure S = F ()"]);
    assert_eq!(
        types("functor F (X : sig type t end) = struct datatype u = U of X.t end"),
        "functor F (X : sig type t end) : sig datatype u = U of X.t end"
    );
}

#[test]
fn each_application_has_its_own_types_and_state() {
    let make =
        "functor F () = struct datatype t = T val count = ref 0 end structure A = F () structure B = F ()";
    rejected("type::mismatch", &[&format!("{make} val _ = [A.T, B.T]")]);
    assert_eq!(output(&format!("{make} val () = (A.count := 1; print (Int.toString (!B.count)))")), "0");
}

#[test]
fn a_functor_keeps_the_meaning_it_had_where_it_was_defined() {
    let source = "val word = \"early\" functor F (val other : string) = struct fun say Later = print (word ^ other ^ Later) end \
                  val word = \"late\" datatype t = Later structure S = F (val other = \"-\" val word = \"argument\") val () = S.say \"!\"";
    assert_eq!(output(source), "early-!");
    let equality = "functor F (type t) = struct datatype u = U of t end structure S = F (type t = int) val _ = S.U 1 = S.U 1";
    rejected("type::equality", &[equality]);
}

#[test]
fn opening_a_large_structure_shadows_like_a_small_one() {
    let big: String = (0..100).map(|index| format!("val v{index} = \"big\" ")).collect();
    let source = format!(
        "structure Big = struct {big} end val v1 = \"outer\" open Big val v2 = \"inner\" \
         val again = let open Big in v2 end structure S = struct val v3 = \"early\" open Big val v4 = \"own\" end \
         val () = print (String.concatWith \" \" [v1, v2, again, S.v3, S.v4])"
    );
    assert_eq!(output(&source), "big inner big big own");
}

#[test]
fn a_program_may_replace_a_structure_of_the_basis() {
    let source = "structure List = struct open List val first = hd end val () = print (List.first (List.rev [\"a\", \"b\"]))";
    assert_eq!(output(source), "b");
    rejected("name::unbound_module", &["val _ = Prim.add (1, 2)"]);
}

#[test]
fn a_failed_exception_replication_does_not_blame_its_uses() {
    let uses = "val a = (raise E) handle E => 1  val b = (raise E 1) handle E n => n";
    rejected("name::unbound_value", &[&format!("exception E = Missing {uses}")]);
    rejected("type::not_an_exception", &[&format!("exception E = SOME {uses}")]);
    rejected(
        "name::unbound_module",
        &["structure S : sig exception E exception F of int end = struct exception E = M.E and F = M.F end"],
    );
}

#[test]
fn a_long_abbreviation_is_listed_by_name_where_that_name_means_it() {
    let link = |index| format!("type 'a t{} = 'a t{index} * 'a t{index} ", index + 1);
    let chain = format!("type 'a t0 = 'a {}", (0..40).map(link).collect::<String>());
    let inner = "structure S = struct type 'a u = 'a t40 list type t40 = int end";
    let listed = types(&format!("{chain} {inner} fun f (x : 'a t40) = x"));
    assert!(listed.contains("type 'a t2 = ('a * 'a) * ('a * 'a) type"), "{listed}");
    let end = "type 'a t40 = 'a t39 * 'a t39 structure S : sig type 'a u = ('a t39 * 'a t39) list type t40 = int end";
    assert!(listed.ends_with(&format!("{end} val f : 'a t40 -> 'a t40")), "{listed}");
}
