//! Finds the parts of an HTTP exchange among columns. Values decide what a column can be, and names choose among those.

use super::KeyForm;
use crate::formats::tables::candidates::ColumnCandidates;
use crate::formats::tables::vocabulary::{QUERY, SITE, STATUS, TARGET, ends_in, is_about_elsewhere};
use crate::formats::web::http::{is_method, is_request_line, is_target, is_url, is_usual_status, may_be_status};
use crate::text::shapes::{is_dotted_name, is_ip_address, is_site_name};
use crate::text::{contains, split_once};

/// How a web key is built around its target.
#[derive(Clone, Default)]
pub(crate) struct WebKey {
    /// Whether the target's column holds the method and the protocol too.
    pub is_request_line: bool,
    /// This goes before a target that is only a path.
    pub host: Option<usize>,
    /// This goes after a target that has no query.
    pub query: Option<usize>,
}

pub(super) struct Exchange {
    pub target: Option<usize>,
    pub method: Option<usize>,
    pub status: Option<usize>,
    /// Whether something besides the target's shape says that these are HTTP requests.
    has_http_marks: bool,
}

impl Exchange {
    pub fn find(candidates: &ColumnCandidates) -> Self {
        let is_own = |column: usize| !is_about_elsewhere(&candidates.names[column]);
        let target = targets(candidates).first().copied();
        let method = candidates
            .all()
            .find(|&column| is_own(column) && candidates.is_filled(column) && candidates.mostly(column, is_method));
        let has_lines = target.is_some_and(|target| holds_request_lines(candidates, target));
        let holds_statuses = |column| {
            is_own(column) && candidates.mostly(column, is_usual_status) && candidates.nearly_all(column, may_be_status)
        };
        let named_status = candidates.named_at_any_depth(STATUS, holds_statuses).first().copied();
        // Without a name to go by, the status follows the request, or else is the first that could be one.
        let mut by_place = candidates.all().cycle().skip(target.unwrap_or(0)).take(candidates.samples.len());
        // Without a method, a URL and a status in a row of nameless values are evidence enough.
        let is_nameless_url = target.is_some_and(|target| candidates.names[target].is_empty() && has_urls(candidates));
        let status = named_status.or_else(|| {
            let is_open =
                |column: usize| candidates.is_filled(column) && !super::size::has_size_name(candidates, column);
            by_place
                .find(|&column| is_open(column) && holds_statuses(column))
                .filter(|_| has_lines || method.is_some() || is_nameless_url)
        });
        let is_named_target = target.is_some_and(|target| name_rank(candidates, target) < TARGET.len());
        let has_http_marks = has_lines
            || method.is_some()
            || is_nameless_url && status.is_some()
            || is_named_target && (named_status.is_some() || candidates.believed);
        Self { target, method, status: status.filter(|_| target.is_some() || named_status.is_some()), has_http_marks }
    }

    pub fn is_evident(&self) -> bool {
        self.target.is_some() && self.has_http_marks
    }
}

fn has_urls(candidates: &ColumnCandidates) -> bool {
    candidates.all().any(|column| candidates.is_filled(column) && candidates.nearly_all(column, is_url))
}

pub(super) fn holds_request_lines(candidates: &ColumnCandidates, column: usize) -> bool {
    candidates.mostly(column, is_request_line) || candidates.believed && candidates.names[column] == "request"
}

pub(super) fn is_target_column(candidates: &ColumnCandidates, column: usize) -> bool {
    // Some vendors drop a path's first slash. Its name, or its place after the method, must then vouch for it.
    let is_relative = |value: &[u8]| value.contains(&b'/') && !value.contains(&b' ') && !value.starts_with(b"HTTP/");
    let follows_method =
        || candidates.names[column].is_empty() && column > 0 && candidates.mostly(column - 1, is_method);
    candidates.mostly(column, is_target)
        || holds_request_lines(candidates, column)
        || candidates.mostly(column, is_relative) && (name_rank(candidates, column) < TARGET.len() || follows_method())
}

fn name_rank(candidates: &ColumnCandidates, column: usize) -> usize {
    let is_in = |tier: &&str| candidates.is_named(column, tier) || ends_in(&candidates.names[column], tier);
    TARGET.iter().position(is_in).unwrap_or(TARGET.len())
}

/// The columns that could be the request's target, best first.
pub(super) fn targets(candidates: &ColumnCandidates) -> Vec<usize> {
    let is_eligible = |&column: &usize| {
        let is_common = candidates.is_filled(column) || name_rank(candidates, column) < TARGET.len();
        is_common && !is_about_elsewhere(&candidates.names[column]) && is_target_column(candidates, column)
    };
    let mut targets: Vec<usize> = candidates.all().filter(is_eligible).collect();
    targets.sort_by_cached_key(|&column| {
        let rank = name_rank(candidates, column);
        let is_line = holds_request_lines(candidates, column);
        // A path that never changes is the log file's own, and a URL without a known name is as a rule the referrer.
        let is_constant = !is_line && !candidates.varies(column);
        let is_unknown = rank == TARGET.len() && !is_line;
        let may_be_referrer = is_unknown && candidates.mostly(column, is_url);
        let has_query = candidates.values(column).any(|value| value.contains(&b'?'));
        (!candidates.is_filled(column), may_be_referrer, is_constant, is_unknown, !has_query, rank, !is_line)
    });
    targets
}

