//! From Standard ML to verified IR.

use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::time::Instant;

use mlc_ir::{Arena, Program, text};
use mlc_syntax::{Severity, Sources, Symbols, project};

use crate::compiler::Read;
use crate::{Compilation, Compiler, Diagnostic, Level, Phase, Place, basis, from_ir, levels};

pub(crate) fn compile<'a>(
    options: &Compiler,
    arena: &'a Arena,
    files: Vec<project::Input>,
    read: Read<'_>,
    result: &mut Compilation<'a>,
) {
    let mut sources = Sources::default();
    let mut found = Vec::new();
    let program = elaborate(options, arena, files, read, &mut sources, &mut found, result);
    let sources = Arc::new(sources);
    levels::apply(&options.levels, &mut found);
    let rejected = found.iter().any(|found| found.severity == Severity::Error);
    result.diagnostics.extend(found.into_iter().map(|found| Diagnostic::locate(found, &sources)));
    match program {
        _ if rejected => {}
        Some(mut program) => match from_ir::check(&mut program, &mut result.phases) {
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

/// Parses and elaborates. The syntax trees are gone when it returns, and their memory serves the later phases.
fn elaborate<'a>(
    options: &Compiler,
    arena: &'a Arena,
    files: Vec<project::Input>,
    read: Read<'_>,
    sources: &mut Sources,
    found: &mut Vec<mlc_syntax::Diagnostic>,
    result: &mut Compilation<'a>,
) -> Option<Program<'a>> {
    let (trees, mut symbols) = (Arena::new(), Symbols::default());

    let started = Instant::now();
    let loaded =
        project::load(&trees, sources, &mut symbols, files, &options.path_vars, options.extensions, read);
    result.phases.push(Phase::since(started, "parse", trees.allocated_bytes(), "bytes of syntax trees"));
    *found = loaded.diagnostics;
    let project = loaded.project?;

    let started = Instant::now();
    let library = basis::parse(&trees, sources, &mut symbols, &project.modules, options.whole_program);
    let library = library.map_err(|errors| found.extend(errors)).ok()?;
    result.phases.push(Phase::since(started, "basis", library.len(), "units parsed"));

    let started = Instant::now();
    let library_modules: Vec<&str> = mlc_basis::UNITS.iter().flat_map(|unit| unit.defines).copied().collect();
    let input = mlc_elab::Input {
        library: &library,
        library_modules: &library_modules,
        project: &project,
        sources,
        symbols: &mut symbols,
        whole_program: options.whole_program,
        signature: options.signature,
        constraints: options.constraints,
        unused: levels::level_of(&options.levels, levels::UNUSED) != Level::Allow,
    };
    let output = mlc_elab::elaborate(input, arena);
    result.phases.push(Phase::since(started, "elaborate", arena.allocated_bytes(), "bytes of terms"));
    found.extend(output.diagnostics);
    (result.signature, result.constraints) = (output.signature, output.constraints);
    output.program
}

/// Reports that the checker refused `what` mlc itself has made.
pub(crate) fn refusal(program: &Program<'_>, what: &str, error: &mlc_check::Error) -> Diagnostic {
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
