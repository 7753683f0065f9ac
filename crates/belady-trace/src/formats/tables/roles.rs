//! Which named or numbered column plays which part, for tables and JSON Lines alike.

use super::vocabulary;
use super::vocabulary::{IN_SECTORS, KEY, ON_A_VOLUME, OP, SIZE, TIME, VOLUME, normalise};
use crate::detect::{Options, at_least_half};
use crate::error::{ReadError, Result};
use crate::events::{Batch, Op, Parsed, RecordRules, Sizes, parse_address, sector_offset, whole_number};
use crate::formats::plan::ParsePlan;
use crate::text::escape::{from_cell, quote};
use crate::text::{c_number, hex_byte, real};

/// The column that our own CSV files add when a key is [escaped](crate::text::escape::to_cell).
pub(crate) const ESCAPED_COLUMN: &str = "key_escaped";

/// The columns on candidates.
pub(crate) struct ColumnCandidates<'a> {
    /// Empty if there is no header.
    pub names: &'a [String],
    /// Each column's first values.
    pub samples: Vec<Vec<&'a [u8]>>,
    /// The input's first records, for messages.
    pub excerpt: String,
}

#[derive(Clone, Default)]
pub(crate) struct Roles {
    pub key: Vec<usize>,
    pub size: Option<usize>,
    /// A key's own length, which is added to a size that is not zero.
    pub key_size: Option<usize>,
    pub time: Option<usize>,
    pub op: Option<usize>,
    pub count: Option<usize>,
    escaped: Option<usize>,
    key_in_sectors: bool,
    c_numbers: bool,
    joined: Vec<u8>,
}

impl ColumnCandidates<'_> {
    fn describe(&self, column: usize) -> String {
        let name = self.names.get(column).map(|name| format!(" ({name})"));
        format!("column {}{}", column + 1, name.unwrap_or_default())
    }

    fn list(&self, columns: impl IntoIterator<Item = usize>) -> String {
        columns.into_iter().take(40).map(|column| self.describe(column)).collect::<Vec<_>>().join(", ")
    }

    /// The column that the user named, or numbered from 1.
    pub fn find(&self, wanted: &str, flag: &str) -> Result<usize> {
        let numbered = wanted.parse::<usize>().ok().and_then(|number| number.checked_sub(1));
        let named = |same: &dyn Fn(&str) -> bool| -> Vec<usize> {
            (0..self.names.len()).filter(|&column| same(&self.names[column])).collect()
        };
        let mut found = numbered
            .filter(|&column| column < self.samples.len())
            .map_or_else(|| named(&|name| name == wanted), |column| vec![column]);
        if found.is_empty() {
            found = named(&|name| normalise(name) == normalise(wanted));
        }
        let (problem, choices) = match found[..] {
            [column] => return Ok(column),
            [] => ("matches no column", self.list(0..self.samples.len())),
            _ => ("matches several columns", self.list(found)),
        };
        Err(ReadError::invalid(format!(
            "{flag} {wanted:?} {problem}; give the name or number of one of: {choices}. {}",
            self.excerpt
        )))
    }

    fn unclear(&self, role: &str, candidates: Vec<usize>) -> ReadError {
        ReadError::ambiguous(format!(
            "it is unclear which column is the {role}. {}\nSettle it with `{role}_column` and the name or number of one of: {}",
            self.excerpt,
            self.list(candidates)
        ))
    }

    fn guess_key(&self) -> Result<Vec<usize>> {
        let key = match vocabulary::matches(self.names, KEY)[..] {
            [key] => key,
            [] if self.samples.len() == 1 => return Ok(vec![0]),
            [] => return Err(self.unclear("key", (0..self.samples.len()).collect())),
            ref several => return Err(self.unclear("key", several.to_vec())),
        };
        let is = |column: usize, names: &[&str]| names.contains(&normalise(&self.names[column]).as_str());
        let volumes = (0..self.names.len()).filter(|&column| is(key, ON_A_VOLUME) && is(column, VOLUME));
        Ok(volumes.chain([key]).collect())
    }
}

impl Roles {
    pub fn assign(candidates: &ColumnCandidates, options: &Options) -> Result<Self> {
        let given = &options.columns;
        let find = |wanted: &Option<String>, flag| wanted.as_ref().map(|name| candidates.find(name, flag)).transpose();
        let key: Vec<usize> = match given.key.is_empty() {
            true => candidates.guess_key()?,
            false => given.key.iter().map(|name| candidates.find(name, "`key_column`")).collect::<Result<_>>()?,
        };
        let guess = |tiers| -> Vec<usize> {
            vocabulary::matches(candidates.names, tiers).into_iter().filter(|column| !key.contains(column)).collect()
        };
        let needs_size = options.events.sizes_needed() == Sizes::Required || options.events.block_size.is_some();
        let size = match (find(&given.size, "`size_column`")?, guess(SIZE)) {
            (None, several) if several.len() > 1 && needs_size => return Err(candidates.unclear("size", several)),
            (size, guessed) => size.or(guessed.first().copied().filter(|_| guessed.len() == 1)),
        };
        // Bare SCSI codes look like any other number, so they count only when operations were asked about.
        let is_op =
            |value: &&[u8]| Op::from_word(value).is_some() || options.events.ops.is_some() && scsi_op(value).is_some();
        let guessed_op =
            guess(OP).into_iter().find(|&column| at_least_half(candidates.samples[column].iter().map(is_op)));
        let count = find(&given.count, "`count_column`")?;
        if count.is_some() && options.events.block_size.is_some() {
            return Err(ReadError::invalid("a repeat count cannot be combined with `block_size`"));
        }
        let address_name = key.last().and_then(|&column| candidates.names.get(column));
        Ok(Self {
            size,
            time: find(&given.time, "`time_column`")?.or(guess(TIME).first().copied()),
            op: find(&given.op, "`op_column`")?.or(guessed_op.filter(|_| !options.every_row_counts)),
            count,
            escaped: candidates.names.iter().position(|name| name == ESCAPED_COLUMN),
            key_in_sectors: options.events.block_size.is_some()
                && address_name.is_some_and(|name| IN_SECTORS.contains(&normalise(name).as_str())),
            c_numbers: options.c_numbers,
            key,
            ..Self::default()
        })
    }

