//! Checks a finished reading for signs that the keys or sizes are not what the user meant.
//!
//! Formats check their first records when they are opened. These signs show only in the whole trace.

use foldhash::HashSet;

use super::options::Options;
use crate::events::Reason;
use crate::formats::FormatInfo;
use crate::formats::plan::ParsePlan;
use crate::keys::Names;
use crate::reader::Reading;
use crate::text::escape::quote;
use crate::text::{hex, split_once};

/// The formats in which the key is found by evidence, rather than fixed by the format.
const KEY_IS_GUESSED: [&str; 9] =
    ["keys", "csv", "jsonl", "logfmt", "w3c", "shell-table", "parquet", "access-log", "webcachesim"];

/// Fewer requests than this show no pattern.
const ENOUGH_REQUESTS: u64 = 16;

/// How many keys are searched for a part that repeats.
const KEYS_SEARCHED: usize = 2000;

/// No disk or processor touches this many blocks at each access, on average.
const HUGE_EXPANSION: u64 = 1024;

/// What came of reading a trace, whether it was loaded or streamed.
pub(crate) struct Outcome<'a> {
    pub options: &'a Options,
    /// The format and plan of the first input that had records.
    pub format: &'static FormatInfo,
    pub plan: &'a ParsePlan,
    /// Requests, distinct keys, and the records left out by reason.
    pub reading: &'a Reading,
    /// The lines, or binary records, that were read.
    pub records: u64,
    /// The requests that were numbered: all of them, unless the trace was sampled.
    pub kept_requests: u64,
    /// A key that was deleted and requested again appears twice, under the same name.
    pub names: &'a Names,
    /// Each key's size, if sizes were read.
    pub sizes: Option<&'a [u64]>,
    /// The keys seen with more than one size.
    pub resized_keys: u64,
    /// The requests whose size differed from the one held for their key.
    pub size_changes: u64,
}

/// The doubts about a reading, each naming the setting that settles it.
pub(crate) fn doubts(outcome: &Outcome) -> Vec<String> {
    let mut doubts = outcome.plan.doubts.clone();
    if doubts.is_empty() && outcome.key_is_guessed() {
        doubts.extend(outcome.one_key_only().or_else(|| outcome.only_a_part_repeats()));
    }
    doubts.extend(outcome.sizes_never_settle());
    doubts.extend(outcome.huge_expansion());
    doubts.extend(outcome.unknown_operations());
    doubts.extend(outcome.few_lines_understood());
    doubts
}

/// Whether numbers lie together as the addresses of memory do: many share a cache line of 64 bytes, without filling it.
pub(crate) fn addresses_share_lines(numbers: &[u64]) -> bool {
    let addresses: HashSet<u64> = numbers.iter().copied().collect();
    let lines: HashSet<u64> = addresses.iter().map(|address| address / 64).collect();
    let aligned = addresses.iter().filter(|&&address| address % 4 == 0 && address >= 4096).count();
    addresses.len() >= 8 && lines.len() * 4 <= addresses.len() * 3 && aligned * 2 >= addresses.len()
}

