//! Writes, lifetimes, systems and tiers, from the file to the sentences.

use serde_json::json;

use crate::{Desk, column};

/// `a` is stored for 2 seconds, read in time, and read too late. `b` is stored, deleted and read.
const MONITOR: &str = r#"OK
1700000000.000000 [0 127.0.0.1:5000] "GET" "a"
1700000000.001000 [0 127.0.0.1:5000] "SET" "a" "1" "EX" "2"
1700000000.002000 [0 127.0.0.1:5000] "SET" "b" "1"
1700000001.000000 [0 127.0.0.1:5000] "GET" "b"
1700000002.001900 [0 127.0.0.1:5000] "GET" "a"
1700000002.002000 [0 127.0.0.1:5000] "GET" "a"
1700000002.003000 [0 127.0.0.1:5000] "DEL" "b"
1700000003.000000 [0 127.0.0.1:5000] "GET" "b"
"#;

fn desk() -> Desk {
    let timed: String = (0..40).map(|second| format!("{},{}\n", 1_700_000_000 + second, second % 4)).collect();
    Desk::with(&[("monitor.log", MONITOR), ("timed.csv", &format!("time,key\n{timed}"))])
}

#[test]
fn redis_misses_split_into_cold_expired_and_invalidated() {
    let found = desk().json("compare monitor.log --system redis -s 10");
    assert_eq!(column(&found["results"], "misses"), json!([3, 3, 3, 3, 3, 3]));
    let summary = &found["summary"][0];
    let parts = ["cold_misses", "expired_misses", "invalidated_misses"].map(|part| summary[part].clone());
    assert_eq!((&summary["baseline"], parts), (&json!("redis-lru"), [1, 1, 1].map(|count| json!(count))));
    assert_eq!(found["trace"]["warnings"], json!([]));
}

#[test]
fn lifetimes_that_are_left_out_bring_a_warning_and_no_claim() {
    let desk = desk();
    for flags in ["-s 10", "-s 10 --writes store", "-s 10 -p opt", "-s 10 --output csv"] {
        assert!(desk.run(&format!("compare monitor.log {flags}")).stderr.contains("--ttl trace"), "{flags}");
    }
    assert!(desk.run("curve monitor.log").stderr.contains("--ttl trace"));
    assert_eq!(desk.json("compare monitor.log -s 10")["summary"][0]["doubt"], "lifetimes_left_out");
    assert!(!desk.ok("compare monitor.log -s 10").contains("to gain"));
}

#[test]
fn the_table_says_what_a_longer_lifetime_and_another_setting_would_save() {
    let desk = desk();
    insta::assert_snapshot!("lifetime_from_each_load", desk.ok("compare timed.csv --ttl 5s -s 4 -p lru"));
    desk.ok("generate zipf --keys 2000 -n 20k -o zipf");
    let found = desk.json("compare zipf --system redis --rate 100k -s 100");
    assert_eq!(found["summary"][0]["setting"], "maxmemory-policy allkeys-lfu");
    assert!(desk.ok("compare zipf --system redis --rate 100k -s 100").contains("allkeys-lfu"));
}

#[test]
fn the_recorded_outcome_stands_beside_the_simulated_one() {
    let desk = Desk::with(&[("log.csv", "key,cache_status\na,MISS\na,HIT\na,EXPIRED\na,HIT\n")]);
    let found = desk.json("compare log.csv --hit-column cache_status -s 1");
    assert_eq!(found["trace"]["recorded"], json!({ "hits": 2, "misses": 2, "miss_ratio": 0.5 }));
    assert_eq!(found["summary"][0]["advice"], "withheld");
}

#[test]
fn explain_shows_stores_expiries_and_deletes() {
    insta::assert_snapshot!("explain_lifetimes", desk().ok("explain monitor.log --ttl trace -s 2 -p opt,lru"));
}

#[test]
fn explain_shows_lru_where_the_optimum_is_only_a_range() {
    let shown = &desk().json("explain timed.csv --ttl 5s -s 4")["policies"][0];
    assert_eq!((&shown["policy"], &shown["steps"][6]["expired"]), (&json!("lru"), &json!(["0"])));
}

