//! Hints to the processor and the memory system, shared with `belady-trace`.
//!
//! docs/performance.md gives the measured gain of each.
#![allow(unsafe_code)]

/// Starts loading `slice[index]` into the processor's cache. Any index is allowed.
#[inline(always)]
pub fn prefetch<T>(slice: &[T], index: usize) {
    let address = slice.as_ptr().wrapping_add(index);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch has no effect on program state and never faults; x86-64 always has SSE.
    unsafe {
        std::arch::x86_64::_mm_prefetch(address.cast(), std::arch::x86_64::_MM_HINT_T0);
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: a prefetch has no effect on program state and never faults.
    unsafe {
        std::arch::asm!("prfm pldl1keep, [{0}]", in(reg) address, options(nostack, readonly, preserves_flags));
    }
    let _ = address;
}

/// As [`prefetch`], but only into the second-level cache. Over twice as many such loads can be on their way at once,
/// so this is for lines that are likely to be in no cache.
#[inline(always)]
pub fn prefetch_far<T>(slice: &[T], index: usize) {
    let address = slice.as_ptr().wrapping_add(index);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: as for `prefetch`.
    unsafe {
        std::arch::x86_64::_mm_prefetch(address.cast(), std::arch::x86_64::_MM_HINT_T1);
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: as for `prefetch`.
    unsafe {
        std::arch::asm!("prfm pldl2keep, [{0}]", in(reg) address, options(nostack, readonly, preserves_flags));
    }
    let _ = address;
}

/// Whether the processor has AVX2, BMI1, BMI2, LZCNT and POPCNT.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub(crate) fn is_accelerated() -> bool {
    is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("lzcnt")
        && is_x86_feature_detected!("popcnt")
}

/// Runs `work` compiled for the bit instructions of newer x86-64 processors, if this is one.
/// Only what is inlined into it gains, so mark the closure `#[inline(always)]`.
#[inline(always)]
pub fn accelerated<T>(work: impl FnOnce() -> T) -> T {
    accelerated_with(
        #[inline(always)]
        |_| work(),
    )
}

/// As [`accelerated`], for work that needs a vector step which the compiler does not find by itself.
#[inline(always)]
pub fn accelerated_with<T>(work: impl FnOnce(Vectors) -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if is_accelerated() {
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
        fn with_features<T>(work: impl FnOnce(Vectors) -> T) -> T {
            work(Vectors { has_avx2: true })
        }
        // SAFETY: the processor has just been found to have every feature that the function enables.
        return unsafe { with_features(work) };
    }
    work(Vectors::default())
}

/// The vector instructions that may be used; by default, none.
#[derive(Debug, Clone, Copy, Default)]
pub struct Vectors {
    #[cfg(target_arch = "x86_64")]
    has_avx2: bool,
}

impl Vectors {
    /// A bit for each value that equals `wanted`.
    #[inline(always)]
    pub fn equal_bits(self, values: &[u64; 4], wanted: u64) -> u32 {
        #[cfg(target_arch = "x86_64")]
        if self.has_avx2 {
            use std::arch::x86_64::*;
            // SAFETY: `has_avx2` is only set once the processor has been found to have it. The load reads `values`.
            return unsafe {
                let (values, wanted) = (_mm256_loadu_si256(values.as_ptr().cast()), _mm256_set1_epi64x(wanted as i64));
                _mm256_movemask_pd(_mm256_castsi256_pd(_mm256_cmpeq_epi64(values, wanted))) as u32
            };
        }
        values.iter().rev().fold(0, |bits, &value| bits << 1 | u32::from(value == wanted))
    }
}

/// `vec![value; len]`, on huge pages where the system has them.
pub fn filled<T: Clone>(value: T, len: usize) -> Vec<T> {
    let mut vector = Vec::new();
    reserve(&mut vector, len);
    vector.resize(len, value);
    vector
}

/// `vec![0; len]` on huge pages, left for the system to clear as it is touched.
pub fn zeroed<T: Clone + Default>(len: usize) -> Vec<T> {
    let mut vector = vec![T::default(); len];
    advise_huge_pages(&mut vector);
    vector
}

/// [`Vec::reserve`] for a table that is read in no order, on huge pages where the system has them.
#[inline]
pub fn reserve<T>(vector: &mut Vec<T>, additional: usize) {
    if vector.capacity() - vector.len() < additional {
        move_into(vector, Vec::with_capacity((vector.len() + additional).max(2 * vector.capacity())));
    }
}

/// Growing a vector where it lies would break its huge pages up, as the system moves them.
#[cold]
pub(crate) fn move_into<T>(vector: &mut Vec<T>, mut larger: Vec<T>) {
    advise_huge_pages(&mut larger);
    larger.append(vector);
    *vector = larger;
}

#[cfg(target_os = "linux")]
pub(crate) fn advise_huge_pages<T>(vector: &mut Vec<T>) {
    const HUGE_PAGE: usize = 2 << 20;
    let bytes = vector.capacity() * size_of::<T>();
    if bytes < HUGE_PAGE {
        return;
    }
    // SAFETY: sysconf only reads a constant of the system.
    let page = unsafe { libc::sysconf(libc::_SC_PAGESIZE) }.max(1) as usize;
    // Whole pages, so that the mapping is not split and the allocator can still grow it in place.
    let start = vector.as_mut_ptr().cast::<u8>();
    let lead = start.addr() % page;
    // SAFETY: every page in the range holds part of the vector, so it is mapped, and this advice
    // changes neither contents nor permissions. A refusal only costs speed.
    unsafe { libc::madvise(start.wrapping_sub(lead).cast(), bytes + lead, libc::MADV_HUGEPAGE) };
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn advise_huge_pages<T>(_: &mut Vec<T>) {}

/// Hands freed memory back to the system. The GNU allocator keeps it, but cannot use it for one large block.
pub(crate) fn release_freed() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: it only releases pages that hold no allocation, and takes the allocator's own locks.
    unsafe {
        libc::malloc_trim(0);
    }
}

/// The places of a word's ones, rising.
#[inline(always)]
pub fn set_bits(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        lowest
    })
}

/// A bit for each value that passes. Testing into bytes first lets both halves run in vectors.
#[inline(always)]
pub(crate) fn bits_where(values: &[u32; 64], test: impl Fn(u32, u32) -> bool) -> u64 {
    let bytes: [u8; 64] = std::array::from_fn(|at| test(at as u32, values[at]).into());
    let gather = |eight: [u8; 8]| u64::from_le_bytes(eight).wrapping_mul(0x0102_0408_1020_4080) >> 56;
    bytes.as_chunks().0.iter().rev().fold(0, |bits, &eight| bits << 8 | gather(eight))
}
