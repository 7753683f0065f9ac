//! Compresses output as its file's extension says.

use std::io::{self, Write};
use std::path::Path;

/// A writer that compresses as a path's extension says: `.gz`, `.zst`, `.xz`, `.bz2`, or not at all.
pub struct Compressor<W: Write>(Codec<W>);

enum Codec<W: Write> {
    Plain(W),
    Gzip(flate2::write::GzEncoder<W>),
    Zstd(zstd::Encoder<'static, W>),
    Xz(liblzma::write::XzEncoder<W>),
    Bzip2(bzip2::write::BzEncoder<W>),
}

impl<W: Write> Compressor<W> {
    /// Wraps `out`, which will be stored at `path`.
    pub fn for_path(path: &Path, out: W) -> io::Result<Self> {
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        Ok(Self(match extension.to_str() {
            Some("gz") => Codec::Gzip(flate2::write::GzEncoder::new(out, Default::default())),
            Some("zst" | "zstd") => {
                let mut encoder = zstd::Encoder::new(out, 0)?;
                encoder.include_checksum(true)?;
                Codec::Zstd(encoder)
            }
            Some("xz") => Codec::Xz(liblzma::write::XzEncoder::new(out, 3)),
            Some("bz2") => Codec::Bzip2(bzip2::write::BzEncoder::new(out, Default::default())),
            _ => Codec::Plain(out),
        }))
    }

    /// Ends the compressed stream and gives the writer back.
    pub fn finish(self) -> io::Result<W> {
        match self.0 {
            Codec::Plain(out) => Ok(out),
            Codec::Gzip(encoder) => encoder.finish(),
            Codec::Zstd(encoder) => encoder.finish(),
            Codec::Xz(encoder) => encoder.finish(),
            Codec::Bzip2(encoder) => encoder.finish(),
        }
    }

    fn writer(&mut self) -> &mut dyn Write {
        match &mut self.0 {
            Codec::Plain(out) => out,
            Codec::Gzip(encoder) => encoder,
            Codec::Zstd(encoder) => encoder,
            Codec::Xz(encoder) => encoder,
            Codec::Bzip2(encoder) => encoder,
        }
    }
}

impl<W: Write> Write for Compressor<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer().flush()
    }
}
