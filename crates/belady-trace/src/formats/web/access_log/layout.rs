//! Learns from a log's first lines which parts they have, and what each is.

use std::ops::Range;

use super::parts::{Anchor, label_and_value, parts, unquoted};
use super::vendors;
use crate::detect::{Options, at_least_half, commonest, split_prefix};
use crate::formats::tables::candidates::ColumnCandidates;
use crate::formats::tables::roles::{KeyForm, Roles};
use crate::formats::web::http::is_target;
use crate::text::escape::display;
use crate::text::shapes::{is_date_time, is_dotted_name, is_ip_address, is_site_name, split_port};
use crate::text::{decimal, find_either, words};

/// No more parts than this are looked at on either side of the request.
const MAX_PARTS: usize = 64;

/// Where a part is in its line. A user's name may hold blanks, so parts are counted towards it from both sides.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Place {
    FromStart(usize),
    /// So many parts lie between this one and the request.
    Before(usize),
    Request,
    After(usize),
    /// The virtual host before the client in the common log format, which one line may have and the next not.
    LeadingHost,
    /// The time that a container or syslog put before the line.
    PrefixTime,
}

impl Place {
    /// The part, or nothing. `line` is `whole` without its prefix.
    #[inline(always)]
    pub fn find<'a>(
        self,
        whole: &'a [u8],
        line: &'a [u8],
        request: &Range<usize>,
        before: &[Range<usize>],
        after: &[Range<usize>],
    ) -> &'a [u8] {
        let part = match self {
            Self::FromStart(index) => before.get(index),
            Self::Before(index) => before.iter().nth_back(index),
            Self::Request => Some(request),
            Self::After(index) => after.get(index),
            Self::LeadingHost => return leading_host(&line[..request.start]).unwrap_or_default(),
            Self::PrefixTime => return &whole[split_prefix(whole).time.unwrap_or_default()],
        };
        part.map_or(&[], |part| &line[part.clone()])
    }
}

/// The first word of `host client - user [time]`.
#[inline(always)]
fn leading_host(before: &[u8]) -> Option<&[u8]> {
    let end = find_either(before, 0, b' ', b' ')?;
    if before[end..].starts_with(b" - ") {
        return None;
    }
    let mut rest = words(&before[end..]);
    let (host, mut client) = (&before[..end], rest.next()?);
    while client.ends_with(b",") {
        client = rest.next()?;
    }
    let has_shape = rest.next()? == b"-" && !rest.next()?.starts_with(b"[") && !host.ends_with(b",");
    // An address with a low port is the server's; any other is one more client.
    let is_numeric = host.iter().all(|byte| !byte.is_ascii_alphabetic()) || host.contains(&b':') && is_ip_address(host);
    let is_server = !is_numeric || matches!(split_port(host), (name, Some(..10_000)) if is_ip_address(name));
    (has_shape && is_server && host[0] != b'[' && !is_date_time(host)).then_some(host)
}

struct SampleLine<'a> {
    whole: &'a [u8],
    line: &'a [u8],
    request: Range<usize>,
    before: Vec<Range<usize>>,
    after: Vec<Range<usize>>,
}

pub(super) struct Layout<'a> {
    pub places: Vec<Place>,
    pub is_labelled: Vec<bool>,
    pub has_prefix: bool,
    candidates: ColumnCandidates<'a>,
    doubts: Vec<String>,
}

impl<'a> Layout<'a> {
    pub fn of(lines: &[&'a [u8]], anchor: Anchor) -> Option<Self> {
        let has_prefix = lines.iter().any(|line| split_prefix(line).rest.len() < line.len());
        let split = |&whole: &&'a [u8]| {
            let line = if has_prefix { split_prefix(whole).rest } else { whole };
            let request = anchor.find(line)?;
            let before: Vec<_> = parts(&line[..request.start], 0).collect();
            let after: Vec<_> = parts(line, request.end).take(MAX_PARTS).collect();
            let has_target = || before.iter().chain(&after).any(|part| is_target(unquoted(&line[part.clone()])));
            (anchor == Anchor::QuotedRequest || has_target()).then_some(SampleLine {
                whole,
                line,
                request,
                before,
                after,
            })
        };
        let sample: Vec<SampleLine> = lines.iter().filter_map(split).collect();
        let places = places(&sample)?;
        let (mut names, mut samples) = (Vec::new(), Vec::new());
        for place in &places {
            let found = sample.iter().map(|it| place.find(it.whole, it.line, &it.request, &it.before, &it.after));
            let labels = found.clone().map(|part| label_and_value(part).0);
            let is_usual = |label: &&[u8]| {
                // A query such as `p=1` looks like a labelled part, but comes and goes.
                let is_always_there = found.clone().all(|part| part != b"-" && !part.contains(&b'&'));
                *place != Place::Request && is_always_there && at_least_half(labels.clone().map(|it| it == *label))
            };
            let label = commonest(labels.clone()).filter(is_usual).unwrap_or_default();
            samples.push(
                found.map(|part| if label.is_empty() { unquoted(part) } else { label_and_value(part).1 }).collect(),
            );
            names.push(display(label));
        }
        let is_labelled = names.iter().map(|name| !name.is_empty()).collect();
        let candidates = ColumnCandidates { names, samples, excerpt: String::new(), believed: false };
        let mut layout = Self { places, is_labelled, has_prefix, candidates, doubts: Vec::new() };
        layout.name_parts(anchor);
        Some(layout)
    }

    /// How many of the first lines have a request.
    pub fn requests(&self) -> usize {
        self.candidates.rows()
    }

    fn column(&self, place: Place) -> Option<usize> {
        self.places.iter().position(|&known| known == place)
    }

