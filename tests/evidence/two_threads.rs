//! A program that is large enough for a second thread gets the very result that it gets on one.

use std::path::Path;

use mlc::ir::{Arena, PrintOptions, json, text};
use mlc::{Compiler, Pass, Threads};
use mlc_tests::generate::{Dialect, program};

use crate::{Case, seeds};

/// Makes a program large at no cost.
fn padded(source: &str) -> String {
    format!("{source}\n(*{}*)", " ".repeat(200_000))
}

/// Enough declarations for several batches from the parser, and several instalments for the checker.
fn many(declaration: &str) -> String {
    (0..500).map(|index| declaration.replace('$', &index.to_string()) + "\n").collect()
}

const FILLER: &str = "datatype 'a t$ = A$ | B$ of 'a * int fun f$ (B$ (x, _)) g = [g x] | f$ A$ _ = []";

/// The codes of the messages, once all ways of compiling have agreed on everything. A project's file is the only one given.
#[track_caller]
fn agreed_codes(files: &[(&str, String)]) -> Vec<&'static str> {
    let paths = files.iter().map(|file| file.0);
    let paths: Vec<&str> = paths.take(if files[0].0.ends_with(".mlb") { 1 } else { files.len() }).collect();
    let read =
        |path: &Path| Ok(files.iter().find(|file| path == file.0).expect("a known file").1.clone().into());
    let [alone, helped] = [Threads::Never, Threads::Always].map(|threads| {
        let arena = Arena::new();

        let compiler = Compiler::new().signature(true).threads(threads);
        let compiled = compiler.compile_files(&arena, &paths, read);
        assert!(threads == Threads::Always || !was_helped(&compiled));
        let codes: Vec<_> = compiled.diagnostics.iter().map(|found| found.code).collect();
        let messages: Vec<_> = compiled
            .diagnostics
            .iter()
            .map(|found| {
                let labels: Vec<_> =
                    found.labels.iter().map(|label| format!("{} {}", label.0, label.1)).collect();
                format!("{found} {:?} {labels:?}", found.help)
            })
            .collect();
        let printed = compiled.program.map(|mut program| {
            mlc_check::check(&mut program).expect("it verifies again");
            let mut text = Vec::new();
            mlc::print_text(&program, PrintOptions::default(), threads, &mut text).expect("memory takes it");
            (String::from_utf8(text).expect("it is text"), json::to_string(&program))
        });
        (codes, messages, compiled.signature, printed)
    });
    assert_eq!(alone, helped);
    let arena = Arena::new();
    let forgotten = Compiler::new()
        .signature(true)
        .threads(Threads::Always)
        .save_memory_from(0)
        .compile_files(&arena, &paths, read);
    let codes: Vec<_> = forgotten.diagnostics.iter().map(|found| found.code).collect();
    assert_eq!(
        (&codes, &forgotten.signature, forgotten.program.is_some()),
        (&alone.0, &alone.2, alone.3.is_some())
    );
    helped.0
}

fn was_helped(compiled: &mlc::Compilation<'_>) -> bool {
    compiled.phases.iter().any(|phase| phase.unit.ends_with("on a second thread"))
}

#[track_caller]
fn codes_around(middle: &str) -> Vec<&'static str> {
    agreed_codes(&[("a.sml", padded(&format!("{0} {middle}\n{0}", many(FILLER))))])
}

#[test]
fn a_large_program_is_helped_if_there_is_a_second_core() {
    let (arena, cores) = (Arena::new(), std::thread::available_parallelism().unwrap().get());
    assert_eq!(was_helped(&Compiler::new().compile(&arena, padded(&many(FILLER)))), cores > 1);
    assert!(!was_helped(&Compiler::new().compile(&arena, "val x = 1")));
}

/// The other tests here would prove nothing on one core without this.
#[test]
fn threads_can_be_had_on_any_machine_and_refused_on_any() {
    let (arena, source) = (Arena::new(), padded(&many(FILLER)));
    assert!(was_helped(&Compiler::new().threads(Threads::Always).compile(&arena, &source)));
    assert!(!was_helped(&Compiler::new().single_threaded(true).compile(&arena, &source)));
}

