//! What cannot be settled a line at a time: the order of the threads' lines, and which look-ups were not requests.
//!
//! This rewrites the stream before it is cut into chunks. Only events move, so any other line keeps its number.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};
use std::io::{self, BufRead, BufReader, Cursor, Read};

use hashbrown::{HashMap, HashSet};

use super::line::LogLine;
use crate::input::Stream;

/// The server drains one thread's buffer after another, each of a thousand lines or so.
const WINDOW_LINES: usize = 1 << 16;

/// A key has at most 250 bytes, so a longer line is no event. It passes in pieces.
const LONGEST_EVENT: u64 = 4096;

/// Stands in for the look-up that a store or a delete logs before itself.
const OWN_LOOK_UP: &[u8] = b"ts=0.0 gid=0 type=own_look_up\n";

/// Sorts by the server's run, the event's number within that run, and the line's number.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Event {
    run: u64,
    sequence: u64,
    line: u64,
    text: Vec<u8>,
}

pub(super) struct InOrder {
    source: BufReader<Stream>,
    ended: bool,
    /// A slot for each line in the window: its text, or `None` for whichever event is earliest.
    slots: VecDeque<Option<Vec<u8>>>,
    events: BinaryHeap<Reverse<Event>>,
    lines_read: u64,
    /// The line and key of each connection's latest event, if that was a look-up.
    latest_look_ups: HashMap<Vec<u8>, (u64, Vec<u8>)>,
    own_look_ups: HashSet<u64>,
    /// The number of restarts, and the latest sequence number and time since the last.
    run: (u64, u64, i64),
    current: Cursor<Vec<u8>>,
}

impl InOrder {
    pub fn new(source: Stream) -> Self {
        Self {
            source: BufReader::with_capacity(64 << 10, source),
            ended: false,
            slots: VecDeque::new(),
            events: BinaryHeap::new(),
            lines_read: 0,
            latest_look_ups: HashMap::new(),
            own_look_ups: HashSet::new(),
            run: (0, 0, 0),
            current: Cursor::default(),
        }
    }

    fn take_line(&mut self) -> io::Result<()> {
        let mut text = Vec::new();
        let len = self.source.by_ref().take(LONGEST_EVENT).read_until(b'\n', &mut text)? as u64;
        if len == 0 {
            self.ended = true;
            return Ok(());
        }
        if len < LONGEST_EVENT && !text.ends_with(b"\n") {
            text.push(b'\n');
        }
        self.lines_read += 1;
        let Some(event) = LogLine::split(&text).filter(|_| text.ends_with(b"\n")) else {
            self.slots.push_back(Some(text));
            return Ok(());
        };
        self.pair_with_look_up(&event);
        let (run, sequence) = (self.run_of(&event), event.sequence);
        self.events.push(Reverse(Event { run, sequence, line: self.lines_read, text }));
        self.slots.push_back(None);
        Ok(())
    }

    /// A connection belongs to one thread, so its own lines are in order.
    fn pair_with_look_up(&mut self, event: &LogLine) {
        match event.kind {
            b"item_get" => {
                let (line, key) = self.latest_look_ups.entry_ref(event.connection).or_default();
                *line = self.lines_read;
                event.key.clone_into(key);
            }
            b"item_store" | b"deleted" => {
                if let Some((line, key)) = self.latest_look_ups.get_mut(event.connection) {
                    if key == event.key {
                        self.own_look_ups.insert(*line);
                    }
                    key.clear();
                }
            }
            _ => {}
        }
    }

    /// A lower number at a clearly later time means that the server started again.
    fn run_of(&mut self, event: &LogLine) -> u64 {
        const CLEARLY_LATER: i64 = 100_000_000;
        let (run, sequence, time) = self.run;
        self.run = if event.sequence < sequence && event.time - time > CLEARLY_LATER {
            (run + 1, event.sequence, event.time)
        } else {
            (run, sequence.max(event.sequence), time.max(event.time))
        };
        self.run.0
    }

    fn next_line(&mut self) -> io::Result<Option<Vec<u8>>> {
        while self.slots.len() < WINDOW_LINES && !self.ended {
            self.take_line()?;
        }
        let Some(slot) = self.slots.pop_front() else { return Ok(None) };
        Ok(slot.or_else(|| {
            let Reverse(event) = self.events.pop()?;
            Some(if self.own_look_ups.remove(&event.line) { OWN_LOOK_UP.to_vec() } else { event.text })
        }))
    }
}

impl Read for InOrder {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut filled = self.current.read(buffer)?;
        while filled < buffer.len() {
            let Some(line) = self.next_line()? else { break };
            self.current = Cursor::new(line);
            filled += self.current.read(&mut buffer[filled..])?;
        }
        Ok(filled)
    }
}
