//! A schedule from a ranking: accept each reuse in turn if it fits beside those accepted before.

use super::reuses::{Reuse, Reuses};
use super::slack::Slack;
use crate::memory::{self, bits_where, set_bits};
use crate::progress::STRIDE;
use crate::{Misses, Progress, Result};

/// A rank for the reuse that starts at each request. Costs within about half a percent share one, and then go by
/// their ends, which is the best order among equals and keeps to nearby memory.
pub(super) struct Order {
    ranks: Vec<u16>,
    /// Costs, falling, below which the reuses may well fit together.
    bulk_costs: &'static [f32],
}

/// The rank of a request that starts no reuse. No cost has it.
const NONE: u16 = u16::MAX;

#[inline(always)]
fn rank_of(cost: f32) -> u16 {
    (cost.max(0.0).to_bits() >> 15) as u16
}

impl Order {
    /// Ranks the reuses by a cost of zero or more.
    #[inline(always)]
    pub fn by(reuses: Reuses, bulk_costs: &'static [f32], cost: impl Fn(Reuse) -> f32) -> Self {
        let mut ranks = memory::filled(NONE, reuses.gaps());
        reuses.for_each(
            #[inline(always)]
            |reuse| ranks[reuse.start as usize - 1] = rank_of(cost(reuse)),
        );
        Self { ranks, bulk_costs }
    }
}

/// The requests that the schedule hits.
pub(super) fn pack(reuses: Reuses, order: Order, progress: &Progress) -> Result<Misses> {
    // The cheap reuses are most of all, and fit together; one pass accepts them without the tree.
    let mut tries = order.bulk_costs.iter().map(|&cost| rank_of(cost)).chain([1, 0]);
    let Bulk { mut hits, mut others, stretches, free } =
        tries.find_map(|rank| Bulk::below(rank, reuses, &order)).expect("no reuse ranks below 0, so that bulk fits");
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
        memory::accelerated(
            #[inline(always)]
            || Self::accept(bulk_rank, reuses, order),
        )
    }

    #[inline(always)]
    fn accept(bulk_rank: u16, reuses: Reuses, order: &Order) -> Option<Self> {
        let gaps = reuses.gaps();
        let (mut hits, mut others, mut borders) = (Misses::none(gaps), Vec::new(), Misses::none(gaps + 1));
        // A trace's bytes add up to less than 2^62, so a larger cache is no different.
        let (mut room, mut free) = (reuses.capacity.min(1 << 62) as i64, vec![i64::MAX]);
        for (block, ranks) in order.ranks.chunks(64).enumerate() {
            let (start, mut wide_ranks) = (64 * block, [u32::from(NONE); 64]);
            wide_ranks.iter_mut().zip(ranks).for_each(|(wide, &rank)| *wide = rank.into());
            let bulk = bits_where(&wide_ranks, |_, rank| rank < bulk_rank.into());
            set_bits(bulk).for_each(|bit| hits.insert(reuses.next_uses[start + bit] as usize));
            for bit in set_bits(bits_where(&wide_ranks, |_, rank| rank != NONE.into()) & !bulk) {
                let other =
                    Other { start: (start + bit + 1) as u32, end: reuses.next_uses[start + bit] + 1, rank: ranks[bit] };
                borders.insert(other.start as usize);
                borders.insert(other.end as usize);
                others.push(other);
            }

            // Each gap overwrites its stretch's entry, and a border moves on to the next: no branch to mispredict.
            let (mut least, mut leasts, mut stretch) = (free.pop()?, [0; 65], 0);
            leasts[0] = least;
            let (ending, block_borders, mut overflows) = (hits.word(block), borders.word(block), false);
            for bit in 0..ranks.len() {
                let is_border = block_borders >> bit & 1 == 1;
                stretch += usize::from(is_border);
                least = std::hint::select_unpredictable(is_border, room, least.min(room));
                leasts[stretch] = least;
                room += ((ending >> bit & 1) as i64 - (bulk >> bit & 1) as i64) * reuses.sizes.at(start + bit) as i64;
                overflows |= room < 0;
            }
            if overflows {
                return None;
            }
            free.extend_from_slice(&leasts[..=stretch]);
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
