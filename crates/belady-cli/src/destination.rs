//! Where output goes: standard output, or a file that appears whole or not at all.

use std::fs::File;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

use anyhow::{Context, Result, bail};
use belady_trace::internal::Compressor;
use tempfile::NamedTempFile;

/// Opened before the work starts, so that a bad path is reported at once.
pub struct Destination {
    path: Option<PathBuf>,
    /// `None` for standard output, a device or a pipe, which cannot be replaced.
    draft: Option<(NamedTempFile, PathBuf)>,
}

/// Output that is complete, and only has to be given its name.
#[must_use]
pub struct Written(Option<(NamedTempFile, PathBuf)>);

impl Destination {
    /// `inputs` are files that must not be replaced. `-` or no path is standard output.
    pub fn open(path: Option<&Path>, inputs: &[PathBuf]) -> Result<Self> {
        let Some(path) = path.filter(|path| path.as_os_str() != "-") else {
            return Ok(Self { path: None, draft: None });
        };
        if path.is_dir() {
            bail!("{}: is a folder; name a file to write", path.display());
        }
        if path.exists() && !path.is_file() {
            return Ok(Self { path: Some(path.into()), draft: None });
        }
        // Through a link, it is the file that is replaced.
        let target = path.canonicalize().unwrap_or_else(|_| path.into());
        if inputs.iter().any(|input| input.canonicalize().is_ok_and(|input| input == target)) {
            bail!("{}: is also an input, and would be lost; write to another file", path.display());
        }
        let draft = draft_beside(&target).with_context(|| cannot_write(path))?;
        Ok(Self { path: Some(path.into()), draft: Some((draft, target)) })
    }

    /// Opens the main output and any further ones, which must all be different places.
    pub fn open_with<const N: usize>(
        main: Option<&Path>,
        extras: [&Option<PathBuf>; N],
        inputs: &[PathBuf],
    ) -> Result<(Self, [Option<Self>; N])> {
        let (main, mut opened) = (Self::open(main, inputs)?, [const { None::<Self> }; N]);
        for (at, path) in extras.into_iter().enumerate().filter_map(|(at, path)| Some((at, path.as_ref()?))) {
            let extra = Self::open(Some(path), inputs)?;
            if opened.iter().flatten().chain([&main]).any(|other| other.is_same_place(&extra)) {
                bail!("{}: is named for two outputs; give each its own file", path.display());
            }
            opened[at] = Some(extra);
        }
        Ok((main, opened))
    }

    fn is_same_place(&self, other: &Self) -> bool {
        match (&self.draft, &other.draft) {
            (Some((_, target)), Some((_, other))) => {
                std::path::absolute(target).ok() == std::path::absolute(other).ok()
            }
            _ => self.is_standard_output() && other.is_standard_output(),
        }
    }

    pub fn is_standard_output(&self) -> bool {
        self.path.is_none()
    }

    pub fn is_terminal(&self) -> bool {
        self.is_standard_output() && io::stdout().is_terminal()
    }

    /// The columns that text should fit.
    pub fn width(&self) -> usize {
        let from_terminal = || Some(terminal_size::terminal_size()?.0.0.into()).filter(|_| self.is_terminal());
        let from_environment = std::env::var("COLUMNS").ok().and_then(|columns| columns.parse().ok());
        from_environment.or_else(from_terminal).unwrap_or(100).clamp(20, 1000)
    }

    pub fn write_text(self, text: &str) -> Result<()> {
        self.write(|out| out.write_all(text.as_bytes()))
    }

    /// Writes to a destination that may not have been asked for.
    pub fn write_if_any(destination: Option<Self>, text: impl FnOnce() -> Result<String>) -> Result<()> {
        destination.map_or(Ok(()), |destination| destination.write_text(&text()?))
    }

    pub fn write_json(self, value: &serde_json::Value) -> Result<()> {
        self.write_text(&format!("{value:#}\n"))
    }

    /// Writes the content, compressed if the file's extension asks for it.
    pub fn write(self, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        self.draft(content)?.publish()
    }

    /// As [`write`](Self::write), for a command that must finish other things before any file appears.
    pub fn draft(self, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<Written> {
        let write = || {
            let sink: Box<dyn Write> = match (&self.draft, &self.path) {
                (Some((draft, _)), _) => Box::new(draft.as_file()),
                (None, Some(path)) => Box::new(File::options().write(true).open(path)?),
                (None, None) => Box::new(io::stdout().lock()),
            };
            let compressor = Compressor::for_path(self.path.as_deref().unwrap_or(Path::new("")), sink)?;
            let mut out = BufWriter::with_capacity(256 << 10, compressor);
            content(&mut out)?;
            out.into_inner()?.finish()?.flush()
        };
        let place = self.path.as_deref().unwrap_or(Path::new("standard output"));
        write().map_err(with_true_kind).with_context(|| cannot_write(place))?;
        Ok(Written(self.draft))
    }
}

impl Written {
    pub fn publish(self) -> Result<()> {
        let Some((draft, target)) = self.0 else { return Ok(()) };
        draft.persist(&target).map(drop).map_err(|error| error.error).with_context(|| cannot_write(&target))
    }
}

fn cannot_write(path: &Path) -> String {
    format!("{}: cannot be written", path.display())
}

/// The `csv` crate wraps the system's errors, which would hide a closed pipe.
fn with_true_kind(error: io::Error) -> io::Error {
    match error.downcast::<csv::Error>() {
        Ok(error) => match error.into_kind() {
            csv::ErrorKind::Io(inner) => inner,
            other => io::Error::other(format!("{other:?}")),
        },
        Err(error) => error,
    }
}

fn drafts() -> MutexGuard<'static, Vec<PathBuf>> {
    static DRAFTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
    DRAFTS.lock().unwrap_or_else(PoisonError::into_inner)
}

fn draft_beside(target: &Path) -> io::Result<NamedTempFile> {
    static REMOVE_ON_INTERRUPT: Once = Once::new();
    REMOVE_ON_INTERRUPT.call_once(|| {
        // Without a handler an interrupt leaves a hidden draft behind, and nothing worse.
        let _ = ctrlc::set_handler(|| {
            let drafts = drafts();
            drafts.iter().for_each(|draft| drop(std::fs::remove_file(draft)));
            std::process::exit(130);
        });
    });
    let mut drafts = drafts();
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // Made as any new file is, not private as temporary files are.
    let draft = tempfile::Builder::new().prefix(".belady-").make_in(folder, |path| File::create_new(path))?;
    if let Ok(replaced) = target.metadata() {
        draft.as_file().set_permissions(replaced.permissions())?;
    }
    drafts.push(draft.path().into());
    Ok(draft)
}
