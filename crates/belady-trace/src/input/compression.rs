//! Recognises compression and archives by their content, and undoes them.

use std::io::{self, BufReader, Read};

use super::members::{Bzip2, Gzip, Lz4, Members};
use super::stream::{Stream, peek};
use super::tar_member::TarMember;
use super::zip_member::ZipMember;
use crate::error::{Place, ReadError, Result};

/// Enough for a tar archive of a compressed file, itself compressed.
const MAX_LAYERS: usize = 4;

/// Containers that we recognise but do not read, and what to do about each.
const REFUSED: [(&[u8], &str); 8] = [
    (b"\xd0\xcf\x11\xe0", "is an old Excel workbook; save the sheet as CSV"),
    (b"PK\x05\x06\0\0", "is an empty zip archive"),
    (b"\x02\x21\x4c\x18", "is compressed in lz4's legacy format; pipe it through `lz4 -dc`"),
    (b"\x1f\x9d\x90", "is compressed with Unix compress (.Z); pipe it through `gzip -dc`"),
    (b"\xff\x06\0\0sNaPpY", "is compressed with Snappy; unpack it"),
    (b"7z\xbc\xaf\x27\x1c", "is a 7-Zip archive; unpack it"),
    (b"Rar!\x1a\x07", "is a RAR archive; unpack it"),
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
            "gzip" => Box::new(Members::<Gzip>::new(buffered)),
            "xz" => Box::new(liblzma::bufread::XzDecoder::new_multi_decoder(buffered)),
            "bzip2" => Box::new(Members::<Bzip2>::new(buffered)),
            "lz4" => Box::new(Members::<Lz4>::new(buffered)),
            "lzma" => {
                let state = liblzma::stream::Stream::new_lzma_decoder(u64::MAX).map_err(io::Error::from)?;
                Box::new(liblzma::bufread::XzDecoder::new_stream(buffered, state))
            }
            "zip" => Box::new(ZipMember::new(buffered)),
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
        [0x04, 0x22, 0x4d, 0x18, ..] => Some("lz4"),
        [b'P', b'K', 3, 4, ..] => Some("zip"),
        [0x5d, 0, 0, ..] if is_lzma(start) => Some("lzma"),
        // A key can begin with "BZh", so the block's own magic must follow, as far as the file goes.
        [b'B', b'Z', b'h', b'1'..=b'9', block @ ..] => {
            let block = &block[..block.len().min(6)];
            (b"1AY&SY".starts_with(block) || b"\x17rE8P\x90".starts_with(block)).then_some("bzip2")
        }
        _ => matches!(start.get(257..263), Some(b"ustar\0" | b"ustar ") if start.contains(&0)).then_some("tar"),
    }
}

/// The format has no magic number, and a binary trace can start with the same three bytes. So the
/// dictionary's size, the content's size and the coder's first byte must be as its tools write them.
fn is_lzma(start: &[u8]) -> bool {
    let Some((&[_, d0, d1, d2, d3, ref size @ .., 0], [_, ..])) = start.split_first_chunk::<14>() else { return false };
    let (dictionary, size) = (u32::from_le_bytes([d0, d1, d2, d3]), u64::from_le_bytes(*size));
    let is_usual = dictionary.is_power_of_two() && dictionary <= 1 << 23;
    size == u64::MAX && dictionary.count_ones() <= 2 || is_usual && (1..1 << 38).contains(&size)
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
