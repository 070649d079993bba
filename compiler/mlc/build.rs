//! Links the command so that it starts sooner, which is a good part of the time for a small program.

use std::env;
use std::path::Path;
use std::process::Command;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let setting = |name: &str| env::var(name).unwrap_or_default();
    let is_native_gnu = setting("TARGET") == setting("HOST") && setting("TARGET").ends_with("-linux-gnu");
    // Whoever sets flags or a linker of their own may want another kind of executable.
    if !is_native_gnu || !setting("CARGO_ENCODED_RUSTFLAGS").is_empty() || !setting("RUSTC_LINKER").is_empty()
    {
        return;
    }
    // At a fixed address, the command's tables need not be relocated page by page.
    println!("cargo::rustc-link-arg-bins=-no-pie");
    // With its own copy of the unwinder, it has one shared library less to load.
    let found = Command::new("cc").arg("-print-file-name=libgcc_eh.a").output();
    let unwinder = found.ok().and_then(|output| String::from_utf8(output.stdout).ok()).unwrap_or_default();
    if Path::new(unwinder.trim()).is_absolute() {
        println!("cargo::rustc-link-arg-bins=-Wl,--whole-archive,{},--no-whole-archive", unwinder.trim());
    }
}
