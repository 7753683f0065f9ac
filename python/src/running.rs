//! Runs a job without the GIL, while the calling thread watches for Ctrl-C.

use std::cell::{Cell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use belady::Progress;
use belady_job::{Context, Dialect};
use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;

use crate::errors::{LimitError, Result};
use crate::spare_memory::SpareMemory;

const WATCH_INTERVAL: Duration = Duration::from_millis(20);
const MOST_THREADS: usize = 256;

thread_local! {
    static INTERRUPT: RefCell<Option<Py<PyAny>>> = const { RefCell::new(None) };
    static DIALECT: Cell<Dialect> = const { Cell::new(Dialect::Python) };
}

/// Interrupts this thread's work once `event` is set. Signals only ever reach the main thread.
#[pyfunction]
pub fn interrupt_when(event: Py<PyAny>) {
    INTERRUPT.set(Some(event));
}

/// Chooses whether this thread's messages name flags or keywords, and returns the earlier choice.
#[pyfunction]
pub fn name_flags(as_flags: bool) -> bool {
    DIALECT.replace(if as_flags { Dialect::Command } else { Dialect::Python }) == Dialect::Command
}

pub fn dialect() -> Dialect {
    DIALECT.get()
}

fn check_interrupt(py: Python<'_>) -> PyResult<()> {
    py.check_signals()?;
    match INTERRUPT.with_borrow(|event| event.as_ref().map(|event| event.clone_ref(py))) {
        Some(event) if event.call_method0(py, "is_set")?.is_truthy(py)? => Err(PyKeyboardInterrupt::new_err(())),
        _ => Ok(()),
    }
}

/// Runs the work, and then issues its warnings, which can also explain a failure.
pub fn run<T: Send>(
    py: Python<'_>,
    threads: Option<usize>,
    work: impl FnOnce(&Context) -> Result<T> + Send,
) -> Result<T> {
    check_headroom(0)?;
    let context = Context::new(dialect(), &Progress::default());
    let outcome =
        catch_unwind(AssertUnwindSafe(|| run_watched(py, threads, &context, work))).unwrap_or_else(|panic| match panic
            .downcast_ref::<String>(
        ) {
            Some(message) if belady_cli::is_failure_to_start_thread(message) => Err(no_threads().into()),
            _ => resume_unwind(panic),
        });
    for warning in context.take_warnings() {
        py.import("belady._errors")?.call_method1("warn", (warning,))?;
    }
    outcome
}

/// Refuses to start on this many requests if the process is about to run out of address space, as under `ulimit -v`.
/// The libraries check their large steps, but a thread's stack or a small buffer that fails would end the interpreter.
pub fn check_headroom(requests: usize) -> Result<()> {
    const LEAST: usize = 16 << 20;
    const MOST: usize = 72 << 20;
    const BYTES_A_REQUEST: usize = 128;

    let bytes = requests.saturating_mul(BYTES_A_REQUEST).clamp(LEAST, MOST);
    // The memory is never touched, so asking for it costs almost nothing.
    let mut probe = Vec::<u8>::new();
    let outcome = probe.try_reserve_exact(bytes);
    std::hint::black_box(&probe);
    Ok(outcome.map_err(|_| belady::internal::memory::out_of_memory(bytes as u64))?)
}

fn no_threads() -> PyErr {
    LimitError::new_err("there is not enough memory, or no permission, to start another thread")
}

fn run_watched<T: Send>(
    py: Python<'_>,
    threads: Option<usize>,
    context: &Context,
    work: impl FnOnce(&Context) -> Result<T> + Send,
) -> Result<T> {
    // Each call has its own threads, because a shared pool would not survive `fork`.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0).min(MOST_THREADS)).build();
    let pool = pool.map_err(|_| no_threads())?;
    let spare = SpareMemory::set_aside();
    py.detach(|| {
        let (sender, outcome) = channel();
        pool.in_place_scope(|scope| {
            scope.spawn(move |_| drop(sender.send(work(context))));
            loop {
                match outcome.recv_timeout(WATCH_INTERVAL) {
                    Ok(result) => return result,
                    Err(RecvTimeoutError::Timeout) if spare.was_needed() => {
                        context.progress.cancel();
                        return Err(belady::internal::memory::out_of_memory(1).into());
                    }
                    Err(RecvTimeoutError::Timeout) => {
                        Python::attach(check_interrupt).inspect_err(|_| context.progress.cancel())?
                    }
                    // The work panicked, and the scope passes that on.
                    Err(RecvTimeoutError::Disconnected) => return Err(belady::Error::Cancelled.into()),
                }
            }
        })
    })
}
