//! The arguments that only a command has: which files to read, and where to write. Settings are `belady-job`'s.

mod output;
mod report;
mod trace;

pub use output::{Form, OutputArgs};
pub use report::ReportArgs;
pub use trace::TraceArgs;