#[test]
fn passes_give_the_same() {
    let source = padded(&(many(FILLER) + "val () = print (Int.toString (length (f499 (B499 (1, 2)) ~)))"));
    let [alone, helped] = [Threads::Never, Threads::Always].map(|threads| {
        let (arena, compiler) = (Arena::new(), Compiler::new().passes([Pass::Simplify, Pass::Closures]));
        text::to_string(
            &compiler.threads(threads).compile(&arena, &source).program.expect("it is well typed"),
        )
    });
    assert_eq!(alone, helped);
}

#[test]
fn a_parser_that_is_far_ahead_is_let_go_when_checking_stops_early() {
    let files = [("a.sml", many("val x$ = y$")), ("b.sml", many(FILLER).repeat(5))];
    assert!(agreed_codes(&files).iter().all(|&code| code == "name::unbound_value"));
}

#[test]
fn generated_programs() {
    for seed in seeds(6) {
        let source = program(seed, Dialect::PLAIN);
        let _case = Case(seed, &source);
        assert!(agreed_codes(&[("a.sml", padded(&source))]).iter().all(|code| code.starts_with("match::")));
    }
}

#[test]
fn the_basis_and_labels_that_come_late() {
    let late = "val r = {99999999999 = Word8.fromInt 1, b = Substring.full \"\"} structure Time = struct end";
    assert_eq!(codes_around(late), [""; 0]);
}

#[test]
fn errors_that_come_late() {
    assert_eq!(codes_around("val x = 1 + \"a\" val y = z"), ["type::mismatch", "name::unbound_value"]);
    assert_eq!(
        codes_around("val x = 1 + \"a\" val y = (1, val z = 2"),
        ["type::mismatch", "syntax::unexpected"]
    );
    assert_eq!(codes_around("val x = \"a"), ["syntax::unclosed_string"]);
}

#[test]
fn errors_about_definitions_near_and_far() {
    let gap = format!("{0} (*{1}*)\n{0}", many(FILLER), " ".repeat(300_000));
    let source = format!(
        "fun far x = [x + 1]\n{gap} fun near x = [x + 1]\n{gap} val a : int = far 1 val b : string = near 1\n{gap}{gap}"
    );
    assert_eq!(agreed_codes(&[("a.sml", source)]), ["type::mismatch"; 2]);
}

#[test]
fn overloading_that_is_resolved_long_after_it_arose() {
    let source = format!("fun twice x = x + x {} val four = twice 2.0", many(FILLER));
    assert_eq!(agreed_codes(&[("a.sml", padded(&source))]), [""; 0]);
}

#[test]
fn several_files_and_projects() {
    let first = ("a.sml", padded(&(many(FILLER) + "infix ++ fun x ++ y = x + y")));
    let second = |source: &str| ("b.sml", source.to_owned());
    let project = ("p.mlb", "$(SML_LIB)/basis/basis.mlb a.sml b.sml".to_owned());
    assert_eq!(agreed_codes(&[first.clone(), second("val n = 1 ++ 2")]), [""; 0]);
    assert_eq!(agreed_codes(&[first.clone(), second("val n = op ++ (1.0, 2)")]), ["type::mismatch"]);
    assert_eq!(agreed_codes(&[project.clone(), first.clone(), second("val n = 1 ++ 2")]), [""; 0]);
    let broken = second("val n = op ++ (1.0, 2) val m = (");
    assert_eq!(agreed_codes(&[first.clone(), broken.clone()]), ["type::mismatch", "syntax::unclosed"]);
    assert_eq!(
        agreed_codes(&[project.clone(), first.clone(), broken]),
        ["type::mismatch", "syntax::unclosed"]
    );
    let with_rows = second("(* mlc: rows *) fun get r = #a r");
    assert_eq!(agreed_codes(&[first.clone(), with_rows.clone()]), [""; 0]);
    assert_eq!(agreed_codes(&[project, first, with_rows]), [""; 0]);
}
