use std::fs::{self, File};
use std::os::unix::fs::PermissionsExt;
use std::time::SystemTime;

use super::run;
use crate::{Folder, Ran};

#[test]
fn sources_are_ordered_by_what_they_use() {
    let ran = run(&[
        ("sources.cm", "Group is main.sml f.fun \"a b.sml\" s.sig list.ml : SML $/basis.cm (* last *)"),
        ("main.sml", "structure Main = F (A) val _ = print (Int.toString (List.extra + Main.n))"),
        ("f.fun", "functor F (X : S) = struct val n = case X.n of (1 | 2) => 10 | _ => 0 end"),
        ("a b.sml", "structure A = struct val n = 2 end"),
        ("s.sig", "signature S = sig val n : int end"),
        ("list.ml", "structure List = struct open List val extra = length [()] end"),
    ]);
    assert_eq!(ran.succeeds(), "11");
}

#[test]
fn top_level_values_and_fixities_reach_only_direct_users_in_the_same_group() {
    let folder = Folder::with(&[
        ("direct.cm", "Group is b.sml a.sml $/basis.cm"),
        ("indirect.cm", "Group is a.sml b.sml c.sml $/basis.cm"),
        ("apart.cm", "Group is inner.cm d.sml"),
        ("inner.cm", "Group is a.sml"),
        ("a.sml", "infix ++ datatype t = ++ of int * int structure A = struct end"),
        (
            "b.sml",
            "structure B = struct open A fun show (x ++ _) = Int.toString x val _ = print (show (1 ++ 2)) end",
        ),
        ("c.sml", "structure C = struct open B val c = op ++ end"),
        ("d.sml", "structure D = struct open A val d = op ++ end"),
    ]);
    assert_eq!(folder.mlc("--run direct.cm").succeeds(), "1");
    folder.mlc("--message-format=short indirect.cm").fails_once("c.sml:1:37: error[name::");
    folder.mlc("--message-format=short apart.cm").fails_once("d.sml:1:37: error[name::");
}

#[test]
fn a_substructure_that_is_opened_is_no_dependency() {
    let ran = run(&[
        ("sources.cm", "Group is inner.sml user.sml outer.sml path.sml $/basis.cm"),
        ("inner.sml", "structure Inner = struct val _ = print User.s end"),
        ("user.sml", "structure User = struct open Outer OS val s = Inner.s ^ Path.currentArc end"),
        ("outer.sml", "structure Outer = struct structure Inner = struct val s = \"s\" end end"),
        ("path.sml", "structure Path = User"),
    ]);
    assert_eq!(ran.succeeds(), "s.");
}

#[test]
fn a_cycle_is_an_error_at_a_use() {
    let files =
        [("sources.cm", "Group is a.sml b.sml"), ("a.sml", "structure A = B"), ("b.sml", "structure B = A")];
    run(&files).fails_once("a.sml:1:15: error[project::cycle]");
    run(&[("a.cm", "Group is b.cm"), ("b.cm", "Group is a.cm")])
        .fails_once("b.cm:1:10: error[project::cycle]");
}

#[test]
fn export_lists_are_sets() {
    for (list, exported) in [
        ("structure A", "A"),
        ("source(-)", "AB"),
        ("source(-) - structure A group(-)", "BG"),
        ("(source(ab.sml) source(c.sml)) * (structure B structure C)", "BC"),
        ("library(l.cm) group(g.cm)", "GL"),
        (
            "\n#if defined(structure G) andalso not defined(structure Z)\nstructure G\n#else\nstructure A\n#endif\n",
            "G",
        ),
    ] {
        let folder = Folder::with(&[
            ("sources.cm", &format!("Library {list} is ab.sml c.sml (local) g.cm l.cm")),
            ("ab.sml", "structure A = struct end and B = struct end"),
            ("c.sml", "structure C = struct end"),
            ("g.cm", "Group (sources.cm) is g.sml"),
            ("g.sml", "structure G = struct end"),
            ("l.cm", "Library (1.0) structure L is l.sml"),
            ("l.sml", "structure L = struct end"),
        ]);
        let is_exported =
            |name: &char| folder.mlc_reading("sources.cm -", &format!("open {name}")).status == 0;
        assert_eq!("ABCGL".chars().filter(is_exported).collect::<String>(), exported, "{list}");
    }
}

