//! Standard error: progress, warnings and errors.

use std::ffi::OsString;
use std::io::{IsTerminal, Write};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use belady::Progress;
use belady_job::{Context, Dialect};
use belady_trace::internal::escape::display;
use indicatif::{ProgressBar, ProgressStyle};

use crate::destination::{Destination, Written};

/// Work that ends sooner shows no bar.
const QUIET_START: Duration = Duration::from_millis(400);
const REDRAW: Duration = Duration::from_millis(100);

pub struct Console {
    pub progress: Progress,
    /// The command as a shell would take it, for pages to show.
    pub command: String,
}

impl Console {
    pub fn new(arguments: &[OsString]) -> Self {
        let words: Vec<_> = arguments.iter().skip(1).map(|word| word.to_string_lossy()).collect();
        let quoted = shlex::try_join(words.iter().map(AsRef::as_ref)).unwrap_or_default();
        Self { progress: Progress::default(), command: format!("belady {quoted}") }
    }

    /// Runs `work`, drawing what it reports to `self.progress` if standard error is a terminal.
    pub fn working<T>(&self, work: impl FnOnce() -> T) -> T {
        if !std::io::stderr().is_terminal() {
            return work();
        }
        let (running, ended) = channel::<()>();
        std::thread::scope(|scope| {
            scope.spawn(move || {
                let mut bar = None;
                while ended.recv_timeout(if bar.is_some() { REDRAW } else { QUIET_START })
                    == Err(RecvTimeoutError::Timeout)
                {
                    self.draw(bar.get_or_insert_with(|| ProgressBar::new(1000)));
                }
                bar.inspect(ProgressBar::finish_and_clear);
            });
            let _running = running;
            work()
        })
    }

    /// Runs a job, and then shows its warnings, even if it failed.
    pub fn job<T>(&self, job: impl FnOnce(&Context) -> belady_job::Result<T>) -> anyhow::Result<T> {
        let context = Context::new(Dialect::Command, &self.progress);
        let outcome = self.working(|| job(&context));
        self.warn(context.take_warnings());
        Ok(outcome?)
    }

    /// Writes long output, with progress unless it may reach the same terminal.
    pub fn writing(
        &self,
        destination: Destination,
        content: impl FnOnce(&mut dyn Write) -> std::io::Result<()>,
    ) -> anyhow::Result<Written> {
        if destination.is_standard_output() {
            destination.draft(content)
        } else {
            self.working(|| destination.draft(content))
        }
    }

    fn draw(&self, bar: &ProgressBar) {
        let fraction = self.progress.fraction();
        let template =
            if fraction.is_some() { "{msg} {bar:30} {percent}% {elapsed}" } else { "{msg} {spinner} {elapsed}" };
        bar.set_style(ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar()));
        bar.set_position((fraction.unwrap_or(0.0) * 1000.0) as u64);
        bar.set_message(self.progress.stage());
        bar.tick();
    }

    pub fn warn(&self, warnings: impl IntoIterator<Item = impl AsRef<str>>) {
        warnings.into_iter().for_each(|warning| say("warning", warning.as_ref()));
    }

    /// For answers that the chosen form of output has no place for.
    pub fn note(&self, note: Option<String>) {
        note.into_iter().for_each(|note| say("note", &note));
    }

    pub fn error(&self, message: &str) {
        say("error", &Dialect::Command.word(message));
    }
}

fn say(kind: &str, message: &str) {
    let lines: Vec<String> = message.lines().map(|line| display(line.as_bytes())).collect();
    // There is nowhere left to report a failure to.
    let _ = writeln!(std::io::stderr(), "{kind}: {}", lines.join("\n"));
}
