//! Randomized marking (Fiat et al., Journal of Algorithms, 1991). A request marks its key, the
//! victim is a random unmarked one, and when none is left all marks are cleared.

use crate::Key;
use crate::policy::parts::Pool;
use crate::policy::{Cache, Policy, PolicyInfo};

pub(super) const INFO: PolicyInfo = PolicyInfo {
    competitive_ratio: Some("at most 2 H_k, expected"),
    random: true,
    ..PolicyInfo::new("marker", "Evicts a random key not yet requested in this phase", |context, _| {
        Ok(Box::new(Marker { unmarked: Pool::new(context), marked: Vec::new() }))
    })
};

struct Marker {
    unmarked: Pool,
    marked: Vec<Key>,
}

impl Policy for Marker {
    fn hit(&mut self, key: Key, _: &mut Cache) {
        if self.unmarked.remove(key) {
            self.marked.push(key);
        }
    }

    fn evict(&mut self, incoming: Key, _: &mut Cache) -> Key {
        if self.unmarked.members().is_empty() {
            self.marked.drain(..).for_each(|key| self.unmarked.insert(key));
        }
        self.unmarked.draw().unwrap_or(incoming)
    }

    fn insert(&mut self, key: Key, _: &mut Cache) {
        self.marked.push(key);
    }
}
