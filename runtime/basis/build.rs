//! Turns `sml/units.txt` into the table of units, with the names that each defines.

use std::error::Error;
use std::fmt::Write;
use std::path::Path;
use std::{env, fs};

/// A top-level module declaration is one that starts in the first column.
fn defined_name(line: &str) -> Option<&str> {
    let rest = ["structure ", "signature ", "functor "].iter().find_map(|word| line.strip_prefix(word))?;
    rest.split(|c: char| !c.is_ascii_alphanumeric() && c != '_').next()
}

/// `text` with blank lines in place of each `val` and `fun` declaration that starts a line. Such a declaration runs
/// while the lines are indented further, and differs from a specification by having a lone `=`. One that closes a
/// functor's argument stays, like any other that this misses: the elaborator skips those.
fn outline(text: &str) -> String {
    let indent = |line: &str| line.len() - line.trim_start().len();
    let starts = |line: &str, words: &[&str]| words.iter().any(|word| line.trim_start().starts_with(word));
    let mut lines: Vec<&str> = text.lines().collect();
    for first in 0..lines.len() {
        if starts(lines[first], &["val ", "fun "]) {
            let depth = indent(lines[first]);
            let continues = |line: &&&str| {
                line.is_empty() || indent(line) > depth || (indent(line) == depth && starts(line, &["and "]))
            };
            let end = first + 1 + lines[first + 1..].iter().take_while(continues).count();
            let code = lines[first..end].join(" ");
            let is_whole = code.matches('(').count() == code.matches(')').count();
            if is_whole && code.split_whitespace().any(|word| word == "=") {
                lines[first..end].fill("");
            }
        }
    }
    lines.join("\n")
}

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=sml");
    let (mut units, mut arms) = (String::new(), String::new());
    let list = fs::read_to_string("sml/units.txt")?;
    let files = list.lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
    for (index, file) in files.enumerate() {
        let text =
            fs::read_to_string(Path::new("sml").join(file)).map_err(|error| format!("{file}: {error}"))?;
        let mut defines: Vec<&str> = text.lines().filter_map(defined_name).collect();
        // `IO` and `OS` each name a signature and then a structure.
        defines.dedup();
        let outline = if index == 0 { text.clone() } else { outline(&text) };
        writeln!(
            units,
            r#"Unit {{ path: "basis/{file}", text: {text:?}, outline: {outline:?}, defines: &{defines:?} }},"#
        )?;
        for name in defines {
            writeln!(arms, "{name:?} => Some({index}),")?;
        }
    }
    let out = env::var("OUT_DIR")?;
    fs::write(Path::new(&out).join("units.rs"), format!("&[\n{units}]"))?;
    let find = format!("fn unit_of(name: &str) -> Option<usize> {{ match name {{\n{arms}_ => None,\n}} }}");
    Ok(fs::write(Path::new(&out).join("find.rs"), find)?)
}
