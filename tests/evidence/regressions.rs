//! Small forms of the programs that once went wrong.

use mlc::ir::Arena;
use mlc::{Compiler, Pass};
use mlc_tests::pipeline::{accepted, compile, run};

#[track_caller]
fn output(source: &str) -> String {
    let (arena, compiler) = (Arena::new(), Compiler::new().whole_program(true));
    run(&accepted(compile(&compiler, &arena, "a.sml", source.as_bytes())), 100_000).1
}

fn codes(source: &str) -> Vec<&'static str> {
    let arena = Arena::new();
    compile(&Compiler::new(), &arena, "a.sml", source.as_bytes()).diagnostics.iter().map(|d| d.code).collect()
}

#[test]
fn a_catch_all_after_tags_does_not_evaluate_the_subject_again() {
    let source = r#"(* mlc: variants *)
        fun noisy x = (print "once "; x)
        val () = case noisy `B of `A => () | other => (case other of `B => print "B")"#;
    assert_eq!(output(source), "once B");
}

#[test]
fn a_local_that_exports_more_than_it_hides_uncovers_what_it_shadowed() {
    let source = r#"val a = "a" val b = "b"
        structure S = struct
          local val a = "hidden" val b = "hidden" in val b = "B" val c = a val d = "" end
          val e = a ^ b
        end
        val f = let local val b = 0 in val b = 1 val c = 2 end in b end
        val () = print (S.c ^ S.e ^ a ^ b)"#;
    assert_eq!(output(source), "hiddenaBab");
    let hidden = "structure S = struct local val a = 1 in val b = 2 val c = 3 end end val x = S.a";
    assert_eq!(codes(hidden).len(), 1);
}

#[test]
fn a_type_that_a_functor_leaves_open_gets_a_warning() {
    assert_eq!(codes("functor F () = struct val cell = ref [] end"), ["type::undetermined"]);
}

#[test]
fn an_expansive_binding_may_mention_the_type_variables_of_its_neighbour() {
    let source =
        "val 'a id = fn x : 'a => x and s = let exception E of 'a in \"ok\" end val () = print (id s)";
    assert_eq!(output(source), "ok");
}

#[test]
fn mono_refuses_a_data_type_that_mentions_an_unpacked_type() {
    let source = "ir version 1 features [existentials] \
        let unpack s. c : s = pack [int] 0 as exists e. e \
        datatype state = State of s";
    let (arena, compiler) = (Arena::new(), Compiler::new().passes([Pass::Mono]));
    let compiled = compile(&compiler, &arena, "a.ir", source.as_bytes());
    assert_eq!(compiled.diagnostics[0].code, "mono::hidden_type");
}

#[test]
fn a_project_that_names_itself_in_ever_deeper_folders_ends() {
    let arena = Arena::new();
    let compiled = Compiler::new().compile_files(&arena, &["a.mlb"], |_| Ok("folder/a.mlb".into()));
    assert_eq!(compiled.diagnostics[0].code, "limit::path_length");
}
