use std::fs;

use serde_json::json;

use crate::editor::{Editor, text};

const FILES: [(&str, &str); 3] = [
    ("all.mlb", "$(SML_LIB)/basis/basis.mlb src/a.sml src/b.sml"),
    ("src/b.sml", "val b = A.n + 1"),
    ("src/a.sml", "structure A = struct val n = 1 end"),
];

#[test]
fn an_edit_breaks_and_mends_a_file_that_is_not_open() {
    let mut editor = Editor::with(&FILES);
    editor.replace("src/a.sml", "1", "\"one\"");
    editor.wait_for_messages("src/b.sml");
    assert_eq!(editor.messages("src/b.sml"), ["type::mismatch src/b.sml:1 A.n"]);
    editor.replace("src/a.sml", "\"one\"", "2");
    assert_eq!(editor.messages("src/b.sml"), [""; 0]);
    assert_eq!(editor.told, [""; 0]);
}

#[test]
fn a_project_is_found_in_another_folder_or_in_a_cm_file() {
    for build in [
        ("build/all.mlb", "$(SML_LIB)/basis/basis.mlb ../src/a.sml ../src/b.sml"),
        ("all.cm", "Group is $/basis.cm src/b.sml src/a.sml"),
    ] {
        let mut editor =
            Editor::with(&[build, FILES[2], ("src/b.sml", "structure B = struct val b = A.n end")]);
        let found = editor.at("definition", "src/b.sml", "A.^n", json!({}));
        assert_eq!(editor.show(&found), "src/a.sml:1 n");
    }
    assert_eq!(
        Editor::with(&[FILES[2], FILES[1]]).messages("src/b.sml"),
        ["name::unbound_module src/b.sml:1 A.n"]
    );
}

#[test]
fn a_generator_runs_again_only_when_its_input_has_changed() {
    let mut editor = Editor::with(&[
        (
            "bin/mllex",
            "#!/bin/sh\nread -r line < \"$1\"; echo \"$line\" > \"$1.sml\"; echo run >> \"$0.log\"",
        ),
        ("all.cm", "Group is $/basis.cm a.lex b.sml"),
        ("a.lex", "structure A = struct val n = 1 end\n"),
        ("b.sml", "structure B = struct val b = A.n + 1 end"),
    ]);
    let runs = |editor: &Editor| {
        fs::read_to_string(editor.folder.path().join("bin/mllex.log")).unwrap().lines().count()
    };
    assert_eq!(editor.messages("b.sml"), [""; 0]);
    editor.replace("b.sml", "1", "2");
    assert_eq!((editor.messages("b.sml").len(), runs(&editor)), (0, 1));
    fs::write(editor.folder.path().join("a.lex"), "structure A = struct val n = () end\n").unwrap();
    editor.replace("b.sml", "2", "3");
    assert_eq!((editor.messages("b.sml").len(), runs(&editor)), (1, 2));
}

#[test]
fn where_several_projects_fit_it_says_which_and_an_option_chooses() {
    let files = [
        FILES[0],
        ("other.mlb", "$(SML_LIB)/basis/basis.mlb $(PART).sml src/b.sml"),
        ("none.sml", ""),
        FILES[2],
        FILES[1],
    ];
    let mut editor = Editor::start("--mlb-path-var PART=none", &files);
    assert_eq!(editor.messages("src/b.sml"), [""; 0]);
    let told = text(&editor.told[0]["message"]);
    assert!(told.contains("all.mlb. It is also in ") && told.contains("other.mlb"), "{told}");
    let mut editor = Editor::start("--mlb-path-var PART=none other.mlb", &files);
    assert_eq!(editor.messages("src/b.sml"), ["name::unbound_module src/b.sml:1 A.n"]);
}

#[test]
fn an_option_turns_extensions_on() {
    let files = [("a.sml", "fun x r = #x r")];
    assert_eq!(Editor::with(&files).messages("a.sml").len(), 1);
    assert_eq!(Editor::start("--ext rows", &files).messages("a.sml").len(), 0);
}

#[test]
fn a_deleted_file_is_reported_and_may_come_back() {
    let mut editor = Editor::with(&FILES);
    assert_eq!(editor.messages("all.mlb"), [""; 0]);
    let changed = |editor: &mut Editor, name: &str| {
        editor.notify(
            "workspace/didChangeWatchedFiles",
            json!({ "changes": [{ "uri": editor.uri(name), "type": 3 }] }),
        )
    };
    fs::remove_file(editor.folder.path().join("src/b.sml")).unwrap();
    changed(&mut editor, "src/b.sml");
    assert_eq!(editor.messages("all.mlb").len(), 1);
    assert!(text(&editor.told[0]["message"]).starts_with("mlc cannot check this project: "));
    assert!(editor.at("hover", "src/a.sml", "n = 1", json!({})).is_null());
    fs::write(editor.folder.path().join("src/b.sml"), "").unwrap();
    changed(&mut editor, "src/b.sml");
    assert_eq!(editor.messages("all.mlb"), [""; 0]);
    fs::remove_file(editor.folder.path().join("all.mlb")).unwrap();
    changed(&mut editor, "all.mlb");
    assert!(editor.at("hover", "src/a.sml", "n = 1", json!({})).is_object());
}
