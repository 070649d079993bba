//! The passes keep a program's behaviour, and give the form that each promises.

mod closure_passing;
mod closures;
mod exports;
mod lower;
mod messages;
mod mono;
mod prune;
mod rows;
mod simplify;
mod size;

use std::path::Path;

use mlc::ir::{Arena, Program, text};
use mlc::{Compilation, Compiler, Pass};
use mlc_vm::MemoryHost;

/// `source` is IR if it starts with a header. The output of every pass is verified.
fn compile<'a>(arena: &'a Arena, source: &str, passes: &[Pass], whole: bool) -> Compilation<'a> {
    let path = if source.starts_with("ir version") { "input.ir" } else { "input.sml" };
    let compiler = Compiler::new().whole_program(whole).passes(passes.iter().copied());
    compiler.compile_files(arena, &[path], |_| Ok(source.into()))
}

#[track_caller]
fn accepted(compiled: Compilation<'_>) -> Program<'_> {
    let Some(program) = compiled.program else { panic!("{:#?}", compiled.diagnostics) };
    program
}

/// The text of the IR, with single spaces for its layout.
#[track_caller]
fn after(passes: &[Pass], source: &str) -> String {
    let arena = Arena::new();
    let printed = text::to_string(&accepted(compile(&arena, source, passes, false)));
    assert_eq!(text::to_string(&accepted(compile(&arena, &printed, &[], false))), printed);
    printed.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// What the program prints, on a machine that does not simplify it further.
#[track_caller]
fn output(passes: &[Pass], source: &str) -> String {
    let (arena, mut host, mut options) = (Arena::new(), MemoryHost::new(""), mlc_vm::Options::default());
    (options.simplify, options.stack_limit) = (false, 256 << 10);
    mlc_vm::run(&accepted(compile(&arena, source, passes, true)), &mut host, &options);
    String::from_utf8_lossy(host.output()).into_owned()
}

/// The stack is small, so a tail call that a pass loses shows too.
#[track_caller]
fn always_prints(source: &str, expected: &str) {
    use Pass::*;
    let orders: [&[Pass]; 10] = [
        &[],
        &[Mono],
        &[Closures, Prune],
        &[Prune, Mono, Closures],
        &[Mono, Closures, Mono, Closures],
        &[Simplify],
        &[ClosurePassing, Simplify],
        &[Atoms, Joins, Prune, Mono, Closures],
        &[Lower],
        &[Lower, Lower],
    ];
    for passes in orders {
        assert_eq!(output(passes, source), expected, "{passes:?}");
    }
}

#[test]
fn the_samples_behave_as_before() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../samples");
    let read = |name: &str| std::fs::read_to_string(folder.join(name)).unwrap();
    always_prints(&read("tour.sml"), &read("tour.out"));
    always_prints(&read("parser.sml"), &read("parser.out"));
}
