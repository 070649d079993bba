//! Taking a program through the compiler, both printed forms, the passes and the machine.

use std::fmt::Write;
use std::path::Path;

use mlc::ir::{Arena, Program, json, text};
use mlc::{Compilation, Compiler, Diagnostic, Pass, Severity};
use mlc_vm::{MemoryHost, Outcome};

pub fn compile<'a>(arena: &'a Arena, compiler: Compiler, files: &[(&str, &str)]) -> Compilation<'a> {
    let paths: Vec<&str> = files.iter().map(|file| file.0).collect();
    compiler.compile_files(arena, &paths, |path| {
        let file = files.iter().find(|file| Path::new(file.0) == path);
        file.map(|file| file.1.into()).ok_or_else(|| std::io::ErrorKind::NotFound.into())
    })
}

#[track_caller]
pub fn program<'c, 'a>(compiled: &'c Compilation<'a>) -> &'c Program<'a> {
    compiled.program.as_ref().unwrap_or_else(|| panic!("rejected:\n{}", describe(&compiled.diagnostics)))
}

#[track_caller]
pub fn run(program: &Program<'_>) -> String {
    let mut host = MemoryHost::new("");
    let outcome = mlc_vm::run(program, &mut host, &mlc_vm::Options::default());
    assert!(matches!(outcome, Outcome::Exited(0)), "{outcome:?}");
    String::from_utf8_lossy(host.output()).into_owned()
}

#[track_caller]
pub fn signature(source: &str) -> String {
    let arena = Arena::new();
    let compiled = Compiler::new().signature(true).compile(&arena, source);
    program(&compiled);
    compiled.signature
}

fn describe(diagnostics: &[Diagnostic]) -> String {
    let mut out = String::new();
    for diagnostic in diagnostics {
        let at = |place: &mlc::Place| format!("{}:{}", place.line, place.column);
        let Diagnostic { severity, code, message, place, labels, help, .. } = diagnostic;
        let _ =
            writeln!(out, "    {} {severity}[{code}]: {message}", place.as_ref().map(at).unwrap_or_default());
        for (place, label) in labels {
            let _ = writeln!(out, "      {} {label}", at(place));
        }
        for line in help.iter().flat_map(|help| help.lines()) {
            let _ = writeln!(out, "      | {line}");
        }
    }
    out
}

/// The source of a case, then its warnings, types and output.
///
/// A line `(*! DECLARATION *)` stands for the file up to there followed by that declaration, which must be rejected
/// on that line; the errors are shown beneath it. A file `.out` beside the case holds the output that it must have.
pub fn report(case: &str) -> String {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/extensions/cases").join(case);
    let source = std::fs::read_to_string(path.with_extension("sml")).expect("the case exists");
    let arena = Arena::new();
    let compiled = Compiler::new().whole_program(true).signature(true).compile(&arena, &source);
    let output = run(program(&compiled));
    if let Ok(expected) = std::fs::read_to_string(path.with_extension("out")) {
        assert_eq!(output, expected);
    }
    check_types_as_annotations(&source, &compiled.signature);

    let mut report = with_rejections(&source);
    let refusals = check_printed_forms_and_passes(program(&compiled), &output);
    let warnings = describe(&compiled.diagnostics);
    let sections =
        [("warnings", warnings), ("types", compiled.signature), ("output", output), ("passes", refusals)];
    for (title, text) in sections.iter().filter(|section| !section.1.is_empty()) {
        let _ = write!(report, "\n===== {title}\n{text}");
    }
    report
}

fn with_rejections(source: &str) -> String {
    let (mut before, mut out) = (String::new(), String::new());
    for (number, line) in (1..).zip(source.lines()) {
        let _ = writeln!(out, "{line}");
        if let Some(declaration) = line.strip_prefix("(*! ").and_then(|line| line.strip_suffix(" *)")) {
            let mut errors = Compiler::new().compile(&Arena::new(), before.clone() + declaration).diagnostics;
            errors.retain(|error| error.severity == Severity::Error);
            let first = errors.first().unwrap_or_else(|| panic!("accepted: {declaration}"));
            let is_here = first.place.as_ref().is_some_and(|place| place.line == number);
            assert!(is_here && !first.code.starts_with("internal::"), "{declaration}: {first}");
            out += &describe(&errors);
        }
        let _ = writeln!(before, "{line}");
    }
    out
}

/// Every value has the type that is printed for it, and giving it that type loses nothing that is printed.
fn check_types_as_annotations(source: &str, types: &str) {
    let mut annotated = source.to_owned();
    for value in types.lines().filter_map(|line| line.strip_prefix("val ")) {
        let (name, ty) = value.split_once(" : ").expect("a value has a type");
        let _ = writeln!(annotated, "val op {name} : {ty} = op {name}");
    }
    // A value that was bound at a quantified type is now generalised, and so shown without the quantifier.
    let again = signature(&annotated);
    let is_new = |line: &&str| !types.lines().any(|known| known == *line);
    let was_quantified = |line: &&str| {
        line.split_once(" : ").is_some_and(|line| types.contains(&format!("{} : forall", line.0)))
    };
    let changed: Vec<&str> = again
        .lines()
        .filter(|line| is_new(line) && (line.contains(": forall") || !was_quantified(line)))
        .collect();
    assert!(changed.is_empty(), "{changed:#?}");
}

/// Gives the reason why `mono` refuses the program, if it does.
fn check_printed_forms_and_passes(original: &Program<'_>, output: &str) -> String {
    let (arena, printed) = (Arena::new(), text::to_string(original));
    for file in [("a.ir", &printed[..]), ("a.json", &json::to_string(original))] {
        let read = compile(&arena, Compiler::new(), &[file]);
        assert_eq!(text::to_string(program(&read)), printed);
        assert_eq!(run(program(&read)), output);
    }
    let after =
        |passes: &[Pass]| compile(&arena, Compiler::new().passes(passes.to_vec()), &[("a.ir", &printed)]);
    if original.features.contains(mlc::ir::Feature::Subtyping) {
        let refusal = |&pass| after(&[pass]).diagnostics.first().map(|error| error.code);
        assert!(Pass::ALL.iter().all(|pass| *pass == Pass::Prune || refusal(pass) == Some("pass::feature")));
        assert_eq!(run(program(&after(&[Pass::Prune]))), output);
        return String::new();
    }
    assert_eq!(run(program(&after(&[Pass::Closures, Pass::Prune]))), output);
    assert_eq!(run(program(&after(&[Pass::Simplify, Pass::Atoms]))), output);
    assert_eq!(run(program(&after(&[Pass::ClosurePassing]))), output);
    let lowered = after(&[Pass::Lower]);
    if !lowered.diagnostics.iter().any(|error| error.code.starts_with("mono::")) {
        assert_eq!(run(program(&lowered)), output);
    }
    let specialised = after(&[Pass::Mono, Pass::Closures]);
    if let Some(refusal) = specialised.diagnostics.first().filter(|error| error.code.starts_with("mono::")) {
        return format!("{}\n", refusal.code);
    }
    assert_eq!(run(program(&specialised)), output);
    String::new()
}
