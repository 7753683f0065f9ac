//! What the tests of all policies share.

use std::collections::HashSet;

use belady::policy::{Context, Parameter, PolicySpec, Simulator, admission_filters, policies};
use belady::{Capacity, Error, Key, Trace, Unit};

use crate::common::{registry, run, trace_of};

pub fn spec(text: &str) -> PolicySpec {
    text.parse().unwrap()
}

pub fn misses(policy: &str, trace: &Trace, size: u64) -> u64 {
    run(&spec(policy), trace, Capacity::objects(size), 0).unwrap().count()
}

/// A trace that every policy can run on: it has times, and the first of `sizes` for its keys.
pub fn full_trace(keys: &[u32], initial: &[u32], sizes: &[u64]) -> Trace {
    let trace = trace_of(keys, initial);
    let sizes = sizes[..trace.key_count()].to_vec();
    trace.with_sizes(sizes).unwrap().with_rate(3.0).unwrap()
}

/// `name` with each of its parameters in turn at either end of its range.
fn extremes(name: &str, parameters: &[Parameter]) -> Vec<PolicySpec> {
    let ends = |one: &Parameter| [one.min, one.max].map(|end| spec(&format!("{name}:{}={end}", one.name)));
    parameters.iter().flat_map(ends).filter(|policy| policy.label() != name).collect()
}

/// Each policy as it is, and with each parameter at either end of its range.
pub fn variants() -> Vec<PolicySpec> {
    registry().chain(policies().iter().flat_map(|info| extremes(info.name, info.parameters))).collect()
}

/// LRU behind every variant of every filter, and each policy behind the filter that consults it.
pub fn filtered() -> Vec<PolicySpec> {
    let mut all: Vec<PolicySpec> = registry().map(|policy| policy.with_admission("tinylfu").unwrap()).collect();
    for filter in admission_filters() {
        let name = format!("lru:admit={}", filter.name);
        all.push(spec(&name));
        all.extend(extremes(&name, filter.parameters));
    }
    all
}

/// `None` for the few policies that have no meaning for such a cache.
pub fn start(policy: &PolicySpec, trace: &Trace, capacity: Capacity) -> Option<Simulator> {
    let in_bytes = capacity.unit == Unit::Bytes;
    let has_no_meaning = (policy.name() == "plru" && (in_bytes || !capacity.size.is_power_of_two()))
        || (policy.label().contains("admit=adaptsize") && !in_bytes);
    let started = policy.start(&Context::new(trace, capacity).unwrap().with_seed(9));
    if has_no_meaning {
        assert!(matches!(started, Err(Error::CannotRun { .. })), "{policy:?}");
        return None;
    }
    Some(started.unwrap())
}

/// Follows a policy's steps in a set of its own, and returns whether each request missed.
pub fn audit(policy: &PolicySpec, trace: &Trace, capacity: Capacity) -> Option<Vec<bool>> {
    audit_with_deletes(policy, trace, capacity, &[])
}

/// The same, deleting `deletes[i]`, if it is a key, before request `i`.
pub fn audit_with_deletes(
    policy: &PolicySpec,
    trace: &Trace,
    capacity: Capacity,
    deletes: &[Option<Key>],
) -> Option<Vec<bool>> {
    let mut simulator = start(policy, trace, capacity)?;
    let weight = |key: &Key| if capacity.unit == Unit::Bytes { trace.sizes().unwrap()[*key as usize] } else { 1 };
    let mut resident: HashSet<Key> = trace.initial().iter().copied().collect();
    let mut used: u64 = resident.iter().map(weight).sum();
    let mut missed = Vec::new();
    for (index, &key) in trace.requests().iter().enumerate() {
        if let Some(&Some(deleted)) = deletes.get(index) {
            assert_eq!(simulator.delete(deleted), Ok(resident.contains(&deleted)), "{policy:?}");
            used -= resident.take(&deleted).as_ref().map_or(0, weight);
        }
        let step = simulator.request(key).unwrap();
        assert_eq!(step.hit, resident.contains(&key), "{policy:?}");
        assert!(step.evicted.iter().all(|victim| resident.remove(victim)), "{policy:?}");
        used -= step.evicted.iter().map(weight).sum::<u64>();
        if step.loaded {
            resident.insert(key);
            used += weight(&key);
        }
        missed.push(!step.hit);
        assert!(used <= capacity.size && used == simulator.cache().used(), "{policy:?}");
    }
    Some(missed)
}