#[test]
fn conditions_select_members() {
    for condition in [
        "SMLNJ_VERSION * 100 + SMLNJ_MINOR_VERSION >= 11080",
        "defined(NEW_CM) && !defined(OTHER) && OTHER == 0",
        "~7 div 2 = ~4 andalso ~7 mod 2 = 1 orelse 1 div 0 = 0",
        "not (1 < 2) = defined(signature S)",
    ] {
        let group =
            format!("Group is\n#if 1 > 2\n#error no\n# elif {condition}\na.sml\n#else\nabsent.sml\n#endif");
        assert_eq!(run(&[("sources.cm", &group), ("a.sml", "print \"a\"")]).succeeds(), "a");
    }
}

#[test]
fn faults_are_located() {
    for (text, message) in [
        ("a.sml", "1:1: error[syntax::unexpected]"),
        ("Group is\n#if 1 +\n#endif", "2:8: error[syntax::unexpected]"),
        ("Group is\n#if 1 = 1\na.sml", "3:6: error[syntax::unexpected]"),
        ("Group is (* a.sml", "1:10: error[syntax::unclosed_comment]"),
        ("Group is\n#error too old", "2:1: error[project::description]"),
        ("Library structure B is a.sml", "1:19: error[project::description]"),
        ("Library structure B is b.sml", "1:24: error[project::unreadable]"),
        ("Group is a.txt", "1:10: error[project::description]"),
        ("Group is $nowhere/a.cm", "1:10: error[project::path_variable]"),
        (
            "Group is a.sml : make (-f Makefile) b.sml : shell (source:a.sml touch %t)",
            "1:37: error[project::generator]",
        ),
        (&format!("Library {}", "(".repeat(20_000)), "1:10010: error[limit::nesting]"),
    ] {
        run(&[("s.cm", text), ("a.sml", "structure A = struct end")]).fails_once(&format!("s.cm:{message}"));
    }
}

#[test]
fn a_source_that_no_export_reaches_is_skipped() {
    let files = [
        ("s.cm", "Library structure A is a.sml b.sml"),
        ("a.sml", "structure A = struct end"),
        ("b.sml", "structure B = Broken"),
    ];
    run(&files).warns_once("s.cm:1:30: warning[project::unreachable]");
}

#[test]
fn anchors_name_folders_and_libraries() {
    let folder = Folder::with(&[
        ("s.cm", "Group is $/smlnj-lib.cm $mine/m.cm (bind:(anchor:inner value:deep)) src (main.sml)"),
        ("src/main.sml", "structure Main = struct val _ = print (Atom.a ^ M.m) end"),
        ("there/m.cm", "Library structure M is $inner/m.sml"),
        ("deep/m.sml", "structure M = struct val m = \"m\" end"),
        (
            "sml/smlnj-lib/Util/smlnj-lib.mlb",
            "local $(SML_LIB)/basis/basis.mlb atom.sml in structure Atom end",
        ),
        ("sml/smlnj-lib/Util/atom.sml", "structure Atom = struct val SOME a = SOME \"a\" end"),
    ]);
    assert_eq!(
        folder.mlc("--run --mlb-path-var SML_LIB=sml --mlb-path-var mine=there s.cm").succeeds(),
        "am"
    );
}

#[test]
fn a_generator_runs_on_a_copy_unless_its_output_is_fresh() {
    let folder = Folder::with(&[
        ("p/s.cm", "Group is a.lex"),
        ("p/a.lex", "print \"new\"\n"),
        ("bin/mllex", "#!/bin/sh\nread -r line < \"$1\"; echo \"$line\" > \"$1.sml\""),
    ]);
    fs::set_permissions(folder.path("bin/mllex"), fs::Permissions::from_mode(0o755)).unwrap();
    let run = |programs: &str| -> Ran {
        let mut command = folder.command("--message-format=short --run p/s.cm");
        command.env("PATH", folder.path(programs)).output().unwrap().into()
    };
    run("none").fails_once("p/s.cm:1:10: error[project::generator]");
    assert_eq!(run("bin").succeeds(), "new");
    assert_eq!(fs::read_dir(folder.path("p")).unwrap().count(), 2);

    fs::write(folder.path("p/a.lex.sml"), "print \"old\"").unwrap();
    assert_eq!(run("bin").succeeds(), "old");
    File::open(folder.path("p/a.lex.sml")).unwrap().set_modified(SystemTime::UNIX_EPOCH).unwrap();
    assert_eq!(run("bin").succeeds(), "new");
    run("none").warns_once("p/s.cm:1:10: warning[project::stale]");
    assert_eq!(folder.read("p/a.lex.sml"), "print \"old\"");
}

