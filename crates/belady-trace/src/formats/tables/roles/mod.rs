//! The one path from fields to roles, whatever carries the fields.
//!
//! A carrier offers its [columns](ColumnCandidates). [`Roles::assign`] gives each role a column, from the user's
//! settings, the names and the values, and notes what is in doubt. An [`Emitter`] then turns records into events.

mod doubts;
mod emit;
mod key;
mod notes;
mod size;
mod web;

pub(crate) use self::emit::{Emitter, PlainColumns};
pub(crate) use self::key::{names_a_key, values_show_a_key};
use self::notes::Notes;
use self::size::SizeColumn;
use self::web::WebKey;
use super::candidates::ColumnCandidates;
use super::operations::{operation, scsi_operation};
use super::vocabulary::{IN_SECTORS, OP};
use crate::detect::Options;
use crate::error::{ReadError, Result};
use crate::events::{Op, Sizes};
use crate::formats::plan::ParsePlan;
use crate::formats::web::access_log::AccessLog;
use crate::formats::web::http::cache_outcome;
use crate::text::hex;
use crate::text::shapes::is_plainly_hex;

/// The column that our own CSV files add when a key is [escaped](crate::text::escape::to_cell).
pub(crate) const ESCAPED_COLUMN: &str = "key_escaped";

type OpWords = fn(&[u8]) -> Option<Op>;

#[derive(Clone, Default)]
pub(crate) struct Roles {
    /// With a block size, the last is an address and any before it name the volume.
    pub key: Vec<usize>,
    pub key_form: KeyForm,
    /// These are added up.
    sizes: Vec<SizeColumn>,
    /// A key's own length, which is added to a size that is not zero.
    pub key_size: Option<usize>,
    pub op: Option<usize>,
    /// What the words in `op` mean, if not the usual.
    pub op_words: Option<OpWords>,
    /// The HTTP status, by which a refused write or delete is known.
    status: Option<usize>,
    pub count: Option<usize>,
    notes: Notes,
    /// Whether the records are those of a web server.
    pub is_web_log: bool,
    pub doubts: Vec<String>,
}

/// How the values in the key's columns make keys.
#[derive(Clone, Default)]
pub(crate) enum KeyForm {
    #[default]
    AsWritten,
    /// Our own CSV, in which this column says whether the key is escaped.
    Escaped(usize),
    /// A number by C's rules, as libCacheSim's `obj-id-is-num` asks.
    CNumber,
    /// This column holds a list, and each element makes a request.
    List(usize),
    /// An address in units of so many bytes, to be turned into blocks.
    Address {
        unit: u64,
        is_hex: bool,
    },
    Web(WebKey),
    /// A whole line of an access log.
    LogLine(Box<AccessLog>),
}

impl Roles {
    pub fn assign(candidates: &ColumnCandidates, options: &Options) -> Result<Self> {
        let given = &options.columns;
        let find = |wanted: &Option<String>, setting| wanted.as_ref().map(|name| candidates.find(name, setting));
        let mut roles = Self::default();
        let mut address_unit = None;
        for name in &given.key {
            let (column, unit) = find_with_factor(candidates, name, "key_column")?;
            if unit.is_some() && options.events.block_size.is_none() {
                return Err(ReadError::invalid(format!(
                    "`key_column` {name:?} is an address, which needs `block_size`"
                )));
            }
            roles.key.push(column);
            address_unit = unit;
        }
        let exchange = web::Exchange::find(candidates);
        if given.key.is_empty() {
            (roles.key, roles.key_form) = key::guess(candidates, &exchange, options)?;
        }
        if let KeyForm::LogLine(log) = &roles.key_form {
            return Ok(Self { is_web_log: true, doubts: log.roles.doubts.clone(), ..roles });
        }
        roles.key_form = roles.form_of_key(candidates, address_unit, options);
        roles.is_web_log = exchange.is_evident() && web::is_target_column(candidates, roles.key[roles.key.len() - 1]);
        roles.status = exchange.status;
        roles.op = match find(&given.op, "op_column").transpose()? {
            None if !options.every_row_counts => exchange.method.or_else(|| roles.guess_op(candidates, options)),
            named => named,
        };
        roles.op = roles.op.filter(|op| given.op.is_some() || !roles.key.contains(op));
        roles.count = find(&given.count, "count_column").transpose()?;
        roles.notes = Notes::assign(candidates, &roles.key, options)?;
        roles.sizes = size::assign(candidates, &roles, options)?;
        roles.doubts = doubts::about(candidates, &roles, options);
        Ok(roles)
    }

    fn form_of_key(&self, candidates: &ColumnCandidates, address_unit: Option<u64>, options: &Options) -> KeyForm {
        let last = self.key[self.key.len() - 1];
        if options.events.block_size.is_some() {
            let unit = address_unit.unwrap_or(if candidates.is_named(last, IN_SECTORS) { 512 } else { 1 });
            let is_bare_hex = |value: &[u8]| is_plainly_hex(value) && !value.to_ascii_lowercase().starts_with(b"0x");
            let is_hex =
                candidates.values(last).any(is_bare_hex) && candidates.nearly_all(last, |value| hex(value).is_some());
            return KeyForm::Address { unit, is_hex };
        }
        let escaped = candidates.names.iter().position(|name| name == ESCAPED_COLUMN);
        let list = self.key.iter().copied().find(|&column| key::holds_lists(candidates, column));
        // A pattern marks out the key itself.
        let list = list.filter(|_| !candidates.believed);
        match (&self.key[..], escaped, list) {
            _ if !matches!(self.key_form, KeyForm::AsWritten) => self.key_form.clone(),
            ([_], ..) if options.c_numbers => KeyForm::CNumber,
            ([_], Some(flag), _) => KeyForm::Escaped(flag),
            (_, _, Some(list)) => KeyForm::List(list),
            (&[column], ..) if !candidates.is_named(column, "key") && web::holds_request_lines(candidates, column) => {
                KeyForm::Web(WebKey { is_request_line: true, ..WebKey::default() })
            }
            _ => KeyForm::AsWritten,
        }
    }

