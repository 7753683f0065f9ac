//! Dates as logs write them. One without a zone is taken as UTC, as only differences between times matter.

use jiff::civil::Date;

const SECOND: i64 = 1_000_000_000;
const MONTHS: [&[u8; 3]; 12] =
    [b"jan", b"feb", b"mar", b"apr", b"may", b"jun", b"jul", b"aug", b"sep", b"oct", b"nov", b"dec"];
const WEEKDAYS: [&[u8; 3]; 7] = [b"mon", b"tue", b"wed", b"thu", b"fri", b"sat", b"sun"];

/// For syslog's dates, which have no year, and for bare times of day.
const ASSUMED_YEAR: i64 = 2001;

/// The nanoseconds since 1970 of a date in any of the usual orders, with or without brackets around it.
pub(super) fn parse_date(text: &[u8]) -> Option<i64> {
    // A field that was split at blanks may have kept only one of its brackets.
    let text = text.strip_prefix(b"[").map_or(text, |inside| inside.strip_suffix(b"]").unwrap_or(inside));
    let text = text.strip_prefix(b"\"").and_then(|inside| inside.strip_suffix(b"\"")).unwrap_or(text);
    let forms = [year_first, day_first, month_first, time_alone];
    forms.into_iter().find_map(|form| {
        let mut cursor = Cursor(text);
        let local = form(&mut cursor)?;
        let offset = cursor.zone()?;
        local.checked_sub(offset).filter(|_| cursor.0.is_empty())
    })
}

/// ISO 8601, as in `2024-03-05T09:15:02.250`, and also `2024/03/05 09:15:02`.
fn year_first(cursor: &mut Cursor) -> Option<i64> {
    let year = cursor.number(4, 4)?;
    let is_split = cursor.skip(b"-/.");
    let shortest = if is_split { 1 } else { 2 };
    let month = cursor.number(shortest, 2)?;
    cursor.skip(b"-/.");
    let midnight = midnight(year, month, cursor.number(shortest, 2)?)?;
    if !cursor.skip(b"Tt \t_") {
        return is_split.then_some(midnight);
    }
    midnight.checked_add(cursor.time_of_day()?)
}

/// `05/Mar/2024:09:15:02`, `05 Mar 2024 09:15:02.250` and HTTP's `Tue, 05 Mar 2024 09:15:02`.
fn day_first(cursor: &mut Cursor) -> Option<i64> {
    cursor.skip_weekday();
    let day = cursor.number(1, 2)?;
    cursor.skip(b"/- ");
    let month = cursor.name(&MONTHS)?;
    cursor.skip(b"/- ");
    let year = cursor.number(4, 4)?;
    cursor.skip(b": ");
    midnight(year, month, day)?.checked_add(cursor.time_of_day()?)
}

/// Syslog's `Mar  5 09:15:02`, C's `Tue Mar  5 09:15:02 2024`, and `Mar 5, 2024 @ 09:15:02.250`.
fn month_first(cursor: &mut Cursor) -> Option<i64> {
    cursor.skip_weekday();
    let month = cursor.name(&MONTHS)?;
    cursor.skip(b" ");
    let day = cursor.number(1, 2)?;
    let year_before = cursor.year();
    cursor.skip(b" @,");
    let time = cursor.time_of_day()?;
    let year = year_before.or_else(|| cursor.year()).unwrap_or(ASSUMED_YEAR);
    midnight(year, month, day)?.checked_add(time)
}

fn time_alone(cursor: &mut Cursor) -> Option<i64> {
    cursor.0.contains(&b':').then_some(())?;
    Some(midnight(ASSUMED_YEAR, 1, 1)? + cursor.time_of_day()?)
}

fn midnight(year: i64, month: i64, day: i64) -> Option<i64> {
    let date = Date::new(year as i16, month as i8, day as i8).ok()?;
    date.duration_since(jiff::civil::date(1970, 1, 1)).as_secs().checked_mul(SECOND)
}

/// The text that is still to be read.
#[derive(Clone, Copy)]
struct Cursor<'a>(&'a [u8]);

impl Cursor<'_> {
    /// Passes over any of these bytes, and says whether there was one.
    fn skip(&mut self, bytes: &[u8]) -> bool {
        let count = self.0.iter().take_while(|byte| bytes.contains(byte)).count();
        self.0 = &self.0[count..];
        count > 0
    }

    fn skip_word(&mut self, word: &[u8]) -> bool {
        self.0.strip_prefix(word).map(|rest| self.0 = rest).is_some()
    }

    fn number(&mut self, fewest_digits: usize, most_digits: usize) -> Option<i64> {
        let count = self.0.iter().take(most_digits).take_while(|byte| byte.is_ascii_digit()).count();
        (count >= fewest_digits).then_some(())?;
        let digits = self.0.split_off(..count)?;
        Some(digits.iter().fold(0, |value, digit| value * 10 + i64::from(digit - b'0')))
    }

    /// The place, from 1, of the name that the next word starts with.
    fn name(&mut self, names: &[&[u8; 3]]) -> Option<i64> {
        let start = self.0.get(..3)?;
        let index = names.iter().position(|name| start.eq_ignore_ascii_case(*name))?;
        let len = self.0.iter().take_while(|byte| byte.is_ascii_alphabetic()).count();
        self.0 = &self.0[len..];
        Some(index as i64 + 1)
    }

    fn skip_weekday(&mut self) {
        if self.name(&WEEKDAYS).is_some() {
            self.skip(b", ");
        }
    }

    /// A year after a blank; nothing is passed over if there is none.
    fn year(&mut self) -> Option<i64> {
        let mut ahead = *self;
        ahead.skip(b", ");
        let year = ahead.number(4, 4)?;
        *self = ahead;
        Some(year)
    }

    fn time_of_day(&mut self) -> Option<i64> {
        let mut hour = self.number(1, 2)?;
        self.skip(b":");
        let minute = self.number(2, 2)?;
        self.skip(b":");
        let second = self.number(2, 2).unwrap_or(0);
        let mut fraction = 0;
        if self.skip(b".,") {
            let before = self.0.len();
            fraction = self.number(1, 9)?;
            fraction *= 10i64.pow((9 - (before - self.0.len())) as u32);
            self.skip(b"0123456789");
        }
        if self.skip_word(b" AM") {
            hour %= 12;
        } else if self.skip_word(b" PM") {
            hour = hour % 12 + 12;
        }
        // 60 is a leap second.
        (hour < 24 && minute < 60 && second <= 60).then_some((hour * 3600 + minute * 60 + second) * SECOND + fraction)
    }

    /// The zone's offset from UTC in nanoseconds; 0 if none is given.
    fn zone(&mut self) -> Option<i64> {
        self.skip(b" ");
        let _ = self.skip(b"Zz") || self.skip_word(b"UTC") || self.skip_word(b"GMT");
        let sign = match self.0.first() {
            Some(b'+') => 1,
            Some(b'-') => -1,
            _ => return Some(0),
        };
        self.0 = &self.0[1..];
        let hours = self.number(2, 2)?;
        self.skip(b":");
        let minutes = self.number(2, 2).unwrap_or(0);
        // A name may follow the offset, as in `+0100 CET` or `+01:00[Europe/Paris]`.
        if matches!(self.0, [b' ', b'A'..=b'Z', ..] | [b'[', .., b']']) {
            self.0 = &[];
        }
        Some(sign * (hours * 3600 + minutes * 60) * SECOND)
    }
}
