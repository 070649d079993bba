//! Writing results to standard output, or to a file whole or not at all.

use std::fs::{self, OpenOptions};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use mlc::{Diagnostic, Escaped};

use crate::draft;

/// Sends what `produce` writes to `path`, or to standard output, and tells how many bytes that was.
pub fn write(
    path: Option<&Path>,
    produce: impl FnOnce(&mut (dyn Write + Send)) -> io::Result<()>,
) -> io::Result<usize> {
    let path = match path {
        Some(path) if path != Path::new("-") && path != Path::new("/dev/stdout") => path,
        _ => return stream(&mut io::stdout(), produce),
    };
    let Some(target) = replaceable(path)? else {
        return stream(&mut OpenOptions::new().append(true).open(path)?, produce);
    };
    // Renaming would replace even a file that may not be written to.
    let permissions = match OpenOptions::new().write(true).open(&target) {
        Ok(old) => Some(old.metadata()?.permissions()),
        Err(error) if error.kind() == io::ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    draft::replace(directory(&target), &target, permissions, |file| stream(file, produce))
}

pub fn failure(path: Option<&Path>, error: &io::Error) -> Diagnostic {
    let name = path.map_or(Escaped(b"standard output"), Escaped::path);
    Diagnostic::error("io::write", format!("cannot write to {name}: {error}"))
}

/// The regular file, existing or not, that `path` leads to through symbolic links. There is none for a device,
/// a pipe or a descriptor that is already open, and those are written in place.
fn replaceable(path: &Path) -> io::Result<Option<PathBuf>> {
    match fs::metadata(path) {
        Ok(metadata) if !metadata.is_file() => return Ok(None),
        // This catches a cycle of links too, so the loop below ends.
        Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error),
        _ => {}
    }
    let mut path = path.to_owned();
    loop {
        let directory = fs::canonicalize(directory(&path))?;
        if directory.starts_with("/proc") || directory == Path::new("/dev/fd") {
            return Ok(None);
        }
        match fs::read_link(&path) {
            Ok(next) => path = directory.join(next),
            Err(_) => return Ok(Some(path)),
        }
    }
}

fn directory(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn stream(
    sink: &mut (dyn Write + Send),
    produce: impl FnOnce(&mut (dyn Write + Send)) -> io::Result<()>,
) -> io::Result<usize> {
    let mut out = BufWriter::with_capacity(64 << 10, Counter { sink, bytes: 0 });
    produce(&mut out)?;
    out.flush()?;
    Ok(out.get_ref().bytes)
}

struct Counter<'w> {
    sink: &'w mut (dyn Write + Send),
    bytes: usize,
}

impl Write for Counter<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.sink.write(bytes).inspect(|written| self.bytes += written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.sink.flush()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failure_half_way_leaves_the_old_file_and_no_draft() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out");
        fs::write(&path, "old").unwrap();
        let result = write(Some(&path), |out| {
            out.write_all(&[b'x'; 1 << 20])?;
            Err(io::ErrorKind::StorageFull.into())
        });
        assert_eq!(result.unwrap_err().kind(), io::ErrorKind::StorageFull);
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
