//! Reading the files of the command line, standard input among them, and the files that those name.

use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use mlc::InputKind;

/// What messages call the file `-`.
const STANDARD_INPUT: &str = "<stdin>";

pub struct Files<'o> {
    given: &'o [PathBuf],
    /// Whether a file exists but could not be read. That is no fault of the project that names it.
    pub failed: bool,
}

impl<'o> Files<'o> {
    pub fn new(given: &'o [PathBuf]) -> Self {
        Files { given, failed: false }
    }

    pub fn paths(&self) -> Vec<&'o Path> {
        self.given.iter().map(|path| if path == "-" { Path::new(STANDARD_INPUT) } else { path }).collect()
    }

    pub fn read(&mut self, path: &Path) -> io::Result<Vec<u8>> {
        // One byte past the limit is enough to be refused, and a device may never end.
        let limit = InputKind::of(path).size_limit() as u64 + 1;
        let mut bytes = Vec::new();
        let result = if path == STANDARD_INPUT && self.given.iter().any(|path| path == "-") {
            io::stdin().take(limit).read_to_end(&mut bytes)
        } else {
            fs::File::open(path).and_then(|file| {
                bytes.reserve(file.metadata()?.len().min(limit) as usize);
                file.take(limit).read_to_end(&mut bytes)
            })
        };
        self.failed |= result.as_ref().is_err_and(|error| error.kind() != io::ErrorKind::NotFound);
        result.map(|_| bytes)
    }
}
