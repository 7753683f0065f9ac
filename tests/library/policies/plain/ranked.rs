//! The policies that evict the resident of lowest rank.

use belady::Key;

use super::{Model, Setting};

struct Entry {
    key: Key,
    /// Its requests since it was loaded.
    times: Vec<usize>,
    /// The level at the latest of them.
    level: f64,
}

pub struct Ranked {
    name: String,
    entries: Vec<Entry>,
    /// The last victim's priority.
    level: f64,
}

impl Ranked {
    pub fn new(name: &str) -> Self {
        Self { name: name.into(), entries: Vec::new(), level: 0.0 }
    }

    /// A priority, and a time that breaks ties.
    fn rank(&self, entry: &Entry, setting: &Setting) -> (f64, usize) {
        let (first, latest, count) = (entry.times[0], *entry.times.last().unwrap(), entry.times.len() as f64);
        match self.name.as_str() {
            "lru" => (0.0, latest),
            "fifo" => (0.0, first),
            "mru" => (0.0, usize::MAX - latest),
            "lfu" => (count, latest),
            "lfuda" => (entry.level + count, latest),
            "gdsf" => (entry.level + count * 1e6 / setting.size(entry.key) as f64, latest),
            _ => {
                entry.times.iter().rev().nth(setting.value("k") as usize - 1).map_or((0.0, first), |&time| (1.0, time))
            }
        }
    }

    fn evict_down_to(&mut self, weight: u64, setting: &Setting) {
        while setting.weigh(&self.residents()) > weight {
            let ranks = self.entries.iter().map(|entry| (self.rank(entry, setting), entry.key));
            let ((priority, _), victim) = ranks.min_by(|a, b| a.partial_cmp(b).unwrap()).unwrap();
            self.level = priority;
            self.forget(victim);
        }
    }
}

impl Model for Ranked {
    fn residents(&self) -> Vec<Key> {
        self.entries.iter().map(|entry| entry.key).collect()
    }

    fn hit(&mut self, key: Key, setting: &Setting) {
        let entry = self.entries.iter_mut().find(|entry| entry.key == key).unwrap();
        entry.times.push(setting.index);
        entry.level = self.level;
    }

    fn miss(&mut self, key: Key, setting: &Setting) {
        let newcomer_competes = self.name == "gdsf";
        if !newcomer_competes {
            self.evict_down_to(setting.capacity - setting.size(key), setting);
        }
        self.entries.push(Entry { key, times: vec![setting.index], level: self.level });
        self.evict_down_to(setting.capacity, setting);
    }

    fn forget(&mut self, key: Key) {
        self.entries.retain(|entry| entry.key != key);
    }
}
