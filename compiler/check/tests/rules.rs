//! Each rule refuses what breaks it, and well-typed programs pass.
//!
//! `refused/CODE.WHAT.ir` must be refused with `ir::CODE`, at the text that its first line names. The faults
//! that the text form cannot spell are made by editing a program.

use std::collections::HashSet;
use std::fs;
use std::path::Path;

use mlc_check::{Forgetful, Rule, check, check_instalments};
use mlc_ir::{
    Arena, Binding, Builtin, Constructor, Data, Decl, Definition, Head, Kind, Label, Literal, Name, Position,
    Program, Term, Type, Var, json, text,
};

/// The name and text of each file in a folder.
fn files(folder: &str) -> Vec<(String, String)> {
    let entries = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests").join(folder));
    let read = |entry: fs::DirEntry| {
        (entry.file_name().display().to_string(), fs::read_to_string(entry.path()).expect("a readable file"))
    };
    let mut files: Vec<_> = entries.expect("a folder of tests").flatten().map(read).collect();
    files.sort();
    assert!(!files.is_empty());
    files
}

fn code_of(file_name: &str) -> String {
    format!("ir::{}", file_name.split('.').next().unwrap_or_default())
}

#[test]
fn well_typed_files_are_accepted() {
    for (name, source) in files("accepted") {
        let arena = Arena::new();
        let mut program = text::read(&arena, &source).unwrap_or_else(|error| panic!("{name}: {error:?}"));
        assert_eq!(check(&mut program), Ok(()), "{name}");
    }
}

#[test]
fn the_features_that_a_program_uses_are_enough_and_all_needed() {
    for (name, source) in files("accepted") {
        let arena = Arena::new();
        let mut program = text::read(&arena, &source).unwrap();
        let used = program.features_used();
        program.features = used;
        assert_eq!(check(&mut program), Ok(()), "{name}");
        for feature in used.iter() {
            program.features = used;
            program.features.remove(feature);
            assert_eq!(check(&mut program).map_err(|error| error.rule), Err(Rule::Feature), "{name}");
        }
    }
}

#[test]
fn both_printed_forms_keep_the_verdict() {
    // Printing chooses names afresh, which can bring a stray variable into scope.
    let refused = files("refused").into_iter().filter(|(name, _)| !name.starts_with("unbound"));
    for (name, source) in files("accepted").into_iter().chain(refused) {
        let arena = Arena::new();
        let mut program = text::read(&arena, &source).unwrap();
        let (printed, as_json) = (text::to_string(&program), json::to_string(&program));
        let verdict = check(&mut program).map_err(|error| error.rule);
        for read in [text::read(&arena, &printed), json::read(&arena, &as_json)] {
            let mut again = read.unwrap_or_else(|error| panic!("{name}: {error:?} in {printed}"));
            assert_eq!(check(&mut again).map_err(|error| error.rule), verdict, "{name}");
            if verdict.is_ok() {
                assert_eq!(text::to_string(&again), printed, "{name}");
            }
        }
    }
}

