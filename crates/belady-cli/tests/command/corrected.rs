//! Answers that were once wrong, each with its right value.

use serde_json::json;

use crate::{Desk, column};

#[test]
fn a_warmup_ends_at_the_same_request_in_a_sample() {
    let keys: String = (0..200_000).map(|index: u32| format!("{}\n", index.saturating_sub(99_999))).collect();
    let desk = Desk::with(&[("keys", &keys)]);
    let flags = "keys -s 1000 --warmup 50% --sample 0.1";
    let compared = &desk.json(&format!("compare {flags} -p lru"))["results"][1];
    let from_curve = &desk.json(&format!("curve {flags}"))["curve"][0];
    assert_eq!(compared["misses"], from_curve["lru_misses"]);
    let [misses, error] = ["misses", "error"].map(|field| compared[field].as_u64().unwrap());
    assert!(misses.abs_diff(100_000) <= error && error < 3000, "{compared}");
}

#[test]
fn an_estimate_is_never_called_a_bound_and_a_thin_sample_gives_no_advice() {
    let rows: String = (0..20_000).map(|index| format!("{},1000000\n", index % 2000)).collect();
    let desk = Desk::with(&[("big.csv", &format!("key,size\n{rows}"))]);
    let line = "compare big.csv -s 80MB --sample 0.01";
    let outcome = desk.run(line);
    assert!(outcome.stderr.contains("too thin") && outcome.stdout.contains("no advice"), "{}", outcome.stdout);
    assert!(!["≥", "≤", "no policy beats"].iter().any(|claim| outcome.stdout.contains(claim)));
    let found = desk.json(line);
    assert_eq!((&found["bounds"][0]["estimate"], &found["summary"][0]["doubt"]), (&json!(true), &json!("thin_sample")));
    assert!(desk.run("curve big.csv -s 80 --sample 0.01").stderr.contains("too thin"));
}

#[test]
fn lru_is_never_asked_to_match_itself() {
    let desk = Desk::with(&[("sized.csv", "key,size\na,2\nb,12\na,2\nb,12\na,2\nc,2\na,2\n")]);
    let summary = &desk.json("compare sized.csv -s 4B -p lru,fifo")["summary"][0];
    assert_eq!(summary["lru_size_to_match_best"], json!(null));
    assert!(!summary["sentences"].to_string().contains("To match"));
}

#[test]
fn opt_is_refused_as_a_baseline_for_what_it_is() {
    let stderr = Desk::new().run("compare --keys 'a b' --baseline opt").stderr;
    assert!(stderr.starts_with("error") && !stderr.contains("unknown"), "{stderr}");
}

#[test]
fn explaining_all_policies_leaves_out_those_that_cannot_run() {
    let found = Desk::new().json("explain --keys 'a b c d a' -s 3 -p lru,all,opt");
    let labels = column(&found["policies"], "policy");
    let labels = labels.as_array().unwrap();
    assert!(labels.contains(&json!("arc")) && !labels.contains(&json!("plru")) && labels.last().unwrap() == "opt");
    assert!(found["trace"]["warnings"].to_string().contains("plru"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_trace_too_large_for_the_memory_allowed_is_refused() {
    let lines: String = (0..2000).map(|line| format!("0 4000000 0 {line}\n")).collect();
    let desk = Desk::with(&[("huge.lis", &lines)]);
    let script =
        format!("ulimit -v 1000000; exec \"$0\" compare {} --format arc --threads 2", desk.path("huge.lis").display());
    let output = std::process::Command::new("sh").args(["-c", &script, env!("CARGO_BIN_EXE_belady")]).output().unwrap();
    let stderr = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.code() == Some(2) && stderr.contains("curve") && stderr.contains("--sample"), "{stderr}");
}
