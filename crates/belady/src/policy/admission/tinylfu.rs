//! TinyLFU (Einziger, Friedman and Manes, ACM TOS, 2017), with no doorkeeper. A key that needs room is
//! loaded only if a sketch of recent requests finds it more popular than the policy's next victim.

use super::{Admission, AdmissionInfo};
use crate::Key;
use crate::policy::Cache;
use crate::policy::parts::Popularity;

pub(super) const INFO: AdmissionInfo =
    AdmissionInfo::new("tinylfu", "Refuses a key that is no more popular than the next victim", |context, _| {
        Ok(Box::new(TinyLfu { popularity: Popularity::new(context), usual_victim: 0.0 }))
    });

/// The latest victim's part in the moving average.
const LATEST_PART: f64 = 1.0 / 16.0;

struct TinyLfu {
    popularity: Popularity,
    /// A moving average of the victims' counts. It stands in for the next victim if the policy cannot name it.
    usual_victim: f64,
}

impl TinyLfu {
    fn count(&mut self, key: Key) {
        let halved = self.popularity.sketch.add(key);
        if halved {
            self.usual_victim /= 2.0;
        }
    }
}

impl Admission for TinyLfu {
    fn admit(&mut self, key: Key, cache: &Cache, next_victim: &mut dyn FnMut() -> Option<Key>) -> bool {
        self.popularity.fit(key, cache);
        self.count(key);
        if cache.weight(key) <= cache.capacity() - cache.used() {
            return true;
        }
        let sketch = &self.popularity.sketch;
        sketch.estimate(key) > next_victim().map_or(self.usual_victim.round() as u8, |victim| sketch.estimate(victim))
    }

    fn hit(&mut self, key: Key, _: &Cache) {
        self.count(key);
    }

    fn evicted(&mut self, key: Key, _: &Cache) {
        self.usual_victim += LATEST_PART * (f64::from(self.popularity.sketch.estimate(key)) - self.usual_victim);
    }
}
