use serde_json::json;

use crate::{Desk, TEXTBOOK, column};

#[test]
fn the_csv_has_a_row_for_each_size_until_only_cold_misses_are_left() {
    let desk = Desk::new();
    let rows = "size,opt_misses,lru_misses\n1,9,9\n2,6,9\n3,5,6\n4,4,4\n";
    assert_eq!(desk.ok(&format!("curve {TEXTBOOK} --output csv")), rows);
    assert_eq!(desk.pipe("curve - --output csv", "a\nb\nc\nd\na\nc\nd\nb\nc\n").stdout, rows);
    assert_eq!(desk.ok(&format!("curve {TEXTBOOK} -p opt -s 3,99 --output csv")), "size,opt_misses\n3,5\n99,4\n");
    assert_eq!(desk.ok("curve --keys 'a b' --output csv"), "size,opt_misses,lru_misses\n1,2,2\n");
}

#[test]
fn the_table_shows_spread_sizes_a_plot_and_the_target() {
    let desk = Desk::new();
    desk.ok("generate loop --keys 300 -n 3000 -o loop");
    insta::assert_snapshot!(desk.ok("curve loop --target-miss-ratio 0.5"));
    assert!(desk.ok("curve loop --target-miss-ratio 9%").contains("below the cold-miss floor of 10.00%"));
    assert_eq!(desk.json("curve loop --target-miss-ratio 0.1")["target"]["lru_size"], 300);
    desk.refuses("curve loop --target-miss-ratio 10", &["write 10% as 0.1"]);
    desk.refuses("curve loop -p arc", &["no curve for \"arc\""]);
}

#[test]
fn bypass_warmup_and_sampling_work_as_in_compare() {
    let desk = Desk::new();
    desk.ok("generate zipf --keys 50k --alpha 0.7 -n 200k -o zipf");
    let exact = desk.json("curve zipf -s 5000")["curve"][0].clone();
    for flags in ["--bypass --warmup 33%", "--warmup 70001", "--sample 0.1"] {
        let (curve, compare) = (
            desk.json(&format!("curve zipf -s 5000 {flags}")),
            desk.json(&format!("compare zipf -s 5000 -p lru {flags}")),
        );
        assert_eq!(
            json!([curve["curve"][0]["opt_misses"], curve["curve"][0]["lru_misses"]]),
            column(&compare["results"], "misses")
        );
        assert_eq!((&curve["trace"], &curve["sample"]), (&compare["trace"], &compare["sample"]));
    }
    let estimate = desk.json("curve zipf -s 5000 --sample 0.1");
    assert_eq!(estimate["sample"]["rate"], 0.1);
    assert!(
        estimate["curve"][0]["lru_misses"].as_u64().unwrap().abs_diff(exact["lru_misses"].as_u64().unwrap()) < 6000
    );
    assert!(desk.ok("curve zipf --sample 0.1").contains("estimates"));
    assert!(desk.ok("curve zipf --sample 0.1 --output csv").starts_with("size,opt_misses,lru_misses,estimate\n10,"));
    assert!(desk.pipe("curve - --warmup 50%", "a\nb\n").stderr.contains("give a number of requests"));
}

#[test]
fn over_bytes_there_is_a_row_wherever_lru_improves() {
    let desk = Desk::with(&[("sized.csv", "key,size\na,10\nb,5\nb,5\na,10\n")]);
    assert_eq!(
        desk.ok("curve sized.csv --by bytes --output csv"),
        "size,lru_misses,lru_missed_bytes\n5,3,25\n15,2,15\n"
    );
    desk.refuses("curve sized.csv --by bytes -p opt", &["no exact curve"]);
}
