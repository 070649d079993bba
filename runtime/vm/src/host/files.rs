//! The table of a program's open files, with their output buffers.

use std::fs::{File, Metadata};
use std::io::{self, IsTerminal, Read, Seek, SeekFrom, Write};
use std::mem;
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::Path;

use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, PollTimeout};

const BUFFER_SIZE: usize = 1 << 16;
const EVENTS: [(i64, PollFlags); 3] =
    [(1, PollFlags::POLLIN), (2, PollFlags::POLLOUT), (4, PollFlags::POLLPRI)];

struct OpenFile {
    file: File,
    writable: bool,
    terminal: bool,
    pending: Vec<u8>,
}

impl OpenFile {
    fn new(file: File, writable: bool) -> Self {
        OpenFile { terminal: file.is_terminal(), file, writable, pending: Vec::new() }
    }

    /// What fails to be written is dropped, so that one failure is reported once.
    fn flush(&mut self) -> io::Result<()> {
        let written = self.file.write_all(&self.pending);
        self.pending.clear();
        written
    }
}

pub(super) struct Files {
    slots: Vec<Option<OpenFile>>,
    /// Kept between reads, since clearing it costs more than a short read.
    scratch: Vec<u8>,
}

impl Files {
    /// The standard files are duplicates, so a program that closes them leaves its embedder's open.
    pub fn standard() -> Self {
        let duplicate =
            |fd: BorrowedFd, writable| Some(OpenFile::new(fd.try_clone_to_owned().ok()?.into(), writable));
        let slots = vec![
            duplicate(io::stdin().as_fd(), false),
            duplicate(io::stdout().as_fd(), true),
            duplicate(io::stderr().as_fd(), true),
        ];
        Files { slots, scratch: Vec::new() }
    }

    fn get(&self, fd: i64) -> io::Result<&OpenFile> {
        let slot = usize::try_from(fd).ok().and_then(|index| self.slots.get(index));
        slot.and_then(Option::as_ref).ok_or(Errno::EBADF.into())
    }

    fn get_mut(&mut self, fd: i64) -> io::Result<&mut OpenFile> {
        let slot = usize::try_from(fd).ok().and_then(|index| self.slots.get_mut(index));
        slot.and_then(Option::as_mut).ok_or(Errno::EBADF.into())
    }

    pub fn open(&mut self, path: &Path, mode: i64) -> io::Result<i64> {
        let file = match mode {
            0 => File::open(path)?,
            1 => File::create(path)?,
            2 => {
                let mut file = File::options().create(true).append(true).open(path)?;
                // Only so that the position reads right; a pipe or terminal has none.
                let _ = file.seek(SeekFrom::End(0));
                file
            }
            _ => return Err(Errno::EINVAL.into()),
        };
        let index = (3..self.slots.len()).find(|&index| self.slots[index].is_none()).unwrap_or_else(|| {
            self.slots.push(None);
            self.slots.len() - 1
        });
        self.slots[index] = Some(OpenFile::new(file, mode != 0));
        Ok(index as i64)
    }

    pub fn close(&mut self, fd: i64) -> io::Result<()> {
        let flushed = self.get_mut(fd)?.flush();
        self.slots[fd as usize] = None;
        flushed
    }

    pub fn write(&mut self, fd: i64, bytes: &[u8]) -> io::Result<()> {
        // The two may lead to one place, so at most one of them holds anything back.
        if let 1 | 2 = fd
            && let Ok(other) = self.get_mut(3 - fd)
            && !other.pending.is_empty()
        {
            other.flush()?;
        }
        let open = self.get_mut(fd)?;
        if !open.writable {
            return Err(Errno::EBADF.into());
        }
        if open.pending.len() + bytes.len() > BUFFER_SIZE {
            open.flush()?;
            if bytes.len() > BUFFER_SIZE {
                return open.file.write_all(bytes);
            }
        }
        open.pending.extend_from_slice(bytes);
        // Someone is watching, and `print` does not flush: even part of a line must show.
        if open.terminal { open.flush() } else { Ok(()) }
    }

    pub fn flush(&mut self, fd: i64) -> io::Result<()> {
        self.get_mut(fd)?.flush()
    }

