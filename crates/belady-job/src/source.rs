//! Where a job's trace comes from.

use std::path::PathBuf;
use std::sync::Arc;

use belady::Trace;
use belady_trace::{Input, Loaded, Names, Reader, Reading, Sizes};

use crate::settings::{LoadSettings, ReadSettings};
use crate::{Context, Result};

/// A trace, or where to read one.
#[derive(Debug, Clone)]
pub enum Source {
    /// Files, read in order as one trace.
    Files {
        /// `-` is standard input.
        paths: Vec<PathBuf>,
        /// Initial keys that are already split, in place of the `initial` setting.
        initial: Vec<String>,
    },
    /// A file's content, already in memory.
    Bytes {
        /// What to call it in messages.
        name: String,
        /// The content.
        content: Arc<[u8]>,
        /// As for files.
        initial: Vec<String>,
    },
    /// A short list of keys on one line.
    Inline(String),
    /// A trace in memory. Settings for reading no longer apply.
    Held(Box<Held>),
}

/// A trace in memory. Clones share their data.
#[derive(Debug, Clone)]
pub struct Held {
    /// The requests.
    pub trace: Trace,
    /// How they were read.
    pub reading: Reading,
    /// The name of each key; empty if the front end keeps its own.
    pub names: Arc<Names>,
}

impl Held {
    /// Keys that came from no file.
    pub fn in_memory(trace: Trace) -> Self {
        let mut reading = Reading::default();
        reading.format = "keys".into();
        reading.files = vec!["keys in memory".into()];
        reading.requests = trace.len() as u64;
        reading.distinct = trace.distinct() as u64;
        Self { trace, reading, names: Arc::default() }
    }

    pub(crate) fn reported(mut loaded: Loaded, context: &Context) -> Result<Self> {
        context.report(&mut loaded.reading);
        let mut trace = loaded.trace;
        // Times that were only wanted if known serve as a clock where all are there and in a known unit.
        let in_seconds = trace.times().is_none() && loaded.reading.time_span.is_some_and(|span| span.seconds);
        if let Some(seconds) = loaded.times.filter(|times| in_seconds && times.iter().all(|time| time.is_finite())) {
            trace = trace.with_times(seconds.iter().map(|time| (time * 1e9) as i64).collect())?;
        }
        Ok(Self { trace, reading: loaded.reading, names: Arc::new(loaded.names) })
    }
}

impl Source {
    /// The reader for these inputs. For a trace that is held it has none, so check for that first.
    pub fn reader(&self, settings: &ReadSettings, context: &Context) -> Reader {
        let reader = match self {
            Self::Files { paths, initial } => Reader::new(paths.iter().map(Input::path)).initial(initial),
            Self::Bytes { name, content, initial } => Reader::new([Input::bytes(name, &content[..])]).initial(initial),
            Self::Inline(keys) => Reader::inline(keys),
            Self::Held(_) => Reader::new([]),
        };
        settings.apply(reader).threads(rayon::current_num_threads()).progress(&context.progress)
    }

    /// The whole trace. `adjust` tells the reader what the job needs.
    pub fn hold(
        &self,
        settings: &ReadSettings,
        context: &Context,
        adjust: impl FnOnce(Reader) -> Reader,
    ) -> Result<Held> {
        match self {
            Self::Held(held) => Ok(Held::clone(held)),
            _ => Held::reported(adjust(self.reader(settings, context)).load()?, context),
        }
    }

    pub(crate) fn is_held(&self) -> bool {
        matches!(self, Self::Held(_))
    }

    pub(crate) fn has_initial_keys(&self) -> bool {
        matches!(self, Self::Files { initial, .. } | Self::Bytes { initial, .. } if !initial.is_empty())
    }
}

/// Reads a trace to ask many questions of, keeping its sizes and block numbers if it has them.
pub fn read(source: &Source, settings: &LoadSettings, context: &Context) -> Result<Held> {
    source.hold(&settings.reading, context, |reader| {
        settings.sampling.apply(reader).sizes(Sizes::IfReadable).block_numbers(true)
    })
}
