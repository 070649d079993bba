//! What takes several files, a generated program or a look at the IR.

use mlc::ir::{Arena, text};
use mlc::{Compiler, Extension};

use crate::harness::{compile, program, run, signature};

const LIBRARY: &str = "(* mlc: rows variants classes *)
    class 'a Show = sig val show : 'a -> string end
    instance int Show = struct val show = Int.toString end
    instance 'a list Show ['a Show] = struct fun show l = concat (map show l) end
    fun name r = #name r
    fun both (f : forall 'a. 'a -> 'a) = f (show (f 1))
    fun upto 0 = `Nil | upto n = `Cons (n, upto (n - 1))
    fun sum `Nil = 0 | sum (`Cons (n, l)) = n + sum l
    type 'r named = {name : string, ... : 'r}
    datatype item = Item of exists 'a ['a Show]. 'a";

#[test]
fn a_plain_file_uses_what_an_extended_one_declares() {
    let client = r#"
        val class = 1 and instance = 2
        fun twice x = show x ^ show x
        fun greet r = name r ^ "!"
        fun text (Item x) = show x
        val ann : {age : int} named = {name = "Ann", age = 3}
        val list = upto 3
        val () = print (twice [class, instance] ^ greet ann ^ both (fn x => x) ^ text (Item (sum list)))"#;
    let arena = Arena::new();
    let compiled =
        compile(&arena, Compiler::new().whole_program(true), &[("a.sml", LIBRARY), ("b.sml", client)]);
    assert_eq!(run(program(&compiled)), "1212Ann!16");
}

#[test]
fn a_class_of_several_parameters_serves_later_files() {
    let class = "(* mlc: classes *)
        class ('c, 'e) Bag ['c -> 'e] = sig val items : 'c -> 'e list end
        fun count c = length (items c)";
    let instances = "(* mlc: classes *)
        instance (string, char) Bag = struct val items = explode end
        instance ('a list, 'a) Bag = struct fun items xs = xs end";
    let client = r#"fun total c = foldl (fn (inner, n) => count inner + n) 0 (items c)
        val () = print (Int.toString (total ["ab", "c"]))"#;
    let (arena, files) = (Arena::new(), [("a.sml", class), ("b.sml", instances), ("c.sml", client)]);
    assert_eq!(run(program(&compile(&arena, Compiler::new().whole_program(true), &files))), "3");
}

