//! Common mistakes, each beside the messages that its author would read.
//!
//! A case is `cases/MISTAKE.sml`. One that needs an option starts with `(* options: ... *)`.

use std::fs;
use std::path::Path;
use std::process::Command;

#[test]
fn each_mistake_has_its_message() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/mistakes/cases");
    let cases: Vec<_> = fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(cases.len() >= 40);
    for path in cases {
        let source = fs::read_to_string(&path).unwrap();
        let options = source.strip_prefix("(* options: ").and_then(|rest| rest.split_once(" *)"));
        let mut mlc = Command::new(env!("CARGO_BIN_EXE_mlc"));
        mlc.args(options.map(|options| options.0)).arg(path.file_name().unwrap()).current_dir(&folder);
        let output = mlc.output().unwrap();
        let messages = String::from_utf8(output.stderr).unwrap();
        assert_eq!(output.status.code(), Some(messages.contains("error[").into()), "{messages}");
        assert_eq!(messages.matches("mlc --explain").count(), 1, "{path:?}: {messages}");
        insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
            insta::assert_snapshot!(path.file_stem().unwrap().to_str(), format!("{source}\n{messages}"));
        });
    }
}
