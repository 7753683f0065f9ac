//! Turns the counts of a pass into the account of the reading, with its warnings.

use belady::Key;

use super::summary::{Reading, Recorded, Unused};
use crate::detect::{self, Options, Outcome};
use crate::error::{ReadError, Result};
use crate::events::{Reason, SizeChange, Sizes};
use crate::formats::FormatInfo;
use crate::formats::plan::ParsePlan;
use crate::keys::{Collector, Columns, Names, Numbering, Tally, Written};
use crate::text::escape;

const FIRST_KEYS: u64 = 5;

/// A longer key is shown cut off.
const LONGEST_SHOWN_KEY: usize = 200;

pub(super) struct Finished {
    pub reading: Reading,
    pub numbering: Numbering,
    pub written: Written,
    pub columns: Columns,
    /// Whether the sizes in `numbering` can be used.
    pub has_sizes: bool,
    /// Whether the user or the format gave the unit of times.
    pub knows_time_unit: bool,
}

/// `first_input` is how the first input that had records was read, and `records` counts those of all inputs.
pub(super) fn finish(
    options: &Options,
    mut reading: Reading,
    collector: Collector,
    first_input: Option<(&'static FormatInfo, ParsePlan)>,
    records: u64,
) -> Result<Finished> {
    let Collector { mut numbering, written, columns, tally, size_rule, requests, kept_requests, .. } = collector;
    (reading.requests, reading.distinct) = (requests, numbering.names.len() as u64);
    report_tally(&tally, options.events.operations, &mut reading);
    let Some((format, plan)) = first_input.filter(|_| !numbering.names.is_empty()) else {
        return Err(no_requests(&reading, &tally).in_file(&reading.files.join(", ")));
    };
    if plan.web_log || plan.sizes_are_replies {
        // A POST puts nothing into a web cache.
        reading.unused.stores = 0;
    }
    let size_rule = size_rule.filter(|_| tally.first_bad_size.is_none());
    if let Some(rule) = size_rule {
        written.lend_sizes(&mut numbering);
        reading.warnings.extend(size_warnings(rule, &numbering).into_iter().flatten());
    }
    reading.doubts = detect::doubts(&Outcome {
        options,
        format,
        plan: &plan,
        reading: &reading,
        records,
        kept_requests,
        names: &numbering.names,
        sizes: size_rule.map(|_| &numbering.sizes[..]),
        resized_keys: numbering.resized.len() as u64,
        size_changes: numbering.size_changes,
    });
    if let gaps @ 1.. = tally.skipped_for(Reason::Gap) {
        reading.doubts.push(format!(
            "the server dropped lines in {gaps} places of the log, so requests are missing; \
             capture it again, straight into a file on the same machine"
        ));
    }
    if size_rule.is_some() && options.events.sizes == Sizes::Required {
        reading.doubts.extend(unknown_sizes_doubt(&numbering.sizes));
    }
    reading.warnings.extend(reading.doubts.clone());
    let knows_time_unit = options.events.time_unit.or(plan.time_unit).is_some();
    Ok(Finished { reading, numbering, written, columns, has_sizes: size_rule.is_some(), knows_time_unit })
}

fn report_tally(tally: &Tally, keeps_operations: bool, reading: &mut Reading) {
    reading.skipped = tally.skipped.values().sum();
    reading.skipped_by_reason = tally.skipped.iter().map(|(reason, &count)| (reason.name().into(), count)).collect();
    let recorded = Recorded { hits: tally.recorded_hits, misses: tally.recorded_misses };
    reading.recorded = (recorded.hits + recorded.misses > 0).then_some(recorded);
    if !keeps_operations {
        let (stores, deletes) = (tally.skipped_for(Reason::Write), tally.skipped_for(Reason::Delete));
        reading.unused = Unused { stores, lifetimes: tally.lifetimes, deletes };
    }
    if let Some((place, cause)) = &tally.first_bad_size {
        reading.warnings.push(format!("sizes are not used: {place}: {cause}"));
    }
}

pub(super) fn first_keys(names: &Names, reading: &Reading) -> Vec<String> {
    let shown = |key: Key| match &*names.get(key) {
        name if name.len() > LONGEST_SHOWN_KEY => escape::display(&name[..LONGEST_SHOWN_KEY]) + "…",
        name => escape::display(name),
    };
    (0..reading.distinct.min(FIRST_KEYS) as Key).map(shown).collect()
}

fn size_warnings(rule: SizeChange, numbering: &Numbering) -> [Option<String>; 2] {
    let keys = |count: usize| if count == 1 { "1 key has".into() } else { format!("{count} keys have") };
    let outcome = match rule {
        SizeChange::First => "the first that is not zero is used",
        SizeChange::Max => "the largest is used",
        SizeChange::NewObject => "each size is an object of its own",
    };
    let (resized, empty) = (numbering.resized.len(), numbering.sizes.iter().filter(|&&size| size == 0).count());
    [
        (resized > 0)
            .then(|| format!("{} more than one size; {outcome} (`size_change=first|max|new-object`)", keys(resized))),
        (empty > 0).then(|| format!("{} size 0 or none, which weighs 1 byte", keys(empty))),
    ]
}

fn unknown_sizes_doubt(sizes: &[u64]) -> Option<String> {
    let unknown = sizes.iter().filter(|&&size| size == 0).count();
    (unknown * 2 > sizes.len())
        .then(|| "most keys have no size, so results in bytes mean little; give the cache's size in objects".into())
}

fn no_requests(reading: &Reading, tally: &Tally) -> ReadError {
    if reading.requests > 0 {
        return ReadError::invalid("no key falls into the sample; raise `sample`");
    }
    if reading.format.is_empty() {
        return ReadError::malformed("is empty; a trace needs at least one request");
    }
    let left_out: Vec<String> =
        reading.skipped_by_reason.iter().map(|(reason, count)| format!("{count} {reason}")).collect();
    let cause = if left_out.is_empty() { String::new() } else { format!(" (left out: {})", left_out.join(", ")) };
    let cure = if tally.skipped.contains_key(&Reason::Write) {
        "`ops=all` counts writes"
    } else {
        "check the file and `format`"
    };
    ReadError::malformed(format!("has no requests when read as {}{cause}; {cure}", reading.format))
}