#[test]
fn ill_typed_files_are_refused_with_their_code_and_place() {
    let mut wrong = Vec::new();
    for (name, source) in files("refused") {
        let arena = Arena::new();
        let mut program = text::read(&arena, &source).unwrap_or_else(|error| panic!("{name}: {error:?}"));
        let blamed = source.lines().next().and_then(|line| line.strip_prefix("-- blames: ")).unwrap();
        let place =
            |error: &mlc_check::Error| &source[text::locate_sites(&source, &[error.site()]).remove(0)];
        let verdict = check(&mut program).map_err(|error| (error.code(), place(&error)));
        if verdict != Err((&code_of(&name), blamed)) {
            wrong.push((name, format!("{verdict:?}")));
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn a_declaration_at_a_time_gets_the_same_verdict() {
    let mut plain = 0;
    for (name, source) in files("accepted").into_iter().chain(files("refused")) {
        let arena = Arena::new();
        let mut program = text::read(&arena, &source).unwrap();
        if program.features.iter().next().is_some() {
            continue;
        }
        let (mut sent, mut instalments) = (Program::default().extent(), Vec::new());
        let exports = std::mem::take(&mut program.exports);
        for decl in std::mem::take(&mut program.decls) {
            program.decls.push(decl);
            instalments.push(program.instalment_since(std::mem::replace(&mut sent, program.extent())));
        }
        program.exports = exports;
        instalments.push(program.instalment_since(sent));
        let verdict = check_instalments(Program::default(), instalments).map(drop);
        assert_eq!(verdict, check(&mut program), "{name}");

        let (mut checker, decls) = (Forgetful::new(source.len()), std::mem::take(&mut program.decls));
        let exports = std::mem::take(&mut program.exports);
        let forgetful = decls.into_iter().try_for_each(|decl| {
            program.decls = vec![decl];
            checker.check(&mut program)
        });
        (program.decls, program.exports) = (Vec::new(), exports);
        let forgetful = forgetful.and_then(|()| checker.check(&mut program));
        assert_eq!(forgetful.map_err(|error| error.rule), verdict.map_err(|error| error.rule), "{name}");
        plain += 1;
    }
    assert!(plain > 40, "only {plain} files declare no feature");
}

/// Ends `program` with `let _ : ty = value`.
fn define<'a>(program: &mut Program<'a>, arena: &'a Arena, ty: Type, value: Term<'a>) {
    let var = program.add_var(Name::NONE, ty, Position::NONE);
    program.decls.push(Decl::Binding(Binding::Value(Definition { var, value: arena.alloc(value) })));
}

fn define_literal<'a>(program: &mut Program<'a>, arena: &'a Arena, literal: Literal<'a>) {
    let ty = program.types.builtin(literal.ty(), &[]);
    define(program, arena, ty, Term::Literal(literal));
}

/// A data type with one constructor, not yet declared.
fn new_data(program: &mut Program<'_>) -> (Data, Constructor, Type) {
    let data = program.add_data(Name::NONE, 0, Position::NONE);
    (data, program.add_constructor(data, Name::NONE, None), program.types.make(Head::Data(data), &[]))
}

type Edit = for<'a> fn(&mut Program<'a>, &'a Arena);

const EDITS: &[(Rule, Edit)] = &[
    (Rule::ReboundVar, |program, arena| {
        define(program, arena, Type::UNIT, Term::UNIT);
        program.decls.push(program.decls[0]);
    }),
    (Rule::ReboundVar, |program, arena| {
        let param = program.add_var(Name::NONE, Type::UNIT, Position::NONE);
        let ty = program.types.arrow(Type::UNIT, Type::UNIT);
        (0..2).for_each(|_| define(program, arena, ty, Term::Lambda { param, body: &Term::UNIT }));
    }),
    (Rule::ReboundVar, |program, _| program.decls.push(Decl::Extern(Var::DIV))),
    (Rule::ReboundTypeVar, |program, arena| {
        let params = &*arena.alloc([program.types.new_var(Kind::Type)]);
        let ty = program.types.forall(params, Type::UNIT);
        let var = program.add_var(Name::NONE, ty, Position::NONE);
        let value = arena.alloc(Term::TypeLambda { params, body: &Term::UNIT });
        let bindings = arena.alloc([Binding::Value(Definition { var, value })]);
        let body = arena.alloc(Term::Let { bindings, body: &Term::UNIT });
        define(program, arena, ty, Term::TypeLambda { params, body });
    }),
    (Rule::ReboundTypeVar, |program, arena| {
        let params = &*arena.alloc([program.types.new_var(Kind::Type); 2]);
        let ty = program.types.forall(params, Type::UNIT);
        define(program, arena, ty, Term::TypeLambda { params, body: &Term::UNIT });
    }),
    (Rule::DuplicateData, |program, arena| {
        let decl = Decl::Data(arena.alloc([new_data(program).0]));
        program.decls.extend([decl, decl]);
    }),
    (Rule::DuplicateData, |program, _| program.decls.push(Decl::Data(&[Data::LIST]))),
    (Rule::UnboundConstructor, |program, arena| {
        let constructor = new_data(program).1;
        define(program, arena, Type::BOOL, Term::Construct { constructor, ty: Type::BOOL, argument: None });
    }),
    (Rule::Labels, |program, arena| {
        let shape = program.types.shape(&[Label::Index(2), Label::Index(1)]);
        let ty = program.types.make(Head::Record(shape), &[Type::INT; 2]);
        define(program, arena, ty, Term::UNIT);
    }),
    (Rule::TypeArity, |program, arena| {
        let ty = program.types.make(Head::Arrow, &[Type::INT]);
        define(program, arena, ty, Term::UNIT);
    }),
    (Rule::TypeArity, |program, arena| {
        let kinds = program.types.intern_kinds(&[Kind::Type]);
        program.features.insert(mlc_ir::Feature::HigherRank);
        let ty = program.types.make(Head::Forall(kinds), &[]);
        define(program, arena, ty, Term::UNIT);
    }),
    (Rule::Literal, |program, arena| define_literal(program, arena, Literal::IntInf("-0"))),
    (Rule::Literal, |program, arena| define_literal(program, arena, Literal::IntInf("012"))),
    (Rule::Literal, |program, arena| define_literal(program, arena, Literal::IntInf(""))),
    (Rule::Literal, |program, arena| {
        define_literal(program, arena, Literal::Int { ty: Builtin::Real, value: 1 })
    }),
    (Rule::Literal, |program, arena| {
        define_literal(program, arena, Literal::Word { ty: Builtin::Int, value: 1 })
    }),
    (Rule::Tables, |program, _| program[Var::MATCH].ty = Type::INT),
    (Rule::Tables, |program, _| program[Constructor::CONS].payload = Some(Type::INT)),
    (Rule::Tables, |program, _| program[Constructor::TRUE].index = 0),
    (Rule::Tables, |program, _| _ = program.add_constructor(Data::BOOL, Name::NONE, None)),
    (Rule::Tables, |program, arena| {
        let (data, constructor, ty) = new_data(program);
        program[data].constructors.clear();
        program.decls.push(Decl::Data(arena.alloc([data])));
        define(program, arena, ty, Term::Construct { constructor, ty, argument: None });
    }),
    (Rule::Tables, |program, arena| {
        let foreign = Program::default().add_var(Name::NONE, Type::UNIT, Position::NONE);
        program
            .decls
            .push(Decl::Binding(Binding::Value(Definition { var: foreign, value: arena.alloc(Term::UNIT) })));
    }),
    (Rule::Tables, |program, arena| {
        let mut other = Program::default();
        let foreign = (0..100).fold(Type::INT, |ty, _| other.types.arrow(ty, ty));
        define(program, arena, foreign, Term::UNIT);
    }),
];

#[test]
fn faults_that_text_cannot_spell_are_refused() {
    for (index, (rule, edit)) in EDITS.iter().enumerate() {
        let (arena, mut program) = (Arena::new(), Program::default());
        edit(&mut program, &arena);
        assert_eq!(check(&mut program).map_err(|error| error.rule), Err(*rule), "edit {index}");
    }
}

#[test]
fn every_rule_has_a_program_that_breaks_it() {
    let mut tested: HashSet<String> = files("refused").iter().map(|(name, _)| code_of(name)).collect();
    // `size.rs` reaches this one.
    tested.insert(Rule::Limit.code().to_owned());
    tested.extend(EDITS.iter().map(|(rule, _)| rule.code().to_owned()));
    let untested: Vec<_> = Rule::ALL.iter().filter(|rule| !tested.contains(rule.code())).collect();
    assert!(untested.is_empty(), "{untested:?}");
}

#[test]
fn a_fault_has_the_nearest_position() {
    let source =
        "ir version 1\n@file \"a.sml\"\nlet f@1:5 : int -> int = \\(x@2:7 : int). let y : int = true in y";
    let arena = Arena::new();
    let error = check(&mut text::read(&arena, source).unwrap()).unwrap_err();
    assert_eq!(error.position.map(|position| (position.line, position.column)), Some((2, 7)));
    assert_eq!(error.to_string(), "this term has type `bool`, but `int` is expected");
}

#[test]
fn a_shared_term_is_blamed_where_it_is_wrong() {
    let (arena, mut program) = (Arena::new(), Program::default());
    let shared = &*arena.alloc(Term::UNIT);
    let exception = program.add_var(Name::NONE, Type::EXN, Position::NONE);
    let handler = arena.alloc(Term::Raise { exception: shared, ty: Type::UNIT, position: Position::NONE });
    define(&mut program, &arena, Type::UNIT, Term::Handle { body: shared, exception, handler });
    assert_eq!(check(&mut program).unwrap_err().node, Some(3));
}

/// Puts other words of the same file in the place of each word.
#[test]
fn mutated_files_get_a_verdict() {
    let (mut accepted, mut refused) = (0, 0);
    for (_, source) in files("accepted") {
        let words: Vec<&str> = source.split_inclusive(|c: char| !c.is_alphanumeric()).collect();
        for place in 0..words.len() {
            let stem = |word: &str| word.trim_end_matches(|c: char| !c.is_alphanumeric()).len();
            let others = words.iter().cycle().skip(place * 7).filter(|word| stem(word) > 0).step_by(11);
            for other in others.take(if stem(words[place]) > 0 { 3 } else { 0 }) {
                let (before, after) = (words[..place].concat(), words[place..].concat());
                let mutant = [&before, &other[..stem(other)], &after[stem(words[place])..]].concat();
                let arena = Arena::new();
                let Ok(mut program) = text::read(&arena, &mutant) else { continue };
                match check(&mut program) {
                    Ok(()) => accepted += 1,
                    Err(error) => {
                        assert!(!text::locate(&mutant, error.decl, error.node).is_empty(), "{mutant}");
                        refused += 1;
                    }
                }
            }
        }
    }
    assert!(accepted > 100 && refused > 100, "{accepted} accepted, {refused} refused");
}
