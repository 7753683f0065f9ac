//! A stream that is rewritten as it is read.

use std::io::{self, Read};

use crate::MAX_LINE_BYTES;
use crate::error::{ErrorKind, ReadError, Result};
use crate::input::{Stream, too_long};

pub(super) trait Rewrite: Send {
    /// Appends what the next bytes become. They may start and end anywhere.
    fn feed(&mut self, input: &[u8], out: &mut Vec<u8>) -> Result<()>;

    /// Appends what is left at the end of the input.
    fn finish(&mut self, out: &mut Vec<u8>) -> Result<()>;
}

/// Rewrites each line, given without its end, as one line, so that messages give the file's own line numbers.
pub(super) struct EachLine<F> {
    rewrite: F,
    unfinished: Vec<u8>,
}

impl<F: FnMut(&[u8], &mut Vec<u8>) + Send + 'static> EachLine<F> {
    pub fn boxed(rewrite: F) -> Box<dyn Rewrite> {
        Box::new(Self { rewrite, unfinished: Vec::new() })
    }
}

impl<F: FnMut(&[u8], &mut Vec<u8>) + Send> Rewrite for EachLine<F> {
    fn feed(&mut self, input: &[u8], out: &mut Vec<u8>) -> Result<()> {
        let mut start = 0;
        for end in memchr::memchr_iter(b'\n', input) {
            let mut line = &input[start..end];
            if !self.unfinished.is_empty() {
                self.unfinished.extend_from_slice(line);
                line = &self.unfinished;
            }
            (self.rewrite)(line.strip_suffix(b"\r").unwrap_or(line), out);
            self.unfinished.clear();
            start = end + 1;
        }
        self.unfinished.extend_from_slice(&input[start..]);
        if self.unfinished.len() > MAX_LINE_BYTES {
            return Err(ReadError::new(ErrorKind::TooLarge, too_long()));
        }
        Ok(())
    }

    fn finish(&mut self, out: &mut Vec<u8>) -> Result<()> {
        if self.unfinished.is_empty() { Ok(()) } else { self.feed(b"\n", out) }
    }
}

pub(super) struct Rewritten {
    source: Stream,
    /// Gone once the source has ended.
    rewrite: Option<Box<dyn Rewrite>>,
    input: Vec<u8>,
    output: Vec<u8>,
    delivered: usize,
}

impl Rewritten {
    pub fn stream(source: Stream, rewrite: Box<dyn Rewrite>) -> Stream {
        Box::new(Self { source, rewrite: Some(rewrite), input: vec![0; 64 << 10], output: Vec::new(), delivered: 0 })
    }
}

impl Read for Rewritten {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.delivered == self.output.len() {
            let Some(rewrite) = &mut self.rewrite else { return Ok(0) };
            let len = self.source.read(&mut self.input)?;
            self.output.clear();
            self.delivered = 0;
            if len == 0 {
                rewrite.finish(&mut self.output)?;
                self.rewrite = None;
            } else {
                rewrite.feed(&self.input[..len], &mut self.output)?;
            }
        }
        let len = (&self.output[self.delivered..]).read(buffer)?;
        self.delivered += len;
        Ok(len)
    }
}
