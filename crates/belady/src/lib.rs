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
//! Data flows from the top of this list down:
//!
//! | Module | Job |
//! |---|---|
//! | [`Trace`] | Requests for numbered keys, and optional columns: sizes, times, operations, batches |
//! | [`policy`] | The eviction policies, the loop that runs them, and the trait for your own |
//! | [`opt`], [`bounds`] | The optimum of a textbook cache: exact in objects, a bracket in bytes |
//! | [`model`] | What kind of cache this is; it replays a policy and gives the optimum |
//! | [`curve`] | OPT and LRU at every size, in one pass |
//! | [`compare`] | Policies rated against the optimum, and what would help |
//! | [`prefix`] | The prefix cache of a language model server, over prompts in place of a trace |
//! | [`proof`] | Schedules, certificates, and each decision explained |
//! | [`workload`] | Synthetic traces |
//!
//! This crate touches no file or terminal; `belady-trace` reads trace files.

mod available_memory;
mod background;
pub mod bounds;
pub mod compare;
mod counting;
pub mod curve;
mod duration;
mod error;
#[doc(hidden)]
pub mod internal;
mod interner;
mod memory;
mod misses;
pub mod model;
pub mod opt;
pub mod policy;
mod position_set;
pub mod prefix;
mod progress;
pub mod proof;
mod sampling;
mod size;
mod trace;
mod warmup;
pub mod workload;

pub use duration::parse_duration;
pub use error::{Error, Result};
pub use interner::Interner;
pub use misses::Misses;
pub use opt::opt_misses;
pub use progress::Progress;
pub use sampling::Sampling;
pub use size::{Capacity, Size, Unit};
pub use trace::{Action, Condition, Key, Lifetime, MAX_REQUESTS, NEVER, Operation, Time, Trace};
pub use warmup::Warmup;
