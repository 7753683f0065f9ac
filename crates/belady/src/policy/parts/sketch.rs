use crate::Key;

const ROWS: usize = 4;
const CEILING: u8 = 15;

/// Odd multipliers, one hash function each.
const MULTIPLIERS: [u64; ROWS] =
    [0x9e37_79b9_7f4a_7c15, 0xbf58_476d_1ce4_e5b9, 0x94d0_49bb_1331_11eb, 0xd6e8_feb8_6659_fd93];

/// A count-min sketch of recent popularity: counts stop at 15, and are all halved now and then.
pub(crate) struct Sketch {
    counters: Vec<u8>,
    row_bits: u32,
    additions: u64,
    period: u64,
}

impl Sketch {
    /// Sixteen counters or more for each resident, halved after ten additions for each.
    pub(crate) fn new(residents: u64) -> Self {
        let row_bits = (4 * residents).next_power_of_two().ilog2();
        Self { counters: vec![0; ROWS << row_bits], row_bits, additions: 0, period: 10 * residents }
    }

    #[inline]
    fn cells(&self, key: Key) -> [usize; ROWS] {
        // Dense keys are consecutive, so they are scrambled before each row's multiplication.
        let scrambled = (u64::from(key) + 1).wrapping_mul(MULTIPLIERS[0]);
        let scrambled = scrambled ^ scrambled >> 32;
        std::array::from_fn(|row| {
            row << self.row_bits | (scrambled.wrapping_mul(MULTIPLIERS[row]) >> (64 - self.row_bits)) as usize
        })
    }

    #[inline]
    pub(crate) fn estimate(&self, key: Key) -> u8 {
        self.cells(key).into_iter().fold(CEILING, |least, cell| least.min(self.counters[cell]))
    }

    #[inline]
    pub(crate) fn add(&mut self, key: Key) {
        for cell in self.cells(key) {
            self.counters[cell] = (self.counters[cell] + 1).min(CEILING);
        }
        self.additions += 1;
        if self.additions == self.period {
            self.counters.iter_mut().for_each(|counter| *counter /= 2);
            self.additions = 0;
        }
    }

    #[inline]
    pub(crate) fn prefetch(&self, key: Key) {
        self.cells(key).into_iter().for_each(|cell| crate::memory::prefetch(&self.counters, cell));
    }
}
