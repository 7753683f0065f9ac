//! What policies are built from. All of it is indexed by dense key.

mod buckets;
mod fifo;
mod fifo_queues;
mod future;
mod grain;
mod lists;
mod log;
mod pool;
mod popularity;
mod queues;
mod ranking;
mod recency;
mod sketch;

pub(crate) use buckets::Buckets;
pub(crate) use fifo::Fifo;
pub(crate) use fifo_queues::FifoQueues;
pub(crate) use future::Future;
pub(crate) use grain::Grain;
pub(crate) use lists::Lists;
pub(crate) use pool::Pool;
pub(crate) use popularity::{Fill, Popularity};
pub(crate) use queues::Queues;
pub(crate) use ranking::Ranking;
pub(crate) use recency::Recency;
pub(crate) use sketch::{Cells, Sketch};
