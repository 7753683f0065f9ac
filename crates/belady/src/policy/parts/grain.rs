use crate::policy::context::share_of;
use crate::policy::{Cache, Context};
use crate::{Key, Unit};

/// The weight to which a policy rounds its shares of the cache: that of one object while all objects so far
/// have been equal, and 1 from then on.
///
/// So equal objects give the same counts in bytes as in objects, and no policy needs to know the sizes to come.
#[derive(Clone, Copy)]
pub(crate) struct Grain {
    weight: u64,
    capacity: u64,
    seen: Seen,
}

#[derive(Clone, Copy)]
enum Seen {
    Nothing,
    EqualObjects,
    /// The grain is 1 for good.
    Enough,
}

impl Grain {
    pub(crate) fn new(context: &Context) -> Self {
        let seen = if context.unit() == Unit::Bytes { Seen::Nothing } else { Seen::Enough };
        Self { weight: 1, capacity: context.capacity(), seen }
    }

    /// Notes a missed key, and returns whether shares must be worked out again. That happens twice at most.
    #[inline]
    pub(crate) fn changes_with(&mut self, key: Key, cache: &Cache) -> bool {
        (self.weight, self.seen) = match self.seen {
            Seen::Nothing => (cache.weight(key), Seen::EqualObjects),
            Seen::EqualObjects if cache.weight(key) != self.weight => (1, Seen::Enough),
            _ => return false,
        };
        true
    }

    #[inline]
    pub(crate) fn weight(&self) -> u64 {
        self.weight
    }

    /// How many grains the cache holds.
    pub(crate) fn count(&self) -> u64 {
        self.capacity / self.weight
    }

    /// The capacity, rounded down to whole grains.
    pub(crate) fn capacity(&self) -> u64 {
        self.count() * self.weight
    }

    /// A share of the capacity, rounded down to whole grains but at least one.
    pub(crate) fn share(&self, share: f64) -> u64 {
        self.share_of(self.capacity, share).max(self.weight)
    }

    /// A share of some weight, rounded down to whole grains.
    pub(crate) fn share_of(&self, whole: u64, share: f64) -> u64 {
        share_of(whole / self.weight, share).saturating_mul(self.weight)
    }
}
