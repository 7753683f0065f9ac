//! LRU's curve over sizes in bytes. A request's distance is the bytes of the different keys since its last.

use super::Curve;
use crate::progress::STRIDE;
use crate::{Progress, Result, Trace, memory};

/// Sums of a row that changes (Fenwick, 1994), kept per group of slots so that the tree stays in cache.
struct Weights {
    slots: Vec<u64>,
    tree: Vec<u64>,
}

const GROUP: usize = 16;

impl Weights {
    fn add(&mut self, slot: usize, change: u64) {
        self.slots[slot] = self.slots[slot].wrapping_add(change);
        let mut node = slot / GROUP;
        while let Some(sum) = self.tree.get_mut(node) {
            *sum = sum.wrapping_add(change);
            node |= node + 1;
        }
    }

    fn sum_before(&self, slot: usize) -> u64 {
        let (mut sum, mut groups) = (self.slots[slot - slot % GROUP..slot].iter().sum(), slot / GROUP);
        while groups > 0 {
            sum += self.tree[groups - 1];
            groups &= groups - 1;
        }
        sum
    }
}

pub(super) fn lru_curve(trace: &Trace, first_counted: usize, progress: &Progress) -> Result<Curve> {
    let sizes = trace.shared_sizes()?;
    let mut weights = Weights { slots: memory::zeroed(trace.len()), tree: vec![0; trace.len().div_ceil(GROUP)] };
    let mut last_requests = vec![None::<u32>; trace.distinct()];
    let (mut reuses, mut seen_bytes, mut requested_bytes) = (Vec::new(), 0, 0);
    for (index, &key) in trace.requests().iter().enumerate() {
        let (size, counted) = (sizes[key as usize], index >= first_counted);
        match last_requests[key as usize].replace(index as u32) {
            Some(last) => {
                reuses.extend(counted.then(|| (seen_bytes - weights.sum_before(last as usize), size)));
                weights.add(last as usize, size.wrapping_neg());
            }
            None => seen_bytes += size,
        }
        weights.add(index, size);
        requested_bytes += if counted { size } else { 0 };
        if (index + 1).is_multiple_of(STRIDE) {
            progress.advance(STRIDE as u64)?;
        }
    }
    rayon::slice::ParallelSliceMut::par_sort_unstable_by_key(&mut reuses[..], |&(distance, _)| distance);
    let (mut misses, mut missed_bytes) = ((trace.len() - first_counted) as u64, requested_bytes);
    let (mut misses_by_step, mut steps) = (vec![misses], vec![(0, missed_bytes)]);
    for hits in reuses.chunk_by(|one, other| one.0 == other.0) {
        misses -= hits.len() as u64;
        missed_bytes -= hits.iter().map(|&(_, size)| size).sum::<u64>();
        misses_by_step.push(misses);
        steps.push((hits[0].0, missed_bytes));
    }
    Ok(Curve::of_bytes(misses_by_step, steps))
}
