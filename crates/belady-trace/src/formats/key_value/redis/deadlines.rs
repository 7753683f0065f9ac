//! The options of the commands that set deadlines. Each function gives `None` for options that the server refuses.

use belady::{Condition, Lifetime};

use super::arguments::Arguments;

pub(super) const MILLISECOND: i64 = 1_000_000;

/// How a number gives a deadline.
#[derive(Clone, Copy)]
pub(super) struct Deadline {
    milliseconds_each: i64,
    is_absolute: bool,
}

impl Deadline {
    pub const SECONDS: Self = Self { milliseconds_each: 1000, is_absolute: false };
    pub const MILLISECONDS: Self = Self { milliseconds_each: 1, is_absolute: false };
    pub const AT_SECOND: Self = Self { milliseconds_each: 1000, is_absolute: true };
    pub const AT_MILLISECOND: Self = Self { milliseconds_each: 1, is_absolute: true };

    fn named(arguments: &Arguments, at: usize) -> Option<Self> {
        let options = [
            ("EX", Self::SECONDS),
            ("PX", Self::MILLISECONDS),
            ("EXAT", Self::AT_SECOND),
            ("PXAT", Self::AT_MILLISECOND),
        ];
        options.into_iter().find(|(word, _)| arguments.is(at, word)).map(|(_, deadline)| deadline)
    }

    /// `now` is in nanoseconds. Redis's clock counts whole milliseconds.
    pub fn lifetime(self, number: i64, now: i64) -> Option<Lifetime> {
        let origin = if self.is_absolute { now / MILLISECOND } else { 0 };
        let milliseconds = number.checked_mul(self.milliseconds_each)?.checked_sub(origin)?;
        Some(Lifetime::Nanoseconds(milliseconds.saturating_mul(MILLISECOND)))
    }

    /// The lifetime that an argument gives, where it must be above 0.
    pub fn positive(self, arguments: &Arguments, at: usize, now: i64) -> Option<Lifetime> {
        self.lifetime(arguments.integer(at).filter(|&number| number > 0)?, now)
    }
}

pub(super) struct SetOptions {
    pub lifetime: Lifetime,
    pub condition: Condition,
    /// Whether the old value is read too.
    pub reads: bool,
}

/// `SET key value [NX | XX] [GET] [EX n | PX n | EXAT n | PXAT n | KEEPTTL]`
pub(super) fn set_options(arguments: &Arguments, now: i64) -> Option<SetOptions> {
    let mut options = SetOptions { lifetime: Lifetime::Endless, condition: Condition::Always, reads: false };
    let mut places = 3..arguments.len();
    while let Some(at) = places.next() {
        let has_lifetime = options.lifetime != Lifetime::Endless;
        if let Some(deadline) = Deadline::named(arguments, at).filter(|_| !has_lifetime) {
            options.lifetime = deadline.positive(arguments, places.next()?, now)?;
        } else if arguments.is(at, "KEEPTTL") && !has_lifetime {
            options.lifetime = Lifetime::Unchanged;
        } else if arguments.is(at, "NX") && options.condition != Condition::IfPresent {
            options.condition = Condition::IfAbsent;
        } else if arguments.is(at, "XX") && options.condition != Condition::IfAbsent {
            options.condition = Condition::IfPresent;
        } else if arguments.is(at, "IFEQ") {
            // The log does not show the old value, so the comparison is taken to hold.
            places.next()?;
            options.condition = Condition::IfPresent;
        } else if arguments.is(at, "GET") {
            options.reads = true;
        } else {
            return None;
        }
    }
    Some(options)
}

/// `GETEX key [EX n | PX n | EXAT n | PXAT n | PERSIST]`
pub(super) fn getex_lifetime(arguments: &Arguments, now: i64) -> Option<Lifetime> {
    match arguments.len() {
        2 => Some(Lifetime::Unchanged),
        3 if arguments.is(2, "PERSIST") => Some(Lifetime::Endless),
        4 => Deadline::named(arguments, 2)?.positive(arguments, 3, now),
        _ => None,
    }
}

/// `EXPIRE key n [NX | XX] [GT | LT]`
pub(super) fn expire_condition(arguments: &Arguments) -> Option<Condition> {
    let words = ["NX", "XX", "GT", "LT"];
    (3..arguments.len()).all(|at| words.iter().any(|word| arguments.is(at, word))).then_some(())?;
    match words.map(|word| arguments.has(3, word)) {
        [false, false, false, false] => Some(Condition::Always),
        [true, false, false, false] => Some(Condition::IfEndless),
        [false, true, false, false] => Some(Condition::IfExpiring),
        [false, _, true, false] => Some(Condition::IfLater),
        [false, false, false, true] => Some(Condition::IfEarlier),
        [false, true, false, true] => Some(Condition::IfExpiringAndEarlier),
        _ => None,
    }
}

/// `RESTORE key milliseconds value [REPLACE] [ABSTTL]`
pub(super) fn restore_lifetime(arguments: &Arguments, now: i64) -> Option<Lifetime> {
    let deadline = if arguments.has(4, "ABSTTL") { Deadline::AT_MILLISECOND } else { Deadline::MILLISECONDS };
    if arguments.integer(2)? == 0 { Some(Lifetime::Endless) } else { deadline.positive(arguments, 2, now) }
}
