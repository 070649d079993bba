use serde_json::{Value, json};

use crate::editor::{Editor, list, text};

fn action(editor: &mut Editor, place: &str, title: &str) -> Value {
    let actions = list(&editor.at("codeAction", "a.sml", place, json!({ "context": { "diagnostics": [] } })));
    actions
        .iter()
        .find(|action| text(&action["title"]).starts_with(title))
        .unwrap_or_else(|| panic!("{actions:?}"))
        .clone()
}

/// The text after the action, which must leave no message.
#[track_caller]
fn after(source: &str, place: &str, title: &str) -> String {
    let mut editor = Editor::with(&[("a.sml", source)]);
    let edits = action(&mut editor, place, title)["edit"]["changes"][editor.uri("a.sml")].clone();
    editor.apply("a.sml", &edits);
    assert_eq!(editor.messages("a.sml"), [""; 0], "{}", editor.texts["a.sml"]);
    editor.texts["a.sml"].replace("raise Fail \"not written yet\"", "?")
}

#[test]
fn a_spelling_is_taken() {
    assert_eq!(
        after("val count = 1 val n = cuont + cuont", "cuont", "Change"),
        "val count = 1 val n = count + count"
    );
    assert_eq!(after("val n = Lsit.length []", "Lsit", "Change"), "val n = List.length []");
    assert_eq!(after("val n = List.lenght []", "List", "Change"), "val n = List.length []");
    assert_eq!(after("val n = op List.lenght []", "List", "Change"), "val n = op List.length []");
    assert_eq!(after("val b = True", "True", "Change"), "val b = true");
    let (wrong, right) = (["cuont"; 9].join(" + "), ["count"; 9].join(" + "));
    let program = |sum: &str| format!("val count = 1 val n = {sum}");
    assert_eq!(after(&program(&wrong), "cuont", "Change"), program(&right));
}

#[test]
fn the_missing_cases_are_added() {
    let types = "structure S = struct datatype t = A | B of int | C end\n";
    let added = |source: &str, place| after(&format!("{types}{source}"), place, "Add").replace(types, "");
    assert_eq!(added("fun f S.A = (1)", "f S"), "fun f S.A = (1)\n  | f (S.B _) = ?\n  | f S.C = ?");
    assert_eq!(
        added("fun f x =\n  case x of\n      [] => 0\n    | [1] => 1", "case"),
        "fun f x =\n  case x of\n      [] => 0\n    | [1] => 1\n    | 1 :: _ :: _ => ?\n    | _ :: _ => ?"
    );
    assert_eq!(
        added("val f = fn true => fn x => x + 1", "fn true"),
        "val f = fn true => (fn x => x + 1)\n  | false => ?"
    );
}

#[test]
fn the_inferred_signature_is_written() {
    let body = "= struct datatype t = T of int type u = t list fun get (T n) = n structure I = struct val all : u = [] end end";
    let signature = "sig\n  datatype t = T of int\n  type u = t list\n  val get : t -> int\n  structure I : sig\n    val all : t list\n  end\nend";
    assert_eq!(
        after(&format!("structure S {body}"), "S =", "Write"),
        format!("structure S : {signature} {body}")
    );
    assert_eq!(
        after("val swap = fn (a, b) => (b, a)", "swap", "Write"),
        "val swap : 'a * 'b -> 'b * 'a = fn (a, b) => (b, a)"
    );
}

#[test]
fn the_ir_of_the_declaration_at_the_cursor_is_shown() {
    let mut editor = Editor::with(&[("a.sml", "fun id x = x\nval one = id 1\nval two = 2")]);
    let command = action(&mut editor, "id 1", "Show")["command"].clone();
    let ir = text(&editor.ask("workspace/executeCommand", command.clone()));
    assert!(ir.contains("let one @2:5 : int = id [int] 1") && !ir.contains("two"), "{ir}");
    assert_eq!(
        std::fs::read_to_string(text(&editor.told[0]["uri"]).trim_start_matches("file://")).unwrap(),
        ir
    );
    editor.replace("a.sml", "= 2", "= nothing");
    assert_eq!(
        editor.ask("workspace/executeCommand", command)["message"],
        "there is no IR while the program has errors"
    );
}