    fn name_parts(&mut self, anchor: Anchor) {
        let (Some(request), Some(leading)) = (self.column(Place::Request), self.column(Place::LeadingHost)) else {
            return;
        };
        // A label in a log such as `key=` or `id=` does not outrank the request.
        for column in self.candidates.all() {
            if self.candidates.is_named(column, crate::formats::tables::vocabulary::SURE_KEY) {
                self.candidates.names[column].insert_str(0, "logged ");
            }
        }
        if anchor == Anchor::QuotedRequest {
            self.candidates.names[request] = "request line".into();
            for (column, name) in vendors::names(&self.candidates, request) {
                self.candidates.names[column] = name.into();
            }
        }
        self.name_client_and_user();
        let candidates = &mut self.candidates;
        let (hosts, distinct) = (candidates.values(leading).count(), candidates.distinct(&[leading]));
        let is_name = |host: &[u8]| is_dotted_name(host) || split_port(host).1.is_some();
        let are_names = candidates.mostly(leading, is_name);
        // A word that is new on most lines identifies the request.
        if hosts > 0 && (are_names || hosts < 4 || distinct * 2 <= hosts) {
            candidates.names[leading] = "vhost".into();
            if !are_names && candidates.splits(&[request], leading) {
                self.doubts.push(
                    "the word before the client is read as a virtual host, and is part of the key; \
                     settle it with `log_format`"
                        .into(),
                );
            }
        }
    }

    /// In `client ident user [time]`, the client and the user may have names like a site's.
    fn name_client_and_user(&mut self) {
        let candidates = &self.candidates;
        let Some(time) = candidates.all().find(|&column| candidates.mostly(column, is_date_time)) else { return };
        let is_common_format = time >= 3 && !candidates.is_filled(time - 2);
        let has_other_client = (0..time.saturating_sub(3)).any(|column| candidates.mostly(column, is_ip_address));
        let is_user =
            is_common_format && candidates.names[time - 1].is_empty() && !candidates.mostly(time - 1, is_site_name);
        if is_common_format && !has_other_client && candidates.names[time - 3].is_empty() {
            // A few names that make up a whole log are sites rather than clients.
            let are_few = candidates.rows() >= 20 && candidates.distinct(&[time - 3]) <= 5;
            if !are_few || candidates.values(time - 3).any(is_ip_address) {
                self.candidates.names[time - 3] = "client".into();
            } else {
                self.candidates.names[time - 3] = "first word".into();
            }
        }
        if is_user {
            self.candidates.names[time - 1] = "user".into();
        }
    }

    pub fn roles(&self, options: &Options) -> Option<Roles> {
        let mut roles = Roles::assign(&self.candidates, options).ok()?;
        let leading = self.column(Place::LeadingHost)?;
        if let KeyForm::Web(web) = &mut roles.key_form {
            // Later lines may have a virtual host, though none of the first does.
            let is_unseen = self.candidates.values(leading).next().is_none();
            web.host = web.host.or(Some(leading).filter(|_| is_unseen));
        }
        roles.doubts = roles.doubts.iter().map(|doubt| self.in_own_words(doubt)).chain(self.doubts.clone()).collect();
        Some(roles)
    }

    /// A doubt about columns, as one about parts, which only the log's own format settles.
    fn in_own_words(&self, doubt: &str) -> String {
        let mut finding = doubt.split("; ").next().unwrap_or_default().to_owned();
        for (column, description) in self.descriptions().iter().enumerate().rev() {
            finding = finding.replace(&self.candidates.describe(column), description);
        }
        finding + "; settle it with `log_format`"
    }

    /// What to call each column.
    pub fn descriptions(&self) -> Vec<String> {
        let describe = |(place, name): (&Place, &String)| {
            let place = match place {
                Place::FromStart(index) => format!("part {} of the line", index + 1),
                Place::Before(index) => format!("part {} before the request", index + 1),
                Place::After(index) => format!("part {} after the request", index + 1),
                Place::Request if name.is_empty() => return "the method".into(),
                Place::Request => return "the request's target".into(),
                Place::LeadingHost => return "any virtual host before the client".into(),
                Place::PrefixTime => return "the time before the line".into(),
            };
            if name.is_empty() { place } else { format!("{place} ({name})") }
        };
        self.places.iter().zip(&self.candidates.names).map(describe).collect()
    }
}

/// The places of the usual line's parts, in order, and then the two that only some lines have.
fn places(sample: &[SampleLine]) -> Option<Vec<Place>> {
    let before = commonest(sample.iter().map(|line| line.before.len()))?.min(MAX_PARTS);
    let after = sample.iter().map(|line| line.after.len()).max()?;
    let is_time = |line: &SampleLine, part: &Range<usize>| is_date_time(unquoted(&line.line[part.clone()]));
    let usual = sample.iter().filter(|line| line.before.len() == before);
    let time = commonest(usual.map(|line| line.before.iter().position(|part| is_time(line, part)))).flatten();
    // HAProxy's captured headers come and go just before the request, so its parts are counted from the start.
    let is_haproxy = |line: &SampleLine| {
        let is_timers = |part: &[u8]| part.split(|&byte| byte == b'/').filter_map(decimal).count() == 5;
        line.before.iter().any(|part| is_timers(&line.line[part.clone()]))
    };
    let from_start = if at_least_half(sample.iter().map(is_haproxy)) { before } else { time.unwrap_or(0) };
    let leading =
        (0..before).map(|at| if at < from_start { Place::FromStart(at) } else { Place::Before(before - 1 - at) });
    let trailing = (0..after).map(Place::After).chain([Place::LeadingHost, Place::PrefixTime]);
    Some(leading.chain([Place::Request]).chain(trailing).collect())
}
