//! The `generate` job: synthetic and adversarial traces.

use belady::policy::PolicySpec;
use belady::prefix::{Conversations, Turn};
use belady::workload;
use clap::{Args, Command, Subcommand};

use crate::Result;
use crate::error::invalid;
use crate::settings::{Value, by_name, describe, parse_count};

/// The settings that every kind of trace has.
#[derive(Args)]
#[command(about = None, long_about = None)]
pub struct GenerateSettings {
    /// The length of the trace
    #[arg(short = 'n', long, global = true, value_name = "N", default_value = "100k", value_parser = parse_count)]
    requests: u64,
    /// The same seed gives the same trace on every machine
    #[arg(long, global = true, default_value_t = 0)]
    seed: u64,
}

/// The kinds of trace, each with its own settings.
#[derive(Subcommand)]
pub enum Kind {
    /// Independent requests, a few keys being very popular
    Zipf(Popularity),
    /// Independent requests, all keys equally likely
    Uniform(KeyCount),
    /// The keys in order, again and again
    Loop(KeyCount),
    /// Zipf requests, interrupted by scans of keys that are never seen again
    Scan(ScanSettings),
    /// Chats with a language model, for --prefix: a line of JSON for each prompt
    Conversations(ConversationSettings),
    /// The trace on which a deterministic policy misses every request
    Adversary(AdversarySettings),
}

/// How many keys there are.
#[derive(Args)]
#[command(about = None, long_about = None)]
pub struct KeyCount {
    /// The number of keys to draw from
    #[arg(long, alias = "distinct", value_name = "N", default_value = "10k", value_parser = parse_count)]
    keys: u64,
}

/// How many keys there are, and how uneven their popularity is.
#[derive(Args)]
#[command(about = None, long_about = None)]
pub struct Popularity {
    #[command(flatten)]
    count: KeyCount,
    /// The skew: key i is requested in proportion to 1 / i^alpha
    #[arg(long, default_value_t = 0.9)]
    alpha: f64,
}

/// Popular keys, and the scans between them.
#[derive(Args)]
#[command(about = None, long_about = None)]
pub struct ScanSettings {
    #[command(flatten)]
    popularity: Popularity,
    /// The keys in each scan; four times as many Zipf requests lie between scans
    #[arg(long, value_name = "N", default_value = "2k", value_parser = parse_count)]
    length: u64,
}

/// The cache to defeat.
#[derive(Args)]
#[command(about = None, long_about = None)]
pub struct AdversarySettings {
    /// The policy to defeat
    #[arg(short, long)]
    policy: PolicySpec,
    /// The size of its cache, in objects
    #[arg(short, long, value_parser = parse_count)]
    size: u64,
}

/// The shape of chat traffic.
#[derive(Args)]
#[command(about = None, long_about = None)]
pub struct ConversationSettings {
    /// The conversations under way at any time
    #[arg(long, value_name = "N", value_parser = parse_count, default_value_t = Conversations::default().users)]
    users: u64,
    /// The mean number of prompts in a conversation
    #[arg(long, value_name = "N", value_parser = parse_count, default_value_t = Conversations::default().turns)]
    turns: u64,
    /// The different system prompts
    #[arg(long, value_name = "N", value_parser = parse_count, default_value_t = Conversations::default().system_prompts)]
    system_prompts: u64,
    /// The tokens in each of them
    #[arg(long, value_name = "N", value_parser = parse_count, default_value_t = Conversations::default().system_tokens)]
    system_tokens: u64,
    /// The mean tokens in a message, and in a reply
    #[arg(long, value_name = "N", value_parser = parse_count, default_value_t = Conversations::default().message_tokens)]
    message_tokens: u64,
    /// The tokens in a block
    #[arg(long, value_name = "N", value_parser = parse_count, default_value_t = Conversations::default().block_tokens)]
    block_tokens: u64,
}

/// A trace that is made as it is asked for.
pub struct Generated {
    /// How many of the requests to take.
    pub length: u64,
    /// The requests, without end.
    pub requests: Requests,
}

/// An endless stream of requests.
pub enum Requests {
    /// Keys.
    Keys(Box<dyn Iterator<Item = belady::Result<u64>>>),
    /// Prompts, and the tokens in a block.
    Prompts(Box<dyn Iterator<Item = Turn>>, u64),
}

/// Checks the settings, and starts the trace.
pub fn run(kind: &Kind, settings: &GenerateSettings) -> Result<Generated> {
    if settings.requests == 0 {
        return Err(invalid("the number of requests is 0; a trace needs at least one"));
    }
    let seed = settings.seed;
    let requests = match kind {
        Kind::Zipf(Popularity { count, alpha }) => keys(workload::zipf(count.keys, *alpha, seed)?),
        Kind::Uniform(count) => keys(workload::uniform(count.keys, seed)?),
        Kind::Loop(count) => keys(workload::looping(count.keys)?),
        Kind::Scan(ScanSettings { popularity, length }) => {
            keys(workload::scan(popularity.count.keys, popularity.alpha, *length, seed)?)
        }
        Kind::Conversations(shape) => {
            Requests::Prompts(Box::new(shape.with_seed(seed).generate()?), shape.block_tokens)
        }
        Kind::Adversary(AdversarySettings { policy, size }) => {
            Requests::Keys(Box::new(workload::adversary(policy, *size)?))
        }
    };
    Ok(Generated { length: settings.requests, requests })
}

/// As [`run`], for a front end that has the kind and the settings [by name](by_name).
pub fn run_by_name(kind: &str, values: impl IntoIterator<Item = (String, Value)>) -> Result<Generated> {
    let shared = describe::<GenerateSettings>();
    let (common, own): (Vec<_>, Vec<_>) =
        values.into_iter().partition(|(name, _)| shared.iter().any(|setting| setting.name == *name));
    let kind = match kind {
        "zipf" => Kind::Zipf(by_name(own)?),
        "uniform" => Kind::Uniform(by_name(own)?),
        "loop" => Kind::Loop(by_name(own)?),
        "scan" => Kind::Scan(by_name(own)?),
        "conversations" => Kind::Conversations(by_name(own)?),
        "adversary" => Kind::Adversary(by_name(own)?),
        _ => {
            let command = Kind::augment_subcommands(Command::new("generate"));
            let kinds: Vec<&str> = command.get_subcommands().map(Command::get_name).collect();
            return Err(invalid(format!("there is no kind of trace {kind:?}; choose one of {}", kinds.join(", "))));
        }
    };
    run(&kind, &by_name(common)?)
}

fn keys(keys: impl Iterator<Item = u64> + 'static) -> Requests {
    Requests::Keys(Box::new(keys.map(Ok)))
}

impl ConversationSettings {
    fn with_seed(&self, seed: u64) -> Conversations {
        let mut shape = Conversations::default();
        shape.users = self.users;
        shape.turns = self.turns;
        shape.system_prompts = self.system_prompts;
        shape.system_tokens = self.system_tokens;
        shape.message_tokens = self.message_tokens;
        shape.block_tokens = self.block_tokens;
        shape.seed = seed;
        shape
    }
}
