//! Running the verified program.

use mlc::ir::Program;
use mlc::{Diagnostic, Place};
use mlc_vm::{Limit, Outcome, SystemHost};

use crate::options::Options;

/// Gives the program's own exit status, or else why it has none.
pub fn run(options: &Options, program: &Program<'_>) -> Result<i32, Box<Diagnostic>> {
    let mut limits = mlc_vm::Options::default();
    limits.stack_limit = options.max_stack.unwrap_or(limits.stack_limit);
    limits.heap_limit = options.max_heap.unwrap_or(limits.heap_limit);
    limits.step_limit = options.max_steps;

    let name = options.files.last().map(|path| path.as_os_str().as_encoded_bytes().to_vec());
    let arguments = options.arguments.iter().map(|argument| argument.as_encoded_bytes().to_vec());
    let mut host = SystemHost::new(name.unwrap_or_default(), arguments.collect());

    let outcome = mlc_vm::run(program, &mut host, &limits);
    let mut diagnostic = Diagnostic::error("run::limit", outcome.to_string());
    match outcome {
        Outcome::Exited(status) => return Ok(status),
        Outcome::Uncaught { position, .. } => {
            diagnostic.code = "run::uncaught";
            diagnostic.place = Place::of_position(program, position);
        }
        Outcome::LimitReached { limit: Limit::Stack, .. } => diagnostic.message += " (see `--max-stack`)",
        Outcome::LimitReached { limit: Limit::Heap, .. } => diagnostic.message += " (see `--max-heap`)",
        Outcome::LimitReached { .. } => diagnostic.message += " (see `--max-steps`)",
        Outcome::OutputFailed(_) => diagnostic.code = "io::write",
        _ => diagnostic = Diagnostic::internal("internal::run", diagnostic.message),
    }
    Err(diagnostic.into())
}
