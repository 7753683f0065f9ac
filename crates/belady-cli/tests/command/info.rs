//! `info`'s figures, against counts that are made here in the plainest way.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use crate::{Desk, column};

struct Request {
    milliseconds: u64,
    key: u64,
    size: u64,
}

/// Skewed keys at uneven times, with a long pause, and the same as a table whose times are dates in milliseconds.
fn workload() -> (Vec<Request>, String) {
    let (mut milliseconds, mut table) = (0, "time,key,size\n".to_owned());
    let mut requests = Vec::new();
    for (index, key) in belady::workload::zipf(700, 0.9, 1).unwrap().take(4321).enumerate() {
        let request = Request { milliseconds, key, size: 1 + key * key % 9000 };
        table += &format!("{},k{key},{}\n", 1_700_000_000_000 + milliseconds, request.size);
        requests.push(request);
        milliseconds += if index == 2000 { 9000 } else { key % 7 * 10 };
    }
    (requests, table)
}

fn assert_distribution(found: &Value, values: impl IntoIterator<Item = f64>) {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    assert_eq!(found["count"], values.len());
    for (name, percent) in [("min", 0), ("p10", 10), ("median", 50), ("p90", 90), ("p99", 99), ("max", 100)] {
        let covers = |value: &&f64| 100 * values.partition_point(|other| other <= value) >= percent * values.len();
        assert_eq!(found[name].as_f64(), values.iter().find(covers).copied(), "{name}");
    }
    let mut below = 0;
    for bucket in found["histogram"].as_array().unwrap() {
        let within = values.iter().filter(|&&value| value <= bucket["up_to"].as_f64().unwrap()).count();
        assert_eq!(bucket["count"], within - below, "{bucket}");
        assert_near(&bucket["cumulative_share"], within as f64 / values.len() as f64, 1e-12);
        below = within;
    }
    assert_eq!(below, values.len());
}

fn assert_near(found: &Value, expected: f64, tolerance: f64) {
    assert!((found.as_f64().unwrap() - expected).abs() <= tolerance, "{found} is not {expected}");
}

#[test]
fn reuse_sizes_and_popularity_equal_plain_counts() {
    let (requests, table) = workload();
    let info = Desk::with(&[("log.csv", &table)]).json("info log.csv");

    let mut by_key: BTreeMap<u64, Vec<usize>> = BTreeMap::new();
    for (index, request) in requests.iter().enumerate() {
        by_key.entry(request.key).or_default().push(index);
    }
    let reuses = || by_key.values().flat_map(|indexes| indexes.windows(2));
    assert_distribution(&info["reuse"]["in_requests"], reuses().map(|pair| (pair[1] - pair[0]) as f64));
    let wait = |pair: &[usize]| (requests[pair[1]].milliseconds - requests[pair[0]].milliseconds) as f64 / 1000.0;
    assert_distribution(&info["reuse"]["in_time"], reuses().map(wait));
    assert_distribution(&info["sizes"]["by_key"], by_key.values().map(|indexes| requests[indexes[0]].size as f64));
    assert_distribution(&info["sizes"]["by_request"], requests.iter().map(|request| request.size as f64));

    let mut counts: Vec<usize> = by_key.values().map(Vec::len).collect();
    counts.sort_by(|one, other| other.cmp(one));
    assert_eq!(info["trace"]["seen_once"], counts.iter().filter(|&&count| count == 1).count());
    for (name, share) in [("top_1_percent", 0.01), ("top_10_percent", 0.1)] {
        let (top, keys) = (&info["popularity"][name], (counts.len() as f64 * share).ceil() as usize);
        assert_eq!(top["rank"], keys);
        assert_near(&top["cumulative_share"], counts[..keys].iter().sum::<usize>() as f64 / 4321.0, 1e-12);
    }
    assert_eq!(column(&info["popularity"]["top_keys"], "requests"), json!(counts[..10]));
    let (favourite, _) = by_key.iter().max_by_key(|(_, indexes)| indexes.len()).unwrap();
    assert_eq!(info["popularity"]["top_keys"][0]["key"], format!("k{favourite}"));
}

#[test]
fn windows_equal_plain_counts_over_time_and_over_requests() {
    let (requests, table) = workload();
    let without_times: String = table.lines().map(|line| format!("{}\n", line.split_once(',').unwrap().1)).collect();
    let desk = Desk::with(&[("timed.csv", &table), ("untimed.csv", &without_times)]);
    let by_time: Vec<u64> = requests.iter().map(|request| request.milliseconds / 2000).collect();
    let by_position: Vec<u64> = (0..4321).map(|index| index / 50).collect();
    for (file, scale, length, places) in
        [("timed.csv", "seconds", 2.0, by_time), ("untimed.csv", "requests", 50.0, by_position)]
    {
        let timeline = &desk.json(&format!("info {file}"))["timeline"];
        assert_eq!((&timeline["scale"], &timeline["window"]), (&json!(scale), &json!(length)));
        let (mut seen, mut expected, last) = (BTreeSet::new(), Vec::new(), places[4320]);
        for window in 0..=last {
            let within: Vec<_> = requests.iter().zip(&places).filter(|&(_, &place)| place == window).collect();
            let sizes: BTreeMap<u64, u64> = within.iter().map(|(request, _)| (request.key, request.size)).collect();
            let new_keys = sizes.keys().filter(|&&key| seen.insert(key)).count();
            expected.push(json!({
                "start": window as f64 * length, "complete": window < last, "requests": within.len(),
                "rate": (scale == "seconds" && window < last).then(|| within.len() as f64 / length),
                "keys": sizes.len(), "bytes": sizes.values().sum::<u64>(), "new_keys": new_keys, "keys_so_far": seen.len(),
            }));
        }
        assert_eq!(timeline["windows"], json!(expected), "{file}");
    }
}

