//! The one file in a tar archive, which is how LRB's traces are published.
//! `tar::Archive` cannot be handed between threads, so only its header parser is used.

use std::io::{self, Read};

use super::stream::Stream;
use crate::error::ReadError;

const BLOCK: u64 = 512;

/// No real extended header is longer.
const LONGEST_EXTENSION: u64 = 1 << 20;

pub(crate) struct TarMember {
    archive: Stream,
    unread: u64,
    padding: u64,
    found: bool,
    ended: bool,
    /// Whether the blocks of zeros that end an archive have come. Another archive may follow them.
    may_end: bool,
    /// The size that an extended header gave for the next file, as those of 8 GiB or more need.
    next_size: Option<u64>,
}

impl TarMember {
    pub(crate) fn new(archive: Stream) -> Self {
        Self { archive, unread: 0, padding: 0, found: false, ended: false, may_end: false, next_size: None }
    }

    /// Moves to the next header, and past its content unless that is the trace.
    fn advance(&mut self) -> io::Result<()> {
        io::copy(&mut self.archive.by_ref().take(std::mem::take(&mut self.padding)), &mut io::sink())?;
        let block = self.read_up_to(BLOCK)?;
        let is_zero = block.iter().all(|&byte| byte == 0);
        if block.len() < BLOCK as usize {
            self.ended = true;
            return if self.may_end && is_zero { Ok(()) } else { Err(io::ErrorKind::UnexpectedEof.into()) };
        }
        self.may_end = is_zero;
        if is_zero {
            return Ok(());
        }
        let header = tar::Header::from_byte_slice(&block);
        let kind = header.entry_type();
        let is_extension = kind.is_pax_local_extensions() || kind.is_gnu_longname();
        let size = self.next_size.take_if(|_| !is_extension).map_or_else(|| header.entry_size(), Ok)?;
        self.padding = size.checked_next_multiple_of(BLOCK).ok_or(io::ErrorKind::InvalidData)?;
        if kind.is_gnu_sparse() {
            return Err(ReadError::malformed("the tar archive holds a sparse file; unpack it").into());
        }
        if kind.is_pax_local_extensions() {
            let extensions = self.read_up_to(size.min(LONGEST_EXTENSION))?;
            self.padding -= extensions.len() as u64;
            self.next_size = size_in(&extensions)?;
        } else if kind.is_file() && !is_metadata(&header.path_bytes()) {
            if std::mem::replace(&mut self.found, true) {
                let message = "the tar archive holds several files; unpack it and name those to read, or their folder";
                return Err(ReadError::ambiguous(message).into());
            }
            self.unread = size;
            self.padding -= size;
        }
        Ok(())
    }

    fn read_up_to(&mut self, len: u64) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.archive.by_ref().take(len).read_to_end(&mut bytes).map(|_| bytes)
    }
}

/// Whether a path in an archive is one of the files that macOS adds.
pub(super) fn is_metadata(path: &[u8]) -> bool {
    let name = path.rsplit(|&byte| byte == b'/').next().unwrap_or_default();
    name.starts_with(b"._") || name == b".DS_Store"
}

/// The size among the records of an extended header.
fn size_in(extensions: &[u8]) -> io::Result<Option<u64>> {
    // Other records may hold binary attributes, which the parser refuses.
    for record in tar::PaxExtensions::new(extensions).flatten() {
        if record.key_bytes().starts_with(b"GNU.sparse.") {
            return Err(ReadError::malformed("the tar archive holds a sparse file; unpack it").into());
        }
        if record.key_bytes() == b"size" {
            return crate::text::decimal(record.value_bytes()).map(Some).ok_or(io::ErrorKind::InvalidData.into());
        }
    }
    Ok(None)
}

impl Read for TarMember {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.unread == 0 && !self.ended {
            self.advance()?;
        }
        if self.ended || buffer.is_empty() {
            return Ok(0);
        }
        match self.archive.by_ref().take(self.unread).read(buffer)? {
            0 => Err(io::ErrorKind::UnexpectedEof.into()),
            count => {
                self.unread -= count as u64;
                Ok(count)
            }
        }
    }
}
