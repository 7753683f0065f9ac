//! The settings of a prefix cache, and which of the others have a meaning for it.

use std::path::PathBuf;

use belady::Warmup;
use clap::Args;

use super::model::Precision;
use crate::Result;
use crate::error::invalid;
use crate::settings::{Given, ModelSettings, System, describe, parse_bytes, parse_count, parse_share};

/// The prefix cache of a language model server.
#[derive(Debug, Clone, Default, Args)]
#[command(next_help_heading = "LLM prefix caches", about = None, long_about = None)]
pub struct PrefixSettings {
    /// Read each line as a prompt, and simulate a prefix cache; sizes are blocks, tokens (2Mtok) or bytes
    #[arg(long)]
    pub prefix: bool,
    /// The tokens in a block [default: from the trace; 16 for lists of tokens]
    #[arg(long, value_name = "N", value_parser = parse_count)]
    pub block_tokens: Option<u64>,
    /// The lists hold tokens, to be cut into blocks [default: as the list's name says]
    #[arg(long)]
    pub token_ids: bool,
    /// The model's config.json, which gives the bytes that a token takes
    #[arg(long, value_name = "FILE", conflicts_with = "bytes_per_token")]
    pub model: Option<PathBuf>,
    /// The precision of that model's cache: bf16, fp8, fp4 and so on [default: the model's own]
    #[arg(long, value_name = "TYPE", requires = "model", conflicts_with = "bytes_per_token")]
    pub kv_precision: Option<Precision>,
    /// The bytes of KV cache that a token takes, such as 128KiB
    #[arg(long, value_name = "BYTES", value_parser = parse_bytes)]
    pub bytes_per_token: Option<u64>,
    /// Find the smallest cache that serves this share of the prompt tokens, such as 0.6
    #[arg(long, value_name = "RATE", value_parser = parse_share)]
    pub target_hit_rate: Option<f64>,
    /// Replay this many prompts, or this share of them, without counting them
    #[arg(long, value_name = "N|P%", conflicts_with = "warmup")]
    pub warmup_prompts: Option<Warmup>,
}

impl PrefixSettings {
    /// Whether a job with these settings is one of [this module's](super).
    pub fn is_chosen(&self, model: &ModelSettings) -> bool {
        self.prefix || model.system == Some(System::Vllm)
    }
}

/// The other settings that a prefix cache heeds.
const FOR_THE_CACHE: [&str; 7] = ["system", "policies", "baseline", "sizes", "bypass", "warmup", "idle"];
const FOR_READING: [&str; 8] =
    ["format", "encoding", "key_column", "time_column", "time_unit", "rate", "limit", "skip_bad"];

fn is_own(name: &str) -> bool {
    describe::<PrefixSettings>().iter().any(|setting| setting.name == name)
}

/// Refuses a setting that would have no effect, so that none is ignored in silence.
pub(super) fn refuse_meaningless(given: &Given, reads_files: bool) -> Result<()> {
    let is_heeded = |name: &&str| FOR_THE_CACHE.contains(name) || reads_files && FOR_READING.contains(name);
    let Some(name) = given.names().find(|name| !is_heeded(name) && !is_own(name)) else { return Ok(()) };
    let reason = match name {
        _ if FOR_READING.contains(&name) => "these prompts are not read from a file",
        "by" => "all blocks have one size, and `model` or `bytes_per_token` shows sizes in bytes",
        "block_size" => "it is in bytes; `block_tokens` gives the tokens in a block",
        "target_miss_ratio" => "its target is a share of the prompt tokens; use `target_hit_rate`",
        "sample" => "a sample of the blocks would break the prompts, and the whole trace is quick",
        "seed" | "repeats" => "none of its policies is random",
        "tolerance" => "its optimum is exact",
        "ttl" | "ttl_column" => "engines count a block's life from its last use; use `idle`",
        "initial" => "it starts empty; use `warmup_prompts`",
        "ways" => "any block may go anywhere",
        "writes" => "prompts are only ever read",
        "overhead" => "add any overhead to `bytes_per_token`",
        "behind" => "it has one tier",
        _ => "its trace is a list of ids for each prompt, with no sizes, operations or batches",
    };
    Err(invalid(format!("`{name}` has no meaning for a prefix cache: {reason}")))
}

/// Refuses the settings of a prefix cache in a job that simulates another kind.
pub(crate) fn refuse_without_prefix(given: &Given) -> Result<()> {
    match given.names().find(|name| is_own(name)) {
        Some(name) => Err(invalid(format!("`{name}` is for a prefix cache; add `prefix`"))),
        None => Ok(()),
    }
}
