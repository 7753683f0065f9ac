//! Signs, in the first records, that a guessed role is wrong or that the key lacks a part.
//!
//! Each doubt names the setting that settles it. A column that the user named is believed.

mod key;

use super::{KeyForm, Roles, size};
use crate::detect::{Options, addresses_share_lines};
use crate::events::Sizes;
use crate::formats::tables::candidates::ColumnCandidates;
use crate::formats::tables::operations::scsi_operation;
use crate::formats::tables::vocabulary::{LIKELY_OP, MEMORY_ADDRESS, PAGE, POSITION, REPEATS, SURE_OP};
use crate::text::{address, decimal, hex};

/// A column with no more different values than this sorts the records into kinds.
const FEW: usize = 8;

struct Evidence<'a> {
    candidates: &'a ColumnCandidates<'a>,
    roles: &'a Roles,
    options: &'a Options,
    key: Vec<usize>,
    /// The column that the key is built around.
    main: usize,
    /// The columns with no role.
    unused: Vec<usize>,
}

pub(super) fn about(candidates: &ColumnCandidates, roles: &Roles, options: &Options) -> Vec<String> {
    let used = roles.columns();
    let unused = candidates.all().filter(|column| !used.contains(column)).collect();
    let main = roles.key[roles.key.len() - 1];
    let evidence = Evidence { candidates, roles, options, key: roles.key_columns(), main, unused };
    let given = &options.columns;
    let mut doubts = Vec::new();
    if given.key.is_empty() && !candidates.believed {
        let wrong_key = evidence.rival_key().or_else(|| evidence.tuple_key()).or_else(|| evidence.rival_target());
        doubts.extend(
            wrong_key
                .or_else(|| evidence.scope_left_out())
                .or_else(|| evidence.part_left_out())
                .or_else(|| evidence.sizes_tell_objects_apart()),
        );
        doubts.extend(evidence.site_left_out());
        doubts.extend(evidence.bytes_as_keys());
        doubts.extend(evidence.repeats_left_out().filter(|_| given.count.is_none()));
    }
    if roles.op.is_none() && options.events.ops.is_none() && !options.every_row_counts {
        doubts.extend(evidence.operations_not_understood());
    }
    if given.size.is_none() && !candidates.believed {
        doubts.extend(evidence.rival_size().or_else(|| evidence.lengths_in_sectors()));
    }
    doubts
}

impl Evidence<'_> {
    fn unused(&self, test: impl Fn(usize) -> bool) -> Option<usize> {
        self.unused.iter().copied().find(|&column| test(column))
    }

    /// Each byte of memory counts as an object of its own.
    fn bytes_as_keys(&self) -> Option<String> {
        let Self { candidates, main, .. } = *self;
        let is_unnamed = candidates.names[main].is_empty();
        if self.options.events.block_size.is_some() || !is_unnamed && !candidates.is_named(main, MEMORY_ADDRESS) {
            return None;
        }
        let parse = if candidates.nearly_all(main, |value| address(value).is_some()) { address } else { hex };
        let addresses: Vec<u64> = candidates.values(main).map(parse).collect::<Option<_>>()?;
        addresses_share_lines(&addresses).then(|| {
            format!(
                "{} looks like byte addresses, and each is read as an object of its own; \
                 `block_size=64` groups them into cache lines, and `block_size=1` keeps them apart",
                candidates.describe(main)
            )
        })
    }

    fn repeats_left_out(&self) -> Option<String> {
        let candidates = self.candidates;
        let is_count = |column| {
            candidates.is_named(column, REPEATS)
                && candidates.nearly_all(column, |value| decimal(value).is_some())
                && candidates.values(column).any(|value| decimal(value) > Some(1))
        };
        let count = self.unused(is_count).filter(|_| self.roles.count.is_none())?;
        Some(format!(
            "each record is read as one request, but {} may say how many it stands for; `count_column={}` repeats \
             them, and `key_column={}` confirms one each. Totals for each key have lost their order, and are no trace",
            candidates.describe(count),
            candidates.spell([count]),
            candidates.spell(self.key.clone())
        ))
    }

    fn operations_not_understood(&self) -> Option<String> {
        let candidates = self.candidates;
        let is_unread = |column| {
            (candidates.is_named(column, SURE_OP)
                || candidates.is_named(column, LIKELY_OP)
                    && candidates.distinct(&[column]) <= FEW
                    && !self.roles.is_web_log)
                && candidates.varies(column)
                && !candidates.nearly_all(column, |value| scsi_operation(value).is_some())
        };
        // Reads and writes of a disk or of memory all count, whatever they are called.
        let counts_all = [POSITION, PAGE, MEMORY_ADDRESS].iter().any(|names| candidates.is_named(self.main, names));
        let column = self.unused(is_unread).filter(|_| !counts_all)?;
        Some(format!(
            "the operations in {} are not words such as get and set, so every record counts as a read; \
             `ops=all` confirms that, and `pattern` can pick out the reads",
            candidates.describe(column)
        ))
    }

    /// The size was taken for its place alone, and another column behaves more like one.
    fn rival_size(&self) -> Option<String> {
        let candidates = self.candidates;
        let [taken] = self.roles.sizes[..] else { return None };
        if self.options.events.sizes_needed() == Sizes::Ignored || !candidates.names[taken.column].is_empty() {
            return None;
        }
        let is_unsteady = size::unsteadiness(candidates, &self.key, taken.column).is_some_and(|share| share > 0.5);
        let is_better = |&column: &usize| {
            self.unused.contains(&column)
                && (is_unsteady || size::total(candidates, column) > 2.0 * size::total(candidates, taken.column))
        };
        let rival = size::steady_counts(candidates, self.roles).into_iter().find(is_better)?;
        Some(format!(
            "sizes are taken from {}, but may be in {}; settle it with `size_column`",
            candidates.describe(taken.column),
            candidates.describe(rival)
        ))
    }

    /// Disks move whole sectors, so lengths such as 8 and 16 beside a sector number are not bytes.
    fn lengths_in_sectors(&self) -> Option<String> {
        let (KeyForm::Address { unit: 512, .. }, [length]) = (&self.roles.key_form, &self.roles.sizes[..]) else {
            return None;
        };
        let is_part_of_a_sector = |value: &[u8]| decimal(value).is_some_and(|len| len % 512 != 0);
        (length.unit == 1 && self.candidates.mostly(length.column, is_part_of_a_sector)).then(|| {
            let name = self.candidates.spell([length.column]);
            format!(
                "{} is read as bytes, but its values look like counts of sectors; \
                 settle it with `size_column={name}*512` or `size_column={name}`",
                self.candidates.describe(length.column)
            )
        })
    }
}
