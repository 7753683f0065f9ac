//! Turns a failed allocation into an error, where Rust would end the interpreter.
//!
//! The libraries check for memory before each large step, but not before every small one. So some memory is set aside
//! while a job runs. When an allocation fails, that is given up to let it succeed, and the job is cancelled.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::ptr::null_mut;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicPtr, AtomicUsize};

/// Enough for a job to notice that it is cancelled. It is never touched, so it takes only address space.
const SPARE_LAYOUT: Layout = Layout::new::<[u8; 48 << 20]>();

static SPARE: AtomicPtr<u8> = AtomicPtr::new(null_mut());
static RUNNING_JOBS: AtomicUsize = AtomicUsize::new(0);
static SHORTAGES: AtomicUsize = AtomicUsize::new(0);

/// Keeps memory aside for as long as one job runs.
pub struct SpareMemory {
    earlier_shortages: usize,
}

impl SpareMemory {
    pub fn set_aside() -> Self {
        RUNNING_JOBS.fetch_add(1, SeqCst);
        if SPARE.load(SeqCst).is_null() {
            // SAFETY: the layout's size is not zero.
            free(SPARE.swap(unsafe { System.alloc(SPARE_LAYOUT) }, SeqCst));
        }
        Self { earlier_shortages: SHORTAGES.load(SeqCst) }
    }

    /// Whether memory has run out since it was set aside.
    pub fn was_needed(&self) -> bool {
        SHORTAGES.load(SeqCst) != self.earlier_shortages
    }
}

impl Drop for SpareMemory {
    fn drop(&mut self) {
        if RUNNING_JOBS.fetch_sub(1, SeqCst) == 1 {
            free(SPARE.swap(null_mut(), SeqCst));
        }
    }
}

/// Frees what was swapped out of [`SPARE`].
fn free(spare: *mut u8) {
    if !spare.is_null() {
        // SAFETY: it came from `System` with this layout, and the swap gave it to this thread alone.
        unsafe { System.dealloc(spare, SPARE_LAYOUT) }
    }
}

#[inline(always)]
fn with_second_try(bytes: usize, allocate: impl Fn() -> *mut u8) -> *mut u8 {
    let block = allocate();
    // A request that the spare memory could not meet comes from a step that handles its own failure.
    if !block.is_null() || bytes > SPARE_LAYOUT.size() {
        return block;
    }
    SHORTAGES.fetch_add(1, SeqCst);
    free(SPARE.swap(null_mut(), SeqCst));
    // Another thread may have taken the spare memory, and not have freed it yet.
    std::thread::sleep(std::time::Duration::from_millis(20));
    allocate()
}

struct SystemWithSpare;

#[global_allocator]
static ALLOCATOR: SystemWithSpare = SystemWithSpare;

// SAFETY: every method passes its arguments to the system's allocator, and returns that one's result.
unsafe impl GlobalAlloc for SystemWithSpare {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's guarantees are those that `System` asks for.
        with_second_try(layout.size(), || unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as for `alloc`.
        with_second_try(layout.size(), || unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as for `alloc`. A first try that fails leaves the block as it was.
        with_second_try(size, || unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as for `alloc`; the block came from `System`.
        unsafe { System.dealloc(block, layout) }
    }
}
