//! Signs, in the first records, that a guessed role is wrong or that the key lacks a part.
//!
//! Each doubt names the setting that settles it. A column that the user named is believed.

use super::key::{ENOUGH_ROWS, holds_lists};
use super::{KeyForm, Roles, size, web};
use crate::detect::{Options, addresses_share_lines};
use crate::events::Sizes;
use crate::formats::tables::candidates::ColumnCandidates;
use crate::formats::tables::operations::scsi_operation;
use crate::formats::tables::vocabulary::{
    BUCKET, FILE, MEMORY_ADDRESS, PAGE, PART, POSITION, PROCESS, REPEATS, SCOPE, SURE_KEY, SURE_OP, VOLUME, WEAK_KEY,
    normalise,
};
use crate::formats::web::http::{is_url, split_request};
use crate::text::shapes::is_ip_address;
use crate::text::{address, contains, decimal, hex, is_numeric};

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
        doubts.extend(wrong_key.or_else(|| evidence.scope_left_out()).or_else(|| evidence.part_left_out()));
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

    fn the_key(&self) -> String {
        self.candidates.list(self.key.clone())
    }

    fn choose_key(&self, finding: String, other: Vec<usize>) -> String {
        let (same, other) = (self.candidates.spell(self.key.clone()), self.candidates.spell(other));
        format!("{finding}; settle it with `key_column={other}` or `key_column={same}`")
    }

    /// A name such as `id` was all there was to go by, and another column behaves more like a key.
    fn rival_key(&self) -> Option<String> {
        let Self { candidates, main, .. } = *self;
        if !candidates.is_named(main, WEAK_KEY) || self.roles.is_web_log {
            return None;
        }
        let (rows, distinct) = (candidates.rows(), candidates.distinct(&self.key));
        let is_client = candidates.mostly(main, is_ip_address);
        let is_rival = |column: usize| {
            let (name, its_distinct) = (normalise(&candidates.names[column]), candidates.distinct(&[column]));
            let may_be_key = !candidates.mostly(column, is_numeric) || name.ends_with("id") || name.ends_with("key");
            let repeats = rows >= ENOUGH_ROWS && its_distinct > 2 && its_distinct * 10 <= rows * 9;
            holds_lists(candidates, column) && candidates.is_filled(column) && !web::is_target_column(candidates, main)
                || repeats && (distinct == rows || may_be_key && (is_client || its_distinct >= 3 * distinct))
        };
        let rival = self.unused(|column| is_rival(column) && !candidates.mostly(column, is_numeric));
        let rival = rival.or_else(|| self.unused(is_rival))?;
        let finding = format!(
            "the key is taken from {} for its name alone, and may be {}",
            self.the_key(),
            candidates.describe(rival)
        );
        Some(self.choose_key(finding, vec![rival]))
    }

    /// A list of fixed length may be the parts of one key.
    fn tuple_key(&self) -> Option<String> {
        let KeyForm::List(list) = self.roles.key_form else { return None };
        let commas = |value: &[u8]| value.iter().filter(|&&byte| byte == b',').count();
        let first = self.candidates.values(list).next().map(commas);
        let is_fixed = self.candidates.values(list).all(|value| Some(commas(value)) == first);
        (is_fixed && !self.candidates.names[list].ends_with('s')).then(|| {
            format!(
                "each element of {} is read as a request, but every list has one length and may be one key; \
                 `key_column={}` confirms the elements, and `pattern` can take the list whole",
                self.candidates.describe(list),
                self.candidates.spell([list])
            )
        })
    }

    /// Another column holds paths that tell apart what the key does not.
    fn rival_target(&self) -> Option<String> {
        let Self { candidates, main, .. } = *self;
        let is_web = self.roles.is_web_log;
        let is_plain_key =
            self.roles.op.is_some() && self.roles.status.is_some() && !candidates.is_named(main, "cachekey");
        if web::holds_request_lines(candidates, main) || !is_web && !is_plain_key {
            return None;
        }
        let is_path = |value: &[u8]| value.starts_with(b"/") || split_request(value).is_some();
        let rival = web::targets(candidates).into_iter().find(|&column| {
            self.unused.contains(&column)
                && (!is_web || candidates.mostly(column, is_path))
                && candidates.splits(&self.key, column)
        })?;
        let finding = format!(
            "the key is taken from {}, but {} may be what was requested",
            self.the_key(),
            candidates.describe(rival)
        );
        Some(self.choose_key(finding, vec![rival]))
    }

    /// One key occurs under several hosts, files, devices, processes or buckets.
    fn scope_left_out(&self) -> Option<String> {
        let Self { candidates, main, .. } = *self;
        let is_local = [POSITION, PAGE, MEMORY_ADDRESS].iter().any(|names| candidates.is_named(main, names));
        let scope = if web::is_target_column(candidates, main) {
            let has_site = matches!(&self.roles.key_form, KeyForm::Web(web) if web.host.is_some_and(|host| !candidates.names[host].is_empty()));
            let has_urls = candidates.mostly(main, |value| contains(value, b"://"));
            let dotted: Vec<usize> = web::dotted_columns(candidates, main).collect();
            let may_be_site = |column| dotted.contains(&column) || web::is_called_host(candidates, column);
            self.unused(|column| !has_site && !has_urls && may_be_site(column) && candidates.splits(&self.key, column))
        } else {
            let is_memory = candidates.is_named(main, PAGE) || candidates.is_named(main, MEMORY_ADDRESS);
            let is_scope = |column| {
                [VOLUME, BUCKET, SCOPE].iter().any(|names| candidates.is_named(column, names))
                    || is_local && candidates.is_named(column, FILE)
                    || is_memory && candidates.is_named(column, PROCESS)
            };
            // Positions in two files are bound to meet, even if the first records do not show it.
            let matters = |column| candidates.splits(&self.key, column) || is_local && candidates.varies(column);
            self.unused(|column| is_scope(column) && !candidates.mostly(column, is_ip_address) && matters(column))
        }?;
        let finding = format!(
            "the key is taken from {}, but the same key may be another object under another value of {}",
            self.the_key(),
            candidates.describe(scope)
        );
        Some(self.choose_key(finding, [scope].into_iter().chain(self.key.clone()).collect()))
    }

    /// The site is in the log, but not where it can be joined to every path.
    fn site_left_out(&self) -> Option<String> {
        let Self { candidates, main, .. } = *self;
        let has_host = matches!(&self.roles.key_form, KeyForm::Web(web) if web.host.is_some());
        if has_host || !self.roles.is_web_log {
            return None;
        }
        let urls = candidates.share(main, |value| is_url(split_request(value).map_or(value, |(_, target)| target)));
        let finding = match self.unused(|column| urls < 0.9 && web::hides_several_hosts(candidates, column)) {
            Some(headers) => format!("the key lacks the host, of which {} holds several", candidates.describe(headers)),
            None if (0.1..0.9).contains(&urls) => {
                "some targets are URLs and some are paths, so one object may have two keys".into()
            }
            None => return None,
        };
        Some(format!(
            "{finding}; `pattern` can pick out the key, and `key_column={}` confirms it",
            candidates.spell(self.key.clone())
        ))
    }

    /// Requests for different parts of an object count as requests for all of it.
    fn part_left_out(&self) -> Option<String> {
        let candidates = self.candidates;
        let is_part = |column| candidates.is_named(column, PART) && candidates.splits(&self.key, column);
        // The offset of a record in its log only grows.
        let part = self.unused(|column| is_part(column) && !super::key::never_falls(candidates, column))?;
        let finding = format!(
            "the key is taken from {}, but requests for it differ in {}",
            self.the_key(),
            candidates.describe(part)
        );
        Some(self.choose_key(finding, self.key.iter().copied().chain([part]).collect()))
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
            candidates.is_named(column, SURE_OP)
                && candidates.varies(column)
                && !candidates.nearly_all(column, |value| scsi_operation(value).is_some())
        };
        // Reads and writes of a disk or of memory all count, whatever they are called.
        let counts_all = [POSITION, PAGE, MEMORY_ADDRESS].iter().any(|names| candidates.is_named(self.main, names));
        let column = self.unused(is_unread).filter(|_| !counts_all || candidates.is_named(self.main, SURE_KEY))?;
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
