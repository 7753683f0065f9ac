use super::Sketch;
use crate::policy::{Cache, Context};
use crate::{Key, Unit};

/// A [`Sketch`] that is sized for the number of objects that the cache holds.
///
/// In bytes that number is not known in advance. It is estimated from the objects so far, and the sketch
/// is sized again whenever the estimate halves or doubles. Until the cache is first full, that clears it.
pub(crate) struct Popularity {
    pub(crate) sketch: Sketch,
    /// The number of objects that the sketch is sized for.
    residents: u64,
    /// A cache that needs a larger sketch than this is never full, so it never consults the sketch.
    /// Holding the sketch to it saves memory and changes no decision.
    most_residents: u64,
    in_bytes: bool,
    has_been_full: bool,
    misses: u64,
    missed_weight: u128,
}

impl Popularity {
    pub(crate) fn new(context: &Context) -> Self {
        let in_bytes = context.unit() == Unit::Bytes;
        let residents = if in_bytes { 1 } else { context.capacity() };
        let keys = context.key_count().max(1) as u64;
        let most_residents = if in_bytes { 2 * keys } else { keys };
        let sketch = Sketch::new(residents.min(most_residents));
        Self { sketch, residents, most_residents, in_bytes, has_been_full: false, misses: 0, missed_weight: 0 }
    }

    /// About how many objects the cache holds when it is full.
    pub(crate) fn residents(&self) -> u64 {
        self.residents
    }

    /// Call this on each miss, before using the sketch.
    #[inline]
    pub(crate) fn fit(&mut self, missed: Key, cache: &Cache) {
        if self.in_bytes {
            self.fit_to_bytes(cache.weight(missed), cache);
        }
    }

    fn fit_to_bytes(&mut self, weight: u64, cache: &Cache) {
        let is_full = weight > cache.capacity() - cache.used();
        let (objects, total_weight) = if is_full {
            (cache.len() as u64 + 1, u128::from(cache.used()) + u128::from(weight))
        } else if self.has_been_full {
            return;
        } else {
            self.misses += 1;
            self.missed_weight += u128::from(weight);
            (self.misses, self.missed_weight)
        };
        let estimate = (u128::from(cache.capacity()) * u128::from(objects) / total_weight).max(1) as u64;
        if estimate.max(self.residents) / 2 >= estimate.min(self.residents) {
            self.residents = estimate;
            if self.has_been_full {
                self.sketch.resize(estimate);
            } else {
                self.sketch = Sketch::new(estimate.min(self.most_residents));
            }
        }
        self.has_been_full |= is_full;
    }
}
