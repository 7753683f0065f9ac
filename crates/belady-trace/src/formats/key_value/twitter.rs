//! Twitter's cache traces (Yang, Yue and Rashmi, OSDI 2020): `time,key,key_size,value_size,client,op,ttl`.
//! Keys may hold unquoted commas, so the other fields are counted from the ends.

use crate::detect::Head;
use crate::events::{Batch, Op, Parsed, Reason};
use crate::formats::plan::ParsePlan;
use crate::formats::tables::fixed_columns::operation;
use crate::formats::{Fit, FormatInfo};
use crate::text::{Fields, Row, is_numeric};

pub(super) const INFO: FormatInfo = FormatInfo {
    name: "twitter",
    description: "Twitter's cache traces",
    binary: false,
    recognise,
    open: |_, _| {
        let mut fields = Fields::default();
        let plan = ParsePlan::lines(move |line, batch| parse(&fields.plain(line, b','), batch));
        let plan = plan.lifetimes("the last column");
        Ok(plan.key("column 2").sizes("key size plus value size").ops("the last column but one").seconds())
    },
};

/// Key size, value size, client, operation and time to live.
fn last_five<'a>(row: &Row<'a>) -> Option<[&'a [u8]; 5]> {
    (row.len() >= 7).then(|| std::array::from_fn(|at| row.get(row.len() - 5 + at)))
}

fn is_header(row: &Row) -> bool {
    row.len() == 7 && row.get(1).ends_with(b"key") && row.get(2).starts_with(b"key") && row.get(3).starts_with(b"value")
}

fn recognise(head: &Head) -> Fit {
    let mut fields = Fields::default();
    let fits = head.most_lines(|line| {
        let row = fields.plain(line, b',');
        last_five(&row).is_some_and(|[key_size, value_size, _, op, ttl]| {
            [row.get(0), key_size, value_size, ttl].into_iter().all(is_numeric)
                && op.len() > 1
                && Op::from_word(op).is_some()
        })
    });
    let has_header = head.data_lines().first().is_some_and(|line| is_header(&fields.plain(line, b',')));
    if has_header { Fit::Certain } else { Fit::Likely }.when(fits)
}

fn parse(row: &Row, batch: &mut Batch) -> Parsed {
    let [key_size, value_size, _, op, ttl] =
        last_five(row).ok_or("expected time, key, key size, value size, client, op and ttl")?;
    if is_header(row) {
        batch.skip(Reason::Header);
        return Ok(());
    }
    batch.time_text(row.get(0));
    batch.lifetime_text(ttl)?;
    batch.store_verb(op);
    // A miss logs a value size of 0, which says nothing of the object.
    let size = match batch.size(value_size)? {
        0 => 0,
        value => value.saturating_add(batch.size(key_size)?),
    };
    batch.key(operation(op)?, row.span(1, row.len() - 6), size)
}