#[test]
fn a_plain_file_selects_from_a_record_over_a_row() {
    let client = r#"
        fun say n = print (Int.toString n)
        fun age r = #age r
        val {age = later, ...} = older bob
        fun marked {b, ...} = b
        val () = app say [#age bob, later, age (older bob), age {name = (), age = 5}, #other total]
        val () = app say (marked (mark {a = 1}) :: #b (mark {c = ()}) :: map #age [older bob])"#;
    let mistakes = [
        ("val n = #height (older bob)", "type::missing_field"),
        ("fun age r = #age r val _ = (age bob, age (mark bob))", "type::mismatch"),
        ("fun age r = #age r val _ = age total", "type::unresolved_record"),
    ];
    for extension in ["rows", "forget"] {
        let library = format!(
            r#"(* mlc: {extension} *)
            fun older r = {{r with age = #age r + 1}}
            fun mark r = {{r with b = 1}}
            val bob = older {{name = "Bob", age = 2}}
            val total = {{a = 1, _ = 0}}"#
        );
        let arena = Arena::new();
        let with = |client| {
            compile(&arena, Compiler::new().whole_program(true), &[("a.sml", &library), ("b.sml", client)])
        };
        assert_eq!(run(program(&with(client))), "34450114");
        for (client, code) in mistakes {
            assert_eq!(with(client).diagnostics.first().map(|error| error.code), Some(code), "{client}");
        }
    }
}

#[test]
fn constraints_that_double_at_each_step_reach_a_limit() {
    let mut source = "(* mlc: classes *) class ('c, 'e) C ['c -> 'e] = sig val f0 : 'c -> 'e end".to_owned();
    (0..40).for_each(|step| source += &format!(" fun f{} c = f{step} (f{step} c)", step + 1));
    let errors = Compiler::new().compile(&Arena::new(), &source).diagnostics;
    assert_eq!(errors.iter().map(|error| error.code).collect::<Vec<_>>(), ["limit::types"]);
}

#[test]
fn diamonds_of_superclasses_are_not_built_path_by_path() {
    let mut source = "(* mlc: classes *) class 'a C0 = sig val m : 'a -> int end
        instance int C0 = struct fun m n = n end
        instance 'a list C0 ['a C0] = struct fun m xs = m (hd xs) + 1 end"
        .to_owned();
    for level in 1..=40 {
        let below = format!("'a C{}", level - 1);
        for (name, above) in [("L", below.clone()), ("R", below), ("C", format!("'a L{level}, 'a R{level}"))]
        {
            source += &format!(
                " class 'a {name}{level} [{above}] = sig end instance int {name}{level} = struct end
                instance 'a list {name}{level} ['a {name}{level}] = struct end"
            );
        }
    }
    source += " val f : forall 'a ['a C40]. 'a -> int = m val () = print (Int.toString (f [[1]]))";
    let arena = Arena::new();
    assert_eq!(run(program(&Compiler::new().whole_program(true).compile(&arena, &source))), "3");
}

#[test]
fn an_extension_ends_with_its_file() {
    let clients = [
        ("fun age r = #age r", "type::unresolved_record"),
        ("fun loop n = {next = fn () => loop n}", "type::circular"),
        ("val r = {{a = 1} with b = 2}", "syntax::extension"),
        ("fun f (0 | 1) = 2", "syntax::extension"),
    ];
    for (client, code) in clients {
        let arena = Arena::new();
        let compiled = compile(&arena, Compiler::new(), &[("a.sml", LIBRARY), ("b.sml", client)]);
        assert_eq!(compiled.diagnostics.first().map(|error| error.code), Some(code), "{client}");
    }
}

#[test]
fn subtyping_may_follow_a_plain_file_but_not_come_before_one() {
    let plain = "datatype 'a box = Box of 'a fun unbox (Box x) = x val cell = ref 1
        functor Pair (type t val x : t) = struct fun pair y = (x, y) end";
    let extended = r#"(* mlc: subtyping *)
        structure P = Pair (type t = {a : int, ...} val x = {a = 2, b = ()})
        val () = print (Int.toString (#a (unbox (if true then Box (#1 (P.pair 0)) else Box {a = !cell}))))"#;
    let (arena, compiler) = (Arena::new(), || Compiler::new().whole_program(true));
    assert_eq!(run(program(&compile(&arena, compiler(), &[("a.sml", plain), ("b.sml", extended)]))), "2");
    for files in
        [["(* mlc: subtyping *) val x = 1", "val y = x"], [LIBRARY, "(* mlc: subtyping *) val x = 1"]]
    {
        let compiled = compile(&arena, compiler(), &[("a.sml", files[0]), ("b.sml", files[1])]);
        assert_eq!(compiled.diagnostics.first().map(|error| error.code), Some("type::extensions"));
    }
}

#[test]
fn a_forgetful_record_stays_so_in_a_plain_file() {
    let files = [
        ("a.sml", "(* mlc: forget *) val point = {x = 1, y = 2}"),
        ("b.sml", "val {x} = point val () = print (Bool.toString (point = {y = x + 1}))"),
    ];
    let arena = Arena::new();
    assert_eq!(run(program(&compile(&arena, Compiler::new().whole_program(true), &files))), "true");
}

#[test]
fn a_list_of_polymorphic_values_is_opaque_to_a_file_without_the_extension() {
    let library = "(* mlc: impredicative *) val ids : (forall 'a. 'a -> 'a) list = [fn x => x]
        fun first (l : (forall 'a. 'a -> 'a) list) : forall 'a. 'a -> 'a = hd l";
    let arena = Arena::new();
    let with = |client| {
        compile(&arena, Compiler::new().whole_program(true), &[("a.sml", library), ("b.sml", client)])
    };
    assert_eq!(run(program(&with(r#"val f = first ids val () = print (f "s" ^ Int.toString (f 1))"#))), "s1");
    let refused = with("val n = length ids");
    assert!(refused.diagnostics[0].help.as_ref().is_some_and(|help| help.contains("`impredicative`")));
}

#[test]
fn a_ground_dictionary_is_built_once() {
    let source = format!("{LIBRARY} fun f n = show [[n + 1]] fun g () = show [[2]] ^ show [3]");
    let arena = Arena::new();
    let ir = text::to_string(program(&Compiler::new().compile(&arena, source)));
    assert_eq!(ir.matches("Show.list [int]").count(), 1, "{ir}");
    assert_eq!(ir.matches("Show.list [list int]").count(), 1, "{ir}");
}

#[test]
fn a_chain_of_a_thousand_extensions() {
    let nested = (0..1000).fold("r".to_owned(), |record, n| format!("{{{record} with f{n} = {n}}}"));
    let source =
        format!("fun grow r = {nested} val r = grow {{}} val () = print (Int.toString (#f999 r + #f1 r))");
    let (arena, compiler) = (Arena::new(), Compiler::new().extension(Extension::Rows).whole_program(true));
    assert_eq!(run(program(&compiler.compile(&arena, source))), "1000");
}

#[test]
fn plain_declarations_keep_their_types() {
    let source =
        "fun compose f g x = f (g x) val r = {a = 1, b = [2]} val (n, l) = (#a r, []) type 'a t = 'a * 'a";
    for extension in
        ["rows", "forget", "variants", "rectypes", "forall", "impredicative", "classes", "successor"]
    {
        assert_eq!(signature(&format!("(* mlc: {extension} *) {source}")), signature(source), "{extension}");
    }
}
