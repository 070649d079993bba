//! The examples and links of `README.md` and `docs/`.
//!
//! | Block | What holds |
//! | --- | --- |
//! | `sml`, `sml,reject`, `sml,ignore` | it compiles; it does not; nothing |
//! | `ir`, with a header | it verifies |
//! | `ir,emitted` | `--emit-ir` prints it for the last `sml` block, in the file that its `@file` names |
//! | `text,types`, `text,constraints`, `text,output` | likewise `--emit-types`, `--emit-constraints`, `--run` |
//! | `text,messages` | that block gets these messages, as `example.sml` |
//!
//! Further options may follow the mark, after a space.

use std::fs;
use std::path::{Path, PathBuf};

use crate::markdown::{self, Block};
use crate::{Folder, files_in};

fn pages() -> Vec<PathBuf> {
    [files_in("../..", "md"), files_in("../../docs", "md")].concat()
}

/// What is wrong with a block, which comes after the program `source`.
fn fault(block: &Block, source: &str) -> Option<String> {
    let Block { language, mark, options, text, .. } = block;
    let (input, flag) = match (*language, *mark) {
        ("sml", "" | "reject") => (text.as_str(), ""),
        ("ir", "") if text.starts_with("ir version") => (text.as_str(), ""),
        ("ir", "emitted") => (source, "--emit-ir"),
        ("text", "types") => (source, "--emit-types"),
        ("text", "constraints") => (source, "--emit-constraints"),
        ("text", "output") => (source, "--run"),
        ("text", "messages") => (source, ""),
        (_, "" | "ignore") => return None,
        _ => return Some(format!("unknown mark `{language},{mark}`")),
    };
    let named = text.lines().find_map(|line| line.strip_prefix("@file \"")?.strip_suffix('"'));
    let name = if (*language, *mark) == ("ir", "") { "example.ir" } else { named.unwrap_or("example.sml") };
    let ran = Folder::with(&[(name, input)]).mlc(&format!("{flag} {options} {name}"));
    let holds = match *mark {
        "" => ran.status == 0,
        "reject" => ran.status == 1,
        "messages" => ran.err.trim_end() == text.trim_end(),
        _ => ran.status == 0 && ran.out.trim_end() == text.trim_end(),
    };
    (!holds).then(|| format!("mlc exits with {}, and prints:\n{}{}", ran.status, ran.out, ran.err))
}

#[test]
fn the_examples_do_what_they_show() {
    let mut faults = String::new();
    for path in pages() {
        let (page, mut source) = (fs::read_to_string(&path).unwrap(), String::new());
        for block in markdown::split(&page).0 {
            if let Some(fault) = fault(&block, &source) {
                faults += &format!("{}:{}: {fault}\n", path.display(), block.line);
            }
            if block.language == "sml" {
                source = block.text;
            }
        }
    }
    assert!(faults.is_empty(), "{faults}");
}

fn has_anchor(path: &Path, anchor: &str) -> bool {
    let page = fs::read_to_string(path).unwrap_or_default();
    let prose = markdown::split(&page).1;
    prose.iter().filter(|line| line.starts_with('#')).any(|heading| {
        let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        words.chars().filter(|&letter| letter.is_alphanumeric() || "-_".contains(letter)).eq(anchor.chars())
    })
}

#[test]
fn the_links_resolve() {
    let mut broken = Vec::new();
    for path in pages() {
        let page = fs::read_to_string(&path).unwrap();
        let prose = markdown::split(&page).1.join("\n");
        let targets = prose.split("](").skip(1).filter_map(|rest| Some(rest.split_once(')')?.0));
        for target in targets.filter(|target| !target.contains([':', ' '])) {
            let (file, anchor) = target.split_once('#').unwrap_or((target, ""));
            let file = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            if !file.exists() || !anchor.is_empty() && !has_anchor(&file, anchor) {
                broken.push(format!("{}: {target}", path.display()));
            }
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
}

#[test]
fn every_option_is_described() {
    let page = include_str!("../../../../docs/command-line.md");
    let help = Folder::with(&[]).mlc("--help").succeeds();
    let words = help.split(|letter: char| !letter.is_ascii_lowercase() && letter != '-');
    for option in words.filter(|word| word.starts_with("--")) {
        assert!(page.contains(option), "docs/command-line.md lacks `{option}`");
    }
}
