//! Runs the curves, and the policies at each size.

use std::time::Duration;

use rayon::prelude::*;

use super::distances::Distances;
use super::leaves::{self, Order};
use super::results::{Analysis, MissesBySize, Outcome, Row};
use super::size::{CacheSize, Room, Scale};
use super::window::Window;
use super::{PrefixPolicy, Prompts};
use crate::error::invalid;
use crate::{Progress, Result, Warmup};

/// Finds OPT's and LRU's hits at every size, and rates policies at some sizes.
#[derive(Debug, Clone)]
#[must_use]
pub struct Analyse<'a> {
    prompts: &'a Prompts,
    policies: Vec<PrefixPolicy>,
    baseline: Option<PrefixPolicy>,
    sizes: Vec<CacheSize>,
    bypass: bool,
    warmup: WarmupIn,
    idle: Option<Duration>,
    bytes_per_token: Option<u64>,
    target_hit_rate: Option<f64>,
    progress: Progress,
}

#[derive(Debug, Clone, Copy)]
enum WarmupIn {
    Blocks(Warmup),
    Prompts(Warmup),
}

impl<'a> Analyse<'a> {
    /// OPT, LRU, FIFO and LFU, at five sizes up to the one at which LRU is close to the ceiling.
    pub fn new(prompts: &'a Prompts) -> Self {
        Self {
            prompts,
            policies: vec![PrefixPolicy::Lru, PrefixPolicy::Fifo, PrefixPolicy::Lfu],
            baseline: None,
            sizes: Vec::new(),
            bypass: false,
            warmup: WarmupIn::Prompts(Warmup::default()),
            idle: None,
            bytes_per_token: None,
            target_hit_rate: None,
            progress: Progress::default(),
        }
    }

    /// The policies to rate. OPT is always included.
    pub fn policies(self, policies: impl IntoIterator<Item = PrefixPolicy>) -> Self {
        Self { policies: policies.into_iter().collect(), ..self }
    }

    /// The policy in use, which the summary speaks of: LRU unless given.
    pub fn baseline(self, baseline: PrefixPolicy) -> Self {
        Self { baseline: Some(baseline), ..self }
    }

    /// The sizes at which to rate them.
    pub fn sizes(self, sizes: impl IntoIterator<Item = CacheSize>) -> Self {
        Self { sizes: sizes.into_iter().collect(), ..self }
    }

    /// Lets OPT decline to keep the running prompt, as a store beside the engine can.
    pub fn bypass(self, bypass: bool) -> Self {
        Self { bypass, ..self }
    }

    /// Replays this many blocks, and the rest of the prompt that they end in, without counting them.
    pub fn warmup(self, blocks: Warmup) -> Self {
        Self { warmup: WarmupIn::Blocks(blocks), ..self }
    }

    /// Gives the warm-up in prompts instead.
    pub fn warmup_prompts(self, prompts: Warmup) -> Self {
        Self { warmup: WarmupIn::Prompts(prompts), ..self }
    }

    /// Drops a block that has gone unused for longer than this.
    pub fn idle(self, idle: Duration) -> Self {
        Self { idle: Some(idle), ..self }
    }

    /// The bytes of cache that a token takes. It lets sizes be bytes.
    pub fn bytes_per_token(self, bytes: u64) -> Self {
        Self { bytes_per_token: Some(bytes), ..self }
    }

    /// Also finds the smallest caches that reach this share of the prompt tokens.
    pub fn target_hit_rate(self, hit_rate: f64) -> Self {
        Self { target_hit_rate: Some(hit_rate), ..self }
    }

    /// Where to report progress, and learn of a cancellation.
    pub fn progress(self, progress: &Progress) -> Self {
        Self { progress: progress.clone(), ..self }
    }

