//! Asks Linux to back memory, stack and a large compilation with huge pages, which saves most page faults and TLB misses.
//!
//! The kernel uses one only where a whole aligned 2 MiB is accessible, so small programs pay nothing.

const HUGE_PAGE_BYTES: usize = 2 << 20;
const LARGE_SOURCE_BYTES: usize = 128 << 10;
const HEAP_PER_SOURCE_BYTE: usize = 200;

/// `reserved_bytes` from `base` on are the memory's, though most are not yet accessible.
pub(super) fn for_memory(base: *mut u8, reserved_bytes: u64) {
    advise(base.addr(), base.addr().saturating_add(reserved_bytes as usize));
}

/// Covers `bytes` of the current thread's stack, less the top, which is all that most programs touch.
pub(super) fn for_stack(bytes: usize) {
    let here = (&raw const bytes).addr();
    advise(here.saturating_sub(bytes), here.saturating_sub(HUGE_PAGE_BYTES / 8));
}

/// Prepares this process to compile a source of this size. If that is large, page faults would take a sixth
/// of the time.
#[doc(hidden)]
pub fn expect_source(bytes: usize) {
    if bytes >= LARGE_SOURCE_BYTES {
        // An allocator that reserves one large range, as mimalloc does, hands out the rest of it after this.
        let probe = Box::new(0_u8);
        let start = (&raw const *probe).addr();
        advise(start, start.saturating_add(bytes.saturating_mul(HEAP_PER_SOURCE_BYTE)));
    }
}

fn advise(start: usize, end: usize) {
    let (start, end) = (start.next_multiple_of(HUGE_PAGE_BYTES), end - end % HUGE_PAGE_BYTES);
    if start < end {
        #[cfg(target_os = "linux")]
        #[allow(unsafe_code)]
        // SAFETY: this advice changes neither the contents nor the protection of any page, and the kernel
        // checks the range. If it refuses, the program merely runs on small pages.
        unsafe {
            libc::madvise(start as *mut libc::c_void, end - start, libc::MADV_HUGEPAGE);
        }
    }
}
