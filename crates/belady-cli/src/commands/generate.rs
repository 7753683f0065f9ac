use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::Result;
use belady::prefix::Turn;
use belady_job::generate::{self, GenerateSettings, Generated, Kind, Requests};

use crate::destination::Destination;
use crate::terminal::Console;

#[derive(clap::Args)]
#[command(subcommand_value_name = "KIND", subcommand_help_heading = "Kinds")]
pub struct Args {
    #[command(subcommand)]
    kind: Kind,
    #[command(flatten)]
    settings: GenerateSettings,
    /// Write to this file, compressed if it ends in .gz, .zst, .xz or .bz2
    #[arg(short = 'o', long = "out", global = true, value_name = "FILE")]
    file: Option<PathBuf>,
}

pub fn run(args: Args, console: &Console) -> Result<()> {
    let Generated { length, requests } = generate::run(&args.kind, &args.settings)?;
    let destination = Destination::open(args.file.as_deref(), &[])?;
    console.progress.begin("generating", length);
    let write_all = |out: &mut dyn Write| {
        match requests {
            Requests::Keys(keys) => {
                let mut digits = itoa::Buffer::new();
                for (done, key) in (1..=length).zip(keys) {
                    out.write_all(digits.format(key.map_err(io::Error::other)?).as_bytes())?;
                    out.write_all(b"\n")?;
                    if done % 4096 == 0 {
                        console.progress.advance(4096).map_err(io::Error::other)?;
                    }
                }
            }
            Requests::Prompts(turns, block_tokens) => {
                for (_, turn) in (0..length).zip(turns) {
                    write_turn(&turn, block_tokens, out)?;
                    console.progress.advance(1).map_err(io::Error::other)?;
                }
            }
        }
        Ok(())
    };
    console.writing(destination, write_all)?.publish()
}

/// A prompt in Mooncake's layout.
fn write_turn(turn: &Turn, block_tokens: u64, out: &mut dyn Write) -> io::Result<()> {
    let Turn { milliseconds, prompt_tokens, reply_tokens, blocks, .. } = turn;
    write!(out, r#"{{"timestamp":{milliseconds},"input_length":{prompt_tokens},"output_length":{reply_tokens},"#)?;
    writeln!(out, r#""block_size":{block_tokens},"hash_ids":{}}}"#, serde_json::to_string(blocks)?)
}
