//! Traces of the prompts that a language model served.

use crate::common::{Sample, text};

pub const BAILIAN: &str = r#"{"chat_id": 1, "timestamp": 0.5, "input_length": 40, "hash_ids": [7, 8, 9]}
{"chat_id": 2, "timestamp": 61.5, "input_length": 70, "hash_ids": [7, 8, 7, 8, 5]}
"#;
pub const LMCACHE: &str = r#"{"timestamp": 1760000000.5, "model_name": "a", "chunk_size": 256, "seq_len": 600, "chunk_hashes": ["0xab12cd34ef", "0x01"]}
{"timestamp": 1760000061.5, "model_name": "a", "chunk_size": 256, "seq_len": 300, "chunk_hashes": ["0xab12cd34ef"]}
"#;
pub const MOONCAKE: &str = r#"{"timestamp": 0, "input_length": 1100, "hash_ids": [0, 1, 2]}
{"timestamp": 61000, "input_length": 5000, "hash_ids": [0, 1, 3, 4, 5, 6, 7, 8, 9, 10]}
"#;

pub fn samples() -> Vec<Sample> {
    let mooncake = "{\"timestamp\": 0, \"hash_ids\": [0, 1]}\n{\"timestamp\": 5, \"hash_ids\": [0, 2]}\n";
    vec![
        text("mooncake", mooncake, "0 1 0 2", ""),
        text("bailian", BAILIAN, "7 8 9 7 8 7 8 5", ""),
        text("lmcache", LMCACHE, "0xab12cd34ef 0x01 0xab12cd34ef", ""),
    ]
}
