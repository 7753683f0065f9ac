use std::str::FromStr;

use crate::{Error, Result};

/// A policy that has a meaning in a prefix cache.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum PrefixPolicy {
    /// Keeps the blocks that are needed soonest.
    Opt,
    /// The same, but free not to keep the running prompt.
    OptBypass,
    /// Evicts the end of the prompt that was used longest ago, as vLLM does.
    Lru,
    /// Evicts the leaf that was loaded earliest.
    Fifo,
    /// Evicts the leaf that was used least since it was loaded.
    Lfu,
}

impl PrefixPolicy {
    const ALL: [Self; 5] = [Self::Opt, Self::OptBypass, Self::Lru, Self::Fifo, Self::Lfu];

    /// The name that parses to it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Opt => "opt",
            Self::OptBypass => "opt-bypass",
            Self::Lru => "lru",
            Self::Fifo => "fifo",
            Self::Lfu => "lfu",
        }
    }

    pub(super) fn is_offline(self) -> bool {
        matches!(self, Self::Opt | Self::OptBypass)
    }
}

impl FromStr for PrefixPolicy {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let known = Self::ALL.into_iter().find(|policy| policy.name().eq_ignore_ascii_case(text.trim()));
        known.ok_or_else(|| Error::CannotRun {
            policy: format!("{text:?}"),
            reason: "in a prefix cache a block is of no use without those before it, so a policy must evict from the \
                     ends of prompts; only opt, opt-bypass, lru, fifo and lfu have such a form, and they take no \
                     parameters"
                .into(),
        })
    }
}
