//! Finds, in the first lines, which field is the prompt and which are its length, block size, time and scope.

use serde_json::Value;

use super::blocks::Evidence;
use super::layout::ANY_JSON_LINES;
use crate::detect::Options;
use crate::error::{ReadError, Result};
use crate::formats::llm::{DIALECTS, Dialect};
use crate::text::escape::quote;
use crate::text::json::as_json;

const TOKEN_LISTS: &[&str] = &[
    "prompt_token_ids",
    "input_token_ids",
    "input_ids",
    "prompt_ids",
    "prompt_tokens",
    "input_tokens",
    "token_ids",
    "tokens",
    "prompt",
];
const LENGTHS: &[&str] = &[
    "input_length",
    "seq_len",
    "input_len",
    "input_tokens",
    "prompt_tokens",
    "prompt_length",
    "prompt_len",
    "num_prompt_tokens",
    "num_input_tokens",
    "isl",
];
const BLOCK_SIZES: &[&str] = &["block_size", "chunk_size", "page_size", "block_tokens", "tokens_per_block"];
const TIMES: &[&str] = &[
    "timestamp",
    "timestamp_s",
    "timestamp_ms",
    "timestamp_us",
    "timestamp_ns",
    "arrival_time",
    "arrived_at",
    "time",
    "time_ms",
    "ts",
    "t",
    "created",
    "created_at",
];

/// Engines share no blocks between prompts that differ in one of these.
const SCOPES: &[&str] = &["model", "model_name", "lora_name", "lora_id", "cache_salt"];

/// A list with one of these in its name is not the prompt.
const NOT_PROMPTS: &[&str] = &["output", "completion", "response", "generated", "block_tokens"];

const MAX_DEPTH: usize = 4;

/// Objects used as maps have no end of names.
const MAX_FIELDS: usize = 256;

/// The fields to read. A nested one is named with dots.
#[derive(Debug, Clone)]
pub(super) struct Fields {
    /// `None` if each line is a bare list.
    pub list: Option<String>,
    pub length: Option<String>,
    pub block_size: Option<String>,
    pub time: Option<String>,
    /// The first time, if it is a bare number.
    pub first_time: Option<f64>,
    pub scopes: Vec<String>,
    pub dialect: Option<&'static Dialect>,
    pub doubts: Vec<String>,
}

/// The fields of the first lines, in the order met, each with its value on every line.
struct Sample {
    lines: usize,
    columns: Vec<(String, Vec<Value>)>,
}

pub(super) fn find(lines: &[&[u8]], options: &Options) -> Result<(Fields, Evidence)> {
    let sample = Sample::new(lines);
    let (list, named_scopes) = sample.list_and_scopes(&options.columns.key).map_err(|cause| {
        let first_line = quote(lines.first().copied().unwrap_or_default());
        ReadError::ambiguous(format!("{cause}. It begins:\n  {first_line}"))
    })?;
    let time = match &options.columns.time {
        Some(name) => Some(sample.named(name).map_err(ReadError::invalid)?),
        None => sample.first_of(TIMES, |value| value.is_number() || value.is_string()),
    };
    let scopes = match options.columns.key[..] {
        [] => sample.paths().filter(|path| SCOPES.contains(&last_name(path).as_str())).collect(),
        _ => named_scopes,
    };
    let [length, block_size] =
        [LENGTHS, BLOCK_SIZES].map(|names| sample.first_of(names, |value| as_count(value).is_some()));
    let has_fields_of = |dialect: &&Dialect| {
        dialect.list == list && dialect.mark.is_none_or(|mark| sample.paths().any(|path| path == mark))
    };
    let dialect = match options.format.as_deref().map(str::to_ascii_lowercase).as_deref() {
        None | Some("auto") => DIALECTS.iter().find(has_fields_of),
        Some(ANY_JSON_LINES) => None,
        Some(name) => Some(DIALECTS.iter().find(|dialect| dialect.name == name).ok_or_else(|| {
            let names: Vec<&str> = DIALECTS.iter().map(|dialect| dialect.name).collect();
            ReadError::invalid(format!("the format {name:?} has no prompts; choose {} or jsonl", names.join(", ")))
        })?),
    };
    let lengths = length.map_or(&[][..], |path| sample.values(path)).iter().zip(sample.values(list));
    let evidence = Evidence {
        stated: block_size.and_then(|path| sample.values(path).iter().filter_map(as_count).find(|&size| size > 0)),
        usual: dialect.map(|dialect| dialect.usual_block_tokens),
        lengths: lengths.filter_map(|(tokens, ids)| Some((as_count(tokens)?, ids.as_array()?.len() as u64))).collect(),
        holds_tokens: holds_tokens(list),
    };
    let mut doubts = Vec::new();
    if !list.is_empty()
        && evidence.holds_tokens.is_none()
        && evidence.lengths.is_empty()
        && options.columns.key.is_empty()
    {
        doubts.push(format!("the list {list:?} is taken for the prompt; `key_column` confirms that or names another"));
    }
    if sample.mostly("block_tokens", Value::is_array) {
        doubts.push("the list \"block_tokens\" is not used: all blocks are taken to have one size".into());
    }
    let fields = Fields {
        list: (!list.is_empty()).then(|| list.into()),
        length: length.map(String::from),
        block_size: block_size.map(String::from),
        time: time.map(String::from),
        first_time: time.and_then(|path| sample.values(path).iter().find_map(as_number)),
        scopes: scopes.into_iter().map(String::from).collect(),
        dialect,
        doubts,
    };
    Ok((fields, evidence))
}

