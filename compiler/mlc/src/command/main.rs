//! The `mlc` command.

mod compile;
mod draft;
mod excerpt;
mod explain;
mod heap;
mod input;
mod memory;
mod options;
mod output;
mod report;
mod run;
mod same;
mod suite;
mod usage;

use std::{io, panic, process};

use clap::{CommandFactory, Parser};
use mlc::{Diagnostic, Severity};

use options::Options;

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

/// Does all that the options ask for, and gives the exit status.
fn drive(options: &Options) -> i32 {
    if let Some(text) = reference(options) {
        return match output::write(None, |out| out.write_all(&text)) {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                fail(options, &[output::failure(None, &error)])
            }
            _ => SUCCESS,
        };
    }
    if options.test {
        suite::drive(options)
    } else if options.lsp {
        let files: Vec<_> =
            options.files.iter().map(|file| std::path::absolute(file).unwrap_or(file.clone())).collect();
        let compiler = options.compiler();
        mlc_lsp::serve(&files, &|| Box::new(mlc::Workspace::new(&compiler, true)))
    } else if options.same_ir {
        same::drive(options)
    } else {
        compile::drive(options)
    }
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
    if options.primitives {
        return Some(mlc::ir::json::primitives().into_bytes());
    }
    let text = match options.explain? {
        Some(code) => explain::all().find(|explanation| explanation.code == code)?.text(),
        None => explain::list(),
    };
    Some(text.into_bytes())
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
