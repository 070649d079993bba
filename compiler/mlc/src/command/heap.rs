//! Getting fresh memory from the system cheaply.
//!
//! A compilation touches each page of its memory about once, so with small pages the faults take a quarter of its time.
//! Linux mostly grants huge pages only on request, and glibc makes the request only if the environment tells it to.

pub use system::{arena, deepen_stack, reserve, review};

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
mod system {
    pub fn reserve(_bytes: usize) {}

    pub fn deepen_stack(_bytes: usize) {}

    pub fn review() {}

    pub fn arena(_source_size: usize) -> mlc::ir::Arena {
        mlc::ir::Arena::new()
    }
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[allow(unsafe_code)]
mod system {
    use std::ops::Range;
    use std::sync::Mutex;

    use mlc::ir::Arena;
    use nix::libc::{self, M_TOP_PAD, M_TRIM_THRESHOLD, MADV_HUGEPAGE, MADV_NOHUGEPAGE, MADV_POPULATE_WRITE};
    use nix::sys::resource::{UsageWho, getrusage};
    use nix::sys::time::TimeValLike;

    const DEFAULT_PAD: i32 = 128 << 10;
    const LEAST_TO_POPULATE: usize = 128 << 10;
    const HUGE_PAGE: usize = 2 << 20;
    /// The kernel's clock is too coarse to judge less memory than this.
    const SAMPLE_KIB: u64 = 16 << 10;
    /// Small pages take the kernel about this long, and huge ones should take a quarter of it.
    const MICROSECONDS_PER_MIB: u64 = 800;

    /// The addresses of the heap and the stack that are in huge pages, and the memory and system time used at the last review.
    struct Trial {
        heap: Range<usize>,
        stack: Range<usize>,
        kib: u64,
        microseconds: u64,
    }

    static TRIAL: Mutex<Option<Trial>> = Mutex::new(None);

    /// Grows the heap by `bytes` at once, in huge pages. Only what is touched costs memory.
    pub fn reserve(bytes: usize) {
        let Ok(pad) = i32::try_from(bytes) else { return };
        // SAFETY: no other thread exists yet. These calls only tune the allocator, each block is freed once without being
        // used, and a failure changes nothing but speed.
        let addresses = unsafe {
            let before = libc::sbrk(0).addr();
            libc::mallopt(M_TRIM_THRESHOLD, pad.saturating_mul(2));
            libc::mallopt(M_TOP_PAD, pad);
            // Blocks too small to be mapped on their own, which together outgrow what the heap has to spare.
            let blocks = [(); 4].map(|()| std::hint::black_box(libc::malloc(96 << 10)));
            libc::mallopt(M_TOP_PAD, DEFAULT_PAD);
            blocks.into_iter().rev().for_each(|block| libc::free(block));
            before.next_multiple_of(HUGE_PAGE)..libc::sbrk(0).addr()
        };
        advise(&addresses, MADV_HUGEPAGE);
        if let Ok(mut trial) = TRIAL.lock() {
            *trial = Some(Trial { heap: addresses, stack: 0..0, kib: 0, microseconds: 0 });
        }
    }

    /// Puts a stack segment of `bytes`, which has just been entered, in huge pages. Its top is left out, since only
    /// deeply nested programs get further.
    pub fn deepen_stack(bytes: usize) {
        let top = std::ptr::from_ref(&bytes).addr() / HUGE_PAGE * HUGE_PAGE;
        if let Ok(Some(trial)) = TRIAL.lock().as_deref_mut() {
            trial.stack = top.saturating_sub(bytes) + 2 * HUGE_PAGE..top - HUGE_PAGE;
            advise(&trial.stack, MADV_HUGEPAGE);
        }
    }

    /// Goes back to small pages if huge ones have become dearer. That happens on a virtual machine that hands its idle
    /// huge pages back to the host. It allocates nothing, so the allocator may call it.
    #[cold]
    pub fn review() {
        let (Ok(mut slot), Ok(usage)) = (TRIAL.try_lock(), getrusage(UsageWho::RUSAGE_SELF)) else { return };
        let (kib, microseconds) = (usage.max_rss() as u64, usage.system_time().num_microseconds() as u64);
        let Some(trial) = slot.as_mut().filter(|trial| kib >= trial.kib + SAMPLE_KIB) else { return };
        if microseconds.saturating_sub(trial.microseconds) << 10 > (kib - trial.kib) * MICROSECONDS_PER_MIB {
            advise(&trial.heap, MADV_NOHUGEPAGE);
            advise(&trial.stack, MADV_NOHUGEPAGE);
            *slot = None;
        } else {
            (trial.kib, trial.microseconds) = (kib, microseconds);
        }
    }

    /// An arena for the terms of this much source. A second thread faults in its pages, and those of the heap just
    /// after it, before this one needs them: that saves a tenth of the time.
    pub fn arena(source_size: usize) -> Arena {
        if source_size < LEAST_TO_POPULATE {
            return Arena::new();
        }
        let (terms, tables) = (8 * source_size, (32 * source_size).min(24 << 20));
        let arena = Arena::with_capacity(terms);
        // An arena grows downwards, and the heap upwards.
        let top = std::ptr::from_ref(arena.alloc(0_u8)).addr() / HUGE_PAGE;
        let pages = (top + 1..=top + tables / HUGE_PAGE).chain((top - terms / HUGE_PAGE..top).rev());
        let populate = |page: usize| advise(&(page * HUGE_PAGE..(page + 1) * HUGE_PAGE), MADV_POPULATE_WRITE);
        let _ = std::thread::Builder::new().spawn(mlc::on_another_core(move || pages.for_each(populate)));
        arena
    }

    fn advise(addresses: &Range<usize>, advice: i32) {
        // SAFETY: the kinds of advice given here leave the contents of memory alone, whatever the addresses.
        unsafe { libc::madvise(std::ptr::without_provenance_mut(addresses.start), addresses.len(), advice) };
    }
}
