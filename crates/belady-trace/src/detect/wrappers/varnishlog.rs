//! Rewrites `varnishlog`'s groups of lines as a line of JSON for each client request.

use std::collections::BTreeMap;

use crate::detect::Head;
use crate::text::{contains, split_once, words};

pub(super) fn fits(head: &Head) -> bool {
    let lines = head.data_lines();
    lines.first().is_some_and(|line| line.starts_with(b"*") && contains(line, b" << "))
        && lines.iter().any(|line| words(line).nth(1) == Some(b"ReqURL"))
}

/// The fields of the request that is being read; none within a backend's or a session's group.
#[derive(Default)]
pub(super) struct Transaction(Option<BTreeMap<&'static str, String>>);

impl Transaction {
    /// Writes a blank line for each line but a request's last.
    pub fn rewrite(&mut self, line: &[u8], out: &mut Vec<u8>) {
        let mut words = words(line).skip(1);
        let (tag, first) = (words.next().unwrap_or_default(), words.next().unwrap_or_default());
        let field = match tag {
            b"<<" => {
                self.0 = (first == b"Request").then(BTreeMap::new);
                None
            }
            b"End" => {
                let request = self.0.take().filter(|fields| fields.contains_key("url"));
                out.extend(request.and_then(|fields| serde_json::to_vec(&fields).ok()).unwrap_or_default());
                None
            }
            b"ReqMethod" => Some(("method", first)),
            b"ReqURL" => split_once(line, tag).map(|(_, url)| ("url", url.trim_ascii())),
            b"ReqHeader" if first.eq_ignore_ascii_case(b"host:") => words.next().map(|host| ("http_host", host)),
            b"RespStatus" => Some(("status", first)),
            b"Timestamp" if first == b"Start:" => words.next().map(|time| ("time", time)),
            b"VCL_call" if matches!(first, b"HIT" | b"MISS" | b"PASS" | b"PIPE") => Some(("cache_status", first)),
            // Bytes received as headers, as body and in all; then the same three for those sent.
            b"ReqAcct" => words.nth(3).map(|bytes| ("body_bytes", bytes)),
            _ => None,
        };
        // The configuration may change a value, and the last is the one that the cache goes by.
        if let (Some(fields), Some((name, value))) = (&mut self.0, field) {
            fields.insert(name, String::from_utf8_lossy(value).into_owned());
        }
        out.push(b'\n');
    }
}
