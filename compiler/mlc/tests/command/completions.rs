//! `--completions`.

use std::process::Command;

use crate::{Folder, Ran};

#[test]
fn completions_know_the_options_and_their_values() {
    let folder = Folder::with(&[]);
    for shell in ["bash", "zsh", "fish"] {
        let script = folder.mlc(&format!("--completions {shell}")).succeeds();
        assert!(["emit-ir", "successor", "mismatch"].iter().all(|word| script.contains(word)), "{script}");
    }
    folder.mlc("--completions sh").fails(2, "bash");
}

#[test]
fn bash_completes_across_the_characters_that_it_breaks_words_at() {
    let folder = Folder::with(&[]);
    let script = folder.mlc("--completions bash").succeeds();
    // The line, the part of it that bash would replace, and what should replace it.
    for (line, last, wanted) in [
        ("mlc --emit-t", "--emit-t", "--emit-types"),
        ("mlc a.sml --ext=rows,var", "rows,var", "rows,variants"),
        ("mlc --explain type::mism", "mism", "mismatch"),
        ("mlc --deny=match::red", "red", "redundant"),
    ] {
        let ask =
            format!("COMP_LINE='{line}' COMP_POINT=99; _mlc_values mlc '{last}'; echo ${{COMPREPLY[@]}}");
        match Command::new("bash").args(["-c", &format!("{script}{ask}")]).output() {
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => return,
            output => assert_eq!(Ran::from(output.unwrap()).succeeds().trim(), wanted),
        }
    }
}
