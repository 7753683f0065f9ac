//! Lists of ids, which are nearly all of a prompt trace's bytes.
//!
//! An id is only ever compared with others, so digits are never converted: a short id is its own bytes, and a long one
//! is hashed. Two ids could only be confused if they followed the same block and had the same 63-bit hash.

use serde_json::value::RawValue;
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use crate::events::Parsed;
use crate::text::escape::quote;
use crate::text::json::value_text;

/// The longest id that is kept as it is, beside its length.
const SHORT: usize = 7;

fn id_of(text: &[u8]) -> u64 {
    if text.len() > SHORT {
        return xxh3_64(text) | 1 << 63;
    }
    let mut bytes = [0; 8];
    bytes[..text.len()].copy_from_slice(text);
    bytes[SHORT] = text.len() as u8;
    u64::from_le_bytes(bytes)
}

/// Appends the ids of any JSON list of whole numbers or strings.
pub(super) fn parse_list(list: &str, ids: &mut Vec<u64>) -> Parsed {
    let items: Vec<&RawValue> = serde_json::from_str(list).map_err(|_| "the prompt is not a list of ids")?;
    for item in items.iter().map(|item| item.get()) {
        let is_whole_number = item.trim_start_matches('-').bytes().all(|byte| byte.is_ascii_digit());
        if !is_whole_number && !item.starts_with('"') {
            return Err(format!("an id is a whole number or a string, and {} is neither", quote(item.as_bytes())));
        }
        ids.push(id_of(value_text(item)?.as_bytes()));
    }
    Ok(())
}

/// The same for the list that `text` starts with, but much faster. Returns the list's length, or gives up on anything
/// but the usual spacing and strings without escapes.
pub(super) fn parse_plain_list(text: &[u8], ids: &mut Vec<u64>) -> Option<usize> {
    if text.starts_with(b"[]") {
        return Some(2);
    }
    let mut rest = text.strip_prefix(b"[")?;
    loop {
        let (id, len) = short_number(rest).or_else(|| other_id(rest))?;
        ids.push(id);
        rest = match &rest[len..] {
            [b',', b' ', rest @ ..] | [b',', rest @ ..] => rest,
            [b']', rest @ ..] => return Some(text.len() - rest.len()),
            _ => return None,
        };
    }
}

/// The digits that `text` starts with, found eight bytes at a time, if they are a short id.
#[inline(always)]
fn short_number(text: &[u8]) -> Option<(u64, usize)> {
    const EACH_BYTE: u64 = 0x0101_0101_0101_0101;
    let word = u64::from_le_bytes(*text.first_chunk()?);
    // A digit becomes 0 to 9. Anything else has its top bit set, either already or after adding 0x76.
    let values = word ^ (EACH_BYTE * 0x30);
    let others = (values.wrapping_add(EACH_BYTE * 0x76) | values) & (EACH_BYTE * 0x80);
    let len = others.trailing_zeros() as usize / 8;
    (1..=SHORT).contains(&len).then(|| (word & ((1 << (8 * len)) - 1) | (len as u64) << (8 * SHORT), len))
}

fn other_id(text: &[u8]) -> Option<(u64, usize)> {
    if let Some(inside) = text.strip_prefix(b"\"") {
        let len = memchr::memchr2(b'"', b'\\', inside).filter(|&end| inside[end] == b'"')?;
        return Some((id_of(&inside[..len]), len + 2));
    }
    let sign = usize::from(text.starts_with(b"-"));
    let digits = text[sign..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    (digits > 0).then(|| (id_of(&text[..sign + digits]), sign + digits))
}

/// Joins every `group` ids from `start` on into one, and drops those left over.
pub(super) fn join_into_blocks(ids: &mut Vec<u64>, start: usize, group: usize, scratch: &mut Vec<u8>) {
    if group == 1 {
        return;
    }
    let blocks = (ids.len() - start) / group;
    for block in 0..blocks {
        scratch.clear();
        scratch.extend(ids[start + block * group..][..group].iter().flat_map(|id| id.to_le_bytes()));
        ids[start + block] = xxh3_64(scratch);
    }
    ids.truncate(start + blocks);
}

/// A prompt's first id within a scope, such as a model. Prompts of different scopes then share nothing.
pub(super) fn within_scope(first_id: u64, scope: &[u8]) -> u64 {
    xxh3_64_with_seed(scope, first_id)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;

    proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(16), failure_persistence: None, ..Config::default() })]

        #[test]
        fn the_fast_parser_gives_the_ids_of_the_general_one(
            items in proptest::collection::vec("-?[1-9][0-9]{0,20}|[1-9][0-9]{0,7}|0|\"[0-9a-fxé,\\]]{0,12}\"", 0..12),
            separator in ", ?",
            after in "[0-9}\"é, ]{0,9}",
        ) {
            let list = format!("[{}]", items.join(&separator));
            let (mut fast, mut general) = (Vec::new(), Vec::new());
            prop_assert_eq!(parse_plain_list(format!("{list}{after}").as_bytes(), &mut fast), Some(list.len()));
            parse_list(&list, &mut general).unwrap();
            prop_assert_eq!(&fast, &general);
            for (item, id) in items.iter().zip(&fast) {
                prop_assert_eq!(item.trim_matches('"') == items[0].trim_matches('"'), *id == fast[0]);
            }
        }
    }

    #[test]
    fn the_fast_parser_gives_up_on_anything_unusual() {
        for list in ["[1.5,2]   ", "[1,,2]   ", "[1,2", "[1 ,2]   ", "[[1],2]   ", r#"["a\"b"]"#, "[-]", "[1,]", "null"]
        {
            assert_eq!(parse_plain_list(list.as_bytes(), &mut Vec::new()), None, "{list}");
        }
    }
}
