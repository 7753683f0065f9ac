//! Where bytes come from.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, BufRead, Cursor, Read};
use std::path::{Path, PathBuf};

use belady::Progress;

use super::stream::{Stream, peek};
use super::{compression, encoding, folder};
use crate::error::{ReadError, Result};

/// A file, a folder of rotated logs, standard input, or bytes in memory.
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
    /// A file or a folder, or standard input if the path is `-`.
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

    /// The inputs, with each folder replaced by its files, oldest first.
    pub(crate) fn expand(inputs: &[Self]) -> Result<Cow<'_, [Self]>> {
        if inputs.iter().all(|input| input.folder().is_none()) {
            return Ok(inputs.into());
        }
        let mut expanded = Vec::new();
        for input in inputs {
            match input.folder().map(folder::files_oldest_first) {
                Some(files) => {
                    expanded.extend(files.map_err(|error| error.in_file(&input.name))?.into_iter().map(Self::path))
                }
                None => expanded.push(input.clone()),
            }
        }
        Ok(expanded.into())
    }

    fn folder(&self) -> Option<&Path> {
        match &self.origin {
            Origin::Path(path) if path.is_dir() => Some(path),
            _ => None,
        }
    }

    /// A warning if the inputs are the rotations of one log, and not oldest first.
    pub(crate) fn order_warning(inputs: &[Self]) -> Option<String> {
        let paths: Vec<PathBuf> =
            inputs.iter().map(|input| input.plain_path().map(Into::into)).collect::<Option<_>>()?;
        folder::are_misordered_rotations(&paths).then(|| {
            "the files are read in the order given, but look like rotated logs that are not oldest first; \
             name their folder, or list them from the highest number down"
                .into()
        })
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
        Self::unpack(self.open_raw()?, progress)
    }

    /// The bytes as they are stored.
    pub(crate) fn open_raw(&self) -> Result<Stream> {
        Ok(match &self.origin {
            Origin::Path(path) if path.is_dir() => {
                return Err(ReadError::invalid("is a folder; name a file"));
            }
            Origin::Path(path) => Box::new(File::open(path)?),
            Origin::Stdin => Box::new(io::stdin()),
            Origin::Bytes(content) => Box::new(Cursor::new(content.clone())),
        })
    }

    /// Decompresses an input's stored bytes, and reports them to `progress`.
    pub(crate) fn unpack(stream: Stream, progress: &Progress) -> Result<(Stream, Vec<&'static str>)> {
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
