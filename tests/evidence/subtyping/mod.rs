//! Random programs under `subtyping`, most of them only nearly well typed.
//!
//! Simplification is tested against its absence: a program is accepted exactly if it still is with each `let`-bound
//! function written out at each use, which leaves no scheme to simplify. An accepted program must then run without
//! getting stuck in an evaluator that checks every step, and print the same in the machine.

mod evaluate;
mod generate;

use mlc::ir::Arena;
use mlc::{Compiler, Extension, Pass};
use mlc_tests::pipeline::{self, run};
use mlc_vm::Outcome;

use self::evaluate::{FUEL, Stop, evaluate};
use crate::printed_types::{annotations, signature_of};
use crate::{Case, seeds};

fn program(source: &str) -> String {
    after_prelude(&format!("val _ = ({source}) handle Done => ()"))
}

/// `declarations` after those that generated programs rely on.
fn after_prelude(declarations: &str) -> String {
    format!(
        "exception Done val fuel = ref {FUEL} val toggle = ref false
         val tick : unit -> unit = fn () => if !fuel = 0 then raise Done else fuel := !fuel - 1
         val flip : unit -> bool = fn () => (toggle := not (!toggle); !toggle)
         val note : int -> int = fn n => (print (Int.toString n ^ \" \"); n)
         {declarations}"
    )
}

fn is_accepted(source: &str) -> bool {
    let arena = Arena::new();
    let compiled = Compiler::new().extension(Extension::Subtyping).compile(&arena, program(source));
    let fault = compiled
        .diagnostics
        .iter()
        .find(|it| ["internal", "syntax", "name"].iter().any(|kind| it.code.starts_with(kind)));
    assert!(fault.is_none(), "{fault:?}");
    compiled.program.is_some()
}

fn output(source: &str) -> String {
    let (arena, compiler) =
        (Arena::new(), Compiler::new().extension(Extension::Subtyping).whole_program(true));
    let mut compiled = pipeline::accepted(compiler.compile(&arena, program(source)));
    let (outcome, printed) = run(&compiled, u64::MAX);
    assert_eq!(outcome, Outcome::Exited(0));
    Pass::Prune.apply(&arena, &mut compiled).expect("it can be pruned");
    mlc_check::check(&mut compiled).expect("it is still well typed");
    assert_eq!(run(&compiled, u64::MAX).1, printed, "after pruning");
    printed
}

#[test]
fn simplification_keeps_the_verdict_and_accepted_programs_never_get_stuck() {
    let (mut accepted, mut stuck) = (0, 0);
    for seed in seeds(150) {
        let term = generate::term(seed);
        let source = term.source(None);
        let _case = Case(seed, &source);
        let verdict = is_accepted(&source);
        assert_eq!(verdict, is_accepted(&term.source(Some(&[]))), "without schemes the verdict differs");
        let (printed, stop) = evaluate(&term);
        if verdict {
            assert_ne!(stop, Some(Stop::Stuck));
            assert_eq!(output(&source), printed);
        }
        accepted += u64::from(verdict);
        stuck += u64::from(stop == Some(Stop::Stuck));
    }
    let all = seeds(150).count() as u64;
    assert!(
        accepted > all / 5 && stuck > all / 10,
        "of {all}, {accepted} are accepted and {stuck} get stuck"
    );
}

/// The type that is printed for `f`, or the first error.
fn type_of_f(declarations: &str) -> Result<String, String> {
    let (arena, compiler) = (Arena::new(), Compiler::new().extension(Extension::Subtyping).signature(true));
    let compiled = compiler.compile(&arena, after_prelude(declarations));
    let line = compiled.signature.lines().find_map(|line| line.strip_prefix("val f : "));
    let error = compiled.diagnostics.iter().find(|it| it.severity == mlc::Severity::Error);
    error.map_or_else(|| Ok(line.expect("`f` is declared").to_string()), |error| Err(error.to_string()))
}

#[test]
fn a_printed_type_can_be_written_back() {
    let (mut conditional, mut comparing) = (0, 0);
    for seed in seeds(150) {
        let source = generate::function(seed).source(None);
        let Ok(ty) = type_of_f(&format!("val f = {source}")) else { continue };
        for annotated in [format!("val f : {ty} = {source}"), format!("val f = {source} val f : {ty} = f")] {
            let _case = Case(seed, &annotated);
            assert_eq!(type_of_f(&annotated).err(), None);
        }
        conditional += u64::from(ty.matches("ifPresent").count() > 3);
        comparing += u64::from(ty.contains("} <: ''"));
    }
    assert!(
        conditional > 5 && comparing > 0,
        "{conditional} have conditions, and {comparing} compare records"
    );
}

#[test]
fn the_types_of_values_that_are_not_generalised_hold_together() {
    let mut accepted = 0;
    for seed in seeds(100) {
        let declare =
            |(index, value): (usize, &generate::Term)| format!("\nval x{index} = {}", value.source(None));
        let declarations: String = generate::declarations(seed).iter().enumerate().map(declare).collect();
        let source = format!("(* mlc: subtyping *) {}", after_prelude(&declarations));
        let _case = Case(seed, &source);
        let Ok(signature) = signature_of(&[&source]) else { continue };
        let annotations = annotations(&signature);
        assert_eq!(signature_of(&[&(source.clone() + &annotations)]).err(), None, "with{annotations}");
        accepted += 1;
    }
    assert!(accepted > seeds(100).count() / 5, "only {accepted} are accepted");
}
