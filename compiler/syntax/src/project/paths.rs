//! From a path as a `.mlb` file spells it to the file that it names.

use std::path::{Component, Path, PathBuf};

use rustc_hash::FxHashMap;

use crate::parser::mlb::Text;
use crate::{Diagnostic, Span, limits, with_stack};

/// Unless it is given a value, this variable stands for itself.
const LIBRARY_ROOT: &str = "$(SML_LIB)";
const LIBRARY: &str = "$(SML_LIB)/basis/basis.mlb";

pub(super) enum Target {
    Library,
    File(PathBuf),
}

enum Variable {
    Written(String),
    Expanding,
    Expanded(String),
}

pub(super) struct PathMap {
    variables: FxHashMap<String, Variable>,
}

impl PathMap {
    /// Of two values for one variable, the later counts.
    pub fn new(definitions: &[(String, String)]) -> Self {
        let mut variables = FxHashMap::default();
        variables.insert("SML_LIB".to_owned(), Variable::Expanded(LIBRARY_ROOT.to_owned()));
        variables
            .extend(definitions.iter().map(|(name, value)| (name.clone(), Variable::Written(value.clone()))));
        PathMap { variables }
    }

    pub fn resolve(&mut self, written: Text, directory: &Path) -> Result<Target, Diagnostic> {
        let span = written.span;
        let text = std::str::from_utf8(written.bytes)
            .map_err(|_| Diagnostic::error("project::path", span, "this path is not valid UTF-8"))?;
        let expanded = PathBuf::from(self.expand(text, span)?);
        if self.expand(LIBRARY, span).is_ok_and(|library| normalise(library.as_ref()) == normalise(&expanded))
        {
            Ok(Target::Library)
        } else if expanded.starts_with(LIBRARY_ROOT) {
            let error =
                Diagnostic::error("project::unreadable", span, format!("mlc has no library {expanded:?}"));
            Err(error
                .help(format!("only `{LIBRARY}` is built in; for others, set SML_LIB with `--mlb-path-var`")))
        } else {
            let path = normalise(&directory.join(expanded));
            within_limit(path.as_os_str().len(), span).map(|()| Target::File(path))
        }
    }

    fn expand(&mut self, mut text: &str, span: Span) -> Result<String, Diagnostic> {
        let mut expanded = String::new();
        while let Some((before, rest)) = text.split_once("$(")
            && expanded.len() <= limits::PATH_LENGTH
        {
            let unclosed = || Diagnostic::error("project::path", span, "a `$(` in this path has no `)`");
            let (name, after) = rest.split_once(')').ok_or_else(unclosed)?;
            expanded += before;
            expanded += &self.value(name, span)?;
            text = after;
        }
        expanded += text;
        within_limit(expanded.len(), span).map(|()| expanded)
    }

    fn value(&mut self, name: &str, span: Span) -> Result<String, Diagnostic> {
        let error = |fault: &str| {
            Diagnostic::error("project::path_variable", span, format!("the path variable {name:?} {fault}"))
        };
        let written = match self.variables.get(name) {
            None => return Err(error("is not defined").help("give it a value with `--mlb-path-var`")),
            Some(Variable::Expanding) => return Err(error("is defined in terms of itself")),
            Some(Variable::Expanded(value)) => return Ok(value.clone()),
            Some(Variable::Written(value)) => value.clone(),
        };
        self.variables.insert(name.to_owned(), Variable::Expanding);
        let value = with_stack(|| self.expand(&written, span));
        self.variables
            .insert(name.to_owned(), value.clone().map_or(Variable::Written(written), Variable::Expanded));
        value
    }
}

fn within_limit(length: usize, span: Span) -> Result<(), Diagnostic> {
    if length > limits::PATH_LENGTH {
        let message = format!("this path is longer than the limit of {} bytes", limits::PATH_LENGTH);
        return Err(Diagnostic::error("limit::path_length", span, message));
    }
    Ok(())
}

/// Removes `.` and `..` where it can, by the spelling alone.
fn normalise(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for component in path.components() {
        match (component, normal.components().next_back()) {
            (Component::CurDir, _) | (Component::ParentDir, Some(Component::RootDir)) => {}
            (Component::ParentDir, Some(Component::Normal(_))) => drop(normal.pop()),
            _ => normal.push(component),
        }
    }
    normal
}

/// The same for `a.mlb` as for `../here/a.mlb`, which takes knowing the working directory.
pub(super) fn identity(path: &Path) -> PathBuf {
    normalise(&std::path::absolute(path).unwrap_or_else(|_| path.to_owned()))
}

pub(super) fn is_mlb(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("mlb"))
}
