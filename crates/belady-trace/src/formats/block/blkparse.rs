//! Linux block traces as text: `blkparse`'s default output, and the same events from ftrace or `perf script`.
//!
//! A request is logged at each stage on its way to the disk, so only one stage counts: the first that the trace has.

use crate::detect::{Head, Options};
use crate::error::Result;
use crate::events::{Batch, Op, Parsed, Reason, sector_offset};
use crate::formats::plan::ParsePlan;
use crate::formats::{Fit, FormatInfo};
use crate::text::{decimal, is_numeric, split_once, words};

pub(super) const INFO: FormatInfo = FormatInfo {
    name: "blkparse",
    description: "Linux block traces from blkparse, ftrace or perf script",
    binary: false,
    // The summary at the end of a short trace may have more lines than the events.
    recognise: |head| Fit::Certain.when(head.data_lines().into_iter().take(20).any(|line| Event::of(line).is_some())),
    open,
};

/// Each stage's letter in blkparse, its tracepoint, and what it is.
const STAGES: [(&[u8], &str, &str); 4] = [
    (b"Q", "block_bio_queue:", "queued"),
    (b"D", "block_rq_issue:", "sent to the driver"),
    (b"I", "block_rq_insert:", "inserted"),
    (b"C", "block_rq_complete:", "completed"),
];

struct Event<'a> {
    device: &'a [u8],
    time: &'a [u8],
    /// A place in [`STAGES`], or none for merges, plugs and the like.
    stage: Option<usize>,
    /// Letters such as R, W, D for discard, and S for synchronous.
    kind: &'a [u8],
    rest: &'a [u8],
}

fn is_device(word: &[u8]) -> bool {
    split_once(word, b",").is_some_and(|(major, minor)| decimal(major).and(decimal(minor)).is_some())
}

impl<'a> Event<'a> {
    fn of(line: &'a [u8]) -> Option<Self> {
        let mut fields = words(line);
        let [device, cpu, _sequence, time, pid, action, kind] =
            std::array::from_fn(|_| fields.next().unwrap_or_default());
        if is_device(device)
            && [cpu, time, pid].into_iter().all(is_numeric)
            && time.contains(&b'.')
            && !action.is_empty()
        {
            let stage = STAGES.iter().position(|(letter, ..)| *letter == action);
            return Some(Self { device, time, stage, kind, rest: line });
        }
        let (before, rest) = split_once(line, b"block_")?;
        let mut fields = words(rest);
        let [name, device, kind] = std::array::from_fn(|_| fields.next().unwrap_or_default());
        let stage = STAGES.iter().position(|(_, tracepoint, _)| tracepoint.as_bytes()[b"block_".len()..] == *name);
        let time = words(before).filter_map(|word| word.strip_suffix(b":")).find(|word| is_numeric(word))?;
        (name.ends_with(b":") && (is_device(device) || stage.is_none())).then_some(Self {
            device,
            time,
            stage,
            kind,
            rest,
        })
    }

    /// The first sector and the number of sectors, from `2048 + 8`.
    fn sectors(&self) -> Option<(u64, u64)> {
        let (before, after) = split_once(self.rest, b" + ")?;
        Some((decimal(before.rsplit(|&byte| byte == b' ').next()?)?, decimal(words(after).next()?)?))
    }

    fn op(&self) -> Op {
        // A flush may come before the read or write.
        match self.kind.strip_prefix(b"F").unwrap_or(self.kind).first() {
            Some(b'R') => Op::Read,
            Some(b'W') => Op::Write,
            _ => Op::Other,
        }
    }
}

fn open(head: &Head, _: &Options) -> Result<ParsePlan> {
    let stages = head
        .data_lines()
        .into_iter()
        .filter_map(|line| Event::of(line).filter(|event| event.sectors().is_some())?.stage);
    let stage = stages.min().unwrap_or(0);
    let plan = ParsePlan::lines(move |line, batch| parse(line, stage, batch));
    let key = format!("the blocks of each request as it is {}", STAGES[stage].2);
    Ok(plan.key(key).field("volume", "the device's numbers").ops("R or W").blocks_of(4096).seconds())
}

fn parse(line: &[u8], stage: usize, batch: &mut Batch) -> Parsed {
    let Some(event) = Event::of(line) else {
        if words(line).next().is_some_and(is_device) {
            return Err("expected device, CPU, sequence, time, process, action and kind".into());
        }
        // The summary, and the names of the files that were read.
        batch.skip(Reason::Comment);
        return Ok(());
    };
    let Some((first, count)) = event.sectors().filter(|_| event.stage == Some(stage)) else {
        batch.skip(Reason::OtherOperation);
        return Ok(());
    };
    batch.time_text(event.time);
    batch.bytes(event.op(), event.device, sector_offset(first)?, sector_offset(count)?)
}