#[test]
fn what_is_left_of_smlnj_is_named() {
    for (source, name) in [
        ("signature S = sig functor F (X : sig end) : sig end end", "higher-order functors"),
        ("functor F (X : sig end) (Y : sig end) = struct end", "higher-order functors"),
        ("funsig F (X : sig end) = sig end", "higher-order functors"),
        ("datatype lazy 'a stream = Cons of 'a * 'a stream", "`lazy`"),
        ("fun lazy next n = n + 1 val two = next 1", "`lazy`"),
        ("val lazy x = 1", "`lazy`"),
        ("val q = `a ^b c`", "quotations"),
    ] {
        run(&[("s.cm", "Group is a.sml"), ("a.sml", source)])
            .fails(1, &format!("does not support the {name}"));
    }
    run(&[("s.cm", "Group is a.sml"), ("a.sml", "fun lazy f x = f x val ` = lazy")]).succeeds();
}

#[test]
fn the_basis_must_be_listed_and_has_its_additions() {
    let source =
        ("a.sml", "structure A = struct val _ = print (String.concatWithMap \"\" Fn.id [\"a\"]) end");
    assert_eq!(run(&[("s.cm", "Group is $/basis.cm a.sml"), source]).succeeds(), "a");
    let folder = Folder::with(&[("s.cm", "Group is $/basis.cm a.sml"), source]);
    folder.mlc("--emit-ir -o a.ir s.cm").succeeds();
    assert_eq!(folder.mlc("--run a.ir").succeeds(), "a");
    run(&[("s.cm", "Group is a.sml"), source]).fails(1, "the structure `String` is not defined");
}

#[test]
fn a_vector_of_values_is_polymorphic() {
    let source = r#"(* mlc: smlnj *) val none = #[] val some = #[NONE, SOME (fn x => x)]
        val both = (none : int vector, none : string vector, valOf (Vector.sub (some, 1)) 1)
        val () = print (valOf (Vector.sub (some, 1)) "ok" ^ Int.toString (Vector.length (#1 both)))"#;
    let folder = Folder::with(&[("a.sml", source)]);
    assert_eq!(folder.mlc("--run a.sml").succeeds(), "ok0");
    assert_eq!(folder.mlc("--run --pass=lower a.sml").succeeds(), "ok0");
    let cell = "(* mlc: smlnj *) val cells = #[ref []] val _ = (cells : int list ref vector, cells : real list ref vector)";
    run(&[("a.sml", cell)]).fails_once("a.sml:1:");
}

#[test]
fn the_forms_of_smlnj_have_their_meanings() {
    let source = r#"(* mlc: smlnj *)
        datatype tree = Node of branch withtype leaf = int and branch = leaf vector
        fun show (Node #[]) = "none" | show (Node #[0]) = "zero" | show (Node #[_, n]) = Int.toString n | show _ = "other"
        fun inner #[#[a], #[b]] = a ^ b | inner _ = ""
        local signature S = sig type t structure I : sig type u end val t : t * I.u end in
          structure A = struct type t = int structure I = struct type u = string end val t = (1, "u") end
          functor F (X : sig structure B : S end where B = A) = struct val s = Int.toString (#1 X.B.t) ^ #2 X.B.t end
        end
        structure R = F (struct structure B = A end)
        val _ = app (print o show o Node) [#[], #[0], #[1], #[(print "<"; 1), (print ">"; 2)]]
        val _ = print (inner #[#["a"], #["b"]] ^ R.s)"#;
    assert_eq!(run(&[("a.sml", source)]).succeeds(), "<>nonezeroother2ab1u");
    run(&[("a.sml", "(* mlc: smlnj *) fun f #[] = 0 | f #[true] = 1 | f #[_, _] = 2")]).warns_once(
        "a.sml:1:22: warning[match::inexhaustive]: the clauses of `f` do not cover `f #[_, _, _]`",
    );
    run(&[("a.sml", "(* mlc: smlnj *) local signature S = sig end in end signature T = S")])
        .fails_once("a.sml:1:67: error");
    run(&[("a.sml", "val v = #[1]")]).fails_once("a.sml:1:9: error[syntax::extension]");
}
