use crate::{messages, output};

#[track_caller]
fn missing(source: &str) -> String {
    let said = messages(source);
    assert!(said.contains("warning[match::inexhaustive]") && said.lines().count() == 1, "{said}");
    said.rsplit('`').nth(1).unwrap_or_default().to_string()
}

#[test]
fn an_inexhaustive_match_shows_what_it_misses() {
    assert_eq!(missing("fun f [] = 0 | f [_] = 1"), "f (_ :: _ :: _)");
    assert_eq!(missing("val f = fn (true, _) => 0 | (_, SOME _) => 1"), "(false, NONE)");
    assert_eq!(missing("fun f x = case (x, x) of (0, _) => 0 | (_, 1) => 1"), "(1, 0)");
    assert_eq!(
        missing("val f = fn {a = SOME (ref 0), b} => b | {a = NONE, b} => b"),
        "{a = SOME (ref 1), ...}"
    );
    assert_eq!(missing("val f = fn \"\" => 0"), "\"0\"");
    assert_eq!(missing("val f = fn #\"a\" => 0"), "#\"b\"");
    assert_eq!(missing("fun f x = let val SOME y = x in y end"), "NONE");
}

#[test]
fn handlers_and_complete_matches_get_no_warning() {
    assert_eq!(messages("val _ = 1 handle Div => 2"), "");
    assert_eq!(messages("val f = fn (true, true) => 0 | (false, _) => 1 | (_, false) => 2"), "");
    let rules: Vec<String> = (0..256).map(|code| format!("#\"\\{code:03}\" => {code}")).collect();
    let source =
        format!("val code = fn {} val () = print (Int.toString (code #\"\\255\"))", rules.join(" | "));
    assert_eq!((messages(&source), output(&source)), (String::new(), "255".to_string()));
}

#[test]
fn a_rule_that_others_cover_together_is_redundant() {
    let said = messages("val f = fn (true, _) => 0\n | (_, true) => 1\n | (false, false) => 2\n | _ => 3");
    assert!(said.starts_with("4:4: warning[match::redundant]") && said.lines().count() == 1, "{said}");
    assert!(
        messages("exception A exception B = A val _ = 1 handle A => 2 | B => 3").contains("match::redundant")
    );
}

#[test]
fn a_functor_warns_once_however_often_it_is_applied() {
    let source = "functor F () = struct fun f 0 = 0 end structure A = F () structure B = F ()";
    assert_eq!(missing(source), "f 1");
}

#[test]
fn the_first_rule_that_matches_is_taken() {
    let source = "fun f ([], _) = \"a\" | f (_, []) = \"b\" | f (1 :: _, y :: _) = y | f (x :: _, \"z\" :: _) = \"z\" \
                  | f (x :: rest, y :: _) = Int.toString (x + length rest) ^ y \
                  val () = app (print o f) [([], []), ([1], []), ([1], [\"z\"]), ([2], [\"z\"]), ([2, 0], [\"y\"])]";
    assert_eq!(output(source), "abzz3y");
}

#[test]
fn a_curried_function_matches_only_once_it_has_all_its_arguments() {
    let source = "fun f true () = () val g = f false val () = g () handle Match => print \"late\"";
    assert_eq!(output(source), "late");
}

#[test]
fn deep_tuple_patterns_reach_their_variables() {
    let (pattern, value) = (0..30)
        .fold(("last".to_string(), "\"end\"".to_string()), |(pattern, value), index| {
            (format!("(x{index}, {pattern})"), format!("({index}, {value})"))
        });
    assert_eq!(
        output(&format!("val {pattern} = {value} val () = print (Int.toString (x3 + x20) ^ last)")),
        "23end"
    );
}
