//! A host that touches nothing outside the process.

use std::collections::VecDeque;
use std::io;

use nix::errno::Errno;

use super::{Host, Reply, common_service, nothing, numbers, text};

/// Feeds a program given input and captures its output.
///
/// The clock stands at the start of 1970 in UTC and there are no arguments and no environment. Services that would
/// need a file system or another process fail with `ENOSYS`.
#[derive(Clone, Debug, Default)]
pub struct MemoryHost {
    input: VecDeque<u8>,
    output: Vec<u8>,
    errors: Vec<u8>,
}

impl MemoryHost {
    /// A host with this standard input.
    pub fn new(input: impl Into<Vec<u8>>) -> Self {
        MemoryHost { input: input.into().into(), ..Self::default() }
    }

    /// What has been written to standard output.
    pub fn output(&self) -> &[u8] {
        &self.output
    }

    /// What has been written to standard error.
    pub fn errors(&self) -> &[u8] {
        &self.errors
    }
}

impl Host for MemoryHost {
    fn write(&mut self, fd: i64, bytes: &[u8]) -> Result<(), i32> {
        match fd {
            1 => self.output.extend_from_slice(bytes),
            2 => self.errors.extend_from_slice(bytes),
            _ => return Err(Errno::EBADF as i32),
        }
        Ok(())
    }

    fn flush(&mut self, fd: i64) -> Result<(), i32> {
        self.write(fd, &[])
    }

    fn system(&mut self, service: &str, ints: &[i64], strings: &[&[u8]]) -> Result<Reply, i32> {
        Ok(match (service, ints, strings) {
            ("name", [], []) => text("program"),
            ("arguments", [], [])
            | ("environment", [], [_])
            | ("close", [0..=2], [])
            | ("sleep", [_, _], []) => nothing(),
            ("read", &[0, limit @ (0..)], []) => {
                let count = self.input.len().min(usize::try_from(limit).unwrap_or(usize::MAX));
                text(self.input.drain(..count).collect::<Vec<_>>())
            }
            ("poll", [_, requests @ ..], []) => {
                numbers(requests.as_chunks().0.iter().map(|[_, wanted]| wanted & 3).collect::<Vec<_>>())
            }
            ("now", [], []) => numbers([0; 2]),
            ("cpu_time", [], []) => numbers([0; 4]),
            ("time_zone", [_], []) => (vec![0, 0], vec!["UTC".into()]),
            _ => common_service(service, ints, strings).map_err(|error| error as i32)?,
        })
    }

    fn finish(&mut self) -> io::Result<()> {
        Ok(())
    }
}
