//! The options of a compilation, and its result.

use std::io;
use std::path::Path;
use std::time::{Duration, Instant};

use mlc_ir::{Arena, Builtin, Program};
use mlc_syntax::Extension;
use mlc_syntax::project::{self, Input};

use crate::{Diagnostic, Escaped, Level, Pass, Threads, Workspace, from_ir, from_source, passes};

/// A set of options, with which any number of programs can be compiled.
#[derive(Clone, Debug, Default)]
pub struct Compiler {
    pub(crate) whole_program: bool,
    pub(crate) signature: bool,
    pub(crate) constraints: bool,
    pub(crate) omits_exports: bool,
    /// For linking: an `extern` has the name under which the library first declares the value.
    pub(crate) sees_private_modules: bool,
    pub(crate) levels: Vec<(String, Level)>,
    pub(crate) passes: Vec<Pass>,
    pub(crate) keep_exports: bool,
    pub(crate) project: project::Options,
    pub(crate) threads: Threads,
    pub(crate) saves_memory_from: Option<usize>,
    default_word: Option<Builtin>,
}

/// Another meaning for one of the top-level types.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DefaultType {
    /// `word` is `Word32.word`.
    Word32,
    /// `word` is `Word64.word`.
    Word64,
}

/// What came of compiling a program.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Compilation<'a> {
    /// The verified IR; there is none exactly when some diagnostic is an error.
    pub program: Option<Program<'a>>,
    pub diagnostics: Vec<Diagnostic>,
    /// What the program declares, with its types, if [`Compiler::signature`] asked for it.
    pub signature: String,
    /// Each declaration's constraint and its solved form, if [`Compiler::constraints`] asked for them. They are there
    /// for a program with type errors too.
    pub constraints: String,
    #[doc(hidden)]
    pub phases: Vec<Phase>,
}

impl Compiler {
    pub fn new() -> Self {
        Compiler::default()
    }

    /// Includes the reachable code of the Basis Library in place of `extern` declarations, so that the IR needs
    /// only the primitives. IR that is read from a file is linked against that code.
    #[must_use]
    pub fn whole_program(mut self, wanted: bool) -> Self {
        self.whole_program = wanted;
        self
    }

    /// Fills in [`Compilation::signature`].
    ///
    /// ```
    /// let arena = mlc::ir::Arena::new();
    /// let compiled = mlc::Compiler::new().signature(true).compile(&arena, "fun id x = x");
    /// assert_eq!(compiled.signature, "val id : 'a -> 'a\n");
    /// ```
    #[must_use]
    pub fn signature(mut self, wanted: bool) -> Self {
        self.signature = wanted;
        self
    }

    /// Whether source gives a program its table of exports, as it does by default. Leaving that out saves a little time.
    #[must_use]
    pub fn exports(mut self, wanted: bool) -> Self {
        self.omits_exports = !wanted;
        self
    }

    /// Fills in [`Compilation::constraints`].
    #[must_use]
    pub fn constraints(mut self, wanted: bool) -> Self {
        self.constraints = wanted;
        self
    }

    /// Sets what becomes of the warning with this code, or with `warnings`, of all that are on. The last word counts.
    ///
    /// ```
    /// let arena = mlc::ir::Arena::new();
    /// let compiler = mlc::Compiler::new().level("name::unused", mlc::Level::Deny);
    /// assert!(compiler.compile(&arena, "fun first (x, y) = x").program.is_none());
    /// ```
    #[must_use]
    pub fn level(mut self, code: impl Into<String>, level: Level) -> Self {
        self.levels.push((code.into(), level));
        self
    }

