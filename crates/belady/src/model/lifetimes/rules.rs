//! What writes do, and how long a copy lives.

use std::str::FromStr;
use std::time::Duration;

use serde::Serialize;

use crate::duration::{nanoseconds, parse_duration};
use crate::error::invalid;
use crate::{Error, Result, Time};

/// What a write in the trace does to the cache.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Writes {
    /// Nothing.
    #[default]
    Ignore,
    /// It loads its key, as in Redis or memcached. A delete frees the key's room at once.
    Store,
    /// It removes its key, as a delete does, and the next read loads it again.
    Invalidate,
}

impl FromStr for Writes {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text {
            "ignore" => Ok(Self::Ignore),
            "store" => Ok(Self::Store),
            "invalidate" => Ok(Self::Invalidate),
            _ => Err(invalid!("`writes` is {text:?}; expected ignore, store or invalidate")),
        }
    }
}

/// Where a copy's time to live comes from. A copy is alive up to its deadline, and at it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ttl {
    /// The trace gives each key its deadline, whatever the policy.
    Trace,
    /// A copy lives this long from its load or store, so evicting and reloading it renews it.
    AfterLoad(Duration),
}

impl FromStr for Ttl {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if text.trim().eq_ignore_ascii_case("trace") {
            return Ok(Self::Trace);
        }
        parse_duration(text)
            .map(Self::AfterLoad)
            .map_err(|error| invalid!("{error}, or trace for the trace's own lifetimes"))
    }
}

/// A model's rules for writes and expiry. Field names are those of the JSON output.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Lifetimes {
    /// What a write does.
    pub writes: Writes,
    /// Whether the trace's own lifetimes apply.
    pub from_trace: bool,
    /// How long a copy lives from its load or store.
    pub ttl_seconds: Option<f64>,
    /// How long a copy lives from its last use.
    pub idle_seconds: Option<f64>,
}

/// The same rules, ready to simulate. Lengths of time are in nanoseconds.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Expiry {
    pub writes: Writes,
    pub from_trace: bool,
    pub after_load: Option<i64>,
    pub idle: Option<i64>,
    /// A background sweep removes idle copies, so one that is idle for exactly the limit is gone half the time.
    pub idle_is_swept: bool,
    /// The lifetimes that the trace gives are this many times as long. Only a what-if makes it more than 1.
    pub stretch: i64,
    /// The application stores a key after missing it, so a read of a key that it manages loads nothing.
    pub application_refills: bool,
    /// When the trace starts, which is when its initial keys were loaded.
    pub start: Time,
}

impl Expiry {
    pub fn new(writes: Writes, ttl: Option<Ttl>, idle: Option<Duration>) -> Self {
        let after_load = match ttl {
            Some(Ttl::AfterLoad(ttl)) => Some(nanoseconds(ttl)),
            _ => None,
        };
        let from_trace = ttl == Some(Ttl::Trace);
        Self { writes, from_trace, after_load, idle: idle.map(nanoseconds), stretch: 1, ..Self::default() }
    }

    pub fn needs_times(&self) -> bool {
        self.from_trace || self.after_load.is_some() || self.idle.is_some()
    }

    /// The same with every lifetime twice as long.
    pub fn doubled(self) -> Self {
        let twice = |length: i64| length.saturating_mul(2);
        Self {
            after_load: self.after_load.map(twice),
            idle: self.idle.map(twice),
            stretch: twice(self.stretch),
            ..self
        }
    }

    pub fn described(&self) -> Lifetimes {
        let seconds = |length: i64| length as f64 / 1e9;
        Lifetimes {
            writes: self.writes,
            from_trace: self.from_trace,
            ttl_seconds: self.after_load.map(seconds),
            idle_seconds: self.idle.map(seconds),
        }
    }
}
