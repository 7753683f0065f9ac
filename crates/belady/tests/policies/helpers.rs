//! What the tests of all policies share.

use std::collections::HashSet;

use belady::policy::{Context, PolicySpec, policies};
use belady::{Capacity, Error, Key, Trace};

use crate::common::{registry, run};

pub fn spec(text: &str) -> PolicySpec {
    text.parse().unwrap()
}

pub fn misses(policy: &str, trace: &Trace, size: u64) -> u64 {
    run(&spec(policy), trace, Capacity::objects(size), 0).unwrap().count()
}

/// Each policy as it is, and with each parameter at either end of its range.
pub fn variants() -> Vec<PolicySpec> {
    let ends = policies().iter().flat_map(|info| {
        info.parameters
            .iter()
            .flat_map(|one| [one.min, one.max].map(|end| spec(&format!("{}:{}={end}", info.name, one.name))))
    });
    registry().chain(ends).collect()
}

/// Follows a policy's steps in a set of its own, and returns whether each request missed.
pub fn audit(policy: &PolicySpec, trace: &Trace, capacity: Capacity) -> Option<Vec<bool>> {
    let mut simulator = match policy.start(&Context::new(trace, capacity).unwrap().with_seed(9)) {
        Err(Error::CannotRun { .. }) if policy.name() == "plru" => return None,
        started => started.unwrap(),
    };
    let mut resident: HashSet<Key> = trace.initial().iter().copied().collect();
    let serve = |&key: &Key| {
        let step = simulator.request(key).unwrap();
        assert_eq!(step.hit, resident.contains(&key), "{policy:?}");
        assert!(step.evicted.iter().all(|victim| resident.remove(victim)), "{policy:?}");
        resident.extend(step.loaded.then_some(key));
        let used: u64 = resident.iter().map(|&key| trace.sizes().map_or(1, |sizes| sizes[key as usize])).sum();
        assert!(used <= capacity.size, "{policy:?}");
        !step.hit
    };
    Some(trace.requests().iter().map(serve).collect())
}
