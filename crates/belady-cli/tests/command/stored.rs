//! Files that release 0.1.0 wrote are still understood, and its JSON fields still mean the same.

use std::path::Path;

use serde_json::Value;

use crate::Desk;

/// Fields that hold sentences for people, whose wording may change.
const WORDING: [&str; 3] = ["sentences", "reason", "warnings"];

fn desk_with_stored_files() -> Desk {
    let desk = Desk::new();
    for entry in Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/command/stored").read_dir().unwrap() {
        let entry = entry.unwrap();
        std::fs::copy(entry.path(), desk.path("").join(entry.file_name())).unwrap();
    }
    desk
}

/// Today's document may have more fields than the stored one, but none may be gone or changed.
fn assert_keeps_fields(stored: &Value, today: &Value, place: &str) {
    match (stored, today) {
        (Value::Object(stored), Value::Object(today)) => {
            for (name, value) in stored {
                let todays_value = today.get(name).unwrap_or_else(|| panic!("{place}.{name} is gone"));
                if !WORDING.contains(&name.as_str()) {
                    assert_keeps_fields(value, todays_value, &format!("{place}.{name}"));
                }
            }
        }
        (Value::Array(stored), Value::Array(today)) if stored.len() == today.len() => {
            for (index, (stored, today)) in stored.iter().zip(today).enumerate() {
                assert_keeps_fields(stored, today, &format!("{place}[{index}]"));
            }
        }
        _ => assert_eq!(stored, today, "{place}"),
    }
}

#[test]
fn stored_schedules_and_certificates_still_prove_the_optimum() {
    let desk = desk_with_stored_files();
    for (files, loads) in [
        ("--schedule opt.csv --certificate certificate.json", 102),
        ("--schedule opt-bypass.csv --certificate certificate-bypass.json --bypass", 100),
    ] {
        let verdict = desk.json(&format!("verify trace.txt -s 5 {files}"));
        assert_eq!(verdict["valid"], true, "{files}");
        assert_eq!(verdict["first_mistake"], Value::Null, "{files}");
        assert_eq!(verdict["optimal_loads"], loads, "{files}");
        assert_eq!(verdict["certificate"]["proved"], loads, "{files}");
    }
}

#[test]
fn every_field_of_a_stored_result_is_still_written_with_the_same_value() {
    let desk = desk_with_stored_files();
    for (file, line) in [
        ("compare.json", "compare trace.txt -s 5 -p lru,s3fifo"),
        ("compare-bytes.json", "compare objects.csv -s 100kB -p lru"),
        ("curve.json", "curve trace.txt -s 2,5 --target-miss-ratio 0.8"),
        ("verify.json", "verify trace.txt -s 5 --schedule lru.csv --certificate certificate.json"),
        ("info.json", "info objects.csv"),
    ] {
        assert_keeps_fields(&serde_json::from_str(&desk.read(file)).unwrap(), &desk.json(line), file);
    }
}
