use rand::{RngExt, SeedableRng};
use rand_distr::{Distribution, Zipf};
use rand_pcg::Pcg64;

use crate::Result;
use crate::error::invalid;

/// Above this, the floating-point draw of a Zipf rank would skip keys.
const MAX_KEYS: u64 = 1 << 48;

fn check_keys(keys: u64) -> Result<()> {
    if (1..=MAX_KEYS).contains(&keys) { Ok(()) } else { Err(invalid!("{keys} keys; expected 1 to 2^48")) }
}

/// Independent draws, in which key `i` has a chance proportional to `1 / i^alpha`.
pub fn zipf(keys: u64, alpha: f64, seed: u64) -> Result<impl Iterator<Item = u64> + use<>> {
    check_keys(keys)?;
    let law = Zipf::new(keys as f64, alpha).ok().filter(|_| alpha <= 100.0);
    let law = law.ok_or_else(|| invalid!("alpha is {alpha}; expected 0 to 100, such as 0.9"))?;
    Ok(law.sample_iter(Pcg64::seed_from_u64(seed)).map(move |rank| (rank as u64).min(keys)))
}

/// Independent draws, every key equally likely.
pub fn uniform(keys: u64, seed: u64) -> Result<impl Iterator<Item = u64> + use<>> {
    check_keys(keys)?;
    let mut random = Pcg64::seed_from_u64(seed);
    Ok(std::iter::repeat_with(move || random.random_range(1..=keys)))
}

/// The keys in order, again and again: LRU misses every request unless all of them fit.
pub fn looping(keys: u64) -> Result<impl Iterator<Item = u64> + use<>> {
    check_keys(keys)?;
    Ok((1..=keys).cycle())
}

/// Zipf traffic that is interrupted, after each `4 * length` requests, by a scan of `length` keys
/// that are never seen again. It shows which policies let a scan flush the cache.
pub fn scan(keys: u64, alpha: f64, length: u64, seed: u64) -> Result<impl Iterator<Item = u64> + use<>> {
    if !(1..=MAX_KEYS).contains(&length) {
        return Err(invalid!("the scan length is {length}; expected 1 to 2^48"));
    }
    let (mut regular, mut scanned) = (zipf(keys, alpha, seed)?, keys + 1..);
    Ok((0..5 * length).cycle().map_while(move |at| if at < 4 * length { regular.next() } else { scanned.next() }))
}
