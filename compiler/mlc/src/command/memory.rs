//! Running out of memory is an error with a message and a status, where Rust would abort.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::path::Path;
use std::process;
use std::sync::Mutex;

use mlc::{Diagnostic, Place};
use nix::sys::resource::{RLIM_INFINITY, Resource, getrlimit};

use crate::options::MessageFormat;
use crate::{REJECTED, heap, report};

/// Blocks of this size are rare, and show that the heap is growing.
const LARGE_BLOCK: usize = 1 << 20;

#[global_allocator]
static ALLOCATOR: Watched = Watched;

/// Where to report, and some memory to do it with.
static WATCH: Mutex<Option<(MessageFormat, Place, Vec<u8>)>> = Mutex::new(None);

thread_local! {
    static IS_REPORTING: Cell<bool> = const { Cell::new(false) };
}

/// From now on, a failed allocation ends the process with an error about the program in `file`.
pub fn watch(format: MessageFormat, file: &Path) {
    let watch = (format, Place::start_of(file), Vec::with_capacity(256 << 10));
    if let Ok(mut slot) = WATCH.lock() {
        *slot = Some(watch);
    }
}

/// Leaves failed allocations to their callers. The VM has its own answer to them.
pub fn stop_watching() {
    drop(WATCH.lock().map(|mut slot| slot.take()));
}

/// Returns only if nothing is watched, or the report itself has run out.
#[cold]
pub fn exhausted() {
    if IS_REPORTING.get() {
        return;
    }
    // The lock is held to the end, so that a second thread which runs out waits and does not abort.
    let Ok(mut slot) = WATCH.lock() else { return };
    let Some((format, place, reserve)) = slot.take() else { return };
    IS_REPORTING.set(true);
    drop(reserve);
    let message = match cap() {
        Some(bytes) => format!("this program needs more memory than the limit of {} MiB", bytes >> 20),
        None => "this program needs more memory than the system can give".to_owned(),
    };
    let mut diagnostic = Diagnostic::error("limit::memory", message);
    diagnostic.place = Some(place);
    report::diagnostics(format, &[diagnostic]);
    process::exit(REJECTED);
}

/// The bytes that `ulimit -v` and `ulimit -d` allow.
pub fn cap() -> Option<u64> {
    let limits = [Resource::RLIMIT_AS, Resource::RLIMIT_DATA].into_iter().flat_map(getrlimit);
    limits.map(|(soft, _)| soft).filter(|&soft| soft != RLIM_INFINITY).min()
}

/// The system's allocator, with an eye on its failures.
struct Watched;

#[inline]
fn checked(block: *mut u8, size: usize) -> *mut u8 {
    if block.is_null() {
        exhausted();
    } else if size >= LARGE_BLOCK {
        heap::review();
    }
    block
}

#[allow(unsafe_code, reason = "stable Rust has no other way to see an allocation fail")]
// SAFETY: each method passes its arguments to `System`, whose contract is the same, and gives back its result.
unsafe impl GlobalAlloc for Watched {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        checked(unsafe { System.alloc(layout) }, layout.size())
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        checked(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as above.
        checked(unsafe { System.realloc(block, layout, size) }, size)
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(block, layout) }
    }
}
