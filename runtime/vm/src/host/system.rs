//! The host that is the operating system.

use std::ffi::OsStr;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;
use std::{env, fs, io, thread};

use jiff::Timestamp;
use jiff::tz::TimeZone;
use nix::errno::Errno;
use nix::fcntl::AT_FDCWD;
use nix::sys::resource::{UsageWho, getrusage};
use nix::sys::stat::{UtimensatFlags, utimensat};
use nix::sys::time::{TimeSpec, TimeValLike};
use nix::unistd::{AccessFlags, access, mkstemp};

use super::files::{Files, status};
use super::{Host, Reply, common_service, error_number, nothing, numbers, text};

/// Gives a program the process's own files, directory, environment and clock. Output is buffered.
pub struct SystemHost {
    name: Vec<u8>,
    arguments: Vec<Vec<u8>>,
    files: Files,
}

impl SystemHost {
    /// A host whose program has this `CommandLine.name` and these `CommandLine.arguments`.
    pub fn new(name: Vec<u8>, arguments: Vec<Vec<u8>>) -> Self {
        SystemHost { name, arguments, files: Files::standard() }
    }

    fn serve(&mut self, service: &str, ints: &[i64], strings: &[&[u8]]) -> io::Result<Reply> {
        let done = |()| nothing();
        Ok(match (service, ints, strings) {
            ("name", [], []) => text(self.name.clone()),
            ("arguments", [], []) => (Vec::new(), self.arguments.clone()),
            ("environment", [], [name]) => {
                env::var_os(OsStr::from_bytes(name)).map_or_else(nothing, |value| text(value.into_vec()))
            }
            ("command", [], [command]) => {
                self.files.flush_all()?;
                let status = Command::new("/bin/sh").arg("-c").arg(OsStr::from_bytes(command)).status()?;
                numbers([status.code().unwrap_or(128 + status.signal().unwrap_or(0)).into()])
            }

            ("open", &[mode], [name]) => numbers([self.files.open(path(name), mode)?]),
            ("close", &[fd], []) => done(self.files.close(fd)?),
            ("read", &[fd, limit], []) => text(self.files.read(fd, limit)?),
            ("seek", &[fd, offset, origin], []) => numbers([self.files.seek(fd, offset, origin)?]),
            ("poll", [wait, requests @ ..], []) => numbers(self.files.poll(*wait, requests)?),
            ("file_status", &[fd], []) => numbers(self.files.status(fd)?),

            ("status", [0], [name]) => numbers(status(&fs::symlink_metadata(path(name))?, false)),
            ("status", [_], [name]) => numbers(status(&fs::metadata(path(name))?, false)),
            ("access", &[modes], [name]) => {
                numbers([access(path(name), AccessFlags::from_bits_truncate(modes as i32)).is_ok().into()])
            }
            ("set_time", &[seconds, nanoseconds], [name]) => {
                let time = TimeSpec::new(seconds as _, nanoseconds as _);
                done(utimensat(AT_FDCWD, path(name), &time, &time, UtimensatFlags::FollowSymlink)?)
            }
            ("remove", [], [name]) => done(fs::remove_file(path(name))?),
            ("rename", [], [old, new]) => done(fs::rename(path(old), path(new))?),
            ("read_link", [], [name]) => path_reply(fs::read_link(path(name))?),
            ("full_path", [], [name]) => path_reply(fs::canonicalize(path(name))?),
            ("temporary", [], []) => path_reply(mkstemp(&env::temp_dir().join("mlc-XXXXXX"))?.1),
            ("list_directory", [], [name]) => {
                let names = fs::read_dir(path(name))?.map(|entry| Ok(entry?.file_name().into_vec()));
                (Vec::new(), names.collect::<io::Result<_>>()?)
            }
            ("make_directory", [], [name]) => done(fs::create_dir(path(name))?),
            ("remove_directory", [], [name]) => done(fs::remove_dir(path(name))?),
            ("get_directory", [], []) => path_reply(env::current_dir()?),
            ("set_directory", [], [name]) => done(env::set_current_dir(path(name))?),

            ("now", [], []) => numbers(time_reply(Timestamp::now().as_nanosecond())),
            ("cpu_time", [], []) => {
                let usage = getrusage(UsageWho::RUSAGE_SELF)?;
                let times = [usage.user_time(), usage.system_time()];
                numbers(times.map(|time| time_reply(time.num_nanoseconds().into())).concat())
            }
            ("sleep", &[seconds, nanoseconds @ 0..1_000_000_000], []) => {
                self.files.flush_standard()?;
                if let Ok(seconds) = u64::try_from(seconds) {
                    thread::sleep(Duration::new(seconds, nanoseconds as u32));
                }
                nothing()
            }
            ("time_zone", &[seconds], []) => {
                let nearest = seconds.clamp(Timestamp::MIN.as_second(), Timestamp::MAX.as_second());
                let zone = TimeZone::system();
                let info = zone.to_offset_info(Timestamp::from_second(nearest).map_err(|_| Errno::EINVAL)?);
                (
                    vec![info.offset().seconds().into(), info.dst().is_dst().into()],
                    vec![info.abbreviation().into()],
                )
            }
            _ => common_service(service, ints, strings)?,
        })
    }
}

impl Host for SystemHost {
    fn write(&mut self, fd: i64, bytes: &[u8]) -> Result<(), i32> {
        self.files.write(fd, bytes).map_err(error_number)
    }

    fn flush(&mut self, fd: i64) -> Result<(), i32> {
        self.files.flush(fd).map_err(error_number)
    }

    fn system(&mut self, service: &str, ints: &[i64], strings: &[&[u8]]) -> Result<Reply, i32> {
        self.serve(service, ints, strings).map_err(error_number)
    }

    fn finish(&mut self) -> io::Result<()> {
        self.files.flush_all()
    }
}

fn path(bytes: &[u8]) -> &Path {
    Path::new(OsStr::from_bytes(bytes))
}

fn path_reply(path: PathBuf) -> Reply {
    text(path.into_os_string().into_vec())
}

fn time_reply(nanoseconds: i128) -> [i64; 2] {
    const SECOND: i128 = 1_000_000_000;
    [nanoseconds.div_euclid(SECOND) as i64, nanoseconds.rem_euclid(SECOND) as i64]
}
