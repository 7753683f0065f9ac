//! Faster replays of the default policies that are built from FIFO queues, for a cache of equal objects.
//!
//! A hit costs these policies so little that most of their time in the shared loop goes on its weights and checks.

mod fifo;
mod ring;
mod s3fifo;
mod sieve;

use crate::policy::Context;
use crate::progress::STRIDE;
use crate::{Key, Misses, Progress, Result, Unit, memory};

/// One policy's cache. Its methods must be `#[inline(always)]`.
trait Replay {
    /// Returns whether the key missed.
    fn serve(&mut self, key: Key) -> bool;

    fn prefetch(&self, key: Key);
}

/// `None` if there is no such replay of this policy and cache.
pub(super) fn replay(policy: &str, context: &Context, progress: &Progress) -> Option<Result<Misses>> {
    let trace = context.trace().filter(|_| context.unit() == Unit::Objects)?;
    // A cache with room for more than all keys is never full, and its queues need not be as long as it.
    let (keys, key_count) = (trace.requests(), context.key_count());
    let size = context.capacity().min(key_count as u64) as usize;
    Some(match policy {
        "fifo" => drive(fifo::Fifo::new(key_count, size), keys, progress),
        "sieve" => drive(sieve::Sieve::new(key_count, size), keys, progress),
        "s3fifo" => drive(s3fifo::S3Fifo::new(context, size), keys, progress),
        _ => return None,
    })
}

#[inline(always)]
fn drive(replay: impl Replay, keys: &[Key], progress: &Progress) -> Result<Misses> {
    memory::accelerated(
        #[inline(always)]
        move || {
            // A local of its own lets the compiler keep the cache's fields in registers.
            let (mut replay, mut missed) = (replay, Vec::with_capacity(keys.len().div_ceil(64)));
            for stride in keys.chunks(STRIDE) {
                for (block, start) in stride.chunks(64).zip((0..).step_by(64)) {
                    // Near the end there is nothing to look ahead to, and the block stands in.
                    let (coming, mut bits) = (stride.get(start + 32..start + 96).unwrap_or(block), 0);
                    for (index, (&key, &coming)) in block.iter().zip(coming).enumerate() {
                        replay.prefetch(coming);
                        bits |= u64::from(replay.serve(key)) << index;
                    }
                    missed.push(bits);
                }
                progress.advance(stride.len() as u64)?;
            }
            Ok(Misses::from_words(missed, keys.len()))
        },
    )
}
