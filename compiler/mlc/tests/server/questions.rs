use serde_json::{Value, json};

use crate::editor::{Editor, list, text};

const LIBRARY: &str = "\
signature STACK = sig
  type 'a stack
  (* Adds an item. *)
  val push : 'a * 'a stack -> 'a stack
  val empty : 'a stack
end
structure Stack :> STACK = struct
  type 'a stack = 'a list
  fun push (item, rest) = item :: rest
  (* It has nothing (* at all *)
   * in ``` it. *)
  val empty = []
end
functor Twice (S : STACK) = struct
  fun twice x = S.push (x, S.push (x, S.empty))
end
";

const USER: &str = "\
structure T = Twice (Stack)
val ones : int Stack.stack = Stack.push (1, T.twice 1)
datatype shape = Dot | Box of {width : int, height : int}
fun area Dot = 0
  | area (Box size) = #width size * #height size
fun pair first second = let fun same it = it in (same second, List.length [first], Stack.empty) end
";

fn editor() -> Editor {
    Editor::with(&[
        ("all.mlb", "$(SML_LIB)/basis/basis.mlb local lib.sml in structure Stack functor Twice end user.sml"),
        ("lib.sml", LIBRARY),
        ("user.sml", USER),
    ])
}

#[test]
fn hover_has_the_type_at_this_use_the_scheme_and_the_comment() {
    let mut editor = editor();
    let mut hover = |place| {
        let shown = text(&editor.at("hover", "user.sml", place, json!({}))["contents"]["value"]);
        shown.replace("```sml\n", "").replace("\n```\n\n---\n\n", " / ").trim_end_matches("\n```").to_owned()
    };
    assert_eq!(
        hover("Stack.^push"),
        "int * int Stack.stack -> int Stack.stack / val push : 'a * 'a Stack.stack -> 'a Stack.stack / ```text\nAdds an item."
    );
    assert!(hover("Stack.^empty").ends_with("````text\nIt has nothing (* at all *)\nin ``` it.\n````"));
    assert_eq!(hover("same second"), "'b -> 'b / val same : 'a -> 'a");
    assert_eq!(hover("second,"), "val second : 'b");
    assert_eq!(hover("area (Box"), "val area : shape -> int");
    assert_eq!(hover("Box size"), "Box : {height : int, width : int} -> shape");
    assert_eq!(hover("shape ="), "datatype shape = Dot | Box of {height : int, width : int}");
    assert_eq!(hover("T.twice"), "structure T : sig\n  val twice : 'a -> 'a Stack.stack\nend");
    assert_eq!(hover("[first]"), "'a list");
}

#[test]
fn definitions_are_found_through_signatures_functors_and_build_files() {
    let mut editor = editor();
    let places = ["Stack.^push", "Stack.^stack", "T.^twice", "Stack.push", "Twice (", "Dot = 0", "size *"];
    let found = places
        .map(|place| editor.at("definition", "user.sml", place, json!({})))
        .map(|found| editor.show(&found));
    assert_eq!(
        found,
        [
            "lib.sml:9 push",
            "lib.sml:8 stack",
            "lib.sml:15 twice",
            "lib.sml:7 Stack",
            "lib.sml:14 Twice",
            "user.sml:3 Dot",
            "user.sml:5 size"
        ]
    );
    editor.open("lib.sml");
    let found =
        ["definition", "implementation"].map(|method| editor.at(method, "lib.sml", "S.^empty", json!({})));
    assert_eq!([editor.show(&found[0]), editor.show(&found[1][0])], ["lib.sml:5 empty", "lib.sml:12 empty"]);
}

#[test]
fn a_definition_in_the_basis_can_be_opened() {
    let mut editor = editor();
    let found = editor.at("definition", "user.sml", "List.^length", json!({}));
    let source = std::fs::read_to_string(text(&found["uri"]).trim_start_matches("file://")).unwrap();
    let [line, column] =
        ["line", "character"].map(|key| found["range"]["start"][key].as_u64().unwrap() as usize);
    assert!(source.lines().nth(line).unwrap()[column..].starts_with("length"));
}

