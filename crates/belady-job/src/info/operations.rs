//! The mix of reads, writes and deletes, and the lifetimes that they give.
//!
//! A reader that keeps operations numbers keys differently: a delete makes no new object, and a write to a block is
//! no request. So they come from a second reading, and the counts of keys stay those that `compare` sees by default.

use std::cmp::Reverse;
use std::path::Path;
use std::sync::Arc;

use belady::{Action, Lifetime, Operation, Trace};
use belady_trace::{Names, Ops, Reading, SizeChange};
use serde::Serialize;

use super::distribution::round_seconds;
use super::{Described, Distribution, Popularity};
use crate::settings::ReadSettings;
use crate::{Context, Result, Source};

const COMMON_LIFETIMES: usize = 5;

/// How often each kind of operation occurs. In a trace of blocks, reads and writes count blocks.
#[derive(Debug, Clone, Copy, Serialize)]
pub struct Operations {
    /// Reads.
    pub reads: u64,
    /// Writes of a value.
    pub writes: u64,
    /// Changes of a key's deadline alone, such as Redis's `EXPIRE`.
    pub deadline_changes: u64,
    /// Deletes and flushes.
    pub deletes: u64,
    /// Whether the writes are among the trace's requests.
    pub writes_are_requests: bool,
}

/// The lifetimes that writes, changes of deadline and reads give.
#[derive(Debug, Clone, Serialize)]
pub struct Lifetimes {
    /// Their lengths.
    pub seconds: Distribution<f64>,
    /// The commonest, first to last.
    pub most_common: Vec<CommonLifetime>,
    /// The writes that give none.
    pub writes_without: u64,
}

/// A lifetime that is often given.
#[derive(Debug, Clone, Copy, Serialize)]
pub struct CommonLifetime {
    /// Its length.
    pub seconds: f64,
    /// How often it is given.
    pub count: u64,
    /// That as a share of all lifetimes.
    pub share: f64,
}

/// Fills in the operations and lifetimes, or a note that says why they are unknown.
pub(super) fn add(
    described: &mut Described,
    source: &Source,
    settings: &ReadSettings,
    context: &Context,
) -> Result<()> {
    let with_operations = read_with_operations(&described.reading, source, settings, context);
    // A reading that was cancelled must end the job, not become a note.
    context.progress.advance(0)?;
    let mut is_ranked_by_name = false;
    match with_operations {
        Ok(None) => {}
        Ok(Some((trace, names))) => {
            let writes_are_requests = !source.is_held() && counts_writes(&described.reading, settings, &trace);
            count(described, &trace, writes_are_requests);
            // Split at each delete, a popular key would look like many unpopular ones.
            is_ranked_by_name = !writes_are_requests && (trace.distinct() as u64) < described.trace.distinct;
            if is_ranked_by_name {
                described.popularity = Popularity::of(&super::requests_by_key(&trace), &names);
            }
        }
        Err(cause) => described.notes.push(format!("Operations and lifetimes are not described: {cause}.")),
    }
    if described.reading.unused.deletes > 0 {
        let exception = if is_ranked_by_name { " Only popularity goes by the key's name." } else { "" };
        described.notes.push(format!("After a delete, a key counts as a new one.{exception}"));
    }
    Ok(())
}

/// The trace's reads with its operations between them, if it has any; or why it cannot be had.
fn read_with_operations(
    reading: &Reading,
    source: &Source,
    settings: &ReadSettings,
    context: &Context,
) -> Result<Option<(Trace, Arc<Names>)>, String> {
    match source {
        Source::Held(held) if held.trace.operations().is_some() || held.trace.lifetimes().is_some() => {
            Ok(Some((held.trace.clone(), held.names.clone())))
        }
        _ if !may_have_operations(reading) => Ok(None),
        Source::Held(_) => Err("the trace was read without them; describe its file".into()),
        Source::Files { paths, .. } if !paths.iter().all(|path| can_reread(path)) => {
            Err("they take a second reading, which a pipe does not allow; describe a file".into())
        }
        _ => {
            let reader = source.reader(settings, context).operations(true).ops(Ops::Reads);
            let loaded = reader.size_change(SizeChange::First).load().map_err(|error| error.to_string())?;
            Ok(Some((loaded.trace, Arc::new(loaded.names))))
        }
    }
}

