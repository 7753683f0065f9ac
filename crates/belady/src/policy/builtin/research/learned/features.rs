//! What is known about a request when it is made: its key's past, and the requests just before it.

use super::ages::{BANDS, band_of};
use crate::policy::parts::Lists;
use crate::{Key, memory};

pub(super) const FEATURES: usize = 14;

/// For each feature, the row of the model that stands for its value.
pub(super) type Features = [u16; FEATURES];

/// The number of values that a gap takes as a band: none, each band, or beyond them.
const GAP_BANDS: usize = BANDS + 2;
/// The same for a gap as a power of four requests.
const GAP_POWERS: usize = 11;
const COUNTS: usize = 16;
const PACES: usize = 4;

/// How many values each feature has, in the order in which [`History::describe`] gives them.
const VALUE_COUNTS: [usize; FEATURES] = [
    1,
    COUNTS,
    COUNTS * GAP_BANDS,
    2 * GAP_POWERS,
    GAP_BANDS * GAP_BANDS,
    GAP_BANDS * GAP_BANDS,
    COUNTS * GAP_BANDS,
    COUNTS,
    PACES * 32,
    PACES * COUNTS,
    PACES * 16,
    PACES * 8,
    PACES * GAP_POWERS * GAP_POWERS,
    PACES * GAP_POWERS * GAP_POWERS,
];

pub(super) const ROWS: usize = {
    let (mut rows, mut feature) = (0, 0);
    while feature < FEATURES {
        rows += VALUE_COUNTS[feature];
        feature += 1;
    }
    rows
};

/// A key's past. All zeros stands for a key that is not known.
#[derive(Clone, Copy, Default)]
struct Past {
    /// The time of its last request, in spans.
    last_time: f64,
    /// The number of its last request. It wraps, which blurs only gaps of billions of requests.
    last_number: u32,
    /// The spans from its first request to its last.
    lifetime: f32,
    /// Its requests, each fading over a few spans.
    heat: f32,
    requests: u8,
    /// Its requests, counting those of a burst as one.
    bursts: u8,
    /// The latest two gaps between its bursts, as bands.
    gaps: [u8; 2],
    /// At its last request, its own gap and that of the request before, as one number.
    setting: u8,
}

/// The latest requests, whatever their keys.
#[derive(Default)]
struct Stream {
    number: u32,
    /// The gaps of the last two, as powers of four.
    gaps: [usize; 2],
    /// For the last one, the number of its key's previous request.
    earlier_number: Option<u32>,
    /// How many in a row were for unknown keys, or else repeated an earlier stretch of the trace.
    run: u32,
    /// The recent share of requests for unknown keys.
    unknown_share: f32,
    /// The recent share of requests for keys that were unknown or long unused.
    cold_share: f32,
}

/// The pasts of the keys that were requested most recently.
pub(super) struct History {
    pasts: Vec<Past>,
    by_recency: Lists<1>,
    known_keys: u64,
    stream: Stream,
}

/// About twice the binary logarithm of `count + 1`, capped below `values`.
#[inline(always)]
fn half_octaves(count: f32, values: usize) -> usize {
    ((((count + 1.0).to_bits() - 1.0_f32.to_bits()) >> 22) as usize).min(values - 1)
}

/// Which of `values` equal parts of 0 to 1 holds `share`.
#[inline(always)]
fn part(share: f32, values: usize) -> usize {
    ((share * values as f32) as usize).min(values - 1)
}

impl History {
    pub(super) fn new(key_count: usize) -> Self {
        let pasts = memory::zeroed(key_count);
        Self { pasts, by_recency: Lists::new(key_count), known_keys: 0, stream: Stream::default() }
    }

