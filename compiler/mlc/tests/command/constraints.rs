//! `--emit-constraints`, on each program in `constraints/`.

use std::fs;

use crate::{Folder, files_in};

#[test]
fn each_program_has_its_listing() {
    for path in files_in("tests/command/constraints", "sml") {
        let source = fs::read_to_string(&path).unwrap();
        let ran = Folder::with(&[("a.sml", &source)]).mlc("--emit-constraints --message-format=short a.sml");
        assert_eq!(ran.status, i32::from(ran.out.contains("no solution")), "{ran:?}");
        insta::with_settings!({ omit_expression => true }, {
            insta::assert_snapshot!(path.file_stem().unwrap().to_str(), format!("{source}\n{}{}", ran.out, ran.err));
        });
    }
}
