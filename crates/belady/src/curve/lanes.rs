//! The operations on a block of labels, in portable and AVX2 forms.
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

    /// The block with one label replaced.
    fn with(self, block: &Block, lane: usize, label: u32) -> Block;

    /// Carries a label left through the first `len` lanes, swapping it for each greater one. Returns the last.
    fn shift(self, block: &mut Block, len: usize, carried: u32) -> u32;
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

    #[inline(always)]
    fn with(self, block: &Block, lane: usize, label: u32) -> Block {
        Block(std::array::from_fn(|at| if at == lane { label } else { block.0[at] }))
    }

    #[inline(always)]
    fn shift(self, block: &mut Block, len: usize, mut carried: u32) -> u32 {
        for label in block.0[..len].iter_mut().rev() {
            (*label, carried) = (carried.min(*label), carried.max(*label));
        }
        carried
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
    if crate::memory::is_accelerated() {
        // SAFETY: the processor has just been found to have every feature that the function enables.
        return unsafe { avx2::run(job) };
    }
    job.run(Portable)
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::*;

    use super::{Block, Job, Lanes, WIDTH};

    #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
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

    #[inline(always)]
    fn joined(low: __m256i, high: __m256i) -> Block {
        // SAFETY: as for `halves`.
        Block(unsafe { std::mem::transmute::<[__m256i; 2], [u32; WIDTH]>([low, high]) })
    }

    const LANE_NUMBERS: Block = Block([0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15]);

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

        #[inline(always)]
        fn with(self, block: &Block, lane: usize, label: u32) -> Block {
            let ([low, high], [low_lanes, high_lanes]) = (halves(block), halves(&LANE_NUMBERS));
            // SAFETY: `self` proves AVX2, and these touch no memory.
            unsafe {
                let (lane, label) = (_mm256_set1_epi32(lane as i32), _mm256_set1_epi32(label as i32));
                joined(
                    _mm256_blendv_epi8(low, label, _mm256_cmpeq_epi32(low_lanes, lane)),
                    _mm256_blendv_epi8(high, label, _mm256_cmpeq_epi32(high_lanes, lane)),
                )
            }
        }

        /// What reaches a lane is the greatest label after it, and the lesser of the two stays. That needs no branch.
        #[inline(always)]
        fn shift(self, block: &mut Block, len: usize, carried: u32) -> u32 {
            let ([low, high], [low_lanes, high_lanes]) = (halves(block), halves(&LANE_NUMBERS));
            // SAFETY: `self` proves AVX2, and these touch no memory.
            unsafe {
                let last = _mm256_set1_epi32(len as i32 - 1);
                let (low_out, high_out) = (_mm256_cmpgt_epi32(low_lanes, last), _mm256_cmpgt_epi32(high_lanes, last));
                // Byte shifts stay within quarters of the block, so first take maxima to the end of each quarter.
                let (low_on, high_on) = (_mm256_andnot_si256(low_out, low), _mm256_andnot_si256(high_out, high));
                let low_on = _mm256_max_epu32(low_on, _mm256_srli_si256::<4>(low_on));
                let high_on = _mm256_max_epu32(high_on, _mm256_srli_si256::<4>(high_on));
                let low_on = _mm256_max_epu32(low_on, _mm256_srli_si256::<8>(low_on));
                let high_on = _mm256_max_epu32(high_on, _mm256_srli_si256::<8>(high_on));

                let (first_second, third_fourth) =
                    (_mm256_shuffle_epi32::<0>(low_on), _mm256_shuffle_epi32::<0>(high_on));
                let second_third = _mm256_permute2x128_si256::<0x21>(first_second, third_fourth);
                let fourth_none = _mm256_permute2x128_si256::<0x81>(third_fourth, third_fourth);
                let into_high = _mm256_max_epu32(fourth_none, _mm256_set1_epi32(carried as i32));
                let into_low = _mm256_max_epu32(_mm256_max_epu32(second_third, third_fourth), into_high);

                let low_reached = _mm256_max_epu32(_mm256_srli_si256::<4>(low_on), into_low);
                let high_reached = _mm256_max_epu32(_mm256_srli_si256::<4>(high_on), into_high);
                *block = joined(
                    _mm256_min_epu32(low, _mm256_or_si256(low_reached, low_out)),
                    _mm256_min_epu32(high, _mm256_or_si256(high_reached, high_out)),
                );
                _mm256_cvtsi256_si32(_mm256_max_epu32(low_on, into_low)) as u32
            }
        }
    }
}
