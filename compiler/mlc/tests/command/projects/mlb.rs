use super::run;
use crate::{Folder, Ran};

fn annotated(annotations: &str, source: &str) -> Ran {
    let project = format!("(*) a line comment\n$(SML_LIB)/basis/basis.mlb ann {annotations} in a.sml end");
    run(&[("p.mlb", &project), ("a.sml", source)])
}

#[test]
fn each_form_of_successor_ml_has_its_own_annotation() {
    for (name, source) in [
        ("allowDoDecls", "do ()"),
        ("allowExtendedNumConsts", "val n = 0b1_0"),
        ("allowLineComments", "(*) text"),
        ("allowVectorExps", "val v = #[1]"),
        ("allowVectorPats", "fun f #[] = 0 | f _ = 1"),
        ("allowOptBar", "datatype t = | A"),
        ("allowOptSemicolon", "val () = ((); ();)"),
        ("allowOrPats", "fun f (true | false) = ()"),
        ("allowRecordPunExps", "fun f x = {x}"),
        ("allowSigWithtype", "signature S = sig datatype t = A of u withtype u = int end"),
    ] {
        annotated(&format!("\"{name} true\""), source).succeeds();
        annotated("\"allowSuccessorML true\"", source).succeeds();
        annotated(&format!("\"allowSuccessorML true\" \"{name} false\""), source).fails(1, "a.sml:1:");
    }
}

#[test]
fn an_annotation_stops_at_its_end_and_at_another_project() {
    for project in ["ann \"allowDoDecls true\" in end a.sml", "ann \"allowDoDecls true\" in q.mlb end"] {
        run(&[("p.mlb", project), ("q.mlb", "a.sml"), ("a.sml", "do ()")]).fails_once("a.sml:1:1: error");
    }
}

#[test]
fn missing_libraries_are_one_error() {
    let folder = Folder::with(&[
        ("p.mlb", "$(SML_LIB)/one/one.mlb $(SML_LIB)/two/two.mlb a.sml"),
        ("q.mlb", "$(NOWHERE)/one.mlb $(NOWHERE)/two.mlb a.sml"),
        ("a.sml", "fun tail (_ :: rest) = rest"),
    ]);
    folder.mlc("--message-format=short p.mlb").fails_once("p.mlb:1:1: error[project::missing_library]");
    folder.mlc("--message-format=short q.mlb").fails_once("q.mlb:1:1: error[project::path_variable]");
}

#[test]
fn the_folder_of_libraries_comes_from_options_and_then_the_environment() {
    let folder = Folder::with(&[
        ("app/p.mlb", "$(SML_LIB)/basis/basis.mlb $(SML_LIB)/lib/$(DEFAULT_REAL).sml"),
        ("var/lib/real64.sml", "print \"var\""),
        ("var/basis/basis.mlb", "broken"),
        ("map", "PLACE mapped\n\nSML_LIB $(PLACE)\n"),
        ("mapped/lib/real64.sml", "print \"map\""),
        ("env/lib/real64.sml", "print \"env\""),
    ]);
    for (options, printed) in
        [("", "env"), ("--mlb-path-map map", "map"), ("--mlb-path-var SML_LIB=var --mlb-path-map map", "var")]
    {
        let ran: Ran = folder
            .command(&format!("--run {options} app/p.mlb"))
            .env("SML_LIB", "env")
            .output()
            .unwrap()
            .into();
        assert_eq!(ran.succeeds(), printed);
    }
}

#[test]
fn a_line_directive_moves_an_error() {
    let source = "val s = \"(*#line 5.1 *)\" val a = nope\n(*#line 7.3 \"g.grm\"*)val b = nada\nval c = none\n\
                  (*#line 1.1 \"a.sml\"*)val d = zero (*#line bad*) val e = null0";
    let ran = run(&[("gen/a.sml", source)]);
    let places: Vec<_> = ran.err.lines().filter_map(|line| line.split(": ").next()).collect();
    assert_eq!(
        places,
        ["gen/a.sml:1:34", "gen/g.grm:7:11", "gen/g.grm:8:9", "gen/a.sml:4:30", "gen/a.sml:4:57"]
    );
}

#[test]
fn an_error_in_generated_code_quotes_the_grammar() {
    let folder =
        Folder::with(&[("g.sml", "val a = (*#line 2.8 \"g.grm\"*)nope"), ("g.grm", "%%\nexp : (nope)\n")]);
    folder.mlc("g.sml").fails(1, "2 │ exp : (nope)");
}

