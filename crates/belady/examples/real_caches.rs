//! Rates real cache crates against OPT: `cargo run --release --example real_caches`

use std::num::NonZeroUsize;

use belady::compare::Compare;
use belady::policy::PolicySpec;
use belady::{Trace, workload};

fn main() -> belady::Result<()> {
    let lru = PolicySpec::black_box("lru crate", |context| {
        let mut cache = lru::LruCache::new(NonZeroUsize::new(context.capacity() as usize).unwrap_or(NonZeroUsize::MIN));
        move |key| cache.put(key, ()).is_some()
    });
    let quick_cache = PolicySpec::black_box("quick_cache", |context| {
        let mut cache = quick_cache::unsync::Cache::new(context.capacity() as usize);
        move |key| {
            let hit = cache.get(&key).is_some();
            if !hit {
                cache.insert(key, ());
            }
            hit
        }
    });
    let moka = PolicySpec::black_box("moka", |context| {
        let cache = moka::sync::Cache::new(context.capacity());
        move |key| {
            let hit = !cache.entry(key).or_insert(()).is_fresh();
            // Moka evicts in batches; without this it would hold more than its size.
            cache.run_pending_tasks();
            hit
        }
    });

    let trace = Trace::from_keys(workload::scan(20_000, 0.9, 2000, 1)?.take(200_000))?;
    let comparison =
        Compare::new(&trace).bypass(true).policies([lru, quick_cache, moka]).sizes(["1000".parse()?]).run()?;
    for row in &comparison.results {
        println!("{:12} {:7} misses, {:.3} times OPT's", row.policy, row.misses, row.ratio_to_opt.unwrap_or(f64::NAN));
    }
    Ok(())
}
