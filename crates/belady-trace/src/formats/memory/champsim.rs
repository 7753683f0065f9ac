//! ChampSim's instruction traces. A record is a fetch, then its loads, then its stores.

use std::ops::Range;

use crate::detect::{Head, SAMPLE_RECORDS};
use crate::events::Op;
use crate::formats::binary::u64_at;
use crate::formats::plan::ParsePlan;
use crate::formats::{Fit, FormatInfo};

pub(super) const INFO: FormatInfo = FormatInfo {
    name: "champsim",
    description: "ChampSim instruction traces: 64-byte records",
    binary: true,
    recognise: |head| STANDARD.recognise(head),
    open: |_, _| Ok(STANDARD.open()),
};

static STANDARD: Variant = Variant { width: 64, stores: 16..32, loads: 32..64 };

/// A record's width, and the bytes that hold its addresses.
pub(super) struct Variant {
    pub width: usize,
    pub stores: Range<usize>,
    pub loads: Range<usize>,
}

impl Variant {
    /// Bare integers can pass the test on content, so the file's name must agree.
    pub fn recognise(&self, head: &Head) -> Fit {
        let mut records = head.bytes.chunks_exact(self.width).take(SAMPLE_RECORDS);
        let plausible =
            records.len() > 0 && records.all(|record| record[8] <= 1 && record[9] <= 1 && u64_at(record, 0) != 0);
        let is_whole = !head.complete || head.bytes.len().is_multiple_of(self.width);
        let fit = match (head.name.contains(".champsim"), is_whole) {
            (true, true) => Fit::Certain,
            (true, false) => Fit::Likely,
            (false, _) => Fit::Possible,
        };
        fit.when(plausible)
    }

    pub fn open(&'static self) -> ParsePlan {
        let plan = ParsePlan::binary(self.width, |record, batch| {
            batch.number(Op::Fetch, u64_at(record, 0), 0);
            for (op, slots) in [(Op::Read, &self.loads), (Op::Write, &self.stores)] {
                let addresses = slots.clone().step_by(8).map(|offset| u64_at(record, offset));
                addresses.filter(|&address| address != 0).for_each(|address| batch.number(op, address, 0));
            }
            Ok(())
        });
        plan.key("the block of each address").ops("fetch, load or store").blocks_of(64)
    }
}
