//! What is wrapped around a log, or stands beside its fields, changes no key unless a warning says so.

use belady_trace::Reader;
use belady_trace::internal::ChunkBytes;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select, subsequence};

use crate::common::{keys, reader, seeded, spell};
use crate::roles::in_every_carrier;

/// `LINE` stands for the line, `JSON` for the line as a JSON string, and `NN` for its number.
const WRAPPERS: [&str; 11] = [
    "2024-03-05T09:15:NN.123456789Z LINE",
    "2024-03-05T09:15:NN.123456789+00:00 stdout F LINE",
    "web-1  | LINE",
    "\x1b[32mweb_1  |\x1b[0m 2024-03-05T09:15:NN.1Z LINE",
    "[pod/web-NN/app] LINE",
    "Mar  5 09:15:NN hNN.example.com app[12NN]: LINE",
    "<134>Mar 15 09:15:NN app: LINE",
    "<134>1 2024-03-05T09:15:NNZ hNN.example.com app 12 - - LINE",
    r#"{"log":JSON,"stream":"stdout","time":"2024-03-05T09:15:NNZ"}"#,
    r#"{"__CURSOR":"s=NN","MESSAGE":JSON,"_PID":"7"}"#,
    r#"{"timestamp":NN,"message":JSON,"level":"info"}"#,
];

/// `KK` stands for the key's number.
const LINES: [&str; 7] = [
    r#"192.0.2.NN - - [05/Mar/2024:09:15:NN +0000] "GET /pKK HTTP/1.1" 200 5 "-" "t""#,
    r#"sKK.example.com:80 192.0.2.NN - - [05/Mar/2024:09:15:NN +0000] "GET /p HTTP/1.1" 200 5"#,
    r#"{"ts":NN,"method":"GET","uri":"/pKK","status":200}"#,
    r#"{"ts":NN,"key":"kKK"}"#,
    "at=info n=NN method=GET path=/pKK status=200",
    "17000000NN.250 87 192.0.2.7 TCP_MISS/200 54 GET http://a/KK - HIER_DIRECT/- image/png",
    r#"17000000NN.000001 [0 127.0.0.1:50NN] "get" "kKK""#,
];

/// Fields that say nothing about what was requested.
const UNRELATED: [&str; 12] = [
    "192.0.2.NN",
    "198.51.100.NN:4NN0",
    "2024-03-05T09:15:NNZ",
    "17000000NN.123",
    "0.0NN",
    "4NN",
    "req-NN-7f3a",
    "TLSv1.3",
    "https://r.example.org/NN",
    "eu-west-1",
    "-",
    "3f2a9c0dNN",
];
const UNRELATED_NAMES: [&str; 12] =
    ["id", "name", "client", "referer", "latency", "pid", "user", "trace_id", "x", "level", "upstream", "type"];

fn fill(template: &str, number: usize, key: usize) -> String {
    template.replace("NN", &(10 + number).to_string()).replace("KK", &key.to_string())
}

fn requests() -> impl Strategy<Value = Vec<usize>> {
    vec(0usize..6, 3..40)
}

/// The dense keys that the requests should get.
fn numbered(requests: &[usize]) -> Vec<u32> {
    belady::Trace::from_keys(requests.iter().copied()).unwrap().requests().to_vec()
}

