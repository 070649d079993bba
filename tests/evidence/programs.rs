//! A generated program is accepted, survives both printed forms, and does the same after each pass.

use mlc::ir::Arena;
use mlc::{Compiler, Extension, Pass};
use mlc_tests::generate::{Dialect, program};
use mlc_tests::pipeline::{accepted, compile, round_trip, run, run_as_written};
use mlc_vm::Outcome;

use crate::{Case, seeds};

const STEPS: u64 = 1_000_000;

fn programs_behave(dialect: Dialect, count: u64) {
    let mut finished = 0;
    for seed in seeds(count) {
        let (source, arena) = (program(seed, dialect), Arena::new());
        let _case = Case(seed, &source);
        let whole = Compiler::new().whole_program(true).signature(true);
        let compiled = accepted(compile(&whole, &arena, "a.sml", source.as_bytes()));
        round_trip(&arena, &accepted(compile(&Compiler::new(), &arena, "a.sml", source.as_bytes())));

        let expected = run_as_written(&compiled, STEPS);
        // A function that calls itself through a reference is the only way not to finish.
        if matches!(expected.0, Outcome::LimitReached { .. }) {
            continue;
        }
        assert!(expected.0 == Outcome::Exited(0) && expected.1.ends_with('\n'), "{expected:?}");
        finished += 1;
        for read in round_trip(&arena, &compiled) {
            assert_eq!(run(&read, STEPS), expected);
        }
        for passes in Pass::ALL.chunks(1).chain([Pass::ALL]) {
            let compiler = Compiler::new().whole_program(true).passes(passes.iter().copied());
            let compiled = compile(&compiler, &arena, "a.sml", source.as_bytes());
            // First-class polymorphism and polymorphic recursion may have no monomorphic form.
            let is_refused = |code| compiled.diagnostics.iter().any(|found| found.code.starts_with(code));
            if dialect.forall && is_refused("mono::") {
                continue;
            }
            assert_eq!(run_as_written(&accepted(compiled), 20 * STEPS), expected, "after {passes:?}");
        }
    }
    assert!(finished * 10 >= seeds(count).count() * 9, "only {finished} programs finished");
}

#[test]
fn standard_ml() {
    programs_behave(Dialect::PLAIN, 8);
}

#[test]
fn rows_and_variants() {
    programs_behave(Dialect { rows: true, variants: true, ..Dialect::PLAIN }, 4);
}

#[test]
fn quantifiers_and_classes() {
    programs_behave(Dialect { forall: true, classes: true, ..Dialect::PLAIN }, 3);
}

#[test]
fn impredicative_instances() {
    programs_behave(Dialect { forall: true, impredicative: true, ..Dialect::PLAIN }, 3);
}

#[test]
fn a_program_of_forall_keeps_its_types_under_impredicative() {
    for seed in seeds(6) {
        let source = program(seed, Dialect { impredicative: false, ..Dialect::ALL });
        let (arena, _case) = (Arena::new(), Case(seed, &source));
        let [plain, extended] = [Compiler::new(), Compiler::new().extension(Extension::Impredicative)]
            .map(|compiler| compile(&compiler.signature(true), &arena, "a.sml", source.as_bytes()));
        assert_eq!(plain.signature, extended.signature);
        accepted(extended);
    }
}

/// A program that needs no coercion does the same where it could have them.
#[test]
fn a_declared_subtype_changes_nothing() {
    for seed in seeds(6) {
        let source = program(seed, if seed % 2 == 0 { Dialect::PLAIN } else { Dialect::ALL });
        let (arena, _case) = (Arena::new(), Case(seed, &source));
        let behaviour = |compiler: Compiler, text: &str| {
            run(&accepted(compile(&compiler.whole_program(true), &arena, "a.sml", text.as_bytes())), STEPS)
        };
        let expected = behaviour(Compiler::new(), &source);
        // It goes after the comment that names the extensions, if there is one.
        let start =
            if source.starts_with("(* mlc:") { source.find("*)").map_or(0, |end| end + 2) } else { 0 };
        let coercing = format!("{} subtype int <: real = real; {}", &source[..start], &source[start..]);
        if !matches!(expected.0, Outcome::LimitReached { .. }) {
            assert_eq!(behaviour(Compiler::new().extension(Extension::Coercions), &coercing), expected);
        }
    }
}

#[test]
fn all_extensions_together() {
    programs_behave(Dialect::ALL, 3);
}
