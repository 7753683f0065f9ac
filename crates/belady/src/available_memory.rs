//! Refuses work that would not fit in memory, before the system aborts or kills the process for it.

use crate::{Error, Result, memory};

/// Asking the system takes a few file reads, which smaller allocations are not worth.
const WORTH_ASKING: u64 = 16 << 20;

/// Left over for stacks, buffers and the error itself.
const HEADROOM: u64 = 32 << 20;

/// The error for a job that needs about this many more bytes than it has.
pub fn out_of_memory(bytes: u64) -> Error {
    Error::TooLarge(format!(
        "there is not enough memory for another {} MB; the curve job streams a trace of any length, \
         and `sample` or `limit` thins one",
        bytes.div_ceil(1_000_000)
    ))
}

/// Fails if the process cannot have this many more bytes.
pub fn check_available(bytes: u64) -> Result<()> {
    if bytes >= WORTH_ASKING && available().is_some_and(|available| bytes.saturating_add(HEADROOM) > available) {
        return Err(out_of_memory(bytes));
    }
    Ok(())
}

/// As [`memory::reserve`], but running out of memory is an error.
#[inline]
pub fn try_reserve_table<T>(vector: &mut Vec<T>, additional: usize) -> Result<()> {
    if vector.capacity() - vector.len() >= additional { Ok(()) } else { grow_table(vector, additional) }
}

#[cold]
fn grow_table<T>(vector: &mut Vec<T>, additional: usize) -> Result<()> {
    let (mut larger, capacity) = (Vec::new(), vector.len().saturating_add(additional.max(vector.len())));
    let has_room = check_available((capacity as u64).saturating_mul(size_of::<T>() as u64)).is_ok();
    if !has_room || larger.try_reserve_exact(capacity).is_err() {
        return grow(vector, additional);
    }
    memory::move_into(vector, larger);
    Ok(())
}

/// [`Vec::try_reserve`] for a list that is read in order, which asks the system first.
#[inline]
pub fn try_reserve<T>(vector: &mut Vec<T>, additional: usize) -> Result<()> {
    if vector.capacity() - vector.len() >= additional { Ok(()) } else { grow(vector, additional) }
}

/// Doubles the capacity, or near the end of memory adds an eighth.
#[cold]
fn grow<T>(vector: &mut Vec<T>, additional: usize) -> Result<()> {
    let steps = [vector.len(), vector.len() / 8].map(|step| step.max(additional));
    let bytes = |items: usize| (items as u64).saturating_mul(size_of::<T>() as u64);
    for step in steps {
        if check_available(bytes(step)).is_ok() && vector.try_reserve_exact(step).is_ok() {
            memory::advise_huge_pages(vector);
            return Ok(());
        }
    }
    Err(out_of_memory(bytes(steps[1])))
}

/// The least of what the machine, the container and `ulimit` leave. Only Linux tells.
fn available() -> Option<u64> {
    let read = |path: &str| std::fs::read_to_string(path).unwrap_or_default();
    let (machine, status, limits) = (read("/proc/meminfo"), read("/proc/self/status"), read("/proc/self/limits"));
    let kibibytes = |text: &str, name: &str| Some(number_after(text, name)? * 1024);
    let left_under =
        |limit: &str, used: &str| Some(number_after(&limits, limit)?.saturating_sub(kibibytes(&status, used)?));
    let in_container = |limit: &str, statistics: &str, used: &str| {
        // Cached files count against the limit too, but give way.
        Some(number_after(&read(limit), "")?.saturating_sub(number_after(&read(statistics), used)?))
    };
    let candidates = [
        kibibytes(&machine, "MemAvailable:").map(|free| free + kibibytes(&machine, "SwapFree:").unwrap_or(0)),
        left_under("Max address space", "VmSize:"),
        left_under("Max data size", "VmData:"),
        in_container("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory.stat", "anon "),
        in_container("/sys/fs/cgroup/memory/memory.limit_in_bytes", "/sys/fs/cgroup/memory/memory.stat", "total_rss "),
    ];
    candidates.into_iter().flatten().min()
}

/// The number that follows `name` at the start of a line; `None` for a word such as `unlimited`.
fn number_after(text: &str, name: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(name))?.split_whitespace().next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reservation_beyond_any_machine_is_an_error() {
        let mut vector = vec![0u64; 10];
        assert!(matches!(try_reserve(&mut vector, 1 << 55), Err(Error::TooLarge(_))));
        assert_eq!(try_reserve(&mut vector, 1000), Ok(()));
        assert!(vector.capacity() >= 1010);
    }

    #[test]
    fn an_unlimited_limit_is_none() {
        let limits = "Max data size   unlimited  unlimited  bytes\nMax address space  4096  unlimited  bytes\n";
        assert_eq!(["Max data size", "Max address space"].map(|name| number_after(limits, name)), [None, Some(4096)]);
    }
}
