//! Cuts a stream into chunks of whole records, so that each can be parsed alone.

use std::io::{self, Read};

use super::stream::Stream;
use crate::MAX_LINE_BYTES;
use crate::error::{ErrorKind, ReadError, Result};
use crate::text::whole_records_len;

/// Where one record ends and the next begins.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Framing {
    /// Lines, with the delimiter if a quoted field may span several.
    Lines(Option<u8>),
    /// Records of this many bytes.
    Fixed(usize),
}

/// The system copies a file almost twice as fast if each byte keeps its place within a cache line.
const ALIGNMENT: usize = 64;

pub(crate) fn too_long() -> String {
    format!("the record is longer than the limit of {} MiB", MAX_LINE_BYTES >> 20)
}

pub(crate) struct Chunks {
    stream: Stream,
    framing: Framing,
    chunk_bytes: usize,
    /// The start of a record that the last chunk stopped short of.
    carry: Vec<u8>,
    /// How far the stream has been read, counted from the start of its file.
    position: usize,
    ended: bool,
    is_live: bool,
}

impl Chunks {
    pub fn new(stream: Stream, framing: Framing, chunk_bytes: usize) -> Self {
        Self { stream, framing, chunk_bytes, carry: Vec::new(), position: 0, ended: false, is_live: false }
    }

    /// Says how many bytes of its file came before the stream. It only matters for speed.
    pub fn after(self, position: usize) -> Self {
        Self { position, ..self }
    }

    /// Hands on whole records as they arrive, as a full chunk may never come.
    pub fn live(self, is_live: bool) -> Self {
        Self { is_live, ..self }
    }

    /// Whether reading the next chunk may wait for ever.
    pub fn is_live(&self) -> bool {
        self.is_live
    }

    /// The next chunk, read into `buffer`; empty at the end. An error lies at the chunk's start.
    pub fn next<'a>(&mut self, buffer: &'a mut Vec<u8>) -> Result<&'a [u8]> {
        let mut filled = self.carry.len();
        let mut target = filled + self.chunk_bytes;
        if buffer.len() < ALIGNMENT + target {
            // The system clears new pages only when they are used, and a short input uses few.
            *buffer = vec![0; ALIGNMENT + target + target / 8];
        }
        let start = self.position.wrapping_sub(buffer.as_ptr().addr() + filled) % ALIGNMENT;
        buffer[start..][..filled].copy_from_slice(&self.carry);
        loop {
            filled += self.fill(&mut buffer[start..][filled..target])?;
            let whole = match self.framing {
                Framing::Fixed(width) => filled - filled % width,
                Framing::Lines(_) if self.ended => filled,
                Framing::Lines(quoting) => whole_records_len(&buffer[start..][..filled], quoting),
            };
            if whole > 0 || filled == 0 {
                self.carry.clear();
                self.carry.extend_from_slice(&buffer[start..][whole..filled]);
                return Ok(&buffer[start..][..whole]);
            }
            match self.framing {
                Framing::Fixed(width) if self.ended => {
                    return Err(ReadError::malformed(format!(
                        "the file is cut off: its last record has {filled} of {width} bytes; \
                         fetch it again, or check `format`"
                    )));
                }
                _ if filled > MAX_LINE_BYTES + 1 => {
                    let message = format!("{}; look for a quote left open, or check `format`", too_long());
                    return Err(ReadError::new(ErrorKind::TooLarge, message));
                }
                _ if filled < target => {}
                _ => target = (target * 2).min(MAX_LINE_BYTES + 2),
            }
            buffer.resize(buffer.len().max(ALIGNMENT + target), 0);
        }
    }

    fn fill(&mut self, buffer: &mut [u8]) -> Result<usize> {
        let mut filled = 0;
        while filled < buffer.len() && !self.ended {
            match self.stream.read(&mut buffer[filled..]) {
                Ok(0) => self.ended = true,
                Ok(count) if self.is_live => return Ok(count),
                Ok(count) => filled += count,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error.into()),
            }
        }
        self.position = self.position.wrapping_add(filled);
        Ok(filled)
    }
}
