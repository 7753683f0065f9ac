//! The built-in policies. To add one, write a file with an `INFO`, and list it here.

mod arc;
mod belady_size;
mod caffeine;
mod car;
mod clock;
mod clock_pro;
mod farthest;
mod fifo;
mod gdsf;
mod lfu;
mod lfuda;
mod lirs;
mod lru;
mod lru_k;
mod marker;
mod memcached;
mod mru;
mod plru;
mod random;
mod redis;
mod research;
mod s3fifo;
mod sieve;
mod slru;
mod two_queues;
mod wtinylfu;

pub(super) use self::lirs::default_lir_limit;
pub(super) use self::s3fifo::default_s3fifo_limits;
pub(super) use self::wtinylfu::default_segment_limits;
pub(super) use farthest::{OPT, OPT_WITH_BYPASS};
pub(crate) use research::drrip_in_sets;

use super::PolicyInfo;

/// Every policy, in the order in which users see them.
pub(super) fn list() -> Vec<PolicyInfo> {
    let mut policies = vec![
        lru::INFO,
        fifo::INFO,
        clock::INFO,
        lfu::INFO,
        arc::INFO,
        lirs::INFO,
        two_queues::INFO,
        slru::INFO,
        sieve::INFO,
        s3fifo::INFO,
        wtinylfu::INFO,
        lru_k::INFO,
        gdsf::INFO,
        lfuda::INFO,
        car::INFO,
        clock_pro::INFO,
        mru::INFO,
        random::INFO,
        marker::INFO,
        plru::INFO,
        redis::LRU,
        redis::LFU,
        memcached::INFO,
        caffeine::INFO,
        farthest::INFO,
        belady_size::INFO,
    ];
    policies.extend(research::list());
    policies
}
