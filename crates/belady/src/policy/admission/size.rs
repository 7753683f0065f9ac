//! A limit on the size of an object, as most web caches have. It also works in a cache that counts objects.

use std::sync::Arc;

use super::{Admission, AdmissionInfo};
use crate::Key;
use crate::policy::{Cache, Parameter};

const MAX: Parameter = Parameter::bytes("max", "the largest object to load, in bytes or as in 64KiB", 1 << 20);

pub(super) const INFO: AdmissionInfo = AdmissionInfo {
    parameters: &[MAX],
    ..AdmissionInfo::new("size", "Refuses objects above a size", |context, values| {
        let sizes = context.trace().and_then(|trace| trace.shared_sizes().ok());
        let sizes = sizes.ok_or("it needs a trace with object sizes; name them with `size_column`")?;
        Ok(Box::new(SizeLimit { sizes, max: values.get(&MAX) as u64 }))
    })
};

struct SizeLimit {
    sizes: Arc<Vec<u64>>,
    max: u64,
}

impl Admission for SizeLimit {
    fn admit(&mut self, key: Key, _: &Cache, _: &mut dyn FnMut() -> Option<Key>) -> bool {
        self.sizes[key as usize] <= self.max
    }
}
