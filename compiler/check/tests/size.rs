//! Deep and heavily shared programs, which would overflow the stack or never finish under a naive checker.

use mlc_check::check;
use mlc_ir::{
    Arena, Binding, Decl, Definition, Head, Kind, Name, Position, Prim, PrimCall, Program, Term, Type,
};

const DEPTH: usize = 100_000;

fn define<'a>(program: &mut Program<'a>, ty: Type, value: &'a Term<'a>) -> Binding<'a> {
    Binding::Value(Definition { var: program.add_var(Name::NONE, ty, Position::NONE), value })
}

/// `\(x : ty). %equal [ty] (x, x)`, and its type.
fn comparison<'a>(program: &mut Program<'a>, arena: &'a Arena, ty: Type) -> (&'a Term<'a>, Type) {
    let param = program.add_var(Name::NONE, ty, Position::NONE);
    let (types, arguments) = (arena.alloc([ty]), arena.alloc([Term::Var(param); 2]));
    let body = arena.alloc(Term::Prim(arena.alloc(PrimCall {
        prim: Prim::Equal,
        types,
        arguments,
        position: Position::NONE,
    })));
    (arena.alloc(Term::Lambda { param, body }), program.types.arrow(ty, Type::BOOL))
}

#[test]
fn nested_abstractions_are_checked_and_a_deep_fault_is_numbered() {
    for (innermost, verdict) in [(Type::UNIT, Ok(())), (Type::INT, Err(Some(2 * DEPTH)))] {
        let (arena, mut program) = (Arena::new(), Program::default());
        let mut binding = define(&mut program, innermost, &Term::UNIT);
        for _ in 0..DEPTH {
            let params = &*arena.alloc([program.types.new_var(Kind::Type)]);
            let body = arena.alloc(Term::Let { bindings: arena.alloc([binding]), body: &Term::UNIT });
            let ty = program.types.forall(params, Type::UNIT);
            binding = define(&mut program, ty, arena.alloc(Term::TypeLambda { params, body }));
        }
        program.decls.push(Decl::Binding(binding));
        assert_eq!(check(&mut program).map_err(|error| error.node), verdict);
    }
}

#[test]
fn a_type_of_exponentially_many_leaves_is_visited_once_for_each_node() {
    for (kind, verdict) in [(Kind::Eq, Ok(())), (Kind::Type, Err("ir::kind"))] {
        let (arena, mut program) = (Arena::new(), Program::default());
        let params = &*arena.alloc([program.types.new_var(kind)]);
        let leaf = program.types.var(params[0]);
        let huge = (0..DEPTH).fold(leaf, |ty, _| program.types.tuple(&[ty, ty]));
        let (body, ty) = comparison(&mut program, &arena, huge);
        let scheme = program.types.forall(params, ty);
        let binding = define(&mut program, scheme, arena.alloc(Term::TypeLambda { params, body }));
        program.decls.push(Decl::Binding(binding));
        assert_eq!(check(&mut program).map_err(|error| error.code()), verdict);
    }
}

/// Each data type holds the one before it, and only the first holds its parameter.
#[test]
fn equality_is_settled_along_a_long_chain_of_data_types() {
    for (one_group, argument) in
        [(true, Type::INT), (true, Type::EXN), (false, Type::INT), (false, Type::EXN)]
    {
        let (arena, mut program) = (Arena::new(), Program::default());
        let parameter = program.types.make(Head::Bound(0), &[]);
        let (mut payload, mut datas) = (parameter, Vec::new());
        for _ in 0..DEPTH / 4 {
            let data = program.add_data(Name::NONE, 1, Position::NONE);
            program.add_constructor(data, Name::NONE, Some(payload));
            payload = program.types.make(Head::Data(data), &[parameter]);
            datas.push(data);
        }
        program.decls.extend(datas.chunks(if one_group { DEPTH } else { 1 }).map(Decl::Data));
        let last = program.types.instantiate(payload, &[argument]);
        let (value, ty) = comparison(&mut program, &arena, last);
        let binding = define(&mut program, ty, value);
        program.decls.push(Decl::Binding(binding));
        assert_eq!(check(&mut program).is_ok(), argument == Type::INT);
    }
}

/// The type `int -> int -> ...` as one cycle of `length` equations.
fn endless_function(program: &mut Program<'_>, length: usize) -> Type {
    let types = &mut program.types;
    let vars: Vec<_> = (0..length).map(|_| types.new_var(Kind::Type)).collect();
    let equation = |place: usize| {
        let next = types.var(vars[(place + 1) % length]);
        types.arrow(Type::INT, next)
    };
    let bodies: Vec<_> = (0..length).map(equation).collect();
    let system = types.system(&vars, &bodies);
    types.make(Head::Recursive(0), &[system])
}

/// Taken pair by pair, cycles of coprime lengths would meet again only after their product.
#[test]
fn long_cycles_are_compared_in_their_combined_length() {
    let (arena, mut program) = (Arena::new(), Program::default());
    program.features.insert(mlc_ir::Feature::RecursiveTypes);
    let [from, to] = [DEPTH / 4, DEPTH / 4 + 1].map(|length| endless_function(&mut program, length));
    let (param, ty) = (program.add_var(Name::NONE, from, Position::NONE), program.types.arrow(from, to));
    let binding =
        define(&mut program, ty, arena.alloc(Term::Lambda { param, body: arena.alloc(Term::Var(param)) }));
    program.decls.push(Decl::Binding(binding));
    assert_eq!(check(&mut program), Ok(()));
}

#[test]
fn deep_operations_on_records_are_read_and_checked() {
    let (open, close) = ("{".repeat(DEPTH), " with a = 1}".repeat(DEPTH));
    let source = format!("ir version 1 features [rows] let r : {{a : int}} = {open}(){close}");
    assert_eq!(check(&mut mlc_ir::text::read(&Arena::new(), &source).unwrap()), Ok(()));
}
