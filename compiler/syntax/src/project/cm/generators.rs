//! Members that are input for a generator of lexers or parsers.
//!
//! Only the commands named here are ever run, on a copy in a temporary folder, under a name of our choosing. So
//! nothing that a project spells out reaches a command line, and nothing is written into the project.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};
use std::{io, thread};

use rustc_hash::FxHashMap;

use super::super::loader::Loader;
use crate::{Diagnostic, FileId, Span};

pub(super) struct Generator {
    /// The first that is installed is run.
    commands: &'static [&'static [&'static str]],
    /// What it appends to the name of its input, for each file that it writes.
    suffixes: &'static [&'static str],
}

impl Generator {
    pub fn of_class(class: &str) -> Option<Generator> {
        let (commands, suffixes): (&[&[&str]], &[&str]) = match class {
            "mlyacc" | "ml-yacc" => (&[&["ml-yacc"], &["mlyacc"]], &[".sig", ".sml"]),
            "mllex" | "ml-lex" => (&[&["ml-lex"], &["mllex"], &["ml-ulex", "--ml-lex-mode"]], &[".sml"]),
            "ml-ulex" => (&[&["ml-ulex"], &["mlulex"]], &[".sml"]),
            "ml-antlr" => (&[&["ml-antlr"], &["mlantlr"]], &[".sml"]),
            _ => return None,
        };
        Some(Generator { commands, suffixes })
    }
}

/// The last run of a generator on each file. An editor has a project planned at every keystroke, and its grammar stays
/// newer than the generated files, since those are never written.
#[derive(Clone, Debug, Default)]
pub struct Generated(Arc<Mutex<FxHashMap<PathBuf, Run>>>);

#[derive(Debug)]
struct Run {
    command: &'static str,
    input: String,
    outcome: Said,
}

/// The text of each file that a generator writes, or else its complaint.
type Said = Result<Vec<String>, String>;

impl Generated {
    fn run(&self, generator: &Generator, path: &Path, input: &str) -> Result<Said, Failure> {
        let (mut runs, command) =
            (self.0.lock().unwrap_or_else(PoisonError::into_inner), generator.commands[0][0]);
        if let Some(last) = runs.get(path).filter(|last| last.command == command && last.input == input) {
            return Ok(last.outcome.clone());
        }
        let outcome = run(generator, input, &path.file_name().unwrap_or_default().to_string_lossy())?;
        runs.insert(path.to_owned(), Run { command, input: input.to_owned(), outcome: outcome.clone() });
        Ok(outcome)
    }
}

const COPY: &str = "mlc-input";
const PATIENCE: Duration = Duration::from_secs(120);

enum Failure {
    NotInstalled,
    Io(io::Error),
}

impl From<io::Error> for Failure {
    fn from(cause: io::Error) -> Self {
        Failure::Io(cause)
    }
}

/// Whether the file is known to be older than its source.
pub(super) fn is_stale(generated: &Path, source: &Path) -> bool {
    let time = |path: &Path| fs::metadata(path).and_then(|file| file.modified()).ok();
    time(generated).zip(time(source)).is_some_and(|(generated, source)| generated < source)
}

impl Loader<'_, '_> {
    /// The sources that are generated from the file at `path`.
    pub(super) fn generated(&mut self, generator: &Generator, path: &Path, at: Span) -> Option<Vec<FileId>> {
        let outputs = generator.suffixes.iter().map(|suffix| path.with_added_extension(&suffix[1..]));
        let outputs: Vec<PathBuf> = outputs.collect();
        let input = self.require(&[path.to_owned()], at)?;
        let existing = |this: &mut Self| -> Option<Vec<FileId>> {
            outputs.iter().map(|output| this.find(std::slice::from_ref(output), at).ok()?).collect()
        };
        if !outputs.iter().any(|output| is_stale(output, path))
            && let Some(files) = existing(self)
        {
            return Some(files);
        }
        let command = generator.commands[0][0];
        let error = |message: String| Diagnostic::error("project::generator", at, message);
        let error = match self.generated.run(generator, path, self.sources.text(input)) {
            Ok(Ok(texts)) => {
                return outputs
                    .iter()
                    .zip(texts)
                    .map(|(path, text)| self.add(path.clone(), text.into()))
                    .collect();
            }
            Err(Failure::NotInstalled) => {
                let help =
                    format!("install `{command}`, which comes with SML/NJ, or generate the file elsewhere");
                if let Some(files) = existing(self) {
                    let message = format!("{path:?} is newer than what was generated from it");
                    self.plan.diagnostics.push(Diagnostic::warning("project::stale", at, message).help(help));
                    return Some(files);
                }
                error(format!("{path:?} needs `{command}`, which is not installed")).help(help)
            }
            Err(Failure::Io(cause)) => error(format!("cannot run `{command}` on {path:?}: {cause}")),
            Ok(Err(said)) => {
                let said: Vec<_> = said.lines().filter(|line| !line.trim().is_empty()).take(10).collect();
                let error = error(format!("`{command}` refuses {path:?}")).help(said.join("\n"));
                match said.iter().find_map(|line| self.line_named_in(line, input)) {
                    Some(span) => Diagnostic { span, ..error },
                    None => error,
                }
            }
        };
        self.report(Err(error))
    }

    fn line_named_in(&self, message: &str, file: FileId) -> Option<Span> {
        let digits = message.split_once("line ")?.1.split(|it: char| !it.is_ascii_digit()).next()?;
        let start = self.sources.offset(file, digits.parse().ok()?, 1)?;
        Some(Span { start, end: start })
    }
}

fn run(generator: &Generator, input: &str, name: &str) -> Result<Said, Failure> {
    let folder = tempfile::tempdir()?;
    let inside = |name: &str| folder.path().join(name);
    let text = |file: &str| fs::read(inside(file)).map(|bytes| crate::decode(bytes).replace(COPY, name));
    fs::write(inside(COPY), input)?;
    let log = File::create(inside("log"))?;
    for command in generator.commands {
        let started = Command::new(command[0])
            .args(&command[1..])
            .arg(COPY)
            .current_dir(folder.path())
            .stdin(Stdio::null())
            .stdout(log.try_clone()?)
            .stderr(log.try_clone()?)
            .spawn();
        let mut child = match started {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => continue,
            started => started?,
        };
        let deadline = Instant::now() + PATIENCE;
        while child.try_wait()?.is_none() {
            if Instant::now() > deadline {
                child.kill().and_then(|()| child.wait())?;
                return Err(Failure::Io(io::ErrorKind::TimedOut.into()));
            }
            thread::sleep(Duration::from_millis(1));
        }
        let outputs = generator.suffixes.iter().map(|suffix| text(&format!("{COPY}{suffix}")));
        return match outputs.collect() {
            Ok(outputs) if child.wait()?.success() => Ok(Ok(outputs)),
            _ => Ok(Err(text("log")?)),
        };
    }
    Err(Failure::NotInstalled)
}
