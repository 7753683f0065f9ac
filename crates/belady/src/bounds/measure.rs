//! What a bracket counts.

/// What a hit saves: one miss, or the object's bytes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Measure {
    Misses,
    Bytes,
}

impl Measure {
    /// What a miss on an object of this size adds to the count.
    pub(crate) fn cost(self, size: u64) -> u64 {
        if self == Self::Misses { 1 } else { size }
    }

    /// Bytes held per unit saved: the object's size when counting misses, 1 when counting bytes.
    pub(super) fn bytes_per_unit(self, size: f64) -> f64 {
        if self == Self::Misses { size } else { 1.0 }
    }
}
