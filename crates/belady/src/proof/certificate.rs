//! Certificates, and their check. It uses no cache logic and nothing of the OPT engine.

use serde::{Deserialize, Serialize};

use crate::Trace;

/// A claim that every schedule has at least `misses` misses, with the cuts that prove it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Certificate {
    /// The version of the file form: [`VERSION`](Self::VERSION).
    pub version: u32,
    /// The cache size in objects.
    pub size: u64,
    /// The claim.
    pub misses: u64,
    /// Positions. With bypass, each stands for the gap after that request.
    pub cuts: Vec<u64>,
    /// Whether the claim covers schedules that bypass.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub bypass: bool,
}

impl Certificate {
    /// The version that is written.
    pub const VERSION: u32 = 1;

    /// A claim with its cuts.
    pub fn new(size: u64, bypass: bool, misses: u64, cuts: Vec<u64>) -> Self {
        Self { version: Self::VERSION, size, misses, cuts, bypass }
    }

    /// The misses that the cuts prove. The claim holds if this is at least `misses`.
    ///
    /// A reuse that spans a cut is a hit only if its key is held there, and each cut has room for
    /// so many. A cut that is repeated or outside the trace only weakens the result.
    pub fn proves(&self, trace: &Trace) -> u64 {
        let mut is_cut = vec![false; trace.len() + 1];
        for &cut in self.cuts.iter().filter(|&&cut| cut <= trace.len() as u64) {
            is_cut[cut as usize] = true;
        }
        // The initial keys were last requested at position 0.
        let mut previous: Vec<Option<u32>> = vec![None; trace.key_count()];
        for &key in trace.initial() {
            previous[key as usize] = Some(0);
        }
        let (mut first_requests, mut spanning, mut latest_cut) = (0u64, 0u64, None);
        for (position, &key) in (1..).zip(trace.requests()) {
            match previous[key as usize].replace(position) {
                None => first_requests += 1,
                Some(before) if self.bypass => spanning += u64::from(latest_cut >= Some(before)),
                Some(before) => spanning += u64::from(latest_cut > Some(before)),
            }
            if is_cut[position as usize] {
                latest_cut = Some(position);
            }
        }
        // Without bypass, the key requested at the cut takes one of the slots.
        let room = if self.bypass { self.size } else { self.size.saturating_sub(1) };
        first_requests + spanning.saturating_sub(room.saturating_mul(self.cuts.len() as u64))
    }
}
