//! Farthest in future when part of an object may be evicted. Every byte is then an object of its
//! own, so Belady's rule is optimal, and no real cache hits more bytes.

use super::packing::Order;
use super::reuses::Reuses;
use crate::position_set::PositionSet;
use crate::progress::STRIDE;
use crate::{Key, NEVER, Progress, Result};

/// The most bytes that hit, and the reuses from the most fully kept to the least.
pub(super) fn farthest_in_future(reuses: &Reuses, progress: &Progress) -> Result<(u64, Order)> {
    let trace = reuses.trace;
    let mut cache = Cache { reuses, awaited: PositionSet::new(trace.len()), held: vec![0; trace.key_count()], used: 0 };
    for (&key, next) in trace.initial().iter().zip(trace.initial_next_uses()) {
        cache.hold(key, next);
    }
    let (mut kept_bytes, mut order) = (0, Order::with_capacity(reuses.list.len()));
    let mut ending = reuses.list.iter().peekable();
    for (index, (&key, &next)) in trace.requests().iter().zip(trace.next_uses()).enumerate() {
        let kept = std::mem::take(&mut cache.held[key as usize]);
        cache.used -= kept;
        kept_bytes += kept;
        if let Some(reuse) = ending.next_if(|reuse| reuse.end as usize == index + 1) {
            // Those kept whole fit together. Of those that were lost whole, the shortest fit best into what is left.
            order.push(if kept > 0 { 1.0 - kept as f32 / reuse.size as f32 } else { (reuse.end - reuse.start) as f32 });
        }
        cache.hold(key, next);
        if index.is_multiple_of(STRIDE) {
            progress.advance(0)?;
        }
    }
    Ok((kept_bytes, order))
}

struct Cache<'a> {
    reuses: &'a Reuses<'a>,
    awaited: PositionSet,
    /// The bytes of each key that are resident.
    held: Vec<u64>,
    used: u64,
}

impl Cache<'_> {
    #[inline]
    fn hold(&mut self, key: Key, next: u32) {
        let Reuses { trace, sizes, capacity, first_counted, .. } = self.reuses;
        let size = sizes[key as usize];
        if next == NEVER || (next as usize) < *first_counted || size > *capacity {
            return;
        }
        self.awaited.insert(next as usize);
        self.held[key as usize] = size;
        self.used += size;
        while self.used > *capacity
            && let Some(farthest) = self.awaited.last()
        {
            let held = &mut self.held[trace.requests()[farthest] as usize];
            let dropped = (self.used - capacity).min(*held);
            *held -= dropped;
            self.used -= dropped;
            if *held == 0 {
                self.awaited.pop_last();
            }
        }
    }
}
