//! From Standard ML to verified IR.

use std::panic::{self, AssertUnwindSafe};

use mlc_ir::{Arena, Program, text};
use mlc_syntax::{Severity, project};

use crate::compiler::Read;
use crate::workspace::{Elaborated, Goal, Outcome, Workspace};
use crate::{Compilation, Diagnostic, Place, from_ir, levels};

pub(crate) fn compile<'a>(
    workspace: &mut Workspace,
    arena: &'a Arena,
    files: Vec<project::Input>,
    read: Read<'_>,
    result: &mut Compilation<'a>,
) {
    let Outcome { program, diagnostics: mut found, signature, constraints, .. } =
        workspace.run(arena, files, read, &mut result.phases, Goal::Program);
    (result.signature, result.constraints) = (signature, constraints);
    levels::apply(&workspace.options.levels, &mut found);
    workspace.read_origins(&found, read);
    let sources = workspace.sources();
    let rejected = found.iter().any(|found| found.severity == Severity::Error);
    result.diagnostics.extend(found.into_iter().map(|found| Diagnostic::locate(found, &sources)));
    match program {
        _ if rejected => {}
        Some(Elaborated::Checked(program)) => return result.program = Some(program),
        Some(Elaborated::Refused(refusal)) => result.diagnostics.push(*refusal),
        Some(Elaborated::Unchecked(mut program)) => match from_ir::check(&mut program, &mut result.phases) {
            Ok(()) => return result.program = Some(program),
            Err(error) => result.diagnostics.push(refusal(&program, "the elaborated program", &error)),
        },
        None => {
            let message = "elaboration gave neither a program nor an error";
            result.diagnostics.push(Diagnostic::internal("internal::elaborate", message));
        }
    }
    result.signature.clear();
}

/// Reports that the checker refused `what` mlc itself has made.
pub(crate) fn refusal(program: &Program<'_>, what: &str, error: &mlc_check::Error) -> Diagnostic {
    if error.rule == mlc_check::Rule::Limit {
        let place = error.position.and_then(|position| Place::of_position(program, position));
        return Diagnostic { place, ..Diagnostic::error(error.code(), error.message.clone()) };
    }
    let message = format!("the checker refused {what}: {error} [{}]", error.code());
    let mut diagnostic = Diagnostic::internal("internal::check", message);
    diagnostic.place = error.position.and_then(|position| Place::of_position(program, position));
    // The printer is owed a verified program; if this one defeats it, the report above must still get out.
    let in_ir = panic::catch_unwind(AssertUnwindSafe(|| place_in_ir(program, error)));
    diagnostic.labels.extend(in_ir.ok().map(|place| (place, "the refused IR".to_owned())));
    diagnostic
}

fn place_in_ir(program: &Program<'_>, error: &mlc_check::Error) -> Place {
    let printed = text::to_string(program);
    let range = text::locate(&printed, error.decl, error.node);
    Place::in_ir("<unverified IR>".into(), printed, range)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_refusal_is_an_internal_error_placed_in_the_source_and_in_the_ir() {
        let arena = Arena::new();
        let mut program = text::read(&arena, "ir version 1 @file \"a.sml\" let n @2:5 : int = true").unwrap();
        let error = mlc_check::check(&mut program).unwrap_err();
        let diagnostic = refusal(&program, "the elaborated program", &error);
        assert!(diagnostic.to_string().starts_with("a.sml:2:5: error[internal::check]"), "{diagnostic}");
        let (ir, range) = diagnostic.labels[0].0.source().unwrap();
        assert_eq!(&ir[range], "true");
    }
}
