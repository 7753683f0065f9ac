//! The request rate and the working set along a trace.

use belady::Trace;
use serde::Serialize;

use super::Clock;
use super::distribution::round_counts;

const MOST_WINDOWS: usize = 100;

/// A short trace gets fewer windows, so that they hold about this many requests or more.
const LEAST_REQUESTS_A_WINDOW: usize = 10;

/// The trace in windows of one round length.
#[derive(Debug, Clone, Serialize)]
pub struct Timeline {
    /// What lengths count.
    pub scale: Scale,
    /// The length of a window.
    pub window: f64,
    /// The requests for each unit of time, from the first request to the last.
    pub mean_rate: Option<f64>,
    /// The same in the busiest complete window.
    pub peak_rate: Option<f64>,
    /// The median of the complete windows' different keys.
    pub median_keys: Option<u64>,
    /// The greatest.
    pub peak_keys: Option<u64>,
    /// In order, with the empty ones.
    pub windows: Vec<Window>,
}

/// What is counted along a trace.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Scale {
    /// Seconds.
    Seconds,
    /// Time in the file's own unit, which is unknown.
    FileUnits,
    /// Requests, as there are no times.
    Requests,
}

/// A stretch of the trace.
#[derive(Debug, Clone, Copy, Default, Serialize)]
pub struct Window {
    /// How far after the first request it begins.
    pub start: f64,
    /// False if the trace ends within it.
    pub complete: bool,
    /// Its requests.
    pub requests: u64,
    /// Those for each unit of time, if it is complete.
    pub rate: Option<f64>,
    /// Its working set: the different keys requested in it.
    pub keys: u64,
    /// Their sizes, added up.
    pub bytes: Option<u64>,
    /// The keys requested in it for the first time.
    pub new_keys: u64,
    /// The different keys from the start of the trace to its end.
    pub keys_so_far: u64,
}

impl Timeline {
    pub(super) fn of(trace: &Trace, clock: Option<&Clock>) -> Self {
        let most_windows = (trace.len() / LEAST_REQUESTS_A_WINDOW).clamp(1, MOST_WINDOWS);
        let (scale, length, mut windows) = match clock {
            Some(clock) => {
                let length = window_of_time(clock, clock.span() / most_windows as f64);
                let mut windows = count(trace, |index| whole_windows(clock.between(0, index), length));
                // The clock cannot say how much of the last window the trace saw.
                for window in windows.iter_mut().rev().skip(1) {
                    (window.complete, window.rate) = (true, Some(window.requests as f64 / length));
                }
                (if clock.in_seconds { Scale::Seconds } else { Scale::FileUnits }, length, windows)
            }
            None => {
                let least = trace.len().div_ceil(most_windows) as u64;
                let length = round_counts().into_iter().find(|&length| length >= least).unwrap_or(least);
                let mut windows = count(trace, |index| index / length as usize);
                for window in &mut windows {
                    window.complete = window.requests == length;
                }
                (Scale::Requests, length as f64, windows)
            }
        };
        for (at, window) in windows.iter_mut().enumerate() {
            window.start = at as f64 * length;
        }
        let mut keys: Vec<u64> = windows.iter().filter(|window| window.complete).map(|window| window.keys).collect();
        keys.sort_unstable();
        Self {
            scale,
            window: length,
            mean_rate: clock.map(|clock| trace.len() as f64 / clock.span()).filter(|rate| rate.is_finite()),
            peak_rate: windows.iter().filter_map(|window| window.rate).reduce(f64::max),
            median_keys: keys.get(keys.len().saturating_sub(1) / 2).copied(),
            peak_keys: keys.last().copied(),
            windows,
        }
    }
}

/// A round length of at least `least`. One shorter than the clock's tick would leave some windows empty by rule.
fn window_of_time(clock: &Clock, least: f64) -> f64 {
    let steps = (1..clock.times.len()).map(|index| clock.between(index - 1, index));
    let tick = steps.filter(|&step| step > 0.0).reduce(f64::min).unwrap_or(1.0);
    let least = least.max(tick);
    clock.round_lengths().into_iter().find(|&length| length >= least).unwrap_or(least)
}

/// In floats 0.3 / 0.1 is just under 3, and a request on an edge belongs to the later window.
fn whole_windows(elapsed: f64, length: f64) -> usize {
    (elapsed / length + 1e-12) as usize
}

/// `window_of` gives the window of the request at each index, and never falls.
fn count(trace: &Trace, window_of: impl Fn(usize) -> usize) -> Vec<Window> {
    let mut windows: Vec<Window> = Vec::new();
    let mut last_seen_in: Vec<Option<u8>> = vec![None; trace.distinct()];
    for (index, &key) in trace.requests().iter().enumerate() {
        let at = window_of(index);
        while windows.len() <= at {
            let keys_so_far = windows.last().map_or(0, |window| window.keys_so_far);
            windows.push(Window { keys_so_far, bytes: trace.sizes().map(|_| 0), ..Window::default() });
        }
        let window = &mut windows[at];
        window.requests += 1;
        let before = last_seen_in[key as usize].replace(at as u8);
        if before != Some(at as u8) {
            window.keys += 1;
            window.bytes = window.bytes.zip(trace.sizes()).map(|(bytes, sizes)| bytes + sizes[key as usize]);
        }
        if before.is_none() {
            window.new_keys += 1;
            window.keys_so_far += 1;
        }
    }
    windows
}