    /// Applies `passes` to the IR in order, and verifies it after each.
    ///
    /// ```
    /// use mlc::{Compiler, Pass, ir};
    ///
    /// let arena = ir::Arena::new();
    /// let compiler = Compiler::new().passes([Pass::Mono, Pass::Closures]);
    /// let program = compiler.compile(&arena, "fun add x y = x + y").program.expect("it is well typed");
    /// assert!(program.features.contains(ir::Feature::ClosedCode));
    /// ```
    #[must_use]
    pub fn passes(mut self, passes: impl IntoIterator<Item = Pass>) -> Self {
        self.passes = passes.into_iter().collect();
        self
    }

    /// Makes the passes keep what the program exports, and the table that lists it. By default they drop both.
    #[must_use]
    pub fn keep_exports(mut self, wanted: bool) -> Self {
        self.keep_exports = wanted;
        self
    }

    /// Turns an extension on in every source file but those of the Basis Library. A pair that cannot be used
    /// together is the error `usage::extensions`.
    ///
    /// ```
    /// let arena = mlc::ir::Arena::new();
    /// let compiler = mlc::Compiler::new().extension(mlc::Extension::Successor);
    /// assert!(compiler.compile(&arena, "val million = 1_000_000").program.is_some());
    /// ```
    #[must_use]
    pub fn extension(mut self, extension: Extension) -> Self {
        self.project.extensions.insert(extension);
        self
    }

    /// Defines `$(name)` in the paths of ML Basis files.
    #[must_use]
    pub fn path_var(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.project.path_vars.push((name.into(), value.into()));
        self
    }

    /// Changes a top-level type, for a program that counts on its size. It also defines `$(DEFAULT_WORD)`.
    #[must_use]
    pub fn default_type(mut self, ty: DefaultType) -> Self {
        let word = match ty {
            DefaultType::Word32 => Builtin::Word32,
            DefaultType::Word64 => Builtin::Word64,
        };
        self.default_word = Some(word);
        self.path_var("DEFAULT_WORD", word.name())
    }

    pub(crate) fn default_word(&self) -> Builtin {
        self.default_word.unwrap_or(Builtin::Word)
    }

    /// Defines the path variables that a file lists, as `NAME PATH` on each line. [`Compiler::path_var`] overrides them.
    #[must_use]
    pub fn path_map(mut self, file: impl Into<std::path::PathBuf>) -> Self {
        self.project.path_maps.push(file.into());
        self
    }

    /// Applies an ML Basis annotation to every source file, unless a build file says otherwise.
    ///
    /// ```
    /// let arena = mlc::ir::Arena::new();
    /// let compiler = mlc::Compiler::new().annotation("nonexhaustiveMatch error");
    /// assert!(compiler.compile(&arena, "fun first (x :: _) = x").program.is_none());
    /// ```
    #[must_use]
    pub fn annotation(mut self, annotation: impl Into<String>) -> Self {
        self.project.annotations.push(annotation.into());
        self
    }

    /// Keeps all work on the calling thread. Otherwise a large program is parsed and verified on others, with
    /// the same result.
    #[must_use]
    pub fn single_threaded(self, wanted: bool) -> Self {
        self.threads(if wanted { Threads::Never } else { Threads::IfUseful })
    }

    #[doc(hidden)]
    #[must_use]
    pub fn threads(mut self, threads: Threads) -> Self {
        self.threads = threads;
        self
    }

    /// For a caller that will not read the IR. From this many bytes of source on, terms may be dropped once they are
    /// verified, and the program then has no declarations.
    #[doc(hidden)]
    #[must_use]
    pub fn save_memory_from(mut self, bytes: usize) -> Self {
        self.saves_memory_from = Some(bytes);
        self.exports(false)
    }

