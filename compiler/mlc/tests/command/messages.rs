//! The three formats of messages, and timings.

use serde_json::{Value, json};

use crate::{BAD_IR, Folder, GOOD_IR};

#[test]
fn a_human_message_shows_its_source_without_colour_in_a_pipe() {
    insta::assert_snapshot!(Folder::with(&[("a.ir", BAD_IR)]).mlc("a.ir").err, @r#"
    error[ir::mismatch]: this term has type `string`, but `int` is expected
       ╭─[a.ir:3:17]
     3 │ let one : int = "one"
       ·                 ─────
       ╰────
      help: the rule: A term or pattern has the type that its context needs.

    For more about a code, try `mlc --explain ir::mismatch`.
    "#);
}

#[test]
fn a_terminal_gets_colour_unless_it_is_declined() {
    use std::io::Read;
    let folder = Folder::with(&[("a.ir", BAD_IR)]);
    for (no_color, term, coloured) in [("", "xterm", true), ("1", "xterm", false), ("", "dumb", false)] {
        let terminal = nix::pty::openpty(None, None).unwrap();
        let mut command = folder.command("a.ir");
        command.env("NO_COLOR", no_color).env("TERM", term).stderr(terminal.slave).status().unwrap();
        let mut first = [0];
        std::fs::File::from(terminal.master).read_exact(&mut first).unwrap();
        assert_eq!(first[0], if coloured { 0x1b } else { b'e' });
    }
}

#[test]
fn far_apart_labels_get_a_frame_each_and_long_ones_are_cut() {
    let source = format!("val x = let val y = 1{}in y", "\n".repeat(50));
    let err = Folder::with(&[("a.sml", &source)]).mlc("a.sml").err;
    assert!(err.contains("[a.sml:1:9]") && err.contains("[a.sml:51:5]") && err.lines().count() < 16, "{err}");

    let source = format!("ir version 1 let n : int = ({}0)", "0,\n".repeat(50));
    let err = Folder::with(&[("a.ir", &source)]).mlc("a.ir").err;
    assert!(err.contains(" 1 │") && !err.contains(" 2 │"), "{err}");
}

#[test]
fn a_short_message_is_one_line() {
    let ran = Folder::with(&[("a.ir", BAD_IR)]).mlc("--message-format=short a.ir");
    assert_eq!(
        ran.err,
        "a.ir:3:17: error[ir::mismatch]: this term has type `string`, but `int` is expected\n"
    );
}

#[test]
fn a_json_message_is_one_object_a_line() {
    let folder = Folder::with(&[("a.sml", "val s = \"é\" (* open")]);
    let objects = |arguments| -> Vec<Value> {
        folder.mlc(arguments).err.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    };
    let [error] = &objects("--message-format=json a.sml")[..] else { panic!("one error") };
    let place = json!({ "file": "a.sml", "line": 1, "column": 13, "end_line": 1, "end_column": 15 });
    assert_eq!((&error["severity"], &error["code"]), (&json!("error"), &json!("syntax::unclosed_comment")));
    assert_eq!((&error["place"], &error["labels"][0]["place"]), (&place, &place));
    assert!(error["message"].is_string() && error["help"].is_string());

    let unread = objects("--message-format=json b.sml c.sml");
    assert!(unread.len() == 2 && unread.iter().all(|error| error["place"].is_null()));
}

#[test]
fn warnings_do_not_stop_the_output() {
    let ran = Folder::with(&[]).mlc_reading("--message-format=short --emit-types -", "fun f true = 1");
    assert_eq!((ran.status, ran.out.as_str()), (0, "val f : bool -> int\n"));
    assert!(ran.err.starts_with("<stdin>:1:") && ran.err.contains(": warning["), "{ran:?}");
}

#[test]
fn many_warnings_on_one_long_line_each_stay_short() {
    let source = format!("(* {} *) {}", "é".repeat(500_000), "fun f true = 1 ".repeat(1000));
    let ran = Folder::with(&[("a.sml", &source)]).mlc("a.sml");
    assert_eq!((ran.status, ran.err.matches("warning[").count()), (0, 1000));
    assert!(ran.err.lines().all(|line| line.chars().count() < 300));
    assert!(ran.err.contains("[a.sml:1:5149"), "columns count characters from the start of the real line");
}

#[cfg(unix)]
#[test]
fn control_characters_in_names_and_sources_reach_no_terminal() {
    use std::os::unix::ffi::OsStrExt;
    let name = std::ffi::OsStr::from_bytes(b"new\nline \x1b[2J \xc3\xa9.sml");
    let folder = Folder::with(&[]);
    std::fs::write(folder.path("").join(name), "(* \x1b[2J \u{9b} *) val").unwrap();
    for format in ["short", "human"] {
        let output = folder.command(&format!("--message-format={format}")).arg(name).output().unwrap();
        let ran = crate::Ran::from(output);
        assert!(ran.err.chars().all(|character| character == '\n' || !character.is_control()), "{ran:?}");
        ran.fails(1, "new\\x0Aline \\x1B[2J é.sml:1:17");
    }
}

#[test]
fn timings_name_each_phase_on_standard_error() {
    let folder = Folder::with(&[("a.sml", "val x = 1"), ("a.ir", GOOD_IR)]);
    let phases = |arguments| -> Vec<String> {
        folder
            .mlc(arguments)
            .err
            .lines()
            .filter_map(|line| Some(line.split_once(' ')?.0.to_owned()))
            .collect()
    };
    assert_eq!(phases("--timings a.sml"), ["read", "parse", "basis", "elaborate", "check"]);
    assert_eq!(phases("--timings --emit-ir a.ir"), ["read", "parse", "check", "print"]);
    assert_eq!(folder.mlc("--timings --emit-ir a.ir").out, GOOD_IR);
}
