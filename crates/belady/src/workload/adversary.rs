use std::collections::BTreeSet;

use crate::error::invalid;
use crate::policy::{Context, PolicySpec};
use crate::{Error, Key, Result};

/// The adversary keeps a few bytes for each key, as does the policy.
const MAX_SIZE: u64 = 100_000_000;

/// The trace that defeats a deterministic online policy with `size` objects (Sleator and Tarjan, 1985).
///
/// It watches the policy, and of `size + 1` keys always requests one that is absent. The policy
/// misses every time, while OPT misses at most once in `size` requests.
pub fn adversary(policy: &PolicySpec, size: u64) -> Result<impl Iterator<Item = Result<u64>> + use<>> {
    if policy.is_random() || policy.is_offline() {
        let (label, why) = (policy.label(), if policy.is_offline() { "sees the future" } else { "is random" });
        return Err(invalid!("{label} {why}, so no fixed trace defeats it; name a deterministic online policy"));
    }
    if size > MAX_SIZE {
        return Err(Error::TooLarge(format!("an adversary is built for sizes up to {MAX_SIZE}")));
    }
    let mut simulator = policy.start(&Context::open_ended(size as usize + 1, size))?;
    let (mut unseen, mut absent) = (0..=size as Key, BTreeSet::new());
    Ok(std::iter::from_fn(move || {
        let key = unseen.next().or_else(|| absent.pop_first())?;
        Some(simulator.request(key).map(|step| {
            absent.extend(step.evicted.iter().copied().chain((!step.loaded).then_some(key)));
            u64::from(key) + 1
        }))
    }))
}
