//! The prefix cache of a language model server: how much of it the traffic needs, and how far LRU is from the optimum.
//!
//! A prompt is a path of blocks of tokens. Its hits are its longest cached leading run, looked up before anything is
//! stored. Afterwards the cache holds as much of the prompt's start as fits.
//!
//! ```
//! use belady::prefix::{Analyse, Prompts};
//!
//! let prompts = Prompts::from_blocks([vec![1, 2], vec![3], vec![4], vec![1, 2, 5]], 16)?;
//! let analysis = Analyse::new(&prompts).policies(["lru".parse()?]).sizes(["3".parse()?]).run()?;
//! let hit_tokens: Vec<u64> = analysis.results.iter().map(|row| row.outcome.hit_tokens).collect();
//! assert_eq!(hit_tokens, [32, 16]); // OPT, then LRU
//! # Ok::<(), belady::Error>(())
//! ```

mod analyse;
mod builder;
mod conversations;
mod distances;
mod leaves;
mod max_tree;
mod opt_stack;
mod policy;
mod prompts;
mod results;
mod size;
mod summary;
mod window;

pub use analyse::Analyse;
pub use builder::PromptsBuilder;
pub use conversations::{Conversations, Turn};
pub use policy::PrefixPolicy;
pub use prompts::Prompts;
pub use results::{Analysis, Counts, Outcome, Row, Summary, Target};
pub use size::{CacheSize, Room, SizeUnit};
