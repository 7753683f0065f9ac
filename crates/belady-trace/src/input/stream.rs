//! The stream of bytes that each layer of an input wraps.

use std::io::{self, Cursor, Read};

use crate::error::Result;

pub(crate) type Stream = Box<dyn Read + Send>;

/// Up to `len` bytes from the start, and the stream with those bytes put back.
pub(crate) fn peek(mut stream: Stream, len: usize) -> Result<(Vec<u8>, Stream)> {
    let mut start = Vec::new();
    stream.by_ref().take(len as u64).read_to_end(&mut start)?;
    // A terminal would wait for a second end of input if it were read again.
    let rest: Stream = if start.len() < len { Box::new(io::empty()) } else { stream };
    Ok((start.clone(), Box::new(Cursor::new(start).chain(rest))))
}
