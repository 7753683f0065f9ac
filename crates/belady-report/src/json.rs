//! The JSON that every command writes.

use std::io::{self, Write};

use belady_trace::Reading;
use serde::Serialize;
use serde_json::{Value, json};

/// Raised only if a field's meaning changes, which then needs a migration. New fields do not raise it.
pub const VERSION: u32 = 1;

/// A result's own fields, after `version`, and with how the trace was read merged into `trace`.
pub fn document(reading: &Reading, result: &impl Serialize) -> Value {
    let mut document = json!({ "version": VERSION, "trace": reading });
    merge(&mut document, json!(result));
    document
}

/// Adds the fields of `extra`, going into objects that both have.
pub fn merge(document: &mut Value, extra: Value) {
    match (document, extra) {
        (Value::Object(fields), Value::Object(extra)) => {
            for (name, value) in extra {
                merge(fields.entry(name).or_insert(Value::Null), value);
            }
        }
        (document, extra) => *document = extra,
    }
}

/// A document that is no table, as CSV of `field,value` with dotted names.
pub fn write_as_csv(document: &Value, out: &mut dyn Write) -> io::Result<()> {
    fn flatten(path: String, value: &Value, rows: &mut Vec<Vec<String>>) {
        let child =
            |name: &dyn std::fmt::Display| if path.is_empty() { name.to_string() } else { format!("{path}.{name}") };
        match value {
            Value::Object(fields) => fields.iter().for_each(|(name, value)| flatten(child(name), value, rows)),
            Value::Array(items) => items.iter().zip(1..).for_each(|(item, at)| flatten(child(&at), item, rows)),
            Value::String(text) => rows.push(vec![path, text.clone()]),
            Value::Null => rows.push(vec![path, String::new()]),
            other => rows.push(vec![path, other.to_string()]),
        }
    }
    let mut rows = Vec::new();
    flatten(String::new(), document, &mut rows);
    crate::table::write_csv(&["field", "value"], rows, out)
}

/// Writes `head` with one more field, streaming its rows one to a line, since there may be millions.
pub(crate) fn write_with_rows(
    head: &Value,
    field: &str,
    rows: impl Iterator<Item = io::Result<impl Serialize>>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let head = format!("{head:#}");
    write!(out, "{},\n  \"{field}\": [", head.strip_suffix("\n}").unwrap_or(&head))?;
    for (index, row) in rows.enumerate() {
        out.write_all(if index == 0 { b"\n    " } else { b",\n    " })?;
        out.write_all(&serde_json::to_vec(&row?)?)?;
    }
    out.write_all(b"\n  ]\n}\n")
}
