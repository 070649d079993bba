//! What the command does by default: compiling one program, then printing or running it.

use std::mem::ManuallyDrop;
use std::path::PathBuf;
use std::time::Instant;
use std::{fs, io};

use mlc::ir::{Arena, PrintOptions, Program, json};
use mlc::{Compilation, Diagnostic, InputKind, Page, Phase, Threads, Workspace};

use crate::input::Files;
use crate::options::{IrForm, Options};
use crate::{
    REJECTED, SUCCESS, USAGE_OR_IO, fail, heap, memory, output, report, reserved_bytes, run, status, usage,
};

/// With less source than this, verifying on another thread is worth the memory that it takes.
const LEAST_TO_SAVE_MEMORY: usize = 16 << 20;

/// Gives the exit status.
pub fn drive(options: &Options) -> i32 {
    let mut files = Files::new(&options.files);
    if let Err(status) = usage::check_options(options, &files) {
        return status;
    }
    if files.given.len() > 1 && files.given.iter().all(|file| file.kind.is_ir()) {
        return verify_each(options, &mut files);
    }
    // The process is about to end, which frees the program faster than its destructors would.
    let arena = ManuallyDrop::new(heap::arena(source_size(options)));
    let paths = files.paths();
    paths.last().inspect(|path| memory::watch(options.message_format, path));
    let compiler = match options.emit_ir.is_some() || options.run || options.keep_exports {
        true => options.compiler(),
        false => options.compiler().save_memory_from(LEAST_TO_SAVE_MEMORY),
    };
    let mut workspace = ManuallyDrop::new(Workspace::for_one_run(&compiler));
    let (compiled, page) = if options.ir_form() == Some(IrForm::Html) {
        Page::compile(&options.compiler(), &arena, &paths, |path| files.read(path))
    } else {
        (workspace.compile(&arena, &paths, |path| files.read(path)), None)
    };
    if options.run {
        drop(ManuallyDrop::into_inner(workspace));
    }
    let mut compiled = ManuallyDrop::new(compiled);
    if compiled.program.is_some() {
        compiled.diagnostics.extend(usage::unused_path_variables(options, &files));
    }
    let mut phases = std::mem::take(&mut compiled.phases);
    let status = conclude(options, &files, &compiled, page, &mut phases);
    if options.timings {
        report::timings(options.message_format, &phases);
    }
    status
}

pub fn compile<'a>(
    options: &Options,
    arena: &'a Arena,
    paths: &[PathBuf],
    files: &mut Files,
) -> Compilation<'a> {
    paths.last().inspect(|path| memory::watch(options.message_format, path));
    options.compiler().compile_files(arena, paths, |path| files.read(path))
}

/// The bytes of source on the command line, as far as it is worth preparing memory for them.
fn source_size(options: &Options) -> usize {
    let sources = options.files.iter().filter(|path| !InputKind::of(path).is_ir()).flat_map(fs::metadata);
    let most = reserved_bytes(80 << 20) / 8;
    sources.fold(0, |sum, file| most.min(sum + file.len().min(most as u64) as usize))
}

fn verify_each(options: &Options, files: &mut Files) -> i32 {
    let (mut gravest, mut first) = (SUCCESS, None);
    for path in files.paths() {
        let arena = Arena::new();
        let compiled = compile(options, &arena, &[path], files);
        report::diagnostics(options.message_format, &compiled.diagnostics);
        if options.timings {
            report::timings(options.message_format, &compiled.phases);
        }
        if compiled.program.is_none() {
            gravest = gravest.max(status(&compiled.diagnostics));
        }
        first = first.or(compiled.diagnostics.into_iter().next());
    }
    report::mention_explain(options.message_format, first.as_slice());
    gravest
}

fn conclude(
    options: &Options,
    files: &Files,
    compiled: &Compilation<'_>,
    mut page: Option<Page<'_>>,
    phases: &mut Vec<Phase>,
) -> i32 {
    let overwritten = usage::overwritten_input(options, files);
    let (Some(program), None) = (&compiled.program, &overwritten) else {
        // A constraint that has no solution is worth seeing too, but a file is written only on success.
        if options.output.is_none() && !compiled.constraints.is_empty() {
            let _ = output::write(None, |out| out.write_all(compiled.constraints.as_bytes()));
        }
        let messages = [&compiled.diagnostics, overwritten.as_slice()].concat();
        return fail(options, &messages).max(if files.failed { USAGE_OR_IO } else { REJECTED });
    };
    report::diagnostics(options.message_format, &compiled.diagnostics);
    let excerpt = match excerpt(options, program) {
        Ok(excerpt) => excerpt,
        Err(error) => return fail(options, &[*error]),
    };
    page.iter_mut().for_each(|page| page.retain_named(&options.only));
    match emit(
        options,
        excerpt.as_ref().unwrap_or(program),
        page.as_ref(),
        [&compiled.constraints, &compiled.signature],
        phases,
    ) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => SUCCESS,
        Err(error) => fail(options, &[output::failure(options.output.as_deref(), &error)]),
        Ok(()) if options.run => {
            let started = Instant::now();
            let outcome = run::run(options, compiled);
            phases.push(Phase::since(started, "run", program.decls.len(), "declarations"));
            outcome.unwrap_or_else(|error| fail(options, &[*error]))
        }
        Ok(()) => {
            report::mention_explain(options.message_format, &compiled.diagnostics);
            SUCCESS
        }
    }
}

/// The part of the program that `--only` asks for.
fn excerpt<'a>(options: &Options, program: &Program<'a>) -> Result<Option<Program<'a>>, Box<Diagnostic>> {
    if options.only.is_empty() {
        return Ok(None);
    }
    let (mut excerpt, names) = (program.clone(), options.only.iter().map(String::as_str).collect::<Vec<_>>());
    excerpt.retain_named(&names).map_err(|name| {
        let message =
            format!("`--only` names `{name}`, which is no top-level declaration or structure of the IR");
        Diagnostic::error("usage::option", message)
    })?;
    Ok(Some(excerpt))
}

fn emit(
    options: &Options,
    program: &Program<'_>,
    page: Option<&Page<'_>>,
    listings: [&str; 2],
    phases: &mut Vec<Phase>,
) -> io::Result<()> {
    if options.emit_ir.is_none() && !options.emit_types && !options.emit_constraints {
        return Ok(());
    }
    let started = Instant::now();
    let mut how = PrintOptions::default();
    (how.omit_positions, how.term_types) = (options.no_positions, options.term_types);
    let size = output::write(options.output.as_deref(), |out| {
        listings.iter().try_for_each(|listing| out.write_all(listing.as_bytes()))?;
        match options.ir_form() {
            Some(IrForm::Text) => mlc::print_text(program, how, Threads::IfUseful, out),
            Some(IrForm::Json) => json::print_with(program, how, out),
            Some(IrForm::Html) => page.map_or(Ok(()), |page| page.write(out)),
            None => Ok(()),
        }
    })?;
    phases.push(Phase::since(started, "print", size, "bytes"));
    Ok(())
}
