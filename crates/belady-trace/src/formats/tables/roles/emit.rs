//! Turns a record into events, once its columns have roles.

use super::{KeyForm, Roles, WebKey};
use crate::MAX_EXPANSION;
use crate::events::{Batch, Op, Parsed, Reason, RecordRules, parse_address, whole_number};
use crate::formats::tables::json::scan::Value;
use crate::formats::tables::operations::{operation, scsi_operation};
use crate::formats::tables::picked::Picked;
use crate::formats::web::http::{is_refused, is_url, method_op, split_request};
use crate::text::escape::{from_cell, quote};
use crate::text::{c_number, find_either, hex, is_absent, size, skip_blanks, split_once};

/// Roles, and the scratch space that spares an allocation for each record.
#[derive(Clone)]
pub(crate) struct Emitter {
    roles: Roles,
    /// Whether a record is more than one read of whatever stands in one column.
    has_more: bool,
    key: Vec<u8>,
    element: Vec<u8>,
}

pub(crate) struct PlainColumns {
    pub key: usize,
    pub size: Option<usize>,
    pub time: Option<usize>,
}

pub(crate) struct RequestLineColumns {
    pub request: usize,
    pub host: Option<usize>,
    pub size: Option<usize>,
}

impl Emitter {
    pub(super) fn new(roles: Roles) -> Self {
        let has_more = roles.key.len() > 1
            || !matches!(roles.key_form, KeyForm::AsWritten)
            || [roles.op, roles.count, roles.key_size].iter().any(Option::is_some)
            || roles.notes.has_more_than_time();
        Self { roles, has_more, key: Vec::new(), element: Vec::new() }
    }

    /// The columns, if every record is one read of whatever stands in one of them.
    pub fn plain_columns(&self, rules: &RecordRules) -> Option<PlainColumns> {
        let size = self.plain_size()?;
        (!self.has_more && rules.takes_reads_as_they_are()).then(|| PlainColumns {
            key: self.roles.key[0],
            size,
            time: self.roles.notes.time(),
        })
    }

    /// The columns, if a record that is a GET is one read of its host and target, and says nothing else.
    pub fn request_line_columns(&self) -> Option<RequestLineColumns> {
        let Roles { key, key_form, op: None, count: None, key_size: None, notes, .. } = &self.roles else {
            return None;
        };
        let KeyForm::Web(WebKey { is_request_line: true, host, query: None }) = *key_form else { return None };
        let (&[request], None, false) = (&key[..], notes.time(), notes.has_more_than_time()) else { return None };
        Some(RequestLineColumns { request, host, size: self.plain_size()? })
    }

    /// The size's column, if any, unless sizes have to be added up or multiplied.
    fn plain_size(&self) -> Option<Option<usize>> {
        match self.roles.sizes[..] {
            [] => Some(None),
            [size] if size.unit == 1 => Some(Some(size.column)),
            _ => None,
        }
    }

    /// Emits a record that names its own fields, and so may lack some.
    #[inline(always)]
    pub fn emit_picked(&mut self, picked: &Picked, record: &[u8], names: &[Vec<u8>], batch: &mut Batch) -> Parsed {
        let get = |column| picked.get(record, column);
        match self.roles.key.iter().find(|&&column| !picked.has(column)) {
            None => self.emit(get, batch),
            Some(_) if self.roles.op.is_some() && self.roles.operation(&get) == Op::Other => {
                batch.skip(Reason::OtherOperation);
                Ok(())
            }
            Some(&column) => Err(format!("the field {} is missing", quote(&names[column]))),
        }
    }

