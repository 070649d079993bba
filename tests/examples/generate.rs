//! Writes generated programs to a folder, as `SEED.sml`, for comparing compilers.
//!
//!     cargo run -p mlc-tests --example generate -- FOLDER COUNT [extended]

use std::error::Error;
use std::path::Path;
use std::{env, fs};

use mlc_tests::generate::{Dialect, program};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let (folder, count, dialect) = match &arguments[..] {
        [folder, count] => (folder, count, Dialect::PLAIN),
        [folder, count, word] if word == "extended" => (folder, count, Dialect::ALL),
        _ => return Err("usage: generate FOLDER COUNT [extended]".into()),
    };
    fs::create_dir_all(folder)?;
    for seed in 0..count.parse()? {
        fs::write(Path::new(folder).join(format!("{seed}.sml")), program(seed, dialect))?;
    }
    Ok(())
}
