//! Where output goes: standard output, a stream, or a file that appears whole or not at all.

mod draft;
mod interrupts;
mod place;

use std::fs::File;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use belady_trace::internal::Compressor;

use self::draft::Draft;
pub use self::interrupts::{is_failure_to_start_thread, remove_drafts};
use self::place::Place;

/// Opened before the work starts, so that a bad path is reported at once.
pub struct Destination {
    /// The path as the user wrote it.
    name: PathBuf,
    place: Place,
    sink: Sink,
}

enum Sink {
    StandardOutput,
    Open(File),
    /// Opened only when there is something to write, because opening a pipe waits for its reader.
    Unopened(PathBuf),
    Draft(Draft),
}

/// Output that is complete, and only has to be given its name.
#[must_use]
pub struct Written(Destination);

impl Destination {
    /// `inputs` are files that must not be replaced. `-` or no path is standard output.
    pub fn open(path: Option<&Path>, inputs: &[PathBuf]) -> Result<Self> {
        let Some(path) = path.filter(|path| path.as_os_str() != "-") else {
            return Ok(Self {
                name: "standard output".into(),
                place: Place::StandardOutput,
                sink: Sink::StandardOutput,
            });
        };
        interrupts::watch();
        Self::open_path(path, inputs)
    }

    fn open_path(path: &Path, inputs: &[PathBuf]) -> Result<Self> {
        let place = Place::of(path).with_context(|| cannot_write(path))?;
        if inputs.iter().any(|input| place.holds_input(input)) {
            bail!("{}: is also an input, and would be lost; write to another file", path.display());
        }
        let sink = match &place {
            Place::StandardOutput => Ok(Sink::StandardOutput),
            Place::Descriptor(number) => place::duplicate(*number).map(Sink::Open),
            Place::Stream(stream) => Ok(Sink::Unopened(stream.clone())),
            Place::File(target) => Draft::beside(target).map(Sink::Draft),
        };
        Ok(Self { name: path.into(), place, sink: sink.with_context(|| cannot_write(path))? })
    }

    /// Opens the main output and any further ones, which must all be different places.
    pub fn open_with<const N: usize>(
        main: Option<&Path>,
        extras: [&Option<PathBuf>; N],
        inputs: &[PathBuf],
    ) -> Result<(Self, [Option<Self>; N])> {
        let main = Self::open(main, inputs)?;
        let mut opened = [const { None::<Self> }; N];
        for (index, path) in extras.into_iter().enumerate() {
            let Some(path) = path else { continue };
            let extra = Self::open(Some(path), inputs)?;
            if opened.iter().flatten().chain([&main]).any(|other| other.place.collides_with(&extra.place)) {
                bail!("{}: is named for two outputs; give each its own file", path.display());
            }
            opened[index] = Some(extra);
        }
        Ok((main, opened))
    }

    pub fn is_standard_output(&self) -> bool {
        self.place == Place::StandardOutput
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
    pub fn draft(mut self, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<Written> {
        self.fill(content).map_err(with_true_kind).with_context(|| cannot_write(&self.name))?;
        Ok(Written(self))
    }

    fn fill(&mut self, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
        let sink: Box<dyn Write> = match &mut self.sink {
            Sink::StandardOutput => Box::new(io::stdout().lock()),
            Sink::Open(file) => Box::new(file),
            Sink::Unopened(stream) => Box::new(File::options().append(true).open(stream)?),
            Sink::Draft(draft) => Box::new(draft),
        };
        let mut out = BufWriter::with_capacity(256 << 10, Compressor::for_path(&self.name, sink)?);
        content(&mut out)?;
        out.into_inner()?.finish()?.flush()?;
        match &mut self.sink {
            Sink::Draft(draft) => draft.sync(),
            _ => Ok(()),
        }
    }
}

impl Written {
    pub fn publish(self) -> Result<()> {
        match self.0.sink {
            Sink::Draft(draft) => draft.publish().with_context(|| cannot_write(&self.0.name)),
            _ => Ok(()),
        }
    }
}

/// Fails if [`write_output`] could not write to `path`, or would replace one of the `inputs`.
pub fn check_output(path: &Path, inputs: &[PathBuf]) -> Result<()> {
    Destination::open_path(path, inputs).map(drop)
}

/// Writes as `-o` does, for `belady sweep`. Signals are left to the caller, and a closed pipe is no error.
pub fn write_output(path: &Path, content: &[u8]) -> Result<()> {
    match Destination::open_path(path, &[])?.write(|out| out.write_all(content)) {
        Err(error) if crate::is_closed_pipe(&error) => Ok(()),
        outcome => outcome,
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
