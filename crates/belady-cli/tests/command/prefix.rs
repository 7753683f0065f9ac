//! Prefix caches and batches, as their users meet them.

use serde_json::{Value, json};

use crate::{Desk, column};

/// With room for three blocks, OPT keeps both of the first prompt's for the last, and LRU only one.
const PROMPTS: &str = r#"{"timestamp": 0, "input_length": 40, "block_size": 16, "hash_ids": [1, 2, 9]}
{"timestamp": 1000, "input_length": 16, "block_size": 16, "hash_ids": [3]}
{"timestamp": 2000, "input_length": 16, "block_size": 16, "hash_ids": [4]}
{"timestamp": 9000, "input_length": 56, "block_size": 16, "hash_ids": [1, 2, 5, 6]}
"#;

fn desk() -> Desk {
    Desk::with(&[("t.jsonl", PROMPTS)])
}

fn chats() -> Desk {
    let desk = Desk::new();
    desk.ok("generate conversations -n 400 --users 20 --seed 1 -o chats.jsonl");
    desk
}

#[test]
fn results_count_full_blocks_and_rate_them_by_tokens() {
    let result = desk().json("compare t.jsonl --prefix -p lru -s 3");
    let (trace, rows) = (&result["trace"], &result["results"]);
    assert_eq!([&trace["requests"], &trace["distinct"], &trace["prompts"], &trace["prompt_tokens"]], [7, 5, 4, 128]);
    assert_eq!(column(rows, "label"), json!(["opt", "lru"]));
    assert_eq!(column(rows, "misses"), json!([5, 6]));
    assert_eq!(column(rows, "hit_rate"), json!([0.25, 0.125]));
    assert_eq!(column(rows, "uncached_tokens_p99"), json!([40, 40]));
    assert_eq!(result["ceiling"]["hit_tokens"], 32);
    assert_eq!(desk().json("compare t.jsonl --system vllm -p lru -s 3")["results"], *rows);
}

#[test]
fn bypass_idle_and_warm_up_reach_the_cache() {
    let opt_hits = |flags: &str| {
        desk().json(&format!("compare t.jsonl --prefix -s 2 {flags}"))["results"][0]["hit_tokens"].clone()
    };
    assert_eq!(["", "--bypass", "--idle 9s", "--idle 8s", "--idle 3s --rate 1"].map(opt_hits), [16, 32, 16, 0, 16]);
    let tokens =
        |flags: &str| desk().json(&format!("curve t.jsonl --prefix {flags}"))["trace"]["prompt_tokens"].clone();
    assert_eq!(["--warmup 1", "--warmup-prompts 50%", "--warmup 9s", "--limit 3"].map(tokens), [88, 72, 56, 56]);
}

#[test]
fn the_curve_has_every_size_or_those_asked_for() {
    let expected = "size,opt_misses,lru_misses,opt_hit_tokens,lru_hit_tokens,prompt_tokens,size_blocks,size_tokens\n\
                    1,7,7,0,0,128,1,16\n2,6,7,16,0,128,2,32\n3,5,6,32,16,128,3,48\n4,5,5,32,32,128,4,64\n";
    assert_eq!(desk().ok("curve t.jsonl --prefix --output csv"), expected);
    let result = desk().json("curve t.jsonl --prefix -p lru --bytes-per-token 1KiB -s 50KiB --target-hit-rate 25%");
    let point = json!({ "size": 51_200, "lru_misses": 6, "lru_hit_tokens": 16, "prompt_tokens": 128,
                        "size_blocks": 3, "size_tokens": 48, "size_bytes": 49_152 });
    assert_eq!((&result["unit"], &result["curve"]), (&json!("bytes"), &json!([point])));
    assert_eq!(result["target"]["lru"]["size_bytes"], 65_536);
}

#[test]
fn the_tables_speak_of_tokens_and_gibibytes() {
    let desk = chats();
    let compare = desk.ok("compare chats.jsonl --prefix --bytes-per-token 128KiB -s 2GiB,8GiB --target-hit-rate 0.99");
    insta::assert_snapshot!("prefix_tables", compare + "\n" + &desk.ok("curve chats.jsonl --prefix"));
}

#[test]
fn the_page_and_the_figure_need_no_script_and_keep_names_as_text() {
    let desk = chats();
    std::fs::rename(desk.path("chats.jsonl"), desk.path("a&lt;b.jsonl")).unwrap();
    std::fs::write(desk.path("once.jsonl"), PROMPTS.lines().next().unwrap()).unwrap();
    for (command, answer) in [
        ("compare a&lt;b.jsonl -p all", "<h1>LRU needs"),
        ("curve a&lt;b.jsonl -p opt --bytes-per-token 3", "<h1>LRU needs"),
        ("compare once.jsonl", "<h1>No cache can help"),
    ] {
        desk.ok(&format!("{command} --prefix --html page.html --plot figure.svg"));
        let (page, figure) = (desk.read("page.html"), desk.read("figure.svg"));
        assert!(page.contains(answer) && page.contains("<polyline") && !page.contains("a&lt;b"), "{command}");
        assert!(figure.starts_with("<svg") && !figure.contains("var(") && !figure.contains("NaN"), "{figure}");
    }
}

