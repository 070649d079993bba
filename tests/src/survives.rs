//! What must hold of any bytes at all. Each function panics if it does not, and says whether they were accepted.

use std::io::ErrorKind;
use std::path::Path;

use mlc::ir::Arena;
use mlc::{Compiler, Pass};

use crate::pipeline::{assert_sound, compile, round_trip, run};

const STEPS: u64 = 20_000;

pub fn source(bytes: &[u8]) -> bool {
    file(Compiler::new().whole_program(true), "a.sml", bytes)
}

/// JSON if it starts with a brace, and otherwise the text form.
pub fn ir(bytes: &[u8]) -> bool {
    file(Compiler::new(), if bytes.starts_with(b"{") { "a.json" } else { "a.ir" }, bytes)
}

fn file(compiler: Compiler, name: &str, bytes: &[u8]) -> bool {
    let arena = Arena::new();
    let Some(program) = compile(&compiler.clone().signature(true), &arena, name, bytes).program else {
        return false;
    };
    round_trip(&arena, &program);
    run(&program, STEPS);
    // The length picks the passes, so that one input costs little and a corpus covers them all.
    let passes = [
        &[Pass::Closures][..],
        &[Pass::Mono],
        &[Pass::Prune, Pass::Mono, Pass::Closures],
        &[Pass::Simplify],
        &[Pass::Lower],
    ];
    let passes = passes[bytes.len() % passes.len()].iter().copied();
    if let Some(program) = compile(&compiler.passes(passes), &arena, name, bytes).program {
        run(&program, STEPS);
    }
    true
}

pub fn mlb(bytes: &[u8]) -> bool {
    project("main.mlb", bytes)
}

pub fn cm(bytes: &[u8]) -> bool {
    project("main.cm", bytes)
}

/// A form feed separates the `main` build file from the `other`. They may name `a.sml`, `b.sml` and `c.sig`.
fn project(root: &str, bytes: &[u8]) -> bool {
    let mut parts = bytes.splitn(2, |&byte| byte == b'\x0c');
    let (main, other) = (parts.next().unwrap_or_default(), parts.next().unwrap_or_default());
    let read = |path: &Path| match path.file_name().and_then(|name| name.to_str()) {
        Some("main.mlb" | "main.cm") => Ok(main.to_vec()),
        Some("other.mlb" | "other.cm") => Ok(other.to_vec()),
        Some("a.sml") => Ok("infix ++ structure A = struct datatype t = T val x = T end val y = A.x".into()),
        Some("b.sml") => Ok("functor F (X : S) = struct val z = [X.x] end structure B = F (A)".into()),
        Some("c.sig") => Ok("signature S = sig type t val x : t end".into()),
        _ => Err(ErrorKind::NotFound.into()),
    };
    let arena = Arena::new();
    let compiler = Compiler::new().signature(true).path_var("HERE", ".");
    let compiled = compiler.compile_files(&arena, &[root], read);
    assert_sound(&compiled);
    compiled.program.is_some()
}
