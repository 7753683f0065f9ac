//! Faster replays of the default policies that order keys by their last request.
//!
//! The shared loop looks up every request's key, and moves the key on every hit. With the whole trace at hand, neither
//! is needed. A queue ordered by last request is the trace itself, less the requests whose key has come again, so a
//! pointer that only moves forward finds its oldest key. And whatever happens to a key can be noted as a mark on the
//! position of its next request. Only marked positions are then served: the misses, and the few hits that move a key
//! to another queue. All other hits cost nothing.
//!
//! The next requests decide nothing: they only say where to leave a mark, and whether a key has come again by now.

mod arc;
mod counter;
mod findings;
mod lirs;
mod lru;
mod marks;
mod queues;
mod wtinylfu;

use std::sync::OnceLock;

use crate::available_memory::check_available;
use crate::policy::Context;
use crate::progress::STRIDE;
use crate::{Key, Misses, Progress, Result, Trace, Unit, memory};

/// What the replays of one trace share.
pub(super) struct ByPosition {
    trace: Trace,
    /// Whether there is memory to spare for the trace's next uses.
    has_room: OnceLock<bool>,
}

/// The trace, as a replay reads it.
#[derive(Clone, Copy)]
struct Requests<'a> {
    keys: &'a [Key],
    next_uses: &'a [u32],
    /// Empty in a cache of objects.
    sizes: &'a [u32],
    capacity: u64,
    /// Whether the replay looks at the keys in its queues.
    reads_keys: bool,
}

/// A key in a queue.
#[derive(Clone, Copy)]
struct Entry {
    key: Key,
    /// The position of the key's next request, until which the entry stands for it.
    next: u32,
    weight: u32,
}

impl Requests<'_> {
    /// Starts loading the requests some way after this block.
    #[inline(always)]
    fn prefetch_after(&self, block: usize) {
        for position in [0, 16, 32, 48].map(|offset| 64 * (block + 6) + offset) {
            memory::prefetch(self.next_uses, position);
            if self.reads_keys {
                memory::prefetch(self.keys, position);
            }
            if !self.sizes.is_empty() {
                memory::prefetch(self.sizes, position);
            }
        }
    }

    #[inline(always)]
    fn at(&self, position: usize) -> Entry {
        // A replay that does not use the key then need not load it.
        let key = self.keys.get(position).copied().unwrap_or(0);
        Entry { key, next: self.next_uses[position], weight: self.sizes.get(position).copied().unwrap_or(1) }
    }
}

/// One policy's replay. Its methods must be `#[inline(always)]`.
trait Replay {
    /// Called before the 64 positions from `64 * block` are served.
    fn begin_block(&mut self, block: usize);

    /// Those of the 64 that have to be served, as far as is known now.
    fn due(&self, block: usize) -> u64;

    fn serve(&mut self, now: usize);

    fn into_misses(self) -> Misses;
}

impl ByPosition {
    pub(super) fn new(trace: &Trace) -> Self {
        Self { trace: trace.clone(), has_room: OnceLock::new() }
    }

    /// `None` if there is no such replay of this policy and cache.
    pub(super) fn replay(&self, policy: &str, context: &Context, progress: &Progress) -> Option<Result<Misses>> {
        let run: fn(Requests, &Misses, &Context, &Progress) -> Result<Misses> = match policy {
            "lru" => |requests, cold, _, progress| drive(lru::Lru::new(requests, cold), requests, progress),
            "arc" => |requests, cold, _, progress| drive(arc::Arc::new(requests, cold), requests, progress),
            "lirs" => {
                |requests, cold, context, progress| drive(lirs::Lirs::new(requests, cold, context), requests, progress)
            }
            "wtinylfu" => |requests, cold, context, progress| {
                drive(wtinylfu::WTinyLfu::new(requests, cold, context), requests, progress)
            },
            _ => return None,
        };
        Some(run(self.requests(context)?, self.trace.first_requests(), context, progress))
    }

    /// `None` if this cache is left to the shared loop.
    fn requests(&self, context: &Context) -> Option<Requests<'_>> {
        let (trace, capacity) = (&self.trace, context.capacity());
        let has_room = *self.has_room.get_or_init(|| check_available(10 * trace.len() as u64).is_ok());
        if !has_room {
            return None;
        }
        let sizes = match context.unit() {
            Unit::Objects => &[],
            Unit::Bytes => trace.request_sizes().ok()?.narrow().filter(|sizes| soon_differ(sizes, capacity))?,
        };
        Some(Requests { keys: trace.requests(), next_uses: trace.next_uses(), sizes, capacity, reads_keys: false })
    }
}

/// While all objects are equal, policies round their shares to whole objects. The replays here do not, so that has
/// to be over long before the smallest share, a hundredth of the cache, is used up.
fn soon_differ(sizes: &[u32], capacity: u64) -> bool {
    let mut fitting = sizes.iter().map(|&size| u64::from(size)).filter(|&size| size <= capacity);
    let Some(first) = fitting.next() else { return true };
    let equal_ones_allowed = capacity / 400 / first;
    fitting.take(equal_ones_allowed as usize).any(|size| size != first)
}

#[inline(always)]
fn drive(mut replay: impl Replay, requests: Requests, progress: &Progress) -> Result<Misses> {
    let len = requests.keys.len();
    memory::accelerated(
        #[inline(always)]
        move || {
            for block in 0..len.div_ceil(64) {
                let mut coming = u64::MAX >> (64 - (len - 64 * block).min(64));
                requests.prefetch_after(block);
                replay.begin_block(block);
                // Serving one request can mark another in the same block.
                while let due @ 1.. = replay.due(block) & coming {
                    coming &= !(due ^ (due - 1));
                    replay.serve(64 * block + due.trailing_zeros() as usize);
                }
                if (64 * (block + 1)).is_multiple_of(STRIDE) {
                    progress.advance(STRIDE as u64)?;
                }
            }
            progress.advance((len % STRIDE) as u64)?;
            Ok(replay.into_misses())
        },
    )
}
