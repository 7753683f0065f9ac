//! Rates a policy of your own against OPT: `cargo run --release --example own_policy`

use std::collections::VecDeque;

use belady::compare::Compare;
use belady::policy::{Cache, Policy, PolicySpec};
use belady::{Key, Trace, workload};

/// FIFO that spares the oldest key once if it was the latest to be hit.
#[derive(Default)]
struct SpareTheLatest {
    queue: VecDeque<Key>,
    latest_hit: Option<Key>,
}

impl Policy for SpareTheLatest {
    fn hit(&mut self, key: Key, _: &mut Cache) {
        self.latest_hit = Some(key);
    }

    fn evict(&mut self, incoming: Key, _: &mut Cache) -> Key {
        if self.queue.front().copied() == self.latest_hit.take() {
            self.queue.rotate_left(1);
        }
        self.queue.pop_front().unwrap_or(incoming)
    }

    fn insert(&mut self, key: Key, _: &mut Cache) {
        self.queue.push_back(key);
    }

    /// Needed only where keys expire or are deleted.
    fn forget(&mut self, key: Key, _: &mut Cache) {
        self.queue.retain(|&other| other != key);
    }
}

fn main() -> belady::Result<()> {
    let trace = Trace::from_keys(workload::zipf(1000, 1.0, 1)?.take(100_000))?;
    let mine = PolicySpec::custom("mine", |_| SpareTheLatest::default()).forgetting();
    let comparison = Compare::new(&trace).policies([mine, "fifo".parse()?]).sizes(["10".parse()?]).run()?;
    for row in &comparison.results {
        println!("{:6} {:6} misses", row.policy, row.misses);
    }
    Ok(())
}
