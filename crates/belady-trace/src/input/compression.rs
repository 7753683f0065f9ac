//! Recognises compression and archives by their content, and undoes them.

use std::io::{self, BufReader, Read};

use super::stream::{Stream, peek};
use super::tar_member::TarMember;
use crate::error::{Place, ReadError, Result};

/// Enough for a tar archive of a compressed file, itself compressed.
const MAX_LAYERS: usize = 4;

/// Containers that we recognise but do not read, and what to do about each.
const REFUSED: [(&[u8], &str); 5] = [
    (b"PK\x03\x04", "is a zip archive or a workbook; unzip it, or save the sheet as CSV"),
    (b"\xd0\xcf\x11\xe0", "is an old Excel workbook; save the sheet as CSV"),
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
