//! Each policy again, from its description, on plain vectors that run from oldest to newest.
//! The models take parameters, unequal objects and deletes, and must hold the same keys after every request.

mod adaptive;
mod clocks;
mod queues;
mod ranked;
mod tinylfu;

use belady::policy::PolicySpec;
use belady::{Capacity, Key, Trace, Unit};
use proptest::collection::vec;
use proptest::option::weighted;
use proptest::prelude::*;

pub use self::tinylfu::Counts;
use crate::common::{registry, seeded, skewed};
use crate::policies::helpers::{full_trace, spec, start, variants};
use crate::policies::research;

/// The policies that draw at random, and have invariants in place of a model.
const WITH_INVARIANTS: [&str; 4] = ["random", "marker", "redis-lru", "redis-lfu"];

/// What a model knows of its cache, and of the request being served.
pub struct Setting {
    pub capacity: u64,
    pub sizes: Vec<u64>,
    parameters: Vec<(&'static str, f64)>,
    /// The index of the request.
    index: usize,
    second: i64,
}

impl Setting {
    pub fn new(policy: &PolicySpec, trace: &Trace, capacity: Capacity) -> Self {
        let in_bytes = capacity.unit == Unit::Bytes;
        let sizes = if in_bytes { trace.sizes().unwrap().to_vec() } else { vec![1; trace.key_count()] };
        Self { capacity: capacity.size, sizes, parameters: policy.parameters(), index: 0, second: 0 }
    }

    pub fn size(&self, key: Key) -> u64 {
        self.sizes[key as usize]
    }

    pub fn weigh(&self, keys: &[Key]) -> u64 {
        keys.iter().map(|&key| self.size(key)).sum()
    }

    pub fn lacks_room(&self, residents: &[Key], key: Key) -> bool {
        self.weigh(residents) + self.size(key) > self.capacity
    }

    fn value(&self, name: &str) -> f64 {
        self.parameters.iter().find(|parameter| parameter.0 == name).unwrap().1
    }

    /// A parameter's share of `whole`, rounded down. The tests' shares are whole percents.
    fn share_of(&self, whole: u64, name: &str) -> u64 {
        whole * (self.value(name) * 100.0).round() as u64 / 100
    }

    fn share(&self, name: &str) -> u64 {
        self.share_of(self.capacity, name).max(1)
    }
}

trait Model {
    fn residents(&self) -> Vec<Key>;
    fn hit(&mut self, key: Key, setting: &Setting);
    /// The key is no larger than the cache.
    fn miss(&mut self, key: Key, setting: &Setting);
    /// The key is resident.
    fn forget(&mut self, key: Key);
}

/// Removes a key from a list, and returns whether it was there.
pub fn take(list: &mut Vec<Key>, key: Key) -> bool {
    list.iter().position(|&other| other == key).map(|at| list.remove(at)).is_some()
}

/// Moves the oldest key of one list to the newest end of another.
fn shift(from: &mut Vec<Key>, to: &mut Vec<Key>) {
    to.push(from.remove(0));
}

fn model(name: &str, setting: &Setting) -> Option<Box<dyn Model>> {
    Some(match name {
        "lru" | "fifo" | "mru" | "lfu" | "lfuda" | "gdsf" | "lru-k" => Box::new(ranked::Ranked::new(name)),
        "belady" | "belady-size" => return None,
        "clock" => Box::<clocks::Clock>::default(),
        "sieve" => Box::<clocks::Sieve>::default(),
        "clock-pro" => Box::new(clocks::ClockPro::new(setting)),
        "plru" => Box::new(clocks::Plru::new(setting)),
        "arc" => Box::<adaptive::Arc>::default(),
        "car" => Box::<adaptive::Car>::default(),
        "lirs" => Box::<adaptive::Lirs>::default(),
        "2q" => Box::<queues::TwoQueues>::default(),
        "slru" => Box::new(queues::Slru::new(setting)),
        "s3fifo" => Box::<queues::S3Fifo>::default(),
        "memcached" => Box::<queues::Memcached>::default(),
        "wtinylfu" | "caffeine" => Box::new(tinylfu::WTinyLfu::new(name == "caffeine", setting)),
        _ if WITH_INVARIANTS.contains(&name) || research::NAMES.contains(&name) => return None,
        _ => panic!("{name} needs a plain model"),
    })
}

fn check(policy: &PolicySpec, trace: &Trace, capacity: Capacity, deletes: &[Option<Key>]) {
    let mut setting = Setting::new(policy, trace, capacity);
    let Some(mut model) = model(policy.name(), &setting) else { return };
    let Some(mut simulator) = start(policy, trace, capacity) else { return };
    for (index, &key) in trace.requests().iter().enumerate() {
        // The trace's times start at 0, which is taken as the middle of a second.
        (setting.index, setting.second) = (index, (trace.times().unwrap()[index] + 500_000_000) / 1_000_000_000);
        if let Some(&Some(deleted)) = deletes.get(index)
            && simulator.delete(deleted).unwrap()
        {
            model.forget(deleted);
        }
        if simulator.request(key).unwrap().hit {
            model.hit(key, &setting);
        } else if setting.size(key) <= capacity.size {
            model.miss(key, &setting);
        }
        let (residents, cache) = (model.residents(), simulator.cache());
        let is_same = residents.iter().all(|&key| cache.contains(key)) && setting.weigh(&residents) == cache.used();
        assert!(is_same, "{policy:?} differs after request {index}");
    }
}

/// Settings between the ends of their ranges.
const TUNED: [&str; 10] = [
    "clock:bits=2",
    "lirs:hir=0.3",
    "2q:in=0.4:out=1.5",
    "slru:segments=3",
    "s3fifo:small=0.3:ghost=0.4:threshold=1",
    "wtinylfu:window=0.25:protected=0.5",
    "caffeine:window=0.25:protected=0.5",
    "lru-k:k=3",
    "memcached:hot=0.35:warm=0.25:hot-age=0.5:warm-age=1",
    "arc:scaled=1",
];

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn each_policy_equals_its_plain_model(
        keys in skewed(70, 600),
        mut sizes in vec(prop_oneof![3 => 1u64..4, 1 => 1u64..40], 70),
        capacity in prop_oneof![(1u64..9).prop_map(Capacity::objects), (1u64..45).prop_map(Capacity::objects), (1u64..200).prop_map(Capacity::bytes)],
        deletes in prop_oneof![Just(Vec::new()), vec(weighted(0.2, 0 as Key..40), 600)],
        others in proptest::sample::subsequence([variants(), TUNED.map(spec).to_vec()].concat(), 20),
    ) {
        // A first object of one byte keeps shares from being rounded to whole objects, which is tested apart.
        sizes[0] = 1;
        let trace = full_trace(&keys, &[], &sizes);
        for policy in registry().chain(others) {
            check(&policy, &trace, capacity, &deletes);
        }
    }
}
