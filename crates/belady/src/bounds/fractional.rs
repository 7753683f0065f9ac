//! Farthest in future when part of an object may be evicted. Every byte is then an object of its
//! own, so Belady's rule is optimal, and no real cache hits more bytes.

use std::collections::VecDeque;

use super::packing::Order;
use super::reuses::Reuses;
use crate::position_set::PositionSet;
use crate::progress::STRIDE;
use crate::{Progress, Result, memory};

/// The most bytes that hit, and the reuses from the most fully kept to the least.
pub(super) fn farthest_in_future(reuses: Reuses, progress: &Progress) -> Result<(u64, Order)> {
    memory::accelerated(
        #[inline(always)]
        || run(reuses, progress),
    )
}

#[inline(always)]
fn run(reuses: Reuses, progress: &Progress) -> Result<(u64, Order)> {
    let mut cache = Cache { awaited: PositionSet::new(reuses.gaps()), cut: VecDeque::new(), used: 0 };
    let (mut kept_bytes, mut partly_kept) = (0, Vec::new());
    for index in 0..reuses.gaps() {
        let mut kept = reuses.sizes.at(index) * u64::from(cache.awaited.contains(index));
        if let Some((_, left)) = cache.cut.pop_front_if(|&mut (next, _)| next == index) {
            kept = left;
            partly_kept.push((index, left));
        }
        cache.used -= kept;
        kept_bytes += kept;
        if let Some(&coming) = reuses.next_uses.get(index + 16) {
            cache.awaited.prefetch((coming as usize).min(reuses.gaps()));
        }
        if let Some(reuse) = reuses.starting_at(index) {
            cache.hold(reuse.end as usize - 1, reuse.size, &reuses);
        }
        if index.is_multiple_of(STRIDE) {
            progress.advance(0)?;
        }
    }
    // Those kept whole fit together. Of those that were lost whole, the shortest fit best into what is left.
    let mut whole = cache.awaited.into_misses(reuses.gaps());
    partly_kept.iter().for_each(|&(index, _)| whole.remove_if(index, true));
    let order = Order::by(reuses, &[], |reuse| {
        let hit = reuse.end as usize - 1;
        if whole.contains(hit) {
            return 0.0;
        }
        match partly_kept.binary_search_by_key(&hit, |&(index, _)| index) {
            Ok(at) => 1.0 - partly_kept[at].1 as f32 / reuse.size as f32,
            Err(_) => (reuse.end - reuse.start) as f32,
        }
    });
    Ok((kept_bytes, order))
}

/// It knows each object by the index of its next request.
struct Cache {
    /// The objects of which any part is held. Those that hit stay in the set.
    awaited: PositionSet,
    /// Those held in part, with the bytes that are left. Only the farthest is ever cut, so they are in order.
    cut: VecDeque<(usize, u64)>,
    used: u64,
}

impl Cache {
    #[inline(always)]
    fn hold(&mut self, next: usize, size: u64, reuses: &Reuses) {
        self.awaited.insert(next);
        self.used += size;
        while self.used > reuses.capacity
            && let Some(farthest) = self.awaited.last()
        {
            let held = match self.cut.pop_back_if(|&mut (cut, _)| cut == farthest) {
                Some((_, left)) => left,
                None if farthest == next => size,
                None => reuses.sizes.at(farthest),
            };
            let dropped = (self.used - reuses.capacity).min(held);
            self.used -= dropped;
            if dropped == held {
                self.awaited.pop_last();
            } else {
                self.cut.push_back((farthest, held - dropped));
            }
        }
    }
}