    /// Emits the record whose fields `get` gives.
    #[inline(always)]
    pub fn emit<'a>(&mut self, get: impl Fn(usize) -> &'a [u8], batch: &mut Batch) -> Parsed {
        let roles = &self.roles;
        if !self.has_more {
            if let Some(time) = roles.notes.time() {
                batch.time_text(get(time));
            }
            let size = roles.size(&get, batch)?;
            return batch.key(Op::Read, get(roles.key[0]), size);
        }
        if let KeyForm::LogLine(log) = &mut self.roles.key_form {
            return log.parse_nested(get(self.roles.key[0]), batch);
        }
        let roles = &self.roles;
        let (mut op, mut main) = (roles.operation(&get), get(roles.key[roles.key.len() - 1]));
        if let KeyForm::Web(WebKey { is_request_line: true, .. }) = roles.key_form {
            (op, main) = split_request(main).unwrap_or((op, b""));
        }
        if roles.is_web_log && matches!(main, b"" | b"-") {
            batch.skip(Reason::JunkRequest);
            return Ok(());
        }
        if op != Op::Read && roles.status.is_some_and(|status| is_refused(op, get(status), batch)) {
            batch.skip(Reason::Refused);
            return Ok(());
        }
        roles.notes.emit(&get, &mut self.key, batch)?;
        if let Some(verb) = roles.op.filter(|_| batch.rules.operations) {
            batch.store_verb(get(verb));
        }
        let count = roles.count.map_or(Ok(1), |column| whole_number(get(column), "count"))?;
        if let KeyForm::Address { unit, is_hex } = roles.key_form {
            join(roles.key[..roles.key.len() - 1].iter().map(|&column| get(column)), &mut self.key);
            let (offset, len) = (byte_offset(main, unit, is_hex)?, roles.length(&get)?);
            return repeat_range(op, &self.key, (offset, len), count, batch);
        }
        let size = roles.size(&get, batch)?;
        let key = match &roles.key_form {
            KeyForm::Web(web) => web.key(main, &get, &mut self.key),
            KeyForm::List(list) => return self.emit_list(*list, &get, |key| batch.repeated_key(op, key, size, count)),
            KeyForm::Escaped(flag) if get(*flag) == b"1" => &from_cell(main),
            KeyForm::CNumber => {
                let number =
                    c_number(main).ok_or_else(|| format!("obj-id-is-num is set, and {} is no number", quote(main)))?;
                return batch.repeated_key(op, itoa::Buffer::new().format(number).as_bytes(), size, count);
            }
            _ if roles.key.len() == 1 => main,
            _ => join(roles.key.iter().map(|&column| get(column)), &mut self.key),
        };
        batch.repeated_key(op, key, size, count)
    }

    /// Calls `request` with the key that each element of the list makes.
    fn emit_list<'a>(
        &mut self,
        list: usize,
        get: &impl Fn(usize) -> &'a [u8],
        mut request: impl FnMut(&[u8]) -> Parsed,
    ) -> Parsed {
        let text = get(list);
        if is_absent(text) {
            return Ok(());
        }
        let is_list = matches!(text, [b'[', .., b']']);
        let mut at = skip_blanks(text, 1);
        while !is_list || at + 1 < text.len() {
            self.element.clear();
            if is_list {
                at = next_element(text, at, &mut self.element)?;
            } else {
                self.element.extend_from_slice(text);
            }
            let parts =
                self.roles.key.iter().map(|&column| if column == list { &self.element[..] } else { get(column) });
            request(if self.roles.key.len() == 1 { &self.element } else { join(parts, &mut self.key) })?;
            if !is_list {
                break;
            }
        }
        Ok(())
    }
}

impl Roles {
    #[inline(always)]
    fn operation<'a>(&self, get: &impl Fn(usize) -> &'a [u8]) -> Op {
        let Some(word) = self.op.map(get) else { return Op::Read };
        let known = match self.op_words {
            Some(words) => words(word),
            None => operation(word).or_else(|| scsi_operation(word)),
        };
        // Scanners send web servers all sorts of methods.
        let is_web_noise = || self.is_web_log && method_op(word).is_some();
        known.unwrap_or_else(|| if is_web_noise() { Op::Other } else { Op::Unknown })
    }

    #[inline(always)]
    fn size<'a>(&self, get: &impl Fn(usize) -> &'a [u8], batch: &mut Batch) -> Parsed<u64> {
        let mut total = 0u64;
        for part in &self.sizes {
            total = total.saturating_add(batch.size(get(part.column))?.saturating_mul(part.unit));
        }
        match self.key_size {
            Some(column) if total > 0 => Ok(total.saturating_add(batch.size(get(column))?)),
            _ => Ok(total),
        }
    }

    /// The length of a range in bytes. Unlike an object's size, it cannot be unknown.
    fn length<'a>(&self, get: &impl Fn(usize) -> &'a [u8]) -> Parsed<u64> {
        self.sizes.iter().try_fold(u64::from(self.sizes.is_empty()), |total, part| {
            let field = get(part.column);
            let len = size(field).filter(|&len| len > 0).map_or_else(|| whole_number(field, "size"), Ok)?;
            Ok(total.saturating_add(len.saturating_mul(part.unit)))
        })
    }
}

