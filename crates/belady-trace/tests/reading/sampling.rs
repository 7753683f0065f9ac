//! Samples, and what goes with their requests.

use belady::curve::Profile;
use belady::{Unit, Warmup};

use crate::common::reader;

#[test]
fn a_samples_requests_keep_their_places_in_the_whole_trace() {
    let text: String = (0..500).map(|key| format!("{key}\n")).collect();
    let loaded = reader(text).sample(0.2).rate(1e9).load().unwrap();
    let places: Vec<i64> =
        loaded.trace.requests().iter().map(|&key| loaded.names.number(key).unwrap() as i64).collect();
    assert_eq!(loaded.trace.times().unwrap(), places);
}

#[test]
fn a_warm_up_ends_at_its_exact_place_in_a_streamed_sample() {
    let new_keys: String = (1..=3000).map(|key| format!("{key}\n")).collect();
    let sampled = reader("0\n".repeat(3000) + &new_keys).sample(0.25);
    let loaded = sampled.load().unwrap();
    let kept = (0..loaded.names.len() as u32).filter(|&key| loaded.names.number(key) != Some(0)).count() as u64;
    for warmup in [Warmup::requests(3000), "50%".parse().unwrap()] {
        let (curves, reading) = sampled.curves(Profile::new(), Unit::Objects, warmup).unwrap();
        assert_eq!(curves.opt.unwrap().cold_misses(), (kept * 4).min(3000));
        assert_eq!(reading.first_keys, loaded.reading.first_keys);
    }
}

#[test]
fn the_first_keys_are_shown_safely() {
    let long = "x".repeat(300);
    let loaded = reader(format!("a\na\nb\x1b\n{long}\nc\nd\ne\n")).format("keys").load().unwrap();
    assert_eq!(loaded.reading.first_keys, ["a", "b\\x1b", &format!("{}…", &long[..200]), "c", "d"]);
}
