//! Where bytes come from.

use std::fs::File;
use std::io::{self, BufRead, Cursor, Read};
use std::path::{Path, PathBuf};

use belady::Progress;

use super::stream::{Stream, peek};
use super::{compression, encoding};
use crate::error::{ReadError, Result};

/// A file, standard input, or bytes in memory.
#[derive(Debug, Clone)]
pub struct Input {
    name: String,
    origin: Origin,
}

#[derive(Debug, Clone)]
enum Origin {
    Path(PathBuf),
    Stdin,
    Bytes(Vec<u8>),
}

impl Input {
    /// A file, or standard input if the path is `-`.
    pub fn path(path: impl Into<PathBuf>) -> Self {
        let path = path.into();
        if path.as_os_str() == "-" {
            return Self { name: "standard input".into(), origin: Origin::Stdin };
        }
        Self { name: path.display().to_string(), origin: Origin::Path(path) }
    }

    /// The content of a file, under a name for messages.
    pub fn bytes(name: &str, content: impl Into<Vec<u8>>) -> Self {
        Self { name: name.into(), origin: Origin::Bytes(content.into()) }
    }

    /// The name used in messages.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The path, if this is a regular file, which can be read in any order. It may be compressed.
    pub(crate) fn plain_path(&self) -> Option<&Path> {
        match &self.origin {
            Origin::Path(path) if path.is_file() => Some(path),
            _ => None,
        }
    }

    /// The stored length, unless this is a pipe or cannot be opened.
    pub(crate) fn stored_bytes(&self) -> Option<u64> {
        match &self.origin {
            Origin::Bytes(content) => Some(content.len() as u64),
            _ => Some(self.plain_path()?.metadata().ok()?.len()),
        }
    }

    /// Opens a text file that is not a trace, decompressed and as UTF-8.
    pub(crate) fn open_text(&self) -> Result<impl BufRead + Send + use<>> {
        let open = || {
            let (start, stream) = peek(self.open(&Progress::default())?.0, 4096)?;
            Ok(io::BufReader::new(encoding::decode(stream, &start, None)?.0))
        };
        open().map_err(|error: ReadError| error.in_file(&self.name))
    }

    /// The decompressed bytes, and the names of the layers that were removed.
    pub(crate) fn open(&self, progress: &Progress) -> Result<(Stream, Vec<&'static str>)> {
        let stream: Stream = match &self.origin {
            Origin::Path(path) if path.is_dir() => {
                return Err(ReadError::invalid("is a folder; name the files in it"));
            }
            Origin::Path(path) => Box::new(File::open(path)?),
            Origin::Stdin => Box::new(io::stdin()),
            Origin::Bytes(content) => Box::new(Cursor::new(content.clone())),
        };
        compression::unwrap(Box::new(Metered { stream, progress: progress.clone() }))
    }
}

struct Metered {
    stream: Stream,
    progress: Progress,
}

impl Read for Metered {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.stream.read(buffer)?;
        self.progress.advance(count as u64).map_err(ReadError::from)?;
        Ok(count)
    }
}
