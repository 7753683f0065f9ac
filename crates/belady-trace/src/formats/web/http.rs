//! The parts of an HTTP exchange, wherever they are logged.

use crate::events::{Batch, Op, Ops};
use crate::text::{contains, decimal};

/// Whether a word is one of the usual methods.
pub(crate) fn is_method(word: &[u8]) -> bool {
    matches!(word, b"GET" | b"HEAD" | b"POST" | b"PUT" | b"PATCH" | b"DELETE" | b"PURGE")
        || matches!(word, b"OPTIONS" | b"CONNECT" | b"TRACE" | b"PROPFIND" | b"BAN")
}

/// What an HTTP method does to a cache; `None` for a word that is no method.
#[inline(always)]
pub(crate) fn method_op(method: &[u8]) -> Option<Op> {
    Some(match method {
        b"GET" | b"HEAD" => Op::Read,
        b"POST" | b"PUT" | b"PATCH" => Op::Store,
        b"DELETE" | b"PURGE" => Op::Delete,
        [_, _, _, ..] if method.iter().all(|byte| byte.is_ascii_uppercase() || b"-_".contains(byte)) => Op::Other,
        _ => return None,
    })
}

/// The operation and the target of a request line such as `GET /a HTTP/1.1`. The target may hold spaces.
#[inline(always)]
pub(crate) fn split_request(line: &[u8]) -> Option<(Op, &[u8])> {
    let (op, rest) = match line.strip_prefix(b"GET ") {
        Some(rest) => (Op::Read, rest),
        None => {
            let line = line.trim_ascii_start();
            let space = line.iter().position(|&byte| byte == b' ')?;
            (method_op(&line[..space])?, &line[space + 1..])
        }
    };
    let target = match rest {
        [target @ .., b' ', b'H', b'T', b'T', b'P', b'/', _, b'.', _] => target,
        _ => memchr::memrchr(b' ', rest).filter(|&at| rest[at..].starts_with(b" HTTP/")).map_or(rest, |at| &rest[..at]),
    };
    Some((op, target.trim_ascii())).filter(|(_, target)| !target.is_empty())
}

/// Whether text can only be a request line.
pub(crate) fn is_request_line(text: &[u8]) -> bool {
    let has_method = || text.split(|&byte| byte == b' ').next().is_some_and(is_method);
    split_request(text).is_some_and(|(_, target)| contains(text, b" HTTP/") || is_target(target) && has_method())
}

/// Whether text is a URL with its scheme and host.
#[inline]
pub(crate) fn is_url(text: &[u8]) -> bool {
    let scheme = text.iter().take_while(|byte| byte.is_ascii_alphanumeric()).count();
    scheme > 0 && text[scheme..].starts_with(b"://")
}

/// Whether text is a path or a URL.
pub(crate) fn is_target(text: &[u8]) -> bool {
    text.starts_with(b"/") || is_url(text)
}

/// Whether a field can be a status. Servers write 0, -1 or `-` when the client left before there was one.
#[inline(always)]
pub(crate) fn may_be_status(field: &[u8]) -> bool {
    matches!(field, [b'0'..=b'9', b'0'..=b'9', b'0'..=b'9'] | b"0" | b"-1" | b"-")
}

/// Whether a field is a status that servers often give.
pub(crate) fn is_usual_status(field: &[u8]) -> bool {
    matches!(decimal(field), Some(101 | 200..=207 | 301..=308 | 400..=418 | 422 | 429 | 444 | 499..=504))
}

/// Whether a write or a delete changed nothing, because the server gave an error or sent the client elsewhere.
/// If all operations count, a write is still a request.
pub(crate) fn is_refused(op: Op, status: &[u8], batch: &Batch) -> bool {
    let changes_the_cache = op == Op::Delete || op == Op::Store && batch.rules.ops != Some(Ops::All);
    // After a form is posted, 302 and 303 lead to the page that shows the result.
    let is_accepted = |status| status < 300 || op == Op::Store && matches!(status, 302 | 303);
    changes_the_cache && !decimal(status).is_none_or(is_accepted)
}

/// Whether a cache says that it had the object, in the words of nginx, Squid, Varnish, memcached or a CDN.
///
/// A copy that was served stale, or after the origin confirmed it, is a hit. A request that bypassed the cache is a miss.
#[inline]
pub(crate) fn cache_outcome(status: &[u8]) -> Option<bool> {
    match status {
        b"HIT" | b"hit" | b"Hit" | b"TCP_HIT" | b"TCP_MEM_HIT" | b"TCP_IMS_HIT" | b"TCP_REFRESH_UNMODIFIED" => {
            Some(true)
        }
        b"MISS" | b"miss" | b"Miss" | b"EXPIRED" | b"TCP_MISS" | b"TCP_TUNNEL" | b"TCP_REFRESH_MODIFIED" => Some(false),
        b"" | b"-" => None,
        _ => unusual_cache_outcome(status),
    }
}

fn unusual_cache_outcome(status: &[u8]) -> Option<bool> {
    // Each layer of a CDN adds its own word, and the last is nearest to the client.
    let last = status.rsplit(|&byte| byte == b',').next()?;
    let word = last.split(|byte| !byte.is_ascii_alphabetic() && !b"_-".contains(byte)).find(|word| !word.is_empty())?;
    let mut lower = [0; 40];
    let lower = lower.get_mut(..word.len())?;
    lower.copy_from_slice(word);
    lower.make_ascii_lowercase();
    if let Some(result) = lower.strip_prefix(b"tcp_") {
        let is_hit = [&b"hit"[..], b"unmodified", b"fail_old"].iter().any(|mark| contains(result, mark));
        return Some(is_hit && !contains(result, b"miss"));
    }
    match &*lower {
        b"hit" | b"stale" | b"updating" | b"revalidated" | b"refreshhit" | b"originshieldhit" | b"stream_hit"
        | b"remote_hit" | b"partial_hit" | b"hit-stale" | b"hit-cluster" | b"hit-wait" | b"found" => Some(true),
        b"miss" | b"expired" | b"bypass" | b"pass" | b"pipe" | b"dynamic" | b"hitmiss" | b"hitpass" | b"ignored"
        | b"miss-cluster" | b"miss-wait" | b"config_nocache" | b"private_nostore" | b"not_found" => Some(false),
        _ => None,
    }
}