pub(super) fn key_form(candidates: &ColumnCandidates, target: usize) -> KeyForm {
    let is_request_line = holds_request_lines(candidates, target);
    let is_own = |column: usize| column != target && !is_about_elsewhere(&candidates.names[column]);
    let may_be_query = |column: usize| is_own(column) && !candidates.mostly(column, |value| value.starts_with(b"{"));
    // A request line has its query. Another target has too, if it is ever seen with one.
    let lacks_query = !is_request_line && !candidates.values(target).any(|value| value.contains(&b'?'));
    let is_query = |value: &[u8]| value.contains(&b'=') && !value.contains(&b' ');
    let next = Some(target + 1).filter(|&next| candidates.names.get(next).is_some_and(String::is_empty));
    let query = candidates.named_at_any_depth(QUERY, may_be_query).first().copied();
    let query = query.or(next.filter(|&next| candidates.mostly(next, is_query))).filter(|_| lacks_query);
    let has_host = !is_request_line && candidates.share(target, is_url) == 1.0;
    let host = hosts(candidates, target).first().copied().filter(|_| !has_host);
    match (is_request_line, host, query) {
        (false, None, None) => KeyForm::AsWritten,
        _ => KeyForm::Web(WebKey { is_request_line, host, query }),
    }
}

/// The columns that hold the site that was asked, best first.
pub(super) fn hosts(candidates: &ColumnCandidates, target: usize) -> Vec<usize> {
    let is_own = |column: usize| column != target && !is_about_elsewhere(&candidates.names[column]);
    // `host` alone is also what people call the client, and the machine that wrote the log.
    let is_borne_out = |column: usize| {
        let is_sure = candidates.is_named(column, SITE[0]) || ends_in(&candidates.names[column], SITE[0]);
        let is_nested_in_request = candidates.names[column].to_lowercase().contains("req");
        candidates.believed || is_sure || is_nested_in_request || candidates.mostly(column, is_dotted_name)
    };
    let mut named = candidates.named_at_any_depth(SITE, |column| is_own(column) && is_borne_out(column));
    // CloudFront has the distribution's name and the one that the client used; the cache goes by the first.
    named.sort_by_key(|&column| (!candidates.is_filled(column), candidates.is_named(column, "xhostheader")));
    if !named.is_empty() {
        return named;
    }
    let nameless = dotted_columns(candidates, target).filter(|&column| candidates.names[column].is_empty());
    nameless.filter(|&column| candidates.mostly(column, is_site_name)).collect()
}

/// The columns that may hold sites, since their values are names with dots and no part of the target.
pub(super) fn dotted_columns<'a>(candidates: &'a ColumnCandidates, target: usize) -> impl Iterator<Item = usize> + 'a {
    candidates.all().filter(move |&column| {
        let pairs = candidates.samples[column].iter().zip(&candidates.samples[target]);
        let in_target = pairs.filter(|(value, target)| !value.is_empty() && contains(target, value)).count();
        let name = candidates.names[column].to_lowercase();
        let is_someone_else =
            is_about_elsewhere(&name) || ["client", "remote", "user"].iter().any(|word| name.contains(word));
        candidates.is_filled(column)
            && candidates
                .mostly(column, |value| is_dotted_name(split_once(value, b"://").map_or(value, |(_, site)| site)))
            && in_target * 2 < candidates.rows()
            && !is_someone_else
    })
}

/// Whether a column holds all of a request's headers, and the host among them is not always the same.
pub(super) fn hides_several_hosts(candidates: &ColumnCandidates, column: usize) -> bool {
    let host_in = |headers: &[u8]| {
        let mut words = headers.split(|byte| !byte.is_ascii_alphanumeric() && !b".-".contains(byte));
        words.find(|word| word.eq_ignore_ascii_case(b"host"))?;
        words.take(8).find(|word| is_dotted_name(word)).map(<[u8]>::to_vec)
    };
    let mut hosts = candidates.values(column).filter_map(host_in);
    hosts.next().is_some_and(|first| hosts.any(|host| host != first))
}

/// Whether a column is called a host and holds no addresses, so that it may be the site.
pub(super) fn is_called_host(candidates: &ColumnCandidates, column: usize) -> bool {
    candidates.is_named(column, SITE[1]) && !candidates.mostly(column, is_ip_address)
}
