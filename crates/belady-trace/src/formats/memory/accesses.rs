//! Memory traces of an operation and an address, in either order, with perhaps a size and other numbers.
//!
//! | Writer | A line |
//! |---|---|
//! | Courses, Ramulator, DRAMSim | `r 4001ec0c`, `0x4001ec0c R`, `0x4001ec0c READ 120` |
//! | Pin's pinatrace | `0x400500: R 0x7ffd2048` |
//! | DynamoRIO's memtrace | `0x7ffd3040: 8, r`, with an instruction's name for a fetch; `0x400500,r,8,0x7ffd3040` |

use foldhash::HashSet;

use super::{address, din};
use crate::detect::{Head, Options, commonest};
use crate::error::{ReadError, Result};
use crate::events::{Batch, Op, Parsed, Reason};
use crate::formats::plan::ParsePlan;
use crate::formats::{Fit, FormatInfo};
use crate::text::shapes::{is_identifier, is_plainly_hex};
use crate::text::{decimal, hex, is_numeric};

pub(super) const INFO: FormatInfo = FormatInfo {
    name: "memory",
    description: "Memory traces of an operation and a hex address (Pin, DynamoRIO, Ramulator)",
    binary: false,
    recognise: |head| {
        let is_other = || [address::INFO, din::INFO].iter().any(|format| (format.recognise)(head) >= Fit::Likely);
        Fit::Likely.when(Layout::of(head).is_some_and(|layout| layout.is_hex) && !is_other())
    },
    open,
};

const MAX_FIELDS: usize = 6;

/// DynamoRIO's first line.
const HEADER: &[u8] = b"Format: <";

#[derive(Clone)]
struct Layout {
    op: usize,
    address: usize,
    size: Option<usize>,
    is_hex: bool,
    /// Whether any other word in the operation's place is an instruction's name.
    names_instructions: bool,
    doubt: Option<String>,
}

fn fields(line: &[u8]) -> impl Iterator<Item = &[u8]> {
    line.split(|byte| matches!(byte, b' ' | b'\t' | b',' | b':')).filter(|field| !field.is_empty())
}

pub(super) fn access_kind(word: &[u8]) -> Option<Op> {
    let is_in = |names: &str| names.split(' ').any(|name| word.eq_ignore_ascii_case(name.as_bytes()));
    match word {
        b"r" | b"R" | b"l" | b"L" => Some(Op::Read),
        b"w" | b"W" | b"s" | b"S" => Some(Op::Write),
        _ if is_in("read rd ld load p_mem_rd p_lock_rd") => Some(Op::Read),
        _ if is_in("write wr st store p_mem_wr p_lock_wr") => Some(Op::Write),
        _ => is_in("i ifetch fetch p_fetch").then_some(Op::Fetch),
    }
}

