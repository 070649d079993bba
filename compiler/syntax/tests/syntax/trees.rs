//! What each form parses to.

use mlc_syntax::Span;
use mlc_syntax::ast::{DecKind, ExpKind, StrDec, TopDec};

use crate::show::Show;
use crate::{snapshots, with_parsed};

snapshots! {
    accepted: true;

    constants: [
        "[0, ~7, 007, 0x1F, ~0xff, 0w12, 0wxFFFFFFFFFFFFFFFF]",
        "[9223372036854775807, 9223372036854775808, ~9223372036854775808, ~0009223372036854775809]",
        "0x10000000000000000",
        "[1.5, ~0.25, 3e2, 2.5E~1, ~0.0]",
        "f 1e 0w 0x 2E~x",
        r#"["", "\a\b\t\n\v\f\r\"\\", "\^@\^_\065\255\u0041", "é", "(* kept *)"]"#,
        "\"one \\\n   \\line\"",
        r#"[#"a", #"\n", #"\ \z", #"\""]"#,
    ]
    identifiers_and_comments: [
        "f x' a_1 List.map A.B.c Int.+ A.* !?",
        "(op*) (op +, op =, op A.b)",
        "a (* one (* two *) \" *) b (**) c (***) d (*)*) e",
        "valid ending iffy",
        "{* = 1, 1 = 2, 2147483647 = 3, 2147483648 = #+ r}",
    ]
    expressions: [
        "((), (a), (a, b), (a; b; c), [], [a], {}, {x = 1}, #2 p)",
        "let val x = 1; val y = 2 in a; b end",
        "if a then b else c handle E => d",
        "while a do b orelse c",
        "raise a handle E => b | F => c",
        "fn a => case a of b => c | d => e",
        "a orelse b andalso c : t orelse d handle _ => e",
        "a andalso if b then c else d orelse e",
        "a orelse raise E",
        "f x : t : u",
    ]
    precedence_and_associativity: [
        "a + b * c - d",
        "a :: b :: c @ d = e",
        "f x + g y z before a := b o c",
        "infixr 6 ++ infix 7 ** ; a ++ b ** c ** d ++ e",
        "infix to; a to b := c",
        "nonfix + ; + (a, b)",
    ]
    scope_of_fixity: [
        "val x = let infix f in a f b end val y = a f b",
        "local infix f in infix g val x = a f b end val y = a f b g c",
        "local infix 1 f in infixr 2 f end; a f b f c",
        "local local infix f in infix g end in val x = a f b g c end val y = a g b",
        "structure S = struct infix f nonfix + end val x = a f b + c",
        "structure S = let infix f in F (infix g) end val x = a f b g c",
        "abstype t = T with infix f end val x = a f b",
    ]
    patterns: [
        r#"fn (_, ~1, "s", x, A.B, op +, (), [], [a, b]) => 0"#,
        "fn SOME x :: op :: (y, z) :: nil => 0",
        "fn {a, b : t, c as (d, _), e : t as f, 1 = g, ...} => 0 | {...} => 1 | {} => 2",
        "fn x : t as y :: z => 0",
        "fn x :: rest as y :: z => 0",
        "fn C x : t : u => 0",
    ]
    types: [
        "type t = int * 'a list list * (a * b) -> (a, b) M.map -> {x : a, 2 : {}}",
    ]
    value_declarations: [
        "val a = 1 and rec f = fn x => x and rec g = (fn y => y) : t",
        "val rec rec f = fn x => x",
        "fun f 0 y : t = y | f x _ = x and op + (a, b) = a",
        "infix ++ fun [] ++ b = b | (a :: c) ++ b = a | op ++ p = p",
        "infix ++ fun (a ++ b) c = a | ((SOME a) ++ _) c = c",
        "infix ++ fun (a ++ b) = a",
        "1; f x",
    ]
    unguarded_type_variables: [
        "val ('a, 'b) f = fn (x : 'c, y : 'a, z : 'c) => x",
        "fun f (x : 'a) = let val y : 'b = x exception E of 'c in y : 'd end",
        "val x = let type 'a t = 'a * 'b datatype 'c u = U of 'c * 'd in y : 'a end",
        "exception E of 'a; [] : 'b list",
    ]
    type_declarations: [
        "type ('a, 'b) t = 'a and u = v",
        "datatype 'a t = A | op B of 'a and u = + of v withtype v = u list",
        "datatype t = datatype M.u",
        "abstype t = T withtype u = t with val x = T end",
        "exception A and B of t and C = M.D",
        "val x = let local open A B.C in val y = z end in y end",
    ]
    structures_and_functors: [
        "structure A = struct ; local structure B = C.D in val x = 1 end end and E :> S = F (G : T) : U",
        "structure A = let val x = 1 in F (val y = x) end and B = F ()",
        "functor F (X : S) : T = X and G (type t) = struct end and H () :> T = A",
    ]
    signatures: [
        "signature S = sig val x : t and + : u; type 'a t and u = v eqtype w exception E of t and F end",
        "signature S = sig datatype t = A | B of t datatype u = datatype M.u structure A : T and B : U end",
        "signature S = sig include A B include C where type t = u sharing type t = A.t = u sharing A = B.C end",
        "signature S = T where type 'a A.t = 'a list and type u = v where type w = x and U = V",
    ]
}

#[test]
fn a_unit_lists_the_modules_it_uses_once_each() {
    let source = "structure A : S = F (B.C) open D val E.K x : G.t = B.f (op H.+)
                  signature T = sig include U V sharing I = J end";
    let modules = with_parsed(source, |unit, _, symbols| unit.unwrap().modules.show(symbols));
    assert_eq!(modules, "S F B D E G H U V I J");
}

#[test]
fn spans_cover_inner_parentheses_but_not_outer_ones() {
    let source = "val x = ((a) * f (b, c) + (d))";
    let text = |span: Span| &source[span.start as usize..span.end as usize];
    with_parsed(source, |unit, _, _| {
        let [TopDec::Str(StrDec::Core(dec))] = unit.unwrap().decs else { panic!("one declaration") };
        let DecKind::Val { plain: [bind], .. } = dec.kind else { panic!("one binding") };
        let ExpKind::Infix(sum) = bind.exp.kind else { panic!("a sum") };
        let spans = [dec.span, bind.exp.span, sum.operands[0].span, sum.operator.span, sum.operands[1].span];
        assert_eq!(spans.map(text), [source, "(a) * f (b, c) + (d)", "(a) * f (b, c)", "+", "d"]);
    });
}

#[test]
fn nodes_are_small_and_need_no_destructor() {
    use mlc_syntax::ast::{Exp, Pat, Ty};
    assert!(size_of::<Exp>() <= 32 && size_of::<Pat>() <= 32 && size_of::<Ty>() <= 40);
    assert!(!std::mem::needs_drop::<TopDec>());
}