    /// Compiles one text of Standard ML, which messages and source positions call `input.sml`.
    pub fn compile<'a>(&self, arena: &'a Arena, source: impl AsRef<[u8]>) -> Compilation<'a> {
        self.compile_files(arena, &["input.sml"], |_| Ok(source.as_ref().to_vec()))
    }

    /// Compiles files, in order, as one program. `read` supplies their contents, and those of the files that
    /// they name. A path that ends in `.mlb` or `.cm` is a project; one that ends in `.ir` or `.json` is IR,
    /// which is read and verified, and must be the only file; any other is Standard ML.
    ///
    /// ```
    /// let read = |path: &std::path::Path| match path.to_str() {
    ///     Some("main.mlb") => Ok("$(SML_LIB)/basis/basis.mlb main.sml".into()),
    ///     Some("main.sml") => Ok("val () = print \"Hello\"".into()),
    ///     _ => Err(std::io::ErrorKind::NotFound.into()),
    /// };
    /// let arena = mlc::ir::Arena::new();
    /// let compiled = mlc::Compiler::new().whole_program(true).compile_files(&arena, &["main.mlb"], read);
    /// assert!(compiled.program.is_some());
    /// ```
    pub fn compile_files<'a>(
        &self,
        arena: &'a Arena,
        paths: &[impl AsRef<Path>],
        read: impl FnMut(&Path) -> io::Result<Vec<u8>>,
    ) -> Compilation<'a> {
        Workspace::for_one_run(self).compile(arena, paths, read)
    }
}

pub(crate) fn compile<'a>(
    workspace: &mut Workspace,
    arena: &'a Arena,
    paths: &[&Path],
    read: Read<'_>,
) -> Compilation<'a> {
    let mut result = Compilation::default();
    if let Some(conflict) = workspace.options.project.extensions.conflict() {
        result.diagnostics.push(Diagnostic::error("usage::extensions", conflict.to_string()));
        return result;
    }
    let started = Instant::now();
    let mut files = Vec::new();
    for &path in paths {
        match read(path) {
            Ok(bytes) if paths.len() > 1 && InputKind::of_file(path, &bytes).is_ir() => {
                let message =
                    format!("{} is IR, so it must be the only file of its program", Escaped::path(path));
                result.diagnostics.push(Diagnostic::error("usage::inputs", message));
            }
            Ok(bytes) => files.push(Input { path: path.to_owned(), bytes }),
            Err(error) => {
                let message = format!("cannot read {}: {error}", Escaped::path(path));
                result.diagnostics.push(Diagnostic::error("io::read", message));
            }
        }
    }
    if result.diagnostics.is_empty() {
        let bytes = files.iter().map(|file| file.bytes.len()).sum();
        result.phases.push(Phase::since(started, "read", bytes, "bytes"));
        match files.pop_if(|file| InputKind::of_file(&file.path, &file.bytes).is_ir()) {
            Some(file) => from_ir::compile(&workspace.options, arena, file, &mut result),
            None => from_source::compile(workspace, arena, files, read, &mut result),
        }
        passes::apply(&workspace.options.passes, workspace.options.keep_exports, arena, &mut result);
    }
    result
}

pub(crate) type Read<'r> = &'r mut dyn FnMut(&Path) -> io::Result<Vec<u8>>;

/// What a file holds, going by its name.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InputKind {
    Source,
    Text,
    Json,
}

impl InputKind {
    pub fn of(path: &Path) -> Self {
        match path.extension() {
            Some(extension) if extension.eq_ignore_ascii_case("ir") => InputKind::Text,
            Some(extension) if extension.eq_ignore_ascii_case("json") => InputKind::Json,
            _ => InputKind::Source,
        }
    }

    pub fn is_ir(self) -> bool {
        self != InputKind::Source
    }

    /// The most bytes that a file may have. IR is several times the size of its source.
    pub fn size_limit(self) -> usize {
        if self.is_ir() { 512 << 20 } else { mlc_syntax::limits::FILE_SIZE }
    }
}

/// The time that a phase took, and the size of what it made or went through.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct Phase {
    pub name: &'static str,
    pub time: Duration,
    pub size: usize,
    pub unit: &'static str,
}

impl Phase {
    pub fn since(started: Instant, name: &'static str, size: usize, unit: &'static str) -> Self {
        Phase { name, time: started.elapsed(), size, unit }
    }
}
