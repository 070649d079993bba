//! `-o`, and outputs that fail.

use std::fs;

use crate::{BAD_IR, Folder, GOOD_IR};

#[test]
fn an_output_file_is_written_whole_or_left_alone() {
    let folder = Folder::with(&[("good.ir", GOOD_IR), ("bad.ir", BAD_IR), ("out", "old")]);
    folder.mlc("--emit-ir -o out bad.ir").fails(1, "ir::mismatch");
    folder.mlc("--emit-ir -o new bad.ir").fails(1, "ir::mismatch");
    assert_eq!(folder.read("out"), "old");
    assert_eq!(folder.mlc("--emit-ir -o out good.ir").succeeds(), "");
    assert_eq!(folder.read("out"), GOOD_IR);
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 3);
}

#[test]
fn an_output_that_cannot_be_made_has_status_2() {
    let folder = Folder::with(&[("a.ir", GOOD_IR)]);
    folder.mlc("--emit-ir -o nowhere/out a.ir").fails(2, "cannot write to nowhere/out: ");
    folder.mlc("--emit-ir -o . a.ir").fails(2, "cannot write to .: ");
}

#[test]
fn ir_is_rewritten_in_place_but_source_is_not() {
    let folder = Folder::with(&[("a.sml", "val x = 1"), ("a.ir", "ir version 1 let one:int=1")]);
    folder.mlc("--emit-ir -o ./a.sml a.sml").fails(2, "would overwrite");
    assert_eq!(folder.read("a.sml"), "val x = 1");
    folder.mlc("--emit-ir -o a.ir a.ir").succeeds();
    assert_eq!(folder.read("a.ir"), GOOD_IR);
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let folder = Folder::with(&[("a.ir", GOOD_IR), ("bad.ir", BAD_IR)]);
    let closed = || std::io::pipe().unwrap().1;
    crate::Ran::from(folder.command("--emit-ir a.ir").stdout(closed()).output().unwrap()).succeeds();
    assert_eq!(folder.command("bad.ir").stderr(closed()).status().unwrap().code(), Some(1));
}

#[cfg(unix)]
#[test]
fn links_and_permissions_are_kept() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = Folder::with(&[("a.ir", GOOD_IR), ("old", "old")]);
    fs::set_permissions(folder.path("old"), fs::Permissions::from_mode(0o640)).unwrap();
    for target in ["old", "new"] {
        let link = format!("to-{target}");
        symlink(target, folder.path(&link)).unwrap();
        folder.mlc(&format!("--emit-ir -o {link} a.ir")).succeeds();
        assert!(folder.path(&link).is_symlink());
        assert_eq!(folder.read(target), GOOD_IR);
    }
    let mode = |name| fs::metadata(folder.path(name)).unwrap().permissions().mode() & 0o777;
    assert_eq!((mode("old"), mode("new")), (0o640, mode("a.ir")));
    symlink("loop", folder.path("loop")).unwrap();
    folder.mlc("--emit-ir -o loop a.ir").fails(2, "cannot write to loop");
}

#[cfg(target_os = "linux")]
#[test]
fn open_descriptors_are_written_in_place() {
    let folder = Folder::with(&[("a.ir", GOOD_IR)]);
    for name in ["-", "/dev/stdout", "/dev/fd/1"] {
        let arguments = format!("--emit-ir -o {name} a.ir");
        assert_eq!(folder.mlc(&arguments).succeeds(), GOOD_IR);
        fs::write(folder.path("log"), "before\n").unwrap();
        let log = fs::OpenOptions::new().append(true).open(folder.path("log")).unwrap();
        assert!(folder.command(&arguments).stdout(log).status().unwrap().success());
        assert_eq!(folder.read("log"), format!("before\n{GOOD_IR}"));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_has_status_2_and_the_cause() {
    let full = fs::OpenOptions::new().write(true).open("/dev/full").unwrap();
    let output = Folder::with(&[("a.ir", GOOD_IR)]).command("--emit-ir a.ir").stdout(full).output();
    crate::Ran::from(output.unwrap()).fails(2, "cannot write to standard output: No space left");
}

#[test]
fn passes_apply_in_the_order_given() {
    let folder = Folder::with(&[("a.sml", "fun id x = x fun unused x = x + 1 val one = id 1")]);
    let ir = folder.mlc("--emit-ir --pass=prune,mono --pass=closures a.sml").succeeds();
    assert!(ir.contains("closed_code") && !ir.contains("forall") && !ir.contains("unused"), "{ir}");
    folder.mlc("--pass=inline a.sml").fails(2, "prune, mono, closures");
}
