//! Several mistakes in one file: each gets one message, and nothing else gets any.

use bumpalo::Bump;
use mlc_syntax::{Extensions, File, Fixities, Sources, Symbols, lex, parse_in_batches, parse_tokens};

use crate::show::Show;
use crate::with_parsed;

crate::snapshots! {
    accepted: false;

    at_top_level: [
        "val a = -1\nval b = 2\nfun f x => x\nval c = (1, 2\nval d = if a then b\nval e = 5",
        "val a = +; val b = [1; 2]; val c = 3",
        "print (1 +);\nprint 2;\nprint [3,];",
        "val s = “one”\nval t = 1 +\nval u = \"\\q\" ^ )",
        "val a = +\nval b = 1 (* never closed\nval c = +",
    ]
    inside_blocks: [
        "structure S = struct\n  val a = map fn x => x\n  val b = 1\n  fun f = 2\nend\nval c = -1",
        "signature S = sig\n  val a = 1\n  type t\n  fun f : int\n  val g : (int, int)\nend",
        "fun f x =\n  let val a = -1\n      val b = [1; 2]\n  in a +\n  end\nfun g = 1",
        "local\n  val a = -1\nin\n  val b = -2\nend",
        "structure S : = struct\nval a = 1\nend\nval b = -1",
        "functor F (val a = 1\n           type t) = struct\n  val b = 2\nend\nval c = -1",
    ]
    when_ends_do_not_pair_up: [
        "structure S = struct\n  fun f x =\n    let val y = x in y\n  fun g x = -1\nend\nval z = -2",
        "fun f x =\n  let y = x in\n  y\nfun g (start, end) = 1\nval z = -2",
        "structure S = struct\nfun f x = let y = x in y\nval a = 1\nend\nval z = -2",
    ]
}

fn error_lines(source: &str) -> Vec<u32> {
    with_parsed(source, |outcome, sources, _| {
        outcome.err().iter().flatten().map(|error| sources.locate(error.span.start).line).collect()
    })
}

#[test]
fn losing_any_one_word_gives_at_most_one_error() {
    let program = "signature S = sig
  type t
  val f : t * int -> { a : t }
end
structure A :> S where type t = int = struct
  datatype u = U | V of int
  local
    fun g ( U , n ) = n
      | g ( V m , _ ) = m
  in
    fun f ( x , n ) =
      let
        val y = if x < n then [ x , n ] else [ ]
        val z = case y of nil => 0 | h :: _ => h
      in
        { a = g ( V z , n ) }
      end
  end
end
val last = A.f ( 1 , 2 )";
    assert_eq!(error_lines(program), []);
    for word in program.split_whitespace() {
        let start = word.as_ptr().addr() - program.as_ptr().addr();
        let damaged = [&program[..start], &" ".repeat(word.len()), &program[start + word.len()..]].concat();
        assert!(error_lines(&damaged).len() <= 1, "{damaged}\n{}", crate::outcome(&*damaged));
    }
}

#[test]
fn the_errors_of_one_file_are_bounded() {
    assert_eq!(error_lines(&"val x = +\n".repeat(10_000)), (1..=50).collect::<Vec<_>>());
}

#[test]
fn an_error_deep_inside_is_reported_once() {
    let open = "let\nval x =\n".repeat(20_000);
    assert_eq!(error_lines(&format!("{open}+")), [40_001]);
    assert_eq!(error_lines(&format!("{open}+{}", " in x end".repeat(20_000))), [40_001]);
}

/// The tree, error nodes included, which must also be what the batches hold.
fn tree(source: &str) -> String {
    let (arena, mut sources, mut symbols) = (Bump::new(), Sources::default(), Symbols::default());
    let mut fixities = Fixities::standard(&mut symbols);
    let file = sources.add("test.sml".into(), source.into()).expect("a small file");
    let tokens = lex(&arena, &sources, file, &mut symbols, Extensions::default());
    let (mut delivered, file) = (Vec::new(), File { sources: &sources, tokens: &tokens, symbols: &symbols });
    let parsed = parse_tokens(&arena, &sources, &tokens, &symbols, &mut fixities.clone());
    let in_batches = parse_in_batches(&arena, file, &mut fixities, &mut Bump::new(), |batch| {
        delivered.extend(batch.declarations().iter().map(|dec| dec.show(&symbols)));
        batch.into_arena()
    });
    assert!(!parsed.errors.is_empty() && parsed.errors.len() == in_batches.errors.len());
    assert_eq!(delivered, parsed.unit.decs.iter().map(|dec| dec.show(&symbols)).collect::<Vec<_>>());
    crate::show::unit(parsed.unit, &symbols).join("\n")
}

#[test]
fn error_nodes() {
    let sources = [
        "val a = 1\nval (b : int, SOME c, {d = e, f}) = +\nval g = 2",
        "fun f x = let val hidden = 1 in x end +\nand g y = y\nval a = 1",
        "val a = map fn x => x\nval b = 2",
        "val a = f type\nval b = 2",
        "val a = b; c)\nval d = 1",
        "fun f 0 = 1 | g n = n\nval a = 1",
        "datatype 'a t = A of | B and u = C withtype v = int\nexception E of",
        "datatype t = datatype\nopen 1\nval a = 1",
        "val a = 1\ndata T = A | B\nval b = 2",
        "structure S = struct\n  val a = 1\n  val b = +\n  val c = 3\nend",
        "structure S : = struct val hidden = 1 end\nsignature T = 1\nfunctor F = S",
        "signature S = sig\n  type t\n  val a = 1\n  type u = 'a\n  val b : t\nend",
        "val a = let val b = 1\n            val c : 'a = +\n        in b end",
        "val a = 1\nval b = 2 (* val c = 3",
        "(* mlc: nothing *) val a = 1",
    ];
    let case = |source: &str| format!("{source}\n    {}\n", tree(source).replace('\n', "\n    "));
    insta::assert_snapshot!(sources.map(case).join("\n"));
}

#[test]
fn a_declaration_is_not_delivered_while_an_error_can_replace_it() {
    for before in 490..510 {
        let tree = tree(&format!("{}val b = map fn x => x", "val a = 1\n".repeat(before)));
        assert_eq!(tree.lines().skip(before).collect::<Vec<_>>(), ["(error Variable:b)"]);
    }
}
