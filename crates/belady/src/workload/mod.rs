//! Synthetic traces: endless streams of keys from 1, the same for the same seed on every machine.
//!
//! ```
//! let keys = belady::workload::looping(100)?.take(1000);
//! assert_eq!(belady::opt_misses(keys, 100)?, 100);
//! # Ok::<(), belady::Error>(())
//! ```

mod adversary;
mod synthetic;

pub use adversary::adversary;
pub use synthetic::{looping, scan, uniform, zipf};
