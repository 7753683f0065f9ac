//! Text encodings. UTF-16 is transcoded; single-byte text is not, as its keys are told apart by their bytes.

use std::io::{self, BufRead, BufReader, Read};

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::stream::Stream;
use crate::error::{Place, ReadError, Result};

pub(crate) const UTF8_BOM: &[u8] = b"\xef\xbb\xbf";

/// The stream as UTF-8 (or as it is), and the name of any encoding that was undone.
pub(crate) fn decode(mut stream: Stream, start: &[u8], label: Option<&str>) -> Result<(Stream, Option<&'static str>)> {
    if start.starts_with(b"\xff\xfe\0\0") || start.starts_with(b"\0\0\xfe\xff") {
        return Err(ReadError::malformed("is UTF-32 text; save it as UTF-8"));
    }
    let named = label.map(|label| {
        Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
            ReadError::invalid(format!("unknown encoding {label:?}; try utf-8, utf-16le or windows-1252"))
        })
    });
    let (encoding, bom_len) = match (Encoding::for_bom(start), named.transpose()?) {
        (Some(marked), _) => marked,
        (None, named) => (named.or_else(|| unmarked_utf16(start)).unwrap_or(UTF_8), 0),
    };
    stream.read_exact(&mut [0; 3][..bom_len])?;
    if encoding == UTF_8 {
        return Ok((stream, None));
    }
    let transcoder = Transcoder {
        source: BufReader::with_capacity(64 << 10, stream),
        decoder: encoding.new_decoder_without_bom_handling(),
        decoded: io::Cursor::default(),
        offset: bom_len as u64,
        ended: false,
    };
    Ok((Box::new(transcoder), Some(encoding.name())))
}

/// UTF-16 without a mark is a good share of ASCII with a zero on one side, and no control characters.
fn unmarked_utf16(start: &[u8]) -> Option<&'static Encoding> {
    let pairs = start[..start.len().min(4096)].as_chunks::<2>().0;
    let fits = |unit: fn([u8; 2]) -> u16| {
        let units = || pairs.iter().map(|&pair| unit(pair));
        let ascii = units().filter(|&unit| unit < 0x80).count();
        ascii >= 2 && ascii * 4 >= pairs.len() && units().all(|unit| unit >= 0x20 || matches!(unit, 9 | 10 | 13))
    };
    match (fits(u16::from_le_bytes), fits(u16::from_be_bytes)) {
        (true, false) => Some(UTF_16LE),
        (false, true) => Some(UTF_16BE),
        _ => None,
    }
}

/// Fails on malformed input, where a replacement character would merge different keys.
struct Transcoder {
    source: BufReader<Stream>,
    decoder: Decoder,
    decoded: io::Cursor<Vec<u8>>,
    offset: u64,
    ended: bool,
}

impl Read for Transcoder {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.decoded.fill_buf()?.is_empty() && !self.ended {
            let input = self.source.fill_buf()?;
            self.ended = input.is_empty();
            let mut output = vec![0; input.len() * 3 + 16];
            let (result, read, written) =
                self.decoder.decode_to_utf8_without_replacement(input, &mut output, self.ended);
            self.source.consume(read);
            self.offset += read as u64;
            if let DecoderResult::Malformed(len, after) = result {
                let name = self.decoder.encoding().name();
                let message = format!("is cut off or is not valid {name}; check `encoding`, or save it as UTF-8");
                let place = Place::Offset(self.offset.saturating_sub(u64::from(len + after)));
                return Err(ReadError::malformed(message).at(place).into());
            }
            output.truncate(written);
            self.decoded = io::Cursor::new(output);
        }
        self.decoded.read(buffer)
    }
}
