//! The bytes of KV cache that a token takes, from a model's `config.json` as Hugging Face has it.

use std::io::Read;
use std::path::Path;
use std::str::FromStr;

use serde_json::{Map, Value};

use crate::Result;
use crate::error::invalid;

/// A real configuration has a few kilobytes. This stops a file of weights from being read by mistake.
const MAX_CONFIG_BYTES: u64 = 16 << 20;

/// Where a model that also takes images or sound keeps its language model.
const INNER_CONFIGS: [&str; 4] = ["text_config", "llm_config", "language_config", "thinker_config"];

/// Parts of field names that show a cache which is not the same for every layer and token, and what the model has.
const UNEVEN_CACHES: [(&str, &str); 17] = [
    ("mamba", "state-space layers"),
    ("ssm_", "state-space layers"),
    ("state_size", "state-space layers"),
    ("hybrid_", "layers of several kinds"),
    ("attn_type_list", "layers of several kinds"),
    ("full_attention_interval", "layers of several kinds"),
    ("full_attn_idxs", "layers of several kinds"),
    ("block_configs", "layers of several kinds"),
    ("linear_attn", "linear attention"),
    ("attention_chunk_size", "chunked attention"),
    ("window_size", "sliding-window layers"),
    ("compress_ratio", "a compressed cache"),
    ("index_head_dim", "a second cache for its indexer"),
    ("kv_shared_layers", "layers that share their cache"),
    ("use_cla", "layers that share their cache"),
    ("cross_attention", "cross-attention"),
    ("is_encoder_decoder", "cross-attention"),
];

/// How the numbers in the cache are stored.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Precision {
    bits: u64,
}

impl FromStr for Precision {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let bits = match text.to_ascii_lowercase().as_str() {
            "fp32" | "float32" => 32,
            "bf16" | "bfloat16" | "fp16" | "float16" | "half" => 16,
            "fp8" | "fp8_e4m3" | "fp8_e5m2" | "int8" => 8,
            "fp4" | "int4" => 4,
            _ => return Err("expected fp32, bf16, fp16, fp8, int8, fp4 or int4".into()),
        };
        Ok(Self { bits })
    }
}

/// What a token takes, and the sum that gives it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct TokenSize {
    pub bytes: u64,
    pub working: String,
}

pub(super) fn read(path: &Path, precision: Option<Precision>) -> Result<TokenSize> {
    let path = if path.is_dir() { path.join("config.json") } else { path.into() };
    let refuse = |cause: String| invalid(format!("the model {path:?} {cause}"));
    let mut text = Vec::new();
    let read = std::fs::File::open(&path).and_then(|file| file.take(MAX_CONFIG_BYTES).read_to_end(&mut text));
    read.map_err(|error| refuse(format!("cannot be read: {error}; `model` is the path of a config.json")))?;
    // Python writes these words for an endless limit, though JSON has none.
    let text = String::from_utf8_lossy(&text).replace("-Infinity", "null").replace("Infinity", "null");
    let config: Map<String, Value> = serde_json::from_str(text.trim_start_matches('\u{feff}'))
        .map_err(|error| refuse(format!("is not a JSON object: {error}; `model` is the path of a config.json")))?;
    token_size(&config, precision).map_err(|cause| {
        refuse(format!(
            "{cause}; give `bytes_per_token` in place of `model`: the bytes of your engine's KV cache over the tokens \
             that it holds"
        ))
    })
}

fn token_size(outer: &Map<String, Value>, precision: Option<Precision>) -> Result<TokenSize, String> {
    let mut config = Config(outer);
    while let Some(inner) = INNER_CONFIGS.iter().find_map(|name| config.0.get(*name)?.as_object()) {
        config = Config(inner);
    }
    if let Some((field, kind)) = config.uneven_cache() {
        return Err(format!("has {kind} (its field {field:?}), so its shape gives no constant size a token"));
    }
    let bits =
        precision.or_else(|| config.precision()).or_else(|| Config(outer).precision()).map_or(16, |own| own.bits);
    let layers = config.count(&["num_hidden_layers", "n_layer", "n_layers", "num_layers"])?;
    let (numbers, shape) = if config.is_set("kv_lora_rank") {
        let (latent, rotary) = (config.count(&["kv_lora_rank"])?, config.count(&["qk_rope_head_dim"])?);
        (latent + rotary, format!("({latent} latent + {rotary} rotary)"))
    } else {
        let (heads, key) = (config.kv_heads()?, config.head_dim()?);
        let value = config.count(&["v_head_dim"]).unwrap_or(key);
        (heads * (key + value), format!("{heads} KV heads x ({key} key + {value} value)"))
    };
    let working = format!("{layers} layers x {shape} x {bits} bits");
    Ok(TokenSize { bytes: (layers * numbers * bits).div_ceil(8), working })
}

