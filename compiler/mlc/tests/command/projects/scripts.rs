use super::run;
use crate::Folder;

#[test]
fn a_used_file_is_found_beside_its_user_or_in_the_working_folder() {
    let ran = run(&[
        (
            "t/main.sml",
            "#!/usr/bin/env mlc\nval a = \"a\";\nuse \"b.sml\";\nval _ = use (\"c.sml\")\nval _ = print (b ++ c)",
        ),
        ("t/b.sml", "infix ++ fun x ++ y = x ^ y val b = a ++ \"b\""),
        ("b.sml", "wrong"),
        ("c.sml", "val c = \"c\""),
    ]);
    assert_eq!(ran.succeeds(), "abc");
}

#[test]
fn each_use_runs_its_file() {
    let main = "(use \"a.sml\"; use \"a.sml\"); List.app use [\"a.sml\", \"a.sml\"]";
    assert_eq!(run(&[("main.sml", main), ("a.sml", "print \"a\"")]).succeeds(), "aaaa");
}

#[test]
fn errors_keep_their_places_and_extensions_their_file() {
    let main = "(* mlc: successor *) use \"a.sml\";\ndo print a;\nval b = nope";
    run(&[("main.sml", main), ("a.sml", "val a = \"\"")]).fails_once("main.sml:3:9: error[name::");
    run(&[("main.sml", "(* mlc: successor *) use \"a.sml\";"), ("a.sml", "do ()")])
        .fails_once("a.sml:1:1: error");
}

#[test]
fn a_missing_file_or_a_cycle_is_the_only_error() {
    run(&[("main.sml", "use \"a.sml\"; val b = a")]).fails_once("main.sml:1:5: error[project::unreadable]");
    run(&[("main.sml", "use \"d/a.sml\";"), ("d/a.sml", "use \"../main.sml\";")])
        .fails_once("d/a.sml:1:5: error[project::cycle]");
}

#[test]
fn a_file_of_the_command_line_is_checked_once_wherever_it_is_used() {
    let folder = Folder::with(&[
        ("lib.sml", "datatype t = T fun ++ (T, T) = T infix ++ val _ = print \"lib\""),
        ("other.sml", "val old = T datatype u = T"),
        ("test.sml", "use \"./lib.sml\"; val new = T ++ T"),
        ("both.sml", "val same = old = new"),
    ]);
    assert_eq!(folder.mlc("--run lib.sml other.sml test.sml both.sml").succeeds(), "lib");
    assert_eq!(folder.mlc("--run test.sml lib.sml").succeeds(), "lib");
}

#[test]
fn a_program_may_have_a_use_of_its_own() {
    for declaration in [
        "fun use s = print s",
        "val (_, use) = (0, print)",
        "structure S = struct val use = print end open S",
    ] {
        assert_eq!(run(&[("main.sml", &format!("{declaration}; use \"own\";"))]).succeeds(), "own");
    }
    let main = "fun f {def, use} = use; (* use \"b.sml\"; *) use \"a.sml\";";
    assert_eq!(run(&[("main.sml", main), ("a.sml", "print \"a\"")]).succeeds(), "a");
}

#[test]
fn a_script_can_load_a_cm_project() {
    let files = [
        ("main.sml", "CM.make \"sources.cm\"; print A.a;"),
        ("sources.cm", "Group is a.sml"),
        ("a.sml", "structure A = struct val a = \"a\" end"),
    ];
    assert_eq!(run(&files).succeeds(), "a");
}

#[test]
fn a_path_variable_is_of_use_to_a_script_only_if_that_loads_a_project() {
    let folder = Folder::with(&[
        ("main.sml", "CM.make \"$mine/sources.cm\"; print A.a;"),
        ("plain.sml", "val x = 1"),
        ("there/sources.cm", "Group is $smlnj-tdp/back-trace.cm a.sml"),
        ("there/a.sml", "structure A = struct val a = BackTrace.monitor (fn () => \"a\") end"),
    ]);
    assert_eq!(folder.mlc("--run --mlb-path-var mine=there main.sml").succeeds(), "a");
    assert!(folder.mlc("--mlb-path-var mine=there plain.sml").err.contains("is for projects"));
}
