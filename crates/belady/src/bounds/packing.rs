//! A schedule from a ranking: accept each reuse in turn if it fits beside those accepted before.

use super::reuses::{Reuse, Reuses};
use super::slack::Slack;
use crate::progress::STRIDE;
use crate::{Misses, Progress, Result, memory};

/// A rank for the reuse that starts at each request. Costs within about half a percent share one, and then go by
/// their ends, which is the best order among equals and keeps to nearby memory.
pub(super) struct Order(Vec<u16>);

/// The rank of a request that starts no reuse. No cost has it.
const NONE: u16 = u16::MAX;

#[inline(always)]
fn rank_of(cost: f32) -> u16 {
    (cost.max(0.0).to_bits() >> 15) as u16
}

impl Order {
    /// Ranks the reuses by a cost of zero or more.
    #[inline(always)]
    pub fn by(reuses: Reuses, cost: impl Fn(Reuse) -> f32) -> Self {
        let mut ranks = Vec::new();
        memory::reserve(&mut ranks, reuses.gaps());
        ranks.extend((0..reuses.gaps()).map(|index| reuses.starting_at(index).map_or(NONE, |it| rank_of(cost(it)))));
        Self(ranks)
    }
}

/// The requests that the schedule hits.
pub(super) fn pack(reuses: Reuses, order: Order, progress: &Progress) -> Result<Misses> {
    // The cheap reuses are most of all, and fit together; one pass accepts them without the tree.
    let tries = [rank_of(0.7), rank_of(0.25), rank_of(0.03), 1];
    let bulk = tries.into_iter().find_map(|rank| Bulk::below(rank, reuses, &order));
    let Some(Bulk { mut hits, mut others, stretches, free }) = bulk.or_else(|| Bulk::below(0, reuses, &order)) else {
        return Ok(Misses::none(reuses.gaps()));
    };
    let mut slack = Slack::new(free);
    drop(order);
    others.sort_unstable_by_key(|other| u64::from(other.rank) << 32 | u64::from(other.end));
    for stride in others.chunks(STRIDE) {
        for (at, other) in stride.iter().enumerate() {
            stride.get(at + 8).inspect(|coming| reuses.sizes.prefetch(coming.start as usize - 1));
            let size = reuses.sizes.at(other.start as usize - 1);
            if slack.try_take(stretches.of(other.start)..stretches.of(other.end), size as i64) {
                hits.insert(other.end as usize - 1);
            }
        }
        progress.advance(0)?;
    }
    Ok(hits)
}

/// A reuse that is not among the bulk.
struct Other {
    start: u32,
    end: u32,
    rank: u16,
}

/// The reuses below some rank, all accepted.
struct Bulk {
    hits: Misses,
    others: Vec<Other>,
    stretches: Stretches,
    /// The least room that the bulk leaves in each stretch.
    free: Vec<i64>,
}

impl Bulk {
    /// `None` if they do not fit together.
    fn below(bulk_rank: u16, reuses: Reuses, order: &Order) -> Option<Self> {
        let gaps = reuses.gaps();
        let (mut hits, mut others, mut borders) = (Misses::none(gaps), Vec::new(), Misses::none(gaps + 1));
        // A trace's bytes add up to less than 2^62, so a larger cache is no different.
        let (mut room, mut free) = (reuses.capacity.min(1 << 62) as i64, vec![i64::MAX]);
        for start in (0..gaps).step_by(STRIDE) {
            let stride = start..gaps.min(start + STRIDE);
            for index in stride.clone() {
                let (rank, next) = (order.0[index], reuses.next_uses[index]);
                if rank < bulk_rank {
                    hits.insert(next as usize);
                } else if rank != NONE {
                    others.push(Other { start: index as u32 + 1, end: next + 1, rank });
                    borders.insert(index + 1);
                    borders.insert(next as usize + 1);
                }
            }
            // Each gap overwrites its stretch's entry, and a border moves on to the next: no branch to mispredict.
            let mut stretch = free.len() - 1;
            let mut least = free[stretch];
            free.resize(free.len() + stride.len(), 0);
            for index in stride {
                let is_border = borders.contains(index);
                stretch += usize::from(is_border);
                least = std::hint::select_unpredictable(is_border, room, least.min(room));
                free[stretch] = least;
                let change = i64::from(hits.contains(index)) - i64::from(order.0[index] < bulk_rank);
                room += change * reuses.sizes.at(index) as i64;
                if room < 0 {
                    return None;
                }
            }
            free.truncate(stretch + 1);
        }
        Some(Self { hits, others, stretches: Stretches::new(&borders), free })
    }
}

/// The gaps, cut only where one of the other reuses starts or ends. The tree then needs a leaf for each stretch.
///
/// For each 64 gaps, it has the borders before them and a bit for each among them.
struct Stretches(Vec<(u32, u64)>);

impl Stretches {
    fn new(borders: &Misses) -> Self {
        let mut before = 0;
        let count = |&word: &u64| {
            before += word.count_ones();
            (before - word.count_ones(), word)
        };
        Self(borders.words().iter().map(count).collect())
    }

    /// The stretch that starts at this border.
    #[inline(always)]
    fn of(&self, border: u32) -> usize {
        let (before, borders) = self.0[border as usize / 64];
        (before + (borders << (63 - border % 64)).count_ones()) as usize
    }
}