#[test]
fn a_flag_that_finds_nothing_to_act_on_says_so() {
    let desk = desk();
    assert!(desk.run("compare timed.csv --writes store").stderr.contains("no writes"));
    assert!(desk.run("compare timed.csv --ttl trace").stderr.contains("nothing expires"));
}

#[test]
fn a_schedule_and_its_certificate_verify_under_the_same_lifetimes() {
    let desk = desk();
    desk.ok("schedule monitor.log --ttl trace -s 1 --certificate cuts.json -o opt.csv");
    let verdict = desk.json("verify monitor.log --ttl trace -s 1 --schedule opt.csv --certificate cuts.json");
    let opt = &desk.json("compare monitor.log --ttl trace -s 1 -p opt")["results"][0]["misses"];
    assert_eq!([&verdict["loads"], &verdict["certificate"]["proved"], opt], [4, 4, 4]);
}

#[test]
fn a_warmup_by_time_ends_at_that_time() {
    let desk = desk();
    assert_eq!(desk.json("compare timed.csv -s 2 --warmup 10s")["warmup"], 10);
    assert_eq!(desk.json("curve timed.csv --warmup 0.25min")["warmup"], 15);
    assert_eq!(desk.json("compare timed.csv -s 2 --warmup 10s --rate 2")["warmup"], 20);
    desk.refuses("compare timed.csv --warmup 1m", &["1000000 requests"]);
}

#[test]
fn overhead_counts_against_the_size() {
    let desk = Desk::with(&[("sized.csv", "key,size\na,10\nb,10\na,10\nb,10\n")]);
    let misses =
        |flags: &str| desk.json(&format!("compare sized.csv -s 30B -p lru {flags}"))["results"][0]["misses"].clone();
    assert_eq!([misses("--overhead 5"), misses("--overhead 6")], [2, 4]);
    desk.refuses("compare sized.csv -s 2 --overhead 5", &["--overhead", "bytes"]);
}

#[test]
fn what_has_no_meaning_is_refused_with_the_reason() {
    let desk = desk();
    desk.refuses("compare --keys 'a b a' --idle 5s", &["--rate"]);
    desk.refuses("compare --keys 'a b a' -p redis-lru", &["--rate"]);
    desk.refuses("compare timed.csv --ttl 5x", &["5x", "30s"]);
    desk.refuses("compare monitor.log --ttl trace --writes invalidate", &["--writes store"]);
    desk.refuses("explain timed.csv -s 2 --prefix", &["--prefix has no meaning for explain", "compare, curve"]);
    desk.refuses("schedule timed.csv -s 2 --behind=lru@1", &["--behind", "convert"]);
    desk.refuses("convert timed.csv --to keys --idle 5s", &["--idle", "simulates no cache"]);
    desk.refuses("curve timed.csv --ttl 5s", &["bounds", "compare"]);
    desk.refuses("schedule timed.csv -s 2 --ttl 5s", &["bounds"]);
}

#[test]
fn behind_other_caches_only_their_misses_are_requests() {
    let desk = Desk::with(&[("t.csv", "time,key,size\n1,a,5\n2,a,5\n3,b,6\n4,a,5\n5,c,7\n6,b,6\n7,b,6\n")]);
    let found = desk.json("compare t.csv --behind lru@1 --behind lru@2 -s 3 -p lru");
    assert_eq!((column(&found["levels"], "misses"), &found["trace"]["requests"]), (json!([5, 4]), &json!(4)));
    assert_eq!(found["results"][1]["misses"], 3);
    assert!((found["results"][1]["overall_miss_ratio"].as_f64().unwrap() - 3.0 / 7.0).abs() < 1e-12);
    assert_eq!(desk.json("curve t.csv --behind lru@1 -s 2")["curve"][0]["lru_misses"], 4);
    assert_eq!(desk.ok("convert t.csv --behind lru@1 --to csv"), "key,size,time\na,5,1\nb,6,3\na,5,4\nc,7,5\nb,6,6\n");
}
