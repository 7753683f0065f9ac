//! IBM's object store traces (Eytan et al., HotStorage 2020): `milliseconds operation id size`, then any range read.
//! A request for a range counts as one for the whole object.

use crate::events::{Batch, Op, Parsed, TimeUnit};
use crate::formats::plan::ParsePlan;
use crate::formats::tables::operations::operation;
use crate::formats::{Fit, FormatInfo};
use crate::text::{decimal, words};

pub(super) const INFO: FormatInfo = FormatInfo {
    name: "ibm-object-store",
    description: "IBM's object store traces",
    binary: false,
    recognise: |head| Fit::Certain.when(head.most_lines(|line| fields(line).is_some())),
    open: |_, _| {
        Ok(ParsePlan::lines(parse).key("column 3").sizes("column 4").ops("column 2").time_unit(TimeUnit::Milliseconds))
    },
};

/// Time, operation, id and size.
fn fields(line: &[u8]) -> Option<[&[u8]; 4]> {
    let mut words = words(line);
    let fields @ [time, op, id, _] = std::array::from_fn(|_| words.next().unwrap_or_default());
    (decimal(time).is_some() && op.starts_with(b"REST.") && !id.is_empty()).then_some(fields)
}

fn parse(line: &[u8], batch: &mut Batch) -> Parsed {
    let [time, op, id, size] =
        fields(line).ok_or("expected a time, an operation such as REST.GET.OBJECT, and an id")?;
    batch.time_text(time);
    let size = batch.size(size)?;
    batch.key(operation(op).unwrap_or(Op::Other), id, size)
}
