use anyhow::{Result, ensure};
use belady::policy::PolicySpec;
use belady::proof::Rules;
use belady::{Capacity, Size, Unit};
use belady_trace::Loaded;
use clap::Args;

use super::{InitialArgs, TraceArgs};
use crate::terminal::Console;

/// The one cache that `explain`, `schedule` and `verify` are about.
#[derive(Args)]
pub struct OneCacheArgs {
    /// The cache size: objects (1000, 10k) or a share of the distinct keys (5%)
    #[arg(short, long, value_name = "K", allow_negative_numbers = true)]
    size: Size,
    /// Let a request be served without loading its key
    #[arg(long)]
    pub bypass: bool,
    #[command(flatten)]
    initial: InitialArgs,
}

impl OneCacheArgs {
    /// The trace, the size in objects, and the rules.
    pub fn load(&self, trace: &TraceArgs, console: &Console) -> Result<(Loaded, u64, Rules)> {
        ensure!(
            self.size.unit() != Some(Unit::Bytes),
            "this command takes a size in objects; `belady compare` takes bytes"
        );
        let loaded = trace.load(console, |reader| self.initial.apply(reader))?;
        let size = self.size.resolve(Capacity::objects(loaded.trace.distinct() as u64)).size;
        Ok((loaded, size, Rules::new(size).bypass(self.bypass).progress(&console.progress)))
    }

    /// The policies in a comma list, in order, where `opt` is one of them.
    pub fn policies(&self, list: &str) -> Result<Vec<PolicySpec>> {
        let mut policies = PolicySpec::parse_list(list)?;
        let mut names = list.split(',').filter(|item| !item.contains('=') || item.contains(':'));
        if let Some(at) = names.position(|name| name.trim().eq_ignore_ascii_case("opt")) {
            policies.insert(at.min(policies.len()), PolicySpec::opt(self.bypass));
        }
        Ok(policies)
    }
}
