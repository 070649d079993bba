//! Files as people save them, and places in them.

use mlc_syntax::{Sources, decode, limits};

use crate::outcome;

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    "\u{FEFF}".encode_utf16().chain(text.encode_utf16()).flat_map(bytes).collect()
}

#[test]
fn every_way_of_saving_gives_the_same_result() {
    let cases = [
        ("(* é *)\nval s = \"é\\\n \\𝄞\"\n", r#"(val (s = "\xc3\xa9\xf0\x9d\x84\x9e"))"#),
        (
            "val x = 1\n\n(* é𝄞 *) val y = ,\n",
            "test.sml:3:18: Error[syntax::unexpected]: expected an expression, found `,`",
        ),
        ("", ""),
    ];
    for (clean, expected) in cases {
        let crlf = clean.replace('\n', "\r\n");
        let texts = [
            clean.to_owned(),
            format!("\u{FEFF}{crlf}"),
            clean.replace('\n', "\r"),
            clean.replace(" =", "\t=").replace("val ", "val\x0C"),
            clean.trim_end().to_owned(),
        ];
        let wide = [utf16(&crlf, u16::to_le_bytes), utf16(clean, u16::to_be_bytes)];
        for bytes in texts.map(String::into_bytes).into_iter().chain(wide) {
            assert_eq!(outcome(bytes.clone()), expected, "{}", bytes.escape_ascii());
        }
    }
}

#[test]
fn bytes_that_are_not_utf8_survive_in_strings_and_take_one_column() {
    assert_eq!(
        outcome(*b"(* \xE9 *)\r\n(\"\xE9\xC3\xA9\xFF\", #\"\xE9\")"),
        r#"(val (it = (tuple "\xe9\xc3\xa9\xff" char:233)))"#
    );
    assert!(outcome(*b"(* \xE9\xE8 *) ,").starts_with("test.sml:1:10:"));
    assert!(outcome(*b"val s = \x93a\x94").contains("curly double quote"));
    assert_eq!(decode(b"\xEF\xBB\xBFa\r\n\xE9\r".to_vec()), "a\né\n");
}

#[test]
fn locations_do_not_depend_on_the_order_of_asking() {
    let mut sources = Sources::default();
    let mut expected = Vec::new();
    for text in ["ab\n\nçd é\n\n\n\nf", "", "\n𝄞x\n"] {
        let file = sources.add("file.sml".into(), text.into()).unwrap();
        let (mut line, mut column) = (1, 1);
        for (offset, character) in text.char_indices().chain([(text.len(), ' ')]) {
            expected.push((sources.span(file).start + offset as u32, (file, line, column)));
            (line, column) = if character == '\n' { (line + 1, 1) } else { (line, column + 1) };
        }
    }
    for before in &expected {
        for &(offset, place) in &expected {
            sources.locate(before.0);
            let location = sources.locate(offset);
            assert_eq!((location.file, location.line, location.column), place);
        }
    }
}

#[test]
fn a_file_past_the_size_limit_is_a_located_error() {
    let expected = "test.sml:1:1: Error[limit::input_size]: this file is larger than the limit of 64 MiB";
    assert_eq!(outcome(vec![0; limits::FILE_SIZE + 1]), expected);
}