#[test]
fn the_skew_of_a_generated_trace_is_found_again_and_a_step_fits_badly() {
    let desk = Desk::new();
    for alpha in [0.6, 0.9, 1.2] {
        desk.ok(&format!("generate zipf --alpha {alpha} --keys 20k -n 60k -o trace"));
        let zipf = &desk.json("info trace")["popularity"]["zipf"];
        assert_near(&zipf["alpha"], alpha, 0.04);
        assert_near(&zipf["r_squared"], 1.0, 0.01);
    }
    let hot_and_cold: String = (0..5000).map(|at| format!("hot{}\ncold{}\n", at % 50, at % 500)).collect();
    assert!(desk.pipe("info -", hot_and_cold).stdout.contains("a loose fit"));
    desk.ok("generate loop --keys 100 -n 1000 -o trace");
    assert_eq!(desk.json("info trace")["popularity"]["zipf"]["alpha"], 0.0);
}

fn monitor_log(commands: &[&str]) -> String {
    let line = |(at, command): (usize, &&str)| {
        let words: Vec<String> = command.split(' ').map(|word| format!("{word:?}")).collect();
        format!("{}.000000 [0 client:1] {}\n", 1_700_000_000 + at, words.join(" "))
    };
    commands.iter().enumerate().map(line).collect()
}

#[test]
fn operations_and_lifetimes_are_counted_and_deletes_do_not_split_popularity() {
    let log = monitor_log(&[
        "SET a 1 EX 60",
        "GET a",
        "SET b 1 PX 500",
        "DEL a",
        "GET a",
        "SET c 1",
        "EXPIRE c 60",
        "GET c",
        "FLUSHALL",
        "GET a",
    ]);
    let desk = Desk::with(&[("log", &log)]);
    let info = desk.json("info log");
    let mix = json!({ "reads": 4, "writes": 3, "deadline_changes": 1, "deletes": 2, "writes_are_requests": false });
    assert_eq!(info["operations"], mix);
    assert_distribution(&info["lifetimes"]["seconds"], [60.0, 0.5, 60.0]);
    assert_eq!(column(&info["lifetimes"]["most_common"], "seconds"), json!([60.0, 0.5]));
    assert_eq!(info["lifetimes"]["writes_without"], 1);
    assert_eq!(info["trace"]["distinct"], desk.json("compare log")["trace"]["distinct"]);
    assert_eq!((&info["trace"]["distinct"], &info["popularity"]["keys"]), (&json!(4), &json!(2)));
    assert_eq!(column(&info["popularity"]["top_keys"], "requests"), json!([3, 1]));

    let piped = desk.pipe("info -", log);
    assert!(piped.code == 0 && piped.stdout.contains("a pipe does not allow"), "{}", piped.stdout);
}

#[test]
fn writes_that_count_as_requests_are_told_apart_within_any_limit() {
    let kinds = "RWWRRWRWWW";
    let log: String = kinds.chars().zip(0..).map(|(kind, at)| format!("{kind} 0x{:x}\n", 4096 + 64 * at)).collect();
    let desk = Desk::with(&[("memory", &log)]);
    for limit in 2..=11 {
        let kept = &kinds[..limit.min(kinds.len())];
        let mix = &desk.json(&format!("info memory --format memory --limit {limit}"))["operations"];
        assert_eq!(
            [&mix["reads"], &mix["writes"]],
            ['R', 'W'].map(|kind| json!(kept.matches(kind).count())).each_ref()
        );
        assert_eq!(mix["writes_are_requests"], true);
    }
    let mix = &desk.json("info memory --format memory --ops reads")["operations"];
    assert_eq!([&mix["reads"], &mix["writes"], &mix["writes_are_requests"]], [&json!(4), &json!(6), &json!(false)]);
}

#[test]
fn nothing_that_a_trace_lacks_fails_the_description() {
    let timed = |time: fn(usize) -> String| {
        "time,key\n".to_owned() + &(0..300).map(|at| format!("{},k{}\n", time(at), at % 7)).collect::<String>()
    };
    let cases = [
        ("a\n".to_owned(), "requests", ""),
        (timed(|_| "5".into()), "requests", ""),
        (timed(|at| (1000 - at).to_string()), "requests", "far out of order"),
        (timed(|at| if at % 2 == 0 { at.to_string() } else { "soon".into() }), "requests", "150 of the 300 times"),
        (timed(|at| if at == 9 { "soon".into() } else { at.to_string() }), "file_units", "--time-unit"),
        (timed(|at| (at ^ 1).to_string()), "file_units", ""),
        (timed(|at| format!("{at}e-30")), "file_units", ""),
        (timed(|at| format!("{at}e300")), "file_units", ""),
        (timed(|at| format!("2024-03-05T09:{:02}:{:02}Z", at / 60, at % 60)), "seconds", ""),
        (
            format!("op,key,ttl\n{}set,a,soon\n", "set,a,60\nget,a,0\n".repeat(100)),
            "requests",
            "lifetimes are not described",
        ),
    ];
    for (content, scale, note) in cases {
        let desk = Desk::with(&[("trace", &content)]);
        let info = desk.json("info trace --html page.html");
        assert_eq!(info["timeline"]["scale"], scale, "{content}");
        assert!(info["notes"].to_string().contains(note), "{content}: {}", info["notes"]);
        let (page, text) = (desk.read("page.html"), desk.ok("info trace"));
        assert!(
            page.contains("<polyline") && !page.contains("NaN") && !page.contains("None") && !text.contains("NaN"),
            "{content}"
        );
    }
}
