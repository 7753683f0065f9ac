//! The dynamic programme over all caches, and the distance by which it shows that Belady's rule is optimal.

use hashbrown::HashMap;

use super::Rules;
use super::storyline::Storyline;
use crate::error::invalid;
use crate::{Error, Key, Result, Trace};

/// The most values in the table, each costing a look-up for every slot.
const MAX_CELLS: u64 = 4_000_000;

/// J_t(S): the most hits from position t on, for every cache S. It knows nothing of next uses.
#[derive(Debug, Clone)]
pub struct DynamicProgramme {
    /// Each cache, as a bit for each key, and its column in the table.
    columns: HashMap<u64, usize>,
    /// A row for each position, and one of zeros for the end.
    hits: Vec<u32>,
}

impl DynamicProgramme {
    /// Fills the table. It grows exponentially, so more than 64 keys or 4 million values are refused.
    pub fn new(trace: &Trace, rules: &Rules) -> Result<Self> {
        Storyline::refuse(trace, rules, "the dynamic programme")?;
        trace.check_capacity(rules.size)?;
        let caches = all_caches(trace.key_count(), rules.size, MAX_CELLS / (trace.len() as u64 + 1))?;
        let columns: HashMap<u64, usize> = caches.iter().copied().zip(0..).collect();
        let mut hits = vec![0; caches.len() * (trace.len() + 1)];
        for (index, &key) in trace.requests().iter().enumerate().rev() {
            let (now, later) = hits[index * caches.len()..].split_at_mut(caches.len());
            let (value, key) = (|cache: u64| later[columns[&cache]], 1 << key);
            for (cell, &cache) in now.iter_mut().zip(&caches) {
                *cell = if cache & key != 0 {
                    1 + value(cache)
                } else {
                    let swaps = (0..64)
                        .map(|bit| 1 << bit)
                        .filter(|victim| cache & victim != 0)
                        .map(|victim| cache ^ victim | key);
                    let with_room = (u64::from(cache.count_ones()) < rules.size).then_some(cache | key);
                    swaps.chain(with_room).chain(rules.model.bypass.then_some(cache)).map(value).max().unwrap_or(0)
                };
            }
        }
        Ok(Self { columns, hits })
    }

    /// The most hits from `position` on, with `cache` resident just before it. One past the last position is the end.
    pub fn most_hits(&self, position: u64, cache: &[Key]) -> Result<u64> {
        let bits = cache.iter().try_fold(0u64, |bits, &key| Some(bits | 1u64.checked_shl(key)?));
        let column = bits.and_then(|bits| self.columns.get(&bits));
        let column =
            column.ok_or_else(|| invalid!("the cache is too large, or holds a key that the trace does not have"))?;
        let row = self.hits.chunks(self.columns.len()).nth(position.wrapping_sub(1) as usize);
        Ok(row.ok_or_else(|| outside(position))?[*column].into())
    }
}

fn outside(position: u64) -> Error {
    invalid!("position {position} is outside the trace; positions count from 1")
}

/// Every set of at most `size` keys.
fn all_caches(keys: usize, size: u64, most: u64) -> Result<Vec<u64>> {
    let mut caches = vec![0u64];
    for key in 0..keys {
        if key == 64 || caches.len() as u64 > most {
            break;
        }
        let with_key: Vec<u64> =
            caches.iter().filter(|cache| u64::from(cache.count_ones()) < size).map(|cache| cache | 1 << key).collect();
        caches.extend(with_key);
    }
    if keys > 64 || caches.len() as u64 > most {
        return Err(Error::TooLarge(format!(
            "the dynamic programme takes at most 64 keys and {MAX_CELLS} pairs of a position and a cache; use fewer keys or a smaller size"
        )));
    }
    Ok(caches)
}

/// d_t(S, S′): the fewest keys of `cache` that are next requested later than their partner in
/// `other`, over all one-to-one matchings. `other` has at most that many more hits from `position` on.
pub fn matching_distance(trace: &Trace, position: u64, cache: &[Key], other: &[Key]) -> Result<u64> {
    if cache.len() != other.len() {
        return Err(invalid!("caches of {} and {} keys cannot be matched", cache.len(), other.len()));
    }
    let ahead = trace.requests().get(position.wrapping_sub(1) as usize..).ok_or_else(|| outside(position))?;
    let mut waits: HashMap<Key, usize> = cache.iter().chain(other).map(|&key| (key, usize::MAX)).collect();
    for (wait, key) in ahead.iter().enumerate().rev() {
        waits.get_mut(key).into_iter().for_each(|known| *known = wait);
    }
    let [ours, theirs] = [cache, other].map(|keys| {
        let mut sorted: Vec<usize> = keys.iter().map(|key| waits[key]).collect();
        sorted.sort_unstable();
        sorted
    });
    // Each of theirs, soonest first, takes the soonest of ours that is left, if that is no later.
    let matched = theirs.iter().fold(0, |matched, &wait| matched + usize::from(ours[matched] <= wait));
    Ok((cache.len() - matched) as u64)
}
