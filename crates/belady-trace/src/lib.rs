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
//!
//! A [`Reader`] either [loads](Reader::load) a trace or [streams](Reader::stream) it, and gives an
//! account of what it understood in a [`Reading`]. Messages name a setting in backticks by its builder
//! method, as in `key_column`, so that each front end can spell it in its own way.
//!
//! # How the crate is laid out
//!
//! Data flows one way, through a folder for each stage:
//!
//! | Folder | Its job |
//! |---|---|
//! | `input` | Opens files, undoes compression and encodings, and cuts bytes into chunks of whole records |
//! | `detect` | Chooses the format from the first records, and afterwards checks that the outcome is plausible |
//! | `formats` | Parses records, a file for each format, with the pieces in `text` |
//! | `events` | What every parser produces: a batch of requests and other operations |
//! | `keys` | Numbers the keys densely, and keeps their names |
//! | `prompts` | Reads lists of ids as the prompts of a prefix cache, in place of `events` and `keys` |
//! | `write` | Writes traces and schedules |
//!
//! `reader` drives the stages. Chunks are parsed in parallel and numbered in order, so the result never
//! depends on the number of threads.

mod detect;
mod error;
mod events;
mod formats;
mod input;
#[doc(hidden)]
pub mod internal;
mod keys;
mod prompts;
mod reader;
mod text;
mod write;

pub use error::{ErrorKind, Place, ReadError};
pub use events::{Accesses, Ops, SizeChange, Sizes, TimeUnit};
pub use formats::{FormatInfo, formats};
pub use input::Input;
pub use keys::Names;
pub use prompts::{BlockTokensSource, LoadedPrompts, PromptOptions};
pub use reader::{Loaded, Reader, Reading, Recorded, TimeSpan, Unused};
pub use write::{Conversion, read_certificate, read_schedule, write_schedule};

/// The longest line, or quoted record, in bytes.
pub const MAX_LINE_BYTES: usize = 16 << 20;

/// The most requests that one record may stand for, as a range of blocks or a repeat count.
pub const MAX_EXPANSION: u64 = 1 << 22;
