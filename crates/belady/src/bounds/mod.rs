//! A guaranteed bracket around the optimum of a cache measured in bytes, where the optimum itself
//! is NP-hard. docs/bytes.md gives the method. [`Compare`](crate::compare::Compare) computes it.

mod demand;
mod first_guess;
mod fractional;
mod measure;
mod packing;
mod prices;
mod results;
mod reuses;
mod search;
mod slack;

pub(crate) use self::measure::Measure;
pub(crate) use self::results::Brackets;
pub use self::results::{Bounds, Bracket};
pub(crate) use self::search::{STEPS, in_bytes, most_hits_in_bytes};

/// The width, in points of miss ratio, at which a bracket is narrow enough unless the user says otherwise.
pub(crate) const DEFAULT_TOLERANCE: f64 = 0.2;
