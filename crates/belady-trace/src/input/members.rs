//! Compressed files that were joined with `cat`, or padded with zeros as tapes and `dd` leave them.

use std::io::{self, BufRead, BufReader, Read};

use super::stream::Stream;

pub(super) type Source = BufReader<Stream>;

/// A decoder that stops at the end of one compressed file, and gives the rest back.
pub(super) trait Member: Read + Sized {
    fn start(source: Source) -> Self;
    fn finish(self) -> Source;
}

pub(super) type Gzip = flate2::bufread::GzDecoder<Source>;
pub(super) type Bzip2 = bzip2::bufread::BzDecoder<Source>;
pub(super) type Lz4 = lz4_flex::frame::FrameDecoder<Unfinished>;

impl Member for Gzip {
    fn start(source: Source) -> Self {
        Self::new(source)
    }

    fn finish(self) -> Source {
        self.into_inner()
    }
}

impl Member for Bzip2 {
    fn start(source: Source) -> Self {
        Self::new(source)
    }

    fn finish(self) -> Source {
        self.into_inner()
    }
}

impl Member for Lz4 {
    fn start(source: Source) -> Self {
        Self::new(Unfinished(source))
    }

    fn finish(self) -> Source {
        self.into_inner().0
    }
}

/// A source that must not end. The lz4 decoder would take a cut between two blocks for the end of the data.
pub(super) struct Unfinished(Source);

impl Read for Unfinished {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.0.read(buffer)? {
            0 if !buffer.is_empty() => Err(io::Error::other("it ends too soon")),
            count => Ok(count),
        }
    }
}

/// The content of all members, one after another.
pub(super) struct Members<M>(Option<M>);

impl<M: Member> Members<M> {
    pub fn new(source: Source) -> Self {
        Self(Some(M::start(source)))
    }
}

impl<M: Member> Read for Members<M> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.0 {
            let count = member.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            if let Some(mut source) = self.0.take().map(M::finish)
                && skip_zeros(&mut source)?
            {
                self.0 = Some(M::start(source));
            }
        }
        Ok(0)
    }
}

/// Returns whether anything follows the zeros.
fn skip_zeros(source: &mut Source) -> io::Result<bool> {
    loop {
        let ahead = source.fill_buf()?;
        let zeros = ahead.iter().take_while(|&&byte| byte == 0).count();
        if zeros == 0 {
            return Ok(!ahead.is_empty());
        }
        source.consume(zeros);
    }
}
