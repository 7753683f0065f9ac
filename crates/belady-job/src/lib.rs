//! What the command, the Python package and sweeps share: each setting is declared once, and each job is run once.
//!
//! A front end fills in a job's [settings], names a [`Source`], and calls the job with a [`Context`]. The job decides
//! what to read, whether to stream it, and which parts of the library to call. It returns data, which `belady-report`
//! draws.
//!
//! | Job | Settings |
//! |---|---|
//! | [`compare::run`] | [`CompareSettings`](settings::CompareSettings) |
//! | [`curve::run`] | [`CurveSettings`](settings::CurveSettings) |
//! | [`OneCache`], for `explain`, `schedule` and `verify` | [`OneCacheSettings`](settings::OneCacheSettings) |
//! | [`info::run`], [`convert::load`] | [`ReadSettings`](settings::ReadSettings) |
//! | [`read`], to hold a trace for several jobs | [`LoadSettings`](settings::LoadSettings) |
//!
//! The flags and the output are stable. This crate's own functions are not.

pub mod compare;
mod context;
pub mod convert;
pub mod curve;
mod dialect;
mod error;
pub mod generate;
pub mod info;
mod one_cache;
pub mod prefix;
pub mod settings;
mod setup;
mod source;
mod system;

pub use context::Context;
pub use dialect::Dialect;
pub use error::{Error, Result};
pub use one_cache::{OneCache, Verified, VerifyInput};
pub use setup::{Requirements, Times};
pub use source::{Held, Source, read};
pub use system::Preset;
