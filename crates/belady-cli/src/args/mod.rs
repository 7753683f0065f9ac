//! Flags that several commands share.

mod counting;
mod one_cache;
mod output;
mod report;
mod trace;

use belady::Warmup;
pub use counting::CountingArgs;
pub use one_cache::OneCacheArgs;
pub use output::{Form, OutputArgs};
pub use report::ReportArgs;
pub use trace::{InitialArgs, TraceArgs};

/// A count such as `5000` or `10k`.
pub fn parse_count(text: &str) -> Result<u64, String> {
    let count = text.parse::<Warmup>().ok().and_then(|count| count.fixed());
    count.ok_or_else(|| "expected a whole number, such as 5000 or 10k".into())
}

/// Bytes, as `4096` or `4KiB`.
fn parse_bytes(text: &str) -> Result<u64, String> {
    let is_plain_or_bytes = text.ends_with(|c: char| c.is_ascii_digit() || c.eq_ignore_ascii_case(&'b'));
    let size = text.parse::<belady::Size>().ok().filter(|_| is_plain_or_bytes);
    let size = size.map(|size| size.resolve(belady::Capacity::bytes(0)).size);
    size.ok_or_else(|| "expected at least 1 byte, such as 64 or 4KiB".into())
}

/// A share, as `0.1` or `10%`.
pub fn parse_share(text: &str) -> anyhow::Result<f64> {
    let share = text.strip_suffix('%').map_or_else(|| text.parse(), |percent| format!("{percent}e-2").parse());
    share.map_err(|_| anyhow::anyhow!("expected a share, such as 0.1 or 10%"))
}
