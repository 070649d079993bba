//! Threads that help the calling one.

use std::panic::resume_unwind;
use std::sync::mpsc::{self, Receiver, Sender, TryRecvError};
use std::thread::{self, Scope};
use std::time::{Duration, Instant};

use crate::cores::{has_second_core, on_another_core};

type Job<'scope> = Box<dyn FnOnce() + Send + 'scope>;

/// When helpers are started.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Threads {
    /// If there is a second core.
    #[default]
    IfUseful,
    Never,
    /// On one core too, for tests.
    Always,
}

/// It does its jobs in the order given.
pub(crate) struct Helper<'scope>(Sender<Job<'scope>>);

/// The result of a job that may still be under way.
pub(crate) struct Pending<T>(Receiver<T>);

impl<'scope> Helper<'scope> {
    /// None if `threads` rules it out, or the system refuses a thread.
    pub fn start(scope: &'scope Scope<'scope, '_>, threads: Threads) -> Option<Self> {
        if threads == Threads::Never || threads == Threads::IfUseful && !has_second_core() {
            return None;
        }
        let (jobs, queue) = mpsc::channel::<Job<'scope>>();
        let work = on_another_core(|| queue.into_iter().for_each(|job| job()));
        thread::Builder::new().spawn_scoped(scope, work).ok()?;
        Some(Helper(jobs))
    }

    pub fn run<T: Send + 'scope>(&self, job: impl FnOnce() -> T + Send + 'scope) -> Pending<T> {
        let (result, pending) = mpsc::channel();
        // Either fails only if the other thread has panicked, which `wait` or the scope passes on.
        let _ = self.0.send(Box::new(move || drop(result.send(job()))));
        Pending(pending)
    }
}

impl<T> Pending<T> {
    pub fn wait(self) -> T {
        receive(&self.0).unwrap_or_else(|| pass_on_panic())
    }
}

/// For when a job has ended without its last message.
pub(crate) fn pass_on_panic() -> ! {
    resume_unwind(Box::new("a helper thread has panicked"))
}

/// A helper's next message, unless it has sent its last. The calling thread stays awake for a short wait, since
/// it might be woken on the other's core.
pub(crate) fn receive<T>(messages: &Receiver<T>) -> Option<T> {
    let started = Instant::now();
    while started.elapsed() < Duration::from_millis(5) {
        match messages.try_recv() {
            Err(TryRecvError::Empty) => thread::yield_now(),
            outcome => return outcome.ok(),
        }
    }
    messages.recv().ok()
}
