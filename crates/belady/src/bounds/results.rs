//! Brackets, as they are computed and as they are reported.

use serde::ser::SerializeStruct;
use serde::{Serialize, Serializer};

use crate::{Capacity, Unit};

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

/// The optimum at a size where it is not known exactly: in bytes, or with a lifetime from each load.
///
/// No policy beats a lower bound; a replayed schedule reaches each upper one.
/// The fewest misses and the fewest missed bytes come from different schedules. In a cache of objects, where each
/// weighs 1, the fields about bytes repeat those about misses and are left out of the JSON.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Bounds {
    /// The cache size.
    pub size: u64,
    /// What the size counts.
    pub unit: Unit,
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
    /// Set if the trace was sampled. The figures are then estimates and no bounds, and may be this many misses off.
    pub error: Option<u64>,
}

impl Bounds {
    /// The size with its unit.
    pub fn capacity(&self) -> Capacity {
        Capacity::new(self.size, self.unit)
    }
}

impl Serialize for Bounds {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut fields = serializer.serialize_struct("Bounds", 11)?;
        fields.serialize_field("size", &self.size)?;
        fields.serialize_field("unit", &self.unit)?;
        fields.serialize_field("misses", &self.misses)?;
        fields.serialize_field("miss_ratio", &self.miss_ratio)?;
        fields.serialize_field("width", &self.width)?;
        if self.unit == Unit::Bytes {
            fields.serialize_field("missed_bytes", &self.missed_bytes)?;
            fields.serialize_field("byte_miss_ratio", &self.byte_miss_ratio)?;
            fields.serialize_field("byte_width", &self.byte_width)?;
        }
        fields.serialize_field("within_tolerance", &self.within_tolerance)?;
        if let Some(error) = self.error {
            fields.serialize_field("estimate", &true)?;
            fields.serialize_field("error", &error)?;
        }
        fields.end()
    }
}

/// The brackets for misses and for missed bytes. In a cache of objects, the two are the same.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Brackets {
    pub misses: Bracket<u64>,
    pub missed_bytes: Bracket<u64>,
}