    /// Records a request for an object of relative size `size` at time `now`, and returns its features.
    #[inline(always)]
    pub(super) fn describe(&mut self, key: Key, size: f32, now: f64) -> Features {
        let (past, stream) = (&mut self.pasts[key as usize], &mut self.stream);
        let is_known = past.requests > 0;
        if is_known {
            self.by_recency.refresh(0, key);
        } else {
            self.by_recency.push(0, key);
            self.known_keys += 1;
        }

        stream.number = stream.number.wrapping_add(1);
        let earlier_number = is_known.then_some(past.last_number);
        let gap = if is_known { (now - past.last_time) as f32 } else { 0.0 };
        let gap_band = if is_known { 1 + band_of(gap) } else { 0 };
        let gap_octave = earlier_number
            .map_or(0, |earlier| half_octaves(stream.number.wrapping_sub(earlier) as f32, 4 * GAP_POWERS - 2) / 2 + 1);
        let pace = match gap_band {
            0 => 0,
            1..=2 => 1,
            3..=8 => 2,
            _ => 3,
        };
        stream.extend_run(earlier_number);
        let [last_gap, gap_before] = past.gaps.map(usize::from);
        let last_setting = usize::from(past.setting);
        past.record(gap, gap_band);
        past.setting = (gap_octave / 2 * GAP_POWERS + stream.gaps[0]) as u8;
        (past.last_time, past.last_number) = (now, stream.number);

        let count = half_octaves(f32::from(past.requests), COUNTS);
        let values: [usize; FEATURES] = [
            // What all requests share.
            0,
            // The key's own past.
            count,
            count * GAP_BANDS + gap_band,
            gap_octave,
            gap_band * GAP_BANDS + last_gap,
            last_gap * GAP_BANDS + gap_before,
            half_octaves(f32::from(past.bursts), COUNTS) * GAP_BANDS + band_of(past.lifetime),
            half_octaves(2.0 * (past.heat - 1.0), COUNTS),
            half_octaves(size * 65536.0, 64) / 2 * PACES + pace,
            // The company in which it comes, and last came.
            half_octaves(stream.run as f32, COUNTS) * PACES + pace,
            part(stream.unknown_share, 16) * PACES + pace,
            part(stream.cold_share, 8) * PACES + pace,
            (stream.gaps[0] * GAP_POWERS + stream.gaps[1]) * PACES + pace,
            last_setting * PACES + pace,
        ];
        stream.record(gap_octave / 2, pace);
        rows_of(values)
    }

    /// Drops the key that was requested longest ago, if more than `limit` are known.
    #[inline(always)]
    pub(super) fn drop_oldest_beyond(&mut self, limit: u64) -> Option<Key> {
        let oldest = self.by_recency.oldest(0).filter(|_| self.known_keys > limit)?;
        self.forget(oldest);
        Some(oldest)
    }

    #[inline(always)]
    pub(super) fn forget(&mut self, key: Key) {
        if std::mem::take(&mut self.pasts[key as usize]).requests > 0 {
            self.by_recency.remove(key);
            self.known_keys -= 1;
        }
    }

    #[inline(always)]
    pub(super) fn prefetch(&self, key: Key) {
        memory::prefetch(&self.pasts, key as usize);
        self.by_recency.prefetch(key);
    }
}

/// Gives each feature's values a range of rows of their own.
#[inline(always)]
fn rows_of(values: [usize; FEATURES]) -> Features {
    let (mut rows, mut first_row) = ([0; FEATURES], 0);
    for feature in 0..FEATURES {
        assert!(values[feature] < VALUE_COUNTS[feature]);
        rows[feature] = (first_row + values[feature]) as u16;
        first_row += VALUE_COUNTS[feature];
    }
    rows
}

impl Past {
    #[inline(always)]
    fn record(&mut self, gap: f32, gap_band: usize) {
        self.requests = self.requests.saturating_add(1);
        self.lifetime += gap;
        let cooling = 1.0 + gap / 8.0;
        self.heat = 1.0 + self.heat / (cooling * cooling);
        let continues_burst = gap_band == 1;
        if !continues_burst {
            self.bursts = self.bursts.saturating_add(1);
            self.gaps = [gap_band as u8, self.gaps[0]];
        }
    }
}

impl Stream {
    #[inline(always)]
    fn extend_run(&mut self, earlier_number: Option<u32>) {
        let continues = match (self.earlier_number, earlier_number) {
            (None, None) => true,
            (Some(one), Some(other)) => one.abs_diff(other) <= 4,
            _ => false,
        };
        self.run = if continues { self.run.saturating_add(1) } else { 0 };
        self.earlier_number = earlier_number;
    }

    #[inline(always)]
    fn record(&mut self, gap_power: usize, pace: usize) {
        self.gaps = [gap_power, self.gaps[0]];
        self.unknown_share += (f32::from(pace == 0) - self.unknown_share) / 64.0;
        self.cold_share += (f32::from(pace == 0 || pace == 3) - self.cold_share) / 32.0;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The features that depend on the key's past alone, after `before` and then a request for key 0.
    fn own_features(before: impl Fn(&mut History)) -> Vec<u16> {
        let mut history = History::new(10);
        before(&mut history);
        history.describe(0, 1.0, 5.0)[..8].to_vec()
    }

    #[test]
    fn a_forgotten_key_is_described_as_one_never_seen() {
        let request = |history: &mut History| _ = history.describe(0, 1.0, 1.0);
        let request_and_forget = |history: &mut History| {
            request(history);
            history.forget(0);
        };
        assert_ne!(own_features(request), own_features(|_| ()));
        assert_eq!(own_features(request_and_forget), own_features(|_| ()));
    }

    #[test]
    fn past_its_limit_the_history_drops_the_keys_requested_longest_ago() {
        let mut history = History::new(10);
        for key in [0, 1, 2, 3, 0, 4] {
            history.describe(key, 1.0, 0.0);
        }
        let dropped: Vec<Key> = std::iter::from_fn(|| history.drop_oldest_beyond(2)).collect();
        assert_eq!(dropped, [1, 2, 3]);
    }
}