impl Layout {
    fn of(head: &Head) -> Option<Self> {
        let lines: Vec<&[u8]> = head.data_lines().into_iter().filter(|line| !line.starts_with(HEADER)).collect();
        let mut rows: Vec<Vec<&[u8]>> = lines.iter().map(|line| fields(line).take(MAX_FIELDS + 1).collect()).collect();
        let width = commonest(rows.iter().map(Vec::len)).filter(|width| (2..=MAX_FIELDS).contains(width))?;
        rows.retain(|row| row.len() == width);
        let column = |at: usize| rows.iter().map(move |row| row[at]);
        let nearly_all = |at: usize, test: &dyn Fn(&[u8]) -> bool| {
            column(at).filter(|field| test(field)).count() * 10 >= rows.len() * 9 && rows.len() * 2 >= lines.len()
        };
        let first_ends_in_colon = crate::text::words(lines[0]).next().is_some_and(|word| word.ends_with(b":"));
        let is_dynamorio = head.bytes.starts_with(HEADER) || column(width - 1).any(|word| access_kind(word).is_some());
        let names_instructions = width == 3 && first_ends_in_colon && is_dynamorio && nearly_all(2, &is_identifier);
        let op = (0..width)
            .find(|&at| nearly_all(at, &|word| access_kind(word).is_some()) || names_instructions && at == 2)?;
        let numbers: Vec<usize> = (0..width).filter(|&at| at != op).collect();
        if !numbers.iter().all(|&at| nearly_all(at, &|field| hex(field).is_some() || is_numeric(field))) {
            return None;
        }
        // Short words such as `b2` are names as often as numbers.
        let is_long = |field: &[u8]| field.len() >= 4 || field.starts_with(b"0x");
        let is_address = |&at: &usize| {
            column(at).any(is_plainly_hex) && column(at).filter(|field| is_long(field)).count() * 2 >= rows.len()
        };
        let addresses: Vec<usize> = numbers.iter().copied().filter(is_address).collect();
        let distinct = |at: usize| column(at).collect::<HashSet<_>>().len();
        let address = addresses.last().copied().or(numbers
            .iter()
            .copied()
            .rev()
            .max_by_key(|&at| column(at).filter_map(decimal).max()))?;
        let is_size = |&at: &usize| {
            let is_width = |field: &[u8]| decimal(field).is_some_and(|bytes| bytes.is_power_of_two() && bytes <= 512);
            names_instructions || at > 0 && nearly_all(at, &is_width) && !column(at).any(|field| field == b"0")
        };
        let size = numbers.iter().copied().filter(|at| *at != address && !addresses.contains(at)).find(is_size);

        let has_program_counter =
            addresses.len() == 2 && addresses[0] == 0 && (first_ends_in_colon || head.bytes.starts_with(HEADER));
        let is_scope = |&&at: &&usize| {
            let only_grows = column(at).map(crate::text::real).is_sorted();
            at != address
                && Some(at) != size
                && !addresses.contains(&at)
                && (2..=64).contains(&distinct(at))
                && !only_grows
        };
        let doubt = if addresses.len() > 1 && !has_program_counter {
            Some(format!("the lines hold several addresses, and field {} is taken for the one accessed", address + 1))
        } else {
            let scope = numbers.iter().filter(is_scope).find(|&&at| at < address || distinct(at) <= 8);
            scope.map(|at| {
                format!("field {} may be a process, whose addresses are its own, and is not in the key", at + 1)
            })
        };
        Some(Self { op, address, size, is_hex: !addresses.is_empty(), names_instructions, doubt })
    }

    fn parse(&self, line: &[u8], batch: &mut Batch) -> Parsed {
        let mut found = fields(line);
        let row: [&[u8]; MAX_FIELDS] = std::array::from_fn(|_| found.next().unwrap_or_default());
        let op =
            access_kind(row[self.op]).or((self.names_instructions && !row[self.op].is_empty()).then_some(Op::Fetch));
        let address = if self.is_hex { hex(row[self.address]) } else { decimal(row[self.address]) };
        match (op, address, self.size.map_or(Some(1), |at| decimal(row[at]))) {
            (Some(op), Some(address), Some(len)) => batch.bytes(op, b"", address, len)?,
            _ if line.starts_with(HEADER) => batch.skip(Reason::Header),
            _ => {
                let (op, address) = (self.op + 1, self.address + 1);
                return Err(format!(
                    "expected an operation such as R or W in field {op}, and an address in field {address}"
                ));
            }
        }
        Ok(())
    }
}

fn open(head: &Head, options: &Options) -> Result<ParsePlan> {
    let layout = Layout::of(head).ok_or_else(|| {
        ReadError::malformed(format!("expected an operation such as R or W, and an address. {}", head.excerpt()))
    })?;
    let Layout { op, address, size, doubt, .. } = layout.clone();
    let length = size.map(|size| format!(", for the bytes in field {}", size + 1)).unwrap_or_default();
    let plan = ParsePlan::lines(move |line, batch| layout.parse(line, batch));
    let mut plan =
        plan.key(format!("the blocks at field {}{length}", address + 1)).ops(format!("field {}", op + 1)).blocks_of(64);
    let cure = "`key_column` with `block_size=64` names the fields, and `format=memory` confirms this reading";
    plan.doubts.extend(doubt.filter(|_| !options.names_format()).map(|doubt| format!("{doubt}; {cure}")));
    Ok(plan)
}
