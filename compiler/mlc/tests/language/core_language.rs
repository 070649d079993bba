use crate::{messages, output, rejected, types};

#[test]
fn values_are_generalised_and_applications_are_not() {
    assert_eq!(types("val pair = (fn x => x, [])"), "val pair : ('a -> 'a) * 'b list");
    assert_eq!(types("val n = let fun id x = x in (id 1, id \"s\") end"), "val n : int * string");
    assert_eq!(types("val cell = ref [] val () = cell := [1]"), "val cell : int list ref");
    rejected(
        "type::mismatch",
        &["val f = (fn x => x) (fn x => x) val _ = (f 1, f true)", "fun g f = (f 1, f true)"],
    );
}

#[test]
fn a_type_left_open_is_a_warning_and_becomes_unit() {
    assert!(messages("val cell = ref []").starts_with("1:5: warning[type::undetermined]"));
    assert_eq!(types("val cell = ref []"), "val cell : unit list ref");
    assert_eq!(messages("val cell = ref []; val () = cell := [1];"), "");
}

#[test]
fn each_recursive_function_is_polymorphic_in_its_own_variables() {
    let source = "fun f x = (g []; x) and g [] = 0 | g (_ :: rest) = g rest";
    assert_eq!(types(source), "val f : 'a -> 'a val g : 'a list -> int");
    rejected("type::circular", &["fun f x = f [x]", "fun f x = x x", "val _ = (fn x => x x; 1)"]);
}

#[test]
fn a_pattern_binds_each_variable_at_its_own_scheme() {
    assert_eq!(
        types("val (f, g :: _) = (fn x => x, [fn y => [y]])"),
        "val f : 'a -> 'a val g : 'a -> 'a list"
    );
    assert_eq!(
        types("val r = ref 1 val (ref n, id) = (r, fn x => x)"),
        "val r : int ref val n : int val id : 'a -> 'a"
    );
    let refuted =
        "val () = let val (SOME f, _) = (NONE, []) in print \"bound\" end handle Bind => print \"Bind\"";
    assert_eq!(output(refuted), "Bind");
    assert_eq!(
        output("val () = let val SOME (ref x) = NONE in () end handle Bind => print \"Bind\""),
        "Bind"
    );
}

#[test]
fn explicit_type_variables_are_rigid_and_scoped() {
    assert_eq!(types("fun f (x : 'a) = let fun g (y : 'a) = [x, y] in g end"), "val f : 'a -> 'a -> 'a list");
    assert_eq!(types("val 'a (r, _) = (ref 1, fn x : 'a => x)"), "val r : int ref");
    let joined = "val 'a id = fn x : 'a => x and u = let exception E of 'a in () end";
    assert_eq!(types(joined), "val id : 'a -> 'a val u : unit");
    rejected("type::mismatch", &["fun f (x : 'a) = x + 1", "fun f (x : 'a) (y : 'b) = [x, y]"]);
    rejected("type::value_restriction", &["val r : 'a list ref = ref []"]);
    rejected("type::escape", &["fun f x = let fun g (y : 'a) = [x, y] in 0 end"]);
    rejected("name::duplicate", &["fun 'a f (x : 'a) = let fun 'a g y = y in x end"]);
    rejected("name::unbound_type_variable", &["exception E of 'a", "type t = 'a list"]);
}

#[test]
fn equality_follows_the_structure_of_types() {
    assert_eq!(types("fun same (a, b) = [a] = [b]"), "val same : ''a * ''a -> bool");
    assert_eq!(types("fun same (a : real ref) = a = a"), "val same : real ref -> bool");
    rejected(
        "type::equality",
        &[
            "val _ = [1.0] = []",
            "fun f (x : 'a) = x = x",
            "datatype a = A of b and b = B of a | F of int -> int fun f (x : a) = x = x",
            "abstype t = T with val t = T val inside = t = t end val _ = t = t",
            "val _ = let abstype t = T with val t = [T] val inside = t = t end in t = t end",
        ],
    );
}

