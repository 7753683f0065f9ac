//! Traces of the prompts that a language model served.

use crate::common::{Sample, text};

pub fn samples() -> Vec<Sample> {
    vec![text(
        "mooncake",
        "{\"timestamp\": 0, \"hash_ids\": [0, 1]}\n{\"timestamp\": 5, \"hash_ids\": [0, 2]}\n",
        "0 1 0 2",
        "",
    )]
}
