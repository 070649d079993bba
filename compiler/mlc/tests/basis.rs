//! The Basis Library: each unit compiles alone, and the programs in `runtime/basis/tests` print what they should.

use std::fs;
use std::path::Path;
use std::process::{Command, Output, Stdio};

use mlc_basis::{UNITS, Unit};

/// A program that mentions the public names of `unit`. Internal units are loaded by those that need them.
fn user_of(unit: &Unit) -> String {
    let public = unit.defines.iter().filter(|name| !name.ends_with('_'));
    let uses = public.map(|name| match unit.text.contains(&format!("structure {name} ")) {
        true => format!("structure Alias = {name}\n"),
        false => format!("signature ALIAS = {name}\n"),
    });
    uses.collect()
}

fn assert_compiles(source: &str, whole_program: bool) {
    let arena = mlc::ir::Arena::new();
    let compiled = mlc::Compiler::new().whole_program(whole_program).compile(&arena, source);
    assert!(
        compiled.program.is_some() && compiled.diagnostics.is_empty(),
        "{source}{:#?}",
        compiled.diagnostics
    );
}

#[test]
fn every_unit_compiles_alone() {
    for unit in UNITS {
        assert_compiles(&user_of(unit), false);
        assert_compiles(&user_of(unit), true);
    }
}

#[test]
fn internal_names_are_hidden() {
    for source in ["val _ = Prim.add", "structure S = Scan_", "val _ = printHook_", "type t = int_"] {
        let arena = mlc::ir::Arena::new();
        let compiled = mlc::Compiler::new().compile(&arena, format!("val _ = Int.toString {source}"));
        assert!(compiled.program.is_none(), "{source}");
    }
}

#[test]
fn types_are_shown_under_public_names() {
    let arena = mlc::ir::Arena::new();
    let source = "val all = (OS.errorMsg, OS.IO.hash, TextPrimIO.nullRd, BinPrimIO.nullWr)";
    let compiled = mlc::Compiler::new().signature(true).compile(&arena, source);
    let signature = compiled.signature;
    for name in ["OS.syserror", "OS.IO.iodesc", "TextPrimIO.reader", "BinPrimIO.writer"] {
        assert!(signature.contains(name), "{signature}");
    }
}

/// Runs the command on a test program in an empty folder, in a time zone that has summer time.
fn mlc(options: &[&str], files: [&Path; 2]) -> Output {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let mut command = Command::new(env!("CARGO_BIN_EXE_mlc"));
    command.args(options).args(files).current_dir(&folder).stdin(Stdio::null());
    command.env("TZ", "CET-1CEST,M3.5.0,M10.5.0/3").output().expect("the command runs")
}

fn assert_prints_expected_output(name: &str) {
    let tests = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../runtime/basis/tests");
    let (support, program) = (tests.join("support.sml"), tests.join(name).with_extension("sml"));
    let expected = fs::read_to_string(program.with_extension("out")).expect("the expected output");
    for (options, expected) in [(&[][..], ""), (&["--run"][..], &expected[..])] {
        let output = mlc(options, [&support, &program]);
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        let printed = String::from_utf8_lossy(&output.stdout);
        printed.lines().zip(expected.lines()).for_each(|(printed, expected)| assert_eq!(printed, expected));
        assert_eq!(printed, expected);
    }
}

macro_rules! programs {
    ($($name:ident)*) => {
        $(#[test]
        fn $name() {
            assert_prints_expected_output(stringify!($name));
        })*
    };
}

programs!(choices files integers lists paths reals sequences streams text time words zones);
