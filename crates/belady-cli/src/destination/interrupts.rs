//! Removes unfinished files when a signal, or a lack of memory, ends the command.

use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

static FILES: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// The list stays locked while a file is being made, so that no signal comes between making and listing it.
pub fn files_to_remove() -> MutexGuard<'static, Vec<PathBuf>> {
    FILES.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Starts to watch for signals. If that fails, an interrupt leaves a hidden draft behind, and nothing worse.
pub fn watch() {
    static STARTED: Once = Once::new();
    STARTED.call_once(|| drop(start_watching()));
}

/// Removes the unfinished files of a process that is about to exit for lack of memory.
pub fn remove_drafts() {
    // The failure may have come while this very thread held the list, so it must not be waited for.
    if let Ok(files) = FILES.try_lock() {
        for file in files.iter() {
            let _ = std::fs::remove_file(file);
        }
    }
}

/// Whether a panic's message says that the system refused a thread. The standard library and rayon panic for that.
pub fn is_failure_to_start_thread(message: &str) -> bool {
    ["failed to spawn thread", "ThreadPoolBuildError", "alternative stack"].iter().any(|sign| message.contains(sign))
}

fn remove_files_and_exit(signal: i32) -> ! {
    let files = files_to_remove();
    for file in files.iter() {
        let _ = std::fs::remove_file(file);
    }
    // The code that a shell reports for a command that the signal killed.
    std::process::exit(128 + signal)
}

#[cfg(unix)]
fn start_watching() -> std::io::Result<()> {
    // `nohup` asks for SIGHUP to be ignored, and a script's `&` for SIGINT. A handler would undo that.
    let fatal = [libc::SIGHUP, libc::SIGINT, libc::SIGTERM].into_iter().filter(|&signal| !is_ignored(signal));
    let fatal: Vec<i32> = fatal.collect();
    let mut signals = signal_hook::iterator::Signals::new(fatal)?;
    std::thread::Builder::new().spawn(move || {
        if let Some(signal) = signals.forever().next() {
            remove_files_and_exit(signal);
        }
    })?;
    Ok(())
}

#[cfg(unix)]
#[allow(unsafe_code)]
fn is_ignored(signal: i32) -> bool {
    // SAFETY: all zeros is a valid `sigaction`. Given no new action, the call only writes the present one into it.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
    }
}

#[cfg(not(unix))]
fn start_watching() -> Result<(), ctrlc::Error> {
    const SIGINT: i32 = 2;
    ctrlc::set_handler(|| remove_files_and_exit(SIGINT))
}
