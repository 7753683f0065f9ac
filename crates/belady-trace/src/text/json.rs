//! Picks fields out of a JSON object without building the rest of it.

use std::borrow::Cow;
use std::fmt;

use serde::de::{DeserializeSeed, Deserializer, IgnoredAny, MapAccess, Visitor};
use serde_json::value::RawValue;

use crate::events::Parsed;

/// Calls `each` with the name and unparsed value of every field that `wanted` accepts.
pub(crate) fn for_each_field<'a>(
    object: &'a [u8],
    wanted: impl Fn(&str) -> bool,
    each: impl FnMut(&str, &'a str),
) -> Parsed {
    let mut parser = serde_json::Deserializer::from_slice(object);
    let outcome = parser.deserialize_map(Picker { wanted, each }).and_then(|()| parser.end());
    outcome.map_err(|error| format!("expected one JSON object a line; it goes wrong at column {}", error.column()))
}

/// A string's content, nothing for `null`, and any other value as written, so long numbers stay whole.
pub(crate) fn value_text(raw: &str) -> Parsed<Cow<'_, str>> {
    Ok(match raw.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        Some(inside) if !inside.contains('\\') => inside.into(),
        Some(_) => serde_json::from_str::<String>(raw).map_err(|_| "a string has an invalid escape")?.into(),
        None if raw == "null" => "".into(),
        None => raw.into(),
    })
}

/// The line as strict JSON: in UTF-8 if it was Windows-1252, and with `null` for the `NaN` and `Infinity` that Python writes.
pub(crate) fn as_json(line: &[u8]) -> Cow<'_, str> {
    let text =
        str::from_utf8(line).map_or_else(|_| encoding_rs::WINDOWS_1252.decode_without_bom_handling(line).0, Cow::from);
    if !text.contains("NaN") && !text.contains("Infinity") {
        return text;
    }
    let (mut strict, mut rest, mut in_string, mut escaped) = (String::new(), &*text, false, false);
    while let Some(c) = rest.chars().next() {
        let word = ["NaN", "Infinity", "-Infinity"].into_iter().find(|word| !in_string && rest.starts_with(word));
        let (part, after) = rest.split_at(word.map_or(c.len_utf8(), str::len));
        strict += word.map_or(part, |_| "null");
        (in_string, escaped, rest) = (in_string ^ (c == '"' && !escaped), c == '\\' && !escaped, after);
    }
    strict.into()
}

struct Picker<W, E> {
    wanted: W,
    each: E,
}

impl<'a, W: Fn(&str) -> bool, E: FnMut(&str, &'a str)> Visitor<'a> for Picker<W, E> {
    type Value = ();

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("an object")
    }

    fn visit_map<A: MapAccess<'a>>(mut self, mut map: A) -> Result<(), A::Error> {
        while let Some(name) = map.next_key_seed(FieldName)? {
            if (self.wanted)(&name) {
                (self.each)(&name, map.next_value::<&RawValue>()?.get());
            } else {
                map.next_value::<IgnoredAny>()?;
            }
        }
        Ok(())
    }
}

/// Borrows a name unless it has escapes.
struct FieldName;

impl<'a> DeserializeSeed<'a> for FieldName {
    type Value = Cow<'a, str>;

    fn deserialize<D: Deserializer<'a>>(self, parser: D) -> Result<Self::Value, D::Error> {
        parser.deserialize_str(self)
    }
}

impl<'a> Visitor<'a> for FieldName {
    type Value = Cow<'a, str>;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("a name")
    }

    fn visit_borrowed_str<E>(self, name: &'a str) -> Result<Self::Value, E> {
        Ok(name.into())
    }

    fn visit_str<E>(self, name: &str) -> Result<Self::Value, E> {
        Ok(name.to_owned().into())
    }
}
