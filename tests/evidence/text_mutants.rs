//! Damaged source, projects and IR get a verdict: never a panic or an internal error.

use fastrand::Rng;
use mlc::Compiler;
use mlc::ir::{Arena, json, text};
use mlc_tests::pipeline::{accepted, compile};
use mlc_tests::survives;

use crate::{Case, seeds};

const SOURCES: [&str; 2] = [include_str!("../../samples/tour.sml"), include_str!("every_form.sml")];

const PROJECT: &str = r#"$(SML_LIB)/basis/basis.mlb (* a comment *)
local "c.sig" $(HERE)/other.mlb in
  basis P = bas b.sml end and Q = let a.sml in bas structure C = A end end
  ann "warnUnused true" in open P Q end
  signature T = S functor G = F structure A
end"#;

/// Words, numbers and single other bytes, each with the white space after it.
fn tokens(text: &[u8]) -> Vec<&[u8]> {
    let is_word = |byte: &u8| byte.is_ascii_alphanumeric() || b"_'".contains(byte);
    text.chunk_by(|a, b| is_word(a) && is_word(b) || b.is_ascii_whitespace()).collect()
}

fn mutant(rng: &mut Rng, text: &[u8]) -> Vec<u8> {
    const ODD: [&[u8]; 8] =
        [b"\0", b"\xff", b"\xc3\xa9", b"\r", b"\"", b"\\", b"(*", b"99999999999999999999"];
    let mut tokens = tokens(text);
    for _ in 0..rng.usize(1..3) {
        let (at, from) = (rng.usize(..tokens.len()), rng.usize(..tokens.len()));
        let run = at..tokens.len().min(at + rng.usize(1..8));
        match rng.usize(..12) {
            0 => tokens.truncate(at + 1),
            1 if run.len() < tokens.len() => drop(tokens.drain(run)),
            2 => drop(tokens.splice(from..from, tokens[run].to_vec())),
            3 => tokens.swap(at, from),
            4 => tokens.insert(at, ODD[rng.usize(..ODD.len())]),
            // A token like the old one tends to get past the parser.
            _ => {
                let class = |token: &[u8]| {
                    (token[0].is_ascii_digit(), token[0].is_ascii_alphabetic(), token.len() < 4)
                };
                let alike = tokens.iter().cycle().skip(from).find(|token| class(token) == class(tokens[at]));
                tokens[at] = alike.copied().unwrap_or_default();
            }
        }
    }
    tokens.concat()
}

fn mutants_survive(originals: &[String], count: u64, survives: fn(&[u8]) -> bool) {
    assert!(originals.iter().all(|original| survives(original.as_bytes())));
    let mut rejected = 0;
    for seed in seeds(count) {
        let original = &originals[seed as usize % originals.len()];
        let mutant = mutant(&mut Rng::with_seed(seed), original.as_bytes());
        let _case = Case(seed, String::from_utf8_lossy(&mutant));
        rejected += u64::from(!survives(&mutant));
    }
    assert!(rejected > count / 2);
}

#[test]
fn source() {
    mutants_survive(&SOURCES.map(String::from), 200, survives::source);
}

#[test]
fn projects() {
    mutants_survive(&[format!("{PROJECT}\x0c$(SML_LIB)/basis/basis.mlb a.sml")], 200, survives::mlb);
}

#[test]
fn cm_projects() {
    let main = "Library structure B signature S functor F group(other.cm) - (structure A) is\n\
        #if defined(SMLNJ_VERSION) andalso (1 + 2 > 2)\n$/basis.cm other.cm\n#else\nnone.sml\n#endif\nb.sml c.sig : sml";
    mutants_survive(&[format!("{main}\x0cGroup is (* a comment *) $/basis.cm \"a.sml\"")], 200, survives::cm);
}

#[test]
fn ir_in_both_forms() {
    let (arena, compiler) = (Arena::new(), Compiler::new().whole_program(true));
    let programs = SOURCES.map(|source| accepted(compile(&compiler, &arena, "a.sml", source.as_bytes())));
    let printed = programs.iter().flat_map(|program| [text::to_string(program), json::to_string(program)]);
    mutants_survive(&printed.collect::<Vec<_>>(), 300, survives::ir);
}