impl WebKey {
    #[inline(always)]
    fn key<'a: 'k, 'k>(
        &self,
        mut target: &'a [u8],
        get: &impl Fn(usize) -> &'a [u8],
        key: &'k mut Vec<u8>,
    ) -> &'k [u8] {
        let present = |column: Option<usize>| column.map(get).filter(|value| !matches!(*value, b"" | b"-"));
        let mut host = present(self.host);
        // HTTP/2 requests are often logged as URLs, beside others that are logged as paths.
        if host.is_some() && !target.starts_with(b"/") && is_url(target) {
            (host, target) = (None, split_once(target, b"://").map_or(target, |(_, rest)| rest));
        }
        let query = present(self.query).filter(|_| !target.contains(&b'?'));
        if host.is_none() && query.is_none() {
            return target;
        }
        key.clear();
        key.extend_from_slice(host.unwrap_or_default());
        if host.is_some() && !target.starts_with(b"/") {
            key.push(b'/');
        }
        key.extend_from_slice(target);
        if let Some(query) = query {
            key.push(b'?');
            key.extend_from_slice(query.strip_prefix(b"?").unwrap_or(query));
        }
        key
    }
}

fn repeat_range(op: Op, volume: &[u8], (offset, len): (u64, u64), count: u64, batch: &mut Batch) -> Parsed {
    let blocks = (len / batch.rules.block_size.unwrap_or(1)).saturating_add(1);
    match count {
        0 => Err("the repeat count is 0".into()),
        2.. if count.saturating_mul(blocks) > MAX_EXPANSION => {
            Err(format!("the record stands for more than the limit of {MAX_EXPANSION} requests"))
        }
        _ => (0..count).try_for_each(|_| batch.bytes(op, volume, offset, len)),
    }
}

fn byte_offset(address: &[u8], unit: u64, is_hex: bool) -> Parsed<u64> {
    let number = hex(address).filter(|_| is_hex).map_or_else(|| parse_address(address), Ok)?;
    number.checked_mul(unit).ok_or_else(|| format!("the address {} lies past 2^64 bytes", quote(address)))
}

/// Appends the list element that starts at `start`, and returns where the next one does.
fn next_element(list: &[u8], start: usize, element: &mut Vec<u8>) -> Parsed<usize> {
    let unclosed = || format!("the list {} has a quote that is not closed", quote(list));
    let end = match list[start] {
        b'[' | b'{' => return Err("the list holds lists or objects, and a key must be a single value".into()),
        b'"' => {
            let value = Value::at(list, start).ok_or_else(unclosed)?;
            value.decode(list, element);
            value.span.end
        }
        // Python prints its strings so.
        b'\'' => {
            let quote = find_either(list, start + 1, b'\'', b'\'').ok_or_else(unclosed)?;
            element.extend_from_slice(&list[start + 1..quote]);
            quote + 1
        }
        _ => {
            let end = find_either(list, start, b',', b']').unwrap_or(list.len());
            element.extend_from_slice(list[start..end].trim_ascii_end());
            end
        }
    };
    Ok(skip_blanks(list, skip_blanks(list, end) + 1))
}

/// Joins with `|`, escaping it within the parts, so that different parts never make the same key.
pub(super) fn join<'a, 'j>(parts: impl Iterator<Item = &'a [u8]>, joined: &'j mut Vec<u8>) -> &'j [u8] {
    joined.clear();
    for part in parts {
        for &byte in part {
            if matches!(byte, b'|' | b'\\') {
                joined.push(b'\\');
            }
            joined.push(byte);
        }
        joined.push(b'|');
    }
    joined.pop();
    joined
}
