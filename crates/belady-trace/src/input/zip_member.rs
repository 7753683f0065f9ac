//! The one file in a zip archive. It is read from the front, so that the archive may come through a pipe,
//! which the `zip` crate cannot do when sizes follow the data.

use std::io::{self, Read};

use flate2::CrcReader;
use flate2::bufread::DeflateDecoder;
use memchr::memmem;

use super::members::Source;
use super::tar_member::is_metadata;
use crate::error::ReadError;

const FILE_HEADER: [u8; 4] = *b"PK\x03\x04";
const DIRECTORY: [u8; 4] = *b"PK\x01\x02";
const END: [u8; 4] = *b"PK\x05\x06";
const SIZES_AFTER_DATA: [u8; 4] = *b"PK\x07\x08";

const LONGEST_DIRECTORY: u64 = 1 << 20;

/// Spreadsheets are zip archives that start with one of these.
const WORKBOOK_PARTS: [&[u8]; 5] = [b"[Content_Types].xml", b"_rels/", b"xl/", b"docProps/", b"mimetype"];

enum Content {
    Stored(io::Take<Source>),
    Deflated(DeflateDecoder<Source>),
}

impl Read for Content {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::Stored(content) => content.read(buffer),
            Self::Deflated(content) => content.read(buffer),
        }
    }
}

struct Entry {
    content: CrcReader<Content>,
    /// `None` if it follows the data.
    checksum: Option<u32>,
    is_trace: bool,
}

enum State {
    Start(Source),
    Reading(Entry),
    Ended,
}

pub(super) struct ZipMember(State);

impl ZipMember {
    pub fn new(archive: Source) -> Self {
        Self(State::Start(archive))
    }

    /// Moves to the trace, or from its end to the end of the archive.
    fn advance(&mut self) -> io::Result<()> {
        let (mut archive, mut signature, was_read) = match std::mem::replace(&mut self.0, State::Ended) {
            State::Start(mut archive) => bytes(&mut archive).map(|signature| (archive, signature, false))?,
            State::Reading(entry) => entry.finish().map(|(archive, signature)| (archive, signature, true))?,
            State::Ended => return Ok(()),
        };
        while signature == FILE_HEADER {
            let entry = Entry::start(archive)?;
            if entry.is_trace && was_read {
                return Err(several_files());
            }
            if entry.is_trace {
                self.0 = State::Reading(entry);
                return Ok(());
            }
            (archive, signature) = entry.finish()?;
        }
        if signature != DIRECTORY {
            return Err(io::Error::other("a header is missing"));
        }
        // Another archive may have been joined to this one, after its short directory.
        let mut rest = Vec::new();
        archive.by_ref().take(LONGEST_DIRECTORY).read_to_end(&mut rest)?;
        if memmem::find(&rest, &END).is_some_and(|end| memmem::find(&rest[end..], &FILE_HEADER).is_some()) {
            return Err(several_files());
        }
        // Reading on lets an outer layer check its own ending.
        io::copy(&mut archive, &mut io::sink()).map(drop)
    }
}

impl Read for ZipMember {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            match &mut self.0 {
                State::Ended => return Ok(0),
                State::Reading(entry) => match entry.content.read(buffer)? {
                    0 if !buffer.is_empty() => self.advance()?,
                    count => return Ok(count),
                },
                State::Start(_) => self.advance()?,
            }
        }
    }
}

impl Entry {
    /// Reads a file's header, after its signature.
    fn start(mut archive: Source) -> io::Result<Self> {
        let header: [u8; 26] = bytes(&mut archive)?;
        let u16_at = |at: usize| u16::from_le_bytes([header[at], header[at + 1]]);
        let u32_at = |at: usize| u32::from(u16_at(at)) | u32::from(u16_at(at + 2)) << 16;
        let (flags, method) = (u16_at(2), u16_at(4));
        let (mut name, mut extra) = (vec![0; u16_at(22).into()], vec![0; u16_at(24).into()]);
        archive.read_exact(&mut name)?;
        archive.read_exact(&mut extra)?;

        let refuse = |message: &str| Err(ReadError::malformed(message).into());
        if WORKBOOK_PARTS.iter().any(|part| name.starts_with(part)) {
            return refuse("is a workbook; save the sheet as CSV");
        }
        if flags & 1 != 0 {
            return refuse("is a zip archive with a password; unzip it");
        }
        let (has_sizes, is_folder) = (flags & 8 == 0, name.ends_with(b"/"));
        let len = if u32_at(14) == u32::MAX { long_size(&extra).unwrap_or(0) } else { u32_at(14).into() };
        let content = match method {
            0 if has_sizes || is_folder || len > 0 => Content::Stored(archive.take(len)),
            8 => Content::Deflated(DeflateDecoder::new(archive)),
            _ => return refuse("is a zip archive that is packed in an unusual way; unzip it"),
        };
        let (checksum, is_trace) = (has_sizes.then(|| u32_at(10)), !is_folder && !is_metadata(&name));
        Ok(Self { content: CrcReader::new(content), checksum, is_trace })
    }

    /// Checks the file, and returns the archive and the signature of what comes next in it.
    fn finish(mut self) -> io::Result<(Source, [u8; 4])> {
        io::copy(&mut self.content, &mut io::sink())?;
        let found = self.content.crc().sum();
        let mut archive = match self.content.into_inner() {
            Content::Stored(content) => content.into_inner(),
            Content::Deflated(content) => content.into_inner(),
        };
        let mut word = bytes(&mut archive)?;
        let mut checksum = self.checksum;
        if checksum.is_none() {
            if word == SIZES_AFTER_DATA {
                word = bytes(&mut archive)?;
            }
            checksum = Some(u32::from_le_bytes(word));
            // Two sizes follow, of either four or eight bytes.
            bytes::<8>(&mut archive)?;
            word = bytes(&mut archive)?;
            if word != FILE_HEADER && word != DIRECTORY {
                bytes::<4>(&mut archive)?;
                word = bytes(&mut archive)?;
            }
        }
        if checksum == Some(found) { Ok((archive, word)) } else { Err(io::Error::other("its checksum is wrong")) }
    }
}

fn several_files() -> io::Error {
    ReadError::ambiguous("the zip archive holds several files; unpack it and name those to read, or their folder")
        .into()
}

fn bytes<const N: usize>(archive: &mut Source) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    archive.read_exact(&mut bytes).map(|()| bytes)
}

/// The size in the extra field that files of 4 GiB or more have.
fn long_size(mut extra: &[u8]) -> Option<u64> {
    loop {
        let (&[id_low, id_high, len_low, len_high], rest) = extra.split_first_chunk()?;
        if [id_low, id_high] == [1, 0] {
            return rest.first_chunk().copied().map(u64::from_le_bytes);
        }
        extra = rest.get(u16::from_le_bytes([len_low, len_high]).into()..)?;
    }
}
