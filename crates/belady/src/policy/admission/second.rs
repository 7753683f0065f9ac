//! Cache on second miss (Maggs and Sitaraman, 2015), which keeps out keys that are requested only once.
//! CDNs remember first misses in a Bloom filter. Here the record is exact, and is never cleared.

use super::{Admission, AdmissionInfo};
use crate::Key;
use crate::policy::Cache;

pub(super) const INFO: AdmissionInfo =
    AdmissionInfo::new("second", "Refuses a key that has never missed before", |context, _| {
        Ok(Box::new(Second { has_missed: vec![false; context.key_count()] }))
    });

struct Second {
    has_missed: Vec<bool>,
}

impl Admission for Second {
    fn admit(&mut self, key: Key, _: &Cache, _: &mut dyn FnMut() -> Option<Key>) -> bool {
        std::mem::replace(&mut self.has_missed[key as usize], true)
    }
}