    /// Every column with a part.
    pub fn columns(&self) -> impl Iterator<Item = usize> {
        let single = [self.size, self.key_size, self.time, self.op, self.count, self.escaped];
        self.key.iter().copied().chain(single.into_iter().flatten())
    }

    /// The key's column, if every record is one read of whatever stands there.
    pub fn plain_key(&self, rules: &RecordRules) -> Option<usize> {
        let has_more = [self.key_size, self.op, self.count, self.escaped].iter().any(Option::is_some) || self.c_numbers;
        (self.key.len() == 1 && !has_more && rules.takes_reads_as_they_are()).then(|| self.key[0])
    }

    /// Adds to a layout what was understood.
    pub fn describe(&self, candidates: &ColumnCandidates, mut plan: ParsePlan) -> ParsePlan {
        let unit = if self.key_in_sectors { ", in 512-byte sectors" } else { "" };
        plan = plan.key(candidates.list(self.key.clone()) + unit);
        if let Some(size) = self.size {
            let plus = self.key_size.map(|column| format!(" plus {}", candidates.describe(column)));
            plan = plan.sizes(candidates.describe(size) + &plus.unwrap_or_default());
        }
        if let Some(op) = self.op {
            plan = plan.ops(candidates.describe(op));
        }
        for (role, column) in [("time", self.time), ("count", self.count)] {
            if let Some(column) = column {
                plan = plan.field(role, candidates.describe(column));
            }
        }
        let first_time = self.time.and_then(|column| candidates.samples[column].first());
        if first_time.is_some_and(|time| real(time).is_none()) { plan.seconds() } else { plan }
    }

    /// Emits the record whose fields `get` gives.
    #[inline(always)]
    pub fn emit<'a>(&mut self, get: impl Fn(usize) -> &'a [u8], batch: &mut Batch) -> Parsed {
        if let Some(column) = self.time.filter(|_| batch.rules.times) {
            batch.time_text(get(column));
        }
        let op = self.op.map_or(Op::Read, |column| {
            Op::from_word(get(column)).or_else(|| scsi_op(get(column))).unwrap_or(Op::Other)
        });
        if batch.rules.block_size.is_some() {
            return self.emit_blocks(op, get, batch);
        }
        let mut size = self.size.map_or(Ok(0), |column| batch.size(get(column)))?;
        if let Some(column) = self.key_size.filter(|_| size > 0) {
            size = size.saturating_add(batch.size(get(column))?);
        }
        let count = self.count.map_or(Ok(1), |column| whole_number(get(column), "count"))?;
        let [column] = self.key[..] else {
            join(&self.key, &get, &mut self.joined);
            return batch.repeated_key(op, &self.joined, size, count);
        };
        let key = get(column);
        if self.c_numbers {
            let number =
                c_number(key).ok_or_else(|| format!("obj-id-is-num is set, and {} is no number", quote(key)))?;
            batch.repeated_key(op, itoa::Buffer::new().format(number).as_bytes(), size, count)
        } else if self.escaped.is_some_and(|flag| get(flag) == b"1") {
            batch.repeated_key(op, &from_cell(key), size, count)
        } else {
            batch.repeated_key(op, key, size, count)
        }
    }

    /// The key's last column is an address, and any before it name the volume.
    fn emit_blocks<'a>(&mut self, op: Op, get: impl Fn(usize) -> &'a [u8], batch: &mut Batch) -> Parsed {
        let Some((&address, volume)) = self.key.split_last() else { return Ok(()) };
        let address = parse_address(get(address))?;
        let offset = if self.key_in_sectors { sector_offset(address)? } else { address };
        let len = self.size.map_or(Ok(1), |column| whole_number(get(column), "size"))?;
        join(volume, &get, &mut self.joined);
        batch.bytes(op, &self.joined, offset, len)
    }
}

/// Joins with `|`, escaping it within the parts, so that different parts never make the same key.
fn join<'a>(columns: &[usize], get: impl Fn(usize) -> &'a [u8], joined: &mut Vec<u8>) {
    joined.clear();
    for &column in columns {
        for &byte in get(column) {
            if matches!(byte, b'|' | b'\\') {
                joined.push(b'\\');
            }
            joined.push(byte);
        }
        joined.push(b'|');
    }
    joined.pop();
}

fn scsi_op(field: &[u8]) -> Option<Op> {
    Some(Op::from_scsi(hex_byte(field)?.into())).filter(|&op| op != Op::Other)
}
