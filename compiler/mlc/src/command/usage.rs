//! Options that clash with the inputs. Those that clash with one another are left to `clap`.

use std::path::Path;

use mlc::{Diagnostic, Escaped, Severity};

use crate::input::{Files, Identity};
use crate::options::{IrForm, Options};
use crate::{fail, report};

/// Reports each option that would have no effect on these files, and gives the exit status if that is an error.
pub fn check_options(options: &Options, files: &Files) -> Result<(), i32> {
    let lacks_json = options.term_types && options.ir_form() != Some(IrForm::Json);
    let mut messages = pointless(&[("--term-types", lacks_json)], "is for JSON: use `--emit-ir=json`");
    if options.ir_form() == Some(IrForm::Html) {
        let listings =
            [("--emit-types", options.emit_types), ("--emit-constraints", options.emit_constraints)];
        messages.extend(pointless(&listings, "cannot share its output with a page"));
    }
    messages.extend(pointless_options(options, files));
    if messages.iter().any(|message| message.severity == Severity::Error) {
        return Err(fail(options, &messages));
    }
    report::diagnostics(options.message_format, &messages);
    Ok(())
}

fn pointless_options(options: &Options, files: &Files) -> Vec<Diagnostic> {
    if !files.given.iter().all(|file| file.kind.is_ir()) {
        return Vec::new();
    }
    let for_source = [
        ("--emit-constraints", options.emit_constraints),
        ("--default-type", options.default_type.is_some()),
        ("--ext", !options.ext.is_empty()),
        ("--mlb-path-var", !options.mlb_path_var.is_empty()),
        ("--mlb-path-map", !options.mlb_path_map.is_empty()),
        ("--default-ann", !options.default_ann.is_empty()),
        ("--allow", !options.allow.is_empty()),
        ("--warn", !options.warn.is_empty()),
        ("--deny", !options.deny.is_empty()),
    ];
    let mut messages = pointless(&for_source, "is for Standard ML, and the input is IR");
    if files.given.len() > 1 {
        let for_one = [
            ("--emit-ir", options.emit_ir.is_some()),
            ("--emit-types", options.emit_types),
            ("--run", options.run),
        ];
        messages.extend(pointless(&for_one, "needs one program, and each IR file is a program of its own"));
    }
    messages
}

/// Warns of path variables if no project has been read. A script may load one, so this is known only afterwards. Build
/// scripts pass the option whatever the file, so it is no error.
pub fn unused_path_variables(options: &Options, files: &Files) -> Option<Diagnostic> {
    let has_suffix = |path: &Path, suffixes: &[&str]| {
        path.extension().is_some_and(|own| suffixes.iter().any(|suffix| own.eq_ignore_ascii_case(suffix)))
    };
    let has_project = !files.given.iter().all(|file| has_suffix(&file.path, &["sml"]))
        || files.seen.iter().any(|(_, path)| has_suffix(path, &["mlb", "cm"]));
    let is_unused = !options.mlb_path_var.is_empty() && !has_project;
    let mut message =
        pointless(&[("--mlb-path-var", is_unused)], "is for projects, and no file is one").pop()?;
    message.severity = Severity::Warning;
    Some(message)
}

fn pointless(options: &[(&str, bool)], reason: &str) -> Vec<Diagnostic> {
    let given = options.iter().filter(|option| option.1);
    given.map(|(name, _)| Diagnostic::error("usage::option", format!("`{name}` {reason}"))).collect()
}

/// Refuses an `-o` that names a file that has been read. IR may be rewritten in place.
pub fn overwritten_input(options: &Options, files: &Files) -> Option<Diagnostic> {
    let output = Identity::at(options.output.as_ref().filter(|path| *path != "-")?)?;
    let is_the_ir = |path| files.given.iter().any(|file| file.kind.is_ir() && file.path == path);
    let (_, input) =
        files.seen.iter().find(|(identity, path)| *identity == output && !is_the_ir(path.as_path()))?;
    let message = format!("`-o` would overwrite the input file {}", Escaped::path(input));
    Some(Diagnostic::error("usage::output", message))
}
