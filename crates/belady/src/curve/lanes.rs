//! The operations on a block of labels, in portable and AVX2 forms.
#![allow(unsafe_code)]

use std::fmt::Debug;

pub(super) const WIDTH: usize = 32;

/// Narrow labels are below this, as the processor compares them as signed numbers.
pub(super) const NARROW_LIMIT: usize = 1 << 15;

/// The number of a run, in as few bits as will do.
pub(super) trait Label: Copy + Default + Ord + Debug + Into<u32> {
    fn new(label: u32) -> Self;
}

impl Label for u16 {
    #[inline(always)]
    fn new(label: u32) -> Self {
        label as u16
    }
}

impl Label for u32 {
    #[inline(always)]
    fn new(label: u32) -> Self {
        label
    }
}

/// With narrow labels, one cache line.
#[derive(Debug, Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct Block<L>(pub [L; WIDTH]);

pub(super) trait Lanes<L>: Copy {
    /// A bit for each label greater than `label`.
    fn above(self, block: &Block<L>, label: L) -> u32;

    fn max(self, block: &Block<L>) -> L;

    /// The block with one label replaced.
    fn with(self, block: &Block<L>, lane: usize, label: L) -> Block<L>;

    /// The block with one label replaced by the greatest of `child`.
    #[inline(always)]
    fn with_max(self, block: &Block<L>, lane: usize, child: &Block<L>) -> Block<L> {
        self.with(block, lane, self.max(child))
    }

    /// Carries a label left through the first `len` lanes, swapping it for each greater one. Returns the last.
    fn shift(self, block: &mut Block<L>, len: usize, carried: L) -> L;

    /// A bit for each lane that [`shift`](Self::shift) would swap, and the label that it would return.
    fn hops(self, block: &Block<L>, len: usize, carried: L) -> (u32, L);
}

#[derive(Clone, Copy)]
pub(super) struct Portable;

impl<L: Label> Lanes<L> for Portable {
    #[inline(always)]
    fn above(self, block: &Block<L>, label: L) -> u32 {
        block.0.iter().enumerate().fold(0, |bits, (lane, &other)| bits | u32::from(other > label) << lane)
    }

    #[inline(always)]
    fn max(self, block: &Block<L>) -> L {
        block.0.iter().fold(L::default(), |max, &label| max.max(label))
    }

    #[inline(always)]
    fn with(self, block: &Block<L>, lane: usize, label: L) -> Block<L> {
        Block(std::array::from_fn(|at| if at == lane { label } else { block.0[at] }))
    }

    #[inline(always)]
    fn shift(self, block: &mut Block<L>, len: usize, mut carried: L) -> L {
        for label in block.0[..len].iter_mut().rev() {
            (*label, carried) = (carried.min(*label), carried.max(*label));
        }
        carried
    }

    #[inline(always)]
    fn hops(self, block: &Block<L>, len: usize, mut carried: L) -> (u32, L) {
        let mut hops = 0;
        for &label in block.0[..len].iter().rev() {
            (hops, carried) = (hops << 1 | u32::from(label > carried), carried.max(label));
        }
        (hops, carried)
    }
}

/// Work on narrow labels that is compiled once for each kind of lanes. Its `run` must be `#[inline(always)]`.
pub(super) trait Job {
    type Output;

    fn run(self, lanes: impl Lanes<u16>) -> Self::Output;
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

    use super::{Job, Lanes, WIDTH};

