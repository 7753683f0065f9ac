//! A pipe that is read only up to a limit, whose producer may go quiet without ever closing it.
//!
//! A read from a pipe cannot be called off, so a thread of its own does the reading, and is left behind.

use std::io::{self, BufRead, Cursor, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::time::{Duration, Instant};

use belady::Progress;

use super::stream::Stream;
use crate::error::{ReadError, Result};

/// More than detection, and any format's look-ahead, waits for.
const START_BYTES: usize = 16 << 20;

const PIECE_BYTES: usize = 256 << 10;
const POLL: Duration = Duration::from_millis(20);
const BETWEEN_TRIALS: Duration = Duration::from_millis(100);

/// A line or two may be a header or a list, so they are only judged after this long.
const PATIENCE_FOR_FEW_LINES: Duration = Duration::from_secs(1);

pub(crate) struct LivePipe {
    pieces: Receiver<io::Result<Vec<u8>>>,
    current: Cursor<Vec<u8>>,
    /// Once set, the pipe seems to end where it would have to be waited for.
    stop: Arc<AtomicBool>,
    progress: Progress,
}

impl LivePipe {
    pub fn new(mut pipe: Stream, stop: Arc<AtomicBool>, progress: &Progress) -> Result<Self> {
        let (sender, pieces) = sync_channel(32);
        std::thread::Builder::new().spawn(move || {
            let mut buffer = vec![0; PIECE_BYTES];
            loop {
                let piece = match pipe.read(&mut buffer) {
                    Ok(0) => return,
                    Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                    read => read.map(|count| buffer[..count].to_vec()),
                };
                let has_failed = piece.is_err();
                if sender.send(piece).is_err() || has_failed {
                    return;
                }
            }
        })?;
        Ok(Self { pieces, current: Cursor::default(), stop, progress: progress.clone() })
    }

    /// The pipe's content, or only its start if `suffices` accepts that.
    ///
    /// Detection wants more bytes than a small limit needs. So while they trickle in, this tries those at hand.
    pub fn content(mut self, suffices: impl Fn(&[u8]) -> bool) -> Result<Stream> {
        let (mut start, mut tried) = (Vec::new(), 0);
        let began = Instant::now();
        let mut next_trial = began + BETWEEN_TRIALS;
        while start.len() < START_BYTES {
            match self.pieces.recv_timeout(POLL) {
                Ok(piece) => start.extend(piece?),
                Err(RecvTimeoutError::Timeout) => self.progress.advance(0)?,
                Err(RecvTimeoutError::Disconnected) => break,
            }
            let now = Instant::now();
            if now < next_trial || start.len() == tried {
                continue;
            }
            let whole = whole_records(&start);
            if memchr::memchr_iter(b'\n', whole).nth(2).is_none() && now < began + PATIENCE_FOR_FEW_LINES {
                continue;
            }
            if suffices(whole) {
                return Ok(Box::new(Cursor::new(whole.to_vec())));
            }
            (tried, next_trial) = (start.len(), Instant::now() + BETWEEN_TRIALS.max(4 * now.elapsed()));
        }
        self.current = Cursor::new(start);
        Ok(Box::new(self))
    }
}

/// Text without its unfinished last line. Binary data is left whole, as a cut-off record is never taken for one.
fn whole_records(start: &[u8]) -> &[u8] {
    let is_utf16 = start.starts_with(b"\xff\xfe");
    if start[..start.len().min(8192)].contains(&0) && !is_utf16 {
        return start;
    }
    let end = memchr::memrchr(b'\n', start).map_or(0, |at| at + 1 + usize::from(is_utf16));
    &start[..end.min(start.len())]
}

impl Read for LivePipe {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.current.fill_buf()?.is_empty() && !self.stop.load(Ordering::Relaxed) {
            match self.pieces.recv_timeout(POLL) {
                Ok(piece) => self.current = Cursor::new(piece?),
                Err(RecvTimeoutError::Timeout) => self.progress.advance(0).map_err(ReadError::from)?,
                Err(RecvTimeoutError::Disconnected) => break,
            }
        }
        self.current.read(buffer)
    }
}
