//! Reads verified IR, as text or JSON, on standard input, and writes C on standard output.

use std::error::Error;
use std::io::{self, Write};
use std::process::ExitCode;

use mlc_ir::{Arena, json, text};

fn main() -> ExitCode {
    let Err(error) = convert() else { return ExitCode::SUCCESS };
    eprintln!("to_c: {error}");
    ExitCode::FAILURE
}

fn convert() -> Result<(), Box<dyn Error>> {
    let (arena, input) = (Arena::new(), io::read_to_string(io::stdin())?);
    let read = if input.trim_start().starts_with('{') { json::read } else { text::read };
    let c = mlc_backend::translate(&mut read(&arena, &input)?)?;
    Ok(io::stdout().write_all(c.as_bytes())?)
}