    /// Does the work.
    pub fn run(&self) -> Result<Analysis> {
        self.check()?;
        let prompts = self.prompts;
        let window = Window::new(prompts, self.warmup_len()?, self.idle)?;
        let scale = Scale {
            block_tokens: prompts.block_tokens,
            bytes_per_token: self.bytes_per_token,
            distinct: prompts.distinct,
        };
        let mut rooms = resolve(&scale, &self.sizes)?;
        let stacks = self.stacks(&window)?;
        let trace = window.counts();
        let mut analysis = Analysis {
            bypass: self.bypass,
            warmup: trace.requests - trace.counted_requests,
            idle_seconds: self.idle.map(|idle| idle.as_secs_f64()),
            bytes_per_token: self.bytes_per_token,
            ceiling: window.outcome(&trace, &window.endless_hits()),
            targets: Vec::new(),
            results: Vec::new(),
            summary: Vec::new(),
            opt: MissesBySize(stacks.opt.misses_by_size(trace.counted_requests)),
            lru: MissesBySize(stacks.lru.misses_by_size(trace.counted_requests)),
            scale,
            trace,
        };
        let [most_of_ceiling, near_ceiling] = [90, 99].map(|percent| analysis.target_below_ceiling(percent));
        analysis.targets = vec![most_of_ceiling, near_ceiling];
        analysis.targets.extend(self.target_hit_rate.map(|hit_rate| analysis.target_at(hit_rate)));
        if rooms.is_empty() {
            let [least, most] = [most_of_ceiling.opt, near_ceiling.lru].map(|room| room.map_or(1, |room| room.blocks));
            rooms = resolve(&scale, &scale.spread_over(least / 2, most))?;
        }
        self.rate(&window, &stacks, &rooms, &mut analysis)?;
        Ok(analysis)
    }

    fn check(&self) -> Result<()> {
        if self.prompts.distinct == 0 {
            let tokens = self.prompts.block_tokens;
            return Err(invalid!("no prompt has a full block of {tokens} tokens, so nothing can be cached"));
        }
        if self.bytes_per_token == Some(0) {
            return Err(invalid!("a token cannot take 0 bytes; check `bytes_per_token`"));
        }
        if self.baseline.is_some_and(PrefixPolicy::is_offline) {
            return Err(invalid!("`baseline` is the policy in use, and OPT cannot be; choose lru, fifo or lfu"));
        }
        match self.target_hit_rate {
            None | Some(0.0..=1.0) => Ok(()),
            Some(rate) => Err(invalid!("the target hit rate {rate} is not from 0 to 1; write 60% as 0.6")),
        }
    }

    /// The prompts that are not counted.
    fn warmup_len(&self) -> Result<usize> {
        let prompts = &self.prompts.prompts;
        let (len, setting) = match self.warmup {
            WarmupIn::Blocks(warmup) | WarmupIn::Prompts(warmup) if let Some(length) = warmup.duration() => {
                let Some(times) = &self.prompts.times else {
                    return Err(invalid!("a warm-up by time needs a time for every prompt; give a `rate`"));
                };
                (times.partition_point(|time| u128::from(time.abs_diff(times[0])) < length.as_nanos()), "warmup")
            }
            WarmupIn::Prompts(warmup) => {
                let len = warmup.resolve(prompts.len() as u64).map_or(prompts.len(), |len| len as usize);
                (len, "warmup_prompts")
            }
            WarmupIn::Blocks(warmup) => {
                let (mut left, mut len) = (warmup.resolve(self.prompts.requests())?, 0);
                while left > 0 {
                    left = left.saturating_sub(prompts[len].blocks.into());
                    len += 1;
                }
                (len, "warmup")
            }
        };
        if prompts[len..].iter().all(|prompt| prompt.blocks == 0) {
            let total = prompts.len();
            return Err(invalid!("the warm-up leaves no block of the {total} prompts to count; lower `{setting}`"));
        }
        Ok(len)
    }

    fn stacks(&self, window: &Window) -> Result<Stacks> {
        let also_bypass = self.shown().contains(&PrefixPolicy::OptBypass);
        let progress = &self.progress;
        progress.begin("finding the curves", self.prompts.len() as u64 * (2 + u64::from(also_bypass)));
        let (opt, (lru, opt_bypass)) = rayon::join(
            || Distances::of_opt(window, self.bypass, progress),
            || (Distances::of_lru(window, progress), also_bypass.then(|| Distances::of_opt(window, true, progress))),
        );
        Ok(Stacks { opt: opt?, lru: lru?, opt_bypass: opt_bypass.transpose()?.unwrap_or_default() })
    }

