//! What policies are built from. All of it is indexed by dense key.

mod future;
mod lists;
mod pool;
mod queues;
mod ranking;
mod sketch;

pub(crate) use future::Future;
pub(crate) use lists::Lists;
pub(crate) use pool::Pool;
pub(crate) use queues::Queues;
pub(crate) use ranking::Ranking;
pub(crate) use sketch::Sketch;