/// Whether the reading is right, or else is refused or warned of.
fn is_right_or_says_so(reader: &Reader, requests: &[usize]) -> bool {
    reader
        .load()
        .map_or(true, |loaded| loaded.trace.requests() == numbered(requests) || !loaded.reading.warnings.is_empty())
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_wrapped_log_has_the_same_keys(requests in requests(), line in select(&LINES[..]), wrapper in select(&WRAPPERS[..]), chunk in 1usize..400) {
        let lines: Vec<String> = requests.iter().enumerate().map(|(number, &key)| fill(line, number, key)).collect();
        let wrap = |(number, line): (usize, &String)| {
            let as_json = serde_json::Value::from(format!("{line}\n")).to_string();
            fill(wrapper, number, 0).replace("LINE", line).replace("JSON", &as_json) + "\n"
        };
        let wrapped: String = lines.iter().enumerate().map(wrap).collect();
        let loaded = reader(&wrapped).chunk_bytes(chunk).load().map_err(|error| TestCaseError::fail(error.to_string()))?;
        prop_assert_eq!(loaded.trace.requests(), numbered(&requests), "{}", wrapped);
        prop_assert_eq!(spell(&loaded), keys(reader(lines.join("\n"))));
    }

    #[test]
    fn parts_added_to_an_access_log_or_moved_change_no_key_in_silence(
        requests in requests(), extra in subsequence(&UNRELATED[..], 0..5), order in vec(any::<Index>(), 12), has_host: bool,
    ) {
        let mut parts = vec!["192.0.2.NN - -", "[05/Mar/2024:09:15:NN +0000]", "200 5", "\"Demo/1.0 (X11)\""];
        parts.extend(if has_host { vec!["\"GET /p HTTP/1.1\"", "sKK.example.com"] } else { vec!["\"GET /pKK HTTP/1.1\""] });
        parts.extend(extra);
        for (at, other) in order.iter().enumerate().take(parts.len()) {
            let other = other.index(parts.len());
            parts.swap(at, other);
        }
        let log: String = requests.iter().enumerate().map(|(number, &key)| fill(&parts.join(" "), number, key) + "\n").collect();
        prop_assert!(reader(&log).load().is_ok() && is_right_or_says_so(&reader(&log), &requests), "{}", log);
    }

    #[test]
    fn fields_added_to_a_table_moved_or_renamed_change_no_key_in_silence(
        requests in requests(), names in Just(UNRELATED_NAMES).prop_shuffle(), values in subsequence(&UNRELATED[..], 0..5),
        own in select(vec![&[("key", "kKK")][..], &[("method", "GET"), ("url", "/pKK")], &[("request", "GET /p HTTP/1.1"), ("host", "sKK.example.com")]]),
        turn: Index, carrier: Index,
    ) {
        let mut fields: Vec<(&str, &str)> = names.into_iter().zip(values).chain(own.iter().copied()).collect();
        let turn = turn.index(fields.len());
        fields.rotate_left(turn);
        let (names, values): (Vec<&str>, Vec<&str>) = fields.into_iter().unzip();
        let rows: Vec<String> = requests.iter().enumerate().map(|(number, &key)| fill(&values.join(","), number, key)).collect();
        let carriers = in_every_carrier(&format!("{}\n{}", names.join(","), rows.join("\n")));
        let content = &carrier.get(&carriers).1;
        prop_assert!(is_right_or_says_so(&reader(content), &requests), "{}", content);
    }
}

#[test]
fn a_line_that_docker_cut_in_two_is_one_record() {
    let piece = |text: &str| format!("{{\"log\":\"{text}\",\"stream\":\"stdout\"}}\n");
    assert_eq!(keys(reader([piece(r"ab\n"), piece("a"), piece(r"b\n"), piece(r"cd\n")].concat())), "ab ab cd");
}

#[test]
fn a_first_column_that_looks_like_a_prefix_stays_a_column() {
    assert_eq!(keys(reader("key | id\na | 1\nb | 2\na | 3\n")), "a b a");
    let timed =
        reader("time key\n2024-03-05T09:15:00Z a\n2024-03-05T09:15:02Z b\n").require_times(true).load().unwrap();
    let times = timed.trace.times().unwrap();
    assert_eq!(times[1] - times[0], 2_000_000_000);
}

#[test]
fn a_prefix_gives_its_time_to_lines_that_have_none() {
    for line in ["method=GET path=/a", "\"GET /a HTTP/1.1\" 200 5"] {
        let log = format!("2024-03-05T09:15:00Z app[web.1]: {line}\n2024-03-05T09:15:02Z app[web.2]: {line}\n");
        let trace = reader(log).require_times(true).load().unwrap().trace;
        assert_eq!(trace.times().unwrap()[1] - trace.times().unwrap()[0], 2_000_000_000);
    }
}
