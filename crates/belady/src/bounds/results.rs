//! Brackets, as they are computed and as they are reported.

use serde::Serialize;

/// Two figures with the true one between them, or equal to either.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Bracket<T> {
    /// The true figure is at least this.
    pub lower: T,
    /// The true figure is at most this.
    pub upper: T,
}

impl<T: Copy> Bracket<T> {
    pub(crate) fn exactly(figure: T) -> Self {
        Self { lower: figure, upper: figure }
    }

    pub(crate) fn map<U>(self, convert: impl Fn(T) -> U) -> Bracket<U> {
        Bracket { lower: convert(self.lower), upper: convert(self.upper) }
    }
}

/// The optimum at one size in bytes. No policy beats a lower bound; a replayed schedule reaches each upper one.
/// The fewest misses and the fewest missed bytes come from different schedules.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Bounds {
    /// The cache size in bytes.
    pub size: u64,
    /// The fewest counted misses.
    pub misses: Bracket<u64>,
    /// The fewest counted missed bytes.
    pub missed_bytes: Bracket<u64>,
    /// The former as shares of the counted requests.
    pub miss_ratio: Bracket<f64>,
    /// The latter as shares of the requested bytes.
    pub byte_miss_ratio: Bracket<f64>,
    /// The width of `miss_ratio`, in percentage points.
    pub width: f64,
    /// The width of `byte_miss_ratio`, in percentage points.
    pub byte_width: f64,
    /// False if the work allowed ran out before both widths were within the tolerance.
    pub within_tolerance: bool,
}

/// The brackets for misses and for missed bytes. In a cache of objects, the two are the same.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Brackets {
    pub misses: Bracket<u64>,
    pub missed_bytes: Bracket<u64>,
}