    /// The policies that get a row, each once.
    fn shown(&self) -> Vec<PrefixPolicy> {
        let mut shown = vec![PrefixPolicy::Opt];
        for &policy in self.policies.iter().chain(&self.baseline) {
            let repeats_opt = policy == PrefixPolicy::OptBypass && self.bypass;
            if !shown.contains(&policy) && !repeats_opt {
                shown.push(policy);
            }
        }
        shown
    }

    /// Fills in the results and the summary.
    fn rate(&self, window: &Window, stacks: &Stacks, rooms: &[Room], analysis: &mut Analysis) -> Result<()> {
        let shown = self.shown();
        let replays = shown.iter().filter(|policy| matches!(policy, PrefixPolicy::Fifo | PrefixPolicy::Lfu)).count();
        self.progress.begin("simulating", (replays * rooms.len() * self.prompts.len()) as u64);
        let row = |policy: PrefixPolicy, room: Room| -> Result<Row> {
            self.progress.advance(0)?;
            let hits = match policy {
                PrefixPolicy::Opt => stacks.opt.hits_at(room.blocks),
                PrefixPolicy::OptBypass => stacks.opt_bypass.hits_at(room.blocks),
                PrefixPolicy::Lru => stacks.lru.hits_at(room.blocks),
                PrefixPolicy::Fifo => leaves::replay(window, Order::Fifo, room.blocks, &self.progress)?,
                PrefixPolicy::Lfu => leaves::replay(window, Order::Lfu, room.blocks, &self.progress)?,
            };
            Ok(rated(analysis, policy, room, window.outcome(&analysis.trace, &hits)))
        };
        let cases = rooms.par_iter().flat_map(|&room| shown.par_iter().map(move |&policy| (policy, room)));
        let results: Vec<Row> = cases.map(|(policy, room)| row(policy, room)).collect::<Result<_>>()?;
        let mut summary = Vec::new();
        if shown.iter().any(|policy| !policy.is_offline()) {
            let baseline = self.baseline.unwrap_or(PrefixPolicy::Lru);
            for rows in results.chunks(shown.len()) {
                summary.push(match shown.iter().position(|&policy| policy == baseline) {
                    Some(index) => analysis.summarise(&rows[index], rows),
                    None => analysis.summarise(&row(baseline, rows[0].room)?, rows),
                });
            }
        }
        (analysis.results, analysis.summary) = (results, summary);
        Ok(())
    }
}

struct Stacks {
    opt: Distances,
    lru: Distances,
    /// Empty unless it has a row of its own.
    opt_bypass: Distances,
}

fn resolve(scale: &Scale, sizes: &[CacheSize]) -> Result<Vec<Room>> {
    let mut rooms = sizes.iter().map(|&size| scale.resolve(size)).collect::<Result<Vec<_>>>()?;
    rooms.sort();
    rooms.dedup();
    Ok(rooms)
}

fn rated(analysis: &Analysis, policy: PrefixPolicy, room: Room, outcome: Outcome) -> Row {
    let is_own_optimum = policy == PrefixPolicy::OptBypass;
    let opt = if is_own_optimum { outcome.misses } else { analysis.opt_misses(room.blocks) };
    let (misses, opt, lru) = (outcome.misses as f64, opt as f64, analysis.lru_misses(room.blocks) as f64);
    Row {
        policy: policy.name(),
        room,
        outcome,
        ratio_to_opt: if misses == opt { Some(1.0) } else { (opt > 0.0).then(|| misses / opt) },
        gap_closed: (lru > opt).then(|| (lru - misses) / (lru - opt)),
        bypass: analysis.bypass || is_own_optimum,
        offline: policy.is_offline(),
    }
}
