//! From a path to chunks of whole records: files, compression, archives and text encodings.

mod chunks;
mod compression;
mod encoding;
mod folder;
mod live;
mod members;
mod source;
mod stream;
mod tar_member;
mod zip_member;

pub(crate) use self::chunks::{Chunks, Framing, too_long};
pub(crate) use self::encoding::{UTF8_BOM, decode};
pub(crate) use self::live::LivePipe;
pub use self::source::Input;
pub(crate) use self::stream::{Stream, peek};