    fn guess_op(&self, candidates: &ColumnCandidates, options: &Options) -> Option<usize> {
        // Bare SCSI codes look like any other number, so they count only when operations were asked about.
        let is_op = |value: &[u8]| {
            operation(value).is_some() || options.events.ops.is_some() && scsi_operation(value).is_some()
        };
        let is_free = |column: usize| !self.key.contains(&column);
        let holds_ops = |column| is_free(column) && candidates.mostly(column, is_op);
        let named = candidates.named_at_any_depth(OP, holds_ops).first().copied();
        named.or_else(|| candidates.all().find(|&column| is_free(column) && values_are_operations(candidates, column)))
    }

    /// The columns that make the key.
    pub fn key_columns(&self) -> Vec<usize> {
        match &self.key_form {
            KeyForm::Web(web) => web.host.into_iter().chain(self.key.clone()).chain(web.query).collect(),
            _ => self.key.clone(),
        }
    }

    /// Every column with a role.
    pub fn columns(&self) -> Vec<usize> {
        let escaped = if let KeyForm::Escaped(flag) = self.key_form { Some(flag) } else { None };
        let single = [self.key_size, self.op, self.count, escaped, self.status].into_iter().flatten();
        let sizes = self.sizes.iter().map(|size| size.column);
        let mut columns: Vec<usize> =
            single.chain(sizes).chain(self.key_columns()).chain(self.notes.columns()).collect();
        columns.sort_unstable();
        columns.dedup();
        columns
    }

    /// The columns without which a record means nothing.
    pub fn main_columns(&self) -> Vec<usize> {
        let sizes = self.sizes.iter().map(|size| size.column);
        [self.key_size, self.op, self.count].into_iter().flatten().chain(sizes).chain(self.key.clone()).collect()
    }

    /// These roles less those that the job has no use for, so that their fields need not be found.
    fn needed(&self, options: &Options) -> Self {
        let mut roles = self.clone();
        if options.events.sizes_needed() == Sizes::Ignored && options.events.block_size.is_none() {
            (roles.sizes, roles.key_size) = (Vec::new(), None);
        }
        roles.notes.keep_needed(options);
        let has_ops =
            roles.op.is_some() || matches!(roles.key_form, KeyForm::Web(WebKey { is_request_line: true, .. }));
        roles.status = roles.status.filter(|_| has_ops);
        roles
    }

    /// The columns that an [emitter](Self::emitter) asks for.
    pub fn columns_read(&self, options: &Options) -> Vec<usize> {
        self.needed(options).columns()
    }

    pub fn emitter(&self, options: &Options) -> Emitter {
        Emitter::new(self.needed(options))
    }

    pub fn status(&self) -> Option<usize> {
        self.status
    }

    /// Adds to a plan what was understood.
    pub fn describe(&self, candidates: &ColumnCandidates, plan: ParsePlan) -> ParsePlan {
        self.describe_with(&|column| candidates.describe(column), plan)
    }

    /// As [`describe`](Self::describe), for a carrier with its own way to point out a column.
    pub fn describe_with(&self, name: &dyn Fn(usize) -> String, mut plan: ParsePlan) -> ParsePlan {
        let key = self.key_columns().into_iter().map(name).collect::<Vec<_>>().join(", ");
        plan = match &self.key_form {
            KeyForm::LogLine(log) => return log.describe(plan).field("log line", key),
            KeyForm::Address { unit: 512, .. } => plan.key(key + ", in 512-byte sectors"),
            KeyForm::List(list) => plan.key(format!("{key}; each element of {} is a request", name(*list))),
            KeyForm::Web(WebKey { is_request_line: true, .. }) => plan.key(key).ops("the request's method"),
            _ => plan.key(key),
        };
        if !self.sizes.is_empty() {
            let parts = self.sizes.iter().map(|size| size.describe(name)).chain(self.key_size.map(name));
            plan = plan.sizes(parts.collect::<Vec<_>>().join(" plus "));
        }
        if let Some(op) = self.op {
            plan = plan.ops(name(op));
        }
        if let Some(count) = self.count {
            plan = plan.field("count", name(count));
        }
        plan.doubts.extend(self.doubts.clone());
        plan.web_log = self.is_web_log;
        self.notes.describe(name, plan)
    }
}

/// Whether a column holds operations, whatever it is called. Hits and misses alone are outcomes.
fn values_are_operations(candidates: &ColumnCandidates, column: usize) -> bool {
    let is_read = |value: &[u8]| operation(value) == Some(Op::Read);
    candidates.is_filled(column)
        && candidates.nearly_all(column, |value| operation(value).is_some())
        && candidates.values(column).any(is_read)
        && candidates.share(column, |value| cache_outcome(value).is_some()) < 1.0
}

/// The column that a setting names, and the factor after it, as in `length*512`.
fn find_with_factor(candidates: &ColumnCandidates, wanted: &str, setting: &str) -> Result<(usize, Option<u64>)> {
    let with_factor = wanted.rsplit_once('*').and_then(|(name, factor)| Some((name, factor.trim().parse().ok()?)));
    match (candidates.find(wanted, setting), with_factor) {
        (Err(_), Some((name, factor @ 1..))) => Ok((candidates.find(name.trim(), setting)?, Some(factor))),
        (found, _) => Ok((found?, None)),
    }
}
