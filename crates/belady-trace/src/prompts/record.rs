//! Parses a chunk of lines into prompts.

use memchr::memmem::Finder;

use super::blocks::{self, Blocks};
use super::fields::{Fields, whole_count};
use super::ids;
use crate::events::{Parsed, Stamp};
use crate::input::UTF8_BOM;
use crate::text::escape::quote;
use crate::text::json::{as_json, for_each_field, value_text};
use crate::text::{Records, real};

/// Takes the place of a list that has been parsed already. It is valid JSON that no list of ids could be.
const STAND_IN: &str = "[-0E-0]";

/// The places of the fields in [`Parser::paths`]. The scopes come last.
const LIST: usize = 0;
const LENGTH: usize = 1;
const BLOCK_SIZE: usize = 2;
const TIME: usize = 3;
const SCOPES: usize = 4;

/// The prompts of one chunk.
#[derive(Debug, Default)]
pub(super) struct Chunk {
    /// The ids of all their full blocks.
    pub ids: Vec<u64>,
    /// Each line that is not blank or a comment, with the lines before it in the chunk.
    pub records: Vec<(u64, Parsed<Record>)>,
    pub lines: u64,
    scratch: Vec<u8>,
}

#[derive(Debug)]
pub(super) struct Record {
    pub ids: std::ops::Range<usize>,
    /// The tokens after the last full block.
    pub further_tokens: u64,
    /// In nanoseconds.
    pub time: Option<i64>,
    /// Whether its length and its number of ids disagree.
    pub is_odd: bool,
}

type ReadTime = Box<dyn Fn(&[u8]) -> Stamp + Send + Sync>;

pub(super) struct Parser {
    paths: Vec<Option<String>>,
    /// Finds the list's own name, in quotes.
    list_name: Option<Finder<'static>>,
    blocks: Blocks,
    stated_block_size: Option<u64>,
    times: ReadTime,
    needs_times: bool,
}

impl Parser {
    pub fn new(
        fields: &Fields,
        blocks: Blocks,
        stated_block_size: Option<u64>,
        times: ReadTime,
        needs_times: bool,
    ) -> Self {
        let Fields { list, length, block_size, time, scopes, .. } = fields.clone();
        let name = list.as_ref().map(|path| format!("\"{}\"", path.rsplit('.').next().unwrap_or(path)));
        Self {
            paths: [list, length, block_size, time].into_iter().chain(scopes.into_iter().map(Some)).collect(),
            list_name: name.map(|name| Finder::new(&name).into_owned()),
            blocks,
            stated_block_size,
            times,
            needs_times,
        }
    }

    pub fn parse(&self, text: &[u8], chunk: &mut Chunk) {
        chunk.ids.clear();
        chunk.records.clear();
        let (mut lines, mut before) = (Records::new(text, None), 0);
        while let Some(line) = lines.next() {
            if let Some(line) = content(line) {
                let record = self.record(line, chunk).map_err(|fault| format!("{fault}, in {}", quote(line)));
                chunk.records.push((before, record));
            }
            before = lines.lines;
        }
        chunk.lines = lines.lines;
    }

    fn record(&self, line: &[u8], chunk: &mut Chunk) -> Parsed<Record> {
        let Chunk { ids, scratch, .. } = chunk;
        let start = ids.len();
        let rest = match self.read_quickly(line, ids, scratch) {
            Some(rest) => rest,
            None => {
                ids.truncate(start);
                self.read_thoroughly(line, ids)?
            }
        };
        let (count, id_tokens) = ((ids.len() - start) as u64, self.blocks.id_tokens);
        let tokens = rest.tokens.unwrap_or(count.saturating_mul(id_tokens));
        // The last id may be that of a block that is not full.
        ids.truncate(start + count.min(tokens / id_tokens) as usize);
        ids::join_into_blocks(ids, start, self.blocks.ids_in_block(), scratch);
        if let Some(first) = ids.get_mut(start).filter(|_| !rest.scope.is_empty()) {
            *first = ids::within_scope(*first, rest.scope.as_bytes());
        }
        Ok(Record {
            ids: start..ids.len(),
            further_tokens: tokens - (ids.len() - start) as u64 * self.blocks.tokens,
            time: rest.time,
            is_odd: !blocks::fits(tokens, count, id_tokens),
        })
    }