fn bytes_per_token(config: Value, flags: &str) -> Value {
    let desk = Desk::with(&[("t.jsonl", PROMPTS), ("config.json", &config.to_string())]);
    desk.json(&format!("compare t.jsonl --prefix --model config.json {flags}"))["bytes_per_token"].clone()
}

fn grouped(layers: u64, width: u64, heads: u64, extra: Value) -> Value {
    let mut config = json!({ "num_hidden_layers": layers, "hidden_size": width, "num_attention_heads": heads,
                             "num_key_value_heads": 8, "torch_dtype": "bfloat16" });
    config.as_object_mut().unwrap().extend(extra.as_object().unwrap().clone());
    config
}

#[test]
fn a_models_shape_gives_the_bytes_of_a_token() {
    let llama_8b = || grouped(32, 4096, 32, json!({}));
    let latent = json!({ "kv_lora_rank": 512, "qk_rope_head_dim": 64, "quantization_config": { "fmt": "e4m3" } });
    for (config, flags, expected) in [
        (llama_8b(), "", 131_072),
        (llama_8b(), "--kv-precision fp8", 65_536),
        (
            json!({ "text_config": llama_8b(), "vision_config": { "num_hidden_layers": 2, "window_size": 7 } }),
            "",
            131_072,
        ),
        (grouped(80, 8192, 64, json!({ "sliding_window": null })), "", 327_680),
        (
            grouped(64, 5120, 64, json!({ "head_dim": 128, "sliding_window": 4096, "use_sliding_window": false })),
            "",
            262_144,
        ),
        (grouped(61, 7168, 128, latent), "", 70_272),
        (json!({ "n_layer": 12, "n_head": 12, "n_embd": 768 }), "", 36_864),
    ] {
        assert_eq!(bytes_per_token(config.clone(), flags), expected, "{config}");
    }
}

#[test]
fn a_model_with_no_constant_size_a_token_is_refused_with_the_cure() {
    for (extra, cause) in [
        (json!({ "sliding_window": 4096, "max_position_embeddings": 32_768 }), "sliding-window"),
        (json!({ "layer_types": ["sliding_attention", "full_attention"] }), "sliding-window"),
        (json!({ "layer_types": ["linear_attention", "full_attention"] }), "several kinds"),
        (json!({ "mamba_d_state": 16 }), "state-space"),
        (json!({ "num_key_value_heads": [8, 4] }), "not one whole number"),
        (json!({ "num_hidden_layers": null }), "has no field"),
    ] {
        let desk = Desk::with(&[("t.jsonl", PROMPTS), ("config.json", &grouped(32, 4096, 32, extra).to_string())]);
        desk.refuses("compare t.jsonl --prefix --model config.json", &[cause, "--bytes-per-token"]);
    }
}

#[test]
fn no_setting_is_ignored_in_silence() {
    let desk = desk();
    for (flags, reason) in [
        ("compare --prefix -p arc", "evict from the ends of prompts"),
        ("compare --prefix -s 1GiB", "--model"),
        ("compare --prefix --sample 0.5", "--sample has no meaning"),
        ("compare --prefix --seed 1", "is random"),
        ("compare --prefix --block-size 16", "--block-tokens"),
        ("compare --prefix --system redis", "--system vllm"),
        ("compare --prefix --model t.jsonl", "not a JSON object"),
        ("compare --block-tokens 16", "add --prefix"),
        ("curve --target-hit-rate 0.5", "add --prefix"),
        ("curve --prefix -p lfu", "opt and lru"),
        ("curve --prefix --target-miss-ratio 0.5", "--target-hit-rate"),
    ] {
        desk.refuses(&format!("{flags} t.jsonl"), &[reason]);
    }
    let bare = Desk::with(&[("bare.jsonl", "[1, 2]\n[1, 3]\n")]);
    bare.refuses("compare bare.jsonl --prefix --bytes-per-token 2", &["--block-tokens"]);
}

#[test]
fn without_the_flag_every_id_is_a_request_and_a_note_points_to_it() {
    let outcome = desk().run("compare t.jsonl -s 3 --output json");
    let trace = &serde_json::from_str::<Value>(&outcome.stdout).unwrap()["trace"];
    assert_eq!((&trace["requests"], &trace["warnings"]), (&json!(9), &json!([])));
    assert!(outcome.stderr.starts_with("note:") && outcome.stderr.contains("--prefix"), "{}", outcome.stderr);
}
