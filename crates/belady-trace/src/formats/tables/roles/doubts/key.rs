//! Signs that a guessed key is the wrong column, or lacks a part.

use super::{Evidence, FEW};
use crate::formats::tables::operations::operation;
use crate::formats::tables::roles::key::{ENOUGH_ROWS, holds_lists, never_falls};
use crate::formats::tables::roles::{KeyForm, size, web};
use crate::formats::tables::vocabulary::{
    BUCKET, FILE, MEMORY_ADDRESS, PAGE, PART, POSITION, PROCESS, SCOPE, VOLUME, WEAK_KEY, normalise,
};
use crate::formats::web::http::{is_url, split_request};
use crate::text::shapes::{is_identifier, is_ip_address};
use crate::text::{contains, is_numeric};

impl Evidence<'_> {
    fn the_key(&self) -> String {
        self.candidates.list(self.key.clone())
    }

    fn choose_key(&self, finding: String, other: Vec<usize>) -> String {
        let (same, other) = (self.candidates.spell(self.key.clone()), self.candidates.spell(other));
        format!("{finding}; settle it with `key_column={other}` or `key_column={same}`")
    }

    /// A name such as `id` was all there was to go by, and another column behaves more like a key.
    pub fn rival_key(&self) -> Option<String> {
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
                || repeats
                    && (distinct == rows
                        || distinct <= 3 && its_distinct >= 3 * distinct
                        || may_be_key && (is_client || its_distinct >= 3 * distinct))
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
    pub fn tuple_key(&self) -> Option<String> {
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
    pub fn rival_target(&self) -> Option<String> {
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
    pub fn scope_left_out(&self) -> Option<String> {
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
    pub fn site_left_out(&self) -> Option<String> {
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
    pub fn part_left_out(&self) -> Option<String> {
        let candidates = self.candidates;
        let is_part = |column| candidates.is_named(column, PART) && candidates.splits(&self.key, column);
        // The offset of a record in its log only grows.
        let part = self.unused(|column| is_part(column) && !never_falls(candidates, column))?;
        let finding = format!(
            "the key is taken from {}, but requests for it differ in {}",
            self.the_key(),
            candidates.describe(part)
        );
        Some(self.choose_key(finding, self.key.iter().copied().chain([part]).collect()))
    }

    /// A key has several sizes, but only one under each value of another column, whatever that is called.
    pub fn sizes_tell_objects_apart(&self) -> Option<String> {
        let candidates = self.candidates;
        let [size] = self.roles.sizes[..] else { return None };
        let is_length = matches!(self.roles.key_form, KeyForm::Address { .. });
        size::unsteadiness(candidates, &self.key, size.column).filter(|&share| share >= 0.25 && !is_length)?;
        let with = |column| -> Vec<usize> { [column].into_iter().chain(self.key.clone()).collect() };
        // Clients differ in what they accept, and so in the bytes that they are sent.
        let is_word = |value: &[u8]| is_identifier(value) && operation(value).is_none();
        let scope = self.unused(|column| {
            candidates.nearly_all(column, is_word)
                && candidates.distinct(&[column]) <= FEW
                && candidates.at_repeats(&with(column), size.column).len() >= ENOUGH_ROWS
                && size::unsteadiness(candidates, &with(column), size.column) == Some(0.0)
        })?;
        let finding = format!(
            "the key is taken from {}, but its size depends on {}, which may be part of it",
            self.the_key(),
            candidates.describe(scope)
        );
        Some(self.choose_key(finding, with(scope)))
    }
}
