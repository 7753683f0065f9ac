//! What a job knows of the front end that runs it.

use std::sync::{Mutex, PoisonError};

use belady::Progress;
use belady_trace::Reading;

use crate::Dialect;

/// A job runs on the current rayon pool, reports through this, and words its warnings in its dialect.
#[derive(Debug)]
pub struct Context {
    /// How far the job is, and the way to cancel it.
    pub progress: Progress,
    /// How messages spell settings.
    pub dialect: Dialect,
    warnings: Mutex<Vec<String>>,
}

impl Context {
    /// A context with no warnings yet.
    pub fn new(dialect: Dialect, progress: &Progress) -> Self {
        Self { progress: progress.clone(), dialect, warnings: Mutex::default() }
    }

    /// The warnings since the last call. A job that failed may have left some, which can explain why.
    pub fn take_warnings(&self) -> Vec<String> {
        std::mem::take(&mut self.warnings.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// Words the warnings of a reading that has just been made, and passes them on.
    pub fn report(&self, reading: &mut Reading) {
        for doubt in &mut reading.doubts {
            *doubt = self.dialect.word(doubt);
        }
        for warning in std::mem::take(&mut reading.warnings) {
            self.warn(reading, &warning);
        }
    }

    /// Adds a warning to those of the reading, which every form of output shows.
    pub fn warn(&self, reading: &mut Reading, warning: &str) {
        let warning = self.dialect.word(warning);
        self.warnings.lock().unwrap_or_else(PoisonError::into_inner).push(warning.clone());
        reading.warnings.push(warning);
    }
}
