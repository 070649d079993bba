//! The annotations of `ann`. None changes how `mlc` reads a file.

use crate::Diagnostic;
use crate::parser::mlb::Text;

const SWITCH: &[&str] = &["true", "false"];
const LEVEL: &[&str] = &["warn", "error", "ignore"];

/// The arguments of an annotation that a correct program can do without; none for one that takes none.
fn harmless(name: &str) -> Option<&'static [&'static str]> {
    Some(match name {
        "forceUsed" => &[],
        "warnUnused" | "deadCode" => SWITCH,
        "nonexhaustiveBind" | "nonexhaustiveMatch" | "nonexhaustiveRaise" => LEVEL,
        "redundantBind" | "redundantMatch" | "redundantRaise" => LEVEL,
        "sequenceNonUnit" | "valrecConstr" => LEVEL,
        "nonexhaustiveExnBind" | "nonexhaustiveExnMatch" | "nonexhaustiveExnRaise" => &["default", "ignore"],
        "resolveScope" => &["dec", "strdec", "topdec", "program"],
        _ => return None,
    })
}

/// The warning that the annotation deserves, if any.
pub(super) fn check(annotation: Text) -> Option<Diagnostic> {
    let text = String::from_utf8_lossy(annotation.bytes);
    let words: Vec<&str> = text.split_whitespace().collect();
    let known = match words[..] {
        [name] => harmless(name).is_some_and(<[_]>::is_empty),
        // What such an annotation would allow is off already.
        [name, "false"] if name.starts_with("allow") => true,
        [name, argument] => harmless(name).is_some_and(|arguments| arguments.contains(&argument)),
        _ => false,
    };
    let message = format!("the annotation {text:?} is unknown to mlc, and has no effect");
    (!known).then(|| Diagnostic::warning("project::annotation", annotation.span, message))
}
