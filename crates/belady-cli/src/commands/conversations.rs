//! `generate conversations`: chat traffic in Mooncake's layout, for a prefix cache.

use std::io::{self, Write};
use std::path::Path;

use anyhow::Result;
use belady::prefix::{Conversations, Turn};
use belady_job::settings::parse_count;

use crate::destination::Destination;
use crate::terminal::Console;

/// The defaults are those of [`Conversations`].
#[derive(clap::Args)]
pub struct Args {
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

/// Writes this many prompts, a line each.
pub fn run(args: &Args, prompts: u64, seed: u64, file: Option<&Path>, console: &Console) -> Result<()> {
    let mut shape = Conversations::default();
    shape.users = args.users;
    shape.turns = args.turns;
    shape.system_prompts = args.system_prompts;
    shape.system_tokens = args.system_tokens;
    shape.message_tokens = args.message_tokens;
    shape.block_tokens = args.block_tokens;
    shape.seed = seed;
    let turns = shape.generate()?;
    let destination = Destination::open(file, &[])?;
    console.progress.begin("generating", prompts);
    let write_all = |out: &mut dyn Write| {
        for (_, turn) in (0..prompts).zip(turns) {
            write_turn(&turn, args.block_tokens, out)?;
            console.progress.advance(1).map_err(io::Error::other)?;
        }
        Ok(())
    };
    console.writing(destination, write_all)?.publish()
}

fn write_turn(turn: &Turn, block_tokens: u64, out: &mut dyn Write) -> io::Result<()> {
    let Turn { milliseconds, prompt_tokens, reply_tokens, blocks, .. } = turn;
    write!(out, r#"{{"timestamp":{milliseconds},"input_length":{prompt_tokens},"output_length":{reply_tokens},"#)?;
    writeln!(out, r#""block_size":{block_tokens},"hash_ids":{}}}"#, serde_json::to_string(blocks)?)
}
