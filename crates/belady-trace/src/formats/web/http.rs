//! What web server and proxy logs share.

use crate::events::{Batch, Op, Parsed};
use crate::formats::plan::ParsePlan;

/// What an HTTP method does to a cache; `None` for a word that is no method.
pub(crate) fn method_op(method: &[u8]) -> Option<Op> {
    Some(match method {
        b"GET" | b"HEAD" => Op::Read,
        b"POST" | b"PUT" | b"PATCH" => Op::Store,
        b"DELETE" | b"PURGE" => Op::Delete,
        [_, _, _, ..] if method.iter().all(|byte| byte.is_ascii_uppercase() || b"-_".contains(byte)) => Op::Other,
        _ => return None,
    })
}

pub(crate) fn plan(parse: impl FnMut(&[u8], &mut Batch) -> Parsed + Clone + Send + Sync + 'static) -> ParsePlan {
    let plan = ParsePlan::lines(parse).sizes("the bytes sent").ops("the method; GET and HEAD are reads").seconds();
    ParsePlan { web_log: true, ..plan }
}
