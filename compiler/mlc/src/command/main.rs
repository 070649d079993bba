//! The `mlc` command.

mod excerpt;
mod explain;
mod heap;
mod input;
mod memory;
mod options;
mod output;
mod report;
mod run;

use std::io;
use std::mem::ManuallyDrop;
use std::path::Path;
use std::time::Instant;
use std::{fs, panic, process};

use clap::{CommandFactory, Parser};
use mlc::ir::{Program, json, text};
use mlc::{Compiler, Diagnostic, Escaped, InputKind, Phase, Severity};

use input::Files;
use options::{IrForm, Options};

const SUCCESS: i32 = 0;
const REJECTED: i32 = 1;
const USAGE_OR_IO: i32 = 2;
const BUG: i32 = 3;

fn main() {
    heap::reserve(reserved_bytes(512 << 20));
    let options = Options::parse();
    let format = options.message_format;
    panic::set_hook(Box::new(move |panic| {
        // `stacker` maps its segments itself, and panics if it cannot.
        if panic.location().is_some_and(|location| location.file().ends_with("mmap_stack_restore_guard.rs")) {
            memory::exhausted();
        }
        let cause = panic.payload_as_str().unwrap_or("unknown cause");
        let origin = panic.location().map_or_else(String::new, |location| format!(" at {location}"));
        let mut diagnostic = Diagnostic::internal("internal::panic", format!("mlc failed{origin}: {cause}"));
        let backtrace = std::backtrace::Backtrace::capture();
        if backtrace.status() == std::backtrace::BacktraceStatus::Captured {
            diagnostic.help = diagnostic.help.map(|help| format!("{help}\n{backtrace}"));
        }
        report::diagnostics(format, &[diagnostic]);
    }));
    let stack = reserved_bytes(256 << 20);
    let status = panic::catch_unwind(|| {
        stacker::grow(stack, || {
            heap::deepen_stack(stack);
            drive(&options)
        })
    });
    process::exit(status.unwrap_or(BUG));
}

/// How much to set aside for the heap, and for the first stack segment; both go on elsewhere when that is used up.
/// Only the pages that are touched cost memory, but all count against a cap on it.
fn reserved_bytes(most: u64) -> usize {
    (memory::cap().unwrap_or(u64::MAX) / 16).min(most) as usize
}

/// The bytes of source on the command line, as far as it is worth preparing memory for them.
fn source_size(options: &Options) -> usize {
    let sources = options.files.iter().filter(|path| !InputKind::of(path).is_ir()).flat_map(fs::metadata);
    let most = reserved_bytes(80 << 20) / 8;
    sources.fold(0, |sum, file| most.min(sum + file.len().min(most as u64) as usize))
}

/// Does all that the options ask for, and gives the exit status.
fn drive(options: &Options) -> i32 {
    if let Some(text) = reference(options) {
        return match output::write(None, |out| out.write_all(&text)) {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                fail(options, &[write_failure(None, &error)])
            }
            _ => SUCCESS,
        };
    }
    if let Some(error) = overwritten_source(options) {
        return fail(options, &[error]);
    }
    let mut compiler = Compiler::new()
        .whole_program(options.whole_program || options.run)
        .signature(options.emit_types)
        .constraints(options.emit_constraints)
        .passes(options.passes.iter().copied());
    for (code, level) in options.levels() {
        compiler = compiler.level(code, level);
    }
    for (name, path) in &options.mlb_path_var {
        compiler = compiler.path_var(name, path);
    }
    compiler = options.ext.iter().copied().fold(compiler, Compiler::extension);
    let mut files = Files::new(&options.files);
    let paths = files.paths();
    paths.last().inspect(|path| memory::watch(options.message_format, path));

    // The process is about to end, which frees the program faster than its destructors would.
    let arena = ManuallyDrop::new(heap::arena(source_size(options)));
    let mut compiled = ManuallyDrop::new(compiler.compile_files(&arena, &paths, |path| files.read(path)));
    let mut phases = std::mem::take(&mut compiled.phases);
    let status = match &compiled.program {
        None => {
            // A constraint that has no solution is worth seeing too, but a file is written only on success.
            if options.output.is_none() && !compiled.constraints.is_empty() {
                let _ = output::write(None, |out| out.write_all(compiled.constraints.as_bytes()));
            }
            fail(options, &compiled.diagnostics).max(if files.failed { USAGE_OR_IO } else { REJECTED })
        }
        Some(program) => {
            report::diagnostics(options.message_format, &compiled.diagnostics);
            match emit(options, program, [&compiled.constraints, &compiled.signature], &mut phases) {
                Err(error) if error.kind() == io::ErrorKind::BrokenPipe => SUCCESS,
                Err(error) => fail(options, &[write_failure(options.output.as_deref(), &error)]),
                Ok(()) if options.run => {
                    let started = Instant::now();
                    memory::stop_watching();
                    let outcome = run::run(options, program);
                    phases.push(Phase::since(started, "run", program.decls.len(), "declarations"));
                    outcome.unwrap_or_else(|error| fail(options, &[*error]))
                }
                Ok(()) => {
                    report::mention_explain(options.message_format, &compiled.diagnostics);
                    SUCCESS
                }
            }
        }
    };
    if options.timings {
        report::timings(options.message_format, &phases);
    }
    status
}

