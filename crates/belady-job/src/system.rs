//! Real cache servers: for each, its model, its default policy, and what it can be switched to.

use std::time::Duration;

use belady::model::{Ttl, Writes};
use clap::ValueEnum;

/// A real cache.
#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum System {
    /// Redis or Valkey: stores, the trace's own lifetimes, and sampled eviction
    Redis,
    /// memcached: stores, the trace's own lifetimes, and a segmented LRU
    Memcached,
    /// nginx's proxy cache: LRU, and entries that go after 10 idle minutes
    Nginx,
    /// Caffeine: stores, and an adaptive W-TinyLFU
    Caffeine,
    /// vLLM's prefix cache
    Vllm,
}

/// What a system does unless a setting says otherwise, and what its own settings are called.
#[derive(Debug, Clone, Copy)]
pub struct Preset {
    /// Its name in a sentence.
    pub name: &'static str,
    pub(crate) writes: Writes,
    pub(crate) ttl: Option<Ttl>,
    /// Set if a background process removes what has been idle this long.
    pub(crate) swept_idle: Option<Duration>,
    /// Its policies' labels, each with the setting that selects it. The first is the baseline.
    pub policies: &'static [(&'static str, &'static str)],
    /// The setting for its size.
    pub size_setting: &'static str,
    /// Where its lifetimes are set.
    pub lifetime_setting: &'static str,
}

const REDIS: Preset = Preset {
    name: "Redis",
    writes: Writes::Store,
    ttl: Some(Ttl::Trace),
    swept_idle: None,
    // Redis's own default is to evict nothing and refuse writes, which is no cache.
    policies: &[
        ("redis-lru", "maxmemory-policy allkeys-lru"),
        ("redis-lfu", "maxmemory-policy allkeys-lfu"),
        ("redis-lru:samples=10", "maxmemory-policy allkeys-lru with maxmemory-samples 10"),
        ("random", "maxmemory-policy allkeys-random"),
    ],
    size_setting: "maxmemory",
    lifetime_setting: "the EX of each SET",
};

const MEMCACHED: Preset = Preset {
    name: "memcached",
    policies: &[("memcached", "-o lru_maintainer"), ("lru", "-o no_lru_maintainer")],
    size_setting: "-m",
    lifetime_setting: "the exptime of each set",
    ..REDIS
};

const NGINX: Preset = Preset {
    name: "nginx",
    writes: Writes::Ignore,
    ttl: None,
    swept_idle: Some(Duration::from_secs(600)),
    policies: &[("lru", "proxy_cache_path")],
    size_setting: "max_size",
    lifetime_setting: "proxy_cache_valid and inactive",
};

const CAFFEINE: Preset = Preset {
    name: "Caffeine",
    ttl: None,
    policies: &[("caffeine", "maximumSize")],
    size_setting: "maximumSize or maximumWeight",
    lifetime_setting: "expireAfterWrite and expireAfterAccess",
    ..REDIS
};

impl System {
    /// `None` for vLLM, whose cache is a job of its own.
    pub fn preset(self) -> Option<Preset> {
        match self {
            Self::Redis => Some(REDIS),
            Self::Memcached => Some(MEMCACHED),
            Self::Nginx => Some(NGINX),
            Self::Caffeine => Some(CAFFEINE),
            Self::Vllm => None,
        }
    }
}

impl Preset {
    /// The policies as a comma list.
    pub(crate) fn policy_list(&self) -> String {
        self.policies.iter().map(|&(label, _)| label).collect::<Vec<_>>().join(",")
    }

    /// The setting that selects a policy, if the system offers it.
    pub fn setting_for(&self, label: &str) -> Option<&'static str> {
        self.policies.iter().find(|&&(own, _)| own == label).map(|&(_, setting)| setting)
    }
}
