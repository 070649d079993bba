//! The annotations of `ann`. None changes what `mlc` does, so each that asks for a change gets a warning.

use crate::Diagnostic;
use crate::parser::mlb::Text;

/// The arguments of a known annotation: those that ask for nothing new, and those that `mlc` does not honour.
fn arguments(name: &str) -> Option<(&'static [&'static str], &'static [&'static str])> {
    Some(match name {
        "forceUsed" => (&[""], &[]),
        "deadCode" => (&["true", "false"], &[]),
        "warnUnused" => (&["false"], &["true"]),
        "nonexhaustiveBind" | "nonexhaustiveMatch" | "redundantBind" | "redundantMatch"
        | "redundantRaise" => (&["warn"], &["ignore", "error"]),
        "nonexhaustiveExnBind" | "nonexhaustiveExnMatch" => (&["default"], &["ignore"]),
        "nonexhaustiveExnRaise" => (&["default", "ignore"], &[]),
        "nonexhaustiveRaise" | "sequenceNonUnit" | "valrecConstr" => (&["ignore"], &["warn", "error"]),
        "resolveScope" => (&["dec", "strdec", "topdec", "program"], &[]),
        // What such an annotation would allow is off already.
        _ if name.starts_with("allow") => (&["false"], &[]),
        _ => return None,
    })
}

/// The warning that the annotation deserves, if any.
pub(super) fn check(annotation: Text) -> Option<Diagnostic> {
    let text = String::from_utf8_lossy(annotation.bytes);
    let (name, argument) = text.trim().split_once(char::is_whitespace).unwrap_or((text.trim(), ""));
    let (honoured, ignored) = arguments(name).unwrap_or_default();
    let warning = |message| Diagnostic::warning("project::annotation", annotation.span, message);
    match argument.trim_start() {
        argument if honoured.contains(&argument) => None,
        argument if ignored.contains(&argument) => Some(
            warning(format!("the annotation {text:?} has no effect"))
                .help("annotations do not change which warnings and errors mlc reports"),
        ),
        _ => Some(warning(format!("the annotation {text:?} is unknown to mlc, and has no effect"))),
    }
}