    type Block = super::Block<u16>;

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
        super::Block(unsafe { std::mem::transmute::<[__m256i; 2], [u16; WIDTH]>([low, high]) })
    }

    const LANE_NUMBERS: Block = super::Block([
        0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29,
        30, 31,
    ]);

    impl Avx2 {
        /// A bit for each lane that is greater in `these` than in `those`.
        #[inline(always)]
        fn greater(self, these: [__m256i; 2], those: [__m256i; 2]) -> u32 {
            // SAFETY: `self` proves AVX2, and these touch no memory.
            unsafe {
                let (low, high) = (_mm256_cmpgt_epi16(these[0], those[0]), _mm256_cmpgt_epi16(these[1], those[1]));
                // Packing interleaves the quarters, and the permutation puts them back in order.
                _mm256_movemask_epi8(_mm256_permute4x64_epi64::<0b11_01_10_00>(_mm256_packs_epi16(low, high))) as u32
            }
        }

        /// The greatest label, in the first lane.
        #[inline(always)]
        fn max_in_vector(self, block: &Block) -> __m128i {
            let [low, high] = halves(block);
            // SAFETY: `self` proves AVX2, and these touch no memory.
            unsafe {
                let (sixteen, ones) = (_mm256_max_epu16(low, high), _mm_set1_epi16(-1));
                let eight = _mm_max_epu16(_mm256_castsi256_si128(sixteen), _mm256_extracti128_si256::<1>(sixteen));
                // There is only an instruction for the least.
                _mm_xor_si128(_mm_minpos_epu16(_mm_xor_si128(eight, ones)), ones)
            }
        }

        /// The block with one label replaced by the first of `label`.
        #[inline(always)]
        fn with_vector(self, block: &Block, lane: usize, label: __m128i) -> Block {
            let ([low, high], [low_lanes, high_lanes]) = (halves(block), halves(&LANE_NUMBERS));
            // SAFETY: `self` proves AVX2, and these touch no memory.
            unsafe {
                let (lane, label) = (_mm256_set1_epi16(lane as i16), _mm256_broadcastw_epi16(label));
                joined(
                    _mm256_blendv_epi8(low, label, _mm256_cmpeq_epi16(low_lanes, lane)),
                    _mm256_blendv_epi8(high, label, _mm256_cmpeq_epi16(high_lanes, lane)),
                )
            }
        }

        /// Gives each lane the greatest label from there to the end of its quarter of the block.
        #[inline(always)]
        fn maxima_to_end_of_quarter(self, labels: __m256i) -> __m256i {
            // SAFETY: `self` proves AVX2, and these touch no memory.
            unsafe {
                let labels = _mm256_max_epu16(labels, _mm256_srli_si256::<2>(labels));
                let labels = _mm256_max_epu16(labels, _mm256_srli_si256::<4>(labels));
                _mm256_max_epu16(labels, _mm256_srli_si256::<8>(labels))
            }
        }
    }

    impl Lanes<u16> for Avx2 {
        #[inline(always)]
        fn above(self, block: &Block, label: u16) -> u32 {
            // SAFETY: `self` proves AVX2, and this touches no memory.
            self.greater(halves(block), [unsafe { _mm256_set1_epi16(label as i16) }; 2])
        }

        #[inline(always)]
        fn max(self, block: &Block) -> u16 {
            // SAFETY: `self` proves AVX2, and this touches no memory.
            unsafe { _mm_cvtsi128_si32(self.max_in_vector(block)) as u16 }
        }

        #[inline(always)]
        fn with(self, block: &Block, lane: usize, label: u16) -> Block {
            // SAFETY: `self` proves AVX2, and this touches no memory.
            self.with_vector(block, lane, unsafe { _mm_cvtsi32_si128(label.into()) })
        }

        #[inline(always)]
        fn with_max(self, block: &Block, lane: usize, child: &Block) -> Block {
            self.with_vector(block, lane, self.max_in_vector(child))
        }

        /// What reaches a lane is the greatest label after it, and the lesser of the two stays. That needs no branch.
        #[inline(always)]
        fn shift(self, block: &mut Block, len: usize, carried: u16) -> u16 {
            let ([low, high], [low_lanes, high_lanes]) = (halves(block), halves(&LANE_NUMBERS));
            // SAFETY: `self` proves AVX2, and these touch no memory.
            unsafe {
                let last = _mm256_set1_epi16(len as i16 - 1);
                let (low_out, high_out) = (_mm256_cmpgt_epi16(low_lanes, last), _mm256_cmpgt_epi16(high_lanes, last));
                let low_on = self.maxima_to_end_of_quarter(_mm256_andnot_si256(low_out, low));
                let high_on = self.maxima_to_end_of_quarter(_mm256_andnot_si256(high_out, high));

                let first_lane = _mm256_set1_epi16(0x0100);
                let (first_second, third_fourth) =
                    (_mm256_shuffle_epi8(low_on, first_lane), _mm256_shuffle_epi8(high_on, first_lane));
                let second_third = _mm256_permute2x128_si256::<0x21>(first_second, third_fourth);
                let fourth_none = _mm256_permute2x128_si256::<0x81>(third_fourth, third_fourth);
                let into_high = _mm256_max_epu16(fourth_none, _mm256_set1_epi16(carried as i16));
                let into_low = _mm256_max_epu16(_mm256_max_epu16(second_third, third_fourth), into_high);

                let low_reached = _mm256_max_epu16(_mm256_srli_si256::<2>(low_on), into_low);
                let high_reached = _mm256_max_epu16(_mm256_srli_si256::<2>(high_on), into_high);
                *block = joined(
                    _mm256_min_epu16(low, _mm256_or_si256(low_reached, low_out)),
                    _mm256_min_epu16(high, _mm256_or_si256(high_reached, high_out)),
                );
                _mm256_cvtsi256_si32(_mm256_max_epu16(low_on, into_low)) as u16
            }
        }

        #[inline(always)]
        fn hops(self, block: &Block, len: usize, carried: u16) -> (u32, u16) {
            let mut shifted = *block;
            let carried = self.shift(&mut shifted, len, carried);
            (self.greater(halves(block), halves(&shifted)), carried)
        }
    }
}
