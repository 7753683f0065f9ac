//! Made-up chat traffic: conversations that start with one of a few system prompts and grow with every turn.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rand::SeedableRng;
use rand_distr::{Distribution, Exp1, Zipf};
use rand_pcg::Pcg64;

use crate::Result;
use crate::error::invalid;

/// The mean pause between two turns of a conversation.
const MEAN_PAUSE_MILLISECONDS: f64 = 30_000.0;

/// A conversation ends rather than outgrow this context.
const MAX_PROMPT_TOKENS: u64 = 1 << 20;

/// The shape of some chat traffic. Change the fields of the default, then call [`generate`](Self::generate).
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Conversations {
    /// The conversations under way at any time.
    pub users: u64,
    /// The mean number of prompts in a conversation.
    pub turns: u64,
    /// The different system prompts. The `i`th is chosen in proportion to `1 / i`.
    pub system_prompts: u64,
    /// The tokens in each of them.
    pub system_tokens: u64,
    /// The mean tokens in a user's message, and in a reply.
    pub message_tokens: u64,
    /// The tokens in a block.
    pub block_tokens: u64,
    /// The same seed gives the same traffic.
    pub seed: u64,
}

impl Default for Conversations {
    fn default() -> Self {
        Self {
            users: 50,
            turns: 6,
            system_prompts: 4,
            system_tokens: 1024,
            message_tokens: 300,
            block_tokens: 64,
            seed: 0,
        }
    }
}

/// One prompt: the system prompt, the conversation so far, and a new message.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Turn {
    /// When it arrives.
    pub milliseconds: u64,
    /// Its length in tokens.
    pub prompt_tokens: u64,
    /// The length of the reply, which the next prompt includes.
    pub reply_tokens: u64,
    /// The ids of its full blocks. Each id stands for its block and all before it.
    pub blocks: Vec<u64>,
}

impl Conversations {
    /// An endless stream of prompts, in the order of their times.
    pub fn generate(&self) -> Result<impl Iterator<Item = Turn> + use<>> {
        for (setting, value, least, most) in [
            ("users", self.users, 1, 1_000_000),
            ("turns", self.turns, 1, 1_000_000),
            ("system_prompts", self.system_prompts, 1, 1_000_000),
            ("system_tokens", self.system_tokens, 0, MAX_PROMPT_TOKENS / 2),
            ("message_tokens", self.message_tokens, 1, MAX_PROMPT_TOKENS / 16),
            ("block_tokens", self.block_tokens, 1, MAX_PROMPT_TOKENS),
        ] {
            if !(least..=most).contains(&value) {
                return Err(invalid!("`{setting}` is {value}; expected {least} to {most}"));
            }
        }
        let mut traffic = Traffic {
            shape: self.clone(),
            random: Pcg64::seed_from_u64(self.seed),
            popularity: Zipf::new(self.system_prompts as f64, 1.0).expect("there is a system prompt"),
            chats: vec![Chat::default(); self.users as usize],
            arrivals: BinaryHeap::new(),
            next_id: self.system_prompts * self.system_blocks(),
        };
        for user in 0..traffic.chats.len() {
            traffic.schedule(user, 0);
        }
        Ok(std::iter::from_fn(move || traffic.next_turn()))
    }

    /// A block in which the system prompt ends also holds the user's words, so it is not shared.
    fn system_blocks(&self) -> u64 {
        self.system_tokens / self.block_tokens
    }
}

#[derive(Debug, Clone, Default)]
struct Chat {
    turns_left: u64,
    tokens: u64,
    /// The ids so far, as ranges.
    blocks: Vec<std::ops::Range<u64>>,
}

struct Traffic {
    shape: Conversations,
    random: Pcg64,
    popularity: Zipf<f64>,
    chats: Vec<Chat>,
    /// The time of each user's next prompt.
    arrivals: BinaryHeap<Reverse<(u64, usize)>>,
    next_id: u64,
}

impl Traffic {
    fn next_turn(&mut self) -> Option<Turn> {
        let Reverse((milliseconds, user)) = self.arrivals.pop()?;
        self.schedule(user, milliseconds);
        let message_tokens = self.at_least_one(self.shape.message_tokens);
        let reply_tokens = self.at_least_one(self.shape.message_tokens);
        if self.chats[user].turns_left == 0 || self.chats[user].tokens + message_tokens > MAX_PROMPT_TOKENS {
            self.chats[user] = self.new_chat();
        }
        let chat = &mut self.chats[user];
        let prompt_tokens = chat.tokens + message_tokens;
        let known: u64 = chat.blocks.iter().map(|ids| ids.end - ids.start).sum();
        let first_new = self.next_id;
        self.next_id += prompt_tokens / self.shape.block_tokens - known;
        chat.blocks.push(first_new..self.next_id);
        chat.tokens = prompt_tokens + reply_tokens;
        chat.turns_left -= 1;
        let blocks = chat.blocks.iter().cloned().flatten().collect();
        Some(Turn { milliseconds, prompt_tokens, reply_tokens, blocks })
    }

    fn new_chat(&mut self) -> Chat {
        let system_prompt = (self.popularity.sample(&mut self.random) as u64).clamp(1, self.shape.system_prompts);
        let len = self.shape.system_blocks();
        let ids = (system_prompt - 1) * len..system_prompt * len;
        Chat { turns_left: self.at_least_one(self.shape.turns), tokens: self.shape.system_tokens, blocks: vec![ids] }
    }

    fn schedule(&mut self, user: usize, now: u64) {
        let pause = self.exponential(MEAN_PAUSE_MILLISECONDS);
        self.arrivals.push(Reverse((now + pause, user)));
    }

    fn at_least_one(&mut self, mean: u64) -> u64 {
        1 + self.exponential((mean - 1) as f64)
    }

    fn exponential(&mut self, mean: f64) -> u64 {
        let draw: f64 = Exp1.sample(&mut self.random);
        (draw * mean).round() as u64
    }
}
