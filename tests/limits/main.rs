//! Deep programs work, and explosive ones stop at a stated limit. `MLC_TEST_DEPTH=100000` runs the deep ones at
//! full size, and `--ignored` runs every explosive one; both want an optimised build.

use std::path::Path;
use std::{env, thread};

use mlc::ir::Arena;
use mlc::{Compiler, Extension, Pass, Severity};
use mlc_tests::pipeline::{accepted, compile, round_trip, run};
use mlc_vm::Outcome;

/// The heading and the template of each line.
fn shapes(file: &str) -> impl Iterator<Item = (&str, &str)> {
    file.lines().filter(|line| !line.starts_with('#')).filter_map(|line| line.split_once(": "))
}

fn expand(template: &str, n: usize) -> String {
    let mut text = String::new();
    for part in template.replace("%n", &n.to_string()).split(">>") {
        let (once, repeated) = part.split_once("<<").unwrap_or((part, ""));
        text += once;
        text.extend(
            (0..n).map(|i| repeated.replace("%i", &i.to_string()).replace("%j", &(i + 1).to_string())),
        );
    }
    text
}

/// Runs `work` on a stack so small that a few hundred unguarded frames overflow it.
fn on_a_small_stack(name: &str, work: impl FnOnce() + Send) {
    thread::scope(|scope| {
        let thread = thread::Builder::new().name(name.to_owned()).stack_size(256 << 10);
        thread.spawn_scoped(scope, work).expect("a thread");
    });
}

#[test]
fn every_construct_nests_and_repeats() {
    let depth = env::var("MLC_TEST_DEPTH").map_or(200, |depth| depth.parse().unwrap());
    for (name, template) in shapes(include_str!("deep.txt")) {
        on_a_small_stack(name, || {
            let (source, arena) = (expand(template, depth), Arena::new());
            let compiler = Compiler::new().whole_program(true).signature(true);
            let mut program = accepted(compile(&compiler, &arena, "a.sml", source.as_bytes()));
            round_trip(&arena, &program);
            assert_eq!(run(&program, u64::MAX).0, Outcome::Exited(0));
            for pass in [Pass::Mono, Pass::Closures, Pass::Prune] {
                if let Err(error) = pass.apply(&arena, &mut program) {
                    // Flat environments are quadratic where each nested function uses all the variables so far.
                    assert!(depth > 1000 && error.code == "closures::too_large", "{error}");
                }
            }
            mlc_check::check(&mut program).unwrap();
        });
    }
}

#[test]
fn every_construct_nests_and_repeats_under_subtyping() {
    let depth = env::var("MLC_TEST_DEPTH").map_or(100, |depth| depth.parse().unwrap());
    for (name, template) in shapes(include_str!("deep.txt")) {
        // Each function of a group takes an instance of the whole group's scheme.
        let depth = if name == "mutual_functions" { depth.min(500) } else { depth };
        on_a_small_stack(name, || {
            let (source, arena) = (expand(template, depth), Arena::new());
            let compiler =
                Compiler::new().extension(Extension::Subtyping).signature(true).passes([Pass::Prune]);
            accepted(compile(&compiler, &arena, "a.sml", source.as_bytes()));
        });
    }
}

#[test]
fn every_construct_of_a_project_nests() {
    let depth = env::var("MLC_TEST_DEPTH").map_or(2000, |depth| depth.parse().unwrap());
    for template in [
        "<<local in >>a.sml <<end >>",
        "<<local >>a.sml <<in a.sml end >>",
        "<<local $(SML_LIB)/basis/basis.mlb in a.sml >><<end >>",
        "<<ann \"warnUnused true\" in a.sml >><<end >>",
        "<<basis b = bas >>a.sml <<end open b >>",
        "basis b = <<let a.sml in >>bas a.sml end <<end >>open b",
        "<<basis b = let >><<in bas a.sml end end >>open b",
        "%n.mlb",
    ] {
        on_a_small_stack(template, || {
            let read = |path: &Path| {
                let stem = path.file_stem().and_then(|stem| stem.to_str()).unwrap();
                Ok(Vec::from(match (stem, stem.parse::<usize>()) {
                    ("main", _) => expand(template, depth) + " 0.mlb",
                    (_, Ok(0)) => "b.sml".to_owned(),
                    (_, Ok(link)) => format!("{}.mlb", link - 1),
                    _ => format!("val {stem} = ()"),
                }))
            };
            let arena = Arena::new();
            let compiled = Compiler::new().signature(true).compile_files(&arena, &["main.mlb"], read);
            let own = if template.contains("a.sml") { "val a : unit\n" } else { "" };
            assert_eq!(compiled.signature, format!("{own}val b : unit\n"));
        });
    }
}