/// What is printed in place of compiling, if the options ask about the command itself.
fn reference(options: &Options) -> Option<Vec<u8>> {
    if let Some(shell) = options.completions {
        let mut script = Vec::new();
        clap_complete::generate(shell, &mut Options::command(), "mlc", &mut script);
        if shell == clap_complete::Shell::Bash {
            script.extend(include_bytes!("completions.bash"));
        }
        return Some(script);
    }
    let text = match options.explain? {
        Some(code) => explain::all().find(|explanation| explanation.code == code)?.text(),
        None => explain::list(),
    };
    Some(text.into_bytes())
}

fn emit(
    options: &Options,
    program: &Program<'_>,
    listings: [&str; 2],
    phases: &mut Vec<Phase>,
) -> io::Result<()> {
    if options.emit_ir.is_none() && !options.emit_types && !options.emit_constraints {
        return Ok(());
    }
    let started = Instant::now();
    let size = output::write(options.output.as_deref(), |out| {
        listings.iter().try_for_each(|listing| out.write_all(listing.as_bytes()))?;
        match options.emit_ir {
            Some(IrForm::Text) => text::print(program, out),
            Some(IrForm::Json) => json::print(program, out),
            None => Ok(()),
        }
    })?;
    phases.push(Phase::since(started, "print", size, "bytes"));
    Ok(())
}

/// Refuses an `-o` that names a source file of the command line. IR may be rewritten in place.
fn overwritten_source(options: &Options) -> Option<Diagnostic> {
    let output = fs::canonicalize(options.output.as_ref()?).ok().filter(|path| path.is_file())?;
    let mut sources = options.files.iter().filter(|path| !InputKind::of(path).is_ir());
    let source = sources.find(|path| fs::canonicalize(path).is_ok_and(|path| path == output))?;
    let message = format!("`-o` would overwrite the source file {}", Escaped::path(source));
    Some(Diagnostic::error("usage::output", message))
}

fn write_failure(path: Option<&Path>, error: &io::Error) -> Diagnostic {
    let name = path.map_or(Escaped(b"standard output"), Escaped::path);
    Diagnostic::error("io::write", format!("cannot write to {name}: {error}"))
}

fn fail(options: &Options, diagnostics: &[Diagnostic]) -> i32 {
    report::diagnostics(options.message_format, diagnostics);
    report::mention_explain(options.message_format, diagnostics);
    status(diagnostics)
}

/// The exit status for the gravest error.
fn status(diagnostics: &[Diagnostic]) -> i32 {
    let errors = diagnostics.iter().filter(|diagnostic| diagnostic.severity == Severity::Error);
    let status = |error: &Diagnostic| match error.code.split("::").next() {
        Some("internal") => BUG,
        Some("io" | "usage") => USAGE_OR_IO,
        _ => REJECTED,
    };
    errors.map(status).max().unwrap_or(BUG)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_gravest_error_decides_the_status() {
        let status_of = |codes: &[&'static str]| {
            status(&codes.iter().map(|code| Diagnostic::error(code, "")).collect::<Vec<_>>())
        };
        assert_eq!(status_of(&["type::mismatch", "ir::kind"]), 1);
        assert_eq!(status_of(&["io::read", "type::mismatch"]), 2);
        assert_eq!(status_of(&["io::write", "internal::check"]), 3);
    }
}