    /// Parses the list with the fast parser, and hands the JSON parser only what is left of the line.
    fn read_quickly(&self, line: &[u8], ids: &mut Vec<u64>, scratch: &mut Vec<u8>) -> Option<Rest> {
        let Some(name) = &self.list_name else {
            return (ids::parse_plain_list(line, ids)? == line.len()).then(Rest::default);
        };
        let after_name = &line[name.find(line)? + name.needle().len()..];
        let list = after_name.trim_ascii_start().strip_prefix(b":")?.trim_ascii_start();
        let len = ids::parse_plain_list(list, ids)?;
        scratch.clear();
        scratch.extend_from_slice(&line[..line.len() - list.len()]);
        scratch.extend_from_slice(STAND_IN.as_bytes());
        scratch.extend_from_slice(&list[len..]);
        let mut values = vec![None; self.paths.len()];
        self.pick(scratch, "", &mut values).ok()?;
        // The name that was found may have been that of another field, at another depth.
        self.rest(&values).ok().filter(|_| values[LIST] == Some(STAND_IN))
    }

    fn read_thoroughly(&self, line: &[u8], ids: &mut Vec<u64>) -> Parsed<Rest> {
        let line = as_json(line);
        let Some(path) = &self.paths[LIST] else {
            return ids::parse_list(&line, ids).map(|()| Rest::default());
        };
        let mut values = vec![None; self.paths.len()];
        self.pick(line.as_bytes(), "", &mut values)?;
        ids::parse_list(values[LIST].ok_or_else(|| format!("the field {path:?} is missing"))?, ids)?;
        self.rest(&values)
    }

    /// Notes the unparsed value of each of our fields in an object whose own path, with its dot, is `parent`.
    fn pick<'a>(&self, object: &'a [u8], parent: &str, values: &mut [Option<&'a str>]) -> Parsed {
        let mut nested = Ok(());
        let visit = |name: &str, value: &'a str| {
            let mut own_path = None;
            for (index, path) in self.paths.iter().enumerate() {
                let Some(path) = path else { continue };
                match path.strip_prefix(parent).and_then(|rest| rest.strip_prefix(name)) {
                    Some("") => values[index] = Some(value),
                    Some(rest) if rest.starts_with('.') => own_path = Some(&path[..=parent.len() + name.len()]),
                    _ => {}
                }
            }
            if let Some(own_path) = own_path.filter(|_| value.starts_with('{') && nested.is_ok()) {
                nested = self.pick(value.as_bytes(), own_path, values);
            }
        };
        for_each_field(object, |_| true, visit).and(nested)
    }

    fn rest(&self, values: &[Option<&str>]) -> Parsed<Rest> {
        let given = |index: usize| values[index].filter(|&value| value != "null");
        let count = |index: usize| {
            let Some(value) = given(index) else { return Ok(None) };
            let fault = || format!("{} is not a number of tokens", quote(value.as_bytes()));
            real(value_text(value)?.as_bytes()).and_then(whole_count).map(Some).ok_or_else(fault)
        };
        if let (Some(own), Some(first)) = (count(BLOCK_SIZE)?, self.stated_block_size)
            && own != first
        {
            return Err(format!("the block size is {own} here and {first} at first, but one cache has one size"));
        }
        let mut scope = String::new();
        for index in SCOPES..values.len() {
            if let Some(value) = given(index) {
                scope += &format!("{index}={value};");
            }
        }
        let stamp = given(TIME).and_then(|value| Some((self.times)(value_text(value).ok()?.as_bytes())));
        let time = stamp.filter(|&stamp| stamp != Stamp::MISSING).map(|stamp| stamp.0);
        if self.needs_times && time.is_none() {
            return Err("the time is missing or cannot be read".into());
        }
        Ok(Rest { tokens: count(LENGTH)?, time, scope })
    }
}

/// What a line says besides its list.
#[derive(Debug, Default)]
struct Rest {
    tokens: Option<u64>,
    time: Option<i64>,
    scope: String,
}

/// A line without the blanks around it, unless it is blank or a comment.
pub(super) fn content(line: &[u8]) -> Option<&[u8]> {
    // Files joined with `cat` keep their byte-order marks.
    let line = line.strip_prefix(UTF8_BOM).unwrap_or(line).trim_ascii();
    (!line.is_empty() && !line.starts_with(b"#")).then_some(line)
}
