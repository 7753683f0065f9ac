//! Randomized marking (Fiat et al., Journal of Algorithms, 1991). A request marks its key, the
//! victim is a random unmarked one, and when none is left all marks are cleared.

use crate::Key;
use crate::policy::parts::Pool;
use crate::policy::{Cache, Policy, PolicyInfo};

pub(super) const INFO: PolicyInfo = PolicyInfo {
    competitive_ratio: Some("at most 2 H_k, expected"),
    random: true,
    ..PolicyInfo::new("marker", "Evicts a random key not yet requested in this phase", |context, _| {
        Ok(Box::new(Marker { unmarked: Pool::new(context), marked: Pool::new(context) }))
    })
};

struct Marker {
    unmarked: Pool,
    marked: Pool,
}

impl Policy for Marker {
    fn hit(&mut self, key: Key, _: &mut Cache) {
        if self.unmarked.remove(key) {
            self.marked.insert(key);
        }
    }

    fn evict(&mut self, incoming: Key, _: &mut Cache) -> Key {
        if self.unmarked.members().is_empty() {
            self.marked.move_all_to(&mut self.unmarked);
        }
        self.unmarked.draw().unwrap_or(incoming)
    }

    fn insert(&mut self, key: Key, _: &mut Cache) {
        self.marked.insert(key);
    }

    fn forget(&mut self, key: Key, _: &mut Cache) {
        self.marked.remove(key);
        self.unmarked.remove(key);
    }
}
