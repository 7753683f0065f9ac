//! The plain models and invariants of the baselines of recent papers, and of the policy that learns.

mod learned;
mod queues;
mod rrip;
mod sampled;

use belady::policy::{Context, Simulator};
use belady::{Capacity, Key, workload};

use crate::common::{flags, run, trace_of};
use crate::policies::helpers::spec;

/// The policies that have their plain model or invariant in this module.
pub const NAMES: &[&str] = &["clock2q-plus", "mq", "lhd", "hyperbolic", "lecar", "srrip", "drrip", "learned"];

/// Whether each request misses.
fn missed(policy: &str, keys: &[Key], size: usize) -> Vec<bool> {
    flags(&run(&spec(policy), &trace_of(keys, &[]), Capacity::objects(size as u64), 0).unwrap(), keys.len())
}

fn miss_count(policy: &str, keys: &[Key], size: usize) -> usize {
    missed(policy, keys, size).into_iter().filter(|&missed| missed).count()
}

fn start(policy: &str, key_count: usize, size: u64) -> Simulator {
    spec(policy).start(&Context::open_ended(key_count, size)).unwrap()
}

/// Keys below `key_count`, of which the low ones are the more popular.
fn zipf(key_count: u64, len: usize) -> Vec<Key> {
    workload::zipf(key_count, 0.8, 1).unwrap().take(len).map(|key| key as Key - 1).collect()
}

/// Removes the first item that `wanted` accepts.
fn take<T>(list: &mut Vec<T>, wanted: impl FnMut(&T) -> bool) -> Option<T> {
    list.iter().position(wanted).map(|at| list.remove(at))
}