#[test]
fn each_check_can_be_ignored_or_made_a_warning_or_an_error() {
    for (name, source, code) in [
        ("nonexhaustiveMatch", "fun f (SOME x) = x", "match::inexhaustive"),
        ("nonexhaustiveBind", "val SOME x = SOME 1", "match::inexhaustive"),
        ("nonexhaustiveRaise", "val x = 1 handle Fail \"\" => 2", "match::inexhaustive"),
        ("redundantMatch", "fun f _ = 1 | f 0 = 2", "match::redundant"),
        ("redundantRaise", "val x = 1 handle _ => 2 | Div => 3", "match::redundant"),
        ("sequenceNonUnit", "type u = unit fun f (u : u) = (u; (raise Div); 1; ())", "type::discarded"),
        ("valrecConstr", "val rec NONE = fn () => ()", "name::rebound_constructor"),
    ] {
        annotated(&format!("\"{name} ignore\""), source).succeeds();
        let warned = annotated(&format!("\"{name} warn\""), source);
        assert!(warned.err.contains(&format!("warning[{code}]")), "{name}: {warned:?}");
        warned.warns_once("a.sml:1:");
        annotated(&format!("\"{name} error\""), source).fails(1, &format!("error[{code}]"));
    }
    annotated("\"nonexhaustiveBind error\"", "fun f (SOME x) = x").warns_once("a.sml:1:5: warning");
    annotated("\"warnUnused true\" \"forceUsed\"", "fun f x = 1")
        .warns_once("a.sml:1:7: warning[name::unused]");
}

