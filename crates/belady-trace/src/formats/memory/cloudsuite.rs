//! The CloudSuite variant of ChampSim's traces, with more registers and stores in each record.

use super::champsim::Variant;
use crate::formats::FormatInfo;

pub(super) const INFO: FormatInfo = FormatInfo {
    name: "champsim-cloudsuite",
    description: "ChampSim's CloudSuite traces: 96-byte records",
    binary: true,
    recognise: |head| CLOUDSUITE.recognise(head),
    open: |_, _| Ok(CLOUDSUITE.open()),
};

static CLOUDSUITE: Variant = Variant { width: 96, stores: 24..56, loads: 56..88 };
