//! Keeping a new thread off its parent's core.
//!
//! Linux tends to wake a thread on the core of the one that wakes it, and the two then take turns for longer than most
//! compilations last.

use std::sync::LazyLock;

/// Asking reads several files, so it is done once.
pub(crate) fn has_second_core() -> bool {
    static ANSWER: LazyLock<bool> =
        LazyLock::new(|| std::thread::available_parallelism().is_ok_and(|cores| cores.get() > 1));
    *ANSWER
}

/// Wraps the `work` of a thread that the caller is about to start.
#[doc(hidden)]
#[cfg(target_os = "linux")]
pub fn on_another_core(work: impl FnOnce() + Send) -> impl FnOnce() + Send {
    use nix::sched::{sched_getaffinity, sched_getcpu, sched_setaffinity};

    let (parent_core, own_thread) = (sched_getcpu(), nix::unistd::Pid::from_raw(0));
    move || {
        if let (Ok(core), Ok(mut cores)) = (parent_core, sched_getaffinity(own_thread)) {
            // A refusal costs only time.
            let _ = cores.unset(core).and_then(|()| sched_setaffinity(own_thread, &cores));
        }
        work();
    }
}

#[doc(hidden)]
#[cfg(not(target_os = "linux"))]
pub fn on_another_core(work: impl FnOnce() + Send) -> impl FnOnce() + Send {
    work
}
