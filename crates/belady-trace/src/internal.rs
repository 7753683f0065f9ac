//! What belady's own front ends need beyond the public interface. It may change in any release.

use belady::Key;
use belady::internal::Backlog;

pub use crate::keys::{number_integers, stream_integers, with_request_sizes};
pub use crate::reader::split_keys;
pub use crate::text::escape;
pub use crate::write::Compressor;
use crate::{Loaded, Names, ReadError, Reader};

/// As [`Reader::load`], showing the dense keys to `watch` as they are read.
pub fn load_watched(reader: &Reader, watch: impl FnMut(&[Key]) -> belady::Result<()>) -> Result<Loaded, ReadError> {
    reader.load_watched(watch)
}

/// Lets the reader's threads work on a backlog whenever they have nothing to read.
pub fn with_backlog(mut reader: Reader, backlog: Option<Backlog>) -> Reader {
    reader.parallelism.backlog = backlog;
    reader
}

/// Names for showing keys that came from no file, in the order of their numbers.
pub fn names_from<'a>(texts: impl IntoIterator<Item = &'a [u8]>) -> belady::Result<Names> {
    let mut names = Names::default();
    for text in texts {
        names.push_label(text)?;
    }
    Ok(names)
}

/// Lets tests move the boundaries between chunks.
pub trait ChunkBytes {
    /// Parses about this many bytes at a time.
    fn chunk_bytes(self, bytes: usize) -> Self;
}

impl ChunkBytes for Reader {
    fn chunk_bytes(mut self, bytes: usize) -> Self {
        self.parallelism.chunk_bytes = bytes.max(1);
        self
    }
}
