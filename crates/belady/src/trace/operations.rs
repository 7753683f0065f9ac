//! What happens to keys between requests: stores, deletes and changes of deadline.

use crate::Key;

/// A moment on the trace's own clock, in nanoseconds.
pub type Time = i64;

/// A write to a key-value store. It is no request, so it never hits or misses.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Operation {
    /// How many requests came before it.
    pub after: u32,
    /// The key.
    pub key: Key,
    /// When it happened. This matters only if the trace has [times](super::Trace::with_times).
    pub time: Time,
    /// What it does.
    pub action: Action,
}

impl Operation {
    /// An operation that follows the first `after` requests.
    pub fn new(after: u32, key: Key, time: Time, action: Action) -> Self {
        Self { after, key, time, action }
    }
}

/// What an [`Operation`] does. A key is *alive* if an endless cache would hold it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Action {
    /// Gives the key a value, if the condition holds.
    Store(Lifetime, Condition),
    /// Changes the deadline of a live key, if the condition holds. A lifetime of 0 or less deletes it.
    Expire(Lifetime, Condition),
    /// Removes the key.
    Delete,
}

/// How long a key lives from an operation on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Lifetime {
    /// It has no deadline.
    Endless,
    /// A live key keeps its deadline, and any other gets none.
    Unchanged,
    /// This many nanoseconds, the last one included.
    Nanoseconds(i64),
}

/// When an operation takes effect. Servers log those that fail too.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Condition {
    /// In any case.
    Always,
    /// If the key is not alive, as for Redis's `SET NX`.
    IfAbsent,
    /// If the key is alive, as for `SET XX`.
    IfPresent,
    /// If the key is alive and has no deadline, as for `EXPIRE NX`.
    IfEndless,
    /// If the key is alive and has a deadline, as for `EXPIRE XX`.
    IfExpiring,
    /// If the key is alive and the new deadline is later, as for `EXPIRE GT`.
    IfLater,
    /// If the key is alive and the new deadline is earlier, as for `EXPIRE LT`.
    IfEarlier,
    /// If the key has a deadline and the new one is earlier, as for `EXPIRE XX LT`.
    IfExpiringAndEarlier,
}