/// Whether the first reading took the writes that the second found as requests.
fn counts_writes(first: &Reading, settings: &ReadSettings, second: &Trace) -> bool {
    // A log with lifetimes may have writes that only come with a read, such as GETEX's, and are never left out.
    let may_count = settings.ops.map_or(!first.columns.contains_key("lifetime"), |ops| ops == Ops::All);
    may_count && left_out(first, "write") == 0 && second.operations().unwrap_or_default().iter().any(is_write)
}

fn count(described: &mut Described, trace: &Trace, writes_are_requests: bool) {
    let all = trace.operations().unwrap_or_default();
    let (reads, operations) =
        if writes_are_requests { within(described.trace.requests as usize, all) } else { (trace.len(), all) };
    let of_kind = |is_wanted: fn(Action) -> bool| operations.iter().filter(|one| is_wanted(one.action)).count() as u64;
    // A flush is one record, but an operation for each key that it removes. So records are counted if there were any.
    let deletes = match left_out(&described.reading, "delete") {
        0 => of_kind(|action| action == Action::Delete),
        records => records,
    };
    described.operations = Some(Operations {
        reads: reads as u64,
        writes: of_kind(|action| matches!(action, Action::Store(..))),
        deadline_changes: of_kind(|action| matches!(action, Action::Expire(..))),
        deletes,
        writes_are_requests,
    });
    described.lifetimes = Lifetimes::of(trace, reads, operations);
}

fn left_out(reading: &Reading, reason: &str) -> u64 {
    reading.skipped_by_reason.get(reason).copied().unwrap_or(0)
}

fn may_have_operations(reading: &Reading) -> bool {
    reading.columns.contains_key("operation")
        || reading.block_size.is_some()
        || reading.unused.lifetimes + left_out(reading, "write") + left_out(reading, "delete") > 0
}

fn can_reread(path: &Path) -> bool {
    path.as_os_str() != "-" && !path.starts_with("/dev/fd") && path != "/dev/stdin" && (path.is_file() || path.is_dir())
}

fn is_write(operation: &Operation) -> bool {
    matches!(operation.action, Action::Store(..) | Action::Expire(..))
}

/// The number of reads, and the operations, among the first `requests` when writes are requests too.
/// Under `limit` the second reading goes further than the first, as it counts only reads.
fn within(requests: usize, operations: &[Operation]) -> (usize, &[Operation]) {
    let mut writes = 0;
    for (at, operation) in operations.iter().enumerate() {
        if operation.after as usize + writes >= requests {
            return (requests - writes, &operations[..at]);
        }
        writes += usize::from(is_write(operation));
    }
    (requests - writes, operations)
}

impl Lifetimes {
    fn of(trace: &Trace, reads: usize, operations: &[Operation]) -> Option<Self> {
        let of_writes = operations.iter().filter_map(|operation| match operation.action {
            Action::Store(Lifetime::Nanoseconds(length), _) | Action::Expire(Lifetime::Nanoseconds(length), _) => {
                Some(length)
            }
            _ => None,
        });
        let of_reads = trace.lifetimes().unwrap_or_default().iter().take(reads).copied();
        let mut lengths: Vec<i64> = of_writes.chain(of_reads).filter(|&length| length > 0).collect();
        lengths.sort_unstable();
        let runs = lengths.chunk_by(|one, other| one == other);
        let mut counted: Vec<(f64, u64)> = runs.map(|run| (run[0] as f64 / 1e9, run.len() as u64)).collect();
        let seconds = Distribution::of(counted.iter().copied(), &round_seconds())?;
        counted.sort_by_key(|&(_, count)| Reverse(count));
        let common = |&(seconds, count): &(f64, u64)| CommonLifetime {
            seconds,
            count,
            share: count as f64 / lengths.len() as f64,
        };
        let is_endless = |operation: &&Operation| matches!(operation.action, Action::Store(Lifetime::Endless, _));
        Some(Self {
            seconds,
            most_common: counted.iter().take(COMMON_LIFETIMES).map(common).collect(),
            writes_without: operations.iter().filter(is_endless).count() as u64,
        })
    }
}
