//! A hidden file beside its target, which takes the target's name only once it is whole and on the disk.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{SyncSender, sync_channel};
use std::thread::JoinHandle;

use tempfile::NamedTempFile;

use super::interrupts;

/// A large file is sent to the disk in steps of this many bytes while it is still being written,
/// so that little is left to wait for at the end.
const SYNC_STEP: usize = 4 << 20;

pub struct Draft {
    file: NamedTempFile,
    target: PathBuf,
    unsynced_bytes: usize,
    syncer: Option<Syncer>,
}

impl Draft {
    /// `target` is an absolute path.
    pub fn beside(target: &Path) -> io::Result<Self> {
        let mut drafts = interrupts::files_to_remove();
        let folder = target.parent().unwrap_or(target);
        // Made as any new file is, not private as temporary files are.
        let file = tempfile::Builder::new().prefix(".belady-").make_in(folder, |path| File::create_new(path))?;
        if let Ok(replaced) = target.metadata() {
            file.as_file().set_permissions(replaced.permissions())?;
        }
        drafts.push(file.path().into());
        Ok(Self { file, target: target.into(), unsynced_bytes: 0, syncer: None })
    }

    /// Waits until the content is on the disk. Without that, a crash after the renaming could leave
    /// an empty file in place of the old one.
    pub fn sync(&mut self) -> io::Result<()> {
        if let Some(syncer) = self.syncer.take() {
            syncer.finish()?;
        }
        unless_unsupported(self.file.as_file().sync_all())
    }

    pub fn publish(self) -> io::Result<()> {
        self.file.persist(&self.target)?;
        // The new name is part of the folder. Not every system can sync one, and the file is whole either way.
        if let Some(Ok(folder)) = self.target.parent().map(File::open) {
            let _ = folder.sync_all();
        }
        Ok(())
    }
}

impl Write for Draft {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.file.as_file().write(bytes)?;
        self.unsynced_bytes += written;
        if self.unsynced_bytes >= SYNC_STEP {
            self.unsynced_bytes = 0;
            match &self.syncer {
                Some(syncer) => syncer.request(),
                None => self.syncer = Some(Syncer::start(self.file.as_file().try_clone()?)?),
            }
        }
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A thread that syncs a file when it starts, and again whenever it is asked to.
struct Syncer {
    requests: SyncSender<()>,
    thread: JoinHandle<io::Result<()>>,
}

impl Syncer {
    fn start(file: File) -> io::Result<Self> {
        let (requests, received) = sync_channel(1);
        let thread = std::thread::Builder::new().spawn(move || {
            loop {
                unless_unsupported(file.sync_data())?;
                if received.recv().is_err() {
                    return Ok(());
                }
            }
        })?;
        Ok(Self { requests, thread })
    }

    fn request(&self) {
        // If a request is waiting already, it covers this one.
        let _ = self.requests.try_send(());
    }

    /// The system reports a failed write only once, so the thread's error must not be lost.
    fn finish(self) -> io::Result<()> {
        drop(self.requests);
        self.thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }
}

/// Some network and virtual file systems cannot sync at all, which is no reason to withhold the file.
fn unless_unsupported(synced: io::Result<()>) -> io::Result<()> {
    match synced {
        Err(error) if matches!(error.kind(), io::ErrorKind::Unsupported | io::ErrorKind::InvalidInput) => Ok(()),
        other => other,
    }
}
