//! Random logs of reads, stores and deletes, with random settings.

use std::time::Duration;

use belady::model::{CacheModel, Ttl, Writes};
use belady::{Action, Condition, Interner, Lifetime, Operation, Trace};
use proptest::collection::vec;
use proptest::option::weighted;
use proptest::prelude::*;
use proptest::sample::select;

#[derive(Debug, Clone, Copy)]
pub enum Deed {
    /// With the lifetime that the read names, or 0.
    Read(i64),
    Write(Action),
}

/// Times and lifetimes are in nanoseconds.
#[derive(Debug, Clone, Copy)]
pub struct Line {
    pub time: i64,
    pub key: u32,
    pub deed: Deed,
}

#[derive(Debug, Clone)]
pub struct Scenario {
    pub log: Vec<Line>,
    pub initial: Vec<u32>,
    /// By key.
    pub sizes: Vec<u64>,
    pub bypass: bool,
    pub writes: Writes,
    pub from_trace: bool,
    pub ttl: Option<i64>,
    pub idle: Option<i64>,
}

fn deed() -> impl Strategy<Value = Deed> {
    use Condition::*;
    let lifetime = || prop_oneof![1 => Just(Lifetime::Endless), 1 => Just(Lifetime::Unchanged), 4 => (0..12i64).prop_map(Lifetime::Nanoseconds)];
    let for_stores = select(vec![Always, Always, Always, IfAbsent, IfPresent]);
    let for_deadlines = select(vec![Always, IfEndless, IfExpiring, IfLater, IfEarlier, IfExpiringAndEarlier]);
    prop_oneof![
        12 => Just(Deed::Read(0)),
        1 => (1..9i64).prop_map(Deed::Read),
        4 => (lifetime(), for_stores).prop_map(|(lifetime, condition)| Deed::Write(Action::Store(lifetime, condition))),
        1 => (lifetime(), for_deadlines).prop_map(|(lifetime, condition)| Deed::Write(Action::Expire(lifetime, condition))),
        1 => Just(Deed::Write(Action::Delete)),
    ]
}

/// Up to `len` lines for up to `keys` keys, and at most one initial key.
pub fn scenario(keys: u32, len: usize) -> impl Strategy<Value = Scenario> {
    let lines = vec((0..3i64, (0..keys, 0..keys), deed()), 1..len);
    let rules = (select(vec![Writes::Ignore, Writes::Store, Writes::Store, Writes::Invalidate]), any::<bool>());
    let lengths = (weighted(0.4, 1..keys as i64 * 3), weighted(0.3, 1..keys as i64 * 2));
    let keys_too = (vec(0..keys, 0..2), vec(1..5u64, keys as usize));
    (lines, rules, lengths, keys_too, any::<bool>()).prop_map(
        |(lines, (writes, from_trace), (ttl, idle), (initial, sizes), bypass)| {
            let mut time = 100;
            let mut log = Vec::new();
            for (wait, (one, other), deed) in lines.into_iter().chain([(1, (0, 0), Deed::Read(0))]) {
                time += wait;
                log.push(Line { time, key: one.min(other), deed });
            }
            let from_trace = from_trace && writes == Writes::Store && ttl.is_none();
            Scenario { log, initial, sizes, bypass, writes, from_trace, ttl, idle }
        },
    )
}

impl Scenario {
    pub fn model(&self) -> CacheModel {
        let length = |nanoseconds: i64| Duration::from_nanos(nanoseconds as u64);
        let mut model = CacheModel::new().bypass(self.bypass).writes(self.writes);
        if self.from_trace {
            model = model.ttl(Ttl::Trace);
        }
        if let Some(ttl) = self.ttl {
            model = model.ttl(Ttl::AfterLoad(length(ttl)));
        }
        self.idle.map_or(model, |idle| model.idle(length(idle)))
    }

    pub fn reads(&self) -> impl Iterator<Item = &Line> {
        self.log.iter().filter(|line| matches!(line.deed, Deed::Read(_)))
    }

    /// The trace, with each key's own value as its block number.
    pub fn trace(&self) -> Trace {
        let mut numbers = Interner::new();
        let requests: Vec<u32> = self.reads().map(|line| numbers.number(line.key)).collect();
        let initial: Vec<u32> = self.initial.iter().map(|&key| numbers.number(key)).collect();
        let (mut operations, mut lifetimes) = (Vec::new(), Vec::new());
        for line in &self.log {
            match line.deed {
                Deed::Read(lifetime) => lifetimes.push(lifetime),
                Deed::Write(action) => {
                    operations.push(Operation::new(
                        lifetimes.len() as u32,
                        numbers.number(line.key),
                        line.time,
                        action,
                    ));
                }
            }
        }
        let keys = numbers.into_keys();
        Trace::from_dense(requests)
            .and_then(|trace| trace.with_initial(initial)?.with_operations(operations)?.with_lifetimes(lifetimes))
            .and_then(|trace| trace.with_times(self.reads().map(|line| line.time).collect()))
            .and_then(|trace| trace.with_sizes(keys.iter().map(|&key| self.sizes[key as usize]).collect()))
            .and_then(|trace| trace.with_blocks(keys.iter().map(|&key| key.into()).collect()))
            .unwrap()
    }
}
