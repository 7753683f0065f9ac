//! The two operations on a block of labels, in portable and AVX2 forms.
#![allow(unsafe_code)]

pub(super) const WIDTH: usize = 16;

/// One cache line of labels, each below 2^31.
#[derive(Debug, Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct Block(pub [u32; WIDTH]);

pub(super) trait Lanes: Copy {
    /// A bit for each label greater than `label`.
    fn above(self, block: &Block, label: u32) -> u32;

    fn max(self, block: &Block) -> u32;
}

#[derive(Clone, Copy)]
pub(super) struct Portable;

impl Lanes for Portable {
    #[inline(always)]
    fn above(self, block: &Block, label: u32) -> u32 {
        block.0.iter().enumerate().fold(0, |bits, (lane, &other)| bits | u32::from(other as i32 > label as i32) << lane)
    }

    #[inline(always)]
    fn max(self, block: &Block) -> u32 {
        block.0.iter().fold(0, |max, &label| max.max(label))
    }
}

/// Work that is compiled once for each kind of lanes. Its `run` must be `#[inline(always)]`.
pub(super) trait Job {
    type Output;

    fn run(self, lanes: impl Lanes) -> Self::Output;
}

/// Runs the job with the widest lanes that this processor has.
#[inline]
pub(super) fn dispatch<J: Job>(job: J) -> J::Output {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("bmi2") && is_x86_feature_detected!("lzcnt") {
        // SAFETY: the processor has just been found to have every feature that the function enables.
        return unsafe { avx2::run(job) };
    }
    job.run(Portable)
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::*;

    use super::{Block, Job, Lanes};

    #[target_feature(enable = "avx2,bmi2,lzcnt")]
    pub(super) fn run<J: Job>(job: J) -> J::Output {
        job.run(Avx2(()))
    }

    /// Made only in [`run`], so holding one proves that the processor has AVX2.
    #[derive(Clone, Copy)]
    struct Avx2(());

    #[inline(always)]
    fn halves(block: &Block) -> [__m256i; 2] {
        // SAFETY: both types are 64 bytes in which every bit pattern is valid.
        unsafe { std::mem::transmute(block.0) }
    }

    impl Lanes for Avx2 {
        #[inline(always)]
        fn above(self, block: &Block, label: u32) -> u32 {
            let [low, high] = halves(block);
            // SAFETY: `self` proves AVX2, and these touch no memory.
            unsafe {
                let label = _mm256_set1_epi32(label as i32);
                let low = _mm256_movemask_ps(_mm256_castsi256_ps(_mm256_cmpgt_epi32(low, label)));
                let high = _mm256_movemask_ps(_mm256_castsi256_ps(_mm256_cmpgt_epi32(high, label)));
                (low | high << 8) as u32
            }
        }

        #[inline(always)]
        fn max(self, block: &Block) -> u32 {
            let [low, high] = halves(block);
            // SAFETY: `self` proves AVX2, and these touch no memory.
            unsafe {
                let eight = _mm256_max_epu32(low, high);
                let four = _mm_max_epu32(_mm256_castsi256_si128(eight), _mm256_extracti128_si256::<1>(eight));
                let two = _mm_max_epu32(four, _mm_shuffle_epi32::<0b1110>(four));
                _mm_cvtsi128_si32(_mm_max_epu32(two, _mm_shuffle_epi32::<1>(two))) as u32
            }
        }
    }
}