    /// Shows what the program has printed, before it waits.
    pub fn flush_standard(&mut self) -> io::Result<()> {
        flush_each(&mut self.slots[1..3])
    }

    pub fn flush_all(&mut self) -> io::Result<()> {
        flush_each(&mut self.slots)
    }

    pub fn read(&mut self, fd: i64, limit: i64) -> io::Result<Vec<u8>> {
        if fd == 0 {
            self.flush_standard()?;
        }
        let limit = usize::try_from(limit).map_err(|_| Errno::EINVAL)?.min(BUFFER_SIZE);
        let mut scratch = mem::take(&mut self.scratch);
        scratch.resize(BUFFER_SIZE, 0);
        let file = &mut self.get_mut(fd)?.file;
        let count = loop {
            match file.read(&mut scratch[..limit]) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                result => break result?,
            }
        };
        self.scratch = scratch;
        Ok(self.scratch[..count].to_vec())
    }

    pub fn seek(&mut self, fd: i64, offset: i64, origin: i64) -> io::Result<i64> {
        let target = match (origin, u64::try_from(offset)) {
            (0, Ok(offset)) => SeekFrom::Start(offset),
            (1, _) => SeekFrom::Current(offset),
            (2, _) => SeekFrom::End(offset),
            _ => return Err(Errno::EINVAL.into()),
        };
        let open = self.get_mut(fd)?;
        open.flush()?;
        Ok(open.file.seek(target)? as i64)
    }

    pub fn status(&mut self, fd: i64) -> io::Result<[i64; 6]> {
        let open = self.get_mut(fd)?;
        open.flush()?;
        Ok(status(&open.file.metadata()?, open.terminal))
    }

    pub fn poll(&mut self, milliseconds: i64, requests: &[i64]) -> io::Result<Vec<i64>> {
        self.flush_standard()?;
        let (requests, []) = requests.as_chunks() else { return Err(Errno::EINVAL.into()) };
        let mut polled = Vec::new();
        for &[fd, wanted] in requests {
            let flags = EVENTS.iter().filter(|(bit, _)| wanted & bit != 0).map(|&(_, flag)| flag).collect();
            polled.push(PollFd::new(self.get(fd)?.file.as_fd(), flags));
        }
        let timeout = match u64::try_from(milliseconds) {
            Ok(wait) => PollTimeout::try_from(wait).unwrap_or(PollTimeout::MAX),
            Err(_) => PollTimeout::NONE,
        };
        nix::poll::poll(&mut polled, timeout)?;
        let ready = |(polled, &[_, wanted]): (&PollFd, &[i64; 2])| {
            let mut flags = polled.revents().unwrap_or(PollFlags::empty());
            // Neither reading nor writing waits once the other end has gone.
            if flags.intersects(PollFlags::POLLHUP | PollFlags::POLLERR) {
                flags |= PollFlags::POLLIN | PollFlags::POLLOUT;
            }
            EVENTS.iter().filter(|&&(_, flag)| flags.contains(flag)).map(|(bit, _)| bit & wanted).sum()
        };
        Ok(polled.iter().zip(requests).map(ready).collect())
    }
}

impl Drop for Files {
    fn drop(&mut self) {
        // `Host::finish` is the way to hear of a failure.
        let _ = self.flush_all();
    }
}

/// Tries every file, and gives the first failure.
fn flush_each(slots: &mut [Option<OpenFile>]) -> io::Result<()> {
    let mut outcome = Ok(());
    for open in slots.iter_mut().flatten() {
        outcome = outcome.and(open.flush());
    }
    outcome
}

/// The results of the `status` service.
pub(super) fn status(metadata: &Metadata, terminal: bool) -> [i64; 6] {
    let kind = metadata.file_type();
    let kinds =
        [kind.is_file(), kind.is_dir(), kind.is_symlink(), terminal, kind.is_fifo(), kind.is_socket()];
    let kind = kinds.iter().position(|&is| is).unwrap_or(kinds.len());
    // A program's `int` has 63 bits.
    let fit = |number: u64| (number << 1) as i64 >> 1;
    [
        kind as i64,
        fit(metadata.dev()),
        fit(metadata.ino()),
        fit(metadata.len()),
        metadata.mtime(),
        metadata.mtime_nsec(),
    ]
}
