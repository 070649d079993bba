//! From a path as a CM file spells it to what it names (CM manual, chapter 3).

use std::env;
use std::path::{Path, PathBuf};

use super::super::Library;
use super::super::loader::Loader;
use super::super::paths::normalise;
use super::syntax::Word;
use crate::Diagnostic;

#[derive(Clone, PartialEq)]
pub(super) enum Target {
    File(PathBuf),
    BuiltIn(Library),
    /// A path within `$(SML_LIB)`.
    Portable(PathBuf),
}

/// Where a CM file stands, and the anchors that the files above it have bound.
#[derive(Clone, Default)]
pub(super) struct Place<'a> {
    pub directory: PathBuf,
    pub anchors: Vec<(&'a str, PathBuf)>,
}

/// The parts of the SML/NJ Library, and their folders in MLton's copy.
const SMLNJ_LIB: [(&str, &str); 14] = [
    ("smlnj-lib", "Util"),
    ("controls-lib", "Controls"),
    ("hash-cons-lib", "HashCons"),
    ("html-lib", "HTML"),
    ("html4-lib", "HTML4"),
    ("inet-lib", "INet"),
    ("json-lib", "JSON"),
    ("pp-lib", "PP"),
    ("reactive-lib", "Reactive"),
    ("regexp-lib", "RegExp"),
    ("sexp-lib", "SExp"),
    ("unix-lib", "Unix"),
    ("uuid-lib", "UUID"),
    ("xml-lib", "XML"),
];

/// The libraries that come with SML/NJ. Most have several spellings, which end in the same name.
fn standard(anchor: &str, path: &str) -> Option<Target> {
    let file = path.rsplit('/').next()?;
    let name = file.strip_suffix(".cm")?;
    let is_standard = anchor == file
        || anchor.starts_with("SMLNJ-")
        || matches!(anchor, "smlnj" | "smlnj-tdp" | "cml" | "cml-lib" | "basis.cm" | "c");
    let portable = match name {
        _ if !is_standard => return None,
        "basis" => return Some(Target::BuiltIn(Library::CM_BASIS)),
        "basis-2004" => return Some(Target::BuiltIn(Library::CM_BASIS_2004)),
        "back-trace" => return Some(Target::BuiltIn(Library::CM_BACK_TRACE)),
        "compiler" | "current" | "minimal" if path.starts_with("compiler") => {
            return Some(Target::BuiltIn(Library::CM_COMPILER));
        }
        "ml-yacc-lib" => "mlyacc-lib/mlyacc-lib.mlb".to_owned(),
        "ml-lpt-lib" => "mllpt-lib/mllpt-lib.mlb".to_owned(),
        "ckit-lib" => "ckit-lib/ckit-lib.mlb".to_owned(),
        "c" => "mlnlffi-lib/mlnlffi-lib.mlb".to_owned(),
        "cml" | "core-cml" | "cml-lib" => "cml/cml.mlb".to_owned(),
        _ if anchor == "SMLNJ-MLRISC" => format!("mlrisc-lib/mlb/{name}.mlb"),
        _ => format!("smlnj-lib/{}/{name}.mlb", SMLNJ_LIB.iter().find(|part| part.0 == name)?.1),
    };
    Some(Target::Portable(portable.into()))
}

/// The files of MLton's copy that hold the rest of a standard library, from the folder of its main file.
pub(super) fn companions(written: &str) -> &'static [&'static str] {
    match written {
        "$cml-lib/smlnj-lib.cm" => &["time-limit.mlb", "../../cml/cml.mlb"],
        _ if written.ends_with("/smlnj-lib.cm") => &["time-limit.mlb"],
        _ => &[],
    }
}

/// The folder that the user's own configuration of SML/NJ gives to an anchor.
fn configured(anchor: &str) -> Option<PathBuf> {
    let file = env::var_os("CM_LOCAL_PATHCONFIG").map(PathBuf::from);
    let file = file.or_else(|| Some(env::home_dir()?.join(".smlnj-pathconfig")))?;
    let mut folder = None;
    for line in std::fs::read_to_string(&file).ok()?.lines() {
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            [name, value] if name == anchor => folder = Some(file.parent()?.join(value)),
            [name] if name == anchor || name == "-" => folder = None,
            _ => {}
        }
    }
    folder
}

impl Loader<'_, '_> {
    pub(super) fn target(&mut self, word: Word, place: &Place) -> Option<Target> {
        let Some(anchored) = word.text.strip_prefix('$').filter(|_| !word.is_quoted) else {
            return Some(Target::File(normalise(&place.directory.join(word.text))));
        };
        let (anchor, path) = match anchored.split_once('/').unwrap_or((anchored, "")) {
            ("", path) => (path.split('/').next()?, path),
            split => split,
        };
        let folder = if let Some((_, folder)) = place.anchors.iter().rfind(|bound| bound.0 == anchor) {
            Some(folder.clone())
        } else if self.path_map.is_defined(anchor) {
            let value = self.path_map.value(anchor, word.span);
            Some(self.report(value)?.into())
        } else if let Some(target) = standard(anchor, path) {
            return Some(target);
        } else {
            configured(anchor)
        };
        let unknown = || {
            let message =
                format!("mlc has no library {:?}, and the anchor {anchor:?} is not defined", word.text);
            Diagnostic::error("project::path_variable", word.span, message)
                .help(format!("name its folder with `--mlb-path-var {anchor}=FOLDER`"))
        };
        self.report(folder.ok_or_else(unknown))
            .map(|folder| Target::File(normalise(&folder.join(Path::new(path)))))
    }
}
