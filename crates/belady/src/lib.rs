//! The fewest misses any cache could have had on a trace, and how real policies compare.
//!
//! Belady's rule, OPT, evicts the key needed farthest in the future. Keys are any hashable values:
//!
//! ```
//! assert_eq!(belady::opt_misses("abcdacdbc".chars(), 3)?, 5);
//! # Ok::<(), belady::Error>(())
//! ```
//!
//! Number the keys once, as a [`Trace`], to ask many questions of it:
//!
//! ```
//! use belady::{Size, Trace, compare::Compare};
//!
//! let trace = Trace::from_keys("abcdacdbc".chars())?;
//! let comparison = Compare::new(&trace).policies(["lru".parse()?]).sizes([Size::objects(3)]).run()?;
//! let misses: Vec<u64> = comparison.results.iter().map(|row| row.misses).collect();
//! assert_eq!(misses, [5, 6]);
//! # Ok::<(), belady::Error>(())
//! ```
//!
//! This crate touches no file or terminal; `belady-trace` reads trace files.

mod available_memory;
mod background;
pub mod bounds;
pub mod compare;
pub mod curve;
mod error;
#[doc(hidden)]
pub mod internal;
mod interner;
#[doc(hidden)]
pub mod memory;
mod misses;
pub mod opt;
pub mod policy;
mod position_set;
mod progress;
pub mod proof;
mod sampling;
mod size;
mod trace;
pub mod workload;

pub use error::{Error, Result};
pub use interner::Interner;
pub use misses::Misses;
pub use opt::opt_misses;
pub use progress::Progress;
pub use sampling::Sampling;
pub use size::{Capacity, Size, Unit, Warmup};
pub use trace::{Action, Condition, Key, Lifetime, MAX_REQUESTS, NEVER, Operation, Time, Trace};
