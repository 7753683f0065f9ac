//! The `belady` command, and its last resort when memory runs out.
//!
//! The libraries check for memory before each large step. Any allocation that fails in spite of that would abort the
//! process, so here it ends the command as bad input does: with a message, code 2, and no half-written file.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::io::Write;
use std::process::ExitCode;
use std::sync::Once;

const OUT_OF_MEMORY: &str = "error: there is not enough memory; `belady curve` streams a trace of any length, \
                             and --sample or --limit thins one\n";
const NO_THREADS: &str = "error: there is not enough memory, or no permission, to start another thread; \
                          try a smaller --threads, and `belady curve` or --sample for a large trace\n";

fn main() -> ExitCode {
    let report_panic = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| match panic.payload_as_str() {
        Some(message) if belady_cli::is_failure_to_start_thread(message) => give_up(NO_THREADS),
        _ => report_panic(panic),
    }));
    ExitCode::from(belady_cli::run(std::env::args_os()))
}

fn give_up(message: &str) -> ! {
    static FIRST_THREAD: Once = Once::new();
    thread_local!(static IS_GIVING_UP: Cell<bool> = const { Cell::new(false) });

    // Removing a draft with a very long path allocates, which can lead back here.
    if !IS_GIVING_UP.replace(true) {
        FIRST_THREAD.call_once(|| {
            let _ = std::io::stderr().write_all(message.as_bytes());
            belady_cli::remove_drafts();
        });
    }
    std::process::exit(2)
}

struct SystemOrExit;

#[global_allocator]
static ALLOCATOR: SystemOrExit = SystemOrExit;

#[inline(always)]
fn or_give_up(block: *mut u8) -> *mut u8 {
    if block.is_null() { give_up(OUT_OF_MEMORY) } else { block }
}

#[allow(unsafe_code)]
// SAFETY: every method passes its arguments to the system's allocator and returns that one's result, or never returns.
unsafe impl GlobalAlloc for SystemOrExit {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's guarantees are those that `System` asks for.
        or_give_up(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as for `alloc`.
        or_give_up(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as for `alloc`; the block came from `System`.
        or_give_up(unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as for `realloc`.
        unsafe { System.dealloc(block, layout) }
    }
}
