//! Where the search for prices starts: one price for every gap, and how far apart the cuts may be.

use super::measure::Measure;
use super::reuses::{Reuse, Reuses};

/// The reuses that start at every `stride`-th request.
struct Sample {
    reuses: Vec<Reuse>,
    stride: usize,
}

/// The price of a gap, and the bits of a spacing that adds at most `allowed_loss` to the bound.
pub(super) fn first_guess(reuses: Reuses, measure: Measure, allowed_loss: f64) -> (f64, u32) {
    let stride = reuses.gaps() / 250_000 * 2 + 1;
    let sampled = (0..reuses.gaps()).step_by(stride).filter_map(|index| reuses.starting_at(index));
    let sample = Sample { reuses: sampled.collect(), stride };
    let per_gap = constant_price(reuses, &sample, measure);
    (per_gap, widest_spacing(reuses, &sample, measure, per_gap, allowed_loss))
}

/// The price at which the reuses that pay for themselves just fill the cache on average.
fn constant_price(reuses: Reuses, sample: &Sample, measure: Measure) -> f64 {
    const DROPPED_BITS: u32 = 19;
    let mut area_by_cost = vec![0.0; 1 << (31 - DROPPED_BITS)];
    for reuse in &sample.reuses {
        let (size, len) = (reuse.size as f64, f64::from(reuse.end - reuse.start));
        area_by_cost[((measure.bytes_per_unit(size) * len) as f32).to_bits() as usize >> DROPPED_BITS] += size * len;
    }
    let (mut room, mut dearest) = (reuses.capacity as f64 * reuses.gaps() as f64 / sample.stride as f64, 1.0);
    for (class, area) in (0u32..).zip(area_by_cost).filter(|&(_, area)| area > 0.0) {
        if room > 0.0 {
            (room, dearest) = (room - area, f32::from_bits(class << DROPPED_BITS));
        }
    }
    1.0 / f64::from(dearest)
}

/// Fewer cuts make rounds cheaper but let short reuses ride free. This is the widest spacing at
/// which that adds at most `allowed_loss` to the bound, judged at a constant price.
fn widest_spacing(reuses: Reuses, sample: &Sample, measure: Measure, per_gap: f64, allowed_loss: f64) -> u32 {
    let loss = |bits: u32| {
        // Averaged over where the cuts fall, a reuse spans one of two numbers of them.
        let gain = |reuse: &Reuse| {
            let (spacing, size) = (f64::from(1 << bits), reuse.size as f64);
            let profit = |cuts: f64| {
                (1.0 - measure.bytes_per_unit(size) * per_gap * spacing * cuts).max(0.0) * size
                    / measure.bytes_per_unit(size)
            };
            let cuts = f64::from(reuse.end - reuse.start) / spacing;
            profit(cuts.floor()) * (1.0 - cuts.fract()) + profit(cuts.floor() + 1.0) * cuts.fract() - profit(cuts)
        };
        sample.reuses.iter().map(gain).sum::<f64>() * sample.stride as f64
    };
    // Up to this many, cuts cost little beside the reuses.
    let least_cuts = (reuses.count / 8).clamp(1024, 1 << 15);
    (1..=20).take_while(|&bits| reuses.gaps() >> bits >= least_cuts && loss(bits) <= allowed_loss).last().unwrap_or(0)
}
