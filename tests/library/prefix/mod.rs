//! Prefix caches against plain models, and small cases worked by hand.

mod batches;
mod examples;
mod plain;

use std::time::Duration;

use self::plain::Case;
use crate::common;
use belady::prefix::{Analyse, Analysis, PrefixPolicy, PromptsBuilder};
use belady::{Size, Warmup};
use proptest::collection::vec;
use proptest::prelude::*;

const BLOCK_TOKENS: u64 = 4;
const POLICIES: [PrefixPolicy; 5] =
    [PrefixPolicy::Opt, PrefixPolicy::OptBypass, PrefixPolicy::Lru, PrefixPolicy::Fifo, PrefixPolicy::Lfu];

#[derive(Debug, Clone)]
struct Traffic {
    /// Ids are not chained: the same one appears under many parents.
    prompts: Vec<Vec<u64>>,
    seconds: Vec<u64>,
    idle: Option<u64>,
    warmup: usize,
}

/// Each prompt keeps the start of an earlier one and adds to it. Some are empty, but never the last.
fn traffic(most_prompts: usize, most_added: usize) -> impl Strategy<Value = Traffic> {
    let step = (any::<prop::sample::Index>(), 0..3 * most_added, vec(0..3u64, 0..=most_added), 0..3u64);
    let options = (prop::option::of(0..12u64), prop::option::of(any::<prop::sample::Index>()));
    (vec(step, 1..=most_prompts), options).prop_map(|(steps, (idle, warmup))| {
        let (mut prompts, mut seconds) = (vec![vec![0]], vec![0]);
        for (earlier, kept, added, pause) in steps {
            prompts.push(earlier.get(&prompts).iter().copied().take(kept).chain(added).collect());
            seconds.push(seconds[seconds.len() - 1] + pause);
        }
        prompts.last_mut().unwrap().push(0);
        let warmup = warmup.map_or(0, |index| index.index(prompts.len()));
        Traffic { prompts, seconds, idle, warmup }
    })
}

impl Traffic {
    fn further_tokens(prompt: usize) -> u64 {
        prompt as u64 % BLOCK_TOKENS
    }

    /// Every policy at every size up to one more than all blocks.
    fn analyse(&self, bypass: bool) -> Analysis {
        let mut builder = PromptsBuilder::new(BLOCK_TOKENS).unwrap();
        for (index, ids) in self.prompts.iter().enumerate() {
            builder.push(ids, Self::further_tokens(index), Some(self.seconds[index] as i64 * 1_000_000_000)).unwrap();
        }
        let prompts = builder.finish().unwrap();
        let mut analyse = Analyse::new(&prompts)
            .policies(POLICIES)
            .sizes((1..=prompts.distinct() + 1).map(|size| Size::objects(size).into()))
            .warmup_prompts(Warmup::requests(self.warmup as u64))
            .bypass(bypass);
        if let Some(idle) = self.idle {
            analyse = analyse.idle(Duration::from_secs(idle));
        }
        analyse.run().unwrap()
    }

    fn plain(&self) -> Case {
        let paths = plain::chained(&self.prompts);
        Case { paths, seconds: self.seconds.clone(), idle: self.idle, warmup: self.warmup }
    }

    /// The uncached tokens of the counted prompts, in rising order.
    fn uncached_tokens(&self, hits: &[usize]) -> Vec<u64> {
        let uncached = |(index, hits): (usize, &usize)| {
            (self.prompts[index].len() - hits) as u64 * BLOCK_TOKENS + Self::further_tokens(index)
        };
        let mut tokens: Vec<u64> = (self.warmup..).zip(hits).map(uncached).collect();
        tokens.sort();
        tokens
    }
}

proptest! {
    #![proptest_config(common::seeded(300))]

    #[test]
    fn opt_equals_exhaustive_search_with_any_warmup_and_idle_limit(traffic in traffic(7, 2), bypass: bool) {
        let (analysis, plain) = (traffic.analyse(bypass), traffic.plain());
        for size in 1..=5 {
            let hits = analysis.trace.counted_requests - analysis.opt_misses(size);
            prop_assert_eq!(hits, plain.most_hits(size as usize, bypass) as u64, "size {}", size);
        }
    }

    #[test]
    fn every_policy_equals_its_plain_loop_at_every_size(traffic in traffic(20, 4)) {
        let (analysis, plain) = (traffic.analyse(false), traffic.plain());
        for row in &analysis.results {
            let hits = plain.hits(row.policy.parse().unwrap(), row.room.blocks as usize);
            let uncached = traffic.uncached_tokens(&hits);
            let expected = [
                hits.iter().sum::<usize>() as u64 * BLOCK_TOKENS,
                uncached[(uncached.len() - 1) / 2],
                uncached[uncached.len() - 1],
            ];
            let outcome = row.outcome;
            let found = [outcome.hit_tokens, outcome.uncached_tokens_median, outcome.uncached_tokens_p99];
            prop_assert_eq!(found, expected, "{} at {}", row.policy, row.room.blocks);
            prop_assert_eq!(outcome.hit_tokens + uncached.iter().sum::<u64>(), analysis.trace.prompt_tokens);
        }
        prop_assert_eq!(analysis.results.last().unwrap().outcome, analysis.ceiling);
    }

    #[test]
    fn the_curves_equal_the_mirrored_reduction_at_every_size(traffic in traffic(20, 4)) {
        let traffic = Traffic { idle: None, warmup: 0, ..traffic };
        let (analysis, with_bypass, plain) = (traffic.analyse(false), traffic.analyse(true), traffic.plain());
        for size in 1..=analysis.trace.distinct {
            prop_assert_eq!(analysis.opt_misses(size), plain.mirrored_misses(size as usize, true) as u64);
            prop_assert_eq!(analysis.lru_misses(size), plain.mirrored_misses(size as usize, false) as u64);
            let flat = common::textbook_opt(&plain.paths.concat(), size as usize, true, &[]);
            prop_assert_eq!(with_bypass.opt_misses(size), flat.into_iter().filter(|&missed| missed).count() as u64);
        }
    }

    #[test]
    fn summaries_add_up_and_their_sizes_are_the_smallest(traffic in traffic(20, 4), bypass: bool) {
        let analysis = traffic.analyse(bypass);
        for summary in &analysis.summary {
            let parts = summary.cold_misses + summary.expired_misses + summary.capacity_misses + summary.avoidable_misses;
            prop_assert_eq!([parts, summary.misses], [analysis.lru_misses(summary.room.blocks); 2]);
            let smallest = (1..).find(|&size| analysis.lru_misses(size) <= analysis.opt_misses(summary.room.blocks));
            prop_assert_eq!(Some(summary.lru_to_match_opt.blocks), smallest);
        }
        for (target, percent) in analysis.targets.iter().zip([90, 99]) {
            let reaches = |misses| 100 * analysis.trace.hit_tokens(misses) >= percent * analysis.ceiling.hit_tokens;
            prop_assert_eq!(target.opt.map(|room| room.blocks), (1..).find(|&size| reaches(analysis.opt_misses(size))));
            prop_assert_eq!(target.lru.map(|room| room.blocks), (1..).find(|&size| reaches(analysis.lru_misses(size))));
        }
    }
}
