//! `--explain`, and the options that take a code.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::process::Command;

use mlc::ir::{Name, Position, Program, Type, Var};

use crate::markdown::{self, Block};
use crate::{Folder, GOOD_IR, Ran, files_in};

/// The text of each example that uses the library, and what it gives.
macro_rules! compiled {
    ($({$($code:tt)*})*) => { [$((stringify!($($code)*), {$($code)*})),*] };
}

fn try_in_the_library(example: &str) -> Ran {
    let examples = compiled! {
        {
            let mut program = Program::default();
            program[Var::MATCH].ty = Type::INT;
            mlc_check::check(&mut program)
        }
        {
            let mut program = Program::default();
            program.add_var(Name::NONE, Type::INT, Position::NONE);
            mlc_check::check(&mut program)
        }
    };
    let tokens = |text: &str| text.split_whitespace().collect::<String>();
    let found = examples.into_iter().find(|own| tokens(own.0) == tokens(example)).expect("a copy above");
    let err = found.1.err().map(|error| format!("library: error[{}]", error.rule.code()));
    Ran { status: err.is_some().into(), out: String::new(), err: err.unwrap_or_default() }
}

fn try_out(block: &Block) -> Ran {
    let name = format!("example.{}", block.language);
    let folder = Folder::with(&[("a.sml", "val one = 1"), ("a.ir", GOOD_IR), (&name, &block.text)]);
    match block.language {
        "rust" => try_in_the_library(&block.text),
        "sh" => {
            let script = format!("mlc() {{ \"$0\" --message-format=short \"$@\"; }}\n{}", block.text);
            let mut shell = Command::new("sh");
            shell.args(["-c", &script, env!("CARGO_BIN_EXE_mlc")]).current_dir(folder.path(""));
            shell.output().expect("sh starts").into()
        }
        _ => folder.mlc(&format!("--message-format=short {} {name}", block.options)),
    }
}

/// What is wrong with the explanation of one code.
fn fault(section: &str) -> Option<String> {
    let heading = section.lines().next()?;
    let title = match heading.strip_suffix(" (warning)") {
        Some(code) => format!(": warning[{code}]"),
        None => format!(": error[{heading}]"),
    };
    let (blocks, prose) = markdown::split(section);
    if heading.starts_with("internal::") {
        assert!(prose.join(" ").contains("so it has no example"), "{heading}");
        return None;
    }
    assert_eq!(blocks.iter().map(|block| block.mark).collect::<Vec<_>>(), ["reject", ""], "{heading}");
    // Only Linux counts all of a process's memory against `ulimit -d`.
    if heading == "limit::memory" && !cfg!(target_os = "linux") {
        return None;
    }
    let (broken, fixed) = (try_out(&blocks[0]).err, try_out(&blocks[1]));
    let gives_code = !broken.is_empty() && broken.lines().all(|line| line.contains(&title));
    (!gives_code || fixed.status != 0 || !fixed.err.is_empty())
        .then(|| format!("{heading}\n  example: {broken}\n  fix: {}\n", fixed.err))
}

#[test]
fn each_example_gives_its_code_alone_and_its_fix_gives_no_message() {
    let faults_in = |path| {
        let page = format!("\n{}", fs::read_to_string(path).unwrap());
        page.split("\n## ").skip(1).filter_map(fault).collect::<String>()
    };
    // Reaching a limit takes seconds in a debug build, so the pages go side by side.
    let pages = files_in("src/command/explanations", "md").into_iter();
    let threads: Vec<_> = pages.map(|path| std::thread::spawn(move || faults_in(path))).collect();
    let faults: String = threads.into_iter().map(|thread| thread.join().unwrap()).collect();
    assert!(faults.is_empty(), "{faults}");
}

/// Gathers the string literals of the form `"family::name"` in the Rust files under `path`.
fn codes_in(path: &Path, codes: &mut BTreeSet<String>) {
    if let Ok(entries) = fs::read_dir(path) {
        entries.flatten().for_each(|entry| codes_in(&entry.path(), codes));
    } else if path.extension().is_some_and(|extension| extension == "rs") {
        let is_word =
            |word: &str| !word.is_empty() && word.chars().all(|c| c.is_ascii_lowercase() || c == '_');
        let is_code =
            |text: &&str| text.split_once("::").is_some_and(|parts| is_word(parts.0) && is_word(parts.1));
        let source = fs::read_to_string(path).expect("a readable file");
        codes.extend(source.split('"').filter(is_code).map(str::to_owned));
    }
}

#[test]
fn the_codes_explained_are_those_of_the_source() {
    let mut given: BTreeSet<String> =
        mlc_check::Rule::ALL.iter().map(|rule| rule.code().to_owned()).collect();
    for member in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("..")).unwrap() {
        codes_in(&member.unwrap().path().join("src"), &mut given);
    }
    let list = Folder::with(&[]).mlc("--explain").succeeds();
    let explained: BTreeSet<String> = list.lines().map(|line| line.replace(" (warning)", "")).collect();
    assert_eq!(explained.len(), list.lines().count(), "a code is explained twice");
    let odd: Vec<_> = given.symmetric_difference(&explained).collect();
    assert!(odd.is_empty(), "either given or explained, but not both: {odd:?}");
}

#[test]
fn an_explanation_is_plain_text() {
    insta::assert_snapshot!(Folder::with(&[]).mlc("--explain name::unused").succeeds());
}

#[test]
fn an_unknown_code_gets_a_suggestion() {
    let folder = Folder::with(&[]);
    folder.mlc("--explain type::mismtach").fails(2, "did you mean `type::mismatch`?");
    folder.mlc("--explain inexhaustive").fails(2, "`match::inexhaustive` or `ir::inexhaustive`");
    folder.mlc("--explain E0308").fails(2, "no such code\n  `mlc --explain` lists");
}

#[test]
fn only_warnings_have_levels() {
    let folder = Folder::with(&[("a.sml", "fun f true = 1")]);
    folder.mlc("--allow type::mismatch a.sml").fails(2, "only warnings have a level");
    folder.mlc("--warn=name::unused,redundant a.sml").fails(2, "did you mean `match::redundant`?");
    folder.mlc("--deny all a.sml").fails(2, "no such code");
    folder.mlc("--deny warnings a.sml").fails(1, "error[match::inexhaustive]");
    folder.mlc("--allow match::inexhaustive --deny warnings a.sml").succeeds();
}

#[test]
fn human_messages_end_with_one_mention_of_explain() {
    let folder = Folder::with(&[("a.sml", "fun f true = 1 val n = f false")]);
    for (arguments, code) in [("a.sml", "match::inexhaustive"), ("--run a.sml", "run::uncaught")] {
        let err = folder.mlc(arguments).err;
        assert!(
            err.matches("--explain").count() == 1 && err.ends_with(&format!("--explain {code}`.\n")),
            "{err}"
        );
    }
}
