//! Runs work without the GIL, while the calling thread watches for Ctrl-C.

use std::cell::RefCell;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use belady::Progress;
use pyo3::exceptions::{PyKeyboardInterrupt, PyRuntimeError};
use pyo3::prelude::*;

use crate::errors::Result;

const WATCH_INTERVAL: Duration = Duration::from_millis(50);

thread_local! {
    static INTERRUPT: RefCell<Option<Py<PyAny>>> = const { RefCell::new(None) };
}

/// Interrupts this thread's work once `event` is set. Signals only ever reach the main thread.
#[pyfunction]
pub fn interrupt_when(event: Py<PyAny>) {
    INTERRUPT.set(Some(event));
}

fn check_interrupt(py: Python<'_>) -> PyResult<()> {
    py.check_signals()?;
    match INTERRUPT.with_borrow(|event| event.as_ref().map(|event| event.clone_ref(py))) {
        Some(event) if event.call_method0(py, "is_set")?.is_truthy(py)? => Err(PyKeyboardInterrupt::new_err(())),
        _ => Ok(()),
    }
}

/// Each call has its own threads, because a shared pool would not survive `fork`.
pub fn run<T: Send>(
    py: Python<'_>,
    threads: Option<usize>,
    work: impl FnOnce(&Progress) -> Result<T> + Send,
) -> Result<T> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0).min(256)).build();
    let pool = pool.map_err(|error| PyRuntimeError::new_err(error.to_string()))?;
    let progress = &Progress::default();
    py.detach(|| {
        let (sender, outcome) = channel();
        pool.in_place_scope(|scope| {
            scope.spawn(move |_| drop(sender.send(work(progress))));
            loop {
                match outcome.recv_timeout(WATCH_INTERVAL) {
                    Ok(result) => return result,
                    Err(RecvTimeoutError::Timeout) => {
                        Python::attach(check_interrupt).inspect_err(|_| progress.cancel())?
                    }
                    // The work panicked, and the scope passes that on.
                    Err(RecvTimeoutError::Disconnected) => return Err(belady::Error::Cancelled.into()),
                }
            }
        })
    })
}
