//! ML Basis projects, over files held in memory.

use std::io;
use std::path::Path;

use bumpalo::Bump;
use mlc_syntax::ast::Name;
use mlc_syntax::project::{self, BasDec, BasExp, Input};
use mlc_syntax::{Sources, Symbols, limits};

use crate::messages;
use crate::show::{Show, form, show};

show! {
    BasDec<'_>: |dec, s| match dec {
        BasDec::Source(index) => format!("source{index}"),
        BasDec::Mlb(index) => format!("mlb{index}"),
        BasDec::Library(_) => "library".to_owned(),
        BasDec::ForceUsed(decs) => form!(s; "forceUsed", decs),
        BasDec::Local(private, public) => stacker::maybe_grow(64 << 10, 1 << 20, || form!(s; "local", private, "in", public)),
        BasDec::Basis(binds) => form!(s; "basis", binds),
        BasDec::Open(names) => form!(s; "open", names),
        BasDec::Module(kind, binds) => form!(s; format!("{kind:?}"), binds),
    };
    BasExp<'_>: |exp, s| match exp {
        BasExp::Bas(decs) => form!(s; "bas", decs),
        BasExp::Name(name) => name.show(s),
        BasExp::Let(decs, body) => form!(s; "let", decs, body),
    };
    (Name, BasExp<'_>): |(name, exp), s| form!(s; name, "=", exp);
    (Name, Name): |(new, old), s| form!(s; new, "=", old);
}

/// Loads the first `inputs` files. Gives the paths that were read, the messages and the project.
fn load(inputs: usize, files: &[(&str, &str)], variables: &[(&str, &str)]) -> Vec<String> {
    let (arena, mut sources, mut symbols) = (Bump::new(), Sources::default(), Symbols::default());
    let inputs =
        files[..inputs].iter().map(|&(path, text)| Input { path: path.into(), bytes: text.into() }).collect();
    let variables: Vec<_> =
        variables.iter().map(|&(name, value)| (name.to_owned(), value.to_owned())).collect();
    let mut lines = Vec::new();
    let mut read = |path: &Path| {
        let (name, text) =
            files.iter().find(|file| Path::new(file.0) == path).ok_or(io::ErrorKind::NotFound)?;
        lines.push(format!("read {name}"));
        Ok(text.as_bytes().to_vec())
    };
    let options = project::Options { path_vars: variables, ..Default::default() };
    let plan = project::plan(&arena, &mut sources, &mut symbols, inputs, &options, &mut read);
    lines.extend(messages(&plan.diagnostics, &sources));
    if !plan.is_sound() {
        return lines;
    }
    let tokens: Vec<_> =
        plan.sources.iter().map(|source| source.lex(&arena, &sources, &mut symbols)).collect();
    let mut units = Vec::new();
    let errors = project::with_fixities(&plan, &symbols, &mut |index, fixities| {
        units.push(mlc_syntax::parse_tokens(&arena, &sources, &tokens[index], &symbols, fixities).unit);
    });
    lines.extend(messages(&errors, &sources));
    lines.push(format!("root: {}", plan.root.show(&symbols)));
    for (index, decs) in plan.mlbs.iter().enumerate() {
        lines.push(format!("mlb{index}:"));
        lines.extend(decs.iter().map(|dec| format!("  {}", dec.show(&symbols))));
    }
    for (index, unit) in units.iter().enumerate() {
        lines.push(format!("source{index}: {}", unit.decs.show(&symbols)));
    }
    lines.push(format!("modules: [{}]", plan.modules.show(&symbols)));
    lines
}

fn shown(inputs: usize, files: &[(&str, &str)], variables: &[(&str, &str)]) -> String {
    let given = variables.iter().map(|(name, value)| format!("$({name}) = {value}\n"));
    let given: String = given.chain(files.iter().map(|(path, text)| format!("{path}: {text}\n"))).collect();
    format!("{given}\n{}", load(inputs, files, variables).join("\n"))
}

#[test]
fn command_line_files_are_one_program() {
    let files =
        [("a.sml", "infix f"), ("p.mlb", "g.sml"), ("-", "a f b g List.c + d"), ("g.sml", "infix 9 g")];
    insta::assert_snapshot!(shown(3, &files, &[]));
}

#[test]
fn every_form() {
    let main = r#"(* a (* nested *) comment *) $(SML_LIB)/basis/basis.mlb;
        basis A = bas a-1.sig end and B = let "b c\046fun" in bas end end
        local open A B in structure S = T and U signature V functor F = G end
        ann "warnUnused true" "forceUsed" "allowFFI false" "shiny" "redundantMatch maybe" in a-1.sig end"#;
    insta::assert_snapshot!(shown(1, &[("main.mlb", main), ("a-1.sig", "A.x"), ("b c.fun", "")], &[]));
}

#[test]
fn fixity_is_scoped_like_any_binding() {
    let main = "use.sml
        local f.sml in use.sml g.sml end use.sml
        basis B = let f.sml in bas basis C = bas $(SML_LIB)/basis/basis.mlb end end end use.sml
        open B open C use.sml
        inner.mlb use.sml";
    let files = [
        ("main.mlb", main),
        ("inner.mlb", "use.sml f.sml"),
        ("use.sml", "a f b g c + d"),
        ("f.sml", "infix f"),
        ("g.sml", "infix g"),
    ];
    insta::assert_snapshot!(shown(1, &files, &[]));
}

#[test]
fn each_file_is_read_once_however_it_is_spelt() {
    let files = [
        (
            "app/main.mlb",
            "../lib/lib.mlb ./../lib/x/../lib.mlb $(LIB)/lib.mlb $(SML_LIB)/basis/basis.mlb $(SML_LIB)/more.sml",
        ),
        ("lib/lib.mlb", "lib.sml"),
        ("lib/lib.sml", "1"),
        ("sml/more.sml", "2"),
    ];
    insta::assert_snapshot!(shown(
        1,
        &files,
        &[("LIB", "old"), ("LIB", "$(UP)/lib"), ("UP", ".."), ("SML_LIB", "../sml")]
    ));
}

#[test]
fn faults_are_located() {
    let main = "missing.sml missing.sml\n$(NONE)/a.sml\n$(LOOP)/a.sml\n\"$(a.sml\"\n$(SML_LIB)/basis/mlton.mlb\n\
                \nping.mlb unclosed.mlb word.mlb mark.mlb twice.mlb";
    let files = [
        ("main.mlb", main),
        ("ping.mlb", "pong.mlb"),
        ("pong.mlb", "ping.mlb"),
        ("unclosed.mlb", "local a.sml in b.sml"),
        ("word.mlb", "a.sml util"),
        ("mark.mlb", "a+b.sml"),
        ("twice.mlb", "structure A and A = B"),
    ];
    insta::assert_snapshot!(shown(1, &files, &[("LOOP", "x/$(LOOP)")]));
}

#[test]
fn a_basis_must_be_bound() {
    let lines = load(1, &[("a.mlb", "local basis A = bas end in end open A")], &[]);
    assert!(lines[0].contains("project::unbound_basis"), "{lines:?}");
}

#[test]
fn limits_are_errors() {
    let fails_with =
        |code: &str, lines: Vec<String>| assert!(lines.iter().any(|line| line.contains(code)), "{lines:?}");
    let nested = "local in ".repeat(limits::NESTING as usize);
    fails_with("limit::nesting", load(1, &[("a.mlb", &nested)], &[]));

    let long = "x".repeat(limits::PATH_LENGTH / 2);
    fails_with("limit::path_length", load(1, &[("a.mlb", "$(B).sml")], &[("A", &long), ("B", "$(A)$(A)")]));
}