struct Config<'a>(&'a Map<String, Value>);

impl Config<'_> {
    fn is_set(&self, field: &str) -> bool {
        match self.0.get(field) {
            None | Some(Value::Null | Value::Bool(false)) => false,
            Some(Value::Array(items)) => !items.is_empty(),
            Some(value) => value != 0,
        }
    }

    /// The first of these fields that is there. The limit keeps every product within 64 bits.
    fn count(&self, fields: &[&str]) -> Result<u64, String> {
        let field = fields.iter().find(|field| self.is_set(field)).ok_or(format!("has no field {:?}", fields[0]))?;
        let count = self.0[*field].as_u64().filter(|&count| count < 1 << 18);
        count.ok_or(format!("has a field {field:?} that is not one whole number of a possible size"))
    }

    fn heads(&self) -> Result<u64, String> {
        self.count(&["num_attention_heads", "n_head", "n_heads"])
    }

    fn kv_heads(&self) -> Result<u64, String> {
        const FIELDS: [&str; 5] = ["num_key_value_heads", "num_kv_heads", "n_head_kv", "n_kv_heads", "kv_n_heads"];
        if self.is_set("multi_query") && !self.is_set("new_decoder_architecture") {
            return Ok(1);
        }
        if self.is_set("multi_query_attention") {
            return self.count(&["multi_query_group_num"]);
        }
        let attention = self.0.get("attn_config").and_then(Value::as_object).map(Config);
        let holder = attention.iter().chain([self]).find(|config| FIELDS.iter().any(|field| config.is_set(field)));
        holder.map_or_else(|| self.heads(), |config| config.count(&FIELDS))
    }

    fn head_dim(&self) -> Result<u64, String> {
        const FIELDS: [&str; 3] = ["head_dim", "kv_channels", "attention_head_dim"];
        if FIELDS.iter().any(|field| self.is_set(field)) {
            return self.count(&FIELDS);
        }
        let (width, heads) = (self.count(&["hidden_size", "n_embd", "d_model"])?, self.heads()?);
        width.is_multiple_of(heads).then(|| width / heads).ok_or("has no field \"head_dim\"".into())
    }

    /// Quantised weights leave the cache as it is, unless the model names a scheme for the cache too.
    fn precision(&self) -> Option<Precision> {
        let scheme = self.0.get("quantization_config").and_then(|all| all["kv_cache_scheme"]["num_bits"].as_u64());
        let named = || ["dtype", "torch_dtype"].iter().find_map(|field| self.0.get(*field)?.as_str()?.parse().ok());
        scheme.filter(|bits| (1..=32).contains(bits)).map(|bits| Precision { bits }).or_else(named)
    }

    /// A field that shows an uneven cache, and what the model has.
    fn uneven_cache(&self) -> Option<(&str, &'static str)> {
        let is_full = |kind: &Value| matches!(kind.as_str(), Some("full_attention" | "attention" | "global"));
        for field in ["layer_types", "layers_block_type", "block_types", "attention_layers"] {
            let kinds = self.0.get(field).and_then(Value::as_array);
            if let Some(kind) = kinds.and_then(|kinds| kinds.iter().find(|kind| !is_full(kind))) {
                let slides = kind.as_str().is_some_and(|kind| kind.contains("sliding") || kind == "local");
                return Some((field, if slides { "sliding-window layers" } else { "layers of several kinds" }));
            }
        }
        if self.slides() {
            return Some(("sliding_window", "sliding-window layers"));
        }
        // Some of these leave every telling field at its default.
        let family = self.0.get("model_type").and_then(Value::as_str).unwrap_or_default();
        if ["mamba", "rwkv", "longcat", "gemma2", "gemma3"].iter().any(|uneven| family.contains(uneven)) {
            return Some(("model_type", "layers that are not one plain attention each"));
        }
        let mut set_fields = self.0.keys().filter(|field| self.is_set(field));
        set_fields
            .find_map(|field| Some((field.as_str(), UNEVEN_CACHES.iter().find(|(part, _)| field.contains(part))?.1)))
    }

    /// Many models state a window that is switched off, or is as long as their whole context.
    fn slides(&self) -> bool {
        let number = |field| self.0.get(field).and_then(Value::as_u64);
        let window_and_context = number("sliding_window").zip(number("max_position_embeddings"));
        self.is_set("sliding_window")
            && !self.is_set("layer_types")
            && self.0.get("use_sliding_window") != Some(&Value::Bool(false))
            && window_and_context.is_none_or(|(window, context)| window < context)
    }
}
