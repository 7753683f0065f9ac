use serde_json::json;

use crate::Desk;

#[test]
fn the_sentences_stay_true_in_the_edge_cases() {
    let desk = Desk::with(&[("sized.csv", "key,size\na,6\nb,5\nc,5\na,6\nb,5\nc,5\na,6\nb,5\nc,5\n")]);
    desk.ok("generate loop --keys 100 -n 1000 -o loop");
    desk.ok("generate loop --keys 10k -n 50k -o long-loop");
    desk.ok("generate uniform --keys 100k -n 5000 -o sparse");
    let cases = [
        ("--keys 'a b c' -s 2", "no_reuse"),
        ("--keys 'a b a b' -s 2", "only_cold_misses"),
        ("--keys 'a b a b' -s 2 --warmup 2", "only_cold_misses"),
        ("sparse -s 100", "mostly_cold_misses"),
        ("loop -s 1 -p lru,fifo", "near_optimum"),
        ("loop -s 2 -p lru,mru", "near_optimum"),
        ("loop -s 50 -p lru,fifo,clock", "bigger_cache"),
        ("loop -s 50 -p lru", "try_policies"),
        ("loop -s 50 -p mru,belady", "better_policy"),
        ("loop -s 50 -p lru --baseline mru", "near_optimum"),
        ("loop -s 50 -p mru --baseline gdsf --sample 0.5", "withheld"),
        ("long-loop -s 5000 -p mru --baseline gdsf --sample 0.5", "better_policy"),
        ("loop -s 64 --ways 4 -p plru,mru", "better_policy"),
        ("sized.csv -s 11B -p lru,mru", "better_policy"),
    ];
    let mut told = String::new();
    for (arguments, advice) in cases {
        let summary = &desk.json(&format!("compare {arguments}"))["summary"][0];
        assert_eq!(summary["advice"], advice, "{arguments}");
        let parts = ["cold", "capacity", "undecided", "avoidable"]
            .map(|part| summary[format!("{part}_misses")].as_u64().unwrap());
        assert_eq!(summary["misses"], parts.iter().sum::<u64>());
        told += &format!("compare {arguments}\n");
        told.extend(
            summary["sentences"]
                .as_array()
                .unwrap()
                .iter()
                .map(|sentence| format!("  {}\n", sentence.as_str().unwrap())),
        );
    }
    insta::assert_snapshot!(told);
    assert_eq!(desk.json("compare loop -s 5 -p opt")["summary"], json!([]));
}

#[test]
fn the_matching_sizes_are_the_smallest_that_match() {
    let desk = Desk::new();
    desk.ok("generate scan -n 50k -o trace");
    let summary = &desk.json("compare trace -s 500")["summary"][0];
    let [misses, saved] = ["misses", "saved_misses"].map(|field| summary[field].as_u64().unwrap());
    for (field, row, goal) in [("lru_size_to_match_best", 1, misses - saved), ("opt_size_to_match_lru", 0, misses)] {
        let at = |size: u64| {
            desk.json(&format!("compare trace -p lru -s {size}"))["results"][row]["misses"].as_u64().unwrap()
        };
        let size = summary[field].as_u64().unwrap();
        assert!(at(size) <= goal && at(size - 1) > goal, "{field}");
    }
}

#[test]
fn a_quick_run_on_a_long_trace_estimates_them_and_says_so() {
    let desk = Desk::new();
    desk.ok("generate scan --keys 200k --length 20k -n 4.1M -o trace");
    let [quick, exact] = ["", "--baseline lru"]
        .map(|flag| desk.json(&format!("compare trace -s 30k -p sieve {flag}"))["summary"][0].clone());
    assert_eq!(json!([quick["sizes_estimated"], exact["sizes_estimated"]]), json!([true, false]));
    assert!(quick["sentences"][3].as_str().unwrap().contains("needs about"));
    for field in ["lru_size_to_match_best", "opt_size_to_match_lru"] {
        assert!(
            (quick[field].as_f64().unwrap() / exact[field].as_f64().unwrap() - 1.0).abs() < 0.15,
            "{quick} {exact}"
        );
    }
}