/// The last part of a path, with `camelCase` written as `camel_case`.
pub(super) fn last_name(path: &str) -> String {
    let (mut name, mut follows_lower_case) = (String::new(), false);
    for letter in path.rsplit('.').next().unwrap_or(path).chars() {
        if letter.is_ascii_uppercase() && follows_lower_case {
            name.push('_');
        }
        name.push(letter.to_ascii_lowercase());
        follows_lower_case = letter.is_ascii_lowercase();
    }
    name
}

/// Whether a list's name says that it holds tokens, or that it holds blocks.
fn holds_tokens(path: &str) -> Option<bool> {
    let name = last_name(path);
    if ["hash", "block", "chunk", "page"].iter().any(|word| name.contains(word)) {
        return Some(false);
    }
    (TOKEN_LISTS.contains(&name.as_str()) || name.contains("token")).then_some(true)
}

fn as_number(value: &Value) -> Option<f64> {
    value.as_f64().or_else(|| value.as_str()?.parse().ok())
}

fn as_count(value: &Value) -> Option<u64> {
    as_number(value).and_then(whole_count)
}

/// Data frames write whole numbers as `512.0`.
pub(super) fn whole_count(number: f64) -> Option<u64> {
    (number >= 0.0 && number.fract() == 0.0).then_some(number as u64)
}

fn is_id_list(value: &Value) -> bool {
    value.as_array().is_some_and(|items| items.iter().all(|item| item.is_number() || item.is_string()))
}

impl Sample {
    /// A line that does not parse is left out here, and reported when the reading gets there.
    fn new(lines: &[&[u8]]) -> Self {
        let mut sample = Self { lines: 0, columns: Vec::new() };
        for value in lines.iter().filter_map(|line| serde_json::from_str(&as_json(line)).ok()) {
            sample.add(String::new(), value, 0);
            sample.lines += 1;
        }
        sample
    }

    fn add(&mut self, path: String, value: Value, depth: usize) {
        match value {
            Value::Object(fields) if depth < MAX_DEPTH => {
                for (name, value) in fields {
                    self.add(if depth == 0 { name } else { format!("{path}.{name}") }, value, depth + 1);
                }
            }
            value => {
                let index = self.columns.iter().position(|(known, _)| *known == path).unwrap_or(self.columns.len());
                if index == self.columns.len() && index < MAX_FIELDS {
                    self.columns.push((path, Vec::new()));
                }
                if let Some((_, values)) = self.columns.get_mut(index) {
                    values.resize(self.lines, Value::Null);
                    values.push(value);
                }
            }
        }
    }

    fn paths(&self) -> impl Iterator<Item = &str> {
        self.columns.iter().map(|(path, _)| path.as_str())
    }

    fn values(&self, path: &str) -> &[Value] {
        self.columns.iter().find(|(known, _)| known == path).map_or(&[], |(_, values)| values)
    }

    fn mostly(&self, path: &str, test: fn(&Value) -> bool) -> bool {
        let passed = self.values(path).iter().filter(|value| test(value)).count();
        passed > 0 && passed * 2 >= self.lines
    }

    fn first_of(&self, names: &[&str], test: fn(&Value) -> bool) -> Option<&str> {
        names.iter().find_map(|name| self.paths().find(|path| last_name(path) == *name && self.mostly(path, test)))
    }

    fn named(&self, name: &str) -> Result<&str, String> {
        let found = self.paths().find(|path| *path == name);
        found.or_else(|| self.paths().find(|path| path.eq_ignore_ascii_case(name))).ok_or_else(|| {
            format!("there is no field {name:?}; the fields are {}", listed(&self.paths().collect::<Vec<_>>()))
        })
    }

    /// The path of the list of ids, which is empty for bare lists, and those of the other key columns.
    fn list_and_scopes(&self, key_columns: &[String]) -> Result<(&str, Vec<&str>), String> {
        let is_list = |path: &&str| self.mostly(path, is_id_list);
        if !self.paths().any(|path| is_list(&path)) {
            return Err("has no prompts: `prefix` needs a line of JSON for each, with a list of block ids or token \
                        ids, such as {\"hash_ids\": [0, 7, 8]}"
                .into());
        }
        if !key_columns.is_empty() {
            let named = key_columns.iter().flat_map(|names| names.split(',')).map(|name| self.named(name.trim()));
            let (lists, scopes): (Vec<&str>, _) = named.collect::<Result<Vec<_>, _>>()?.into_iter().partition(is_list);
            return match lists[..] {
                [list] => Ok((list, scopes)),
                _ => Err("with `prefix`, `key_column` must name exactly one list of ids".into()),
            };
        }
        let lists: Vec<&str> = self.paths().filter(is_list).collect();
        let may_be_prompt = |path: &&str| !NOT_PROMPTS.iter().any(|word| path.to_ascii_lowercase().contains(word));
        for kind in [Some(false), Some(true), None] {
            let of_kind = lists.iter().copied().filter(may_be_prompt).filter(|path| holds_tokens(path) == kind);
            match of_kind.collect::<Vec<_>>()[..] {
                [] => {}
                [list] => return Ok((list, Vec::new())),
                _ => break,
            }
        }
        Err(format!("does not show which list is the prompt; name one of {} with `key_column`", listed(&lists)))
    }
}

fn listed(paths: &[&str]) -> String {
    paths.iter().take(20).map(|path| quote(path.as_bytes())).collect::<Vec<_>>().join(", ")
}
