//! The types that are printed for a program's values can all be written back as annotations: at the end of the program,
//! and in a later file with other extensions.

use std::fmt::Write;
use std::path::Path;

use mlc::ir::Arena;
use mlc::{Compiler, Severity};
use mlc_tests::generate::{Dialect, program};
use mlc_tests::pipeline::assert_sound;

use crate::{Case, seeds};

/// The signature of the program that these files make up, or its first error.
pub fn signature_of(files: &[&str]) -> Result<String, String> {
    let names: Vec<String> = (0..files.len()).map(|index| format!("{index}.sml")).collect();
    let read = |path: &Path| {
        Ok(files[names.iter().position(|name| path == Path::new(name)).expect("a file")].into())
    };
    let arena = Arena::new();
    let compiled = Compiler::new().signature(true).compile_files(&arena, &names, read);
    assert_sound(&compiled);
    let error = compiled.diagnostics.iter().find(|found| found.severity == Severity::Error);
    error.map_or(Ok(compiled.signature.clone()), |error| Err(error.to_string()))
}

/// The values at top level, with their types. A type name that no name reaches any more cannot be written.
fn values(signature: &str) -> impl Iterator<Item = (&str, &str)> {
    let all = signature.lines().filter_map(|line| line.strip_prefix("val ")?.split_once(" : "));
    all.filter(|value| !value.1.contains("?."))
}

/// A declaration for each value in `signature`, which gives it the type that it has there.
pub fn annotations(signature: &str) -> String {
    values(signature).fold(String::new(), |mut text, (name, ty)| {
        let _ = write!(text, "\nval op {name} : {ty} = op {name}");
        text
    })
}

/// `source` with just these extensions.
fn under(extensions: &str, source: &str) -> String {
    let rest =
        source.strip_prefix("(* mlc:").map_or(source, |rest| rest.split_once("*)").expect("a comment").1);
    if extensions.is_empty() { rest.to_owned() } else { format!("(* mlc: {extensions} *) {rest}") }
}

/// Compiles generated programs under `own`, after a `prelude`. Writes their types back under those extensions, and in a
/// later file under each of `later`. That file also passes each value on, and a third writes back what is printed then.
fn write_back(dialect: Dialect, (own, prelude): (&str, &str), later: &[&str]) {
    let mut count = 0;
    for seed in seeds(2) {
        let source = under(own, &(prelude.to_owned() + &under("", &program(seed, dialect))));
        let source = source + if dialect.classes { CONSTRAINED } else { "" };
        let signature = accepted(seed, &[&source]);
        count += values(&signature).count();
        if !own.is_empty() {
            accepted(seed, &[&(source.clone() + &annotations(&signature))]);
        }
        for extensions in later {
            let pass_on = |(name, _): (&str, &str)| format!("\nfun {name}_again () = ({name}, [{name}])");
            let passing: String = values(&signature)
                .filter(|it| !it.1.contains("forall") || extensions.contains("impredicative"))
                .map(pass_on)
                .collect();
            let client = under(extensions, &(annotations(&signature) + &passing));
            let again = accepted(seed, &[&source, &client]);
            accepted(seed, &[&source, &client, &under(extensions, &annotations(&again))]);
        }
    }
    assert!(count > 10, "only {count} values were written back");
}

#[track_caller]
fn accepted(seed: u64, files: &[&str]) -> String {
    let _case = Case(seed, files.join("\n(* The next file. *)\n"));
    signature_of(files).unwrap_or_else(|error| panic!("rejected: {error}"))
}

/// The generator declares its classes at top level, but not the functions that have their constraints.
const CONSTRAINED: &str = "fun fill (bag, x) = (put (bag, x), show x)
    fun describe shelf = title shelf ^ show (items shelf)
    fun nested bag = weight (items (Boxed bag))";

const ROWS: Dialect = Dialect { rows: true, variants: true, ..Dialect::PLAIN };

#[test]
fn standard_ml() {
    write_back(Dialect::PLAIN, ("", ""), &["", "rows classes", "subtyping"]);
}

#[test]
fn syntactic_extensions() {
    write_back(Dialect::PLAIN, ("successor smlnj", ""), &[""]);
}

#[test]
fn rows_and_variants() {
    write_back(ROWS, ("rows variants", ""), &["rows variants forall", "subtyping"]);
}

#[test]
fn forgetful_records() {
    write_back(ROWS, ("forget variants rectypes", ""), &["rows variants rectypes"]);
}

#[test]
fn quantifiers_and_classes() {
    write_back(
        Dialect { forall: true, classes: true, ..Dialect::PLAIN },
        ("classes", ""),
        &["classes forget"],
    );
}

#[test]
fn impredicative_types() {
    let dialect = Dialect { forall: true, impredicative: true, ..Dialect::PLAIN };
    write_back(dialect, ("impredicative", ""), &["impredicative rows"]);
}

#[test]
fn all_that_go_together() {
    write_back(
        Dialect::ALL,
        ("rows variants impredicative classes", ""),
        &["rows variants rectypes impredicative classes coercions"],
    );
}

#[test]
fn coercions() {
    let own = ("rows variants coercions", "subtype int <: real = real;");
    write_back(ROWS, own, &["rows variants forall coercions"]);
}

#[test]
fn subtyping() {
    write_back(ROWS, ("subtyping", ""), &["subtyping successor"]);
}

/// Functions that call one another on the payloads of their tags, so that each type mentions all the others.
#[test]
fn mutually_recursive_types_are_short() {
    for seed in seeds(8) {
        let (mut rng, mut source) = (fastrand::Rng::with_seed(seed), String::new());
        let count = rng.usize(2..9);
        for function in 0..count {
            let _ = write!(
                source,
                "\n{} f{function} (`Leaf{function} v) = v",
                if function == 0 { "fun" } else { "and" }
            );
            for tag in 0..rng.usize(1..7) {
                let [first, second] = [(); 2].map(|()| rng.usize(..count));
                let _ = match rng.usize(..4) {
                    0 => write!(source, " | f{function} (`T{tag} (x, y)) = (f{first} x; f{second} y)"),
                    1 => write!(source, " | f{function} (`T{tag} {{next, ...}}) = f{first} (hd next)"),
                    2 => write!(source, " | f{function} (`T{tag} later) = f{first} (later ())"),
                    _ => write!(source, " | f{function} (`T{tag} x) = f{first} x"),
                };
            }
        }
        for extensions in ["rows variants", "subtyping"] {
            let source = under(extensions, &source);
            let signature = accepted(seed, &[&source]);
            assert!(values(&signature).all(|value| value.1.len() < 2 * source.len()), "{signature}");
            accepted(seed, &[&source, &under(extensions, &annotations(&signature))]);
        }
    }
}