#[test]
fn what_no_file_uses_is_reported_unless_its_use_is_forced() {
    let library = "signature S = sig type t datatype d = Made | Idle val used : t val spare : t end
        structure A :> S = struct type t = int datatype d = Made | Idle val used = 1 val spare = 2
          fun hidden 0 = 0 | hidden _ = 1 exception Never end
        functor F (X : sig val wanted : int end) = struct val result = X.wanted val other = 0 end
        structure B = F (val wanted = 1 val extra = 2)
        signature UNNAMED = sig val specified : int end
        val () = let type local_type = int in () end";
    let unused = |annotation: &str| {
        let project =
            format!(r#"$(SML_LIB)/basis/basis.mlb ann "warnUnused true" {annotation} in a.sml end main.sml"#);
        let main = "val not_annotated = (A.used, A.Made, B.result)";
        let ran = run(&[("p.mlb", &project), ("a.sml", library), ("main.sml", main)]);
        assert_eq!(ran.status, 0, "{ran:?}");
        let warnings = ran.err.lines().filter(|line| line.contains("warning[name::unused]"));
        warnings.map(|line| line.split('`').nth(1).unwrap().to_owned()).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(unused(""), "Idle spare hidden Never extra UNNAMED local_type");
    assert_eq!(unused(r#""forceUsed""#), "hidden Never extra local_type");
}

#[test]
fn a_path_may_start_with_a_variable_as_mlkit_spells_it() {
    assert_eq!(run(&[("p.mlb", "$SML_LIB/basis/basis.mlb a.sml"), ("a.sml", "print \"a\"")]).succeeds(), "a");
}

#[test]
fn the_narrowest_scope_ends_inside_a_let() {
    for source in [
        "val x = let fun double x = x + x in double 2.0 end",
        "val x = let fun first r = #1 r in first (1, 2) end",
        "val x = let local val two = 2 in val y : Int64.int = two end in y end",
    ] {
        annotated("\"resolveScope strdec\"", source).succeeds();
        annotated("\"resolveScope dec\"", source).fails_once("a.sml:1:");
    }
    // What is around a declaration stays open.
    annotated("\"resolveScope dec\"", "fun f x = (x + x, let val y = 1 in y end, x : real)").succeeds();
}

#[test]
fn a_match_may_be_excused_for_missing_exceptions() {
    annotated("\"nonexhaustiveExnMatch ignore\"", "fun f Div = 1").succeeds();
    annotated("\"nonexhaustiveExnMatch ignore\"", "fun f (SOME Div) = 1").warns_once("a.sml:1:5: warning");
    annotated("\"nonexhaustiveRaise error\"", "val x = 1 handle Div => 2").succeeds();
    annotated("\"nonexhaustiveRaise error\" \"nonexhaustiveExnRaise default\"", "val x = 1 handle Div => 2")
        .fails_once("a.sml:1:9: error");
}

#[test]
fn a_wider_scope_lets_later_code_resolve_overloading() {
    let sources = [
        "fun double x = x + x val _ = double 2.0",
        "structure S = struct fun double x = x + x end val _ = S.double 2.0",
        "fun double x = x + x fun a r = #a r; signature S = sig end val _ = double (a {a = 2.0})",
    ];
    for (accepted, scope) in ["dec", "strdec", "topdec", "program"].into_iter().enumerate() {
        for (index, source) in sources.iter().enumerate() {
            let ran = annotated(&format!("\"resolveScope {scope}\""), source);
            assert_eq!(ran.status, i32::from(index >= accepted), "{scope}: {source}: {ran:?}");
        }
    }
}

#[test]
fn each_built_in_library_shows_its_own_names() {
    let run = |libraries: &str, source: &str| {
        run(&[
            ("p.mlb", &libraries.replace('@', "$(SML_LIB)/basis/")),
            ("a.sml", source),
            ("own.sml", "structure List = struct val own = () end"),
        ])
    };
    run("own.sml @pervasive.mlb @mlton.mlb @unsafe.mlb a.sml", "val _ = (List.own, MLton.isMLton, 1 + 1)")
        .succeeds();
    run("@basis.mlb a.sml", "val _ = MLton.isMLton").fails_once("a.sml:1:9: error[name::unbound_module]");
    run("@mlton.mlb a.sml", "val _ = print").fails_once("a.sml:1:9: error[name::unbound_value]");
    run("@pervasive-types.mlb a.sml", "val _ = SOME 1 : int option val _ = Div")
        .fails_once("a.sml:1:37: error");
}

#[test]
fn calls_to_c_become_externs() {
    let source = r#"type pointer = MLton.Pointer.t
        val root = _import "sqrt" pure : real -> real;
        val again = _import "sqrt" : real -> real;
        val (get, set) = _symbol "count" alloc : (unit -> Int32.int) * (Int32.int -> unit);
        val call = _import * : pointer -> string * bool -> unit;
        val () = call (_address "f" : pointer;) ("", true)
        val () = _export "back" : (unit -> Word8.word array) -> unit; (fn () => Array.fromList [])"#;
    let project = "$(SML_LIB)/basis/default.mlb ann \"allowFFI true\" in a.sml end";
    let folder = Folder::with(&[("p.mlb", project), ("a.sml", source)]);
    folder.mlc("--whole-program --pass=mono --emit-ir -o a.ir p.mlb").succeeds();
    let ir = folder.mlc("--whole-program --emit-ir a.ir").succeeds();
    let externs: Vec<_> =
        ir.lines().filter_map(|line| line.strip_prefix("extern ")?.split(' ').next()).collect();
    assert_eq!(externs, ["_import.sqrt", "_alloc.count", "(_import.*)", "_address.f", "_export.back"]);
    folder.mlc("--run p.mlb").fails(1, "run::foreign");
    folder.mlc("a.sml").fails(1, "allowFFI");
    for ty in ["int", "'a -> int", "{a : int} -> int", "int -> int -> int", "int list -> int"] {
        annotated("\"allowFFI true\"", &format!("fun f () = _import \"f\" : {ty};"))
            .fails_once("a.sml:1:26: error[type::foreign]");
    }
}

#[test]
fn a_pointer_holds_either_of_the_types_that_mlton_calls_int() {
    let copy = |ty: &str| {
        format!("fun copy p = MLton.Pointer.setInt32 (p, 1, MLton.Pointer.getInt32 (p, 0) : {ty})")
    };
    run(&[("a.sml", &copy("int"))]).succeeds();
    run(&[("a.sml", &copy("Int32.int"))]).succeeds();
    run(&[("a.sml", &copy("Int64.int"))]).fails_once("a.sml:1:");
}

#[test]
fn only_a_lexer_from_ml_lex_sees_unsafe_unasked() {
    let lexer =
        "structure Internal = struct val tab = vector [1] end val one = Unsafe.Vector.sub(Internal.tab, 0)";
    let folder = Folder::with(&[
        ("p.mlb", "$(SML_LIB)/basis/basis.mlb a.lex.sml b.sml"),
        ("a.lex.sml", lexer),
        ("b.sml", "val two = one + 1 open Unsafe"),
    ]);
    folder.mlc("--message-format=short p.mlb").fails_once("b.sml:1:24: error[name::unbound_module]");
}

#[test]
fn a_name_of_the_basis_says_that_the_project_lacks_the_library() {
    let says_so = |source| {
        let ran = Folder::with(&[("p.mlb", "a.sml"), ("a.sml", source)]).mlc("--message-format=json p.mlb");
        assert_eq!(ran.status, 1, "{source}");
        ran.err.contains("is in the Basis Library")
    };
    for source in
        ["val f = print", "val f = op ^", "val f = op @", "val e = Fail", "val x = NONE", "type t = int"]
    {
        assert!(says_so(source), "{source}");
    }
    assert!(!says_so("val f = prnit") && !says_so("type t = print") && !says_so("val f = x"));
}