/// The name, the text and the expected outcome of each case of `file` that is `wanted`. There must be some.
fn cases(file: &str, wanted: impl Fn(&str, &str) -> bool) -> Vec<(&str, String, &str)> {
    let mut cases = Vec::new();
    for (heading, template) in shapes(file) {
        let [name, n, expected] = heading.split(' ').collect::<Vec<_>>()[..] else { panic!("{heading}") };
        if wanted(name, expected) {
            cases.push((name, expand(template, n.parse().expect("a number")), expected));
        }
    }
    assert!(!cases.is_empty(), "the filter matches no case");
    cases
}

fn explosions(wanted: impl Fn(&str, &str) -> bool) {
    for (name, source, expected) in cases(include_str!("explosive.txt"), wanted) {
        on_a_small_stack(name, || {
            let arena = Arena::new();
            let compiled = compile(&Compiler::new().signature(true), &arena, "a.sml", source.as_bytes());
            let error = compiled.diagnostics.iter().find(|found| found.severity == Severity::Error);
            assert_eq!(error.map_or("ok", |error| error.code), expected);
            if let Some(error) = error.filter(|error| error.code.starts_with("limit::")) {
                assert!(
                    error.message.contains("limit") && error.to_string().starts_with("a.sml:"),
                    "{error}"
                );
            }
            if let Some(program) = &compiled.program {
                round_trip(&arena, program);
            }
        });
    }
}

#[test]
fn sharing_keeps_exponential_types_small() {
    explosions(|name, expected| name.contains("_pairs") && !expected.starts_with("limit::"));
}

#[test]
fn quantified_types_nest_and_stay_shared() {
    let is_quantified = |name: &str| name.starts_with("impredicative_") || name.starts_with("containment_");
    explosions(|name, expected| is_quantified(name) && expected == "ok");
}

#[test]
fn exploding_types_stop_at_their_limit() {
    explosions(|name, _| name == "abbreviation_doubling");
    explosions(|name, _| name == "sealed_doubling");
}

#[test]
fn exploding_functors_stop_at_their_limit() {
    explosions(|name, _| name == "functor_long_string");
}

#[test]
fn exploding_matches_stop_at_their_limit() {
    explosions(|name, _| name == "match_defaults");
}

#[test]
#[ignore = "takes minutes without optimisation"]
fn every_explosion_ends_as_stated() {
    explosions(|_, _| true);
}

fn hard_ir(wanted: impl Fn(&str, &str) -> bool) {
    for (name, source, expected) in cases(include_str!("ir.txt"), wanted) {
        on_a_small_stack(name, || {
            let errors = compile(&Compiler::new(), &Arena::new(), "a.ir", source.as_bytes()).diagnostics;
            assert_eq!(errors.first().map_or("ok", |error| error.code), expected, "{errors:?}");
            assert!(errors.iter().all(|error| error.message.contains("limit") && error.place.is_some()));
        });
    }
}

#[test]
fn the_checker_keeps_sharing() {
    hard_ir(|_, expected| expected == "ok");
}

#[test]
fn exploding_ir_stops_at_a_limit() {
    hard_ir(|name, _| name == "mixed_quantifiers");
    hard_ir(|name, _| name == "named_doubling");
}

#[test]
#[ignore = "takes a minute without optimisation"]
fn all_hard_ir_ends_as_stated() {
    hard_ir(|_, _| true);
}
