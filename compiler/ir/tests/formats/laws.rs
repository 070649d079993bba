//! The laws of rows, and substitution under binders.

use mlc_ir::{Arena, Decl, Head, Kind, Program, Type, text};

/// A program whose externs have these types.
fn with_types<'a, const N: usize>(arena: &'a Arena, types: [&str; N]) -> (Program<'a>, [Type; N]) {
    let externs: String = types.iter().map(|ty| format!("extern x : {ty}\n")).collect();
    let program = text::read(arena, &format!("ir version 1\n{externs}")).expect("the types are well formed");
    let types = std::array::from_fn(|index| match program.decls[index] {
        Decl::Extern(var) => program[var].ty,
        _ => unreachable!("there are only externs"),
    });
    (program, types)
}

#[test]
fn instances_are_in_normal_form() {
    for (body, argument, expected) in [
        ("{m : int | ^0}", "<z : char, a : bool>", "{a : bool, m : int, z : char}"),
        ("{2 : int | ^0}", "<1 : char>", "char * int"),
        ("[m : int | ^0]", "<z = %absent, _ : int>", "[z = %absent, _ : int]"),
        ("{m = %optional ^0 int}", "%false", "unit"),
        ("{| %presents ^0}", "<a = int | ^0>", "{a : int | %presents ^0}"),
        (
            "%arrows <a = int | ^1> ^0",
            "<b = char, _ = bool>",
            "<a = int -> bool | %arrows ^0 <b = char, _ = bool>>",
        ),
        ("%closures ^0 <_ = int>", "<_ = ^0>", "<_ = exists a. (a * ^1 -> int) * a>"),
        ("forall a. a -> ^1 -> ^2", "^5", "forall a. a -> ^6 -> ^1"),
    ] {
        let arena = Arena::new();
        let (mut program, [body, argument]) = with_types(&arena, [body, argument]);
        let instance = program.types.instantiate(body, &[argument]);
        assert_eq!(text::show_type(&program, instance), expected);
    }
}

#[test]
fn closing_makes_room_among_loose_indices() {
    let arena = Arena::new();
    let (mut program, [loose, closed]) =
        with_types(&arena, ["forall a. a -> ^1", "(forall a. a -> ^2) -> ^0"]);
    let var = program.types.new_var(Kind::Type);
    let argument = program.types.var(var);
    let body = program.types.arrow(loose, argument);
    assert_eq!(program.types.close(body, &[var]), closed);
    assert_eq!(program.types.instantiate(closed, &[argument]), body);
}

#[test]
fn unfolding_keeps_loose_indices_pointing_where_they_did() {
    let arena = Arena::new();
    let (mut program, [ty]) = with_types(&arena, ["rec a. forall b. ^2 -> a"]);
    let unfolded = program.types.unfold(ty);
    assert!(matches!(program.types.head(ty), Head::Recursive(0)));
    assert_eq!(text::show_type(&program, unfolded), "forall a. ^1 -> rec b. forall c. ^3 -> b");
}

#[test]
fn a_clone_of_a_program_still_sorts_its_new_labels() {
    let mut first = Program::default();
    let mut second = first.clone();
    first.names.intern("a");
    let [z, m] = ["z", "m"].map(|name| mlc_ir::Label::Name(second.names.intern(name)));
    let tail = second.types.empty_row();
    let row = second.types.row(vec![(z, Type::INT), (m, Type::BOOL)], tail);
    assert_eq!(text::show_type(&second, row), "<m = bool, z = int>");
}
