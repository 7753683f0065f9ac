//! Misses at every cache size, in one pass.
//!
//! OPT and LRU are stack algorithms (Mattson et al., IBM Systems Journal, 1970): each request has a
//! distance, the smallest size at which it hits. A profiler gives that distance at once, from the past alone.
//!
//! ```
//! use belady::{Interner, curve::OptProfiler};
//!
//! let (mut keys, mut opt) = (Interner::new(), OptProfiler::new(false));
//! let distances: Vec<_> = "abcab".chars().map(|key| opt.push(keys.number(key))).collect();
//! assert_eq!(distances, [None, None, None, Some(2), Some(3)]);
//! assert_eq!(opt.curve().misses(2), 4);
//! ```

mod byte_histogram;
mod curves;
mod held;
mod histogram;
mod label_tree;
mod lanes;
mod lru;
mod miss_curve;
mod opt;
mod profile;
mod reach;
mod runs;
mod stream;
mod weighted_lru;

pub use curves::{Curves, Point, Target};
pub use lru::LruProfiler;
pub use miss_curve::Curve;
pub use opt::OptProfiler;
pub use profile::Profile;
pub use stream::Profiling;

use crate::{Error, Key, Result};

/// Profilers take dense keys below this.
pub const MAX_KEYS: usize = 1 << 29;

/// The spare slots after a renumbering, at least. Tests use fewer, to renumber often.
const MIN_SPARE_SLOTS: usize = 1 << 16;

/// Requests between a key's prefetch and its use.
const LOOKAHEAD: usize = 16;

fn check_key_count(keys: u64) -> Result<()> {
    if keys > MAX_KEYS as u64 {
        return Err(Error::TooLarge(format!(
            "a curve takes at most {MAX_KEYS} distinct keys; thin them with `sample`"
        )));
    }
    Ok(())
}

/// A key's entry in a table that grows with the keys; 0 for a new key.
#[inline(always)]
fn entry(table: &mut Vec<u32>, key: Key) -> &mut u32 {
    #[cold]
    fn grow(table: &mut Vec<u32>, key: usize) {
        assert!(key < MAX_KEYS, "profilers take dense keys below {MAX_KEYS}");
        let len = (key + 1).next_multiple_of(64);
        crate::memory::reserve(table, len - table.len());
        table.resize(len, 0);
    }
    if key as usize >= table.len() {
        grow(table, key as usize);
    }
    &mut table[key as usize]
}
