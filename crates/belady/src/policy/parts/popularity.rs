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
    /// Whether the latest miss found the cache full, and whether an earlier one did.
    is_full: bool,
    was_full_before: bool,
    misses: u64,
    missed_weight: u128,
}

/// How full a cache is.
#[derive(Clone, Copy)]
pub(crate) struct Fill {
    pub capacity: u64,
    pub used: u64,
    pub objects: u64,
}

impl Popularity {
    pub(crate) fn new(context: &Context) -> Self {
        let in_bytes = context.unit() == Unit::Bytes;
        let residents = if in_bytes { 1 } else { context.capacity() };
        let keys = context.key_count().max(1) as u64;
        let most_residents = if in_bytes { 2 * keys } else { keys };
        let sketch = Sketch::new(residents.min(most_residents));
        Self {
            sketch,
            residents,
            most_residents,
            in_bytes,
            is_full: false,
            was_full_before: false,
            misses: 0,
            missed_weight: 0,
        }
    }

    /// About how many objects the cache holds when it is full.
    pub(crate) fn residents(&self) -> u64 {
        self.residents
    }

    /// Call this on each miss, before using the sketch.
    #[inline]
    pub(crate) fn fit(&mut self, missed: Key, cache: &Cache) {
        let fill = Fill { capacity: cache.capacity(), used: cache.used(), objects: cache.len() as u64 };
        if let Some(residents) = self.new_size(cache.weight(missed), fill) {
            self.size_for(residents);
        }
    }

    /// The first half of [`fit`](Self::fit): notes a missed object, and says if the sketch needs another size.
    #[inline(always)]
    pub(crate) fn new_size(&mut self, weight: u64, fill: Fill) -> Option<u64> {
        if !self.in_bytes {
            return None;
        }
        let is_full = weight > fill.capacity - fill.used;
        self.was_full_before |= std::mem::replace(&mut self.is_full, is_full);
        let (objects, total_weight) = if is_full {
            (fill.objects + 1, u128::from(fill.used) + u128::from(weight))
        } else if self.was_full_before {
            return None;
        } else {
            self.misses += 1;
            self.missed_weight += u128::from(weight);
            (self.misses, self.missed_weight)
        };
        let estimate = (u128::from(fill.capacity) * u128::from(objects) / total_weight).max(1) as u64;
        (estimate.max(self.residents) / 2 >= estimate.min(self.residents)).then_some(estimate)
    }

    /// The second half of [`fit`](Self::fit).
    #[cold]
    pub(crate) fn size_for(&mut self, residents: u64) {
        self.residents = residents;
        if self.was_full_before {
            self.sketch.resize(residents);
        } else {
            self.sketch = Sketch::new(residents.min(self.most_residents));
        }
    }
}
