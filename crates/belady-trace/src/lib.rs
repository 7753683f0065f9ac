//! Reads cache traces as people have them: any of some two dozen formats, compressed or not,
//! recognised from their content.
//!
//! ```
//! use belady_trace::{Input, Reader};
//!
//! let loaded = Reader::new([Input::bytes("demo", "time,key\n1,a\n2,b\n3,a\n")]).load()?;
//! assert_eq!(loaded.reading.format, "csv");
//! assert_eq!(loaded.trace.requests(), [0, 1, 0]);
//! assert_eq!(&*loaded.names.get(1), b"b");
//! # Ok::<(), belady_trace::ReadError>(())
//! ```

mod batch;
mod chunks;
mod collect;
mod compression;
mod detect;
mod encoding;
mod error;
#[doc(hidden)]
pub mod escape;
mod formats;
mod head;
mod layout;
mod libcachesim;
mod names;
mod numbering;
mod options;
mod pipeline;
mod profile;
mod reader;
mod reading;
mod schedule_file;
mod session;
mod source;
mod table;
mod tar_member;
mod text;
mod write;

#[doc(hidden)]
pub use compression::Compressor;
pub use error::{ErrorKind, Place, ReadError};
pub use formats::{FormatInfo, formats};
pub use names::Names;
#[doc(hidden)]
pub use numbering::{number_integers, stream_integers, with_request_sizes};
pub use options::{Accesses, Ops, SizeChange, Sizes};
#[doc(hidden)]
pub use reader::split_keys;
pub use reader::{Loaded, Reader};
pub use reading::{Reading, TimeSpan};
pub use schedule_file::{read_certificate, read_schedule, write_schedule};
pub use source::Input;
pub use write::Conversion;

/// The longest line, or quoted record, in bytes.
pub const MAX_LINE_BYTES: usize = 16 << 20;

/// The most requests that one record may stand for, as a range of blocks or a repeat count.
pub const MAX_EXPANSION: u64 = 1 << 22;
