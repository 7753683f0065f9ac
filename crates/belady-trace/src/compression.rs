//! Compression: recognised by content when reading, chosen by extension when writing.

use std::io::{self, BufReader, Read, Write};
use std::path::Path;

use crate::error::{Place, ReadError, Result};
use crate::source::{Stream, peek};
use crate::tar_member::TarMember;

/// Enough for a tar archive of a compressed file, itself compressed.
const MAX_LAYERS: usize = 4;

/// Containers that we recognise but do not read, and what to do about each.
const REFUSED: [(&[u8], &str); 6] = [
    (b"PK\x03\x04", "is a zip archive or a workbook; unzip it, or save the sheet as CSV"),
    (b"\xd0\xcf\x11\xe0", "is an old Excel workbook; save the sheet as CSV"),
    (b"PAR1\x15", "is a Parquet file; read it with pandas or Polars and give the column to the Python package"),
    (b"\x04\x22\x4d\x18", "is compressed with lz4; pipe it through `lz4 -dc`"),
    (b"7z\xbc\xaf\x27\x1c", "is a 7-Zip archive; unpack it"),
    (b"version https://git-lfs", "is a Git LFS pointer, not the trace; run `git lfs pull`"),
];

/// Removes every layer of compression, and names them from the outside in.
pub(crate) fn unwrap(mut stream: Stream) -> Result<(Stream, Vec<&'static str>)> {
    let mut layers = Vec::new();
    while layers.len() <= MAX_LAYERS {
        let (start, inner) = peek(stream, 512)?;
        if let Some((_, advice)) = REFUSED.iter().find(|(magic, _)| start.starts_with(magic)) {
            return Err(ReadError::malformed(*advice));
        }
        let Some(name) = recognise(&start) else { return Ok((inner, layers)) };
        let buffered = BufReader::with_capacity(128 << 10, inner);
        let decoder: Stream = match name {
            "gzip" => Box::new(flate2::bufread::MultiGzDecoder::new(buffered)),
            "xz" => Box::new(liblzma::bufread::XzDecoder::new_multi_decoder(buffered)),
            "bzip2" => Box::new(bzip2::bufread::MultiBzDecoder::new(buffered)),
            "tar" => Box::new(TarMember::new(Box::new(buffered))),
            _ => {
                let mut decoder = zstd::Decoder::with_buffer(buffered)?;
                // Published traces are often made with `zstd --long`.
                decoder.window_log_max(if cfg!(target_pointer_width = "64") { 31 } else { 30 })?;
                Box::new(decoder)
            }
        };
        stream = Box::new(Explained { decoder, name, offset: 0 });
        layers.push(name);
    }
    Err(ReadError::malformed(format!("has more than {MAX_LAYERS} layers of compression; unpack it")))
}

fn recognise(start: &[u8]) -> Option<&'static str> {
    match start {
        [0x1f, 0x8b] | [0x1f, 0x8b, 8, ..] => Some("gzip"),
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Some("zstd"),
        [0xfd, b'7', b'z', b'X', ..] => Some("xz"),
        // A key can begin with "BZh", so the block's own magic must follow, as far as the file goes.
        [b'B', b'Z', b'h', b'1'..=b'9', block @ ..] => {
            let block = &block[..block.len().min(6)];
            (b"1AY&SY".starts_with(block) || b"\x17rE8P\x90".starts_with(block)).then_some("bzip2")
        }
        _ => matches!(start.get(257..263), Some(b"ustar\0" | b"ustar ") if start.contains(&0)).then_some("tar"),
    }
}

/// Turns a decoder's terse errors into ours.
struct Explained {
    decoder: Stream,
    name: &'static str,
    offset: u64,
}

impl Read for Explained {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.decoder.read(buffer).map_err(|error| {
            let from_below = error.get_ref().is_some_and(|inner| inner.is::<ReadError>());
            if from_below || error.raw_os_error().is_some() {
                return error;
            }
            let name = self.name;
            let message = format!("the {name} data is cut off or damaged ({error}); fetch or make the file again");
            ReadError::malformed(message).at(Place::Offset(self.offset)).into()
        })?;
        self.offset += count as u64;
        Ok(count)
    }
}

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
