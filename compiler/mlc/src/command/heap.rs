//! Asks the system to back the heap with huge pages.
//!
//! A compilation touches each page of its memory about once, so with small pages the faults take a quarter of its time.
//! Linux mostly grants huge pages only on request, and glibc makes the request only if the environment tells it to.

/// Grows the heap by `bytes` at once, and asks for huge pages at its start. Only what is touched costs memory.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[allow(unsafe_code)]
pub fn reserve(bytes: usize) {
    use nix::libc::{self, M_TOP_PAD, M_TRIM_THRESHOLD, MADV_HUGEPAGE};

    const DEFAULT_PAD: i32 = 128 << 10;
    const HUGE_PAGE: usize = 2 << 20;
    /// A virtual machine hands idle huge pages back to its host, and such a page costs twice its small pages to touch.
    const MOST_IN_HUGE_PAGES: usize = 48 << 20;
    let Ok(pad) = i32::try_from(bytes) else { return };
    // SAFETY: no other thread exists yet. These calls only tune the allocator and give advice on memory that it owns:
    // none reads or writes that memory, each block is freed once, and a failure changes nothing but speed.
    unsafe {
        let before = libc::sbrk(0).addr();
        libc::mallopt(M_TRIM_THRESHOLD, pad.saturating_mul(2));
        libc::mallopt(M_TOP_PAD, pad);
        // Blocks too small to be mapped on their own, which together outgrow what the heap has to spare.
        let blocks = [(); 4].map(|()| std::hint::black_box(libc::malloc(96 << 10)));
        libc::mallopt(M_TOP_PAD, DEFAULT_PAD);
        let end = libc::sbrk(0);
        let start = before.next_multiple_of(HUGE_PAGE);
        if end.addr() > start {
            libc::madvise(end.with_addr(start), (end.addr() - start).min(MOST_IN_HUGE_PAGES), MADV_HUGEPAGE);
        }
        blocks.into_iter().rev().for_each(|block| libc::free(block));
    }
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub fn reserve(_bytes: usize) {}
