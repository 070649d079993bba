//! What the IR keeps of the source's names.

use crate::Folder;

/// The IR of `source`, which must read back as it is.
fn emit(options: &str, source: &str) -> String {
    let folder = Folder::with(&[("a.sml", source)]);
    let ir = folder.mlc(&format!("--emit-ir --no-positions {options} a.sml")).succeeds();
    assert_eq!(folder.mlc_reading("--emit-ir -", &ir).succeeds(), ir);
    ir
}

fn exports(options: &str, source: &str) -> Vec<String> {
    emit(options, source)
        .lines()
        .filter_map(|line| line.strip_prefix("@export "))
        .map(str::to_owned)
        .collect()
}

#[test]
fn the_exports_are_what_is_in_scope_at_the_end() {
    let source = "local val secret = 1 in val x = secret end
        structure A : sig datatype t = C  type 'a pair  exception E  val f : int -> int end =
          struct datatype t = C  type 'a pair = 'a * 'a  exception E  fun f n = n  val hidden = 2 end
        structure B = A
        val x = 2";
    let inside = [
        "type B.t = A.t",
        "constructor B.C = A.C",
        "type B.pair a = a * a",
        "exception B.E = A.E",
        "val B.f = A.f",
    ];
    let found = exports("", source);
    assert_eq!(found[10..], ["val x = x/2"]);
    assert_eq!(
        found[..5],
        ["type A.t = A.t", "constructor A.C", "type A.pair a = a * a", "exception A.E", "val A.f"]
    );
    assert_eq!(found[5..10], inside);
    assert!(emit("--only B.f", source).contains("let A.f :"));
}

#[test]
fn each_application_of_a_functor_exports_its_own() {
    let source = "functor F (type t val v : t) = struct datatype d = D of t  val w = D v  val u = v end
        structure A = F (type t = int val v = 1)  structure B = F (type t = char val v = #\"c\")";
    let own = |name| {
        [
            format!("type {name}.d = {name}.d"),
            format!("constructor {name}.D"),
            format!("val {name}.w"),
            format!("val {name}.u"),
        ]
    };
    assert_eq!(exports("", source), [own("A"), own("B")].concat());
}

#[test]
fn a_project_exports_what_its_build_file_does() {
    let project = "local $(SML_LIB)/basis/basis.mlb a.sml in structure New = Old end";
    let folder =
        Folder::with(&[("p.mlb", project), ("a.sml", "val top = 1 structure Old = struct val x = 2 end")]);
    assert!(folder.mlc("--emit-ir p.mlb").succeeds().ends_with("\n\n@export val New.x = Old.x\n"));
}

#[test]
fn the_library_is_exported_alike_with_its_code_and_without() {
    let names = |options| {
        exports(options, "structure I = Int")
            .iter()
            .map(|line| line.split(" =").next().unwrap().to_owned())
            .collect::<Vec<_>>()
    };
    assert!(names("").contains(&"val (I.+)".to_owned()));
    assert_eq!(names(""), names("--whole-program"));
}

#[test]
fn types_and_type_variables_have_their_source_names() {
    let source = "structure Q :> sig type 'item t val make : 'item list -> 'item t end =
          struct type 'item t = {front : 'item list, back : 'item list}  fun make xs = {front = xs, back = []} end
        datatype ('key, 'value) tree = Leaf | Node of ('key, 'value) node
        withtype ('key, 'value) node = {key : 'key, value : 'value, rest : ('key, 'value) tree}
        fun second other (x : 'a) (y : ''elem) = x
        fun keyOf (Node {key, value = _, ...}) = SOME key | keyOf Leaf = NONE
        val q = Q.make [1]";
    let ir = emit("", source);
    for line in [
        "let type Q.t item = {back : list item, front : list item}\n",
        "let q : Q.t int = ",
        "datatype tree key value = Leaf | Node of node key value\n",
        "/\\b a (elem : eq).",
        "| Node ({key : a, ...} : node a b) =>",
    ] {
        assert!(ir.contains(line), "no `{line}` in\n{ir}");
    }
}

#[test]
fn an_alias_that_says_nothing_makes_no_binding() {
    let source =
        "fun id x = x  structure S = struct val id = id  val same = id end  val a as b = S.id 1  val c = b";
    let ir = emit("", source);
    assert!(!ir.contains("let S.id") && !ir.contains("let b") && ir.contains("let S.same"), "{ir}");
    assert!(
        ir.contains("let a : int = id [int] 1\nlet c : int = a\n") && ir.contains("@export val S.id = id\n"),
        "{ir}"
    );
}

#[test]
fn a_method_is_exported_as_a_function_of_its_dictionary() {
    let ir = emit("", "(* mlc: classes *) class ('c, 'e) Bag ['c -> 'e] = sig val first : 'c -> 'e end");
    assert!(ir.contains("let first : forall a b. {first : a -> b} -> a -> b ="), "{ir}");
    assert!(ir.ends_with("@export val first\n"), "{ir}");
}

#[test]
fn an_exported_type_gives_the_kind_of_a_row_parameter() {
    let source = "(* mlc: rows *) type ('a, 'r) named = {name : 'a, ... : 'r}";
    assert_eq!(exports("", source), ["type named a (b : fields without name) = named a b"]);
    let folder = Folder::with(&[("a.ir", &emit("", source))]);
    folder.mlc("--emit-ir -o a.json a.ir").succeeds();
    folder.mlc("--same-ir a.ir a.json").succeeds();
    folder
        .mlc_reading("-", "ir version 1 features [rows] @export type t a = {name : int | a}")
        .fails(1, "ir::sort");
}

#[test]
fn an_opaque_type_of_the_library_has_its_public_name() {
    let ir = emit("", "val out = TextIO.stdOut");
    assert!(ir.contains("extern TextIO.stdOut : TextIO.outstream\n"), "{ir}");
    assert!(ir.contains("\n  ref {flush : unit -> unit,\n       mode :"), "{ir}");
}

#[test]
fn a_field_that_is_never_used_is_not_selected() {
    let source = "fun f {used : int, idle : int} = used
        fun g r = let val {used : int, idle : int} = r in used end
        val {kept, also} = {kept = 1, also = 2}";
    let ir = emit("", source);
    assert!(ir.contains("{used : int, ...}") && !ir.contains("#idle") && ir.contains("#also"), "{ir}");
}