#[test]
fn references_and_highlights() {
    let mut editor = editor();
    let mut references = |place, include: bool| {
        let found = editor.at(
            "references",
            "user.sml",
            place,
            json!({ "context": { "includeDeclaration": include } }),
        );
        list(&found).iter().map(|found| editor.show(found)).collect::<Vec<_>>().join(", ")
    };
    assert_eq!(
        references("Stack.^push", true),
        "lib.sml:4 push, lib.sml:9 push, lib.sml:15 push, lib.sml:15 push, user.sml:2 push"
    );
    assert_eq!(references("area Dot", false), "user.sml:5 area");
    assert_eq!(list(&editor.at("documentHighlight", "user.sml", "size)", json!({}))).len(), 3);
}

#[test]
fn symbols() {
    fn tree(symbols: &Value) -> String {
        let one = |symbol: &Value| {
            text(&symbol["name"])
                + &symbol.get("children").map_or(String::new(), |inner| format!("({})", tree(inner)))
        };
        list(symbols).iter().map(one).collect::<Vec<_>>().join(" ")
    }
    let mut editor = editor();
    assert_eq!(
        tree(&editor.at("documentSymbol", "user.sml", "", json!({}))),
        "T ones shape(Dot Box) area pair"
    );
    let found = editor.ask("workspace/symbol", json!({ "query": "twc" }));
    assert_eq!(
        (tree(&found), text(&found[1]["containerName"])),
        ("Twice twice".to_owned(), "Twice".to_owned())
    );
    editor.open("lib.sml");
    assert_eq!(
        tree(&editor.at("documentSymbol", "lib.sml", "", json!({}))),
        "STACK(stack push empty) Stack(stack push empty) Twice(twice)"
    );
}

#[test]
fn completion_of_names_members_and_fields() {
    let complete = |old: &str, new: &str| {
        let mut editor = editor();
        editor.replace("user.sml", old, &new.replace('^', ""));
        let items = list(&editor.at("completion", "user.sml", new, json!({}))["items"]);
        items
            .iter()
            .map(|item| {
                text(&item["label"])
                    + &item.get("detail").map_or(String::new(), |ty| format!(" : {}", text(ty)))
            })
            .collect::<Vec<_>>()
    };
    assert_eq!(complete("same second", "same sec^"), ["second : 'a"]);
    assert_eq!(
        complete("Stack.empty", "(Stack.^)"),
        ["stack", "push : 'a * 'a Stack.stack -> 'a Stack.stack", "empty : 'a Stack.stack"]
    );
    assert_eq!(complete("#height size", "#^ size"), ["height : int", "width : int"]);
    assert_eq!(complete("= 0", "= #w^"), ["width"]);
    assert_eq!(complete("= 0", "= Char.isU^"), ["isUpper : char -> bool"]);
    assert_eq!(complete("= 0", "= StringC^"), ["StringCvt"]);
    assert_eq!(complete("= 0", "= explo^"), ["explode : string -> char list"]);
}

#[test]
fn inlay_hints_are_for_variables_without_an_annotation() {
    let mut editor = editor();
    let range =
        json!({ "start": { "line": 0, "character": 0 }, "end": editor.position("user.sml", "let fun") });
    let hints = list(&editor.at("inlayHint", "user.sml", "", json!({ "range": range })));
    let labels: Vec<String> = hints.iter().map(|hint| text(&hint["label"])).collect();
    assert_eq!(
        labels,
        [
            ": shape -> int",
            ": {height : int, width : int}",
            ": 'a -> 'b -> 'b * int * 'c Stack.stack",
            ": 'a",
            ": 'b"
        ]
    );
    assert_eq!(hints[3]["position"], editor.position("user.sml", "first^ second"));
}

#[test]
fn hover_simplifies_a_type_under_subtyping() {
    let source =
        "(* mlc: subtyping *)\nfun name `Red = \"red\" | name `Green = \"green\"\nval cell = ref [1]\n";
    let mut editor = Editor::with(&[("a.sml", source)]);
    for (place, expected) in
        [("name", "val name : [`Green | `Red] -> string"), ("cell", "val cell : int list ref")]
    {
        let shown = text(&editor.at("hover", "a.sml", place, json!({}))["contents"]["value"]);
        assert!(shown.contains(expected), "{shown}");
    }
}
