//! Random programs under `subtyping`, most of them only nearly well typed.
//!
//! Simplification is tested against its absence: a program is accepted exactly if it still is with each `let`-bound
//! function written out at each use, which leaves no scheme to simplify. An accepted program must then run without
//! getting stuck in an evaluator that checks every step, and print the same in the machine.

mod evaluate;
mod generate;

use mlc::ir::Arena;
use mlc::{Compiler, Extension};
use mlc_tests::pipeline::{self, run};
use mlc_vm::Outcome;

use self::evaluate::{FUEL, Stop, evaluate};
use crate::{Case, seeds};

/// `source` after the declarations that generated programs rely on.
fn program(source: &str) -> String {
    format!(
        "exception Done val fuel = ref {FUEL} val toggle = ref false
         val tick : unit -> unit = fn () => if !fuel = 0 then raise Done else fuel := !fuel - 1
         val flip : unit -> bool = fn () => (toggle := not (!toggle); !toggle)
         val note : int -> int = fn n => (print (Int.toString n ^ \" \"); n)
         val _ = ({source}) handle Done => ()"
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
    let (outcome, printed) = run(&pipeline::accepted(compiler.compile(&arena, program(source))), u64::MAX);
    assert_eq!(outcome, Outcome::Exited(0));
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
