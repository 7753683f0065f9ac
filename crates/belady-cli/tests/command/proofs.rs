use serde_json::{Value, json};

use crate::{Desk, TEXTBOOK};

fn verdict(desk: &Desk, arguments: &str) -> (i32, Value) {
    let outcome = desk.run(&format!("verify {arguments} --output json"));
    (outcome.code, serde_json::from_str(&outcome.stdout).unwrap())
}

#[test]
fn explain_draws_the_textbook_grid_with_or_without_colour() {
    let desk = Desk::new();
    let plain = desk.ok(&format!("explain {TEXTBOOK} -s 3 -p opt,lru"));
    insta::assert_snapshot!("explain_two_policies", plain);
    let coloured = desk.ok(&format!("explain {TEXTBOOK} -s 3 -p opt,lru --color always"));
    assert_ne!(coloured, plain);
    assert_eq!(anstream::adapter::strip_str(&coloured).to_string(), plain);
    insta::assert_snapshot!(
        "explain_bypass_and_initial",
        desk.ok("explain --keys 'a b c a b' -s 2 --bypass --initial z")
    );
}

#[test]
fn explain_fits_the_width_with_wide_long_and_hostile_keys() {
    let keys = format!("日本語 é \x1b[2J {} 語 ", "/long".repeat(30)).repeat(3);
    let grid = Desk::new().ok(&format!("explain --keys '{keys}' -s 2 --from 3 --to 14"));
    assert!(grid.lines().all(|line| unicode_width::UnicodeWidthStr::width(line) <= 100) && !grid.contains('\x1b'));
    insta::assert_snapshot!(grid);
}

#[test]
fn explain_shows_only_the_slots_that_a_window_of_a_large_cache_touches() {
    let desk = Desk::new();
    desk.ok("generate loop --keys 1001 -n 5000 -o loop");
    assert_eq!(desk.json("explain loop -s 1000 --from 2000 --to 2002")["policies"][0]["slots"], json!([999, 1000]));
    desk.refuses("explain loop -s 9 --from 6000", &["no window"]);
}

#[test]
fn opts_schedule_and_certificate_verify_and_lru_first_errs_at_position_4() {
    let desk = Desk::new();
    desk.ok(&format!("schedule {TEXTBOOK} -s 3 -o opt.csv --certificate cuts.json"));
    assert_eq!(desk.read("opt.csv"), "position,load,evict\n1,a,\n2,b,\n3,c,\n4,d,b\n8,b,a\n");
    assert_eq!(desk.read("cuts.json"), "{\"version\":1,\"size\":3,\"misses\":5,\"cuts\":[5]}\n");
    desk.ok(&format!("schedule {TEXTBOOK} -s 3 -p lru -o lru.csv.gz"));
    for (file, expected) in [("opt.csv", json!([true, true, 5, 5, null])), ("lru.csv.gz", json!([true, true, 6, 5, 4]))]
    {
        let (code, found) = verdict(&desk, &format!("{TEXTBOOK} -s 3 --schedule {file} --certificate cuts.json"));
        assert_eq!(
            (code, json!(["valid", "reduced", "loads", "optimal_loads", "first_mistake"].map(|field| &found[field]))),
            (0, expected)
        );
    }
    insta::assert_snapshot!(
        desk.ok(&format!("verify {TEXTBOOK} -s 3 --schedule lru.csv.gz --certificate cuts.json --exchange"))
    );
    assert_eq!(
        desk.json(&format!("schedule {TEXTBOOK} -s 3"))["schedule"][3],
        json!({ "position": 4, "load": "d", "evict": "b" })
    );
}

#[test]
fn bypass_an_initial_cache_and_awkward_keys_go_round() {
    let (desk, cache) = (Desk::new(), "--keys '=a @b -c =a @b' -s 2 --bypass --initial 'z @b'");
    desk.ok(&format!("schedule {cache} -o s.csv --certificate c.json"));
    assert_eq!(desk.read("s.csv"), "position,load,evict\n1,'=a,z\n");
    let (code, found) = verdict(&desk, &format!("{cache} --schedule s.csv --certificate c.json"));
    assert_eq!((code, &found["loads"], &found["certificate"]["proved"]), (0, &json!(2), &json!(2)));
}

#[test]
fn a_fault_exits_with_1_and_a_file_that_cannot_be_read_with_2() {
    let certificate = |fields: &str| format!("{{\"version\": 1, {fields}}}");
    let desk = Desk::with(&[
        ("short.csv", "position,load,evict\n1,a,\n2,b,\n3,c,\n4,d,a\n"),
        ("junk.csv", "position,load,evict\n1,a,\nsoon,b,\n"),
        ("greedy.json", &certificate("\"size\": 3, \"misses\": 6, \"cuts\": [5]")),
        ("other.json", &certificate("\"size\": 2, \"misses\": 4, \"cuts\": []")),
        ("outside.json", &certificate("\"size\": 3, \"misses\": 4, \"cuts\": [10]")),
        ("partial.json", &certificate("\"size\": 3")),
    ]);
    let (code, found) = verdict(&desk, &format!("{TEXTBOOK} -s 3 --schedule short.csv --reduce never.csv"));
    assert_eq!(
        (code, &found["valid"], &found["fault"]["position"], desk.path("never.csv").exists()),
        (1, &json!(false), &json!(5), false)
    );
    for (file, reason) in [("greedy", "prove only 5"), ("other", "for size 2"), ("outside", "cut at 10")] {
        let outcome = desk.run(&format!("verify {TEXTBOOK} -s 3 --certificate {file}.json"));
        assert!(outcome.code == 1 && outcome.stdout.contains(reason), "{}", outcome.stdout);
    }
    desk.refuses(
        &format!("verify {TEXTBOOK} -s 3 --schedule junk.csv"),
        &["junk.csv: line 3", "position is not a whole number"],
    );
    desk.refuses(
        &format!("verify {TEXTBOOK} -s 3 --certificate partial.json"),
        &["partial.json", "missing field `misses`"],
    );
}

#[test]
fn reduce_postpones_early_loads_and_drops_needless_ones() {
    let desk = Desk::with(&[("early.csv", "\u{feff}Position;Load;Evict\r\n1;a;\r\n1;unused;\r\n1;b;unused\r\n")]);
    let (code, found) = verdict(&desk, "--keys 'a a b' -s 2 --schedule early.csv --reduce lazy.csv");
    assert_eq!(
        (code, &found["reduced"], &found["loads"], &found["first_mistake"]),
        (0, &json!(false), &json!(3), &json!(1))
    );
    assert_eq!(desk.read("lazy.csv"), "position,load,evict\n1,a,\n3,b,\n");
}
