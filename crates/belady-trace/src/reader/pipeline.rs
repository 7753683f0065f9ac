//! Parses chunks in parallel and consumes them in order.
//!
//! The calling thread is the consumer, so that its tables stay in one core's caches. Helpers read
//! and parse, and so does the consumer whenever its next batch is not ready.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use crate::error::Result;
use crate::input::Chunks;

const BATCHES_A_THREAD: usize = 6;

/// Fills a batch, which has been used before, from a chunk.
type Parse<'a, B> = &'a (dyn Fn(&[u8], &mut B) + Sync);

struct Pipeline<'a, B> {
    parse: Parse<'a, B>,
    /// The chunks, and the number of the next.
    source: Mutex<(Chunks, u64)>,
    queue: Mutex<Queue<B>>,
    changed: Condvar,
}

struct Queue<B> {
    /// Parsed chunks by number; `Ok(None)` is the end.
    ready: BTreeMap<u64, Result<Option<B>>>,
    /// The fixed stock of batches is what bounds memory.
    spare: Vec<B>,
    /// Whether a thread is reading. The consumer does not queue behind one, as that may take long.
    reading: bool,
    source_ended: bool,
    stopped: bool,
    /// The threads that wait for a change. Waking none still costs a system call.
    waiting: usize,
}

impl<B> Queue<B> {
    fn can_read(&self) -> bool {
        !self.reading && !self.source_ended && !self.spare.is_empty()
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// While enough batches are ready, a helper calls `spare_time`, for as long as that says that it did some work.
pub(crate) fn run<B: Send>(
    chunks: Chunks,
    threads: usize,
    spare_time: impl Fn() -> bool + Sync,
    new_batch: impl Fn() -> B,
    parse: impl Fn(&[u8], &mut B) + Sync,
    consume: impl FnMut(&B) -> Result<ControlFlow<()>>,
) -> Result<()> {
    let spare = (0..threads * BATCHES_A_THREAD).map(|_| new_batch()).collect();
    let queue =
        Queue { ready: BTreeMap::new(), spare, reading: false, source_ended: false, stopped: false, waiting: 0 };
    let is_live = chunks.is_live();
    let (source, queue) = (Mutex::new((chunks, 0)), Mutex::new(queue));
    let pipeline = Pipeline { parse: &parse, source, queue, changed: Condvar::new() };
    std::thread::scope(|scope| {
        // Short of memory or of threads, the work is done with fewer helpers.
        let start_helper = || std::thread::Builder::new().spawn_scoped(scope, || pipeline.help(&spare_time)).is_ok();
        let helpers = (1..threads).take_while(|_| start_helper()).count();
        // Waiting on a quiet pipe would keep the consumer from the batch that ends the job.
        pipeline.lead(consume, !is_live || helpers == 0)
    })
}

impl<B> Pipeline<'_, B> {
    fn wait_until(&self, condition: impl Fn(&Queue<B>) -> bool) -> MutexGuard<'_, Queue<B>> {
        let mut queue = lock(&self.queue);
        queue.waiting += 1;
        let waited = self.changed.wait_while(queue, |queue| !queue.stopped && !condition(queue));
        let mut queue = waited.unwrap_or_else(PoisonError::into_inner);
        queue.waiting -= 1;
        queue
    }

    fn lead(&self, mut consume: impl FnMut(&B) -> Result<ControlFlow<()>>, may_read: bool) -> Result<()> {
        let _stop = StopOnExit(self);
        let (mut next, mut buffer) = (0, Vec::new());
        loop {
            let mut queue = self.wait_until(|queue| queue.ready.contains_key(&next) || may_read && queue.can_read());
            // Only a helper's panic stops the leader, and the scope passes that on.
            if queue.stopped {
                return Ok(());
            }
            let Some(parsed) = queue.ready.remove(&next) else {
                self.produce(queue, &mut buffer);
                continue;
            };
            drop(queue);
            let Some(batch) = parsed? else { return Ok(()) };
            if consume(&batch)?.is_break() {
                return Ok(());
            }
            next += 1;
            let mut queue = lock(&self.queue);
            queue.spare.push(batch);
            // A helper that is woken for each batch spends much of its time going to sleep again.
            if queue.spare.len() >= BATCHES_A_THREAD || queue.ready.is_empty() {
                self.announce(queue);
            }
        }
    }

    fn help(&self, spare_time: impl Fn() -> bool) {
        let _stop = StopOnExit(self);
        let mut buffer = Vec::new();
        let is_running_low =
            |queue: MutexGuard<'_, Queue<B>>| queue.stopped || queue.can_read() && queue.ready.len() < BATCHES_A_THREAD;
        loop {
            while !is_running_low(lock(&self.queue)) && spare_time() {}
            match self.wait_until(Queue::can_read) {
                queue if queue.stopped => return,
                queue => self.produce(queue, &mut buffer),
            }
        }
    }

    fn produce(&self, mut queue: MutexGuard<'_, Queue<B>>, buffer: &mut Vec<u8>) {
        let Some(mut batch) = queue.spare.pop() else { return };
        queue.reading = true;
        drop(queue);
        let mut source = lock(&self.source);
        let (chunk, number) = (source.0.next(buffer), source.1);
        source.1 += 1;
        drop(source);
        let is_last = chunk.as_ref().map_or(true, |chunk| chunk.is_empty());
        self.update(|queue| (queue.reading, queue.source_ended) = (false, is_last));
        let parsed = chunk.map(|chunk| {
            (self.parse)(chunk, &mut batch);
            (!is_last).then_some(batch)
        });
        self.update(|queue| drop(queue.ready.insert(number, parsed)));
    }

    fn update(&self, change: impl FnOnce(&mut Queue<B>)) {
        let mut queue = lock(&self.queue);
        change(&mut queue);
        self.announce(queue);
    }

    fn announce(&self, queue: MutexGuard<'_, Queue<B>>) {
        if queue.waiting > 0 {
            drop(queue);
            self.changed.notify_all();
        }
    }
}

/// Releases the other threads when one leaves, also by a panic.
struct StopOnExit<'a, 'b, B>(&'a Pipeline<'b, B>);

impl<B> Drop for StopOnExit<'_, '_, B> {
    fn drop(&mut self) {
        self.0.update(|queue| queue.stopped = true);
    }
}
