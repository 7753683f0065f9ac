//! The settings that decide which records are requests.

use super::time::{TimeUnit, Times};
use crate::error::ReadError;

/// Declares an option whose values are written as words.
macro_rules! choice {
    ($(#[$doc:meta])* $name:ident for $setting:literal { $($(#[$case_doc:meta])* $case:ident = $word:literal,)* }) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum $name { $($(#[$case_doc])* $case,)* }

        impl std::str::FromStr for $name {
            type Err = ReadError;

            fn from_str(word: &str) -> Result<Self, ReadError> {
                match word {
                    $($word => Ok(Self::$case),)*
                    _ => Err(ReadError::invalid(format!(
                        "`{}` is {word:?}; expected one of {}", $setting, [$($word),*].join(", ")
                    ))),
                }
            }
        }
    };
}
pub(crate) use choice;

choice! {
    /// The one size that a key gets when its requests differ.
    SizeChange for "size_change" {
        /// The first that is not zero.
        First = "first",
        /// The largest.
        Max = "max",
        /// Each size makes an object of its own.
        NewObject = "new-object",
    }
}

choice! {
    /// Which operations are requests. A delete never is one.
    Ops for "ops" {
        /// Reads only.
        Reads = "reads",
        /// Reads and writes.
        All = "all",
    }
}

choice! {
    /// Which of a memory trace's accesses are requests.
    Accesses for "accesses" {
        /// Both kinds, as a unified cache sees them.
        All = "all",
        /// Loads and stores.
        Data = "data",
        /// Instruction fetches.
        Instructions = "instructions",
    }
}

/// What a job needs of object sizes. A column that it does not need cannot fail it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sizes {
    /// They are not read.
    #[default]
    Ignored,
    /// They are kept if every one can be read.
    IfReadable,
    /// One that cannot be read makes its record malformed.
    Required,
}

/// The user's settings for turning records into requests.
#[derive(Debug, Clone, Default)]
pub(crate) struct EventOptions {
    pub block_size: Option<u64>,
    pub ops: Option<Ops>,
    pub accesses: Option<Accesses>,
    pub sizes: Sizes,
    pub size_change: Option<SizeChange>,
    /// Whether times are wanted as the file has them.
    pub times: bool,
    /// Whether the trace needs a clock.
    pub require_times: bool,
    pub time_unit: Option<TimeUnit>,
    pub rate: Option<f64>,
    pub operations: bool,
    pub skip_bad: bool,
    pub limit: Option<u64>,
    pub sample_rate: Option<f64>,
}

impl EventOptions {
    /// What is needed of the file's own times.
    pub fn times_needed(&self) -> Times {
        match (self.rate, self.require_times, self.times) {
            (Some(_), ..) | (None, false, false) => Times::Ignored,
            (None, true, _) => Times::Clock,
            (None, false, true) => Times::AsLogged,
        }
    }

    /// The sample's rate, unless every key is kept.
    pub fn thinning_rate(&self) -> Option<f64> {
        self.sample_rate.filter(|&rate| rate < 1.0)
    }

    /// What is needed of sizes, given that they may decide which requests are for the same object.
    pub fn sizes_needed(&self) -> Sizes {
        if self.size_change == Some(SizeChange::NewObject) { Sizes::Required } else { self.sizes }
    }
}
