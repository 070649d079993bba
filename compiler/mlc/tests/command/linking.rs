//! IR with externs, under `--run` and `--whole-program`.

use crate::{Folder, Ran, files_in};

fn run(decls: &str) -> Ran {
    Folder::with(&[("a.ir", &format!("ir version 1\n{decls}"))]).mlc("--message-format=short --run a.ir")
}

#[test]
fn default_output_runs_in_both_forms() {
    let source = r#"val xs = List.mapPartial Int.fromString (String.tokens Char.isSpace "1 x 2")
        val () = TextIO.output (TextIO.stdOut, String.concatWith "," (map Int.toString xs))
        val () = hd [] handle List.Empty => print "empty" | Fail why => print why
        val () = ignore (TextIO.openIn "missing") handle IO.Io {name, ...} => print name
        val () = case Int.compare (1, 2) of LESS => print "<" | _ => ()
        val () = print (Real.fmt (StringCvt.FIX (SOME 1)) Math.pi)"#;
    let folder = Folder::with(&[("a.sml", source)]);
    for file in ["a.ir", "a.json"] {
        folder.mlc(&format!("--emit-ir -o {file} a.sml")).succeeds();
        assert!(folder.read(file).contains("extern"));
        assert_eq!(folder.mlc(&format!("--run {file}")).succeeds(), "1,2emptymissing<3.1");
    }
    folder.mlc("--whole-program --emit-ir -o whole.ir a.ir").succeeds();
    assert!(!folder.read("whole.ir").contains("extern"));
    assert_eq!(folder.mlc("--pass=mono,closures --run whole.ir").succeeds(), "1,2emptymissing<3.1");
}

#[test]
fn the_samples_print_the_same_when_linked() {
    for path in files_in("../../samples", "sml") {
        let folder = Folder::with(&[("a.sml", &std::fs::read_to_string(&path).unwrap())]);
        folder.mlc("--emit-ir -o a.ir a.sml").succeeds();
        assert_eq!(
            folder.mlc("--run a.ir").succeeds(),
            std::fs::read_to_string(path.with_extension("out")).unwrap()
        );
    }
}

#[test]
fn type_parameters_may_come_in_any_order_and_abstract_types_with_any_constructors() {
    let decls = r#"extern map : forall to from. (from -> to) -> list from -> list to
        extern String.concat : list string -> string
        extern str : char -> string
        datatype substring
        extern Substring.full : string -> substring
        extern Substring.string : substring -> string
        extern print : string -> unit
        extern Overflow : tag unit
        let text : string = String.concat (map [string, char] str ['o', 'k' : char])
        let _ : unit = print (Substring.string (Substring.full text))"#;
    assert_eq!(run(decls).succeeds(), "ok");
}

#[test]
fn phantom_types_and_the_librarys_private_names_link_too() {
    let source = r#"fun open' () = INetSock.TCP.socket ()
        val () = ignore (OS.Path.toString {isAbs = false, vol = "", arcs = ["a/b"]}) handle OS.Path.InvalidArc => print "arc""#;
    let folder = Folder::with(&[("a.sml", source)]);
    folder.mlc("--emit-ir -o a.ir a.sml").succeeds();
    assert_eq!(folder.mlc("--run a.ir").succeeds(), "arc");
}

#[test]
fn an_overloaded_value_of_the_library_links() {
    let source = "fun get () = MLton.Pointer.getInt32 (MLton.Pointer.null, 0) + 1
        fun set (n : Int32.int) = MLton.Pointer.setInt32 (MLton.Pointer.null, 0, n)
        val () = set 1 handle Fail message => print message";
    let folder = Folder::with(&[("a.sml", source)]);
    folder.mlc("--emit-ir -o a.ir a.sml").succeeds();
    assert_eq!(folder.mlc("--run a.ir").succeeds(), "MLton.Pointer.setInt32 is not supported by mlc");
}

#[test]
#[ignore = "takes a minute without optimisation"]
fn every_value_of_the_library_links() {
    let structures =
        mlc_basis::Library::DEFAULT.exports().filter(|export| export.kind == mlc_basis::Kind::Structure);
    let source: String = structures.map(|export| format!("structure Copy{0} = {0}\n", export.name)).collect();
    let folder = Folder::with(&[("a.sml", &source)]);
    folder.mlc("--emit-ir -o a.ir a.sml").succeeds();
    folder.mlc("--whole-program a.ir").succeeds();
}

#[test]
fn each_extern_that_is_unknown_or_has_another_type_is_a_located_error() {
    let ran = run(
        "extern nothing : int\nextern length : int\nextern $\"1; print\" : int\nextern Fail : tag int\n\
                   extern No.such : int\nextern val : int\nextern print : tag unit\nextern hd : forall (a : eq). list a -> a",
    );
    let codes: Vec<_> = ran.err.lines().map(|line| line.split("]:").next().unwrap()).collect();
    let expected = [2, 3, 4, 5, 6, 7, 8, 9].map(|line| {
        format!(
            "a.ir:{line}:8: error[ir::{}",
            if [3, 5, 8, 9].contains(&line) { "extern_type" } else { "unknown_extern" }
        )
    });
    assert_eq!(codes, expected);
    ran.fails(1, "`length` has type `forall a. list a -> int` in the library, not `int`");
}

#[test]
fn a_data_type_that_is_used_must_be_the_librarys() {
    let uses = "extern isSome : forall a. option a -> bool let b : bool = isSome [int] (NONE [int])";
    run(&format!("datatype option a = NONE | SOME of a {uses}")).succeeds();
    run(&format!("datatype option a = SOME of a | NONE {uses}")).fails(1, "needs the library's `option`");
    run("datatype other extern Substring.full : string -> other").fails(1, "error[ir::extern_type]");
}
