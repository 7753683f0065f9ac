//! A schedule from a ranking: accept each reuse in turn if it fits beside those accepted before.

use super::reuses::Reuses;
use super::slack::Slack;
use crate::progress::STRIDE;
use crate::{Progress, Result, memory};

/// A rank for each reuse. Costs within about half a percent share one, and then go by their ends,
/// which is the best order among equals and keeps to nearby memory.
pub(super) struct Order(Vec<u16>);

impl Order {
    pub fn with_capacity(capacity: usize) -> Self {
        Self(Vec::with_capacity(capacity))
    }

    /// Adds the next reuse, with a cost of zero or more.
    #[inline]
    pub fn push(&mut self, cost: f32) {
        self.0.push((cost.max(0.0).to_bits() >> 15) as u16);
    }

    /// The reuses from `first_rank` up, by a counting sort.
    fn sorted_from(&self, first_rank: usize) -> Vec<u32> {
        let later = || {
            (0..).zip(&self.0).map(|(index, &rank)| (index, usize::from(rank))).filter(|&(_, rank)| rank >= first_rank)
        };
        if self.0.len() < RANKS / 16 {
            let mut few: Vec<u32> = later().map(|(index, _)| index).collect();
            few.sort_by_key(|&index| self.0[index as usize]);
            return few;
        }
        let mut starts = vec![0; RANKS + 1];
        later().for_each(|(_, rank)| starts[rank + 1] += 1);
        (0..RANKS).for_each(|rank| starts[rank + 1] += starts[rank]);
        let mut sorted = vec![0; starts[RANKS]];
        for (index, rank) in later() {
            sorted[starts[rank]] = index;
            starts[rank] += 1;
        }
        sorted
    }
}

const RANKS: usize = 1 << 16;

/// For each request, whether the schedule hits it.
pub(super) fn pack(reuses: &Reuses, order: Order, progress: &Progress) -> Result<Vec<bool>> {
    // The cheap reuses are most of all, and fit together; one pass accepts them without the tree.
    let mut free = memory::zeroed(reuses.gaps() + 1);
    let rank_of = |cost: f32| (cost.to_bits() >> 15) as usize;
    let tries = [rank_of(0.7), rank_of(0.25), rank_of(0.03), 1];
    let bulk = tries.into_iter().find(|&rank| fill_free(reuses, &order, rank, &mut free)).unwrap_or_else(|| {
        fill_free(reuses, &order, 0, &mut free);
        0
    });
    let mut hits = vec![false; reuses.gaps()];
    for (reuse, &rank) in reuses.list.iter().zip(&order.0) {
        hits[reuse.end as usize - 1] = usize::from(rank) < bulk;
    }
    let mut slack = Slack::new(free);
    for stride in order.sorted_from(bulk).chunks(STRIDE) {
        for (at, &index) in stride.iter().enumerate() {
            stride.get(at + 8).inspect(|&&coming| memory::prefetch(&reuses.list, coming as usize));
            let reuse = reuses.list[index as usize];
            if slack.try_take(reuse.start as usize..reuse.end as usize, reuse.size as i64) {
                hits[reuse.end as usize - 1] = true;
            }
        }
        progress.advance(0)?;
    }
    Ok(hits)
}

/// Sets `free` to the room that the reuses below `rank` leave at each gap, and says whether they fit.
fn fill_free(reuses: &Reuses, order: &Order, rank: usize, free: &mut [i64]) -> bool {
    free.fill(0);
    for (reuse, _) in reuses.list.iter().zip(&order.0).filter(|&(_, &own)| usize::from(own) < rank) {
        free[reuse.start as usize] -= reuse.size as i64;
        free[reuse.end as usize] += reuse.size as i64;
    }
    // A trace's bytes add up to less than 2^62, so a larger cache is no different.
    let mut room = reuses.capacity.min(1 << 62) as i64;
    free.iter_mut().all(|gap| {
        room += *gap;
        *gap = room;
        room >= 0
    })
}
