//! The distances of OPT and LRU, found a run at a time. A block hits in every cache at least as large as its distance.

use super::opt_stack::{OptStack, Span};
use super::window::Window;
use crate::{Progress, Result};

/// Prompts between two reports of progress.
pub(super) const STRIDE: usize = 1 << 10;

/// The distances of the blocks that can hit, prompt by prompt.
#[derive(Default)]
pub(super) struct Distances {
    spans: Vec<Span>,
    /// Where each counted prompt's spans end.
    ends: Vec<usize>,
}

impl Distances {
    /// Under a warm-up, OPT spends no room on reuses that are not counted. That makes it a bound for every policy.
    pub fn of_opt(window: &Window, bypass: bool, progress: &Progress) -> Result<Self> {
        let prompts = window.prompts;
        let mut stack = OptStack::new(prompts.len());
        Self::collect(window, progress, |now, distances| {
            for run in prompts.runs_of(now).iter().filter(|run| window.can_hit(now, run)) {
                stack.hold(run.previous as usize, now, run.blocks, |span| distances.push(span));
            }
            if !bypass {
                // The running prompt takes the top of the stack, whether or not it is ever used again.
                stack.hold(now, now, prompts.prompts[now].blocks, drop);
            }
        })
    }

    /// LRU's stack holds each prompt's blocks from its start, under those of all later prompts.
    /// Expired blocks lie below all live ones, so they can be left in it.
    pub fn of_lru(window: &Window, progress: &Progress) -> Result<Self> {
        let prompts = window.prompts;
        let mut last_used = LastUsed::new(prompts.len());
        Self::collect(window, progress, |now, distances| {
            // The prompt's earlier runs have left `last_used`, but were above this one at the look-up.
            let mut moved = 0;
            for run in prompts.runs_of(now) {
                if window.can_hit(now, run) {
                    distances.push(Span { above: moved + last_used.after(run.previous as usize), blocks: run.blocks });
                }
                last_used.add(run.previous as usize, -(run.blocks as i32));
                moved += run.blocks;
            }
            last_used.add(now, prompts.prompts[now].blocks as i32);
        })
    }

    fn collect(window: &Window, progress: &Progress, mut serve: impl FnMut(usize, &mut Self)) -> Result<Self> {
        let mut distances = Self::default();
        for now in 0..window.prompts.len() {
            serve(now, &mut distances);
            if window.counted.contains(&now) {
                distances.ends.push(distances.spans.len());
            }
            if now % STRIDE == STRIDE - 1 {
                progress.advance(STRIDE as u64)?;
            }
        }
        Ok(distances)
    }

    fn push(&mut self, span: Span) {
        let prompt_start = self.ends.last().copied().unwrap_or(0);
        match self.spans[prompt_start..].last_mut() {
            Some(last) if last.above + last.blocks == span.above => last.blocks += span.blocks,
            _ => self.spans.push(span),
        }
    }

    /// The blocks that each counted prompt finds in a cache of this many.
    pub fn hits_at(&self, blocks: u64) -> Vec<u32> {
        let hits = |span: &Span| blocks.saturating_sub(span.above.into()).min(span.blocks.into()) as u32;
        let starts = std::iter::once(&0).chain(&self.ends);
        starts.zip(&self.ends).map(|(&start, &end)| self.spans[start..end].iter().map(hits).sum()).collect()
    }

    /// The misses among `requests` at each size, from 0 up to the first at which every span hits.
    pub fn misses_by_size(&self, requests: u64) -> Vec<u64> {
        let deepest = self.spans.iter().map(|span| span.above + span.blocks).max().unwrap_or(0);
        // Entry `k` is how many more blocks have distance `k + 1` than have distance `k`.
        let mut changes = vec![0i64; deepest as usize + 1];
        for span in &self.spans {
            changes[span.above as usize] += 1;
            changes[(span.above + span.blocks) as usize] -= 1;
        }
        let (mut misses, mut at_next_distance) = (requests, 0);
        let step = |change: i64| {
            let at_this_size = misses;
            at_next_distance += change;
            misses -= at_next_distance as u64;
            at_this_size
        };
        changes.into_iter().map(step).collect()
    }
}

/// For each prompt, the blocks that no later one has used: a Fenwick tree of sums towards the end.
struct LastUsed(Vec<i32>);

impl LastUsed {
    fn new(prompts: usize) -> Self {
        Self(vec![0; prompts])
    }

    fn add(&mut self, mut prompt: usize, blocks: i32) {
        while prompt > 0 {
            self.0[prompt] += blocks;
            prompt &= prompt - 1;
        }
    }

    /// The blocks last used by prompts after this one.
    fn after(&self, prompt: usize) -> u32 {
        let (mut node, mut blocks) = (prompt + 1, 0);
        while node < self.0.len() {
            blocks += self.0[node];
            node += 1 << node.trailing_zeros();
        }
        blocks as u32
    }
}
