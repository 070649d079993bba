//! Random programs under `coercions`.
//!
//! Simplification is tested against its absence: with each function written out at each use, a program has no `let` of its
//! own, so none of its constraints are simplified.

mod generate;

use mlc::Compiler;
use mlc::ir::Arena;
use mlc_tests::pipeline::run;
use mlc_vm::Outcome;

use crate::{Case, seeds};

/// The output of a program, which has been verified and has run to its end, and its types. `None` if it is rejected.
fn outcome(source: &str) -> Option<(String, String)> {
    let (arena, compiler) = (Arena::new(), Compiler::new().whole_program(true).signature(true));
    let compiled = compiler.compile(&arena, generate::PRELUDE.to_owned() + source);
    let fault = compiled.diagnostics.iter().find(|diagnostic| diagnostic.code != "type::mismatch");
    assert!(fault.is_none(), "{fault:?}");
    let (outcome, output) = run(compiled.program.as_ref()?, u64::MAX);
    assert_eq!(outcome, Outcome::Exited(0));
    Some((output, compiled.signature.clone()))
}

#[test]
fn simplification_changes_no_verdict_and_no_output() {
    let (mut accepted, mut constrained, mut over_rows) = (0, 0, 0);
    for seed in seeds(64) {
        let [declared, expanded] = generate::programs(seed);
        let _case = Case(seed, &declared);
        let (simplified, reference) = (outcome(&declared), outcome(&expanded));
        assert_eq!(simplified.as_ref().map(|seen| &seen.0), reference.as_ref().map(|seen| &seen.0));
        let Some((output, types)) = simplified else { continue };
        accepted += 1;
        constrained += usize::from(types.contains("forall"));
        over_rows += usize::from(types.contains("} <: {"));

        // Each scheme, as it is printed, annotates its definition and serves all the uses.
        let annotate = |text: String, line: &str| match line.split_once(" : ") {
            Some((name, _)) => text.replace(&format!("{name} ="), &format!("{line} =")),
            None => text,
        };
        let annotated =
            types.lines().filter(|line| line.starts_with("val f")).fold(declared.clone(), annotate);
        assert_eq!(outcome(&annotated).map(|seen| seen.0), Some(output), "{annotated}");
    }
    let cases = seeds(64).count();
    assert!(accepted > cases / 5 && accepted < cases * 9 / 10, "{accepted} of {cases} are accepted");
    assert!(constrained > accepted / 5, "{constrained} of {accepted} have a constrained scheme");
    assert!(over_rows > accepted / 10, "{over_rows} of {accepted} have a scheme that relates two rows");
}
