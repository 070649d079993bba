//! Each kind of input means the same however an editor saved it.

use std::io::ErrorKind;
use std::path::Path;

use mlc::Compiler;
use mlc::ir::{Arena, json, text};
use mlc_tests::pipeline::{accepted, compile, round_trip, run};

const SOURCE: &str = "(* café *)\nval word = \"ok\"\n\nval () = print word\n";

fn ways_to_save(text: &str) -> [Vec<u8>; 8] {
    let crlf = text.replace('\n', "\r\n");
    let marked = format!("\u{FEFF}{crlf}");
    [
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        marked.into(),
        crlf.into(),
        text.replace('\n', "\r").into(),
        text.replace('\n', " \t\n").into(),
        text.trim_end().into(),
        text.chars().map(|latin1| latin1 as u8).collect(),
    ]
}

/// The IR of a file that may name `SOURCE` as `my café.sml`, or its first error.
fn outcome(name: &str, bytes: &[u8]) -> Result<String, String> {
    let read = |path: &Path| match path.to_str() {
        Some("my café.sml") => Ok(SOURCE.into()),
        Some(path) if path == name => Ok(bytes.to_vec()),
        _ => Err(ErrorKind::NotFound.into()),
    };
    let arena = Arena::new();
    let compiled = Compiler::new().compile_files(&arena, &[name], read);
    compiled.program.as_ref().map(text::to_string).ok_or_else(|| compiled.diagnostics[0].to_string())
}

#[test]
fn encodings_and_line_ends_change_no_result_and_no_place() {
    let arena = Arena::new();
    let program = accepted(Compiler::new().compile(&arena, SOURCE));
    let files = [
        ("a.sml", SOURCE.to_owned()),
        ("A.MLB", "(* café *)\n$(SML_LIB)/basis/basis.mlb\n\"my caf\\195\\169.sml\"\n".to_owned()),
        ("A.IR", text::to_string(&program)),
        ("A.JSON", json::to_string(&program)),
    ];
    for (name, good) in files {
        let bad = format!("{good}  )\n");
        let (ir, error) =
            (outcome(name, good.as_bytes()).unwrap(), outcome(name, bad.as_bytes()).unwrap_err());
        assert!(ir.contains("let word @2:5 : string = \"ok\""), "{ir}");
        assert!(error.starts_with(&format!("{name}:{}:3: ", bad.lines().count())), "{error}");
        for (good, bad) in ways_to_save(&good).iter().zip(ways_to_save(&bad)) {
            assert_eq!((outcome(name, good), outcome(name, &bad)), (Ok(ir.clone()), Err(error.clone())));
        }
    }
}

#[test]
fn a_pasted_character_is_named() {
    for (name, start) in [("a.sml", "val s ="), ("a.mlb", "local"), ("a.ir", "ir version 1 let s : string =")]
    {
        for (pasted, expected) in [("\u{A0}", "non-breaking space"), (" “a”", "curly")] {
            let error = outcome(name, format!("{start}{pasted}").as_bytes()).unwrap_err();
            assert!(error.contains(expected), "{error}");
        }
    }
}

#[test]
fn every_byte_of_a_string_and_a_file_name_survives_the_ir() {
    let escapes: String = (0..=255).map(|byte| format!("\\{byte:03}")).collect();
    let source =
        format!("val () = print (if \"{escapes}\" = CharVector.tabulate (256, chr) then \"same\" else \"\")");
    let (arena, name) = (Arena::new(), "a \"é\\\n\u{1b}*).sml");
    let program = accepted(compile(&Compiler::new().whole_program(true), &arena, name, source.as_bytes()));
    for read in round_trip(&arena, &program) {
        assert_eq!(run(&read, 100_000).1, "same");
        assert!(text::to_string(&read).bytes().all(|byte| byte == b'\n' || (b' '..=b'~').contains(&byte)));
    }
    let error = outcome(name, b"val").unwrap_err();
    assert!(error.starts_with("a \"é\\\\x0A\\x1B*).sml:1:4: "), "{error}");
}
