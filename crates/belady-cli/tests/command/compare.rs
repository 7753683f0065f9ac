use serde_json::json;

use crate::{Desk, TEXTBOOK, column};

#[test]
fn the_textbook_cases_give_the_textbook_counts() {
    for (arguments, misses) in [
        (format!("{TEXTBOOK} -s 3 -p lru"), json!([5, 6])),
        ("--keys '1 2 3 4 1 2 5 1 2 3 4 5' -s 3,4 -p lru,fifo".into(), json!([7, 10, 9, 6, 8, 10])),
        ("--keys 'a b c a b' -s 2 -p opt".into(), json!([4])),
        ("--keys 'a b c a b' -s 2 -p opt --bypass".into(), json!([3])),
        ("--keys 'a b c a b' -s 2 -p lru --initial 'z a'".into(), json!([3, 4])),
        ("--keys 'a b c a b' -s 2 -p lru --warmup 60%".into(), json!([1, 2])),
        ("--keys '0 0x80 64 0 128' -s 2 --ways 1 --block-size 64 -p lru".into(), json!([5, 5])),
        ("--keys '0 0x80 64 0 128' -s 256B --ways 2 --block-size 64 -p plru".into(), json!([3, 3])),
    ] {
        assert_eq!(
            column(&Desk::new().json(&format!("compare {arguments}"))["results"], "misses"),
            misses,
            "{arguments}"
        );
    }
}

#[test]
fn each_form_of_output_keeps_its_fields() {
    let desk = Desk::with(&[("sized.csv", "key,size\n1,10\n1,10\n2,10\n1,10\n2,10\n2,10\n2,10\n1,10\n")]);
    let forms = |line: &str| {
        ["table", "csv", "json"].map(|form| desk.ok(&format!("compare {line} --output {form}"))).join("\n")
    };
    insta::assert_snapshot!("compare_objects", forms(&format!("{TEXTBOOK} -s 3 -p lru")));
    insta::assert_snapshot!("compare_bytes", forms("sized.csv -s 11B -p lru"));
}

#[test]
fn notes_explain_anomalies_bypass_spread_and_policies_that_did_not_run() {
    let line = "compare --keys '1 2 3 4 1 2 5 1 2 3 4 5' -s 3,4 -p fifo,gdsf,plru,random,s3fifo:small=0.5 --repeats 4";
    insta::assert_snapshot!(Desk::new().ok(line));
    assert_eq!(
        Desk::new().json(line)["results"][5]["parameters"],
        json!({ "small": 0.5, "ghost": 0.9, "threshold": 2.0 })
    );
}

#[test]
fn with_no_flags_it_picks_sizes_and_the_thread_count_changes_nothing() {
    let desk = Desk::new();
    desk.ok("generate scan -n 150k --seed 3 -o trace.zst");
    assert_eq!(column(&desk.json("compare trace.zst")["summary"], "size"), json!([500, 1000, 5000, 10_000]));
    let on = |threads| desk.ok(&format!("compare trace.zst -p all -s 64,2% --threads {threads} --output json"));
    assert_eq!(on(1), on(5));
    // With cores to spare, OPT alone never holds the trace.
    let alone = |sizes, threads| {
        desk.ok(&format!("compare trace.zst -p opt -s {sizes} --bypass --threads {threads} --output json"))
    };
    assert_eq!(alone("900,7", 1), alone("900,7", 3));
    // With two, it runs in the reader's spare time.
    assert_eq!(alone("900", 1), alone("900", 2));
}

#[test]
fn bad_input_exits_with_2_and_names_place_cause_and_cure() {
    let desk = Desk::with(&[("empty", ""), ("bad.csv", "time,key\n1,a\n2\n3,b\n"), ("good", "a\nb\n")]);
    desk.refuses("compare missing", &["missing: no such file", "check the path"]);
    desk.refuses("compare empty", &["empty: is empty"]);
    desk.refuses("compare .", &["is a folder"]);
    desk.refuses("compare bad.csv", &["bad.csv: line 3", "2 columns", "--skip-bad"]);
    desk.refuses("compare good -s 0", &["size 0", "at least 1"]);
    desk.refuses("compare good -p lur", &["unknown policy \"lur\"", "lru, fifo"]);
    desk.refuses("compare good --format cvs", &["unknown format", "csv"]);
    desk.refuses("compare good -s 1MB", &["good: has no object sizes", "--size-column"]);
    desk.refuses("compare good -s 3 -p plru", &["plru cannot run", "power of two"]);
    desk.refuses("compare good -s 4 --ways 2", &["every key must be a number"]);
    desk.refuses("compare --keys '1 2' -s 3 --ways 2", &["multiple of 2"]);
    desk.refuses("compare good -s 1 --initial 'a b'", &["initial keys"]);
    desk.refuses("compare good --warmup 2", &["leaves none"]);
    desk.refuses("compare good --sample 2", &["sample rate"]);
    desk.refuses("compare --keys ''", &["no requests"]);
}

#[test]
fn generated_traces_are_fixed_by_their_seed_and_the_example_is_one() {
    let desk = Desk::new();
    assert_eq!(desk.ok("generate loop --keys 2 -n 5"), "1\n2\n1\n2\n1\n");
    assert_eq!(desk.ok("generate scan --keys 1 --length 1 -n 10"), "1\n1\n1\n1\n2\n1\n1\n1\n1\n3\n");
    assert_eq!(desk.ok("generate adversary -p lru -s 2 --requests 7"), "1\n2\n3\n1\n2\n3\n1\n");
    assert_ne!(desk.ok("generate uniform --seed 1"), desk.ok("generate uniform --seed 2"));
    let example = desk.ok("generate scan --keys 4000 --length 500 --requests 20k --seed 1");
    assert_eq!(example, include_str!("../../../../examples/trace.txt"));
    desk.refuses("generate zipf --keys 0", &["expected 1 to"]);
    desk.refuses("generate adversary -p random -s 2", &["is random"]);
}

#[test]
fn the_listings_and_the_help_come_from_the_registries() {
    let desk = Desk::new();
    let (table, help) = (desk.ok("policies"), desk.ok("compare --help"));
    assert!(belady::policy::policies().iter().all(|policy| table.contains(policy.name) && help.contains(policy.name)));
    assert_eq!(desk.ok("formats --output csv").lines().count(), belady_trace::formats().len() + 1);
    assert!(desk.ok("completions bash").contains("--target-miss-ratio"));
}