impl Outcome<'_> {
    fn key_is_guessed(&self) -> bool {
        !self.options.names_format()
            && self.options.columns.key.is_empty()
            && KEY_IS_GUESSED.contains(&self.format.name)
    }

    fn skipped(&self, reason: Reason) -> u64 {
        self.reading.skipped_by_reason.get(reason.name()).copied().unwrap_or(0)
    }

    /// The settings that name the key, or confirm it.
    fn cure(&self) -> String {
        match self.format.name {
            "keys" | "access-log" | "webcachesim" => {
                format!(
                    "`pattern` picks the key out of a line, and `format={}` confirms this reading",
                    self.format.name
                )
            }
            _ => "`key_column` names the key, and `pattern` can pick out a part of a field".into(),
        }
    }

    fn one_key_only(&self) -> Option<String> {
        let is_whole = self.kept_requests == self.reading.requests;
        (is_whole && self.names.len() == 1 && self.kept_requests >= ENOUGH_REQUESTS)
            .then(|| format!("every request is for the one key {}; {}", quote(&self.names.get(0)), self.cure()))
    }

    /// Nearly every key is new, as when a time or a signature is taken into it, but a part of the keys repeats.
    fn only_a_part_repeats(&self) -> Option<String> {
        if self.kept_requests < ENOUGH_REQUESTS || (self.names.len() as u64) * 100 < self.kept_requests * 95 {
            return None;
        }
        let keys: Vec<_> = (0..self.names.len().min(KEYS_SEARCHED)).map(|key| self.names.get(key as u32)).collect();
        let repeats = |part: &dyn Fn(&[u8]) -> Option<&[u8]>| {
            let parts: Vec<&[u8]> = keys.iter().filter_map(|key| part(key)).collect();
            let distinct = parts.iter().collect::<HashSet<_>>().len();
            (parts.len() * 2 >= keys.len() && distinct >= 3 && distinct * 3 <= parts.len() * 2).then(|| quote(parts[0]))
        };
        let part = repeats(&|key| Some(split_once(key, b"?")?.0))
            .or_else(|| (0..6).find_map(|at| repeats(&|key| pieces(key).nth_back(at))))
            .or_else(|| (0..6).find_map(|at| repeats(&|key| pieces(key).nth(at))))?;
        let key = quote(&keys[0]);
        Some(format!(
            "nearly every key is different, but a part of them repeats, such as {part} (the first key is {key}); {}",
            self.cure()
        ))
    }

    fn sizes_never_settle(&self) -> Option<String> {
        let repeats = self.kept_requests.saturating_sub(self.names.len() as u64);
        // The bytes that a web server sends change with the headers, and with every dynamic page.
        let is_guessed = KEY_IS_GUESSED.contains(&self.format.name)
            && !self.plan.web_log
            && !self.options.names_format()
            && self.options.columns.size.is_none()
            && self.options.events.size_change.is_none();
        (is_guessed && self.sizes.is_some() && repeats >= ENOUGH_REQUESTS && self.size_changes * 10 >= repeats * 8).then(|| {
            format!(
                "the size changes with nearly every request, for {} keys, so it may be no size, or the key may lack a \
                 part; `size_column` and `key_column` name them, and `size_change` confirms this reading",
                self.resized_keys
            )
        })
    }

    fn huge_expansion(&self) -> Option<String> {
        let expands_ranges = self.reading.block_size.is_some() || self.format.name == "arc";
        let is_confirmed = self.options.names_format() || self.options.columns.size.is_some();
        let (requests, records) = (self.reading.requests, self.records.max(1));
        // A small block size that the user chose explains a large expansion.
        let chosen = self.options.events.block_size.map_or(1, |bytes| (4096 / bytes.max(1)).max(1));
        (expands_ranges && !is_confirmed && requests / records >= HUGE_EXPANSION * chosen).then(|| {
            format!(
                "{records} records become {requests} requests, so what is read as a length may be something else; \
                 `size_column` names the length, and `format={}` confirms this reading",
                self.format.name
            )
        })
    }

    fn unknown_operations(&self) -> Option<String> {
        let unknown = self.skipped(Reason::UnknownOperation);
        // A column that the user named is believed, unless little of it is understood.
        let is_named = self.options.columns.op.is_some() || self.options.pattern.is_some();
        let tolerated = if is_named { self.reading.requests } else { self.reading.requests / 1000 };
        (unknown > tolerated).then(|| {
            format!(
                "{unknown} of the records are left out because their operation is not known, and may be reads; \
                 `op_column` confirms the column, and `pattern` can pick out the reads"
            )
        })
    }

    fn few_lines_understood(&self) -> Option<String> {
        let lost = self.skipped(Reason::JunkRequest) + self.skipped(Reason::Malformed);
        let is_confirmed = self.options.events.skip_bad || self.options.log_format.is_some();
        (!is_confirmed && lost >= ENOUGH_REQUESTS && lost * 4 > self.records).then(|| {
            format!(
                "{lost} of {} lines are not understood, and may hold requests; \
                 `log_format` or `pattern` describes the lines, and `skip_bad` confirms that they hold none",
                self.records
            )
        })
    }
}

/// The pieces of a key between its punctuation. Dots hold a number or a file's name together, and hyphens a UUID.
fn pieces(key: &[u8]) -> impl DoubleEndedIterator<Item = &[u8]> {
    let is_id = key.split(|&byte| byte == b'-').all(|group| hex(group).is_some());
    let separates = move |byte: &u8| byte.is_ascii() && !byte.is_ascii_alphanumeric() && *byte != b'.' && !is_id;
    key.split(separates).filter(|piece| !piece.is_empty())
}
