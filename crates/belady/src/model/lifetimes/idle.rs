//! The timeline where idle time is the only way to die. That takes one look-up a request, and no bookkeeping.

use super::timeline::{Deaths, Timeline};
use crate::available_memory::check_available;
use crate::counting::Floor;
use crate::progress::STRIDE;
use crate::{Misses, Progress, Result, Time, Trace, memory};

/// Requests between a key's prefetch and its use.
const LOOKAHEAD: usize = 24;

/// For a trace with `times`, and with no initial keys or operations to heed.
pub(super) fn timeline(trace: &Trace, times: &[Time], idle: i64, progress: &Progress) -> Result<Timeline> {
    check_available(trace.len() as u64 * 8 + trace.key_count() as u64 * 4)?;
    let keys = trace.requests();
    // One more than the index of each key's last request; 0 for a key not seen yet.
    let mut last_positions: Vec<u32> = memory::zeroed(trace.key_count());
    // By position, the requests that no later one for their key has followed.
    let mut is_last = Misses::all(keys.len() + 1);
    let (mut floor, mut deaths, mut new_copies) =
        (Floor::none(keys.len()), Deaths::default(), Misses::none(keys.len()));
    // The requests before this index are too long ago to keep their keys alive.
    let mut first_recent = 0;
    for (index, (&key, &now)) in keys.iter().zip(times).enumerate() {
        if let Some(&coming) = keys.get(index + LOOKAHEAD) {
            memory::prefetch(&last_positions, coming as usize);
        }
        let oldest_alive = now.saturating_sub(idle);
        if times[first_recent] < oldest_alive {
            let aged = times[first_recent..].iter().take_while(|&&time| time < oldest_alive).count();
            for position in is_last.iter_in(first_recent + 1..first_recent + 1 + aged) {
                deaths.keys.push((index as u32, keys[position - 1]));
            }
            first_recent += aged;
        }
        let last = std::mem::replace(&mut last_positions[key as usize], index as u32 + 1) as usize;
        is_last.remove_if(last, true);
        new_copies.insert_if(index, last <= first_recent);
        floor.cold.insert_if(index, last == 0);
        if index.is_multiple_of(STRIDE) {
            progress.advance(0)?;
        }
    }
    floor.expired = new_copies.without(&floor.cold);
    Ok(Timeline {
        accesses: trace.clone(),
        requests_of: None,
        stores_after: Vec::new(),
        new_copies,
        refills: Misses::none(0),
        deaths,
        has_only_idle_deaths: true,
        floor,
        requests: keys.len(),
        start: times.first().copied().unwrap_or(0),
    })
}
