//! The one find, evict, insert loop that every policy runs in.

use super::{Cache, Policy};
use crate::Key;

/// Requests between a key's prefetch and its use.
pub(super) const LOOKAHEAD: usize = 24;

/// A policy with the loop compiled around it, so that a whole stride of requests costs one dynamic call.
pub(super) trait CompiledPolicy: Policy {
    /// Serves `keys`, setting a bit of `missed` for each miss. Stops at an illegal eviction.
    fn replay(&mut self, keys: &[Key], cache: &mut Cache, missed: &mut [u64]);

    /// Serves one key, and returns whether it hit.
    fn serve(&mut self, key: Key, cache: &mut Cache) -> bool;
}

impl<P: Policy> CompiledPolicy for P {
    fn replay(&mut self, keys: &[Key], cache: &mut Cache, missed: &mut [u64]) {
        for (word, start) in missed.iter_mut().zip((0..keys.len()).step_by(64)) {
            let block = &keys[start..keys.len().min(start + 64)];
            // Near the end there is nothing to look ahead to, and the block stands in.
            let coming = keys.get(start + LOOKAHEAD..start + LOOKAHEAD + 64).unwrap_or(block);
            let (mut bits, time) = (0, cache.time);
            for (index, (&key, &coming)) in block.iter().zip(coming).enumerate() {
                self.prefetch(coming);
                cache.prefetch(coming);
                if cache.contains(key) {
                    self.hit(key, cache);
                } else {
                    bits |= 1 << index;
                    miss(self, key, cache);
                }
                cache.time = time + index as u64 + 1;
                if cache.illegal_victim.is_some() {
                    return;
                }
            }
            *word = bits;
        }
    }

    fn serve(&mut self, key: Key, cache: &mut Cache) -> bool {
        let hit = cache.contains(key);
        // After an illegal eviction the clock stands still, so that the error names the right request.
        if cache.illegal_victim.is_some() {
            return hit;
        }
        if hit {
            self.hit(key, cache);
        } else {
            miss(self, key, cache);
        }
        cache.time += 1;
        hit
    }
}

#[inline(always)]
fn miss(policy: &mut impl Policy, key: Key, cache: &mut Cache) {
    load(policy, key, cache);
    if !cache.contains(key) && !cache.may_decline {
        cache.illegal_victim.get_or_insert(key);
    }
}

#[inline(always)]
fn load(policy: &mut impl Policy, key: Key, cache: &mut Cache) {
    let weight = cache.weight(key);
    if weight > cache.capacity() || !policy.admit(key, cache) {
        return;
    }
    while weight > cache.capacity() - cache.used() {
        let victim = policy.evict(key, cache);
        if victim == key {
            return;
        }
        cache.remove(victim);
        if cache.illegal_victim.is_some() {
            return;
        }
    }
    cache.add(key, weight);
    policy.insert(key, cache);
}
