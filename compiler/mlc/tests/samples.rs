//! Each program in `samples/` prints what the `.out` file beside it says.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

fn files(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    paths.filter(|path| path.extension().unwrap_or_default() == extension).collect()
}

#[test]
fn every_sample_prints_its_expected_output() {
    let samples = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../samples");
    let mut programs = files(&samples, "sml");
    programs.extend(files(&samples.join("extensions"), "sml"));
    // A project has a folder of its own.
    programs.extend(files(&samples, "").iter().flat_map(|folder| files(folder, "mlb")));
    assert!(!programs.is_empty());
    for program in programs {
        let name = program.display();
        let expected = fs::read_to_string(program.with_extension("out"))
            .unwrap_or_else(|error| panic!("{name} has no expected output: {error}"));
        let ran = Command::new(env!("CARGO_BIN_EXE_mlc")).arg("--run").arg(&program).output().unwrap();
        assert_eq!(String::from_utf8_lossy(&ran.stderr), "", "{name}");
        assert_eq!(String::from_utf8_lossy(&ran.stdout), expected, "{name}");
        assert!(ran.status.success(), "{name}");
    }
}
