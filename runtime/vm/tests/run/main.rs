//! Runs programs that are written in the text form of the IR.

mod endings;
mod memory;
mod numbers;
mod rows;
mod size;
mod terms;

use mlc_ir::Arena;
use mlc_vm::{Host, MemoryHost, Options, Outcome};

fn run_with(declarations: &str, host: &mut dyn Host, options: &Options) -> Outcome {
    let arena = Arena::new();
    let text = format!(
        "ir version 1 features [higher_rank, existentials, rows, variants, recursive_types]\n{declarations}"
    );
    let mut program = mlc_ir::text::read(&arena, &text).expect("the test is well formed");
    mlc_check::check(&mut program).expect("the test is well typed");
    mlc_vm::run(&program, host, options)
}

/// How the program ended, and what it wrote.
fn run(declarations: &str, options: &Options) -> (Outcome, String) {
    let mut host = MemoryHost::default();
    (run_with(declarations, &mut host, options), String::from_utf8_lossy(host.output()).into_owned())
}

/// Declarations that write the value of each term of type `ty` on a line, or the name of what it raises.
fn show_all(ty: &str, terms: impl IntoIterator<Item = String>) -> String {
    let mut text = format!(
        r#"let exception Is of {ty}
        let show : (unit -> {ty}) -> int = \(f : unit -> {ty}).
          %write (1, %string_append (%exn_message ((exception Is (f ())) handle (e : exn) => e), "\n"))
        "#
    );
    text.extend(terms.into_iter().map(|term| format!("let _ : int = show (\\(_ : unit). {term})\n")));
    text
}

fn shown(declarations: &str, options: &Options) -> Vec<String> {
    let (outcome, output) = run(declarations, options);
    assert_eq!(outcome, Outcome::Exited(0));
    output.lines().map(|line| line.trim_start_matches("Is: ").to_owned()).collect()
}

/// The value of `term` after `declarations`, written as in SML.
fn value(declarations: &str, ty: &str, term: &str) -> String {
    value_within(declarations, ty, term, &Options::default())
}

fn value_within(declarations: &str, ty: &str, term: &str, options: &Options) -> String {
    shown(&format!("{declarations}\n{}", show_all(ty, [term.to_owned()])), options).concat()
}

/// `term`, hidden from the optimiser.
fn opaque(ty: &str, term: &str) -> String {
    format!("%get [{ty}] (%ref [{ty}] ({term}))")
}
