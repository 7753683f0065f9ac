//! The one file in a tar archive, which is how LRB's traces are published.
//! `tar::Archive` cannot be handed between threads, so only its header parser is used.

use std::io::{self, Read};

use super::stream::Stream;
use crate::error::ReadError;

const BLOCK: u64 = 512;

pub(crate) struct TarMember {
    archive: Stream,
    unread: u64,
    padding: u64,
    found: bool,
    ended: bool,
}

impl TarMember {
    pub(crate) fn new(archive: Stream) -> Self {
        Self { archive, unread: 0, padding: 0, found: false, ended: false }
    }

    /// Moves to the next header, and past its content unless that is the trace.
    fn advance(&mut self) -> io::Result<()> {
        io::copy(&mut self.archive.by_ref().take(self.padding), &mut io::sink())?;
        let mut block = [0; BLOCK as usize];
        self.archive.read_exact(&mut block)?;
        if block == [0; BLOCK as usize] {
            // Reading on lets an outer layer check its own ending.
            io::copy(&mut self.archive, &mut io::sink())?;
            self.ended = true;
            return Ok(());
        }
        let header = tar::Header::from_byte_slice(&block);
        let size = header.entry_size()?;
        self.padding = size.checked_next_multiple_of(BLOCK).ok_or(io::ErrorKind::InvalidData)?;
        let path = header.path_bytes();
        let mac_metadata = path.rsplit(|&byte| byte == b'/').next().is_some_and(|name| name.starts_with(b"._"));
        if header.entry_type().is_file() && !mac_metadata {
            if std::mem::replace(&mut self.found, true) {
                let message = "the tar archive holds several files; unpack it and name those to read";
                return Err(ReadError::ambiguous(message).into());
            }
            self.unread = size;
            self.padding -= size;
        }
        Ok(())
    }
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
