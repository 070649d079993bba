//! The annotations of `ann`, as MLton's guide lists them.

use super::{Report, ResolveScope, Settings};
use crate::parser::mlb::Text;
use crate::{Diagnostic, Form};

const BOOLEANS: &[(&str, bool)] = &[("true", true), ("false", false)];
const REPORTS: &[(&str, Report)] =
    &[("warn", Report::Warn), ("error", Report::Error), ("ignore", Report::Ignore)];
const IGNORES: &[(&str, bool)] = &[("default", false), ("ignore", true)];
const SCOPES: &[(&str, ResolveScope)] = &[
    ("dec", ResolveScope::Dec),
    ("strdec", ResolveScope::StrDec),
    ("topdec", ResolveScope::TopDec),
    ("program", ResolveScope::Program),
];

/// What an annotation bears on.
#[derive(PartialEq)]
pub(super) enum Subject {
    Files,
    /// It is `forceUsed`, which is left to the caller.
    Basis,
}

/// Puts the annotation into effect. An error is a warning that says why it has none.
pub(super) fn apply(annotation: Text, settings: &mut Settings) -> Result<Subject, Diagnostic> {
    let text = String::from_utf8_lossy(annotation.bytes);
    let (name, argument) = text.trim().split_once(char::is_whitespace).unwrap_or((text.trim(), ""));
    let name = match name.split_once(':') {
        None => name,
        Some(("mlton" | "mlc", name)) => name,
        Some(_another_compiler) => return Ok(Subject::Files),
    };
    set(name, argument.trim_start(), settings).map_err(|fault| {
        let warning = |message| Diagnostic::warning("project::annotation", annotation.span, message);
        match fault {
            Fault::Unknown => {
                warning(format!("the annotation {text:?} is unknown to mlc, and has no effect"))
            }
            Fault::Argument(expected) => warning(format!("the annotation {text:?} has no effect"))
                .help(format!("`{name}` takes {expected}")),
        }
    })
}

enum Fault {
    Unknown,
    Argument(String),
}

fn choose<T: Copy>(choices: &[(&str, T)], argument: &str) -> Result<T, Fault> {
    choices.iter().find(|choice| choice.0 == argument).map(|choice| choice.1).ok_or_else(|| {
        let names: Vec<_> = choices.iter().map(|choice| format!("`{}`", choice.0)).collect();
        Fault::Argument(format!("one of {}", names.join(", ")))
    })
}

fn set(name: &str, argument: &str, settings: &mut Settings) -> Result<Subject, Fault> {
    let checks = &mut settings.checks;
    match name {
        "nonexhaustiveBind" => checks.binds.inexhaustive = choose(REPORTS, argument)?,
        "nonexhaustiveMatch" => checks.matches.inexhaustive = choose(REPORTS, argument)?,
        "nonexhaustiveRaise" => checks.handlers.inexhaustive = choose(REPORTS, argument)?,
        "nonexhaustiveExnBind" => checks.binds.may_miss_exceptions = choose(IGNORES, argument)?,
        "nonexhaustiveExnMatch" => checks.matches.may_miss_exceptions = choose(IGNORES, argument)?,
        "nonexhaustiveExnRaise" => checks.handlers.may_miss_exceptions = choose(IGNORES, argument)?,
        "redundantBind" => checks.binds.redundant = choose(REPORTS, argument)?,
        "redundantMatch" => checks.matches.redundant = choose(REPORTS, argument)?,
        "redundantRaise" => checks.handlers.redundant = choose(REPORTS, argument)?,
        "sequenceNonUnit" => checks.sequence_non_unit = choose(REPORTS, argument)?,
        "valrecConstr" => checks.rebound_constructor = choose(REPORTS, argument)?,
        "warnUnused" => checks.unused = Some(choose(BOOLEANS, argument)?),
        "allowFFI" => {
            checks.foreign = Some(if choose(BOOLEANS, argument)? { Report::Ignore } else { Report::Error })
        }
        "resolveScope" => settings.resolve_scope = choose(SCOPES, argument)?,
        "forceUsed" if argument.is_empty() => return Ok(Subject::Basis),
        "forceUsed" => return Err(Fault::Argument("no argument".to_owned())),
        // These permit what mlc does anyway.
        "deadCode" | "allowExtendedTextConsts" => _ = choose(BOOLEANS, argument)?,
        _ => match forms(name) {
            Some(forms) => {
                let is_allowed = choose(BOOLEANS, argument)?;
                forms.iter().for_each(|&form| settings.extensions.set(form, is_allowed));
            }
            None if name.starts_with("allow") && argument == "false" => {}
            None => return Err(Fault::Unknown),
        },
    }
    Ok(Subject::Files)
}

fn forms(name: &str) -> Option<&'static [Form]> {
    Some(match name {
        "allowSuccessorML" => Form::SUCCESSOR_ML,
        "allowExtendedConsts" => &[Form::ExtendedNumbers],
        "allowVectorExpsAndPats" => &[Form::VectorExps, Form::VectorPats],
        _ => std::slice::from_ref(Form::SUCCESSOR_ML.iter().find(|form| form.annotation() == Some(name))?),
    })
}
