use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::thread::JoinHandle;

/// Messages that may wait. This bounds both memory and the delay of a cancellation.
const QUEUE: usize = 8;

/// A thread that works through messages as they are sent. Dropping it lets the thread end.
pub(crate) struct Background<Message, Output> {
    sender: SyncSender<Message>,
    thread: JoinHandle<Output>,
}

impl<Message: Send + 'static, Output: Send + 'static> Background<Message, Output> {
    pub(crate) fn start(work: impl FnOnce(Receiver<Message>) -> Output + Send + 'static) -> Self {
        let (sender, messages) = sync_channel(QUEUE);
        Self { sender, thread: std::thread::spawn(|| work(messages)) }
    }

    pub(crate) fn send(&self, message: Message) {
        // Fails only if the thread has panicked, which `finish` passes on.
        let _ = self.sender.send(message);
    }

    pub(crate) fn finish(self) -> Output {
        drop(self.sender);
        self.thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }
}