#[test]
fn overloading_is_resolved_within_a_run_of_declarations() {
    assert_eq!(types("fun double x = x + x"), "val double : int -> int");
    assert_eq!(types("fun double x = x + x val y = double 2.0"), "val double : real -> real val y : real");
    assert_eq!(
        types("val mask = 0wxF val byte = Word8.notb mask"),
        "val mask : Word8.word val byte : Word8.word"
    );
    rejected(
        "type::mismatch",
        &["fun double x = x + x; val y = double 2.0", "val _ = \"a\" + \"b\"", "val _ = 1 + 0w1"],
    );
    rejected("type::literal_range", &["val _ = 0w256 : Word8.word", "val _ = 4611686018427387904"]);
    assert_eq!(types("val least = ~4611686018427387904"), "val least : int");
}

#[test]
fn the_context_of_overloading_does_not_depend_on_its_size() {
    let filler: String = (0..3000).map(|index| format!("val _ = fn x => (x, [x], {index})\n")).collect();
    assert_eq!(
        types(&format!("fun double x = x + x\n{filler}val _ = double 2.0")),
        "val double : real -> real"
    );
}

#[test]
fn a_flexible_record_has_one_set_of_labels_at_any_types() {
    let source = "val get = #a val n = get {a = 1, b = ()} val s = get {a = \"s\", b = 2.0} val () = print s";
    assert_eq!(types(source), "val get : {a : 'a, b : 'b} -> 'a val n : int val s : string");
    assert_eq!(output(source), "s");
    rejected("type::unresolved_record", &["fun f r = #a r", "fun f {a, ...} = a; val _ = f {a = 1}"]);
    rejected("type::mismatch", &["fun f r = #a r val _ = (f {a = 1}, f {a = 1, b = 2})", "val _ = #a 1"]);
    rejected("type::missing_field", &["val _ = #c {a = 1, b = 2}", "val _ = #3 (1, 2)"]);
}

#[test]
fn a_type_name_stays_within_its_scope() {
    rejected(
        "type::escape",
        &["val x = let datatype t = T in T end", "val r = ref [] datatype t = T val _ = r := [T]"],
    );
    rejected("type::mismatch", &["datatype t = T val a = T datatype t = T val _ = a = T"]);
}

#[test]
fn a_local_datatype_may_hold_a_type_variable_in_scope() {
    let source = "fun 'a f (x : 'a) = let datatype t = T of 'a ref val v = T (ref x) in v = v end \
                  val () = print (Bool.toString (f 1.0))";
    assert_eq!(output(source), "true");
}

#[test]
fn exceptions_are_made_anew_and_aliases_are_not() {
    let source = "fun make () = let exception E in (E, fn E => \"mine\" | _ => \"other\") end \
                  val ((first, test), (second, _)) = (make (), make ()) exception A exception B = A \
                  val () = print (test first ^ test second ^ ((raise A) handle B => \"alias\"))";
    assert_eq!(output(source), "mineotheralias");
}

#[test]
fn evaluation_goes_from_left_to_right() {
    let source = "val _ = {b = print \"1\", a = print \"2\"} val _ = [print \"3\", print \"4\"] \
                  val _ = (print \"5\"; ignore) (print \"6\") val _ = case (print \"7\", print \"8\") of (_, _) => () \
                  val i = ref 0 val _ = while !i < 2 do (print \"w\"; i := !i + 1)";
    assert_eq!(output(source), "12345678ww");
}

#[test]
fn a_name_is_bound_once_and_never_a_special_one() {
    rejected("name::duplicate", &["fun f x x = 1", "val x = 1 and x = 2", "val (a, a) = (1, 2)"]);
    rejected("name::reserved", &["val op = = 1"]);
    rejected("pattern::missing_argument", &["fun f SOME = 1"]);
    rejected("pattern::extra_argument", &["fun f (NONE x) = 1"]);
}
